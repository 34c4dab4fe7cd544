//! The questions, with the value that each option would give.

use std::sync::Arc;

use leptos::prelude::*;

use super::super::Profiles;
use super::super::live::LiveValues;
use super::super::parts::{keyed, place_text};
use crate::profile::import::{Alternative, Question};

pub fn list(profiles: Profiles, live: LiveValues) -> AnyView {
    let preview = profiles.import.preview;
    let ids = Memo::new(move |_| {
        preview
            .read()
            .questions
            .iter()
            .map(|question| question.id.clone())
            .collect()
    });
    keyed(ids, Arc::new(move |id| question(profiles, live, id)))
}

fn question(profiles: Profiles, live: LiveValues, id: String) -> AnyView {
    let id = StoredValue::new(id);
    let question = Memo::new(move |_| {
        let preview = profiles.import.preview.read();
        preview
            .questions
            .iter()
            .find(|question| question.id == *id.read_value())
            .cloned()
            .unwrap_or_default()
    });
    let options = Memo::new(move |_| {
        question
            .read()
            .options
            .iter()
            .map(|option| option.id.clone())
            .collect()
    });
    // From the choices, which are ahead of the preview while the importer works.
    let answer = Memo::new(move |_| {
        let choices = profiles.import.choices.read();
        choices
            .answers
            .iter()
            .find(|(question, _)| *question == *id.read_value())
            .map(|(_, answer)| answer.clone())
    });
    let sample = move || {
        let name = question
            .read()
            .options
            .iter()
            .find_map(|option| Some(option.sample.as_ref()?.name.clone()));
        name.filter(|_| live.obstacle.read().is_none())
            .map(|name| format!(" Tried on “{name}”."))
    };
    view! {
        <fieldset class="question" class:open=move || answer.read().is_none() && question.read().is_required data-question=id.get_value()>
            <legend>{move || question.read().text.clone()}</legend>
            <small class="muted">{move || question.read().help.clone() + &sample().unwrap_or_default()}</small>
            {keyed(options, Arc::new(move |own| option(profiles, live, question, answer, own)))}
        </fieldset>
    }
    .into_any()
}

fn option(
    profiles: Profiles,
    live: LiveValues,
    question: Memo<Question>,
    answer: Memo<Option<String>>,
    own: String,
) -> AnyView {
    let own = StoredValue::new(own);
    let option = move || -> Option<Alternative> {
        question
            .read()
            .options
            .iter()
            .find(|option| option.id == *own.read_value())
            .cloned()
    };
    let sample = Signal::derive(move || option()?.sample);
    let choose = move |_| {
        let id = question.read().id.clone();
        profiles.choose(&|choices| {
            choices.answers.retain(|(question, _)| *question != id);
            choices.answers.push((id.clone(), own.get_value()));
        });
    };
    let id = question.read_untracked().id.clone();
    let moves_the_address = id.starts_with("address");
    let place = move || {
        sample
            .get()
            .filter(|_| moves_the_address)
            .map(|point| place_text(&point, &[]))
    };
    view! {
        <label class="option">
            <input type="radio" name=id value=own.get_value() prop:checked=move || answer.get() == Some(own.get_value()) on:change=choose />
            <span class="about">
                <span>{move || option().map(|option| option.label)}</span>
                <small class="muted">{place}</small>
            </span>
            {live.view(sample)}
        </label>
    }
    .into_any()
}

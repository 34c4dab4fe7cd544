//! A state in a word or two.

use leptos::prelude::*;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ChipState {
    class: &'static str,
    text: String,
}

impl ChipState {
    pub fn plain(text: impl Into<String>) -> Self {
        Self::new("chip", text.into())
    }

    pub fn good(text: impl Into<String>) -> Self {
        Self::new("chip good", text.into())
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self::new("chip warning", text.into())
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self::new("chip error", text.into())
    }

    fn new(class: &'static str, text: String) -> Self {
        Self { class, text }
    }
}

#[component]
pub fn Chip(state: Memo<ChipState>, #[prop(optional)] role: Option<&'static str>) -> impl IntoView {
    view! { <span role=role class=move || state.read().class>{move || state.get().text}</span> }
}

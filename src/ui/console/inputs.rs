//! What has been typed into the console, which all of its tools share.

use std::collections::BTreeMap;

use leptos::prelude::*;

use crate::master::console::{Caption, Fields, FormError, Input, Notation};
use crate::protocol::modbus::Table;
use crate::ui::session::Session;
use crate::ui::widgets::{Select, TextField, options};

#[derive(Clone, Default, PartialEq)]
pub struct Typed {
    pub texts: BTreeMap<Input, String>,
    pub notation: Notation,
    /// None until the user has picked one.
    pub function: Option<u8>,
    pub is_raw: bool,
    pub keeps_as_typed: bool,
}

impl Typed {
    pub fn of(session: Session) -> RwSignal<Self> {
        session.page_state(RwSignal::default)
    }

    pub fn text(&self, input: Input) -> String {
        self.texts
            .get(&input)
            .map_or(input.caption().initial, String::as_str)
            .into()
    }

    pub fn read<T>(&self, read: &dyn Fn(&Fields) -> Result<T, FormError>) -> Result<T, FormError> {
        read(&Fields {
            text: &|input| self.text(input),
            notation: self.notation,
        })
    }
}

/// `table` gives an address its other forms.
#[component]
pub fn InputField(
    typed: RwSignal<Typed>,
    input: Input,
    table: Table,
    #[prop(into)] fault: Signal<Option<FormError>>,
) -> impl IntoView {
    let Caption {
        label,
        example: placeholder,
        ..
    } = input.caption();
    let is_address = matches!(input, Input::Address | Input::WriteAddress);
    // A field that has not been touched is not yet at fault.
    let error = Signal::derive(move || {
        Some(
            fault
                .get()
                .filter(|fault| fault.input == input && typed.read().texts.contains_key(&input))?
                .message,
        )
    });
    let hint = Signal::derive(move || {
        let typed = typed.read();
        let address = typed
            .notation
            .address(table, &typed.text(input))
            .ok()
            .filter(|_| is_address)?;
        let as_reference = Notation::Reference
            .address(table, &typed.text(input))
            .is_ok_and(|other| other != address);
        Some(format!(
            "{}{}",
            table.address_forms(address),
            if as_reference {
                ". If you mean a reference, change the notation."
            } else {
                ""
            }
        ))
    });
    let class = match input {
        Input::Values | Input::States | Input::Text => "wide",
        Input::Data | Input::Frame => "wide mono",
        _ if is_address => "address",
        Input::Unit | Input::Quantity => "number",
        _ => "narrow",
    };
    view! {
        <TextField label placeholder class error hint value=Signal::derive(move || typed.read().text(input)) on_input=move |text| _ = typed.write().texts.insert(input, text) />
    }
}

#[component]
pub fn NotationSelect(typed: RwSignal<Typed>) -> impl IntoView {
    let choose = move |label: String| {
        typed.write().notation = Notation::ALL
            .into_iter()
            .find(|notation| notation.label() == label)
            .unwrap_or_default()
    };
    view! {
        <Select label="Notation" options=options(&Notation::ALL.map(Notation::label)) value=Signal::derive(move || typed.read().notation.label().to_owned()) on_change=choose />
    }
}

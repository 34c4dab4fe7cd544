//! Leptos components, one folder a view. They show state and send commands.

mod connect;
mod console;
mod decode;
mod devices;
mod diagnosis;
mod inspector;
mod journal;
mod profiles;
mod scan;
mod session;
mod settings;
mod shell;
mod site;
mod trends;
mod widgets;

pub fn mount() {
    crate::browser::failure::show_panics();
    leptos::mount::mount_to_body(shell::App);
}

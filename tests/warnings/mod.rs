//! Warnings: what draws them, what must not, and how commands and hosts get them.

mod commands;
mod fixes;
mod hosts;
mod page;
mod silence;

use exprc::{Diagnostic, Engine, Inputs, Language, Source};

/// An entry that has `settings`, separated by spaces, as its inputs.
fn entry(language: Language, text: &str, settings: &str) -> Source {
    let mut settings = settings.split_whitespace();
    let inputs = settings.try_fold(Inputs::new(), Inputs::with_setting);
    Source::entry(language, text).with_inputs(inputs.unwrap())
}

fn warnings(language: Language, text: &str, settings: &str) -> Vec<Diagnostic> {
    Engine::new()
        .check(&entry(language, text, settings))
        .unwrap()
}

fn names(warnings: &[Diagnostic]) -> Vec<&'static str> {
    warnings.iter().map(|it| it.name().unwrap()).collect()
}

//! Warns where a name that `bench` takes for a variable is surely meant as a constant.

use exprc::{Engine, Result, Source};
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{Sources, Span};

use crate::lints::CONSTANT_AS_VARIABLE;
use crate::warnings::Warnings;

/// Goes through the free variables of `source`. Its `text` is known unless it comes from a file.
pub fn check(
    engine: &Engine,
    source: &Source,
    text: Option<&str>,
    warnings: &Warnings,
) -> Result<()> {
    let library = source.language().library();
    for name in engine.free_variables(source)? {
        let lower = name.to_lowercase();
        // `E` is more often an energy or a modulus.
        let is_constant = lower == "pi" || name == "e";
        let Some(constant) = library.iter().find(|it| is_constant && it.name == lower) else {
            continue;
        };
        let message = format!("`{name}` is taken for a variable, and gets random values");
        let hint = format!("for the constant, write `{}`", constant.usage);
        let mut warning = Diagnostic::warning(&CONSTANT_AS_VARIABLE, message).with_hint(hint);
        let mut sources = Sources::default();
        if let Some((text, start)) = text.and_then(|text| Some((text, find_word(text, &name)?))) {
            warning = warning.at(Span::new(
                sources.add("<formula>", text),
                start..start + name.len(),
            ));
        }
        warnings.report(warning, &sources)?;
    }
    Ok(())
}

/// The first place where `word` stands by itself, and is not called.
fn find_word(text: &str, word: &str) -> Option<usize> {
    let is_in_word = |it: char| it.is_alphanumeric() || matches!(it, '_' | '.');
    let mut starts = text.match_indices(word).map(|(start, _)| start);
    starts.find(|&start| {
        let after = &text[start + word.len()..];
        !text[..start].ends_with(is_in_word)
            && !after.starts_with(is_in_word)
            && !after.starts_with('(')
    })
}

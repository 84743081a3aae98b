//! What comes along with text that is pasted from a web page or a word processor.

use crate::source::{Sources, Span};

/// What `character` is called, and what to do about it.
fn look_alike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '‘' | '’' | '‚' | '‛' => ("a curly quote", "replace it with `'`"),
        '“' | '”' | '„' | '‟' => ("a curly quote", "replace it with `\"`"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "replace it with a plain space"),
        '\u{2000}'..='\u{200a}' => ("a typographic space", "replace it with a plain space"),
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => ("an invisible character", "delete it"),
        '−' => ("a Unicode minus sign", "replace it with `-`"),
        '\u{2010}'..='\u{2014}' => ("a dash", "replace it with `-`"),
        '×' | '⋅' => ("a multiplication sign", "replace it with `*`"),
        '÷' => ("a division sign", "replace it with `/`"),
        '≤' => ("a comparison sign", "replace it with `<=`"),
        '≥' => ("a comparison sign", "replace it with `>=`"),
        '≠' => ("a comparison sign", "replace it with `!=`"),
        _ => return None,
    })
}

/// A hint, if pasting may be the cause of the fault at `span`.
pub(super) fn hint(sources: &Sources, span: Span) -> Option<String> {
    let text = &sources.get(span.file).text;
    fence(text, span).or_else(|| character(text, span))
}

/// For a fault on a line that opens or closes a block of Markdown.
fn fence(text: &str, span: Span) -> Option<String> {
    let before = text.get(..span.start as usize)?;
    let line = &text[before.rfind('\n').map_or(0, |end| end + 1)..];
    let hint = "hint: remove the lines of backticks around the program";
    line.starts_with("```").then(|| hint.to_owned())
}

/// For a look-alike in the word at `span`, or just before it. One that follows a plain quote is
/// inside a string, where it does no harm.
fn character(text: &str, span: Span) -> Option<String> {
    let before = text.get(..span.start as usize)?.chars().next_back();
    let word = text
        .get(span.range())?
        .split([' ', '\n', '\'', '"'])
        .next()?;
    word.chars().chain(before).find_map(|character| {
        let ((name, remedy), code) = (look_alike(character)?, character as u32);
        Some(format!(
            "hint: `{character}` is {name} (U+{code:04X}); {remedy}"
        ))
    })
}

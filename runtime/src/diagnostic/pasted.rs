//! Characters that web pages and word processors put in the place of plain ones.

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

/// A hint, if such a character is in the word at `span`, or just before it. One that follows a
/// plain quote is inside a string, where it does no harm.
pub(super) fn hint(sources: &Sources, span: Span) -> Option<String> {
    let text = &sources.get(span.file).text;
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

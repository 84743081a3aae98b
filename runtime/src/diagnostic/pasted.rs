//! What comes along with text that is pasted from a web page or a word processor.

use std::ops::Range;

use crate::source::Source;

/// Where to look for a pasted character. Each choice includes the word at the fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspect {
    /// Nowhere else.
    Word,
    /// At the ends of strings. A curly quote closes none, so the fault may show lines later.
    Quotes,
    /// The same in JSON, whose only quote is `"`.
    JsonQuotes,
    /// In YAML's indentation, and after its `-` and `:`, on the lines around the fault.
    Layout,
}

const SINGLE_QUOTES: [char; 4] = ['‘', '’', '‚', '‛'];
const DOUBLE_QUOTES: [char; 4] = ['“', '”', '„', '‟'];

/// What `character` is called, and what to do about it.
fn look_alike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        _ if SINGLE_QUOTES.contains(&character) => ("a curly quote", "replace it with `'`"),
        _ if DOUBLE_QUOTES.contains(&character) => ("a curly quote", "replace it with `\"`"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "replace it with a plain space"),
        '\u{2000}'..='\u{200a}' => ("a typographic space", "replace it with a plain space"),
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' => ("an invisible character", "delete it"),
        '−' => ("a Unicode minus sign", "replace it with `-`"),
        '\u{2010}'..='\u{2014}' => ("a dash", "replace it with `-`"),
        '×' | '⋅' | '∗' | '∙' => ("a multiplication sign", "replace it with `*`"),
        '÷' => ("a division sign", "replace it with `/`"),
        '≤' => ("a comparison sign", "replace it with `<=`"),
        '≥' => ("a comparison sign", "replace it with `>=`"),
        '≠' => ("a comparison sign", "replace it with `!=`"),
        _ => return None,
    })
}

/// As [`hint`], but what the file's language reads is no cause.
pub(super) fn hint_in(source: &Source, fault: Range<usize>, suspect: Suspect) -> Option<String> {
    if !source.reads_typography {
        return hint(&source.text, fault, suspect);
    }
    let mut plain = String::new();
    for character in source.text.chars() {
        let is_read = character.is_whitespace() || "−×÷≤≥≠".contains(character);
        match is_read && !character.is_ascii() {
            true => plain += &" ".repeat(character.len_utf8()),
            false => plain.push(character),
        }
    }
    hint(&plain, fault, suspect)
}

/// A hint, if pasting may be the cause of the fault at the bytes `fault` of `text`.
pub fn hint(text: &str, fault: Range<usize>, suspect: Suspect) -> Option<String> {
    let start = fault.start;
    if text[line_start(text.get(..start)?)..].starts_with("```") {
        return Some("remove the lines of backticks around the program".to_owned());
    }
    let (at, character) = in_word(text, fault).or_else(|| match suspect {
        Suspect::Word => None,
        Suspect::Quotes | Suspect::JsonQuotes => {
            unpaired_quote(text, start).or_else(|| closing_quote(text, start))
        }
        Suspect::Layout => in_layout(text, start),
    })?;
    let (name, remedy) = match suspect {
        Suspect::JsonQuotes if SINGLE_QUOTES.contains(&character) => look_alike('“')?,
        _ => look_alike(character)?,
    };
    let place = match text[at.min(start)..at.max(start)].contains('\n') {
        true => format!("on line {}, ", text[..at].split('\n').count()),
        false => String::new(),
    };
    let code = character as u32;
    Some(format!(
        "{place}`{character}` is {name} (U+{code:04X}); {remedy}"
    ))
}

/// A look-alike, after its byte in the text.
type Found = (usize, char);

/// Where the last line of `text` starts.
fn line_start(text: &str) -> usize {
    text.rfind('\n').map_or(0, |end| end + 1)
}

/// The lines of `text` up to the one that holds `at`, last first, each after its start.
fn lines_back(text: &str, at: usize) -> impl Iterator<Item = (usize, &str)> {
    let mut start = text[at..].find('\n').map_or(text.len(), |end| at + end + 1);
    text[..start].split_inclusive('\n').rev().map(move |line| {
        start -= line.len();
        (start, line)
    })
}

/// The look-alikes in `part`, which begins at the byte `start` of the text.
fn look_alikes(start: usize, part: &str) -> impl Iterator<Item = Found> {
    let characters = part.char_indices();
    let found = characters.filter(|(_, character)| look_alike(*character).is_some());
    found.map(move |(at, character)| (start + at, character))
}

/// One in the word at `fault`, or just before it. One that follows a plain quote is inside a
/// string, where it does no harm.
fn in_word(text: &str, fault: Range<usize>) -> Option<Found> {
    let start = fault.start;
    let marked = match fault.is_empty() {
        true => &text[start..],
        false => text.get(fault)?,
    };
    let word = marked.split([' ', '\n', '\'', '"']).next()?;
    let before = text.floor_char_boundary(start.saturating_sub(1));
    let mut found = look_alikes(start, word).chain(look_alikes(before, &text[before..start]));
    found.next()
}

/// Whether `found` may have been meant as the quote `plain`. An apostrophe in a word was not.
fn stands_for(plain: char, text: &str, (at, character): Found) -> bool {
    let is_in_word = text[..at].ends_with(char::is_alphanumeric)
        && text[at + character.len_utf8()..].starts_with(char::is_alphanumeric);
    match plain {
        '"' => DOUBLE_QUOTES.contains(&character),
        '\'' => SINGLE_QUOTES.contains(&character) && !is_in_word,
        _ => false,
    }
}

/// A curly quote on the nearest line, up to that of `at`, where a plain one lacks its partner.
fn unpaired_quote(text: &str, at: usize) -> Option<Found> {
    let mut lines = lines_back(text, at).filter(|(_, line)| !line.is_ascii());
    lines.find_map(|(start, line)| {
        let is_unpaired = |plain: &char| {
            let escaped = line.matches(&format!("\\{plain}")).count();
            (line.matches(*plain).count() - escaped) % 2 == 1
        };
        let mut unpaired = ['"', '\''].into_iter().filter(is_unpaired);
        unpaired.find_map(|plain| {
            let curly = look_alikes(start, line).filter(|found| stands_for(plain, text, *found));
            curly.last()
        })
    })
}

/// The last curly quote in a string of several lines that opens at `at`.
fn closing_quote(text: &str, at: usize) -> Option<Found> {
    let plain = text[at..].chars().next()?;
    let rest = text[at..].trim_start_matches(plain);
    let inside = look_alikes(text.len() - rest.len(), rest.split(plain).next()?);
    inside
        .filter(|found| stands_for(plain, text, *found))
        .last()
}

/// One where YAML wants a space or a `-`. It becomes part of a key or a string, and so the fault
/// shows on its own line, or on the one before or after.
fn in_layout(text: &str, at: usize) -> Option<Found> {
    let on_line = |(start, line): (usize, &str)| {
        let indentation = line.len() - line.trim_start_matches([' ', '-']).len();
        let after_colon = line.find(':').map(|colon| colon + 1);
        look_alikes(start, line).find(|&(at, character)| {
            let is_structure = at - start == indentation || Some(at - start) == after_colon;
            let is_quote = SINGLE_QUOTES.contains(&character) || DOUBLE_QUOTES.contains(&character);
            is_structure && !is_quote
        })
    };
    let is_filled = |(_, line): &(usize, &str)| !line.trim_ascii().is_empty();
    let mut own_and_previous = lines_back(text, at).filter(is_filled).take(2);
    own_and_previous.find_map(on_line).or_else(|| {
        let rest = text[at..].split_once('\n')?.1.trim_ascii_start();
        on_line((text.len() - rest.len(), rest.lines().next()?))
    })
}

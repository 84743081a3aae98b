//! Keeps a spreadsheet from running text as a formula.
//!
//! Quotes alone do not stop it; an apostrophe at the start of the cell does. But whoever opens the
//! file may split it at another delimiter than ours. Our quotes then stand in the middle of a cell,
//! where they mean nothing, so a cell starts after each such delimiter and each line end too.

use super::records::DELIMITERS;

/// What a spreadsheet takes for the start of a formula, in ASCII and at full width.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Whether a cell may end at `character`, under any usual delimiter.
pub fn may_end_cell(character: char) -> bool {
    matches!(character, '\r' | '\n') || DELIMITERS.map(char::from).contains(&character)
}

/// `text`, for a table with `delimiter`, with an apostrophe wherever a formula could start.
pub fn inert(text: &str, delimiter: char) -> String {
    let is_padding = |it: char| it.is_whitespace() || it.is_control() || it == '\u{feff}';
    let is_live = |cell: &str| cell.starts_with(FORMULA_STARTS) && !is_number(cell);
    let mut guarded = String::with_capacity(text.len());
    if is_live(text.trim_start_matches(is_padding)) {
        guarded.push('\'');
    }
    for (at, character) in text.char_indices() {
        guarded.push(character);
        if character != delimiter && may_end_cell(character) {
            let rest = &text[at + 1..];
            let cell = rest.split([character, '\r', '\n']).next().unwrap_or(rest);
            if is_live(cell.trim_start_matches(|it| is_padding(it) || it == '"')) {
                guarded.push('\'');
            }
        }
    }
    guarded
}

fn is_number(text: &str) -> bool {
    text.replacen(',', ".", 1).parse().is_ok_and(f64::is_finite)
}

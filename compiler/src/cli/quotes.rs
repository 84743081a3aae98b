//! Finds the end of a string in text that need not be a program yet.

/// The length of the string that `quote` opens at the start of `text`, if it is closed.
pub fn string_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (_, '\\') => drop(characters.next()),
            (at, character) if character == quote => return Some(at + 1),
            _ => {}
        }
    }
}

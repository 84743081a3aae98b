//! A position in source text, which the lexers move forward.

pub(super) struct Cursor<'a> {
    text: &'a str,
    /// In bytes, and always between two characters.
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The text from `start` up to here.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.at]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn next(&mut self) -> Option<char> {
        let character = self.peek()?;
        self.at += character.len_utf8();
        Some(character)
    }

    /// Moves past `prefix`, if it stands here.
    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.at += prefix.len();
        }
        found
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let size = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += size;
        &rest[..size]
    }

    /// Moves past the next `end` and gives what stood before it, or else moves to the very end.
    pub fn take_through(&mut self, end: &str) -> Option<&'a str> {
        let taken = self.rest().split_once(end).map(|(before, _)| before);
        self.at += taken.map_or(self.rest().len(), |taken| taken.len() + end.len());
        taken
    }

    pub fn skip_rest(&mut self) {
        self.at = self.text.len();
    }
}

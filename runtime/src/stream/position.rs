//! Lines and columns in text that goes by in pieces.

/// The place of a byte. Both numbers count from 1, and columns count characters.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub line: u64,
    pub column: u64,
    /// Whether the byte before is a CR, with which an LF makes one line end.
    follows_return: bool,
}

impl Position {
    pub const START: Self = Self {
        line: 1,
        column: 1,
        follows_return: false,
    };

    /// Moves past `bytes`.
    pub fn advance(&mut self, bytes: &[u8]) {
        let Some(&last) = bytes.last() else { return };
        let lone_returns = memchr::memchr_iter(b'\r', bytes);
        let lone_returns = lone_returns.filter(|at| bytes.get(at + 1) != Some(&b'\n'));
        let ends = memchr::memchr_iter(b'\n', bytes).count() + lone_returns.count();
        self.line += ends as u64 - u64::from(self.follows_return && bytes[0] == b'\n');
        self.follows_return = last == b'\r';
        let (column, line) = match memchr::memrchr2(b'\n', b'\r', bytes) {
            Some(end) => (1, &bytes[end + 1..]),
            None => (self.column, bytes),
        };
        let starts_character = |byte: &&u8| **byte & 0xc0 != 0x80;
        self.column = column + line.iter().filter(starts_character).count() as u64;
    }
}

//! The tokens of a prelude. Preludes are our own text, so a fault in one is a bug, and panics.

use crate::tree::Const;

const SYMBOLS: [&str; 17] = [
    "...", "=>", "&&", "||", "(", ")", "[", "]", "{", "}", ",", ";", "=", "|", "!", "@", "#",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A name, keyword or symbol.
    Word(&'static str),
    Literal(Const),
    End,
}

/// The text that is still to be read, and its first token.
pub(super) struct Lexer {
    pub token: Token,
    pub rest: &'static str,
}

impl Lexer {
    pub fn new(text: &'static str) -> Self {
        let mut lexer = Self {
            token: Token::End,
            rest: text,
        };
        lexer.advance();
        lexer
    }

    /// Moves on, and gives the token that was current.
    pub fn advance(&mut self) -> Token {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with("//") {
            self.take_while(|c| c != '\n');
            self.rest = self.rest.trim_ascii_start();
        }
        let next = match self.rest.chars().next() {
            None => Token::End,
            Some('0'..='9' | '-') => Token::Literal(self.number()),
            Some('"') => Token::Literal(Const::Str(self.quoted('"').into())),
            Some('\'') => Token::Literal(Const::Char(self.quoted('\'').parse().expect("one char"))),
            Some('a'..='z' | 'A'..='Z' | '_') => self.word(),
            Some(other) => {
                let symbol = SYMBOLS
                    .iter()
                    .find(|symbol| self.rest.starts_with(**symbol));
                let symbol = symbol.unwrap_or_else(|| panic!("stray `{other}` in a prelude"));
                self.rest = &self.rest[symbol.len()..];
                Token::Word(symbol)
            }
        };
        std::mem::replace(&mut self.token, next)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'static str {
        let end = self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> Token {
        Token::Word(self.take_while(|c| c.is_ascii_alphanumeric() || c == '_'))
    }

    fn number(&mut self) -> Const {
        let text = self.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-'));
        let number = text
            .parse()
            .map(Const::Int)
            .or_else(|_| text.parse().map(Const::float));
        number.unwrap_or_else(|_| panic!("bad number `{text}` in a prelude"))
    }

    fn quoted(&mut self, quote: char) -> String {
        let mut characters = self.rest[1..].chars();
        let mut text = String::new();
        loop {
            text.push(match characters.next().expect("a closing quote") {
                '\\' => match characters.next().expect("an escape") {
                    'n' => '\n',
                    '0' => '\0',
                    other => other,
                },
                other if other == quote => break,
                other => other,
            });
        }
        self.rest = characters.as_str();
        text
    }
}

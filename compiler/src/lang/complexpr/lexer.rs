//! Source text to tokens.

use std::num::IntErrorKind;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use crate::lang::MAX_ERRORS;
use crate::tree::Const;

const KEYWORDS: [&str; 11] = [
    "if", "elif", "else", "while", "for", "fn", "let", "struct", "break", "continue", "return",
];

/// Longest first.
const SYMBOLS: [&str; 46] = [
    "<=>", "//=", "|//", "//", "&&", "||", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=",
    "^=", "..", "|>", "|:", "|?", "|/", "|&", "(", ")", ",", ";", "+", "-", "*", "/", "%", "^",
    "!", "~", "&", "|", "<", ">", "=", ".", "\\", ":", "[", "]", "{", "}",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    /// A keyword or an operator.
    Word(&'static str),
    Constant(Const),
    Imaginary(f64),
    /// Stands for text whose fault has been reported.
    Invalid,
    End,
}

/// The tokens of a file, which finish with [`Token::End`], and its lexical errors.
pub(super) fn tokens(file: FileId, text: &str) -> (Vec<(Token<'_>, Span)>, Vec<Diagnostic>) {
    let mut lexer = Lexer {
        file,
        text,
        at: 0,
        errors: Vec::new(),
    };
    let mut tokens = Vec::new();
    let mut end = 0;
    while let Some(first) = lexer.skip_blanks() {
        let start = lexer.at;
        let token = lexer.token(first);
        end = lexer.at;
        tokens.push((token, Span::new(file, start..end)));
    }
    tokens.push((Token::End, Span::new(file, end..end)));
    (tokens, lexer.errors)
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    errors: Vec<Diagnostic>,
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest().chars().next()?;
        self.at += character.len_utf8();
        Some(character)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// Reports the text from `start` up to here.
    fn fault(&mut self, start: usize, error: Diagnostic) -> Token<'a> {
        if self.errors.len() < MAX_ERRORS {
            let span = Span::new(self.file, start..self.at);
            self.errors.push(error.at(span));
        }
        Token::Invalid
    }

    /// Reports an opening mark that nothing closes, and gives up the rest of the file.
    fn unclosed(&mut self, start: usize, opening: &str, message: &str) -> Token<'a> {
        self.at = start + opening.len();
        let token = self.fault(start, Diagnostic::error(message).unfinished(true));
        self.at = self.text.len();
        token
    }

    /// Passes spaces and comments, and gives the character that follows them.
    fn skip_blanks(&mut self) -> Option<char> {
        loop {
            self.take_while(|c| matches!(c, ' ' | '\t' | '\r' | '\n'));
            if let Some(comment) = self.rest().strip_prefix("#{") {
                let Some(length) = comment.find("}#") else {
                    return Some('#');
                };
                self.at += length + "#{}#".len();
            } else if self.eat("#") {
                self.take_while(|c| c != '\n');
            } else {
                return self.rest().chars().next();
            }
        }
    }

    fn token(&mut self, first: char) -> Token<'a> {
        let start = self.at;
        match first {
            '#' => self.unclosed(start, "#{", "this comment has no closing `}#`"),
            '0'..='9' => self.number(),
            '"' => self.string(),
            '\'' => self.character(),
            _ if is_name_part(first) => match self.take_while(is_name_part) {
                "true" => Token::Constant(Const::Bool(true)),
                "false" => Token::Constant(Const::Bool(false)),
                "nil" => Token::Constant(Const::Nil),
                name => match KEYWORDS.iter().find(|keyword| **keyword == name) {
                    Some(keyword) => Token::Word(keyword),
                    None => Token::Name(name),
                },
            },
            _ => match SYMBOLS.iter().find(|symbol| self.eat(symbol)) {
                Some(&"|&") => self.fault(start, Diagnostic::error("`|&` is reserved")),
                Some(symbol) => Token::Word(symbol),
                None => {
                    self.next();
                    let error = Diagnostic::error(format!("unexpected character {first:?}"));
                    let error = match first {
                        '?' => error.with_hint("there is no `?:`; use `if`, or `c && a || b`"),
                        _ => error,
                    };
                    self.fault(start, error)
                }
            },
        }
    }

    fn number(&mut self) -> Token<'a> {
        let start = self.at;
        let bases = [("0b", 2), ("0s", 6), ("0o", 8), ("0d", 12), ("0x", 16)];
        if let Some((_, base)) = bases.into_iter().find(|(prefix, _)| self.eat(prefix)) {
            let digits = self.take_while(|c| c.is_digit(base.max(10)));
            return self.integer(start, digits, base);
        }
        let whole = self.take_while(|c| c.is_ascii_digit());
        let is_float = !self.rest().starts_with("..") && self.eat(".");
        self.take_while(|c| c.is_ascii_digit());
        // Digits, with at most one point among them, always parse.
        let value = self.text[start..self.at].parse().unwrap_or_default();
        if self.eat("i") {
            Token::Imaginary(value)
        } else if is_float {
            Token::Constant(Const::float(value))
        } else {
            self.integer(start, whole, 10)
        }
    }

    fn integer(&mut self, start: usize, digits: &str, base: u32) -> Token<'a> {
        let error = match i64::from_str_radix(digits, base) {
            Ok(value) => return Token::Constant(Const::Int(value)),
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => {
                Diagnostic::error("this number is too large for an Int")
                    .with_hint(format!("the largest is {}; a Float has a `.`", i64::MAX))
            }
            Err(_) => {
                self.take_while(is_name_part);
                Diagnostic::error(format!("expected digits of base {base}"))
            }
        };
        self.fault(start, error)
    }

    fn string(&mut self) -> Token<'a> {
        let start = self.at;
        self.next();
        let mut text = String::new();
        loop {
            match self.next() {
                Some('"') => return Token::Constant(Const::Str(text.into())),
                Some('\\') if self.eat("\n") => {}
                Some('\\') => text.push(self.escape()),
                Some(character) => text.push(character),
                None => return self.unclosed(start, "\"", "this string has no closing `\"`"),
            }
        }
    }

    fn character(&mut self) -> Token<'a> {
        let start = self.at;
        self.next();
        let character = match self.next() {
            Some('\\') => Some(self.escape()),
            Some('\'') => None,
            other => other,
        };
        if let Some(character) = character {
            if self.eat("'") {
                return Token::Constant(Const::Char(character));
            }
            self.take_while(|c| !matches!(c, '\'' | '\n'));
        }
        self.eat("'");
        let error = Diagnostic::error("a Char is exactly one character between `'`");
        self.fault(start, error.with_hint("a String stands between `\"`"))
    }

    /// The character that an escape stands for, after its backslash.
    fn escape(&mut self) -> char {
        let start = self.at - 1;
        let scalar = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let character = match self.next() {
            Some(character @ ('\\' | '\'' | '"')) => Ok(character),
            Some('0') => Ok('\0'),
            Some('t') => Ok('\t'),
            Some('n') => Ok('\n'),
            Some('r') => Ok('\r'),
            Some('e') => Ok('\x1b'),
            Some('x') => (self.rest().get(..2))
                .filter(|digits| digits.bytes().all(|c| c.is_ascii_hexdigit()) && self.eat(digits))
                .and_then(scalar)
                .ok_or("`\\x` takes exactly two hexadecimal digits"),
            Some('u') => (self.eat("{"))
                .then(|| self.take_while(|c| c.is_ascii_hexdigit()))
                .filter(|_| self.eat("}"))
                .and_then(scalar)
                .ok_or("`\\u{..}` takes a Unicode scalar value in hexadecimal"),
            _ => Err(r#"the escapes are \\ \' \" \0 \t \n \r \e \xHH and \u{H..}"#),
        };
        character.unwrap_or_else(|rule| {
            self.fault(start, Diagnostic::error("invalid escape").with_hint(rule));
            char::REPLACEMENT_CHARACTER
        })
    }
}

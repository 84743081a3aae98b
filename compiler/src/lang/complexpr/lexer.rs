//! Source text to tokens.

use std::num::IntErrorKind;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::pasted::Suspect;
use exprc_runtime::source::{FileId, Span};

use crate::lang::MAX_ERRORS;
use crate::lang::cursor::Cursor;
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
        cursor: Cursor::new(text),
        errors: Vec::new(),
    };
    let mut tokens = Vec::new();
    let mut end = 0;
    while let Some(first) = lexer.skip_blanks() {
        let start = lexer.cursor.at;
        let token = lexer.token(first);
        end = lexer.cursor.at;
        tokens.push((token, Span::new(file, start..end)));
    }
    tokens.push((Token::End, Span::new(file, end..end)));
    (tokens, lexer.errors)
}

struct Lexer<'a> {
    file: FileId,
    cursor: Cursor<'a>,
    errors: Vec<Diagnostic>,
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl<'a> Lexer<'a> {
    /// Reports the text from `start` up to here.
    fn fault(&mut self, start: usize, error: Diagnostic) -> Token<'a> {
        if self.errors.len() < MAX_ERRORS {
            let span = Span::new(self.file, start..self.cursor.at);
            self.errors.push(error.at(span));
        }
        Token::Invalid
    }

    /// Reports an opening mark that nothing closes, and gives up the rest of the file.
    fn unclosed(&mut self, start: usize, opening: &str, error: Diagnostic) -> Token<'a> {
        self.cursor.at = start + opening.len();
        let token = self.fault(start, error.unfinished(true));
        self.cursor.skip_rest();
        token
    }

    /// Passes spaces and comments, and gives the character that follows them.
    fn skip_blanks(&mut self) -> Option<char> {
        loop {
            self.cursor
                .take_while(|c| matches!(c, ' ' | '\t' | '\r' | '\n'));
            if let Some(comment) = self.cursor.rest().strip_prefix("#{") {
                let Some(length) = comment.find("}#") else {
                    return Some('#');
                };
                self.cursor.at += length + "#{}#".len();
            } else if self.cursor.eat("#") {
                self.cursor.take_while(|c| c != '\n');
            } else {
                return self.cursor.peek();
            }
        }
    }

    fn token(&mut self, first: char) -> Token<'a> {
        let start = self.cursor.at;
        match first {
            '#' => {
                let error = Diagnostic::error("this comment has no closing `}#`");
                self.unclosed(start, "#{", error)
            }
            '0'..='9' => self.number(),
            '"' => self.string(),
            '\'' => self.character(),
            _ if is_name_part(first) => match self.cursor.take_while(is_name_part) {
                "true" => Token::Constant(Const::Bool(true)),
                "false" => Token::Constant(Const::Bool(false)),
                "nil" => Token::Constant(Const::Nil),
                name => match KEYWORDS.iter().find(|keyword| **keyword == name) {
                    Some(keyword) => Token::Word(keyword),
                    None => Token::Name(name),
                },
            },
            _ => match SYMBOLS.iter().find(|symbol| self.cursor.eat(symbol)) {
                Some(&"|&") => self.fault(start, Diagnostic::error("`|&` is reserved")),
                Some(symbol) => Token::Word(symbol),
                None => {
                    self.cursor.next();
                    let error = Diagnostic::error(format!("unexpected character {first:?}"));
                    let error = match first {
                        '?' => error.with_hint("there is no `?:`; use the statement `if`"),
                        _ => error,
                    };
                    self.fault(start, error)
                }
            },
        }
    }

    fn number(&mut self) -> Token<'a> {
        let start = self.cursor.at;
        let bases = [("0b", 2), ("0s", 6), ("0o", 8), ("0d", 12), ("0x", 16)];
        if let Some((_, base)) = bases
            .into_iter()
            .find(|(prefix, _)| self.cursor.eat(prefix))
        {
            let digits = self.cursor.take_while(|c| c.is_digit(base.max(10)));
            return self.integer(start, digits, base);
        }
        let whole = self.cursor.take_while(|c| c.is_ascii_digit());
        let is_float = !self.cursor.rest().starts_with("..") && self.cursor.eat(".");
        self.cursor.take_while(|c| c.is_ascii_digit());
        // Digits, with at most one point among them, always parse.
        let value = self.cursor.since(start).parse().unwrap_or_default();
        if self.cursor.eat("i") {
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
                self.cursor.take_while(is_name_part);
                Diagnostic::error(format!("expected digits of base {base}"))
            }
        };
        self.fault(start, error)
    }

    fn string(&mut self) -> Token<'a> {
        let start = self.cursor.at;
        self.cursor.next();
        let mut text = String::new();
        loop {
            match self.cursor.next() {
                Some('"') => return Token::Constant(Const::Str(text.into())),
                Some('\\') if self.cursor.eat("\n") => {}
                Some('\\') => text.push(self.escape()),
                Some(character) => text.push(character),
                None => {
                    let error = Diagnostic::error("this string has no closing `\"`");
                    return self.unclosed(start, "\"", error.suspecting(Suspect::Quotes));
                }
            }
        }
    }

    fn character(&mut self) -> Token<'a> {
        let start = self.cursor.at;
        self.cursor.next();
        let character = match self.cursor.next() {
            Some('\\') => Some(self.escape()),
            Some('\'') => None,
            other => other,
        };
        if let Some(character) = character {
            if self.cursor.eat("'") {
                return Token::Constant(Const::Char(character));
            }
            self.cursor.take_while(|c| !matches!(c, '\'' | '\n'));
        }
        self.cursor.eat("'");
        let error = Diagnostic::error("a Char is exactly one character between `'`")
            .suspecting(Suspect::Quotes);
        self.fault(start, error.with_hint("a String stands between `\"`"))
    }

    /// The character that an escape stands for, after its backslash.
    fn escape(&mut self) -> char {
        let start = self.cursor.at - 1;
        let scalar = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let character = match self.cursor.next() {
            Some(character @ ('\\' | '\'' | '"')) => Ok(character),
            Some('0') => Ok('\0'),
            Some('t') => Ok('\t'),
            Some('n') => Ok('\n'),
            Some('r') => Ok('\r'),
            Some('e') => Ok('\x1b'),
            Some('x') => (self.cursor.rest().get(..2))
                .filter(|digits| {
                    digits.bytes().all(|c| c.is_ascii_hexdigit()) && self.cursor.eat(digits)
                })
                .and_then(scalar)
                .ok_or("`\\x` takes exactly two hexadecimal digits"),
            Some('u') => (self.cursor.eat("{"))
                .then(|| self.cursor.take_while(|c| c.is_ascii_hexdigit()))
                .filter(|_| self.cursor.eat("}"))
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

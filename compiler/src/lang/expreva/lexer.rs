//! Source text to tokens.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use super::syntax::{Text, is_name_character};
use crate::lang::MAX_ERRORS;

/// Longest first, so that the first match wins.
const SYMBOLS: [&str; 37] = [
    "...", "=>", "->", "+=", "-=", "*=", "/=", "%=", "++", "--", "==", "!=", "<=", ">=", "&&",
    "||", "(", ")", "[", "]", "{", "}", ",", ";", ":", "?", ".", "=", "<", ">", "!", "+", "-", "*",
    "/", "%", "^",
];

#[derive(Clone, PartialEq)]
pub(super) enum Kind<'a> {
    Number(f64),
    Str(Text),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

pub(super) struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// Whether a line break lies between this token and the one before.
    pub starts_line: bool,
}

/// The tokens, of which the last is `End`; or else every lexical error.
pub(super) fn tokenize(text: &str, file: FileId) -> Result<Vec<Token<'_>>, Vec<Diagnostic>> {
    let mut lexer = Lexer {
        text,
        file,
        at: 0,
        errors: Vec::new(),
    };
    let mut tokens: Vec<Token<'_>> = Vec::new();
    while lexer.errors.len() < MAX_ERRORS {
        let starts_line = lexer.skip_space();
        let (start, previous) = (lexer.at, tokens.last());
        let after_dot = previous.is_some_and(|token| token.kind == Kind::Symbol("."));
        let Some(kind) = lexer.token(after_dot) else {
            continue;
        };
        let is_end = kind == Kind::End;
        // A program that stops short is at fault where it stops, not after its last blank line.
        let end = previous.map_or(0, |token| token.span.range().end);
        let span = Span::new(file, if is_end { end..end } else { start..lexer.at });
        tokens.push(Token {
            kind,
            span,
            starts_line,
        });
        if is_end {
            break;
        }
    }
    match lexer.errors.is_empty() {
        true => Ok(tokens),
        false => Err(lexer.errors),
    }
}

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    errors: Vec<Diagnostic>,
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

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let size = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += size;
        &rest[..size]
    }

    fn report(&mut self, range: std::ops::Range<usize>, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error.at(Span::new(self.file, range)));
        }
    }

    /// Skips space and comments, and tells whether they hold a line break.
    fn skip_space(&mut self) -> bool {
        let start = self.at;
        loop {
            self.take_while(char::is_whitespace);
            if self.rest().starts_with("//") {
                self.take_while(|c| !matches!(c, '\n' | '\r'));
            } else if let Some(inside) = self.rest().strip_prefix("/*") {
                let size = inside.find("*/").map(|end| end + 4);
                if size.is_none() {
                    let error = Diagnostic::error("this comment is never closed").unfinished(true);
                    self.report(self.at..self.at + 2, error.with_hint("end it with `*/`"));
                }
                self.at += size.unwrap_or(self.rest().len());
            } else {
                return self.text[start..self.at].contains(['\n', '\r']);
            }
        }
    }

    /// The next token, or `None` after a character that starts none.
    fn token(&mut self, after_dot: bool) -> Option<Kind<'a>> {
        let (start, rest) = (self.at, self.rest());
        let first = match rest.chars().next() {
            None => return Some(Kind::End),
            Some('0'..='9') => return Some(self.number(after_dot)),
            Some(quote @ ('\'' | '"')) => return Some(self.string(quote)),
            Some(first) if is_name_character(first) => {
                return Some(Kind::Name(self.take_while(is_name_character)));
            }
            Some(first) => first,
        };
        if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            self.at += symbol.len();
            return Some(Kind::Symbol(symbol));
        }
        self.next();
        let shown = match first.is_control() {
            true => first.escape_debug().to_string(),
            false => first.to_string(),
        };
        let error = Diagnostic::error(format!("unexpected character `{shown}`"));
        let error = match first {
            '&' | '|' => error.with_hint(format!("the logical operator is `{first}{first}`")),
            '#' => error.with_hint("a comment starts with `//`"),
            _ => error,
        };
        self.report(start..self.at, error);
        None
    }

    /// Takes one of `prefixes` and the digits after it, if there are any.
    fn digits_after(&mut self, prefixes: &[&str]) {
        let rest = self.rest();
        let after = prefixes.iter().find_map(|prefix| rest.strip_prefix(prefix));
        if let Some(after) = after.filter(|after| after.starts_with(|c: char| c.is_ascii_digit())) {
            self.at += rest.len() - after.len();
            self.take_while(|c| c.is_ascii_digit());
        }
    }

    /// An index has digits only, so that `m.1.0` is two accesses.
    fn number(&mut self, is_index: bool) -> Kind<'a> {
        let start = self.at;
        self.digits_after(&[""]);
        if !is_index {
            self.digits_after(&["."]);
            self.digits_after(&["e+", "e-", "e", "E+", "E-", "E"]);
        }
        let number: f64 = self.text[start..self.at].parse().unwrap_or_default();
        if !self.take_while(is_name_character).is_empty() {
            let error = Diagnostic::error("a number cannot run into a name")
                .with_hint("numbers are decimal, and multiplying needs `*`");
            self.report(start..self.at, error);
        } else if number.is_infinite() {
            let error = Diagnostic::error("this number is too large");
            self.report(start..self.at, error);
        }
        Kind::Number(number)
    }

    fn string(&mut self, quote: char) -> Kind<'a> {
        let start = self.at;
        let mut text = String::new();
        self.next();
        loop {
            match self.next() {
                Some('\\') => text.extend(self.escape()),
                Some(character) if character == quote => break,
                Some(character) => text.push(character),
                None => {
                    let error = Diagnostic::error("this string is never closed").unfinished(true);
                    self.report(start..start + 1, error);
                    break;
                }
            }
        }
        Kind::Str(text.into())
    }

    /// The character that a backslash, already taken, starts.
    fn escape(&mut self) -> Option<char> {
        let start = self.at - 1;
        Some(match self.next()? {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'b' => '\u{8}',
            'f' => '\u{c}',
            'u' => {
                let decoded = self.unicode_escape();
                if let Err(cause) = decoded {
                    self.report(start..self.at, Diagnostic::error(cause));
                }
                decoded.ok()?
            }
            other => other,
        })
    }

    fn unicode_escape(&mut self) -> Result<char, &'static str> {
        let mut units = vec![self.code_unit()?];
        if (0xd800..0xdc00).contains(&units[0]) && self.rest().starts_with("\\u") {
            self.at += 2;
            units.push(self.code_unit()?);
        }
        let first = char::decode_utf16(units).next().and_then(Result::ok);
        first.ok_or("this escape is half of a surrogate pair")
    }

    fn code_unit(&mut self) -> Result<u16, &'static str> {
        let digits = self.rest().get(..4);
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        let unit = unit.ok_or("`\\u` needs four hexadecimal digits")?;
        self.at += 4;
        Ok(unit)
    }
}

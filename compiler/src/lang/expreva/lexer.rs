//! Source text to tokens.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::pasted::Suspect;
use exprc_runtime::source::{FileId, Span};

use super::syntax::{Text, is_name_character};
use crate::lang::MAX_ERRORS;
use crate::lang::cursor::Cursor;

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
        cursor: Cursor::new(text),
        file,
        errors: Vec::new(),
    };
    let mut tokens: Vec<Token<'_>> = Vec::new();
    while lexer.errors.len() < MAX_ERRORS {
        let starts_line = lexer.skip_space();
        let (start, previous) = (lexer.cursor.at, tokens.last());
        let after_dot = previous.is_some_and(|token| token.kind == Kind::Symbol("."));
        let Some(kind) = lexer.token(after_dot) else {
            continue;
        };
        let is_end = kind == Kind::End;
        // A program that stops short is at fault where it stops, not after its last blank line.
        let end = previous.map_or(0, |token| token.span.range().end);
        let here = start..lexer.cursor.at;
        let span = Span::new(file, if is_end { end..end } else { here });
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
    cursor: Cursor<'a>,
    file: FileId,
    errors: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn report(&mut self, range: std::ops::Range<usize>, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error.at(Span::new(self.file, range)));
        }
    }

    /// Skips space and comments, and tells whether they hold a line break.
    fn skip_space(&mut self) -> bool {
        let start = self.cursor.at;
        loop {
            self.cursor.take_while(char::is_whitespace);
            let opening = self.cursor.at;
            if self.cursor.eat("//") {
                self.cursor.take_while(|c| !matches!(c, '\n' | '\r'));
            } else if self.cursor.eat("/*") {
                if self.cursor.take_through("*/").is_none() {
                    let error = Diagnostic::error("this comment is never closed").unfinished(true);
                    self.report(opening..opening + 2, error.with_hint("end it with `*/`"));
                }
            } else {
                return self.cursor.since(start).contains(['\n', '\r']);
            }
        }
    }

    /// The next token, or `None` after a character that starts none.
    fn token(&mut self, after_dot: bool) -> Option<Kind<'a>> {
        let start = self.cursor.at;
        let first = match self.cursor.peek() {
            None => return Some(Kind::End),
            Some('0'..='9') => return Some(self.number(after_dot)),
            Some(quote @ ('\'' | '"')) => return Some(self.string(quote)),
            Some(first) if is_name_character(first) => {
                return Some(Kind::Name(self.cursor.take_while(is_name_character)));
            }
            Some(first) => first,
        };
        if let Some(symbol) = SYMBOLS.iter().find(|symbol| self.cursor.eat(symbol)) {
            return Some(Kind::Symbol(symbol));
        }
        self.cursor.next();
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
        self.report(start..self.cursor.at, error);
        None
    }

    /// Takes one of `prefixes` and the digits after it, if there are any.
    fn digits_after(&mut self, prefixes: &[&str]) {
        let rest = self.cursor.rest();
        let after = prefixes.iter().find_map(|prefix| rest.strip_prefix(prefix));
        if let Some(after) = after.filter(|after| after.starts_with(|c: char| c.is_ascii_digit())) {
            self.cursor.at += rest.len() - after.len();
            self.cursor.take_while(|c| c.is_ascii_digit());
        }
    }

    /// An index has digits only, so that `m.1.0` is two accesses.
    fn number(&mut self, is_index: bool) -> Kind<'a> {
        let start = self.cursor.at;
        self.digits_after(&[""]);
        if !is_index {
            self.digits_after(&["."]);
            self.digits_after(&["e+", "e-", "e", "E+", "E-", "E"]);
        }
        let number: f64 = self.cursor.since(start).parse().unwrap_or_default();
        if !self.cursor.take_while(is_name_character).is_empty() {
            let error = Diagnostic::error("a number cannot run into a name")
                .with_hint("numbers are decimal, and a name cannot start with a digit");
            self.report(start..self.cursor.at, error);
        } else if number.is_infinite() {
            let error = Diagnostic::error("this number is too large");
            self.report(start..self.cursor.at, error);
        }
        Kind::Number(number)
    }

    fn string(&mut self, quote: char) -> Kind<'a> {
        let start = self.cursor.at;
        let mut text = String::new();
        self.cursor.next();
        loop {
            match self.cursor.next() {
                Some('\\') => text.extend(self.escape()),
                Some(character) if character == quote => break,
                Some(character) => text.push(character),
                None => {
                    let error = Diagnostic::error("this string is never closed").unfinished(true);
                    self.report(start..start + 1, error.suspecting(Suspect::Quotes));
                    break;
                }
            }
        }
        Kind::Str(text.into())
    }

    /// The character that a backslash, already taken, starts.
    fn escape(&mut self) -> Option<char> {
        let start = self.cursor.at - 1;
        Some(match self.cursor.next()? {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            'b' => '\u{8}',
            'f' => '\u{c}',
            'u' => {
                let decoded = self.unicode_escape();
                if let Err(cause) = decoded {
                    self.report(start..self.cursor.at, Diagnostic::error(cause));
                }
                decoded.ok()?
            }
            other => other,
        })
    }

    fn unicode_escape(&mut self) -> Result<char, &'static str> {
        let mut units = vec![self.code_unit()?];
        if (0xd800..0xdc00).contains(&units[0]) && self.cursor.eat("\\u") {
            units.push(self.code_unit()?);
        }
        let first = char::decode_utf16(units).next().and_then(Result::ok);
        first.ok_or("this escape is half of a surrogate pair")
    }

    fn code_unit(&mut self) -> Result<u16, &'static str> {
        let digits = self.cursor.rest().get(..4);
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        let unit = unit.ok_or("`\\u` needs four hexadecimal digits")?;
        self.cursor.at += 4;
        Ok(unit)
    }
}

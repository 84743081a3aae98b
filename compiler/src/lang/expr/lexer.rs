//! Turns text into tokens. A fault is reported, leaves an invalid token, and stops nothing.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::pasted::Suspect;
use exprc_runtime::source::{FileId, Span};

use super::token::{Spanned, Token};
use crate::lang::MAX_ERRORS;
use crate::lang::cursor::Cursor;

const RAW_QUOTES: &str = "\"\"\"";

/// The tokens of a file, of which the last is [`Token::End`], and the faults in them.
pub(super) fn tokens(text: &str, file: FileId, compat: bool) -> (Vec<Spanned>, Vec<Diagnostic>) {
    let mut lexer = Lexer {
        cursor: Cursor::new(text),
        file,
        compat,
    };
    let (mut tokens, mut faults) = (Vec::<Spanned>::new(), Vec::new());
    while let Some(first) = lexer.skip_blanks() {
        let start = lexer.cursor.at;
        let after_dot = tokens.last().is_some_and(|(token, _)| token.is("."));
        let token = lexer.token(first, after_dot);
        let span = Span::new(lexer.file, start..lexer.cursor.at);
        let token = token.unwrap_or_else(|fault| {
            if faults.len() < MAX_ERRORS {
                faults.push(fault.at(span));
            }
            Token::Invalid
        });
        tokens.push((token, span));
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end as usize);
    if compat {
        drop_host_markers(&mut tokens);
    }
    tokens.push((Token::End, Span::new(file, end..end)));
    (tokens, faults)
}

/// Drops the `=` that starts an MDI line, and a `{! !}` around everything.
fn drop_host_markers(tokens: &mut Vec<Spanned>) {
    if let [(open, _), (first, _), .., (last, _), (close, _)] = &tokens[..]
        && open.is("{")
        && first.is("!")
        && last.is("!")
        && close.is("}")
    {
        tokens.truncate(tokens.len() - 2);
        tokens.drain(..2);
    } else if tokens.first().is_some_and(|(token, _)| token.is("=")) {
        tokens.remove(0);
    }
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    file: FileId,
    compat: bool,
}

fn starts_name(character: char) -> bool {
    character.is_ascii_alphabetic() || character == '_'
}

fn continues_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

impl<'a> Lexer<'a> {
    /// Moves to the next token, and gives its first character.
    fn skip_blanks(&mut self) -> Option<char> {
        loop {
            self.cursor.take_while(|c| matches!(c, ' ' | '\t' | '\n'));
            if !self.cursor.eat("//") {
                return self.cursor.peek();
            }
            self.cursor.take_through("\n");
        }
    }

    fn token(&mut self, first: char, after_dot: bool) -> Result<Token, Diagnostic> {
        let rest = self.cursor.rest();
        match first {
            '0'..='9' => self.number(),
            '.' if rest[1..].starts_with(is_digit) => self.number(),
            '"' if self.cursor.eat(RAW_QUOTES) => match self.cursor.take_through(RAW_QUOTES) {
                Some(text) => Ok(Token::Text(text.into())),
                None => Err(Diagnostic::error("this raw string has no closing `\"\"\"`")
                    .suspecting(Suspect::Quotes)
                    .unfinished(true)),
            },
            '\'' | '"' | '`' => self.string(first),
            '#' => self.hash_variable(),
            '/' if self.cursor.eat("/*") => {
                self.cursor.take_through("*/");
                Err(Diagnostic::error("Expr has no `/* */` comments")
                    .with_hint("start each line of the comment with `//`"))
            }
            _ if starts_name(first) => Ok(self.word(after_dot)),
            _ => {
                let found = Token::punctuation(rest);
                self.cursor.at += found.as_ref().map_or(first.len_utf8(), |(_, size)| *size);
                found
                    .map(|(token, _)| token)
                    .ok_or_else(|| self.stray(first))
            }
        }
    }

    fn stray(&mut self, character: char) -> Diagnostic {
        let error = Diagnostic::error(match character {
            ' '..='~' => format!("unexpected `{character}`"),
            _ => format!("unexpected character U+{:04X}", u32::from(character)),
        });
        match character {
            '[' => {
                // The closing bracket is part of the same mistake.
                self.cursor.take_while(|c| !matches!(c, ']' | ';' | '\n'));
                self.cursor.eat("]");
                error.with_hint(
                    "Expr has no brackets: `array` makes an array, and its `get` and `set` index it"
                )
            }
            '\u{80}'.. => {
                self.cursor.take_while(|c| !c.is_ascii());
                error.with_hint("outside strings and comments, a program is plain ASCII")
            }
            _ => error,
        }
    }

    fn word(&mut self, after_dot: bool) -> Token {
        let word = self.cursor.take_while(continues_name);
        let named_operator = || self.compat.then(|| Token::named_operator(word))?;
        let reserved = Token::keyword(word).or_else(named_operator);
        let reserved = reserved.filter(|_| !after_dot);
        reserved.unwrap_or_else(|| Token::Name(word.into()))
    }

    fn number(&mut self) -> Result<Token, Diagnostic> {
        let start = self.cursor.at;
        self.cursor.take_while(is_digit);
        if let Some(after) = self.cursor.rest().strip_prefix('.')
            && !after.starts_with(starts_name)
        {
            self.cursor.at += 1;
            self.cursor.take_while(is_digit);
        }
        if let Some(exponent) = self.cursor.rest().strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits.starts_with(is_digit) {
                self.cursor.at += self.cursor.rest().len() - digits.len();
                self.cursor.take_while(is_digit);
            }
        }
        self.cursor.take_while(continues_name);
        let text = self.cursor.since(start);
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Token::Number(number)),
            Ok(_) => Err(Diagnostic::error("this number is too large")),
            Err(_) => Err(Diagnostic::error(format!("`{text}` is not a number"))
                .with_hint("numbers are decimal, and a name cannot start with a digit")),
        }
    }

    fn string(&mut self, quote: char) -> Result<Token, Diagnostic> {
        self.cursor.at += 1;
        let mut text = String::new();
        loop {
            text += self
                .cursor
                .take_while(|c| c != quote && c != '\\' && c != '\n');
            if self.cursor.rest().starts_with(quote) {
                self.cursor.at += 1;
                return Ok(Token::Text(text.into()));
            }
            if !self.cursor.eat("\\") {
                let error = Diagnostic::error("this string is not closed on its line")
                    .suspecting(Suspect::Quotes);
                return Err(error.with_hint("only a `\"\"\"` string may span lines"));
            }
            text.push(match self.cursor.peek() {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some(same @ ('\\' | '\'' | '"' | '`')) => same,
                _ => {
                    text.push('\\');
                    continue;
                }
            });
            self.cursor.at += 1;
        }
    }

    fn hash_variable(&mut self) -> Result<Token, Diagnostic> {
        self.cursor.at += 1;
        let angled = self.cursor.eat("<");
        let word = self.cursor.take_while(continues_name);
        let closed = !angled || self.cursor.eat(">");
        if !self.compat {
            return Err(Diagnostic::error("unexpected `#`")
                .with_hint("comments start with `//`, and hash variables need `--compat`"));
        }
        if closed && word.starts_with(starts_name) {
            Ok(Token::Hash(word.into()))
        } else if !angled && !word.is_empty() && word.chars().all(is_digit) {
            let zeros = word[..word.len() - 1].bytes().take_while(|b| *b == b'0');
            Ok(Token::Hash(format!("#{}", &word[zeros.count()..]).into()))
        } else {
            Err(Diagnostic::error("this hash variable is malformed")
                .with_hint("the forms are `#name`, `#<name>` and `#12`"))
        }
    }
}

//! Splits source into tokens.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::{FileId, Span};

use super::syntax::{Name, Spelling};
use crate::lang::cursor::Cursor;

/// Each sign as it may be written, longest first, and as the parser knows it.
const SIGNS: &[(&str, &str)] = &[
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("<>", "!="),
    ("&&", "and"),
    ("||", "or"),
    ("−", "-"),
    ("×", "*"),
    ("·", "*"),
    ("÷", "/"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
];
const SINGLE_SIGNS: &str = "+-*/%^<>=!~&|?:,;()[]";
pub(super) const RESERVED: [&str; 5] = ["and", "else", "if", "not", "or"];
/// What may stand before a dot and a name of the library.
const MODULES: [&str; 4] = ["np", "numpy", "math", "Math"];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind<'a> {
    Number(f64),
    Name(Name<'a>),
    /// An operator, a bracket, a mark or a reserved word.
    Sign(&'a str),
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    pub starts_line: bool,
}

/// The tokens of a text, of which the last is the end.
pub(super) fn tokens(text: &str, file: FileId) -> Result<Vec<Token<'_>>, Diagnostic> {
    let mut lexer = Lexer {
        cursor: Cursor::new(text),
        file,
    };
    let mut tokens: Vec<Token<'_>> = Vec::new();
    loop {
        let (starts_line, start) = (lexer.skip_space(), lexer.cursor.at);
        let kind = lexer.token()?;
        let span = match (kind, tokens.last()) {
            // What is missing at the end is missing after the last token, not after the comments.
            (Kind::End, Some(last)) => {
                Span::new(file, last.span.range().end..last.span.range().end)
            }
            _ => lexer.span(start),
        };
        let token = |kind| Token {
            kind,
            span,
            starts_line,
        };
        if lexer.cursor.since(start).starts_with(['²', '³']) {
            tokens.push(token(Kind::Sign("^")));
        }
        tokens.push(token(kind));
        if kind == Kind::End {
            return Ok(tokens);
        }
    }
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

/// Subscripts and combining accents belong to a name. Superscripts and fractions like `½` do not.
fn continues_name(character: char) -> bool {
    let is_digit =
        character.is_numeric() && !matches!(character, '²'..='¾' | '⁰'..='⁹' | '⅐'..='⅟');
    starts_name(character) || is_digit || matches!(character, '\u{300}'..='\u{36F}')
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    file: FileId,
}

impl<'a> Lexer<'a> {
    fn span(&self, start: usize) -> Span {
        Span::new(self.file, start..self.cursor.at)
    }

    /// Moves past space and comments, and tells whether a line ended there.
    fn skip_space(&mut self) -> bool {
        let start = self.cursor.at;
        loop {
            self.cursor.take_while(char::is_whitespace);
            if !self.cursor.eat("#") && !self.cursor.eat("//") {
                return self.cursor.since(start).contains('\n');
            }
            self.cursor.take_through("\n");
        }
    }

    fn token(&mut self) -> Result<Kind<'a>, Diagnostic> {
        let (start, rest) = (self.cursor.at, self.cursor.rest());
        let Some(first) = self.cursor.peek() else {
            return Ok(Kind::End);
        };
        let is_digit = |it: char| it.is_ascii_digit();
        if rest.strip_prefix('.').unwrap_or(rest).starts_with(is_digit) {
            return Ok(self.number());
        }
        if starts_name(first) {
            return Ok(self.word());
        }
        if let Some((_, sign)) = SIGNS.iter().find(|(written, _)| self.cursor.eat(written)) {
            return Ok(Kind::Sign(sign));
        }
        if SUPERSCRIPTS.contains(first) {
            return self.superscript();
        }
        self.cursor.next();
        match first {
            '`' => self.quoted_name(start),
            _ if SINGLE_SIGNS.contains(first) => Ok(Kind::Sign(self.cursor.since(start))),
            _ => Err(self.stranger(first, start)),
        }
    }

    fn number(&mut self) -> Kind<'a> {
        let (start, is_digit) = (self.cursor.at, |it: char| it.is_ascii_digit());
        self.cursor.take_while(is_digit);
        self.cursor.eat(".");
        self.cursor.take_while(is_digit);
        let mantissa_end = self.cursor.at;
        let has_exponent = (self.cursor.eat("e") || self.cursor.eat("E")) && {
            // A pasted minus too, or `1e−3` would be `1 e - 3` without a word.
            _ = ["+", "-", "−"].iter().any(|sign| self.cursor.eat(sign));
            !self.cursor.take_while(is_digit).is_empty()
        };
        if !has_exponent {
            self.cursor.at = mantissa_end;
        }
        let digits = self.cursor.since(start).replace('−', "-");
        Kind::Number(digits.parse().expect("these are the forms of a double"))
    }

    fn word(&mut self) -> Kind<'a> {
        let start = self.cursor.at;
        let (mut text, mut spelling) = (self.cursor.take_while(continues_name), Spelling::Plain);
        let member = self.cursor.rest().strip_prefix('.');
        if MODULES.contains(&text) && member.is_some_and(|it| it.starts_with(starts_name)) {
            self.cursor.next();
            (text, spelling) = (self.cursor.take_while(continues_name), Spelling::Qualified);
        } else if RESERVED.contains(&text) {
            return Kind::Sign(text);
        }
        Kind::Name(Name {
            text,
            span: self.span(start),
            spelling,
        })
    }

    fn quoted_name(&mut self, start: usize) -> Result<Kind<'a>, Diagnostic> {
        let text = self.cursor.take_while(|it| it != '`' && it != '\n');
        let message = match self.cursor.eat("`") {
            false => "this name has no closing backtick",
            true if text.is_empty() => "there is no name between these backticks",
            true => {
                return Ok(Kind::Name(Name {
                    text,
                    span: self.span(start),
                    spelling: Spelling::Plain,
                }));
            }
        };
        Err(Diagnostic::error(message).at(self.span(start)))
    }

    /// The number of a `²` or a `³`.
    fn superscript(&mut self) -> Result<Kind<'a>, Diagnostic> {
        let start = self.cursor.at;
        let raised = self.cursor.take_while(|it| SUPERSCRIPTS.contains(it));
        let lower = |raised| {
            let mut pairs = SUPERSCRIPTS.chars().zip("0123456789-".chars());
            pairs.find_map(|(upper, lower)| (upper == raised).then_some(lower))
        };
        match raised {
            "²" => Ok(Kind::Number(2.0)),
            "³" => Ok(Kind::Number(3.0)),
            _ => {
                let code =
                    String::from_iter(['^'].into_iter().chain(raised.chars().flat_map(lower)));
                let error = Diagnostic::error("only `²` and `³` are read as powers");
                Err(super::refusals::rewrite(
                    error.at(self.span(start)),
                    self.span(start),
                    &code,
                ))
            }
        }
    }

    fn stranger(&self, character: char, start: usize) -> Diagnostic {
        let hint = match character {
            '\'' | '"' => Some("there is no text; a name with spaces goes in backticks"),
            '{' | '}' | '\\' => Some("LaTeX is not read: write `(a) / (b)`, `x^(n)` and `sqrt(x)`"),
            '.' => Some("only `np.`, `numpy.`, `math.` and `Math.` may stand before a name"),
            '√' => Some("write `sqrt(x)`"),
            '°' => Some("angles are in radians: write `radians(30)`"),
            '$' => Some("a cell is a variable: write `A1` for `$A$1`"),
            '¼'..='¾' | '⅐'..='⅞' => Some("write a fraction as `(1/2)`"),
            '∞' => Some("write `inf`"),
            _ => None,
        };
        let error = Diagnostic::error(format!("`{character}` has no meaning here"));
        error.at(self.span(start)).with_optional_hint(hint)
    }
}

//! The tokens, and how they are spelt.

use exprc_runtime::source::Span;

use super::ast::{Binary, Name};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Text(Name),
    Name(Name),
    /// `#name`, `#<name>` or `#12`, with the name of its root variable.
    Hash(Name),
    Operator(Binary),
    /// `+=` and its like.
    Compound(Binary),
    Keyword(&'static str),
    /// Any other punctuation.
    Symbol(&'static str),
    /// Something that the lexer has reported.
    Invalid,
    End,
}

pub(super) type Spanned = (Token, Span);

const KEYWORDS: [&str; 16] = [
    "if", "else", "loop", "while", "for", "return", "break", "continue", "include", "as", "set",
    "function", "class", "true", "false", "this",
];

const OPERATORS: [(&str, Binary); 20] = [
    ("**", Binary::Power),
    ("||", Binary::Or),
    ("^^", Binary::Xor),
    ("&&", Binary::And),
    ("==", Binary::Equal),
    ("!=", Binary::NotEqual),
    ("<<", Binary::ShiftLeft),
    (">>", Binary::ShiftRight),
    ("<=", Binary::LessOrEqual),
    (">=", Binary::GreaterOrEqual),
    ("<", Binary::Less),
    (">", Binary::Greater),
    ("|", Binary::BitOr),
    ("^", Binary::BitXor),
    ("&", Binary::BitAnd),
    ("+", Binary::Add),
    ("-", Binary::Subtract),
    ("*", Binary::Multiply),
    ("/", Binary::Divide),
    ("%", Binary::Remainder),
];

/// The operators that have a compound assignment.
const COMPOUND: [&str; 11] = ["**", "<<", ">>", "|", "^", "&", "+", "-", "*", "/", "%"];

const SYMBOLS: [&str; 15] = [
    "++", "--", "::", "(", ")", "{", "}", ",", ";", ".", "?", ":", "=", "!", "~",
];

/// The host's names for operators, under `--compat`.
const NAMED_OPERATORS: [(&str, &str); 12] = [
    ("AND", "&&"),
    ("OR", "||"),
    ("XOR", "^^"),
    ("NOT", "!"),
    ("DIV", "/"),
    ("MOD", "%"),
    ("EQ", "=="),
    ("NE", "!="),
    ("LT", "<"),
    ("LE", "<="),
    ("GT", ">"),
    ("GE", ">="),
];

impl Token {
    /// The longest operator or punctuation at the start of `text`, and its size.
    pub fn punctuation(text: &str) -> Option<(Self, usize)> {
        let symbol = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
        let operator = OPERATORS.iter().find(|(sign, _)| text.starts_with(sign));
        match (symbol, operator) {
            (Some(symbol), None) => Some((Self::Symbol(symbol), symbol.len())),
            (Some(symbol), Some((sign, _))) if symbol.len() > sign.len() => {
                Some((Self::Symbol(symbol), symbol.len()))
            }
            (_, Some(&(sign, operator))) => {
                match COMPOUND.contains(&sign) && text[sign.len()..].starts_with('=') {
                    true => Some((Self::Compound(operator), sign.len() + 1)),
                    false => Some((Self::Operator(operator), sign.len())),
                }
            }
            (None, None) => None,
        }
    }

    pub fn keyword(word: &str) -> Option<Self> {
        let keyword = KEYWORDS.iter().find(|keyword| **keyword == word)?;
        Some(Self::Keyword(keyword))
    }

    /// The operator that `word` names under `--compat`.
    pub fn named_operator(word: &str) -> Option<Self> {
        let mut named = NAMED_OPERATORS.iter();
        let (_, sign) = named.find(|(name, _)| name.eq_ignore_ascii_case(word))?;
        Self::punctuation(sign).map(|(token, _)| token)
    }

    /// Whether this is the keyword or punctuation `text`.
    pub fn is(&self, text: &str) -> bool {
        matches!(self, Self::Keyword(own) | Self::Symbol(own) if *own == text)
    }
}

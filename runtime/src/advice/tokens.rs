//! A rough reading of source text, which fits all the languages and refuses nothing.

use std::ops::Range;

use crate::source::{FileId, Span};

/// The symbols of several characters, in ours and in other languages. Longest first.
const SYMBOLS: [&str; 36] = [
    "===", "!==", "<=>", "...", "..=", "|//", "**", "//", "==", "!=", "<=", ">=", "&&", "||", "^^",
    "->", "=>", "++", "--", "+=", "-=", "*=", "/=", "%=", "^=", "..", "<<", ">>", "<>", "|>", "|:",
    "|?", "|/", "::", ":=", "/*",
];

/// Words that are no operand, in ours or in other languages.
const KEYWORDS: [&str; 16] = [
    "if", "then", "elif", "else", "while", "for", "in", "of", "return", "let", "set", "and", "or",
    "not", "mod", "lambda",
];

/// What no expression reaches across.
const SEPARATORS: [&str; 22] = [
    "", "#", "/*", ",", ";", ":", "=", "+=", "-=", "*=", "/=", "%=", "^=", "=>", "if", "then",
    "elif", "else", "while", "for", "in", "return",
];

/// The tokens of a file, known by their positions. A position outside them holds an empty word.
pub struct Tokens<'a> {
    text: &'a str,
    file: FileId,
    bytes: Vec<Range<usize>>,
    /// For each bracket, the one that matches it.
    partners: Vec<Option<usize>>,
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn length_while(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|it| !wanted(it)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + length_while(&text[from..], |it| it.is_ascii_digit());
    let digits_after = |end: usize, marks: &[&str]| {
        let mut starts = marks.iter().filter(|mark| text[end..].starts_with(**mark));
        let start = starts.next().map_or(end, |mark| end + mark.len());
        if digits(start) > start {
            digits(start)
        } else {
            end
        }
    };
    let mantissa = digits_after(digits(0), &["."]);
    digits_after(mantissa, &["e+", "e-", "e", "E+", "E-", "E"])
}

/// A quote that nothing closes on its line stands alone, so that a misreading ends with the line.
fn string_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        match character {
            '\n' => break,
            _ if character == quote && !is_escaped => return at + 1,
            _ => is_escaped = character == '\\' && !is_escaped,
        }
    }
    1
}

fn token_length(text: &str, first: char, follows_operand: bool) -> usize {
    match first {
        '0'..='9' => number_length(text),
        '.' if !follows_operand && number_length(text) > 0 => number_length(text),
        '\'' | '"' | '`' => string_length(text, first),
        _ if is_name_part(first) => length_while(text, is_name_part),
        _ => (SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)))
            .map_or(first.len_utf8(), |symbol| symbol.len()),
    }
}

impl<'a> Tokens<'a> {
    /// Reads a file in which `comment` starts a comment of one line.
    pub fn new(text: &'a str, file: FileId, comment: &str) -> Self {
        let (mut bytes, mut partners, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut at = 0;
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            if first.is_whitespace() {
                at += first.len_utf8();
                continue;
            }
            if rest.starts_with(comment) {
                at += length_while(rest, |it| it != '\n');
                continue;
            }
            let follows_operand =
                text[..at].ends_with(|it| is_name_part(it) || ")]'\"".contains(it));
            let end = at + token_length(rest, first, follows_operand);
            let here = bytes.len();
            bytes.push(at..end);
            partners.push(None);
            if "([{".contains(first) {
                open.push(here);
            } else if ")]}".contains(first)
                && let Some(opening) = open.pop()
            {
                (partners[opening], partners[here]) = (Some(here), Some(opening));
            }
            at = end;
        }
        Self {
            text,
            file,
            bytes,
            partners,
        }
    }

    /// The whole text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The positions of all the tokens.
    pub fn all(&self) -> Range<usize> {
        0..self.bytes.len()
    }

    /// The tokens that `span` touches.
    pub fn within(&self, span: Span) -> Range<usize> {
        let Range { start, end } = span.range();
        let first = self.bytes.partition_point(|it| it.end <= start);
        first..self.bytes.partition_point(|it| it.start < end).max(first)
    }

    /// The place of some tokens. That of none is after the token before them.
    pub fn span(&self, tokens: Range<usize>) -> Span {
        let before_end = &self.bytes[..tokens.end.min(self.bytes.len())];
        let end = before_end.last().map_or(0, |last| last.end);
        let start = before_end
            .get(tokens.start)
            .map_or(end, |first| first.start);
        Span::new(self.file, start..end)
    }

    /// The text of some tokens, with what stands between them.
    pub fn code(&self, tokens: Range<usize>) -> &'a str {
        &self.text[self.span(tokens).range()]
    }

    /// The text of one token.
    pub fn word(&self, at: usize) -> &'a str {
        self.bytes.get(at).map_or("", |it| &self.text[it.clone()])
    }

    /// The text of the token before.
    pub fn before(&self, at: usize) -> &'a str {
        self.word(at.wrapping_sub(1))
    }

    /// The space and comments before a token.
    pub fn gap(&self, at: usize) -> &'a str {
        let start = self.span(at..at).end as usize;
        &self.text[start..self.bytes.get(at).map_or(self.text.len(), |it| it.start)]
    }

    /// Whether a token is the first of its line.
    pub fn starts_line(&self, at: usize) -> bool {
        at == 0 || self.gap(at).contains('\n')
    }

    /// The bracket that matches the one at `at`.
    pub fn partner(&self, at: usize) -> Option<usize> {
        *self.partners.get(at)?
    }

    /// Whether a token is a name and no keyword.
    pub fn is_name(&self, at: usize) -> bool {
        let word = self.word(at);
        let is_keyword = KEYWORDS.contains(&word) && self.before(at) != ".";
        word.starts_with(is_name_part) && !self.is_number(at) && !is_keyword
    }

    /// Whether a token is a number.
    pub fn is_number(&self, at: usize) -> bool {
        let digits = self.word(at).trim_start_matches('.');
        digits.starts_with(|it: char| it.is_ascii_digit())
    }

    /// Whether a token is a string.
    pub fn is_string(&self, at: usize) -> bool {
        self.word(at).len() > 1 && self.word(at).starts_with(['\'', '"', '`'])
    }

    fn is_atom(&self, at: usize) -> bool {
        self.is_name(at) || self.is_number(at) || self.is_string(at)
    }

    /// Whether the token before `at` ends an operand.
    pub fn follows_operand(&self, at: usize) -> bool {
        self.is_atom(at.wrapping_sub(1)) || matches!(self.before(at), ")" | "]")
    }

    /// The positions in `tokens` that no bracket among them encloses.
    pub fn outermost(&self, tokens: Range<usize>) -> impl Iterator<Item = usize> {
        let next = |&at: &usize| Some(self.partner(at).unwrap_or(at).max(at) + 1);
        std::iter::successors(Some(tokens.start), next).take_while(move |&at| at < tokens.end)
    }

    /// The first outermost `word` among `tokens`.
    pub fn find(&self, tokens: Range<usize>, word: &str) -> Option<usize> {
        self.outermost(tokens).find(|&at| self.word(at) == word)
    }

    /// The last outermost `word` among `tokens`.
    pub fn find_last(&self, tokens: Range<usize>, word: &str) -> Option<usize> {
        let found = self.outermost(tokens).filter(|&at| self.word(at) == word);
        found.last()
    }

    /// The parts between each outermost `separator`.
    pub fn split(&self, tokens: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let (mut parts, mut start) = (Vec::new(), tokens.start);
        while start < tokens.end {
            let end = (self.find(start..tokens.end, separator)).unwrap_or(tokens.end);
            parts.push(start..end);
            start = end + 1;
        }
        parts
    }

    /// The items, between commas, in the bracket that opens at `open`.
    pub fn items(&self, open: usize) -> Option<Vec<Range<usize>>> {
        let close = self.partner(open).filter(|&close| close > open)?;
        Some(self.split(open + 1..close, ","))
    }

    /// The operand that starts at `start`, with its signs, calls and members.
    pub fn operand_from(&self, start: usize) -> Option<Range<usize>> {
        let mut at = (start..).find(|&at| !matches!(self.word(at), "-" | "+" | "!" | "~"))?;
        at = match self.word(at) {
            "(" | "[" => self.partner(at)?,
            _ => self.is_atom(at).then_some(at)?,
        };
        loop {
            at = match self.word(at + 1) {
                "(" | "[" if !self.starts_line(at + 1) => self.partner(at + 1)?,
                "." | "->" if self.is_atom(at + 2) => at + 2,
                _ => return Some(start..at + 1),
            };
        }
    }

    /// The operand that ends before `end`, with its calls and members.
    pub fn operand_before(&self, end: usize) -> Option<Range<usize>> {
        let mut at = end;
        loop {
            at = self.follows_operand(at).then(|| at - 1)?;
            let is_bracketed = !self.is_atom(at);
            if is_bracketed {
                at = self.partner(at)?;
            }
            if matches!(self.before(at), "." | "->") {
                at -= 1;
            } else if !is_bracketed || !self.is_suffix(at) {
                return Some(at..end);
            }
        }
    }

    /// Whether the bracket at `open` calls or indexes what stands before it.
    pub fn is_suffix(&self, open: usize) -> bool {
        let opened = self.partner(open.wrapping_sub(1));
        let follows_header = self.before(open) == ")"
            && opened.is_some_and(|it| matches!(self.before(it), "if" | "while" | "for"));
        self.follows_operand(open) && !self.starts_line(open) && !follows_header
    }

    /// Whether a statement ends, without its `;`, at the line break before `at`.
    fn is_line_break(&self, at: usize) -> bool {
        self.starts_line(at) && self.follows_operand(at) && self.word(at).starts_with(is_name_part)
    }

    /// The expression that starts at `start`. It takes in a whole `c ? a : b`.
    pub fn expression_from(&self, start: usize) -> Range<usize> {
        let mut open_conditionals = 0;
        let ends = |&at: &usize| {
            match self.word(at) {
                "?" => open_conditionals += 1,
                ":" if open_conditionals > 0 => open_conditionals -= 1,
                ")" | "]" | "}" => return true,
                "{" if self.follows_operand(at) => return true,
                word => return SEPARATORS.contains(&word) || at > start && self.is_line_break(at),
            }
            false
        };
        start
            ..self
                .outermost(start..usize::MAX)
                .find(ends)
                .unwrap_or(start)
    }

    /// The expression that ends before `end`.
    pub fn expression_before(&self, end: usize) -> Range<usize> {
        let mut at = end;
        loop {
            let word = self.before(at);
            let is_edge = SEPARATORS.contains(&word) || matches!(word, "(" | "[" | "{" | "}" | "?");
            let follows_header = word == ")" && self.word(at).starts_with(is_name_part);
            if is_edge || at < end && (self.is_line_break(at) || follows_header) {
                return at..end;
            }
            at = self.partner(at - 1).unwrap_or(at - 1);
        }
    }

    /// Whether no operator stands next to some tokens.
    pub fn stands_alone(&self, tokens: Range<usize>) -> bool {
        self.expression_before(tokens.start).is_empty()
            && self.expression_from(tokens.end).is_empty()
    }

    /// Some tokens without the parentheses around them all.
    pub fn unbracketed(&self, mut tokens: Range<usize>) -> Range<usize> {
        while self.word(tokens.start) == "("
            && self.partner(tokens.start).map(|close| close + 1) == Some(tokens.end)
        {
            tokens = tokens.start + 1..tokens.end - 1;
        }
        tokens
    }

    /// The text of an expression, in parentheses unless it is one operand without a sign.
    pub fn as_operand(&self, tokens: Range<usize>) -> String {
        match self.operand_before(tokens.end) == Some(tokens.clone()) {
            true => self.code(tokens).to_owned(),
            false => format!("({})", self.code(tokens)),
        }
    }
}

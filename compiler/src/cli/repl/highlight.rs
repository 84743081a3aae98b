//! Colours an entry as it is typed. Half-written text must look sensible, so this only scans for
//! comments, strings, numbers and words, and is no lexer.

use exprc::{Builtin, Language};

use crate::quotes::string_length;

const COMMENT: &str = "90";
const STRING: &str = "32";
const NUMBER: &str = "33";
const KEYWORD: &str = "35";
const LIBRARY: &str = "36";

pub fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

pub fn paint(mut rest: &str, language: Language, library: &[Builtin]) -> String {
    let mut painted = String::new();
    while let Some(first) = rest.chars().next() {
        let comment = (language.conventions().comments)
            .iter()
            .find(|[open, _]| rest.starts_with(open));
        let (length, colour) = match (comment, first) {
            (Some([_, close]), _) => (rest.find(close).map(|at| at + close.len()), Some(COMMENT)),
            (_, '"' | '\'') => (string_length(rest, first), Some(STRING)),
            (_, '0'..='9') => (rest.find(|it| !is_name_part(it) && it != '.'), Some(NUMBER)),
            _ if is_name_part(first) => {
                let word = rest.split(|it| !is_name_part(it)).next().unwrap_or(rest);
                (Some(word.len()), word_colour(word, language, library))
            }
            _ => (Some(first.len_utf8()), None),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        match colour {
            Some(colour) => painted.extend(["\x1b[", colour, "m", token, "\x1b[0m"]),
            None => painted.push_str(token),
        }
        rest = after;
    }
    painted
}

fn word_colour(word: &str, language: Language, library: &[Builtin]) -> Option<&'static str> {
    match language.conventions().keywords.contains(&word) {
        true => Some(KEYWORD),
        false => library
            .iter()
            .any(|builtin| builtin.name == word)
            .then_some(LIBRARY),
    }
}

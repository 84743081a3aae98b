//! Decides whether what has been typed so far is a whole entry.

use exprc::{Engine, Language};

pub fn is_complete(engine: &Engine, language: Language, text: &str) -> bool {
    if text.trim().is_empty() {
        return true;
    }
    if let Some(command) = text.trim_start().strip_prefix(':') {
        return match command.split_once(char::is_whitespace) {
            Some(("time" | "ir" | "asm", entry)) if !entry.trim_start().starts_with(':') => {
                is_complete(engine, language, entry)
            }
            _ => true,
        };
    }
    engine.is_whole_entry(language, text)
}

/// Whether there are only blank lines and comments of one line.
pub fn is_blank(language: Language, text: &str) -> bool {
    let is_comment = |line: &str| {
        let mut comments = language.conventions().comments.iter();
        let found = comments.find(|[open, _]| line.starts_with(open));
        found.is_some_and(|[_, close]| *close == "\n")
    };
    (text.lines().map(str::trim)).all(|line| line.is_empty() || is_comment(line))
}

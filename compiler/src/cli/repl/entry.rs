//! Decides whether what has been typed so far is a whole entry.

use exprc::{Engine, Language, Source};

/// The keys of ExprML that need a second key beside them.
const PAIRED_KEYS: [&str; 6] = ["where", "get", "from", "for(", "do", "if"];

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
    let checked = engine.check(&Source::entry(language, text));
    let is_unfinished = checked.as_ref().is_err_and(|error| error.is_unfinished());
    if language != Language::Exprml {
        return !is_unfinished;
    }
    // Nothing closes a block of YAML, so a blank line has to, unless the last line plainly does.
    let last = text.rsplit('\n').next().unwrap_or_default();
    let opens_block = |line: &str| line.trim_end().ends_with([':', '|', '>']);
    let is_in_block = text.lines().any(opens_block) && last.starts_with([' ', '\t', '-']);
    let lacks_key = checked.is_err()
        && PAIRED_KEYS
            .iter()
            .any(|key| text.trim_start().starts_with(key));
    last.trim().is_empty() || !(is_unfinished || is_in_block || opens_block(last) || lacks_key)
}

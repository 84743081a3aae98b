//! What is typed at a prompt, and what a host calls.

use crate::lang::Checked;

/// The keys that need a second key beside them.
const PAIRED_KEYS: [&str; 6] = ["where", "get", "from", "for(", "do", "if"];

/// Nothing closes a block of YAML, so a blank line has to, unless the last line plainly does.
pub(super) fn is_whole(text: &str, checked: Checked) -> bool {
    let last = text.rsplit('\n').next().unwrap_or_default();
    let opens_block = |line: &str| line.trim_end().ends_with([':', '|', '>']);
    let is_in_block = text.lines().any(opens_block) && last.starts_with([' ', '\t', '-']);
    let starts = |key: &&str| text.trim_start().starts_with(key);
    let lacks_key = checked != Checked::Valid && PAIRED_KEYS.iter().any(starts);
    let goes_on = checked == Checked::Unfinished || is_in_block || opens_block(last) || lacks_key;
    last.trim().is_empty() || !goes_on
}

pub(super) fn named_call(function: &str, arguments: &[(&str, String)]) -> String {
    let marked = |name: &str| format!("${}", name.trim_start_matches('$'));
    let pair = |(key, global): &(&str, String)| format!("{}: {}", marked(key), marked(global));
    let pairs: Vec<_> = arguments.iter().map(pair).collect();
    format!("{}: {{{}}}", marked(function), pairs.join(", "))
}

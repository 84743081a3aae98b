//! The comment that opens a script, which an executable shows as its help.

use super::Conventions;

/// The first comment of `text`, without its markers, if nothing comes before it. Comments of one
/// line that follow each other are one.
pub(super) fn opening_comment(text: &str, conventions: &Conventions) -> String {
    let text = text.trim_start();
    // A YAML file may begin with the start of its document.
    let text = text.strip_prefix("---\n").unwrap_or(text).trim_start();
    let mut comments = conventions.comments.iter();
    let lines: Vec<_> = match comments.find(|[opener, _]| text.starts_with(opener)) {
        None => Vec::new(),
        Some(&[opener, "\n"]) => {
            let lines = text.lines().map(str::trim_start);
            let lines = lines.take_while(|line| line.starts_with(opener));
            let is_marker = |character| opener.contains(character);
            lines.map(|it| it.trim_start_matches(is_marker)).collect()
        }
        Some(&[opener, closer]) => {
            let body = text[opener.len()..].split(closer).next();
            let lines = body.unwrap_or_default().lines();
            // The column of stars that such a comment often has is no part of it.
            lines
                .map(|line| line.trim_start().strip_prefix('*').unwrap_or(line))
                .collect()
        }
    };
    let indent = |line: &&str| line.bytes().position(|byte| !b" \t".contains(&byte));
    let margin = lines.iter().filter_map(indent).min().unwrap_or(0);
    let lines = lines.iter().map(|it| it.get(margin..).unwrap_or_default());
    let comment = lines.map(str::trim_end).collect::<Vec<_>>().join("\n");
    comment.trim_matches('\n').to_owned()
}

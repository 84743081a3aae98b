//! The small grammars inside strings and keys: `$name`, `$f($a, $b)` and `for($i, $x)`.

const SPACE: [char; 5] = [' ', '\t', '\r', '\n', '\u{c}'];

pub(super) fn is_identifier(text: &str) -> bool {
    text.strip_prefix('$').is_some_and(|name| {
        name.starts_with(|first: char| !first.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    })
}

/// The text between the backticks of a string literal.
pub(super) fn string_literal(text: &str) -> Option<&str> {
    text.strip_prefix('`')?.strip_suffix('`')
}

/// Identifiers with commas between them.
fn identifiers(text: &str) -> Option<Vec<&str>> {
    let names = text.split(',').map(|name| name.trim_matches(SPACE));
    names
        .map(|name| is_identifier(name).then_some(name))
        .collect()
}

/// The name and the parameters that a key of `where` declares.
pub(super) fn definition(key: &str) -> Option<(&str, Vec<&str>)> {
    let (name, rest) = key.split_once('(').unwrap_or((key, ")"));
    let params = match rest.strip_suffix(')')?.trim_matches(SPACE) {
        "" => Vec::new(),
        list => identifiers(list.strip_suffix(',').unwrap_or(list))?,
    };
    is_identifier(name).then_some((name, params))
}

/// The names of a loop's position and element.
pub(super) fn loop_variables(key: &str) -> Option<[&str; 2]> {
    let names = identifiers(key.strip_prefix("for(")?.strip_suffix(')')?)?;
    names.try_into().ok()
}

//! What ExprML has for plain YAML data, and for the operators of other languages.

use exprc_runtime::advice::Advice;
use exprc_runtime::diagnostic::nearest;
use exprc_runtime::source::Span;

use super::keys;

/// Each operator, with the names that it has elsewhere.
const FOREIGN_OPERATORS: [(&str, &str); 16] = [
    ("add", "+ plus sum"),
    ("sub", "- minus subtract"),
    ("mul", "* times multiply product"),
    ("div", "/ divide"),
    ("eq", "= == === equal equals"),
    ("neq", "!= !== <> ne"),
    ("lt", "< less"),
    ("lte", "<= le"),
    ("gt", "> greater"),
    ("gte", ">= ge"),
    ("and", "&& all"),
    ("or", "|| any"),
    ("len", "length size count"),
    ("cat", "concat concatenate"),
    ("flat", "flatten"),
    ("abort", "error raise throw"),
];

/// For the key at `span`, which is none of the `known` forms and operators.
pub(super) fn unknown_key<'a>(
    key: &str,
    span: Span,
    known: impl Iterator<Item = &'a str>,
) -> Advice {
    let lower = key.to_lowercase();
    let has_name = |row: &&(&str, &str)| row.1.split(' ').any(|name| name == lower);
    let foreign = FOREIGN_OPERATORS.iter().find(has_name).map(|row| row.0);
    Advice::words(match (key, foreign.or_else(|| nearest(key, known))) {
        ("where", _) => "`where` needs `eval` beside it",
        ("from", _) => "`from` needs `get` beside it",
        ("if" | "then" | "else" | "switch", _) => {
            "`cases` chooses: its items have `when` and `then`, or `otherwise`"
        }
        ("let" | "var", _) => "names are defined in a `where`, beside `eval`",
        ("map" | "filter" | "for", _) => {
            "a loop has the keys `for($i, $x)` and `do`, and may have `if`"
        }
        _ if key.starts_with("for(") => "a loop needs `do`",
        (_, Some(name)) => return Advice::spelling(span, name),
        _ => "data goes under `json`, and an object of expressions under `obj`",
    })
}

fn rewrite(span: Span, code: String, reason: &str) -> Advice {
    Advice {
        hint: format!("{reason}, write `{code}`"),
        edit: Some((span, code)),
    }
}

/// For a string that is no expression. `is_visible` tells whether a `$name` is defined there.
pub(super) fn bare_string(text: &str, span: Span, is_visible: impl Fn(&str) -> bool) -> Advice {
    let name = format!("${text}");
    // The span of a string of several lines has only the first.
    let is_whole = !text.contains('\n') && span.range().len() >= text.len();
    if keys::is_identifier(&name) && is_visible(&name) {
        rewrite(span, name, "for the variable")
    } else if text.starts_with('`') && text.ends_with("`\n") {
        Advice::words("a `|` block ends in a newline; use `|-`")
    } else if text.contains('$') && text.contains(['+', '-', '*', '/', '<', '>', '=']) {
        Advice::words("there are no infix operators: each is a key, such as `add` or `lt`")
    } else if is_whole && !text.contains(['`', '\\']) {
        rewrite(span, literal(text), "for text")
    } else {
        Advice::words("text stands between backticks, inside YAML's quotes")
    }
}

fn literal(text: &str) -> String {
    format!("\"`{}`\"", text.replace('"', "\\\""))
}

/// For a string literal that lacks YAML's quotes. It starts `rest`, which starts at `span`.
pub(super) fn unquoted_literal(rest: &str, span: Span) -> Advice {
    let text = rest[1..].split_once('`').map(|(text, _)| text);
    match text.filter(|text| !text.contains(['\n', '\\'])) {
        Some(text) => {
            let end = span.start + (text.len() + "``".len()) as u32;
            rewrite(Span { end, ..span }, literal(text), "to quote the literal")
        }
        None => Advice::words("put the literal, with its backticks, in YAML's quotes"),
    }
}

/// For a sequence, or an empty mapping, in the place of an expression. `source` is the file's text.
pub(super) fn bare_collection(span: Span, source: &str, is_sequence: bool) -> Advice {
    let (key, ends) = match is_sequence {
        true => ("arr", ['[', ']']),
        false => ("obj", ['{', '}']),
    };
    let written = source.get(span.range()).unwrap_or_default();
    let [opened, closed] = ends.map(|end| written.matches(end).count());
    match written.starts_with(ends[0]) && written.ends_with(ends[1]) && opened == closed {
        true => rewrite(span, format!("{{{key}: {written}}}"), "for a collection"),
        false => Advice::words(format!(
            "put it under the key `{key}`, or `json` if it is plain data"
        )),
    }
}

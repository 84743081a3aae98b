//! Diagnostics and lints as `check --json` prints them.

use exprc::{Diagnostic, Edit, Fix, Label, Lint, Place};
use serde_json::{Value as Json, json};

pub fn diagnostic(found: &Diagnostic) -> Json {
    let label = |label: &Label| located(&label.place, "text", &label.text);
    let edit = |edit: &Edit| located(&edit.place, "replacement", &edit.replacement);
    let fix = |fix: &Fix| json!({ "edits": Json::from_iter(fix.edits.iter().map(edit)) });
    json!({
        "severity": if found.is_warning() { "warning" } else { "error" },
        "name": found.name(),
        "message": found.message(),
        "labels": Json::from_iter(found.labels().iter().map(label)),
        "hint": found.hint(),
        "fixes": Json::from_iter(found.fixes().iter().map(fix)),
    })
}

/// A place, with one more key.
fn located(place: &Place, key: &str, text: &str) -> Json {
    json!({
        "file": place.file,
        "line": place.line,
        "column": place.column,
        "end_line": place.end_line,
        "end_column": place.end_column,
        key: text,
    })
}

pub fn lint(lint: &Lint) -> Json {
    json!({ "name": lint.name, "explanation": lint.explanation, "examples": lint.examples })
}

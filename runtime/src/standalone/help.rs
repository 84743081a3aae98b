//! What an executable prints for `--help`.

use super::options::usage_of;
use crate::diagnostic::printable;
use crate::image::Image;
use crate::input::{Fallback, Input};

/// A longer option is not aligned with the others.
const MAX_WIDTH: usize = 32;

pub(super) fn text(image: &Image, program: &str) -> String {
    let mut lines: Vec<_> = image.about.lines().map(str::to_owned).collect();
    lines.extend((!lines.is_empty()).then(String::new));
    let mut usage = format!("Usage: {program} [OPTIONS]");
    match &image.stream {
        Some(stream) => {
            let keys = stream.keys.iter().filter(|key| !key.hides_library);
            let keys: Vec<_> = keys
                .map(|key| stream.dialect.bare_name(&key.name))
                .collect();
            lines.extend([usage + " < RECORDS", String::new()]);
            lines.push("Reads JSON objects, and prints a line of JSON for each.".into());
            lines.extend(
                (!keys.is_empty()).then(|| format!("Keys that it reads: {}", keys.join(", "))),
            );
        }
        None => {
            let inputs = image.inputs.iter();
            for input in inputs.filter(|input| input.fallback == Fallback::Required) {
                usage += &format!(" {}", usage_of(image, input));
            }
            lines.push(usage);
        }
    }
    lines.extend([String::new(), "Options:".into()]);
    let rows = rows(image);
    let widths = rows.iter().map(|(option, _)| option.chars().count());
    let width = widths.max().unwrap_or(0).min(MAX_WIDTH);
    let line = |(option, meaning): &(String, String)| format!("  {option:width$}  {meaning}");
    lines.extend(rows.iter().map(line));
    let printed = |line: &String| printable(line.trim_end()) + "\n";
    lines.iter().map(printed).collect()
}

/// Each option, and its meaning.
fn rows(image: &Image) -> Vec<(String, String)> {
    let row = |input| (usage_of(image, input), meaning(image, input));
    let mut own = Vec::new();
    if !image.inputs.is_empty() {
        own.push(("--set NAME=VALUE", "Set an input by its name"));
        own.push(("--input FILE", "Set an input for each key of a JSON object"));
    }
    if image.stream.as_ref().is_some_and(|it| !it.keeps_going) {
        own.push(("--keep-going", "Warn of a bad record, and go on"));
    }
    own.push(("-h, --help", "Print this help"));
    let own = own.into_iter().map(|(a, b)| (a.to_owned(), b.to_owned()));
    image.inputs.iter().map(row).chain(own).collect()
}

fn meaning(image: &Image, input: &Input) -> String {
    let note = match input.fallback {
        Fallback::Required if image.stream.is_some() => "[required, here or in each record]".into(),
        Fallback::Required => "[required]".into(),
        Fallback::Program if input.default.is_empty() => "[optional]".into(),
        _ => format!("[default: {}]", input.shown_default()),
    };
    format!("{} {note}", input.about).trim_start().to_owned()
}

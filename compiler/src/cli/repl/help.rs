//! `:help NAME`

use exprc::{Builtin, Language, Origin};
use exprc_runtime::diagnostic::nearest;

/// Describes each function or member that has the name, and lists the members of such a type.
pub fn describe(language: Language, name: &str) -> Result<String, String> {
    let name = name.trim_start_matches('.').trim_end_matches(['(', ')']);
    let library = language.library();
    let named = library
        .iter()
        .filter(|it| it.name == name || member(it) == name || has_alias(it, name));
    let mut paragraphs: Vec<_> = named.map(|builtin| paragraph(language, builtin)).collect();
    let is_of_type = |it: &&Builtin| {
        it.name
            .split_once('.')
            .is_some_and(|(owner, _)| owner == name)
    };
    let members: Vec<_> = library.iter().filter(is_of_type).map(member).collect();
    if !members.is_empty() {
        paragraphs.push(format!("Members of {name}: {}", members.join(", ")));
    }
    if paragraphs.is_empty() {
        let guess = nearest(name, library.iter().flat_map(|it| [it.name, member(it)]));
        let guess = guess
            .map(|guess| format!("; did you mean `{guess}`?"))
            .unwrap_or_default();
        return Err(format!("the library of {language} has no `{name}`{guess}"));
    }
    Ok(paragraphs.join("\n"))
}

/// A description ends with the other names, as in "Also `fabs`."
fn has_alias(builtin: &Builtin, name: &str) -> bool {
    let aliases = builtin.description.split_once(". Also `");
    aliases.is_some_and(|(_, aliases)| aliases.split('`').step_by(2).any(|it| it == name))
}

/// A built-in's name without its type.
pub fn member(builtin: &Builtin) -> &'static str {
    builtin
        .name
        .split_once('.')
        .map_or(builtin.name, |(_, member)| member)
}

fn paragraph(language: Language, builtin: &Builtin) -> String {
    let origin = match (builtin.origin, language.conventions().publisher) {
        (Origin::Own, _) => "  (exprc's own)".into(),
        (Origin::Legacy, _) => "  (pre-V4)".into(),
        (_, Some(publisher)) => format!("  ({publisher}'s)"),
        _ => String::new(),
    };
    format!("{}{origin}\n    {}", builtin.usage, builtin.description)
}

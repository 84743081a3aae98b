//! What Tab offers.

use exprc::{Builtin, Language};

use super::commands::COMMANDS;
use super::help::member;
use super::highlight::is_name_part;

/// The names that an entry can use.
pub struct Vocabulary {
    pub language: Language,
    pub library: Vec<Builtin>,
    /// The session's own.
    pub defined: Vec<String>,
}

impl Vocabulary {
    /// Where the last word of `typed` starts, and all that it could become.
    pub fn complete(&self, typed: &str) -> (usize, Vec<String>) {
        if let Some(start) = typed.strip_prefix(":lang ") {
            let names = Language::ALL.iter().map(|language| language.name());
            return (typed.len() - start.len(), beginning_with(start, names));
        }
        let before = typed.trim_end_matches(is_name_part);
        let names: Vec<&str> = match (before, before.strip_suffix('.')) {
            (":", _) => COMMANDS.map(|[name, ..]| name).into(),
            (_, Some(receiver)) if !receiver.ends_with('.') => self.members(receiver),
            (":help ", _) => self
                .library
                .iter()
                .flat_map(|it| [root(it), member(it)])
                .collect(),
            _ => {
                let library = self
                    .library
                    .iter()
                    .map(|it| it.name)
                    .filter(|it| !it.contains('.'));
                let fixed = library.chain(self.language.conventions().keywords.iter().copied());
                self.defined
                    .iter()
                    .map(String::as_str)
                    .chain(fixed.map(|it| it as &str))
                    .collect()
            }
        };
        (before.len(), beginning_with(&typed[before.len()..], names))
    }

    /// The members of the type that `receiver` ends by naming, or else those of every type.
    fn members(&self, receiver: &str) -> Vec<&'static str> {
        let owner = match receiver.ends_with(['\'', '"']) {
            true => "string",
            false => &receiver[receiver.trim_end_matches(is_name_part).len()..],
        };
        let all = self
            .library
            .iter()
            .filter(|builtin| builtin.name.contains('.'));
        let is_type = all.clone().any(|builtin| root(builtin) == owner)
            && !self.defined.iter().any(|name| name == owner);
        all.filter(|builtin| !is_type || root(builtin) == owner)
            .map(member)
            .collect()
    }
}

/// The type of a member, or the name of anything else.
fn root(builtin: &Builtin) -> &'static str {
    builtin
        .name
        .split_once('.')
        .map_or(builtin.name, |(owner, _)| owner)
}

fn beginning_with<'a>(start: &str, names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let matching = names.into_iter().filter(|name| name.starts_with(start));
    let mut names: Vec<_> = matching.map(String::from).collect();
    names.sort();
    names.dedup();
    names
}

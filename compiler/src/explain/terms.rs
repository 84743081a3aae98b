//! The words for types.

use exprc_runtime::Kinds;

/// The names that differ from one language to the next, each with its article.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub float: &'static str,
    pub list: &'static str,
    pub map: &'static str,
    pub record: &'static str,
}

/// The types among `kinds`, as a user counts them. That a value may be missing costs next to
/// nothing, so nil is not one.
pub(super) fn types(kinds: Kinds) -> impl Iterator<Item = Kinds> {
    let others = kinds - Kinds::UNSET - Kinds::NIL - Kinds::BOOL;
    others
        .each()
        .chain(kinds.meets(Kinds::BOOL).then_some(Kinds::BOOL))
}

pub(super) fn is_mixed(kinds: Kinds) -> bool {
    types(kinds).nth(1).is_some()
}

/// Whether there are so many types that inference must have given up, rather than found each.
pub(super) fn is_unknown(kinds: Kinds) -> bool {
    types(kinds).count() > 5
}

impl Terms {
    /// As in "a number, a string or a list".
    pub(super) fn describe(&self, kinds: Kinds) -> String {
        if is_unknown(kinds) {
            return "of any type".to_owned();
        }
        let mut words: Vec<_> = types(kinds).map(|kind| self.name(kind)).collect();
        let last = words.pop().unwrap_or("missing");
        match words.is_empty() {
            true => last.to_owned(),
            false => format!("{} or {last}", words.join(", ")),
        }
    }

    fn name(&self, kind: Kinds) -> &'static str {
        match kind {
            Kinds::BOOL => "a boolean",
            Kinds::INT => "an integer",
            Kinds::FLOAT => self.float,
            Kinds::CHAR => "a character",
            Kinds::COMPLEX => "a complex number",
            Kinds::RATIONAL => "a fraction",
            Kinds::STR => "a string",
            Kinds::LIST => self.list,
            Kinds::BYTES => "a byte buffer",
            Kinds::MAP => self.map,
            Kinds::RECORD => self.record,
            Kinds::FUNCTION => "a function",
            _ => "a built-in object",
        }
    }
}

//! What a prompt needs to know of a language.

/// The outcome of checking what has been typed so far.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checked {
    Valid,
    /// Its first fault is that it stops too soon.
    Unfinished,
    Faulty,
}

/// The rule of a language whose constructs all have an end.
pub(super) fn is_closed(_: &str, checked: Checked) -> bool {
    checked != Checked::Unfinished
}

//! A hint in a form that a program can apply.

use crate::source::Span;

/// One change to the source, made of edits that do not overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fix {
    /// Each span, with the text that takes its place.
    pub edits: Vec<(Span, String)>,
}

impl Fix {
    /// Puts `text` in the place of `span`.
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self {
            edits: vec![(span, text.into())],
        }
    }

    /// Puts `text` just before `span`.
    pub fn insert(span: Span, text: impl Into<String>) -> Self {
        let end = span.start;
        Self::replace(Span { end, ..span }, text)
    }

    /// Puts `text` just after `span`.
    pub fn append(span: Span, text: impl Into<String>) -> Self {
        let start = span.end;
        Self::replace(Span { start, ..span }, text)
    }

    /// Puts `before` and `after` around `span`.
    pub fn surround(span: Span, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self::insert(span, before).and(Self::append(span, after))
    }

    /// Both changes as one.
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        self.edits.extend(other.edits);
        self.edits.sort_by_key(|(span, _)| span.start);
        self
    }

    /// The part `within` of a file's `text`, which holds every edit, as it reads after the change.
    /// There is none if it is too long to quote in a hint.
    pub fn quote(&self, text: &str, within: Span) -> Option<String> {
        const MAX_QUOTED_BYTES: usize = 60;
        let original = text.get(within.range())?;
        if original.len() > MAX_QUOTED_BYTES || original.contains('\n') {
            return None;
        }
        let (mut changed, mut copied) = (String::new(), within.start as usize);
        for (span, replacement) in &self.edits {
            changed += text.get(copied..span.start as usize)?;
            changed += replacement;
            copied = span.end as usize;
        }
        Some(changed + text.get(copied..within.end as usize)?)
    }
}

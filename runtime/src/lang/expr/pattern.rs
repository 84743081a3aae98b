//! Regular expressions, in the syntax of the `regex` crate.

use std::ops::Range;

use super::arguments::string;
use crate::nested::Sink;
use crate::strings::{STRINGS, string_list};
use crate::{List, Own, Result, Runtime, Str, Value};

/// The whole match and then each group, as ranges of bytes. A group that took no part is empty.
type Groups = Vec<Range<usize>>;

/// What to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    Whole,
    First,
    All,
}

#[cfg(feature = "regex")]
mod engine {
    use super::{Groups, Search};
    use crate::lang::expr::pattern_cache::compiled;
    use crate::limits::LONG_BYTES;
    use crate::{Result, Runtime};

    pub fn is_found(rt: &Runtime, pattern: &str, text: &str, search: Search) -> Result<bool> {
        Ok(compiled(rt, pattern, search == Search::Whole)?.is_match(text))
    }

    pub fn each_match(
        rt: &Runtime,
        pattern: &str,
        text: &str,
        search: Search,
        mut visit: impl FnMut(Groups) -> Result<()>,
    ) -> Result<()> {
        let regex = compiled(rt, pattern, search == Search::Whole)?;
        let most = if search == Search::All { usize::MAX } else { 1 };
        regex.captures_iter(text).take(most).try_for_each(|found| {
            // Each search may have gone on to the end of the text, though few do.
            rt.spend((text.len() - found.get_match().start()) / LONG_BYTES)?;
            let groups = found
                .iter()
                .map(|group| group.map_or(0..0, |group| group.range()));
            visit(groups.collect())
        })
    }
}

#[cfg(not(feature = "regex"))]
mod engine {
    use super::{Groups, Search};
    use crate::lang::expr::missing_feature;
    use crate::{Result, Runtime};

    pub fn is_found(_: &Runtime, _: &str, _: &str, _: Search) -> Result<bool> {
        Err(missing_feature("regex"))
    }

    pub fn each_match(
        _: &Runtime,
        _: &str,
        _: &str,
        _: Search,
        _: impl FnMut(Groups) -> Result<()>,
    ) -> Result<()> {
        Err(missing_feature("regex"))
    }
}

fn pattern(p: &Value) -> Result<&str> {
    string(p, "the pattern").map(Str::as_str)
}

/// Appends a replacement, in which `$0` to `$9` are groups and `$$` is a dollar sign.
fn expand(out: &mut Own<Str>, mut with: &str, text: &str, groups: &Groups) -> Result<()> {
    while let Some((literal, rest)) = with.split_once('$') {
        out.push_str(literal)?;
        let (piece, used) = match rest.bytes().next() {
            Some(digit @ b'0'..=b'9') => {
                let group = groups.get(usize::from(digit - b'0'));
                (group.map_or("", |group| &text[group.clone()]), 1)
            }
            next => ("$", usize::from(next == Some(b'$'))),
        };
        out.put(piece)?;
        with = &rest[used..];
    }
    out.push_str(with)
}

builtins!(
    /// Whether the whole string matches the pattern.
    #[builtin(pure, own("string.regex_match(p)"))]
    fn string_regex_match(rt: &Runtime, text: &Str, p: &Value) -> Result<bool> {
        engine::is_found(rt, pattern(p)?, text, Search::Whole)
    }

    /// Whether any part matches the pattern.
    #[builtin(pure, own("string.regex_search(p)"))]
    fn string_regex_search(rt: &Runtime, text: &Str, p: &Value) -> Result<bool> {
        engine::is_found(rt, pattern(p)?, text, Search::First)
    }

    /// An array of the first match and each of its groups; empty if nothing matches.
    #[builtin(reads, gives(STRINGS), own("string.regex_find(p)"))]
    fn string_regex_find(rt: &Runtime, text: &Str, p: &Value) -> Result<Own<List>> {
        let mut first = Groups::new();
        engine::each_match(rt, pattern(p)?, text, Search::First, |groups| {
            first = groups;
            Ok(())
        })?;
        string_list(rt, first.into_iter().map(|group| &text[group]))
    }

    /// An array of every match.
    #[builtin(reads, gives(STRINGS), own("string.regex_find_all(p)"))]
    fn string_regex_find_all(rt: &Runtime, text: &Str, p: &Value) -> Result<Own<List>> {
        let found = rt.empty_list(0)?;
        engine::each_match(rt, pattern(p)?, text, Search::All, |groups| {
            found.push(rt.string(&text[groups[0].clone()])?.into())
        })?;
        Ok(found)
    }

    /// It with every match replaced. In `with`, `$0` to `$9` are groups and `$$` is `$`.
    #[builtin(pure, own("string.regex_replace(p, with)"))]
    fn string_regex_replace(rt: &Runtime, text: &Str, p: &Value, with: &Value) -> Result<Own<Str>> {
        let with = string(with, "the replacement")?;
        let (mut out, mut done) = (rt.empty_string(text.len())?, 0);
        engine::each_match(rt, pattern(p)?, text, Search::All, |groups| {
            out.push_str(&text[done..groups[0].start])?;
            done = groups[0].end;
            rt.sweep(with.len())?;
            expand(&mut out, with, text, &groups)
        })?;
        out.push_str(&text[done..])?;
        Ok(out)
    }

    /// An array of the pieces between matches.
    #[builtin(reads, gives(STRINGS), own("string.regex_split(p)"))]
    fn string_regex_split(rt: &Runtime, text: &Str, p: &Value) -> Result<Own<List>> {
        let (pieces, mut done) = (rt.empty_list(0)?, 0);
        engine::each_match(rt, pattern(p)?, text, Search::All, |groups| {
            let piece = &text[done..groups[0].start];
            done = groups[0].end;
            pieces.push(rt.string(piece)?.into())
        })?;
        pieces.push(rt.string(&text[done..])?.into())?;
        Ok(pieces)
    }
);

//! Compiles regular expressions, and keeps them.
//!
//! The `regex` crate can neither be stopped nor tell what it has allocated. So its needs are
//! estimated, and what would take too much is refused beforehand.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use regex::{Regex, RegexBuilder};

use crate::limits::Stop;
use crate::{Error, Result, Runtime};

/// A program that builds ever new patterns starts its cache afresh after this many.
const MAX_CACHED: usize = 256;
/// It also does when the sizes of those that were measured come to this.
const MAX_CACHED_BYTES: usize = 64 << 20;
/// The bounds on an automaton that are tried in turn, to learn its size. The last is the crate's.
const AUTOMATON_BYTES: [usize; 5] = [64 << 10, 256 << 10, 1 << 20, 4 << 20, 10 << 20];
/// What parsing takes for each byte of a pattern.
const PARSED_BYTES: usize = 256;
/// What it takes for each class of Unicode's, such as `\w`.
const CLASS_BYTES: usize = 16 << 10;
/// The most parsing that a run with limits may start.
const MAX_PARSED_BYTES: usize = 64 << 20;
/// Folding the case of a wide class takes milliseconds.
const MAX_FOLDED_CLASSES: usize = 256;

/// The most that one pattern's searches may need. The crate aborts if the system refuses it.
const MAX_SEARCH_BYTES: usize = 8 << 30;
/// With no more groups than this, even the largest automaton needs less.
const FEW_GROUPS: usize = 800;

#[derive(Default)]
struct Cache {
    /// The patterns that search, and those that match a whole string.
    patterns: [HashMap<String, Rc<Regex>>; 2],
    bytes: usize,
}

/// The compiled form of `pattern`, which with `whole` must match all of a string.
pub(super) fn compiled(rt: &Runtime, pattern: &str, whole: bool) -> Result<Rc<Regex>> {
    let (cache, shelf) = (rt.cache::<RefCell<Cache>>(), usize::from(whole));
    let mut cache = cache.borrow_mut();
    if let Some(known) = cache.patterns[shelf].get(pattern) {
        return Ok(known.clone());
    }
    if rt.is_limited() {
        allow_parsing(pattern)?;
    }
    let is_measured =
        rt.image().limits.memory.is_some() || pattern.matches('(').count() > FEW_GROUPS;
    let (regex, bytes) = if is_measured {
        compile_measured(rt, pattern, whole)?
    } else {
        let regex = compile(pattern, whole, Regex::new);
        (regex.map_err(|error| invalid(pattern, &error))?, 0)
    };
    if cache.patterns[shelf].len() == MAX_CACHED || cache.bytes + bytes > MAX_CACHED_BYTES {
        *cache = Cache::default();
    }
    let regex = Rc::new(regex);
    cache.bytes += bytes;
    cache.patterns[shelf].insert(pattern.to_owned(), regex.clone());
    Ok(regex)
}

fn allow_parsing(pattern: &str) -> Result<()> {
    let count = |mark| pattern.matches(mark).count();
    let classes: usize = [r"\p", r"\P", r"\w", r"\W"].map(count).iter().sum();
    let bytes = pattern.len() * PARSED_BYTES + classes * CLASS_BYTES;
    let is_slow = ignores_case(pattern) && classes + count("[") > MAX_FOLDED_CLASSES;
    if bytes > MAX_PARSED_BYTES || is_slow {
        let message = "this pattern is too large for a run with limits";
        return Err(Error::stopped(Stop::Memory, message.into()));
    }
    Ok(())
}

/// Whether some group may set the flag `i`.
fn ignores_case(pattern: &str) -> bool {
    pattern.split("(?").skip(1).any(|group| {
        let mut flags = group.chars().take_while(char::is_ascii_alphabetic);
        flags.any(|flag| flag == 'i')
    })
}

/// The compiled pattern, and about the most bytes that it and its searches take.
fn compile_measured(rt: &Runtime, pattern: &str, whole: bool) -> Result<(Regex, usize)> {
    let mut rung = 0;
    loop {
        let bound = AUTOMATON_BYTES[rung];
        let build = |pattern: &str| {
            let mut builder = RegexBuilder::new(pattern);
            builder.size_limit(bound).dfa_size_limit(bound).build()
        };
        match compile(pattern, whole, build) {
            Ok(regex) => {
                // There is an automaton and a table for each direction, and a search may note
                // every group at every state.
                let bytes = pattern.len() + bound * (4 + regex.captures_len());
                rt.watch()
                    .memory
                    .afford(bytes.saturating_sub(MAX_CACHED_BYTES))?;
                if bytes > MAX_SEARCH_BYTES {
                    return Err(Error::new("this pattern has too many groups for its size"));
                }
                return Ok((regex, bytes));
            }
            Err(regex::Error::CompiledTooBig(_)) if rung + 1 < AUTOMATON_BYTES.len() => rung += 1,
            Err(error) => return Err(invalid(pattern, &error)),
        }
        rt.watch().check()?;
    }
}

fn compile(
    pattern: &str,
    whole: bool,
    build: impl Fn(&str) -> Result<Regex, regex::Error>,
) -> Result<Regex, regex::Error> {
    // On its own first, since `a)(b` would be valid within a group.
    let plain = build(pattern)?;
    if !whole {
        return Ok(plain);
    }
    match build(&format!("^(?:{pattern})$")) {
        // The second form ends a comment of `(?x)`, which would swallow the bracket.
        Err(regex::Error::Syntax(_)) => build(&format!("^(?:{pattern}\n)$")),
        outcome => outcome,
    }
}

fn invalid(pattern: &str, error: &regex::Error) -> Error {
    let report = error.to_string();
    let cause = report.rsplit("error: ").next().unwrap_or_default();
    Error::new(format!("the pattern `{pattern}` is invalid: {cause}"))
}

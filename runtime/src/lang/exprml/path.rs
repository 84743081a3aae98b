//! The paths that errors and hooks name, such as `/eval/add/1`.
//!
//! Every node carries its path as a string constant, which in a deep document would take quadratic
//! room. So a long path is kept once, in a table, and those below it start with its number there:
//! `7/add/1`. A program with such a table hands it over as it starts.

use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;

use crate::{List, Runtime};

/// The most bytes of a path that are repeated in those below it.
const MAX_REPEATED: usize = 160;

/// The table of long paths. The root's path is the empty string.
#[derive(Default)]
pub struct Paths {
    /// The rows, each of which may itself start with the number of an earlier one.
    pub long: Vec<String>,
}

impl Paths {
    /// The path one step below `parent`.
    pub fn below(&mut self, parent: &str, step: impl Display) -> Rc<str> {
        let path = format!("{parent}/{step}");
        if path.len() <= MAX_REPEATED {
            return path.into();
        }
        self.long.push(path);
        (self.long.len() - 1).to_string().into()
    }

    /// A path in full.
    pub fn spell(&self, path: &str) -> String {
        let (mut parts, mut next) = (Vec::new(), Some(path));
        while let Some(path) = next {
            let (number, steps) = path.split_at(path.find('/').unwrap_or(path.len()));
            parts.push(steps);
            let row = number
                .parse()
                .ok()
                .and_then(|row: usize| self.long.get(row));
            next = row.map(String::as_str);
        }
        match parts.into_iter().rev().collect::<String>() {
            root if root.is_empty() => "/".to_owned(),
            path => path,
        }
    }
}

/// A path of the running program in full.
pub(super) fn spell(rt: &Runtime, path: &str) -> String {
    rt.state::<RefCell<Paths>>().borrow().spell(path)
}

builtins!(
    /// Takes the program's table of long paths.
    #[builtin(acts)]
    fn define_paths(rt: &Runtime, rows: &List) -> () {
        let rows = rows
            .iter()
            .filter_map(|row| Some(row.as_str()?.to_string()));
        rt.state::<RefCell<Paths>>().borrow_mut().long = rows.collect();
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deep_paths_stay_short_and_spell_out_in_full() {
        let (mut paths, mut path) = (Paths::default(), Rc::from(""));
        assert_eq!(paths.spell(&path), "/");
        for _ in 0..1000 {
            path = paths.below(&path, "not");
            assert!(path.len() <= MAX_REPEATED);
        }
        assert_eq!(paths.spell(&path), "/not".repeat(1000));
    }
}

//! What a session keeps between evaluations: the definitions in each program's outermost `where`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::keys;
use super::yaml::{Data, Yaml};

#[derive(Default)]
pub(super) struct Session {
    /// Items of `where`, oldest first. Each evaluation parses them again.
    definitions: Vec<Rc<Yaml>>,
}

impl Session {
    pub fn definitions(&self) -> &[Rc<Yaml>] {
        &self.definitions
    }

    pub fn names(&self) -> Vec<String> {
        self.definitions
            .iter()
            .map(|item| defined_name(item).into())
            .collect()
    }

    /// Adds the definitions of a valid program, and forgets those that nothing can reach any more.
    pub fn remember(&mut self, document: &Yaml) {
        let (Some(_), Some(list)) = (document.entry("eval"), document.entry("where")) else {
            return;
        };
        let (mut hidden, mut kept) = (FxHashSet::default(), Vec::new());
        for item in self.definitions.iter().chain(list.value.items()).rev() {
            let name = defined_name(item);
            if !hidden.contains(name) {
                strings(item).for_each(|mentioned| _ = hidden.remove(mentioned));
                hidden.insert(name);
                kept.push(item.clone());
            }
        }
        kept.reverse();
        self.definitions = kept;
    }
}

fn defined_name(item: &Yaml) -> &str {
    let key = item.entries().first().map_or("", |entry| &entry.key);
    keys::definition(key).map_or(key, |(name, _)| name)
}

/// Every string and key in `root`, and so every name that it can mention.
fn strings(root: &Yaml) -> impl Iterator<Item = &str> {
    let mut pending = vec![root];
    let nodes = std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.items().iter().map(|item| &**item));
        pending.extend(node.entries().iter().map(|entry| &*entry.value));
        Some(node)
    });
    nodes.flat_map(|node| {
        let own = match &node.data {
            Data::Str(text) => Some(&**text),
            _ => None,
        };
        node.entries().iter().map(|entry| &*entry.key).chain(own)
    })
}

//! Objects, and the constants of `json`.

use exprc_runtime::deeper;
use serde_json::Value as Json;

use super::Lowering;
use super::caches::Cache;
use crate::lang::exprml::syntax::Place;
use crate::lang::exprml::yaml::{Data, Yaml};
use crate::tree::{Node, Steps};

/// Data of more nodes is carried as JSON text, since code to build it would be slow to compile.
const MAX_BUILT_NODES: usize = 400;
/// How deep such text may nest.
const MAX_TEXT_HEIGHT: usize = 100;

impl Lowering<'_> {
    /// Evaluates the values in the order given, and stores them in the order of their keys.
    pub(super) fn object(&mut self, mut entries: Vec<(&str, Node)>, place: &Place) -> Node {
        let mut steps = Steps::default();
        if !entries.is_sorted_by_key(|(key, _)| *key) {
            let kept = |(key, value)| (key, self.keep(value, &mut steps));
            entries = entries.into_iter().map(kept).collect();
            entries.sort_unstable_by_key(|(key, _)| *key);
        }
        let object = self.program.object(entries, place.span);
        steps.ending_with(object)
    }

    /// Nothing can change a value, so data that `repeats` is built once and shared.
    pub(super) fn json(&mut self, data: &Yaml, repeats: bool, place: &Place) -> Node {
        if !repeats || data.size.nodes == 1 {
            return self.data(data, place);
        }
        if let Some(constant) = self.small_constant(data, place) {
            return constant.get();
        }
        let (cache, value) = (
            self.constants.add(self.program, "json"),
            self.data(data, place),
        );
        let value = self.program.once(value);
        cache.get_or_compute(self.program, value)
    }

    /// Builds small data as the program starts. That costs less than the code that would ask, at
    /// each use, whether it has been built.
    pub(super) fn small_constant(&mut self, data: &Yaml, place: &Place) -> Option<Cache> {
        let value = (data.size.nodes <= MAX_BUILT_NODES).then(|| self.data(data, place))?;
        Some(self.constants.add_filled(self.program, "json", value))
    }

    fn data(&mut self, node: &Yaml, place: &Place) -> Node {
        if node.size.nodes > MAX_BUILT_NODES && node.height <= MAX_TEXT_HEIGHT {
            let text = Node::str(&to_json(node).to_string());
            return self.op("constant", vec![text], place);
        }
        deeper(|| match &node.data {
            Data::Null => unreachable!("the parser refuses null"),
            Data::Bool(truth) => Node::bool(*truth),
            Data::Number(number) => Node::float(*number),
            Data::Str(text) => Node::str(text),
            Data::Sequence(items) => {
                Node::list(items.iter().map(|item| self.data(item, place)).collect())
            }
            Data::Mapping(entries) => {
                let entries = entries.iter();
                let entries = entries.map(|entry| (&*entry.key, self.data(&entry.value, place)));
                let entries = entries.collect();
                self.object(entries, place)
            }
        })
    }
}

fn to_json(node: &Yaml) -> Json {
    match &node.data {
        Data::Null => Json::Null,
        Data::Bool(truth) => (*truth).into(),
        Data::Number(number) => (*number).into(),
        Data::Str(text) => (**text).into(),
        Data::Sequence(items) => items.iter().map(|item| to_json(item)).collect(),
        Data::Mapping(entries) => {
            let mut entries: Vec<_> = entries.iter().collect();
            entries.sort_unstable_by_key(|entry| &entry.key);
            let entries = entries.into_iter();
            entries
                .map(|entry| (&*entry.key, to_json(&entry.value)))
                .collect()
        }
    }
}

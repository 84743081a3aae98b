//! Objects: maps that a literal makes, and that are read and written by constant names.

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::source::Span;

use super::{Form, Node, Program, Steps};

/// A larger literal is filled entry by entry, since a sequence can be cut into short functions.
const MAX_KEYS: usize = 64;
const MAX_NODES: usize = 2000;

/// A key that is a constant string.
pub(crate) type Name = Arc<str>;
/// The names of an object, in the order of its entries.
pub(crate) type Layout = Arc<[Name]>;

impl Node {
    /// The value under `name` in this map, or else `missing`, which is evaluated either way.
    pub fn lookup(self, name: &str, missing: Self) -> Self {
        Self::new(Form::Lookup(name.into()), vec![self, missing])
    }

    /// Stores `value` under `name` in this map.
    pub fn update(self, name: &str, value: Self) -> Self {
        Self::new(Form::Update(name.into()), vec![self, value])
    }

    /// The text of a constant string.
    pub fn as_name(&self) -> Option<Name> {
        match &self.form {
            Form::Const(super::Const::Str(name)) => Some(name.clone()),
            _ => None,
        }
    }
}

impl Program {
    /// A map of these entries, whose names all differ.
    pub fn object(&mut self, entries: Vec<(&str, Node)>, span: Span) -> Node {
        let nodes = entries.iter().flat_map(|(_, value)| value.walk());
        let is_small = nodes.take(MAX_NODES).count() < MAX_NODES && entries.len() <= MAX_KEYS;
        // A map may hold such a key in another form than the string that it was given.
        let is_numeral = |name: &str| name.parse::<i64>().is_ok();
        if is_small && !entries.iter().any(|(name, _)| is_numeral(name)) {
            let layout = entries.iter().map(|&(name, _)| name.into()).collect();
            let values = entries.into_iter().map(|(_, value)| value).collect();
            return Node::new(Form::NewObject(layout), values).at(span);
        }
        let mut steps = Steps::default();
        let empty = self.op("map_with_room", vec![Node::int(entries.len() as i64)]);
        let object = steps.keep(self, empty.at(span));
        for (name, value) in entries {
            let operands = vec![Node::get(object), Node::str(name), value];
            steps.push(self.op("map_add", operands).at(span));
        }
        steps.ending_with(Node::get(object))
    }

    /// An access by a constant name: `on_map` where `container` is a map, and `general` on anything
    /// else. At `-O0` it is always `general`. `container` is read more than once.
    pub fn by_name(
        &mut self,
        container: Node,
        on_map: impl FnOnce(&mut Self, Node) -> Node,
        general: impl Fn(&mut Self, Node) -> Node,
    ) -> Node {
        let fast = Node::branch(
            container.clone().is(Kinds::MAP),
            on_map(self, container.clone().cast(Kinds::MAP)),
            general(self, container.clone().cast(Kinds::ANY - Kinds::MAP)),
        );
        let is_optimising = Node::new(Form::Optimising, Vec::new());
        Node::branch(is_optimising, fast, general(self, container))
    }

    /// The value under `name` in `map`. If there is none, `failing` raises the error.
    pub fn require(&mut self, map: Node, name: &str, failing: Node) -> Node {
        self.bind(map.lookup(name, Node::unset()), |_, found| {
            Node::get_or(found, Node::fail(failing))
        })
    }
}

//! Places that keep a value once it has been computed.
//!
//! A function is passed every variable that it, or anything that it calls, uses. In a long chain of
//! definitions that would be quadratic, so after the first few the caches are fields of records.

use exprc_runtime::Kinds;

use crate::tree::{Node, Program, ShapeId, Var};

/// How many caches of one scope are plain variables.
const MAX_VARIABLES: usize = 16;
/// How many of the others share a record.
const FIELDS: usize = 128;

#[derive(Clone, Copy)]
pub(super) enum Cache {
    Variable(Var),
    /// A field of the record in a variable.
    Field(Var, ShapeId, u32),
}

impl Cache {
    /// The value, which has certainly been stored.
    pub fn get(self) -> Node {
        let held = match self {
            Self::Variable(var) => Node::get(var),
            Self::Field(record, shape, index) => {
                Node::get(record).cast(Kinds::RECORD).field(shape, index)
            }
        };
        held.cast(Kinds::ANY)
    }

    /// Stores `value`, and gives it.
    pub fn set(self, value: Node) -> Node {
        match self {
            Self::Variable(var) => Node::set(var, value),
            Self::Field(record, shape, index) => {
                let record = Node::get(record).cast(Kinds::RECORD);
                record.set_field(shape, index, value)
            }
        }
    }

    /// The value that it keeps; `compute` runs only the first time.
    pub fn get_or_compute(self, program: &mut Program, compute: Node) -> Node {
        match self {
            Self::Variable(var) => Node::get_or(var, self.set(compute)),
            Self::Field(record, shape, index) => {
                let held = Node::get(record).cast(Kinds::RECORD).field(shape, index);
                program.bind(held, |_, kept| Node::get_or(kept, self.set(compute)))
            }
        }
    }
}

/// The caches of one scope.
#[derive(Default)]
pub(super) struct Caches {
    count: usize,
    variables: Vec<Var>,
    records: Vec<(Var, ShapeId)>,
    /// The steps that fill some of them in advance.
    fills: Vec<Node>,
}

impl Caches {
    pub fn add(&mut self, program: &mut Program, name: &str) -> Cache {
        self.count += 1;
        let Some(position) = self.count.checked_sub(MAX_VARIABLES + 1) else {
            let var = program.local(name);
            self.variables.push(var);
            return Cache::Variable(var);
        };
        if position % FIELDS == 0 {
            let shape = program.shape("caches", vec![String::new(); FIELDS], 0);
            self.records.push((program.local("caches"), shape));
        }
        let (record, shape) = self.records[position / FIELDS];
        Cache::Field(record, shape, (position % FIELDS) as u32)
    }

    /// A cache that gets `value` as the scope starts.
    pub fn add_filled(&mut self, program: &mut Program, name: &str, value: Node) -> Cache {
        let cache = self.add(program, name);
        self.fills.push(cache.set(value));
        cache
    }

    /// `body`, with these caches made afresh each time that it starts.
    pub fn around(mut self, body: Node) -> Node {
        let mut steps = Vec::new();
        for (var, shape) in self.records {
            self.variables.push(var);
            steps.push(Node::set(
                var,
                Node::record(shape, vec![Node::unset(); FIELDS]),
            ));
        }
        steps.extend(self.fills);
        steps.push(body);
        Node::scope(self.variables, Node::seq(steps))
    }
}

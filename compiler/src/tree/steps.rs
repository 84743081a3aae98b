//! Building a sequence of steps that keep their values in temporaries.

use exprc_runtime::source::Span;

use super::{Node, Program, Var};

/// Steps, and the variables that they declare.
#[derive(Default)]
pub(crate) struct Steps {
    vars: Vec<Var>,
    nodes: Vec<Node>,
}

impl Steps {
    pub fn push(&mut self, step: Node) {
        self.nodes.push(step);
    }

    /// Declares `var`, and assigns it as the next step.
    pub fn declare(&mut self, var: Var, value: Node) {
        self.vars.push(var);
        self.push(Node::set(var, value));
    }

    /// Evaluates `value` as the next step, into a new temporary.
    pub fn keep(&mut self, program: &mut Program, value: Node) -> Var {
        let var = program.local("");
        self.declare(var, value);
        var
    }

    /// The same for each of `values` in turn.
    pub fn keep_all(&mut self, program: &mut Program, values: Vec<Node>) -> Vec<Var> {
        let keep = |value| self.keep(program, value);
        values.into_iter().map(keep).collect()
    }

    /// The steps, and then `last`, which gives the value.
    pub fn ending_with(mut self, last: Node) -> Node {
        self.push(last);
        Node::scope(self.vars, Node::seq(self.nodes))
    }
}

impl Program {
    /// Evaluates `value` once into a temporary, and then `body`, which may read it any number of
    /// times.
    pub fn bind(&mut self, value: Node, body: impl FnOnce(&mut Self, Var) -> Node) -> Node {
        let mut steps = Steps::default();
        let temporary = steps.keep(self, value);
        steps.ending_with(body(self, temporary))
    }

    /// A map of these entries, whose names all differ. Each entry's position is then a constant,
    /// which is where a look-up by that name tries first.
    pub fn object(&mut self, entries: Vec<(&str, Node)>, span: Span) -> Node {
        let mut steps = Steps::default();
        let empty = self.op("map_with_room", vec![Node::int(entries.len() as i64)]);
        let object = steps.keep(self, empty.at(span));
        for (position, (name, value)) in (0..).zip(entries) {
            let (object, position) = (Node::get(object), Node::int(position));
            let operands = vec![object, position, Node::str(name), value];
            steps.push(self.op("map_put", operands).at(span));
        }
        steps.ending_with(Node::get(object))
    }
}

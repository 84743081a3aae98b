//! Building a sequence of steps that keep their values in temporaries.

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

    /// The same, giving a node that reads it any number of times. A constant name is left as it is.
    pub fn hold(&mut self, program: &mut Program, value: Node) -> Node {
        match value.as_name() {
            Some(_) => value,
            None => Node::get(self.keep(program, value)),
        }
    }

    /// [`Self::keep`] for each of `values` in turn.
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
}

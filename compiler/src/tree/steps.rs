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

    /// The steps, and then `last`, which gives the value.
    pub fn ending_with(mut self, last: Node) -> Node {
        self.push(last);
        Node::scope(self.vars, Node::seq(self.nodes))
    }
}

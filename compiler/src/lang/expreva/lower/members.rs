//! Reading and assigning members. A constant name stays in sight, so that inference can tell an
//! object's keys apart.

use exprc_runtime::Kinds;

use super::Lowering;
use crate::lang::expreva::syntax::ExprId;
use crate::tree::host::host_builtin;
use crate::tree::{Node, Program, Steps};

impl Lowering<'_> {
    pub(super) fn assign_member(&mut self, target: ExprId, value: ExprId) -> Node {
        let mut operands = self.values(&self.syntax[target].parts());
        operands.push(self.value(value));
        self.access(operands, target)
    }

    /// Evaluates `operands` as the next steps, and gives nodes that read them any number of times.
    fn hold(&mut self, operands: Vec<Node>, steps: &mut Steps) -> Vec<Node> {
        let hold = |operand| steps.hold(self.program, operand);
        operands.into_iter().map(hold).collect()
    }

    /// Reads a member, given its container and key, or assigns a third operand to it.
    pub(super) fn access(&mut self, operands: Vec<Node>, id: ExprId) -> Node {
        if !self.program.may_meet_host_object() {
            return self.own_member(operands, id);
        }
        let hosted = match operands.len() {
            2 => "host_get",
            _ => "host_set",
        };
        let mut steps = Steps::default();
        let held = self.hold(operands, &mut steps);
        let mut operands = held.clone();
        operands[1] = self.op("key", vec![held[1].clone()], id);
        let mut property = vec![host_builtin(hosted, operands).at(self.syntax.span(id))];
        property.extend(held.get(2).cloned());
        let is_object = held[0].clone().is(Kinds::NATIVE);
        let own = self.own_member(held, id);
        steps.ending_with(Node::branch(is_object, Node::seq(property), own))
    }

    /// The same where the container is no object of the host.
    pub(super) fn own_member(&mut self, operands: Vec<Node>, id: ExprId) -> Node {
        let general = match operands.len() {
            2 => "member",
            _ => "assign_member",
        };
        let Some(name) = operands[1].as_name() else {
            return self.op(general, operands, id);
        };
        let (mut steps, span) = (Steps::default(), self.syntax.span(id));
        let held = self.hold(operands, &mut steps);
        let on_map = |_: &mut Program, map: Node| match held.get(2) {
            None => map.lookup(&name, Node::nil()).at(span),
            Some(value) => Node::seq(vec![
                map.update(&name, value.clone()).at(span),
                value.clone(),
            ]),
        };
        let general = |program: &mut Program, container| {
            let operands = [&[container], &held[1..]].concat();
            program.op(general, operands).at(span)
        };
        steps.ending_with(self.program.by_name(held[0].clone(), on_map, general))
    }
}

//! Lambdas, and the binding of their parameters.

use exprc_runtime::Kinds;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::bound::locals;
use crate::lang::expreva::syntax::{ExprId, Param};
use crate::tree::{Arity, FuncId, Function, Node, Var};

impl Lowering<'_> {
    pub(super) fn lambda(&mut self, name: &str, params: &[Param], body: ExprId) -> FuncId {
        let defaults = params.iter().filter_map(|param| param.default);
        let stored = defaults
            .chain([body])
            .flat_map(|id| locals(self.syntax, id));
        let (mut frame, mut vars) = (FxHashMap::default(), Vec::new());
        for name in params.iter().map(|param| &param.name).chain(stored) {
            frame.entry(name.clone()).or_insert_with(|| {
                vars.push(self.program.local(&**name));
                vars[vars.len() - 1]
            });
        }
        let bound: Vec<Var> = params.iter().map(|param| frame[&param.name]).collect();
        self.scopes.enter(frame);
        let mut function = self.perhaps(|lowering| {
            let (arguments, mut steps) = lowering.bind_params(params, &bound);
            // The parameters that take their arguments directly were also declared first.
            vars.drain(..params.len() - steps.len());
            steps.push(lowering.expr(body, true));
            let mut function = Function::new(name, arguments);
            function.body = Node::scope(vars, Node::seq(steps));
            function
        });
        self.scopes.leave();
        function.has_identity = true;
        function.arity = match params.last() {
            Some(last) if last.is_rest => Arity::Rest,
            _ => Arity::Lenient,
        };
        self.program.functions.push(function)
    }

    /// The function's parameters, and the steps that bind the lambda's to them. From the first
    /// default on, each is bound in its turn, since a default sees only those before it.
    fn bind_params(&mut self, params: &[Param], vars: &[Var]) -> (Vec<Var>, Vec<Node>) {
        let (mut arguments, mut steps) = (Vec::new(), Vec::new());
        for (param, &var) in params.iter().zip(vars) {
            let is_repeated = self.scopes.is_assigned(var);
            if steps.is_empty() && param.default.is_none() && !is_repeated {
                arguments.push(var);
            } else {
                let argument = self.program.local("");
                let value = match param.default {
                    None => Node::get(argument),
                    Some(default) => Node::branch(
                        Node::get(argument).is(Kinds::NIL),
                        self.perhaps(|lowering| lowering.value(default)),
                        Node::get(argument).cast(Kinds::ANY - Kinds::NIL),
                    ),
                };
                arguments.push(argument);
                steps.push(Node::set(var, value));
            }
            self.scopes.note_assigned(var);
        }
        (arguments, steps)
    }
}

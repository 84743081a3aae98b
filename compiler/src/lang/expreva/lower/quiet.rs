//! A *quiet* lambda is one that only calculates. On scalars it cannot fail, so given a snapshot of
//! the variables that it reads, nobody can tell when it runs.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Effect;
use exprc_runtime::lang::expreva::TABLE;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::lang::expreva::syntax::{Expr, ExprId, Text};
use crate::tree::{FuncId, Node, Steps};

/// The kinds on which no operator fails.
const SCALAR: Kinds = Kinds::NIL.or(Kinds::BOOL).or(Kinds::FLOAT).or(Kinds::STR);

impl Lowering<'_> {
    pub(super) fn only_calculates(&self, id: ExprId) -> bool {
        self.free_reads(id, &[]).is_some()
    }

    pub(super) fn is_quiet_lambda(&self, id: ExprId) -> bool {
        self.lambda_reads(id).is_some()
    }

    /// The outer variables that a quiet lambda reads; `None` for any other expression.
    fn lambda_reads(&self, id: ExprId) -> Option<Vec<(Text, ExprId)>> {
        let Expr::Lambda(params, body) = &self.syntax[id] else {
            return None;
        };
        if params
            .iter()
            .any(|param| param.is_rest || param.default.is_some())
        {
            return None;
        }
        let names: Vec<_> = params.iter().map(|param| param.name.clone()).collect();
        self.free_reads(*body, &names)
    }

    /// The variables other than `params` that `root` reads, if it only calculates.
    fn free_reads(&self, root: ExprId, params: &[Text]) -> Option<Vec<(Text, ExprId)>> {
        let (mut reads, mut pending) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            match &self.syntax[id] {
                Expr::Nil | Expr::Bool(_) | Expr::Number(_) | Expr::Str(_) => {}
                Expr::Name(name) if params.contains(name) => {}
                Expr::Name(name) => reads.push((name.clone(), id)),
                expr @ (Expr::Not(_) | Expr::Binary(..) | Expr::If(..)) => {
                    pending.extend(expr.parts());
                }
                Expr::Call(callee, arguments) => {
                    let name = self
                        .built_in(*callee)
                        .filter(|name| !params.contains(name))?;
                    let never_fails = match &*name {
                        "min" | "max" => !arguments.is_empty(),
                        "range" => false,
                        _ => TABLE.for_script(&name)?.effect == Effect::Pure,
                    };
                    if !never_fails || arguments.iter().any(|item| item.is_spread) {
                        return None;
                    }
                    pending.extend(arguments.iter().map(|item| item.value));
                }
                _ => return None,
            }
        }
        Some(reads)
    }

    /// A quiet lambda, reading copies of its outer variables; `tests` tell that those are scalars.
    pub(super) fn snapshot(
        &mut self,
        id: ExprId,
        tests: &mut Vec<Node>,
        steps: &mut Steps,
    ) -> FuncId {
        let (Expr::Lambda(params, body), Some(reads)) = (&self.syntax[id], self.lambda_reads(id))
        else {
            unreachable!("the stage was found to be quiet");
        };
        let mut copies = FxHashMap::default();
        for (name, mention) in reads.into_iter().rev() {
            copies.entry(name).or_insert_with_key(|name| {
                let value = self.read(name, mention);
                let copy = steps.keep(self.program, value);
                self.scopes.note_assigned(copy);
                tests.push(Node::get(copy).is(SCALAR));
                copy
            });
        }
        self.scopes.enter(copies);
        let func = self.lambda("", params, *body);
        self.scopes.leave();
        func
    }
}

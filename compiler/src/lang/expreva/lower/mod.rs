//! Syntax tree to core tree.

mod bound;
mod calls;
mod free_names;
mod host;
mod lambdas;
mod listings;
mod literals;
mod members;
mod pipeline;
mod quiet;
mod traversals;
mod variables;

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;

use super::syntax::{Expr, ExprId, Operator, Syntax, Text};
use crate::lang::Unit;
use crate::lint::Linter;
use crate::tree::{FuncId, Node, Program};
use bound::Bound;
pub(super) use free_names::VOCABULARY;
use variables::Scopes;

/// The body of the top level, unless an error was reported.
pub(super) fn lower(unit: &mut Unit<'_>, syntax: &Syntax, root: ExprId) -> Option<Node> {
    let bound = Bound::of(syntax, root);
    bound
        .anywhere
        .iter()
        .for_each(|name| unit.linter.names.declare(name));
    let mut lowering = Lowering {
        syntax,
        is_incremental: unit.mode.incremental,
        program: unit.program,
        bound,
        scopes: Scopes::default(),
        linter: unit.linter,
        errors: &mut unit.diagnostics,
        miscalls: FxHashMap::default(),
        host_wrappers: FxHashMap::default(),
        takes_index: None,
        built_in_escapes: unit.mode.incremental,
    };
    let body = lowering.value(root);
    lowering.define_takes_index();
    unit.diagnostics.is_empty().then_some(body)
}

struct Lowering<'a> {
    syntax: &'a Syntax,
    program: &'a mut Program,
    /// Whether a later evaluation may assign any global.
    is_incremental: bool,
    bound: Bound,
    scopes: Scopes,
    linter: &'a mut Linter,
    errors: &'a mut Vec<Diagnostic>,
    /// For each name that is called, the function that reports that it holds no function.
    miscalls: FxHashMap<Text, FuncId>,
    /// The functions of the host that are mentioned, by their index.
    host_wrappers: FxHashMap<usize, FuncId>,
    /// Tells whether a callback gets an index. Its body waits for `built_in_escapes`.
    takes_index: Option<FuncId>,
    /// Whether some built-in function is used as a value, and so may turn up anywhere.
    built_in_escapes: bool,
}

impl Lowering<'_> {
    /// A call of the prelude, whose errors are reported at `id`.
    fn op(&mut self, name: &str, operands: Vec<Node>, id: ExprId) -> Node {
        self.program.op(name, operands).at(self.syntax.span(id))
    }

    fn value(&mut self, id: ExprId) -> Node {
        self.expr(id, false)
    }

    fn values(&mut self, ids: &[ExprId]) -> Vec<Node> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    /// `tail` tells that the expression's value is that of its lambda.
    fn expr(&mut self, id: ExprId, tail: bool) -> Node {
        let node = deeper(|| match &self.syntax[id] {
            Expr::Nil => Node::nil(),
            Expr::Bool(truth) => Node::bool(*truth),
            Expr::Number(number) => Node::float(*number),
            Expr::Str(text) => Node::str(text),
            Expr::Name(name) => self.read(name, id),
            Expr::Scoped(reach, name) => self.read_scoped(*reach, name, id),
            Expr::Do(statements) => {
                let steps = statements.iter().enumerate();
                let step = |(at, &id)| self.expr(id, tail && at + 1 == statements.len());
                Node::seq(steps.map(step).collect())
            }
            Expr::Not(operand) => self.condition(*operand).not(),
            Expr::Binary(operator, a, b) => self.binary(*operator, *a, *b, id),
            Expr::If(condition, then, otherwise) => Node::branch(
                self.condition(*condition),
                self.perhaps(|lowering| lowering.expr(*then, tail)),
                self.perhaps(|lowering| lowering.expr(*otherwise, tail)),
            ),
            Expr::Assign(target, value) => self.assign(*target, *value),
            Expr::Member(container, key) => self.use_of_keys(id).unwrap_or_else(|| {
                let operands = self.values(&[*container, *key]);
                self.access(operands, id)
            }),
            Expr::Lambda(params, body) => Node::closure(self.lambda("", params, *body)),
            Expr::Call(callee, arguments) => self.call(*callee, arguments, id, tail),
            Expr::List(items) => self.list(items, id),
            Expr::Object(pairs) => self.object(pairs, id),
        });
        self.program.placed(node, self.syntax.span(id))
    }

    /// The expression's truth, as a boolean.
    fn condition(&mut self, id: ExprId) -> Node {
        let value = self.value(id);
        match self.syntax[id] {
            Expr::Bool(_) | Expr::Not(_) => value,
            Expr::Binary(operator, ..) if operator.level() < Operator::Add.level() => value,
            _ => self.op("truth", vec![value], id),
        }
    }

    fn binary(&mut self, operator: Operator, a: ExprId, b: ExprId, id: ExprId) -> Node {
        let name = match operator {
            Operator::And | Operator::Or => {
                let a = self.condition(a);
                let b = self.perhaps(|lowering| lowering.condition(b));
                return match operator {
                    Operator::And => a.and(b),
                    _ => a.or(b),
                };
            }
            Operator::NotEqual => return self.binary(Operator::Equal, a, b, id).not(),
            Operator::Equal => "equal",
            Operator::Less => "less",
            Operator::AtMost => "at_most",
            Operator::Greater => "greater",
            Operator::AtLeast => "at_least",
            Operator::Add => "add",
            Operator::Subtract => "subtract",
            Operator::Multiply => "multiply",
            Operator::Divide => "divide",
            Operator::Remainder => "remainder",
            Operator::Power => "power",
        };
        let operands = self.values(&[a, b]);
        self.op(name, operands, id)
    }

    fn prelude(&mut self, name: &str) -> FuncId {
        let found = self.program.library_function(name);
        found.unwrap_or_else(|| panic!("the prelude has no function `{name}`"))
    }
}

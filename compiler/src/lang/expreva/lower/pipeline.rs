//! `map`, `filter` and `reduce`, and the fusing of their chains into one loop.
//!
//! By the language's rules each stage ends before the next begins. One loop interleaves them, which
//! is right only if nobody can tell:
//!
//! - The list of a `range` is seen by no callback, so it need never be built.
//! - A *quiet* callback is a lambda that only calculates. On scalars it cannot fail, so given a
//!   snapshot of the variables that it reads, it can run at any later time.
//!
//! So a pipeline is a source, any quiet stages, and a last stage that may do anything. Whether the
//! items and variables are scalars is tested as it starts, which inference mostly decides; if they
//! are not, the stages run one after another.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Effect;
use exprc_runtime::lang::expreva::TABLE;
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::calls::BuiltInCall;
use crate::lang::expreva::syntax::{Expr, ExprId, Text};
use crate::tree::{FuncId, Function, Label, LoopLabels, Node, Prim, Steps, Var};

/// The kinds on which no operator fails.
const SCALAR: Kinds = Kinds::NIL.or(Kinds::BOOL).or(Kinds::FLOAT).or(Kinds::STR);
/// A longer chain becomes several loops.
const MAX_QUIET_STAGES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Map,
    Filter,
    Reduce,
}

impl Verb {
    fn name(self) -> &'static str {
        match self {
            Self::Map => "map",
            Self::Filter => "filter",
            Self::Reduce => "reduce",
        }
    }
}

/// A call of `map`, `filter` or `reduce`.
#[derive(Clone, Copy)]
pub(super) struct Traversal {
    verb: Verb,
    subject: ExprId,
    callback: ExprId,
    start: Option<ExprId>,
    id: ExprId,
}

impl BuiltInCall {
    pub fn as_traversal(&self) -> Option<Traversal> {
        let verbs = [Verb::Map, Verb::Filter, Verb::Reduce];
        let verb = verbs.into_iter().find(|verb| verb.name() == &*self.name)?;
        let (subject, callback, start) = match self.plain_arguments()?[..] {
            [subject, callback] => (subject, callback, None),
            [subject, callback, start] if verb == Verb::Reduce => (subject, callback, Some(start)),
            _ => return None,
        };
        Some(Traversal {
            verb,
            subject,
            callback,
            start,
            id: self.id,
        })
    }
}

/// Where a pipeline's items come from.
#[derive(Clone, Copy)]
enum Source {
    Range { from: Var, step: Var, length: Var },
    List(Var),
}

/// The operands of the last stage, after its subject.
#[derive(Clone, Copy)]
struct Consumer {
    callback: Var,
    indexed: Var,
    /// Unset if there is none.
    start: Var,
}

impl Lowerer<'_> {
    pub(super) fn traverse(&mut self, last: Traversal) -> Node {
        let (mut source, mut stages) = (last.subject, Vec::new());
        while stages.len() < MAX_QUIET_STAGES
            && let Some(stage) = self.list_maker(source)
            && self.is_quiet_lambda(stage.callback)
        {
            stages.insert(0, stage);
            source = stage.subject;
        }
        let mut steps = Steps::default();
        let source = if let Some(bounds) = self.range_bounds(source) {
            self.range_source(&bounds, source, &mut steps)
        } else if !stages.is_empty() && self.stays_unchanged(source, last) {
            let list = self.value(source);
            Source::List(steps.keep(self.program, list))
        } else {
            let subject = self.value(last.subject);
            let subject = steps.keep(self.program, subject);
            let consumer = self.consumer(last, &mut steps);
            return steps.ending_with(self.consume(last, subject, consumer));
        };
        let result = self.pipeline(source, &stages, last, &mut steps);
        steps.ending_with(result)
    }

    /// `id` as a `map` or `filter`, whose result nobody else holds.
    fn list_maker(&mut self, id: ExprId) -> Option<Traversal> {
        let traversal = self.as_built_in_call(id)?.as_traversal()?;
        (traversal.verb != Verb::Reduce).then_some(traversal)
    }

    /// Whether the last stage is unable to change the list that `source` gives.
    fn stays_unchanged(&mut self, source: ExprId, last: Traversal) -> bool {
        self.list_maker(source).is_some()
            || self.is_quiet_lambda(last.callback)
                && last
                    .start
                    .is_none_or(|start| self.free_reads(start, &[]).is_some())
    }

    fn is_quiet_lambda(&self, id: ExprId) -> bool {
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

    fn range_bounds(&mut self, id: ExprId) -> Option<Vec<ExprId>> {
        let call = self
            .as_built_in_call(id)
            .filter(|call| &*call.name == "range")?;
        call.plain_arguments()
            .filter(|bounds| (1..=3).contains(&bounds.len()))
    }

    fn range_source(&mut self, bounds: &[ExprId], id: ExprId, steps: &mut Steps) -> Source {
        let values = self.values(bounds);
        let mut bounds = steps.keep_all(self.program, values);
        for bound in &mut bounds {
            let number = self.op("number", Node::get_all(&[*bound]), id);
            *bound = steps.keep(self.program, number);
        }
        let absent = steps.keep(self.program, Node::nil());
        let [from, to, step] = match bounds[..] {
            [to] => [absent, to, absent],
            _ => [
                bounds[0],
                bounds[1],
                bounds.get(2).copied().unwrap_or(absent),
            ],
        };
        let length = self.op("range_length", Node::get_all(&[from, to, step]), id);
        let length = steps.keep(self.program, length);
        Source::Range { from, step, length }
    }

    fn consumer(&mut self, last: Traversal, steps: &mut Steps) -> Consumer {
        let built_in = self.built_in(last.callback);
        let callback = match &built_in {
            Some(name) => {
                // `map` passes a list's item alone, for which a curried built-in gives a function.
                self.built_in_escapes |= last.verb == Verb::Map && self.is_curried(name);
                // `reduce` passes exactly two arguments, which spares `max` a list of them.
                let binary = self.program.library_function(&format!("{name}_2"));
                let binary = binary.filter(|_| last.verb == Verb::Reduce);
                Node::closure(binary.unwrap_or_else(|| self.prelude(name)))
            }
            None => self.value(last.callback),
        };
        let callback = steps.keep(self.program, callback);
        let start = last.start.map_or_else(Node::unset, |id| self.value(id));
        let indexed = match self.syntax[last.callback] {
            Expr::Lambda(..) => Node::bool(true),
            _ if built_in.is_some() => Node::bool(false),
            _ => Node::call(self.takes_index(), Node::get_all(&[callback]))
                .at(self.syntax.span(last.id)),
        };
        Consumer {
            callback,
            start: steps.keep(self.program, start),
            indexed: steps.keep(self.program, indexed),
        }
    }

    fn takes_index(&mut self) -> FuncId {
        *self.takes_index.get_or_insert_with(|| {
            let callback = self.program.local("callback");
            self.program.functions.push(Function {
                library: true,
                ..Function::new("takes_index", vec![callback])
            })
        })
    }

    /// In most programs no built-in is ever a value, so every callback gets an index.
    pub(super) fn define_takes_index(&mut self) {
        if let Some(func) = self.takes_index {
            let callback = self.program.functions[func].params[0];
            self.program.functions[func].body = match self.built_in_escapes {
                true => self.program.op("takes_index", Node::get_all(&[callback])),
                false => Node::bool(true),
            };
        }
    }

    /// The last stage on its own.
    fn consume(&mut self, last: Traversal, subject: Var, consumer: Consumer) -> Node {
        let mut operands = Node::get_all(&[subject, consumer.callback, consumer.indexed]);
        if last.verb == Verb::Reduce {
            operands.push(Node::get(consumer.start));
        }
        self.op(&format!("{}_with", last.verb.name()), operands, last.id)
    }

    fn pipeline(
        &mut self,
        source: Source,
        stages: &[Traversal],
        last: Traversal,
        steps: &mut Steps,
    ) -> Node {
        let mut tests = Vec::new();
        if let Source::List(list) = source {
            tests.push(self.op("is_list_of_scalars", Node::get_all(&[list]), last.id));
        }
        let mut quiet = Vec::new();
        for stage in stages {
            quiet.push((*stage, self.snapshot(stage.callback, &mut tests, steps)));
        }
        let Some(test) = tests.into_iter().reduce(Node::and) else {
            let consumer = self.consumer(last, steps);
            return self.fused(source, &quiet, last, consumer);
        };
        let is_fused = steps.keep(self.program, test);
        let mut subject = match source {
            Source::List(list) => Node::get(list),
            Source::Range { from, step, length } => {
                self.op("range_list", Node::get_all(&[from, step, length]), last.id)
            }
        };
        for (stage, func) in &quiet {
            let operands = vec![subject, Node::closure(*func), Node::bool(true)];
            subject = self.op(&format!("{}_with", stage.verb.name()), operands, stage.id);
        }
        let subject = Node::branch(Node::get(is_fused), Node::nil(), subject);
        let subject = steps.keep(self.program, subject);
        let consumer = self.consumer(last, steps);
        Node::branch(
            Node::get(is_fused),
            self.fused(source, &quiet, last, consumer),
            self.consume(last, subject, consumer),
        )
    }

    /// A quiet lambda, reading copies of its outer variables; `tests` tell that those are scalars.
    fn snapshot(&mut self, id: ExprId, tests: &mut Vec<Node>, steps: &mut Steps) -> FuncId {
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

    /// One loop over the source, through all the stages.
    fn fused(
        &mut self,
        source: Source,
        quiet: &[(Traversal, FuncId)],
        last: Traversal,
        consumer: Consumer,
    ) -> Node {
        let (mut before, mut body) = (Steps::default(), Steps::default());
        let LoopLabels { end, next } = self.program.loop_labels();
        let operands = vec![Node::str(last.verb.name()), Node::get(consumer.callback)];
        let callback = self.op("need_callback", operands, last.id);
        let consumer = Consumer {
            callback: before.keep(self.program, callback),
            ..consumer
        };
        let position = before.keep(self.program, Node::int(0));
        let (length, item) = match source {
            Source::Range { from, step, length } => {
                let item = self.op(
                    "range_item",
                    Node::get_all(&[from, step, position]),
                    last.id,
                );
                (Node::get(length), item)
            }
            Source::List(list) => {
                let list = Node::get(list).cast(Kinds::LIST);
                (list.clone().length(), list.item(Node::get(position)))
            }
        };
        let length = before.keep(self.program, length);
        let result = match last.verb {
            Verb::Reduce => consumer.start,
            Verb::Map | Verb::Filter => before.keep(self.program, Node::list(Vec::new())),
        };
        let verbs = quiet.iter().map(|(stage, _)| stage.verb);
        if verbs.chain([last.verb]).all(|verb| verb == Verb::Map) {
            let reserve = self.op("list_reserve", Node::get_all(&[result, length]), last.id);
            before.push(reserve);
        }

        // Each stage numbers the items that reach it, so a filter starts a new count.
        let (mut item, mut index) = (body.keep(self.program, item), position);
        let mut index_now = body.keep(self.program, Node::get(index));
        body.push(Node::add_to(index, 1));
        for &(stage, func) in quiet {
            let number = Node::prim(Prim::IntToFloat, Node::get_all(&[index_now]));
            let call = Node::call(func, vec![Node::get(item), number]);
            let call = call.at(self.syntax.span(stage.id));
            if stage.verb == Verb::Map {
                item = body.keep(self.program, call);
                continue;
            }
            body.push(self.skip_unless(call, next, stage.id));
            index = before.keep(self.program, Node::int(0));
            index_now = body.keep(self.program, Node::get(index));
            body.push(Node::add_to(index, 1));
        }
        let step = self.last_step(last, consumer, [result, item, index_now], next);

        let goes_on = Node::prim(Prim::ILt, Node::get_all(&[position, length]));
        let pass = Node::block(next, body.ending_with(step));
        before.push(Node::repeat_while(end, goes_on, pass));
        before.ending_with(Node::get_or(result, Node::nil()))
    }

    fn skip_unless(&mut self, value: Node, next: Label, id: ExprId) -> Node {
        let truth = self.op("truth", vec![value], id);
        Node::branch(truth, Node::nil(), Node::leave(next))
    }

    /// What the last stage does with one item.
    fn last_step(
        &mut self,
        last: Traversal,
        consumer: Consumer,
        [result, item, index]: [Var; 3],
        next: Label,
    ) -> Node {
        let (callback, indexed) = (consumer.callback, consumer.indexed);
        if last.verb == Verb::Reduce {
            let operands = Node::get_all(&[callback, indexed, result, item, index]);
            return Node::set(result, self.op("fold", operands, last.id));
        }
        let mut value = self.op(
            "visit",
            Node::get_all(&[callback, indexed, item, index]),
            last.id,
        );
        if last.verb == Verb::Filter {
            value = Node::seq(vec![
                self.skip_unless(value, next, last.id),
                Node::get(item),
            ]);
        }
        self.op("list_push", vec![Node::get(result), value], last.id)
    }
}

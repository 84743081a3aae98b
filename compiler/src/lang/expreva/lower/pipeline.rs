//! The fusing of a chain of `map`, `filter` and `reduce` into one loop.
//!
//! By the language's rules each stage ends before the next begins. One loop interleaves them, which
//! is right only if nobody can tell:
//!
//! - The list of a `range` is seen by no callback, so it need never be built.
//! - A [quiet](super::quiet) callback can run at any later time, if it gets scalars.
//!
//! So a pipeline is a source, any quiet stages, and a last stage that may do anything. Whether the
//! items and variables are scalars is tested as it starts, which inference mostly decides; if they
//! are not, the stages run one after another.

use exprc_runtime::Kinds;

use super::Lowering;
use super::traversals::{Consumer, Traversal, Verb};
use crate::lang::expreva::syntax::ExprId;
use crate::tree::{FuncId, Label, LoopLabels, Node, Prim, Steps, Var};

/// A longer chain becomes several loops.
const MAX_QUIET_STAGES: usize = 8;

/// Where a pipeline's items come from.
#[derive(Clone, Copy)]
enum Source {
    Range { from: Var, step: Var, length: Var },
    List(Var),
}

impl Lowering<'_> {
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
            return steps.ending_with(self.traverse_alone(last, subject, consumer));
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
                && last.start.is_none_or(|start| self.only_calculates(start))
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
            self.traverse_alone(last, subject, consumer),
        )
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
                let operands = Node::get_all(&[from, step, position]);
                (Node::get(length), self.op("range_item", operands, last.id))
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
        body.push(Node::increase(index, 1));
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
            body.push(Node::increase(index, 1));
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
        let operands = Node::get_all(&[callback, indexed, item, index]);
        let mut value = self.op("visit", operands, last.id);
        if last.verb == Verb::Filter {
            value = Node::seq(vec![
                self.skip_unless(value, next, last.id),
                Node::get(item),
            ]);
        }
        self.op("list_push", vec![Node::get(result), value], last.id)
    }
}

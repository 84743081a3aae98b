//! Pipelines that are consumed where they are built, as single loops.
//!
//! Nobody can get hold of the iterators of `0..n |: f |? g |// h`, so none is made. Their state
//! becomes variables, and pulling an item becomes an expression that leaves the loop at the end.
//! Operands are evaluated and checked, and functions called, in the order in which the prelude's
//! iterators would do it. A plain `for` is the case with no stages.

use exprc_runtime::source::Span;
use exprc_runtime::{Kinds, deeper};

use super::super::syntax::{Expr, ExprId, Range, Stage};
use super::Lowering;
use super::calls::LibraryCall;
use crate::tree::{Label, Node, Prim, Steps, Var};

pub(super) struct Stream {
    /// What comes before the loop.
    pub setup: Steps,
    source: Source,
    /// Where errors of the source are reported.
    span: Span,
    adapters: Vec<(Adapter, Span)>,
    /// Whether the source is known to be iterable by the end of the setup.
    checked: bool,
    /// The block round the loop.
    pub end: Label,
}

#[derive(Clone, Copy)]
enum Source {
    /// A range that is written in place. The limit of an endless one is nil.
    Counted {
        current: Var,
        limit: Var,
        step: Var,
        written: Range,
    },
    /// Any value, and the number of items that it has given.
    Iterable { items: Var, position: Var },
}

/// What stands between a source and its consumer. `Take` and `Skip` count down.
#[derive(Clone, Copy)]
enum Adapter {
    Map(Callee),
    Filter(Callee),
    Take(Var),
    Skip(Var),
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    /// An operator or library function that takes as many arguments as it will get.
    Known(&'static str),
    /// Such a function that is written in place, and so cannot outlive the loop.
    Literal(Var),
    /// Anything else.
    Unknown(Var),
}

pub(super) fn when(condition: Node, then: Node) -> Node {
    Node::branch(condition, Node::seq(vec![then, Node::nil()]), Node::nil())
}

pub(super) fn is_positive(var: Var) -> Node {
    Node::prim(Prim::ILt, vec![Node::int(0), Node::get(var)])
}

impl Stream {
    /// The setup, the `rounds`, and then the `result`.
    pub fn finish(mut self, rounds: Node, result: Node) -> Node {
        let rounds = Node::seq(vec![self.stop_if_taken(), rounds]);
        self.setup.push(Node::block(self.end, rounds));
        self.setup.ending_with(result)
    }

    /// The source and its position, if no stage would notice that items were passed over.
    pub fn bare_iterable(&self) -> Option<(Var, Var)> {
        match self.source {
            Source::Iterable { items, position } if self.adapters.is_empty() => {
                Some((items, position))
            }
            _ => None,
        }
    }

    /// A `take` that has had its fill pulls nothing more.
    fn stop_if_taken(&self) -> Node {
        let adapters = self.adapters.iter();
        let stops = adapters.filter_map(|(adapter, _)| match adapter {
            &Adapter::Take(left) => Some(when(is_positive(left).not(), Node::leave(self.end))),
            _ => None,
        });
        Node::seq(stops.collect())
    }
}

impl Lowering<'_> {
    /// The items of an expression.
    pub(super) fn stream(&mut self, id: ExprId) -> Stream {
        self.stream_after(Steps::default(), id)
    }

    fn stream_after(&mut self, mut setup: Steps, id: ExprId) -> Stream {
        let span = self.syntax.span(id);
        deeper(|| {
            if let Some(call) = self.library_call(id)
                && let user @ ("take" | "skip") = call.row.name
            {
                return self.counted_stage(setup, user, &call);
            }
            let source = match *self.syntax.expr(id) {
                Expr::Pipe(items, stage @ (Stage::Map | Stage::Filter), f) => {
                    let mut stream = self.stream_after(setup, items);
                    let f = self.stage_function(&mut stream.setup, f, 1);
                    let (user, adapter) = match stage {
                        Stage::Map => ("|:", Adapter::Map(f)),
                        _ => ("|?", Adapter::Filter(f)),
                    };
                    self.check_operands(&mut stream, f, user, span);
                    stream.adapters.push((adapter, span));
                    return stream;
                }
                Expr::Range(range) => self.counted(&mut setup, range, span),
                _ => {
                    let items = self.value(id);
                    Source::Iterable {
                        items: setup.keep(self.program, items),
                        position: setup.keep(self.program, Node::int(0)),
                    }
                }
            };
            Stream {
                setup,
                source,
                span,
                adapters: Vec::new(),
                checked: false,
                end: self.program.label(),
            }
        })
    }

    fn counted(&mut self, setup: &mut Steps, written: Range, span: Span) -> Source {
        let parts = self.range_parts(written);
        let [start, limit, step] = parts.map(|it| setup.keep(self.program, it));
        let first = match written.limit {
            Some(_) => {
                let [start, limit, step] = [start, limit, step].map(Node::get);
                let inclusive = Node::bool(written.inclusive);
                self.op("bounded_start", [start, limit, step, inclusive], span)
            }
            None => self.op("endless_start", [start, step].map(Node::get), span),
        };
        Source::Counted {
            current: setup.keep(self.program, first),
            limit,
            step,
            written,
        }
    }

    /// The items of a call's last argument, and what `first` makes of the one before it, each
    /// evaluated in its turn.
    pub(super) fn operands<T>(
        &mut self,
        mut setup: Steps,
        call: &LibraryCall,
        first: impl FnOnce(&mut Self, &mut Steps, ExprId) -> T,
    ) -> (T, Stream) {
        if call.piped {
            let mut stream = self.stream_after(setup, call.arguments[1]);
            (first(self, &mut stream.setup, call.arguments[0]), stream)
        } else {
            let first = first(self, &mut setup, call.arguments[0]);
            (first, self.stream_after(setup, call.arguments[1]))
        }
    }

    /// The count and the items of `take`, `skip` or `nth`.
    pub(super) fn count_and_items(
        &mut self,
        setup: Steps,
        user: &str,
        call: &LibraryCall,
    ) -> (Var, Stream) {
        let (given, mut stream) = self.operands(setup, call, |this, setup, count| {
            let count = this.value(count);
            setup.keep(this.program, count)
        });
        let check = if user == "take" {
            "needed_int"
        } else {
            "skipped_count"
        };
        let checked = self.op(check, [Node::str(user), Node::get(given)], call.span);
        let left = stream.setup.keep(self.program, checked);
        self.check_source(&mut stream, user, call.span);
        (left, stream)
    }

    fn counted_stage(&mut self, setup: Steps, user: &str, call: &LibraryCall) -> Stream {
        let (left, mut stream) = self.count_and_items(setup, user, call);
        let adapter = if user == "take" {
            Adapter::Take
        } else {
            self.pass_over(&mut stream, left, call.span);
            Adapter::Skip
        };
        stream.adapters.push((adapter(left), call.span));
        stream
    }

    /// Starts a bare list or string up to `left` items later, and takes as many from `left`.
    pub(super) fn pass_over(&mut self, stream: &mut Stream, left: Var, span: Span) {
        if let Some((items, position)) = stream.bare_iterable() {
            let passed = self.op("skippable", [items, left].map(Node::get), span);
            stream.setup.push(Node::set(position, passed));
            let rest = Node::prim(Prim::ISub, Node::get_all(&[left, position]));
            stream.setup.push(Node::set(left, rest));
        }
    }

    pub(super) fn stage_function(&mut self, setup: &mut Steps, f: ExprId, arity: usize) -> Callee {
        match self.syntax.expr(f) {
            Expr::Boxed(operator) if arity == 2 => return Callee::Known(operator.name),
            Expr::Name(name) => {
                if let Some(row) = self.known_function(name).filter(|row| row.accepts(arity)) {
                    return Callee::Known(row.name);
                }
            }
            Expr::Function(function) if function.params.len() == arity => {
                let closure = self.function(function);
                return Callee::Literal(setup.keep(self.program, closure));
            }
            _ => {}
        }
        let value = self.value(f);
        Callee::Unknown(setup.keep(self.program, value))
    }

    pub(super) fn apply<const N: usize>(
        &mut self,
        f: Callee,
        arguments: [Node; N],
        span: Span,
    ) -> Node {
        match f {
            Callee::Known(name) => self.op(name, arguments, span),
            Callee::Literal(var) | Callee::Unknown(var) => {
                self.call_value(Node::get(var), arguments.into(), span)
            }
        }
    }

    /// Fails unless the source is iterable, which the first `user` of a stream finds out.
    pub(super) fn check_source(&mut self, stream: &mut Stream, user: &str, span: Span) {
        if let (Source::Iterable { items, .. }, false) = (stream.source, stream.checked) {
            let check = self.op("check_iterable", [Node::str(user), Node::get(items)], span);
            stream.setup.push(check);
            stream.checked = true;
        }
    }

    pub(super) fn check_operands(
        &mut self,
        stream: &mut Stream,
        f: Callee,
        user: &str,
        span: Span,
    ) {
        self.check_source(stream, user, span);
        if let Callee::Unknown(f) = f {
            let check = self.op("check_function", [Node::str(user), Node::get(f)], span);
            stream.setup.push(check);
        }
    }

    /// The source's item, unless it has ended. If it `feeds_skip`, an iterator's nil gives unset.
    fn source_item(&mut self, stream: &Stream, feeds_skip: bool) -> Node {
        match stream.source {
            Source::Counted {
                current,
                limit,
                written,
                ..
            } => {
                let inclusive = Node::bool(written.inclusive);
                let operands = [Node::get(current), Node::get(limit), inclusive];
                let goes_on = self.op("in_range", operands, stream.span);
                Node::branch(goes_on, Node::get(current), Node::leave(stream.end))
            }
            Source::Iterable { items, position } => {
                let list = || Node::get(items).cast(Kinds::LIST);
                let (length, item) = (list().length(), list().item(Node::get(position)));
                let goes_on = Node::prim(Prim::Below, vec![Node::get(position), length]);
                let indexed = Node::branch(goes_on, item, Node::leave(stream.end));
                let pulled = self.op("pull", [items, position].map(Node::get), stream.span);
                let pulled = match feeds_skip {
                    true => self.program.bind(pulled, |program, held| {
                        let ended = program.op("ends_for_good", vec![Node::get(items)]);
                        let ended = Node::get(held).is(Kinds::UNSET).and(ended.at(stream.span));
                        Node::branch(ended, Node::leave(stream.end), Node::get(held))
                    }),
                    false => self.unless(pulled, Kinds::UNSET, stream.end),
                };
                Node::branch(Node::get(items).is(Kinds::LIST), indexed, pulled)
            }
        }
    }

    /// The value, unless it is of the kind that means the `end`.
    fn unless(&mut self, value: Node, mark: Kinds, end: Label) -> Node {
        self.program.bind(value, |_, held| {
            let item = Node::get(held).cast(Kinds::ANY - mark);
            Node::branch(Node::get(held).is(mark), Node::leave(end), item)
        })
    }

    /// What an adapter gives for `item`, unless it leaves the block `passed_over` to pull again.
    fn adapted(&mut self, (adapter, span): (Adapter, Span), item: Var, passed_over: Label) -> Node {
        let is_gap = || Node::get(item).is(Kinds::UNSET);
        let present = || Node::get(item).cast(Kinds::ANY);
        let effect = match adapter {
            Adapter::Map(f) => {
                return Node::branch(is_gap(), Node::nil(), self.apply(f, [present()], span));
            }
            Adapter::Filter(f) => {
                let verdict = self.apply(f, [present()], span);
                let kept = is_gap().or(self.op("truthy", [verdict], span));
                when(kept.not(), Node::leave(passed_over))
            }
            Adapter::Take(left) => Node::increase(left, -1),
            Adapter::Skip(left) => {
                let skip = Node::seq(vec![Node::increase(left, -1), Node::leave(passed_over)]);
                when(is_positive(left), skip)
            }
        };
        Node::seq(vec![effect, Node::branch(is_gap(), Node::nil(), present())])
    }

    /// Gives `consume` the next item, if the adapters let it through.
    ///
    /// Each stage is an iterator, whose nil is the end to the next, except that a `skip` discards
    /// it like any item. So on its way to the last `skip` a nil does not end the loop, but travels
    /// as unset: a gap, which maps and filters pass on without calling their functions.
    fn round(&mut self, stream: &Stream, consume: impl FnOnce(&mut Self, Node) -> Node) -> Node {
        let passed_over = self.program.label();
        let mut adapters = stream.adapters.iter();
        let last_skip = adapters.rposition(|(adapter, _)| matches!(adapter, Adapter::Skip(_)));
        let mut item = self.program.local("");
        let mut vars = vec![item];
        let first = self.source_item(stream, last_skip.is_some());
        let mut steps = vec![Node::set(item, first)];
        for (index, &adapter) in stream.adapters.iter().enumerate() {
            let given = self.adapted(adapter, item, passed_over);
            let given = match last_skip.is_some_and(|last| index < last) {
                true => self.program.bind(given, |_, held| {
                    let present = Node::get(held).cast(Kinds::ANY - Kinds::NIL);
                    Node::branch(Node::get(held).is(Kinds::NIL), Node::unset(), present)
                }),
                false => self.unless(given, Kinds::NIL, stream.end),
            };
            item = self.program.local("");
            vars.push(item);
            steps.push(Node::set(item, given));
        }
        steps.extend([consume(self, Node::get(item)), Node::nil()]);
        Node::block(passed_over, Node::scope(vars, Node::seq(steps)))
    }

    /// Moves the source on, if another item is wanted.
    pub(super) fn advance(&mut self, stream: &Stream) -> Node {
        let mut steps = vec![stream.stop_if_taken()];
        match stream.source {
            Source::Counted {
                current,
                limit,
                step,
                written,
            } => {
                // A number that is below its limit has room for one more.
                if written.inclusive || written.step.is_some() {
                    let operands = [current, limit, step].map(Node::get);
                    let ends = self.op("is_last_step", operands, stream.span);
                    steps.push(when(ends, Node::leave(stream.end)));
                }
                let next = self.op("stepped", [current, step].map(Node::get), stream.span);
                steps.push(Node::set(current, next));
            }
            Source::Iterable { position, .. } => steps.push(Node::increase(position, 1)),
        }
        Node::seq(steps)
    }

    /// The loop that gives `consume` each item.
    pub(super) fn each(
        &mut self,
        stream: &Stream,
        consume: impl FnOnce(&mut Self, Node) -> Node,
    ) -> Node {
        let steps = vec![self.round(stream, consume), self.advance(stream)];
        Node::repeat(Node::seq(steps))
    }
}

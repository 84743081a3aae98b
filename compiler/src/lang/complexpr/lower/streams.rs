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
    setup: Steps,
    source: Source,
    /// Where errors of the source are reported.
    span: Span,
    filters: Vec<(Filter, Span)>,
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
enum Filter {
    Map(Callee),
    Keep(Callee),
    Take(Var),
    Skip(Var),
}

#[derive(Clone, Copy)]
enum Callee {
    /// An operator or library function that takes as many arguments as it will get.
    Known(&'static str),
    /// Such a function that is written in place, and so cannot outlive the loop.
    Literal(Var),
    /// Anything else.
    Unknown(Var),
}

fn when(condition: Node, then: Node) -> Node {
    Node::branch(condition, Node::seq(vec![then, Node::nil()]), Node::nil())
}

fn is_positive(var: Var) -> Node {
    Node::prim(Prim::ILt, vec![Node::int(0), Node::get(var)])
}

impl Stream {
    /// Adds a statement before the loop.
    pub fn prepare(&mut self, step: Node) {
        self.setup.push(step);
    }

    /// The setup, the `rounds`, and then the `result`.
    pub fn finish(mut self, rounds: Node, result: Node) -> Node {
        let rounds = Node::seq(vec![self.stop_if_taken(), rounds]);
        self.setup.push(Node::block(self.end, rounds));
        self.setup.ending_with(result)
    }

    /// A `take` that has had its fill pulls nothing more.
    fn stop_if_taken(&self) -> Node {
        let stops = self.filters.iter().filter_map(|(filter, _)| match filter {
            &Filter::Take(left) => Some(when(is_positive(left).not(), Node::leave(self.end))),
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
                    let (user, filter) = match stage {
                        Stage::Map => ("|:", Filter::Map(f)),
                        _ => ("|?", Filter::Keep(f)),
                    };
                    self.check_operands(&mut stream, f, user, span);
                    stream.filters.push((filter, span));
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
                filters: Vec::new(),
                checked: false,
                end: self.program.label(),
            }
        })
    }

    fn counted(&mut self, setup: &mut Steps, written: Range, span: Span) -> Source {
        let [start, limit, step] = self
            .range_parts(written)
            .map(|it| setup.keep(self.program, it));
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
    fn operands<T>(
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
    fn count_and_items(&mut self, setup: Steps, user: &str, call: &LibraryCall) -> (Var, Stream) {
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
        let filter = if user == "take" {
            Filter::Take
        } else {
            Filter::Skip
        };
        stream.filters.push((filter(left), call.span));
        stream
    }

    fn stage_function(&mut self, setup: &mut Steps, f: ExprId, arity: usize) -> Callee {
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

    fn apply<const N: usize>(&mut self, f: Callee, arguments: [Node; N], span: Span) -> Node {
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
            stream.prepare(self.op("check_iterable", [Node::str(user), Node::get(items)], span));
            stream.checked = true;
        }
    }

    fn check_operands(&mut self, stream: &mut Stream, f: Callee, user: &str, span: Span) {
        self.check_source(stream, user, span);
        if let Callee::Unknown(f) = f {
            stream.prepare(self.op("check_function", [Node::str(user), Node::get(f)], span));
        }
    }

    /// The source's item, unless it has ended.
    fn source_item(&mut self, stream: &Stream) -> Node {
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
                let pulled = self.unless(pulled, Kinds::UNSET, stream.end);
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

    /// Gives `consume` the next item, if the filters let it through.
    fn round(&mut self, stream: &Stream, consume: impl FnOnce(&mut Self, Node) -> Node) -> Node {
        let passed_over = self.program.label();
        let mut item = self.program.local("");
        let mut vars = vec![item];
        let mut steps = vec![Node::set(item, self.source_item(stream))];
        for &(filter, span) in &stream.filters {
            let mut given = Node::get(item);
            match filter {
                Filter::Map(f) => given = self.apply(f, [given], span),
                Filter::Keep(f) => {
                    let verdict = self.apply(f, [Node::get(item)], span);
                    let kept = self.op("truthy", [verdict], span);
                    steps.push(when(kept.not(), Node::leave(passed_over)));
                }
                Filter::Take(left) => steps.push(Node::add_to(left, -1)),
                Filter::Skip(left) => {
                    let skip = Node::seq(vec![Node::add_to(left, -1), Node::leave(passed_over)]);
                    steps.push(when(is_positive(left), skip));
                }
            }
            // Each stage is an iterator, whose nil is the end to the next.
            item = self.program.local("");
            vars.push(item);
            steps.push(Node::set(item, self.unless(given, Kinds::NIL, stream.end)));
        }
        steps.extend([consume(self, Node::get(item)), Node::nil()]);
        Node::block(passed_over, Node::scope(vars, Node::seq(steps)))
    }

    /// Moves the source on, if another item is wanted.
    fn advance(&mut self, stream: &Stream) -> Node {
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
            Source::Iterable { position, .. } => steps.push(Node::add_to(position, 1)),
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

    /// `items |/ initial, f` or `items |// f`.
    pub(super) fn fold(
        &mut self,
        items: ExprId,
        initial: Option<ExprId>,
        f: ExprId,
        span: Span,
    ) -> Node {
        let mut stream = self.stream(items);
        let first = initial.map_or_else(Node::nil, |initial| self.value(initial));
        let total = stream.setup.keep(self.program, first);
        let f = self.stage_function(&mut stream.setup, f, 2);
        let user = if initial.is_some() { "|/" } else { "|//" };
        self.check_operands(&mut stream, f, user, span);
        let mut rounds = Vec::new();
        if initial.is_none() {
            // The first item has a loop of its own, so that the total is never nil in the main one.
            let found = self.program.label();
            let keep =
                |_: &mut Self, item| Node::seq(vec![Node::set(total, item), Node::leave(found)]);
            rounds.push(Node::block(found, self.each(&stream, keep)));
            rounds.push(self.advance(&stream));
        }
        rounds.push(self.each(&stream, |this, item| {
            Node::set(total, this.apply(f, [Node::get(total), item], span))
        }));
        stream.finish(Node::seq(rounds), Node::get(total))
    }

    /// The loop for a call of the library, if it is one that consumes an iterable.
    pub(super) fn consumer(&mut self, call: &LibraryCall) -> Option<Node> {
        Some(match call.row.name {
            "list" | "rev" => self.collect(call),
            "last" | "void" => self.drain(call),
            "forall" | "exists" => self.search(call),
            "nth" => self.nth(call),
            _ => return None,
        })
    }

    /// The items of a call's only argument, and a variable for the result.
    fn sole_operand(&mut self, call: &LibraryCall, initial: Node) -> (Var, Stream) {
        let mut stream = self.stream(call.arguments[0]);
        self.check_source(&mut stream, call.row.name, call.span);
        (stream.setup.keep(self.program, initial), stream)
    }

    fn collect(&mut self, call: &LibraryCall) -> Node {
        let (list, stream) = self.sole_operand(call, Node::list(Vec::new()).at(call.span));
        let rounds = self.each(&stream, |this, item| {
            this.op("list_push", [Node::get(list), item], call.span)
        });
        let reversal =
            (call.row.name == "rev").then(|| self.op("reverse", [Node::get(list)], call.span));
        let result = reversal.into_iter().chain([Node::get(list)]).collect();
        stream.finish(rounds, Node::seq(result))
    }

    fn drain(&mut self, call: &LibraryCall) -> Node {
        let (last, stream) = self.sole_operand(call, Node::nil());
        let rounds = self.each(&stream, |_, item| match call.row.name {
            "last" => Node::set(last, item),
            _ => Node::nil(),
        });
        stream.finish(rounds, Node::get(last))
    }

    fn search(&mut self, call: &LibraryCall) -> Node {
        let (f, mut stream) = self.operands(Steps::default(), call, |this, setup, f| {
            this.stage_function(setup, f, 1)
        });
        self.check_operands(&mut stream, f, call.row.name, call.span);
        let (deciding, decided) = (call.row.name == "exists", self.program.label());
        let rounds = self.each(&stream, |this, item| {
            let verdict = this.apply(f, [item], call.span);
            let truth = this.op("truthy", [verdict], call.span);
            let decides = if deciding { truth } else { truth.not() };
            when(decides, Node::exit(decided, Node::bool(deciding)))
        });
        Node::block(decided, stream.finish(rounds, Node::bool(!deciding)))
    }

    fn nth(&mut self, call: &LibraryCall) -> Node {
        let (left, stream) = self.count_and_items(Steps::default(), "nth", call);
        let found = self.program.label();
        let rounds = self.each(&stream, |_, item| {
            Node::branch(
                is_positive(left),
                Node::add_to(left, -1),
                Node::exit(found, item),
            )
        });
        Node::block(found, stream.finish(rounds, Node::nil()))
    }
}

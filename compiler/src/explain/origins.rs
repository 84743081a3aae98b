//! Follows a value back to the places that give it its types.

use std::collections::VecDeque;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Flow;
use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::flows::{Escape, Flows, Local, Part, Point};
use super::span_of;
use super::terms::is_mixed;
use crate::ir::{Func, GlobalId, Module, Op, Role, ShapeId};

/// A search gives up after this many steps, so that a large program takes time in step with its
/// size.
const MAX_STEPS: usize = 2_000;
/// How many steps away from a value its name may be.
const MAX_NAME_STEPS: usize = 32;

/// A place where a type arises.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Origin {
    pub span: Span,
    /// All that arises there.
    pub kinds: Kinds,
    /// The variable, if this is an assignment.
    pub name: Option<String>,
}

/// Why nothing is known of a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Loss {
    /// It is inside a container that was handed over here.
    Escape(Span),
    /// It is this call's result, or is inside that.
    Result(Span),
    /// It is an argument of a function that is called indirectly.
    Argument,
    /// It comes from the variable of this name, which is supplied from outside.
    Input(String),
}

/// What a user would call a value.
pub(super) enum Subject {
    Variable(String),
    Field(String),
    /// What a container holds, with the container's variable.
    Item(Option<String>),
    Unnamed,
}

pub(super) struct Tracer<'a> {
    module: &'a Module,
    flows: Flows<'a>,
}

/// A search backwards along the flows, nearest first.
struct Search {
    /// Each with the last place in the source on the way to it.
    pending: VecDeque<(Point, Option<Span>)>,
    seen: FxHashSet<Point>,
}

impl Search {
    fn new(start: Local) -> Self {
        Self {
            pending: [(Point::Local(start), None)].into(),
            seen: FxHashSet::default(),
        }
    }

    fn add(&mut self, points: impl IntoIterator<Item = Point>, via: Option<Span>) {
        let room = MAX_STEPS.saturating_sub(self.seen.len());
        let fresh = points.into_iter().filter(|&point| self.seen.insert(point));
        self.pending
            .extend(fresh.take(room).map(|point| (point, via)));
    }
}

impl<'a> Tracer<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            flows: Flows::new(module),
        }
    }

    fn span(&self, local: Local) -> Option<Span> {
        // A cast stands for nothing in the source.
        let inst = self
            .flows
            .definition(local)
            .filter(|inst| inst.op != Op::Cast)?;
        span_of(self.module, inst)
    }

    /// The nearest place that gives `start` the type `kind` and no other; failing that, the
    /// operation that gives it along with others.
    pub fn origin(&self, start: Local, kind: Kinds) -> Option<Origin> {
        let (mut search, mut furthest) = (Search::new(start), None);
        while let Some((point, _)) = search.pending.pop_front() {
            if let Point::Local(local) = point {
                let kinds = self.flows.kinds(local);
                if !kinds.meets(kind) {
                    continue;
                }
                let op = self.flows.definition(local).map(|inst| &inst.op);
                if let Some(span) = self.span(local) {
                    let name = match op {
                        Some(Op::Named(name)) => Some(name.to_string()),
                        _ => None,
                    };
                    if !is_mixed(kinds) {
                        return Some(Origin { span, kinds, name });
                    }
                    if name.is_none() {
                        furthest = Some(Origin { span, kinds, name });
                    }
                }
                search.add(self.mixed_operands(local), None);
            }
            search.add(self.flows.sources(point).iter().copied(), None);
        }
        furthest
    }

    /// A sum of mixed operands is mixed because of them, though no value flows through it.
    fn mixed_operands(&self, local: Local) -> impl Iterator<Item = Point> {
        let is_operator = |op: &Op| match *op {
            Op::Call { func, .. } => self.module.functions[func].role == Role::Library,
            _ => false,
        };
        let call = self
            .flows
            .definition(local)
            .filter(|inst| is_operator(&inst.op));
        let operands = call.into_iter().flat_map(|inst| &inst.args);
        let operands = operands.map(move |&arg| (local.0, arg));
        operands
            .filter(|&arg| is_mixed(self.flows.kinds(arg)))
            .map(Point::Local)
    }

    /// Where inference lost track of `start`, or of a container that it comes from.
    pub fn loss(&self, start: Local) -> Option<Loss> {
        let mut search = Search::new(start);
        while let Some((point, mut via)) = search.pending.pop_front() {
            match point {
                Point::Local(local) if !self.flows.kinds(local).meets(Kinds::CONTAINER) => continue,
                Point::Local(local) => {
                    via = self.span(local).or(via);
                    if let Some(loss) = self.lost_at(local, via) {
                        return Some(loss);
                    }
                }
                Point::Inside(holder, _) => {
                    let loss = self.flows.escape(holder).and_then(|escape| match escape {
                        Escape::At(at) => self.call_site(at).map(Loss::Escape),
                        Escape::Input(global) => Some(Loss::Input(self.global_name(global))),
                    });
                    if loss.is_some() {
                        return loss;
                    }
                    search.add([Point::Local(holder)], via);
                }
                Point::Global(_) | Point::Field(..) | Point::Result(_) => {}
            }
            search.add(self.flows.sources(point).iter().copied(), via);
        }
        None
    }

    fn lost_at(&self, local: Local, via: Option<Span>) -> Option<Loss> {
        let function = &self.module.functions[local.0];
        if function.role == Role::Entry && function.params().contains(&local.1) {
            return Some(Loss::Argument);
        }
        let is_opaque = match self.flows.definition(local)?.op {
            Op::Apply { .. } => true,
            Op::Builtin(builtin) => builtin.gives.is_none_or(|sources| {
                let is_vague =
                    |flow: &_| matches!(flow, Flow::Is(kinds) if kinds.meets(Kinds::CONTAINER));
                sources.iter().any(is_vague)
            }),
            _ => false,
        };
        via.filter(|_| is_opaque).map(Loss::Result)
    }

    /// The place of an instruction, or of a user's call that leads to it.
    fn call_site(&self, local: Local) -> Option<Span> {
        let calls = std::iter::successors(Some(local), |at| self.flows.caller(at.0));
        calls.take(MAX_NAME_STEPS).find_map(|at| self.span(at))
    }

    pub fn subject(&self, start: Local) -> Subject {
        self.subject_within(start, true)
    }

    fn subject_within(&self, start: Local, names_holder: bool) -> Subject {
        let mut search = Search::new(start);
        for _ in 0..MAX_NAME_STEPS {
            let Some((point, _)) = search.pending.pop_front() else {
                break;
            };
            match point {
                Point::Local(local) => match self.flows.definition(local).map(|inst| &inst.op) {
                    Some(Op::Named(name)) => return Subject::Variable(name.to_string()),
                    // What a user's function calls its result means nothing at the call.
                    Some(&Op::Call { func, .. }) if self.is_users(func) => continue,
                    Some(Op::Call { .. }) if self.mixed_operands(local).next().is_some() => {
                        continue;
                    }
                    _ => {}
                },
                Point::Global(global) => return Subject::Variable(self.global_name(global)),
                Point::Field(shape, index) => return self.field(shape, index),
                Point::Inside(holder, Part::Items | Part::Keys) => {
                    let holder = names_holder.then(|| self.subject_within(holder, false));
                    return Subject::Item(match holder {
                        Some(Subject::Variable(name) | Subject::Field(name)) => Some(name),
                        _ => None,
                    });
                }
                Point::Result(func) if self.is_users(func) => continue,
                Point::Inside(_, Part::Field(..)) | Point::Result(_) => {}
            }
            search.add(self.flows.sources(point).iter().copied(), None);
        }
        Subject::Unnamed
    }

    fn global_name(&self, global: GlobalId) -> String {
        self.module.image.globals[global.as_u32() as usize]
            .name
            .clone()
    }

    fn is_users(&self, func: Func) -> bool {
        self.module.functions[func].role == Role::User
    }

    fn field(&self, shape: ShapeId, index: u32) -> Subject {
        let fields = &self.module.image.shapes[shape.as_u32() as usize].fields;
        let name = fields.get(index as usize);
        name.cloned().map_or(Subject::Unnamed, Subject::Field)
    }
}

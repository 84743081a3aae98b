//! Where each value of a typed program can come from.
//!
//! To know which stores a load can see, the containers that ever meet in one variable are taken for
//! one (Steensgaard's analysis). That is coarse, but functions have already been specialised for
//! the allocation sites of their arguments, and a wrong guess only misplaces a label or
//! hides a finding.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Effect, Flow, Passing, Store};
use rustc_hash::FxHashMap;

use crate::ir::{Func, GlobalId, Inst, Location, Module, Op, ShapeId, Terminator, Value};

/// A value of one function.
pub(super) type Local = (Func, Value);

/// Something that holds values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Point {
    Local(Local),
    Result(Func),
    Global(GlobalId),
    /// A field of all the records of one shape, which inference does not tell apart.
    Field(ShapeId, u32),
    /// A part of the container that is this value.
    Inside(Local, Part),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Items,
    Keys,
    Field(ShapeId, u32),
}

/// How inference lost track of what a container holds.
#[derive(Clone, Copy)]
pub(super) enum Escape {
    /// This instruction was given it, or a container that holds it.
    At(Local),
    /// It may be, or be a part of, this input.
    Input(GlobalId),
}

/// Containers are followed through this many levels of nesting.
const MAX_DEPTH: usize = 8;

pub(super) struct Flows<'a> {
    module: &'a Module,
    definitions: FxHashMap<Local, &'a Inst>,
    /// From the first point to the second.
    edges: Vec<(Point, Point)>,
    sources: FxHashMap<Point, Vec<Point>>,
    /// Towards the point that stands for all those which may hold the same container.
    parents: FxHashMap<Point, Point>,
    /// For such a point, how many it stands for, and one that is a value.
    sizes: FxHashMap<Point, usize>,
    holders: FxHashMap<Point, Local>,
    /// The containers that inference lost track of, and the instruction where it did.
    escapes: Vec<(Local, Local)>,
    escaped: FxHashMap<Point, Escape>,
    callers: FxHashMap<Func, Local>,
}

impl<'a> Flows<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut flows = Self {
            module,
            definitions: FxHashMap::default(),
            edges: Vec::new(),
            sources: FxHashMap::default(),
            parents: FxHashMap::default(),
            sizes: FxHashMap::default(),
            holders: FxHashMap::default(),
            escapes: Vec::new(),
            escaped: FxHashMap::default(),
            callers: FxHashMap::default(),
        };
        module
            .functions
            .keys()
            .for_each(|func| flows.add_function(func));
        flows.unify();
        flows.spread_escapes();
        for (from, to) in std::mem::take(&mut flows.edges) {
            let to = flows.shared(to);
            flows.sources.entry(to).or_default().push(from);
        }
        flows
    }

    pub fn kinds(&self, (func, value): Local) -> Kinds {
        self.module.functions[func].values[value]
    }

    /// The instruction behind a value that is not a parameter.
    pub fn definition(&self, local: Local) -> Option<&'a Inst> {
        self.definitions.get(&local).copied()
    }

    /// What flows straight into `point`.
    pub fn sources(&self, point: Point) -> &[Point] {
        self.sources
            .get(&self.shared(point))
            .map_or(&[], Vec::as_slice)
    }

    /// Every point that something flows into.
    pub fn destinations(&self) -> impl Iterator<Item = Point> {
        self.sources.keys().copied()
    }

    pub fn escape(&self, container: Local) -> Option<Escape> {
        self.escaped
            .get(&self.class(Point::Local(container)))
            .copied()
    }

    /// The first call of a function.
    pub fn caller(&self, func: Func) -> Option<Local> {
        self.callers.get(&func).copied()
    }

    fn add_function(&mut self, func: Func) {
        let function = &self.module.functions[func];
        let local = |value: &Value| Point::Local((func, *value));
        for block in function.blocks.values() {
            block
                .insts
                .iter()
                .for_each(|inst| self.add_inst(func, inst));
            match &block.terminator {
                Terminator::Jump(target, args) => {
                    let params = function.blocks[*target].params.iter().map(local);
                    self.edges.extend(args.iter().map(local).zip(params));
                }
                Terminator::Return(value) => self.edges.push((local(value), Point::Result(func))),
                Terminator::Branch(..) | Terminator::Unreachable => {}
            }
        }
    }

    fn add_inst(&mut self, func: Func, inst: &'a Inst) {
        let here = (func, inst.result);
        self.definitions.insert(here, inst);
        let result = Point::Local(here);
        let args = inst.args.iter().map(|&arg| Point::Local((func, arg)));
        let at =
            |location| self.point(location, (func, *inst.args.first().unwrap_or(&inst.result)));
        let edges: Vec<_> = match inst.op {
            Op::Cast | Op::Narrow(_) | Op::Named(_) => args.map(|arg| (arg, result)).collect(),
            Op::Load(location) => at(location)
                .map(|from| (from, result))
                .into_iter()
                .collect(),
            Op::Store(location, _) => args.rev().zip(at(location)).collect(),
            Op::NewList | Op::NewObject(_) => args
                .map(|arg| (arg, Point::Inside(here, Part::Items)))
                .collect(),
            Op::NewRecord(shape) => {
                let fields = (0..).filter_map(|at| self.point(Location::Field(shape, at), here));
                args.zip(fields).collect()
            }
            Op::Call { func: callee, .. } => {
                self.callers.entry(callee).or_insert(here);
                let params = self.module.functions[callee].params().iter();
                let params = params.map(|&param| Point::Local((callee, param)));
                args.zip(params)
                    .chain([(Point::Result(callee), result)])
                    .collect()
            }
            Op::Apply { .. } => return self.escapes.push(((func, inst.args[1]), here)),
            Op::Builtin(builtin) => return self.add_builtin(here, builtin, &inst.args),
            _ => return,
        };
        self.edges.extend(edges);
    }

    fn point(&self, location: Location, holder: Local) -> Option<Point> {
        Some(match location {
            Location::Global(global) => Point::Global(global),
            Location::Field(shape, index) if self.module.shapes[shape].per_alloc_site => {
                Point::Inside(holder, Part::Field(shape, index))
            }
            Location::Field(shape, index) => Point::Field(shape, index),
            _ if location.is_tagged() => Point::Inside(holder, Part::Items),
            _ => return None,
        })
    }

    /// Reads a built-in's row, as inference does.
    fn add_builtin(&mut self, here: Local, builtin: &Builtin, args: &[Value]) {
        let may_share = builtin.gives.is_none() && builtin.result.meets(Kinds::CONTAINER);
        if builtin.effect == Effect::Calls || may_share {
            self.escapes
                .extend(args.iter().map(|&arg| ((here.0, arg), here)));
        }
        let call = (here, builtin, args);
        for store in builtin.stores {
            let (index, part, sources) = match *store {
                Store::Item(index, sources) => (index, Part::Items, sources),
                Store::Key(index, sources) => (index, Part::Keys, sources),
            };
            if let Some(&holder) = args.get(index) {
                self.add_row(call, sources, Point::Inside((here.0, holder), part));
            }
        }
        self.add_row(call, builtin.gives.unwrap_or_default(), Point::Local(here));
    }

    fn add_row(&mut self, call: (Local, &Builtin, &[Value]), sources: &[Flow], to: Point) {
        let (here, builtin, args) = call;
        for source in sources {
            let (index, part) = match *source {
                Flow::Is(_) => continue,
                Flow::Arg(index) => (index, None),
                Flow::Items(index) => (index, Some(Part::Items)),
                Flow::Keys(index) => (index, Some(Part::Keys)),
                Flow::NewList(items) => {
                    self.add_row(call, items, Point::Inside(here, Part::Items));
                    continue;
                }
                Flow::NewMap(keys, items) => {
                    self.add_row(call, keys, Point::Inside(here, Part::Keys));
                    self.add_row(call, items, Point::Inside(here, Part::Items));
                    continue;
                }
            };
            let count = match builtin.parameter(index).passing {
                Passing::Rest => usize::MAX,
                _ => 1,
            };
            for &arg in args.iter().skip(index).take(count) {
                let arg = (here.0, arg);
                let from = part.map_or(Point::Local(arg), |part| Point::Inside(arg, part));
                self.edges.push((from, to));
            }
        }
    }

    /// Joins the ends of each edge that may carry a container. Joining two containers makes their
    /// parts one, which the next round sees.
    fn unify(&mut self) {
        let may_hold = |point: Point| match point {
            Point::Local(local) => self.kinds(local).meets(Kinds::CONTAINER),
            _ => true,
        };
        let mut edges = self.edges.clone();
        edges.retain(|&(from, to)| may_hold(from) && may_hold(to));
        for _ in 0..MAX_DEPTH {
            let joins = self.parents.len();
            edges.iter().for_each(|&(from, to)| self.join(from, to));
            if self.parents.len() == joins {
                break;
            }
        }
    }

    /// What is inside a container escapes with it.
    fn spread_escapes(&mut self) {
        let inputs = self
            .module
            .globals
            .iter()
            .filter(|(_, global)| global.initial.is_none());
        let inputs = inputs.map(|(id, _)| (Point::Global(id), Escape::Input(id)));
        let handed_over = self
            .escapes
            .iter()
            .map(|&(it, at)| (Point::Local(it), Escape::At(at)));
        let mut found: Vec<_> = inputs.chain(handed_over).collect();
        for _ in 0..MAX_DEPTH {
            for (point, escape) in found {
                let class = self.class(self.shared(point));
                self.escaped.entry(class).or_insert(escape);
            }
            let inside = |point| match point {
                Point::Inside(holder, _) => Some((point, self.escape(holder)?)),
                _ => None,
            };
            let ends = self.edges.iter().flat_map(|&(from, to)| [from, to]);
            found = ends.filter_map(inside).collect();
        }
    }

    fn join(&mut self, from: Point, to: Point) {
        let (a, b) = (self.class(self.shared(from)), self.class(self.shared(to)));
        if a == b {
            return;
        }
        // The smaller class goes under the larger, which keeps the chains short.
        let size = |class| self.sizes.get(&class).copied().unwrap_or(1);
        let (small, large) = if size(a) < size(b) { (a, b) } else { (b, a) };
        let total = size(a) + size(b);
        let holder = [large, small]
            .into_iter()
            .find_map(|class| self.holder(class));
        self.holders.extend(holder.map(|holder| (large, holder)));
        self.sizes.insert(large, total);
        self.parents.insert(small, large);
    }

    fn class(&self, mut point: Point) -> Point {
        while let Some(&parent) = self.parents.get(&point) {
            point = parent;
        }
        point
    }

    fn holder(&self, class: Point) -> Option<Local> {
        match class {
            Point::Local(local) => Some(local),
            _ => self.holders.get(&class).copied(),
        }
    }

    /// The one name for a part of a container, through whichever value it is reached.
    fn shared(&self, point: Point) -> Point {
        let Point::Inside(holder, part) = point else {
            return point;
        };
        let class = self.class(Point::Local(holder));
        Point::Inside(self.holder(class).unwrap_or(holder), part)
    }
}

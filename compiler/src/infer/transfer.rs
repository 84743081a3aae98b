//! The transfer functions: what each instruction does to types.

use cranelift_entity::EntityRef;
use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Effect, Flow, Parameter, Passing, Store};

use super::analysis::{Adapter, Analysis};
use super::heap::{CellId, ITEMS, KEYS, Reader};
use super::types::{AllocSite, Type};
use crate::ir::{Inst, Location, Module, Op, Prim, Shape, ShapeId, Test, Value};

const COLLECTION: Kinds = Kinds::LIST.or(Kinds::MAP);

/// The memory that an access may touch.
pub(super) struct Targets {
    pub cells: Vec<CellId>,
    /// What may be found in other memory that it may touch, of which nothing is known.
    pub unknown: Kinds,
}

/// A call of a built-in, while its row is being read.
struct Invocation<'a> {
    at: Reader,
    result: Value,
    builtin: &'a Builtin,
    args: &'a [Type],
    sites_made: u8,
}

impl Analysis<'_> {
    /// The type of an instruction's result. `declared` is what generic IR says of it.
    pub(super) fn transfer(&mut self, at: Reader, inst: &Inst, declared: Kinds) -> Type {
        let args: Vec<_> = inst
            .args
            .iter()
            .map(|&arg| self.type_of(at.0, arg).clone())
            .collect();
        match inst.op {
            Op::Const(_) => Type::any_of(declared),
            Op::Prim(Prim::AreMixed) => {
                let are_mixed = are_mixed(self.module, [args[0].kinds, args[1].kinds]);
                answer(are_mixed, !are_mixed)
            }
            Op::Prim(prim) => Type::any_of(prim_result(prim, &args)),
            Op::Is(Test::Kinds(kinds)) => {
                answer(args[0].kinds.meets(kinds), !args[0].kinds.within(kinds))
            }
            Op::Is(Test::Shape(shape)) => self.test(&args[0], Kinds::RECORD, |id, _| id == shape),
            Op::Is(Test::Before(shape)) => self.test(&args[0], Kinds::RECORD, |id, _| id < shape),
            Op::Is(Test::Accepts(count)) => self.test(&args[0], Kinds::FUNCTION, |_, shape| {
                shape.accepts(count as usize)
            }),
            Op::IsLeaf => self.test(
                &args[0].narrow(Kinds::FUNCTION),
                Kinds::FUNCTION,
                |_, shape| shape.closure.is_some_and(|closure| closure.leaf),
            ),
            Op::Cast => args[0].narrow(declared),
            Op::Named(_) => args[0].clone(),
            Op::Narrow(shape) => self.with_shape(&args[0], shape),
            Op::Exclude(shape) => self.without_shape(&args[0], shape),
            Op::Load(location) if location.is_tagged() => {
                self.prepare(location);
                let targets = self.targets(location, args.first());
                self.read(at, &targets)
            }
            Op::Load(location) if args[0].kinds.meets(location.operands()[0]) => {
                Type::any_of(Kinds::INT)
            }
            Op::Load(_) => Type::default(),
            Op::Store(location, _) => {
                if let Some(value) = args.last().filter(|_| location.is_tagged()) {
                    self.prepare(location);
                    let targets = self.targets(location, args.first());
                    // Only a slot past a list's end is ever unset.
                    if location != Location::Item || value.kinds != Kinds::UNSET {
                        self.write(&targets, value);
                    }
                }
                Type::any_of(Kinds::NIL)
            }
            Op::NewList => {
                let site = self.site(at, (inst.result, 0), Kinds::LIST, None, 1);
                args.iter()
                    .for_each(|item| self.heap.write(self.heap.cell(site, ITEMS), item));
                Type::of_sites([site])
            }
            Op::NewObject(ref layout) => self.new_object(at, inst.result, layout, &args),
            Op::Lookup(ref name) => self.lookup(at, &args[0], name, &args[1]),
            Op::Update(ref name) => self.update(&args[0], name, &args[1]),
            Op::NewRecord(shape) => self.new_record(at, inst.result, shape, &args),
            Op::Call { func, .. } => self.call(at, (inst.result, None), func, args),
            Op::CallClosure { .. } => {
                self.call_closure(at, inst, Adapter::Call(args.len() - 1), &args)
            }
            Op::Apply { .. } => self.call_closure(at, inst, Adapter::Apply, &args),
            Op::Builtin(builtin) => self.builtin(at, inst.result, builtin, &args),
            Op::Within(_)
            | Op::Whole(_)
            | Op::HasKey(..)
            | Op::Select
            | Op::Elementwise(_)
            | Op::Copy
            | Op::OpaqueTrue
            | Op::Fail
            | Op::Partial(_)
            | Op::Get(_)
            | Op::Set(_)
            | Op::Retain
            | Op::Release => {
                unreachable!("not part of generic SSA")
            }
        }
    }

    pub(super) fn shape_of(&self, site: AllocSite) -> Option<ShapeId> {
        self.heap.sites[site.id].shape
    }

    /// The answers to a test that only values of `kind` with certain shapes pass.
    fn test(&self, value: &Type, kind: Kinds, passes: impl Fn(ShapeId, &Shape) -> bool) -> Type {
        let passes = |site: &AllocSite| {
            self.shape_of(*site)
                .is_some_and(|id| passes(id, &self.module.shapes[id]))
        };
        let unknown = value.unknown.meets(kind);
        let may_fail = !value.kinds.within(kind) || !value.sites.iter().all(passes);
        answer(
            unknown || value.sites.iter().any(passes),
            unknown || may_fail,
        )
    }

    fn sites_with_shape(&self, value: &Type, shape: ShapeId) -> Type {
        Type::of_sites(
            value
                .sites
                .iter()
                .copied()
                .filter(|&site| self.shape_of(site) == Some(shape)),
        )
    }

    fn with_shape(&mut self, value: &Type, id: ShapeId) -> Type {
        let shape = &self.module.shapes[id];
        match value.unknown.meets(shape.kind()) {
            false => self.sites_with_shape(value, id),
            true if shape.per_alloc_site => value.narrow(shape.kind()),
            true => Type::of_sites(self.shape_sites(id)),
        }
    }

    fn without_shape(&self, value: &Type, id: ShapeId) -> Type {
        let mut rest = value.clone();
        rest.sites.retain(|site| self.shape_of(*site) != Some(id));
        let is_record = |site: &AllocSite| site.kind == Kinds::RECORD;
        if !rest.unknown.meets(Kinds::RECORD) && !rest.sites.iter().any(is_record) {
            rest.kinds = rest.kinds - Kinds::RECORD;
        }
        rest
    }

    /// The shape of all the records in a type, if it has some and they have but one.
    pub(super) fn only_shape(&self, value: &Type) -> Option<ShapeId> {
        let records = value.narrow(Kinds::RECORD);
        let mut shapes = records.sites.iter().map(|&site| self.shape_of(site));
        let first = shapes.next()?;
        first.filter(|_| records.unknown.is_never() && shapes.all(|shape| shape == first))
    }

    /// Makes sure that a field's cell exists, so that a reader hears of the first write.
    fn prepare(&mut self, location: Location) {
        if let Location::Field(shape, _) = location
            && !self.module.shapes[shape].per_alloc_site
        {
            self.shape_sites(shape);
        }
    }

    /// What a tagged location may be, given the type of its record or list.
    pub(super) fn targets(&self, location: Location, holder: Option<&Type>) -> Targets {
        match (location, holder) {
            (Location::Global(global), _) => Targets {
                cells: vec![self.globals[global.index()]],
                unknown: Kinds::NEVER,
            },
            (Location::Field(id, index), Some(holder)) => {
                let shape = &self.module.shapes[id];
                let mut sites = self.sites_with_shape(holder, id).sites;
                let mut unknown = Kinds::NEVER;
                if holder.unknown.meets(shape.kind()) {
                    match shape.per_alloc_site {
                        true => unknown = Kinds::ALL,
                        false => sites.extend(self.known_shape_sites(id)),
                    }
                }
                let cells = sites
                    .iter()
                    .map(|&site| self.heap.cell(site, index as usize));
                Targets {
                    cells: cells.collect(),
                    unknown,
                }
            }
            (_, holder) => self.contents(
                holder.expect("a list or map"),
                location.operands()[0],
                ITEMS,
            ),
        }
    }

    fn contents(&self, holder: &Type, kinds: Kinds, index: usize) -> Targets {
        let holder = holder.narrow(kinds);
        Targets {
            cells: holder
                .sites
                .iter()
                .map(|&site| self.heap.cell(site, index))
                .collect(),
            unknown: if holder.unknown.is_never() {
                Kinds::NEVER
            } else {
                Kinds::ANY
            },
        }
    }

    pub(super) fn read(&mut self, at: Reader, targets: &Targets) -> Type {
        let mut found = Type::any_of(targets.unknown);
        for &cell in &targets.cells {
            self.heap.read_into(&mut found, cell, at);
        }
        found
    }

    fn write(&mut self, targets: &Targets, value: &Type) {
        targets
            .cells
            .iter()
            .for_each(|&cell| self.heap.write(cell, value));
        if !targets.unknown.is_never() {
            self.heap.escape(value);
        }
    }

    pub(super) fn site(
        &mut self,
        (id, _): Reader,
        key: (Value, u8),
        kind: Kinds,
        shape: Option<ShapeId>,
        cells: usize,
    ) -> AllocSite {
        let new = || self.heap.new_site(kind, shape, cells, Some(id));
        *self.instances.all[id].sites.entry(key).or_insert_with(new)
    }

    fn new_record(&mut self, at: Reader, result: Value, id: ShapeId, fields: &[Type]) -> Type {
        let shape = &self.module.shapes[id];
        let site = match shape.per_alloc_site {
            true => self.site(at, (result, 0), shape.kind(), Some(id), fields.len()),
            false => {
                let has_integer = fields.iter().any(|field| field.kinds.meets(Kinds::INT));
                self.shape_sites(id)[usize::from(has_integer)]
            }
        };
        for (index, field) in fields.iter().enumerate() {
            self.heap.write(self.heap.cell(site, index), field);
        }
        self.add_text_entry(id);
        Type::of_sites([site])
    }

    /// The shapes of the known closures in `callee` that can be called this way.
    pub(super) fn callable_shapes(&self, callee: &Type, adapter: Adapter) -> Vec<ShapeId> {
        let closures = callee.narrow(Kinds::FUNCTION);
        let mut shapes: Vec<_> = closures
            .sites
            .iter()
            .filter_map(|&s| self.shape_of(s))
            .collect();
        if let Adapter::Call(count) = adapter {
            shapes.retain(|&shape| self.module.shapes[shape].accepts(count));
        }
        shapes.sort_unstable();
        shapes.dedup();
        shapes
    }

    fn call_closure(&mut self, at: Reader, inst: &Inst, adapter: Adapter, args: &[Type]) -> Type {
        if args[0].unknown.meets(Kinds::FUNCTION) {
            args.iter().for_each(|arg| self.heap.escape(arg));
            return Type::any_of(Kinds::ANY);
        }
        let mut result = Type::default();
        for shape in self.callable_shapes(&args[0], adapter) {
            let func = self.adapter(shape, adapter);
            let args = [&[self.sites_with_shape(&args[0], shape)], &args[1..]].concat();
            let given = self.call(at, (inst.result, Some(shape)), func, args);
            self.heap.join(&mut result, &given);
        }
        result
    }

    fn builtin(&mut self, at: Reader, result: Value, builtin: &Builtin, args: &[Type]) -> Type {
        let narrow = |(index, arg): (_, &Type)| arg.narrow(builtin.parameter(index).kinds);
        let args: Vec<_> = args.iter().enumerate().map(narrow).collect();
        if args.iter().any(Type::is_never) {
            return Type::default();
        }
        if let Some(order) = builtin.merges
            && let Some(merged) = self.merge(at, result, order, [&args[0], &args[1]])
        {
            return merged;
        }
        if builtin.effect == Effect::Writes && builtin.removes_keys {
            let is_typed = |first: &Parameter| first.kinds.within(COLLECTION);
            let changed = match builtin.parameters.first().is_some_and(is_typed) {
                true => &args[..1],
                false => &args[..],
            };
            changed.iter().for_each(|arg| self.shrink(arg));
        }
        let may_share = builtin.gives.is_none() && builtin.result.meets(Kinds::CONTAINER);
        if builtin.effect == Effect::Calls || may_share {
            args.iter().for_each(|arg| self.heap.escape(arg));
        }
        let mut call = Invocation {
            at,
            result,
            builtin,
            args: &args,
            sites_made: 0,
        };
        for store in builtin.stores {
            let (targets, sources) = match *store {
                Store::Item(to, sources) => {
                    (self.contents(&call.arg(to), COLLECTION, ITEMS), sources)
                }
                Store::Key(to, sources) => {
                    (self.contents(&call.arg(to), Kinds::MAP, KEYS), sources)
                }
            };
            let value = self.flows(&mut call, sources);
            self.write(&targets, &value);
        }
        match builtin.gives {
            None => Type::any_of(builtin.result),
            Some(sources) if builtin.result == Kinds::ANY => self.flows(&mut call, sources),
            Some(sources) => self.flows(&mut call, sources).narrow(builtin.result),
        }
    }

    fn flows(&mut self, call: &mut Invocation<'_>, sources: &[Flow]) -> Type {
        let mut all = Type::default();
        for source in sources {
            let one = match *source {
                Flow::Is(kinds) => Type::any_of(kinds),
                Flow::Arg(index) => {
                    call.args_for(index)
                        .iter()
                        .for_each(|arg| _ = self.heap.join(&mut all, arg));
                    continue;
                }
                Flow::Items(index) => self.held(call, index, COLLECTION, ITEMS),
                Flow::Keys(index) => self.held(call, index, Kinds::MAP, KEYS),
                Flow::NewList(items) => self.new_collection(call, Kinds::LIST, &[items]),
                Flow::NewMap(keys, items) => self.new_collection(call, Kinds::MAP, &[items, keys]),
            };
            self.heap.join(&mut all, &one);
        }
        all
    }

    fn held(&mut self, call: &Invocation<'_>, index: usize, kinds: Kinds, cell: usize) -> Type {
        let mut all = Type::default();
        for arg in call.args_for(index) {
            let found = self.read(call.at, &self.contents(arg, kinds, cell));
            self.heap.join(&mut all, &found);
        }
        all
    }

    fn new_collection(
        &mut self,
        call: &mut Invocation<'_>,
        kind: Kinds,
        parts: &[&[Flow]],
    ) -> Type {
        call.sites_made += 1;
        let site = self.site(
            call.at,
            (call.result, call.sites_made),
            kind,
            None,
            parts.len(),
        );
        for (index, sources) in parts.iter().enumerate() {
            let contents = self.flows(call, sources);
            self.heap.write(self.heap.cell(site, index), &contents);
        }
        Type::of_sites([site])
    }
}

impl<'a> Invocation<'a> {
    /// The arguments that parameter number `index` takes.
    fn args_for(&self, index: usize) -> &'a [Type] {
        match self.builtin.parameter(index).passing {
            Passing::Rest => self.args.get(index..).unwrap_or_default(),
            _ => &self.args[index..=index],
        }
    }

    /// The argument at that very position.
    fn arg(&self, index: usize) -> Type {
        self.args.get(index).cloned().unwrap_or_default()
    }
}

fn answer(may_hold: bool, may_fail: bool) -> Type {
    let when = |possible, kinds| if possible { kinds } else { Kinds::NEVER };
    Type::any_of(when(may_hold, Kinds::TRUE) | when(may_fail, Kinds::FALSE))
}

/// The answer to [`Prim::AreMixed`]. It may change as kinds grow, and then both sides of its branch
/// are analysed. Either is right, and the code follows the last answer.
pub(super) fn are_mixed(module: &Module, operands: [Kinds; 2]) -> bool {
    let are_numbers = (operands[0] | operands[1]).within(Kinds::INT_OR_FLOAT);
    are_numbers && operands.contains(&Kinds::INT_OR_FLOAT) && !module.is_kernel
}

fn prim_result(prim: Prim, args: &[Type]) -> Kinds {
    if !args
        .iter()
        .zip(prim.operands())
        .all(|(arg, &wanted)| arg.kinds.meets(wanted))
    {
        return Kinds::NEVER;
    }
    let may = |index: usize, boolean| args[index].kinds.meets(Kinds::of_bool(boolean));
    match prim {
        Prim::Not => answer(may(0, false), may(0, true)).kinds,
        Prim::And => answer(may(0, true) && may(1, true), may(0, false) || may(1, false)).kinds,
        Prim::Or => answer(may(0, true) || may(1, true), may(0, false) && may(1, false)).kinds,
        _ if prim.unmixed().is_some() => {
            let (a, b) = (args[0].kinds, args[1].kinds);
            (a & b & Kinds::INT) | ((a | b) & Kinds::FLOAT)
        }
        _ => prim.result(),
    }
}

//! The worklist algorithm: blocks are analysed again until no type grows.

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use exprc_runtime::{Kinds, deeper};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::heap::{CellId, Heap};
use super::instances::{CallSite, InstanceId, Instances};
use super::plan::{self, Plan};
use super::types::{AllocSite, Type};
use crate::ir::{
    Block, Func, Function, Module, Role, ShapeId, Terminator, Value, adapters, simplify_cfg,
};

/// A generic function, with the blocks that use each of its values from elsewhere.
pub(super) struct Body {
    pub function: Function,
    users: SecondaryMap<Value, SmallVec<[Block; 2]>>,
}

/// How a closure is called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Adapter {
    /// With this many arguments.
    Call(usize),
    /// With a list.
    Apply,
    /// From the runtime, or indirectly.
    Entry,
}

pub(super) struct Analysis<'a> {
    pub module: &'a mut Module,
    pub heap: Heap,
    pub instances: Instances,
    pub globals: Vec<CellId>,
    /// For each shape that is not `per_alloc_site`, its [two sites](Self::shape_sites).
    shape_sites: SecondaryMap<ShapeId, Option<[AllocSite; 2]>>,
    pub call_entries: SecondaryMap<ShapeId, Option<InstanceId>>,
    pub text_entries: SecondaryMap<ShapeId, Option<InstanceId>>,
    adapters: FxHashMap<(ShapeId, Adapter), Func>,
    bodies: SecondaryMap<Func, Option<Rc<Body>>>,
    /// Instances that have dirty blocks.
    pending: Vec<InstanceId>,
}

pub(super) fn infer(module: &mut Module) -> Plan {
    let mut heap = Heap::default();
    let mut globals = Vec::new();
    for global in module.globals.values() {
        let cell = heap.new_cell();
        if global.initial_is_read {
            heap.write(cell, &Type::any_of(global.initial_kinds));
        }
        globals.push(cell);
    }
    let mut analysis = Analysis {
        instances: Instances::new(module),
        module,
        heap,
        globals,
        shape_sites: SecondaryMap::new(),
        call_entries: SecondaryMap::new(),
        text_entries: SecondaryMap::new(),
        adapters: FxHashMap::default(),
        bodies: SecondaryMap::new(),
        pending: Vec::new(),
    };
    for shape in analysis.module.shapes.keys() {
        analysis.inherit(shape);
    }
    let main = analysis.enter(analysis.module.main, Type::any_of(Kinds::NIL));
    loop {
        analysis.collect_stale();
        if let Some(shape) = analysis.heap.escaped_closures.pop() {
            analysis.add_call_entry(shape);
        } else if let Some(id) = analysis.pending.pop() {
            analysis.run(id);
        } else {
            return plan::inferred(&analysis, main);
        }
    }
}

impl Analysis<'_> {
    /// Assumes the worst of what an earlier evaluation may have left behind.
    fn inherit(&mut self, id: ShapeId) {
        let shape = &self.module.shapes[id];
        if shape.inherited && shape.closure.is_some() {
            self.add_call_entry(id);
        } else if shape.inherited && !shape.per_alloc_site {
            for site in self.shape_sites(id) {
                for cell in self.heap.sites[site.id].cells.clone() {
                    self.heap.write(cell, &Type::any_of(Kinds::ALL));
                }
            }
            self.add_text_entry(id);
        }
    }

    /// The sites of a shape's records: of those that are made with no integer, and of the others.
    /// So one `Vec~{0, 1, 0}` does not make every vector's fields "an integer or a double".
    pub fn shape_sites(&mut self, id: ShapeId) -> [AllocSite; 2] {
        let fields = self.module.shapes[id].fields;
        let new = |()| self.heap.new_site(Kinds::RECORD, Some(id), fields, None);
        *self.shape_sites[id].get_or_insert_with(|| [(); 2].map(new))
    }

    /// The same, if there can be any such records.
    pub fn known_shape_sites(&self, id: ShapeId) -> impl Iterator<Item = AllocSite> {
        self.shape_sites[id].into_iter().flatten()
    }

    fn add_call_entry(&mut self, shape: ShapeId) {
        if self.call_entries[shape].is_none() {
            let func = self.adapter(shape, Adapter::Entry);
            let id = self.enter(func, Type::any_of(Kinds::FUNCTION));
            self.heap.escape_cell(self.instances.all[id].result);
            self.call_entries[shape] = Some(id);
        }
    }

    pub fn add_text_entry(&mut self, shape: ShapeId) {
        if let (Some(func), None) = (self.module.shapes[shape].text, self.text_entries[shape]) {
            let record = Type::of_sites(self.shape_sites(shape));
            self.text_entries[shape] = Some(self.enter(func, record));
        }
    }

    fn enter(&mut self, func: Func, first: Type) -> InstanceId {
        let id = self.instances.general(self.module, &mut self.heap, func);
        self.flow_into(id, Block::ENTRY, &[first, Type::any_of(Kinds::LIST)]);
        self.pending.push(id);
        id
    }

    pub fn adapter(&mut self, id: ShapeId, adapter: Adapter) -> Func {
        *self.adapters.entry((id, adapter)).or_insert_with(|| {
            let shape = &self.module.shapes[id];
            let mut function = match adapter {
                Adapter::Call(count) => adapters::call(id, shape, count),
                Adapter::Apply => adapters::apply(id, shape, Role::Library),
                Adapter::Entry => adapters::apply(id, shape, Role::Entry),
            };
            simplify_cfg::run(&mut function);
            self.module.functions.push(function)
        })
    }

    fn body(&mut self, id: InstanceId) -> Rc<Body> {
        let func = self.instances.all[id].func;
        let body = self.bodies[func].get_or_insert_with(|| {
            let function = self.module.functions[func].clone();
            let mut users = SecondaryMap::<_, SmallVec<_>>::with_capacity(function.values.len());
            for (block, data) in function.blocks.iter() {
                // Values are numbered in order, so those from earlier blocks are the lower ones.
                let first_own = data.definitions().next();
                for value in data
                    .uses()
                    .filter(|&value| first_own.is_none_or(|own| value < own))
                {
                    if users[value].last() != Some(&block) {
                        users[value].push(block);
                    }
                }
            }
            Rc::new(Body { function, users })
        });
        body.clone()
    }

    fn collect_stale(&mut self) {
        while let Some((id, block)) = self.heap.stale.pop() {
            self.mark(id, block);
        }
    }

    fn mark(&mut self, id: InstanceId, block: Block) {
        let instance = &mut self.instances.all[id];
        if instance.dirty.is_empty() {
            self.pending.push(id);
        }
        instance.dirty.insert(block);
    }

    pub fn type_of(&self, id: InstanceId, value: Value) -> &Type {
        &self.instances.all[id].types[value.index()]
    }

    /// Joins `more` into a value's type, and tells whether it grew.
    fn grow(&mut self, id: InstanceId, body: &Body, value: Value, more: &Type) -> bool {
        let grew = self
            .heap
            .join(&mut self.instances.all[id].types[value.index()], more);
        if grew {
            for &user in &body.users[value] {
                if self.instances.all[id].reached[user.index()] {
                    self.mark(id, user);
                }
            }
        }
        grew
    }

    /// Takes the edge into `block`.
    fn flow_into(&mut self, id: InstanceId, block: Block, args: &[Type]) {
        let body = self.body(id);
        let mut news = !std::mem::replace(&mut self.instances.all[id].reached[block.index()], true);
        for (&param, arg) in body.function.blocks[block].params.iter().zip(args) {
            news |= self.grow(id, &body, param, arg);
        }
        if news {
            self.mark(id, block);
        }
    }

    /// The result of a call from `block`. The callee is analysed at once, so that its caller's
    /// analysis seldom has to stop and start again.
    pub fn call(
        &mut self,
        (caller, block): (InstanceId, Block),
        call: CallSite,
        func: Func,
        mut args: Vec<Type>,
    ) -> Type {
        if self.module.functions[func].role != Role::Library {
            // A specialisation for `true` and another for `false` would be no faster than one.
            for arg in args.iter_mut().filter(|arg| arg.kinds.meets(Kinds::BOOL)) {
                arg.kinds |= Kinds::BOOL;
            }
        }
        let id = self
            .instances
            .select(self.module, &mut self.heap, (caller, call), func, &args);
        self.flow_into(id, Block::ENTRY, &args);
        deeper(|| self.run(id));
        self.heap
            .read(self.instances.all[id].result, (caller, block))
            .clone()
    }

    fn run(&mut self, id: InstanceId) {
        let instance = &mut self.instances.all[id];
        if instance.dirty.is_empty() || std::mem::replace(&mut instance.is_running, true) {
            return;
        }
        let body = self.body(id);
        while let Some(block) = self.instances.all[id].dirty.pop_first() {
            self.block(id, &body, block);
            self.collect_stale();
        }
        self.instances.all[id].is_running = false;
    }

    fn block(&mut self, id: InstanceId, body: &Body, block: Block) {
        let data = &body.function.blocks[block];
        for inst in &data.insts {
            let result = self.transfer((id, block), inst, body.function.values[inst.result]);
            self.grow(id, body, inst.result, &result);
            if self.type_of(id, inst.result).is_never() {
                return;
            }
        }
        let args: Vec<_> = data
            .terminator
            .args()
            .iter()
            .map(|&v| self.type_of(id, v).clone())
            .collect();
        match data.terminator {
            Terminator::Jump(target, _) => self.flow_into(id, target, &args),
            Terminator::Branch(_, targets) => {
                for (target, boolean) in targets.into_iter().zip([Kinds::TRUE, Kinds::FALSE]) {
                    if args[0].kinds.meets(boolean) {
                        self.flow_into(id, target, &[]);
                    }
                }
            }
            Terminator::Return(_) => self.heap.write(self.instances.all[id].result, &args[0]),
            Terminator::Unreachable => {}
        }
    }
}

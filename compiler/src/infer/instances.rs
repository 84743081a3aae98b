//! Context sensitivity: which instance of a function, and so which specialisation, a call gets.
//!
//! Calls with the same argument types share an instance. When a call's types grow and nothing else
//! uses its instance, the instance grows with them, so that no instances for partial types pile up.
//! Recursion and sheer numbers are bounded by widening an instance that exists.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use exprc_runtime::Kinds;
use rustc_hash::FxHashMap;

use super::heap::{CellId, Heap};
use super::types::{AllocSite, Type};
use crate::ir::{Block, Func, Module, Role, ShapeId, Value};
use crate::tree::entities;

/// The most specialisations of one of the user's functions, before one more that takes all other
/// calls.
const MAX_SPECIALISATIONS: usize = 8;
/// How often a library function may be among its own callers with other types, as in a pipeline.
const MAX_LIBRARY_NESTING: usize = 8;
/// How far up the chain of callers recursion is looked for.
const MAX_ANCESTORS: usize = 64;
/// All instances together may have this many values, and a multiple of the program's own.
const BASE_BUDGET: usize = 200_000;
const BUDGET_FACTOR: usize = 40;

entities! {
    /// A function, with the types of its arguments.
    InstanceId "i";
}

/// A call in an instance: the instruction's result, and for a call by closure the callee's shape.
pub(super) type CallSite = (Value, Option<ShapeId>);

pub(super) struct Instance {
    pub func: Func,
    pub types: Vec<Type>,
    pub reached: Vec<bool>,
    /// The blocks to analyse again. They are numbered in reverse postorder.
    pub dirty: BTreeSet<Block>,
    pub is_running: bool,
    pub result: CellId,
    pub callees: FxHashMap<CallSite, InstanceId>,
    /// The allocation sites of each instruction, numbered within it.
    pub sites: FxHashMap<(Value, u8), AllocSite>,
    creator: Option<InstanceId>,
    users: usize,
    /// The arguments under which other calls can find it.
    key: Option<Vec<Type>>,
}

pub(super) struct Instances {
    pub all: PrimaryMap<InstanceId, Instance>,
    by_arguments: FxHashMap<(Func, Vec<Type>), InstanceId>,
    specialisations: SecondaryMap<Func, usize>,
    /// For each function, the instance that takes whatever no other does.
    general: SecondaryMap<Func, Option<InstanceId>>,
    budget: usize,
}

impl Instances {
    pub fn new(module: &Module) -> Self {
        let size: usize = module
            .functions
            .values()
            .map(|function| function.values.len())
            .sum();
        Self {
            all: PrimaryMap::new(),
            by_arguments: FxHashMap::default(),
            specialisations: SecondaryMap::new(),
            general: SecondaryMap::new(),
            budget: BASE_BUDGET + BUDGET_FACTOR * size,
        }
    }

    fn create(
        &mut self,
        module: &Module,
        heap: &mut Heap,
        func: Func,
        creator: Option<InstanceId>,
    ) -> InstanceId {
        let function = &module.functions[func];
        self.specialisations[func] += 1;
        self.budget = self.budget.saturating_sub(function.values.len());
        let mut reached = vec![false; function.blocks.len()];
        reached[Block::ENTRY.index()] = true;
        self.all.push(Instance {
            func,
            types: vec![Type::default(); function.values.len()],
            reached,
            dirty: BTreeSet::from([Block::ENTRY]),
            is_running: false,
            result: heap.new_cell(),
            callees: FxHashMap::default(),
            sites: FxHashMap::default(),
            creator,
            users: 0,
            key: None,
        })
    }

    pub fn general(&mut self, module: &Module, heap: &mut Heap, func: Func) -> InstanceId {
        let id = self.general[func].unwrap_or_else(|| self.create(module, heap, func, None));
        self.general[func] = Some(id);
        id
    }

    /// The instance for a call. The caller then adds `args` to its parameters.
    pub fn select(
        &mut self,
        module: &Module,
        heap: &mut Heap,
        (caller, call): (InstanceId, CallSite),
        func: Func,
        args: &[Type],
    ) -> InstanceId {
        let current = self.all[caller].callees.get(&call).copied();
        if let Some(id) = current {
            if self.all[id].key.as_deref() == Some(args) {
                return id;
            }
            if self.all[id].users == 1 || self.all[id].key.is_none() {
                self.withdraw(id);
                return id;
            }
        }
        let key = (func, args.to_vec());
        let is_library = module.functions[func].role == Role::Library;
        let known = self.by_arguments.get(&key).copied();
        let id = if let Some(id) = known.filter(|&id| !(is_library && self.is_factory(heap, id))) {
            id
        } else if let Some(id) = self.ancestor(module, caller, func, args) {
            self.withdraw(id);
            id
        } else if self.budget == 0
            || !is_library && self.specialisations[func] >= MAX_SPECIALISATIONS
        {
            self.general(module, heap, func)
        } else {
            let id = self.create(module, heap, func, Some(caller));
            // A call whose types have grown once is likely to go on, and gets an instance of its
            // own.
            if current.is_none() && known.is_none() {
                self.all[id].key = Some(key.1.clone());
                self.by_arguments.insert(key, id);
            }
            id
        };
        self.all[id].users += 1;
        self.all[caller].callees.insert(call, id);
        id
    }

    /// Keeps new calls from finding an instance that is about to be widened.
    fn withdraw(&mut self, id: InstanceId) {
        if let Some(args) = self.all[id].key.take() {
            self.by_arguments.remove(&(self.all[id].func, args));
        }
    }

    /// Whether it gives a new list or map. Calls that shared it would have to share their contents.
    fn is_factory(&self, heap: &Heap, id: InstanceId) -> bool {
        let collections = heap
            .peek(self.all[id].result)
            .narrow(Kinds::LIST | Kinds::MAP);
        collections
            .sites
            .iter()
            .any(|site| heap.sites[site.id].allocator >= Some(id))
    }

    /// The instance among the callers that this call should be taken for a recursion of.
    fn ancestor(
        &self,
        module: &Module,
        caller: InstanceId,
        func: Func,
        args: &[Type],
    ) -> Option<InstanceId> {
        let function = &module.functions[func];
        let callers = std::iter::successors(Some(caller), |&id| self.all[id].creator);
        let mut same = callers
            .take(MAX_ANCESTORS)
            .filter(|&id| self.all[id].func == func);
        if function.role == Role::Library {
            return same.nth(MAX_LIBRARY_NESTING);
        }
        same.find(|&id| {
            let params = function
                .params()
                .iter()
                .map(|param| &self.all[id].types[param.index()]);
            // A walk over a tree of objects passes another mix of kinds for each key that it
            // follows.
            let is_alike = |(param, arg): (&Type, &Type)| {
                param.kinds == arg.kinds || param.kinds.meets(Kinds::MAP)
            };
            params.zip(args).all(is_alike)
        })
    }
}

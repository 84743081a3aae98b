//! The plan: which specialisations of each function to make, and the kinds of every value in them.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use rustc_hash::FxHashMap;

use super::analysis::{Adapter, Analysis};
use super::instances::InstanceId;
use super::objects::{Merge, Property};
use crate::ir::{
    Func, Inst, Location, Module, Op, Role, ShapeId, Test, Value, adapters, simplify_cfg,
};

/// The functions of the typed module, under the numbers that they will have.
pub(super) struct Plan {
    pub specialisations: PrimaryMap<Func, Specialisation>,
    pub main: Func,
    pub call_entries: SecondaryMap<ShapeId, Option<Func>>,
    pub text_entries: SecondaryMap<ShapeId, Option<Func>>,
}

/// One specialisation of a generic function.
pub(super) struct Specialisation {
    pub generic: Func,
    /// For each value of the generic function; `NEVER` for one that is never computed.
    pub kinds: Vec<Kinds>,
    pub result: Kinds,
    /// By the instruction's result.
    pub notes: FxHashMap<Value, Note>,
}

/// What is known of one instruction beside its result's kinds.
#[derive(Default)]
pub(super) struct Note {
    /// For a call: what it may call, by closure's shape if it is a call by closure. A call by
    /// closure with no note is indirect.
    pub callees: Vec<(Option<ShapeId>, Func)>,
    /// For a store: the kinds of what it overwrites.
    pub old: Option<Kinds>,
    /// Whether its first operand is certain to have the shape that it needs.
    pub has_shape: bool,
    /// For the exclusion of a shape: the one shape that remains of several.
    pub remaining: Option<ShapeId>,
    /// For an access to a map by a constant name.
    pub property: Option<Property>,
    /// For a merge of two maps that needs no search.
    pub merge: Option<Merge>,
}

/// One specialisation of each function, with the kinds that generic IR declares.
pub(super) fn untyped(module: &mut Module) -> Plan {
    let (mut call_entries, mut text_entries) = (SecondaryMap::new(), SecondaryMap::new());
    for (id, shape) in module.shapes.iter() {
        text_entries[id] = shape.text;
        if shape.closure.is_some() {
            let mut entry = adapters::apply(id, shape, Role::Entry);
            simplify_cfg::run(&mut entry);
            call_entries[id] = Some(module.functions.push(entry));
        }
    }
    let note = |inst: &Inst| match inst.op {
        Op::Call { func, .. } => Some((
            inst.result,
            Note {
                callees: vec![(None, func)],
                ..Note::default()
            },
        )),
        _ => None,
    };
    let specialisations = module
        .functions
        .iter()
        .map(|(generic, function)| Specialisation {
            generic,
            kinds: function.values.values().copied().collect(),
            result: Kinds::ALL,
            notes: function.insts().filter_map(note).collect(),
        });
    Plan {
        specialisations: specialisations.collect(),
        main: module.main,
        call_entries,
        text_entries,
    }
}

/// The instances that the entry points reach in the end.
pub(super) fn inferred(analysis: &Analysis<'_>, main: InstanceId) -> Plan {
    let mut planner = Planner {
        analysis,
        numbers: SecondaryMap::new(),
        order: Vec::new(),
    };
    let mut plan = Plan {
        specialisations: PrimaryMap::new(),
        main: planner.number(main),
        call_entries: SecondaryMap::new(),
        text_entries: SecondaryMap::new(),
    };
    for shape in analysis.module.shapes.keys() {
        plan.call_entries[shape] = analysis.call_entries[shape].map(|id| planner.number(id));
        plan.text_entries[shape] = analysis.text_entries[shape].map(|id| planner.number(id));
    }
    while let Some(&id) = planner.order.get(plan.specialisations.len()) {
        plan.specialisations.push(planner.specialisation(id));
    }
    plan
}

struct Planner<'a, 'm> {
    analysis: &'a Analysis<'m>,
    numbers: SecondaryMap<InstanceId, Option<Func>>,
    order: Vec<InstanceId>,
}

impl Planner<'_, '_> {
    fn number(&mut self, id: InstanceId) -> Func {
        *self.numbers[id].get_or_insert_with(|| {
            self.order.push(id);
            Func::new(self.order.len() - 1)
        })
    }

    fn specialisation(&mut self, id: InstanceId) -> Specialisation {
        let analysis = self.analysis;
        let instance = &analysis.instances.all[id];
        let blocks = analysis.module.functions[instance.func].blocks.values();
        let reached = blocks
            .zip(&instance.reached)
            .filter(|(_, reached)| **reached);
        let insts = reached.flat_map(|(block, _)| &block.insts);
        Specialisation {
            generic: instance.func,
            kinds: instance.types.iter().map(|known| known.kinds).collect(),
            result: analysis.heap.peek(instance.result).kinds,
            notes: insts
                .filter_map(|inst| Some((inst.result, self.note(id, inst)?)))
                .collect(),
        }
    }

    fn note(&mut self, id: InstanceId, inst: &Inst) -> Option<Note> {
        let analysis = self.analysis;
        let first = inst.args.first().map(|&arg| analysis.type_of(id, arg));
        let mut note = Note::default();
        let mut shapes = Vec::new();
        match inst.op {
            Op::Call { .. } => shapes.push(None),
            Op::CallClosure { .. } | Op::Apply { .. } => {
                let callee = first.filter(|callee| !callee.unknown.meets(Kinds::FUNCTION))?;
                let adapter = match inst.op {
                    Op::Apply { .. } => Adapter::Apply,
                    _ => Adapter::Call(inst.args.len() - 1),
                };
                shapes.extend(
                    analysis
                        .callable_shapes(callee, adapter)
                        .into_iter()
                        .map(Some),
                );
                note.has_shape = analysis.callable_shapes(callee, Adapter::Apply).len() == 1;
            }
            Op::Narrow(shape)
            | Op::Is(Test::Shape(shape))
            | Op::Load(Location::Field(shape, _))
            | Op::Store(Location::Field(shape, _), _) => {
                let holder = first?.narrow(analysis.module.shapes[shape].kind());
                let mut shapes = holder.sites.iter().map(|&site| analysis.shape_of(site));
                note.has_shape = holder.unknown.is_never() && shapes.all(|s| s == Some(shape));
            }
            Op::Exclude(_) if analysis.only_shape(first?).is_none() => {
                note.remaining = analysis.only_shape(analysis.type_of(id, inst.result));
            }
            Op::Lookup(ref name) | Op::Update(ref name) => {
                note.property = Some(analysis.property(first?, name));
            }
            Op::Builtin(&Builtin {
                merges: Some(order),
                ..
            }) => {
                let maps = [first?, analysis.type_of(id, inst.args[1])];
                note.merge = analysis.certain_merge(order, maps);
            }
            Op::Store(..) => {}
            _ => return None,
        }
        if let Op::Store(location, old) = inst.op
            && !old.is_never()
        {
            let targets = analysis.targets(location, first);
            let held = targets
                .cells
                .iter()
                .map(|&cell| analysis.heap.peek(cell).kinds);
            let initial = match location {
                Location::Global(global) => analysis.module.globals[global].initial_kinds,
                _ => Kinds::NEVER,
            };
            note.old = Some(held.fold(targets.unknown | initial, Kinds::or));
        }
        for shape in shapes {
            // A call that comes after one that never returns has not been analysed.
            let callee = analysis.instances.all[id]
                .callees
                .get(&(inst.result, shape))?;
            note.callees.push((shape, self.number(*callee)));
        }
        Some(note)
    }
}

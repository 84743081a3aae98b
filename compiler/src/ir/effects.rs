//! Mod/ref analysis: the memory that each instruction, and each function with all that it calls,
//! may read and write.

use std::borrow::Cow;
use std::ops::BitOr;

use cranelift_entity::{EntityRef, SecondaryMap};
use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Effect, Passing};
use exprc_runtime::layout::MAP_MAX_UNINDEXED;
use fixedbitset::FixedBitSet;

use super::builder::common_builtin;
use super::{Func, Function, GlobalId, Inst, Location, Module, Op, calls};

/// A set of locations. Fields and globals share bits, so it may hold more than was put in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Locations(u128);

impl Locations {
    pub const NONE: Self = Self(0);
    const LISTS: Self = Self(0b000_1111);
    const MAPS: Self = Self(0b011_0000);
    const BUFFERS: Self = Self(0b100_0111);
    const COLLECTIONS: Self = Self(0b111_1111);
    const FIELDS: Self = Self(((1 << 59) - 1) << 7);

    pub fn of(location: Location) -> Self {
        Self(
            1 << match location {
                Location::Length => 0,
                Location::Capacity => 1,
                Location::Items => 2,
                Location::Item => 3,
                Location::Position => 4,
                Location::Entry | Location::Property(_) => 5,
                Location::Byte => 6,
                Location::Field(shape, index) => 7 + (shape.index() * 11 + index as usize) % 59,
                Location::Global(global) => 66 + global.index() % 62,
            },
        )
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Locations {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// All that some code may do.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Summary {
    reads: Locations,
    writes: Locations,
    /// The locations whose old value it may release.
    pub releases: Locations,
    pub globals_read: FixedBitSet,
    pub globals_written: FixedBitSet,
    /// Whether it may raise an error.
    pub fails: bool,
    /// Whether it may run any closure.
    calls_closures: bool,
    /// Whether it may run any text function.
    shows: bool,
}

impl Summary {
    pub fn may_read(&self, location: Location) -> bool {
        match location {
            Location::Global(global) => self.globals_read.contains(global.index()),
            _ => self.reads.meets(Locations::of(location)),
        }
    }

    pub fn may_write(&self, location: Location) -> bool {
        match location {
            Location::Global(global) => self.globals_written.contains(global.index()),
            _ => self.writes.meets(Locations::of(location)),
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.reads = self.reads | other.reads;
        self.writes = self.writes | other.writes;
        self.releases = self.releases | other.releases;
        self.globals_read.union_with(&other.globals_read);
        self.globals_written.union_with(&other.globals_written);
        self.fails |= other.fails;
        self.calls_closures |= other.calls_closures;
        self.shows |= other.shows;
    }

    /// Adds what an operation does itself, apart from the generated code that it runs.
    fn add_own(&mut self, op: &Op) {
        let note = |set: &mut FixedBitSet, global: GlobalId| set.grow_and_insert(global.index());
        match *op {
            Op::Load(Location::Global(global)) => note(&mut self.globals_read, global),
            Op::Load(location) => self.reads = self.reads | Locations::of(location),
            Op::Store(location, old) => {
                self.writes = self.writes | Locations::of(location);
                if old.meets(Kinds::COUNTED) {
                    self.releases = self.releases | Locations::of(location);
                }
                if let Location::Global(global) = location {
                    note(&mut self.globals_written, global);
                }
            }
            Op::Builtin(builtin) => self.add_builtin(builtin),
            Op::Lookup(_) => self.reads = self.reads | Locations::MAPS,
            Op::Update(_) => self.add_builtin(common_builtin("map_store")),
            Op::NewObject(ref layout) => self.fails |= layout.len() > MAP_MAX_UNINDEXED,
            Op::Elementwise(_) => {
                self.add_own(&Op::Load(Location::Item));
                self.add_own(&Op::Store(Location::Item, Kinds::FLOAT));
            }
            Op::CallClosure { .. } | Op::Apply { .. } => {
                (self.calls_closures, self.fails) = (true, true);
            }
            _ => {}
        }
    }

    fn add_builtin(&mut self, builtin: &Builtin) {
        self.fails |= builtin.fails;
        if builtin.shallow {
            self.reads = self.reads | Locations::LISTS | Locations::BUFFERS;
            // An item that was borrowed from an owned list would keep that from being reused.
            if builtin.parameter(0).passing == Passing::Owned {
                self.releases = self.releases | Locations::of(Location::Item);
            }
        } else if builtin.effect > Effect::Pure {
            self.reads = self.reads | Locations::COLLECTIONS | Locations::FIELDS;
        }
        if builtin.effect >= Effect::Writes {
            let first = builtin
                .parameters
                .first()
                .filter(|_| builtin.effect == Effect::Writes);
            let changed = match first.map(|first| first.kinds) {
                Some(Kinds::LIST) => Locations::LISTS,
                Some(Kinds::BYTES) => Locations::BUFFERS,
                Some(Kinds::MAP) => Locations::MAPS,
                _ => Locations::COLLECTIONS,
            };
            self.writes = self.writes | changed;
            if builtin.releases {
                self.releases = self.releases | changed;
            }
        }
        self.shows |= matches!(builtin.effect, Effect::Shows | Effect::Calls);
        self.calls_closures |= builtin.effect == Effect::Calls;
    }
}

/// The summaries of a module's functions. They stay true while passes only simplify.
pub(crate) struct Effects {
    functions: SecondaryMap<Func, Summary>,
    /// All closures together.
    closures: Summary,
    /// All text functions together.
    texts: Summary,
}

impl Effects {
    pub fn new(module: &Module) -> Self {
        let mut functions = SecondaryMap::<Func, Summary>::new();
        for component in calls::components(module, module.functions.keys()) {
            let mut summary = Summary::default();
            for &member in &component {
                for inst in module.functions[member].insts() {
                    summary.add_own(&inst.op);
                    if let Op::Call { func, .. } = inst.op {
                        summary.add(&functions[func]);
                    }
                }
                summary.fails |= checks_stack(&module.functions[member]);
            }
            component
                .iter()
                .for_each(|&member| functions[member] = summary.clone());
        }
        let (mut closures, mut texts) = (Summary::default(), Summary::default());
        for shape in module.shapes.values() {
            let bodies = [shape.call, shape.closure.and_then(|closure| closure.func)];
            bodies
                .into_iter()
                .flatten()
                .for_each(|func| closures.add(&functions[func]));
            shape
                .text
                .into_iter()
                .for_each(|func| texts.add(&functions[func]));
        }
        if texts.calls_closures {
            texts.add(&closures);
        }
        if closures.shows {
            closures.add(&texts);
        }
        let mut effects = Self {
            functions: SecondaryMap::new(),
            closures,
            texts,
        };
        functions
            .values_mut()
            .for_each(|summary| effects.add_indirect(summary));
        effects.functions = functions;
        effects
    }

    fn add_indirect(&self, summary: &mut Summary) {
        if summary.calls_closures {
            summary.add(&self.closures);
        }
        if summary.shows {
            summary.add(&self.texts);
        }
    }

    pub fn of(&self, inst: &Inst) -> Cow<'_, Summary> {
        if let Op::Call { func, .. } = inst.op {
            return Cow::Borrowed(&self.functions[func]);
        }
        let mut summary = Summary::default();
        summary.add_own(&inst.op);
        self.add_indirect(&mut summary);
        Cow::Owned(summary)
    }

    pub fn fails(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::Call { func, .. } => self.functions[func].fails,
            Op::Builtin(builtin) => builtin.fails,
            Op::Update(_) => true,
            Op::NewObject(ref layout) => layout.len() > MAP_MAX_UNINDEXED,
            ref op => op.is_call(),
        }
    }
}

/// Whether a function tests the stack on entry, as each does that can make it deeper.
pub(crate) fn checks_stack(function: &Function) -> bool {
    function.insts().any(|inst| inst.op.is_call())
}

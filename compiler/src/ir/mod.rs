//! The intermediate representation: functions of basic blocks in SSA form.
//!
//! One IR serves two stages. *Generic* IR comes from the tree, and a value's kinds there are only
//! what its instruction promises. *Typed* IR comes from specialisation: each value's kinds decide
//! its [`Repr`], every change of representation is a [`Op::Cast`], and no call is by closure.
//!
//! Blocks take parameters instead of phi nodes. Only a jump passes arguments: each target of a
//! branch has that branch as its one predecessor, so what holds on an edge holds in a block, and
//! no pass needs to split an edge. [`verify`] lists the rest of the rules.

pub(crate) mod adapters;
pub(crate) mod builder;
pub(crate) mod calls;
pub(crate) mod cfg;
mod edges;
pub(crate) mod effects;
pub(crate) mod elementwise;
pub(crate) mod foreign_writes;
pub(crate) mod lanes;
pub(crate) mod loops;
mod op;
pub(crate) mod print;
pub(crate) mod replacements;
pub(crate) mod simplify_cfg;
pub(crate) mod slots;
pub(crate) mod verify;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use exprc_runtime::Kinds;
use exprc_runtime::image::Image;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::parallel::Threads;
pub(crate) use crate::tree::{Arity, Const, GlobalId, Layout, Libm, Name, Prim, ShapeId, Test};
use crate::tree::{Meaning, entities};
pub(crate) use op::{Interval, Location, Op, Repr};

entities! {
    /// A function of a module.
    Func "f";
    /// A basic block.
    Block "b";
    /// The result of an instruction, or a parameter of a block.
    Value "v";
    /// A mutable variable, which [`slots::to_ssa`] removes.
    Slot "s";
}

/// The operands of an instruction or a jump.
pub(crate) type Args = SmallVec<[Value; 3]>;

/// A side table with `len` defaults. One that starts empty is lengthened for each new key, slowly.
pub(crate) fn table<K: EntityRef, V: Clone + Default>(len: usize) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::with_capacity(len);
    table.resize(len);
    table
}

/// A whole program.
pub(crate) struct Module {
    pub functions: PrimaryMap<Func, Function>,
    /// The entry point that runs the top level.
    pub main: Func,
    pub shapes: PrimaryMap<ShapeId, Shape>,
    pub globals: PrimaryMap<GlobalId, Global>,
    /// For each type that is a value, the test that just its values pass, if there is one.
    pub type_tests: Vec<Option<Test>>,
    /// The runtime's view of all this. Instructions refer to its sites.
    pub image: Image,
    /// False at `-O0`.
    pub optimise: bool,
    /// Whether it is to become a kernel. There arithmetic branches on its operands' kinds, since
    /// jump threading then often leaves only doubles, which can be vectorised.
    pub is_kernel: bool,
    pub vectors: lanes::VectorOptions,
    /// How many threads may work on its functions.
    pub threads: Threads,
}

/// The layout of a record or closure, and the code that belongs to it.
#[derive(Clone, Default)]
pub(crate) struct Shape {
    pub fields: usize,
    /// Whether inference keeps the records from different allocation sites apart.
    pub per_alloc_site: bool,
    pub closure: Option<Closure>,
    /// The entry point that calls such a closure with a list of arguments.
    pub call: Option<Func>,
    /// The entry point that gives such a record's text.
    pub text: Option<Func>,
    /// Whether values of this shape may be left over from an earlier evaluation.
    pub inherited: bool,
}

/// What is known of the closures of one shape. Their fields are what they captured.
#[derive(Clone, Copy)]
pub(crate) struct Closure {
    /// In generic IR, the function. It takes the captured values, and then its own parameters.
    pub func: Option<Func>,
    pub params: usize,
    pub arity: Arity,
    /// Whether it is a library function that makes no tail call; see [`Op::IsLeaf`].
    pub leaf: bool,
}

#[derive(Clone)]
pub(crate) struct Global {
    /// What it holds when the program starts, unless that comes from outside.
    pub initial: Option<Const>,
    /// The kinds that it has when the program starts.
    pub initial_kinds: Kinds,
    /// Whether a load may find that first value.
    pub initial_is_read: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Function {
    pub name: String,
    pub role: Role,
    /// Only in generic IR.
    pub meaning: Option<Meaning>,
    /// The first is the entry. Its parameters are the function's, and nothing jumps to it.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub values: PrimaryMap<Value, Kinds>,
    pub slots: PrimaryMap<Slot, Kinds>,
    pub result: Kinds,
    /// After the ownership pass: whether each parameter takes over its argument's reference.
    pub owns: Vec<bool>,
    /// After the ownership pass: what to release when an instruction, known by its result, fails.
    pub cleanups: FxHashMap<Value, Vec<Value>>,
}

/// Where a function comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// The user wrote it.
    #[default]
    User,
    /// The top level of the program, which runs once.
    TopLevel,
    /// A part of the top level that runs once too.
    Part,
    /// The user wrote it, and it runs once and has no loop.
    Setup,
    /// A prelude or the compiler supplied it.
    Library,
    /// The runtime or an indirect call enters here. It takes two tagged values, the second a list
    /// of arguments, owns both, and gives a tagged value.
    Entry,
}

#[derive(Clone, Default)]
pub(crate) struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    /// For the target of a branch: whether the branch rarely goes here.
    pub cold: bool,
}

/// An instruction. One that is there only for its effect has a result of nil.
#[derive(Clone)]
pub(crate) struct Inst {
    pub op: Op,
    pub args: Args,
    pub result: Value,
    /// What a failure here adds to the call trace, as an index of the image's sites.
    pub site: Option<u32>,
}

/// How a block ends.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Terminator {
    Jump(Block, Args),
    /// To the first block if the condition is true, else to the second.
    Branch(Value, [Block; 2]),
    Return(Value),
    #[default]
    Unreachable,
}

impl Role {
    pub fn runs_once(self) -> bool {
        matches!(self, Self::TopLevel | Self::Part | Self::Setup)
    }
}

impl Block {
    pub const ENTRY: Self = Self(0);
}

impl Terminator {
    pub fn targets(&self) -> &[Block] {
        match self {
            Self::Jump(target, _) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Block] {
        match self {
            Self::Jump(target, _) => std::slice::from_mut(target),
            Self::Branch(_, targets) => targets,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    pub fn args(&self) -> &[Value] {
        match self {
            Self::Jump(_, args) => args,
            Self::Branch(value, _) | Self::Return(value) => std::slice::from_ref(value),
            Self::Unreachable => &[],
        }
    }

    pub fn args_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Jump(_, args) => args,
            Self::Branch(value, _) | Self::Return(value) => std::slice::from_mut(value),
            Self::Unreachable => &mut [],
        }
    }
}

impl BlockData {
    /// Every operand in the block, its terminator's included.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.insts
            .iter()
            .flat_map(|inst| &inst.args)
            .chain(self.terminator.args())
            .copied()
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.insts
            .iter_mut()
            .flat_map(|inst| &mut inst.args)
            .chain(self.terminator.args_mut())
    }

    /// Every value that the block defines.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params
            .iter()
            .copied()
            .chain(self.insts.iter().map(|inst| inst.result))
    }

    /// The call that ends the block without coming back, if there is one.
    pub fn tail_call(&self) -> Option<&Inst> {
        let last = self.insts.last()?;
        (last.op.is_tail_call() && self.terminator == Terminator::Return(last.result))
            .then_some(last)
    }

    pub fn size(&self) -> usize {
        let real = self
            .insts
            .iter()
            .filter(|inst| !matches!(inst.op, Op::Const(_)));
        real.count() + usize::from(matches!(self.terminator, Terminator::Branch(..)))
    }
}

impl Function {
    /// A function with just an entry block.
    pub fn new(name: impl Into<String>, role: Role, params: &[Kinds], result: Kinds) -> Self {
        let mut function = Self {
            name: name.into(),
            role,
            result,
            ..Self::default()
        };
        function.add_block(params);
        function
    }

    pub fn add_block(&mut self, params: &[Kinds]) -> Block {
        let params = params
            .iter()
            .map(|&kinds| self.values.push(kinds))
            .collect();
        self.blocks.push(BlockData {
            params,
            ..BlockData::default()
        })
    }

    pub fn params(&self) -> &[Value] {
        &self.blocks[Block::ENTRY].params
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    pub fn repr(&self, value: Value) -> Repr {
        Repr::of(self.values[value])
    }

    /// The instruction behind each value that is not a parameter.
    pub fn definitions(&self) -> SecondaryMap<Value, Option<&Inst>> {
        let mut definitions = table(self.values.len());
        for inst in self.insts() {
            definitions[inst.result] = Some(inst);
        }
        definitions
    }

    /// The block that defines each value.
    pub fn defining_blocks(&self) -> SecondaryMap<Value, Block> {
        let mut defining_blocks = SecondaryMap::with_default(Block::ENTRY);
        defining_blocks.resize(self.values.len());
        for (block, data) in self.blocks.iter() {
            data.definitions()
                .for_each(|value| defining_blocks[value] = block);
        }
        defining_blocks
    }

    /// A measure of the code that it would become.
    pub fn size(&self) -> usize {
        self.blocks.values().map(BlockData::size).sum()
    }
}

impl Shape {
    /// The kind of the values that have this shape.
    pub fn kind(&self) -> Kinds {
        if self.closure.is_some() {
            Kinds::FUNCTION
        } else {
            Kinds::RECORD
        }
    }

    /// Whether its values are closures that take `count` arguments.
    pub fn accepts(&self, count: usize) -> bool {
        self.closure
            .is_some_and(|closure| closure.arity != Arity::Exact || closure.params == count)
    }
}

impl Module {
    /// A module without functions, for code that belongs to no program.
    pub fn empty() -> Self {
        Self {
            functions: PrimaryMap::new(),
            main: Func(0),
            shapes: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            type_tests: Vec::new(),
            image: Image::default(),
            optimise: true,
            is_kernel: false,
            vectors: Default::default(),
            threads: Threads::default(),
        }
    }

    /// The functions that are entered from outside generated code, or indirectly.
    pub fn entries(&self) -> impl Iterator<Item = Func> {
        let of_shapes = self
            .shapes
            .values()
            .flat_map(|shape| [shape.call, shape.text])
            .flatten();
        std::iter::once(self.main).chain(of_shapes)
    }
}

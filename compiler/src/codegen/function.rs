//! Translates one function: its blocks, and the choice of code for each instruction.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, FuncRef, InstBuilder};
use cranelift_entity::{EntityRef, SecondaryMap};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::branches;
use super::failures::Failures;
use super::limits::{self, Counters};
use super::program::{Program, register_types};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{Block, Const, Function, Inst, Op, Prim, Repr, Terminator, Value, table};

/// The registers that hold one value.
pub(super) type Registers = SmallVec<[clif::Value; 2]>;

pub(super) struct Translator<'a, 'p> {
    pub program: &'a mut Program<'p>,
    pub function: &'a Function,
    pub builder: FunctionBuilder<'a>,
    /// The address of the runtime. A kernel has none, and gets that of its partial derivatives.
    pub rt: clif::Value,
    pub definitions: SecondaryMap<Value, Option<&'a Inst>>,
    pub failures: Failures,
    pub counters: Counters,
    /// Where a built-in finds its remaining arguments, and how many words there is room for.
    pub rest_slot: Option<(clif::StackSlot, usize)>,
    /// For a double that a branch has found whole: the block where that holds, and the integer.
    pub found_whole: FxHashMap<Value, (Block, clif::Value)>,
    pub dominators: Dominators,
    pub current: Block,
    /// For the side of a branch: whether it is outside the loop that holds the branch.
    pub leaves_loop: SecondaryMap<clif::Block, bool>,
    /// Whether the code being written runs rarely, or once, so that small beats fast.
    pub is_rare: bool,
    pub is_cold: bool,
    /// Whether this is a loop that neither calls nor allocates, and so has little to free.
    pub seldom_frees: bool,
    /// Whether calls from cold blocks go through [stubs](super::stubs).
    pub spares_registers: bool,
    registers: SecondaryMap<Value, Registers>,
    blocks: Vec<clif::Block>,
    is_fused: SecondaryMap<Value, bool>,
    callees: FxHashMap<FuncId, FuncRef>,
}

pub(super) fn translate(
    program: &mut Program<'_>,
    function: &Function,
    mut builder: FunctionBuilder<'_>,
) {
    let blocks: Vec<_> = function
        .blocks
        .keys()
        .map(|_| builder.create_block())
        .collect();
    let rt = builder.append_block_param(blocks[0], I64);
    let mut registers = table::<Value, Registers>(function.values.len());

    for (data, &block) in function.blocks.values().zip(&blocks) {
        for &param in &data.params {
            let types = register_types(function.repr(param)).iter();
            registers[param] = types
                .map(|&ty| builder.append_block_param(block, ty))
                .collect();
        }
    }
    let (config, cfg) = (program.backend.target_config(), Cfg::new(function));
    let mut translator = Translator {
        program,
        function,
        counters: limits::counters(function, &mut builder),
        builder,
        rt,
        definitions: function.definitions(),
        failures: Failures::default(),
        rest_slot: None,
        found_whole: FxHashMap::default(),
        dominators: Dominators::new(&cfg),
        current: Block::ENTRY,
        leaves_loop: SecondaryMap::new(),
        is_rare: false,
        is_cold: false,
        seldom_frees: false,
        spares_registers: false,
        registers,
        blocks,
        is_fused: branches::fused_tests(function),
        callees: FxHashMap::default(),
    };

    let (cold, loops) = (cfg.cold(function), Loops::new(&cfg));
    for &block in &cfg.order[1..] {
        let (own, around) = (translator.blocks[block.index()], |block| {
            loops.around(block).next()
        });
        translator.leaves_loop[own] = around(block) != around(cfg.predecessors[block][0]);
        if cold[block] {
            translator.builder.set_cold_block(own);
        }
    }
    // A stub leaves its results in the runtime, and a kernel has none.
    translator.spares_registers = translator.program.module.optimise
        && translator.program.words_errors
        && !loops.headers.is_empty();
    let mut is_busy = SecondaryMap::<Block, bool>::new();
    for (block, data) in function.blocks.iter().filter(|(block, _)| !cold[*block]) {
        let is_work = |op: &Op| op.is_call() || op.allocates() || matches!(op, Op::Builtin(_));
        if let Some(header) = loops.around(block).next() {
            is_busy[header] |= data.insts.iter().any(|inst| is_work(&inst.op));
        }
    }
    for &block in &cfg.order {
        translator.seldom_frees = loops
            .around(block)
            .next()
            .is_some_and(|header| !is_busy[header]);
        let runs_once = function.role.runs_once() && !loops.is_in_loop(block);
        translator.is_cold = cold[block];
        translator.is_rare = cold[block] || runs_once || !translator.program.module.optimise;
        translator.block(block);
    }
    translator.write_failures();
    translator.builder.seal_all_blocks();
    translator.builder.finalize(config);
}

impl<'a> Translator<'a, '_> {
    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    /// A constant is made afresh at each use, since one that is kept would only be spilled.
    pub fn registers(&mut self, value: Value) -> Registers {
        if let Some(constant) = self.constant_of(value) {
            return smallvec![self.constant(constant)];
        }
        match self.as_double(value) {
            Some(double) => {
                let bits = self.registers[value].get(1).copied();
                smallvec![bits.unwrap_or_else(|| self.bitcast(I64, double))]
            }
            None => self.registers[value].clone(),
        }
    }

    /// The register of a value that has just one.
    pub fn register(&mut self, value: Value) -> clif::Value {
        self.registers(value)[0]
    }

    pub fn all_registers(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values
            .iter()
            .flat_map(|&value| self.registers(value))
            .collect()
    }

    pub fn constant_of(&self, value: Value) -> Option<&'a Const> {
        match &self.definitions[value]?.op {
            Op::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// The operands of `value`, if it is the result of `prim`.
    pub fn operands(&self, prim: Prim, value: Value) -> Option<&'a [Value]> {
        let inst = self.definitions[value]?;
        (inst.op == Op::Prim(prim)).then_some(&inst.args)
    }

    pub fn is_x86(&self) -> bool {
        self.program.backend.isa().name() == "x64"
    }

    /// A tagged value that is, or probably is, a double is kept as one, with its bits beside it if
    /// they were at hand.
    pub fn as_double(&self, value: Value) -> Option<clif::Value> {
        let is_double = |&register: &_| self.builder.func.dfg.value_type(register) == F64;
        let register = self.registers[value].first().copied().filter(is_double);
        register.filter(|_| self.function.repr(value) == Repr::Tagged)
    }

    pub fn word(&mut self, bits: u64) -> clif::Value {
        self.ins().iconst(I64, bits as i64)
    }

    pub fn func_ref(&mut self, id: FuncId) -> FuncRef {
        let declare = || {
            self.program
                .backend
                .declare_func_in_func(id, self.builder.func)
        };
        *self.callees.entry(id).or_insert_with(declare)
    }

    /// A block that is as cold as the code around it.
    pub fn new_block(&mut self) -> clif::Block {
        if self.is_cold {
            self.cold_block()
        } else {
            self.builder.create_block()
        }
    }

    pub fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn jump(&mut self, target: clif::Block, args: &[clif::Value]) {
        let args: SmallVec<[BlockArg; 4]> = args.iter().map(|&arg| arg.into()).collect();
        self.ins().jump(target, &args);
    }

    /// Goes on only if `condition` holds, and else to `otherwise`.
    pub fn require(&mut self, condition: clif::Value, otherwise: clif::Block) {
        let next = self.new_block();
        self.fork(condition, next, otherwise);
        self.builder.switch_to_block(next);
    }

    /// The result of `usual`, unless that leaves for the block that it is given: then that of
    /// `rare`.
    pub fn usually(
        &mut self,
        usual: impl FnOnce(&mut Self, clif::Block) -> clif::Value,
        rare: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let (slow, end) = (self.cold_block(), self.new_block());
        let value = usual(self, slow);
        let ty = self.builder.func.dfg.value_type(value);
        let result = self.builder.append_block_param(end, ty);
        self.jump(end, &[value]);
        self.builder.switch_to_block(slow);
        let value = rare(self);
        self.jump(end, &[value]);
        self.builder.switch_to_block(end);
        result
    }

    fn block(&mut self, block: Block) {
        let data = &self.function.blocks[block];
        self.current = block;
        self.builder.switch_to_block(self.blocks[block.index()]);
        if block == Block::ENTRY {
            self.check_stack();
            self.load_counters();
        }
        // A release may call, which the values that leave a loop must not cross before their copy.
        let is_head = |inst: &&Inst| matches!(inst.op, Op::Release | Op::Copy);
        let (head, rest) = data
            .insts
            .split_at(data.insts.iter().take_while(is_head).count());
        let is_early = |inst: &&Inst| !Repr::is_counted(self.function.values[inst.args[0]]);
        let (early, late): (Vec<_>, Vec<_>) = head.iter().partition(is_early);
        for inst in early.into_iter().chain(late).chain(rest) {
            if self.is_fused[inst.result] {
                continue;
            }
            if inst.op.is_tail_call() {
                return self.tail_call(inst);
            }
            self.registers[inst.result] = self.inst(inst);
        }
        match &data.terminator {
            Terminator::Jump(target, args) => {
                let args = self.all_registers(args);
                self.jump(self.blocks[target.index()], &args);
            }
            Terminator::Branch(condition, sides) => {
                let [yes, no] = sides.map(|side| self.blocks[side.index()]);
                match self.definitions[*condition].filter(|_| self.is_fused[*condition]) {
                    Some(test) => self.branch_on(test, Some(sides[0]), yes, no),
                    None => self.branch_on_boolean(*condition, yes, no),
                }
            }
            Terminator::Return(value) => {
                let result = self.registers(*value);
                self.store_counters();
                self.give(&result, false);
            }
            Terminator::Unreachable => self.unreachable(),
        }
    }

    fn inst(&mut self, inst: &Inst) -> Registers {
        let (args, kinds) = (inst.args.as_slice(), self.function.values[inst.result]);
        smallvec![match inst.op {
            Op::Const(_) | Op::Fail => return Registers::new(),
            Op::Prim(Prim::Complex | Prim::Rational) => return self.all_registers(args).into(),
            Op::Prim(prim) if prim.unmixed().is_some() => {
                return self.mixed_arithmetic(prim, args).into();
            }
            Op::Prim(prim) => self.prim(prim, args),
            Op::Is(_) | Op::Within(_) | Op::HasKey(..) => self.test_as_boolean(inst),
            Op::IsLeaf => self.is_leaf(args[0]),
            Op::Cast => return self.cast(args[0], kinds),
            Op::Whole(_) if self.function.repr(args[0]) == Repr::Float => {
                self.whole(args[0])
            }
            Op::Narrow(_) | Op::Whole(_) => self.register(args[0]),
            Op::Load(location) => return self.load(location, args, kinds),
            Op::Elementwise(ref plan) => self.elementwise(plan, args),
            Op::NewList => self.new_list(args),
            Op::NewObject(ref layout) => self.new_object(layout, args),
            Op::NewRecord(shape) => self.new_record(shape, args),
            Op::Call { .. } | Op::Apply { .. } => return self.call(inst),
            Op::Builtin(builtin) if builtin.limit_check().is_some() => {
                self.test_limit(builtin, inst);
                self.word(exprc_runtime::layout::NIL)
            }
            Op::Builtin(builtin) => self.builtin(builtin, inst),
            Op::Store(..) | Op::Partial(_) | Op::Retain | Op::Release => {
                self.effect(inst);
                return Registers::new();
            }
            Op::Copy | Op::Named(_) => return self.copy(args[0]),
            Op::Select => self.select(args[0], args[1], args[2]),
            Op::OpaqueTrue => self.constant(&Const::Bool(true)),
            Op::Get(_)
            | Op::Set(_)
            | Op::Exclude(_)
            | Op::CallClosure { .. }
            | Op::Lookup(_)
            | Op::Update(_) => unreachable!("not typed IR"),
        }]
    }

    fn effect(&mut self, inst: &Inst) {
        match inst.op {
            Op::Store(location, old) => self.store(location, &inst.args, old),
            Op::Partial(variable) => {
                let (partial, all) = (self.register(inst.args[0]), self.rt);
                (self.ins()).store(super::memory::TRUSTED, partial, all, 8 * variable as i32);
            }
            Op::Retain => self.retain(inst.args[0]),
            _ => self.release(inst.args[0]),
        }
    }
}

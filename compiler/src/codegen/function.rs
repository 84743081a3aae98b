//! Translates one function: its blocks, and the choice of code for each instruction.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, BlockArg, FuncRef, InstBuilder};
use cranelift_entity::{EntityRef, SecondaryMap};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::calls::Failures;
use super::program::{Program, register_types};
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Exit, Function, Inst, Op, Prim, Repr, Role, Value};

/// The registers that hold one value.
pub(super) type Registers = SmallVec<[clif::Value; 2]>;

pub(super) struct Translator<'a, 'p> {
    pub program: &'a mut Program<'p>,
    pub function: &'a Function,
    pub builder: FunctionBuilder<'a>,
    /// The address of the runtime.
    pub rt: clif::Value,
    pub definitions: SecondaryMap<Value, Option<&'a Inst>>,
    pub failures: Failures,
    /// Where a built-in finds its remaining arguments, and how many words there is room for.
    pub rest_slot: Option<(clif::StackSlot, usize)>,
    /// Tagged values that are also at hand as doubles, because they were loaded as such.
    pub as_double: FxHashMap<clif::Value, clif::Value>,
    /// Whether the code being written runs rarely, or once, so that small beats fast.
    pub is_rare: bool,
    pub is_cold: bool,
    registers: SecondaryMap<Value, Registers>,
    blocks: Vec<clif::Block>,
    uses: SecondaryMap<Value, u32>,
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
    let mut registers = SecondaryMap::<Value, Registers>::with_capacity(function.values.len());
    let mut uses = SecondaryMap::with_capacity(function.values.len());
    for (data, &block) in function.blocks.values().zip(&blocks) {
        for &param in &data.params {
            let types = register_types(function.repr(param)).iter();
            registers[param] = types
                .map(|&ty| builder.append_block_param(block, ty))
                .collect();
        }
        data.uses().for_each(|value| uses[value] += 1);
    }
    let config = program.backend.target_config();
    let mut translator = Translator {
        program,
        function,
        builder,
        rt,
        definitions: function.definitions(),
        failures: Failures::default(),
        rest_slot: None,
        as_double: FxHashMap::default(),
        is_rare: false,
        is_cold: false,
        registers,
        blocks,
        uses,
        callees: FxHashMap::default(),
    };
    let cfg = Cfg::new(function);
    let (cold, loops) = (cfg.cold(function), Loops::new(&cfg));
    for &block in &cfg.order {
        let runs_once = function.role == Role::TopLevel && !loops.is_in_loop(block);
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

    pub fn registers(&self, value: Value) -> Registers {
        self.registers[value].clone()
    }

    /// The register of a value that has just one.
    pub fn register(&self, value: Value) -> clif::Value {
        self.registers[value][0]
    }

    pub fn all_registers(&self, values: &[Value]) -> Vec<clif::Value> {
        values
            .iter()
            .flat_map(|&value| self.registers(value))
            .collect()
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
        self.ins().brif(condition, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }

    /// The result of `usual`, unless that leaves for the block that it is given: then that of `rare`.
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
        self.builder.switch_to_block(self.blocks[block.index()]);
        if self.is_cold {
            self.builder.set_cold_block(self.blocks[block.index()]);
        }
        if block == Block::ENTRY {
            self.check_stack();
        }
        // A test that only the branch uses becomes control flow, and never a boolean.
        let fused = data.insts.last().filter(|last| {
            matches!(data.exit, Exit::Branch(condition, _) if condition == last.result)
                && self.uses[last.result] == 1
                && matches!(last.op, Op::Is(_) | Op::Within(_))
        });
        for inst in &data.insts[..data.insts.len() - usize::from(fused.is_some())] {
            if inst.op.is_tail_call() {
                return self.tail_call(inst);
            }
            self.registers[inst.result] = self.inst(inst);
        }
        match &data.exit {
            Exit::Jump(target, args) => {
                self.jump(self.blocks[target.index()], &self.all_registers(args))
            }
            Exit::Branch(condition, sides) => {
                let [yes, no] = sides.map(|side| self.blocks[side.index()]);
                match fused {
                    Some(test) => self.branch_on(test, yes, no),
                    None => {
                        let condition = self.register(*condition);
                        self.ins().brif(condition, yes, &[], no, &[]);
                    }
                }
            }
            Exit::Return(value) => self.give(&self.registers(*value), false),
            Exit::Unreachable => self.unreachable(),
        }
    }

    fn branch_on(&mut self, test: &Inst, yes: clif::Block, no: clif::Block) {
        match test.op {
            Op::Is(question) => self.branch_on_test(question, test.args[0], yes, no),
            Op::Within(interval) => self.branch_on_interval(interval, test.args[0], yes, no),
            _ => unreachable!("not a test"),
        }
    }

    fn test_as_boolean(&mut self, test: &Inst) -> clif::Value {
        let [yes, no, end] = [(); 3].map(|()| self.new_block());
        self.branch_on(test, yes, no);
        for (block, truth) in [(yes, 1), (no, 0)] {
            self.builder.switch_to_block(block);
            let truth = self.ins().iconst(clif::types::I8, truth);
            self.jump(end, &[truth]);
        }
        self.builder.switch_to_block(end);
        self.builder.append_block_param(end, clif::types::I8)
    }

    fn inst(&mut self, inst: &Inst) -> Registers {
        let (args, kinds) = (inst.args.as_slice(), self.function.values[inst.result]);
        smallvec![match inst.op {
            Op::Const(ref constant) => self.constant(constant),
            Op::Prim(Prim::Complex | Prim::Rational) => return self.all_registers(args).into(),
            Op::Prim(prim) => self.prim(prim, args),
            Op::Is(_) | Op::Within(_) => self.test_as_boolean(inst),
            Op::IsLeaf => self.is_leaf(args[0]),
            Op::Cast => return self.cast(args[0], kinds),
            Op::Whole(_) if self.function.repr(args[0]) == Repr::Float => {
                self.prim(Prim::FloatToInt, args)
            }
            Op::Narrow(_) | Op::Whole(_) => self.register(args[0]),
            Op::Load(place) => return self.load(place, args, kinds),
            Op::NewList => self.new_list(args),
            Op::NewRecord(shape) => self.new_record(shape, args),
            Op::Call { .. } | Op::Apply { .. } => return self.call(inst),
            Op::Builtin(builtin) => self.builtin(builtin, inst),
            Op::Store(..) | Op::Retain | Op::Release => {
                self.effect(inst);
                return Registers::new();
            }
            Op::Select => {
                let operands = self.all_registers(args);
                self.ins().select(operands[0], operands[1], operands[2])
            }
            Op::Gate | Op::Get(_) | Op::Set(_) | Op::CallClosure { .. } =>
                unreachable!("not typed IR"),
        }]
    }

    fn effect(&mut self, inst: &Inst) {
        match inst.op {
            Op::Store(place, old) => self.store(place, &inst.args, old),
            Op::Retain => self.retain(inst.args[0]),
            _ => self.release(inst.args[0]),
        }
    }
}

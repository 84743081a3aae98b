//! The function that asks the processor how wide its vectors are.

use super::super::Width;
use super::assembler::{Assembler, Condition, Integer, Operand, Plain, RAX, RBX, RCX, Register};

/// In `ecx` of leaf 1: FMA, OSXSAVE and AVX.
const AVX_AND_FMA: i32 = 1 << 12 | 1 << 27 | 1 << 28;
/// In `ebx` of leaf 7.
const AVX2: i32 = 1 << 5;
const AVX512_F_AND_DQ: i32 = 1 << 16 | 1 << 17;
/// In XCR0: the registers that the system saves when it changes threads.
const YMM_STATE: i32 = 0x06;
const ZMM_STATE: i32 = 0xE6;

const RESULT: Register = 8;
const STATE: Register = 9;

/// `size_t (void)`, which gives the width in bits.
pub(in super::super) fn write() -> Vec<u8> {
    let mut asm = Assembler::default();
    let done = asm.label();
    let ask = |asm: &mut Assembler, question, leaf| {
        asm.immediate(Integer::Mov, RAX, leaf);
        asm.immediate(Integer::Mov, RCX, 0);
        asm.plain(question);
    };
    let require = |asm: &mut Assembler, register, bits| {
        asm.integer(Integer::Mov, RAX, Operand::Register(register));
        asm.immediate(Integer::And, RAX, bits);
        asm.immediate(Integer::Cmp, RAX, bits);
        asm.jump_if(Condition::NotEqual, done);
    };
    asm.push(RBX);
    asm.immediate(Integer::Mov, RESULT, Width::Bits128 as i32);
    ask(&mut asm, Plain::Cpuid, 0);
    asm.immediate(Integer::Cmp, RAX, 7);
    asm.jump_if(Condition::Below, done);
    ask(&mut asm, Plain::Cpuid, 1);
    require(&mut asm, RCX, AVX_AND_FMA);
    ask(&mut asm, Plain::Xgetbv, 0);
    asm.integer(Integer::Mov, STATE, Operand::Register(RAX));
    ask(&mut asm, Plain::Cpuid, 7);
    for (width, features, state) in [
        (Width::Bits256, AVX2, YMM_STATE),
        (Width::Bits512, AVX512_F_AND_DQ, ZMM_STATE),
    ] {
        require(&mut asm, RBX, features);
        require(&mut asm, STATE, state);
        asm.immediate(Integer::Mov, RESULT, width as i32);
    }
    asm.bind(done);
    asm.integer(Integer::Mov, RAX, Operand::Register(RESULT));
    asm.pop(RBX);
    asm.plain(Plain::Ret);
    asm.finish()
}

//! Kernels: functions from doubles to a double that need no runtime, and their form for columns.
//!
//! A kernel is typed IR in which an error is just an [`Op::Fail`]. Compiled as it stands, it is the
//! *scalar* code, which tells exactly whether a row fails. Without loops it also has [`Fast`] code,
//! which works on several rows at once, and leaves the rare ones to a re-check by the scalar code.
//!
//! | File | Job |
//! |---|---|
//! | [`differentiate`], [`derivatives`] | add the partial derivatives, if they are wanted |
//! | [`checks`] | finds the domain checks that one test of the result makes needless |
//! | [`if_convert`] | turns branches into selects |
//! | [`expand`] | turns calls into arithmetic, as far as the processor allows |
//! | [`stages`] | splits the work at the calls that are left, so that each gets a loop of its own |

mod checks;
mod derivatives;
pub(crate) mod differentiate;
pub(crate) mod expand;
mod if_convert;
pub(crate) mod stages;
mod terms;

use exprc_runtime::Kinds;

use crate::ir::builder::Builder;
use crate::ir::lanes::VectorOptions;
use crate::ir::replacements::Replacements;
use crate::ir::simplify_cfg;
use crate::ir::{Block, Const, Function, Inst, Location, Op, Prim, Repr, Terminator, Test};
pub(crate) use if_convert::Fast;

/// Integers of this size are boxed without memory.
const SMALL_INTEGERS: std::ops::RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;

/// A function of doubles that calls nothing but libm.
pub(crate) struct Kernel {
    pub function: Function,
    /// How many numbers it gives: its result, and then any partial derivatives.
    pub outputs: usize,
    pub fast: Option<Fast>,
    pub vectors: VectorOptions,
}

/// Why a program is no kernel, in words that follow "it".
pub(crate) struct NeedsRuntime(pub String);

impl Kernel {
    /// Takes a flattened top level.
    pub fn new(
        mut function: Function,
        is_differentiated: bool,
        vectors: VectorOptions,
    ) -> Result<Self, NeedsRuntime> {
        check_needs(&function)?;
        clean_nans(&mut function);
        let outputs = 1 + if is_differentiated {
            function.params().len()
        } else {
            0
        };
        Ok(Self {
            fast: if_convert::run(&function, outputs),
            function,
            outputs,
            vectors,
        })
    }

    pub fn parameters(&self) -> usize {
        self.function.params().len()
    }

    /// Whether it gives a number for any input.
    pub fn can_succeed(&self) -> bool {
        let mut blocks = self.function.blocks.values();
        blocks.any(|data| matches!(data.terminator, Terminator::Return(_)))
    }
}

fn check_needs(function: &Function) -> Result<(), NeedsRuntime> {
    let definitions = function.definitions();
    let is_small = |value| {
        let op = definitions[value].map(|inst| &inst.op);
        matches!(op, Some(Op::Const(Const::Int(number))) if SMALL_INTEGERS.contains(number))
    };
    let needs = function.insts().filter_map(|inst| {
        let is_small = inst.args.first().is_some_and(|&arg| is_small(arg));
        need(function, inst, is_small)
    });
    needs
        .min()
        .map_or(Ok(()), |(_, need)| Err(NeedsRuntime(need)))
}

/// What an instruction needs of the runtime, ranked by how much that tells the user.
fn need(function: &Function, inst: &Inst, has_small_operand: bool) -> Option<(u8, String)> {
    let is_block = |value| function.values[value].meets(Kinds::POINTER);
    let (rank, words) = match &inst.op {
        Op::Call { .. } => (0, "is recursive, or too large to inline"),
        Op::NewList => (1, "makes a list"),
        Op::Builtin(builtin) => return Some((2, format!("calls the built-in `{}`", builtin.name))),
        Op::NewRecord(_) | Op::NewObject(_) | Op::Apply { .. } => (3, "makes objects or closures"),
        Op::Load(Location::Global(_)) => (5, "reads a variable that is no number"),
        _ if is_block(inst.result) || inst.args.iter().any(|&arg| is_block(arg)) => {
            (4, "works on text or collections")
        }
        Op::Cast if function.repr(inst.result) == Repr::Tagged => {
            match function.repr(inst.args[0]) {
                Repr::Int if has_small_operand => return None,
                Repr::Int | Repr::Complex | Repr::Rational | Repr::Mixed => {
                    (6, "mixes kinds of number")
                }
                _ => return None,
            }
        }
        Op::Const(_) | Op::Prim(_) | Op::Cast | Op::Copy | Op::Select | Op::OpaqueTrue => {
            return None;
        }
        Op::Partial(_) => return None,
        Op::Fail | Op::Is(Test::Kinds(_)) | Op::Within(_) | Op::Whole(_) => return None,
        _ => (7, "works on objects"),
    };
    Some((rank, words.to_owned()))
}

/// Some NaNs have the bits of other tagged values, so none from outside may be boxed.
fn clean_nans(function: &mut Function) {
    let boxes = |inst: &Inst| inst.op == Op::Cast && function.repr(inst.result) == Repr::Tagged;
    if !function.insts().any(boxes) {
        return;
    }
    let body = std::mem::take(&mut function.blocks[Block::ENTRY]);
    let (mut replacements, mut params) = (Replacements::default(), Vec::new());
    let mut builder = Builder::new(function, Block::ENTRY);
    let nan = builder.constant(Const::float(f64::NAN));
    for &old in &body.params {
        let param = builder.function.values.push(Kinds::FLOAT);
        let is_nan = builder.prim(Prim::FNe, &[param, param]);
        let clean = builder.push(Op::Select, &[is_nan, nan, param], Kinds::FLOAT);
        replacements.insert(old, clean);
        params.push(param);
    }
    let entry = &mut function.blocks[Block::ENTRY];
    entry.insts.extend(body.insts);
    (entry.params, entry.terminator) = (params, body.terminator);
    replacements.apply(function);
    simplify_cfg::run(function);
}

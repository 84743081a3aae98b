//! Loops over [`Lanes`], at the processor's full width.
//!
//! Each loop is a function `size_t (void **table, size_t from, size_t to)`. Offsets are in bytes,
//! and a falling loop starts just below `from`. It stops at the first vector that has a row in need
//! of a re-check, and gives the offset that it reached. A vector is stored only after it has
//! passed, so an output may be one of the inputs.
//!
//! | File | Writes |
//! |---|---|
//! | [`narrow`] | loops of 128 bits, through Cranelift, which has no wider vectors |
//! | [`x86`] | loops for AVX2 and AVX-512, as machine code |
//! | [`dispatch`] | the choice among widths, for an object that may run on any processor |
//! | [`one_row`] | the same operations for a single row |
//! | [`elementary`] | the scalar `exp`, `sin` and so on, for an object that has no runtime |

mod dispatch;
pub(super) mod elementary;
pub(super) mod narrow;
pub(super) mod one_row;
mod x86;

use cranelift_codegen::ir::Signature;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_module::FuncId;
use target_lexicon::{Architecture, OperatingSystem};

use super::program::{Program, describe};
use crate::ir::lanes::{LaneOp, Lanes, Unary, VectorOptions};
use crate::numeric::expand::Expansions;
pub(super) use dispatch::Detector;

/// The most rows that any loop loads before it stores them.
pub(super) const MAX_GROUP: i64 = 32;

/// The size of a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Width {
    /// SSE2 or NEON.
    Bits128 = 128,
    /// AVX2, with fused multiply-add.
    Bits256 = 256,
    /// AVX-512 F and DQ.
    Bits512 = 512,
}

/// The order in which a loop takes its rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Rising,
    Falling,
}

impl Width {
    /// The widest that every processor of `isa` has.
    pub fn assured_by(isa: &dyn TargetIsa) -> Self {
        let flags = isa.isa_flags();
        let has = |name| (flags.iter()).any(|it| it.name == name && it.as_bool() == Some(true));
        match (
            has("has_avx2") && has("has_fma"),
            has("has_avx512f") && has("has_avx512dq"),
        ) {
            (true, true) => Self::Bits512,
            (true, false) => Self::Bits256,
            (false, _) => Self::Bits128,
        }
    }
}

impl Program<'_> {
    fn is_x86(&self) -> bool {
        self.backend.isa().triple().architecture == Architecture::X86_64
    }

    /// The widths to write code for, widest first. Code in memory is for this processor alone.
    fn widths(&self, options: VectorOptions) -> Vec<Width> {
        let widest = match self.is_x86() && self.backend.isa().flags().is_pic() {
            true => Width::Bits512,
            false => self.assured_width,
        };
        let mut all = vec![Width::Bits512, Width::Bits256, Width::Bits128];
        all.retain(|&it| it <= widest && it as u32 <= options.max_bits.max(128));
        let least = self.assured_width.min(all[0]);
        all.retain(|&it| it >= least);
        all
    }

    /// What code of this width may do. The runtime's scalar functions ask for the same features.
    pub(super) fn expansions(&self, width: Width, options: VectorOptions) -> Expansions {
        Expansions {
            can_fuse: !self.is_x86() || width.max(self.assured_width) >= Width::Bits256,
            is_for_loop: true,
            fast_math: options.fast_math,
            knows_pow: self.backend.isa().triple().operating_system == OperatingSystem::Linux,
            must_be_finite: false,
        }
    }

    /// Whether code of this width has the instructions for `lanes`.
    pub(super) fn can_run(&self, lanes: &Lanes, width: Width) -> bool {
        let rounds = |op| matches!(op, LaneOp::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc));
        self.can_round || width > Width::Bits128 || !lanes.has(rounds)
    }

    pub(super) fn loop_signature(&self) -> Signature {
        self.c_signature(&[I64; 3], &[I64])
    }

    /// Defines the loop over `lanes`, which has no call.
    pub(super) fn define_loop(
        &mut self,
        lanes: &Lanes,
        width: Width,
        direction: Direction,
    ) -> Result<FuncId, String> {
        match width {
            Width::Bits128 => narrow::define(self, lanes, direction),
            _ => {
                let code = x86::write_loop(lanes, width, direction);
                self.define_machine_code("loop", self.loop_signature(), &code)
            }
        }
    }

    /// Defines a function that [`x86`] has written.
    fn define_machine_code(
        &mut self,
        purpose: &str,
        signature: Signature,
        code: &[u8],
    ) -> Result<FuncId, String> {
        // On Windows too: Cranelift saves what this convention does not.
        let signature = Signature {
            call_conv: CallConv::SystemV,
            ..signature
        };
        let id = self.declare_private(purpose, &signature)?;
        let defined = (self.backend).define_function_bytes(id, x86::ALIGNMENT as u64, code, &[]);
        defined.map(|()| id).map_err(describe)
    }
}

//! A small back end for AVX2 and AVX-512. It needs little of a compiler, since a loop's body is
//! straight-line code whose every operation is one instruction.
//!
//! | File | Job |
//! |---|---|
//! | [`assembler`] | encodes instructions |
//! | [`frame`] | lays out the stack and the constants |
//! | [`registers`] | allocates registers, as the body is written |
//! | [`body`] | selects an instruction for each operation |
//! | [`loops`] | puts the loops around the bodies |
//! | [`detection`] | asks the processor which of the two it has |
//!
//! The assembler crates either lack AVX-512 or add much to every build, and we need few opcodes.
//! The tests hold every form against an independent decoder.

mod assembler;
mod body;
mod detection;
mod frame;
mod loops;
mod registers;
#[cfg(test)]
mod tests;

pub(super) use detection::write as write_detection;
pub(super) use loops::write as write_loop;

/// Functions start on a line of the cache, so that their constants can be aligned.
pub(super) const ALIGNMENT: usize = 64;

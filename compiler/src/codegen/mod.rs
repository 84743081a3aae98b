//! From typed IR to machine code, through Cranelift. One lowering serves the JIT and object files.
//!
//! # Calling convention
//!
//! Every generated function has Cranelift's `tail` convention. It takes the runtime, then its
//! parameters in their [`Repr`](crate::ir::Repr), and gives its result and a flag. The flag says
//! that an error is waiting in the runtime: the caller then notes its site, releases what it holds,
//! and returns the same way. Nothing traps and nothing unwinds.

mod branches;
mod calls;
mod compile;
mod cube_root;
mod division;
mod elementwise;
mod failures;
mod function;
pub(crate) mod jit;
pub(crate) mod kernel;
mod limits;
mod map_lookup;
mod memory;
mod mixed;
mod number_keys;
pub(crate) mod object_file;
mod objects;
mod perf_map;
mod prims;
mod program;
mod stubs;
mod target;
mod values;
mod vector;

pub(crate) use object_file::{Listing, listing};
pub(crate) use target::Target;

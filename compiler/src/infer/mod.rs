//! Type inference and specialisation: from generic IR to typed IR.
//!
//! Inference is an abstract interpretation over sets of types. Each function is analysed once for
//! each list of argument types (an *instance*); a branch whose test the types decide is followed
//! one way only; and what lists, maps and records hold is tracked for each allocation site. Joins
//! only ever add to a type, so it reaches a fixed point. The outcome is a [`Plan`](plan::Plan),
//! which [`specialise`] carries out. With their types known, values need no boxes, and operators no
//! dispatch.
//!
//! ```text
//! function add(a: any, b: any)     =>   function add(a: float, b: float)
//!     branch is_float(a), b1, b2            return fadd(a, b)
//! b1: ..
//! ```

mod analysis;
mod heap;
mod instances;
mod objects;
mod plan;
mod properties;
mod specialise;
mod transfer;
mod types;

use crate::ir::Module;

/// The typed form of a generic module.
pub(crate) fn with_inference(mut module: Module) -> Module {
    let plan = analysis::infer(&mut module);
    specialise::specialise(module, &plan)
}

/// The same with no inference: one specialisation of each function, on tagged values.
pub(crate) fn without_inference(mut module: Module) -> Module {
    let plan = plan::untyped(&mut module);
    specialise::specialise(module, &plan)
}

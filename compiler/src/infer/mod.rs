//! Type inference and specialisation: from generic IR to typed IR.
//!
//! Inference runs the program on types instead of values. Each function is analysed once for each
//! list of argument types (an *instance*); a branch whose test the types decide is followed one way
//! only; and what lists, maps and records hold is tracked by the place that makes them. Types only
//! grow, so it ends. The outcome is a [`Plan`](plan::Plan), which [`specialise`] carries out.

mod analysis;
mod heap;
mod instances;
mod plan;
mod specialise;
mod transfer;
mod types;

use crate::ir::Module;

/// The typed form of a generic module.
pub(crate) fn with_inference(mut module: Module) -> Module {
    let plan = analysis::infer(&mut module);
    specialise::specialise(module, &plan)
}

/// The same with no inference: one copy of each function, on tagged values.
pub(crate) fn without_inference(mut module: Module) -> Module {
    let plan = plan::untyped(&mut module);
    specialise::specialise(module, &plan)
}

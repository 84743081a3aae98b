//! The passes from the core tree to IR that is ready for code generation, in their order.

use crate::ir::verify::{self, Stage};
use crate::ir::{Module, ShapeId, calls};
use crate::tree::{Node, Program};
use crate::{infer, lower, opt, ownership};

/// How to compile.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// False at `-O0`.
    pub optimise: bool,
    /// This is one evaluation of a session: its globals are read afterwards, even after an error.
    pub open: bool,
    /// The shapes of the records and closures that earlier evaluations may have left in the
    /// runtime, in order. Their code is compiled again, for whatever they may hold.
    pub inherited: Vec<ShapeId>,
}

pub(crate) fn compile(program: &mut Program, top_level: Node, options: &Options) -> Module {
    let Options {
        optimise,
        open,
        ref inherited,
    } = *options;
    let mut module = lower::lower(program, top_level, optimise, open, inherited);
    verify::all_after("lowering", &module, Stage::Generic);
    if optimise {
        // Before inference, so that a global's type can differ from one statement to the next.
        opt::before_inference(&mut module, open);
        module = infer::with_inference(module);
        verify::all_after("specialisation", &module, Stage::Typed);
        opt::after_inference(&mut module, open);
    } else {
        module = infer::without_inference(module);
        verify::all_after("specialisation", &module, Stage::Typed);
    }
    calls::remove_dead_functions(&mut module);
    ownership::run(&mut module, open);
    verify::all_after("ownership", &module, Stage::Typed);
    module
}

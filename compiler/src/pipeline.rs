//! The passes from the core tree to IR that is ready for code generation, in their order.

use exprc_runtime::limits::Limits;

use crate::ir::lanes::VectorOptions;
use crate::ir::verify::{self, Stage};
use crate::ir::{Module, ShapeId, calls};
use crate::numeric::{Kernel, NeedsRuntime, differentiate};
use crate::parallel::Threads;
use crate::passes::{Control, Pass};
use crate::tree::{Node, Program};
use crate::{infer, lower, opt, ownership};

/// How to compile.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// False at `-O0`.
    pub optimise: bool,
    pub vectors: VectorOptions,
    /// This is one evaluation of a session: its globals are read afterwards, even after an error.
    pub incremental: bool,
    /// The top level is a whole program's, and not a formula that is evaluated again and again.
    pub runs_once: bool,
    /// The shapes of the records and closures that earlier evaluations may have left in the
    /// runtime, in order. Their code is compiled again, for whatever they may hold.
    pub inherited: Vec<ShapeId>,
    /// The limits that the code must test.
    pub limits: Limits,
    pub passes: Control,
    /// See [`Module::is_kernel`].
    pub is_kernel: bool,
    pub threads: Threads,
}

pub(crate) fn compile(program: &mut Program, mut top_level: Node, options: &Options) -> Module {
    let passes = &options.passes;
    lower::frames::run(program, &mut top_level);
    let mut module = specialised(program, top_level, options);
    if passes.stops_before(Pass::MergeFunctions) {
        return module;
    }
    if options.optimise {
        opt::after_inference(&mut module, options.incremental, options.runs_once, passes);
        if options.vectors.fast_math {
            let functions = module.functions.values_mut();
            passes.run(Pass::FastMath, || functions.for_each(opt::fast_math::run));
        }
    }
    calls::remove_dead_functions(&mut module);
    if !passes.stops_before(Pass::Ownership) {
        passes.time(Pass::Ownership, || {
            ownership::run(&mut module, options.incremental || program.recovers)
        });
        verify::all_after("ownership", &module, Stage::Typed);
    }
    module
}

/// A whole program with its types, while its operators are still calls.
pub(crate) fn typed(program: &mut Program, top_level: Node, limits: Limits) -> Module {
    let options = Options {
        optimise: true,
        limits,
        ..Options::default()
    };
    specialised(program, top_level, &options)
}

/// The passes up to typed IR.
fn specialised(program: &mut Program, top_level: Node, options: &Options) -> Module {
    let Options {
        optimise,
        incremental,
        ref inherited,
        limits,
        ref passes,
        ..
    } = *options;
    let mut module = passes.time(Pass::Lower, || {
        lower::lower(program, top_level, optimise, incremental, inherited, limits)
    });
    (module.is_kernel, module.vectors) = (options.is_kernel, options.vectors);
    module.threads = options.threads.clone();
    verify::all_after("lowering", &module, Stage::Generic);
    if optimise {
        // Before inference, so that a global's type can differ from one statement to the next.
        opt::before_inference(&mut module, incremental, passes);
    }
    if passes.stops_before(Pass::Infer) {
        return module;
    }
    let module = passes.time(Pass::Infer, || match optimise {
        true => infer::with_inference(module),
        false => infer::without_inference(module),
    });
    verify::all_after("specialisation", &module, Stage::Typed);
    module
}

/// The kernel of a top level that gives a double, and whose first `parameters` globals are doubles.
pub(crate) fn kernel(
    program: &mut Program,
    top_level: Node,
    parameters: usize,
    options: &Options,
) -> Result<Kernel, NeedsRuntime> {
    let passes = &options.passes;
    // The short cut takes no loop, so only a limit that counts calls can matter to it.
    let counts_calls = options.limits.steps.is_some() || options.limits.depth.is_some();
    let direct = (!counts_calls).then(|| lower::direct::lower(program, &top_level, parameters));
    let is_differentiated = program.is_differentiated;
    let transform = is_differentiated.then_some(differentiate::run as _);
    let mut function = match direct.flatten() {
        Some(function) => opt::flatten::optimise(function, passes, transform)?,
        None => {
            let options = Options {
                optimise: true,
                limits: options.limits,
                passes: passes.clone(),
                is_kernel: true,
                ..Options::default()
            };
            let mut module = specialised(program, top_level, &options);
            opt::flatten::drop_failures(&mut module);
            opt::flatten::run(&mut module, parameters, passes, transform)?
        }
    };
    if options.vectors.fast_math {
        passes.run(Pass::FastMath, || opt::fast_math::run(&mut function));
    }
    Kernel::new(function, is_differentiated, options.vectors)
}

//! The optional passes, one to a file, and the order that they run in. None changes a result, but
//! for [`fast_math`].
//!
//! The sketches that open the passes shorten the IR that `--emit ir` prints: kinds are left out,
//! operands may be nested, and `guard c` is a branch on `c` whose false side is cold.

mod copy;
pub(crate) mod fast_math;
mod fields;
pub(crate) mod flatten;
mod globals;
mod if_convert;
mod induction;
mod inline;
mod inlined_sites;
mod jump_thread;
mod loops;
mod merge_functions;
mod merged_records;
mod narrow;
mod partial_inline;
mod promote_arguments;
mod rematerialise;
mod scalar_replace;
mod schedule;
mod setup_functions;
mod simplify;
mod tail_duplicate;
mod tail_recursion;
mod type_tests;
mod unbox_phis;

use crate::ir::effects::Effects;
use crate::ir::verify::{self, Stage};
use crate::ir::{Func, Function, Module, calls, simplify_cfg};
use crate::passes::{Control, Pass};

/// Cleaning up stops after this many rounds, though a further one might find more.
const MAX_ROUNDS: usize = 6;
/// How many levels of a nest of loops may be fully unrolled.
const UNROLLED_LEVELS: usize = 2;
/// How many levels of records within records may be passed as their fields.
const PROMOTED_LEVELS: usize = 2;

pub(crate) fn before_inference(module: &mut Module, incremental: bool, control: &Control) {
    control.run(Pass::PromoteGlobals, || globals::promote_all(module));
    control.run(Pass::DefiniteAssignment, || {
        globals::find_initial_reads(module)
    });
    control.run(Pass::GlobalConstants, || {
        globals::propagate_constants(module)
    });
    if !incremental {
        control.run(Pass::DeadStores, || globals::eliminate_dead_stores(module));
    }
    verify::all_after("promotion of globals", module, Stage::Generic);
    control.run(Pass::TypeTests, || type_tests::run(module));
    control.run(Pass::Narrow, || {
        module.functions.values_mut().for_each(narrow::run)
    });
    verify::all_after("narrowing", module, Stage::Generic);
}

pub(crate) fn after_inference(
    module: &mut Module,
    incremental: bool,
    runs_once: bool,
    control: &Control,
) {
    control.run(Pass::MergeFunctions, || merge_functions::run(module));
    if runs_once {
        control.run(Pass::SetupFunctions, || setup_functions::run(module));
    }
    let effects = control.time(Pass::Effects, || Effects::new(module));
    let mut inliner = inline::Inliner::new(module);
    for batch in schedule::callees_first(module, module.entries()) {
        // These passes take half as long for a value as Cranelift does.
        let cost = |function: &Function| inliner.expected_size(function) / 2;
        schedule::for_each(module, &batch, cost, |module, func, function| {
            Passes::on(module, func, function, &effects, control).inline(&inliner);
        });
        for func in batch {
            inliner.finished(module, func);
        }
    }
    calls::remove_dead_functions(module);
    inliner.sites.add_to(module);

    let effects = control.time(Pass::Effects, || Effects::new(module));
    for _ in 0..PROMOTED_LEVELS {
        let mut changed = Vec::new();
        control.run(Pass::PromoteArguments, || {
            changed = promote_arguments::run(module, &effects)
        });
        let cost = |function: &Function| function.values.len() / 4;
        schedule::for_each(module, &changed, cost, |module, func, function| {
            Passes::on(module, func, function, &effects, control).clean_up();
        });
    }
    let all: Vec<_> = module.functions.keys().collect();
    let cost = |function: &Function| match loops::exist(function) {
        true => function.values.len() * 2,
        false => function.values.len() / 8,
    };
    schedule::for_each(module, &all, cost, |module, func, function| {
        Passes::on(module, func, function, &effects, control).loops();
    });
    if !incremental {
        control.run(Pass::LateDeadStores, || {
            globals::eliminate_dead_stores(module)
        });
    }
}

/// One function, taken out of its module to be worked on.
struct Passes<'a> {
    module: &'a Module,
    effects: &'a Effects,
    control: &'a Control,
    func: Func,
    function: &'a mut Function,
    /// Whether the pass of `--stop-after` has had its turn, so that no earlier one may run again.
    is_stopped: bool,
}

impl<'a> Passes<'a> {
    fn on(
        module: &'a Module,
        func: Func,
        function: &'a mut Function,
        effects: &'a Effects,
        control: &'a Control,
    ) -> Self {
        Self {
            module,
            effects,
            control,
            func,
            function,
            is_stopped: false,
        }
    }

    /// Runs a pass if it is wanted, and tells whether it changed anything, as `work` must. Every
    /// pass finds the CFG simplified: its blocks in reverse postorder, with nothing dead.
    fn run(&mut self, pass: Pass, work: impl FnOnce(&Module, &mut Function) -> bool) -> bool {
        if self.is_stopped {
            return false;
        }
        self.is_stopped = self.control.stop_after == Some(pass);
        self.control.is_wanted(pass) && self.require(pass, work)
    }

    /// The same for a pass that must run here, even if it is disabled.
    fn require(&mut self, pass: Pass, work: impl FnOnce(&Module, &mut Function) -> bool) -> bool {
        let (control, function) = (self.control, &mut *self.function);
        let changed = control.time(pass, || work(self.module, function));
        if changed {
            control.time(Pass::SimplifyCfg, || simplify_cfg::run(function));
            verify::after(pass.name(), self.module, self.func, function, Stage::Typed);
        }
        changed
    }

    /// Runs the passes that expose work for one another, to a fixed point.
    fn clean_up(&mut self) {
        let effects = self.effects;
        for _ in 0..MAX_ROUNDS {
            let blocks = self.function.blocks.len();
            self.run(Pass::Simplify, |module, f| {
                simplify::run(module, effects, f)
            });
            let mut progress = self.function.blocks.len() < blocks;
            progress |= self.run(Pass::MergedRecords, |_, f| merged_records::run(f, effects));
            progress |= self.run(Pass::ScalarReplace, |_, f| scalar_replace::run(f));
            progress |= self.run(Pass::JumpThread, |_, f| jump_thread::run(f));
            progress |= self.run(Pass::UnboxPhis, |_, f| unbox_phis::run(f));
            if !progress {
                break;
            }
        }
    }

    fn inline(&mut self, inliner: &inline::Inliner) {
        let func = self.func;
        self.run(Pass::Inline, |module, f| inliner.run(module, f));
        self.clean_up();
        self.run(Pass::TailRecursion, |_, f| tail_recursion::run(func, f));
        if self.run(Pass::InlineRecursion, |_, f| {
            inliner.inline_recursion(func, f)
        }) {
            self.clean_up();
        }
    }

    fn hoist(&mut self) -> bool {
        let effects = self.effects;
        self.run(Pass::Hoist, |_, f| loops::hoist(f, effects))
    }

    fn version(&mut self, pass: Pass, level: loops::Level) {
        let effects = self.effects;
        if !self.run(pass, |_, f| loops::version(f, level)) {
            return;
        }
        self.clean_up();
        self.hoist();
        self.run(Pass::HoistBounds, |_, f| loops::hoist_bounds(f));
        self.run(Pass::PromoteFields, |_, f| loops::promote(f, effects));
        self.run(Pass::ForwardStores, |_, f| {
            loops::forward_stores(f, effects)
        });
        // A guard can be hoisted only while the original loop is cold, and resolving an outer
        // loop's predicate makes it warm. So there, the last hoisting comes first.
        if level == loops::Level::Outer {
            self.hoist();
        }
        self.run(Pass::ResolvePredicates, |_, f| {
            loops::resolve_opaque_predicates(f, level)
        });
        if level == loops::Level::Innermost {
            self.hoist();
        }
        self.clean_up();
    }

    fn loops(&mut self) {
        let effects = self.effects;
        if loops::exist(self.function) {
            // Inlining has brought callees' globals into these loops.
            let promoted = self.run(Pass::PromoteLoopGlobals, |_, f| {
                globals::promote_unboxed(f, effects)
            });
            if self.hoist() || promoted {
                self.clean_up();
            }
            for _ in 0..UNROLLED_LEVELS {
                if !self.run(Pass::Unroll, |_, f| loops::unroll(f)) {
                    break;
                }
                self.clean_up();
                self.hoist();
            }
            if self.run(Pass::SmallIntegers, |_, f| loops::expose_small_integers(f)) {
                self.clean_up();
            }
            self.run(Pass::UsuallyDoubles, |_, f| loops::speculate_doubles(f));
            self.version(Pass::VersionInner, loops::Level::Innermost);
            self.version(Pass::VersionOuter, loops::Level::Outer);
            self.run(Pass::Safepoints, |_, f| loops::eliminate_safepoints(f));
            self.run(Pass::Vectorise, |module, f| {
                loops::vectorise(f, module.vectors.fast_math)
            });
            self.run(Pass::Prefetch, |_, f| loops::prefetch(f));
        }
        self.run(Pass::IfConvert, |_, f| if_convert::run(f));
        self.run(Pass::Rotate, |_, f| loops::rotate(f));
        self.run(Pass::TailDuplicate, |_, f| tail_duplicate::run(f));
        self.run(Pass::Rematerialise, |_, f| rematerialise::run(f));
        self.run(Pass::SplitLiveRanges, |_, f| loops::split_live_ranges(f));
    }
}

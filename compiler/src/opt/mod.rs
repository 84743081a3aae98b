//! The optional passes, one to a file, and the order that they run in. None changes a result, but
//! for [`fast_math`].
//!
//! The sketches that open the passes shorten the IR that `--emit ir` prints: kinds are left out,
//! operands may be nested, and `guard c` is a branch on `c` whose false side is cold.

mod copy;
pub(crate) mod fast_math;
pub(crate) mod flatten;
mod globals;
mod if_convert;
mod inline;
mod jump_thread;
mod loops;
mod partial_inline;
mod rematerialise;
mod scalar_replace;
mod simplify;
mod tail_duplicate;
mod tail_recursion;
mod unbox_phis;

use crate::ir::effects::Effects;
use crate::ir::verify::{self, Stage};
use crate::ir::{Func, Function, Module, Role, calls, simplify_cfg};

/// Cleaning up stops after this many rounds, though a further one might find more.
const MAX_ROUNDS: usize = 6;
/// How many levels of a nest of loops may be written out.
const UNROLLED_LEVELS: usize = 2;

pub(crate) fn before_inference(module: &mut Module, incremental: bool) {
    globals::promote_all(module);
    globals::find_initial_reads(module);
    globals::propagate_constants(module);
    if !incremental {
        globals::eliminate_dead_stores(module);
    }
    verify::all_after("promotion of globals", module, Stage::Generic);
}

pub(crate) fn after_inference(module: &mut Module, incremental: bool) {
    // Callees first, so that what is inlined is already as small as it gets.
    let effects = Effects::new(module);
    let mut inliner = inline::Inliner::new(module);
    for mut component in calls::components(module, module.entries()) {
        // The library's part of a recursion is glue, which belongs inside the user's part.
        component.sort_by_key(|&func| module.functions[func].role != Role::Library);
        for func in component {
            let mut passes = Passes::on(module, func, &effects);
            passes.run("inlining", |module, function| inliner.run(module, function));
            passes.clean_up();
            passes.run("tail loops", |_, function| {
                tail_recursion::run(func, function)
            });
            if passes.run("recursive inlining", |module, function| {
                inliner.inline_recursion(module, func, function)
            }) {
                passes.clean_up();
            }
            passes.finish();
            inliner.finished(module, func);
        }
    }
    calls::remove_dead_functions(module);

    let effects = Effects::new(module);
    for func in module.functions.keys() {
        let mut passes = Passes::on(module, func, &effects);
        passes.loops();
        passes.finish();
    }
    if !incremental {
        globals::eliminate_dead_stores(module);
    }
}

/// One function, taken out of its module to be worked on.
struct Passes<'a> {
    module: &'a mut Module,
    effects: &'a Effects,
    func: Func,
    function: Function,
}

impl<'a> Passes<'a> {
    fn on(module: &'a mut Module, func: Func, effects: &'a Effects) -> Self {
        let function = std::mem::take(&mut module.functions[func]);
        module.functions[func].name.clone_from(&function.name);
        Self {
            module,
            effects,
            func,
            function,
        }
    }

    fn finish(self) {
        self.module.functions[self.func] = self.function;
    }

    /// Runs a pass, which tells whether it changed anything. Every pass finds the function tidy: in
    /// reverse postorder, with nothing dead.
    fn run(&mut self, name: &str, pass: impl FnOnce(&mut Module, &mut Function) -> bool) -> bool {
        let changed = pass(self.module, &mut self.function);
        if changed {
            simplify_cfg::run(&mut self.function);
            verify::after(name, self.module, self.func, &self.function, Stage::Typed);
        }
        changed
    }

    /// The passes that feed one another, until they have nothing left.
    fn clean_up(&mut self) {
        let effects = self.effects;
        for _ in 0..MAX_ROUNDS {
            let blocks = self.function.blocks.len();
            self.run("simplification", |module, function| {
                simplify::run(module, effects, function)
            });
            let mut progress = self.function.blocks.len() < blocks;
            progress |= self.run("scalar replacement", |_, function| {
                scalar_replace::run(function)
            });
            progress |= self.run("jump threading", |_, function| jump_thread::run(function));
            progress |= self.run("retyping", |_, function| unbox_phis::run(function));
            if !progress {
                break;
            }
        }
    }

    fn version(&mut self, level: loops::Level) {
        let effects = self.effects;
        if !self.run("versioning", |_, function| loops::version(function, level)) {
            return;
        }
        self.clean_up();
        self.run("hoisting", |_, f| loops::hoist(f, effects));
        self.run("hoisting of bounds", |_, f| loops::hoist_bounds(f));
        self.run("promotion in loops", |_, f| loops::promote(f, effects));
        // A gate that stays must have taken its last test by the time that it is opened.
        if level == loops::Level::Outer {
            self.run("hoisting", |_, f| loops::hoist(f, effects));
        }
        self.run("opening of gates", |_, f| {
            loops::resolve_opaque_predicates(f, level)
        });
        if level == loops::Level::Innermost {
            self.run("hoisting", |_, f| loops::hoist(f, effects));
        }
        self.clean_up();
    }

    fn loops(&mut self) {
        let effects = self.effects;
        if loops::exist(&self.function) {
            // Inlining has brought callees' globals into these loops.
            let promoted = self.run("promotion", |_, f| globals::promote_unboxed(f, effects));
            if self.run("hoisting", |_, function| loops::hoist(function, effects)) || promoted {
                self.clean_up();
            }
            for _ in 0..UNROLLED_LEVELS {
                if !self.run("unrolling", |_, function| loops::unroll(function)) {
                    break;
                }
                self.clean_up();
                self.run("hoisting", |_, function| loops::hoist(function, effects));
            }
            if self.run("small integers", |_, f| loops::expose_small_integers(f)) {
                self.clean_up();
            }
            self.version(loops::Level::Innermost);
            self.version(loops::Level::Outer);
            self.run("sparing of polls", |_, f| loops::eliminate_safepoints(f));
            self.run("vectorising", |_, f| loops::vectorise(f));
        }
        self.run("selects", |_, function| if_convert::run(function));
        self.run("rotation", |_, function| loops::rotate(function));
        self.run("parting of failures", |_, function| {
            tail_duplicate::run(function)
        });
        self.run("sinking", |_, function| rematerialise::run(function));
        self.run("isolation", |_, f| loops::split_live_ranges(f));
    }
}

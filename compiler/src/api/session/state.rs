//! A session's one program and one runtime, and the rule that keeps them in step: **code runs only
//! on the kinds of globals, and the shapes of values, that it was compiled to find.**

use std::collections::BTreeSet;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use exprc_runtime::host::{Closures, Handle, Host};
use exprc_runtime::{Kinds, Runtime, host};

use crate::api::driver::Compilation;
use crate::api::error::contain;
use crate::api::script::{self, Take};
use crate::api::{Emit, Engine, Error, ErrorKind, Language, Result, Source, Target, Value};
use crate::codegen::{self, Listing, jit};
use crate::ir;
use crate::passes::Pass;
use crate::tree::host::host_builtin;
use crate::tree::{Node, Roots, ShapeId};

/// How many values a census may look at for each evaluation. One of a larger heap is taken less
/// often, so that holding much data does not make every entry slow.
const CENSUS_ALLOWANCE: usize = 100_000;

pub(super) struct State {
    compilation: Compilation,
    pub rt: Box<Runtime>,
    /// The shapes that the library may hold values of, where a census cannot see them.
    lent: BTreeSet<ShapeId>,
    /// The part of the last census that evaluations have not yet paid for.
    census_debt: usize,
}

/// Code that can run again for as long as it [fits](State::fits).
pub(super) struct Reusable {
    pub code: jit::Code,
    /// The kinds that each global may have.
    kinds: Vec<Kinds>,
    /// How many shapes had been made, all of which it can handle.
    shapes_made: u64,
}

/// A global variable, which lasts as long as its session.
pub(super) struct Global {
    name: String,
    index: usize,
}

/// A copy of a value, as a session gives it.
#[inline]
pub(super) fn export(rt: &Runtime, value: &exprc_runtime::Value) -> exprc_runtime::Result<Value> {
    host::export_with(rt, value, rt.host.closures)
}

impl State {
    pub fn new(engine: &Engine, language: Language) -> Self {
        let mut compilation = Compilation::new(engine, language);
        (
            compilation.mode.incremental,
            compilation.options.incremental,
        ) = (true, true);
        compilation.program.host = Arc::new(Host {
            has_session: true,
            ..Host::clone(&compilation.program.host)
        });
        Self {
            rt: engine.runtime(compilation.program.host.clone()),
            compilation,
            lent: BTreeSet::new(),
            census_debt: 0,
        }
    }

    /// Compiles `source` to be run once, at once. Earlier code must never run again.
    pub fn compile(&mut self, source: &Source) -> Result<jit::Code> {
        contain(|| {
            let module = self.module(source)?;
            self.machine_code(module)
        })
    }

    /// The warnings about the source that was compiled last. It fails if one is denied.
    pub fn warnings(&self) -> Result<Vec<crate::Diagnostic>> {
        self.compilation.warnings()
    }

    /// The code of `source` as text, for this processor.
    pub fn listing(&mut self, source: &Source, emit: Emit) -> Result<String> {
        let stage = match emit {
            Emit::Ir => return contain(|| Ok(self.module(source)?.to_string())),
            Emit::Clif => Listing::Clif,
            Emit::Assembly => Listing::Asm,
            _ => return Err(Error::usage("a session lists only IR and machine code")),
        };
        let target = Target::default().cpu("native").resolve()?;
        contain(|| codegen::listing(self.module(source)?, &target, stage).map_err(Error::system))
    }

    fn module(&mut self, source: &Source) -> Result<ir::Module> {
        let lowered = self.lower(Some(source), &[]);
        self.compilation.options.inherited = self.prune(lowered.as_ref().unwrap_or(&Node::nil()));
        Ok(self.compilation.module(lowered?))
    }

    /// Compiles `source` for every shape there is, and for the kinds of `earlier` as well as the
    /// present ones, so that variables whose kinds come and go do not compile it for ever.
    /// Unless `others_live`, earlier code must never run again. With no `source` the code does
    /// nothing itself, and serves to call closures.
    pub fn compile_reusable(
        &mut self,
        source: Option<&Source>,
        earlier: Option<Reusable>,
        others_live: bool,
    ) -> Result<Reusable> {
        contain(|| {
            let lowered = self.lower(source, &earlier.map(|it| it.kinds).unwrap_or_default());
            if !others_live {
                self.prune(lowered.as_ref().unwrap_or(&Node::nil()));
            }
            let program = &self.compilation.program;
            let supplied = program.globals.values().map(|global| global.supplied);
            Ok(Reusable {
                kinds: supplied
                    .map(|kinds| kinds.unwrap_or(Kinds::UNSET))
                    .collect(),
                shapes_made: program.shapes.additions(),
                code: self.generate(lowered?, program.shapes.occupied().collect())?,
            })
        })
    }

    /// Whether `reusable` knows every shape that a value can have. Once it does not, it never will.
    #[inline]
    pub fn is_current(&self, reusable: &Reusable) -> bool {
        reusable.shapes_made == self.compilation.program.shapes.additions()
    }

    /// Whether `reusable` may run now. It does not touch globals that are newer than itself.
    #[inline]
    pub fn fits(&self, reusable: &Reusable) -> bool {
        let mut globals = self.rt.global_kinds().zip(&reusable.kinds);
        self.is_current(reusable) && globals.all(|(kind, kinds)| kind.within(*kinds))
    }

    pub fn execute<T>(&mut self, code: &jit::Code, take: Take<T>) -> Result<T> {
        let outcome = script::execute(code, &mut self.rt, &[], take);
        self.note_loans();
        outcome
    }

    /// Calls a handle, with code loaded that fits and can call any closure.
    #[inline]
    pub fn call_handle(&mut self, handle: &Handle, arguments: &[Value]) -> Result<Value> {
        let outcome = host::call_between_runs(&self.rt, handle, arguments);
        self.note_loans();
        // An append that fails may leave a global that the code no longer fits.
        let value = script::conclude(&self.rt, outcome).inspect_err(|_| self.rt.unload())?;
        // A number is best made where it is returned: to copy a `Value` just after it was written
        // stalls the processor for a quarter of this call's time.
        if let Some(number) = value.as_float() {
            return Ok(Value::Float(number));
        }
        let copy = host::export_with(&self.rt, &value, Closures::Handles);
        copy.map_err(|error| Error::raised(&error, self.rt.image()))
    }

    #[inline]
    fn note_loans(&mut self) {
        if self.rt.may_have_kept_values.take() {
            self.lent.extend(self.compilation.program.shapes.occupied());
        }
    }

    fn lower(&mut self, source: Option<&Source>, also: &[Kinds]) -> Result<Node> {
        self.describe_globals(also);
        let lowered = match source {
            Some(source) => self.compilation.lower(source),
            // The optimiser allows only for closures that the top level may call.
            None => Ok(host_builtin("host_takes_over", Vec::new())),
        };
        self.describe_globals(also);
        lowered
    }

    fn generate(&mut self, top_level: Node, inherited: Vec<ShapeId>) -> Result<jit::Code> {
        self.compilation.options.inherited = inherited;
        let module = self.compilation.module(top_level);
        self.machine_code(module)
    }

    fn machine_code(&self, module: ir::Module) -> Result<jit::Code> {
        let passes = &self.compilation.options.passes;
        let code = passes.time(Pass::Codegen, || jit::compile(module));
        code.map_err(Error::system)
    }

    /// Gives the runtime a slot for each of the program's globals.
    fn add_globals(&mut self) {
        let known = self.rt.globals().len();
        for global in self.compilation.program.globals.values().skip(known) {
            self.rt.add_global(global.starts_nil);
        }
    }

    /// Tells the program the kind that each global has now, and that it may `also` have others.
    fn describe_globals(&mut self, also: &[Kinds]) {
        self.add_globals();
        let globals = self.compilation.program.globals.iter_mut();
        for ((id, global), value) in globals.zip(self.rt.globals()) {
            let kinds = value.kind() | also.get(id.index()).copied().unwrap_or(Kinds::NEVER);
            global.supplied = (kinds != Kinds::UNSET || global.starts_nil).then_some(kinds);
            let start = if global.starts_nil {
                Kinds::NIL
            } else {
                Kinds::UNSET
            };
            if value.kind() != start && !global.name.contains(' ') {
                self.compilation.linter.names.supply(&global.name);
            }
        }
    }

    /// Forgets the code and sources that neither a value nor `top_level` leads to, and gives the
    /// shapes that values may have.
    fn prune(&mut self, top_level: &Node) -> Vec<ShapeId> {
        let Compilation {
            program,
            sources,
            memory,
            ..
        } = &mut self.compilation;
        self.census_debt = self.census_debt.saturating_sub(CENSUS_ALLOWANCE);
        if self.census_debt > 0 {
            return program.shapes.occupied().collect();
        }
        let census = self.rt.census();
        self.census_debt = census.work;
        let mut shapes = self.lent.clone();
        shapes.extend(census.shapes.into_iter().map(ShapeId::from_u32));
        let shapes = Vec::from_iter(shapes);
        let files = program.prune(&Roots {
            top_level,
            shapes: &shapes,
            library: memory.is_some(),
        });
        sources.retain(|file| files.contains(&file));
        shapes
    }

    /// Assigns the global `name`, unless its value cannot be made.
    pub fn assign(
        &mut self,
        name: &str,
        make: impl FnOnce(&Runtime) -> exprc_runtime::Result<exprc_runtime::Value>,
    ) -> Result<()> {
        let value = make(&self.rt).map_err(|error| Error::unplaced(ErrorKind::Usage, &error))?;
        let global = self.global(name);
        self.store(&global, value);
        Ok(())
    }

    /// The global `name`, which is made if it is new.
    pub fn global(&mut self, name: &str) -> Global {
        let name = self.rt.host.dialect.full_name(name);
        let index = self.compilation.global(&name).index();
        self.add_globals();
        Global { name, index }
    }

    #[inline]
    pub fn store(&mut self, global: &Global, value: exprc_runtime::Value) {
        exprc_runtime::null::name_all(&self.rt, &value, &global.name);
        self.rt.assign_global(global.index, value);
    }

    pub fn read(&self, name: &str) -> Result<Value> {
        let program = &self.compilation.program;
        let var = program.find_global(&self.rt.host.dialect.full_name(name));
        let global = var.and_then(|var| program.variables[var].global);
        match global.and_then(|global| self.rt.globals().nth(global.index())) {
            Some(value) => {
                export(&self.rt, &value).map_err(|error| Error::unplaced(ErrorKind::Usage, &error))
            }
            None => Ok(Value::Nil),
        }
    }

    pub fn definitions(&self) -> Vec<String> {
        let (assigned, memory) = (Vec::from_iter(self.assigned()), &self.compilation.memory);
        (self.compilation.front_end.definitions)(&assigned, memory.as_deref())
    }

    /// The names of the globals that hold something other than the missing value.
    pub fn assigned(&self) -> impl Iterator<Item = &str> {
        let globals = self
            .compilation
            .program
            .globals
            .values()
            .zip(self.rt.globals());
        let assigned = globals.filter(|(_, value)| !value.kind().meets(Kinds::UNSET | Kinds::NIL));
        assigned.map(|(global, _)| global.name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sizes of all the tables that an evaluation adds to.
    fn sizes(state: &State) -> [usize; 5] {
        let program = &state.compilation.program;
        [
            program.functions.len(),
            program.variables.len(),
            program.shapes.len(),
            program.globals.len(),
            format!("{:?}", state.compilation.sources).len(),
        ]
    }

    #[test]
    fn redefinitions_and_errors_leave_the_program_as_large_as_it_was() {
        for (language, define, call) in [
            (Language::Expr, "function F(x) { return x + K; }", "F(0)"),
            (
                Language::Complexpr,
                "fn f(x) { return (fn() (x + K))(); }",
                "f(0)",
            ),
            (Language::Expreva, "f = x => (() => x + K)()", "f(0)"),
            (
                Language::Exprml,
                "{eval: 0, where: [$f($x): {add: [$x, K]}]}",
                "$f: {$x: 0}",
            ),
        ] {
            let mut session = Engine::new().session(language);
            let mut after_rounds = |rounds: std::ops::Range<i64>| {
                for k in rounds {
                    session.eval(&define.replace('K', &k.to_string())).unwrap();
                    session.eval("(").unwrap_err();
                    assert_eq!(session.eval(call).unwrap().as_i64(), Some(k));
                }
                sizes(&session.shared.parts().unwrap().state)
            };
            assert_eq!(after_rounds(10..22), after_rounds(22..46), "{language}");
        }
    }
}

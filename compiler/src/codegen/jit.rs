//! Code in this process.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use exprc_runtime::image::Image;
use exprc_runtime::{Runtime, Value, input};
use memmap2::MmapMut;
use rustc_hash::FxHashMap;

use super::program::{Program, collect_constants, describe};
use super::{Target, perf_map};
use crate::ir::{Function, Module, Op};

/// Address space is reserved in one piece, which keeps all code and data within reach of one
/// another. No value becomes more bytes of code than this.
const BYTES_PER_VALUE: usize = 1024;
/// The same for a value of a vector loop, which may be a `pow` that is expanded and unrolled.
pub(super) const BYTES_PER_LANE_VALUE: usize = 16 << 10;
const BASE_BYTES: usize = 1 << 20;

/// Machine code in memory, which is freed when this is dropped.
pub(super) struct Mapped(ManuallyDrop<JITModule>);

// SAFETY: once its definitions are final, the module is only read, and then freed by its one owner.
unsafe impl Sync for Mapped {}

impl Mapped {
    /// Declares `module` in fresh memory, lets `define` define what it wants, and makes it all
    /// executable.
    pub fn new<T>(
        module: &Module,
        define: impl FnOnce(&mut Program<'_>) -> Result<T, String>,
    ) -> Result<(Self, T), String> {
        let sizes = module
            .functions
            .values()
            .map(|function| function.values.len());
        let insts = module.functions.values().flat_map(Function::insts);
        let loops = insts.filter_map(|inst| match &inst.op {
            Op::Elementwise(plan) => Some(BYTES_PER_LANE_VALUE * plan.lanes.insts.len()),
            _ => None,
        });
        let values = sizes.sum::<usize>() + module.shapes.len();
        let bytes = BASE_BYTES + BYTES_PER_VALUE * values + loops.sum::<usize>();
        Self::with_room(bytes, module, define)
    }

    /// The same, for code that takes at most `bytes`.
    pub fn with_room<T>(
        bytes: usize,
        module: &Module,
        define: impl FnOnce(&mut Program<'_>) -> Result<T, String>,
    ) -> Result<(Self, T), String> {
        // Cranelift panics if the system refuses to make its memory executable, so ask first.
        let trial = MmapMut::map_anon(1).and_then(MmapMut::make_exec).map(drop);
        trial.map_err(|error| {
            format!("the system refuses the executable memory that compiled code needs: {error}")
        })?;
        let memory = ArenaMemoryProvider::new_with_size(bytes.min(i32::MAX as usize));
        let memory = memory.map_err(|error| format!("cannot get memory for code: {error}"))?;
        let isa = Target::native()?.isa(module.optimise, false)?;
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(memory));
        // Imports are looked up when the code is made final, by which time they are all known.
        let imports = Arc::new(Mutex::new(FxHashMap::<&str, usize>::default()));
        let known = imports.clone();
        builder.symbol_lookup_fn(Box::new(move |name| {
            Some(*known.lock().ok()?.get(name)? as _)
        }));
        let mut mapped = Self(ManuallyDrop::new(JITModule::new(builder)));
        let mut program = Program::new(&mut *mapped.0, module)?;
        let defined = define(&mut program)?;
        imports.lock().map_err(describe)?.extend(program.imports);
        let made_final = mapped.0.finalize_definitions();
        made_final.map_err(|error| format!("cannot make the code executable: {error}"))?;
        Ok((mapped, defined))
    }

    pub fn module(&self) -> &JITModule {
        &self.0
    }
}

impl Drop for Mapped {
    fn drop(&mut self) {
        // SAFETY: the code is entered only through a borrow of its owner, so none of it is running.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

/// A compiled program.
pub(crate) struct Code {
    _mapped: Mapped,
    /// The address of the table by which the runtime enters it.
    table: usize,
    image: Arc<Image>,
}

pub(crate) fn compile(module: Module) -> Result<Code, String> {
    compile_and_name(module, false)
}

/// The same, and tells `perf` where each function is.
pub(crate) fn compile_for_perf(module: Module) -> Result<Code, String> {
    compile_and_name(module, true)
}

fn compile_and_name(mut module: Module, names: bool) -> Result<Code, String> {
    collect_constants(&mut module);
    let (mapped, (defined, table, ids)) = Mapped::new(&module, |program| {
        let (defined, table) = (program.define_functions(None)?, program.define_table()?);
        Ok((defined, table, std::mem::take(&mut program.funcs)))
    })?;
    if names {
        perf_map::record(defined.iter().map(|(func, defined)| perf_map::Symbol {
            address: mapped.module().get_finalized_function(ids[func]).addr(),
            size: defined.size,
            name: module.function_name(func),
        }))?;
    }
    let (table, _) = mapped.module().get_finalized_data(table);
    Ok(Code {
        _mapped: mapped,
        table: table.expose_provenance(),
        image: Arc::new(module.image),
    })
}

impl Code {
    #[inline]
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// Runs the program in `rt`, which is new or holds what the program was compiled to find there.
    /// Afterwards `rt` must not call into the program unless this still lives.
    pub fn run(
        &self,
        rt: &mut Runtime,
        settings: &[(String, serde_json::Value)],
    ) -> exprc_runtime::Result<Value> {
        self.load(rt)?;
        if !self.image.inputs.is_empty() {
            input::supply(rt, settings)?;
        }
        rt.run()
    }

    /// The first step of [`run`](Self::run), under the same conditions.
    pub fn load(&self, rt: &mut Runtime) -> exprc_runtime::Result<()> {
        let table = std::ptr::with_exposed_provenance(self.table);
        // SAFETY: the table was generated with this image, and `self` outlives every run.
        unsafe { rt.load(&self.image, table) }
    }
}

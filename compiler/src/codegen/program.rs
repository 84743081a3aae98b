//! Defines a whole module in any Cranelift back end.

use std::collections::BTreeMap;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::{EntityRef, PrimaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{self as backend, DataDescription, DataId, FuncId, Linkage};
use exprc_runtime::layout;
use rustc_hash::FxHashMap;

use super::vector::{Detector, Width, elementary};
use super::{cube_root, map_lookup};
use crate::ir::effects::Effects;
use crate::ir::{Arity, Const, Func, Function, Libm, Module, Op, Prim, Repr};

/// Where code goes: into memory, or into an object file.
type Backend = dyn backend::Module + Send;

/// What the functions of a module share while they are translated.
pub(super) struct Program<'a> {
    pub backend: &'a mut Backend,
    pub module: &'a Module,
    pub effects: Effects,
    pub funcs: PrimaryMap<Func, FuncId>,
    pub strings: FxHashMap<&'a str, usize>,
    pub positions: map_lookup::Positions<'a>,
    /// Whether the processor can round a double in one instruction.
    pub can_round: bool,
    /// Whether it can multiply and add in one.
    pub can_fuse: bool,
    /// The widest vectors that it is sure to have.
    pub assured_width: Width,
    /// What finds out whether it has wider ones, once that has been defined.
    pub detector: Option<Detector>,
    /// False for kernels, which have no runtime: there `Unreachable` just returns a failure.
    pub words_errors: bool,
    /// The name and address of everything that was imported.
    pub imports: Vec<(&'static str, usize)>,
    imported: FxHashMap<&'static str, FuncId>,
    maths: FxHashMap<Libm, FuncId>,
    /// The stubs that are still to be defined, by the import that each calls.
    pub stubs: BTreeMap<FuncId, FuncId>,
    /// What keeps its private names apart from those of other modules in the same object.
    pub prefix: String,
}

/// Enters in the image what the code will look for in the runtime.
pub(super) fn collect_constants(module: &mut Module) {
    let (mut strings, mut uses_types) = (Vec::new(), false);
    for inst in module.functions.values().flat_map(Function::insts) {
        match &inst.op {
            Op::Const(Const::Str(text)) => strings.push(&**text),
            Op::NewObject(layout) => strings.extend(layout.iter().map(|name| &**name)),
            Op::HasKey(_, name) => strings.push(&**name),
            Op::Prim(Prim::AsciiStr) => module.image.uses_ascii = true,
            Op::Prim(Prim::TypeValue) => uses_types = true,
            _ => {}
        }
    }
    if !uses_types {
        module.image.types.clear();
    }
    strings.sort_unstable();
    strings.dedup();
    module.image.strings = strings.into_iter().map(str::to_owned).collect();
}

/// The types of the registers that hold a value.
pub(super) fn register_types(repr: Repr) -> &'static [clif::Type] {
    match repr {
        Repr::Float => &[F64],
        Repr::Bool => &[I8],
        Repr::Complex => &[F64, F64],
        Repr::Rational => &[I64, I64],
        Repr::Mixed => &[F64, I64, I8],
        Repr::Int | Repr::Char | Repr::Pointer | Repr::Tagged => &[I64],
    }
}

pub(super) fn signature(params: impl Iterator<Item = Repr>, result: Repr) -> Signature {
    let registers = |repr| register_types(repr).iter().copied().map(AbiParam::new);
    Signature {
        params: [Repr::Pointer]
            .into_iter()
            .chain(params)
            .flat_map(registers)
            .collect(),
        returns: [result, Repr::Bool]
            .into_iter()
            .flat_map(registers)
            .collect(),
        call_conv: CallConv::Tail,
    }
}

pub(super) fn entry_signature() -> Signature {
    signature([Repr::Tagged; 2].into_iter(), Repr::Tagged)
}

pub(super) fn describe(error: impl std::fmt::Debug) -> String {
    format!("cannot generate code: {error:?}")
}

impl<'a> Program<'a> {
    /// Declares the module's functions.
    pub fn new(backend: &'a mut Backend, module: &'a Module) -> Result<Self, String> {
        Self::with_prefix(backend, module, String::new())
    }

    pub fn with_prefix(
        backend: &'a mut Backend,
        module: &'a Module,
        prefix: String,
    ) -> Result<Self, String> {
        let mut funcs = PrimaryMap::new();
        for (func, function) in module.functions.iter() {
            let params = function.params().iter().map(|&param| function.repr(param));
            let (name, signature) = (
                prefix.clone() + &module.function_name(func),
                signature(params, Repr::of(function.result)),
            );
            funcs.push(
                backend
                    .declare_function(&name, Linkage::Local, &signature)
                    .map_err(describe)?,
            );
        }
        let strings = module.image.strings.iter().enumerate();
        let flags = backend.isa().isa_flags();
        // Only x86-64 has these settings, and aarch64 always has the instructions.
        let has = |name| {
            let flag = flags.iter().find(|flag| flag.name == name);
            flag.is_none_or(|flag| flag.as_bool() == Some(true))
        };
        Ok(Self {
            can_round: has("has_sse41"),
            can_fuse: has("has_avx") && has("has_fma"),
            assured_width: Width::assured_by(backend.isa()),
            detector: None,
            words_errors: true,
            backend,
            module,
            effects: Effects::new(module),
            funcs,
            strings: strings
                .map(|(index, text)| (text.as_str(), index))
                .collect(),
            positions: map_lookup::positions(module),
            imports: Vec::new(),
            imported: FxHashMap::default(),
            maths: FxHashMap::default(),
            stubs: BTreeMap::new(),
            prefix,
        })
    }

    /// The signature of a C function.
    pub fn c_signature(&self, params: &[clif::Type], returns: &[clif::Type]) -> Signature {
        let list = |types: &[clif::Type]| types.iter().copied().map(AbiParam::new).collect();
        Signature {
            params: list(params),
            returns: list(returns),
            ..self.backend.make_signature()
        }
    }

    /// A C function of the runtime or of the C library.
    pub fn import(
        &mut self,
        symbol: &'static str,
        address: *const u8,
        params: &[clif::Type],
        returns: &[clif::Type],
    ) -> FuncId {
        if let Some(&id) = self.imported.get(symbol) {
            return id;
        }
        let signature = self.c_signature(params, returns);
        let id = self
            .backend
            .declare_function(symbol, Linkage::Import, &signature);
        // The module's own names all have a dot, and each import is declared once.
        let id = id.expect("a fresh name");
        self.imports.push((symbol, address as usize));
        self.imported.insert(symbol, id);
        id
    }

    /// A function of the C library, or our stand-in for one.
    pub fn import_libm(&mut self, function: Libm) -> FuncId {
        if let Some(&id) = self.maths.get(&function) {
            return id;
        }
        // Only objects are position-independent, and they link by name, not by address.
        let is_object = self.backend.isa().flags().is_pic();
        let is_absent = is_object && matches!(function, Libm::Wide(_));
        let id = match function.address().filter(|_| !is_absent) {
            None => elementary::define(self, function),
            Some(address) => {
                let params = &[F64; 2][..function.arity()];
                match self.import(function.symbol(), address, params, &[F64]) {
                    guess if is_object && function == Libm::Cbrt => cube_root::define(self, guess),
                    id => Ok(id),
                }
            }
        };
        let id = id.expect("every target has their instructions");
        self.maths.insert(function, id);
        id
    }

    pub fn call(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        id: FuncId,
        args: &[clif::Value],
    ) -> Vec<clif::Value> {
        let callee = self.backend.declare_func_in_func(id, builder.func);
        let call = builder.ins().call(callee, args);
        builder.inst_results(call).to_vec()
    }

    pub fn call_libm(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        function: Libm,
        args: &[clif::Value],
    ) -> clif::Value {
        let id = self.import_libm(function);
        self.call(builder, id, args)[0]
    }

    /// Declares a function whose name only says what it is for, and is unique in the whole object.
    pub fn declare_private(
        &mut self,
        purpose: &str,
        signature: &Signature,
    ) -> Result<FuncId, String> {
        let number = self.backend.declarations().get_functions().count();
        let name = format!("exprc.{purpose}.{number}");
        (self
            .backend
            .declare_function(&name, Linkage::Local, signature))
        .map_err(describe)
    }

    /// Defines such a function, as [`define_c_function`](Self::define_c_function) does.
    pub fn define_private(
        &mut self,
        purpose: &str,
        signature: Signature,
        body: impl FnOnce(&mut Self, &mut FunctionBuilder<'_>, &[clif::Value]) -> Vec<clif::Value>,
    ) -> Result<FuncId, String> {
        let id = self.declare_private(purpose, &signature)?;
        let function = self.build_function(signature, body);
        self.define(id, function)
    }

    pub fn define(&mut self, id: FuncId, function: clif::Function) -> Result<FuncId, String> {
        let defined = (self.backend).define_function(id, &mut Context::for_function(function));
        defined.map(|()| id).map_err(describe)
    }

    /// Defines a C function. `body` gets its parameters, and gives its results.
    pub fn define_c_function(
        &mut self,
        (name, linkage): (&str, Linkage),
        signature: Signature,
        body: impl FnOnce(&mut Self, &mut FunctionBuilder<'_>, &[clif::Value]) -> Vec<clif::Value>,
    ) -> Result<FuncId, String> {
        let id = self
            .backend
            .declare_function(name, linkage, &signature)
            .map_err(describe)?;
        let function = self.build_function(signature, body);
        self.define(id, function)
    }

    /// A function in Cranelift's IR. `body` gets its parameters, and gives its results.
    pub fn build_function(
        &mut self,
        signature: Signature,
        body: impl FnOnce(&mut Self, &mut FunctionBuilder<'_>, &[clif::Value]) -> Vec<clif::Value>,
    ) -> clif::Function {
        let (mut function, mut scratch) = (clif::Function::new(), FunctionBuilderContext::new());
        function.signature = signature;
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let params = builder.block_params(entry).to_vec();
        let results = body(self, &mut builder, &params);
        builder.ins().return_(&results);
        builder.seal_all_blocks();
        builder.finalize(self.backend.target_config());
        function
    }

    /// The way in from C: calls the entry point in its second parameter.
    fn define_trampoline(&mut self) -> Result<FuncId, String> {
        let signature = self.c_signature(&[I64; 4], &[I64; 2]);
        self.define_c_function(
            (&format!("{}exprc.enter", self.prefix), Linkage::Local),
            signature,
            |_, builder, params| {
                let signature = builder.import_signature(entry_signature());
                let args = [params[0], params[2], params[3]];
                let call = builder.ins().call_indirect(signature, params[1], &args);
                let (result, failed) =
                    (builder.inst_results(call)[0], builder.inst_results(call)[1]);
                vec![result, builder.ins().uextend(I64, failed)]
            },
        )
    }

    /// The table that `Runtime::load` takes: the trampoline, `main`, and each shape's code.
    pub fn define_table(&mut self) -> Result<DataId, String> {
        const HEAD: usize = 16;
        let mut bytes = vec![0; HEAD + self.module.shapes.len() * layout::SHAPE_CODE_SIZE];
        let mut pointers = vec![
            (0, self.define_trampoline()?),
            (8, self.funcs[self.module.main]),
        ];
        for (id, shape) in self.module.shapes.iter() {
            let at = |offset: i32| HEAD + id.index() * layout::SHAPE_CODE_SIZE + offset as usize;
            for (offset, func) in [
                (layout::SHAPE_CALL, shape.call),
                (layout::SHAPE_TEXT, shape.text),
            ] {
                pointers.extend(func.map(|func| (at(offset), self.funcs[func])));
            }
            let label = self.module.image.shapes[id.index()].label;
            bytes[at(layout::SHAPE_LABEL)..][..4].copy_from_slice(&label.to_le_bytes());
            if let Some(closure) = shape.closure {
                let arity = match closure.arity {
                    Arity::Exact => closure.params as i64,
                    Arity::Lenient | Arity::Rest => layout::ANY_ARITY,
                };
                bytes[at(layout::SHAPE_ARITY)..][..8].copy_from_slice(&arity.to_le_bytes());
                bytes[at(layout::SHAPE_LEAF)] = closure.leaf.into();
            }
        }
        self.define_data("exprc.table", bytes, &pointers)
    }

    pub fn define_data(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        pointers: &[(usize, FuncId)],
    ) -> Result<DataId, String> {
        let mut data = DataDescription::new();
        data.define(bytes.into());
        data.set_align(8);
        for &(offset, func) in pointers {
            let func = self.backend.declare_func_in_data(func, &mut data);
            data.write_function_addr(offset as u32, func);
        }
        let id = self
            .backend
            .declare_data(
                &format!("{}{name}", self.prefix),
                Linkage::Local,
                false,
                false,
            )
            .map_err(describe)?;
        self.backend.define_data(id, &data).map_err(describe)?;
        Ok(id)
    }
}

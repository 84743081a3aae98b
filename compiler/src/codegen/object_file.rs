//! Code in an object file, and listings of it.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_module::Linkage;
use cranelift_object::{ObjectBuilder, ObjectModule};
use exprc_runtime::start_symbol;

use super::Target;
use super::program::{Program, collect_constants, describe};
use crate::ir::Module;

/// A stage of Cranelift's work, as text.
#[derive(Clone, Copy)]
pub(crate) enum Listing {
    /// Its IR.
    Clif,
    /// Machine instructions.
    Asm,
}

pub(super) fn backend(module: &Module, target: &Target) -> Result<ObjectModule, String> {
    let isa = target.isa(module.optimise, true)?;
    let builder = ObjectBuilder::new(isa, "program", cranelift_module::default_libcall_names());
    Ok(ObjectModule::new(builder.map_err(describe)?))
}

/// An object that defines C's `main`, and needs the runtime linked beside it.
pub(crate) fn compile(mut module: Module, target: &Target) -> Result<Vec<u8>, String> {
    collect_constants(&mut module);
    let mut backend = backend(&module, target)?;
    let mut program = Program::new(&mut backend, &module)?;
    program.define_functions(None)?;
    define_main(&mut program)?;
    backend.finish().emit().map_err(describe)
}

fn define_main(program: &mut Program<'_>) -> Result<(), String> {
    let image = program.module.image.to_bytes();
    let size = image.len() as i64;
    let data = [
        program.define_table()?,
        program.define_data("exprc.image", image, &[])?,
    ];
    let start = program.import(
        start_symbol(&program.module.image),
        std::ptr::null(),
        &[I32, I64, I64, I64, I64],
        &[I32],
    );
    let signature = program.c_signature(&[I32, I64], &[I32]);
    program.define_c_function(
        ("main", Linkage::Export),
        signature,
        |program, builder, params| {
            let mut args = params.to_vec();
            for id in data {
                let symbol = program.backend.declare_data_in_func(id, builder.func);
                args.push(builder.ins().symbol_value(I64, symbol));
            }
            args.push(builder.ins().iconst(I64, size));
            let start = program.backend.declare_func_in_func(start, builder.func);
            let call = builder.ins().call(start, &args);
            builder.inst_results(call).to_vec()
        },
    )?;
    Ok(())
}

pub(crate) fn listing(
    mut module: Module,
    target: &Target,
    stage: Listing,
) -> Result<String, String> {
    collect_constants(&mut module);
    let mut backend = backend(&module, target)?;
    let defined = Program::new(&mut backend, &module)?.define_functions(Some(stage))?;
    let texts = defined
        .iter()
        .map(|(func, it)| format!("; {}\n{}\n", module.function_name(func), it.listing));
    Ok(texts.collect())
}

//! The object file of a C library.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage};
use exprc_runtime::rows::{Exported, ROWS_SYMBOL};
use std::mem::offset_of;

use super::{Writer, stack_words};
use crate::codegen::memory::TRUSTED;
use crate::codegen::program::{Program, collect_constants, describe};
use crate::codegen::{Target, object_file};
use crate::ir::Module;
use crate::ir::calls::needs_own_stack;
use crate::numeric::Kernel;

/// What the name of a function for columns ends with.
pub(crate) const COLUMNS_SUFFIX: &str = "_columns";
/// What the name of a function with partial derivatives ends with, before that.
pub(crate) const GRADIENT_SUFFIX: &str = "_gradient";

/// A function that a library offers, for one value and for columns.
pub(crate) struct Function {
    pub name: String,
    pub parameters: usize,
    pub code: Code,
    /// The same function, differentiated, if that is wanted.
    pub gradient: Option<Kernel>,
}

pub(crate) enum Code {
    Kernel(Box<Kernel>),
    /// A whole program, whose first globals are the parameters.
    Program(Box<Module>),
}

/// An object that defines all forms of each function. Unless the runtime will be linked beside it,
/// all must be kernels.
pub(crate) fn compile(functions: Vec<Function>, target: &Target) -> Result<Vec<u8>, String> {
    let empty = Module::empty();
    let mut backend = object_file::backend(&empty, target)?;
    let mut program = Program::new(&mut backend, &empty)?;
    for function in &functions {
        let (name, parameters) = (function.name.as_str(), function.parameters);
        if let Code::Kernel(kernel) = &function.code {
            let mut writer = Writer::new(&mut program, kernel);
            writer.exported_one(name)?;
            let rows = writer.rows()?;
            define_columns(&mut program, name, parameters, Rows::Kernel(rows))?;
        }
        if let Some(kernel) = &function.gradient {
            let (mut writer, name) = (
                Writer::new(&mut program, kernel),
                [name, GRADIENT_SUFFIX].concat(),
            );
            writer.exported_gradient(&name)?;
            let rows = writer.rows()?;
            define_gradient_columns(&mut program, &name, parameters, rows)?;
        }
    }
    drop(program);
    for function in functions {
        let (name, parameters) = (function.name.as_str(), function.parameters);
        match function.code {
            Code::Kernel(_) => {}
            Code::Program(mut module) => {
                collect_constants(&mut module);
                let mut program = Program::with_prefix(&mut backend, &module, format!("{name}."))?;
                program.define_functions(None)?;
                let exported = define_exported(&mut program, parameters)?;
                define_one(&mut program, name, parameters, exported)?;
                define_columns(&mut program, name, parameters, Rows::Runtime(exported))?;
            }
        }
    }
    backend.finish().emit().map_err(describe)
}

/// What evaluates rows.
#[derive(Clone, Copy)]
enum Rows {
    Kernel(FuncId),
    Runtime(DataId),
}

impl Rows {
    /// Gives the number of rows that failed.
    fn call(
        self,
        program: &mut Program<'_>,
        builder: &mut FunctionBuilder<'_>,
        columns: &[clif::Value],
        (out, count): (clif::Value, clif::Value),
    ) -> clif::Value {
        match self {
            Self::Kernel(rows) => {
                let table = on_stack(builder, &[columns, &[out]].concat());
                let no_list = builder.ins().iconst(I64, 0);
                program.call(builder, rows, &[table, count, no_list])[0]
            }
            Self::Runtime(exported) => {
                let rows = program.import(ROWS_SYMBOL, std::ptr::null(), &[I64; 4], &[I64]);
                let exported = program.backend.declare_data_in_func(exported, builder.func);
                let exported = builder.ins().symbol_value(I64, exported);
                let columns = on_stack(builder, columns);
                program.call(builder, rows, &[exported, columns, out, count])[0]
            }
        }
    }
}

/// The address of an array of these words.
fn on_stack(builder: &mut FunctionBuilder<'_>, words: &[clif::Value]) -> clif::Value {
    let address = stack_words(builder, words.len());
    for (index, &word) in words.iter().enumerate() {
        builder
            .ins()
            .store(TRUSTED, word, address, 8 * index as i32);
    }
    address
}

/// `size_t name_columns(const double *, ..., double *out, size_t n)`
fn define_columns(
    program: &mut Program<'_>,
    name: &str,
    parameters: usize,
    rows: Rows,
) -> Result<FuncId, String> {
    let signature = program.c_signature(&vec![I64; parameters + 2], &[I64]);
    let name = (&*format!("{name}{COLUMNS_SUFFIX}"), Linkage::Export);
    program.define_c_function(name, signature, |program, builder, params| {
        let output = (params[parameters], params[parameters + 1]);
        vec![rows.call(program, builder, &params[..parameters], output)]
    })
}

/// `size_t name_columns(const double *, ..., double *out, double *const *partials, size_t n)`
fn define_gradient_columns(
    program: &mut Program<'_>,
    name: &str,
    parameters: usize,
    rows: FuncId,
) -> Result<FuncId, String> {
    let signature = program.c_signature(&vec![I64; parameters + 3], &[I64]);
    let name = (&*format!("{name}{COLUMNS_SUFFIX}"), Linkage::Export);
    program.define_c_function(name, signature, |program, builder, params| {
        let (partials, count) = (params[parameters + 1], params[parameters + 2]);
        let load = |index| (builder.ins()).load(I64, TRUSTED, partials, 8 * index as i32);
        let partials: Vec<_> = (0..parameters).map(load).collect();
        let table = on_stack(builder, &[&params[..=parameters], &partials].concat());
        let no_list = builder.ins().iconst(I64, 0);
        program.call(builder, rows, &[table, count, no_list])
    })
}

/// `double name(double, ...)`, as columns of one row.
fn define_one(
    program: &mut Program<'_>,
    name: &str,
    parameters: usize,
    exported: DataId,
) -> Result<FuncId, String> {
    let signature = program.c_signature(&vec![F64; parameters], &[F64]);
    program.define_c_function(
        (name, Linkage::Export),
        signature,
        |program, builder, numbers| {
            let column = |&number| on_stack(builder, &[number]);
            let columns: Vec<_> = numbers.iter().map(column).collect();
            let output = (on_stack(builder, &[]), builder.ins().iconst(I64, 1));
            Rows::Runtime(exported).call(program, builder, &columns, output);
            vec![builder.ins().load(F64, TRUSTED, output.0, 0)]
        },
    )
}

/// The runtime's [`Exported`] for a program.
fn define_exported(program: &mut Program<'_>, parameters: usize) -> Result<DataId, String> {
    let image = program.module.image.to_bytes();
    let mut bytes = vec![0; size_of::<Exported>()];
    for (offset, word) in [
        (offset_of!(Exported, image_size), image.len()),
        (offset_of!(Exported, parameters), parameters),
        (
            offset_of!(Exported, needs_own_stack),
            needs_own_stack(program.module).into(),
        ),
    ] {
        bytes[offset..][..8].copy_from_slice(&word.to_le_bytes());
    }
    let mut data = DataDescription::new();
    data.define(bytes.into());
    data.set_align(8);
    for (offset, id) in [
        (offset_of!(Exported, code), program.define_table()?),
        (
            offset_of!(Exported, image),
            program.define_data("exprc.image", image, &[])?,
        ),
    ] {
        let target = program.backend.declare_data_in_data(id, &mut data);
        data.write_data_addr(offset as u32, target, 0);
    }
    let id = program.backend.declare_anonymous_data(true, false);
    let id = id.map_err(describe)?;
    program.backend.define_data(id, &data).map_err(describe)?;
    Ok(id)
}

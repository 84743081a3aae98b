//! Has Cranelift compile a module's functions, on several threads if they are large.

use std::cmp::Reverse;

use cranelift_codegen::Context;
use cranelift_codegen::ir as clif;
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::PrimaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, ModuleReloc};

use super::program::{Program, describe};
use super::{Listing, function, target};
use crate::ir::Func;

/// Past this many values, the usual register allocator takes quadratic time.
const HUGE: usize = 30_000;

/// What there is to tell of a function that has been defined.
pub(super) struct Defined {
    /// The bytes of its code.
    pub size: usize,
    /// Empty, unless one was asked for.
    pub listing: String,
}

/// A function in Cranelift's IR.
struct Translated {
    id: FuncId,
    function: clif::Function,
    is_huge: bool,
}

/// A function as machine code, which has no address yet.
struct Compiled {
    id: FuncId,
    code: Vec<u8>,
    alignment: u64,
    relocations: Vec<ModuleReloc>,
    listing: String,
}

impl Program<'_> {
    /// Compiles and defines the module's functions, and the stubs that they call.
    pub fn define_functions(
        &mut self,
        listing: Option<Listing>,
    ) -> Result<PrimaryMap<Func, Defined>, String> {
        let (module, isa) = (self.module, target::copy(self.backend.isa())?);
        let size = |func: &Func| module.functions[*func].values.len();
        let mut order: Vec<_> = module.functions.keys().collect();
        order.sort_by_key(|func| Reverse(size(func)));
        let sizes: Vec<_> = order.iter().map(size).collect();

        // Translating declares imports, so it goes in a fixed order. It also finds out which stubs
        // are needed, so those come last.
        let (mut order, mut scratch) = (order.into_iter(), FunctionBuilderContext::new());
        let translated = std::iter::from_fn(|| match order.next() {
            Some(func) => Some(self.translate(func, &mut scratch)),
            None => self.next_stub().map(|(id, function)| Translated {
                id,
                function,
                is_huge: false,
            }),
        });
        let work = |context: &mut _, translated| compile(context, translated, &*isa, listing);
        let compiled = module.threads.map(&sizes, translated, Context::new, work);
        let mut compiled = compiled.into_iter().collect::<Result<Vec<_>, _>>()?;

        // The module's own functions were declared first, and in order.
        compiled.sort_unstable_by_key(|function| function.id);
        for it in &compiled {
            (self.backend)
                .define_function_bytes(it.id, it.alignment, &it.code, &it.relocations)
                .map_err(describe)?;
        }
        let own = compiled.into_iter().take(module.functions.len());
        let defined = own.map(|function| Defined {
            size: function.code.len(),
            listing: function.listing,
        });
        Ok(defined.collect())
    }

    fn translate(&mut self, func: Func, scratch: &mut FunctionBuilderContext) -> Translated {
        let (id, source) = (self.funcs[func], &self.module.functions[func]);
        let mut function = clif::Function::new();
        let declaration = self.backend.declarations().get_function_decl(id);
        function.signature = declaration.signature.clone();
        function::translate(self, source, FunctionBuilder::new(&mut function, scratch));
        Translated {
            id,
            function,
            is_huge: source.values.len() > HUGE,
        }
    }
}

/// Defines a function for other processors than the module's.
pub(super) fn define_with(
    program: &mut Program<'_>,
    id: FuncId,
    function: clif::Function,
    isa: &dyn TargetIsa,
) -> Result<(), String> {
    let translated = Translated {
        id,
        function,
        is_huge: false,
    };
    let it = compile(&mut Context::new(), translated, isa, None)?;
    let defined =
        (program.backend).define_function_bytes(id, it.alignment, &it.code, &it.relocations);
    defined.map_err(describe)
}

fn compile(
    context: &mut Context,
    translated: Translated,
    isa: &dyn TargetIsa,
    listing: Option<Listing>,
) -> Result<Compiled, String> {
    let id = translated.id;
    let quick = (translated.is_huge).then(|| target::with_quick_allocator(isa));
    let quick = quick.transpose()?;
    context.clear();
    context.func = translated.function;
    context.set_disasm(matches!(listing, Some(Listing::Asm)));
    context
        .compile(quick.as_deref().unwrap_or(isa), &mut Default::default())
        .map_err(|error| describe(error.inner))?;
    let code = context.take_compiled_code();
    let code = code.ok_or("no code was generated")?;
    let relocation = |reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id);
    Ok(Compiled {
        id,
        code: code.code_buffer().to_vec(),
        alignment: code.buffer.alignment.into(),
        relocations: code.buffer.relocs().iter().map(relocation).collect(),
        listing: match listing {
            Some(Listing::Clif) => context.func.display().to_string(),
            _ => code.vcode.unwrap_or_default(),
        },
    })
}

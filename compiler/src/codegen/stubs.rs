//! Stubs that call a C function and preserve every register.
//!
//! A value that lives across a call is kept in memory, however seldom the call is made. So the rare
//! paths of a loop call a stub, which saves every register itself. It takes the runtime first, and
//! leaves any results there.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{FuncId, Linkage};
use exprc_runtime::layout;

use super::function::{Registers, Translator};
use super::memory::TRUSTED;
use super::program::Program;

fn result_offset(index: usize) -> i32 {
    layout::STUB_RESULTS + 8 * index as i32
}

impl Program<'_> {
    fn describe_stub(&self, import: FuncId) -> (String, Signature) {
        let declaration = self.backend.declarations().get_function_decl(import);
        let params = [&[AbiParam::new(I64)], &declaration.signature.params[..]].concat();
        let name = format!("{}{}.stub", self.prefix, declaration.linkage_name(import));
        (
            name,
            Signature {
                params,
                ..Signature::new(CallConv::PreserveAll)
            },
        )
    }

    fn declare_stub(&mut self, import: FuncId) -> (FuncId, Signature) {
        let (name, signature) = self.describe_stub(import);
        let id = self
            .backend
            .declare_function(&name, Linkage::Local, &signature);
        let id = id.expect("a stub is always declared the same way");
        (id, signature)
    }

    fn stub(&mut self, import: FuncId) -> FuncId {
        if let Some(&known) = self.stubs.get(&import) {
            return known;
        }
        let (stub, _) = self.declare_stub(import);
        self.stubs.insert(import, stub);
        stub
    }

    /// One of the stubs that are called and not yet written.
    pub fn next_stub(&mut self) -> Option<(FuncId, clif::Function)> {
        let (import, _) = self.stubs.pop_first()?;
        let (stub, signature) = self.declare_stub(import);
        let function = self.build_function(signature, |program, builder, params| {
            let callee = program.backend.declare_func_in_func(import, builder.func);
            let call = builder.ins().call(callee, &params[1..]);
            for (index, result) in builder.inst_results(call).to_vec().into_iter().enumerate() {
                builder
                    .ins()
                    .store(TRUSTED, result, params[0], result_offset(index));
            }
            Vec::new()
        });
        Some((stub, function))
    }
}

impl Translator<'_, '_> {
    pub fn call_through_stub(
        &mut self,
        import: FuncId,
        args: &[clif::Value],
        returns: &[clif::Type],
    ) -> Registers {
        let (stub, rt) = (self.program.stub(import), self.rt);
        let callee = self.func_ref(stub);
        self.ins().call(callee, &[&[rt], args].concat());
        let load = |(index, &ty)| self.ins().load(ty, TRUSTED, rt, result_offset(index));
        returns.iter().enumerate().map(load).collect()
    }
}

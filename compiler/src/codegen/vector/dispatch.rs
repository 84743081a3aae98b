//! Function multiversioning: one function for each width, and one that calls the widest that the
//! processor has. It asks the processor once, and needs nothing of the C library or the linker.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, Signature};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage};

use super::{Width, x86};
use crate::codegen::memory::TRUSTED;
use crate::codegen::program::{Program, describe};
use crate::ir::lanes::VectorOptions;

/// The function that asks the processor for its width in bits, and the word that keeps the answer.
#[derive(Clone, Copy)]
pub(in crate::codegen) struct Detector {
    function: FuncId,
    answer: DataId,
}

impl Program<'_> {
    /// A function with this `signature` that runs what `define` makes for the best width.
    pub(in crate::codegen) fn define_for_each_width(
        &mut self,
        options: VectorOptions,
        signature: Signature,
        mut define: impl FnMut(&mut Self, Width) -> Result<FuncId, String>,
    ) -> Result<FuncId, String> {
        let widths = self.widths(options).into_iter();
        let versions = widths.map(|width| Ok((width, define(self, width)?)));
        let versions = versions.collect::<Result<Vec<_>, String>>()?;
        self.define_dispatcher(signature, &versions)
    }

    /// The `versions` come widest first, and the last runs on any processor of the target.
    pub(super) fn define_dispatcher(
        &mut self,
        signature: Signature,
        versions: &[(Width, FuncId)],
    ) -> Result<FuncId, String> {
        let (&(_, fallback), wider) = versions.split_last().expect("there is a version");
        if wider.is_empty() {
            return Ok(fallback);
        }
        let detector = self.detector()?;
        self.define_private("dispatch", signature, |program, builder, params| {
            let bits = detected_bits(program, builder, detector);
            for &(width, version) in wider {
                let [chosen, next] = [(); 2].map(|()| builder.create_block());
                let at_least = IntCC::UnsignedGreaterThanOrEqual;
                let fits = builder.ins().icmp_imm_u(at_least, bits, width as i64);
                builder.ins().brif(fits, chosen, &[], next, &[]);
                builder.switch_to_block(chosen);
                let results = program.call(builder, version, params);
                builder.ins().return_(&results);
                builder.switch_to_block(next);
            }
            program.call(builder, fallback, params)
        })
    }

    fn detector(&mut self) -> Result<Detector, String> {
        if let Some(detector) = self.detector {
            return Ok(detector);
        }
        let signature = self.c_signature(&[], &[I64]);
        let function = self.define_machine_code("detect", signature, &x86::write_detection())?;
        let name = format!("exprc.width.{}", function.as_u32());
        let answer = self
            .backend
            .declare_data(&name, Linkage::Local, true, false);
        let (answer, mut zero) = (answer.map_err(describe)?, DataDescription::new());
        zero.define_zeroinit(8);
        zero.set_align(8);
        self.backend.define_data(answer, &zero).map_err(describe)?;
        Ok(*self.detector.insert(Detector { function, answer }))
    }
}

/// Threads that race here all store the same word.
fn detected_bits(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    detector: Detector,
) -> clif::Value {
    let answer = (program.backend).declare_data_in_func(detector.answer, builder.func);
    let address = builder.ins().symbol_value(I64, answer);
    let kept = builder.ins().load(I64, TRUSTED, address, 0);
    let [ask, known] = [(); 2].map(|()| builder.create_block());
    builder.ins().brif(kept, known, &[kept.into()], ask, &[]);
    builder.set_cold_block(ask);
    builder.switch_to_block(ask);
    let bits = program.call(builder, detector.function, &[])[0];
    builder.ins().store(TRUSTED, bits, address, 0);
    builder.ins().jump(known, &[bits.into()]);
    builder.switch_to_block(known);
    builder.append_block_param(known, I64)
}

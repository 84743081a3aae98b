//! Kernels in this process.
#![allow(unsafe_code)]

use cranelift_module::FuncId;
use smallvec::SmallVec;

use super::Writer;
use crate::codegen::jit::{BYTES_PER_LANE_VALUE, Mapped};
use crate::ir::Module;
use crate::numeric::Kernel;

const BASE_BYTES: usize = 64 << 10;

/// Compiles what `define` defines, and gives the address of the function that it names.
fn compile(
    kernel: &Kernel,
    define: impl FnOnce(&mut Writer<'_, '_>) -> Result<FuncId, String>,
) -> Result<(Mapped, *const u8), String> {
    let bytes = BASE_BYTES + BYTES_PER_LANE_VALUE * (kernel.function.values.len() + kernel.outputs);
    let (mapped, id) = Mapped::with_room(bytes, &Module::empty(), |program| {
        define(&mut Writer::new(program, kernel))
    })?;
    let address = mapped.module().get_finalized_function(id);
    Ok((mapped, address))
}

type OneFn = unsafe extern "C" fn(*const f64, f64, f64, f64, f64) -> f64;
type RowsFn = unsafe extern "C" fn(*const *const f64, usize, *mut usize) -> usize;

/// A kernel's code for one value.
pub(crate) struct One {
    entry: OneFn,
    parameters: usize,
    _code: Option<Box<Mapped>>,
}

impl One {
    pub fn compile(kernel: &Kernel) -> Result<Self, String> {
        let (code, address) = compile(kernel, |writer| writer.quick_one())?;
        Ok(Self {
            // SAFETY: the function was generated with this signature.
            entry: unsafe { std::mem::transmute::<*const u8, OneFn>(address) },
            parameters: kernel.parameters(),
            _code: Some(Box::new(code)),
        })
    }

    /// Stands in where there is no kernel, and asks for a re-check of every row.
    pub fn absent() -> Self {
        extern "C" fn recheck(_: *const f64, _: f64, _: f64, _: f64, _: f64) -> f64 {
            f64::NAN
        }
        Self {
            entry: recheck,
            parameters: usize::MAX,
            _code: None,
        }
    }

    /// The result, if there is a number for each parameter and it needs no re-check.
    #[inline]
    pub fn call(&self, numbers: &[f64]) -> Option<f64> {
        if numbers.len() != self.parameters {
            return None;
        }
        let at = |index: usize| numbers.get(index).copied().unwrap_or(0.0);
        // SAFETY: the code lives as long as `self`, and reads that many numbers.
        let result = unsafe { (self.entry)(numbers.as_ptr(), at(0), at(1), at(2), at(3)) };
        result.is_finite().then_some(result)
    }
}

/// A kernel as the function that a C library would have: `double f(double, ...)`.
pub(crate) struct CFunction {
    address: usize,
    _code: Mapped,
}

impl CFunction {
    pub fn compile(kernel: &Kernel) -> Result<Self, String> {
        let (code, address) = compile(kernel, |writer| writer.exported_one("formula"))?;
        Ok(Self {
            address: address.expose_provenance(),
            _code: code,
        })
    }

    pub fn address(&self) -> *const () {
        std::ptr::with_exposed_provenance(self.address)
    }
}

/// A kernel's code for columns.
pub(crate) struct Rows {
    entry: RowsFn,
    parameters: usize,
    outputs: usize,
    _code: Mapped,
}

impl Rows {
    pub fn compile(kernel: &Kernel) -> Result<Self, String> {
        let (code, address) = compile(kernel, |writer| writer.rows())?;
        Ok(Self {
            // SAFETY: the function was generated with this signature.
            entry: unsafe { std::mem::transmute::<*const u8, RowsFn>(address) },
            parameters: kernel.parameters(),
            outputs: kernel.outputs,
            _code: code,
        })
    }

    /// Fills the `outputs`, which have one length. It replaces what `failed` holds by the rows that
    /// failed.
    pub fn run<'c>(
        &self,
        columns: impl Iterator<Item = &'c [f64]>,
        outputs: &mut [&mut [f64]],
        failed: &mut Vec<usize>,
    ) {
        let rows = outputs[0].len();
        let mut table: SmallVec<[_; 16]> = columns.map(|it| it[..rows].as_ptr()).collect();
        assert!(table.len() == self.parameters && outputs.len() == self.outputs);
        table.extend(
            outputs
                .iter_mut()
                .map(|it| it[..rows].as_mut_ptr().cast_const()),
        );
        failed.clear();
        let enter = |list: *mut usize| {
            // SAFETY: the code lives as long as `self`, every slice has been found long enough, and
            // the list is null or has room for every row.
            unsafe { (self.entry)(table.as_ptr(), rows, list) }
        };
        // Most columns have no failure, and should not pay for the list.
        if failed.capacity() < rows && enter(std::ptr::null_mut()) == 0 {
            return;
        }
        failed.reserve(rows);
        let failures = enter(failed.as_mut_ptr());
        // SAFETY: the code has written as many indexes as it says.
        unsafe { failed.set_len(failures) };
    }
}

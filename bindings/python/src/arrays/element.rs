//! The elements of arrays, to and from doubles.
#![allow(unsafe_code)]

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F16,
    F32,
    F64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Element {
    pub ty: Type,
    pub size: usize,
    is_swapped: bool,
}

/// An integer that no double equals.
pub struct Inexact(pub i128);

/// Elements at equal distances.
#[derive(Clone)]
pub struct Run {
    pub start: *mut u8,
    pub stride: isize,
    /// Where their numbers are among those of all the runs.
    pub rows: Range<usize>,
}

pub trait Runs: Iterator<Item = Run> + Clone {}

impl<T: Iterator<Item = Run> + Clone> Runs for T {}

impl Element {
    /// The element that has this format of the `struct` module, if it is a real number.
    pub fn of_format(format: &[u8], size: usize) -> Option<Self> {
        let (order, code) = match *format {
            [code] => (b'@', code),
            [order @ (b'@' | b'=' | b'^' | b'<' | b'>' | b'!'), code] => (order, code),
            _ => return None,
        };
        let ty = match (code, size) {
            (b'?', 1) => Type::Bool,
            (b'b', 1) => Type::I8,
            (b'h', 2) => Type::I16,
            (b'i' | b'l', 4) => Type::I32,
            (b'l' | b'q', 8) => Type::I64,
            (b'B', 1) => Type::U8,
            (b'H', 2) => Type::U16,
            (b'I' | b'L', 4) => Type::U32,
            (b'L' | b'Q', 8) => Type::U64,
            (b'e', 2) => Type::F16,
            (b'f', 4) => Type::F32,
            (b'd' | b'g', 8) => Type::F64,
            _ => return None,
        };
        let is_swapped = match order {
            b'<' => cfg!(target_endian = "big"),
            b'>' | b'!' => cfg!(target_endian = "little"),
            _ => false,
        };
        Some(Self {
            ty,
            size,
            is_swapped,
        })
    }

    pub fn is_native_double(self) -> bool {
        self.ty == Type::F64 && !self.is_swapped
    }

    /// # Safety
    ///
    /// Each run must have an element that can be read for each of its rows.
    pub unsafe fn read(self, runs: impl Runs, numbers: &mut [f64]) -> Result<(), Inexact> {
        macro_rules! load {
            ($type:ty, $convert:expr) => {{
                let convert = |bytes| $convert(<$type>::from_ne_bytes(bytes));
                // SAFETY: the caller vouches for the memory, and the type has the element's size.
                unsafe { self.load(runs.clone(), numbers, convert) }
            }};
        }
        match self.ty {
            Type::Bool => load!(u8, |it| f64::from(it != 0)),
            Type::I8 => load!(i8, f64::from),
            Type::I16 => load!(i16, f64::from),
            Type::I32 => load!(i32, f64::from),
            Type::I64 => load!(i64, |it| it as f64),
            Type::U8 => load!(u8, f64::from),
            Type::U16 => load!(u16, f64::from),
            Type::U32 => load!(u32, f64::from),
            Type::U64 => load!(u64, |it| it as f64),
            Type::F16 => load!(u16, half_as_double),
            Type::F32 => load!(f32, f64::from),
            Type::F64 => load!(f64, f64::from),
        }
        if !matches!(self.ty, Type::I64 | Type::U64) || !has_large(numbers) {
            return Ok(());
        }
        let mut inexact = None;
        let mut check = |integer: i128| {
            if integer as f64 as i128 != integer {
                inexact.get_or_insert(Inexact(integer));
            }
            integer as f64
        };
        let is_signed = self.ty == Type::I64;
        let convert = |bytes| match is_signed {
            true => check(i64::from_ne_bytes(bytes).into()),
            false => check(u64::from_ne_bytes(bytes).into()),
        };
        // SAFETY: as above.
        unsafe { self.load(runs, numbers, convert) };
        inexact.map_or(Ok(()), Err)
    }

    /// # Safety
    ///
    /// Each run must have an element that can be written for each of its rows.
    pub unsafe fn write(self, runs: impl Runs, numbers: &[f64]) {
        // SAFETY: the caller vouches for the memory, and each type has the size that it is given.
        unsafe {
            match self.ty {
                Type::Bool => self.store(runs, numbers, |it| [u8::from(it != 0.0)]),
                Type::F32 => self.store(runs, numbers, |it| (it as f32).to_ne_bytes()),
                Type::F64 => self.store(runs, numbers, f64::to_ne_bytes),
                _ => unreachable!("an output holds booleans or floats"),
            }
        }
    }

    unsafe fn load<const SIZE: usize>(
        self,
        runs: impl Runs,
        numbers: &mut [f64],
        mut convert: impl FnMut([u8; SIZE]) -> f64,
    ) {
        with_wide_vectors(
            #[inline(always)]
            move || {
                for run in runs {
                    let numbers = numbers[run.rows.clone()].iter_mut();
                    self.each(&run, numbers, |number, element, is_swapped| {
                        // SAFETY: the caller vouches for each element, and bytes need no alignment.
                        let mut bytes: [u8; SIZE] = unsafe { element.read() };
                        if is_swapped {
                            bytes.reverse();
                        }
                        *number = convert(bytes);
                    });
                }
            },
        );
    }

    unsafe fn store<const SIZE: usize>(
        self,
        runs: impl Runs,
        numbers: &[f64],
        convert: impl Fn(f64) -> [u8; SIZE],
    ) {
        with_wide_vectors(
            #[inline(always)]
            move || {
                for run in runs {
                    let numbers = numbers[run.rows.clone()].iter();
                    self.each(&run, numbers, |&number, element, is_swapped| {
                        let mut bytes = convert(number);
                        if is_swapped {
                            bytes.reverse();
                        }
                        // SAFETY: the caller vouches for each element, and bytes need no alignment.
                        unsafe { element.write(bytes) };
                    });
                }
            },
        );
    }

    /// Visits an element for each item. The usual cases have loops of their own, to be vectorised.
    #[inline(always)]
    fn each<T, const SIZE: usize>(
        self,
        run: &Run,
        items: impl Iterator<Item = T>,
        mut visit: impl FnMut(T, *mut [u8; SIZE], bool),
    ) {
        if run.stride == SIZE as isize && !self.is_swapped {
            let start = run.start.cast::<[u8; SIZE]>();
            for (index, item) in items.enumerate() {
                visit(item, start.wrapping_add(index), false);
            }
        } else if run.stride == 0 && !self.is_swapped {
            items.for_each(|item| visit(item, run.start.cast(), false));
        } else {
            for (index, item) in items.enumerate() {
                let element = run.start.wrapping_offset(index as isize * run.stride);
                visit(item, element.cast(), self.is_swapped);
            }
        }
    }
}

/// Every integer of a smaller magnitude is a double.
pub const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

fn has_large(numbers: &[f64]) -> bool {
    // A loop with no early exit is vectorised.
    let note = |found, number: &f64| found | (number.abs() >= EXACT_BELOW);
    with_wide_vectors(
        #[inline(always)]
        || numbers.iter().fold(false, note),
    )
}

/// Runs `work`, which is compiled a second time for AVX2, since a wheel is for any processor.
#[inline(always)]
fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has the feature.
        return unsafe { wide(work) };
    }
    work()
}

fn half_as_double(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from((bits >> 10) & 0x1f), f64::from(bits & 0x3ff));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}

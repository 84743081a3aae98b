//! The primitive operations.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use exprc_runtime::layout;

use super::function::Translator;
use super::memory::TRUSTED;
use super::vector::narrow;
use crate::ir::{Const, Inst, Interval, Libm, Op, Prim, Repr, Value};

/// From here on, every double is whole.
const ALL_WHOLE: f64 = (1u64 << 52) as f64;
const SIGN: u64 = 1 << 63;

impl Translator<'_, '_> {
    /// Every primitive but those whose result takes several registers.
    pub fn prim(&mut self, prim: Prim, args: &[Value]) -> clif::Value {
        if let Some(result) = self.with_constant(prim, args) {
            return result;
        }
        let registers = self.all_registers(args);
        let (a, b) = (registers[0], registers[registers.len() - 1]);
        match prim {
            Prim::FAdd => self.ins().fadd(a, b),
            Prim::FSub => self.ins().fsub(a, b),
            Prim::FMul => self.ins().fmul(a, b),
            Prim::FDiv => self.ins().fdiv(a, b),
            Prim::FMulAdd if self.program.can_fuse => self.ins().fma(a, registers[1], b),
            Prim::FMulAdd => {
                let product = self.ins().fmul(a, registers[1]);
                self.ins().fadd(product, b)
            }
            Prim::FRem => self.remainder(a, args[1]),
            // Cranelift would bring these masks through an integer register each time.
            Prim::FNeg if self.is_x86() => {
                let sign = self.constant(&Const::Float(SIGN));
                self.ins().bxor(a, sign)
            }
            Prim::FAbs if self.is_x86() => {
                let rest = self.constant(&Const::Float(!SIGN));
                self.ins().band(a, rest)
            }
            Prim::FNeg => self.ins().fneg(a),
            Prim::FAbs => self.ins().fabs(a),
            Prim::FSqrt => self.ins().sqrt(a),
            Prim::FFloor | Prim::FCeil | Prim::FTrunc => self.round(prim, a),
            Prim::FCopySign => self.ins().fcopysign(a, b),
            Prim::FEq if a == b => self.ins().fcmp(FloatCC::Ordered, a, b),
            Prim::FNe if a == b => self.ins().fcmp(FloatCC::Unordered, a, b),
            Prim::FEq => self.ins().fcmp(FloatCC::Equal, a, b),
            Prim::FNe => self.ins().fcmp(FloatCC::NotEqual, a, b),
            Prim::FLt => self.ins().fcmp(FloatCC::LessThan, a, b),
            Prim::FLe => self.ins().fcmp(FloatCC::LessThanOrEqual, a, b),
            Prim::FFinite => {
                // An infinity less itself is NaN, and so is NaN.
                let difference = self.ins().fsub(a, a);
                self.ins().fcmp(FloatCC::Ordered, difference, difference)
            }
            Prim::IAdd => self.ins().iadd(a, b),
            Prim::ISub => self.ins().isub(a, b),
            Prim::IMul => self.ins().imul(a, b),
            Prim::IDiv => self.ins().sdiv(a, b),
            Prim::IRem => self.ins().srem(a, b),
            Prim::UDiv => self.ins().udiv(a, b),
            Prim::URem => self.ins().urem(a, b),
            Prim::IAnd | Prim::And => self.ins().band(a, b),
            Prim::IOr | Prim::Or => self.ins().bor(a, b),
            Prim::IXor | Prim::Xor => self.ins().bxor(a, b),
            Prim::IShl => self.ins().ishl(a, b),
            Prim::IShr => self.ins().sshr(a, b),
            Prim::SwapBytes => self.ins().bswap(a),
            Prim::IEq | Prim::Same => self.ins().icmp(IntCC::Equal, a, b),
            Prim::INe => self.ins().icmp(IntCC::NotEqual, a, b),
            Prim::ILt => self.ins().icmp(IntCC::SignedLessThan, a, b),
            Prim::ILe => self.ins().icmp(IntCC::SignedLessThanOrEqual, a, b),
            Prim::Below => self.ins().icmp(IntCC::UnsignedLessThan, a, b),
            Prim::AddOverflows => self.ins().sadd_overflow(a, b).1,
            Prim::SubOverflows => self.ins().ssub_overflow(a, b).1,
            Prim::MulOverflows => self.ins().smul_overflow(a, b).1,
            Prim::Not => self.ins().icmp_imm_u(IntCC::Equal, a, 0),
            Prim::IntToFloat => self.ins().fcvt_from_sint(F64, a),
            // The plain conversion traps.
            Prim::FloatToInt => self.ins().fcvt_to_sint_sat(I64, a),
            Prim::FloatToIndex => {
                // This is one `minsd`, which sends NaN to the limit.
                let limit = self.ins().f64const(4.0 * ALL_WHOLE);
                let is_less = self.ins().fcmp(FloatCC::LessThan, a, limit);
                let limited = self.ins().select(is_less, a, limit);
                self.ins().fcvt_to_sint_sat(I64, limited)
            }
            Prim::BoolToInt => self.ins().uextend(I64, a),
            Prim::IsSmallInt => self.is_small_int(a),
            Prim::SmallInt => self.small_value(a),
            Prim::CharToInt | Prim::IntToChar | Prim::KnownSmall | Prim::DerivedAs => a,
            Prim::Real | Prim::Numerator | Prim::MixedToFloat => a,
            Prim::Imaginary | Prim::Denominator => b,
            Prim::StrLength => self.ins().uload32(TRUSTED, a, layout::STR_LENGTH),
            Prim::StrSize => self.ins().uload32(TRUSTED, a, layout::STR_SIZE),
            Prim::StrHead => {
                let bytes = self.ins().load(I64, TRUSTED, a, layout::STR_BYTES);
                self.ins().load(I64, TRUSTED, bytes, 0)
            }
            Prim::StrByte => {
                let bytes = self.ins().load(I64, TRUSTED, a, layout::STR_BYTES);
                let address = self.ins().iadd(bytes, b);
                self.ins().uload8(I64, TRUSTED, address, 0)
            }
            Prim::AreIntegers => {
                let (a, b) = (self.mixed(args[0]), self.mixed(args[1]));
                self.ins().band(a.is_integer, b.is_integer)
            }
            Prim::ShapeLabel => self.shape_code(a, layout::SHAPE_LABEL),
            Prim::TypeNumber => {
                let shape = self.shape_number(a);
                self.ins().iadd_imm_s(shape, -1)
            }
            Prim::AsciiStr | Prim::TypeValue => {
                let table = self.runtime_word(match prim {
                    Prim::AsciiStr => layout::ASCII,
                    _ => layout::TYPES,
                });
                let address = self.element(table, args[0]);
                self.ins().load(I64, TRUSTED, address, 0)
            }
            Prim::Libm(function) => self.libm(function, &registers),
            Prim::Complex | Prim::Rational | Prim::MixedAdd | Prim::MixedSub | Prim::MixedMul => {
                unreachable!("these take several registers")
            }
            Prim::AreMixed => unreachable!("specialisation answers this"),
        }
    }

    pub fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> clif::Value {
        let (mut test, a, b) = (
            self.register(condition),
            self.register(if_true),
            self.register(if_false),
        );
        match (
            self.constant_of(if_true),
            self.constant_of(if_false),
            self.definitions[condition],
        ) {
            (Some(&Const::Float(a)), Some(&Const::Float(b)), _) => {
                let (a, b) = (self.word(a), self.word(b));
                let bits = self.ins().select(test, a, b);
                return self.bitcast(F64, bits);
            }
            // Cranelift finds the lesser or the greater only if it sees the very same registers.
            (
                ..,
                Some(Inst {
                    op: Op::Prim(Prim::FLt),
                    args,
                    ..
                }),
            ) => match args[..] {
                [x, y] if (x, y) == (if_true, if_false) => {
                    test = self.ins().fcmp(FloatCC::LessThan, a, b)
                }
                [x, y] if (y, x) == (if_true, if_false) => {
                    test = self.ins().fcmp(FloatCC::LessThan, b, a)
                }
                _ => return self.blend_or_select(condition, if_true, if_false),
            },
            _ => return self.blend_or_select(condition, if_true, if_false),
        }
        self.ins().select(test, a, b)
    }

    /// Cranelift selects between doubles with a branch. Where a comparison of doubles decides, the
    /// mask of a vector comparison does without.
    fn blend_or_select(
        &mut self,
        condition: Value,
        if_true: Value,
        if_false: Value,
    ) -> clif::Value {
        let (a, b) = (self.register(if_true), self.register(if_false));
        if let Some(test) = self.definitions[condition]
            && let Op::Prim(prim @ (Prim::FLt | Prim::FLe)) = test.op
            && self.function.repr(if_true) == Repr::Float
        {
            let scalars = [
                self.register(test.args[0]),
                self.register(test.args[1]),
                a,
                b,
            ];
            let [x, y, a, b] = scalars.map(|scalar| self.ins().scalar_to_vector(F64X2, scalar));
            let order = match prim {
                Prim::FLt => FloatCC::LessThan,
                _ => FloatCC::LessThanOrEqual,
            };
            let mask = narrow::compare(&mut self.builder, order, x, y);
            let blended = self.ins().bitselect(mask, a, b);
            return self.ins().extractlane(blended, 0);
        }
        let test = self.register(condition);
        self.ins().select(test, a, b)
    }

    /// If the two tests ask whether one double is neither zero nor NaN nor an infinity: a single
    /// test of its bits, which a value from memory has at hand.
    pub fn is_ordinary(&mut self, not_zero: Value, finite: Value) -> Option<clif::Value> {
        let number = self.operands(Prim::FFinite, finite)?[0];
        let &[tested, zero] = self.operands(Prim::FNe, not_zero)? else {
            return None;
        };
        if tested != number || self.constant_of(zero) != Some(&Const::Float(0)) {
            return None;
        }
        let cast = self.definitions[number].filter(|cast| cast.op == Op::Cast);
        let bits = self.tagged(cast.map_or(number, |cast| cast.args[0]));
        let unsigned = self.ins().iadd(bits, bits);
        let lessened = self.ins().iadd_imm_s(unsigned, -1);
        let infinity = self.word((f64::INFINITY.to_bits() << 1) - 1);
        Some(self.ins().icmp(IntCC::UnsignedLessThan, lessened, infinity))
    }

    fn libm(&mut self, function: Libm, args: &[clif::Value]) -> clif::Value {
        let id = self.program.import_libm(function);
        self.call_declared(id, args, &[F64])[0]
    }

    /// The operations that have a better form for a constant second operand.
    fn with_constant(&mut self, prim: Prim, args: &[Value]) -> Option<clif::Value> {
        let commutes = matches!(prim, Prim::FAdd | Prim::FMul | Prim::IMul);
        let (first, second) = match *args {
            [a, b] if commutes && self.constant_of(a).is_some() => (b, a),
            [a, b] => (a, b),
            _ => return None,
        };
        // Only one operand can come from memory.
        let is_loaded = self.definitions[first].is_some_and(|it| matches!(it.op, Op::Load(_)));
        if is_loaded && self.function.repr(first) == Repr::Float {
            return None;
        }
        let (constant, a) = (self.constant_of(second)?, self.register(first));
        let signed = matches!(prim, Prim::IDiv | Prim::IRem);
        // In this form the constant becomes a memory operand.
        let mut operand = |bits| self.ins().f64const(f64::from_bits(bits));
        Some(match (prim, constant) {
            (Prim::FAdd | Prim::FSub | Prim::FMul | Prim::FDiv, &Const::Float(bits)) => {
                let b = operand(bits);
                match prim {
                    Prim::FAdd => self.ins().fadd(a, b),
                    Prim::FSub => self.ins().fsub(a, b),
                    Prim::FMul => self.ins().fmul(a, b),
                    _ => self.ins().fdiv(a, b),
                }
            }
            (Prim::IMul, &Const::Int(factor @ 2..)) if factor.count_ones() == 1 => {
                self.ins().ishl_imm_s(a, i64::from(factor.ilog2()))
            }
            (Prim::IDiv | Prim::UDiv, &Const::Int(divisor @ 2..)) => {
                self.quotient(a, divisor, signed)
            }
            (Prim::IRem | Prim::URem, &Const::Int(divisor @ 2..)) => {
                self.leftover(a, divisor, signed)
            }
            _ => return None,
        })
    }

    /// The first x86-64 processors have no instruction for this, and a library call is slow.
    fn round(&mut self, prim: Prim, x: clif::Value) -> clif::Value {
        match prim {
            Prim::FFloor if self.program.can_round => return self.ins().floor(x),
            Prim::FCeil if self.program.can_round => return self.ins().ceil(x),
            _ if self.program.can_round => return self.ins().trunc(x),
            _ => {}
        }
        let through_integer = |this: &mut Self, already_whole| {
            let (magnitude, limit) = (this.ins().fabs(x), this.ins().f64const(ALL_WHOLE));
            let has_fraction = this.ins().fcmp(FloatCC::LessThan, magnitude, limit);
            this.require(has_fraction, already_whole);
            let mut whole = this.ins().fcvt_to_sint_sat(I64, x);
            if prim != Prim::FTrunc {
                let truncated = this.ins().fcvt_from_sint(F64, whole);
                let (low, high) = if prim == Prim::FFloor {
                    (x, truncated)
                } else {
                    (truncated, x)
                };
                let is_short = this.ins().fcmp(FloatCC::LessThan, low, high);
                let step = this.ins().uextend(I64, is_short);
                whole = match prim {
                    Prim::FFloor => this.ins().isub(whole, step),
                    _ => this.ins().iadd(whole, step),
                };
            }
            let rounded = this.ins().fcvt_from_sint(F64, whole);
            this.ins().fcopysign(rounded, x)
        };
        self.usually(through_integer, |_| x)
    }

    /// C's `fmod` is slow, and most operands are whole.
    fn remainder(&mut self, a: clif::Value, divisor: Value) -> clif::Value {
        let b = self.register(divisor);
        let known = match self.constant_of(divisor) {
            Some(&Const::Float(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        };
        let whole = known.filter(|b| (1.0..ALL_WHOLE).contains(b) && b.fract() == 0.0);
        if let Some(power) = whole.filter(|&b| (b as u64).is_power_of_two()) {
            // Scaling by a power of two is exact, so each step here is.
            let inverse = self.ins().f64const(power.recip());
            let quotient = self.ins().fmul(a, inverse);
            let quotient = self.round(Prim::FTrunc, quotient);
            let product = self.ins().fmul(quotient, b);
            let rest = self.ins().fsub(a, product);
            return self.ins().fcopysign(rest, a);
        }
        let call = |this: &mut Self| this.libm(Libm::Fmod, &[a, b]);
        if self.is_rare || known.is_some() && whole.is_none() {
            return call(self);
        }
        let of_integers = |this: &mut Self, other| {
            let dividend = this.integer_or(a, Interval::new(-(1 << 62), 1 << 62), other);
            let rest = match whole {
                Some(divisor) => this.leftover(dividend, divisor as i64, true),
                None => {
                    let divisor = this.integer_or(b, Interval::new(1, 1 << 62), other);
                    this.ins().srem(dividend, divisor)
                }
            };
            let rest = this.ins().fcvt_from_sint(F64, rest);
            this.ins().fcopysign(rest, a)
        };
        self.usually(of_integers, call)
    }

    pub fn is_inside(&mut self, number: clif::Value, interval: Interval) -> clif::Value {
        let distance = match interval.low {
            0 => number,
            low => self.ins().iadd_imm_s(number, low.wrapping_neg()),
        };
        let width = self.word(interval.high.wrapping_sub(interval.low) as u64);
        self.ins()
            .icmp(IntCC::UnsignedLessThanOrEqual, distance, width)
    }

    /// Goes on with the integer that a double is, or leaves for `otherwise`.
    fn integer_or(
        &mut self,
        x: clif::Value,
        interval: Interval,
        otherwise: clif::Block,
    ) -> clif::Value {
        let whole = self.ins().fcvt_to_sint_sat(I64, x);
        let back = self.ins().fcvt_from_sint(F64, whole);
        // Bits, because negative zero must not pass.
        let (before, after) = (self.bitcast(I64, x), self.bitcast(I64, back));
        let is_exact = self.ins().icmp(IntCC::Equal, before, after);
        self.require(is_exact, otherwise);
        let is_inside = self.is_inside(whole, interval);
        self.require(is_inside, otherwise);
        whole
    }

    /// Gives the integer, for use on the side of `yes`.
    pub fn branch_on_interval(
        &mut self,
        interval: Interval,
        value: Value,
        yes: clif::Block,
        no: clif::Block,
    ) -> clif::Value {
        let number = self.register(value);
        if self.function.repr(value) == Repr::Float {
            let integer = self.integer_or(number, interval, no);
            self.jump(yes, &[]);
            return integer;
        }
        let is_inside = self.is_inside(number, interval);
        self.fork(is_inside, yes, no);
        number
    }
}

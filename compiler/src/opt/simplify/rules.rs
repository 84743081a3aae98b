//! Peephole rewrites of one instruction. Those on doubles hold for every operand, NaN and both
//! zeros included.

use exprc_runtime::Kinds;

use super::{Simplifier, fold};
use crate::ir::{Const, Interval, Location, Op, Prim, Repr, ShapeId, Test, Value};

impl Simplifier<'_> {
    /// Something simpler that fits `kinds` and has the instruction's value.
    pub(super) fn simpler(&mut self, op: &Op, args: &[Value], kinds: Kinds) -> Option<Value> {
        match *op {
            Op::Prim(prim) => self.simpler_prim(prim, args),
            Op::Is(test) => self.simpler_test(test, args[0]),
            Op::HasKey(position, ref name) => {
                let Op::NewObject(layout) = self.op_of(args[0])? else {
                    return None;
                };
                Some(self.boolean(layout.get(position as usize) == Some(name)))
            }
            Op::Cast => self.simpler_cast(args[0], kinds),
            Op::Narrow(shape) => self.simpler_narrowing(shape, args[0], kinds),
            Op::Within(range) => self.simpler_within(range, args[0]),
            Op::Whole(range) => self.simpler_whole(range, args[0]),
            Op::Builtin(builtin) => (self.evaluated(builtin, args, kinds))
                .or_else(|| self.simpler_on_text(builtin, args)),
            Op::Load(location) => {
                let known = self.known_contents(location, args)?;
                self.builder
                    .kinds(known)
                    .meets(kinds)
                    .then(|| self.emit(Op::Cast, &[known], kinds))
            }
            _ => None,
        }
    }

    fn known_contents(&self, location: Location, args: &[Value]) -> Option<Value> {
        if let Location::Field(shape, index) = location
            && let Some((Op::NewRecord(made), fields)) = &self.definitions[args[0]]
            && *made == shape
            && self.module.shapes[shape].closure.is_some()
        {
            // A closure never changes.
            return Some(fields[index as usize]);
        }
        self.memory.find(location, args)
    }

    /// The value that `value` is a widening of.
    pub(super) fn widened_from(&self, value: Value) -> Option<Value> {
        let (Op::Cast, args) = self.definitions[value].as_ref()? else {
            return None;
        };
        self.builder
            .kinds(args[0])
            .within(self.builder.kinds(value))
            .then_some(args[0])
    }

    fn boxed_integer(&self, value: Value) -> Option<Value> {
        self.widened_from(value)
            .filter(|&source| self.builder.kinds(source) == Kinds::INT)
    }

    fn shape_of(&self, value: Value) -> Option<ShapeId> {
        match self.op_of(value)? {
            Op::NewRecord(shape) => Some(*shape),
            Op::Narrow(shape) if self.builder.kinds(value) == self.module.shapes[*shape].kind() => {
                Some(*shape)
            }
            Op::Cast => {
                let source = self.definitions[value].as_ref()?.1[0];
                let is_record = self.builder.kinds(value) == Kinds::RECORD;
                match self.op_of(source)? {
                    Op::Narrow(shape) if is_record => Some(*shape),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn simpler_narrowing(&mut self, shape: ShapeId, value: Value, kinds: Kinds) -> Option<Value> {
        let may_have_shape = self
            .builder
            .kinds(value)
            .meets(self.module.shapes[shape].kind());
        if self.shape_of(value) == Some(shape) || !may_have_shape {
            return Some(value);
        }
        let source = self.widened_from(value)?;
        let narrowed = self.emit(Op::Narrow(shape), &[source], self.builder.kinds(source));
        Some(self.emit(Op::Cast, &[narrowed], kinds))
    }

    fn simpler_test(&mut self, test: Test, value: Value) -> Option<Value> {
        if let Some(source) = self.widened_from(value) {
            return Some(self.emit(Op::Is(test), &[source], Kinds::BOOL));
        }
        let kinds = self.kinds(value);
        let answer = match (test, self.shape_of(value)) {
            (Test::Kinds(wanted), _)
                if Repr::of(self.builder.kinds(value)) == Repr::Bool && kinds == Kinds::BOOL =>
            {
                match wanted & kinds {
                    Kinds::TRUE => return Some(value),
                    Kinds::FALSE => return Some(self.prim(Prim::Not, &[value])),
                    _ => fold::test(kinds, wanted),
                }
            }
            (Test::Kinds(wanted), _) => fold::test(kinds, wanted),
            (Test::Shape(wanted), Some(shape)) => Some(shape == wanted),
            (Test::Before(bound), Some(shape)) => {
                Some(shape < bound && self.module.shapes[shape].closure.is_none())
            }
            (Test::Accepts(count), Some(shape)) => {
                Some(self.module.shapes[shape].accepts(count as usize))
            }
            (_, None) => (!kinds.meets(Kinds::RECORD | Kinds::FUNCTION)).then_some(false),
        };
        answer.map(|answer| self.boolean(answer))
    }

    fn simpler_cast(&mut self, value: Value, to: Kinds) -> Option<Value> {
        let from = self.builder.kinds(value);
        if Repr::fits(from, to) {
            return Some(value);
        }
        if to == Kinds::NIL {
            return Some(self.constant(Const::Nil));
        }
        let source = match self.definitions[value].as_ref()? {
            // Unboxed and boxed again.
            (Op::Cast, args)
                if Repr::fits(self.builder.kinds(args[0]), to) && !from.meets(Kinds::POINTER) =>
            {
                args[0]
            }
            _ => self.widened_from(value)?,
        };
        self.builder
            .kinds(source)
            .meets(to)
            .then(|| self.emit(Op::Cast, &[source], to))
    }

    fn simpler_prim(&mut self, prim: Prim, args: &[Value]) -> Option<Value> {
        let constants: Option<Vec<_>> = args.iter().map(|&arg| self.constant_of(arg)).collect();
        if let Some(folded) = constants.and_then(|constants| fold::prim(prim, &constants)) {
            return Some(self.constant(folded));
        }
        let (a, b) = (args[0], args[args.len() - 1]);
        let inner = |prim, index: usize| self.operands(a, prim).map(|operands| operands[index]);
        match prim {
            Prim::Real => inner(Prim::Complex, 0),
            Prim::Imaginary => inner(Prim::Complex, 1),
            Prim::Numerator => inner(Prim::Rational, 0),
            Prim::Denominator => inner(Prim::Rational, 1),
            Prim::CharToInt => inner(Prim::IntToChar, 0),
            Prim::IntToChar => inner(Prim::CharToInt, 0),
            Prim::StrByte | Prim::StrHead => inner(Prim::AsciiStr, 0),
            Prim::StrLength | Prim::StrSize => inner(Prim::AsciiStr, 0).map(|_| self.int(1)),
            Prim::Not => inner(Prim::Not, 0),
            Prim::SmallInt => self.boxed_integer(a),
            Prim::IsSmallInt => {
                let integer = self.boxed_integer(a)?;
                Some(self.emit(Op::Within(Interval::SMALL), &[integer], Kinds::BOOL))
            }
            Prim::KnownSmall | Prim::TypeValue => None,
            Prim::TypeNumber => inner(Prim::TypeValue, 0),
            Prim::ShapeLabel => {
                let shape = &self.module.image.shapes[self.shape_of(a)?.as_u32() as usize];
                Some(self.int(shape.label.into()))
            }
            _ if prim.operands()[0] == Kinds::INT_OR_FLOAT => self.simpler_mixed(prim, a, b),
            Prim::And | Prim::Or => self.simpler_logic(prim == Prim::Or, a, b),
            _ if prim.operands()[0] == Kinds::INT => self.simpler_integer(prim, a, b),
            _ if prim.operands()[0] == Kinds::FLOAT => self
                .on_integers(prim, a, b)
                .or_else(|| self.by_signs(prim, a, b))
                .or_else(|| self.simpler_float(prim, a, b)),
            _ => None,
        }
    }

    /// `deciding` is the operand that settles the result.
    fn simpler_logic(&self, deciding: bool, a: Value, b: Value) -> Option<Value> {
        [(a, b), (b, a)]
            .into_iter()
            .find_map(|(known, other)| match self.kinds(known) {
                Kinds::BOOL => None,
                kinds if kinds == Kinds::of_bool(deciding) => Some(known),
                _ => Some(other),
            })
    }

    fn simpler_float(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        match (prim, self.float_of(a), self.float_of(b)) {
            (Prim::FMul, _, Some(1.0)) => Some(a),
            // Constants go on the right, where the other rules look for them.
            (Prim::FAdd | Prim::FMul, Some(_), None) => Some(self.prim(prim, &[b, a])),
            (Prim::FDiv, _, Some(divisor)) if fold::has_exact_inverse(divisor) => {
                let inverse = self.constant(Const::float(divisor.recip()));
                Some(self.prim(Prim::FMul, &[a, inverse]))
            }
            _ => None,
        }
    }

    fn simpler_integer(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        if let Some(outcome) = self.decide(prim, a, b) {
            return Some(self.boolean(outcome));
        }
        if let Some(simpler) = self.simpler_division(prim, a, b) {
            return Some(simpler);
        }
        let is_natural = self.range(a).low >= 0 && self.range(b).low >= 0;
        let power = self.int_of(b).filter(|&n| fold::is_power_of_two(n));
        let commutes = matches!(prim, Prim::IAdd | Prim::IMul | Prim::IAnd | Prim::IEq);
        Some(match (prim, self.int_of(b), power) {
            (_, None, _) if commutes && self.int_of(a).is_some() => self.prim(prim, &[b, a]),
            (Prim::INe, ..) => {
                let equal = self.prim(Prim::IEq, &[a, b]);
                self.prim(Prim::Not, &[equal])
            }
            (Prim::IAdd | Prim::ISub | Prim::IOr | Prim::IXor | Prim::IShr, Some(0), _) => a,
            (Prim::IMul | Prim::IDiv, Some(1), _) => a,
            (Prim::IDiv, ..) if is_natural => self.prim(Prim::UDiv, &[a, b]),
            (Prim::IRem, ..) if is_natural => self.prim(Prim::URem, &[a, b]),
            (Prim::UDiv, _, Some(power)) => self.with_int(Prim::IShr, a, power.ilog2().into()),
            (Prim::URem, _, Some(power)) => self.with_int(Prim::IAnd, a, power - 1),
            // The way to write an exclusive or in a language that has none.
            (Prim::ISub, ..) => {
                let (&[x, y], both) = (self.operands(a, Prim::IOr)?, self.operands(b, Prim::IAnd)?)
                else {
                    return None;
                };
                (both == [x, y] || both == [y, x]).then(|| self.prim(Prim::IXor, &[x, y]))?
            }
            (Prim::IEq, Some(number), _) => return self.simpler_equality(a, number),
            _ => return None,
        })
    }

    fn simpler_equality(&mut self, value: Value, number: i64) -> Option<Value> {
        if let Some(&[boolean]) = self.operands(value, Prim::BoolToInt) {
            return Some(if number == 1 {
                boolean
            } else {
                self.prim(Prim::Not, &[boolean])
            });
        }
        // A bit is compared with zero, however the program asks.
        if number == 1 && self.range(value) == Interval::new(0, 1) {
            let is_zero = self.with_int(Prim::IEq, value, 0);
            return Some(self.prim(Prim::Not, &[is_zero]));
        }
        // Whether a number is even does not depend on its sign.
        let &[dividend, divisor] = self.operands(value, Prim::IRem)? else {
            return None;
        };
        let power = self
            .int_of(divisor)
            .filter(|&power| number == 0 && fold::is_power_of_two(power))?;
        let low_bits = self.with_int(Prim::IAnd, dividend, power - 1);
        Some(self.with_int(Prim::IEq, low_bits, 0))
    }

    pub(super) fn with_int(&mut self, prim: Prim, value: Value, number: i64) -> Value {
        let number = self.int(number);
        self.prim(prim, &[value, number])
    }
}

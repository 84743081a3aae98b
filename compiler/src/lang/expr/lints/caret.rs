//! Tells a `^` that was meant as a power from one that works on bits.
//!
//! The operator is the same, so the answer is in the company that it keeps. Bit work has masks,
//! shifts and accumulators. Powers have small or fractional exponents, and stand unbracketed among
//! the arithmetic that `^` would have to bind tighter than.

use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, Fix};
use rustc_hash::FxHashSet;

use super::Check;
use super::outline::Outline;
use crate::lang::expr::ast::{Assignment, Binary, ExprId, Kind, Place, Unary};

pub(super) static XOR_AS_POWER: Lint = Lint::new(
    "xor-as-power",
    "In Expr `^` is the exclusive-or of two integers, and binds more loosely than arithmetic. The \
     power is `**`. There is no warning among masks, shifts or checksums. With `--lang math`, \
     `^` is the power, and a formula reads as it does in a textbook.",
    &["exprc eval 'mass / height^2' --set mass=70 --set height=1.8"],
);

/// A whole literal above this is more likely a mask than an exponent.
const MAX_USUAL_EXPONENT: f64 = 14.0;
/// How far up and down the tree evidence is looked for, which keeps the search linear.
const REACH: usize = 6;
/// Parts of the names that programs give to bit patterns.
const BIT_WORDS: [&str; 11] = [
    "xor", "crc", "hash", "mask", "bit", "byte", "flag", "parity", "checksum", "seed", "key",
];

/// What a program does with bits, other than by a plain `^`.
struct BitWork<'a> {
    outline: &'a Outline<'a>,
    exists: bool,
    /// The variables that take part in it.
    variables: FxHashSet<&'a Place>,
}

impl Check<'_> {
    pub(super) fn carets(&mut self) {
        let outline = self.outline;
        let mut carets = outline
            .ids()
            .filter_map(|id| Some((id, caret(outline, id)?)))
            .peekable();
        if carets.peek().is_none() {
            return;
        }
        let bit_work = BitWork::of(outline);
        for (id, operands) in carets {
            let (sign, [left, right]) =
                (outline.ast[id].span, operands.map(|it| outline.extent(it)));
            let is_tight = left.end == sign.start && sign.end == right.start;
            if !bit_work.is_power(id, operands, is_tight) {
                continue;
            }
            let message = "`^` is exclusive-or, not a power";
            let mut warning = Diagnostic::warning(&XOR_AS_POWER, message).at(sign);
            (warning.notes).push("with `--lang math`, `^` is the power".into());
            let [base, exponent] = neighbours(outline, operands).map(|it| outline.extent(it));
            let (fix, power) = (Fix::replace(sign, "**"), base.to(exponent));
            self.report
                .propose(warning, "for a power", fix, power, "a ** b");
        }
    }
}

/// The operands of `id`, if it is a `^` rather than a `^=`.
fn caret(outline: &Outline<'_>, id: ExprId) -> Option<[ExprId; 2]> {
    let is_one_character = outline.ast[id].span.range().len() == 1;
    match *outline.kind(id) {
        Kind::Binary(Binary::BitXor, left, right) if is_one_character => Some([left, right]),
        _ => None,
    }
}

/// The base and the exponent that a reader sees: what stands next to the sign on each side.
fn neighbours(outline: &Outline<'_>, [left, right]: [ExprId; 2]) -> [ExprId; 2] {
    let nearest = |operand: ExprId, side: usize| {
        let inward = |&id: &ExprId| match *outline.kind(id) {
            Kind::Binary(_, a, b) if !outline.has_parentheses(id) => Some([a, b][side]),
            _ => None,
        };
        let path = std::iter::successors(Some(operand), inward);
        path.last().unwrap_or(operand)
    };
    [nearest(left, 1), nearest(right, 0)]
}

impl<'a> BitWork<'a> {
    fn of(outline: &'a Outline<'a>) -> Self {
        let mut work = Self {
            outline,
            exists: false,
            variables: FxHashSet::default(),
        };
        for id in outline.ids() {
            if work.is_bit_operation(id) {
                work.exists = true;
            } else if !work.is_running_xor(id) {
                continue;
            }
            for near in outline
                .kind(id)
                .children()
                .into_iter()
                .chain(outline.parent(id))
            {
                if let Kind::Read(place) | Kind::Assign(place, ..) = outline.kind(near) {
                    work.variables.insert(place);
                }
            }
        }
        work
    }

    fn is_bit_operation(&self, id: ExprId) -> bool {
        match self.outline.kind(id) {
            Kind::Unary(Unary::Complement, _) => true,
            Kind::Binary(Binary::BitXor, ..) => caret(self.outline, id).is_none(),
            // `(a > 0) & (b > 0)` is logic, as NumPy writes it.
            &Kind::Binary(Binary::BitAnd | Binary::BitOr, a, b) => {
                !(self.outline.is_comparison(a) && self.outline.is_comparison(b))
            }
            Kind::Binary(Binary::ShiftLeft | Binary::ShiftRight, ..) => true,
            Kind::Method(_, name, _) => {
                matches!(&**name, "to_hex" | "to_bin" | "parse_hex" | "parse_bin")
            }
            _ => matches!(
                self.outline.builtin_call(id),
                Some(("hex" | "bin" | "chr" | "bytes", _))
            ),
        }
    }

    /// Whether `id` is the `^` of `sum = sum ^ x`. With a literal, that may well be a power.
    fn is_running_xor(&self, id: ExprId) -> bool {
        let (Some(operands), Some(parent)) = (caret(self.outline, id), self.outline.parent(id))
        else {
            return false;
        };
        let near = neighbours(self.outline, operands);
        near == operands
            && near.iter().all(|&it| self.literal(it).is_none())
            && self.accumulates(&[parent], operands)
    }

    /// Weighs the evidence, the strongest first. A sign `is_tight` if no space stands beside it.
    fn is_power(&self, id: ExprId, operands: [ExprId; 2], is_tight: bool) -> bool {
        let [base, exponent] = neighbours(self.outline, operands);
        if self.is_no_bit_pattern(base) || self.is_no_bit_pattern(exponent) {
            return true;
        }
        let above = std::iter::successors(Some(id), |&id| self.outline.parent(id));
        let above: Vec<_> = above.take(REACH).collect();
        let is_bit_operation = |id| self.is_bit_operation(id);
        let has_bit_operation = |&id: &ExprId| self.contains(id, REACH, &is_bit_operation);
        if above.iter().copied().any(is_bit_operation) || operands.iter().any(has_bit_operation) {
            return false;
        }
        // Whoever means exclusive-or seldom leaves arithmetic beside it unbracketed.
        let is_among_arithmetic = [base, exponent].into_iter().any(|near| {
            let parent = self.outline.parent(near);
            parent.is_some_and(|parent| caret(self.outline, parent).is_none())
        });
        let looks_algebraic = is_tight || is_among_arithmetic;
        let is_usual_exponent = |number| (2.0..=MAX_USUAL_EXPONENT).contains(&number);
        let has_usual_base = matches!(self.literal(base), Some(2.0 | 10.0));
        let has_usual_literal =
            has_usual_base || self.literal(exponent).is_some_and(is_usual_exponent);
        let holds_bits = |&id: &ExprId| self.contains(id, 2, &|it| self.names_bits(it));
        if operands.iter().any(holds_bits) {
            // The last word of a name says what it is: `bit_diameter` is no bit pattern.
            let is_pattern = self.words(base).last().is_some_and(|it| is_bit_word(it));
            let reads_as_power = has_usual_base || is_among_arithmetic || is_tight && !is_pattern;
            return has_usual_literal && reads_as_power;
        }
        if has_usual_literal {
            let is_constant = self.literal(base).and(self.literal(exponent)).is_some();
            return looks_algebraic || !(is_constant && self.exists);
        }
        match (self.literal(base), self.literal(exponent)) {
            _ if self.accumulates(&above, operands) => false,
            _ if !is_among_arithmetic && self.is_xor_idiom(id, operands, is_tight) => false,
            // `x^-1` is a reciprocal, and `crc ^ -1` a complement.
            (_, Some(-1.0)) => is_tight,
            // These powers are written only beside others, as in `a*x^2 + b*x^1`.
            (_, Some(0.0 | 1.0)) => is_tight && is_among_arithmetic,
            (_, Some(number)) if is_mask(number) => looks_algebraic && number <= 64.0,
            (Some(number), _) if number > MAX_USUAL_EXPONENT && is_mask(number) => false,
            _ => is_tight || !self.exists,
        }
    }

    /// Whether the `^` at `id` has a shape that is usual for exclusive-or, and rare for a power.
    fn is_xor_idiom(&self, id: ExprId, operands: [ExprId; 2], is_tight: bool) -> bool {
        let outline = self.outline;
        let is_truth = |id| {
            outline.is_comparison(id) || matches!(outline.kind(id), Kind::Unary(Unary::Not, _))
        };
        let is_item = |id| matches!(outline.kind(id), Kind::Method(_, name, _) if &**name == "get");
        let mut adjacent = operands.into_iter().chain(outline.parent(id));
        let is_in_chain = adjacent.any(|it| caret(outline, it).is_some());
        let is_used_as_bits = outline
            .parent(id)
            .is_some_and(|user| match outline.kind(user) {
                Kind::Assign(target, ..) => self.variables.contains(target),
                // `(a ^ b) < 0` asks whether the signs differ.
                &Kind::Binary(_, _, other) => {
                    outline.is_comparison(user) && self.literal(other) == Some(0.0)
                }
                _ => false,
            });
        let has_no_literal = operands.iter().all(|&it| self.literal(it).is_none());
        operands.into_iter().all(is_truth)
            || self.literal(operands[0]) == Some(1.0)
            || has_no_literal && is_used_as_bits
            || !is_tight && (is_in_chain || operands.into_iter().all(is_item))
    }

    fn literal(&self, id: ExprId) -> Option<f64> {
        match *self.outline.kind(id) {
            Kind::Number(number) => Some(number),
            Kind::Unary(Unary::Minus, operand) => match self.outline.kind(operand) {
                Kind::Number(number) => Some(-number),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether `id` is plainly a quantity: a fraction, a negative, or the result of maths on reals.
    fn is_no_bit_pattern(&self, id: ExprId) -> bool {
        let is_real = |name: &str| {
            let families = [
                "sqrt", "cbrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan",
            ];
            matches!(name, "e" | "pi" | "hypot") || families.iter().any(|it| name.starts_with(it))
        };
        match *self.outline.kind(id) {
            Kind::Number(number) => number.fract() != 0.0,
            Kind::Unary(Unary::Minus, _) => self.literal(id) != Some(-1.0),
            Kind::Binary(Binary::Divide, ..) => true,
            _ => self
                .outline
                .builtin_call(id)
                .is_some_and(|(name, _)| is_real(name)),
        }
    }

    /// Whether `id`, or something up to `depth` levels below it, passes `test`.
    fn contains(&self, id: ExprId, depth: usize, test: &dyn Fn(ExprId) -> bool) -> bool {
        let mut children = self.outline.kind(id).children().into_iter();
        test(id) || depth > 0 && children.any(|child| self.contains(child, depth - 1, test))
    }

    fn names_bits(&self, id: ExprId) -> bool {
        let is_worked_on =
            matches!(self.outline.kind(id), Kind::Read(it) if self.variables.contains(it));
        is_worked_on || self.words(id).iter().any(|it| is_bit_word(it))
    }

    /// The words of the name that `id` reads, if it reads one.
    fn words(&self, id: ExprId) -> Vec<String> {
        let name = match self.outline.kind(id) {
            Kind::Read(Place::Free(name) | Place::Root(name)) | Kind::Property(_, name) => name,
            Kind::Read(Place::Local(local)) => &self.outline.ast.locals[*local],
            _ => return Vec::new(),
        };
        name.split('_').map(str::to_lowercase).collect()
    }

    /// Whether the statement stores the result back in an operand, as `sum = sum ^ x` does.
    fn accumulates(&self, above: &[ExprId], operands: [ExprId; 2]) -> bool {
        let is_operand = |target: &Place| {
            let reads = |id| matches!(self.outline.kind(id), Kind::Read(place) if place == target);
            let in_chain = |id| caret(self.outline, id).is_some_and(|it| it.into_iter().any(reads));
            operands.into_iter().any(|it| reads(it) || in_chain(it))
                || above.iter().any(|&it| in_chain(it))
        };
        above.iter().any(|&id| match self.outline.kind(id) {
            Kind::Assign(target, Assignment::Plain, _) => is_operand(target),
            _ => false,
        })
    }
}

fn is_bit_word(word: &str) -> bool {
    BIT_WORDS.iter().any(|it| word.starts_with(it))
}

/// Whether a literal is one bit, a run of low bits, or too large for an exponent.
fn is_mask(number: f64) -> bool {
    let bits = number as u64;
    bits >= 1000 || bits.is_power_of_two() || bits.wrapping_add(1).is_power_of_two()
}

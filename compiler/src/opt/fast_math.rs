//! Reassociation and contraction of floating-point arithmetic.
//!
//! It saves operations, and calls and divisions above all, but changes rounding. So it runs only
//! under `--fast-math`.
//!
//! ```text
//! a = fdiv x, 5.0   =>   b = fmuladd x, 0.2, y
//! b = fadd a, y
//! ```

use std::cell::RefCell;

use cranelift_entity::SecondaryMap;
use exprc_runtime::elementary::whole_power;

use crate::ir::builder::Builder;
use crate::ir::replacements::Replacements;
use crate::ir::simplify_cfg;
use crate::ir::{Args, Const, Function, Libm, Op, Prim, Value};

/// The largest exponent that is multiplied out. The error grows with it, by up to an ulp for each.
const MAX_MULTIPLIED: f64 = 64.0;

pub(crate) fn run(function: &mut Function) {
    rewrite(function, |it, prim, a, b| it.power(prim, a, b));
    rewrite(function, |it, prim, a, b| it.regroup(prim, a, b));
    rewrite(function, |it, prim, a, b| it.contract(prim, a, b));
}

/// Offers each primitive of two operands to `rule`, which may give a value to replace it.
fn rewrite(
    function: &mut Function,
    rule: fn(&mut Rewriter<'_>, Prim, Value, Value) -> Option<Value>,
) {
    let mut uses = SecondaryMap::new();
    let all = function.blocks.values().flat_map(|data| data.uses());
    all.for_each(|value| uses[value] += 1);
    let blocks = function.blocks.keys();
    let mut rewriter = Rewriter {
        builder: Builder::new(function, crate::ir::Block::ENTRY),
        definitions: SecondaryMap::new(),
        uses,
    };
    let mut replacements = Replacements::default();
    for block in blocks {
        rewriter.builder.block = block;
        for mut inst in std::mem::take(&mut rewriter.builder.function.blocks[block].insts) {
            (inst.args.iter_mut()).for_each(|arg| *arg = replacements.resolve(*arg));
            if let (&Op::Prim(prim), &[a, b]) = (&inst.op, &inst.args[..])
                && let Some(better) = rule(&mut rewriter, prim, a, b)
            {
                rewriter.uses[better] = rewriter.uses[inst.result];
                replacements.insert(inst.result, better);
                continue;
            }
            rewriter.definitions[inst.result] = Some((inst.op.clone(), inst.args.clone()));
            rewriter.builder.append(inst);
        }
    }
    replacements.apply(function);
    simplify_cfg::run(function);
}

struct Rewriter<'a> {
    builder: Builder<'a>,
    definitions: SecondaryMap<Value, Option<(Op, Args)>>,
    uses: SecondaryMap<Value, u32>,
}

impl Rewriter<'_> {
    /// A power with a constant exponent that is whole, or has a half, becomes products and a root.
    fn power(&mut self, prim: Prim, base: Value, exponent: Value) -> Option<Value> {
        let is_power = matches!(prim, Prim::Libm(function) if function.in_c() == Libm::Pow);
        let is_small = |it: &f64| (0.5..=MAX_MULTIPLIED).contains(&it.abs());
        let exponent = self
            .number(exponent)
            .filter(|it| is_power && is_small(it))?;
        let root = match exponent.abs().fract() {
            0.0 => None,
            0.5 => Some(self.half_power(base)),
            _ => return None,
        };
        let this = RefCell::new(&mut *self);
        let times = |a, b| this.borrow_mut().prim(Prim::FMul, &[a, b]);
        let whole =
            |base, count| whole_power(base, count, |it| times(it, it), |it| times(it, base));
        let power = match (exponent.abs() as u32, root) {
            (0, root) => root?,
            (count, None) => whole(base, count),
            // Unlike its odd powers, this has the sign that `pow` gives a zero or an infinity.
            (count, Some(root)) => {
                let magnitude = this.borrow_mut().prim(Prim::FAbs, &[base]);
                times(whole(magnitude, count), root)
            }
        };
        let one = self.constant(1.0);
        Some(if exponent < 0.0 {
            self.prim(Prim::FDiv, &[one, power])
        } else {
            power
        })
    }

    /// The root, but for negative zero and negative infinity, whose powers are positive.
    fn half_power(&mut self, base: Value) -> Value {
        let [least, greatest] = [f64::NEG_INFINITY, f64::INFINITY].map(|it| self.constant(it));
        let is_least = self.builder.prim(Prim::FEq, &[base, least]);
        let root = self.prim(Prim::FSqrt, &[base]);
        let root = self.prim(Prim::FAbs, &[root]);
        self.push(Op::Select, &[is_least, greatest, root])
    }

    /// `x / 4` becomes `x * 0.25`, `2 * x * 3` becomes `x * 6`, and `x + 2 - 3` becomes `x + -1`.
    fn regroup(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        let (prim, value, number) = match (prim, self.number(a), self.number(b)) {
            (Prim::FAdd | Prim::FMul, Some(number), _) => (prim, b, number),
            (Prim::FAdd | Prim::FMul, _, Some(number)) => (prim, a, number),
            (Prim::FSub, _, Some(number)) => (Prim::FAdd, a, -number),
            (Prim::FDiv, _, Some(number)) if number.is_normal() && number.recip().is_normal() => {
                (Prim::FMul, a, number.recip())
            }
            _ => return None,
        };
        let merged = self.operands(value, prim).and_then(|[inner, earlier]| {
            let both = match prim {
                Prim::FAdd => self.number(earlier)? + number,
                _ => self.number(earlier)? * number,
            };
            both.is_normal().then_some((inner, both))
        });
        let (value, number) = merged.unwrap_or((value, number));
        let number = self.constant(number);
        Some(self.prim(prim, &[value, number]))
    }

    /// `a * b + c` is rounded once.
    fn contract(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        let product = |value| self.operands(value, Prim::FMul);
        let args = match (prim, product(a), product(b)) {
            (Prim::FAdd, _, Some([x, y])) => [x, y, a],
            (Prim::FAdd, Some([x, y]), _) => [x, y, b],
            (Prim::FSub, _, Some([x, y])) => [x, self.negated(y), a],
            (Prim::FSub, Some([x, y]), _) => [x, y, self.negated(b)],
            _ => return None,
        };
        Some(self.prim(Prim::FMulAdd, &args))
    }

    fn negated(&mut self, value: Value) -> Value {
        match self.number(value) {
            Some(number) => self.constant(-number),
            None => self.prim(Prim::FNeg, &[value]),
        }
    }

    /// The operands of `value`, if it is the result of `prim` and nothing else needs it.
    fn operands(&self, value: Value, prim: Prim) -> Option<[Value; 2]> {
        let (op, args) = self.definitions[value].as_ref()?;
        (*op == Op::Prim(prim) && self.uses[value] == 1).then(|| [args[0], args[1]])
    }

    fn number(&self, value: Value) -> Option<f64> {
        match self.definitions[value] {
            Some((Op::Const(Const::Float(bits)), _)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn constant(&mut self, number: f64) -> Value {
        self.push(Op::Const(Const::float(number)), &[])
    }

    fn prim(&mut self, prim: Prim, args: &[Value]) -> Value {
        self.push(Op::Prim(prim), args)
    }

    fn push(&mut self, op: Op, args: &[Value]) -> Value {
        let value = (self.builder).push(op.clone(), args, exprc_runtime::Kinds::FLOAT);
        self.definitions[value] = Some((op, args.into()));
        value
    }
}

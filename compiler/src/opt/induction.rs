//! Induction-variable analysis.
//!
//! An *induction variable* is a parameter of a loop's header that the loop changes only by adding
//! or subtracting loop-invariant *steps*. It may be an integer or a double.
//!
//! ```text
//!     jump b1(zero)            start: zero
//! b1(i):
//!     ..
//!     next = iadd i, one       step: +one
//!     jump b1(next)
//! ```
//!
//! | Client | Asks |
//! |---|---|
//! | Range analysis, in [`simplify`](super::simplify) | Does it move one way only? |
//! | Speculation | Does it count up from zero, or count some iterations only? |
//! | Unrolling, bounds checks, safepoints, vectorisation | Does it decide the trip count? Which indexes follow it? |

use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Const, Function, Inst, Op, Prim, Repr, Value};

/// How many values are followed for one variable.
const MAX_FOLLOWED: usize = 24;
/// How many instructions may stand between a variable and a value at an offset from it.
const MAX_TERMS: usize = 6;

/// A loop-invariant value that is added, or else subtracted.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Term {
    pub value: Value,
    pub adds: bool,
}

/// A sum of terms.
pub(super) type Offset = Vec<Term>;

pub(super) struct InductionVariable {
    /// The invariant values that it starts from, or that the loop resets it to.
    pub starts: SmallVec<[Value; 2]>,
    /// Every step that some path through the loop takes.
    pub steps: SmallVec<[Term; 2]>,
    /// The blocks inside the loop where paths that stepped it differently meet.
    pub merges: SmallVec<[Block; 2]>,
}

/// Answers questions about the loops of one function, each of which is known by its header.
pub(super) struct Induction<'a> {
    pub function: &'a Function,
    pub cfg: &'a Cfg,
    pub definitions: SecondaryMap<Value, Option<&'a Inst>>,
    pub defining_blocks: SecondaryMap<Value, Block>,
}

impl<'a> Induction<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg) -> Self {
        Self {
            function,
            cfg,
            definitions: function.definitions(),
            defining_blocks: function.defining_blocks(),
        }
    }

    /// Whether a value that the loop uses is defined before the loop.
    pub fn is_invariant(&self, header: Block, value: Value) -> bool {
        self.cfg.position(self.defining_blocks[value]) < self.cfg.position(header)
    }

    pub fn constant(&self, value: Value) -> Option<&'a Const> {
        match &self.definitions[value]?.op {
            Op::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// The value of a constant of either numeric kind. A large integer is rounded.
    pub fn number(&self, value: Value) -> Option<f64> {
        match *self.constant(value)? {
            Const::Int(number) => Some(number as f64),
            Const::Float(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// What a constant term adds, which is negative if it subtracts.
    pub fn amount(&self, term: Term) -> Option<f64> {
        let number = self.number(term.value)?;
        Some(if term.adds { number } else { -number })
    }

    /// Describes a parameter of a loop's header, if it is an induction variable.
    pub fn variable(&self, param: Value) -> Option<InductionVariable> {
        let header = self.defining_blocks[param];
        let mut variable = InductionVariable {
            starts: SmallVec::new(),
            steps: SmallVec::new(),
            merges: SmallVec::new(),
        };
        // Walks backwards from the parameter, until every path has met it again or left the loop.
        let mut found: SmallVec<[Value; 8]> = smallvec![param];
        let mut done = 0;
        while let Some(&value) = found.get(done) {
            done += 1;
            let block = self.defining_blocks[value];
            let sources: SmallVec<[Value; 2]> = match self.definitions[value] {
                _ if done > MAX_FOLLOWED => return None,
                _ if self.is_invariant(header, value) => {
                    variable.starts.push(value);
                    continue;
                }
                None if block == header && value != param => return None,
                None => {
                    variable.merges.extend((block != header).then_some(block));
                    let passed = self.cfg.passed_to(self.function, block, value);
                    passed.map(|(_, source)| source).collect()
                }
                Some(inst) => {
                    let (source, step) = self.split(header, inst)?;
                    variable.steps.extend(step);
                    smallvec![source]
                }
            };
            for source in sources {
                if !found.contains(&source) {
                    found.push(source);
                }
            }
        }
        Some(variable)
    }

    /// The least and the greatest step of a variable, or zero, if all of them are constants.
    pub fn step_range(&self, variable: &InductionVariable) -> Option<(f64, f64)> {
        (variable.steps.iter()).try_fold((0.0, 0.0), |(least, greatest), &step| {
            let amount = self.amount(step)?;
            Some((amount.min(least), amount.max(greatest)))
        })
    }

    /// How `value` differs from a header's parameter, if only by terms from before the loop.
    pub fn offset(&self, mut value: Value, param: Value) -> Option<Offset> {
        let (header, mut offset) = (self.defining_blocks[param], Offset::new());
        for _ in 0..=MAX_TERMS {
            if value == param {
                offset.reverse();
                let is_available = |term: &Term| self.is_invariant(header, term.value);
                return offset.iter().all(is_available).then_some(offset);
            }
            let (source, term) = self.split(header, self.definitions[value]?)?;
            offset.extend(term);
            value = source;
        }
        None
    }

    /// Splits an instruction into the operand that varies and the term, if any, that it adds.
    fn split(&self, header: Block, inst: &Inst) -> Option<(Value, Option<Term>)> {
        let is_term = |value| self.is_invariant(header, value) || self.constant(value).is_some();
        let (source, value, adds) = match (&inst.op, &inst.args[..]) {
            (Op::Whole(_), &[same]) if self.function.repr(same) == Repr::Int => {
                return Some((same, None));
            }
            (Op::Prim(Prim::IAdd | Prim::FAdd), &[a, b]) if is_term(b) => (a, b, true),
            (Op::Prim(Prim::IAdd | Prim::FAdd), &[a, b]) if is_term(a) => (b, a, true),
            (Op::Prim(Prim::ISub | Prim::FSub), &[a, b]) if is_term(b) => (a, b, false),
            _ => return None,
        };
        Some((source, Some(Term { value, adds })))
    }
}

impl Term {
    /// The primitive that applies it to a number of this representation.
    pub fn prim(self, repr: Repr) -> Prim {
        match (repr, self.adds) {
            (Repr::Float, true) => Prim::FAdd,
            (Repr::Float, false) => Prim::FSub,
            (_, true) => Prim::IAdd,
            (_, false) => Prim::ISub,
        }
    }

    pub fn negated(self) -> Self {
        Self {
            adds: !self.adds,
            ..self
        }
    }
}

/// Emits the integer `start` moved by `terms`.
pub(super) fn shifted(
    builder: &mut Builder<'_>,
    start: Value,
    terms: impl IntoIterator<Item = Term>,
) -> Value {
    let apply = |sum, term: Term| builder.prim(term.prim(Repr::Int), &[sum, term.value]);
    terms.into_iter().fold(start, apply)
}

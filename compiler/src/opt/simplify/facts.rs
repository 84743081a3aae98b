//! Correlated value propagation: what the branches that dominate a block imply about values there.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::Simplifier;
use crate::ir::{Block, Interval, Op, Prim, Test, Value, table};

/// Only a value's latest facts are consulted, which keeps a long chain of tests linear.
const REMEMBERED: usize = 12;

#[derive(Clone, Copy)]
enum Fact {
    Kinds(Kinds),
    Range(Interval),
    /// It equals this value, whose definition tells more about it.
    Same(Value),
}

/// For each value, what holds of it in all that a block dominates.
pub(super) struct Facts {
    /// For each value, the index of its latest note.
    latest: SecondaryMap<Value, Option<u32>>,
    notes: Vec<Note>,
}

struct Note {
    block: Block,
    fact: Fact,
    /// The one before it, of the same value.
    earlier: Option<u32>,
}

impl Facts {
    pub fn with_room(values: usize, notes: usize) -> Self {
        Self {
            latest: table(values),
            notes: Vec::with_capacity(notes),
        }
    }
}

impl Simplifier<'_> {
    fn facts_in(&self, block: Block, value: Value) -> impl Iterator<Item = Fact> {
        let note = |index: Option<u32>| Some(&self.facts.notes[index? as usize]);
        std::iter::successors(note(self.facts.latest[value]), move |it| note(it.earlier))
            .take(REMEMBERED)
            .filter(move |note| self.dominators.dominates(note.block, block))
            .map(|note| note.fact)
    }

    fn note(&mut self, value: Value, fact: Fact) {
        let Facts { latest, notes } = &mut self.facts;
        notes.push(Note {
            block: self.builder.block,
            fact,
            earlier: latest[value].replace(notes.len() as u32),
        });
    }

    /// What stands for an operand here.
    pub(super) fn operand(&mut self, value: Value) -> Value {
        let value = self.replacements.resolve(value);
        // A known outcome becomes a constant, or its test would have to be kept in a register.
        if self.builder.kinds(value) == Kinds::BOOL
            && let Some(outcome) = self.constant_of(value)
        {
            return self.constant(outcome);
        }
        let same = self
            .facts_in(self.builder.block, value)
            .find_map(|fact| match fact {
                Fact::Same(same) => Some(same),
                _ => None,
            });
        same.or_else(|| self.known_quotient(value)).unwrap_or(value)
    }

    /// The kinds that a value can have here.
    pub(super) fn kinds(&self, value: Value) -> Kinds {
        let mut kinds = self.builder.kinds(value);
        if let Some((Op::Cast, args)) = &self.definitions[value] {
            kinds = kinds & self.kinds(args[0]);
        }
        self.facts_in(self.builder.block, value)
            .fold(kinds, |kinds, fact| match fact {
                Fact::Kinds(known) => kinds & known,
                Fact::Range(_) | Fact::Same(_) => kinds,
            })
    }

    /// Where an integer lies here.
    pub(super) fn range(&self, value: Value) -> Interval {
        self.range_in(self.builder.block, value)
    }

    pub(super) fn range_in(&self, block: Block, value: Value) -> Interval {
        self.facts_in(block, value)
            .fold(self.ranges[value], |range, fact| match fact {
                Fact::Range(known) => range.intersection(known).unwrap_or(range),
                Fact::Kinds(_) | Fact::Same(_) => range,
            })
    }

    /// Notes that `condition` has the value `holds` from the current block on.
    pub(super) fn learn(&mut self, condition: Value, holds: bool) {
        self.note(condition, Fact::Kinds(Kinds::of_bool(holds)));
        let Some((op, args)) = self.definitions[condition].clone() else {
            return;
        };
        match (op, holds) {
            (Op::Is(Test::Kinds(kinds)), true) => self.note(args[0], Fact::Kinds(kinds)),
            (Op::Is(Test::Kinds(kinds)), false) => {
                self.note(args[0], Fact::Kinds(Kinds::ALL - kinds))
            }
            (Op::Within(range), true) if self.builder.kinds(args[0]) == Kinds::INT => {
                self.note(args[0], Fact::Range(range));
            }
            (Op::Within(range), true) => {
                let integer = self.emit(Op::Whole(range), &args, Kinds::INT);
                let same = self.prim(Prim::IntToFloat, &[integer]);
                self.note(args[0], Fact::Same(same));
            }
            (Op::Prim(Prim::And), true) | (Op::Prim(Prim::Or), false) => {
                args.iter()
                    .for_each(|&side| exprc_runtime::deeper(|| self.learn(side, holds)));
            }
            (Op::Prim(Prim::Not), _) => self.learn(args[0], !holds),
            (Op::Prim(Prim::ILt), true) => self.learn_order(args[0], args[1], 1),
            (Op::Prim(Prim::ILt), false) => self.learn_order(args[1], args[0], 0),
            (Op::Prim(Prim::ILe), true) => self.learn_order(args[0], args[1], 0),
            (Op::Prim(Prim::ILe), false) => self.learn_order(args[1], args[0], 1),
            (Op::Prim(Prim::IEq), true) => {
                self.learn_order(args[0], args[1], 0);
                self.learn_order(args[1], args[0], 0);
            }
            (Op::Prim(Prim::Below), true) if self.range(args[1]).low >= 0 => {
                self.note(args[0], Fact::Range(Interval::new(0, i64::MAX)));
                self.learn_order(args[0], args[1], 1);
            }
            _ => {}
        }
    }

    /// Notes that `high` exceeds `low` by at least `gap`.
    fn learn_order(&mut self, low: Value, high: Value, gap: i64) {
        let (least, most) = (self.range(low).low, self.range(high).high);
        if self.int_of(low).is_none() {
            self.note(
                low,
                Fact::Range(Interval::new(i64::MIN, most.saturating_sub(gap))),
            );
        }
        if self.int_of(high).is_none() {
            self.note(
                high,
                Fact::Range(Interval::new(least.saturating_add(gap), i64::MAX)),
            );
        }
    }
}

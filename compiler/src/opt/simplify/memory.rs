//! Redundant-load elimination and store-to-load forwarding: what each location is known to hold.

use exprc_runtime::Kinds;

use crate::ir::effects::Effects;
use crate::ir::{Function, Inst, Location, Op, Value};

/// Older entries are forgotten, which keeps the walk linear.
const REMEMBERED: usize = 32;

/// The operands that tell one word of a location from another.
type Address = [Option<Value>; 2];

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    location: Location,
    address: Address,
    value: Value,
}

#[derive(Clone, Default)]
pub(super) struct Memory(Vec<Entry>);

/// Whether `inst` may change a location that holds a value of these kinds.
pub(in crate::opt) fn may_overwrite(
    inst: &Inst,
    location: Location,
    kinds: Kinds,
    effects: &Effects,
) -> bool {
    match inst.op {
        // Type-based alias analysis: a list of numbers cannot be a list of lists.
        Op::Store(Location::Item, Op::OVER_SMALL_INT) => {
            location == Location::Item && kinds.meets(Kinds::INT)
        }
        Op::Store(Location::Item, old) => location == Location::Item && old.meets(kinds),
        Op::Store(written @ (Location::Entry | Location::Property(_)), old) => {
            let overlaps = match (written, location) {
                (Location::Property(one), Location::Property(other)) => one == other,
                _ => matches!(location, Location::Entry | Location::Property(_)),
            };
            overlaps && old.meets(kinds)
        }
        Op::Store(written, _) => written == location,
        ref op if op.is_removable() => false,
        _ => effects.of(inst).may_write(location),
    }
}

/// An item is known by its list and index: it survives a move of the items.
fn address(location: Location, args: &[Value]) -> Address {
    match args[..location.operands().len()] {
        [] => [None, None],
        [holder] => [Some(holder), None],
        [holder, .., index] => [Some(holder), Some(index)],
    }
}

impl Memory {
    pub fn find(&self, location: Location, args: &[Value]) -> Option<Value> {
        let address = address(location, args);
        let entry = self
            .0
            .iter()
            .find(|entry| entry.location == location && entry.address == address);
        entry.map(|entry| entry.value)
    }

    pub fn keep_common(&mut self, other: &Self) {
        if self.0 != other.0 {
            self.0.retain(|entry| other.0.contains(entry));
        }
    }

    pub fn update(&mut self, inst: &Inst, function: &Function, effects: &Effects) {
        if let Op::Store(..) = inst.op {
            self.0.retain(|known| {
                !may_overwrite(inst, known.location, function.values[known.value], effects)
            });
        } else if !self.0.is_empty() && !inst.op.is_removable() {
            let summary = effects.of(inst);
            self.0.retain(|known| !summary.may_write(known.location));
        }
        match inst.op {
            Op::Load(location) => self.add(location, &inst.args, inst.result),
            Op::Store(location, _) => {
                // What was known of this very address is stale, even where no value was
                // overwritten.
                let address = address(location, &inst.args);
                self.0
                    .retain(|known| known.location != location || known.address != address);
                // A slot that a pop has left is filled again by a store that overwrites nothing.
                let value = inst.args[inst.args.len() - 1];
                if location != Location::Item || function.values[value] != Kinds::UNSET {
                    self.add(location, &inst.args, value);
                }
            }
            Op::NewObject(_) => {
                for (position, &value) in (0..).zip(&inst.args) {
                    self.add(Location::Property(position), &[inst.result], value);
                }
            }
            Op::NewRecord(shape) => {
                for (index, &field) in inst.args.iter().enumerate().take(REMEMBERED / 2) {
                    self.add(Location::Field(shape, index as u32), &[inst.result], field);
                }
            }
            _ => {}
        }
    }

    fn add(&mut self, location: Location, args: &[Value], value: Value) {
        if self.0.len() == REMEMBERED {
            self.0.remove(0);
        }
        self.0.push(Entry {
            location,
            address: address(location, args),
            value,
        });
    }
}

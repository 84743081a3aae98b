//! The passes on globals.

mod constants;
mod dead_stores;
mod initial_reads;
mod promote;

use crate::ir::{GlobalId, Inst, Location, Op};

pub(super) use constants::run as propagate_constants;
pub(super) use dead_stores::run as eliminate_dead_stores;
pub(super) use initial_reads::run as find_initial_reads;
pub(super) use promote::{promote_all, promote_everywhere, promote_unboxed};

fn loaded(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::Load(Location::Global(global)) => Some(global),
        _ => None,
    }
}

fn stored(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::Store(Location::Global(global), _) => Some(global),
        _ => None,
    }
}

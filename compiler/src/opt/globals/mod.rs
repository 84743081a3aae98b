//! The passes on globals.

mod constants;
mod initial_reads;
mod promote;
mod unread_stores;

use crate::ir::{GlobalId, Inst, Op, Place};

pub(super) use constants::run as propagate_constants;
pub(super) use initial_reads::run as find_initial_reads;
pub(super) use promote::{promote_all, promote_everywhere, promote_unboxed};
pub(super) use unread_stores::run as remove_unread_stores;

fn loaded(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::Load(Place::Global(global)) => Some(global),
        _ => None,
    }
}

fn stored(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::Store(Place::Global(global), _) => Some(global),
        _ => None,
    }
}

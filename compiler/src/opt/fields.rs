//! The fields that code reads of a record, for the passes that pass those in its place.

use exprc_runtime::Kinds;

use super::simplify::may_overwrite;
use crate::ir::effects::Effects;
use crate::ir::{Function, Location};

/// Each field, with all that any load of it may give.
pub(super) type Fields = Vec<(Location, Kinds)>;

pub(super) fn note_load(fields: &mut Fields, location: Location, kinds: Kinds) {
    match fields.iter_mut().find(|field| field.0 == location) {
        Some(field) => field.1 |= kinds,
        None => fields.push((location, kinds)),
    }
}

/// Whether the function, or what it calls, may change one of them in any record.
pub(super) fn is_any_written(function: &Function, fields: &Fields, effects: &Effects) -> bool {
    function.insts().any(|inst| {
        let mut fields = fields.iter();
        fields.any(|&(location, kinds)| may_overwrite(inst, location, kinds, effects))
    })
}

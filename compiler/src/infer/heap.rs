//! The abstract heap: one growing type for each global, each field, and the contents of each
//! allocation site.
//!
//! An object *escapes* when it goes where inference cannot follow: to a built-in that does not say
//! what it does, or into a type with too many sites. Anything may then be put into it, and all that
//! is in it escapes too. Since memory is tagged either way, that costs speed and nothing else.

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::Kinds;
use rustc_hash::FxHashSet;

use super::instances::InstanceId;
use super::types::{AllocSite, AllocSiteId, Type};
use crate::ir::{Block, ShapeId};
use crate::tree::entities;

/// The cell of a list's or a map's site that holds its items or values.
pub(super) const ITEMS: usize = 0;
/// The cell of a map's site that holds its keys.
pub(super) const KEYS: usize = 1;

entities! {
    /// A type that blocks may depend on.
    CellId "cell";
}

/// A block of an instance.
pub(super) type Reader = (InstanceId, Block);

#[derive(Default)]
struct Cell {
    contents: Type,
    readers: FxHashSet<Reader>,
    escaped: bool,
}

pub(super) struct AllocSiteData {
    pub shape: Option<ShapeId>,
    pub cells: Vec<CellId>,
    /// The instance that makes these objects. Records that are known by their shape have none, and
    /// never escape: only generated code writes a field, and it always knows the shape.
    pub allocator: Option<InstanceId>,
    escaped: bool,
}

#[derive(Default)]
pub(super) struct Heap {
    cells: PrimaryMap<CellId, Cell>,
    pub sites: PrimaryMap<AllocSiteId, AllocSiteData>,
    /// The blocks that have read a cell which has grown since.
    pub stale: Vec<Reader>,
    /// The shapes of the closures that have just escaped, and may now be called with anything.
    pub escaped_closures: Vec<ShapeId>,
}

impl Heap {
    pub fn new_cell(&mut self) -> CellId {
        self.cells.push(Cell::default())
    }

    pub fn new_site(
        &mut self,
        kind: Kinds,
        shape: Option<ShapeId>,
        cells: usize,
        allocator: Option<InstanceId>,
    ) -> AllocSite {
        let cells = (0..cells).map(|_| self.new_cell()).collect();
        AllocSite {
            id: self.sites.push(AllocSiteData {
                shape,
                cells,
                allocator,
                escaped: false,
            }),
            kind,
        }
    }

    pub fn cell(&self, site: AllocSite, index: usize) -> CellId {
        self.sites[site.id].cells[index]
    }

    pub fn peek(&self, cell: CellId) -> &Type {
        &self.cells[cell].contents
    }

    /// The cell's type. `reader` is analysed again if it grows.
    pub fn read(&mut self, cell: CellId, reader: Reader) -> &Type {
        self.cells[cell].readers.insert(reader);
        self.peek(cell)
    }

    /// The same, added to `target`.
    pub fn read_into(&mut self, target: &mut Type, cell: CellId, reader: Reader) {
        let (_, forgotten) = target.join(self.read(cell, reader));
        self.escape_sites(forgotten);
    }

    pub fn write(&mut self, cell: CellId, value: &Type) {
        if self.cells[cell].escaped {
            self.escape(value);
        }
        let (grew, forgotten) = self.cells[cell].contents.join(value);
        if grew {
            self.stale.extend(self.cells[cell].readers.drain());
        }
        self.escape_sites(forgotten);
    }

    /// Adds `value` to `target`, and tells whether that added anything.
    pub fn join(&mut self, target: &mut Type, value: &Type) -> bool {
        let (grew, forgotten) = target.join(value);
        self.escape_sites(forgotten);
        grew
    }

    pub fn escape(&mut self, value: &Type) {
        self.escape_sites(value.sites.to_vec());
    }

    /// Makes all that the cell holds, now or later, escape.
    pub fn escape_cell(&mut self, cell: CellId) {
        self.cells[cell].escaped = true;
        self.escape_sites(self.peek(cell).sites.to_vec());
    }

    fn escape_sites(&mut self, mut pending: Vec<AllocSite>) {
        while let Some(site) = pending.pop() {
            let data = &mut self.sites[site.id];
            if data.allocator.is_none() || std::mem::replace(&mut data.escaped, true) {
                continue;
            }
            // Nothing changes a closure's fields, so their types stay true.
            let written = match site.kind {
                Kinds::FUNCTION => Kinds::NEVER,
                Kinds::RECORD => Kinds::ALL,
                _ => Kinds::ANY,
            };
            self.escaped_closures
                .extend(data.shape.filter(|_| site.kind == Kinds::FUNCTION));
            for &cell in &data.cells {
                let cell = &mut self.cells[cell];
                cell.escaped = true;
                pending.extend(&cell.contents.sites);
                if cell.contents.join(&Type::any_of(written)).0 {
                    self.stale.extend(cell.readers.drain());
                }
            }
        }
    }
}

//! The abstract heap: one growing type for each global, each field, and the contents of each
//! allocation site.
//!
//! An object *escapes* when it goes where inference cannot follow: to a built-in that does not say
//! what it does, or into a type with too many sites. Anything may then be put into it, and all that
//! is in it escapes too. Since memory is tagged either way, that costs speed and nothing else.

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::Kinds;
use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::InstanceId;
use super::types::{AllocSite, AllocSiteId, Type};
use crate::ir::{Block, Layout, Name, ShapeId};
use crate::tree::entities;

/// The cell of a list's or a map's site that holds its items or values.
pub(super) const ITEMS: usize = 0;
/// The cell of a map's site that holds its keys.
pub(super) const KEYS: usize = 1;
/// The one that holds the values that were stored under computed keys, and so may be under any.
pub(super) const COMPUTED: usize = 2;
/// Two flags, which are empty until a name outside the site's layout is stored under, and until a
/// key is removed.
pub(super) const EXTENDED: usize = 3;
pub(super) const SHRUNK: usize = 4;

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
    /// Another cell that gets whatever is written to this one.
    mirror: Option<CellId>,
}

pub(super) struct AllocSiteData {
    pub shape: Option<ShapeId>,
    /// The names that its maps are made with.
    pub layout: Layout,
    /// For each constant name, the cell of what was stored under it.
    pub named: FxHashMap<Name, CellId>,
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
        let count = if kind == Kinds::MAP {
            SHRUNK + 1
        } else {
            cells
        };
        let cells: Vec<_> = (0..count).map(|_| self.new_cell()).collect();
        if kind == Kinds::MAP {
            self.cells[cells[ITEMS]].mirror = Some(cells[COMPUTED]);
        }
        AllocSite {
            id: self.sites.push(AllocSiteData {
                shape,
                layout: Layout::default(),
                named: FxHashMap::default(),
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

    /// The cell of what a map's site holds under a constant name.
    pub fn named(&mut self, site: AllocSite, name: &Name) -> CellId {
        let named = &mut self.sites[site.id].named;
        *(named.entry(name.clone())).or_insert_with(|| self.cells.push(Cell::default()))
    }

    /// Stores under a constant name. The cell of all values sees it too, which is the one that
    /// computed keys read, and through which it escapes.
    pub fn write_named(&mut self, site: AllocSite, name: &Name, value: &Type) {
        for cell in [self.named(site, name), self.cell(site, ITEMS)] {
            self.add(cell, value);
        }
    }

    pub fn write(&mut self, cell: CellId, value: &Type) {
        self.add(cell, value);
        if let Some(mirror) = self.cells[cell].mirror {
            self.add(mirror, value);
        }
    }

    fn add(&mut self, cell: CellId, value: &Type) {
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

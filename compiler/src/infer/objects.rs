//! Objects: the types of a map's values key by key, and the positions of its keys.
//!
//! A map's site knows the *layout* that its literal gives it, and has a cell for each constant
//! name. A store under a computed key may hit any name, so it goes to a cell that every name reads
//! as well. Entries lie in the order of their insertion, so the layout's names keep their positions
//! until a key is removed. An escape counts as all of that.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::KeyOrder;
use smallvec::SmallVec;

use super::analysis::Analysis;
use super::heap::{COMPUTED, EXTENDED, KEYS, Reader, SHRUNK};
use super::transfer::Targets;
use super::types::{AllocSite, Type};
use crate::ir::{Layout, Name, Value};

/// A name with more positions than this is searched for.
const MAX_POSITIONS: usize = 3;
/// A merge of more combinations of layouts, or with more keys, gives a map without a layout.
const MAX_MERGED_LAYOUTS: usize = 8;
const MAX_MERGED_KEYS: usize = 64;
/// Among the sites of one instruction, the lower numbers are those that a built-in's row makes.
const FIRST_MERGED_SITE: u8 = 128;

/// What is known of one name in all the maps that an access may meet.
pub(super) struct Property {
    /// The kinds of the value under it.
    pub kinds: Kinds,
    /// The only positions that it can have; `None` if it must be searched for.
    pub positions: Option<SmallVec<[u32; MAX_POSITIONS]>>,
    pub may_be_missing: bool,
}

impl Property {
    pub const UNKNOWN: Self = Self {
        kinds: Kinds::ANY,
        positions: None,
        may_be_missing: true,
    };
}

/// The entries of a merge of two maps whose layouts are certain.
pub(super) struct Merge {
    pub layout: Layout,
    /// For each name: which operand it is from, its position there, and the kinds of its value.
    pub sources: Vec<(usize, u32, Kinds)>,
}

/// Sites by their layout.
type Groups = Vec<(Layout, Vec<AllocSite>)>;

fn position(layout: &[Name], name: &Name) -> Option<u32> {
    let found = layout.iter().position(|known| known == name);
    found.map(|position| position as u32)
}

fn merged_layout(first: &[Name], second: &[Name], order: KeyOrder) -> Layout {
    let new = second.iter().filter(|name| !first.contains(name));
    let mut names: Vec<_> = first.iter().chain(new).cloned().collect();
    if order == KeyOrder::Sorted {
        names.sort_unstable();
    }
    names.into()
}

impl Analysis<'_> {
    fn layout(&self, site: AllocSite) -> &Layout {
        &self.heap.sites[site.id].layout
    }

    fn is_empty(&self, site: AllocSite, index: usize) -> bool {
        self.heap.peek(self.heap.cell(site, index)).is_never()
    }

    /// The same, and `at` is analysed again when that ends.
    fn stays_empty(&mut self, at: Reader, site: AllocSite, index: usize) -> bool {
        self.heap.read(self.heap.cell(site, index), at).is_never()
    }

    fn add_kinds(&mut self, site: AllocSite, index: usize, kinds: Kinds) {
        (self.heap).write(self.heap.cell(site, index), &Type::any_of(kinds));
    }

    fn object_site(&mut self, at: Reader, key: (Value, u8), layout: &Layout) -> AllocSite {
        let site = self.site(at, key, Kinds::MAP, None, 0);
        self.heap.sites[site.id].layout = layout.clone();
        if !layout.is_empty() {
            self.add_kinds(site, KEYS, Kinds::STR);
        }
        site
    }

    pub(super) fn new_object(
        &mut self,
        at: Reader,
        result: Value,
        layout: &Layout,
        values: &[Type],
    ) -> Type {
        let site = self.object_site(at, (result, 0), layout);
        for (name, value) in layout.iter().zip(values) {
            self.heap.write_named(site, name, value);
        }
        Type::of_sites([site])
    }

    /// What these sites may hold under `name`.
    fn read_named(&mut self, at: Reader, sites: &[AllocSite], name: &Name, unknown: Kinds) -> Type {
        let cells =
            |&site: &AllocSite| [self.heap.named(site, name), self.heap.cell(site, COMPUTED)];
        let cells = sites.iter().flat_map(cells).collect();
        self.read(at, &Targets { cells, unknown })
    }

    pub(super) fn lookup(&mut self, at: Reader, map: &Type, name: &Name, missing: &Type) -> Type {
        let map = map.narrow(Kinds::MAP);
        let mut found = self.read_named(at, &map.sites, name, unknown_values(&map));
        let mut has_it = |&site: &AllocSite| {
            self.layout(site).contains(name) && self.stays_empty(at, site, SHRUNK)
        };
        if !map.unknown.is_never() || !map.sites.iter().all(&mut has_it) {
            self.heap.join(&mut found, missing);
        }
        found
    }

    pub(super) fn update(&mut self, map: &Type, name: &Name, value: &Type) -> Type {
        let map = map.narrow(Kinds::MAP);
        for &site in &map.sites {
            self.heap.write_named(site, name, value);
            if !self.layout(site).contains(name) {
                self.add_kinds(site, KEYS, Kinds::STR);
                self.add_kinds(site, EXTENDED, Kinds::TRUE);
            }
        }
        if !map.unknown.is_never() {
            self.heap.escape(value);
        }
        Type::any_of(Kinds::NIL)
    }

    /// Notes that the maps among `value` may lose a key.
    pub(super) fn shrink(&mut self, value: &Type) {
        for site in value.narrow(Kinds::MAP).sites {
            self.add_kinds(site, SHRUNK, Kinds::TRUE);
        }
    }

    /// The sites of `map`, if each of its maps has just the names of its layout.
    fn exact_layouts(&self, map: &Type) -> Option<Groups> {
        let mut groups = Groups::new();
        for site in map.narrow(Kinds::MAP).sites {
            if ![COMPUTED, EXTENDED, SHRUNK]
                .iter()
                .all(|&it| self.is_empty(site, it))
            {
                return None;
            }
            match groups
                .iter_mut()
                .find(|(layout, _)| layout == self.layout(site))
            {
                Some((_, sites)) => sites.push(site),
                None => groups.push((self.layout(site).clone(), vec![site])),
            }
        }
        (!map.unknown.meets(Kinds::MAP)).then_some(groups)
    }

    /// The result of merging two maps, with a site for each layout, if those are known.
    pub(super) fn merge(
        &mut self,
        at: Reader,
        result: Value,
        order: KeyOrder,
        maps: [&Type; 2],
    ) -> Option<Type> {
        for &site in maps.iter().flat_map(|map| &map.sites) {
            for index in [COMPUTED, EXTENDED, SHRUNK] {
                self.stays_empty(at, site, index).then_some(())?;
            }
        }
        let (firsts, seconds) = (self.exact_layouts(maps[0])?, self.exact_layouts(maps[1])?);
        if firsts.len() * seconds.len() > MAX_MERGED_LAYOUTS {
            return None;
        }
        let mut merged = Type::default();
        for (first, second) in firsts
            .iter()
            .flat_map(|a| seconds.iter().map(move |b| (a, b)))
        {
            let layout = merged_layout(&first.0, &second.0, order);
            if layout.len() > MAX_MERGED_KEYS {
                return None;
            }
            let made = &self.instances.all[at.0].sites;
            let is_free = |number: &u8| {
                let known = made.get(&(result, *number));
                known.is_none_or(|&site| *self.layout(site) == layout)
            };
            let number = (FIRST_MERGED_SITE..=u8::MAX).find(is_free)?;
            let site = self.object_site(at, (result, number), &layout);
            for name in layout.iter() {
                let (_, sites) = if second.0.contains(name) {
                    second
                } else {
                    first
                };
                let value = self.read_named(at, sites, name, Kinds::NEVER);
                self.heap.write_named(site, name, &value);
            }
            self.heap.join(&mut merged, &Type::of_sites([site]));
        }
        Some(merged)
    }

    /// Once the analysis has ended: what the maps among `map` have under `name`.
    pub(super) fn property(&self, map: &Type, name: &Name) -> Property {
        let map = map.narrow(Kinds::MAP);
        let mut property = Property {
            kinds: unknown_values(&map),
            positions: None,
            may_be_missing: !map.unknown.is_never(),
        };
        let (mut positions, mut is_anywhere) = (SmallVec::new(), !map.unknown.is_never());
        for &site in &map.sites {
            let named = self.heap.sites[site.id].named.get(name).copied();
            let cells = named.into_iter().chain([self.heap.cell(site, COMPUTED)]);
            let held = cells.map(|cell| self.heap.peek(cell).kinds);
            let held = held.fold(Kinds::NEVER, Kinds::or);
            property.kinds |= held;
            match position(self.layout(site), name).filter(|_| self.is_empty(site, SHRUNK)) {
                Some(position) if positions.contains(&position) => {}
                Some(position) => positions.push(position),
                None => {
                    property.may_be_missing = true;
                    is_anywhere |= !held.is_never();
                }
            }
        }
        property.positions =
            (!is_anywhere && positions.len() <= MAX_POSITIONS).then_some(positions);
        property
    }

    /// Once the analysis has ended: how to merge these maps, if each has one layout.
    pub(super) fn certain_merge(&self, order: KeyOrder, maps: [&Type; 2]) -> Option<Merge> {
        let groups = [self.exact_layouts(maps[0])?, self.exact_layouts(maps[1])?];
        let ([(first, _)], [(second, _)]) = (&groups[0][..], &groups[1][..]) else {
            return None;
        };
        let layout = merged_layout(first, second, order);
        let source = |name| {
            let operand = usize::from(second.contains(name));
            let position = position([first, second][operand], name)?;
            Some((operand, position, self.property(maps[operand], name).kinds))
        };
        let sources = layout.iter().map(source).collect::<Option<_>>()?;
        Some(Merge { layout, sources })
    }
}

/// What may be in the maps of this type that inference has lost track of.
fn unknown_values(map: &Type) -> Kinds {
    match map.unknown.is_never() {
        true => Kinds::NEVER,
        false => Kinds::ANY,
    }
}

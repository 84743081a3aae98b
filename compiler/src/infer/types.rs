//! The types that inference works with.

use cranelift_entity::entity_impl;
use exprc_runtime::Kinds;
use smallvec::SmallVec;

use crate::tree::entities;

/// A type with more allocation sites than this forgets them.
const MAX_ALLOC_SITES: usize = 64;

entities! {
    /// An allocation site: all the objects that one instruction of one instance makes, or all
    /// records of one shape.
    AllocSiteId "site";
}

/// An allocation site, with the kind of its objects.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct AllocSite {
    pub id: AllocSiteId,
    pub kind: Kinds,
}

/// A set of values.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Type {
    pub kinds: Kinds,
    /// Where its lists, maps, records and closures may have been made, in order.
    pub sites: SmallVec<[AllocSite; 2]>,
    /// The kinds of container that may also come from an allocation site that inference has lost
    /// track of.
    pub unknown: Kinds,
}

/// The derived one would copy the sites one at a time, and inference copies little else.
impl Clone for Type {
    fn clone(&self) -> Self {
        Self {
            sites: SmallVec::from_slice(&self.sites),
            ..*self
        }
    }
}

impl Type {
    /// Every value of these kinds.
    pub fn any_of(kinds: Kinds) -> Self {
        Self {
            kinds,
            sites: SmallVec::new(),
            unknown: kinds & Kinds::CONTAINER,
        }
    }

    pub fn of_sites(sites: impl IntoIterator<Item = AllocSite>) -> Self {
        let mut sites: SmallVec<[AllocSite; 2]> = sites.into_iter().collect();
        sites.sort_unstable();
        sites.dedup();
        let kinds = sites
            .iter()
            .fold(Kinds::NEVER, |kinds, site| kinds | site.kind);
        Self {
            kinds,
            sites,
            unknown: Kinds::NEVER,
        }
    }

    pub fn is_never(&self) -> bool {
        self.kinds.is_never()
    }

    /// The part that has these kinds.
    pub fn narrow(&self, kinds: Kinds) -> Self {
        Self {
            kinds: self.kinds & kinds,
            sites: self
                .sites
                .iter()
                .copied()
                .filter(|site| site.kind.meets(kinds))
                .collect(),
            unknown: self.unknown & kinds,
        }
    }

    /// Joins `other` into this type. Tells whether that added anything, and gives the sites that
    /// the type does not keep: those of a kind that is unknown here anyway, or all of them once
    /// there are too many.
    pub fn join(&mut self, other: &Self) -> (bool, Vec<AllocSite>) {
        let mut grew = !other.kinds.within(self.kinds) || !other.unknown.within(self.unknown);
        let mut forgotten = Vec::new();
        self.kinds |= other.kinds;
        self.unknown |= other.unknown;
        // Both lists are in order, so one walk along ours finds all of the other's.
        let mut index = 0;
        for site in &other.sites {
            let rest = &self.sites[index..];
            let passed = rest.iter().take_while(|own| own.id < site.id).count();
            index += passed;
            if rest.get(passed) == Some(site) {
                index += 1;
            } else if site.kind.within(self.unknown) {
                forgotten.push(*site);
            } else {
                self.sites.insert(index, *site);
                (index, grew) = (index + 1, true);
            }
        }
        if self.sites.len() > MAX_ALLOC_SITES {
            self.unknown |= self.kinds & Kinds::CONTAINER;
            forgotten.extend(self.sites.drain(..));
        }
        (grew, forgotten)
    }
}

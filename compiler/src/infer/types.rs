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
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Type {
    pub kinds: Kinds,
    /// Where its lists, maps, records and closures may have been made, in order.
    pub sites: SmallVec<[AllocSite; 2]>,
    /// The kinds of container that may also come from an allocation site that inference has lost
    /// track of.
    pub unknown: Kinds,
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
        let sites: SmallVec<[AllocSite; 2]> = sites.into_iter().collect();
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
        for site in &other.sites {
            match self.sites.binary_search(site) {
                Ok(_) => {}
                Err(_) if site.kind.within(self.unknown) => forgotten.push(*site),
                Err(index) => {
                    self.sites.insert(index, *site);
                    grew = true;
                }
            }
        }
        if self.sites.len() > MAX_ALLOC_SITES {
            self.unknown |= self.kinds & Kinds::CONTAINER;
            forgotten.extend(self.sites.drain(..));
        }
        (grew, forgotten)
    }
}

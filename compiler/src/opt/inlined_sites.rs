//! The sites of inlined code, which keep a call trace the same as it is without inlining.

use std::sync::Mutex;

use exprc_runtime::deeper;
use exprc_runtime::image::Site;
use rustc_hash::FxHashMap;

use crate::ir::Module;

/// A module's sites, and those that inlining adds. Threads share it.
pub(super) struct InlinedSites(Mutex<Table>);

struct Table {
    sites: Vec<Site>,
    /// By a site in a callee, and the site of the call.
    nested: FxHashMap<(u32, u32), u32>,
}

impl InlinedSites {
    pub fn new(module: &Module) -> Self {
        Self(Mutex::new(Table {
            sites: module.image.sites.clone(),
            nested: FxHashMap::default(),
        }))
    }

    /// The site that reads in a trace as `inner` followed by `outer`.
    pub fn nest(&self, inner: Option<u32>, outer: Option<u32>) -> Option<u32> {
        let (Some(inner), Some(outer)) = (inner, outer) else {
            return inner.or(outer);
        };
        Some(self.0.lock().expect("no panic").nest(inner, outer))
    }

    /// Adds to the module the new sites that its code has. They were numbered as threads came to
    /// them, and are now numbered in the order of the code, which is always the same.
    pub fn add_to(self, module: &mut Module) {
        let sites = self.0.into_inner().expect("no panic").sites;
        let kept = &mut module.image.sites;
        let mut numbers: Vec<_> = (0..kept.len() as u32).map(Some).collect();
        numbers.resize(sites.len(), None);
        let functions = module.functions.values_mut();
        let blocks = functions.flat_map(|function| function.blocks.values_mut());
        for inst in blocks.flat_map(|block| &mut block.insts) {
            inst.site = inst.site.map(|it| keep(it, &sites, &mut numbers, kept));
        }
    }
}

impl Table {
    fn nest(&mut self, inner: u32, outer: u32) -> u32 {
        if let Some(&known) = self.nested.get(&(inner, outer)) {
            return known;
        }
        let site = self.sites[inner as usize];
        let nest = |caller| deeper(|| self.nest(caller, outer));
        let caller = Some(site.caller.map_or(outer, nest));
        let number = self.sites.len() as u32;
        self.sites.push(Site { caller, ..site });
        self.nested.insert((inner, outer), number);
        number
    }
}

/// The number among the `kept` of one of `sites`, which is added with its callers if it is new.
fn keep(old: u32, sites: &[Site], numbers: &mut [Option<u32>], kept: &mut Vec<Site>) -> u32 {
    if let Some(known) = numbers[old as usize] {
        return known;
    }
    let site = sites[old as usize];
    let caller = (site.caller).map(|caller| deeper(|| keep(caller, sites, numbers, kept)));
    kept.push(Site { caller, ..site });
    *numbers[old as usize].insert(kept.len() as u32 - 1)
}

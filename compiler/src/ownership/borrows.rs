//! Borrow inference: which values can do without a reference of their own.
//!
//! What is loaded from memory is kept alive by that memory, so long as the location is not
//! overwritten and its holder lives. The second is arranged: a use of the borrower counts as a use
//! of the owned value at the start of the chain, its *anchor*. The first is checked, over the
//! borrower's life.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::effects::{Effects, Locations};
use crate::ir::{Block, Function, Op, Prim, Value};

/// What a borrowed value depends on.
#[derive(Clone, Default)]
pub(super) struct Borrow {
    pub anchors: SmallVec<[Value; 2]>,
    /// The locations that must keep their contents.
    locations: Locations,
}

/// The borrowers among the roots. The other roots own.
pub(super) fn find(
    function: &Function,
    cfg: &Cfg,
    roots: &SecondaryMap<Value, Option<Value>>,
    effects: &Effects,
) -> SecondaryMap<Value, Option<Borrow>> {
    let mut finder = Finder::new(function, cfg, roots, effects);
    let dominators = Dominators::new(cfg);
    for (&param, _) in function
        .params()
        .iter()
        .zip(&function.owns)
        .filter(|(_, owns)| !**owns)
    {
        finder.borrows[param] = Some(Borrow::default());
    }
    let mut defining_blocks = SecondaryMap::with_default(Block::ENTRY);
    for &block in &cfg.order {
        let data = &function.blocks[block];
        data.definitions()
            .for_each(|value| defining_blocks[value] = block);
        for (index, &param) in data.params.iter().enumerate() {
            if block == Block::ENTRY || roots[param].is_none() || cfg.is_loop_header(block) {
                continue;
            }
            let passed = |&from: &Block| roots[function.blocks[from].terminator.args()[index]];
            let merged = finder.merge(cfg.predecessors[block].iter().filter_map(passed));
            let is_visible = |&anchor: &Value| dominators.dominates(defining_blocks[anchor], block);
            if let Some(borrow) = merged.filter(|borrow| borrow.anchors.iter().all(is_visible)) {
                finder.consider(param, (block, 0), borrow);
            }
        }
        for (index, inst) in data.insts.iter().enumerate() {
            match inst.op {
                _ if roots[inst.result] != Some(inst.result) => {}
                // The runtime holds these for as long as the code runs.
                Op::Const(_) | Op::Prim(Prim::AsciiStr | Prim::TypeValue) => {
                    finder.borrows[inst.result] = Some(Borrow::default());
                }
                Op::Load(location) => {
                    let holder = inst.args.first().and_then(|&holder| roots[holder]);
                    let mut borrow = holder
                        .map(|holder| finder.through(holder))
                        .unwrap_or_default();
                    borrow.locations = borrow.locations | Locations::of(location);
                    finder.consider(inst.result, (block, index + 1), borrow);
                }
                _ => {}
            }
        }
    }
    finder.borrows
}

struct Finder<'a> {
    cfg: &'a Cfg,
    borrows: SecondaryMap<Value, Option<Borrow>>,
    /// For each block, the instructions that may release what a location held.
    releases: SecondaryMap<Block, Vec<(usize, Locations)>>,
    /// For each root, its last use in each block that has one; the terminator counts as an
    /// instruction.
    uses: SecondaryMap<Value, SmallVec<[(Block, usize); 2]>>,
    visited: SecondaryMap<Block, Option<Value>>,
}

impl<'a> Finder<'a> {
    fn new(
        function: &Function,
        cfg: &'a Cfg,
        roots: &SecondaryMap<Value, Option<Value>>,
        effects: &Effects,
    ) -> Self {
        let mut releases = SecondaryMap::<_, Vec<_>>::new();
        let mut uses = SecondaryMap::<Value, SmallVec<[(Block, usize); 2]>>::new();
        for (block, data) in function.blocks.iter() {
            for (index, inst) in data.insts.iter().enumerate() {
                let released = effects.of(inst).releases;
                releases[block].extend((released != Locations::NONE).then_some((index, released)));
            }
            let operands = data
                .insts
                .iter()
                .map(|inst| &inst.args[..])
                .chain([data.terminator.args()]);
            for (index, args) in operands.enumerate() {
                for root in args.iter().filter_map(|&arg| roots[arg]) {
                    match uses[root].last_mut() {
                        Some(last) if last.0 == block => last.1 = index,
                        _ => uses[root].push((block, index)),
                    }
                }
            }
        }
        Self {
            cfg,
            borrows: SecondaryMap::new(),
            releases,
            uses,
            visited: SecondaryMap::new(),
        }
    }

    /// What it takes for `holder` to stay alive.
    fn through(&self, holder: Value) -> Borrow {
        let anchored = || Borrow {
            anchors: [holder].into_iter().collect(),
            locations: Locations::NONE,
        };
        self.borrows[holder].clone().unwrap_or_else(anchored)
    }

    /// What it takes for all these to stay alive, if they all borrow.
    fn merge(&self, mut roots: impl Iterator<Item = Value>) -> Option<Borrow> {
        roots.try_fold(Borrow::default(), |mut merged, root| {
            let borrow = self.borrows[root].as_ref()?;
            merged.locations = merged.locations | borrow.locations;
            merged.anchors.extend(borrow.anchors.iter().copied());
            merged.anchors.sort_unstable();
            merged.anchors.dedup();
            Some(merged)
        })
    }

    /// Lets `value`, which lives from `start` on, borrow if its locations are safe all its life.
    fn consider(&mut self, value: Value, (defining_block, start): (Block, usize), borrow: Borrow) {
        let mut pending = self.uses[value].to_vec();
        while let Some((block, last)) = pending
            .pop()
            .filter(|_| borrow.locations != Locations::NONE)
        {
            let life = if block == defining_block { start } else { 0 }..=last;
            let mut releases = self.releases[block].iter();
            if releases
                .any(|(index, locations)| life.contains(index) && locations.meets(borrow.locations))
            {
                return;
            }
            if block != defining_block {
                for &from in &self.cfg.predecessors[block] {
                    if self.visited[from].replace(value) != Some(value) {
                        pending.push((from, usize::MAX));
                    }
                }
            }
        }
        self.borrows[value] = Some(borrow);
    }
}

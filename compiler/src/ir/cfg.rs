//! The control-flow graph: order, predecessors and dominators.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Block, Function, Terminator, table};

/// The shape of a function's reachable blocks, valid until a terminator changes.
pub(crate) struct Cfg {
    /// Reverse postorder: each block comes after its dominators, and its predecessors but for
    /// loops.
    pub order: Vec<Block>,
    /// In the same order.
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    position: SecondaryMap<Block, u32>,
}

/// The position of a block that is not reachable.
const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let mut position = SecondaryMap::with_default(UNREACHED);
        position.resize(function.blocks.len());
        let mut order = Vec::with_capacity(function.blocks.len());
        let mut stack = SmallVec::<[_; 64]>::new();
        stack.push((Block::ENTRY, 0));
        position[Block::ENTRY] = 0;
        while let Some((block, done)) = stack.pop() {
            // The true side is visited last, so that it comes first in the order.
            match function.blocks[block]
                .terminator
                .targets()
                .iter()
                .nth_back(done)
            {
                Some(&target) => {
                    stack.push((block, done + 1));
                    if std::mem::replace(&mut position[target], 0) == UNREACHED {
                        stack.push((target, 0));
                    }
                }
                None => order.push(block),
            }
        }
        order.reverse();
        let mut predecessors = table::<_, SmallVec<_>>(function.blocks.len());
        for (index, &block) in order.iter().enumerate() {
            position[block] = index as u32;
            for &target in function.blocks[block].terminator.targets() {
                predecessors[target].push(block);
            }
        }
        Self {
            order,
            predecessors,
            position,
        }
    }

    pub fn position(&self, block: Block) -> usize {
        self.position[block] as usize
    }

    /// Whether the edge goes back to the start of a loop.
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.position[from] >= self.position[to]
    }

    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors[block]
            .last()
            .is_some_and(|&last| self.is_back_edge(last, block))
    }

    /// The blocks that always end in an error.
    pub fn must_fail(&self, function: &Function) -> SecondaryMap<Block, bool> {
        let mut must_fail = table(function.blocks.len());
        for &block in self.order.iter().rev() {
            must_fail[block] = match &function.blocks[block].terminator {
                Terminator::Return(_) => false,
                terminator => terminator.targets().iter().all(|&target| must_fail[target]),
            };
        }
        must_fail
    }

    /// The blocks that rarely run: those that are reached only through a side that is cold or must
    /// fail.
    pub fn cold(&self, function: &Function) -> SecondaryMap<Block, bool> {
        let must_fail = self.must_fail(function);
        let mut cold = table(function.blocks.len());
        for &block in &self.order[1..] {
            let before = &self.predecessors[block];
            let unlikely = match function.blocks[before[0]].terminator {
                Terminator::Branch(..) => {
                    function.blocks[block].cold || must_fail[block] && !must_fail[before[0]]
                }
                _ => false,
            };
            let mut forward = before
                .iter()
                .filter(|&&from| !self.is_back_edge(from, block));
            cold[block] = unlikely || forward.all(|&from| cold[from]);
        }
        cold
    }
}

/// The dominator tree.
pub(crate) struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    /// Each block's number in a preorder walk of the tree, and the number after its last
    /// descendant.
    extent: SecondaryMap<Block, (u32, u32)>,
    pub children: SecondaryMap<Block, SmallVec<[Block; 2]>>,
}

impl Dominators {
    /// Control flow is always reducible, so one pass that ignores back edges is enough.
    pub fn new(cfg: &Cfg) -> Self {
        let mut parent = table::<Block, Option<Block>>(cfg.order.len());
        let mut passed = table::<Block, Option<Block>>(cfg.order.len());
        let mut children = table::<_, SmallVec<_>>(cfg.order.len());
        for &block in &cfg.order[1..] {
            let forward = cfg.predecessors[block]
                .iter()
                .filter(|&&p| !cfg.is_back_edge(p, block));
            let ancestor = forward.copied().reduce(|mut ancestor, mut other| {
                // A block that an earlier walk up the tree has visited is below the ancestor, so
                // the walk can stop there.
                while ancestor != other && passed[other] != Some(block) {
                    let later = match cfg.position(ancestor) > cfg.position(other) {
                        true => &mut ancestor,
                        false => &mut other,
                    };
                    passed[*later] = Some(block);
                    *later = parent[*later].unwrap_or(Block::ENTRY);
                }
                ancestor
            });
            parent[block] = ancestor;
            children[ancestor.unwrap_or(Block::ENTRY)].push(block);
        }
        let mut size = SecondaryMap::with_default(1);
        for &block in cfg.order[1..].iter().rev() {
            size[parent[block].unwrap_or(Block::ENTRY)] += size[block];
        }
        let mut extent = table::<Block, (u32, u32)>(cfg.order.len());
        extent[Block::ENTRY] = (0, size[Block::ENTRY]);
        for &block in &cfg.order {
            let mut next = extent[block].0 + 1;
            for &child in &children[block] {
                extent[child] = (next, next + size[child]);
                next += size[child];
            }
        }
        Self {
            parent,
            extent,
            children,
        }
    }

    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// Whether every path to `b` passes `a`. A block dominates itself.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        (self.extent[a].0..self.extent[a].1).contains(&self.extent[b].0)
    }

    /// The tree in preorder, with a second visit to each block after its descendants.
    pub fn walk(&self) -> impl Iterator<Item = Visit> {
        let mut stack = vec![Visit::Enter(Block::ENTRY)];
        std::iter::from_fn(move || {
            let visit = stack.pop()?;
            if let Visit::Enter(block) = visit {
                stack.push(Visit::Leave);
                stack.extend(
                    self.children[block]
                        .iter()
                        .rev()
                        .map(|&child| Visit::Enter(child)),
                );
            }
            Some(visit)
        })
    }
}

/// A step of [`Dominators::walk`].
#[derive(Clone, Copy)]
pub(crate) enum Visit {
    Enter(Block),
    Leave,
}

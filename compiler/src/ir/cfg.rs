//! The control-flow graph: order, predecessors and dominators.

use std::ops::Index;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Block, Function, Terminator, table};

/// The shape of a function's reachable blocks, valid until a terminator changes.
pub(crate) struct Cfg {
    /// Reverse postorder: each block comes after its dominators, and its predecessors but for
    /// loops.
    pub order: Vec<Block>,
    /// In the same order.
    pub predecessors: Predecessors,
    position: SecondaryMap<Block, u32>,
}

/// The blocks that go to each block. Nearly every pass builds this, so it is one array and not a
/// list for each block.
pub(crate) struct Predecessors {
    all: Vec<Block>,
    /// Each block's part of that.
    parts: Vec<(u32, u32)>,
}

impl Index<Block> for Predecessors {
    type Output = [Block];

    #[inline]
    fn index(&self, block: Block) -> &[Block] {
        let (start, end) = self.parts.get(block.index()).copied().unwrap_or_default();
        &self.all[start as usize..end as usize]
    }
}

/// The position of a block that is not reachable.
const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut position = SecondaryMap::with_default(UNREACHED);
        position.resize(count);
        let (mut order, mut parts) = (Vec::with_capacity(count), vec![(0, 0); count]);
        // Each block is on the stack with whether its successors are done.
        let mut stack = Vec::with_capacity(count + 1);
        stack.push((Block::ENTRY, false));
        while let Some((block, is_done)) = stack.pop() {
            if is_done {
                order.push(block);
            } else if std::mem::replace(&mut position[block], 0) == UNREACHED {
                stack.push((block, true));
                // The true side is visited last, so that it comes first in the order.
                for &target in function.blocks[block].terminator.targets() {
                    parts[target.index()].1 += 1;
                    stack.push((target, false));
                }
            }
        }
        order.reverse();
        // So far the end of each part has counted the block's edges.
        let mut edges = 0;
        for part in &mut parts {
            (*part, edges) = ((edges, edges), edges + part.1);
        }
        let mut all = vec![Block::ENTRY; edges as usize];
        for (index, &block) in (0..).zip(&order) {
            position[block] = index;
            for &target in function.blocks[block].terminator.targets() {
                let end = &mut parts[target.index()].1;
                all[*end as usize] = block;
                *end += 1;
            }
        }
        Self {
            order,
            predecessors: Predecessors { all, parts },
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
    preorder: Vec<Block>,
}

impl Dominators {
    /// Control flow is always reducible, so one pass that ignores back edges is enough.
    pub fn new(cfg: &Cfg) -> Self {
        let count = cfg.predecessors.parts.len();
        let mut parent = table::<Block, Option<Block>>(count);
        let mut passed = table::<Block, Option<Block>>(count);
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
        }
        let mut descendants = table::<Block, u32>(count);
        for &block in cfg.order[1..].iter().rev() {
            descendants[parent[block].unwrap_or(Block::ENTRY)] += 1 + descendants[block];
        }
        // An extent starts with its own block alone, and grows as each child is placed in it.
        let mut extent = table::<Block, (u32, u32)>(count);
        extent[Block::ENTRY] = (0, 1);
        let mut preorder = vec![Block::ENTRY; cfg.order.len()];
        for &block in &cfg.order[1..] {
            let end = &mut extent[parent[block].unwrap_or(Block::ENTRY)].1;
            let number = std::mem::replace(end, *end + 1 + descendants[block]);
            extent[block] = (number, number + 1);
            preorder[number as usize] = block;
        }
        Self {
            parent,
            extent,
            preorder,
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
        let mut blocks = self.preorder.iter().copied().peekable();
        let mut entered = Vec::new();
        std::iter::from_fn(move || {
            let next = blocks.next_if(|&next| self.parent[next] == entered.last().copied());
            entered.extend(next);
            next.map(Visit::Enter)
                .or_else(|| entered.pop().map(|_| Visit::Leave))
        })
    }
}

/// A step of [`Dominators::walk`].
#[derive(Clone, Copy)]
pub(crate) enum Visit {
    Enter(Block),
    Leave,
}

//! The natural loops of a function.

use cranelift_entity::SecondaryMap;

use super::Block;
use super::cfg::Cfg;

/// The loops of a function, each known by its header.
pub(crate) struct Loops {
    /// The headers, inner loops first.
    pub headers: Vec<Block>,
    /// The innermost loop around each block; a header is in its own loop.
    innermost: SecondaryMap<Block, Option<Block>>,
    /// For a header, the loop around its loop.
    outer: SecondaryMap<Block, Option<Block>>,
    /// For a header, the blocks that are in its loop and in no inner one, in reverse postorder.
    own_blocks: SecondaryMap<Block, Vec<Block>>,
    /// For a header, the headers of the loops directly inside.
    inner: SecondaryMap<Block, Vec<Block>>,
    height: SecondaryMap<Block, usize>,
}

impl Loops {
    pub fn new(cfg: &Cfg) -> Self {
        let mut loops = Self {
            headers: cfg
                .order
                .iter()
                .rev()
                .copied()
                .filter(|&b| cfg.is_loop_header(b))
                .collect(),
            innermost: SecondaryMap::new(),
            outer: SecondaryMap::new(),
            own_blocks: SecondaryMap::new(),
            inner: SecondaryMap::new(),
            height: SecondaryMap::new(),
        };
        for index in 0..loops.headers.len() {
            loops.collect(cfg, loops.headers[index]);
        }
        for &block in &cfg.order {
            if let Some(header) = loops.innermost[block] {
                loops.own_blocks[header].push(block);
            }
        }
        loops
    }

    /// Walks back from the back edges to the header, stepping over the loops already found.
    fn collect(&mut self, cfg: &Cfg, header: Block) {
        self.innermost[header] = Some(header);
        let before = cfg.predecessors[header].iter().copied();
        let mut pending: Vec<_> = before
            .filter(|&from| cfg.is_back_edge(from, header))
            .collect();
        while let Some(mut block) = pending.pop() {
            match self.around(block).last() {
                None => self.innermost[block] = Some(header),
                Some(outermost) if outermost == header => continue,
                Some(outermost) => {
                    self.outer[outermost] = Some(header);
                    self.inner[header].push(outermost);
                    self.height[header] = self.height[header].max(self.height[outermost] + 1);
                    block = outermost;
                }
            }
            pending.extend(
                cfg.predecessors[block]
                    .iter()
                    .filter(|&&p| !cfg.is_back_edge(p, block)),
            );
        }
    }

    /// The loops around a block, from the inside out.
    pub fn around(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(self.innermost[block], |&header| self.outer[header])
    }

    pub fn is_in_loop(&self, block: Block) -> bool {
        self.innermost[block].is_some()
    }

    pub fn is_innermost(&self, header: Block) -> bool {
        self.inner[header].is_empty()
    }

    /// How many levels of loops lie inside this one.
    pub fn height(&self, header: Block) -> usize {
        self.height[header]
    }

    /// All blocks of a loop, in reverse postorder.
    pub fn blocks(&self, cfg: &Cfg, header: Block) -> Vec<Block> {
        let (mut blocks, mut pending) = (Vec::new(), vec![header]);
        while let Some(header) = pending.pop() {
            blocks.extend(&self.own_blocks[header]);
            pending.extend(&self.inner[header]);
        }
        blocks.sort_unstable_by_key(|&block| cfg.position(block));
        blocks
    }
}

//! What flows along the edges of the control-flow graph.

use super::cfg::Cfg;
use super::{Block, Function, Value};

impl Cfg {
    /// Each jump to `block`, and what it passes to one of the block's parameters.
    pub fn passed_to(
        &self,
        function: &Function,
        block: Block,
        param: Value,
    ) -> impl Iterator<Item = (Block, Value)> {
        let mut params = function.blocks[block].params.iter();
        let index = params.position(|&other| other == param);
        let jumps = self.predecessors[block].iter();
        jumps.filter_map(move |&from| Some((from, function.blocks[from].terminator.args()[index?])))
    }
}

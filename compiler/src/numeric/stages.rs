//! Loop fission. A call in a vector loop would spill every register, and take one row at a time.
//! So a block of rows passes through *stages*: a vector loop that fills buffers, and then one tight
//! loop for each call whose operands are now ready. The last stage gives the result.

use cranelift_entity::SecondaryMap;

use super::lanes::{Action, LaneValue, Lanes};

pub(crate) struct Stages {
    pub all: Vec<Stage>,
    /// The buffer of each value that is used outside the loop that computes it.
    pub buffers: SecondaryMap<LaneValue, Option<usize>>,
    pub buffer_count: usize,
}

#[derive(Default, Clone)]
pub(crate) struct Stage {
    /// What its vector loop computes, in order.
    pub insts: Vec<LaneValue>,
    pub calls: Vec<LaneValue>,
}

impl Stages {
    pub fn of(lanes: &Lanes) -> Self {
        let needed = lanes.needed();
        let is_call = |id: LaneValue| matches!(lanes.insts[id].action, Action::Call(_));
        // The first stage whose vector loop can have each value.
        let mut ready = SecondaryMap::<LaneValue, usize>::new();
        for &id in &needed {
            let operands = lanes.insts[id].args.iter().map(|&arg| ready[arg]);
            ready[id] = operands.max().unwrap_or(0) + usize::from(is_call(id));
        }
        // Calls go as early as they can, and all else as late, which needs the fewest buffers.
        let last = ready[lanes.result];
        let mut stage = SecondaryMap::with_default(last);
        for &id in needed.iter().rev() {
            if is_call(id) {
                stage[id] = ready[id] - 1;
            }
            for &arg in &lanes.insts[id].args {
                stage[arg] = stage[arg].min(stage[id]);
            }
        }
        let mut stages = Self {
            all: vec![Stage::default(); last + 1],
            buffers: SecondaryMap::new(),
            buffer_count: 0,
        };
        for &id in &needed {
            let inst = &lanes.insts[id];
            match inst.action {
                Action::Call(_) => {
                    stages.all[stage[id]].calls.push(id);
                    stages.add_buffer(id);
                }
                Action::Input(_) => {}
                _ => stages.all[stage[id]].insts.push(id),
            }
            for &arg in &inst.args {
                let is_stored = match lanes.insts[arg].action {
                    Action::Input(_) => false,
                    Action::Bits(_) => is_call(id) && !lanes.is_always(arg),
                    _ => is_call(id) || stage[arg] < stage[id],
                };
                if is_stored {
                    stages.add_buffer(arg);
                }
            }
        }
        stages
    }

    fn add_buffer(&mut self, id: LaneValue) {
        if self.buffers[id].is_none() {
            self.buffers[id] = Some(self.buffer_count);
            self.buffer_count += 1;
        }
    }
}

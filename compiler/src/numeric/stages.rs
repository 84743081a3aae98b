//! Loop fission. A call in a vector loop would spill every register, and take one row at a time.
//! So a block of rows passes through *stages*: a vector loop that fills buffers, and then one tight
//! loop for each call whose operands are now ready. The last stage gives the result.

use cranelift_entity::SecondaryMap;

use super::lanes::{Action, Lanes, StepId};

pub(crate) struct Stages {
    pub all: Vec<Stage>,
    /// The buffer of each step that is used outside the loop that computes it.
    pub buffers: SecondaryMap<StepId, Option<usize>>,
    pub buffer_count: usize,
}

#[derive(Default, Clone)]
pub(crate) struct Stage {
    /// What its vector loop computes, in order.
    pub steps: Vec<StepId>,
    pub calls: Vec<StepId>,
}

impl Stages {
    pub fn of(lanes: &Lanes) -> Self {
        let needed = lanes.needed();
        let is_call = |id: StepId| matches!(lanes.steps[id].action, Action::Call(_));
        // The first stage whose vector loop can have each step.
        let mut ready = SecondaryMap::<StepId, usize>::new();
        for &id in &needed {
            let operands = lanes.steps[id].args.iter().map(|&arg| ready[arg]);
            ready[id] = operands.max().unwrap_or(0) + usize::from(is_call(id));
        }
        // Calls go as early as they can, and all else as late, which needs the fewest buffers.
        let last = ready[lanes.result];
        let mut stage = SecondaryMap::with_default(last);
        for &id in needed.iter().rev() {
            if is_call(id) {
                stage[id] = ready[id] - 1;
            }
            for &arg in &lanes.steps[id].args {
                stage[arg] = stage[arg].min(stage[id]);
            }
        }
        let mut stages = Self {
            all: vec![Stage::default(); last + 1],
            buffers: SecondaryMap::new(),
            buffer_count: 0,
        };
        for &id in &needed {
            let step = &lanes.steps[id];
            match step.action {
                Action::Call(_) => {
                    stages.all[stage[id]].calls.push(id);
                    stages.add_buffer(id);
                }
                Action::Input(_) => {}
                _ => stages.all[stage[id]].steps.push(id),
            }
            for &arg in &step.args {
                let is_stored = match lanes.steps[arg].action {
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

    fn add_buffer(&mut self, id: StepId) {
        if self.buffers[id].is_none() {
            self.buffers[id] = Some(self.buffer_count);
            self.buffer_count += 1;
        }
    }
}

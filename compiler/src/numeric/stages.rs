//! Loop fission. A call in a vector loop would spill every register, and take one row at a time.
//! So a block of rows passes through *stages*: a vector loop that fills buffers, and then one tight
//! loop for each call whose operands are now ready. The last stage gives the results.
//!
//! A buffer is a further column, whose address follows the others in the table.

use cranelift_entity::SecondaryMap;
use exprc_runtime::elementary::Real;
use rustc_hash::FxHashMap;

use crate::ir::Libm;
use crate::ir::lanes::{LaneBuilder, LaneOp, LaneValue, Lanes};

pub(crate) struct Stages {
    pub all: Vec<Stage>,
    pub buffers: usize,
}

pub(crate) struct Stage {
    /// Its vector loop, which has no call, and may have nothing to do.
    pub lanes: Lanes,
    pub calls: Vec<Call>,
}

/// A call for each row. Columns are given by their positions in the table.
pub(crate) struct Call {
    pub function: Libm,
    /// The column that is all ones in the rows that need it, and else zero, unless all rows do.
    pub mask: Option<usize>,
    pub operands: Vec<Operand>,
    pub result: usize,
}

pub(crate) enum Operand {
    Column(usize),
    Constant(u64),
}

struct Splitter<'a> {
    lanes: &'a Lanes,
    stage: SecondaryMap<LaneValue, usize>,
    /// The column of each value that is used outside the loop that computes it.
    buffers: FxHashMap<LaneValue, usize>,
}

impl Stages {
    /// `columns` is the length of the table of `lanes`, which has no uniform value.
    pub fn of(lanes: &Lanes, columns: usize) -> Self {
        let is_call = |id: LaneValue| matches!(lanes.insts[id].op, LaneOp::Call(_));
        // The first stage whose vector loop can have each value.
        let mut ready = SecondaryMap::<LaneValue, usize>::new();
        for (id, inst) in lanes.insts.iter() {
            let operands = inst.args.iter().map(|&arg| ready[arg]);
            ready[id] = operands.max().unwrap_or(0) + usize::from(is_call(id));
        }
        // Calls go as early as they can, and all else as late, which needs the fewest buffers.
        let last = lanes.roots().map(|root| ready[root]).max().unwrap_or(0);
        let mut stage = SecondaryMap::with_default(last);
        for (id, inst) in lanes.insts.iter().rev() {
            if is_call(id) {
                stage[id] = ready[id] - 1;
            }
            for &arg in &inst.args {
                stage[arg] = stage[arg].min(stage[id]);
            }
        }
        let mut buffers = FxHashMap::default();
        let mut add_buffer = |id: LaneValue| {
            let next = columns + buffers.len();
            buffers.entry(id).or_insert(next);
        };
        for (id, inst) in lanes.insts.iter() {
            let crosses = |&arg: &LaneValue| is_call(id) || stage[arg] < stage[id];
            let computed = inst
                .args
                .iter()
                .filter(|&&it| !lanes.insts[it].op.is_leaf());
            computed.copied().filter(crosses).for_each(&mut add_buffer);
        }
        for id in lanes.insts.keys().filter(|&id| is_call(id)) {
            add_buffer(id);
        }
        let early = |&root: &LaneValue| stage[root] < last && !lanes.insts[root].op.is_leaf();
        lanes.roots().filter(early).for_each(add_buffer);
        let splitter = Splitter {
            lanes,
            stage,
            buffers,
        };
        Self {
            all: (0..=last)
                .map(|it| splitter.stage(it, it == last))
                .collect(),
            buffers: splitter.buffers.len(),
        }
    }
}

impl Splitter<'_> {
    fn stage(&self, number: usize, is_last: bool) -> Stage {
        let (builder, lanes) = (LaneBuilder::default(), self.lanes);
        let constant = |bits| builder.term(builder.push(LaneOp::Bits(bits), &[]));
        let mut values = FxHashMap::default();
        let value = |values: &FxHashMap<_, _>, id: LaneValue| match lanes.insts[id].op {
            op if op.is_leaf() => builder.push(op, &[]),
            _ if values.contains_key(&id) => values[&id],
            op => {
                let stored = builder.term(builder.push(LaneOp::Column(self.buffers[&id]), &[]));
                if op.gives_mask() {
                    (!stored.eq(constant(0))).id
                } else {
                    stored.id
                }
            }
        };
        let (mut outputs, mut calls) = (Vec::new(), Vec::new());
        for (id, inst) in lanes
            .insts
            .iter()
            .filter(|&(id, _)| self.stage[id] == number)
        {
            if let LaneOp::Call(function) = inst.op {
                calls.extend(self.call(function, id));
                continue;
            }
            let args = Vec::from_iter(inst.args.iter().map(|&arg| value(&values, arg)));
            let mut result = builder.push(inst.op, &args);
            values.insert(id, result);
            if inst.op.gives_mask() {
                result = builder.select(result, constant(u64::MAX).id, constant(0).id);
            }
            outputs.extend(self.buffers.get(&id).map(|&column| (column, result)));
        }
        if is_last {
            outputs.extend(
                lanes
                    .outputs
                    .iter()
                    .map(|&(at, id)| (at, value(&values, id))),
            );
            lanes
                .recheck
                .into_iter()
                .for_each(|it| builder.recheck(value(&values, it)));
        }
        Stage {
            lanes: builder.finish(outputs),
            calls,
        }
    }

    /// There is none if no row needs it.
    fn call(&self, function: Libm, id: LaneValue) -> Option<Call> {
        let (args, op) = (&self.lanes.insts[id].args, |id| self.lanes.insts[id].op);
        let operand = |&arg: &LaneValue| match op(arg) {
            LaneOp::Column(column) => Operand::Column(column),
            LaneOp::Bits(bits) => Operand::Constant(bits),
            _ => Operand::Column(self.buffers[&arg]),
        };
        (op(args[0]) != LaneOp::Truth(false)).then(|| Call {
            function,
            mask: self.buffers.get(&args[0]).copied(),
            operands: args[1..].iter().map(operand).collect(),
            result: self.buffers[&id],
        })
    }
}

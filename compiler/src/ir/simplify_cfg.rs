//! CFG simplification and dead-code elimination, which run after every pass that changes a
//! function.
//!
//! Passes can therefore leave dead values and chains of jumps behind, and can rely on blocks and
//! values being numbered in reverse postorder.
//!
//! ```text
//! b0: unused = fmul x, x   =>   b0: return x
//!     jump b1(x)
//! b1(y): return y
//! ```

use cranelift_entity::{EntityRef, PrimaryMap};

use super::cfg::Cfg;
use super::replacements::Replacements;
use super::{Block, Function, Terminator, Value, table};

/// A round frees one level of a nest of needless branches. All of a deep one would take quadratic
/// time, so the rest stays.
const MAX_ROUNDS: usize = 16;

/// Removes what is dead, joins blocks that always follow one another, and numbers what is left in
/// order.
pub(crate) fn run(function: &mut Function) {
    for round in 1.. {
        let cfg = Cfg::new(function);
        remove_trivial_params(function, &cfg);
        remove_dead_values(function, &cfg);
        let order = join_blocks(function, &cfg);
        if round == MAX_ROUNDS || !remove_needless_branches(function, &order) {
            return renumber(function, &order);
        }
    }
}

/// Empties the blocks that cannot be reached.
pub(crate) fn remove_unreachable(function: &mut Function) {
    let mut reached = table::<Block, bool>(function.blocks.len());
    let mut pending = vec![Block::ENTRY];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut reached[block], true) {
            pending.extend(function.blocks[block].terminator.targets());
        }
    }
    for (_, data) in function
        .blocks
        .iter_mut()
        .filter(|(block, _)| !reached[*block])
    {
        *data = Default::default();
    }
}

/// Replaces each parameter that only ever gets one value. It is then dead.
fn remove_trivial_params(function: &mut Function, cfg: &Cfg) {
    let mut replacements = Replacements::default();
    let (mut changed, mut any) = (true, false);
    while std::mem::take(&mut changed) {
        for &block in &cfg.order[1..] {
            for (index, &param) in function.blocks[block].params.iter().enumerate() {
                let passed = |&from: &Block| function.blocks[from].terminator.args()[index];
                let incoming = cfg.predecessors[block].iter().map(passed);
                let mut others = incoming
                    .map(|v| replacements.resolve(v))
                    .filter(|&v| v != param);
                let only = others
                    .next()
                    .filter(|&first| others.all(|other| other == first));
                drop(others);
                if let Some(only) = only.filter(|_| !replacements.contains(param)) {
                    replacements.insert(param, only);
                    (changed, any) = (true, true);
                }
            }
        }
    }
    if any {
        replacements.apply(function);
    }
}

/// The values that have been found to be needed.
struct Liveness {
    is_live: Vec<bool>,
    /// Those whose operands are still to be marked.
    pending: Vec<Value>,
}

impl Liveness {
    fn mark(&mut self, value: Value) {
        if !std::mem::replace(&mut self.is_live[value.index()], true) {
            self.pending.push(value);
        }
    }

    fn mark_all(&mut self, values: &[Value]) {
        values.iter().for_each(|&value| self.mark(value));
    }
}

fn remove_dead_values(function: &mut Function, cfg: &Cfg) {
    #[derive(Clone, Copy, Default)]
    enum Source {
        #[default]
        Outside,
        Inst(Block, u32),
        Param(Block, u32),
    }
    let mut sources = table::<Value, Source>(function.values.len());
    let mut live = Liveness {
        is_live: vec![false; function.values.len()],
        pending: Vec::with_capacity(function.values.len()),
    };
    live.mark_all(function.params());
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for (index, &param) in data.params.iter().enumerate() {
            sources[param] = Source::Param(block, index as u32);
        }
        for (index, inst) in data.insts.iter().enumerate() {
            sources[inst.result] = Source::Inst(block, index as u32);
            if !inst.op.is_removable() {
                live.mark(inst.result);
            }
        }
        if !matches!(data.terminator, Terminator::Jump(..)) {
            live.mark_all(data.terminator.args());
        }
    }
    while let Some(value) = live.pending.pop() {
        match sources[value] {
            Source::Inst(block, at) => {
                live.mark_all(&function.blocks[block].insts[at as usize].args)
            }
            Source::Param(block, at) => {
                for &from in &cfg.predecessors[block] {
                    live.mark(function.blocks[from].terminator.args()[at as usize]);
                }
            }
            Source::Outside => {}
        }
    }
    let is_live = |value: Value| live.is_live[value.index()];
    for &block in &cfg.order {
        function.blocks[block]
            .insts
            .retain(|inst| is_live(inst.result));
        if function.blocks[block]
            .params
            .iter()
            .all(|&param| is_live(param))
        {
            continue;
        }
        let params = std::mem::take(&mut function.blocks[block].params);
        for &from in &cfg.predecessors[block] {
            if let Terminator::Jump(_, args) = &mut function.blocks[from].terminator {
                let mut params = params.iter();
                args.retain(|_| params.next().is_some_and(|&param| is_live(param)));
            }
        }
        function.blocks[block].params =
            params.into_iter().filter(|&param| is_live(param)).collect();
    }
}

/// Joins the blocks that always follow one another, and gives those that are left, in order.
fn join_blocks(function: &mut Function, cfg: &Cfg) -> Vec<Block> {
    let (mut order, mut blocks) = (Vec::with_capacity(cfg.order.len()), cfg.order.iter());
    while let Some(&block) = blocks.next() {
        order.push(block);
        while let Terminator::Jump(next, _) = function.blocks[block].terminator
            && cfg.predecessors[next].len() == 1
        {
            // A block with no other way in comes straight after the one that jumps to it.
            blocks.next();
            let mut absorbed = std::mem::take(&mut function.blocks[next]);
            let data = &mut function.blocks[block];
            match data.insts.is_empty() {
                true => data.insts = absorbed.insts,
                false => data.insts.append(&mut absorbed.insts),
            }
            data.terminator = absorbed.terminator;
        }
    }
    order
}

/// Drops the branches whose sides do the same, and tells whether there were any.
fn remove_needless_branches(function: &mut Function, order: &[Block]) -> bool {
    let mut dropped = false;
    for &block in order.iter().rev() {
        if let Terminator::Branch(_, sides) = function.blocks[block].terminator {
            let [a, b] = sides.map(|side| &function.blocks[side]);
            if a.insts.is_empty() && b.insts.is_empty() && a.terminator == b.terminator {
                function.blocks[block].terminator = a.terminator.clone();
                dropped = true;
            }
        }
    }
    dropped
}

fn renumber(function: &mut Function, order: &[Block]) {
    let mut positions = table::<Block, u32>(function.blocks.len());
    for (position, &block) in (0..).zip(order) {
        positions[block] = position;
    }
    let mut blocks = PrimaryMap::with_capacity(order.len());
    let mut values = PrimaryMap::with_capacity(function.values.len());
    let mut renamed = vec![Value::from_u32(0); function.values.len()];
    for &block in order {
        let mut data = std::mem::take(&mut function.blocks[block]);
        let mut define = |value: &mut Value, renamed: &mut [Value]| {
            renamed[value.index()] = values.push(function.values[*value]);
            *value = renamed[value.index()];
        };
        // A use comes after its definition in this order.
        let rename = |args: &mut [Value], renamed: &[Value]| {
            args.iter_mut().for_each(|arg| *arg = renamed[arg.index()]);
        };
        for param in &mut data.params {
            define(param, &mut renamed);
        }
        for inst in &mut data.insts {
            rename(&mut inst.args, &renamed);
            define(&mut inst.result, &mut renamed);
        }
        rename(data.terminator.args_mut(), &renamed);
        for target in data.terminator.targets_mut() {
            *target = Block::from_u32(positions[*target]);
        }
        blocks.push(data);
    }
    (function.blocks, function.values) = (blocks, values);
}

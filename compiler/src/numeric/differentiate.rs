//! Forward-mode automatic differentiation of a flattened function.
//!
//! Each double gets a *tangent* for each parameter that it depends on: its derivative by that
//! parameter. Tangents are computed beside their values and passed to blocks with them, so branches
//! and loops need nothing more. An activity analysis leaves out those that are always zero.
//!
//! ```text
//! function top(x, y)     =>   function top(x, y)
//!     s = sin x                   s = sin x
//!     return fmul(s, y)           partial 0, fmul(cos(x), y)
//!                                 partial 1, s
//!                                 return fmul(s, y)
//! ```
//!
//! It must run before the loop passes. Those speculate that doubles are whole, and integers have no
//! tangents.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::terms::{Emitter, Term};
use super::{NeedsRuntime, check_needs, derivatives};
use crate::ir::builder::Builder;
use crate::ir::{Block, Function, Inst, Op, Prim, Repr, Terminator, Value, simplify_cfg};

/// For each value, the parameters that it may depend on.
type Activity = SecondaryMap<Value, FixedBitSet>;

pub(crate) fn run(function: &mut Function) -> Result<(), NeedsRuntime> {
    check_needs(function)?;
    let (activity, parameters) = (activity(function), function.params().to_vec());
    let mut tangents = FxHashMap::default();
    // What each block takes after its own parameters: a position among those, and a variable.
    let mut added = SecondaryMap::<Block, Vec<(usize, usize)>>::new();
    for block in function.blocks.keys().skip(1) {
        for (position, param) in function.blocks[block]
            .params
            .clone()
            .into_iter()
            .enumerate()
        {
            for variable in activity[param].ones() {
                let tangent = function.values.push(tangent_kinds(function, param));
                function.blocks[block].params.push(tangent);
                tangents.insert((param, variable), tangent);
                added[block].push((position, variable));
            }
        }
    }
    let blocks = function.blocks.keys();
    let emitter = Emitter::new(Builder::new(function, Block::ENTRY));
    let mut pass = Pass {
        emitter: &emitter,
        tangents,
    };
    // The blocks are in reverse postorder, so each tangent is made before it is used.
    for block in blocks {
        let (insts, mut terminator) = emitter.rewrite(block);
        if block == Block::ENTRY {
            let seeds = parameters.iter().copied().zip(0..);
            pass.tangents
                .extend(seeds.map(|key| (key, emitter.constant(1.0).value)));
        }
        for inst in insts {
            pass.instruction(&activity[inst.result], inst);
        }
        match &mut terminator {
            Terminator::Jump(target, args) => {
                for &(position, variable) in &added[*target] {
                    args.push(pass.or_zero(args[position], variable).value);
                }
            }
            Terminator::Return(result) => {
                for variable in 0..parameters.len() {
                    let partial = pass.or_zero(*result, variable);
                    emitter.push(Op::Partial(variable as u32), &[partial.value], Kinds::NIL);
                }
            }
            Terminator::Branch(..) | Terminator::Unreachable => {}
        }
        emitter.terminate(terminator);
    }
    simplify_cfg::run(function);
    Ok(())
}

/// A complex number has a complex tangent. Any other value that may be a double has a double.
fn tangent_kinds(function: &Function, value: Value) -> Kinds {
    match function.repr(value) {
        Repr::Complex => Kinds::COMPLEX,
        _ => Kinds::FLOAT,
    }
}

fn activity(function: &Function) -> Activity {
    let mut activity = Activity::with_default(FixedBitSet::with_capacity(function.params().len()));
    for (variable, &param) in function.params().iter().enumerate() {
        activity[param].insert(variable);
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        let mut flow = |from: Value, to: Value| {
            let can_vary = function.values[to].meets(Kinds::FLOAT | Kinds::COMPLEX);
            if can_vary && !activity[from].is_subset(&activity[to]) {
                activity[to] = &activity[to] | &activity[from];
                changed = true;
            }
        };
        for data in function.blocks.values() {
            for inst in data
                .insts
                .iter()
                .filter(|inst| !derivatives::is_step(&inst.op))
            {
                inst.args.iter().for_each(|&arg| flow(arg, inst.result));
            }
            if let Terminator::Jump(target, args) = &data.terminator {
                let pairs = args.iter().zip(&function.blocks[*target].params);
                pairs.for_each(|(&arg, &param)| flow(arg, param));
            }
        }
    }
    activity
}

struct Pass<'a, 'f> {
    emitter: &'a Emitter<'f>,
    /// By value and variable. One that is missing is zero.
    tangents: FxHashMap<(Value, usize), Value>,
}

impl<'a, 'f> Pass<'a, 'f> {
    fn tangent(&self, value: Value, variable: usize) -> Option<Term<'a, 'f>> {
        let tangent = self.tangents.get(&(value, variable))?;
        Some(self.emitter.term(*tangent))
    }

    fn or_zero(&self, value: Value, variable: usize) -> Term<'a, 'f> {
        self.tangent(value, variable).unwrap_or_else(|| {
            let zero = self.emitter.constant(0.0);
            match self.emitter.kinds(value) {
                Kinds::COMPLEX => zero.with(Prim::Complex, zero),
                _ => zero,
            }
        })
    }

    /// Writes an instruction, and its tangents for these `variables`.
    fn instruction(&mut self, variables: &FixedBitSet, inst: Inst) {
        let (emitter, args) = (self.emitter, &inst.args);
        emitter.append(match inst.op {
            Op::Prim(Prim::DerivedAs) => Inst {
                op: Op::Cast,
                args: args[..1].into(),
                ..inst.clone()
            },
            _ => inst.clone(),
        });
        let slopes = match inst.op {
            Op::Prim(prim) if !variables.is_clear() => derivatives::slopes(emitter, prim, &inst),
            _ => Vec::new(),
        };
        for variable in variables.ones() {
            let part = |index: usize| self.or_zero(args[index], variable);
            let tangent = match inst.op {
                Op::Select => Some(emitter.term(args[0]).select(part(1), part(2))),
                Op::Prim(Prim::Complex) => Some(part(0).with(Prim::Complex, part(1))),
                Op::Prim(prim @ (Prim::Real | Prim::Imaginary)) => Some(part(0).apply(prim)),
                Op::Prim(_) => {
                    // The chain rule.
                    let pairs = args.iter().zip(&slopes);
                    let terms =
                        pairs.filter_map(|(&arg, it)| it.times(self.tangent(arg, variable)?));
                    terms.reduce(|sum, term| sum + term)
                }
                _ => self.tangent(args[0], variable),
            };
            let entry = tangent.map(|tangent| ((inst.result, variable), tangent.value));
            self.tangents.extend(entry);
        }
    }
}

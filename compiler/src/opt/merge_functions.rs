//! Function merging: of specialisations that came out the same, one is kept.
//!
//! Inference copies a function for each place that its lists and closures may come from, but the
//! typed IR knows only kinds, so many copies are identical. Each would be optimised and compiled.
//!
//! ```text
//! function first.1(v0: list) -> float         function first.1(v0: list) -> float
//! function first.2(v0: list) -> float    =>
//!     v5 = call first.2 v4                        v5 = call first.1 v4
//! ```
//!
//! Functions may call each other, so they are taken to be equal until their callees tell them apart
//! (partition refinement, as in minimising an automaton).

use std::hash::{Hash, Hasher};

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{BlockData, Func, Function, Inst, Module, Op, calls};

/// For each function, the first one that is not known to differ from it.
type Leaders = PrimaryMap<Func, Func>;

pub(super) fn run(module: &mut Module) {
    let mut leaders = partition(module.functions.values().map(Body));
    if leaders.iter().all(|(func, &leader)| func == leader) {
        return;
    }
    let callees = |function| calls::callees(function).collect::<Vec<_>>();
    let callees: Vec<_> = module.functions.values().map(callees).collect();
    loop {
        let leaders_of =
            |funcs: &Vec<Func>| funcs.iter().map(|&it| leaders[it]).collect::<Vec<_>>();
        let refined = partition(leaders.values().zip(callees.iter().map(leaders_of)));
        if std::mem::replace(&mut leaders, refined) == leaders {
            break;
        }
    }
    calls::redirect(module, |func| leaders[func]);
    calls::remove_dead_functions(module);
}

/// `keys` has one for each function, in order.
fn partition<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Leaders {
    let (mut leaders, mut first) = (Leaders::new(), FxHashMap::default());
    for key in keys {
        leaders.push(*first.entry(key).or_insert(leaders.next_key()));
    }
    leaders
}

/// A function, apart from which functions it calls.
struct Body<'a>(&'a Function);

impl Hash for Body<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self(function) = self;
        let site = function.insts().find_map(|inst| inst.site);
        (&function.name, site, &function.values).hash(state);
    }
}

impl Eq for Body<'_> {}

impl PartialEq for Body<'_> {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (self.0, other.0);
        (&a.name, a.role, a.result, &a.values) == (&b.name, b.role, b.result, &b.values)
            && a.blocks.len() == b.blocks.len()
            && std::iter::zip(a.blocks.values(), b.blocks.values()).all(|(a, b)| same_block(a, b))
    }
}

fn same_block(a: &BlockData, b: &BlockData) -> bool {
    // Every field is named, so that a new one cannot be overlooked.
    let BlockData {
        params,
        insts,
        terminator,
        cold,
    } = a;
    (params, terminator, *cold, insts.len()) == (&b.params, &b.terminator, b.cold, b.insts.len())
        && std::iter::zip(insts, &b.insts).all(|(a, b)| same_inst(a, b))
}

fn same_inst(a: &Inst, b: &Inst) -> bool {
    let Inst {
        op,
        args,
        result,
        site,
    } = a;
    let same_op = match (op, &b.op) {
        (Op::Call { tail: a, .. }, Op::Call { tail: b, .. }) => a == b,
        (a, b) => a == b,
    };
    same_op && (args, *result, *site) == (&b.args, b.result, b.site)
}

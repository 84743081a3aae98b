//! Recognition of type tests: a comparison of a value's type with a known type becomes a test of
//! the value itself, and so does a comparison with nil.
//!
//! Inference can answer such a test, and [`narrow`](super::narrow) learns from it. Since this works
//! on SSA values, it does not matter through how many variables either side has come.
//!
//! ```text
//! v1 = call type_of v0
//! v2 = type_value 15           ─▶     v3 = is Point v0
//! v3 = call eq v1, v2
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use crate::ir::builder::Builder;
use crate::ir::{Const, Func, Function, Inst, Module, Op, Prim, Role, Test, Value, simplify_cfg};
use crate::tree::Meaning;

type Meanings = SecondaryMap<Func, Option<Meaning>>;

pub(super) fn run(module: &mut Module) {
    let mut meanings = Meanings::new();
    for (func, function) in module.functions.iter() {
        meanings[func] = function.meaning;
    }
    if meanings.values().all(Option::is_none) {
        return;
    }
    let functions = module.functions.values_mut();
    for function in functions.filter(|function| function.role != Role::Library) {
        let finder = Finder {
            meanings: &meanings,
            type_tests: &module.type_tests,
            definitions: function.definitions(),
        };
        let mut tests = SecondaryMap::new();
        for inst in function.insts() {
            if let Some(test) = finder.test(inst) {
                tests[inst.result] = Some(test);
            }
        }
        if !tests.is_empty() {
            rewrite(function, &tests, &meanings);
            simplify_cfg::run(function);
            remove_unused_types(function, &meanings);
        }
    }
}

fn meaning(inst: &Inst, meanings: &Meanings) -> Option<Meaning> {
    match inst.op {
        Op::Call { func, .. } => meanings[func],
        _ => None,
    }
}

struct Finder<'a> {
    meanings: &'a Meanings,
    type_tests: &'a [Option<Test>],
    definitions: SecondaryMap<Value, Option<&'a Inst>>,
}

impl Finder<'_> {
    /// The instruction that computes a value, behind any casts.
    fn source(&self, value: Value) -> Option<&Inst> {
        let operand = |inst: &&Inst| self.definitions[*inst.args.first()?];
        std::iter::successors(self.definitions[value], operand)
            .find(|inst| !matches!(inst.op, Op::Cast | Op::Named(_)))
    }

    /// What a comparison asks, and of which value.
    fn test(&self, inst: &Inst) -> Option<(Test, Value)> {
        meaning(inst, self.meanings).filter(|&meaning| meaning != Meaning::TypeOf)?;
        let (a, b) = (inst.args[0], inst.args[1]);
        self.against(a, b).or_else(|| self.against(b, a))
    }

    fn against(&self, value: Value, known: Value) -> Option<(Test, Value)> {
        let known = self.source(known)?;
        match known.op {
            Op::Const(Const::Nil) => Some((Test::Kinds(Kinds::NIL), value)),
            Op::Prim(Prim::TypeValue) => {
                let Op::Const(Const::Int(number)) = self.source(known.args[0])?.op else {
                    return None;
                };
                let call = self.source(value)?;
                meaning(call, self.meanings).filter(|&meaning| meaning == Meaning::TypeOf)?;
                Some((self.type_tests[number as usize]?, call.args[0]))
            }
            _ => None,
        }
    }
}

fn rewrite(
    function: &mut Function,
    tests: &SecondaryMap<Value, Option<(Test, Value)>>,
    meanings: &Meanings,
) {
    for block in function.blocks.keys() {
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let mut builder = Builder::new(function, block);
        for mut inst in insts {
            if let Some((test, value)) = tests[inst.result] {
                let (op, operand) = match meaning(&inst, meanings) {
                    Some(Meaning::Unequal) => (Op::Prim(Prim::Not), builder.is(value, test)),
                    _ => (Op::Is(test), value),
                };
                (inst.op, inst.args) = (op, [operand].into_iter().collect());
                builder.function.values[inst.result] = Kinds::BOOL;
            }
            builder.append(inst);
        }
    }
}

/// No other pass removes a call.
fn remove_unused_types(function: &mut Function, meanings: &Meanings) {
    let mut is_used = SecondaryMap::<Value, bool>::new();
    for value in function.blocks.values().flat_map(|data| data.uses()) {
        is_used[value] = true;
    }
    let is_dead =
        |inst: &Inst| !is_used[inst.result] && meaning(inst, meanings) == Some(Meaning::TypeOf);
    for data in function.blocks.values_mut() {
        data.insts.retain(|inst| !is_dead(inst));
    }
}

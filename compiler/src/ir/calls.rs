//! The call graph.

use cranelift_entity::SecondaryMap;
use exprc_runtime::builtin::Effect;
use exprc_runtime::deeper;

use super::{Func, Function, Module, Op};

/// The functions that `function` calls by name, with repeats.
pub(crate) fn callees(function: &Function) -> impl Iterator<Item = Func> {
    function.insts().filter_map(|inst| match inst.op {
        Op::Call { func, .. } => Some(func),
        _ => None,
    })
}

/// The groups of functions that call one another, callees first, as far as `roots` reach
/// (Tarjan's algorithm).
pub(crate) fn components(module: &Module, roots: impl Iterator<Item = Func>) -> Vec<Vec<Func>> {
    struct Search<'a> {
        module: &'a Module,
        /// From 1 while on the stack; 0 before, and `usize::MAX` after.
        number: SecondaryMap<Func, usize>,
        stack: Vec<Func>,
        components: Vec<Vec<Func>>,
    }
    fn visit(search: &mut Search<'_>, func: Func) -> usize {
        if search.number[func] != 0 {
            return search.number[func];
        }
        search.stack.push(func);
        let number = search.stack.len();
        search.number[func] = number;
        let module = search.module;
        let reached = callees(&module.functions[func]).map(|to| deeper(|| visit(search, to)));
        let lowest = reached.fold(number, usize::min);
        if lowest < number {
            return lowest;
        }
        let mut component = search.stack.split_off(number - 1);
        component
            .iter()
            .for_each(|&member| search.number[member] = usize::MAX);
        component.reverse();
        search.components.push(component);
        usize::MAX
    }
    let mut search = Search {
        module,
        number: SecondaryMap::new(),
        stack: Vec::new(),
        components: Vec::new(),
    };
    for root in roots {
        visit(&mut search, root);
    }
    search.components
}

/// Whether the functions of one of the [`components`] can call themselves.
pub(crate) fn is_recursive(module: &Module, group: &[Func]) -> bool {
    group.len() > 1 || callees(&module.functions[group[0]]).any(|func| func == group[0])
}

/// Whether a program may both recurse and act on the world. It then cannot be tried on a small
/// stack first, and run again if that was too small.
pub(crate) fn needs_own_stack(module: &Module) -> bool {
    let is_cycle = |group: &Vec<Func>| is_recursive(module, group);
    let may_recurse =
        module.entries().count() > 1 || components(module, module.entries()).iter().any(is_cycle);
    let mut insts = module.functions.values().flat_map(Function::insts);
    may_recurse
        && insts.any(|inst| match inst.op {
            Op::Builtin(builtin) => {
                builtin.effect > Effect::Reads && builtin.effect != Effect::Writes
            }
            _ => false,
        })
}

/// Drops the functions that no entry point reaches, and puts the rest in order, callees first.
pub(crate) fn remove_dead_functions(module: &mut Module) {
    let live: Vec<_> = components(module, module.entries())
        .into_iter()
        .flatten()
        .collect();
    let mut old = std::mem::take(&mut module.functions);
    let mut renamed = SecondaryMap::with_default(module.main);
    for func in live {
        renamed[func] = module.functions.push(std::mem::take(&mut old[func]));
    }
    redirect(module, |func| renamed[func]);
}

/// Makes every call and entry point that names a function name `new` of it instead.
pub(crate) fn redirect(module: &mut Module, new: impl Fn(Func) -> Func) {
    let blocks = module
        .functions
        .values_mut()
        .flat_map(|function| function.blocks.values_mut());
    for inst in blocks.flat_map(|block| &mut block.insts) {
        if let Op::Call { func, .. } = &mut inst.op {
            *func = new(*func);
        }
    }
    let of_shapes = module
        .shapes
        .values_mut()
        .flat_map(|shape| [&mut shape.call, &mut shape.text]);
    for func in of_shapes.flatten().chain([&mut module.main]) {
        *func = new(*func);
    }
}

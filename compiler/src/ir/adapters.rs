//! Small generic functions that stand between a way of calling and a function's own parameters.

use exprc_runtime::Kinds;

use super::builder::{Builder, common_builtin};
use super::{
    Arity, Block, Closure, Const, Func, Function, Location, Op, Prim, Role, Shape, Terminator,
};
use super::{ShapeId, Value};

/// Fits `args` to a function of `params` parameters.
pub(crate) fn arrange(
    builder: &mut Builder<'_>,
    arity: Arity,
    params: usize,
    args: &[Value],
) -> Vec<Value> {
    let named = params - usize::from(arity == Arity::Rest);
    let (given, extra) = args.split_at(named.min(args.len()));
    let mut arranged = given.to_vec();
    arranged.resize_with(named, || builder.constant(Const::Nil));
    if arity == Arity::Rest {
        arranged.push(builder.list(extra));
    }
    arranged
}

fn build(
    name: &str,
    role: Role,
    params: usize,
    call: impl FnOnce(&mut Builder<'_>, &[Value]) -> (Func, Vec<Value>),
) -> Function {
    let mut function = Function::new(name, role, &vec![Kinds::ANY; params], Kinds::ALL);
    let params = function.params().to_vec();
    let mut builder = Builder::new(&mut function, Block::ENTRY);
    let (func, args) = call(&mut builder, &params);
    let result = builder.push(Op::Call { func, tail: true }, &args, Kinds::ALL);
    builder.terminate(Terminator::Return(result));
    function
}

/// An entry point that calls `func` with nothing, or with its first value alone.
pub(crate) fn entry(func: Func, name: &str, takes_value: bool) -> Function {
    build(name, Role::Entry, 2, |_, params| {
        (func, params[..usize::from(takes_value)].to_vec())
    })
}

fn unpack(
    builder: &mut Builder<'_>,
    id: ShapeId,
    shape: &Shape,
    value: Value,
) -> (Func, Closure, Vec<Value>) {
    let closure = shape.closure.expect("a closure's shape");
    let field = |index| builder.load(Location::Field(id, index as u32), &[value]);
    (
        closure.func.expect("generic IR"),
        closure,
        (0..shape.fields).map(field).collect(),
    )
}

/// A function of a closure and `count` arguments, which calls the closure.
pub(crate) fn call(id: ShapeId, shape: &Shape, count: usize) -> Function {
    build("call", Role::Library, 1 + count, |builder, params| {
        let (func, closure, mut args) = unpack(builder, id, shape, params[0]);
        args.extend(arrange(
            builder,
            closure.arity,
            closure.params,
            &params[1..],
        ));
        (func, args)
    })
}

/// A function of a closure and a list, which calls the closure with the list's items.
pub(crate) fn apply(id: ShapeId, shape: &Shape, role: Role) -> Function {
    build("apply", role, 2, |builder, params| {
        let (func, closure, mut args) = unpack(builder, id, shape, params[0]);
        let (list, named) = (
            params[1],
            closure.params - usize::from(closure.arity == Arity::Rest),
        );
        let length = builder.load(Location::Length, &[list]);
        for index in 0..named {
            let index = builder.int(index as i64);
            args.push(match closure.arity {
                Arity::Exact => builder.item(list, index),
                Arity::Lenient | Arity::Rest => item_or_nil(builder, list, index, length),
            });
        }
        if closure.arity == Arity::Rest {
            let start = builder.int(named as i64);
            args.push(builder.builtin(common_builtin("list_slice"), &[list, start, length]));
        }
        (func, args)
    })
}

fn item_or_nil(builder: &mut Builder<'_>, list: Value, index: Value, length: Value) -> Value {
    let end = builder.function.add_block(&[Kinds::ANY]);
    let is_given = builder.prim(Prim::Below, &[index, length]);
    let missing = builder.branch(is_given);
    let item = builder.item(list, index);
    builder.jump(end, &[item]);
    builder.block = missing;
    let nil = builder.constant(Const::Nil);
    builder.jump(end, &[nil]);
    builder.join(end)
}

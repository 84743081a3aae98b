//! Scalar replacement at joins: a block parameter that holds a record, or nil, and is only read
//! becomes one parameter for each field that is read, and a flag for nil.
//!
//! The records that are passed to it are then only loaded from, so that
//! [`scalar_replace`](super::scalar_replace) can remove them. This is what spares a running vector
//! sum, or "the best so far", its allocation in each iteration.
//!
//! ```text
//!     v2 = new Hit v0, v1                v2 = new Hit v0, v1
//!     jump b3(v2)                        v5 = load Hit.t v2
//! b2: jump b3(nil)               ─▶      jump b3(true, v5)
//! b3(v3):                            b2: jump b3(false, 0.0)
//!     v4 = load Hit.t v3             b3(v6, v4):
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::fields::{Fields, is_any_written, note_load};
use crate::ir::builder::Builder;
use crate::ir::effects::Effects;
use crate::ir::{Args, Block, Const, Function, Inst, Location, Op, Terminator, Test, Value, table};

/// More values than this would be spilled, which is no better than a record.
const MAX_FIELDS: usize = 8;
const RECORD_OR_NIL: Kinds = Kinds::RECORD.or(Kinds::NIL);

/// Parameters that are passed to one another, and their casts.
#[derive(Clone, Default)]
struct Web {
    fields: Fields,
    has_nil: bool,
    /// Whether it is passed a new record that goes nowhere else.
    saves_allocation: bool,
    is_refused: bool,
}

pub(super) fn run(function: &mut Function, effects: &Effects) -> bool {
    let allocates = |inst: &Inst| matches!(inst.op, Op::NewRecord(_));
    if merged_params(function).next().is_none() || !function.insts().any(allocates) {
        return false;
    }
    let origins = origins(function);
    let escapes = escapes(function, &origins);
    let leaders = leaders(function, &origins, &escapes);
    let mut webs = webs(function, &origins, &escapes, &leaders);
    for web in webs.values_mut() {
        web.is_refused = web.is_refused
            || !web.saves_allocation
            || web.fields.len() > MAX_FIELDS
            || is_any_written(function, &web.fields, effects);
    }
    if webs.values().all(|web| web.is_refused) {
        return false;
    }
    let web_of = |value: Value| Some(&webs[leaders[origins[value]?]?]).filter(|it| !it.is_refused);
    rewrite(function, &origins, web_of);
    true
}

/// The parameters, other than the function's own, that hold a record or nil.
fn merged_params(function: &Function) -> impl Iterator<Item = Value> {
    let params = function
        .blocks
        .values()
        .skip(1)
        .flat_map(|data| &data.params);
    params.copied().filter(|&param| {
        let kinds = function.values[param];
        kinds.meets(Kinds::RECORD) && kinds.within(RECORD_OR_NIL)
    })
}

type Links = SecondaryMap<Value, Option<Value>>;

/// For each merged parameter and new record, and each cast of one: that parameter or record.
fn origins(function: &Function) -> Links {
    let mut origins: Links = table(function.values.len());
    merged_params(function).for_each(|param| origins[param] = Some(param));
    for inst in function.insts() {
        origins[inst.result] = match inst.op {
            Op::NewRecord(_) => Some(inst.result),
            Op::Cast => origins[inst.args[0]],
            _ => None,
        };
    }
    origins
}

/// Each argument of each jump, with its parameter.
fn edges(function: &Function) -> impl Iterator<Item = (Value, Value)> {
    let jumps = function
        .blocks
        .values()
        .filter_map(|data| match &data.terminator {
            Terminator::Jump(target, args) => Some((args, &function.blocks[*target].params)),
            _ => None,
        });
    jumps.flat_map(|(args, params)| args.iter().copied().zip(params.iter().copied()))
}

/// The origins that are needed as records, or are passed to a parameter that is.
fn escapes(function: &Function, origins: &Links) -> SecondaryMap<Value, bool> {
    let mut pending = Vec::new();
    for data in function.blocks.values() {
        for inst in &data.insts {
            use Location::Field;
            if !matches!(
                inst.op,
                Op::Load(Field(..)) | Op::Cast | Op::Is(Test::Kinds(_))
            ) {
                pending.extend(inst.args.iter().filter_map(|&arg| origins[arg]));
            }
        }
        if let Terminator::Return(value) = data.terminator {
            pending.extend(origins[value]);
        }
    }
    let mut passed = SecondaryMap::<Value, Vec<Value>>::new();
    for (arg, param) in edges(function) {
        match (origins[arg], origins[param]) {
            (Some(origin), Some(_)) => passed[param].push(origin),
            (origin, _) => pending.extend(origin),
        }
    }
    let mut escapes = table(function.values.len());
    while let Some(origin) = pending.pop() {
        if !std::mem::replace(&mut escapes[origin], true) {
            pending.extend(&passed[origin]);
        }
    }
    escapes
}

/// For each merged parameter that does not escape, the first of its web.
fn leaders(function: &Function, origins: &Links, escapes: &SecondaryMap<Value, bool>) -> Links {
    let params: Vec<_> = merged_params(function).filter(|&it| !escapes[it]).collect();
    let is_member = |value: &Value| params.binary_search(value).is_ok();
    let mut neighbours = SecondaryMap::<Value, Vec<Value>>::new();
    for (arg, param) in edges(function).filter(|(_, param)| is_member(param)) {
        if let Some(other) = origins[arg].filter(is_member) {
            neighbours[param].push(other);
            neighbours[other].push(param);
        }
    }
    let mut leaders = Links::new();
    for &leader in &params {
        let mut pending = vec![leader];
        while let Some(param) = pending.pop() {
            if leaders[param].is_none() {
                leaders[param] = Some(leader);
                pending.extend(&neighbours[param]);
            }
        }
    }
    leaders
}

/// The value that `value` is a cast of, as far as that has fewer kinds.
fn narrowest(function: &Function, sources: &Links, value: Value) -> Value {
    let is_widened = |from: &Value| function.values[*from].within(function.values[value]);
    sources[value].filter(is_widened).unwrap_or(value)
}

fn cast_sources(function: &Function) -> Links {
    let mut sources = Links::new();
    for cast in function.insts().filter(|inst| inst.op == Op::Cast) {
        sources[cast.result] = Some(cast.args[0]);
    }
    sources
}

/// Each web, under its leader.
fn webs(
    function: &Function,
    origins: &Links,
    escapes: &SecondaryMap<Value, bool>,
    leaders: &Links,
) -> SecondaryMap<Value, Web> {
    let leader_of = |value: Value| leaders[origins[value]?];
    let mut webs = SecondaryMap::<Value, Web>::new();
    for inst in function.insts() {
        if let Op::Load(location @ Location::Field(..)) = inst.op
            && let Some(leader) = leader_of(inst.args[0])
        {
            let kinds = function.values[inst.result];
            note_load(&mut webs[leader].fields, location, kinds);
        }
    }
    let sources = cast_sources(function);
    for (arg, param) in edges(function).filter(|&(arg, _)| leader_of(arg).is_none()) {
        let Some(web) = leaders[param].map(|leader| &mut webs[leader]) else {
            continue;
        };
        web.saves_allocation |= origins[arg].is_some_and(|record| !escapes[record]);
        match function.values[narrowest(function, &sources, arg)] {
            Kinds::RECORD => {}
            Kinds::NIL => web.has_nil = true,
            _ => web.is_refused = true,
        }
    }
    for web in webs.values_mut().filter(|web| web.has_nil) {
        for (_, kinds) in &mut web.fields {
            *kinds |= placeholder(*kinds).kinds();
        }
    }
    webs
}

/// What stands for a field of nil. Nothing reads it.
fn placeholder(kinds: Kinds) -> Const {
    let mut unboxed = [Const::float(0.0), Const::Int(0), Const::Bool(false)].into_iter();
    let found = unboxed.find(|constant| constant.kinds().within(kinds));
    found.unwrap_or(Const::Nil)
}

/// The old parameters are left to die.
fn rewrite<'w>(
    function: &mut Function,
    origins: &Links,
    web_of: impl Fn(Value) -> Option<&'w Web>,
) {
    let sources = cast_sources(function);
    // For each parameter: whether it is a record, and then its fields.
    let mut parts = SecondaryMap::<Value, Args>::new();
    let mut replaced = SecondaryMap::<Block, Vec<(usize, &Web)>>::new();
    for block in function.blocks.keys() {
        for (index, param) in function.blocks[block]
            .params
            .clone()
            .into_iter()
            .enumerate()
        {
            let Some(web) = web_of(param) else { continue };
            let kinds = [Kinds::BOOL]
                .into_iter()
                .chain(web.fields.iter().map(|it| it.1));
            parts[param] = kinds.map(|kinds| function.values.push(kinds)).collect();
            function.blocks[block].params.extend(&parts[param]);
            replaced[block].push((index, web));
        }
    }
    let parts_of = |value: Value| Some((web_of(value)?, &parts[origins[value]?]));
    for block in function.blocks.keys() {
        for inst in &mut function.blocks[block].insts {
            if let Some((web, parts)) = inst.args.first().and_then(|&arg| parts_of(arg)) {
                read_part(inst, web, parts);
            }
        }
        let Terminator::Jump(target, mut args) = function.blocks[block].terminator.clone() else {
            continue;
        };
        let mut builder = Builder::new(function, block);
        for &(index, web) in &replaced[target] {
            let record = narrowest(builder.function, &sources, args[index]);
            match parts_of(args[index]) {
                Some((_, parts)) => args.extend_from_slice(parts),
                None => args.extend(take_apart(&mut builder, record, web)),
            }
        }
        builder.jump(target, &args);
    }
}

fn read_part(inst: &mut Inst, web: &Web, parts: &[Value]) {
    match inst.op {
        Op::Load(location) => {
            let index = web.fields.iter().position(|field| field.0 == location);
            (inst.op, inst.args[0]) = (Op::Cast, parts[1 + index.expect("a field that is read")]);
        }
        Op::Is(Test::Kinds(tested)) => {
            let passing = [(Kinds::RECORD, Kinds::TRUE), (Kinds::NIL, Kinds::FALSE)].into_iter();
            let flags = passing.filter(|it| it.0.meets(tested)).map(|it| it.1);
            let test = Test::Kinds(flags.fold(Kinds::NEVER, Kinds::or));
            (inst.op, inst.args[0]) = (Op::Is(test), parts[0]);
        }
        _ => {}
    }
}

/// A load that is not valid for this record feeds only parameters that nothing reads, and dies.
fn take_apart(builder: &mut Builder<'_>, record: Value, web: &Web) -> Vec<Value> {
    let is_record = builder.kinds(record) == Kinds::RECORD;
    let mut parts = vec![builder.constant(Const::Bool(is_record))];
    for &(location, kinds) in &web.fields {
        let part = match is_record {
            true => builder.push(Op::Load(location), &[record], kinds),
            false => builder.constant(placeholder(kinds)),
        };
        parts.push(builder.fit(part, kinds));
    }
    parts
}

//! The IR as text, for `--emit ir` and for tests.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntityRef;
use exprc_runtime::Kinds;

use super::{
    Block, Func, Function, Inst, Location, Module, Op, Role, ShapeId, Terminator, Test, Value,
};

impl Display for Module {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (func, function) in self.functions.iter() {
            let separator = if func.index() == 0 { "" } else { "\n" };
            write!(
                out,
                "{separator}{}",
                Printer {
                    module: self,
                    func,
                    function
                }
            )?;
        }
        Ok(())
    }
}

/// One function, with its module for the names.
pub(crate) struct Printer<'a> {
    pub module: &'a Module,
    pub func: Func,
    pub function: &'a Function,
}

fn commas<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(", ")
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let function = self.function;
        let typed = |value: &Value| format!("{value}: {}", function.values[*value]);
        let params = function.params().iter().enumerate().map(|(index, param)| {
            let owned = function.owns.get(index) == Some(&true);
            format!("{}{}", if owned { "own " } else { "" }, typed(param))
        });
        let keyword = if function.role == Role::Entry {
            "entry"
        } else {
            "function"
        };
        let name = self.module.function_name(self.func);
        writeln!(
            out,
            "{keyword} {name}({}) -> {}",
            commas(params),
            function.result
        )?;
        for (block, data) in function.blocks.iter() {
            let cold = if data.cold { " cold" } else { "" };
            match data.params.as_slice() {
                _ if block == Block::ENTRY => {}
                [] => writeln!(out, "{block}{cold}:")?,
                params => writeln!(out, "{block}({}){cold}:", commas(params.iter().map(typed)))?,
            }
            for inst in &data.insts {
                writeln!(out, "    {}", self.inst(inst))?;
            }
            match &data.terminator {
                Terminator::Jump(target, args) if args.is_empty() => {
                    writeln!(out, "    jump {target}")
                }
                Terminator::Jump(target, args) => {
                    writeln!(out, "    jump {target}({})", commas(args))
                }
                Terminator::Branch(test, [yes, no]) => {
                    writeln!(out, "    branch {test}, {yes}, {no}")
                }
                Terminator::Return(value) => writeln!(out, "    return {value}"),
                Terminator::Unreachable => writeln!(out, "    unreachable"),
            }?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn inst(&self, inst: &Inst) -> String {
        let mut text = match inst.op {
            Op::Set(_) | Op::Store(..) | Op::Retain | Op::Release => String::new(),
            _ => format!("{}: {} = ", inst.result, self.function.values[inst.result]),
        };
        text += if inst.op.is_tail_call() { "tail " } else { "" };
        text += &self.op(&inst.op);
        if !inst.args.is_empty() {
            text += &format!(" {}", commas(&inst.args));
        }
        if let Some(cleanup) = self.function.cleanups.get(&inst.result) {
            text += &format!(" else release {}", commas(cleanup));
        }
        text
    }

    fn op(&self, op: &Op) -> String {
        match op {
            Op::Const(constant) => constant.to_string(),
            Op::Prim(prim) => prim.name().into(),
            Op::Is(Test::Kinds(kinds)) => format!("is {kinds}"),
            Op::Is(Test::Shape(shape)) => format!("is {}", self.shape(*shape)),
            Op::Is(Test::Before(shape)) => format!("is before {}", self.shape(*shape)),
            Op::Is(Test::Accepts(count)) => format!("accepts {count}"),
            Op::IsLeaf => "is_leaf".into(),
            Op::Cast => "cast".into(),
            Op::Exclude(shape) => format!("exclude {}", self.shape(*shape)),
            Op::Narrow(shape) => format!("narrow {}", self.shape(*shape)),
            Op::Within(range) => format!("within {}..={}", range.low, range.high),
            Op::Whole(range) => format!("whole {}..={}", range.low, range.high),
            Op::Select => "select".into(),
            Op::Copy => "copy".into(),
            Op::Named(name) => format!("named {name:?}"),
            Op::OpaqueTrue => "opaque_true".into(),
            Op::Fail => "fail".into(),
            Op::Partial(variable) => format!("partial {variable}"),
            Op::Get(slot) => format!("get {slot}"),
            Op::Set(slot) => format!("set {slot}"),
            Op::Load(location) => format!("load {}", self.location(*location)),
            Op::Store(location, old) if old.meets(Kinds::COUNTED) => {
                format!("replace {}", self.location(*location))
            }
            Op::Store(location, _) => format!("store {}", self.location(*location)),
            Op::Elementwise(plan) => format!("elementwise [{}]", plan.lanes),
            Op::NewList => "new list".into(),
            Op::NewRecord(shape) => format!("new {}", self.shape(*shape)),
            Op::NewObject(layout) => format!("new object {layout:?}"),
            Op::Lookup(name) => format!("lookup {name:?}"),
            Op::Update(name) => format!("update {name:?}"),
            Op::HasKey(position, name) => format!("has_key {position} {name:?}"),
            Op::Call { func, .. } => format!("call {}", self.module.function_name(*func)),
            Op::CallClosure { .. } => "call_closure".into(),
            Op::Apply { .. } => "apply".into(),
            Op::Builtin(builtin) => format!("@{}", builtin.name),
            Op::Retain => "retain".into(),
            Op::Release => "release".into(),
        }
    }

    fn shape(&self, shape: ShapeId) -> String {
        match self.module.image.shapes[shape.index()].name.as_str() {
            "" => "closure".into(),
            name => name.into(),
        }
    }

    fn location(&self, location: Location) -> String {
        match location {
            Location::Global(global) => {
                format!("${}", self.module.image.globals[global.index()].name)
            }
            Location::Field(shape, index) => {
                let field = self.module.image.shapes[shape.index()]
                    .fields
                    .get(index as usize);
                format!(
                    "{}.{}",
                    self.shape(shape),
                    field.unwrap_or(&index.to_string())
                )
            }
            Location::Length => "length".into(),
            Location::Capacity => "capacity".into(),
            Location::Items => "items".into(),
            Location::Byte => "byte".into(),
            Location::Item => "item".into(),
            Location::Position => "position".into(),
            Location::Entry => "entry".into(),
            Location::Property(position) => format!("property {position}"),
        }
    }
}

impl Module {
    /// A name that no other function of the module has.
    pub fn function_name(&self, func: Func) -> String {
        format!("{}.{}", self.functions[func].name, func.index())
    }
}

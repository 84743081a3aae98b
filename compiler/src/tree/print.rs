//! The core tree as text, for `--emit tree`.

use std::fmt::{self, Display, Formatter, Write};

use super::{Const, Form, FuncId, Node, Program, Test, Var};

/// Deeper nodes are indented no further, so that the text stays linear in size.
const MAX_INDENT: usize = 40;

impl Display for Const {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unset => out.write_str("unset"),
            Self::Nil => out.write_str("nil"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Int(number) => write!(out, "{number}"),
            Self::Float(bits) => write!(out, "{:?}", f64::from_bits(*bits)),
            Self::Char(character) => write!(out, "{character:?}"),
            Self::Str(text) => write!(out, "{text:?}"),
        }
    }
}

/// The user's functions and then the top level, one node a line.
pub(crate) fn print(program: &Program, top_level: &Node) -> String {
    let mut text = String::new();
    for (func, function) in program
        .functions
        .iter()
        .filter(|(_, function)| !function.library)
    {
        let (name, params) = (
            function_name(program, func),
            names(program, &function.params),
        );
        text += &format!("function {name}({params})\n");
        print_node(program, &function.body, &mut text);
    }
    text += "top level\n";
    print_node(program, top_level, &mut text);
    text
}

fn print_node(program: &Program, root: &Node, text: &mut String) {
    let mut pending = vec![(root, 1)];
    while let Some((node, depth)) = pending.pop() {
        let indent = 2 * MAX_INDENT.min(depth);
        let _ = writeln!(text, "{:indent$}{}", "", describe(program, &node.form));
        pending.extend(node.children.iter().rev().map(|child| (child, depth + 1)));
    }
}

fn function_name(program: &Program, func: FuncId) -> String {
    match program.functions[func].name.as_str() {
        "" => func.to_string(),
        name => name.to_owned(),
    }
}

fn names(program: &Program, vars: &[Var]) -> String {
    let name = |&var: &Var| match &program.variables[var] {
        variable if variable.global.is_some() => format!("${}", variable.name),
        variable if variable.name.is_empty() => var.to_string(),
        variable => variable.name.clone(),
    };
    vars.iter().map(name).collect::<Vec<_>>().join(", ")
}

fn describe(program: &Program, form: &Form) -> String {
    let call = |tail: &bool| if *tail { "tail call" } else { "call" };
    let shape = |shape| &program.shapes[shape].image;
    let field =
        |id, index: &u32| format!("{}.{}", shape(id).name, shape(id).fields[*index as usize]);
    match form {
        Form::Const(constant) => constant.to_string(),
        Form::Get(var) => format!("get {}", names(program, &[*var])),
        Form::GetOr(var) => format!("get {} or else", names(program, &[*var])),
        Form::Set(var) => format!("set {}", names(program, &[*var])),
        Form::Scope(vars) => format!("scope {}", names(program, vars)),
        Form::Block(label) => format!("block {label}"),
        Form::Exit(label) => format!("exit {label}"),
        Form::Call { func, tail } => format!("{} {}", call(tail), function_name(program, *func)),
        Form::CallValue { tail, .. } => format!("{} value", call(tail)),
        Form::Apply { tail } => format!("{} with list", call(tail)),
        Form::Closure(func) => format!("closure {}", function_name(program, *func)),
        Form::Builtin(builtin) => format!("@{}", builtin.name),
        Form::Prim(prim) => prim.name().to_owned(),
        Form::Is(Test::Kinds(kinds)) => format!("is {kinds}"),
        Form::Is(Test::Shape(id)) => format!("is {}", shape(*id).name),
        Form::Is(Test::Before(id)) => format!("is before {}", shape(*id).name),
        Form::Is(Test::Accepts(count)) => format!("accepts {count}"),
        Form::As(kinds) => format!("as {kinds}"),
        Form::AsShape(id) => format!("as {}", shape(*id).name),
        Form::NewList => "new list".to_owned(),
        Form::List(op) => format!("list {op:?}").to_lowercase(),
        Form::Map(op) => format!("map {op:?}").to_lowercase(),
        Form::NewObject(layout) => format!("new object {layout:?}"),
        Form::Lookup(name) => format!("lookup {name:?}"),
        Form::Update(name) => format!("update {name:?}"),
        Form::NewRecord(id) => format!("new {}", shape(*id).name),
        Form::Field(id, index) => format!("get {}", field(*id, index)),
        Form::SetField(id, index) => format!("set {}", field(*id, index)),
        Form::Optimising
        | Form::Seq
        | Form::If
        | Form::Loop
        | Form::Return
        | Form::Cold
        | Form::Unreachable => format!("{form:?}").to_lowercase(),
    }
}

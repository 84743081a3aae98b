//! Calls of the library. A row of the table says what scripts call it and how many arguments it
//! takes; a prelude function with the row's own name, if there is one, is its fast path.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use exprc_runtime::lang::expr::{TABLE, is_gui_type, kinds_of_type, wrong_count};
use exprc_runtime::source::Span;

use crate::tree::{Const, Form, Node, Prim, Program};

/// The greatest exponent for which `**` multiplies.
const MAX_MULTIPLIED_POWER: f64 = 8.0;

/// The kinds of value that Expr has.
pub(super) const VALUE: Kinds = Kinds::NIL.or(Kinds::FLOAT).or(Kinds::POINTER);

/// A method or property of a built-in type.
pub(in crate::lang::expr) struct Member {
    pub type_name: &'static str,
    pub name: &'static str,
    pub is_method: bool,
    pub row: &'static Builtin,
}

/// For a hint: the code that calls `name` on the first of `count` arguments, which is of these
/// `kinds`, if it may have such a method that takes the others.
pub(super) fn as_method(name: &str, kinds: Kinds, count: usize) -> Option<String> {
    let others = count.checked_sub(1)?;
    let fits = |member: Member| {
        (member.type_name == "value" || kinds_of_type(member.type_name).meets(kinds))
            && miscount(member.row, others).is_none()
    };
    let mut methods = members().filter(|member| member.is_method && member.name == name);
    methods.any(fits).then(|| format!("$1.{name}($+)"))
}

/// The built-in function that scripts call `name`.
pub(in crate::lang::expr) fn function(name: &str) -> Option<&'static Builtin> {
    TABLE.for_script(name).filter(|row| row.is_called())
}

pub(super) fn function_names() -> impl Iterator<Item = &'static str> {
    let called = TABLE.iter().filter(|row| row.is_called());
    called.filter_map(|row| row.script.filter(|name| !name.contains('.')))
}

/// Whether a built-in function is there to make an object.
pub(in crate::lang::expr) fn is_constructor(name: &str) -> bool {
    let objects = Kinds::LIST | Kinds::MAP | Kinds::BYTES | Kinds::NATIVE;
    let made = function(name).filter(|row| !row.reads_command_line);
    made.is_some_and(|row| objects.each().any(|kind| row.result == kind))
}

/// The members that any program can use.
pub(in crate::lang::expr) fn members() -> impl Iterator<Item = Member> {
    members_with(false)
}

/// The same, and those of the GUI objects if `has_gui`.
pub(super) fn members_with(has_gui: bool) -> impl Iterator<Item = Member> {
    TABLE.iter().filter_map(move |row| {
        let (type_name, name) = row.script?.split_once('.')?;
        (has_gui || !is_gui_type(type_name)).then(|| Member {
            type_name,
            name,
            is_method: row.is_called(),
            row,
        })
    })
}

/// The message and hint for calling a row with `count` arguments, if it does not take that many.
pub(super) fn miscount(row: &Builtin, count: usize) -> Option<(String, String)> {
    let (counts, or_more) = row.argument_counts();
    if counts.contains(&count) || or_more && counts.last().is_some_and(|&most| count > most) {
        return None;
    }
    let message = wrong_count(row.script.unwrap_or(row.name), &counts, or_more, count);
    Some((message, format!("its form is `{}`", row.usage)))
}

/// A call of a row with an acceptable number of arguments. Those left out are passed as unset.
pub(super) fn call(
    program: &mut Program,
    row: &'static Builtin,
    mut arguments: Vec<Node>,
    span: Option<Span>,
) -> Node {
    let mut node = if row.is_variadic() {
        match program.library_function(&format!("{}_of_{}", row.name, arguments.len())) {
            Some(fast) => Node::call(fast, arguments),
            None => Node::builtin(row, arguments),
        }
    } else {
        arguments.resize_with(row.parameters.len(), Node::unset);
        operation(program, row.name, arguments)
    };
    node.span = span;
    // Scripts have only one kind of number.
    match row.result {
        Kinds::BOOL => number_of(node),
        Kinds::INT => Node::prim(Prim::IntToFloat, vec![node]),
        Kinds::NEVER => Node::fail(node),
        _ => node,
    }
}

/// A call of the prelude or the runtime. A small literal power has a function of its own, so that
/// it is a multiplication whatever the optimiser decides to inline.
pub(super) fn operation(program: &mut Program, name: &str, mut arguments: Vec<Node>) -> Node {
    if name == "pow"
        && let Form::Const(Const::Float(bits)) = arguments[1].form
        && let exponent @ 2.0..=MAX_MULTIPLIED_POWER = f64::from_bits(bits)
        && exponent.fract() == 0.0
    {
        arguments.pop();
        return program.op(&format!("pow_{exponent}"), arguments);
    }
    program.op(name, arguments)
}

/// 1 or 0, for a boolean.
pub(super) fn number_of(boolean: Node) -> Node {
    let whole = Node::prim(Prim::BoolToInt, vec![boolean]);
    Node::prim(Prim::IntToFloat, vec![whole])
}

/// Undoes [`number_of`], or gives back a node that it did not make.
pub(super) fn as_boolean(mut node: Node) -> Result<Node, Node> {
    if matches!(node.form, Form::Prim(Prim::IntToFloat))
        && matches!(node.children[0].form, Form::Prim(Prim::BoolToInt))
    {
        return Ok(node.children[0].children.remove(0));
    }
    Err(node)
}

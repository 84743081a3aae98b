//! `format` with a literal format, which is parsed here and not at each call.

use exprc_runtime::lang::expr::parse_format;

use crate::tree::{Const, Form, Node, Program};

/// A guess at the size of one formatted value.
const VALUE_BYTES: usize = 10;

/// A call of `format` with these arguments, the first of which is the format.
pub(super) fn call(program: &mut Program, mut arguments: Vec<Node>) -> Node {
    let text = match &arguments[0].form {
        Form::Const(Const::Str(text)) => Some(text.clone()),
        _ => None,
    };
    let count = arguments.len() - 1;
    let pieces = (text.as_deref().and_then(parse_format))
        .filter(|pieces| pieces.iter().filter(|piece| piece.1.is_some()).count() == count);
    let Some(pieces) = pieces else {
        return program.op("format", arguments);
    };
    let literal_bytes: usize = pieces.iter().map(|piece| piece.0.len()).sum();
    let mut operands = vec![Node::int((literal_bytes + count * VALUE_BYTES) as i64)];
    let mut values = arguments.drain(1..);
    for (literal, directive) in pieces {
        operands.extend((!literal.is_empty()).then(|| Node::str(literal)));
        if let Some(code) = directive {
            operands.push(Node::int(code));
            operands.extend(values.next());
        }
    }
    program.op("format_parsed", operands)
}

//! The syntax tree.

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::source::Span;

use crate::tree::entities;

entities! {
    /// An expression.
    ExprId "expr";
}

/// A program.
#[derive(Default)]
pub(super) struct Syntax<'a> {
    /// Each comes after its operands.
    pub exprs: PrimaryMap<ExprId, Expr<'a>>,
    pub definitions: Vec<Definition<'a>>,
    /// The last expression.
    pub result: Option<ExprId>,
}

pub(super) struct Definition<'a> {
    pub name: Name<'a>,
    /// A function has these, and a value does not.
    pub parameters: Option<Vec<Name<'a>>>,
    pub body: ExprId,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Name<'a> {
    /// Without backticks or a module.
    pub text: &'a str,
    pub span: Span,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    Plain,
    /// After `np.` or its like, and so the library's.
    Qualified,
}

pub(super) struct Expr<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
}

/// Operators are spelt as [the lexer](super::lexer::Kind::Sign) gives them.
pub(super) enum Kind<'a> {
    Number(f64),
    Name(Name<'a>),
    /// A name and a bracket. It may turn out to be a variable, which is an error.
    Call(Name<'a>, Vec<ExprId>),
    Brackets(ExprId),
    Prefix(&'a str, ExprId),
    Binary(&'a str, [ExprId; 2]),
    /// A product without a sign. The `neighbour` is the part of its left side just before the gap.
    Product {
        sides: [ExprId; 2],
        neighbour: ExprId,
    },
    /// One comparison, or a chain of them.
    Comparison(ExprId, Vec<(&'a str, ExprId)>),
    /// The condition, the value if it holds, and the value otherwise.
    Conditional([ExprId; 3]),
}

impl<'a> Syntax<'a> {
    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id].span
    }

    /// The name that an expression is, in any brackets.
    pub fn bare_name(&self, mut id: ExprId) -> Option<Name<'a>> {
        loop {
            match self.exprs[id].kind {
                Kind::Brackets(inner) => id = inner,
                Kind::Name(name) => return Some(name),
                _ => return None,
            }
        }
    }
}

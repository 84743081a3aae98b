//! The syntax tree, with its names resolved.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::lang::exprml::path::Paths;
use exprc_runtime::source::Span;

use super::Text;
use super::yaml::Yaml;
use crate::tree::entities;

entities! {
    /// An expression.
    ExprId "expr";
    /// A definition, parameter or loop variable.
    BindingId "binding";
    /// A reference or call.
    MentionId "mention";
}

#[derive(Default)]
pub(super) struct Syntax {
    pub expressions: PrimaryMap<ExprId, Expr>,
    pub bindings: PrimaryMap<BindingId, Binding>,
    pub mentions: PrimaryMap<MentionId, Mention>,
    pub paths: Paths,
    /// The definitions of a session's earlier evaluations, which stand around the program.
    pub inherited: Vec<BindingId>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct Expr {
    pub kind: Kind,
    pub place: Place,
}

/// Where an error is reported.
#[derive(Clone)]
pub(super) struct Place {
    pub span: Span,
    /// In the short form of [`Paths`].
    pub path: Text,
}

pub(super) enum Kind {
    Bool(bool),
    Number(f64),
    Str(Text),
    /// Data without null. It `repeats` if it stands in a function or loop.
    Json {
        data: Rc<Yaml>,
        repeats: bool,
    },
    Array(Vec<ExprId>),
    Object(Vec<(Text, ExprId)>),
    /// A name, and the arguments if it is called.
    Use(MentionId, Vec<(Text, ExprId)>),
    Eval {
        definitions: Vec<BindingId>,
        body: ExprId,
    },
    Loop(Loop),
    Get {
        position: ExprId,
        from: ExprId,
    },
    /// Conditions and results; `otherwise` has no condition. The place is that of the key.
    Cases(Vec<(Option<ExprId>, ExprId)>, Place),
    /// The place is that of the key.
    Operation(Operator, Vec<ExprId>, Place),
}

#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub collection: ExprId,
    pub position: BindingId,
    pub element: BindingId,
    pub filter: Option<ExprId>,
    pub body: ExprId,
}

pub(super) struct Binding {
    pub name: Text,
    pub role: Role,
    /// The binding of the same name that this one hides.
    pub hides: Option<BindingId>,
    /// How many functions and loops lie around it.
    pub level: usize,
}

pub(super) enum Role {
    Definition {
        params: Vec<BindingId>,
        body: ExprId,
    },
    /// A parameter of that definition.
    Param(BindingId),
    LoopVariable,
}

pub(super) struct Mention {
    pub name: Text,
    pub span: Span,
    pub binding: Option<BindingId>,
    /// Whether it is a reference rather than a call.
    pub is_bare: bool,
    /// The innermost definition whose body holds it.
    pub within: Option<BindingId>,
    /// How many functions and loops lie around it.
    pub level: usize,
}

impl Binding {
    pub fn params(&self) -> &[BindingId] {
        match &self.role {
            Role::Definition { params, .. } => params,
            Role::Param(_) | Role::LoopVariable => &[],
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Len,
    Not,
    Flat,
    Floor,
    Ceil,
    Abort,
    Sub,
    Div,
    Eq,
    Neq,
    Lt,
    Lte,
    Gt,
    Gte,
    Add,
    Mul,
    And,
    Or,
    Cat,
    Merge,
    Min,
    Max,
}

/// How an operator's operands are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operands {
    /// One, not in a sequence.
    One,
    Two,
    AtLeast(usize),
}

impl Operator {
    pub const TABLE: [(Self, &'static str, Operands); 22] = [
        (Self::Len, "len", Operands::One),
        (Self::Not, "not", Operands::One),
        (Self::Flat, "flat", Operands::One),
        (Self::Floor, "floor", Operands::One),
        (Self::Ceil, "ceil", Operands::One),
        (Self::Abort, "abort", Operands::One),
        (Self::Sub, "sub", Operands::Two),
        (Self::Div, "div", Operands::Two),
        (Self::Eq, "eq", Operands::Two),
        (Self::Neq, "neq", Operands::Two),
        (Self::Lt, "lt", Operands::Two),
        (Self::Lte, "lte", Operands::Two),
        (Self::Gt, "gt", Operands::Two),
        (Self::Gte, "gte", Operands::Two),
        (Self::Add, "add", Operands::AtLeast(0)),
        (Self::Mul, "mul", Operands::AtLeast(0)),
        (Self::And, "and", Operands::AtLeast(0)),
        (Self::Or, "or", Operands::AtLeast(0)),
        (Self::Cat, "cat", Operands::AtLeast(0)),
        (Self::Merge, "merge", Operands::AtLeast(0)),
        (Self::Min, "min", Operands::AtLeast(1)),
        (Self::Max, "max", Operands::AtLeast(1)),
    ];

    pub fn named(key: &str) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1 == key).map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn operands(self) -> Operands {
        Self::TABLE[self as usize].2
    }
}

//! The syntax tree. Its nodes lie in flat tables, so no depth of tree makes dropping it recurse.

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Const, entities};

entities! {
    /// An expression.
    ExprId "expr";
    /// A statement.
    StmtId "stmt";
    /// A `struct` statement. They are numbered in the order of the source.
    StructId "struct";
}

/// One file.
#[derive(Default)]
pub(super) struct Syntax<'a> {
    pub top_level: Vec<StmtId>,
    pub statements: PrimaryMap<StmtId, Stmt<'a>>,
    pub expressions: PrimaryMap<ExprId, (Expr<'a>, Span)>,
    pub structs: PrimaryMap<StructId, Struct<'a>>,
    /// Every name that stands left of an assignment, in whatever scope.
    pub assigned: FxHashSet<&'a str>,
    /// The outermost parentheses around each expression that has any.
    pub parentheses: FxHashMap<ExprId, Span>,
}

pub(super) struct Struct<'a> {
    pub name: &'a str,
    pub fields: Vec<&'a str>,
}

pub(super) enum Stmt<'a> {
    /// `let`, and also a named `fn`.
    Let(&'a str, Option<ExprId>),
    Struct(StructId),
    Block(Vec<StmtId>),
    If(Vec<(ExprId, StmtId)>, Option<StmtId>),
    While(ExprId, StmtId),
    For(&'a str, ExprId, StmtId),
    Break(Span),
    Continue(Span),
    Return(ExprId, Span),
    Expr(ExprId),
}

pub(super) enum Expr<'a> {
    Constant(Const),
    Imaginary(f64),
    Name(&'a str),
    List(Vec<ExprId>),
    Map(Vec<(ExprId, ExprId)>),
    Function(Function<'a>),
    /// `\+`
    Boxed(Operator),
    Not(ExprId),
    /// `-` or `~`, as the name of its prelude function.
    Prefix(&'static str, ExprId),
    Binary(Operator, ExprId, ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Range(Range),
    /// The left operand, what is done with it, and the function.
    Pipe(ExprId, Stage, ExprId),
    Call(ExprId, Vec<ExprId>),
    Index(ExprId, ExprId),
    Field(ExprId, &'a str),
    /// `T~{..}`
    Construct(ExprId, Vec<ExprId>),
    /// The target, which is a `Name`, `Index` or `Field`; the operator of `op=`; the value.
    Assign(ExprId, Option<Operator>, ExprId),
}

pub(super) struct Function<'a> {
    /// Empty if it has none.
    pub name: &'a str,
    pub params: Vec<&'a str>,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub(super) enum Body {
    Value(ExprId),
    Block(StmtId),
}

#[derive(Clone, Copy)]
pub(super) struct Range {
    pub start: ExprId,
    /// `None` for `a..*`.
    pub limit: Option<ExprId>,
    pub step: Option<ExprId>,
    pub inclusive: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// `|>`
    Apply,
    /// `|:`
    Map,
    /// `|?`
    Filter,
    /// `|/` with its initial value, or `|//`.
    Fold(Option<ExprId>),
}

/// How tightly binary operators bind, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Or,
    And,
    Comparison,
    BitOr,
    BitAnd,
    Sum,
    Product,
    Power,
}

/// An operator that evaluates both operands, and can be boxed.
#[derive(Clone, Copy)]
pub(super) struct Operator {
    /// The prelude's function.
    pub name: &'static str,
    pub level: Level,
}

impl Operator {
    pub fn spelt(symbol: &str) -> Option<Self> {
        let (name, level) = match symbol {
            "==" => ("eq", Level::Comparison),
            "!=" => ("ne", Level::Comparison),
            "<" => ("lt", Level::Comparison),
            "<=" => ("le", Level::Comparison),
            ">" => ("gt", Level::Comparison),
            ">=" => ("ge", Level::Comparison),
            "<=>" => ("compare", Level::Comparison),
            "|" => ("bit_or", Level::BitOr),
            "&" => ("bit_and", Level::BitAnd),
            "+" => ("add", Level::Sum),
            "-" => ("sub", Level::Sum),
            "*" => ("mul", Level::Product),
            "/" => ("div", Level::Product),
            "%" => ("rem", Level::Product),
            "//" => ("ratio", Level::Product),
            "^" => ("pow", Level::Power),
            _ => return None,
        };
        Some(Self { name, level })
    }

    /// Whether its result is always a Bool.
    pub fn is_test(self) -> bool {
        self.level == Level::Comparison && self.name != "compare"
    }
}

impl<'a> Syntax<'a> {
    /// Whether the expression at `span` is the function of a pipeline's stage.
    pub fn is_stage(&self, span: Span) -> bool {
        let is_it = |expr: &Expr<'_>| matches!(*expr, Expr::Pipe(_, _, f) if self.span(f) == span);
        self.expressions.values().any(|(expr, _)| is_it(expr))
    }

    pub fn expr(&self, id: ExprId) -> &Expr<'a> {
        &self.expressions[id].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.expressions[id].1
    }

    /// All of an expression's text, with its parentheses.
    pub fn extent(&self, id: ExprId) -> Span {
        self.parentheses.get(&id).copied().unwrap_or(self.span(id))
    }

    /// What these statements may declare in the scope that they stand in: each name, with the
    /// struct if that is what declares it. A body without braces has no scope of its own.
    pub fn declarations(&self, statements: &[StmtId]) -> Vec<(&'a str, Option<StructId>)> {
        let mut pending: Vec<_> = statements.iter().rev().copied().collect();
        let mut found = Vec::new();
        while let Some(statement) = pending.pop() {
            match &self.statements[statement] {
                Stmt::Let(name, _) => found.push((*name, None)),
                Stmt::Struct(id) => found.push((self.structs[*id].name, Some(*id))),
                Stmt::If(arms, otherwise) => {
                    pending.extend(arms.iter().map(|(_, body)| *body).chain(*otherwise));
                }
                Stmt::While(_, body) => pending.push(*body),
                Stmt::For(name, _, body) => {
                    found.push((*name, None));
                    pending.push(*body);
                }
                Stmt::Block(_) | Stmt::Expr(_) => {}
                Stmt::Break(_) | Stmt::Continue(_) | Stmt::Return(..) => {}
            }
        }
        found
    }
}

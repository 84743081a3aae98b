//! The syntax tree. Its nodes lie in one array, children first, so that everything under a
//! statement is a slice, and nothing recurses when the tree is dropped.

use std::ops::{Index, Range};
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::source::Span;
use smallvec::{SmallVec, smallvec};

use crate::tree::entities;

pub(super) type Name = Rc<str>;

entities! {
    /// A parameter, or a variable declared by `set`.
    LocalId "local";
}

/// The position of an expression in its [`Ast`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ExprId(pub usize);

/// A whole program, with its included files in place.
#[derive(Default)]
pub(super) struct Ast {
    pub exprs: Vec<Expr>,
    pub locals: PrimaryMap<LocalId, Name>,
    pub declarations: Vec<Declaration>,
    pub items: Vec<Item>,
}

/// A step of the top level.
pub(super) enum Item {
    Statement(ExprId, Namespaces),
    /// An index of [`Ast::declarations`].
    Declaration(usize),
}

/// Where the names of functions are looked up.
#[derive(Clone, Default)]
pub(super) struct Namespaces {
    /// That of the enclosing declaration, or else the alias.
    pub current: Option<Name>,
    /// The alias under which the file was included.
    pub alias: Option<Name>,
}

/// A function or class.
pub(super) struct Declaration {
    pub namespaces: Namespaces,
    /// The function, or the class's constructor.
    pub routine: Routine,
    /// A class's methods; `None` for a function.
    pub methods: Option<Vec<Routine>>,
}

/// A function, constructor or method.
pub(super) struct Routine {
    pub name: Name,
    pub span: Span,
    pub params: Vec<LocalId>,
    /// The other locals of its outermost scope.
    pub locals: Vec<LocalId>,
    pub statements: Vec<Statement>,
}

pub(super) struct Statement {
    pub expr: ExprId,
    /// All the expressions in it, as a range of [`Ast::exprs`].
    pub parts: Range<usize>,
}

pub(super) struct Expr {
    pub kind: Kind,
    /// What a message about it points to: for an operation, the operator.
    pub span: Span,
    /// The outermost parentheses around it, if it has any.
    pub parentheses: Option<Span>,
}

pub(super) enum Kind {
    Number(f64),
    Text(Name),
    This,
    Read(Place),
    /// `Namespace::name` without a call.
    Reference(Path),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Assign(Place, Assignment, ExprId),
    /// `++` or `--`.
    Step {
        target: Place,
        up: bool,
        postfix: bool,
    },
    Call {
        path: Path,
        /// The variable of that name, which is called if there is no such function.
        variable: Place,
        arguments: Vec<ExprId>,
    },
    Method(ExprId, Name, Vec<ExprId>),
    Property(ExprId, Name),
    Scope(Vec<LocalId>, ExprId),
    Block(Vec<ExprId>),
    If(ExprId, ExprId, Option<ExprId>),
    /// `loop(count) body`
    Repeat(ExprId, ExprId),
    /// `for`, and `while` with only a condition.
    For {
        start: Option<ExprId>,
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: ExprId,
    },
    Return(Option<ExprId>),
    Break,
    Continue,
}

/// What a variable's name stands for, as far as the parser can tell.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Local(LocalId),
    /// A field, root variable, function or method, whichever exists when it is reached.
    Free(Name),
    /// A hash variable, which is always the root variable.
    Root(Name),
}

/// The name of a function or class, as a call writes it.
pub(super) struct Path {
    pub namespace: Option<Name>,
    pub name: Name,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assignment {
    Plain,
    /// The right side is an `if` or a loop, so none is not stored.
    SkipsNone,
    /// `x op= e`, whose value is `x op e`.
    Compound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Plus,
    Minus,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Or,
    Xor,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Kind {
    /// The expressions directly inside this one, in the order of the source.
    pub fn children(&self) -> SmallVec<[ExprId; 4]> {
        match *self {
            Self::Unary(_, only) | Self::Assign(.., only) => smallvec![only],
            Self::Property(only, _) | Self::Scope(_, only) => smallvec![only],
            Self::Binary(_, first, second) | Self::Repeat(first, second) => {
                smallvec![first, second]
            }
            Self::Conditional(test, then, otherwise) => smallvec![test, then, otherwise],
            Self::If(test, then, otherwise) => [test, then].into_iter().chain(otherwise).collect(),
            Self::Call { ref arguments, .. } | Self::Block(ref arguments) => arguments[..].into(),
            Self::Method(receiver, _, ref arguments) => {
                [receiver].iter().chain(arguments).copied().collect()
            }
            Self::For {
                start,
                condition,
                step,
                body,
            } => [start, condition, step, Some(body)]
                .into_iter()
                .flatten()
                .collect(),
            Self::Return(value) => value.into_iter().collect(),
            Self::Number(_) | Self::Text(_) | Self::This | Self::Read(_) => smallvec![],
            Self::Reference(_) | Self::Step { .. } | Self::Break | Self::Continue => smallvec![],
        }
    }
}

impl Binary {
    /// Higher binds tighter.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::Xor => 2,
            Self::And => 3,
            Self::BitOr => 4,
            Self::BitXor => 5,
            Self::BitAnd => 6,
            Self::Equal | Self::NotEqual => 7,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => 8,
            Self::ShiftLeft | Self::ShiftRight => 9,
            Self::Add | Self::Subtract => 10,
            Self::Multiply | Self::Divide | Self::Remainder => 11,
            Self::Power => 12,
        }
    }
}

/// `namespace::name`, or the plain name: the key of the one table of functions and classes.
pub(super) fn qualified(namespace: Option<&Name>, name: &Name) -> Name {
    namespace.map_or_else(|| name.clone(), |space| format!("{space}::{name}").into())
}

impl Declaration {
    pub fn key(&self) -> Name {
        qualified(self.namespaces.current.as_ref(), &self.routine.name)
    }
}

impl Namespaces {
    /// The keys that a name may stand for, best first.
    pub fn candidates(&self, namespace: Option<&Name>, name: &Name) -> Vec<Name> {
        let (first, second) = match namespace {
            Some(_) => (namespace, self.alias.as_ref().or(namespace)),
            None => (self.current.as_ref(), None),
        };
        let mut keys = vec![qualified(first, name), qualified(second, name)];
        keys.dedup();
        keys
    }
}

impl Ast {
    /// Whether any code assigns a root variable or a field of this name.
    pub fn assigns(&self, name: &str) -> bool {
        self.exprs.iter().any(|expr| match &expr.kind {
            Kind::Assign(Place::Free(target) | Place::Root(target), ..) => &**target == name,
            _ => false,
        })
    }

    pub fn add(&mut self, kind: Kind, span: Span) -> ExprId {
        self.exprs.push(Expr {
            kind,
            span,
            parentheses: None,
        });
        ExprId(self.exprs.len() - 1)
    }

    /// Every expression of a statement.
    pub fn parts(&self, statement: &Statement) -> impl Iterator<Item = &Kind> + Clone {
        let parts = &self.exprs[statement.parts.clone()];
        parts.iter().map(|expr| &expr.kind)
    }
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0]
    }
}

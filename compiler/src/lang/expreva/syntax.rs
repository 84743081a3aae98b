//! The syntax tree, in which source and the compiled JSON form meet.
//!
//! It says no more than the JSON form does: parentheses, `->`, signs and compound assignment are
//! gone. That is why running a source is the same as running its compiled form.

use std::ops::Index;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use crate::tree::entities;

entities! {
    /// An expression of a [`Syntax`].
    ExprId "expr";
}

pub(super) type Text = Rc<str>;

/// The expressions of one file. They lie side by side, so that a deep tree is dropped at once.
#[derive(Default)]
pub(super) struct Syntax {
    expressions: PrimaryMap<ExprId, (Expr, Span)>,
    /// The outermost parentheses around each expression that has any. Only warnings depend on them.
    pub parentheses: FxHashMap<ExprId, Span>,
    /// Whether it was parsed from source, so that its spans hold Expreva rather than JSON.
    pub is_source: bool,
}

pub(super) enum Expr {
    Nil,
    Bool(bool),
    Number(f64),
    Str(Text),
    Name(Text),
    /// `local.name` or `global.name`.
    Scoped(Reach, Text),
    /// Statements.
    Do(Vec<ExprId>),
    Not(ExprId),
    Binary(Operator, ExprId, ExprId),
    If(ExprId, ExprId, ExprId),
    /// The target is a `Name`, `Scoped` or `Member`. In `t += v` it is also the left operand.
    Assign(ExprId, ExprId),
    Member(ExprId, ExprId),
    Lambda(Vec<Param>, ExprId),
    Call(ExprId, Vec<Item>),
    List(Vec<Item>),
    Object(Vec<Pair>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Local,
    Global,
}

pub(super) struct Param {
    pub name: Text,
    pub default: Option<ExprId>,
    pub is_rest: bool,
}

/// An item of a list, or an argument.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub value: ExprId,
    pub is_spread: bool,
}

pub(super) enum Pair {
    /// `name: value`
    Named(Text, ExprId),
    /// `name`, with the expression that reads it.
    Shorthand(Text, ExprId),
    /// `key: value`. The key `(e)` is the call `e()`, which here gives `e` if that is no function.
    Computed(ExprId, ExprId),
    Spread(ExprId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    /// Each operator's symbol, and its level: the higher binds tighter.
    const TABLE: [(Self, &'static str, u8); 14] = [
        (Self::Or, "||", 1),
        (Self::And, "&&", 2),
        (Self::Equal, "==", 3),
        (Self::NotEqual, "!=", 3),
        (Self::Less, "<", 3),
        (Self::AtMost, "<=", 3),
        (Self::Greater, ">", 3),
        (Self::AtLeast, ">=", 3),
        (Self::Add, "+", 4),
        (Self::Subtract, "-", 4),
        (Self::Multiply, "*", 5),
        (Self::Divide, "/", 5),
        (Self::Remainder, "%", 5),
        (Self::Power, "^", 6),
    ];

    pub fn written(symbol: &str) -> Option<Self> {
        let row = Self::TABLE.iter().find(|row| row.1 == symbol);
        row.map(|row| row.0)
    }

    pub fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn level(self) -> u8 {
        Self::TABLE[self as usize].2
    }
}

impl Reach {
    pub fn written(word: &str) -> Option<Self> {
        let all = [Self::Local, Self::Global];
        all.into_iter().find(|reach| reach.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Global => "global",
        }
    }
}

impl Item {
    pub fn plain(value: ExprId) -> Self {
        Self {
            value,
            is_spread: false,
        }
    }
}

impl Expr {
    /// What a word other than `local` and `global` stands for.
    pub fn word(word: &str) -> Self {
        match word {
            "true" | "false" => Self::Bool(word == "true"),
            "nil" => Self::Nil,
            _ => Self::Name(word.into()),
        }
    }

    pub fn is_target(&self) -> bool {
        matches!(self, Self::Name(_) | Self::Scoped(..) | Self::Member(..))
    }

    /// The expressions directly inside this one, in the order of the source.
    pub fn parts(&self) -> Vec<ExprId> {
        let values = |items: &[Item]| items.iter().map(|item| item.value).collect::<Vec<_>>();
        match self {
            Self::Nil | Self::Bool(_) | Self::Number(_) | Self::Str(_) => Vec::new(),
            Self::Name(_) | Self::Scoped(..) => Vec::new(),
            Self::Do(statements) => statements.clone(),
            Self::Not(operand) => vec![*operand],
            Self::Binary(_, a, b) | Self::Assign(a, b) | Self::Member(a, b) => vec![*a, *b],
            Self::If(condition, then, otherwise) => vec![*condition, *then, *otherwise],
            Self::Lambda(params, body) => {
                let defaults = params.iter().filter_map(|param| param.default);
                defaults.chain([*body]).collect()
            }
            Self::Call(callee, arguments) => [vec![*callee], values(arguments)].concat(),
            Self::List(items) => values(items),
            Self::Object(pairs) => pairs.iter().flat_map(Pair::parts).flatten().collect(),
        }
    }
}

impl Pair {
    fn parts(&self) -> [Option<ExprId>; 2] {
        match *self {
            Self::Computed(key, value) => [Some(key), Some(value)],
            Self::Named(_, value) | Self::Shorthand(_, value) | Self::Spread(value) => {
                [None, Some(value)]
            }
        }
    }
}

impl Syntax {
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.expressions.push((expr, span))
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.expressions[id].1
    }

    /// All of an expression's text, with its parentheses.
    pub fn extent(&self, id: ExprId) -> Span {
        self.parentheses.get(&id).copied().unwrap_or(self.span(id))
    }

    /// Every expression, operands first.
    pub fn ids(&self) -> impl Iterator<Item = ExprId> + use<> {
        self.expressions.keys()
    }

    /// `root` and what is below it, parents first. It goes below those that `enter` accepts.
    pub fn walk(
        &self,
        root: ExprId,
        enter: impl Fn(ExprId) -> bool,
    ) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            if enter(id) {
                pending.extend(self[id].parts().into_iter().rev());
            }
            Some(id)
        })
    }
}

impl Index<ExprId> for Syntax {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id].0
    }
}

/// Whether `character` can be part of a name.
pub(super) fn is_name_character(character: char) -> bool {
    match character.is_ascii() {
        true => character.is_ascii_alphanumeric() || character == '_',
        false => !character.is_whitespace(),
    }
}

/// Whether `word` can be neither assigned nor a parameter.
pub(super) fn is_reserved(word: &str) -> bool {
    matches!(word, "true" | "false" | "nil" | "local" | "global")
}

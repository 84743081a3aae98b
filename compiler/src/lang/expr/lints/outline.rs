//! What the lints need to know of a syntax tree beside its nodes: where each expression starts and
//! ends, what becomes of its value, and what each name stands for.

use std::sync::Arc;

use exprc_runtime::host::Host;
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::expr::ast::{Ast, Binary, ExprId, Item, Kind, Place, Routine, Unary};

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Used,
    /// Only its truth is used.
    Tested,
    Discarded,
}

pub(super) struct Outline<'a> {
    pub ast: &'a Ast,
    host: Arc<Host>,
    extents: Vec<Span>,
    parents: Vec<Option<ExprId>>,
    fates: Vec<Fate>,
    /// The functions and classes that have no namespace.
    pub functions: FxHashMap<&'a str, &'a Routine>,
    methods: FxHashSet<&'a str>,
    /// The values that are assigned to each variable.
    assignments: FxHashMap<&'a Place, Vec<ExprId>>,
}

impl<'a> Outline<'a> {
    pub fn of(ast: &'a Ast, host: Arc<Host>) -> Self {
        let count = ast.exprs.len();
        let routines = ast.declarations.iter().map(|it| &it.routine);
        let methods = ast.declarations.iter().flat_map(|it| &it.methods).flatten();
        let mut outline = Self {
            ast,
            host,
            extents: Vec::with_capacity(count),
            parents: vec![None; count],
            fates: vec![Fate::Used; count],
            functions: routines.clone().map(|it| (&*it.name, it)).collect(),
            methods: methods.clone().map(|it| &*it.name).collect(),
            assignments: FxHashMap::default(),
        };
        outline.ids().for_each(|id| outline.add(id));
        // The last statement gives the value of its program or routine.
        let top_level = ast
            .items
            .iter()
            .rev()
            .skip(1)
            .filter_map(|item| match item {
                &Item::Statement(statement, _) => Some(statement),
                Item::Declaration(_) => None,
            });
        let bodies = routines.chain(methods).map(|it| &it.statements);
        let bodies = bodies.flat_map(|body| body.iter().rev().skip(1));
        for statement in top_level.chain(bodies.map(|it| it.expr)) {
            outline.fates[statement.0] = Fate::Discarded;
        }
        outline
            .ids()
            .rev()
            .for_each(|id| outline.decide_fates_of_children(id));
        outline
    }

    fn add(&mut self, id: ExprId) {
        let mut extent = self.ast[id].span;
        for child in self.kind(id).children() {
            let inner = self.extent(child);
            extent.start = extent.start.min(inner.start);
            extent.end = extent.end.max(inner.end);
            self.parents[child.0] = Some(id);
        }
        self.extents.push(extent);
        if let Kind::Assign(place, _, value) = self.kind(id) {
            self.assignments.entry(place).or_default().push(*value);
        }
    }

    fn decide_fates_of_children(&mut self, id: ExprId) {
        let (kind, own) = (self.kind(id), self.fate(id));
        let children = kind.children();
        for (position, &child) in children.iter().enumerate() {
            let is_last = position + 1 == children.len();
            self.fates[child.0] = match *kind {
                Kind::Unary(Unary::Not, _) => Fate::Tested,
                Kind::Binary(Binary::And | Binary::Or | Binary::Xor, ..) => Fate::Tested,
                Kind::If(..) | Kind::Conditional(..) if position == 0 => Fate::Tested,
                Kind::For { condition, .. } if condition == Some(child) => Fate::Tested,
                Kind::For { .. } | Kind::Block(_) if !is_last => Fate::Discarded,
                Kind::Repeat(..) if !is_last => Fate::Used,
                // `c ? F() : x` needs something in its other branch.
                Kind::Conditional(..) if own == Fate::Discarded => Fate::Used,
                Kind::If(..) | Kind::Conditional(..) | Kind::Scope(..) => own,
                Kind::For { .. } | Kind::Block(_) | Kind::Repeat(..) => own,
                _ => Fate::Used,
            };
        }
    }

    /// Every expression, children first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        (0..self.ast.exprs.len()).map(ExprId)
    }

    pub fn kind(&self, id: ExprId) -> &'a Kind {
        &self.ast[id].kind
    }

    pub fn parent(&self, id: ExprId) -> Option<ExprId> {
        self.parents[id.0]
    }

    pub fn fate(&self, id: ExprId) -> Fate {
        self.fates[id.0]
    }

    pub fn has_parentheses(&self, id: ExprId) -> bool {
        self.ast[id].parentheses.is_some()
    }

    /// All of an expression's text, with its parentheses.
    pub fn extent(&self, id: ExprId) -> Span {
        self.ast[id].parentheses.unwrap_or(self.extents[id.0])
    }

    /// The same, without its parentheses.
    pub fn bare_extent(&self, id: ExprId) -> Span {
        self.extents[id.0]
    }

    pub fn assignments(&self, variable: &Place) -> &[ExprId] {
        self.assignments.get(variable).map_or(&[], |values| values)
    }

    /// The name and arguments of a call that neither the script nor the host answers.
    pub fn builtin_call(&self, id: ExprId) -> Option<(&'a str, &'a [ExprId])> {
        let Kind::Call {
            path, arguments, ..
        } = self.kind(id)
        else {
            return None;
        };
        let name = &*path.name;
        let is_hosted = self.host.functions.iter().any(|it| it.name == name);
        let is_own = path.namespace.is_some() || self.functions.contains_key(name);
        (!is_own && !is_hosted).then_some((name, arguments))
    }

    /// Whether a class of the script, or an object of the host, may have a method of this name.
    pub fn may_be_own_method(&self, name: &str) -> bool {
        self.methods.contains(name)
            || !self.host.objects.is_empty()
            || !self.host.functions.is_empty()
    }
}

//! Resolves names, checks types, and makes core tree. Each expression is a number or a boolean, and
//! which is known here, so operators become primitives with no test.

mod calls;
mod operators;
mod result;

use std::any::Any;

use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::source::Span;
use exprc_runtime::{Kinds, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

use super::library;
use super::refusals::Refusals;
use super::syntax::{Definition, ExprId, Kind, Name, Spelling, Syntax};
use crate::lang::{MAX_ERRORS, Unit};
use crate::lint::Use;
use crate::tree::{Const, FuncId, Function, Node, Prim, Var};

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Boolean,
}

/// A lowered expression.
struct Typed {
    node: Node,
    ty: Type,
    /// Its value, if that is plain from the source. This alone decides which powers are multiplied
    /// out, so that their bits do not depend on the optimiser.
    constant: Option<f64>,
}

#[derive(Clone)]
struct Signature {
    func: FuncId,
    parameters: Vec<Type>,
    result: Type,
}

/// The functions by name, which a session keeps.
#[derive(Clone, Default)]
pub(super) struct Functions(FxHashMap<String, Signature>);

impl Functions {
    pub fn of(memory: Option<&dyn Any>) -> Self {
        let kept = memory.and_then(<dyn Any>::downcast_ref::<Self>);
        kept.cloned().unwrap_or_default()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn names(self) -> Vec<String> {
        self.0.into_keys().collect()
    }
}

/// What this source does with the names of values, or with those of functions.
#[derive(Default)]
struct Namespace<'a> {
    defined: FxHashMap<&'a str, Span>,
    /// The first use of each name that had no definition then.
    used_early: FxHashMap<&'a str, Span>,
}

struct Lowering<'a, 'u> {
    unit: &'a mut Unit<'u>,
    syntax: &'a Syntax<'a>,
    refusals: Refusals<'a>,
    functions: Functions,
    values: FxHashMap<&'a str, (Type, Option<f64>)>,
    value_names: Namespace<'a>,
    function_names: Namespace<'a>,
    /// Those of the function that is being lowered.
    parameters: Option<FxHashMap<&'a str, (Var, Type)>>,
}

/// The body of the top level, unless an error was reported.
pub(super) fn lower<'a>(
    unit: &'a mut Unit<'_>,
    syntax: &'a Syntax<'a>,
    text: &'a str,
    functions: Functions,
) -> Option<Node> {
    let mut this = Lowering {
        unit,
        syntax,
        refusals: Refusals(text),
        functions,
        values: FxHashMap::default(),
        value_names: Namespace::default(),
        function_names: Namespace::default(),
        parameters: None,
    };
    let (mut steps, mut first_expr) = (Vec::new(), 0);
    for definition in &syntax.definitions {
        match &definition.parameters {
            Some(parameters) => this.define_function(definition, parameters, first_expr),
            None => steps.push(this.define_value(definition)),
        }
        first_expr = definition.body.as_u32() + 1;
    }
    steps.push(match syntax.result {
        Some(result) => this.result(result),
        None => this.missing_result(),
    });
    if !this.unit.diagnostics.is_empty() {
        return None;
    }
    if this.unit.mode.incremental {
        let funcs = this.functions.0.values().map(|signature| signature.func);
        this.unit.program.remembered_functions = funcs.collect();
        *this.unit.memory = Some(Box::new(this.functions));
    }
    Some(Node::seq(steps))
}

impl Typed {
    fn number(node: Node) -> Self {
        Self::new(node, Type::Number)
    }

    fn boolean(node: Node) -> Self {
        Self::new(node, Type::Boolean)
    }

    fn new(node: Node, ty: Type) -> Self {
        let constant = None;
        Self { node, ty, constant }
    }

    fn literal(number: f64) -> Self {
        Self {
            constant: Some(number),
            ..Self::number(Node::float(number))
        }
    }

    /// A boolean counts as 1 or 0, and a number is true unless it is zero.
    fn convert(self, wanted: Type) -> Node {
        match (self.ty, wanted) {
            (Type::Boolean, Type::Number) => {
                Node::branch(self.node, Node::float(1.0), Node::float(0.0))
            }
            (Type::Number, Type::Boolean) => {
                Node::prim(Prim::FNe, vec![self.node, Node::float(0.0)])
            }
            _ => self.node,
        }
    }
}

impl<'a> Namespace<'a> {
    /// Notes a definition, once its body has been read. It may be an error.
    fn define(&mut self, name: Name<'a>) -> Result<(), Diagnostic> {
        let Name { text, span, .. } = name;
        if let Some(first) = self.defined.insert(text, span) {
            let error = Diagnostic::error(format!("`{text}` is defined twice")).at(span);
            return Err(error.with_label(first, "first here"));
        }
        let Some(&used) = self.used_early.get(text) else {
            return Ok(());
        };
        let message = match used.start > span.start {
            true => format!("`{text}` is used in its own definition, and there is no recursion"),
            false => format!("`{text}` is used before its definition"),
        };
        Err((Diagnostic::error(message).at(used)).with_label(span, "it is defined here"))
    }
}

impl<'a> Lowering<'a, '_> {
    /// Reports an error, and gives something to go on with.
    fn refuse(&mut self, error: Diagnostic) -> Typed {
        if self.unit.diagnostics.len() < MAX_ERRORS {
            self.unit.diagnostics.push(error);
        }
        Typed::number(Node::float(f64::NAN))
    }

    fn missing_result(&mut self) -> Node {
        if self.unit.mode.library || self.unit.mode.incremental {
            return Node::nil();
        }
        let error = Diagnostic::error("the program has no expression to give its value");
        let error = match self.syntax.definitions.last() {
            Some(last) => error.at(last.name.span).with_hint(format!(
                "end it with one, as in `...; {}{}`; only `--emit lib` needs none",
                self.refusals.code(last.name.span),
                if last.parameters.is_some() { "(x)" } else { "" },
            )),
            None => error.at(Span::new(self.unit.file, 0..0)),
        };
        self.refuse(error).node
    }

    fn define_value(&mut self, definition: &Definition<'a>) -> Node {
        let (name, value) = (definition.name, self.expr(definition.body));
        if let Err(error) = self.value_names.define(name) {
            self.refuse(error);
        }
        self.values.insert(name.text, (value.ty, value.constant));
        self.unit.linter.names.assign(name.text, name.span);
        self.unit.linter.names.declare(name.text);
        Node::set(self.unit.program.global(name.text, false), value.node)
    }

    /// Its body is the expressions from number `first_expr` on.
    fn define_function(
        &mut self,
        definition: &Definition<'a>,
        names: &[Name<'a>],
        first_expr: u32,
    ) {
        let booleans = self.needed_as_booleans(first_expr, definition.body);
        let (mut scope, mut vars, mut parameters) = (FxHashMap::default(), Vec::new(), Vec::new());
        for name in names {
            let ty = match booleans.contains(name.text) {
                true => Type::Boolean,
                false => Type::Number,
            };
            let var = self.unit.program.local(name.text);
            if scope.insert(name.text, (var, ty)).is_some() {
                let message = format!("there are two parameters `{}`", name.text);
                self.refuse(Diagnostic::error(message).at(name.span));
            }
            self.unit.linter.names.declare(name.text);
            vars.push(var);
            parameters.push(ty);
        }
        self.parameters = Some(scope);
        let body = self.expr(definition.body);
        self.parameters = None;
        if let Err(error) = self.function_names.define(definition.name) {
            self.refuse(error);
        }
        let (name, result) = (definition.name.text, body.ty);
        let func = self.unit.program.functions.push(Function {
            body: body.node,
            ..Function::new(name, vars)
        });
        self.unit.declared.push((name.into(), func));
        let signature = Signature {
            func,
            parameters,
            result,
        };
        self.functions.0.insert(name.into(), signature);
    }

    /// The names that stand where only a boolean can, in these expressions. A parameter is a number
    /// unless it is one of them.
    fn needed_as_booleans(&self, first: u32, last: ExprId) -> FxHashSet<&'a str> {
        let mut operands = Vec::new();
        for id in (first..=last.as_u32()).map(ExprId::from_u32) {
            match &self.syntax.exprs[id].kind {
                Kind::Prefix("~", operand) => operands.push(*operand),
                Kind::Binary("&" | "|", sides) => operands.extend(sides),
                Kind::Call(name, arguments) => {
                    let signature = self.functions.0.get(name.text);
                    let types = signature.into_iter().flat_map(|it| &it.parameters);
                    let pairs = arguments.iter().zip(types);
                    operands.extend(pairs.filter(|(_, ty)| **ty == Type::Boolean).map(|it| it.0));
                }
                _ => {}
            }
        }
        let names = operands
            .into_iter()
            .filter_map(|id| self.syntax.bare_name(id));
        names.map(|name| name.text).collect()
    }

    fn expr(&mut self, id: ExprId) -> Typed {
        let (syntax, span) = (self.syntax, self.syntax.span(id));
        let mut typed = deeper(|| match &syntax.exprs[id].kind {
            &Kind::Number(number) => Typed::literal(number),
            &Kind::Name(name) => self.read(name),
            Kind::Call(name, arguments) => self.call(*name, arguments, span),
            &Kind::Brackets(inner) => self.expr(inner),
            &Kind::Prefix(sign, operand) => self.prefix(sign, operand),
            &Kind::Binary(sign, sides) => self.binary(sign, sides, span),
            &Kind::Product { sides, neighbour } => self.product(sides, neighbour, span),
            Kind::Comparison(first, rest) => self.comparison(*first, rest),
            &Kind::Conditional(parts) => self.conditional(parts),
        });
        typed.node = self.unit.program.placed(typed.node, span);
        typed
    }

    fn as_type(&mut self, id: ExprId, wanted: Type) -> Node {
        self.expr(id).convert(wanted)
    }

    /// The kinds of the value that the caller, or an earlier entry, has given a variable.
    fn supplied(&self, name: &str) -> Option<Kinds> {
        let program = &self.unit.program;
        let global = program.variables[program.find_global(name)?].global?;
        program.globals[global].supplied
    }

    fn parameter(&self, name: &str) -> Option<(Var, Type)> {
        self.parameters.as_ref()?.get(name).copied()
    }

    /// Whether `name` is known to stand for a value that is not the library's.
    fn is_bound(&self, name: Name<'_>) -> bool {
        let Name { text, spelling, .. } = name;
        let is_known = self.parameter(text).is_some() || self.values.contains_key(text);
        spelling == Spelling::Plain && (is_known || self.supplied(text).is_some())
    }

    fn read(&mut self, name: Name<'a>) -> Typed {
        let Name { text, span, .. } = name;
        if !self.is_bound(name) {
            if name.spelling == Spelling::Plain {
                self.value_names.used_early.entry(text).or_insert(span);
                self.unit.linter.names.may_read_input(text, span);
                self.note_if_constant(name);
            }
            match library::constant(name) {
                Some(Const::Float(bits)) => return Typed::literal(f64::from_bits(bits)),
                Some(truth) => return Typed::boolean(Node::constant(truth)),
                None if name.spelling == Spelling::Qualified => return self.not_in_library(name),
                None => {}
            }
        }
        match self.parameter(text) {
            Some((var, Type::Number)) => Typed::number(Node::get(var)),
            // A C library is given numbers for its booleans.
            Some((var, ty)) => Typed::new(self.checked(Node::get(var), ty, name, None), ty),
            None => self.read_global(name),
        }
    }

    fn note_if_constant(&mut self, name: Name<'_>) {
        let noted = &mut self.unit.outline.constants;
        if library::constant(name).is_some() && !noted.iter().any(|it| it == name.text) {
            noted.push(name.text.to_owned());
        }
    }

    /// Whether a value of this type is refused where only a boolean can stand.
    fn is_no_boolean(&self, ty: Type) -> bool {
        ty == Type::Number && !self.unit.mode.names_only
    }

    fn read_global(&mut self, name: Name<'a>) -> Typed {
        // A later entry may give the name another value before a function runs.
        let may_change = self.unit.mode.incremental && self.parameters.is_some();
        let (ty, constant) = match (self.values.get(name.text), self.supplied(name.text)) {
            (Some(&(ty, constant)), _) => (ty, constant.filter(|_| !may_change)),
            (None, Some(kinds)) if kinds.within(Kinds::BOOL) => (Type::Boolean, None),
            (None, _) if self.unit.booleans.iter().any(|it| it == name.text) => {
                (Type::Boolean, None)
            }
            (None, _) => (Type::Number, None),
        };
        if !self.values.contains_key(name.text) && !self.unit.mode.incremental {
            (self.value_names.used_early.entry(name.text)).or_insert(name.span);
        }
        (self.unit.linter.names).mention(name.text, name.span, Use::Read, may_change);
        let var = self.unit.program.global(name.text, false);
        // A key such as `e` hides the library's constant only in the records that have it.
        let may_be_unset = self
            .supplied(name.text)
            .is_some_and(|it| it.meets(Kinds::UNSET));
        let value = match library::constant(name).filter(|_| may_be_unset) {
            Some(library) => Node::get_or(var, Node::constant(library)),
            None => Node::get(var),
        };
        let guess = match self.is_bound(name) {
            true => None,
            false => self.unit.linter.names.guess(name.text, Use::Read),
        };
        let node = self.checked(value, ty, name, guess.as_deref());
        Typed { node, ty, constant }
    }

    /// A value from outside, which `name` stands for, as a number or a boolean.
    fn checked(&mut self, value: Node, ty: Type, name: Name<'_>, guess: Option<&str>) -> Node {
        let conversion = match ty {
            Type::Number => "number",
            Type::Boolean => "truth",
        };
        let names = [name.text, guess.unwrap_or_default()].map(Node::str);
        self.op(
            conversion,
            [value].into_iter().chain(names).collect(),
            name.span,
        )
    }

    fn op(&mut self, name: &str, arguments: Vec<Node>, span: Span) -> Node {
        self.unit.program.op(name, arguments).at(span)
    }

    fn not_in_library(&mut self, name: Name<'_>) -> Typed {
        let error = Diagnostic::error(format!("the library has no constant `{}`", name.text));
        let hint = match library::function(name.text) {
            Some(row) => Some(format!("for the function, write `{}`", row.usage)),
            None => nearest(name.text, ["pi", "tau", "inf", "nan"])
                .map(|meant| format!("did you mean `{meant}`?")),
        };
        self.refuse(error.at(name.span).with_optional_hint(hint))
    }
}

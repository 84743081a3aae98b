//! Syntax tree to core tree.

mod caches;
mod data;
mod names;
mod operators;

use exprc_runtime::lang::exprml::path::Paths;
use exprc_runtime::{Kinds, deeper, null};
use rustc_hash::FxHashMap;

use super::Text;
use super::syntax::{BindingId, ExprId, Kind, Loop, Place, Syntax};
use super::usage::Usage;
use crate::lang::Unit;
use crate::lint::Linter;
use crate::tree::{FuncId, Function, Node, Prim, Program, Steps};
use caches::Caches;
use names::Meaning;
pub(super) use names::VOCABULARY;
use operators::Type;

/// The body of the top level.
pub(super) fn lower(unit: &mut Unit<'_>, mut syntax: Syntax, root: ExprId) -> Node {
    let (program, paths) = (&mut *unit.program, std::mem::take(&mut syntax.paths));
    for warning in syntax.warnings.drain(..) {
        unit.linter.warn(warning);
    }
    for binding in syntax.bindings.values() {
        unit.linter.names.declare(&binding.name);
    }
    let is_host =
        |name: &str| program.find_global(name).is_none() && program.has_host_function(name);
    let mut lowering = Lowering {
        usage: Usage::of(&syntax, is_host),
        syntax: &syntax,
        may_meet_null: unit.mode.incremental || takes_nulls(program),
        scope: program.host.has_hooks().then(Text::default),
        program,
        paths,
        meanings: FxHashMap::default(),
        constants: Caches::default(),
        depth: 0,
        linter: unit.linter,
        declared: unit.mode.library.then(Vec::new),
    };
    let body = lowering.program(root);
    unit.declared = lowering.declared.take().unwrap_or_default();
    body
}

/// Whether an input or a function of the host can bring in a null.
fn takes_nulls(program: &Program) -> bool {
    let mut inputs = program
        .globals
        .values()
        .filter_map(|global| global.supplied);
    inputs.any(|kinds| kinds.meets(null::KINDS)) || !program.host.functions.is_empty()
}

struct Lowering<'a> {
    syntax: &'a Syntax,
    usage: Usage,
    /// Whether data from outside can hold a null. Other programs pay for no test.
    may_meet_null: bool,
    program: &'a mut Program,
    paths: Paths,
    meanings: FxHashMap<BindingId, Meaning>,
    /// Where constant data is kept once it is built.
    constants: Caches,
    /// How many branches, loops and functions are around the expression at hand.
    depth: usize,
    /// The names in scope, written as a path. Only hooks need them, so without any it is `None`.
    scope: Option<Text>,
    linter: &'a mut Linter,
    /// For a library, the functions of the outermost `eval`s.
    declared: Option<Vec<(String, FuncId)>>,
}

impl<'a> Lowering<'a> {
    fn program(&mut self, root: ExprId) -> Node {
        let place = self.place(root);
        let body = match self.declared {
            Some(_) => self.library(root),
            None => {
                let value = self.with_definitions(&self.syntax.inherited, root);
                self.refusing_null("without_nulls", value, place)
            }
        };
        let mut body = std::mem::take(&mut self.constants).around(body);
        if self.scope.is_some() {
            let whole = self.program.functions.push(Function {
                body,
                ..Function::new("the program", Vec::new())
            });
            body = self.op("with_hooks", vec![Node::closure(whole)], place);
        }
        if self.paths.long.is_empty() {
            return body;
        }
        let rows = Node::list(self.paths.long.iter().map(|row| Node::str(row)).collect());
        Node::seq(vec![self.op("define_paths", vec![rows], place), body])
    }

    /// Lowers code that may run any number of times, or never.
    fn perhaps<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    fn place(&self, id: ExprId) -> &'a Place {
        &self.syntax.expressions[id].place
    }

    fn op(&mut self, name: &str, operands: Vec<Node>, place: &Place) -> Node {
        self.program.op(name, operands).at(place.span)
    }

    /// An operation whose last operand is the path for its errors.
    fn op_with_path(&mut self, name: &str, mut operands: Vec<Node>, place: &Place) -> Node {
        operands.push(Node::str(&place.path));
        self.op(name, operands, place)
    }

    /// `value`, passed through one of the prelude's tests for null if there can be any.
    fn refusing_null(&mut self, test: &str, value: Node, place: &Place) -> Node {
        match self.may_meet_null {
            true => self.op_with_path(test, vec![value], place),
            false => value,
        }
    }

    fn raise(&mut self, kind: &str, place: &Place, cause: Node, hint: &str) -> Node {
        let operands = vec![
            Node::str(kind),
            Node::str(&place.path),
            cause,
            Node::str(hint),
        ];
        Node::fail(self.op("raise_at", operands, place))
    }

    /// Evaluates `value` as the next step, and gives the temporary that holds it.
    fn keep(&mut self, value: Node, steps: &mut Steps) -> Node {
        Node::get(steps.keep(self.program, value))
    }

    /// Evaluates an expression as the next step.
    fn evaluate(&mut self, id: ExprId, steps: &mut Steps) -> Node {
        let value = self.expr(id);
        self.keep(value, steps)
    }

    fn expr(&mut self, id: ExprId) -> Node {
        let value = deeper(|| self.expr_without_hooks(id));
        let value = self.program.placed(value, self.place(id).span);
        let (Some(scope), place) = (self.scope.clone(), self.place(id)) else {
            return value;
        };
        let mut steps = Steps::default();
        let node = vec![Node::str(&place.path), Node::str(&scope)];
        steps.push(self.op("begin_node", node, place));
        let value = self.keep(value, &mut steps);
        steps.push(self.op("end_node", vec![value.clone()], place));
        steps.ending_with(value)
    }

    fn expr_without_hooks(&mut self, id: ExprId) -> Node {
        let place = self.place(id);
        match &self.syntax.expressions[id].kind {
            Kind::Bool(truth) => Node::bool(*truth),
            Kind::Number(number) => Node::float(*number),
            Kind::Str(text) => Node::str(text),
            Kind::Json { data, repeats } => self.json(data, *repeats, place),
            Kind::Array(items) => Node::list(items.iter().map(|&item| self.expr(item)).collect()),
            Kind::Object(entries) => {
                let entries = entries
                    .iter()
                    .map(|(key, value)| (&**key, self.expr(*value)));
                let entries = entries.collect();
                self.object(entries, place)
            }
            Kind::Use(mention, arguments) => self.mention(*mention, arguments, place),
            Kind::Eval { definitions, body } => self.with_definitions(definitions, *body),
            Kind::Loop(iteration) => self.iteration(*iteration, place),
            Kind::Get { position, from } => {
                let element = self.element(*position, *from);
                self.refusing_null("not_null", element, self.place(*position))
            }
            Kind::Cases(cases, key) => self.cases(cases, key),
            Kind::Operation(operator, operands, key) => {
                self.operation(*operator, operands, key, place)
            }
        }
    }

    fn element(&mut self, position: ExprId, from: ExprId) -> Node {
        let (place, key) = (self.place(position), self.expr(position));
        let from = self.typed(from, Type::Collection);
        let Some(name) = key.as_name() else {
            return self.op_with_path("element", vec![key, from], place);
        };
        self.program.bind(from, |program, from| {
            let operands = |from| vec![key.clone(), from, Node::str(&place.path)];
            let on_map = |program: &mut Program, map: Node| {
                let failing = Node::builtin(program.builtin("element"), operands(map.clone()));
                program.require(map, &name, failing.at(place.span))
            };
            let general =
                |program: &mut Program, from| program.op("element", operands(from)).at(place.span);
            program.by_name(Node::get(from), on_map, general)
        })
    }

    fn cases(&mut self, cases: &[(Option<ExprId>, ExprId)], key: &Place) -> Node {
        let (mut branches, mut default) = (Vec::new(), None);
        let outer = self.depth;
        for &(when, then) in cases {
            let Some(when) = when else {
                default = Some(self.expr(then));
                break;
            };
            let test = self.typed(when, Type::Boolean);
            // Only the first test is certain to run.
            self.depth = outer + 1;
            branches.push((test, self.expr(then)));
        }
        self.depth = outer;
        let default = default.unwrap_or_else(|| {
            let (cause, hint) = (Node::str("no case is true"), "end with an `otherwise`");
            self.raise("CASES_NOT_EXHAUSTIVE", key, cause, hint)
        });
        Node::cases(branches, default)
    }

    fn iteration(&mut self, iteration: Loop, place: &Place) -> Node {
        let mut steps = Steps::default();
        let source = self.typed(iteration.collection, Type::Collection);
        let source = self.keep(source, &mut steps);
        let [keys, elements] = ["loop_keys", "loop_elements"].map(|part| {
            let part = self.op(part, vec![source.clone()], place);
            self.keep(part, &mut steps)
        });
        let length = self.op("size", vec![elements.clone()], place);
        let length = self.keep(length, &mut steps);
        let object = self.op("map_new", Vec::new(), place);
        let results = Node::branch(source.is(Kinds::MAP), object, Node::list(Vec::new()));
        let results = self.keep(results, &mut steps);
        let (index, end) = (steps.keep(self.program, Node::int(0)), self.program.label());

        let (outer, mut turn) = (self.scope.clone(), Steps::default());
        let parts = [
            (iteration.position, "loop_position", keys),
            (iteration.element, "loop_element", elements),
        ];
        let [position, _] = parts.map(|(binding, part, from)| {
            let (var, value) = (self.variable(binding), vec![from, Node::get(index)]);
            turn.declare(var, self.op(part, value, place));
            var
        });
        let (filter, body) = self.perhaps(|this| {
            let filter = iteration.filter.map(|id| this.typed(id, Type::Boolean));
            (filter, this.expr(iteration.body))
        });
        let kept = vec![results.clone(), Node::get(position), body];
        let keep = self.op("loop_keep", kept, place);
        turn.push(match filter {
            Some(filter) => Node::branch(filter, keep, Node::nil()),
            None => keep,
        });
        self.scope = outer;

        let goes_on = Node::prim(Prim::ILt, vec![Node::get(index), length]);
        let turn = turn.ending_with(Node::increase(index, 1));
        steps.push(Node::repeat_while(end, goes_on, turn));
        steps.ending_with(results)
    }
}

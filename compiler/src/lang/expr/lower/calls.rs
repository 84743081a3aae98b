//! Calls by name: of user functions, built-ins, own methods and variables, in that order. A
//! built-in that yields comes last.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Builtin;
use exprc_runtime::lang::expr::{is_gui_type, wrong_count};
use exprc_runtime::source::Span;

use super::dispatch::Request;
use super::{Definition, Lowering, library};
use crate::lang::expr::ast::{ExprId, Kind, Name, Path, Place, qualified};
use crate::lint::Use;
use crate::tree::{FuncId, Node, Var};

/// The user functions that a name may stand for.
pub(super) struct Targets {
    /// Those that another evaluation of the session may have declared, best first.
    possible: Vec<Var>,
    /// Failing those, the one that this program declares.
    pub declared: Option<Definition>,
}

impl Targets {
    pub fn is_empty(&self) -> bool {
        self.possible.is_empty() && self.declared.is_none()
    }

    /// A reference to the first that exists.
    pub fn reference(&self, otherwise: impl FnOnce() -> Node) -> Node {
        let last = self.declared.map_or_else(otherwise, |definition| {
            let fixed = || Node::closure(definition.first);
            let held = |variable| Node::get_or(variable, Node::nil());
            definition.variable.map_or_else(fixed, held)
        });
        Node::get_first(self.possible.iter().copied(), last)
    }
}

impl Lowering<'_> {
    pub(super) fn targets(&mut self, namespace: Option<&Name>, name: &Name) -> Targets {
        let (mut possible, mut declared) = (Vec::new(), None);
        for key in self.frame.namespaces.candidates(namespace, name) {
            declared = self.definitions.get(&key).copied();
            if declared.is_some() {
                break;
            } else if self.incremental {
                possible.push(self.function_variable(&key));
            }
        }
        Targets { possible, declared }
    }

    pub(super) fn qualified_reference(&mut self, path: &Path, span: Span) -> Node {
        let targets = self.targets(path.namespace.as_ref(), &path.name);
        let is_muted = self.is_defined(&targets) || self.can_wait();
        targets.reference(|| self.muted_if(is_muted, |this| this.undefined(path, Vec::new(), span)))
    }

    /// Whether this program, or an earlier evaluation, has declared one of `targets`.
    pub(super) fn is_defined(&self, targets: &Targets) -> bool {
        let is_set = |&var: &Var| {
            let global = self.program.variables[var].global;
            global.is_some_and(|global| self.program.globals[global].supplied.is_some())
        };
        targets.declared.is_some() || targets.possible.iter().any(is_set)
    }

    fn muted_if(&mut self, is_muted: bool, lower: impl FnOnce(&mut Self) -> Node) -> Node {
        self.linter.is_muted = is_muted;
        let node = lower(self);
        self.linter.is_muted = false;
        node
    }

    pub(super) fn call(
        &mut self,
        path: &Path,
        variable: &Place,
        arguments: &[ExprId],
        span: Span,
    ) -> Node {
        let (written, arguments) = (arguments, self.values(arguments));
        let targets = self.targets(path.namespace.as_ref(), &path.name);
        let is_awaited = path.namespace.is_some() && self.can_wait();
        let is_muted = self.is_defined(&targets) || is_awaited;
        let Targets { possible, declared } = targets;
        let known = |this: &mut Self, arguments| match declared {
            Some(definition) => match definition.variable {
                Some(variable) => this.call_value(variable, arguments, span),
                None => this.call_function(definition.first, None, arguments, span),
            },
            None if path.namespace.is_some() => this.undefined(path, arguments, span),
            None => this.call_undeclared(path, variable, written, arguments, span),
        };
        if possible.is_empty() {
            return known(self, arguments);
        }
        self.bind(arguments, |this, held| {
            let last = this.muted_if(is_muted, |this| known(this, Node::get_all(held)));
            possible.iter().rfold(last, |rest, &variable| {
                let call = this.call_value(variable, Node::get_all(held), span);
                Node::branch(Node::get(variable).is(Kinds::UNSET), rest, call)
            })
        })
    }

    fn call_undeclared(
        &mut self,
        path: &Path,
        place: &Place,
        written: &[ExprId],
        given: Vec<Node>,
        span: Span,
    ) -> Node {
        if self.program.has_host_function(&path.name) {
            return self.program.host_call(&path.name, given).at(span);
        }
        let row = library::function(&path.name);
        if let Some(row) = row.filter(|row| !row.yields) {
            return self.call_builtin(row, given, span);
        }
        if let Some((class, this)) = self.frame.role.instance()
            && let Some(method) = class.method(&path.name)
        {
            return self.call_function(method.func, Some(this), given, span);
        }
        if let Some(row) = row {
            return self.call_variable_or_builtin(place, row, given, span);
        }
        self.callee = Some(span);
        let callee = self.read(place, span);
        let operands = [callee].into_iter().chain(given).collect();
        self.bind(operands, |this, held| {
            let guess = this.guess_function(path, written);
            let missing = this.no_function(path, guess.as_deref(), span);
            let call = this.call_value(held[0], Node::get_all(&held[1..]), span);
            Node::branch(Node::get(held[0]).is(Kinds::NIL), missing, call)
        })
    }

    fn call_variable_or_builtin(
        &mut self,
        place: &Place,
        row: &'static Builtin,
        given: Vec<Node>,
        span: Span,
    ) -> Node {
        let was_muted = std::mem::replace(&mut self.linter.is_muted, true);
        let callee = self.read(place, span);
        let may_be_set = matches!(place, Place::Local(_))
            || self.linter.names.is_supplied(row.name)
            || self.ast.assigns(row.name);
        self.linter.is_muted = was_muted || may_be_set;
        let operands = [callee].into_iter().chain(given).collect();
        let call = self.bind(operands, |this, held| {
            let is_callable = Node::get(held[0]).is(Kinds::FUNCTION | Kinds::RECORD);
            let own = this.call_value(held[0], Node::get_all(&held[1..]), span);
            let builtin = this.call_builtin(row, Node::get_all(&held[1..]), span);
            Node::branch(is_callable, own, builtin)
        });
        self.linter.is_muted = was_muted;
        call
    }

    fn call_function(
        &mut self,
        func: FuncId,
        this: Option<Var>,
        given: Vec<Node>,
        span: Span,
    ) -> Node {
        let function = &self.program.functions[func];
        let wanted = function.params.len() - usize::from(this.is_some());
        if wanted != given.len() {
            let message = wrong_count(&function.name, &[wanted], false, given.len());
            return self.doomed(given, &message, None, span);
        }
        let operands = this.map(Node::get).into_iter().chain(given);
        Node::call(func, operands.collect()).at(span)
    }

    fn call_value(&mut self, callee: Var, arguments: Vec<Node>, span: Span) -> Node {
        let request = Request::CallOfObject(arguments.len());
        let otherwise = self.memory.dispatch.function(self.program, request);
        Node::call_value(Node::get(callee), arguments, Some(otherwise)).at(span)
    }

    fn call_builtin(&mut self, row: &'static Builtin, arguments: Vec<Node>, span: Span) -> Node {
        if let Some((message, hint)) = library::miscount(row, arguments.len()) {
            return self.doomed(arguments, &message, Some(&hint), span);
        }
        self.note_if_event_source(row.name, span);
        if is_gui_type(row.name) {
            self.memory.dispatch.add_gui(self.program);
        }
        let arguments =
            self.memory
                .dispatch
                .adapt_callback(self.program, row, arguments, Some(span));
        match row.name {
            // Made in place, so that inference tells each one's contents from the others'.
            "array" => Node::list(arguments).at(span),
            "map" if arguments.len().is_multiple_of(2) => self.new_map(arguments, span),
            "format" => super::format::call(self.program, arguments).at(span),
            "none" => Node::nil(),
            _ => library::call(self.program, row, arguments, Some(span)),
        }
    }

    /// What an unknown function was likely meant to be, as `ForeignNames::advise` takes it.
    fn guess_function(&mut self, path: &Path, arguments: &[ExprId]) -> Option<String> {
        let name = qualified(path.namespace.as_ref(), &path.name);
        let in_namespace = |key: &&Name| key.split_once("::").is_some_and(|(_, own)| own == &*name);
        if let Some(key) = self.definitions.keys().filter(in_namespace).min() {
            return Some(key.to_string());
        }
        let kinds = match arguments.first().map(|&first| &self.ast[first].kind) {
            Some(Kind::Text(_)) => Kinds::STR,
            Some(Kind::Number(_)) => Kinds::FLOAT,
            _ => library::VALUE,
        };
        library::as_method(&name, kinds, arguments.len())
            .or_else(|| self.linter.names.guess(&name, Use::Call))
    }

    fn no_function(&mut self, path: &Path, guess: Option<&str>, span: Span) -> Node {
        let name = qualified(path.namespace.as_ref(), &path.name);
        let operands = vec![Node::str(&name), Node::str(guess.unwrap_or_default())];
        Node::fail(self.op("no_function", operands, span))
    }

    /// A use of a name with a namespace, which no variable can answer.
    fn undefined(&mut self, path: &Path, mut operands: Vec<Node>, span: Span) -> Node {
        let name = qualified(path.namespace.as_ref(), &path.name);
        let guess = self.guess_function(path, &[]);
        let hint = guess
            .as_ref()
            .map(|guess| format!("did you mean `{guess}`?"));
        let message = format!("there is no function `{name}`");
        self.linter.will_fail(span, &message, hint.as_deref());
        operands.push(self.no_function(path, guess.as_deref(), span));
        Node::seq(operands)
    }

    /// An operation that is sure to fail, but only once its operands have been evaluated.
    pub(super) fn doomed(
        &mut self,
        mut operands: Vec<Node>,
        message: &str,
        hint: Option<&str>,
        span: Span,
    ) -> Node {
        self.linter.will_fail(span, message, hint);
        operands.push(self.program.raise(message, hint, Some(span)));
        Node::seq(operands)
    }
}

//! Definitions, references and calls.
//!
//! Every definition is a nested function, so one without parameters is lazy by nature. No call is
//! marked as a tail call: a recursion without end must fill the stack and be reported.
//!
//! One without parameters is lowered at its first use, so in the order of evaluation. Once a use
//! is certain to have run, the later ones read its value with no test, and its code has one caller.

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::lang::exprml::TABLE;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::caches::{Cache, Caches};
use crate::lang::exprml::Text;
use crate::lang::exprml::syntax::{BindingId, ExprId, Kind, MentionId, Place, Role};
use crate::lint::patterns::IGNORED_ARGUMENT;
use crate::lint::{Use, Vocabulary};
use crate::tree::{FuncId, Function, Node, Var};

pub(in crate::lang::exprml) const VOCABULARY: Vocabulary = Vocabulary {
    missing: None,
    library: &TABLE,
    comment: "#",
    advice: |_, _, _| None,
    default_hint: |name| format!("a definition hides an input: remove that of `{name}`"),
};

/// What a binding has become.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Variable(Var),
    /// A definition that is just a boolean, number or string.
    Literal(ExprId),
    Function(FuncId),
    /// A definition without parameters.
    Lazy(Lazy),
    /// One whose value is certain to be in its cache by now.
    Computed(Cache),
}

#[derive(Clone, Copy)]
pub(super) struct Lazy {
    /// `None` until its body is lowered.
    func: Option<FuncId>,
    /// Where it keeps its value for one activation of its `eval`, if it is used more than once.
    cache: Option<Cache>,
    /// The [depth](Lowering::depth) of that `eval`. A use at the same depth is certain to run.
    depth: usize,
}

impl Lowering<'_> {
    fn enter_scope(&mut self, binding: BindingId) {
        if let Some(scope) = &mut self.scope {
            *scope = self.paths.below(scope, &self.syntax.bindings[binding].name);
        }
    }

    /// Brings a parameter or loop variable into scope.
    pub(super) fn variable(&mut self, binding: BindingId) -> Var {
        let var = self.program.local(&*self.syntax.bindings[binding].name);
        self.meanings.insert(binding, Meaning::Variable(var));
        self.enter_scope(binding);
        var
    }

    pub(super) fn with_definitions(&mut self, definitions: &[BindingId], body: ExprId) -> Node {
        let (outer, mut caches) = (self.scope.clone(), Caches::default());
        for &id in definitions {
            self.define(id, &mut caches, false);
        }
        let node = caches.around(self.expr(body));
        self.lower_remaining(definitions);
        self.scope = outer;
        node
    }

    /// The definitions of the outermost `eval`s, used or not, without their body.
    pub(super) fn library(&mut self, mut root: ExprId) -> Node {
        let (mut caches, mut all) = (Caches::default(), Vec::new());
        while let Kind::Eval { definitions, body } = &self.syntax.expressions[root].kind {
            for &id in definitions {
                all.push(id);
                self.define(id, &mut caches, true);
                let binding = &self.syntax.bindings[id];
                if let (Some(&Meaning::Function(func)), Some(declared), [_, ..]) =
                    (self.meanings.get(&id), &mut self.declared, binding.params())
                {
                    declared.push((binding.name.to_string(), func));
                }
            }
            root = *body;
        }
        self.lower_remaining(&all);
        caches.around(Node::nil())
    }

    /// Lowers the definitions that nothing has asked for, for the sake of their warnings.
    fn lower_remaining(&mut self, definitions: &[BindingId]) {
        for &id in definitions {
            if let Some(&Meaning::Lazy(lazy @ Lazy { func: None, .. })) = self.meanings.get(&id) {
                self.perhaps(|this| this.lower_lazy(id, lazy));
            }
        }
    }

    /// Brings a definition into scope.
    fn define(&mut self, id: BindingId, caches: &mut Caches, is_exported: bool) {
        self.enter_scope(id);
        let binding = &self.syntax.bindings[id];
        let Role::Definition { params, body } = &binding.role else {
            unreachable!("`where` holds definitions");
        };
        if self.linter.names.is_supplied(&binding.name) {
            let span = self.syntax.expressions[*body].place.span;
            self.linter.names.assign(&binding.name, span);
        }
        let kind = &self.syntax.expressions[*body].kind;
        if params.is_empty() && matches!(kind, Kind::Bool(_) | Kind::Number(_) | Kind::Str(_)) {
            self.meanings.insert(id, Meaning::Literal(*body));
            return;
        }
        if !is_exported && !self.usage.is_used(id) {
            return;
        }
        // Hooks see a definition's body at each reference.
        if params.is_empty() && self.scope.is_none() {
            let constant = match kind {
                Kind::Json { data, .. } => self.small_constant(data, self.place(*body)),
                _ => None,
            };
            let meaning = constant.map(Meaning::Computed).unwrap_or_else(|| {
                let is_cached = self.usage.is_worth_caching(id);
                Meaning::Lazy(Lazy {
                    func: None,
                    cache: is_cached.then(|| caches.add(self.program, &binding.name)),
                    depth: self.depth,
                })
            });
            self.meanings.insert(id, meaning);
            return;
        }
        let outer = self.scope.clone();
        let params = params.iter().map(|&param| self.variable(param)).collect();
        let func = self
            .program
            .functions
            .push(Function::new(&*binding.name, params));
        self.meanings.insert(id, Meaning::Function(func));
        self.program.functions[func].body = self.perhaps(|this| this.expr(*body));
        self.scope = outer;
    }

    fn lower_lazy(&mut self, id: BindingId, lazy: Lazy) -> FuncId {
        let binding = &self.syntax.bindings[id];
        let Role::Definition { body, .. } = binding.role else {
            unreachable!("`where` holds definitions");
        };
        let function = Function::new(&*binding.name, Vec::new());
        let func = self.program.functions.push(function);
        // While its body runs it has no value, so a use in there can only start it again.
        self.meanings.insert(id, Meaning::Function(func));
        self.program.functions[func].body = self.expr(body);
        let lowered = Lazy {
            func: Some(func),
            ..lazy
        };
        self.meanings.insert(id, Meaning::Lazy(lowered));
        func
    }

    fn force(&mut self, id: BindingId, lazy: Lazy, place: &Place) -> Node {
        let is_certain = lazy.depth == self.depth;
        // A body that may run again must not count on being the first to compute anything.
        let runs_once = lazy.cache.is_some() || self.usage.is_used_once(id);
        let func = lazy.func.unwrap_or_else(|| match is_certain && runs_once {
            true => self.lower_lazy(id, lazy),
            false => self.perhaps(|this| this.lower_lazy(id, lazy)),
        });
        let value = Node::call(func, Vec::new()).at(place.span);
        let Some(cache) = lazy.cache else {
            return value;
        };
        let value = match self.syntax.bindings[id].level {
            0 => self.program.once(value),
            _ => value,
        };
        if is_certain {
            self.meanings.insert(id, Meaning::Computed(cache));
        }
        match is_certain && lazy.func.is_none() {
            true => cache.set(value),
            false => cache.get_or_compute(self.program, value),
        }
    }

    pub(super) fn mention(
        &mut self,
        id: MentionId,
        arguments: &[(Text, ExprId)],
        place: &Place,
    ) -> Node {
        let mention = &self.syntax.mentions[id];
        let place = &Place {
            span: mention.span,
            path: place.path.clone(),
        };
        let (params, last) = self.usage.candidates(self.syntax, mention.binding);
        let last = match last {
            Some(binding) => {
                let arguments = (!mention.is_bare).then_some(arguments);
                match params.is_empty() {
                    true => self.use_binding(binding, arguments, place),
                    false => self.perhaps(|this| this.use_binding(binding, arguments, place)),
                }
            }
            None => self.perhaps(|this| this.outside(id, arguments, place)),
        };
        let variable = |param| match self.meanings[param] {
            Meaning::Variable(var) => var,
            _ => unreachable!("a parameter is a variable"),
        };
        Node::get_first(params.iter().map(variable), last)
    }

    fn use_binding(
        &mut self,
        id: BindingId,
        arguments: Option<&[(Text, ExprId)]>,
        place: &Place,
    ) -> Node {
        match self.meanings[&id] {
            // A loop passes over a null, so long as its variable is not read.
            Meaning::Variable(var) => match self.syntax.bindings[id].role {
                Role::LoopVariable => self.refusing_null("not_null", Node::get(var), place),
                _ => Node::get(var),
            },
            Meaning::Literal(body) => self.expr(body),
            Meaning::Lazy(lazy) => self.force(id, lazy, place),
            Meaning::Computed(cache) => cache.get(),
            Meaning::Function(func) => {
                let operands = match arguments {
                    Some(arguments) => self.arguments(id, arguments, place),
                    None => vec![Node::unset(); self.syntax.bindings[id].params().len()],
                };
                Node::call(func, operands).at(place.span)
            }
        }
    }

    /// The arguments in the order of the parameters. Those that match none are not evaluated.
    fn arguments(&mut self, id: BindingId, given: &[(Text, ExprId)], place: &Place) -> Vec<Node> {
        let bindings = &self.syntax.bindings;
        let params = bindings[id].params().iter();
        let params: FxHashSet<_> = params.map(|&param| &*bindings[param].name).collect();
        for (name, value) in given.iter().filter(|(name, _)| !params.contains(&**name)) {
            let message = format!("`{}` has no parameter `{name}`", bindings[id].name);
            let warning = Diagnostic::warning(&IGNORED_ARGUMENT, message)
                .with_label(
                    self.syntax.expressions[*value].place.span,
                    "this is ignored",
                )
                .with_hint("remove the argument, or add the parameter to the definition");
            self.linter.warn(warning);
        }
        let by_name: FxHashMap<_, _> = given.iter().map(|(name, value)| (name, *value)).collect();
        let argument = |&param: &BindingId| {
            let name = &bindings[param].name;
            if let Some(&value) = by_name.get(name) {
                return self.expr(value);
            }
            let cause = format!("`{}` needs the argument `{name}`", bindings[id].name);
            self.raise("ARGUMENT_MISMATCH", place, Node::str(&cause), "")
        };
        bindings[id].params().iter().map(argument).collect()
    }

    /// A name that the program does not bind: an input, or else a function of the host.
    fn outside(&mut self, id: MentionId, arguments: &[(Text, ExprId)], place: &Place) -> Node {
        let name = &self.syntax.mentions[id].name;
        let input = self.program.find_global(name);
        let is_hosted = self.program.has_host_function(name);
        let otherwise = if is_hosted {
            let argument = |(key, value): &(Text, ExprId)| (key.to_string(), self.expr(*value));
            let (arguments, path) = (arguments.iter().map(argument).collect(), &place.path);
            let path = self.paths.spell(path);
            self.program
                .host_call_keyed(name, &path, arguments)
                .at(place.span)
        } else {
            let hint = match input {
                None => self.note_unbound(id, arguments),
                Some(_) => String::new(),
            };
            let cause = Node::str(&format!("`{name}` is not defined"));
            self.raise("REFERENCE_NOT_FOUND", place, cause, &hint)
        };
        match input {
            Some(input) => self.refusing_null("not_null", Node::get_or(input, otherwise), place),
            None => otherwise,
        }
    }

    /// Notes a mention that may find nothing, and gives the hint for its error.
    fn note_unbound(&mut self, id: MentionId, arguments: &[(Text, ExprId)]) -> String {
        let mention = &self.syntax.mentions[id];
        if mention.binding.is_some() {
            return "its function was named without a call, which binds no parameter".to_owned();
        }
        let how = match arguments {
            [] => Use::Read,
            _ => Use::Call,
        };
        let (name, names) = (&mention.name, &mut self.linter.names);
        names.mention(name, mention.span, how, false);
        if names.is_declared(name) {
            return "a definition sees only itself, earlier ones and those around it".to_owned();
        }
        names.guess(name, how).map_or_else(
            || {
                format!(
                    "define it in a `where`, or supply it with `--set {}=...`",
                    &name[1..]
                )
            },
            |guess| format!("did you mean `{guess}`?"),
        )
    }
}

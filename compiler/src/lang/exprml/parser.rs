//! Document to syntax tree. Scope is lexical, so names are resolved on the way.

use std::fmt::Display;
use std::rc::Rc;

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::pasted::Suspect;
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::habits;
use super::lints::ignored_keys;
use super::syntax::{
    Binding, BindingId, Expr, ExprId, Kind, Loop, Mention, Operands, Operator, Place, Role, Syntax,
};
use super::yaml::{Data, Entry, Yaml};
use super::{Text, keys};
use crate::lang::MAX_ERRORS;

/// The keys that decide a mapping's form before any operator does, the strongest first.
const FORMS: [&str; 7] = ["eval", "obj", "arr", "json", "do", "get", "cases"];

/// A fault, which the nearest enclosing expression reports before parsing goes on.
type Parsed<T> = Result<T, Diagnostic>;

/// The syntax tree and its root, or else the errors. `inherited` are earlier items of `where`.
pub(super) fn parse(
    document: &Yaml,
    source: &str,
    inherited: &[Rc<Yaml>],
) -> Result<(Syntax, ExprId), Vec<Diagnostic>> {
    let mut parser = Parser {
        source,
        ..Parser::default()
    };
    parser.syntax.inherited = parser.definitions(inherited, "/where");
    let root = parser.expression(document, "".into());
    match parser.errors.is_empty() {
        true => Ok((parser.syntax, root)),
        false => Err(parser.errors),
    }
}

#[derive(Default)]
struct Parser<'a> {
    /// The text of the file, which hints quote.
    source: &'a str,
    syntax: Syntax,
    errors: Vec<Diagnostic>,
    /// The newest binding of each name.
    visible: FxHashMap<Text, BindingId>,
    /// The bindings in scope, oldest first.
    scope: Vec<BindingId>,
    /// The innermost definition around.
    within: Option<BindingId>,
    /// How many functions and loops lie around.
    level: usize,
}

impl Parser<'_> {
    fn below(&mut self, path: &str, step: impl Display) -> Text {
        self.syntax.paths.below(path, step)
    }

    fn error(&self, span: Span, path: &str, cause: impl Display) -> Diagnostic {
        // Errors beyond the limit are dropped, and spelling a deep path takes time.
        let is_wanted = self.errors.len() < MAX_ERRORS;
        let path = self.syntax.paths.spell(if is_wanted { path } else { "" });
        Diagnostic::error(format!("syntax error at {path}: {cause}"))
            .at(span)
            .suspecting(Suspect::Layout)
    }

    fn expected(&self, node: &Yaml, path: &str, wanted: impl Display) -> Diagnostic {
        let cause = format!("expected {wanted}, found {}", node.describe());
        self.error(node.span, path, cause)
    }

    fn report<T>(&mut self, parsed: Parsed<T>) -> Option<T> {
        if let (Err(error), true) = (&parsed, self.errors.len() < MAX_ERRORS) {
            self.errors.push(error.clone());
        }
        parsed.ok()
    }

    fn expression(&mut self, node: &Yaml, path: Text) -> ExprId {
        let kind = deeper(|| self.kind(node, &path));
        let kind = self.report(kind).unwrap_or(Kind::Bool(false));
        let span = node.span;
        let place = Place { span, path };
        self.syntax.expressions.push(Expr { kind, place })
    }

    /// The value of `entry`, in the mapping at `path`, as an expression.
    fn value(&mut self, entry: &Entry, path: &str) -> ExprId {
        let path = self.below(path, &entry.key);
        self.expression(&entry.value, path)
    }

    fn place(&mut self, entry: &Entry, path: &str) -> Place {
        Place {
            span: entry.key_span,
            path: self.below(path, &entry.key),
        }
    }

    /// The items and the path of the sequence that `entry` must hold.
    fn sequence<'y>(&mut self, entry: &'y Entry, path: &str) -> Parsed<(&'y [Rc<Yaml>], Text)> {
        let path = self.below(path, &entry.key);
        match &entry.value.data {
            Data::Sequence(items) => Ok((items, path)),
            _ => Err(self.expected(
                &entry.value,
                &path,
                format!("a sequence for `{}`", entry.key),
            )),
        }
    }

    fn expressions(&mut self, entry: &Entry, path: &str) -> Parsed<Vec<ExprId>> {
        let (items, path) = self.sequence(entry, path)?;
        let expression = |(index, item): (usize, &Rc<Yaml>)| {
            let path = self.below(&path, index);
            self.expression(item, path)
        };
        Ok(items.iter().enumerate().map(expression).collect())
    }

    /// The keys and expressions of the mapping that `entry` must hold.
    fn keyed(&mut self, entry: &Entry, path: &str, wanted: &str) -> Parsed<Vec<(Text, ExprId)>> {
        let path = self.below(path, &entry.key);
        let Data::Mapping(entries) = &entry.value.data else {
            return Err(self.expected(&entry.value, &path, wanted));
        };
        let pair = |entry: &Entry| (entry.key.clone(), self.value(entry, &path));
        Ok(entries.iter().map(pair).collect())
    }

    /// The entry `key`, without which `form` is incomplete.
    fn required<'y>(&self, node: &'y Yaml, path: &str, form: &str, key: &str) -> Parsed<&'y Entry> {
        let missing = || self.error(node.span, path, format!("{form} needs the key `{key}`"));
        node.entry(key).ok_or_else(missing)
    }

    fn kind(&mut self, node: &Yaml, path: &str) -> Parsed<Kind> {
        match &node.data {
            Data::Bool(truth) => Ok(Kind::Bool(*truth)),
            Data::Number(number) => Ok(Kind::Number(*number)),
            Data::Str(name) if keys::is_identifier(name) => Ok(self.mention(name, node.span, None)),
            Data::Str(text) => match keys::string_literal(text) {
                Some(literal) => Ok(Kind::Str(literal.into())),
                None => {
                    let cause = "this string is neither a `$name` nor a literal in backticks";
                    let is_visible = |name: &str| self.visible.contains_key(name);
                    let advice = habits::bare_string(text, node.span, is_visible);
                    Err(advice.add_to(self.error(node.span, path, cause)))
                }
            },
            Data::Mapping(_) => self.mapping(node, path),
            Data::Sequence(_) => {
                let error = self.expected(node, path, "an expression");
                Err(habits::bare_collection(node.span, self.source, true).add_to(error))
            }
            Data::Null => Err(self.expected(node, path, "an expression")),
        }
    }

    fn mapping(&mut self, node: &Yaml, path: &str) -> Parsed<Kind> {
        let Some(entry) = FORMS.iter().find_map(|form| node.entry(form)) else {
            return self.operation_or_call(node, path);
        };
        let used: &[&str] = match &*entry.key {
            "eval" => &["eval", "where"],
            "get" => &["get", "from"],
            form => &[form],
        };
        // A loop refuses the keys that it does not know.
        if &*entry.key != "do" {
            self.syntax.warnings.extend(ignored_keys(node, used));
        }
        Ok(match &*entry.key {
            "eval" => self.eval(node, entry, path)?,
            "obj" => Kind::Object(self.keyed(entry, path, "a mapping for `obj`")?),
            "arr" => Kind::Array(self.expressions(entry, path)?),
            "json" => {
                let path = self.below(path, "json");
                self.refuse_null(&entry.value, &path)?;
                let (data, repeats) = (entry.value.clone(), self.level > 0);
                Kind::Json { data, repeats }
            }
            "do" => Kind::Loop(self.iteration(node, entry, path)?),
            "get" => {
                let from = self.required(node, path, "`get`", "from")?;
                let (position, from) = (self.value(entry, path), self.value(from, path));
                Kind::Get { position, from }
            }
            _ => Kind::Cases(self.cases(entry, path)?, self.place(entry, path)),
        })
    }

    fn refuse_null(&mut self, node: &Yaml, path: &str) -> Parsed<()> {
        if let Data::Null = node.data {
            return Err(self.error(node.span, path, "`json` cannot hold null"));
        }
        let mut check = |step: &dyn Display, part: &Yaml| match part.data {
            Data::Bool(_) | Data::Number(_) | Data::Str(_) => Ok(()),
            _ => {
                let path = self.below(path, step);
                deeper(|| self.refuse_null(part, &path))
            }
        };
        let mut items = node.items().iter().enumerate();
        items.try_for_each(|(index, item)| check(&index, item))?;
        let mut entries = node.entries().iter();
        entries.try_for_each(|entry| check(&entry.key, &entry.value))
    }

    fn operation_or_call(&mut self, node: &Yaml, path: &str) -> Parsed<Kind> {
        let entries = node.entries();
        let is_head = |key: &str| Operator::named(key).is_some() || keys::is_identifier(key);
        let Some(entry) = entries.iter().find(|entry| is_head(&entry.key)) else {
            return Err(self.unknown_form(node, path));
        };
        if let Some(other) = entries.iter().find(|other| other.key != entry.key) {
            let cause = format!("`{}` must be the only key of its mapping", entry.key);
            let error = self.error(other.key_span, path, cause);
            return Err(match &*other.key {
                "where" => error.with_hint("`where` belongs beside `eval`"),
                _ => error,
            });
        }
        match Operator::named(&entry.key) {
            Some(operator) => self.operation(operator, entry, path),
            None => self.call(entry, path),
        }
    }

    fn unknown_form(&self, node: &Yaml, path: &str) -> Diagnostic {
        let Some(first) = node.entries().first() else {
            let error = self.error(node.span, path, "an empty mapping is no expression");
            return habits::bare_collection(node.span, self.source, false).add_to(error);
        };
        let cause = format!("no form or operator has the key `{}`", first.key);
        let known = FORMS.into_iter().chain(Operator::TABLE.map(|row| row.1));
        let advice = habits::unknown_key(&first.key, first.key_span, known);
        advice.add_to(self.error(first.key_span, path, cause))
    }

    fn operation(&mut self, operator: Operator, entry: &Entry, path: &str) -> Parsed<Kind> {
        let place = self.place(entry, path);
        let operands = match operator.operands() {
            Operands::One => vec![self.value(entry, path)],
            _ => self.expressions(entry, path)?,
        };
        let (name, count) = (operator.name(), operands.len());
        let cause = match operator.operands() {
            Operands::Two if count != 2 => format!("`{name}` takes two operands, not {count}"),
            Operands::AtLeast(least) if count < least => format!("`{name}` needs an operand"),
            _ => return Ok(Kind::Operation(operator, operands, place)),
        };
        Err(self.error(place.span, &place.path, cause))
    }

    fn call(&mut self, entry: &Entry, path: &str) -> Parsed<Kind> {
        let mut arguments = entry.value.entries().iter();
        if let Some(odd) = arguments.find(|argument| !keys::is_identifier(&argument.key)) {
            let path = self.below(path, &entry.key);
            let cause = format!("the argument `{}` is not a `$name`", odd.key);
            return Err(self.error(odd.key_span, &path, cause));
        }
        let arguments = self.keyed(entry, path, "a mapping of arguments, such as `{}`")?;
        Ok(self.mention(&entry.key, entry.key_span, Some(arguments)))
    }

    fn cases(&mut self, entry: &Entry, path: &str) -> Parsed<Vec<(Option<ExprId>, ExprId)>> {
        let (items, path) = self.sequence(entry, path)?;
        let case = |(index, item): (usize, &Rc<Yaml>)| {
            let path = self.below(&path, index);
            if let Some(otherwise) = item.entry("otherwise") {
                self.syntax
                    .warnings
                    .extend(ignored_keys(item, &["otherwise"]));
                return Ok((None, self.value(otherwise, &path)));
            }
            if !matches!(item.data, Data::Mapping(_)) {
                return Err(self.expected(item, &path, "`when` and `then`, or `otherwise`"));
            }
            self.syntax
                .warnings
                .extend(ignored_keys(item, &["when", "then"]));
            let when = self.required(item, &path, "a case without `otherwise`", "when")?;
            let then = self.required(item, &path, "a case with `when`", "then")?;
            Ok((Some(self.value(when, &path)), self.value(then, &path)))
        };
        items.iter().enumerate().map(case).collect()
    }

    fn iteration(&mut self, node: &Yaml, body: &Entry, path: &str) -> Parsed<Loop> {
        let mut header = None;
        for entry in node.entries() {
            let cause = match (&*entry.key, keys::loop_variables(&entry.key)) {
                ("do" | "if", _) => continue,
                (_, Some(names)) if header.is_none() => {
                    header = Some((entry, names));
                    continue;
                }
                (_, Some(_)) => "a loop has only one `for`".to_owned(),
                (key, None) => format!("a loop has `for($i, $x)`, `do` and `if`, but no `{key}`"),
            };
            let error = self.error(entry.key_span, path, cause);
            return Err(with_comma_hint(error, &entry.key));
        }
        let Some((header, names)) = header else {
            return Err(self.error(body.key_span, path, "`do` needs `for($i, $x)` beside it"));
        };
        let collection = self.value(header, path);
        Ok(self.scoped(true, |parser| {
            let [position, element] = names.map(|name| parser.bind(name, Role::LoopVariable));
            Loop {
                collection,
                position,
                element,
                filter: node.entry("if").map(|filter| parser.value(filter, path)),
                body: parser.value(body, path),
            }
        }))
    }

    fn eval(&mut self, node: &Yaml, body: &Entry, path: &str) -> Parsed<Kind> {
        let list = node.entry("where").map(|list| self.sequence(list, path));
        let (items, list_path) = list.transpose()?.unwrap_or_default();
        Ok(self.scoped(false, |parser| Kind::Eval {
            definitions: parser.definitions(items, &list_path),
            body: parser.value(body, path),
        }))
    }

    /// Brings the items of a `where` into scope, one by one.
    fn definitions(&mut self, items: &[Rc<Yaml>], path: &str) -> Vec<BindingId> {
        let definition = |(index, item): (usize, &Rc<Yaml>)| {
            let path = self.below(path, index);
            let definition = self.definition(item, &path);
            self.report(definition)
        };
        items.iter().enumerate().filter_map(definition).collect()
    }

    fn definition(&mut self, item: &Yaml, path: &str) -> Parsed<BindingId> {
        let [entry] = item.entries() else {
            let cause = "a definition is a mapping with exactly one key";
            let error = self.error(item.span, path, cause);
            let key = item.entries().first().map_or("", |entry| &entry.key);
            return Err(with_comma_hint(error, key));
        };
        let Some((name, mut names)) = keys::definition(&entry.key) else {
            let cause = format!("`{}` is neither `$name` nor `$name($a, $b)`", entry.key);
            return Err(self.error(entry.key_span, path, cause));
        };
        // A parameter that is declared twice takes the same argument twice.
        let mut seen = FxHashSet::default();
        names.retain(|name| seen.insert(*name));
        // The body sees its own name, so the binding comes first and gets its role afterwards.
        let id = self.bind(name, Role::LoopVariable);
        let outer = self.within.replace(id);
        self.syntax.bindings[id].role = self.scoped(!names.is_empty(), |parser| {
            let params = names.iter().map(|name| parser.bind(name, Role::Param(id)));
            Role::Definition {
                params: params.collect(),
                body: parser.value(entry, path),
            }
        });
        self.within = outer;
        Ok(id)
    }

    /// Parses in a scope of its own, which `repeats` if it is that of a function or loop.
    fn scoped<T>(&mut self, repeats: bool, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.level += usize::from(repeats);
        let parsed = parse(self);
        self.level -= usize::from(repeats);
        for id in self.scope.drain(outer..).rev() {
            let Binding { name, hides, .. } = &self.syntax.bindings[id];
            match hides {
                Some(hidden) => self.visible.insert(name.clone(), *hidden),
                None => self.visible.remove(name),
            };
        }
        parsed
    }

    fn bind(&mut self, name: &str, role: Role) -> BindingId {
        let (name, id) = (Text::from(name), self.syntax.bindings.next_key());
        self.scope.push(id);
        self.syntax.bindings.push(Binding {
            hides: self.visible.insert(name.clone(), id),
            name,
            role,
            level: self.level,
        })
    }

    fn mention(&mut self, name: &Text, span: Span, call: Option<Vec<(Text, ExprId)>>) -> Kind {
        let mention = self.syntax.mentions.push(Mention {
            name: name.clone(),
            span,
            binding: self.visible.get(name).copied(),
            is_bare: call.is_none(),
            within: self.within,
            level: self.level,
        });
        Kind::Use(mention, call.unwrap_or_default())
    }
}

/// Inside `{ }` a comma cuts a plain key short.
fn with_comma_hint(error: Diagnostic, key: &str) -> Diagnostic {
    match key.contains('(') && !key.contains(')') {
        true => error.with_hint("inside `{ }`, a key that holds a comma needs quotes"),
        false => error,
    }
}

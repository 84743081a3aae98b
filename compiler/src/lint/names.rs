//! The search for global names that a program uses and nothing assigns.
//!
//! Scopes are a front end's own business. It reports each use that no local variable answers, and
//! each assignment of a global. What is left over are a formula's variables, or a script's slips.

use std::rc::Rc;

use exprc_runtime::Kinds;
use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::builtin::Table;
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::source::{FileId, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{MAX_WARNINGS, failure, position};

pub(super) static UNASSIGNED_NAME: Lint = Lint::new(
    "unassigned-name",
    "A name is read, but nothing assigns or supplies it, so Expr gives none and Expreva nil. A \
     name that the program tests for this, as in `def(x, 3)`, `x.is_none()` or `x == nil`, is \
     taken for an optional input and draws no warning.",
    &["echo \"depth = 3; print('G1 Z-', dpeth);\" | exprc run -"],
);

/// What the search needs to know of a language.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary {
    /// What a name reads as while nothing has assigned it, unless that is an error.
    pub missing: Option<&'static str>,
    /// The built-ins, whose names may be the ones that were meant.
    pub library: &'static Table,
    /// What starts a comment of one line.
    pub comment: &'static str,
    /// What to write for the unknown name at a position, given the [guess](Names::guess) or
    /// nothing.
    pub advice: fn(&Tokens<'_>, usize, &str) -> Option<Advice>,
    /// How a program gives the input of this name a default, rather than overwriting it.
    pub default_hint: fn(&str) -> String,
}

/// How a name is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Use {
    Read,
    Call,
}

/// The files that advice has been given on.
struct Read<'a> {
    sources: &'a Sources,
    files: FxHashMap<FileId, Tokens<'a>>,
}

impl<'a> Read<'a> {
    fn new(sources: &'a Sources) -> Self {
        let files = FxHashMap::default();
        Self { sources, files }
    }
}

/// For `a(b + 1)`, at its name, which a formula may have meant as a variable.
fn product(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    let close = tokens.partner(at + 1).filter(|&close| close > at + 1)?;
    let is_sum = ["+", "-"]
        .iter()
        .any(|sign| tokens.find(at + 3..close, sign).is_some());
    let advice = tokens.product_for_call(at..close + 1).filter(|_| is_sum)?;
    let hint = format!("if `{}` is a number, {}", tokens.word(at), advice.hint);
    Some(Advice { hint, ..advice })
}

/// The first use of a name.
#[derive(Clone, Copy)]
struct Mention {
    span: Span,
    how: Use,
}

/// The value that a program itself gives a name that has none.
#[derive(Clone, Default)]
pub(crate) struct OwnDefault {
    /// Its source text.
    pub text: String,
    /// Its kinds, if it is a literal.
    pub kinds: Option<Kinds>,
    /// The comment beside it.
    pub about: String,
    /// Whether the name is assigned it, by a statement of the top level.
    pub is_assigned: bool,
}

/// A name that a program may take from outside.
pub(crate) struct Outside {
    pub name: String,
    /// Whether nothing else gives it a meaning, and the program does not test for that.
    pub is_expected: bool,
    /// Whether it is the library's while nothing is supplied.
    pub hides_library: bool,
    /// Whether the program is plainly written to run with it or without.
    pub is_option: bool,
    pub default: Option<OwnDefault>,
}

/// What a program does with its global names.
pub(crate) struct Names {
    vocabulary: &'static Vocabulary,
    /// Those that have a value from outside this source: inputs, and a session's earlier names.
    supplied: FxHashSet<Rc<str>>,
    /// Those that this source assigns or defines, with the first place where it does.
    assigned: FxHashMap<Rc<str>, Span>,
    used: FxHashMap<Rc<str>, Mention>,
    /// Those whose absence the program expects.
    optional: FxHashSet<Rc<str>>,
    defaults: FxHashMap<Rc<str>, OwnDefault>,
    /// Those that an input would answer, though they have another meaning, with a place of each.
    hideable: FxHashMap<Rc<str>, Span>,
    /// Those that are used at once, rather than by a function that a session may call much later.
    needed_now: FxHashSet<Rc<str>>,
    /// The names of locals too, which a misspelt name may stand for.
    spellings: FxHashSet<Rc<str>>,
    guesses: FxHashMap<(Rc<str>, Use), Option<String>>,
}

impl Names {
    pub(super) fn new(vocabulary: &'static Vocabulary) -> Self {
        Self {
            vocabulary,
            supplied: FxHashSet::default(),
            assigned: FxHashMap::default(),
            used: FxHashMap::default(),
            optional: FxHashSet::default(),
            defaults: FxHashMap::default(),
            hideable: FxHashMap::default(),
            needed_now: FxHashSet::default(),
            spellings: FxHashSet::default(),
            guesses: FxHashMap::default(),
        }
    }

    pub(super) fn begin(&mut self) {
        let earlier = std::mem::replace(self, Self::new(self.vocabulary));
        self.supplied = earlier.supplied;
        self.supplied.extend(earlier.assigned.into_keys());
    }

    /// Notes that the host gives `name` a value.
    pub fn supply(&mut self, name: &str) {
        if !self.is_supplied(name) {
            self.supplied.insert(name.into());
        }
    }

    /// Whether the host, or an earlier evaluation of the session, has given `name` a meaning.
    pub fn is_supplied(&self, name: &str) -> bool {
        self.supplied.contains(name)
    }

    /// Notes that the source assigns or defines the global `name`.
    pub fn assign(&mut self, name: &str, span: Span) {
        match self.assigned.get_mut(name) {
            Some(first) => *first = std::cmp::min_by_key(*first, span, |span| position(*span)),
            None => drop(self.assigned.insert(name.into(), span)),
        }
    }

    /// Notes a name that the source binds in any scope.
    pub fn declare(&mut self, name: &str) {
        if !self.spellings.contains(name) {
            self.spellings.insert(name.into());
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.spellings.contains(name)
    }

    /// Notes a use of the global `name` at `span`. It `can_wait` if a later evaluation may assign
    /// the name before this code runs.
    pub fn mention(&mut self, name: &str, span: Span, how: Use, can_wait: bool) {
        let mention = Mention { span, how };
        match self.used.get_mut(name) {
            Some(first) if position(first.span) <= position(span) => {}
            Some(first) => *first = mention,
            None => drop(self.used.insert(name.into(), mention)),
        }
        if !can_wait && !self.needed_now.contains(name) {
            self.needed_now.insert(name.into());
        }
    }

    /// Notes that the program tests whether `name` has a value.
    pub fn expect_missing(&mut self, name: &str) {
        self.optional.insert(name.into());
    }

    /// Notes the value that the program uses where `name` has none. The first one counts.
    pub fn give_default(&mut self, name: &str, default: OwnDefault) {
        self.defaults.entry(name.into()).or_insert(default);
    }

    /// Notes a read that an input called `name` could answer, whether or not it is a mention.
    pub fn may_read_input(&mut self, name: &str, span: Span) {
        if !self.hideable.contains_key(name) {
            self.hideable.insert(name.into(), span);
        }
    }

    /// The names that an input could answer, in source order. A name that is called is not one,
    /// since no data can be called.
    pub fn outside(&self) -> Vec<Outside> {
        let read = self.used.iter().filter(|(_, it)| it.how == Use::Read);
        let mut places: FxHashMap<_, _> = self.hideable.iter().collect();
        places.extend(read.map(|(name, mention)| (name, &mention.span)));
        let mut places: Vec<_> = places.into_iter().collect();
        places.sort_by_key(|&(name, span)| (position(*span), name));
        let describe = |(name, _): (&Rc<str>, _)| {
            let default = self.defaults.get(name);
            let is_optional = self.optional.contains(name);
            // Where a missing name is an error, only the library can make one optional.
            let is_answered = is_optional && self.vocabulary.missing.is_none();
            let is_unknown = self.used.contains_key(name) && !is_answered;
            let is_free = is_unknown && !self.assigned.contains_key(name);
            Outside {
                name: name.to_string(),
                is_expected: is_free && !is_optional,
                hides_library: !is_unknown && self.vocabulary.library.for_script(name).is_some(),
                is_option: is_free && is_optional || default.is_some_and(|it| it.is_assigned),
                default: default.cloned(),
            }
        };
        places.into_iter().map(describe).collect()
    }

    pub(super) fn vocabulary(&self) -> &'static Vocabulary {
        self.vocabulary
    }

    pub(super) fn nearest_assigned(&self, name: &str) -> Option<(&str, Span)> {
        let own = nearest(name, self.assigned.keys().map(|name| &**name))?;
        Some((own, self.assigned[own]))
    }

    pub(super) fn first_assignment(&self, name: &str) -> Option<Span> {
        self.assigned.get(name).copied()
    }

    fn unassigned(&self) -> Vec<(Rc<str>, Mention)> {
        let is_known = |name: &str| self.is_supplied(name) || self.assigned.contains_key(name);
        let unknown = self.used.iter().filter(|(name, _)| !is_known(name));
        let mut unknown: Vec<_> = unknown.map(|(name, at)| (name.clone(), *at)).collect();
        unknown.sort_by_key(|(_, mention)| position(mention.span));
        unknown
    }

    /// The variables that are read and have no value, with their first places, in source order.
    pub fn free_variables(&self) -> Vec<(Rc<str>, Span)> {
        let unknown = self.unassigned().into_iter();
        let read = unknown.filter(|(_, mention)| mention.how == Use::Read);
        read.map(|(name, mention)| (name, mention.span)).collect()
    }

    /// The name that the unknown `name` is likely a slip for, among those noted so far.
    pub fn guess(&mut self, name: &str, how: Use) -> Option<String> {
        let key = (name.into(), how);
        // Each search goes through every name, so only the first few get one.
        if !self.guesses.contains_key(&key) && self.guesses.len() < 2 * MAX_WARNINGS {
            let guess = self.search(name, how).map(String::from);
            self.guesses.insert(key.clone(), guess);
        }
        self.guesses.get(&key).cloned().flatten()
    }

    fn advice(
        &mut self,
        read: &mut Read<'_>,
        name: &str,
        Mention { span, how }: Mention,
    ) -> Option<Advice> {
        let (guess, text) = (self.guess(name, how), &read.sources.get(span.file).text);
        let tokens = || Tokens::new(text, span.file, self.vocabulary.comment);
        let tokens = read.files.entry(span.file).or_insert_with(tokens);
        let at = tokens.within(span).start;
        // In Expreva's compiled form a name is a string, and no advice on source text applies.
        if tokens.is_string(at) {
            return guess.map(|guess| Advice::words(Advice::spelling(span, &guess).hint));
        }
        let advice = (self.vocabulary.advice)(tokens, at, guess.as_deref().unwrap_or_default());
        let advice = advice.or_else(|| Some(Advice::spelling(span, &guess?)));
        advice.or_else(|| product(tokens, at))
    }

    fn search(&self, name: &str, how: Use) -> Option<&str> {
        let own = self.supplied.iter().chain(self.assigned.keys());
        let own = own.chain(&self.spellings).map(|name| &**name);
        let rows = self.vocabulary.library.iter();
        let rows = rows.filter(|row| how == Use::Call || !row.is_called());
        let library = rows.filter_map(|row| row.script.filter(|name| !name.contains('.')));
        // A sigil would make any two short names look alike.
        let is_telling = !name.starts_with('$') || name.len() > 3;
        let known = own.chain(library.map(|name| name as &str));
        nearest(name, known).filter(|_| is_telling)
    }

    pub(super) fn warnings(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        let read = &mut Read::new(sources);
        let unknown = self.unassigned().into_iter();
        let warnings = unknown.filter_map(|(name, mention)| self.warning(read, &name, mention));
        warnings.take(2 * MAX_WARNINGS).collect()
    }

    fn warning(&mut self, read: &mut Read<'_>, name: &str, mention: Mention) -> Option<Diagnostic> {
        let Mention { span, how } = mention;
        if how == Use::Read && self.optional.contains(name) {
            return None;
        }
        let advice = self.advice(read, name, mention);
        // A function that is defined later may well have a name from another language.
        let is_suspect = advice.is_some() && (how == Use::Read || self.guess(name, how).is_some());
        if !is_suspect && !self.needed_now.contains(name) {
            return None;
        }
        let warning = match (how, self.vocabulary.missing) {
            (Use::Call, _) => failure(span, &format!("there is no function `{name}`")),
            (Use::Read, None) => failure(span, &format!("`{name}` is not defined")),
            (Use::Read, Some(missing)) => {
                let message = format!("`{name}` is read, but never assigned");
                let label = format!("this is always {missing}");
                Diagnostic::warning(&UNASSIGNED_NAME, message).with_label(span, label)
            }
        };
        Some(match (advice, how) {
            (Some(advice), _) => advice.add_to(warning),
            (None, Use::Call) => warning,
            (None, Use::Read) => {
                let name = name.trim_start_matches(['$', '#']);
                warning.with_hint(format!(
                    "give it a value, or supply one with `--set {name}=...`"
                ))
            }
        })
    }

    /// An error for each free variable, which is what a formula makes of them.
    pub fn unknown_variables(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        const MAX_LISTED: usize = 12;
        let mut variables: Vec<_> = self.supplied.iter().map(|it| it.to_string()).collect();
        variables.sort();
        let (free, read) = (self.free_variables().into_iter(), &mut Read::new(sources));
        let errors = free.map(|(name, span)| {
            let error = Diagnostic::error(format!("there is no variable `{name}`")).at(span);
            match (
                self.advice(
                    read,
                    &name,
                    Mention {
                        span,
                        how: Use::Read,
                    },
                ),
                variables.len(),
            ) {
                (Some(advice), _) => advice.add_to(error),
                (None, 1..=MAX_LISTED) => {
                    error.with_hint(format!("the variables are {}", variables.join(", ")))
                }
                (None, _) => error,
            }
        });
        errors.collect()
    }
}

//! The table of built-ins. Name resolution, inference, linking and the manual all read these rows.
//!
//! A row is declared with its function, by the `builtins!` macro:
//!
//! ```text
//! /// Removes and gives the last item, or none.
//! #[builtin(writes(&[]), gives(&[Items(0), Is(Kinds::NIL)]), script("array.pop"))]
//! fn pop(_rt: &Runtime, list: &List) -> Value { list.pop().unwrap_or(Value::NIL) }
//! ```
//!
//! Parameters may be `f64`, `i64`, `bool`, `char`, `&Str`, `&List`, `&Bytes`, `&Map`, `&Record`,
//! `&Native`, `&Value`, an owned `Value` or `Own<_>`, and last `&[Value]`. **The compiler converts
//! arguments without testing them**, so a typed parameter is for callers that have tested already.
//!
//! **The optimiser believes a row.** One that says nothing is always right, and slow: the built-in
//! may then keep, change or call anything that it is given.

use crate::Kinds;

/// One built-in.
#[derive(Clone, Copy, Debug)]
pub struct Builtin {
    /// The name of its C entry point.
    pub symbol: &'static str,
    /// The name by which a front end or prelude asks for it, unique within its language.
    pub name: &'static str,
    /// Its documentation.
    pub doc: &'static str,
    /// What it takes.
    pub parameters: &'static [Parameter],
    /// The kinds of its Rust result type, which decide the form in which it is returned.
    pub result: Kinds,
    /// Whether it can raise an error.
    pub fails: bool,
    /// The address of its C entry point.
    pub address: fn() -> *const u8,
    /// What it does beside giving a result.
    pub effect: Effect,
    /// Whether it may keep an argument where only the library can find it, as a timer does.
    pub may_keep: bool,
    /// Whether, in changing a list or map, it may drop a value that was there.
    pub releases: bool,
    /// Whether it looks into no more than the lists and byte buffers that are its arguments.
    pub shallow: bool,
    /// Whether, in changing a map, it may remove an entry, after which the others may move.
    pub removes_keys: bool,
    /// If it gives a new map with the entries of two, of which the second wins: their order.
    pub merges: Option<KeyOrder>,
    /// Whether it gives the program its command-line arguments.
    pub reads_command_line: bool,
    /// The operation that the compiler knows it as, if any.
    pub intrinsic: Option<Intrinsic>,
    /// How the compiler can work out its result for constant arguments, if it can.
    pub evaluate: Option<Evaluate>,
    /// Where its result comes from, if that is declared.
    pub gives: Option<&'static [Flow]>,
    /// What it puts into its arguments.
    pub stores: &'static [Store],
    /// The name by which scripts know it, if they do: `sqrt`, or `array.pop` for a method.
    pub script: Option<&'static str>,
    /// How scripts write a use of it, as in `array.slice(start[, end])`; empty if not declared.
    /// Brackets mark what may be left out, `...` repeats, and a property has no parentheses.
    pub usage: &'static str,
    /// Whose name that is, if it is declared.
    pub origin: Option<Origin>,
    /// Whether its name gives way to every other meaning that a script may have for it. A name
    /// that is added after a release must, so that no script changes.
    pub yields: bool,
}

/// The order of the entries of two merged maps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyOrder {
    /// That of the first map, and then of what only the second has.
    Insertion,
    /// That of the keys, which are strings. Both maps are in that order.
    Sorted,
}

/// Where a script name comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The language's authors document it.
    Published,
    /// It is known only from an earlier version of the language.
    Legacy,
    /// It is our own, and the original implementation may lack it.
    Own,
}

/// One parameter of a built-in.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// The kinds that the argument is converted to.
    pub kinds: Kinds,
    /// Who owns the argument.
    pub passing: Passing,
}

/// How an argument is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// The caller keeps its reference.
    Borrowed,
    /// The built-in takes over the caller's reference, also when it fails.
    Owned,
    /// All remaining arguments, tagged and borrowed.
    Rest,
}

/// What a built-in does beside giving a result or an error. Each level allows those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Nothing, and equal arguments give an equal result: it looks inside no list, map, record or
    /// Rust object, and makes none. Repeated calls are merged.
    Pure,
    /// Looks inside its arguments, or makes new objects. An unused call may be dropped.
    Reads,
    /// Acts on the world or on a Rust object, but keeps no list, map, record or closure.
    Acts,
    /// Runs the text functions of the records that it prints.
    Shows,
    /// Changes the lists, maps and byte buffers that are its arguments: only those of its first
    /// parameter's type, if that is `&List`, `&Map` or `&Bytes`. It does not show.
    Writes,
    /// Anything: it may keep its arguments, change whatever they hold, and call closures.
    Calls,
}

/// An operation whose meaning the compiler knows, so that it may rewrite a call or compile it
/// inline. Passes recognise a built-in by this, and never by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    /// Tests or counts against one of a run's limits, in constant time.
    Limit(LimitCheck),
    /// `(string, string)`: their concatenation.
    Concatenate,
    /// `(integer)`: its decimal digits.
    IntegerText,
    /// `(string, integer)`: the string, followed by the integer's decimal digits.
    AppendInteger,
}

/// A constant, as the compiler has it.
#[derive(Clone, Copy, Debug)]
pub enum Literal<'a> {
    /// An integer.
    Int(i64),
    /// A double.
    Float(f64),
    /// A string.
    Str(&'a str),
}

/// Gives just what a pure built-in would, with no runtime. `None` leaves the call to be made, as it
/// must be if it fails.
pub type Evaluate = for<'a> fn(&[Literal<'a>]) -> Option<Literal<'a>>;

/// What a built-in does for the limits of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitCheck {
    /// Fails if the time is up or the host has interrupted.
    Safepoint,
    /// Counts a step.
    Step,
    /// Counts the start of a call.
    EnterCall,
    /// Counts the end of a call.
    LeaveCall,
}

/// Where a value comes from, so that inference can follow it through a built-in.
#[derive(Clone, Copy, Debug)]
pub enum Flow {
    /// Some value of these kinds. A list or map here is a new one with unknown contents, which
    /// must hold no list, map, record or closure from the arguments.
    Is(Kinds),
    /// That argument; for a `&[Value]` parameter, any of them.
    Arg(usize),
    /// An item of that list, or a value of that map.
    Items(usize),
    /// A key of that map.
    Keys(usize),
    /// A new list with items from these sources.
    NewList(&'static [Flow]),
    /// A new map with keys, and values, from these sources.
    NewMap(&'static [Flow], &'static [Flow]),
}

/// What a built-in puts into one of its arguments.
#[derive(Clone, Copy, Debug)]
pub enum Store {
    /// That list gets items, or that map values, from these sources.
    Item(usize, &'static [Flow]),
    /// That map gets keys from these sources.
    Key(usize, &'static [Flow]),
}

impl Builtin {
    /// A row that promises nothing.
    pub const fn new(
        symbol: &'static str,
        name: &'static str,
        doc: &'static str,
        parameters: &'static [Parameter],
        result: Kinds,
        fails: bool,
        address: fn() -> *const u8,
    ) -> Self {
        Self {
            symbol,
            name,
            doc,
            parameters,
            result,
            fails,
            address,
            effect: Effect::Calls,
            may_keep: true,
            releases: true,
            shallow: false,
            removes_keys: true,
            merges: None,
            reads_command_line: false,
            intrinsic: None,
            evaluate: None,
            gives: None,
            stores: &[],
            script: None,
            usage: "",
            origin: None,
            yields: false,
        }
    }

    /// A row for a name that a prelude or a front end defines, with `arity` parameters. It is
    /// there for name resolution and the manual, and has no entry point.
    pub const fn described(script: &'static str, arity: usize, doc: &'static str) -> Self {
        const ANY: Parameter = Parameter {
            kinds: Kinds::ANY,
            passing: Passing::Borrowed,
        };
        let parameters = [ANY; 8].split_at(arity).0;
        Self::new(
            "",
            script,
            doc,
            parameters,
            Kinds::ANY,
            true,
            std::ptr::null,
        )
        .script(script)
    }

    const fn with(self, effect: Effect) -> Self {
        let may_keep = matches!(effect, Effect::Calls);
        Self {
            effect,
            may_keep,
            ..self
        }
    }

    /// Declares [`Effect::Pure`].
    pub const fn pure(self) -> Self {
        self.with(Effect::Pure)
    }

    /// Declares [`Effect::Reads`].
    pub const fn reads(self) -> Self {
        self.with(Effect::Reads)
    }

    /// Declares [`Effect::Acts`].
    pub const fn acts(self) -> Self {
        self.with(Effect::Acts)
    }

    /// Declares [`Effect::Shows`].
    pub const fn shows(self) -> Self {
        self.with(Effect::Shows)
    }

    /// Declares [`Effect::Writes`], and all that is stored; removing and reordering store nothing.
    pub const fn writes(self, stores: &'static [Store]) -> Self {
        Self {
            stores,
            ..self.with(Effect::Writes)
        }
    }

    /// Declares that what it changes keeps all that it held.
    pub const fn only_grows(self) -> Self {
        Self {
            releases: false,
            ..self.keeps_keys()
        }
    }

    /// Declares that the maps that it changes keep all their keys, each at its position.
    pub const fn keeps_keys(self) -> Self {
        Self {
            removes_keys: false,
            ..self
        }
    }

    /// Declares that it is [`shallow`](Self::shallow).
    pub const fn shallow(self) -> Self {
        Self {
            shallow: true,
            ..self
        }
    }

    /// Declares [`Effect::Reads`], and that it [`merges`](Self::merges) its two maps.
    pub const fn merges(self, order: KeyOrder) -> Self {
        use Flow::{Items, Keys, NewMap};
        Self {
            merges: Some(order),
            gives: Some(&[NewMap(&[Keys(0), Keys(1)], &[Items(0), Items(1)])]),
            ..self.reads()
        }
    }

    /// Declares that it gives the program its command-line arguments.
    pub const fn reads_command_line(self) -> Self {
        Self {
            reads_command_line: true,
            ..self
        }
    }

    /// Declares the operation that the compiler knows it as.
    pub const fn intrinsic(self, intrinsic: Intrinsic) -> Self {
        Self {
            intrinsic: Some(intrinsic),
            ..self
        }
    }

    /// Declares [`Effect::Pure`], and how the compiler can work out the result.
    pub const fn evaluates(self, evaluate: Evaluate) -> Self {
        Self {
            evaluate: Some(evaluate),
            ..self.pure()
        }
    }

    /// Declares [`Intrinsic::Limit`].
    pub const fn checks_limit(self, check: LimitCheck) -> Self {
        self.acts().intrinsic(Intrinsic::Limit(check))
    }

    /// Declares [`Effect::Calls`].
    pub const fn calls(self) -> Self {
        self.with(Effect::Calls)
    }

    /// Declares [`Effect::Calls`], but that it keeps nothing once it has returned.
    pub const fn calls_and_forgets(self) -> Self {
        Self {
            may_keep: false,
            ..self.calls()
        }
    }

    /// Declares every source of the result. Without it, a result that may be a list, map, record
    /// or closure makes inference give up on the arguments' contents.
    pub const fn gives(self, sources: &'static [Flow]) -> Self {
        Self {
            gives: Some(sources),
            ..self
        }
    }

    /// Declares the name by which scripts know it.
    pub const fn script(self, name: &'static str) -> Self {
        Self {
            script: Some(name),
            ..self
        }
    }

    const fn used_as(self, usage: &'static str, origin: Origin) -> Self {
        let mut end = 0;
        while end < usage.len() && usage.as_bytes()[end] != b'(' {
            end += 1;
        }
        Self {
            usage,
            origin: Some(origin),
            ..self.script(usage.split_at(end).0)
        }
    }

    /// Declares its [`usage`](Self::usage), and so its script name, as [`Origin::Published`].
    pub const fn published(self, usage: &'static str) -> Self {
        self.used_as(usage, Origin::Published)
    }

    /// The same, as [`Origin::Legacy`].
    pub const fn legacy(self, usage: &'static str) -> Self {
        self.used_as(usage, Origin::Legacy)
    }

    /// The same, as [`Origin::Own`].
    pub const fn own(self, usage: &'static str) -> Self {
        self.used_as(usage, Origin::Own)
    }

    /// Declares [`Origin::Own`] alone, for a row whose documentation begins with its usage.
    pub const fn ours(self) -> Self {
        Self {
            origin: Some(Origin::Own),
            ..self
        }
    }

    /// Declares that its name [`yields`](Self::yields).
    pub const fn yields(self) -> Self {
        Self {
            yields: true,
            ..self
        }
    }

    /// What it does for the limits of a run, if that is its job.
    pub fn limit_check(&self) -> Option<LimitCheck> {
        match self.intrinsic? {
            Intrinsic::Limit(check) => Some(check),
            _ => None,
        }
    }

    /// Whether its usage is that of a function or method, not of a property or object.
    pub fn is_called(&self) -> bool {
        self.usage.ends_with(')')
    }

    /// The numbers of arguments that its usage allows, rising, and whether any more may follow.
    pub fn argument_counts(&self) -> (Vec<usize>, bool) {
        let inside = self.usage.split_once('(').unwrap_or_default().1;
        let is_name = |word: &&str| word.contains(char::is_alphabetic);
        let totals = inside.split('[').scan(0, |total, group| {
            *total += group.split(',').filter(is_name).count();
            Some(*total)
        });
        (totals.collect(), inside.contains("..."))
    }

    /// The parameter that takes argument number `index`.
    pub fn parameter(&self, index: usize) -> Parameter {
        self.parameters[index.min(self.parameters.len() - 1)]
    }

    /// Whether the last parameter takes all remaining arguments.
    pub fn is_variadic(&self) -> bool {
        self.parameters
            .last()
            .is_some_and(|last| last.passing == Passing::Rest)
    }

    /// Whether it can be called with `count` arguments.
    pub fn accepts(&self, count: usize) -> bool {
        let declared = self.parameters.len();
        count == declared || self.is_variadic() && count + 1 >= declared
    }
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.symbol, self.name) == (other.symbol, other.name)
    }
}

impl Eq for Builtin {}

impl std::hash::Hash for Builtin {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// The built-ins of one language, module by module.
#[derive(Clone, Copy, Debug)]
pub struct Table(pub &'static [&'static [Builtin]]);

impl Table {
    /// Every row.
    pub fn iter(self) -> impl Iterator<Item = &'static Builtin> {
        self.0.iter().copied().flatten()
    }

    /// The row with this [`name`](Builtin::name).
    pub fn named(self, name: &str) -> Option<&'static Builtin> {
        self.iter().find(|builtin| builtin.name == name)
    }

    /// The row with this [`script`](Builtin::script) name.
    pub fn for_script(self, name: &str) -> Option<&'static Builtin> {
        self.iter().find(|builtin| builtin.script == Some(name))
    }
}

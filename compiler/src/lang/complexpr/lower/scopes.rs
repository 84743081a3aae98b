//! Which variables a name can mean.
//!
//! A scope of the language grows as its declarations run, and a name means the innermost variable
//! that exists at that moment. But all that a scope could ever declare can be read off its
//! statements. So each gets a variable that starts unset, and the lowering, which goes through the
//! source in order, keeps track of whether it is set by then.

use rustc_hash::FxHashMap;

use super::super::syntax::StructId;
use crate::tree::Var;

/// Whether a declaration has run when its own function gets to the place that is being lowered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Declared {
    No,
    Perhaps,
    Yes,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub var: Var,
    pub declared: Declared,
    /// The struct type that it holds whenever it is set.
    pub structure: Option<StructId>,
    /// The number of functions round its scope.
    pub depth: usize,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    /// Each name's variables, innermost last.
    bindings: FxHashMap<&'a str, Vec<Binding>>,
    /// The names that have come to be declared for certain in the open scopes, latest last.
    certain: Vec<&'a str>,
    /// The number of functions round the place that is being lowered.
    pub depth: usize,
    /// How many of those may be called after the statement that makes them has ended.
    pub lasting: usize,
    /// For the variable of each loop round here that only the loop assigns: a local with the same
    /// value, and the number of lasting functions round the loop.
    items: FxHashMap<Var, (Var, usize)>,
}

/// A moment of the lowering, to which certainty can be wound back.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl<'a> Scopes<'a> {
    pub fn bind(&mut self, name: &'a str, binding: Binding) {
        self.bindings.entry(name).or_default().push(binding);
    }

    /// Closes the scope that was opened at `mark`, and in which `names` were bound.
    pub fn close(&mut self, mark: Mark, names: impl IntoIterator<Item = &'a str>) {
        self.certain.truncate(mark.0);
        for name in names {
            self.bindings.entry(name).or_default().pop();
        }
    }

    fn innermost(&mut self, name: &str) -> &mut Binding {
        let binding = self.bindings.get_mut(name).and_then(|all| all.last_mut());
        binding.expect("a scope binds all that it declares")
    }

    /// Notes that the current scope's declaration of `name` runs here, and gives its variable.
    pub fn declare(&mut self, name: &'a str) -> Var {
        let binding = self.innermost(name);
        let (var, before) = (binding.var, binding.declared);
        binding.declared = Declared::Yes;
        if before != Declared::Yes {
            self.certain.push(name);
        }
        var
    }

    /// Notes that it may have run already, in an earlier round of a loop.
    pub fn anticipate(&mut self, name: &str) {
        let binding = self.innermost(name);
        binding.declared = binding.declared.max(Declared::Perhaps);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.certain.len())
    }

    /// Notes that the declarations since `mark` may not have run.
    pub fn doubt(&mut self, mark: Mark) {
        for name in self.certain.split_off(mark.0) {
            self.innermost(name).declared = Declared::Perhaps;
        }
    }

    /// The variables that `name` may mean here, innermost first. Only the last can be certain.
    pub fn candidates(&self, name: &str) -> Vec<Binding> {
        let mut found = Vec::new();
        for &binding in self.bindings.get(name).into_iter().flatten().rev() {
            // An inner function may be called after any declaration of the scopes round it.
            if binding.declared != Declared::No || binding.depth < self.depth {
                found.push(binding);
            }
            if binding.declared == Declared::Yes {
                break;
            }
        }
        found
    }

    /// Notes that `var` equals the local `item` from here on, or no longer.
    pub fn set_item(&mut self, var: Var, item: Option<Var>) {
        match item {
            Some(item) => self.items.insert(var, (item, self.lasting)),
            None => self.items.remove(&var),
        };
    }

    /// The loop's item that can be read in place of `var`. A loop's variable is shared and starts
    /// as nil, but its item has the type of the items alone.
    pub fn item(&self, var: Var) -> Option<Var> {
        let &(item, lasting) = self.items.get(&var)?;
        (lasting == self.lasting).then_some(item)
    }

    pub fn outermost(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)?.first()
    }

    /// Whether an open scope has a declaration of `name`, even one that is still to come.
    pub fn knows(&self, name: &str) -> bool {
        self.outermost(name).is_some()
    }
}

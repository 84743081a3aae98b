//! How each definition is used, which decides how it is compiled.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::syntax::{BindingId, Role, Syntax};

pub(super) struct Usage {
    /// The bindings that are referenced without a call. Such a function runs with its parameters
    /// unbound, so that their names fall through to the bindings that they hide.
    bare: EntitySet<BindingId>,
    /// How often one activation of its scope may use each binding; 2 stands for any more than 1.
    uses: SecondaryMap<BindingId, u8>,
    /// The definitions that can reach a function of the host, which must be called every time.
    reaching_host: EntitySet<BindingId>,
}

impl Usage {
    pub fn of(syntax: &Syntax, is_host_function: impl Fn(&str) -> bool) -> Self {
        let mut usage = Self {
            bare: find_bare(syntax),
            uses: SecondaryMap::new(),
            reaching_host: EntitySet::new(),
        };
        let mut users: SecondaryMap<BindingId, Vec<BindingId>> = SecondaryMap::new();
        let mut pending = Vec::new();
        for mention in syntax.mentions.values() {
            match usage.candidates(syntax, mention.binding).1 {
                Some(id) => {
                    let repeats = mention.level > syntax.bindings[id].level;
                    usage.uses[id] = (usage.uses[id] + 1 + u8::from(repeats)).min(2);
                    users[id].extend(mention.within);
                }
                None if is_host_function(&mention.name) => pending.extend(mention.within),
                None => {}
            }
        }
        while let Some(id) = pending.pop() {
            if usage.reaching_host.insert(id) {
                pending.append(&mut users[id]);
            }
        }
        usage
    }

    /// The parameters that a name means if they are bound, and the binding that it means otherwise.
    pub fn candidates(
        &self,
        syntax: &Syntax,
        mut binding: Option<BindingId>,
    ) -> (Vec<BindingId>, Option<BindingId>) {
        let mut params = Vec::new();
        while let Some(id) = binding
            && matches!(syntax.bindings[id].role, Role::Param(owner) if self.bare.contains(owner))
        {
            params.push(id);
            binding = syntax.bindings[id].hides;
        }
        (params, binding)
    }

    pub fn is_used(&self, definition: BindingId) -> bool {
        self.uses[definition] > 0
    }

    pub fn is_used_once(&self, definition: BindingId) -> bool {
        self.uses[definition] == 1
    }

    /// Whether a definition without parameters should keep its value.
    pub fn is_worth_caching(&self, definition: BindingId) -> bool {
        self.uses[definition] > 1 && !self.reaching_host.contains(definition)
    }
}

/// A reference to an unbound parameter is one to what it hides, which may be another function.
fn find_bare(syntax: &Syntax) -> EntitySet<BindingId> {
    let references = syntax.mentions.values().filter(|mention| mention.is_bare);
    let mut pending: Vec<_> = references.filter_map(|mention| mention.binding).collect();
    let mut bare = EntitySet::new();
    while let Some(id) = pending.pop() {
        if !bare.insert(id) {
            continue;
        }
        let binding = &syntax.bindings[id];
        let own = binding
            .params()
            .iter()
            .filter(|param| bare.contains(**param));
        pending.extend(own.filter_map(|&param| syntax.bindings[param].hides));
        if matches!(binding.role, Role::Param(owner) if bare.contains(owner)) {
            pending.extend(binding.hides);
        }
    }
    bare
}

//! Reading and writing names. Where a name's place depends on what has been assigned so far, the
//! code asks each candidate in turn, and inference removes the questions that it can answer.

use exprc_runtime::Kinds;
use exprc_runtime::source::Span;

use super::{Lowering, Role};
use crate::lang::expr::ast::{Assignment, ExprId, Name, Place};
use crate::lint::Use;
use crate::tree::{Node, Var};

/// The root variables that hold built-in objects, and cannot be assigned. A host may supply them.
const PROTECTED: [&str; 4] = ["settings", "controller", "session", "python"];

impl Lowering<'_> {
    pub(super) fn this(&self) -> Node {
        let (_, this) = self.frame.role.instance().expect("the instance exists");
        Node::get(this)
    }

    pub(super) fn read(&mut self, place: &Place, span: Span) -> Node {
        match place {
            Place::Local(local) => Node::get(self.locals[*local]),
            Place::Root(name) => {
                self.note_use(name, span);
                self.read_root(name, span)
            }
            Place::Free(name) => self.read_free(name, span),
        }
    }

    /// Tells the linter that a root variable is read or, at [`Lowering::callee`], called.
    fn note_use(&mut self, name: &str, span: Span) {
        if self.linter.is_muted || PROTECTED.contains(&name) {
            return;
        }
        let how = match self.callee == Some(span) {
            true => Use::Call,
            false => Use::Read,
        };
        // A call's span has its arguments too.
        let end = span.start + name.len() as u32;
        let span = if how == Use::Call {
            Span { end, ..span }
        } else {
            span
        };
        self.linter.names.mention(name, span, how, self.can_wait());
    }

    /// Whether later evaluations may define names before the code at hand runs.
    pub(super) fn can_wait(&self) -> bool {
        self.incremental && !matches!(self.frame.role, Role::TopLevel(_))
    }

    fn field_index(&self, name: &str) -> Option<u32> {
        self.frame.role.class()?.layout.field(name)
    }

    fn read_free(&mut self, name: &Name, span: Span) -> Node {
        let Some(index) = self.field_index(name) else {
            return self.read_beyond_fields(name, span, true);
        };
        match self.frame.role.clone() {
            Role::Preparing(_, fields) => {
                let beyond = self.read_beyond_fields(name, span, false);
                Node::get_or(fields[index as usize], beyond)
            }
            role => {
                let (class, this) = role.instance().expect("only a class has fields");
                let field = Node::get(this).field(class.shape, index);
                if class.layout.is_certain(index) {
                    return field.cast(Kinds::ANY);
                }
                let beyond = self.read_beyond_fields(name, span, false);
                self.program
                    .bind(field, |_, held| Node::get_or(held, beyond))
            }
        }
    }

    /// The root variable, or else the function, method or host's object of that name.
    fn read_beyond_fields(&mut self, name: &Name, span: Span, expected_here: bool) -> Node {
        let root = self.read_root(name, span);
        let method = self.frame.role.instance().and_then(|(class, this)| {
            let method = class.method(name)?;
            Some(Node::call(method.bind, vec![Node::get(this)]).at(span))
        });
        let last = method.or_else(|| Some(self.program.host_object(name)?.at(span)));
        let targets = self.targets(None, name);
        if expected_here && last.is_none() && !self.is_defined(&targets) {
            self.note_use(name, span);
        } else if !expected_here && !PROTECTED.contains(&&**name) {
            self.linter.names.may_read_input(name, span);
        }
        if last.is_none() && targets.is_empty() {
            return root;
        }
        let reference = targets.reference(|| last.unwrap_or_else(Node::nil));
        self.program.bind(root, |_, held| {
            Node::branch(Node::get(held).is(Kinds::NIL), reference, not_nil(held))
        })
    }

    fn read_root(&mut self, name: &Name, span: Span) -> Node {
        match PROTECTED.contains(&&**name) {
            true => self.built_in_object(name, span),
            false => Node::get(self.program.global(name, true)),
        }
    }

    fn built_in_object(&mut self, name: &Name, span: Span) -> Node {
        if let Some(supplied) = self.program.host_object(name) {
            return supplied.at(span);
        }
        self.note_if_event_source(name, span);
        match &**name {
            "session" => self.memory.session_object.value(self.program, span),
            _ => self.op(name, Vec::new(), span),
        }
    }

    fn write(&mut self, place: &Place, value: Node, span: Span) -> Node {
        let (name, index) = match place {
            Place::Local(local) => return Node::set(self.locals[*local], value),
            Place::Root(name) => (name, None),
            Place::Free(name) => (name, self.field_index(name)),
        };
        match (self.frame.role.clone(), index) {
            (Role::Preparing(_, fields), Some(index)) => Node::set(fields[index as usize], value),
            (Role::Method(class, this), Some(index)) if !class.layout.is_certain(index) => self
                .bind(vec![value], |lowering, held| {
                    let value = || Node::get(held[0]);
                    let no_field = Node::get(this).field(class.shape, index).is(Kinds::UNSET);
                    let has_root = lowering.read_root(name, span).is(Kinds::ANY - Kinds::NIL);
                    Node::branch(
                        no_field.and(has_root),
                        lowering.write_root(name, value(), span),
                        Node::get(this).set_field(class.shape, index, value()),
                    )
                }),
            (Role::Method(class, this) | Role::Constructor(class, this), Some(index)) => {
                Node::get(this).set_field(class.shape, index, value)
            }
            _ => self.write_root(name, value, span),
        }
    }

    fn write_root(&mut self, name: &Name, value: Node, span: Span) -> Node {
        if PROTECTED.contains(&&**name) {
            let message = format!("`{name}` is a built-in object, and cannot be assigned");
            return self.doomed(vec![value], &message, None, span);
        }
        Node::set(self.program.global(name, true), value)
    }

    pub(super) fn assign(&mut self, to: &Place, how: Assignment, id: ExprId, span: Span) -> Node {
        let reaches_root =
            |name: &Name| matches!(to, Place::Root(_)) || self.field_index(name).is_none();
        if let Place::Root(name) | Place::Free(name) = to
            && how != Assignment::Compound
            && reaches_root(name)
        {
            self.linter.names.assign(name, span);
        }
        let value = self.value(id);
        if how != Assignment::SkipsNone {
            return self.write(to, value, span);
        }
        self.bind(vec![value], |this, held| {
            let (kept, stored) = (this.read(to, span), this.write(to, not_nil(held[0]), span));
            Node::branch(Node::get(held[0]).is(Kinds::NIL), kept, stored)
        })
    }

    /// `++` or `--`.
    pub(super) fn step(&mut self, target: &Place, up: bool, gives_old: bool, span: Span) -> Node {
        let store = |this: &mut Self, old| {
            let new = this.op(if up { "increment" } else { "decrement" }, vec![old], span);
            this.write(target, new, span)
        };
        let old = self.read(target, span);
        if !gives_old {
            return store(self, old);
        }
        self.bind(vec![old], |this, held| {
            let old = || Node::get(held[0]);
            Node::seq(vec![store(this, old()), old().cast(Kinds::FLOAT)])
        })
    }
}

fn not_nil(var: Var) -> Node {
    Node::get(var).cast(Kinds::ANY - Kinds::NIL)
}

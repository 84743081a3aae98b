//! Turns one function of a prelude into core tree.

use exprc_runtime::Kinds;

use super::lexer::{Lexer, Token};
use crate::tree::{
    Arity, Const, Form, FuncId, Function, ListOp, LoopLabels, MapOp, Node, Prim, Program, Test, Var,
};

/// Parses the `fn` or `op` at the start of `text` as the definition of `func`.
pub(super) fn define(program: &mut Program, func: FuncId, text: &'static str) {
    let lexer = Lexer::new(text);
    let mut parser = Parser {
        program,
        lexer,
        names: Vec::new(),
        loops: Vec::new(),
        generic: None,
    };
    let is_op = parser.name() == "op";
    parser.program.functions[func].label = parser.label();
    parser.name();
    let params = parser.signature(func);
    parser.program.functions[func].body = if is_op {
        parser.op(&params)
    } else {
        parser.block()
    };
}

/// A variable in scope, with the kinds that a `match` arm has narrowed it to.
#[derive(Clone, Copy)]
struct Name {
    text: &'static str,
    var: Var,
    narrowed: Option<Kinds>,
}

struct Parser<'a> {
    program: &'a mut Program,
    lexer: Lexer,
    names: Vec<Name>,
    loops: Vec<LoopLabels>,
    /// Within an `op`, its definition.
    generic: Option<Node>,
}

impl Parser<'_> {
    fn fault(&self, cause: &str) -> ! {
        let near: String = self.lexer.rest.chars().take(60).collect();
        panic!(
            "prelude: {cause}, at {:?} before `{near}`",
            self.lexer.token
        )
    }

    fn at(&self, word: &str) -> bool {
        matches!(self.lexer.token, Token::Word(found) if found == word)
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.at(word);
        if found {
            self.lexer.advance();
        }
        found
    }

    fn expect(&mut self, word: &str) {
        if !self.eat(word) {
            self.fault(&format!("expected `{word}`"));
        }
    }

    fn name(&mut self) -> &'static str {
        match self.lexer.advance() {
            Token::Word(word) => word,
            _ => self.fault("expected a name"),
        }
    }

    fn integer(&mut self) -> u32 {
        match self.lexer.advance() {
            Token::Literal(Const::Int(number)) => number as u32,
            _ => self.fault("expected an integer"),
        }
    }

    fn label(&mut self) -> u32 {
        if self.eat("#") { self.integer() } else { 0 }
    }

    fn declare(&mut self, text: &'static str) -> Name {
        let name = Name {
            text,
            var: self.program.local(text),
            narrowed: None,
        };
        self.names.push(name);
        name
    }

    fn find(&self, text: &str) -> Option<Name> {
        self.names
            .iter()
            .rev()
            .find(|name| name.text == text)
            .copied()
    }

    fn variable(&mut self) -> Name {
        let text = self.name();
        self.find(text)
            .unwrap_or_else(|| self.fault(&format!("unknown variable `{text}`")))
    }

    /// Items separated by commas, up to and including `close`.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self));
            if !self.at(close) {
                self.expect(",");
            }
        }
        items
    }

    fn signature(&mut self, func: FuncId) -> Vec<Name> {
        let mut arity = Arity::Exact;
        self.expect("(");
        let params = self.list(")", |parser| {
            if parser.eat("...") {
                arity = if parser.at(")") {
                    Arity::Lenient
                } else {
                    Arity::Rest
                };
            }
            (arity != Arity::Lenient)
                .then(|| parser.name())
                .map(|text| parser.declare(text))
        });
        let params: Vec<_> = params.into_iter().flatten().collect();
        let function = &mut self.program.functions[func];
        function.params = params.iter().map(|param| param.var).collect();
        (function.arity, function.library, function.has_identity) = (arity, true, true);
        params
    }

    fn op(&mut self, params: &[Name]) -> Node {
        self.expect("=");
        let generic = self.expression();
        self.generic = Some(generic.clone());
        let fast = self.arms(params, Node::cold(generic.clone()));
        Node::branch(Node::new(Form::Optimising, Vec::new()), fast, generic)
    }

    fn generic(&self) -> Node {
        self.generic
            .clone()
            .unwrap_or_else(|| self.fault("this belongs in an `op`"))
    }

    fn arms(&mut self, subjects: &[Name], unmatched: Node) -> Node {
        let mut arms = Vec::new();
        self.expect("{");
        while !self.eat("}") {
            let outer = self.names.len();
            let mut tests = Vec::new();
            for &subject in subjects {
                if !self.eat("_") {
                    let kinds = self.kinds();
                    tests.push(read(subject).is(kinds));
                    let narrowed = Some(kinds & subject.narrowed.unwrap_or(Kinds::ALL));
                    self.names.push(Name {
                        narrowed,
                        ..subject
                    });
                }
                if !self.eat(",") {
                    break;
                }
            }
            if self.eat("if") {
                tests.push(self.expression());
            }
            self.expect("=>");
            arms.push((tests.into_iter().reduce(Node::and), self.statement().0));
            self.eat(",");
            self.names.truncate(outer);
        }
        arms.into_iter()
            .rfold(unmatched, |otherwise, (test, body)| match test {
                Some(test) => Node::branch(test, body, otherwise),
                None => body,
            })
    }

    fn kinds(&mut self) -> Kinds {
        let name = self.name();
        let kinds = Kinds::named(name).unwrap_or_else(|| self.fault("expected a kind"));
        if self.eat("|") {
            kinds | self.kinds()
        } else {
            kinds
        }
    }

    fn block(&mut self) -> Node {
        let outer = self.names.len();
        let (mut steps, mut vars) = (Vec::new(), Vec::new());
        self.expect("{");
        while !self.eat("}") {
            let (step, braced) = if self.eat("let") {
                let text = self.name();
                self.expect("=");
                let value = self.expression();
                let var = self.declare(text).var;
                vars.push(var);
                (Node::set(var, value), false)
            } else {
                self.statement()
            };
            steps.push(step);
            match (self.eat(";"), self.at("}")) {
                (true, true) => steps.push(Node::nil()),
                (false, false) if !braced => self.fault("expected `;`"),
                _ => {}
            }
        }
        self.names.truncate(outer);
        Node::scope(vars, Node::seq(steps))
    }

    /// An expression, and whether it is one that ends with its closing brace.
    fn statement(&mut self) -> (Node, bool) {
        let braced = ["if", "while", "loop", "match", "{"]
            .iter()
            .any(|word| self.at(word));
        (
            if braced {
                self.primary()
            } else {
                self.expression()
            },
            braced,
        )
    }

    fn expression(&mut self) -> Node {
        let first = self.conjunction();
        if self.eat("||") {
            first.or(self.expression())
        } else {
            first
        }
    }

    fn conjunction(&mut self) -> Node {
        let first = self.operand();
        if self.eat("&&") {
            first.and(self.conjunction())
        } else {
            first
        }
    }

    fn operand(&mut self) -> Node {
        if self.eat("!") {
            return self.operand().not();
        }
        let value = self.primary();
        if self.eat("is") {
            value.is(self.kinds())
        } else if self.eat("as") {
            value.cast(self.kinds())
        } else {
            value
        }
    }

    fn primary(&mut self) -> Node {
        if self.at("{") {
            return self.block();
        }
        let word = match self.lexer.advance() {
            Token::Literal(constant) => return Node::constant(constant),
            Token::Word(word) => word,
            Token::End => self.fault("expected an expression"),
        };
        match word {
            "true" | "false" => Node::bool(word == "true"),
            "nil" => Node::nil(),
            "unset" => Node::unset(),
            "inf" => Node::float(f64::INFINITY),
            "nan" => Node::float(f64::NAN),
            "(" => Node::seq(self.list(")", Self::expression)),
            "[" => Node::list(self.list("]", Self::expression)),
            "@" => {
                let name = self.name();
                Node::builtin(self.program.builtin(name), self.arguments())
            }
            "fn" => self.closure(),
            "if" => self.conditional(),
            "while" | "loop" => self.repetition(word == "while"),
            "break" => Node::leave(self.innermost_loop().end),
            "continue" => Node::leave(self.innermost_loop().next),
            "match" => {
                let mut subjects = vec![self.variable()];
                while self.eat(",") {
                    subjects.push(self.variable());
                }
                self.arms(&subjects, Node::unreachable())
            }
            "return" => Node::ret(self.expression()),
            "tail" => self.primary().in_tail_position(),
            "cold" => Node::cold(self.expression()),
            "unreachable" => Node::unreachable(),
            "generic" => self.generic(),
            "check" => Node::branch(self.expression(), Node::nil(), Node::fail(self.generic())),
            "fail" if [",", ";", "}"].iter().any(|end| self.at(end)) => Node::fail(self.generic()),
            "fail" => Node::fail(self.expression()),
            _ => self.named(word),
        }
    }

    fn closure(&mut self) -> Node {
        let func = self.program.functions.push(Function::new("", Vec::new()));
        let (names, loops) = (self.names.len(), std::mem::take(&mut self.loops));
        self.program.functions[func].label = self.label();
        self.signature(func);
        self.program.functions[func].body = self.block();
        self.names.truncate(names);
        self.loops = loops;
        Node::closure(func)
    }

    fn conditional(&mut self) -> Node {
        let (condition, then) = (self.expression(), self.block());
        let otherwise = if self.eat("else") {
            self.primary()
        } else {
            Node::nil()
        };
        Node::branch(condition, then, otherwise)
    }

    fn repetition(&mut self, has_condition: bool) -> Node {
        let labels = self.program.loop_labels();
        let condition = has_condition.then(|| self.expression());
        self.loops.push(labels);
        let body = Node::block(labels.next, self.block());
        self.loops.pop();
        match condition {
            Some(condition) => Node::repeat_while(labels.end, condition, body),
            None => Node::block(labels.end, Node::repeat(body)),
        }
    }

    fn innermost_loop(&self) -> LoopLabels {
        *self.loops.last().unwrap_or_else(|| self.fault("no loop"))
    }

    fn arguments(&mut self) -> Vec<Node> {
        self.expect("(");
        self.list(")", Self::expression)
    }

    /// A variable or function, with the assignment or arguments that follow it.
    fn named(&mut self, word: &'static str) -> Node {
        match self.find(word) {
            Some(name) if self.eat("=") => match name.narrowed {
                None => Node::set(name.var, self.expression()),
                Some(_) => self.fault("a narrowed variable cannot be assigned"),
            },
            Some(name) if self.at("(") => {
                let arguments = self.arguments();
                let otherwise = self.program.miscall(arguments.len());
                Node::call_value(read(name), arguments, otherwise)
            }
            Some(name) => read(name),
            None if self.at("(") => self.call(word),
            None => Node::closure(self.function(word)),
        }
    }

    fn function(&mut self, name: &str) -> FuncId {
        let found = self.program.library_function(name);
        found.unwrap_or_else(|| self.fault(&format!("unknown name `{name}`")))
    }

    fn call(&mut self, name: &str) -> Node {
        let mut arguments = self.arguments();
        let (form, count) = match name {
            "len" => (Form::List(ListOp::Length), 1),
            "capacity" => (Form::List(ListOp::Capacity), 1),
            "item" => (Form::List(ListOp::Item), 2),
            "set_item" => (Form::List(ListOp::SetItem), 3),
            "append_item" => (Form::List(ListOp::Append), 2),
            "pop_item" => (Form::List(ListOp::Pop), 1),
            "byte" => (Form::List(ListOp::Byte), 2),
            "set_byte" => (Form::List(ListOp::SetByte), 3),
            "set_length" => (Form::List(ListOp::SetLength), 2),
            "find_key" => (Form::Map(MapOp::Find), 2),
            "entry" => (Form::Map(MapOp::Entry), 2),
            "set_entry" => (Form::Map(MapOp::SetEntry), 3),
            "apply" => (Form::Apply { tail: false }, 2),
            "accepts" => match arguments.pop().as_ref().map(|count| &count.form) {
                Some(&Form::Const(Const::Int(count))) => (Form::Is(Test::Accepts(count as u32)), 1),
                _ => self.fault("`accepts` takes a literal count"),
            },
            _ => match Prim::named(name) {
                Some(Prim::DerivedAs) if !self.program.is_differentiated => {
                    return arguments.swap_remove(0);
                }
                Some(prim) => (Form::Prim(prim), prim.operands().len()),
                None => {
                    self.function(name);
                    return self.program.op(name, arguments);
                }
            },
        };
        if arguments.len() != count {
            self.fault(&format!("`{name}` takes {count} operands"));
        }
        Node::new(form, arguments)
    }
}

fn read(name: Name) -> Node {
    match name.narrowed {
        Some(kinds) => Node::get(name.var).cast(kinds),
        None => Node::get(name.var),
    }
}

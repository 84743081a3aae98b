//! Cuts very long code into parts, each a function of its own.
//!
//! Liveness and register allocation cost about the number of values times the number of blocks, so
//! one huge function would take quadratic time. A part has its function's name, is called from no
//! site and counts as no call, so neither a call trace nor a limit shows the cut.

use exprc_runtime::deeper;
use exprc_runtime::source::Span;

use crate::ir::Op;
use crate::ir::builder::common_builtin;
use crate::tree::{Const, Form, FuncId, Function, ListOp, Node, Program, Runs};

/// A sequence of more nodes than this is cut.
const LONG: usize = 4000;
/// A part has about this many.
const PART: usize = 1000;
/// Inside more loops than this, any large expression is cut out.
const MAX_LOOPS: usize = 16;
/// The most variables of its function that a part may read.
const MAX_CAPTURES: usize = 8;

/// Cuts every function that is new.
pub(super) fn run(program: &mut Program) {
    for func in program.functions.keys() {
        let function = &mut program.functions[func];
        if function.library || std::mem::replace(&mut function.is_cut, true) {
            continue;
        }
        let mut body = std::mem::replace(&mut program.functions[func].body, Node::nil());
        let runs_once = program.functions[func].runs != Runs::Often;
        Splitter {
            program,
            func,
            loops: 0,
            span: None,
        }
        .node(&mut body, runs_once);
        program.functions[func].body = body;
    }
}

struct Splitter<'a> {
    program: &'a mut Program,
    func: FuncId,
    /// How many loops are around the node at hand.
    loops: usize,
    /// The innermost place around it, which is that of any step without its own.
    span: Option<Span>,
}

impl Splitter<'_> {
    /// Gives the number of nodes that are left.
    fn node(&mut self, node: &mut Node, runs_once: bool) -> usize {
        if matches!(node.form, Form::NewList) && node.children.len() > Op::MAX_NEW_LIST {
            self.long_list(node);
        }
        let is_loop = matches!(node.form, Form::Loop);
        self.loops += usize::from(is_loop);
        let outer = self.span;
        self.span = node.span.or(outer);
        let size = self.children(node, runs_once && !is_loop);
        self.span = outer;
        self.loops -= usize::from(is_loop);
        // Each loop keeps its counter alive through all the loops inside it.
        if self.loops > MAX_LOOPS && (PART..LONG).contains(&size) && self.can_move(node) {
            *node = self.outline(vec![std::mem::replace(node, Node::nil())], false);
            return 1;
        }
        size
    }

    fn children(&mut self, node: &mut Node, runs_once: bool) -> usize {
        let size = |child| deeper(|| self.node(child, runs_once));
        let sizes: Vec<_> = node.children.iter_mut().map(size).collect();
        let total = 1 + sizes.iter().sum::<usize>();
        if total <= LONG || !matches!(node.form, Form::Seq) {
            return total;
        }
        let (mut part, mut part_size, mut left) = (Vec::new(), 0, total);
        for (index, step) in std::mem::take(&mut node.children).into_iter().enumerate() {
            let moves = index + 1 < sizes.len() && sizes[index] <= PART && self.can_move(&step);
            if !moves {
                node.children.append(&mut part);
                node.children.push(step);
                part_size = 0;
                continue;
            }
            part.push(step);
            part_size += sizes[index];
            if part_size >= PART {
                part.push(Node::nil());
                node.children
                    .push(self.outline(std::mem::take(&mut part), runs_once));
                left -= std::mem::take(&mut part_size);
            }
        }
        left
    }

    /// Whether a step neither leaves its sequence, nor declares a function, nor assigns a local
    /// from outside it that is in no record.
    fn can_move(&self, step: &Node) -> bool {
        let (mut labels, mut own, mut read) = (Vec::new(), Vec::new(), Vec::new());
        let is_local = |var| self.program.variables[var].global.is_none();
        let is_literal = |value: &Node| matches!(value.form, Form::Closure(_));
        for node in step.walk() {
            match &node.form {
                Form::Block(label) => labels.push(*label),
                Form::Scope(vars) => own.extend(vars),
                Form::Exit(label) if !labels.contains(label) => return false,
                Form::Return => return false,
                form if form.is_tail_call() => return false,
                Form::Set(var) if !own.contains(&var) && is_literal(&node.children[0]) => {
                    return false;
                }
                Form::Get(var) | Form::GetOr(var) | Form::Set(var)
                    if is_local(*var) && !own.contains(&var) =>
                {
                    let holder = self.program.holder(*var);
                    if holder == *var && matches!(node.form, Form::Set(_)) {
                        return false;
                    }
                    read.push(holder);
                }
                _ => {}
            }
        }
        read.sort_unstable();
        read.dedup();
        read.len() <= MAX_CAPTURES
    }

    fn outline(&mut self, steps: Vec<Node>, runs_once: bool) -> Node {
        let whole = &self.program.functions[self.func];
        let mut part = Function::new(whole.name.clone(), Vec::new());
        part.runs = match whole.runs {
            Runs::Often => Runs::Often,
            _ => Runs::InTopLevel { once: runs_once },
        };
        part.body = Node::seq(steps);
        part.body.span = part.body.span.or(self.span);
        (part.is_piece, part.has_frames, part.is_cut) = (true, true, true);
        Node::call(self.program.functions.push(part), Vec::new())
    }

    /// A table of numbers becomes data, and any other long list a sequence that fills it.
    fn long_list(&mut self, node: &mut Node) {
        let (items, span) = (std::mem::take(&mut node.children), node.span);
        *node = table(&items).unwrap_or_else(|| {
            self.program.bind(Node::list(Vec::new()), |_, list| {
                let room = vec![Node::get(list), Node::int(items.len() as i64)];
                let reserve = Node::builtin(common_builtin("list_reserve"), room);
                let append =
                    |item| Node::new(Form::List(ListOp::Append), vec![Node::get(list), item]);
                let steps = items.into_iter().map(append).chain([Node::get(list)]);
                Node::seq([reserve].into_iter().chain(steps).collect())
            })
        });
        node.span = span;
    }
}

fn table(items: &[Node]) -> Option<Node> {
    let is_float = matches!(items[0].form, Form::Const(Const::Float(_)));
    let word = |item: &Node| match item.form {
        Form::Const(Const::Float(bits)) if is_float => Some(format!("{bits:x}")),
        Form::Const(Const::Int(number)) if !is_float => Some(format!("{number:x}")),
        _ => None,
    };
    let text = items
        .iter()
        .map(word)
        .collect::<Option<Vec<_>>>()?
        .join(" ");
    let builtin = common_builtin(if is_float { "float_table" } else { "int_table" });
    Some(Node::builtin(builtin, vec![Node::str(&text)]))
}

//! A short cut from the tree to a kernel, for the usual formula: no loop, no closure, and one kind
//! for each value.
//!
//! With the kinds of the variables known, one walk can inline each call and decide each test of a
//! kind. That spares lowering, inferring and copying every operator with all its other arms, which
//! is most of the time that a small formula would take. Anything else is left to the full pipeline.

use exprc_runtime::{Kinds, deeper};
use rustc_hash::FxHashMap;

use crate::ir::builder::Builder;
use crate::ir::{
    Block, Const, Function, Op, Prim, Repr, Role, Terminator, Test, Value, simplify_cfg,
};
use crate::tree::{Arity, Form, FuncId, Label, Node, Program, Var};

/// The walk gives up after this many nodes, since inlining can double them at each level.
const MAX_NODES: usize = 50_000;

/// The typed function of a top level whose first `parameters` globals are doubles, if it is simple.
pub(crate) fn lower(program: &Program, top_level: &Node, parameters: usize) -> Option<Function> {
    let kinds = vec![Kinds::FLOAT; parameters];
    let mut function = Function::new("top", Role::User, &kinds, Kinds::FLOAT);
    let mut walk = Walk {
        program,
        builder: Builder::new(&mut function, Block::ENTRY),
        variables: FxHashMap::default(),
        open: Vec::new(),
        region: 0,
        nodes: 0,
    };
    match walk.node(top_level) {
        Ok(result) if walk.builder.kinds(result) == Kinds::FLOAT => {
            walk.builder.terminate(Terminator::Return(result));
        }
        Err(Stop::Left) => {}
        _ => return None,
    }
    simplify_cfg::run(&mut function);
    Some(function)
}

/// Why a node has no value.
enum Stop {
    /// Control has gone elsewhere.
    Left,
    TooHard,
}

type Outcome = Result<Value, Stop>;
/// Blocks that are to meet, each with its value.
type Arrivals = Vec<(Block, Value)>;

/// What an `Exit` or a `Return` leaves.
#[derive(Clone, Copy, PartialEq)]
enum Construct {
    Block(Label),
    Call(FuncId),
}

struct Walk<'a> {
    program: &'a Program,
    builder: Builder<'a>,
    /// Each variable's value, and the region that declared it.
    variables: FxHashMap<Var, (Value, usize)>,
    open: Vec<(Construct, Arrivals)>,
    /// Names a stretch of code that runs whole or not at all. A variable may be assigned only in
    /// the region that declared it, so that it never has two values where paths meet.
    region: usize,
    nodes: usize,
}

impl Walk<'_> {
    fn node(&mut self, node: &Node) -> Outcome {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Err(Stop::TooHard);
        }
        deeper(|| self.form(node))
    }

    fn all(&mut self, nodes: &[Node]) -> Result<Vec<Value>, Stop> {
        nodes.iter().map(|node| self.node(node)).collect()
    }

    fn form(&mut self, node: &Node) -> Outcome {
        let children = node.children.as_slice();
        match node.form {
            Form::Const(ref constant) => Ok(self.builder.constant(constant.clone())),
            Form::Optimising => Ok(self.builder.constant(Const::Bool(true))),
            Form::Get(var) => self.read(var),
            Form::GetOr(var) => match self.read(var)? {
                held if self.builder.kinds(held) == Kinds::UNSET => self.node(&children[0]),
                held => Ok(held),
            },
            Form::Set(var) => self.assign(var, &children[0]),
            Form::Scope(ref vars) => {
                let unset = (self.builder.constant(Const::Unset), self.region);
                self.variables.extend(vars.iter().map(|&var| (var, unset)));
                self.node(&children[0])
            }
            Form::Seq if is_failure(children) => self.fail(),
            Form::Builtin(builtin) if builtin.result.is_never() && !node.walk().any(leaves) => {
                self.fail()
            }
            Form::Seq => match self.all(children)?.pop() {
                Some(last) => Ok(last),
                None => Ok(self.builder.constant(Const::Nil)),
            },
            Form::If => self.choose(children),
            Form::Cold => {
                let block = self.builder.block;
                self.builder.function.blocks[block].cold = true;
                self.node(&children[0])
            }
            Form::Block(label) => self.within(Construct::Block(label), &children[0]),
            Form::Exit(label) => self.leave(&children[0], |it| it == Construct::Block(label)),
            Form::Return => self.leave(&children[0], |it| matches!(it, Construct::Call(_))),
            Form::Call { func, .. } => self.call(func, children),
            // Each value here has one kind.
            Form::Prim(Prim::AreMixed) => Ok(self.builder.constant(Const::Bool(false))),
            Form::Prim(prim) => self.prim(prim, children),
            Form::Is(Test::Kinds(wanted)) => self.test(&children[0], wanted),
            Form::As(wanted) => {
                let value = self.node(&children[0])?;
                let fits = self.builder.kinds(value).meets(wanted);
                fits.then_some(value).ok_or(Stop::TooHard)
            }
            _ => Err(Stop::TooHard),
        }
    }

    fn fail(&mut self) -> Outcome {
        self.builder.push(Op::Fail, &[], Kinds::NIL);
        Err(Stop::Left)
    }

    fn read(&mut self, var: Var) -> Outcome {
        if let Some(&(value, _)) = self.variables.get(&var) {
            return Ok(value);
        }
        let id = self.program.variables[var].global.ok_or(Stop::TooHard)?;
        let global = &self.program.globals[id];
        match self.builder.function.params().get(id.as_u32() as usize) {
            Some(&param) => Ok(param),
            None if global.supplied.is_some() => Err(Stop::TooHard),
            None if global.starts_nil => Ok(self.builder.constant(Const::Nil)),
            None => Ok(self.builder.constant(Const::Unset)),
        }
    }

    fn assign(&mut self, var: Var, value: &Node) -> Outcome {
        let value = self.node(value)?;
        match self.variables.entry(var).or_insert((value, 0)) {
            (held, region) if *region == self.region => *held = value,
            _ => return Err(Stop::TooHard),
        }
        Ok(value)
    }

    fn prim(&mut self, prim: Prim, operands: &[Node]) -> Outcome {
        let args = self.all(operands)?;
        let mut pairs = args.iter().zip(prim.operands());
        match pairs.all(|(&arg, &wanted)| Repr::fits(self.builder.kinds(arg), wanted)) {
            true => Ok(self.builder.prim(prim, &args)),
            false => Err(Stop::TooHard),
        }
    }

    fn test(&mut self, operand: &Node, wanted: Kinds) -> Outcome {
        let value = self.node(operand)?;
        let kinds = self.builder.kinds(value);
        Ok(match kinds & wanted {
            Kinds::NEVER => self.builder.constant(Const::Bool(false)),
            passing if passing == kinds => self.builder.constant(Const::Bool(true)),
            Kinds::TRUE => value,
            Kinds::FALSE => self.builder.prim(Prim::Not, &[value]),
            _ => return Err(Stop::TooHard),
        })
    }

    fn call(&mut self, func: FuncId, arguments: &[Node]) -> Outcome {
        let (args, callee) = (self.all(arguments)?, &self.program.functions[func]);
        let is_recursive = (self.open.iter()).any(|(it, _)| *it == Construct::Call(func));
        if is_recursive || callee.arity == Arity::Rest {
            return Err(Stop::TooHard);
        }
        for (index, &param) in callee.params.iter().enumerate() {
            let missing = || self.builder.constant(Const::Nil);
            let value = args.get(index).copied().unwrap_or_else(missing);
            self.variables.insert(param, (value, self.region));
        }
        self.within(Construct::Call(func), &callee.body)
    }

    fn within(&mut self, construct: Construct, body: &Node) -> Outcome {
        let (region, pending) = (self.region, self.pending());
        self.open.push((construct, Vec::new()));
        let arrival = self.arrival(body)?;
        let mut arrivals = self.open.pop().map_or_else(Vec::new, |(_, all)| all);
        arrivals.extend(arrival);
        self.meet(arrivals, region, pending)
    }

    fn leave(&mut self, value: &Node, is_left: impl Fn(Construct) -> bool) -> Outcome {
        let value = self.node(value)?;
        let found = self.open.iter_mut().rfind(|(it, _)| is_left(*it));
        (found.ok_or(Stop::TooHard)?.1).push((self.builder.block, value));
        Err(Stop::Left)
    }

    fn choose(&mut self, children: &[Node]) -> Outcome {
        let condition = self.node(&children[0])?;
        match self.builder.kinds(condition) {
            Kinds::TRUE => return self.node(&children[1]),
            Kinds::FALSE => return self.node(&children[2]),
            Kinds::BOOL => {}
            _ => return Err(Stop::TooHard),
        }
        let (region, pending, mut arrivals) = (self.region, self.pending(), Vec::new());
        let otherwise = self.builder.branch(condition);
        for (block, side) in [self.builder.block, otherwise]
            .into_iter()
            .zip(&children[1..])
        {
            self.nodes += 1;
            (self.builder.block, self.region) = (block, self.nodes);
            arrivals.extend(self.arrival(side)?);
        }
        self.meet(arrivals, region, pending)
    }

    fn arrival(&mut self, node: &Node) -> Result<Option<(Block, Value)>, Stop> {
        match self.node(node) {
            Ok(value) => Ok(Some((self.builder.block, value))),
            Err(Stop::Left) => Ok(None),
            Err(Stop::TooHard) => Err(Stop::TooHard),
        }
    }

    /// How many paths have left for the end of a construct that is still open.
    fn pending(&self) -> usize {
        self.open.iter().map(|(_, arrivals)| arrivals.len()).sum()
    }

    /// Goes on where `arrivals` meet: in `region` again, unless some path has left since `pending`.
    fn meet(&mut self, arrivals: Arrivals, region: usize, pending: usize) -> Outcome {
        if self.pending() == pending {
            self.region = region;
        }
        let &(block, first) = arrivals.first().ok_or(Stop::Left)?;
        if arrivals.len() == 1 {
            self.builder.block = block;
            return Ok(first);
        }
        let each = arrivals.iter().map(|&(_, value)| self.builder.kinds(value));
        let kinds = each.fold(Kinds::NEVER, Kinds::or);
        if !matches!(Repr::of(kinds), Repr::Float | Repr::Int | Repr::Bool) && kinds != Kinds::NIL {
            return Err(Stop::TooHard);
        }
        let end = self.builder.function.add_block(&[kinds]);
        for (block, value) in arrivals {
            self.builder.block = block;
            self.builder.jump(end, &[value]);
        }
        Ok(self.builder.join(end))
    }
}

/// Whether these steps are a [`Node::fail`].
fn is_failure(steps: &[Node]) -> bool {
    matches!(steps, [failing, last]
        if matches!(last.form, Form::Unreachable) && !failing.walk().any(leaves))
}

fn leaves(node: &Node) -> bool {
    matches!(node.form, Form::Exit(_) | Form::Return)
}

//! From the core tree to generic IR.

mod body;
mod checks;
mod closures;
pub(crate) mod direct;
pub(crate) mod frames;
mod search;
mod split;

use cranelift_entity::{EntityRef, PrimaryMap};
use exprc_runtime::image::{self, Image, Site};
use exprc_runtime::limits::Limits;
use exprc_runtime::source::Span;
use rustc_hash::FxHashMap;

use self::closures::Captures;
use crate::ir::{self, Const, Func, Module, Role, ShapeId, adapters, simplify_cfg, slots};
use crate::tree::{self, FuncId, Node, Program, Runs};

/// Lowers `top_level` and all that it, or a value of an `inherited` shape, can reach.
pub(crate) fn lower(
    program: &mut Program,
    top_level: Node,
    optimise: bool,
    incremental: bool,
    inherited: &[ShapeId],
    limits: Limits,
) -> Module {
    let mut function = tree::Function::new("the top level", Vec::new());
    (function.body, function.runs) = (top_level, Runs::First);
    let top_level = program.functions.push(function);
    let is_inherited = |shape: &ShapeId| inherited.binary_search(shape).is_ok();
    let closures: Vec<_> = (program.functions.iter())
        .filter_map(|(func, function)| function.shape.filter(is_inherited).map(|_| func))
        .collect();
    let texts = inherited
        .iter()
        .filter_map(|&shape| program.shapes[shape].text);
    let roots: Vec<_> = [top_level]
        .into_iter()
        .chain(closures.clone())
        .chain(texts)
        .collect();
    search::run(program);
    split::run(program);
    let captures = closures::convert(program, &roots, incremental);

    let module = Module {
        functions: PrimaryMap::new(),
        main: Func::new(0),
        shapes: PrimaryMap::new(),
        globals: program.globals.values().map(global).collect(),
        type_tests: program.types.iter().map(|it| it.test).collect(),
        image: Image {
            types: program.types.iter().map(|it| it.name.clone()).collect(),
            limits,
            ..Image::default()
        },
        optimise,
        is_kernel: false,
        vectors: Default::default(),
        threads: Default::default(),
    };
    let (funcs, pending) = Default::default();
    let mut lowering = Lowering {
        program,
        module,
        captures,
        funcs,
        pending,
        top_level,
    };
    let top = lowering.func(top_level);
    lowering.module.main = lowering
        .module
        .functions
        .push(adapters::entry(top, "main", false));
    for func in closures {
        lowering.closure_shape(func);
    }
    for &shape in inherited {
        lowering.shape(shape).inherited = true;
        lowering.add_text_function(shape);
    }
    while let Some((id, func)) = lowering.pending.pop() {
        let mut function = body::lower(&mut lowering, id);
        slots::to_ssa(&mut function);
        simplify_cfg::run(&mut function);
        lowering.module.functions[func] = function;
    }
    lowering.finish()
}

fn global(global: &tree::Global) -> ir::Global {
    let start = if global.starts_nil {
        Const::Nil
    } else {
        Const::Unset
    };
    ir::Global {
        initial_kinds: global.supplied.unwrap_or(start.kinds()),
        initial: global.supplied.is_none().then_some(start),
        initial_is_read: true,
    }
}

/// What the functions of one module share while they are lowered.
struct Lowering<'a> {
    program: &'a mut Program,
    module: Module,
    captures: Captures,
    funcs: FxHashMap<FuncId, Func>,
    /// Functions that have been mentioned and not yet lowered.
    pending: Vec<(FuncId, Func)>,
    top_level: FuncId,
}

impl Lowering<'_> {
    fn func(&mut self, id: FuncId) -> Func {
        *self.funcs.entry(id).or_insert_with(|| {
            let func = self.module.functions.push(ir::Function::default());
            self.pending.push((id, func));
            func
        })
    }

    fn role(&self, id: FuncId) -> Role {
        let function = &self.program.functions[id];
        match function.runs {
            Runs::First => Role::TopLevel,
            Runs::InTopLevel { once: true } => Role::Part,
            _ if function.library => Role::Library,
            _ => Role::User,
        }
    }

    /// Whether it is a library function that makes no tail call.
    fn is_leaf(&self, id: FuncId) -> bool {
        let function = &self.program.functions[id];
        function.library && !function.body.walk().any(|node| node.form.is_tail_call())
    }

    fn shape(&mut self, id: ShapeId) -> &mut ir::Shape {
        for shape in self.program.shapes.values().skip(self.module.shapes.len()) {
            let fields = shape.image.fields.len();
            self.module.shapes.push(ir::Shape {
                fields,
                ..ir::Shape::default()
            });
        }
        &mut self.module.shapes[id]
    }

    fn cell_shape(&mut self) -> ShapeId {
        let known = self.program.cell;
        let shape = known.unwrap_or_else(|| self.program.shape("cell", vec!["value".into()], 0));
        self.program.cell = Some(shape);
        let data = self.shape(shape);
        (data.fields, data.per_alloc_site) = (1, true);
        shape
    }

    fn closure_shape(&mut self, id: FuncId) -> ShapeId {
        let function = &self.program.functions[id];
        let (params, arity) = (function.params.len(), function.arity);
        let (name, label) = (function.name.clone(), function.label);
        let (rebuilt, is_library) = (function.variable.is_some(), function.library);
        let shape = function
            .shape
            .unwrap_or_else(|| self.program.shape(name, Vec::new(), label));
        self.program.functions[id].shape = Some(shape);
        self.program.shapes[shape].image.rebuilt = rebuilt;
        if self.shape(shape).closure.is_none() {
            let (func, leaf) = (Some(self.func(id)), self.is_leaf(id));
            let fields = self.captures[&id].len();
            self.program.shapes[shape].image.predefined = is_library && fields == 0;
            let data = self.shape(shape);
            data.closure = Some(ir::Closure {
                func,
                params,
                arity,
                leaf,
            });
            (data.fields, data.per_alloc_site) = (fields, true);
        }
        shape
    }

    fn add_text_function(&mut self, shape: ShapeId) {
        if let Some(id) = self.program.shapes[shape].text
            && self.shape(shape).text.is_none()
        {
            let entry = adapters::entry(self.func(id), "text", true);
            self.shape(shape).text = Some(self.module.functions.push(entry));
        }
    }

    fn function_name(&mut self, id: FuncId) -> u32 {
        let name = match self.program.functions[id].name.as_str() {
            "" => "an anonymous function".to_owned(),
            name if self.program.functions[id].runs != Runs::Often => name.to_owned(),
            name => format!("`{name}`"),
        };
        self.module.image.function_names.push(name);
        self.module.image.function_names.len() as u32 - 1
    }

    fn site(&mut self, span: Span, function: u32) -> u32 {
        self.module.image.sites.push(Site {
            span,
            function,
            caller: None,
        });
        self.module.image.sites.len() as u32 - 1
    }

    fn finish(mut self) -> Module {
        if let Some(last) = self.program.shapes.keys().next_back() {
            self.shape(last);
        }
        let image = &mut self.module.image;
        image.shapes = self
            .program
            .shapes
            .values()
            .map(|shape| shape.image.clone())
            .collect();
        let describe = |global: &tree::Global| image::Global {
            name: global.name.clone(),
            starts_nil: global.starts_nil,
        };
        image.globals = self.program.globals.values().map(describe).collect();
        // A session never runs this top level again.
        self.program.functions[self.top_level].body = Node::nil();
        self.module
    }
}

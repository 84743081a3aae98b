//! Takes a source through its front end and the pipeline.

use std::any::Any;
use std::cell::RefCell;
use std::path::{Path, PathBuf};

use exprc_runtime::diagnostic::lint::Levels;
use exprc_runtime::image::Stream;
use exprc_runtime::input::{Fallback, Input};
use exprc_runtime::source::{Sources, Span};
use exprc_runtime::{Kinds, Permission, Permissions, resident, text_file};

use super::about::opening_comment;
use super::source::MAX_SOURCE_BYTES;
use super::{Ending, Engine, Error, ErrorKind, Inputs, Language, Result, Source};
use crate::lang::{FrontEnd, Loader, Mode, Outline, Unit};
use crate::lint::{self, Given, Linter};
use crate::passes::Pass;
use crate::tree::{FuncId, Node, Program};
use crate::{api, ir, pipeline};

/// With more values than this, code generation is the peak of the compiler's memory.
const LARGE_MODULE: usize = 500;

/// A program on its way to code. A session keeps one, and adds a source at each evaluation.
pub(super) struct Compilation {
    pub program: Program,
    pub sources: Sources,
    pub mode: Mode,
    pub options: pipeline::Options,
    /// What has been found in the last source, and the names that all of them have assigned.
    pub linter: Linter,
    levels: Levels,
    /// Whether the program can read its command-line arguments.
    reads_arguments: bool,
    /// The comment that opens an executable's script.
    about: String,
    pub stream: Option<Stream>,
    /// The front end's own.
    pub memory: Option<Box<dyn Any>>,
    /// The functions of the last source's top level that no variable holds.
    pub declared: Vec<(String, FuncId)>,
    pub outline: Outline,
    /// The last line of the last source.
    pub end: Option<Span>,
    pub inputs: Vec<Input>,
    pub front_end: &'static FrontEnd,
    loader: Files,
    owns_process: bool,
}

/// Reads included files, where the engine allows it.
struct Files {
    permissions: Permissions,
    read: RefCell<Vec<PathBuf>>,
}

impl Loader for Files {
    fn load(&self, path: &Path) -> Result<(PathBuf, String), String> {
        let allowed = self.permissions.require(Permission::Includes, "include");
        allowed.map_err(|refusal| refusal.message().to_owned())?;
        let path = path.canonicalize().map_err(|error| error.to_string())?;
        let read = |file| text_file::bytes_at_most(file, MAX_SOURCE_BYTES);
        let bytes = std::fs::File::open(&path)
            .and_then(read)
            .map_err(|error| error.to_string())?;
        let text = text_file::decode(bytes).map_err(|error| error.message().to_owned())?;
        self.read.borrow_mut().push(path.clone());
        Ok((path, text))
    }
}

impl Compilation {
    pub fn new(engine: &Engine, language: Language) -> Self {
        let front_end = language.front_end();
        let mut program = Program::new(front_end.prelude);
        program.host = engine.host_for(language);
        Self {
            program,
            sources: Sources::default(),
            mode: Mode {
                compat: engine.compat,
                ..Mode::default()
            },
            options: pipeline::Options {
                optimise: engine.optimise,
                limits: engine.limits,
                vectors: engine.vectors,
                passes: engine.passes.clone(),
                threads: engine.threads.clone(),
                ..pipeline::Options::default()
            },
            linter: Linter::new(&front_end.vocabulary),
            levels: engine.levels.clone(),
            reads_arguments: false,
            about: String::new(),
            stream: None,
            memory: None,
            declared: Vec::new(),
            outline: Outline::default(),
            end: None,
            front_end,
            inputs: Vec::new(),
            owns_process: engine.owns_process,
            loader: Files {
                permissions: engine.permissions,
                read: RefCell::default(),
            },
        }
    }

    /// The compilation of a whole program, which knows its inputs.
    pub fn of(engine: &Engine, source: &Source) -> Result<Self> {
        let mut compilation = Self::new(engine, source.language);
        compilation.declare(&source.inputs);
        if source.each.is_some() {
            compilation.declare_interface(engine, source, false)?;
        }
        Ok(compilation)
    }

    /// The same for an executable, which has options and a help.
    pub fn of_executable(engine: &Engine, source: &Source) -> Result<Self> {
        let mut compilation = Self::new(engine, source.language);
        compilation.declare(&source.inputs);
        compilation.declare_interface(engine, source, true)?;
        compilation.about = opening_comment(&source.text, &compilation.front_end.conventions);
        Ok(compilation)
    }

    /// The slot of the global `name`, which is made if it is new.
    pub fn global(&mut self, name: &str) -> crate::tree::GlobalId {
        self.linter.names.supply(name);
        let var = self.program.global(name, self.front_end.globals_start_nil);
        let global = self.program.variables[var].global;
        global.expect("a global variable has a slot")
    }

    pub fn declare(&mut self, inputs: &Inputs) {
        let dialect = self.front_end.dialect;
        for ((name, given), (_, json)) in inputs.names().rev().zip(inputs.settings.iter().rev()) {
            let name = dialect.full_name(name);
            if self.program.find_global(&name).is_some() {
                continue;
            }
            let global = self.global(&name);
            let input = Input {
                name,
                global: global.as_u32(),
                kinds: dialect.kinds(json),
                is_flag: json.is_boolean(),
                default: json.to_string(),
                fallback: match given {
                    Given::ByName => Fallback::Default,
                    Given::InFile => Fallback::Sample,
                },
                about: String::new(),
                dialect,
            };
            self.program.globals[global].supplied = Some(input.global_kinds());
            self.inputs.push(input);
        }
        self.inputs.reverse();
    }

    /// Adds `source`, and runs one stage of its front end on it.
    fn read<T>(
        &mut self,
        source: &Source,
        stage: fn(&mut Unit<'_>) -> Option<T>,
    ) -> Result<(T, Span)> {
        if source.text.len() > MAX_SOURCE_BYTES {
            let message = format!(
                "{} is larger than {} MiB",
                source.name,
                MAX_SOURCE_BYTES >> 20
            );
            return Err(Error::new(ErrorKind::Compile, message));
        }
        self.loader.read.take();
        self.linter.begin();
        let file = self.sources.add(&source.name, &source.text);
        let mut unit = Unit {
            program: &mut self.program,
            sources: &mut self.sources,
            file,
            path: source.path.as_deref(),
            loader: &self.loader,
            mode: Mode {
                entry: source.is_entry,
                ..self.mode
            },
            memory: &mut self.memory,
            diagnostics: Vec::new(),
            linter: &mut self.linter,
            declared: Vec::new(),
            booleans: &source.booleans,
            outline: Outline::default(),
        };
        let result = self
            .options
            .passes
            .time(Pass::FrontEnd, || stage(&mut unit));
        let found = unit.diagnostics;
        self.declared = unit.declared;
        self.outline = unit.outline;
        let result =
            result.ok_or_else(|| Error::located(ErrorKind::Compile, &found, &self.sources))?;
        self.linter.check_names(&self.sources);
        Ok((result, Span::new(file, last_line(&source.text))))
    }

    /// The top level of `source`, with its ending.
    pub fn lower(&mut self, source: &Source) -> Result<Node> {
        let (value, end) = self.read(source, source.language.front_end().lower)?;
        self.end = Some(end);
        let program = &mut self.program;
        let print = |program: &mut Program, value| program.op("show_value", vec![value]).at(end);
        Ok(match source.ending {
            Ending::Return => value,
            Ending::Print if self.mode.incremental => {
                let name = self.front_end.dialect.full_name("_");
                let last = program.global(&name, self.front_end.globals_start_nil);
                program.bind(value, |program, value| {
                    let is_missing = Node::get(value).is(Kinds::NIL);
                    let keep = Node::seq(vec![Node::set(last, Node::get(value)), Node::nil()]);
                    Node::seq(vec![
                        Node::branch(is_missing, Node::nil(), keep),
                        program.op("fresh_line", Vec::new()).at(end),
                        print(program, Node::get(value)),
                    ])
                })
            }
            Ending::Print => print(program, value),
            Ending::PrintExpression if self.front_end.run_shows_value => print(program, value),
            Ending::PrintExpression => Node::seq(vec![value, Node::nil()]),
            Ending::PrintYaml if self.front_end.prelude.table.named("show_yaml").is_some() => {
                program.op("show_yaml", vec![value]).at(end)
            }
            Ending::PrintYaml => return Err(Error::usage("only ExprML prints its value as YAML")),
            Ending::PrintJson => program.bind(value, |program, value| {
                let fresh_line = program.op("fresh_line", Vec::new()).at(end);
                let json = program.op("show_json", vec![Node::get(value)]).at(end);
                Node::seq(vec![fresh_line, json])
            }),
        })
    }

    /// The top level of `source`, and the warnings about it and its inputs. From here on it is
    /// compiled as a whole program, which runs once unless it is for a stream.
    pub fn lower_program(&mut self, source: &Source) -> Result<(Node, Vec<api::Diagnostic>)> {
        self.options.runs_once = self.stream.is_none();
        let top_level = self.lower(source)?;
        self.reads_arguments = lint::reads_command_line(&self.program, &top_level);
        let dialect = self.front_end.dialect;
        let inputs = source
            .inputs
            .names()
            .map(|(name, origin)| (dialect.full_name(name), origin));
        self.linter
            .check_inputs(&self.program, &top_level, inputs.collect());
        Ok((top_level, self.warnings()?))
    }

    /// The warnings about the last source that the engine reports. It fails if one is denied.
    pub fn warnings(&self) -> Result<Vec<api::Diagnostic>> {
        Error::unless_denied(&self.linter.warnings(), &self.levels, &self.sources)
    }

    /// The language's own compiled form of `source` if it has one, or else the core tree.
    pub fn tree(&mut self, source: &Source) -> Result<(String, Vec<api::Diagnostic>)> {
        if let Some(compiled_form) = self.front_end.compiled_form {
            return Ok((self.read(source, compiled_form)?.0, self.warnings()?));
        }
        let (top_level, warnings) = self.lower_program(source)?;
        Ok((crate::tree::print(&self.program, &top_level), warnings))
    }

    /// The IR of a lowered top level, ready for the back end.
    pub fn module(&mut self, top_level: Node) -> ir::Module {
        let mut module = pipeline::compile(&mut self.program, top_level, &self.options);
        module.image.sources = self.sources.clone();
        module.image.inputs = std::mem::take(&mut self.inputs);
        module.image.levels = self.levels.clone();
        module.image.reads_arguments = self.reads_arguments;
        module.image.about = std::mem::take(&mut self.about);
        module.image.stream = self.stream.take().map(|stream| Stream {
            changes_inputs: stream.changes_inputs && ir::foreign_writes::may_change_inputs(&module),
            ..stream
        });
        module.image.permissions = self.loader.permissions;
        // Cranelift takes megabytes on each thread. The code that has run so far makes room.
        let sizes = module.functions.values().map(|it| it.values.len());
        if self.owns_process && sizes.sum::<usize>() > LARGE_MODULE {
            resident::shed_code();
        }
        module
    }

    /// The files that the last source included.
    pub fn included(&self) -> Vec<PathBuf> {
        self.loader.read.borrow().clone()
    }
}

/// The last line that is not blank: where a fault in printing the program's value is reported.
fn last_line(text: &str) -> std::ops::Range<usize> {
    let text = text.trim_end();
    let line = text.rsplit('\n').next().unwrap_or_default().trim_start();
    text.len() - line.len()..text.len()
}

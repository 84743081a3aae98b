//! `exprc build`

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use exprc::{Diagnostic, Emit, Error, Result, Source, Target};

use crate::interrupt::Guard;
use crate::options::Compiling;
use crate::passes;
use crate::report::{print, usage};

const EXAMPLES: &str = "\
Examples:
  exprc build holes.expr -o holes
  exprc build holes.expr --set count=6 -o holes && ./holes --count 8
  exprc build --each price.yaml -o price && ./price < orders.jsonl
  exprc build holes.expr --cpu native -o holes
  exprc build holes.expr --emit ir
  exprc build holes.expr --emit ir --stop-after inline
  exprc build shapes.expr --emit lib -o libshapes.so    Also writes libshapes.h
  exprc build shapes.expr --emit lib --target aarch64-unknown-linux-gnu -o shapes.o

On `build`, --set and --input give defaults. Each input is an option of the executable, whose
--help lists them. Linking needs `cc`, or the compiler that CC names.";

/// Compile a script to a standalone executable or a C library, or show what it compiles to
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Build {
    /// The script, or `-` for standard input
    #[arg(required_unless_present = "list_passes")]
    file: Option<PathBuf>,

    /// Where the result goes [default: the script's name without its extension, or standard output
    /// for text]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Make the executable refuse to run without this input
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    require: Vec<String>,

    /// What to make
    #[arg(long, value_name = "KIND", default_value = "exe")]
    emit: Kind,

    /// The architecture and system, as in aarch64-unknown-linux-gnu [default: this machine's]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,

    /// The least processor to run on, or `native` [default: any of the target]
    #[arg(long, value_name = "NAME")]
    cpu: Option<String>,

    /// With `--emit lib`, add forms of each function that also give its partial derivatives
    #[arg(long)]
    gradient: bool,

    /// Keep the names of functions in the executable, for profilers and debuggers
    #[arg(long)]
    keep_names: bool,

    #[command(flatten)]
    options: Compiling,

    /// With `--emit ir`, show each function as the first run of this pass leaves it
    #[arg(long, value_name = "PASS", help_heading = passes::HEADING)]
    stop_after: Option<String>,

    /// List the passes in their order, and compile nothing
    #[arg(long, help_heading = passes::HEADING)]
    list_passes: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// An executable that needs neither exprc nor the script
    Exe,
    /// An object file; for another system, that of the library
    Obj,
    /// A C library of the numeric functions, and its header: .so, .a or .o, as OUT ends
    Lib,
    /// The core tree; for Expreva, its own compiled form
    Tree,
    /// The typed IR
    Ir,
    /// Cranelift's IR
    Clif,
    /// The machine code, as text
    Asm,
}

impl Build {
    pub fn execute(self) -> Result<()> {
        let Some(file) = self.file.as_deref().filter(|_| !self.list_passes) else {
            return print(passes::list().as_bytes());
        };
        let last_pass = self.stop_after.as_deref().map(str::parse).transpose()?;
        let emit = match self.emit {
            Kind::Exe => Emit::Executable,
            Kind::Obj if self.target().is_foreign() => Emit::LibraryObject,
            Kind::Obj => Emit::Object,
            Kind::Lib => self.library()?,
            Kind::Tree => Emit::Tree,
            Kind::Ir => Emit::Ir,
            Kind::Clif => Emit::Clif,
            Kind::Asm => Emit::Assembly,
        };
        if last_pass.is_some() && emit != Emit::Ir {
            return Err(usage(
                "`--stop-after` leaves the IR unfinished, so it needs `--emit ir`",
            ));
        }
        let is_library = matches!(
            emit,
            Emit::SharedLibrary | Emit::StaticLibrary | Emit::LibraryObject
        );
        if self.gradient && !is_library {
            return Err(usage(
                "`--gradient` adds to a C library, so it needs `--emit lib`",
            ));
        }
        if is_library && (self.options.each || !self.require.is_empty()) {
            return Err(usage(
                "`--each` and `--require` are for an executable, and not for a library",
            ));
        }
        let require = |source: Source, name: &String| source.requiring(name);
        let source = self
            .require
            .iter()
            .fold(self.options.script(file)?, require);
        let engine = self.options.engine().keep_names(self.keep_names);
        let engine = engine.library_gradients(self.gradient);
        let build = || {
            let built = self
                .options
                .passes
                .compile(engine, |engine| match last_pass {
                    Some(pass) => engine.ir_after(&source, pass),
                    None => engine.build(&source, emit, &self.target()),
                })?;
            built.warnings().iter().for_each(Diagnostic::report);
            Ok::<_, Error>(built)
        };
        match self.destination(file, emit)? {
            Some(path) => {
                let guard = Guard::new(&path)?;
                let built = build();
                guard.finish(|| built?.save(&path))
            }
            None => print(build()?.bytes()),
        }
    }

    /// The kind of library that the output's name stands for.
    fn library(&self) -> Result<Emit> {
        let Some(output) = &self.output else {
            return Ok(match self.target().is_foreign() {
                true => Emit::LibraryObject,
                false => Emit::SharedLibrary,
            });
        };
        match output.extension().and_then(|ending| ending.to_str()) {
            Some("so" | "dylib") => Ok(Emit::SharedLibrary),
            Some("a") => Ok(Emit::StaticLibrary),
            Some("o") => Ok(Emit::LibraryObject),
            _ => Err(usage(
                "the name of a library must end in `.so`, `.a` or `.o`, which tells its kind",
            )),
        }
    }

    fn target(&self) -> Target {
        let target = self.target.iter().fold(Target::default(), Target::triple);
        self.cpu.iter().fold(target, Target::cpu)
    }

    /// The file to write, or `None` for standard output.
    fn destination(&self, file: &Path, emit: Emit) -> Result<Option<PathBuf>> {
        let is_stream = |path: &Path| path == Path::new("-");
        if self.output.is_some() || emit.is_text() {
            return Ok(self.output.clone().filter(|path| !is_stream(path)));
        }
        let stem = file.file_stem().filter(|_| file.extension().is_some());
        let unnamed = || usage("name the file to be made, with `-o OUT`");
        let mut name = stem.ok_or_else(unnamed)?.to_owned();
        match emit {
            Emit::Object | Emit::LibraryObject => name.push(".o"),
            Emit::SharedLibrary => name = format!("lib{}.so", name.display()).into(),
            _ => {}
        }
        Ok(Some(name.into()))
    }
}

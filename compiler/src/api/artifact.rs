//! Compiling ahead of time: executables, objects and listings.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use exprc_runtime::atomic_file::AtomicFile;

use super::driver::Compilation;
use super::error::contain;
use super::library;
use super::{Diagnostic, Engine, Error, Result, Source, Target};
use crate::codegen::{self, Listing};
use crate::passes::Pass;

/// What [`Engine::build`] makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// A program that needs neither exprc nor its sources. It takes the `link` feature, and `cc`.
    #[default]
    Executable,
    /// The object file that an executable is linked from.
    Object,
    /// A C library of the top level's numeric functions, as a `.so`, with a
    /// [header](Artifact::header). It takes the `link` feature, and `cc`.
    SharedLibrary,
    /// The same as a `.a`. It takes the `link` feature and `ar`, and also `cc` and `objcopy` if a
    /// function needs the runtime.
    StaticLibrary,
    /// The same as an object file, for any target. No function may need the runtime.
    LibraryObject,
    /// The core tree as text, or the language's own compiled form if it has one.
    Tree,
    /// The typed IR as text.
    Ir,
    /// Cranelift's IR as text.
    Clif,
    /// The machine code as text.
    Assembly,
}

/// The result of a build.
#[derive(Clone, Debug)]
pub struct Artifact {
    emit: Emit,
    bytes: Vec<u8>,
    header: Option<String>,
    warnings: Vec<Diagnostic>,
    /// The files that it was made from.
    ingredients: Vec<PathBuf>,
}

impl Emit {
    /// Whether the result is for people to read.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Tree | Self::Ir | Self::Clif | Self::Assembly)
    }

    fn is_library(self) -> bool {
        matches!(
            self,
            Self::SharedLibrary | Self::StaticLibrary | Self::LibraryObject
        )
    }
}

impl Engine {
    /// Compiles a program ahead of time. An executable has this engine's permissions, and the
    /// source's inputs are its options. The host's functions, objects and hooks live in this
    /// process, so the program does not have them.
    pub fn build(&self, source: &Source, emit: Emit, target: &Target) -> Result<Artifact> {
        let resolved = target.resolve()?;
        if let (false, Some(triple)) =
            (emit.is_text() || emit.is_library(), target.foreign_triple())
        {
            return Err(Error::usage(format!(
                "a whole program needs the runtime, which this exprc has for {}, not for {triple}; \
                 numeric functions can go into a library",
                target_lexicon::HOST
            )));
        }
        let mut engine = self.clone();
        if !emit.is_text() {
            engine.host = Default::default();
        }
        contain(|| {
            let mut artifact = Artifact {
                emit,
                bytes: Vec::new(),
                header: None,
                warnings: Vec::new(),
                ingredients: source
                    .path
                    .iter()
                    .chain(&source.inputs.files)
                    .cloned()
                    .collect(),
            };
            if emit.is_library() {
                let library = library::build(&engine, source, emit, target)?;
                (artifact.bytes, artifact.header) = (library.bytes, Some(library.header));
                artifact.warnings = library.warnings;
                artifact.ingredients.extend(library.included);
                return Ok(artifact);
            }
            let mut compilation = match emit.is_text() {
                true => Compilation::of(&engine, source)?,
                false => Compilation::of_executable(&engine, source)?,
            };
            (artifact.bytes, artifact.warnings) =
                generate(&mut compilation, source, emit, &resolved, self.keep_names)?;
            if emit.is_text() && !artifact.bytes.ends_with(b"\n") {
                artifact.bytes.push(b'\n');
            }
            artifact.ingredients.extend(compilation.included());
            Ok(artifact)
        })
    }
}

fn generate(
    compilation: &mut Compilation,
    source: &Source,
    emit: Emit,
    target: &codegen::Target,
    keep_names: bool,
) -> Result<(Vec<u8>, Vec<Diagnostic>)> {
    if emit == Emit::Tree {
        let (tree, warnings) = compilation.tree(source)?;
        return Ok((tree.into(), warnings));
    }
    let (top_level, warnings) = compilation.lower_program(source)?;
    let module = compilation.module(top_level);
    let passes = &compilation.options.passes;
    let object = |module| {
        let compile = || codegen::object_file::compile(module, target);
        passes.time(Pass::Codegen, compile).map_err(Error::system)
    };
    let listing = |module, kind| {
        let list = || codegen::listing(module, target, kind);
        passes.time(Pass::Codegen, list).map_err(Error::system)
    };
    let bytes = match emit {
        Emit::Executable => {
            let object = object(module)?;
            passes.time(Pass::Link, || link(&object, keep_names))?
        }
        Emit::Object => object(module)?,
        Emit::Ir => module.to_string().into(),
        Emit::Clif => listing(module, Listing::Clif)?.into(),
        Emit::Assembly => listing(module, Listing::Asm)?.into(),
        Emit::Tree | Emit::SharedLibrary | Emit::StaticLibrary | Emit::LibraryObject => {
            unreachable!("this is not made from a whole program's IR")
        }
    };
    Ok((bytes, warnings))
}

#[cfg(feature = "link")]
fn link(object: &[u8], keep_names: bool) -> Result<Vec<u8>> {
    crate::link::executable(object, keep_names).map_err(Error::system)
}

#[cfg(not(feature = "link"))]
fn link(_: &[u8], _: bool) -> Result<Vec<u8>> {
    Err(Error::usage(
        "this exprc was built without the `link` feature, and cannot make executables",
    ))
}

impl Artifact {
    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The C header of a library.
    pub fn header(&self) -> Option<&str> {
        self.header.as_deref()
    }

    /// The likely mistakes in its source and, for a library, each function that was left out.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the contents to a file, which is replaced at once or not at all, and a header beside
    /// it with the extension `.h`. It refuses to replace a file that the build read, or a header
    /// that exprc did not write.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut files = vec![(path.as_ref().to_owned(), &self.bytes[..])];
        if let Some(text) = &self.header {
            let header = path.as_ref().with_extension("h");
            let is_foreign = File::open(&header).is_ok_and(|old| !library::is_ours(old));
            if is_foreign || header == path.as_ref() {
                let name = header.display();
                let message = format!("{name} is not exprc's header, and will not be overwritten");
                return Err(Error::usage(message));
            }
            files.push((header, text.as_bytes()));
        }
        // Nothing is replaced until all is written.
        let mut written = Vec::new();
        for (path, bytes) in files {
            if self.ingredients.iter().any(|read| same_file(read, &path)) {
                let name = path.display();
                let message =
                    format!("{name} is a source of this program, and will not be overwritten");
                return Err(Error::usage(message));
            }
            let file = self
                .write(&path, bytes)
                .map_err(|error| Error::unwritable(&path, &error))?;
            written.push((file, path));
        }
        let commit = |(file, path): (AtomicFile, PathBuf)| {
            file.commit().map_err(|it| Error::unwritable(&path, &it))
        };
        written.into_iter().try_for_each(commit)
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<AtomicFile> {
        let mut file = match self.emit {
            Emit::Executable => AtomicFile::create_executable(path)?,
            _ => AtomicFile::create(path)?,
        };
        file.write_all(bytes)?;
        file.flush()?;
        Ok(file)
    }
}

fn same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| {
        let file = path.metadata().ok().filter(|found| found.is_file())?;
        Some((file.dev(), file.ino()))
    };
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

//! Compiling ahead of time: executables, objects and listings.

use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use exprc_runtime::atomic_file::AtomicFile;

use super::driver::Compilation;
use super::error::contain;
use super::{Engine, Error, Result, Source};
use crate::codegen::{self, Listing};

/// What [`Engine::build`] makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// A program that needs neither exprc nor its sources. It takes the `link` feature, and `cc`.
    #[default]
    Executable,
    /// The object file that an executable is linked from.
    Object,
    /// The core tree as text, or the language's own compiled form if it has one.
    Tree,
    /// The typed IR as text.
    Ir,
    /// Cranelift's IR as text.
    Clif,
    /// The machine code as text.
    Assembly,
}

/// The machine that code is made for. The default is any processor of this machine's kind.
#[derive(Clone, Debug, Default)]
pub struct Target {
    triple: Option<String>,
    cpu: Option<String>,
}

/// The result of a build.
#[derive(Clone, Debug)]
pub struct Artifact {
    emit: Emit,
    bytes: Vec<u8>,
    /// The files that it was made from.
    ingredients: Vec<PathBuf>,
}

impl Emit {
    /// Whether the result is for people to read.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Tree | Self::Ir | Self::Clif | Self::Assembly)
    }
}

impl Target {
    /// Sets the architecture and system, as in `aarch64-unknown-linux-gnu`.
    #[must_use]
    pub fn triple(mut self, triple: impl Into<String>) -> Self {
        self.triple = Some(triple.into());
        self
    }

    /// Sets the least processor that the code will run on; `native` is this machine's.
    #[must_use]
    pub fn cpu(mut self, cpu: impl Into<String>) -> Self {
        self.cpu = Some(cpu.into());
        self
    }

    pub(super) fn resolve(&self) -> Result<codegen::Target> {
        codegen::Target::new(self.triple.as_deref(), self.cpu.as_deref()).map_err(Error::usage)
    }

    /// The triple, unless the runtime that we carry was built for it.
    pub(super) fn foreign_triple(&self) -> Option<&str> {
        let (triple, host) = (self.triple.as_deref()?, target_lexicon::HOST);
        let is_ours = triple.parse().is_ok_and(|parsed: target_lexicon::Triple| {
            (
                parsed.architecture,
                parsed.operating_system,
                parsed.environment,
            ) == (host.architecture, host.operating_system, host.environment)
        });
        (!is_ours).then_some(triple)
    }
}

impl Engine {
    /// Compiles a program ahead of time. An executable has this engine's permissions, and takes
    /// leading `--set` and `--input` options for the source's inputs. The host's functions, objects
    /// and hooks live in this process, so the program does not have them.
    pub fn build(&self, source: &Source, emit: Emit, target: &Target) -> Result<Artifact> {
        let resolved = target.resolve()?;
        if let (false, Some(triple)) = (emit.is_text(), target.foreign_triple()) {
            return Err(Error::usage(format!(
                "a whole program needs the runtime, which this exprc has for {}, not for {triple}",
                target_lexicon::HOST
            )));
        }
        let mut engine = self.clone();
        if !emit.is_text() {
            engine.host = Default::default();
        }
        contain(|| {
            let mut compilation = Compilation::of(&engine, source)?;
            let mut bytes = generate(&mut compilation, source, emit, &resolved, self.keep_names)?;
            if emit.is_text() && !bytes.ends_with(b"\n") {
                bytes.push(b'\n');
            }
            let mut ingredients = compilation.included();
            ingredients.extend(source.path.iter().chain(&source.inputs.files).cloned());
            Ok(Artifact {
                emit,
                bytes,
                ingredients,
            })
        })
    }
}

fn generate(
    compilation: &mut Compilation,
    source: &Source,
    emit: Emit,
    target: &codegen::Target,
    keep_names: bool,
) -> Result<Vec<u8>> {
    let mut module = || compilation.lower(source).map(|top| compilation.module(top));
    let object = |module| codegen::object::compile(module, target).map_err(Error::system);
    let listing = |module, kind| codegen::listing(module, target, kind).map_err(Error::system);
    Ok(match emit {
        Emit::Executable => link(&object(module()?)?, keep_names)?,
        Emit::Object => object(module()?)?,
        Emit::Ir => module()?.to_string().into(),
        Emit::Clif => listing(module()?, Listing::Clif)?.into(),
        Emit::Assembly => listing(module()?, Listing::Asm)?.into(),
        Emit::Tree => compilation.tree(source)?.into(),
    })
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

    /// Writes the contents to a file, which is replaced at once or not at all. It refuses to
    /// replace a file that the build read.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, name) = (path.as_ref(), path.as_ref().display());
        if self.ingredients.iter().any(|read| same_file(read, path)) {
            let message =
                format!("{name} is a source of this program, and will not be overwritten");
            return Err(Error::usage(message));
        }
        self.write(path)
            .map_err(|error| Error::system(format!("cannot write {name}: {error}")))
    }

    fn write(&self, path: &Path) -> io::Result<()> {
        let mut file = match self.emit {
            Emit::Executable => AtomicFile::create_executable(path)?,
            _ => AtomicFile::create(path)?,
        };
        file.write_all(&self.bytes)?;
        file.commit()
    }
}

fn same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| {
        let file = path.metadata().ok().filter(|found| found.is_file())?;
        Some((file.dev(), file.ino()))
    };
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

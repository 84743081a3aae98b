//! What a compiled program needs beside its machine code. An executable carries it as bytes.

use serde::{Deserialize, Serialize};

use crate::Permissions;
use crate::diagnostic::lint::Levels;
use crate::dialect::Dialect;
use crate::input::Input;
use crate::limits::Limits;
use crate::source::{Sources, Span};

/// The description of a compiled program.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Image {
    /// The source text, for diagnostics.
    pub sources: Sources,
    /// The places where an error can arise or pass.
    pub sites: Vec<Site>,
    /// The names that sites refer to.
    pub function_names: Vec<String>,
    /// The shapes of records and closures.
    pub shapes: Vec<Shape>,
    /// The string constants.
    pub strings: Vec<String>,
    /// Whether the code reads the table of one-character strings.
    pub uses_ascii: bool,
    /// The names of the types that are values, by their numbers. Empty if the code asks for none.
    pub types: Vec<String>,
    /// The global variables.
    pub globals: Vec<Global>,
    /// The variables that come from outside.
    pub inputs: Vec<Input>,
    /// What an executable may do outside its own memory.
    pub permissions: Permissions,
    /// The limits that the code tests.
    pub limits: Limits,
    /// What becomes of the warnings that a run gives.
    pub levels: Levels,
    /// Whether the program can read its command-line arguments.
    pub reads_arguments: bool,
    /// The comment that opens the script, for an executable's help.
    pub about: String,
    /// Set if the program is for the records of a stream.
    pub stream: Option<Stream>,
}

/// How a program takes the records of a stream.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Stream {
    /// The keys that it can read.
    pub keys: Vec<Key>,
    /// How their values are converted.
    pub dialect: Dialect,
    /// Whether it goes on after a bad record, without being told to.
    pub keeps_going: bool,
    /// Whether it may change a list or a map that it is given, and so needs constants made afresh.
    pub changes_inputs: bool,
}

/// A key that a program reads from each record.
#[derive(Debug, Serialize, Deserialize)]
pub struct Key {
    /// Its name, as the program writes it.
    pub name: String,
    /// The global that takes its value.
    pub global: u32,
    /// The position among [`Image::inputs`] of the constant that stands in where it is missing.
    pub input: Option<usize>,
    /// Whether the program counts on it: it neither tests for it nor has another meaning for it.
    pub is_expected: bool,
    /// Whether the name is the library's where a record lacks it.
    pub hides_library: bool,
}

impl Stream {
    /// The name of one of its keys, as records write it.
    pub fn key_name(&self, position: usize) -> &str {
        self.dialect.bare_name(&self.keys[position].name)
    }
}

/// A place in the source, as one frame of a call trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    /// The operation or call.
    pub span: Span,
    /// The function that holds it, as an index of [`Image::function_names`].
    pub function: u32,
    /// The site of the call, where that function was inlined.
    pub caller: Option<u32>,
}

/// The layout and names of a record or closure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Shape {
    /// The name of the class, struct or function; empty for an anonymous function.
    pub name: String,
    /// The fields' names, in order. A closure's fields have none.
    pub fields: Vec<String>,
    /// A number whose meaning is the language's own, such as how a function prints.
    pub label: u32,
    /// Whether this closure is made afresh at each mention.
    pub rebuilt: bool,
    /// Whether this is a function of the library or the host, which captures nothing.
    pub predefined: bool,
}

/// A global variable.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Global {
    /// Its name in the source.
    pub name: String,
    /// Whether it starts as nil rather than unset.
    pub starts_nil: bool,
}

impl Image {
    /// A site, and then the calls through which it was inlined.
    pub fn inlined_sites(&self, site: u32) -> impl Iterator<Item = &Site> {
        let get = |index: u32| self.sites.get(index as usize);
        std::iter::successors(get(site), move |site| get(site.caller?))
    }

    /// The image as an executable carries it. Only the runtime linked beside it ever reads it.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_allocvec(self).expect("an image is plain data")
    }

    /// Reads [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}

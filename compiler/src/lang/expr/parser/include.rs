//! `include`: finding a file, and parsing it in place.

use std::path::{Path, PathBuf};

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::FileId;
use rustc_hash::FxHashMap;

use super::{Parsed, Parser};
use crate::lang::Unit;
use crate::lang::expr::token::Token;

/// How many includes may be open at once.
const MAX_DEPTH: usize = 16;
/// How much source all includes together may bring in. Files that each include the next a few
/// times would otherwise multiply without practical end.
const MAX_BYTES: usize = 64 << 20;
/// What opening a file counts for, beside its size.
const BYTES_PER_FILE: usize = 1 << 10;

/// The files being read.
pub(super) struct Includes {
    main_folder: PathBuf,
    /// The open includes, outermost first: each one's folder and canonical path.
    chain: Vec<(PathBuf, PathBuf)>,
    known: FxHashMap<PathBuf, FileId>,
    bytes: usize,
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

impl Includes {
    pub fn new(main: Option<&Path>) -> Self {
        Self {
            main_folder: main.map(folder_of).unwrap_or_default(),
            chain: Vec::new(),
            known: FxHashMap::default(),
            bytes: 0,
        }
    }

    fn resolve(&self, written: &str) -> PathBuf {
        if let Some(in_profile) = written.strip_prefix("./") {
            let profile = std::env::var_os("EXPRC_PROFILE").filter(|folder| !folder.is_empty());
            let profile = profile.map_or_else(|| self.main_folder.clone(), PathBuf::from);
            return profile.join(in_profile);
        }
        let innermost = self.chain.last();
        let folder = innermost.map_or(&self.main_folder, |(folder, _)| folder);
        folder.join(written.strip_prefix("~/").unwrap_or(written))
    }

    /// Reads a file and puts it on the chain, or tells why not.
    fn open(&mut self, unit: &mut Unit<'_>, written: &str) -> Result<FileId, String> {
        if self.chain.len() == MAX_DEPTH {
            return Err(format!("includes are nested more than {MAX_DEPTH} deep"));
        }
        let path = self.resolve(written);
        // A bare `-` would be standard input.
        let loadable = match path == Path::new("-") {
            true => Path::new("./-"),
            false => &path,
        };
        let unreadable = |cause| format!("cannot include {}: {cause}", path.display());
        let (canonical, text) = unit.loader.load(loadable).map_err(unreadable)?;
        let main = unit.path.and_then(|main| main.canonicalize().ok());
        let mut open = self.chain.iter().map(|(_, open)| open).chain(&main);
        if open.any(|open| *open == canonical) {
            return Err(format!("{} includes itself", path.display()));
        }
        self.bytes += text.len() + BYTES_PER_FILE;
        if self.bytes > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            return Err(format!("includes add up to more than {limit} MB of source"));
        }
        self.chain.push((folder_of(&path), canonical.clone()));
        let add = || unit.sources.add(path.display().to_string(), text);
        Ok(*self.known.entry(canonical).or_insert_with(add))
    }
}

impl Parser<'_, '_> {
    pub(super) fn include(&mut self) -> Parsed<()> {
        self.advance();
        let Token::Text(written) = self.peek(0).clone() else {
            return Err(self.unexpected(self.expected("a file's name in quotes")));
        };
        let span = self.advance();
        let alias = match self.eat("as") {
            true => Some(self.name("a namespace's name")?),
            false => self.namespaces.alias.clone(),
        };
        match self.includes.open(self.unit, &written) {
            Ok(file) => {
                Parser::file(self.unit, self.ast, self.includes, file, false, alias);
                self.includes.chain.pop();
            }
            Err(cause) => _ = self.report(Diagnostic::error(cause).at(span)),
        }
        Ok(())
    }
}

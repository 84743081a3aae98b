//! Choosing files on the machine that runs the script, which need not be the browser's.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use crate::lang::expr::outside::paths::{absolute, resolve};
use crate::lang::expr::outside::question::{Form, Question};
use crate::{Permission, Result, Runtime};

/// How many entries of a folder are listed. Any other can still be typed.
const MOST_ENTRIES: usize = 5000;

pub(super) struct Chooser {
    folder: PathBuf,
    is_saving: bool,
    takes_several: bool,
    /// Without the permission for files, it takes names as they are typed, and looks at nothing.
    may_look: bool,
    /// Why the last choice was not taken.
    problem: String,
    /// The file that the user has been warned would be replaced.
    warned_of: Option<PathBuf>,
}

impl Chooser {
    pub fn new(rt: &Runtime, question: &Question) -> Result<Self> {
        Ok(Self {
            folder: resolve(rt, &question.directory)?,
            is_saving: question.form == Form::FileSave,
            takes_several: question.multi_select,
            may_look: rt.permissions.allows(Permission::Files),
            problem: String::new(),
            warned_of: None,
        })
    }

    pub fn describe(&self) -> Json {
        let (mut folders, mut files) = (Vec::new(), Vec::new());
        let mut problem = self.problem.clone();
        match self.may_look.then(|| self.folder.read_dir()) {
            Some(Ok(entries)) => {
                let names = entries.flatten().map(|it| it.file_name().into_string());
                let mut names = names.flatten().filter(|name| !name.starts_with('.'));
                for name in names.by_ref().take(MOST_ENTRIES) {
                    match self.folder.join(&name).is_dir() {
                        true => folders.push(name),
                        false => files.push(name),
                    }
                }
                if names.next().is_some() && problem.is_empty() {
                    problem = format!("Only {MOST_ENTRIES} entries are listed.");
                }
            }
            Some(Err(cause)) => problem = format!("This folder cannot be read: {cause}"),
            None => {}
        }
        json!({
            "path": self.folder.to_string_lossy(),
            "is_listed": self.may_look,
            "folders": folders,
            "files": files,
            "problem": problem,
        })
    }

    /// Enters the folder that `names` is, or else gives their paths if they will do as the answer.
    pub fn choose(&mut self, names: &[String], is_final: bool) -> Option<Vec<String>> {
        let paths = names.iter().map(|name| absolute(&self.folder.join(name)));
        let paths = paths.collect::<Result<Vec<_>>>().ok()?;
        let warned_of = self.warned_of.take();
        self.problem.clear();
        match &*paths {
            [path] if self.may_look && path.is_dir() => self.folder.clone_from(path),
            [] => self.problem = "Choose a file.".into(),
            [_, _, ..] if !self.takes_several => self.problem = "Choose only one file.".into(),
            _ if is_final => {
                let object = |path: &PathBuf| self.object(path, warned_of.as_deref());
                match paths.iter().find_map(object) {
                    Some(objection) => self.problem = objection,
                    None => return Some(paths.iter().map(|it| it.display().to_string()).collect()),
                }
                self.warned_of = paths.into_iter().next();
            }
            _ => {}
        }
        None
    }

    /// Why a path cannot be the answer, if it cannot.
    fn object(&self, path: &Path, warned_of: Option<&Path>) -> Option<String> {
        let name = path.file_name().unwrap_or_default().display();
        if !self.may_look {
            None
        } else if !self.is_saving {
            (!path.is_file()).then(|| format!("There is no file {name}."))
        } else if let Some(folder) = path.parent().filter(|folder| !folder.is_dir()) {
            Some(format!("There is no folder {}.", folder.display()))
        } else {
            let is_news = path.exists() && warned_of != Some(path);
            is_news.then(|| format!("{name} exists. Save again to replace it."))
        }
    }
}

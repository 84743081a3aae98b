//! The kinds of work: running programs, compiling them, pairs of spellings, and starting up.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::generated::{self, LARGE, SMALL};
use crate::results::{AOT, BEFORE, Group, LANGUAGES, LIMITS, Race};
use crate::runner::{Contender, Runner, gcc, words};
use crate::spellings::{self, OTHER, PLAIN, Pair};

const PEERS: [(&str, &str); 2] = [("luajit", "lua"), ("node", "js")];
/// A start takes a millisecond or two, so its least time needs many more runs.
const START_UP_RUNS: u32 = 20;
const COMPILE_TIME_RUNS: u32 = 2;

/// A piece of work, before it is timed.
pub struct Work {
    pub name: String,
    pub group: Group,
    task: Task,
}

enum Task {
    /// Running the program in this folder.
    Run(String),
    /// Compiling the program in this folder.
    Compile(String),
    Spell(Pair),
    StartUp,
    CompileLongPrograms,
}

/// Who takes part, and how often.
pub struct Field {
    pub exprc: String,
    /// An earlier exprc, to compare with.
    pub before: Option<String>,
    pub aot: bool,
    pub limits: bool,
    pub runs: u32,
    pub peers: Vec<(&'static str, &'static str)>,
}

impl Field {
    /// Each exprc, with the name that it has as an implementation of `language`.
    fn compilers(&self, language: &str) -> impl Iterator<Item = (String, &str)> {
        let both = [("", Some(&self.exprc)), (BEFORE, self.before.as_ref())];
        both.into_iter()
            .filter_map(move |(suffix, exprc)| Some((format!("{language}{suffix}"), &**exprc?)))
    }
}

/// Those peers that are installed, with the extensions of their files.
pub fn peers() -> Vec<(&'static str, &'static str)> {
    let is_installed = |(peer, _): &(&str, &str)| {
        let found = Command::new(peer).arg("-v").output().is_ok();
        if !found {
            eprintln!("{peer} is not installed, and is left out");
        }
        found
    };
    PEERS.into_iter().filter(is_installed).collect()
}

/// All the work, by group: the programs in `folders`, the file of `pairs`, and the rest.
pub fn all(folders: &[PathBuf], pairs: &Path) -> Result<Vec<Work>, String> {
    let mut all = Vec::new();
    let mut add = |name: &str, group, task| {
        let name = name.to_owned();
        all.push(Work { name, group, task });
    };
    for folder in folders {
        for (name, folder) in subfolders(folder)? {
            let group = group_of(&folder)?;
            if group == Group::Application {
                add(&name, Group::CompileTime, Task::Compile(folder.clone()));
            }
            add(&name, group, Task::Run(folder));
        }
    }
    for (name, pair) in spellings::read(pairs)? {
        add(&name, Group::Spellings, Task::Spell(pair));
    }
    for (group, task) in [
        (Group::StartUp, Task::StartUp),
        (Group::Compiling, Task::CompileLongPrograms),
    ] {
        add(group.name(), group, task);
    }
    all.sort_by_key(|work| (work.group, work.name.clone()));
    Ok(all)
}

/// The name and the absolute path of each folder in `folder`.
fn subfolders(folder: &Path) -> Result<Vec<(String, String)>, String> {
    let unreadable = |error| format!("cannot read {}: {error}", folder.display());
    let entries = folder.canonicalize().and_then(fs::read_dir);
    let mut found = Vec::new();
    for entry in entries.map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if entry.path().is_dir() {
            let name = entry.file_name().display().to_string();
            found.push((name, entry.path().display().to_string()));
        }
    }
    Ok(found)
}

fn group_of(folder: &str) -> Result<Group, String> {
    let text = fs::read_to_string(format!("{folder}/group")).unwrap_or_default();
    let group = Group::PROGRAMS
        .into_iter()
        .find(|group| group.name() == text.trim());
    group.ok_or(format!(
        "{folder}/group must say application, numeric or general"
    ))
}

impl Work {
    pub fn measure(&self, field: &Field, runner: &mut Runner) -> Result<Race, String> {
        let (contenders, repeats) = match &self.task {
            Task::Run(folder) => (running(folder, self.group, field, runner)?, 1),
            Task::Compile(folder) => (compile_time(folder, field, runner), COMPILE_TIME_RUNS),
            Task::Spell(pair) => (spelling(pair, field, runner)?, 1),
            Task::StartUp => (start_up(field, runner)?, START_UP_RUNS),
            Task::CompileLongPrograms => (compiling(field, runner)?, 1),
        };
        let outcomes = runner.race(&contenders, field.runs * repeats);
        let names = contenders.into_iter().map(|contender| contender.name);
        Ok(Race {
            name: self.name.clone(),
            group: self.group,
            limit: match &self.task {
                Task::Spell(pair) => Some(pair.limit),
                _ => None,
            },
            outcomes: names.zip(outcomes).collect(),
        })
    }
}

fn source(folder: &str, extension: &str) -> Option<String> {
    Some(format!("{folder}/main.{extension}")).filter(|path| Path::new(path).exists())
}

fn running(
    folder: &str,
    group: Group,
    field: &Field,
    runner: &Runner,
) -> Result<Vec<Contender>, String> {
    let path = format!("{folder}/expected");
    let expected = fs::read(&path).map_err(|error| format!("cannot read {path}: {error}"))?;
    let mut contenders = Vec::new();
    let mut enter = |name: &str, build, run: &[&str]| {
        contenders.push(Contender {
            build,
            ..contender(name, run, &expected)
        });
    };
    if let Some(source) = source(folder, "c") {
        let built = runner.path("c");
        enter("c", Some(gcc("-O2", &source, &built)), &[&built]);
    }
    for (peer, extension) in &field.peers {
        source(folder, extension).inspect(|source| enter(peer, None, &[peer, source]));
    }
    let is_limited = field.limits && Group::KERNELS.contains(&group);
    for (language, extension) in LANGUAGES {
        let Some(source) = source(folder, extension) else {
            continue;
        };
        for (name, exprc) in field.compilers(language) {
            enter(&name, None, &[exprc, "run", &source]);
        }
        for (suffix, option) in LIMITS.into_iter().filter(|_| is_limited) {
            let run = [&field.exprc, "run", option, &source];
            enter(&format!("{language}{suffix}"), None, &run);
        }
        if field.aot {
            let built = runner.path(language);
            let build = words(&[&field.exprc, "build", &source, "-o", &built]);
            enter(&format!("{language}{AOT}"), Some(build), &[&built]);
        }
    }
    Ok(contenders)
}

/// Every program prints, so one that was not stopped in time gets no figure.
fn compile_time(folder: &str, field: &Field, runner: &Runner) -> Vec<Contender> {
    let mut contenders = Vec::new();
    for (language, extension) in LANGUAGES {
        let Some(source) = source(folder, extension) else {
            continue;
        };
        for (name, exprc) in field.compilers(language) {
            let run = [&runner.compile_only(), exprc, "run", &source];
            contenders.push(contender(&name, &run, b""));
        }
    }
    contenders
}

/// Both spellings must print what the plain one does.
fn spelling(pair: &Pair, field: &Field, runner: &Runner) -> Result<Vec<Contender>, String> {
    let mut contenders = Vec::new();
    for (name, program) in [(PLAIN, &pair.plain), (OTHER, &pair.other)] {
        let script = runner.write(name, program)?;
        let run = [&field.exprc, "run", "--lang", &pair.language, &script];
        contenders.push(contender(name, &run, b""));
    }
    // If this run fails, so do those of the race, which reports them.
    if let Ok((_, printed)) = runner.run(&contenders[0].run) {
        for contender in &mut contenders {
            contender.expected.clone_from(&printed);
        }
    }
    Ok(contenders)
}

fn contender(name: &str, run: &[&str], expected: &[u8]) -> Contender {
    Contender {
        name: name.into(),
        build: None,
        run: words(run),
        expected: expected.into(),
    }
}

fn start_up(field: &Field, runner: &Runner) -> Result<Vec<Contender>, String> {
    let script = |extension: &str| {
        let line = match extension {
            "js" => "console.log(1 + 2);\n",
            "cxpr" => "println(1 + 2);\n",
            "yaml" => "add: [1, 2]\n",
            _ => "print(1 + 2);\n",
        };
        runner.write(&format!("line.{extension}"), line)
    };
    let mut contenders = Vec::new();
    for (peer, extension) in &field.peers {
        contenders.push(contender(peer, &[peer, &script(extension)?], b"3\n"));
    }
    for (language, extension) in LANGUAGES {
        for (name, exprc) in field.compilers(language) {
            let run = [exprc, "run", &script(extension)?];
            contenders.push(contender(&name, &run, b"3\n"));
        }
    }
    Ok(contenders)
}

/// gcc is timed making an object, and exprc on all of `exprc run`, of which running is a sliver.
fn compiling(field: &Field, runner: &mut Runner) -> Result<Vec<Contender>, String> {
    runner.patience = 120;
    let mut contenders = Vec::new();
    for lines in [SMALL, LARGE] {
        let write = |extension: &str| {
            runner.write(
                &format!("{lines}.{extension}"),
                &generated::program(extension, lines),
            )
        };
        let (twin, built) = (write("c")?, runner.path("twin"));
        runner.run(&gcc("-O0", &twin, &built))?;
        let (_, expected) = runner.run(&[built])?;
        if lines == SMALL {
            let compile = ["gcc", "-O2", "-c", &twin, "-o", "twin.o"];
            contenders.push(contender(&generated::name("c", lines), &compile, b""));
        }
        for (language, extension) in generated::LANGUAGES {
            let run = [&field.exprc, "run", &write(extension)?];
            contenders.push(contender(
                &generated::name(language, lines),
                &run,
                &expected,
            ));
        }
    }
    Ok(contenders)
}

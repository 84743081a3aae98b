//! The three kinds of work: kernels, starting up, and compiling.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::generated::{self, LARGE, SMALL};
use crate::results::{AOT, Group, LANGUAGES, LIMITS, Race};
use crate::runner::{Contender, Runner, gcc, words};

const PEERS: [(&str, &str); 2] = [("luajit", "lua"), ("node", "js")];
/// A start takes a millisecond or two, so its least time needs many more runs.
const START_UP_RUNS: u32 = 20;

/// A piece of work, before it is timed.
pub struct Work {
    pub name: String,
    pub group: Group,
    /// The folder of a kernel, or nothing.
    folder: String,
}

/// Who takes part, and how often.
pub struct Field {
    pub exprc: String,
    pub aot: bool,
    pub limits: bool,
    pub runs: u32,
    pub peers: Vec<(&'static str, &'static str)>,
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

/// The kernels in `folder`, and then the other work.
pub fn all(folder: &Path) -> Result<Vec<Work>, String> {
    let unreadable = |error| format!("cannot read {}: {error}", folder.display());
    let mut all = Vec::new();
    for entry in folder
        .canonicalize()
        .and_then(fs::read_dir)
        .map_err(unreadable)?
    {
        let path = entry.map_err(unreadable)?.path();
        let Some(name) = path.file_name().filter(|_| path.is_dir()) else {
            continue;
        };
        let folder = path.display().to_string();
        let group = match fs::read_to_string(path.join("group"))
            .as_deref()
            .map(str::trim)
        {
            Ok("numeric") => Group::Numeric,
            Ok("general") => Group::General,
            _ => return Err(format!("{folder}/group must say numeric or general")),
        };
        all.push(Work {
            name: name.to_string_lossy().into(),
            group,
            folder,
        });
    }
    all.sort_by_key(|work| (work.group, work.name.clone()));
    let other = |group: Group| Work {
        name: group.name().into(),
        group,
        folder: String::new(),
    };
    all.extend([Group::StartUp, Group::Compiling].map(other));
    Ok(all)
}

impl Work {
    pub fn measure(&self, field: &Field, runner: &mut Runner) -> Result<Race, String> {
        let (contenders, runs) = match self.group {
            Group::StartUp => (start_up(field, runner)?, field.runs * START_UP_RUNS),
            Group::Compiling => (compiling(field, runner)?, field.runs),
            _ => (self.kernel(field, runner)?, field.runs),
        };
        let outcomes = runner.race(&contenders, runs);
        let names = contenders.into_iter().map(|contender| contender.name);
        Ok(Race {
            name: self.name.clone(),
            group: self.group,
            outcomes: names.zip(outcomes).collect(),
        })
    }

    fn kernel(&self, field: &Field, runner: &Runner) -> Result<Vec<Contender>, String> {
        let path = format!("{}/expected", self.folder);
        let expected = fs::read(&path).map_err(|error| format!("cannot read {path}: {error}"))?;
        let source = |extension: &str| {
            Some(format!("{}/main.{extension}", self.folder)).filter(|it| Path::new(it).exists())
        };
        let mut contenders = Vec::new();
        let mut enter = |name: &str, build, run: &[&str]| {
            contenders.push(Contender {
                build,
                ..contender(name, run, &expected)
            });
        };
        if let Some(source) = source("c") {
            let built = runner.path("c");
            enter("c", Some(gcc("-O2", &source, &built)), &[&built]);
        }
        for (peer, extension) in &field.peers {
            source(extension).inspect(|source| enter(peer, None, &[peer, source]));
        }
        for (language, extension) in LANGUAGES {
            let Some(source) = source(extension) else {
                continue;
            };
            enter(language, None, &[&field.exprc, "run", &source]);
            for (suffix, option) in LIMITS.into_iter().filter(|_| field.limits) {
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
        contenders.push(contender(
            language,
            &[&field.exprc, "run", &script(extension)?],
            b"3\n",
        ));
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

//! Runs the programs in `tests/cases/LANGUAGE*.jsonl`. Each line is one JSON object:
//!
//! | Key | Meaning |
//! |---|---|
//! | `id`, `source` | The name and the program |
//! | `value` | Its value, as `--json` prints it; numbers may differ by one part in 10^12 |
//! | `stdout` | Or exactly what it prints |
//! | `error` | Or a telling part of the message or hint of its first error, which must name a place |
//! | `stdin`, `files`, `flags` | Its input, the files beside it, and options, if any |
//! | `feature` | The cargo feature that it needs, if any |

use std::panic::{AssertUnwindSafe, catch_unwind};

use exprc::{Ending, Engine, ErrorKind, Source};
use serde_json::Value as Json;

use crate::support::{Folder, Ran, extension, project_files};

/// Fewer characters would not tell one error from another.
const MIN_PINNED: usize = 12;

struct Case {
    file: String,
    json: Json,
}

/// The cases of a language.
fn cases(wanted: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    for path in project_files("tests/cases") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let language = name.split(['-', '.']).next().unwrap();
        let extension = extension(language).unwrap_or_else(|| panic!("{name} names no language"));
        if language == wanted {
            let text = std::fs::read_to_string(&path).unwrap();
            cases.extend(
                text.lines()
                    .filter(|line| !line.is_empty())
                    .map(|line| Case {
                        file: format!("main.{extension}"),
                        json: serde_json::from_str(line).unwrap(),
                    }),
            );
        }
    }
    let features = [
        ("regex", cfg!(feature = "regex")),
        ("digests", cfg!(feature = "digests")),
        ("images", cfg!(feature = "images")),
    ];
    cases.retain(|case| !features.contains(&(case.text("feature"), false)));
    assert!(!cases.is_empty(), "there are no cases for {wanted}");
    cases
}

impl Case {
    fn text(&self, key: &str) -> &str {
        self.json[key].as_str().unwrap_or_default()
    }

    fn folder(&self) -> Folder {
        let files = self.json["files"].as_object().into_iter().flatten();
        let folder = Folder::new().with(&self.file, self.text("source"));
        files.fold(folder, |folder, (name, text)| {
            folder.with(name, text.as_str().unwrap())
        })
    }

    fn options_and_file(&self) -> Vec<&str> {
        let flags = self.json["flags"].as_array().into_iter().flatten();
        let json = self.json.get("value").map(|_| "--json");
        let flags = flags.map(|flag| flag.as_str().unwrap());
        flags.chain(json).chain([self.file.as_str()]).collect()
    }

    fn judge(&self, ran: &Ran) {
        if self.json.get("error").is_some() {
            let (wanted, found) = (self.text("error"), first_error(&ran.stderr));
            assert!(
                wanted.len() >= MIN_PINNED,
                "`error` must say which error is expected"
            );
            assert!(ran.status == 1 && names_a_place(found), "{ran:?}");
            // The other lines quote the source, in which anything may stand.
            let is_own = |line: &&str| {
                line.starts_with("error: ") || line.trim_start().starts_with("= hint: ")
            };
            let mut words = found.lines().filter(is_own);
            assert!(
                words.any(|line| line.contains(wanted)),
                "wanted `{wanted}`, found {found}"
            );
            return;
        }
        assert_eq!(ran.status, 0, "{}", ran.stderr);
        match self.json.get("value") {
            Some(wanted) => {
                let found = serde_json::from_str(ran.stdout.lines().last().unwrap()).unwrap();
                assert!(same(&found, wanted), "wanted {wanted}, found {found}");
            }
            None => assert_eq!(Some(ran.stdout.as_str()), self.json["stdout"].as_str()),
        }
    }

    /// Each mode has a folder of its own, because a case may write files.
    fn run_in_process(&self) {
        let [optimised, plain] = [&["run"][..], &["run", "-O0"]].map(|run| {
            let folder = self.folder();
            let mut command = folder.exprc_command(&[run, &self.options_and_file()].concat());
            let mut ran = crate::support::finish(&mut command, self.text("stdin"));
            self.judge(&ran);
            ran.stderr = ran.stderr.replace(folder.path().to_str().unwrap(), ".");
            ran
        });
        assert_eq!(optimised, plain, "optimised code (left) differs from -O0");
    }

    /// Through the library, since Valgrind takes seconds to start each process. It changes the
    /// folder of the whole process.
    fn run_embedded(&self) {
        let flags = self.options_and_file();
        let ending = match flags.contains(&"--json") {
            true => Ending::PrintJson,
            false => Ending::PrintExpression,
        };
        let run = |engine: Engine| {
            let folder = self.folder();
            std::env::set_current_dir(folder.path()).unwrap();
            let source = Source::read(&self.file)?.with_ending(ending);
            let printed = tempfile::NamedTempFile::new().unwrap();
            let script = engine.compile(&source)?;
            script.run().output(printed.reopen().unwrap()).finish()?;
            Ok::<_, exprc::Error>(std::fs::read_to_string(printed).unwrap())
        };
        for optimise in [true, false] {
            let engine = Engine::new().allow_all().optimise(optimise);
            let engine = engine.compat(flags.contains(&"--compat"));
            // Valgrind takes most of a second to map the whole stack, which this limit makes small.
            let outcome = match run(engine.clone().max_memory(8 << 20)) {
                Err(error) if is_for_lack_of_room(&error) => run(engine),
                outcome => outcome,
            };
            let (status, stdout, stderr) = match outcome {
                Ok(stdout) => (0, stdout, String::new()),
                Err(error) => {
                    assert_ne!(error.kind(), ErrorKind::Internal, "{error}");
                    (1, String::new(), error.to_string())
                }
            };
            // The process has one standard input, which is empty.
            if self.text("stdin").is_empty() {
                self.judge(&Ran {
                    status,
                    stdout,
                    stderr,
                });
            }
        }
    }

    #[cfg(feature = "link")]
    fn run_as_executable(&self) {
        let folder = self.folder();
        let built =
            folder.exprc(&[&["build", "-o", "program"], &*self.options_and_file()].concat());
        let mut program = folder.command(folder.path().join("program"), &[]);
        match built.status {
            0 => self.judge(&crate::support::finish(&mut program, self.text("stdin"))),
            _ => self.judge(&built),
        }
    }
}

fn is_for_lack_of_room(error: &exprc::Error) -> bool {
    error.kind() == ErrorKind::Limit || error.message().contains("the stack is full")
}

/// The cases that `EXPRC_SHARE=FIRST/STEP` gives to this process.
fn share(cases: &[Case]) -> impl Iterator<Item = &Case> {
    let share = std::env::var("EXPRC_SHARE").expect("this is run by .ci/valgrind");
    let (first, step) = share.split_once('/').unwrap();
    let [first, step] = [first, step].map(|number| number.parse().unwrap());
    cases.iter().skip(first).step_by(step)
}

/// The text of the first error, without the warnings before it and the errors after it.
fn first_error(stderr: &str) -> &str {
    let starts_line = |&at: &usize| at == 0 || stderr[..at].ends_with('\n');
    let mut starts = stderr
        .match_indices("error: ")
        .map(|(at, _)| at)
        .filter(starts_line);
    let [start, end] = [starts.next(), starts.next()].map(|at| at.unwrap_or(stderr.len()));
    &stderr[start..end]
}

fn names_a_place(diagnostic: &str) -> bool {
    diagnostic.split_whitespace().any(|word| {
        let parts: Vec<_> = word.rsplitn(3, ':').collect();
        parts.len() == 3 && parts[..2].iter().all(|part| part.parse::<u32>().is_ok())
    })
}

fn same(found: &Json, wanted: &Json) -> bool {
    match (found, wanted) {
        (Json::Number(a), Json::Number(b)) => {
            let [a, b] = [a, b].map(|number| number.as_f64().unwrap());
            (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
        }
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Json::Object(a), Json::Object(b)) => {
            let in_both = |(key, a): (&String, &Json)| b.get(key).is_some_and(|b| same(a, b));
            a.len() == b.len() && a.iter().all(in_both)
        }
        _ => found == wanted,
    }
}

/// Tries every case before it fails, and names all that did.
fn try_all<'a>(cases: impl Iterator<Item = &'a Case>, run: fn(&Case)) {
    let fails = |case: &&Case| catch_unwind(AssertUnwindSafe(|| run(case))).is_err();
    let failed: Vec<_> = cases.filter(fails).map(|case| case.text("id")).collect();
    assert!(failed.is_empty(), "these cases failed: {failed:?}");
}

macro_rules! languages {
    ($($language:ident)*) => {$(
        mod $language {
            use super::*;

            #[test]
            fn with_and_without_optimisation() {
                try_all(cases(stringify!($language)).iter(), Case::run_in_process);
            }

            #[test]
            #[ignore = "for .ci/valgrind"]
            fn under_valgrind() {
                try_all(share(&cases(stringify!($language))), Case::run_embedded);
            }

            /// Linking is slow, so this takes one case in twenty.
            #[cfg(feature = "link")]
            #[test]
            fn as_executables() {
                try_all(cases(stringify!($language)).iter().step_by(20), Case::run_as_executable);
            }
        }
    )*};
}

languages!(expr complexpr expreva exprml math);

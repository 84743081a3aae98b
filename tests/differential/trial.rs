//! Runs one program in several ways, which must all agree.

use std::cell::RefCell;
use std::io::{self, Write};
use std::process::Command;
use std::rc::Rc;
use std::time::Duration;

use exprc::{Emit, Ending, Engine, Error, ErrorKind, Inputs, Language, Source, Target};
use serde::{Deserialize, Serialize};

use crate::formula;

/// What every program is given. The optimiser sees their types, but cannot fold them.
const INPUTS: &[&str] = &[
    "zero=0",
    "one=1",
    "three=3",
    "seven=7",
    "minus=-2",
    "big=9007199254740992",
    "half=0.5",
    "nzero=-0.0",
    "word=ab",
    "yes=true",
    "given=[3,1,2]",
];

/// A few programs keep doubling a string or a list, and would take minutes to compare.
const MAX_MEMORY: usize = 128 << 20;
const MAX_TIME: Duration = Duration::from_secs(3);

/// The widths of vectors that can be forced. A processor that lacks one takes the next narrower.
pub const WIDTHS: [u32; 3] = [128, 256, 512];

#[derive(Clone, Serialize, Deserialize)]
pub struct Trial {
    pub language: String,
    pub text: String,
    pub way: Way,
    /// The widest vectors of a script. A formula is tried at every width.
    pub bits: u32,
}

/// What is compared with a plain run at `-O0`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Way {
    /// Optimised code in this process.
    Optimised,
    /// An executable.
    Built,
    /// Optimised code under every limit. With so few steps it may stop, but must agree until then.
    Limited { steps: u64 },
    /// An optimised session and one at `-O0`, with the variables that they are left with.
    Session,
    /// Every form of a formula, on the rows that this seed gives.
    Formula { seed: u64 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    /// All ways ran to the end, and printed the same.
    Ended,
    /// All ways printed the same, and raised this error at the same place.
    Raised(String),
    /// All forms of a formula agreed, but it needs the runtime, and so ran no vector code.
    NoKernel,
    /// It needs too much memory or time, and nothing was compared.
    TooLarge,
    /// A few words that stay the same while the program is shrunk, and the whole story.
    Fault(String, String),
}

/// What a user sees of a run.
#[derive(PartialEq)]
struct Seen {
    output: String,
    diagnostic: String,
}

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Trial {
    pub fn judge(&self) -> Verdict {
        self.compare().unwrap_or_else(|fault| fault)
    }

    fn compare(&self) -> Result<Verdict, Verdict> {
        let language: Language = self.language.parse().unwrap();
        if let Way::Formula { seed } = self.way {
            return formula::compare(&Source::new(language, &self.text), &self.text, seed);
        }
        let inputs = INPUTS.iter().copied();
        let inputs = inputs.fold(Inputs::new(), |all, one| all.with_setting(one).unwrap());
        let source = Source::new(language, &self.text)
            .with_inputs(inputs)
            .with_ending(Ending::Print);
        let start = if self.way == Way::Session {
            evaluate
        } else {
            run
        };
        let oracle = Engine::new().optimise(false).max_memory(MAX_MEMORY);
        let plain = start(&oracle.timeout(MAX_TIME), &source).map_err(fault("-O0"))?;
        // Where a stack fills up depends on the size of frames, and so on the optimiser.
        let causes = [" was reached", "the stack is full"];
        if causes.iter().any(|cause| plain.diagnostic.contains(cause)) {
            return Ok(Verdict::TooLarge);
        }
        let engine = Engine::new().max_vector_bits(self.bits);
        let other = match self.way {
            Way::Built => build(&engine, &source),
            Way::Limited { steps } => {
                let engine = engine.max_steps(steps).max_call_depth(1000);
                run(&engine.max_memory(1 << 30).timeout(Duration::MAX), &source)
            }
            _ => start(&engine, &source),
        };
        let other = other.map_err(fault("optimised"))?;
        let is_stopped = other.diagnostic.contains(" steps was reached");
        let is_brief = self.way == Way::Built && in_one_line(&plain).as_ref() == Some(&other);
        if !(is_brief || is_stopped && plain.output.starts_with(&other.output)) {
            agree(&plain, &other)?;
        }
        Ok(match plain.diagnostic.lines().next() {
            Some(line) => Verdict::Raised(line.into()),
            None => Verdict::Ended,
        })
    }
}

fn run(engine: &Engine, source: &Source) -> Result<Seen, Error> {
    let captured = Captured::default();
    let outcome = engine
        .compile(source)?
        .run()
        .output(captured.clone())
        .finish();
    seen(outcome, &captured)
}

fn evaluate(engine: &Engine, source: &Source) -> Result<Seen, Error> {
    let (mut session, captured) = (engine.session(source.language()), Captured::default());
    session.set_output(captured.clone());
    let mut seen = seen(session.run(source), &captured)?;
    for name in session.variables() {
        seen.output += &format!("{name} = {:?}\n", session.get(&name));
    }
    session.close().map(|()| seen)
}

/// Fails unless the outcome is one that a script can have.
fn seen(outcome: Result<(), Error>, captured: &Captured) -> Result<Seen, Error> {
    let diagnostic = match outcome {
        Ok(()) => String::new(),
        Err(error) if is_the_scripts(&error) => error.to_string(),
        Err(error) => return Err(error),
    };
    let output = String::from_utf8_lossy(&captured.0.take()).into();
    Ok(Seen { output, diagnostic })
}

fn is_the_scripts(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Run | ErrorKind::Limit)
        && !error.message().contains("internal error")
}

fn build(engine: &Engine, source: &Source) -> Result<Seen, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program");
    let artifact = engine.build(source, Emit::Executable, &Target::default())?;
    artifact.save(&path)?;
    let ran = Command::new(path).output().unwrap();
    let mut diagnostic = String::from_utf8_lossy(&ran.stderr).trim_end().to_owned();
    if ran.status.code() != Some(i32::from(!diagnostic.is_empty())) {
        diagnostic += &ran.status.to_string();
    }
    let output = String::from_utf8_lossy(&ran.stdout).into();
    Ok(Seen { output, diagnostic })
}

/// What was `seen`, as an executable reports a script's own error.
fn in_one_line(seen: &Seen) -> Option<Seen> {
    let (message, rest) = seen.diagnostic.split_once("┌─ ")?;
    let (message, place) = (message.rsplit_once('\n')?.0, rest.lines().next()?);
    Some(Seen {
        output: seen.output.clone(),
        diagnostic: format!("{message}, at {place}"),
    })
}

pub fn fault(way: &str) -> impl Fn(Error) -> Verdict {
    move |error| {
        let words = error.message().chars().filter(|c| !c.is_ascii_digit());
        let summary = format!("{way}: {}", words.take(50).collect::<String>());
        let story = error.to_string();
        Verdict::Fault(
            summary,
            story.lines().take(8).collect::<Vec<_>>().join("\n"),
        )
    }
}

fn agree(plain: &Seen, other: &Seen) -> Result<(), Verdict> {
    if plain == other {
        return Ok(());
    }
    let [plain, other] = [plain, other].map(|seen| format!("{}{}", seen.output, seen.diagnostic));
    let story = format!("--- -O0\n{plain}\n--- optimised\n{other}");
    Err(Verdict::Fault("differs from -O0".into(), story))
}

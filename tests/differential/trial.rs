//! Runs one program in several ways, which must all agree.

use std::cell::RefCell;
use std::io::{self, Write};
use std::process::Command;
use std::rc::Rc;

use exprc::{Emit, Ending, Engine, Error, ErrorKind, Inputs, Language, Source, Target};
use serde::{Deserialize, Serialize};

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

#[derive(Clone, Serialize, Deserialize)]
pub struct Trial {
    pub language: String,
    pub text: String,
    /// Whether to build it as an executable too.
    pub build: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Verdict {
    /// All ways ran to the end, and printed the same.
    Ended,
    /// All ways printed the same, and raised this error at the same place.
    Raised(String),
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
        let inputs = INPUTS.iter().copied();
        let inputs = inputs.fold(Inputs::new(), |all, one| all.with_setting(one).unwrap());
        let source = Source::new(language, &self.text)
            .with_inputs(inputs)
            .with_ending(Ending::Print);
        let plain = run(&Engine::new().optimise(false), &source).map_err(fault("-O0"))?;
        let optimised = run(&Engine::new(), &source).map_err(fault("optimised"))?;
        agree("optimised", &plain, &optimised)?;
        if self.build {
            agree("built", &plain, &build(&source).map_err(fault("built"))?)?;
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
    let diagnostic = match outcome {
        Ok(()) => String::new(),
        Err(error) if error.kind() == ErrorKind::Run && !is_internal(&error) => error.to_string(),
        Err(error) => return Err(error),
    };
    let output = String::from_utf8_lossy(&captured.0.take()).into();
    Ok(Seen { output, diagnostic })
}

fn is_internal(error: &Error) -> bool {
    error.message().contains("internal error")
}

fn build(source: &Source) -> Result<Seen, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program");
    let artifact = Engine::new().build(source, Emit::Executable, &Target::default())?;
    artifact.save(&path)?;
    let ran = Command::new(path).output().unwrap();
    let mut diagnostic = String::from_utf8_lossy(&ran.stderr).trim_end().to_owned();
    if ran.status.code() != Some(i32::from(!diagnostic.is_empty())) {
        diagnostic += &ran.status.to_string();
    }
    let output = String::from_utf8_lossy(&ran.stdout).into();
    Ok(Seen { output, diagnostic })
}

fn fault(way: &str) -> impl Fn(Error) -> Verdict {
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

fn agree(way: &str, plain: &Seen, other: &Seen) -> Result<(), Verdict> {
    if plain == other {
        return Ok(());
    }
    let [plain, other] = [plain, other].map(|seen| format!("{}{}", seen.output, seen.diagnostic));
    let story = format!("--- -O0\n{plain}\n--- {way}\n{other}");
    Err(Verdict::Fault(format!("{way}: differs from -O0"), story))
}

//! `exprc exprml`, which stands in for the `exprml-cli` program.
//!
//! Its options have one dash and need `=`, as the original's do, so they are not left to clap.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::Args;
use exprc::{Ending, Engine, Language, Result, Source};
use exprc_runtime::signals::announce_interrupts;

use crate::report::{conclude, print, usage};

/// The version of the original that this follows.
const VERSION: &str = "v0.0.2\n";

const HELP: &str = "\
Evaluates ExprML with the commands and options of exprml-cli.

Usage: exprc exprml <COMMAND> [OPTIONS]

Commands:
  evaluate  Evaluate a program, and write its value
  validate  Check a program's syntax; silent if it is right
  version   Print the version of exprml-cli that this follows

Options:
  -i=FILE, -input-path=FILE    Read the program there, not from standard input
  -o=FILE, -output-path=FILE   Write the value there, not to standard output (evaluate)
  -f=FORMAT, -format=FORMAT    yaml, the default, or json (evaluate)
  -h, -help                    Print this help

Examples:
  echo 'add: [1, 2]' | exprc exprml evaluate -f=json
  exprc exprml evaluate -i=rules.yaml -o=result.yaml

Exit status: 0 for success, 2 for any failure, which leaves the output file as it was.
";

/// Stand in for exprml-cli: evaluate, validate or version
#[derive(Args)]
#[command(disable_help_flag = true, override_help = HELP)]
pub struct Exprml {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

#[derive(Default)]
struct Options {
    input: Option<PathBuf>,
    output: Option<PathBuf>,
    is_json: bool,
    wants_help: bool,
}

impl Exprml {
    /// Gives the exit status, which is 2 for every kind of failure.
    pub fn execute(self) -> u8 {
        announce_interrupts();
        let (command, words) = match self.words.split_first() {
            Some((command, words)) => (command.to_str().unwrap_or_default(), words),
            None => ("", &[][..]),
        };
        let outcome = match command {
            "evaluate" | "validate" => {
                Options::parse(command, words).and_then(|options| options.execute(command))
            }
            "version" => print(VERSION.as_bytes()),
            _ => print(HELP.as_bytes()),
        };
        if conclude(outcome) == 0 { 0 } else { 2 }
    }
}

/// An empty name means the standard stream, and `-` is a file like any other.
fn path(name: &[u8]) -> Option<PathBuf> {
    match name {
        b"" => None,
        b"-" => Some("./-".into()),
        _ => Some(OsStr::from_bytes(name).into()),
    }
}

impl Options {
    /// Words that are no options are ignored, and of a repeated option the last counts.
    fn parse(command: &str, words: &[OsString]) -> Result<Self> {
        let (mut options, mut format) = (Self::default(), &b"yaml"[..]);
        let evaluates = command == "evaluate";
        let words = words.iter().map(|word| word.as_bytes());
        let words = words.take_while(|word| *word != b"--");
        for word in words.filter(|word| word.starts_with(b"-")) {
            let mut parts = word.splitn(2, |&byte| byte == b'=');
            match (parts.next().unwrap_or_default(), parts.next()) {
                (b"-h" | b"-help" | b"--help", None) => options.wants_help = true,
                (b"-i" | b"-input-path", Some(name)) => options.input = path(name),
                (b"-o" | b"-output-path", Some(name)) if evaluates => options.output = path(name),
                (b"-f" | b"-format", Some(name)) if evaluates => format = name,
                _ => {
                    let word = String::from_utf8_lossy(word);
                    let known = if evaluates {
                        ", -o=FILE and -f=FORMAT"
                    } else {
                        ""
                    };
                    let message = format!("`{command}` takes -i=FILE{known}, but not `{word}`");
                    return Err(usage(message));
                }
            }
        }
        if !matches!(format, b"yaml" | b"json") {
            let format = String::from_utf8_lossy(format);
            return Err(usage(format!("the format is yaml or json, not `{format}`")));
        }
        options.is_json = format == b"json";
        Ok(options)
    }

    fn execute(self, command: &str) -> Result<()> {
        if self.wants_help {
            return print(HELP.as_bytes());
        }
        let source = Source::read(self.input.as_deref().unwrap_or(Path::new("-")))?;
        let source = source.in_language(Language::Exprml);
        if command == "validate" {
            return Engine::new().check(&source).map(drop);
        }
        let file = |path: &Option<PathBuf>| {
            path.as_ref()?
                .canonicalize()
                .ok()
                .filter(|path| path.is_file())
        };
        if file(&self.output).is_some_and(|output| Some(output) == file(&self.input)) {
            return Err(usage("the output file is the program itself"));
        }
        let ending = match self.is_json {
            true => Ending::PrintJson,
            false => Ending::PrintYaml,
        };
        let script = Engine::new().compile(&source.with_ending(ending))?;
        match self.output {
            Some(path) => script.run().save_output(path),
            None => script.run().finish(),
        }
    }
}

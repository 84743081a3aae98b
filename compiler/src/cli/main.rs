//! The `exprc` command. Each subcommand is a file, and compiles through the public interface alone.

mod bench;
mod build;
mod check;
mod completions;
mod eval;
mod exprml;
mod interrupt;
mod limits;
mod lints;
mod options;
mod passes;
mod quotes;
mod repl;
mod report;
mod run;
mod table;
mod warnings;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::report::conclude;

const EXAMPLES: &str = "\
Examples:
  exprc                            Type entries at a prompt; short for `exprc repl`
  exprc holes.expr                 Run a script; short for `exprc run holes.expr`
  exprc eval 'sqrt(2) * 10'        Print the value of an expression
  exprc build holes.expr -o holes  Make a standalone executable
  exprc check *.expr               Look for faults without running anything

Exit status: 0 for success, 1 for a fault in the script or its data, 2 for a wrong call or a file
that cannot be read or written.";

/// Compiles Expr, complexpr, Expreva and ExprML to machine code
#[derive(Parser)]
#[command(name = "exprc", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Eval(eval::Eval),
    Build(build::Build),
    Check(check::Check),
    Bench(bench::Bench),
    Table(table::Table),
    Repl(repl::Repl),
    Exprml(exprml::Exprml),
    Completions(completions::Completions),
}

/// Runs the command that this process was started with.
pub fn main() -> ExitCode {
    execute(std::env::args_os().collect()).into()
}

/// Runs a command line, and gives the exit status. The Python package starts here: it builds these
/// files as a library, so that its wheel holds the compiler only once.
pub fn execute(words: Vec<OsString>) -> u8 {
    let mut words = with_implied_run(words);
    if words.len() == 1 {
        words.push("repl".into());
    }
    match words.get(1).and_then(|word| word.to_str()) {
        Some("eval") => words = eval::with_level_apart(words),
        Some("bench") => words = bench::with_subjects_last(words),
        _ => {}
    }
    // Unoptimised, clap's derived code takes more stack than a small thread has.
    let parse = || Cli::try_parse_from(&words).map_err(|answer| give_answer(&answer, &words));
    let command = match exprc_runtime::with_ample_stack(parse).unwrap_or_else(|_| parse()) {
        Ok(cli) => cli.command,
        Err(status) => return status,
    };
    let failed = |error| conclude(Err(error));
    match command {
        Command::Run(run) => run.execute().unwrap_or_else(failed),
        Command::Eval(eval) => eval.execute().unwrap_or_else(failed),
        Command::Build(build) => conclude(build.execute()),
        Command::Bench(bench) => conclude(bench.execute()),
        Command::Check(check) => check.execute(),
        Command::Table(table) => conclude(table.execute()),
        Command::Repl(repl) => repl.execute(),
        Command::Completions(completions) => conclude(completions.execute(Cli::command())),
        Command::Exprml(exprml) => exprml.execute(),
    }
}

/// Reads `exprc FILE` as `exprc run FILE`. A bare word that names no file is left alone, because
/// it is more likely a slip for a subcommand, which clap can suggest.
fn with_implied_run(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_script = words
        .get(1)
        .is_some_and(|word| match &*word.to_string_lossy() {
            "help" | "-h" | "--help" | "-V" | "--version" => false,
            name if Command::has_subcommand(name) => false,
            name => name.starts_with('-') || name.contains(['.', '/']) || Path::new(word).exists(),
        });
    if is_script {
        words.insert(1, "run".into());
    }
    words
}

/// Prints what clap says in the place of running a command, and gives the exit status.
fn give_answer(answer: &clap::Error, words: &[OsString]) -> u8 {
    if !answer.use_stderr() {
        return conclude(answer.print().map_err(report::output_failed));
    }
    // It quotes the words as they are, among its own colours.
    let is_plain = |word: &OsString| !word.to_string_lossy().contains(char::is_control);
    match words.iter().all(is_plain) {
        true => drop(answer.print()),
        false => report::remark(answer.render().to_string().trim_end()),
    }
    2
}

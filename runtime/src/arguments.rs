//! The warning about command-line arguments that a program has no way to read.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::lint::Lint;
use crate::image::Image;

/// The lint, which both `exprc run` and executables raise.
pub static UNREAD_ARGUMENTS: Lint = Lint::new(
    "unread-arguments",
    "Words follow the name of a script or an executable that never reads its arguments, so they \
     have no effect. The options of `exprc run` go before the script's name. An executable takes \
     its inputs as `--NAME VALUE`, and gets this warning's level from `exprc build`.",
    &["echo 'print(def(depth, 3));' > pocket.expr; exprc run pocket.expr --set depth=10"],
);

/// Who passes the arguments on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Launcher {
    /// `exprc run`, or a host.
    Run,
    /// The executable itself.
    Executable,
}

/// What is to be reported if the program of `image` gets `arguments`. The first is its own name.
pub fn check(image: &Image, arguments: &[String], launcher: Launcher) -> Option<Diagnostic> {
    let (program, words) = arguments.split_first()?;
    if words.is_empty() || image.reads_arguments {
        return None;
    }
    let message = format!("this program cannot read `{}`", words.join(" "));
    let warning = Diagnostic::warning(&UNREAD_ARGUMENTS, message);
    let options = as_settings(image, words).or_else(|| as_options(words));
    let hint = match launcher {
        _ if image.stream.is_some() && options.is_none() => {
            format!("records come from standard input: write `< {}`", words[0])
        }
        Launcher::Run => {
            let options = options.as_deref().unwrap_or("--set NAME=VALUE");
            format!("options go before the script's name: `exprc run {options} {program}`")
        }
        Launcher::Executable if image.inputs.is_empty() => {
            "it has no inputs; `exprc build --set NAME=VALUE` gives it one".to_owned()
        }
        Launcher::Executable => match options.filter(|it| it.starts_with("--set ")) {
            Some(options) => format!("its inputs are set like this: `{program} {options}`"),
            None => format!("`{program} --help` lists its options"),
        },
    };
    image.levels.apply(warning.with_hint(hint))
}

/// `words` as `--set` options, if they set the program's globals as an executable's options would.
fn as_settings(image: &Image, words: &[String]) -> Option<String> {
    let (mut words, mut settings) = (words.iter(), Vec::new());
    while let Some(word) = words.next() {
        let option = word.strip_prefix("--")?;
        let split = option.split_once('=');
        let (name, value) = split.or_else(|| Some((option, words.next()?)))?;
        let name = name.replace('-', "_");
        image.globals.iter().find(|global| global.name == name)?;
        settings.push(format!("--set {name}={value}"));
    }
    Some(settings.join(" "))
}

/// The options that `words` were probably meant as.
fn as_options(words: &[String]) -> Option<String> {
    let is_setting = |word: &String| !word.starts_with('-') && word.contains('=');
    if words.iter().all(is_setting) {
        return Some(format!("--set {}", words.join(" --set ")));
    }
    words[0].starts_with('-').then(|| words.join(" "))
}

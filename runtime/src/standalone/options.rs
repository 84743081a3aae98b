//! The command line of an executable, whose inputs are its options.

use std::iter::Peekable;
use std::path::Path;

use serde_json::Value as Json;

use crate::diagnostic::{Diagnostic, nearest};
use crate::image::{Image, Stream};
use crate::input::{self, Fallback, Input, SAMPLE_VALUE};
use crate::{Error, Kinds, Result};

type Words = Peekable<std::vec::IntoIter<String>>;

#[derive(Default)]
pub(crate) struct Options {
    pub wants_help: bool,
    pub keep_going: bool,
    /// The keys of the files, and then what overrides them.
    pub settings: Vec<(String, Json)>,
    /// How many of those are keys of files.
    from_files: usize,
    /// The last of those files.
    file: Option<String>,
    /// The executable's name, and the words that are no options.
    pub arguments: Vec<String>,
}

/// The options that are no inputs. An input of such a name is left to `--set`.
fn own_options(image: &Image) -> &'static [&'static str] {
    match image.stream {
        Some(_) => &["--help", "--set", "--input", "--each", "--keep-going"],
        None => &["--help", "--set", "--input"],
    }
}

/// The option that sets `input`, if it has one.
pub(super) fn option_of(image: &Image, input: &Input) -> Option<String> {
    let name = input.dialect.bare_name(&input.name);
    let option = format!("--{}", name.replace('_', "-"));
    let is_word = !name.is_empty() && !name.contains(|it: char| it == '=' || it.is_whitespace());
    (is_word && !image.reads_arguments && !own_options(image).contains(&&*option)).then_some(option)
}

/// The input that `option` sets. A `-` in it may stand for a `_`.
fn input_of<'a>(image: &'a Image, option: &str) -> Option<&'a Input> {
    let name = option.strip_prefix("--")?;
    let inputs = || image.inputs.iter();
    let exact = inputs().find(|input| input.dialect.full_name(name) == input.name);
    exact.or_else(|| inputs().find(|input| option_of(image, input).is_some_and(|it| it == option)))
}

/// Splits `--name=value`.
fn split(word: &str) -> (&str, Option<&str>) {
    let parts = word.split_once('=');
    parts.map_or((word, None), |(option, value)| (option, Some(value)))
}

impl Options {
    /// A program that reads its arguments gets all from the first word that is not `--set` or
    /// `--input`. For any other, every word that begins with a dash is an option.
    pub fn parse(image: &Image, words: Vec<String>) -> Result<Self> {
        let is_help = |word: &String| word == "--help" || word == "-h";
        let mut leading = words.iter().skip(1).take_while(|word| *word != "--");
        let wants_help = !image.reads_arguments && leading.any(is_help);
        let mut words = words.into_iter().peekable();
        let mut options = Self {
            wants_help,
            arguments: vec![words.next().unwrap_or_default()],
            ..Self::default()
        };
        if wants_help {
            return Ok(options);
        }
        while let Some(word) = words.next().filter(|word| word != "--") {
            let is_option = match image.reads_arguments {
                true => matches!(split(&word).0, "--set" | "--input"),
                false => word.len() > 1 && word.starts_with('-'),
            };
            if is_option {
                options.take(image, &word, &mut words)?;
                continue;
            }
            options.arguments.push(word);
            if image.reads_arguments {
                break;
            }
        }
        options.arguments.extend(words);
        options.check_required(image)?;
        Ok(options)
    }

    /// The name that the executable was called by.
    pub fn program(&self) -> &str {
        &self.arguments[0]
    }

    /// Takes the option in `word`, and its value.
    fn take(&mut self, image: &Image, word: &str, words: &mut Words) -> Result<()> {
        let (option, attached) = split(word);
        let mut value = || {
            let value = attached.map(str::to_owned).or_else(|| words.next());
            value.ok_or_else(|| Error::new(format!("`{option}` needs a value")))
        };
        match option {
            "--set" => self.settings.push(input::parse_setting(&value()?)?),
            "--input" => self.read(image, value()?)?,
            _ if own_options(image).contains(&option) => match attached {
                Some(_) => return Err(Error::new(format!("`{option}` takes no value"))),
                None => self.keep_going |= option == "--keep-going",
            },
            _ => {
                let setting = self.setting(image, option, attached, words)?;
                self.settings.push(setting);
            }
        }
        Ok(())
    }

    fn read(&mut self, image: &Image, file: String) -> Result<()> {
        if file == "-" && image.stream.is_some() {
            let message = "standard input cannot hold both the records and `--input`";
            return Err(Error::new(message));
        }
        let keys = input::read_settings(Path::new(&file))?;
        let end = self.from_files;
        self.from_files += keys.len();
        self.settings.splice(end..end, keys);
        self.file = Some(file);
        Ok(())
    }

    /// The input that `option` names, and its value.
    fn setting(
        &self,
        image: &Image,
        option: &str,
        attached: Option<&str>,
        words: &mut Words,
    ) -> Result<(String, Json)> {
        let Some(input) = input_of(image, option) else {
            let positive = option.strip_prefix("--no-").map(|it| format!("--{it}"));
            let negated = positive.and_then(|option| input_of(image, &option));
            let flag = negated.filter(|input| input.is_flag && attached.is_none());
            let flag = flag.ok_or_else(|| self.unknown(image, option))?;
            return Ok((flag.name.clone(), false.into()));
        };
        let is_value = |word: &String| match input.is_flag {
            true => truth(word).is_some(),
            false => !word.starts_with("--"),
        };
        let text = attached.map(str::to_owned);
        let value = match text.or_else(|| words.next_if(is_value)) {
            Some(text) => value_of(input, option, &text)?,
            None if input.is_flag => true.into(),
            None => return Err(Error::new(format!("`{option}` needs a value"))),
        };
        Ok((input.name.clone(), value))
    }

    fn unknown(&self, image: &Image, option: &str) -> Error {
        let named = image.inputs.iter().filter_map(|it| option_of(image, it));
        let own = own_options(image).iter().map(|&own| own.to_owned());
        let all: Vec<_> = named.chain(own).collect();
        let names = || all.iter().map(|known| &known[2..]);
        let typed = option.trim_start_matches('-');
        let longer = names().find(|name| !typed.is_empty() && name.starts_with(typed));
        let is_key = |stream: &Stream| {
            (0..stream.keys.len()).any(|position| stream.key_name(position) == typed)
        };
        let hint = match (option, nearest(typed, names()).or(longer)) {
            ("--each" | "--keep-going", _) => "it was built without `--each`".into(),
            _ if image.stream.as_ref().is_some_and(is_key) && longer != Some(typed) => {
                format!("`{typed}` comes from the records; `exprc build --set` makes an option")
            }
            (_, Some(meant)) => format!("did you mean `--{meant}`?"),
            (_, None) => format!("`{} --help` lists the options", self.program()),
        };
        Error::new(format!("there is no option `{option}`")).with_hint(hint)
    }

    fn is_given(&self, input: &Input) -> bool {
        let mut names = self.settings.iter().map(|(name, _)| name);
        names.any(|name| input.dialect.full_name(name) == input.name)
    }

    /// In a stream the records may have what is required.
    fn check_required(&self, image: &Image) -> Result<()> {
        input::check(&image.inputs, &self.settings)?;
        let required = image.inputs.iter();
        let required = required.filter(|input| input.fallback == Fallback::Required);
        let missing = required.filter(|input| image.stream.is_none() && !self.is_given(input));
        let missing: Vec<_> = missing.map(|input| usage_of(image, input)).collect();
        let verb = match missing.len() {
            0 => return Ok(()),
            1 => "is",
            _ => "are",
        };
        let error = Error::new(format!("`{}` {verb} required", missing.join("` and `")));
        Err(match &self.file {
            Some(file) => error.with_hint(format!("{} has no such key", file_name(file))),
            None => error,
        })
    }

    /// A warning for each key that `--input` lacks, and that the build's own file fills in.
    pub fn gaps(&self, image: &Image) -> Vec<Diagnostic> {
        let Some(file) = self.file.as_deref().map(file_name) else {
            return Vec::new();
        };
        let is_gap = |input: &&Input| input.fallback == Fallback::Sample && !self.is_given(input);
        let warning = |input: &Input| {
            let (name, value) = (input.dialect.bare_name(&input.name), input.shown_default());
            let message =
                format!("{file} has no key `{name}`, so it is {value}, as it was in the build");
            let hint = format!("`exprc build --require {name}` makes that an error");
            let warning = Diagnostic::warning(&SAMPLE_VALUE, message).with_hint(hint);
            image.levels.apply(warning)
        };
        let gaps = image.inputs.iter().filter(is_gap);
        gaps.filter_map(warning).collect()
    }
}

fn file_name(file: &str) -> &str {
    if file == "-" { "the input" } else { file }
}

/// How `input` is set, as in `--depth NUMBER`.
pub(super) fn usage_of(image: &Image, input: &Input) -> String {
    let kind = match input.kinds {
        _ if input.is_flag => "BOOLEAN",
        Kinds::INT => "INTEGER",
        Kinds::FLOAT => "NUMBER",
        Kinds::STR => "TEXT",
        Kinds::LIST => "ARRAY",
        Kinds::MAP => "OBJECT",
        _ => "VALUE",
    };
    match option_of(image, input) {
        Some(option) if input.is_flag => format!("--[no-]{}", &option[2..]),
        Some(option) => format!("{option} {kind}"),
        None => format!("--set {}={kind}", input.dialect.bare_name(&input.name)),
    }
}

fn truth(text: &str) -> Option<bool> {
    match &*text.to_lowercase() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// `text` as a value of the input's type. The type settles what `--set` must guess: `007` is text
/// for one input, and a number for another.
fn value_of(input: &Input, option: &str, text: &str) -> Result<Json> {
    let finite = |number| serde_json::Number::from_f64(number).map(Json::from);
    let (value, wanted) = match input.kinds {
        _ if input.is_flag => (truth(text).map(Json::from), "`true` or `false`"),
        Kinds::STR => return Ok(text.into()),
        Kinds::INT => (text.parse::<i64>().ok().map(Json::from), "an integer"),
        Kinds::FLOAT => (text.parse().ok().and_then(finite), "a number"),
        Kinds::LIST => (
            Some(input::parse_value(text)).filter(Json::is_array),
            "a JSON array, such as `[1, 2]`",
        ),
        Kinds::MAP => (
            Some(input::parse_value(text)).filter(Json::is_object),
            "a JSON object, such as `{\"x\": 1}`",
        ),
        _ => return Ok(input::parse_value(text)),
    };
    value.ok_or_else(|| Error::new(format!("`{option}` takes {wanted}, not `{text}`")))
}

//! A dialog on the terminal: what it shows, and what it makes of the answer.

use super::console::{read_line, tell};
use super::paths::resolve;
use super::screen::Prompt;
use crate::limits::KeptText;
use crate::{Result, Runtime, Value};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Form {
    FileOpen,
    FileSave,
    #[default]
    Ok,
    OkCancel,
    YesNo,
    Password,
}

/// How a message dialog ended. The numbers are the result's `action_code`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    None = 0,
    Ok = 1,
    Cancel = 2,
}

impl Action {
    pub fn name(self) -> &'static str {
        ["none", "ok", "cancel"][self as usize]
    }
}

/// What a dialog has ended with.
pub(super) enum Answer {
    /// An array of paths, or none.
    Files(Value),
    /// An action, and the password that came with it.
    Message(Action, KeptText),
}

impl From<Action> for Answer {
    fn from(action: Action) -> Self {
        Self::Message(action, KeptText::default())
    }
}

/// All that a script can configure.
#[derive(Clone, Default)]
pub(super) struct Question {
    pub form: Form,
    pub title: KeptText,
    pub message: KeptText,
    pub hides_buttons: bool,
    pub password_label: KeptText,
    pub password: KeptText,
    pub directory: KeptText,
    pub file: KeptText,
    /// Names, and their patterns.
    pub filters: Vec<[KeptText; 2]>,
    pub multi_select: bool,
}

/// The next line of the answer, from the page if the dialog is there.
fn next_line(rt: &Runtime, prompt: Option<&dyn Prompt>) -> Result<Option<String>> {
    prompt.map_or_else(|| read_line(rt), |prompt| prompt.read_line(rt))
}

impl Question {
    /// Whether it reads standard input.
    pub fn needs_answer(&self) -> bool {
        self.form != Form::Ok && !self.hides_buttons
    }

    pub fn present(&self, rt: &Runtime) -> Result<()> {
        let mut lines = vec![self.title.to_string(), self.message.to_string()];
        if matches!(self.form, Form::FileOpen | Form::FileSave) {
            lines.push(format!(
                "Folder: {}",
                resolve(rt, &self.directory)?.display()
            ));
            lines.extend(
                self.filters
                    .iter()
                    .map(|[name, pattern]| format!("{name}: {pattern}")),
            );
            lines.extend((!self.file.is_empty()).then(|| format!("Suggested: {}", self.file)));
        }
        lines.retain(|line| !line.is_empty());
        lines.push(match self.form {
            _ if self.hides_buttons => String::new(),
            Form::Ok => String::new(),
            Form::OkCancel => "[ok/cancel] ".into(),
            Form::YesNo => "[yes/no] ".into(),
            Form::Password if self.password_label.is_empty() => "Password: ".into(),
            Form::Password => format!("{} ", self.password_label),
            Form::FileOpen if self.multi_select => "Files to open, then an empty line: ".into(),
            Form::FileOpen => "File to open: ".into(),
            Form::FileSave => "File to save: ".into(),
        });
        tell(rt, &lines.join("\n"))
    }

    /// Reads the answer. Only a clear yes agrees.
    pub fn answer(&self, rt: &Runtime, prompt: Option<&dyn Prompt>) -> Result<Answer> {
        Ok(match self.form {
            Form::FileOpen | Form::FileSave => Answer::Files(self.chosen_files(rt, prompt)?),
            _ if self.hides_buttons => Action::None.into(),
            Form::Ok if prompt.is_none() => Action::Ok.into(),
            Form::Password => match next_line(rt, prompt)?.as_deref() {
                Some("") => Answer::Message(Action::Ok, self.password.clone()),
                Some(typed) => Answer::Message(Action::Ok, rt.keep_text(typed)?),
                None => Action::Cancel.into(),
            },
            Form::Ok | Form::OkCancel | Form::YesNo => {
                let line = next_line(rt, prompt)?
                    .unwrap_or_default()
                    .to_ascii_lowercase();
                let agrees = matches!(line.trim(), "y" | "yes" | "ok");
                Answer::from(if agrees { Action::Ok } else { Action::Cancel })
            }
        })
    }

    fn chosen_files(&self, rt: &Runtime, prompt: Option<&dyn Prompt>) -> Result<Value> {
        let (folder, files) = (resolve(rt, &self.directory)?, rt.empty_list(0)?);
        while (self.multi_select || files.is_empty())
            && let Some(name) = next_line(rt, prompt)?.filter(|line| !line.is_empty())
        {
            let file = resolve(rt, &folder.join(name).to_string_lossy())?;
            files.push(rt.string(&file.to_string_lossy())?.into())?;
        }
        Ok(match files.is_empty() {
            true => Value::NIL,
            false => files.into(),
        })
    }
}

/// The result map of a message dialog.
pub(super) fn outcome(rt: &Runtime, action: Action, password: &str) -> Result<Value> {
    let flag = |wanted| Value::float(f64::from(action == wanted));
    let entries = [
        ("action", rt.string(action.name())?.into()),
        ("action_code", f64::from(action as u8).into()),
        ("ok", flag(Action::Ok)),
        ("affirmative", flag(Action::Ok)),
        ("cancel", flag(Action::Cancel)),
        ("save", Value::float(0.0)),
        ("password", rt.string(password)?.into()),
    ];
    let map = rt.map();
    for (key, value) in entries {
        map.insert(&rt.string(key)?.into(), value)?;
    }
    Ok(map.into())
}

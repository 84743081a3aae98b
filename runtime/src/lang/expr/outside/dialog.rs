//! The dialog objects. Setters give the dialog, and each has a property of its name.
//!
//! The rows name three families of types: `dialog` for all six, `file_dialog` and `message_dialog`.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use std::time::Instant;

use super::console::NoEcho;
use super::events::{self, Callback, Source, Trigger};
use super::paths::resolve;
use super::question::{Action, Answer, Form, Question, outcome};
use super::screen::{self, Prompt};
use crate::builtin::Flow::{Is, NewList};
use crate::lang::expr::arguments::{string, this};
use crate::lang::expr::operators::truth;
use crate::limits::KeptText;
use crate::strings::string_list;
use crate::{Kinds, List, Native, NativeObject, Own, Result, Runtime, Str, Value};

#[derive(Default)]
struct Dialog {
    question: RefCell<Question>,
    on_result: RefCell<Option<Callback>>,
    /// While it is shown and its callback is still to be called.
    pending: RefCell<Option<Pending>>,
    /// How a message dialog has ended, since it was last shown.
    action: Cell<Option<Action>>,
    /// The password of that result. The preset one stays, since an empty answer stands for it.
    entered: RefCell<Option<KeptText>>,
}

impl Dialog {
    /// Notes an answer for the properties, and gives the result that it makes.
    fn conclude(&self, rt: &Runtime, answer: Answer) -> Result<Value> {
        match answer {
            Answer::Files(files) => Ok(files),
            Answer::Message(action, password) => {
                let result = outcome(rt, action, &password)?;
                self.action.set(Some(action));
                self.entered.replace(Some(password));
                Ok(result)
            }
        }
    }
}

struct Pending {
    since: Instant,
    /// What the script itself has clicked.
    clicked: Option<Action>,
    /// The dialog on the page, if it is not on the terminal.
    prompt: Option<Rc<dyn Prompt>>,
    _no_echo: Option<Rc<NoEcho>>,
}

impl NativeObject for Rc<Dialog> {
    fn type_name(&self) -> &str {
        match self.question.borrow().form {
            Form::FileOpen => "file_open",
            Form::FileSave => "file_save",
            Form::Ok => "msg_ok",
            Form::OkCancel => "msg_ok_cancel",
            Form::YesNo => "msg_yes_no",
            Form::Password => "msg_password",
        }
    }

    fn is_in_family(&self, name: &str) -> bool {
        let own = match self.question.borrow().form {
            Form::FileOpen | Form::FileSave => "file_dialog",
            _ => "message_dialog",
        };
        name == "dialog" || name == own
    }
}

impl Source for Dialog {
    fn awaits(&self) -> Option<Trigger> {
        let (pending, question) = (self.pending.borrow(), self.question.borrow());
        match pending.as_ref()? {
            Pending { clicked: None, .. } if question.hides_buttons => None,
            Pending {
                clicked: None,
                prompt: Some(prompt),
                ..
            } => Some(Trigger::Input(prompt.clone())),
            Pending { clicked: None, .. } if question.needs_answer() => {
                Some(Trigger::Input(Rc::new(std::io::stdin())))
            }
            Pending { since, .. } => Some(Trigger::Time(*since)),
        }
    }

    fn fire(&self, rt: &Runtime) -> Result<()> {
        let (pending, question) = (self.pending.take(), self.question.borrow().clone());
        let answer = match pending.as_ref().and_then(|pending| pending.clicked) {
            Some(Action::Ok) => Answer::Message(Action::Ok, question.password.clone()),
            Some(action) => action.into(),
            None => question.answer(rt, pending.as_ref().and_then(|it| it.prompt.as_deref()))?,
        };
        drop(pending);
        let result = self.conclude(rt, answer)?;
        let callback = self.on_result.borrow().clone();
        callback.map_or(Ok(()), |callback| callback.call(rt, result))
    }
}

fn new(rt: &Runtime, form: Form) -> Own<Native> {
    let dialog = Dialog::default();
    dialog.question.borrow_mut().form = form;
    rt.native(Rc::new(dialog))
}

fn question(object: &Native) -> Result<Ref<'_, Question>> {
    Ok(this::<Rc<Dialog>>(object)?.question.borrow())
}

fn action(object: &Native) -> Result<Option<Action>> {
    Ok(this::<Rc<Dialog>>(object)?.action.get())
}

fn configure(object: &Native, change: impl FnOnce(&mut Question)) -> Result<Own<Native>> {
    change(&mut this::<Rc<Dialog>>(object)?.question.borrow_mut());
    Ok(Own::share(object))
}

fn set_text(
    rt: &Runtime,
    object: &Native,
    text: &Value,
    field: fn(&mut Question) -> &mut KeptText,
) -> Result<Own<Native>> {
    let text = rt.keep_text(string(text, "the text")?)?;
    configure(object, |question| *field(question) = text)
}

fn click(rt: &Runtime, object: &Native, action: Action) -> Result<bool> {
    let dialog = this::<Rc<Dialog>>(object)?;
    let mut pending = dialog.pending.borrow_mut();
    let open = pending.as_mut().filter(|open| open.clicked.is_none());
    let was_open = open.map(|open| open.clicked = Some(action)).is_some();
    drop(pending);
    events::watch(rt, dialog.clone());
    Ok(was_open)
}

builtins!(
    /// A dialog that asks for files to open.
    #[builtin(reads, published("file_open()"))]
    fn file_open(rt: &Runtime) -> Own<Native> {
        new(rt, Form::FileOpen)
    }

    /// A dialog that asks for a file to save.
    #[builtin(reads, published("file_save()"))]
    fn file_save(rt: &Runtime) -> Own<Native> {
        new(rt, Form::FileSave)
    }

    /// A dialog that shows a message and goes on.
    #[builtin(reads, published("msg_ok()"))]
    fn msg_ok(rt: &Runtime) -> Own<Native> {
        new(rt, Form::Ok)
    }

    /// A dialog that asks for OK or Cancel.
    #[builtin(reads, published("msg_ok_cancel()"))]
    fn msg_ok_cancel(rt: &Runtime) -> Own<Native> {
        new(rt, Form::OkCancel)
    }

    /// A dialog that asks for Yes or No.
    #[builtin(reads, published("msg_yes_no()"))]
    fn msg_yes_no(rt: &Runtime) -> Own<Native> {
        new(rt, Form::YesNo)
    }

    /// A dialog that asks for a password.
    #[builtin(reads, published("msg_password()"))]
    fn msg_password(rt: &Runtime) -> Own<Native> {
        new(rt, Form::Password)
    }

    /// Asks, and gives the result; after `on_result`, gives the dialog at once.
    #[builtin(
        calls,
        gives(&[Is(Kinds::NIL.or(Kinds::LIST).or(Kinds::MAP).or(Kinds::NATIVE))]),
        published("dialog.show()")
    )]
    fn dialog_show(rt: &Runtime, object: &Native) -> Result<Value> {
        let (dialog, question) = (this::<Rc<Dialog>>(object)?, question(object)?.clone());
        dialog.pending.take();
        dialog.action.take();
        dialog.entered.take();
        let prompt = screen::current(rt).map_or(Ok(None), |it| it.ask(rt, &question))?;
        let no_echo = (question.form == Form::Password && prompt.is_none())
            .then(|| NoEcho::start(rt))
            .flatten();
        if prompt.is_none() {
            question.present(rt)?;
        }
        if dialog.on_result.borrow().is_none() {
            return dialog.conclude(rt, question.answer(rt, prompt.as_deref())?);
        }
        dialog.pending.replace(Some(Pending {
            since: Instant::now(),
            clicked: None,
            prompt,
            _no_echo: no_echo,
        }));
        events::watch(rt, dialog.clone());
        Ok(object.into())
    }

    /// Has the result passed to `callback` later, so that `show` does not wait.
    #[builtin(calls, published("dialog.on_result(callback)"))]
    fn dialog_set_on_result(
        _rt: &Runtime,
        object: &Native,
        callback: &Value,
    ) -> Result<Own<Native>> {
        this::<Rc<Dialog>>(object)?
            .on_result
            .replace(Some(Callback::new(callback)?));
        Ok(Own::share(object))
    }

    /// The callback, or none.
    #[builtin(calls, own("dialog.on_result"))]
    fn dialog_on_result(_rt: &Runtime, object: &Native) -> Result<Value> {
        let callback = this::<Rc<Dialog>>(object)?.on_result.borrow().clone();
        Ok(callback.map_or(Value::NIL, |callback| callback.0.into()))
    }

    /// Ends a dialog that is showing as OK would, and tells whether it was showing.
    #[builtin(acts, published("message_dialog.click_ok()"))]
    fn dialog_click_ok(rt: &Runtime, object: &Native) -> Result<bool> {
        click(rt, object, Action::Ok)
    }

    /// Ends a dialog that is showing as Close would, and tells whether it was showing.
    #[builtin(acts, published("message_dialog.click_close()"))]
    fn dialog_click_close(rt: &Runtime, object: &Native) -> Result<bool> {
        click(rt, object, Action::Cancel)
    }

    /// Sets whether the operator can answer. Without buttons only the script can end it.
    #[builtin(acts, published("message_dialog.buttons(enabled)"))]
    fn dialog_set_buttons(rt: &Runtime, object: &Native, enabled: &Value) -> Result<Own<Native>> {
        configure(object, |question| {
            question.hides_buttons = !truth(rt, enabled)
        })
    }

    /// Whether the operator can answer.
    #[builtin(reads, published("message_dialog.buttons"))]
    fn dialog_buttons(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(!question(object)?.hides_buttons)
    }

    /// Whether it has ended since it was last shown.
    #[builtin(reads, published("message_dialog.has_result"))]
    fn dialog_has_result(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(action(object)?.is_some())
    }

    /// The result's `action`: `'ok'`, `'cancel'`, or `'none'`, which it also is until then.
    #[builtin(reads, published("message_dialog.action"))]
    fn dialog_action(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        rt.string(action(object)?.unwrap_or(Action::None).name())
    }

    /// Whether it has ended with OK or Yes.
    #[builtin(reads, published("message_dialog.ok"))]
    fn dialog_ok(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(action(object)? == Some(Action::Ok))
    }

    /// Whether it has ended with Cancel or No.
    #[builtin(reads, published("message_dialog.cancel"))]
    fn dialog_cancel(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(action(object)? == Some(Action::Cancel))
    }

    /// The result's `save`, which is 0: no dialog here offers to save.
    #[builtin(reads, published("message_dialog.save"))]
    fn dialog_save(_rt: &Runtime, _dialog: &Native) -> bool {
        false
    }

    /// Sets the password that an empty answer stands for.
    #[builtin(acts, published("msg_password.password(text)"))]
    fn dialog_set_password(rt: &Runtime, object: &Native, text: &Value) -> Result<Own<Native>> {
        this::<Rc<Dialog>>(object)?.entered.take();
        set_text(rt, object, text, |question| &mut question.password)
    }

    /// The result's password; until there is one, what the method of this name has set, or `''`.
    #[builtin(reads, published("msg_password.password"))]
    fn dialog_password(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        let entered = this::<Rc<Dialog>>(object)?.entered.borrow();
        let question = question(object)?;
        rt.string(entered.as_ref().unwrap_or(&question.password))
    }

    /// Sets the folder that answers are relative to.
    #[builtin(acts, published("file_dialog.directory(path)"))]
    fn dialog_set_directory(rt: &Runtime, object: &Native, path: &Value) -> Result<Own<Native>> {
        set_text(rt, object, path, |question| &mut question.directory)
    }

    /// That folder as `path` resolves it, or `''` if none is set.
    #[builtin(reads, published("file_dialog.directory"))]
    fn dialog_directory(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        let question = question(object)?;
        match question.directory.as_str() {
            "" => rt.string(""),
            written => rt.string(&resolve(rt, written)?.to_string_lossy()),
        }
    }

    /// Sets whether several files may be chosen.
    #[builtin(acts, published("file_open.multi_select(enabled)"))]
    fn dialog_set_multi_select(
        rt: &Runtime,
        object: &Native,
        enabled: &Value,
    ) -> Result<Own<Native>> {
        configure(object, |question| {
            question.multi_select = truth(rt, enabled)
        })
    }

    /// Whether several files may be chosen.
    #[builtin(reads, published("file_open.multi_select"))]
    fn dialog_multi_select(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(question(object)?.multi_select)
    }

    /// Adds a kind of file to those that the prompt lists, with a pattern such as `*.nc;*.txt`.
    #[builtin(acts, published("file_dialog.add_filter(name, pattern)"))]
    fn dialog_add_filter(
        rt: &Runtime,
        object: &Native,
        name: &Value,
        pattern: &Value,
    ) -> Result<Own<Native>> {
        let (name, pattern) = (string(name, "the name")?, string(pattern, "the pattern")?);
        let filter = [rt.keep_text(name)?, rt.keep_text(pattern)?];
        configure(object, |question| question.filters.push(filter))
    }

    /// The filters, each as an array of its name and its pattern.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::LIST)])]), own("file_dialog.add_filter"))]
    fn dialog_filters(rt: &Runtime, object: &Native) -> Result<Own<List>> {
        let filters = rt.empty_list(0)?;
        for filter in &question(object)?.filters {
            filters.push(string_list(rt, filter.iter().map(|text| text.as_str()))?.into())?;
        }
        Ok(filters)
    }
);

/// The texts that are read back as they were set: a setter and a property for each.
pub(in crate::lang::expr) mod texts {
    use super::{Native, Own, Result, Runtime, Str, Value, question, set_text};

    macro_rules! texts {
        ($(
            #[doc = $doc:literal]
            $type:literal.$field:ident($parameter:ident) = $setter:ident;
        )*) => {
            builtins!($(
                #[doc = $doc]
                #[builtin(
                    acts,
                    published(concat!(
                        $type, ".", stringify!($field), "(", stringify!($parameter), ")"
                    ))
                )]
                fn $setter(rt: &Runtime, object: &Native, text: &Value) -> Result<Own<Native>> {
                    set_text(rt, object, text, |question| &mut question.$field)
                }

                /// What the method of this name has set, or `''`.
                #[builtin(reads, published(concat!($type, ".", stringify!($field))))]
                fn $field(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
                    rt.string(&question(object)?.$field)
                }
            )*);
        };
    }

    texts! {
        /// Sets the title.
        "dialog".title(text) = set_title;
        /// Sets the message.
        "message_dialog".message(text) = set_message;
        /// Sets the prompt for the password.
        "msg_password".password_label(text) = set_password_label;
        /// Sets the name that the prompt suggests.
        "file_dialog".file(name) = set_file;
    }
}

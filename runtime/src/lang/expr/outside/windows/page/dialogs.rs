//! Message and file dialogs on the page.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::Rc;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::chooser::Chooser;
use super::inbox::{Action, Event};
use crate::lang::expr::outside::events;
use crate::lang::expr::outside::question::{Form, Question};
use crate::lang::expr::outside::screen::{Prompt, Screen};
use crate::lang::expr::outside::windows::desktop::Desktop;
use crate::lang::expr::outside::windows::state::{Link, Node, State};
use crate::limits::{Charge, OBJECT_BYTES};
use crate::{Error, Result, Runtime};

/// How many messages of `msg` may wait to be read. A further one takes the oldest's place.
const MOST_MENTIONS: usize = 20;

pub(super) struct Dialogs {
    desktop: Rc<Desktop>,
    showing: RefCell<Vec<Rc<Shown>>>,
}

struct Shown {
    node: Arc<Node>,
    form: Form,
    has_buttons: bool,
    chooser: Option<RefCell<Chooser>>,
    /// It is dropped to tell that the answer is there. A message of `msg` has none.
    unanswered: RefCell<Option<PipeWriter>>,
    answer: RefCell<VecDeque<String>>,
    _charge: Charge,
}

struct Asked {
    dialogs: Rc<Dialogs>,
    shown: Rc<Shown>,
    answered: PipeReader,
}

impl AsFd for Asked {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.answered.as_fd()
    }
}

impl Prompt for Asked {
    fn read_line(&self, rt: &Runtime) -> Result<Option<String>> {
        events::wait(rt, Some(self.as_fd()), None)?;
        Ok(self.shown.answer.borrow_mut().pop_front())
    }
}

impl Drop for Asked {
    fn drop(&mut self) {
        self.dialogs.remove(&self.shown);
        if self.shown.has_buttons {
            self.dialogs.desktop.count_questions(-1);
        }
    }
}

impl Screen for Dialogs {
    fn ask(self: Rc<Self>, rt: &Runtime, question: &Question) -> Result<Option<Rc<dyn Prompt>>> {
        if !self.desktop.has_windows() {
            return Ok(None);
        }
        let failed = |cause| Error::new(format!("cannot show the dialog: {cause}"));
        let (answered, unanswered) = io::pipe().map_err(failed)?;
        let shown = self.show(rt, question)?;
        shown.unanswered.replace(Some(unanswered));
        self.desktop.count_questions(shown.has_buttons.into());
        Ok(Some(Rc::new(Asked {
            dialogs: self,
            shown,
            answered,
        })))
    }

    fn mention(&self, rt: &Runtime, text: &str) -> Result<()> {
        if !self.desktop.has_windows() {
            return Ok(());
        }
        let mut mentions = self.showing.borrow().clone();
        mentions.retain(|shown| shown.unanswered.borrow().is_none());
        if mentions.len() >= MOST_MENTIONS {
            self.remove(&mentions[0]);
        }
        let question = Question {
            message: rt.keep_text(text)?,
            ..Question::default()
        };
        self.show(rt, &question).map(drop)
    }
}

/// What the page is told of a dialog. A preset password is not among that.
fn describe(question: &Question) -> Json {
    let filters = question.filters.iter();
    let filters = filters.map(|filter| filter.each_ref().map(|text| text.as_str()));
    json!({
        "form": match question.form {
            Form::FileOpen => "open",
            Form::FileSave => "save",
            Form::Ok => "ok",
            Form::OkCancel => "ok_cancel",
            Form::YesNo => "yes_no",
            Form::Password => "password",
        },
        "title": question.title.as_str(),
        "message": question.message.as_str(),
        "has_buttons": !question.hides_buttons,
        "password_label": question.password_label.as_str(),
        "has_preset": !question.password.is_empty(),
        "file": question.file.as_str(),
        "filters": Vec::from_iter(filters),
        "multi_select": question.multi_select,
    })
}

impl Shown {
    fn show_folder(&self, chooser: &Chooser) {
        let folder = chooser.describe();
        self.node.change(|state| {
            if let Some(dialog) = &mut state.dialog {
                dialog["folder"] = folder;
            }
        });
    }

    /// The lines of the answer, if the event ends the dialog.
    fn lines(&self, event: &Event) -> Option<Vec<String>> {
        match (event.action, &self.chooser) {
            _ if !self.has_buttons => None,
            (Action::Close, _) => Some(Vec::new()),
            (Action::Ok | Action::Browse, Some(chooser)) => {
                let mut chooser = chooser.borrow_mut();
                let names: Vec<String> = serde_json::from_value(event.value.clone()).ok()?;
                let chosen = chooser.choose(&names, event.action == Action::Ok);
                self.show_folder(&chooser);
                chosen
            }
            (Action::Ok, None) if self.form == Form::Password => {
                Some(vec![event.value.as_str()?.to_owned()])
            }
            (Action::Ok, None) => Some(vec!["ok".to_owned()]),
            _ => None,
        }
    }
}

impl Dialogs {
    pub fn new(desktop: Rc<Desktop>) -> Rc<Self> {
        let showing = RefCell::default();
        Rc::new(Self { desktop, showing })
    }

    /// Whether one covers the windows.
    pub fn is_showing(&self) -> bool {
        !self.showing.borrow().is_empty()
    }

    fn show(&self, rt: &Runtime, question: &Question) -> Result<Rc<Shown>> {
        let is_for_files = matches!(question.form, Form::FileOpen | Form::FileSave);
        let chooser = is_for_files.then(|| Chooser::new(rt, question));
        let description = describe(question);
        let bytes = size_of::<Node>() + OBJECT_BYTES + description.to_string().len();
        rt.sweep(bytes)?;
        let state = State {
            dialog: Some(description),
            ..State::default()
        };
        let shown = Rc::new(Shown {
            node: Node::new(&self.desktop.clock, state),
            form: question.form,
            has_buttons: !question.hides_buttons,
            chooser: chooser.transpose()?.map(RefCell::new),
            unanswered: RefCell::default(),
            answer: RefCell::default(),
            _charge: Charge::new(&rt.watch().memory, bytes),
        });
        if let Some(chooser) = &shown.chooser {
            shown.show_folder(&chooser.borrow());
        }
        self.showing.borrow_mut().push(shown.clone());
        self.publish();
        Ok(shown)
    }

    fn remove(&self, shown: &Rc<Shown>) {
        (self.showing.borrow_mut()).retain(|other| !Rc::ptr_eq(other, shown));
        shown.unanswered.take();
        self.publish();
    }

    fn publish(&self) {
        let showing = self.showing.borrow();
        let links = showing.iter().map(|it| Link(it.node.clone())).collect();
        self.desktop.change_scene(|scene| scene.dialogs = links);
    }

    pub fn handle(&self, event: &Event) {
        let showing = self.showing.borrow().clone();
        if let Some(shown) = showing.iter().find(|shown| shown.node.id == event.id)
            && let Some(lines) = shown.lines(event)
        {
            shown.answer.replace(lines.into());
            self.remove(shown);
        }
    }

    /// Ends them all as Cancel would, because the tab has gone.
    pub fn cancel_all(&self) {
        for shown in self.showing.take() {
            self.remove(&shown);
        }
    }
}

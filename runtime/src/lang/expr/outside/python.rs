//! `python` and its tasks. Every run has an interpreter of its own.

use std::cell::RefCell;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use super::events::{self, Source, Trigger};
use super::interpreter::{Interpreter, Reply};
use super::{global, paths};
use crate::builtin::Flow::{self, Is};
use crate::lang::expr::arguments::{given, string, this, wrong_type};
use crate::lang::expr::{DIALECT, text};
use crate::limits::Charge;
use crate::{Error, Kinds, Native, NativeObject, Own, Permission, Result, Runtime, Str, Value};

/// What JSON becomes.
const DATA: &[Flow] = &[Is(Kinds::NIL
    .or(Kinds::FLOAT)
    .or(Kinds::STR)
    .or(Kinds::LIST)
    .or(Kinds::MAP))];

struct Task {
    request: Own<Str>,
    /// For the reply.
    charge: Charge,
    state: RefCell<State>,
}

enum State {
    New,
    Running(Interpreter),
    Done(Reply),
}

impl NativeObject for Rc<Task> {
    fn type_name(&self) -> &str {
        "python_task"
    }
}

impl Source for Task {
    fn awaits(&self) -> Option<Trigger> {
        Some(Trigger::Input(self.channel()?))
    }

    fn fire(&self, _: &Runtime) -> Result<()> {
        self.catch_up()
    }
}

impl Task {
    fn new(rt: &Runtime, kind: &str, source: &str, params: &Value) -> Result<Rc<Self>> {
        rt.require(Permission::Processes, "python")?;
        let params = match given(params) {
            Some(map) if map.as_map().is_some() => text::plain_json(rt, map)?,
            Some(other) => return Err(wrong_type(other, "the parameters", "a map")),
            None => rt.string("{}")?,
        };
        let mut request = rt.string(&format!("[\"{kind}\","))?;
        request.push(&*text::plain_json(rt, &rt.string(source)?.into())?)?;
        for part in [",", &params, "]\n"] {
            request.push_str(part)?;
        }
        Ok(Rc::new(Self {
            request,
            charge: Charge::new(&rt.watch().memory, 0),
            state: RefCell::new(State::New),
        }))
    }

    fn of_code(rt: &Runtime, code: &Value, params: &Value) -> Result<Rc<Self>> {
        Self::new(rt, "code", string(code, "the code")?, params)
    }

    fn of_file(rt: &Runtime, path: &Value, params: &Value) -> Result<Rc<Self>> {
        let path = paths::file_argument(rt, path)?;
        Self::new(rt, "file", &path.to_string_lossy(), params)
    }

    fn channel(&self) -> Option<Rc<UnixStream>> {
        match &*self.state.borrow() {
            State::Running(interpreter) => Some(interpreter.channel.clone()),
            State::New | State::Done(_) => None,
        }
    }

    fn start(&self, rt: &Runtime) -> Result<()> {
        rt.output().flush()?;
        let started = Interpreter::start(&self.request);
        self.state
            .replace(started.map_or_else(|cause| State::Done(Err(cause)), State::Running));
        Ok(())
    }

    /// Takes in what the interpreter has sent, without waiting for more.
    fn catch_up(&self) -> Result<()> {
        let mut state = self.state.borrow_mut();
        while let State::Running(interpreter) = &mut *state
            && events::first_ready(&[interpreter.channel.as_fd()], Some(Duration::ZERO))?.is_some()
        {
            let before = interpreter.received_bytes();
            let reply = interpreter.receive();
            let received = interpreter.received_bytes();
            if let Some(reply) = reply {
                *state = State::Done(reply);
            }
            self.charge.set(received)?;
            // A closed channel is ready for ever.
            if received == before {
                break;
            }
        }
        Ok(())
    }

    fn wait(&self, rt: &Runtime) -> Result<()> {
        while let Some(channel) = self.channel() {
            events::wait(rt, Some(channel.as_fd()), None)?;
            self.catch_up()?;
        }
        Ok(())
    }

    fn run_to_end(&self, rt: &Runtime) -> Result<Value> {
        self.start(rt)?;
        self.wait(rt)?;
        match &*self.state.borrow() {
            State::Done(Err(cause)) => Err(Error::new(format!("python: {cause}"))),
            state => state.result(rt),
        }
    }
}

impl State {
    fn result(&self, rt: &Runtime) -> Result<Value> {
        match self {
            Self::Done(Ok(json)) => DIALECT.value(rt, json),
            _ => Ok(Value::NIL),
        }
    }
}

fn inspect<T>(object: &Native, look: impl FnOnce(&State) -> T) -> Result<T> {
    let task = this::<Rc<Task>>(object)?;
    task.catch_up()?;
    Ok(look(&task.state.borrow()))
}

builtins!(
    /// Runs Python code in a `python3` process.
    #[builtin(reads, published("python"))]
    fn python(rt: &Runtime) -> Own<Native> {
        global(rt, "python")
    }

    /// The value of a Python expression.
    #[builtin(calls, gives(DATA), published("python.eval(expression)"))]
    fn python_eval(rt: &Runtime, _python: &Native, expression: &Value) -> Result<Value> {
        let source = string(expression, "the expression")?;
        Task::new(rt, "expression", source, &Value::UNSET)?.run_to_end(rt)
    }

    /// Runs code, with the entries of the map `params` as variables, and gives its `result`.
    #[builtin(calls, gives(DATA), published("python.run_code(code[, params])"))]
    fn python_run_code(
        rt: &Runtime,
        _python: &Native,
        code: &Value,
        params: &Value,
    ) -> Result<Value> {
        Task::of_code(rt, code, params)?.run_to_end(rt)
    }

    /// Runs a file, with the entries of the map `params` as variables, and gives its `result`.
    #[builtin(calls, gives(DATA), published("python.run_file(path[, params])"))]
    fn python_run_file(
        rt: &Runtime,
        _python: &Native,
        path: &Value,
        params: &Value,
    ) -> Result<Value> {
        Task::of_file(rt, path, params)?.run_to_end(rt)
    }

    /// A `python_task` that will run this code.
    #[builtin(acts, published("python.code(code[, params])"))]
    fn python_code(
        rt: &Runtime,
        _python: &Native,
        code: &Value,
        params: &Value,
    ) -> Result<Own<Native>> {
        Ok(rt.native(Task::of_code(rt, code, params)?))
    }

    /// A `python_task` that will run this file.
    #[builtin(acts, published("python.file(path[, params])"))]
    fn python_file(
        rt: &Runtime,
        _python: &Native,
        path: &Value,
        params: &Value,
    ) -> Result<Own<Native>> {
        Ok(rt.native(Task::of_file(rt, path, params)?))
    }

    /// Starts it in the background, and gives 1.
    #[builtin(acts, published("python_task.run()"))]
    fn task_run(rt: &Runtime, object: &Native) -> Result<f64> {
        if task_running(rt, object)? {
            return Err(Error::new("this task is already running"));
        }
        let task = this::<Rc<Task>>(object)?;
        task.start(rt)?;
        events::watch(rt, task.clone());
        Ok(1.0)
    }

    /// Waits until it has ended, and gives `ok`.
    #[builtin(calls, own("python_task.wait()"))]
    fn task_wait(rt: &Runtime, object: &Native) -> Result<bool> {
        this::<Rc<Task>>(object)?.wait(rt)?;
        task_ok(rt, object)
    }

    /// Whether it has been started.
    #[builtin(acts, published("python_task.started"))]
    fn task_started(_rt: &Runtime, object: &Native) -> Result<bool> {
        inspect(object, |state| !matches!(state, State::New))
    }

    /// Whether it is running.
    #[builtin(acts, published("python_task.running"))]
    fn task_running(_rt: &Runtime, object: &Native) -> Result<bool> {
        inspect(object, |state| matches!(state, State::Running(_)))
    }

    /// Whether it has ended.
    #[builtin(acts, published("python_task.completed"))]
    fn task_completed(_rt: &Runtime, object: &Native) -> Result<bool> {
        inspect(object, |state| matches!(state, State::Done(_)))
    }

    /// Whether it has ended without an error.
    #[builtin(acts, published("python_task.ok"))]
    fn task_ok(_rt: &Runtime, object: &Native) -> Result<bool> {
        inspect(object, |state| matches!(state, State::Done(Ok(_))))
    }

    /// The code's variable `result`, once it has ended; else none.
    #[builtin(acts, gives(DATA), published("python_task.result"))]
    fn task_result(rt: &Runtime, object: &Native) -> Result<Value> {
        inspect(object, |state| state.result(rt))?
    }

    /// What went wrong, or none.
    #[builtin(acts, gives(&[Is(Kinds::STR.or(Kinds::NIL))]), published("python_task.error"))]
    fn task_error(rt: &Runtime, object: &Native) -> Result<Value> {
        inspect(object, |state| match state {
            State::Done(Err(cause)) => rt.string(cause).map(Value::from),
            _ => Ok(Value::NIL),
        })?
    }

    /// 0, since a task has a whole process.
    #[builtin(reads, published("python_task.use_subinterpreter"))]
    fn task_use_subinterpreter(_rt: &Runtime, _task: &Native) -> bool {
        false
    }

    /// 0, since Python code cannot call back into the script.
    #[builtin(reads, published("python_task.event_count"))]
    fn task_event_count(_rt: &Runtime, _task: &Native) -> f64 {
        0.0
    }
);

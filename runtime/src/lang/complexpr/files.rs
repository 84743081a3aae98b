//! Files, standard input, arguments and the clock.

use std::cell::{Cell, RefCell};
use std::fs::{self, OpenOptions};
use std::io::{self, BufRead, Write};
use std::os::fd::AsFd;
use std::time::UNIX_EPOCH;

use super::faults::{expected, string};
use crate::builtin::Flow::{Is, NewList};
use crate::limits::KeptText;
use crate::permissions::Permission;
use crate::{Error, Kinds, List, Native, NativeObject, Own, Result, Runtime, Str, Value};

struct File {
    path: KeptText,
    mode: Mode,
    /// `None` once it is closed.
    handle: RefCell<Option<fs::File>>,
}

impl NativeObject for File {
    fn type_name(&self) -> &str {
        "File"
    }

    fn text(&self) -> String {
        "<file>".to_owned()
    }
}

/// The letters of a mode that count.
#[derive(Clone, Copy, Default)]
struct Mode {
    reads: bool,
    /// `w`, `a` or `s`.
    writing: Option<char>,
    /// `x` or `X`.
    creating: Option<char>,
}

impl Mode {
    fn parse(letters: &str) -> Result<Self> {
        let fault = |cause: &str| {
            Error::new(format!("the mode {letters:?} {cause}")).with_hint(
                "`r` reads, `w` truncates, `a` appends, `s` overwrites; `x` and `X` create",
            )
        };
        let mut mode = Self::default();
        for letter in letters.chars() {
            match letter {
                'r' => mode.reads = true,
                'w' | 'a' | 's' => mode.writing = Some(letter),
                'x' | 'X' => mode.creating = Some(letter),
                _ => return Err(fault(&format!("has the unknown letter {letter:?}"))),
            }
        }
        match (mode.reads, mode.writing, mode.creating) {
            (_, None, Some(_)) => Err(fault("creates a file without writing it")),
            (false, None, _) => Err(fault("neither reads nor writes")),
            _ => Ok(mode),
        }
    }

    fn open(self, path: &str) -> io::Result<fs::File> {
        OpenOptions::new()
            .read(self.reads)
            .write(self.writing.is_some())
            .truncate(self.writing == Some('w'))
            .append(self.writing == Some('a'))
            .create(self.creating == Some('x'))
            .create_new(self.creating == Some('X'))
            .open(path)
    }
}

fn io_fault(verb: &str, subject: &str, error: &io::Error) -> Error {
    let cause = error.to_string().to_lowercase();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    Error::new(format!("cannot {verb} {subject}: {cause}"))
}

impl File {
    fn needed<'a>(rt: &Runtime, user: &str, value: &'a Value) -> Result<&'a Self> {
        let found = value.as_native();
        found.ok_or_else(|| expected(rt, user, "a File", value))
    }

    /// Does `work` on the file, if it is open and its mode has `allowed` that.
    fn with<T>(
        &self,
        verb: &str,
        allowed: bool,
        work: impl FnOnce(&mut fs::File) -> io::Result<T>,
    ) -> Result<T> {
        let outcome = match &mut *self.handle.borrow_mut() {
            None => Err(io::Error::other("the file is closed")),
            Some(_) if !allowed => Err(io::Error::other("it was not opened for that")),
            Some(handle) => work(handle),
        };
        outcome.map_err(|error| io_fault(verb, &format!("`{}`", self.path), &error))
    }
}

/// Whether standard input's buffer holds a whole line, so that reading it cannot wait.
#[derive(Default)]
struct LineWaiting(Cell<bool>);

/// The next line of standard input with its newline, which only the last may lack.
fn read_line(rt: &Runtime, waiting: &LineWaiting) -> Result<String> {
    let fault = |error| io_fault("read", "the input", &error);
    let mut stdin = io::stdin().lock();
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        if !waiting.0.get() {
            rt.await_input(stdin.as_fd())?;
        }
        let buffered = match stdin.fill_buf() {
            Ok([]) => break,
            Ok(buffered) => buffered,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(fault(error)),
        };
        let end = memchr::memchr(b'\n', buffered).map_or(buffered.len(), |at| at + 1);
        rt.gather(&mut line, &buffered[..end])?;
        waiting.0.set(buffered[end..].contains(&b'\n'));
        stdin.consume(end);
    }
    String::from_utf8(line).map_err(|_| fault(io::Error::other("it is not valid text")))
}

builtins!(
    /// The next line of standard input without its newline, or nil at the end.
    #[builtin(acts, gives(&[Is(Kinds::STR.or(Kinds::NIL))]), published("input()"))]
    fn input(rt: &Runtime) -> Result<Value> {
        let waiting = rt.state::<LineWaiting>();
        if !waiting.0.get() {
            rt.output().flush()?;
        }
        let line = read_line(rt, &waiting)?;
        if line.is_empty() {
            return Ok(Value::NIL);
        }
        Ok(rt.string(line.strip_suffix('\n').unwrap_or(&line))?.into())
    }

    /// A File. The mode's letters are `r w a s x X`; only `x` and `X` create.
    #[builtin(acts, published("open(path, mode)"))]
    fn open(rt: &Runtime, path: &Value, mode: &Value) -> Result<Own<Native>> {
        rt.require(Permission::Files, "open")?;
        let (path, letters) = (string(rt, "open", path)?, string(rt, "open", mode)?);
        let mode = Mode::parse(letters)?;
        let handle = mode.open(path).map_err(|error| {
            let fault = io_fault("open", &format!("`{path}`"), &error);
            match (error.kind(), mode.writing, mode.creating) {
                (io::ErrorKind::NotFound, Some(_), None) => fault.with_hint(format!(
                    "only `x` and `X` create a file: use the mode \"{letters}x\""
                )),
                _ => fault,
            }
        })?;
        Ok(rt.native(File {
            path: rt.keep_text(path)?,
            mode,
            handle: RefCell::new(Some(handle)),
        }))
    }

    /// The text from the File's position to its end.
    #[builtin(acts, published("read(f)"))]
    fn read(rt: &Runtime, file: &Value) -> Result<Own<Str>> {
        let file = File::needed(rt, "read", file)?;
        let read = |handle: &mut fs::File| match rt.read_to_end(handle) {
            Ok(contents) => String::from_utf8(contents?)
                .map(Ok)
                .map_err(|_| io::Error::other("stream did not contain valid UTF-8")),
            Err(stopped) => Ok(Err(stopped)),
        };
        rt.string(&file.with("read", file.mode.reads, read)??)
    }

    /// Writes a String, which other readers see at once.
    #[builtin(acts, published("write(f, s)"))]
    fn write(rt: &Runtime, file: &Value, text: &Value) -> Result<()> {
        let (file, text) = (File::needed(rt, "write", file)?, string(rt, "write", text)?);
        // The file may be standard output under another name.
        rt.output().flush()?;
        let allowed = file.mode.writing.is_some();
        file.with("write to", allowed, |file| file.write_all(text.as_bytes()))
    }

    /// Checks that the File is open. Nothing that is written waits in a buffer.
    #[builtin(acts, published("flush(f)"))]
    fn flush(rt: &Runtime, file: &Value) -> Result<()> {
        File::needed(rt, "flush", file)?.with("flush", true, Write::flush)
    }

    /// Closes the File; any later use is an error.
    #[builtin(acts, published("close(f)"))]
    fn close(rt: &Runtime, file: &Value) -> Result<()> {
        let file = File::needed(rt, "close", file)?;
        file.with("close", true, Write::flush)?;
        file.handle.take();
        Ok(())
    }

    /// The seconds since the Unix epoch, as a Float.
    #[builtin(acts, published("time()"))]
    fn time(_rt: &Runtime) -> f64 {
        UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
    }

    /// The script's name and arguments.
    #[builtin(reads, reads_command_line, gives(&[NewList(&[Is(Kinds::STR)])]))]
    fn arguments(rt: &Runtime) -> Result<Own<List>> {
        let list = rt.empty_list(rt.arguments.len())?;
        for word in &rt.arguments {
            list.push(rt.string(word)?.into())?;
        }
        Ok(list)
    }
);

//! Text files and the standard streams. Their paths often come from the command line, so unlike
//! those of PlanetCNC's objects they are relative to the working directory.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{console, paths};
use crate::atomic_file::AtomicFile;
use crate::builtin::Flow::{self, Is};
use crate::diagnostic::printable;
use crate::lang::expr::arguments::{given, string, this};
use crate::lang::expr::text;
use crate::limits::{Charge, Counted};
use crate::text_file::Reader;
use crate::{Error, Kinds, Native, NativeObject, Own, Permission, Result, Runtime, Str, Value};

const LINE: &[Flow] = &[Is(Kinds::STR.or(Kinds::NIL))];
const BUFFER_BYTES: usize = 32 << 10;

type SharedReader = Rc<RefCell<Reader>>;

/// The file that `user` is given, or `None` for a standard stream, which needs no permission.
fn file_named(rt: &Runtime, user: &str, path: &Value) -> Result<Option<PathBuf>> {
    let written = given(path).map(|path| string(path, "the path"));
    let written = written.transpose()?.map_or("-", Str::as_str);
    if written == "-" {
        return Ok(None);
    }
    rt.require(Permission::Files, user)?;
    match written {
        "" => Err(Error::new("the path must not be empty")),
        _ if written.starts_with("~/") => paths::resolve(rt, written).map(Some),
        _ => Ok(Some(written.into())),
    }
}

fn cannot(verb: &str, path: &Path, cause: &io::Error) -> Error {
    Error::new(format!("cannot {verb} {}: {cause}", path.display()))
}

/// The one reader of standard input, whose buffer all its users must share.
#[derive(Default)]
struct StandardInput(RefCell<Option<SharedReader>>);

fn standard_input(rt: &Runtime) -> Result<SharedReader> {
    const NAME: &str = "standard input";
    let state = rt.state::<StandardInput>();
    let mut state = state.0.borrow_mut();
    if let Some(reader) = &*state {
        return Ok(reader.clone());
    }
    let input = io::stdin().as_fd().try_clone_to_owned();
    let input = input.map_err(|cause| cannot("read", Path::new(NAME), &cause))?;
    console::take_answers_from(rt, next_input_line);
    let reader = Reader::new(rt, input.into(), NAME.to_owned());
    Ok(state.insert(Rc::new(reader.into())).clone())
}

fn next_input_line(rt: &Runtime) -> Result<Option<Own<Str>>> {
    standard_input(rt)?.borrow_mut().line(rt)
}

fn open(rt: &Runtime, user: &str, path: &Value) -> Result<SharedReader> {
    let Some(path) = file_named(rt, user, path)? else {
        return standard_input(rt);
    };
    let file = File::open(&path).map_err(|cause| {
        let (error, written) = (cannot("read", &path, &cause), path.to_string_lossy());
        match paths::resolve(rt, &written).is_ok_and(|beside| beside.exists() && !path.exists()) {
            true => error.with_hint(format!(
                "this path starts from the working directory; the file beside the script is \
                 `path('{written}')`"
            )),
            false => error,
        }
    })?;
    let reader = Reader::new(rt, file, path.display().to_string());
    Ok(Rc::new(reader.into()))
}

/// It is empty once it is closed.
struct TextReader(RefCell<Option<SharedReader>>);

impl NativeObject for TextReader {
    fn type_name(&self) -> &str {
        "text_reader"
    }
}

fn reader_of(object: &Native) -> Result<SharedReader> {
    let reader = this::<TextReader>(object)?.0.borrow().clone();
    reader.ok_or_else(|| Error::new("this `text_reader` is closed"))
}

/// Where a writer's text goes.
enum Destination {
    StandardOutput,
    File {
        draft: BufWriter<AtomicFile>,
        path: Counted<PathBuf>,
        _buffer: Charge,
    },
}

impl Destination {
    fn create(rt: &Runtime, user: &str, path: &Value) -> Result<Self> {
        let Some(path) = file_named(rt, user, path)? else {
            return Ok(Self::StandardOutput);
        };
        // The file may be standard output under another name.
        rt.output().flush()?;
        let file = AtomicFile::create(&path).map_err(|cause| cannot("write", &path, &cause))?;
        Ok(Self::File {
            draft: BufWriter::with_capacity(BUFFER_BYTES, file),
            path: rt.counted(path.as_os_str().len(), || path)?,
            _buffer: Charge::new(&rt.watch().memory, BUFFER_BYTES),
        })
    }

    fn write(&mut self, rt: &Runtime, text: &str) -> Result<()> {
        let Self::File { draft, path, .. } = self else {
            return rt.output().write(text);
        };
        rt.sweep(text.len())?;
        let written = draft.write_all(text.as_bytes());
        written.map_err(|cause| cannot("write", path, &cause))
    }

    fn commit(self) -> Result<()> {
        let Self::File { draft, path, .. } = self else {
            return Ok(());
        };
        let file = draft.into_inner().map_err(io::IntoInnerError::into_error);
        let committed = file.and_then(AtomicFile::commit);
        committed.map_err(|cause| cannot("write", &path, &cause))
    }
}

/// It is empty once it is closed, or has failed: a file that lacks a part must not be committed.
struct TextWriter(RefCell<Option<Destination>>);

impl NativeObject for TextWriter {
    fn type_name(&self) -> &str {
        "text_writer"
    }
}

impl TextWriter {
    fn closed() -> Error {
        Error::new("this `text_writer` is closed")
    }

    fn write(&self, rt: &Runtime, text: &str) -> Result<f64> {
        let mut destination = self.0.borrow_mut();
        let open = destination.as_mut().ok_or_else(Self::closed)?;
        let written = open.write(rt, text).inspect_err(|_| *destination = None);
        written.map(|()| 1.0)
    }
}

impl Drop for TextWriter {
    /// A forgotten `close` would otherwise lose the work without a word.
    fn drop(&mut self) {
        if let Some(Destination::File { path, .. }) = self.0.get_mut() {
            let name = path.display();
            let warning = format!("{name} was not written: its `text_writer` was not closed");
            // With standard error gone there is nobody left to tell.
            let _ = writeln!(io::stderr(), "warning: {}", printable(&warning));
        }
    }
}

builtins!(
    /// Whether there is a file at `path`.
    #[builtin(acts, own("file_exists(path)"), yields)]
    fn file_exists(rt: &Runtime, path: &Value) -> Result<bool> {
        let path = file_named(rt, "file_exists", path)?;
        Ok(path.is_none_or(|path| path.exists() && !path.is_dir()))
    }

    /// The text of a file, with `\n` for every line end. Without a path, or for `'-'`, the rest
    /// of standard input.
    #[builtin(acts, own("read_text([path])"), yields)]
    fn read_text(rt: &Runtime, path: &Value) -> Result<Own<Str>> {
        open(rt, "read_text", path)?.borrow_mut().rest(rt)
    }

    /// The next line of standard input without its end, or none after the last.
    #[builtin(acts, gives(LINE), own("read_line()"), yields)]
    fn read_line(rt: &Runtime) -> Result<Value> {
        Ok(next_input_line(rt)?.map_or(Value::NIL, Value::from))
    }

    /// Makes or replaces a file, whole or not at all, and gives 1. `'-'` is standard output.
    #[builtin(acts, own("write_text(path, text)"), yields)]
    fn write_text(rt: &Runtime, path: &Value, text: &Value) -> Result<f64> {
        let text = string(text, "the text")?;
        let mut destination = Destination::create(rt, "write_text", path)?;
        destination.write(rt, text)?;
        destination.commit().map(|()| 1.0)
    }

    /// Opens a file to read it by lines. Without a path, or for `'-'`, standard input.
    #[builtin(acts, own("text_reader([path])"), yields)]
    fn text_reader(rt: &Runtime, path: &Value) -> Result<Own<Native>> {
        let reader = open(rt, "text_reader", path)?;
        Ok(rt.native(TextReader(Some(reader).into())))
    }

    /// The next line without its end, or none after the last.
    #[builtin(acts, gives(LINE), own("text_reader.read_line()"))]
    fn text_reader_read_line(rt: &Runtime, reader: &Native) -> Result<Value> {
        let line = reader_of(reader)?.borrow_mut().line(rt)?;
        Ok(line.map_or(Value::NIL, Value::from))
    }

    /// Whether no line is left.
    #[builtin(acts, own("text_reader.at_end()"))]
    fn text_reader_at_end(rt: &Runtime, reader: &Native) -> Result<bool> {
        reader_of(reader)?.borrow_mut().is_at_end(rt)
    }

    /// The number of the line that was read last, from 1.
    #[builtin(acts, own("text_reader.line_number()"))]
    fn text_reader_line_number(_rt: &Runtime, reader: &Native) -> Result<i64> {
        Ok(reader_of(reader)?.borrow().line_number() as i64)
    }

    /// Closes the file, as dropping the reader does, and gives 1.
    #[builtin(acts, own("text_reader.close()"))]
    fn text_reader_close(_rt: &Runtime, reader: &Native) -> Result<f64> {
        this::<TextReader>(reader)?.0.take();
        Ok(1.0)
    }

    /// Starts a file, which takes its place at `close`. Without a path, or for `'-'`, it writes to
    /// standard output.
    #[builtin(acts, own("text_writer([path])"), yields)]
    fn text_writer(rt: &Runtime, path: &Value) -> Result<Own<Native>> {
        let destination = Destination::create(rt, "text_writer", path)?;
        Ok(rt.native(TextWriter(Some(destination).into())))
    }

    /// Writes the text of the arguments with nothing between, and gives 1.
    #[builtin(shows, own("text_writer.write([v, ...])"))]
    fn text_writer_write(rt: &Runtime, writer: &Native, values: &[Value]) -> Result<f64> {
        this::<TextWriter>(writer)?.write(rt, &text::str(rt, values)?)
    }

    /// The same, and ends the line.
    #[builtin(shows, own("text_writer.write_line([v, ...])"))]
    fn text_writer_write_line(rt: &Runtime, writer: &Native, values: &[Value]) -> Result<f64> {
        let mut line = text::str(rt, values)?;
        line.push_str("\n")?;
        this::<TextWriter>(writer)?.write(rt, &line)
    }

    /// Puts what was written in the place of any old file, and gives 1.
    #[builtin(acts, own("text_writer.close()"))]
    fn text_writer_close(_rt: &Runtime, writer: &Native) -> Result<f64> {
        let destination = this::<TextWriter>(writer)?.0.take();
        destination.ok_or_else(TextWriter::closed)?.commit()?;
        Ok(1.0)
    }
);

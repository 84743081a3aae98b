//! Runs a program on each record of standard input. `exprc run --each` and executables share this.
//!
//! The program is compiled once, for keys of any kind. A record is scanned, the values of just
//! those keys are made and put in their globals, and the top level runs and prints its value.

mod constants;
mod feed;
mod fields;
mod position;
mod progress;
mod reader;
mod remarks;
mod scanner;
mod values;

use serde_json::Value as Json;

use self::constants::Constant;
use self::feed::Feed;
use self::fields::Fields;
use self::progress::Progress;
use self::reader::{Found, Reader};
pub use self::remarks::LINTS;
use self::remarks::{Remarks, Stopped};
use self::scanner::Scanner;
use self::values::Builder;
use crate::image::{Image, Stream};
use crate::limits::Stop;
use crate::{Error, Result, Runtime, null};

/// How far the arena may grow before it is replaced. That frees the cycles that records have left,
/// and what a large one took.
const MAX_GROWTH: usize = 4 << 20;

/// Runs the program that `rt` has loaded on each record, with these `settings` of its inputs. It
/// reports its own faults, and gives the exit status.
///
/// This takes over the standard input of the process, so it is for the command and executables.
pub fn run(rt: Box<Runtime>, settings: &[(String, Json)], keep_going: bool) -> u8 {
    let image = rt.shared_image();
    let stream = image.stream.as_ref().expect("it is compiled for a stream");
    let constants = constants::of(stream, &image.inputs, settings);
    let feed = Feed::of_standard_input().map_err(feed::unreadable);
    let (constants, feed) = match constants.and_then(|constants| Ok((constants, feed?))) {
        Ok(both) => both,
        Err(error) => {
            error.diagnostic(&image).report(&image.sources);
            return 2;
        }
    };
    let hides = |&position: &usize| {
        stream.keys[position].hides_library && matches!(constants[position], Constant::Missing)
    };
    let hiding = (0..stream.keys.len()).filter(hides);
    let mut each = Each {
        hiding: hiding.map(|position| (position, None)).collect(),
        image: &image,
        stream,
        keep_going: keep_going || stream.keeps_going,
        remarks: Remarks::new(&image, Progress::new(feed.percent().is_some())),
        feed,
        reader: Reader::new(),
        fields: Fields::new(stream),
        is_seen: vec![false; stream.keys.len()],
        first_keys: None,
        rounded: None,
        most_memory: 0,
        constants,
        rt,
    };
    let status = each.all().map_or_else(|Stopped(status)| status, |()| 0);
    drop(each.constants);
    match each.rt.finish() {
        Ok(_) => status,
        Err(fault) => each.remarks.stop(None, &fault, None).0,
    }
}

struct Each<'a> {
    image: &'a Image,
    stream: &'a Stream,
    keep_going: bool,
    remarks: Remarks<'a>,
    feed: Feed,
    reader: Reader,
    fields: Fields,
    /// For each of the stream's keys, whether any record has had it.
    is_seen: Vec<bool>,
    /// The keys that hide a name of the library and have not been warned of, each with the place of
    /// a record that lacked it.
    hiding: Vec<(usize, Option<String>)>,
    /// The keys of the first record.
    first_keys: Option<Vec<String>>,
    /// An integer of the record at hand that was rounded, as it was written and as it became.
    rounded: Option<(String, f64)>,
    /// The arena is replaced when it holds more.
    most_memory: usize,
    /// They hold values, and so are dropped before the runtime.
    constants: Vec<Constant>,
    rt: Box<Runtime>,
}

impl<'a> Each<'a> {
    fn all(&mut self) -> Result<(), Stopped> {
        self.prepare().map_err(|error| self.stop(None, &error))?;
        loop {
            match self.reader.next(&mut self.fields) {
                Ok(Found::Record) => self.record()?,
                Ok(Found::Bad(error)) => self.fail(&error, None)?,
                Ok(Found::Starved) => self.refill()?,
                Ok(Found::End) => return self.finish(),
                Err(error) => return Err(self.stop_here(&error)),
            }
            if self.remarks.progress.is_due() {
                let (records, percent) = (self.reader.records, self.feed.percent());
                self.remarks.progress.show(records, percent);
            }
        }
    }

    /// Readies a new runtime.
    fn prepare(&mut self) -> Result<()> {
        for constant in &mut self.constants {
            if let Constant::Given(given) = constant {
                given.share(&self.rt, self.stream)?;
            }
        }
        // What earlier records have left counts against the limit, so it must stay a small part.
        let limit = self.image.limits.memory.unwrap_or(usize::MAX);
        self.most_memory = self.rt.watch().memory.used() + MAX_GROWTH.min(limit / 16);
        Ok(())
    }

    fn renew(&mut self) -> Result<()> {
        for constant in &mut self.constants {
            if let Constant::Given(given) = constant {
                given.shared = None;
            }
        }
        let successor = self.rt.successor()?;
        std::mem::replace(&mut self.rt, successor).finish()?;
        self.prepare()
    }

    /// The output is passed on first, since the input may be slow to come.
    fn refill(&mut self) -> Result<(), Stopped> {
        self.flush()?;
        match self.reader.refill(|buffer| self.feed.read(buffer)) {
            Ok(()) => Ok(()),
            Err(error) if self.feed.is_unreadable => {
                self.stop(None, &error);
                Err(Stopped(2))
            }
            Err(error) => Err(self.stop_here(&error)),
        }
    }

    fn record(&mut self) -> Result<(), Stopped> {
        if self.first_keys.is_none() {
            self.first_keys = Some(fields::spellings(self.reader.record()));
        }
        self.note_keys().map_err(|error| self.stop_here(&error))?;
        if !self.hiding.is_empty() {
            self.check_hiding()?;
        }
        let supplied = self.supply();
        if let Some((written, number)) = self.rounded.take() {
            self.flush()?;
            self.remarks
                .rounded(&self.reader.place(), &written, number)?;
        }
        match supplied.map(|()| self.rt.run().map(drop)) {
            Ok(Ok(())) => {}
            Ok(Err(raised)) => self.fail(&raised, self.lack())?,
            Err(refusal) => self.fail(&refusal, None)?,
        }
        self.rt.restart();
        if self.rt.watch().memory.used() > self.most_memory {
            self.renew().map_err(|error| self.stop(None, &error))?;
        }
        Ok(())
    }

    /// It fails if a key shows that `--input` held a sample record, which would fill the gaps in
    /// the others.
    fn note_keys(&mut self) -> Result<()> {
        for (position, start) in self.fields.starts.iter().enumerate() {
            if start.is_none() || std::mem::replace(&mut self.is_seen[position], true) {
                continue;
            }
            if matches!(&self.constants[position], Constant::Given(it) if it.may_be_sample) {
                let name = self.stream.key_name(position);
                let message = format!("the key `{name}` is also a constant from `--input`");
                return Err(Error::new(message).with_hint(format!(
                    "`--each` needs no sample record; for a default, use `--set {name}=VALUE`"
                )));
            }
        }
        Ok(())
    }

    /// Warns of a key, such as `type`, that some records have and others leave to the library.
    fn check_hiding(&mut self) -> Result<(), Stopped> {
        for (position, gap) in &mut self.hiding {
            if gap.is_none() && self.fields.starts[*position].is_none() {
                *gap = Some(self.reader.place());
            }
        }
        let is_mixed =
            |(position, gap): &mut (_, Option<_>)| gap.is_some() && self.is_seen[*position];
        let mixed: Vec<(usize, _)> = self.hiding.extract_if(.., is_mixed).collect();
        for (position, gap) in mixed {
            self.flush()?;
            let name = self.stream.key_name(position);
            self.remarks.unhidden(&gap.unwrap_or_default(), name)?;
        }
        Ok(())
    }

    /// Puts the record's values, or else the constants, in their globals.
    fn supply(&mut self) -> Result<()> {
        for (position, key) in self.stream.keys.iter().enumerate() {
            let name = || self.stream.key_name(position);
            let value = match (self.fields.starts[position], &self.constants[position]) {
                (Some(start), _) => {
                    let mut builder = Builder::new(&self.rt, self.stream.dialect);
                    let made = builder.value(&mut Scanner::new(self.reader.record(), start));
                    let about = |cause| Error::new(format!("the key `{}`: {cause}", name()));
                    let value = made.map_err(|error| about(error.message().to_owned()))?;
                    if builder.has_nulls {
                        null::name_all(&self.rt, &value, &key.name);
                    }
                    if builder.rounded.is_some() && !self.remarks.has_told_of_rounding {
                        self.rounded = builder.rounded;
                    }
                    value
                }
                (None, Constant::Given(given)) => given.value(&self.rt)?,
                (None, Constant::Missing) => continue,
                (None, Constant::Required) => {
                    let message = format!("the record has no key `{}`, which is required", name());
                    return Err(Error::new(message));
                }
            };
            self.rt.set_global(key.global as usize, value);
        }
        Ok(())
    }

    /// The names that the program counts on, and that have no constant, where they are `missing`.
    fn expected(&self, missing: impl Fn(usize) -> bool) -> Vec<&'a str> {
        let is_expected = |&position: &usize| {
            self.stream.keys[position].is_expected
                && matches!(self.constants[position], Constant::Missing)
                && missing(position)
        };
        let positions = (0..self.stream.keys.len()).filter(is_expected);
        positions.map(|it| self.stream.key_name(it)).collect()
    }

    /// Names the keys that the record at hand lacks, which is the likely cause of an error.
    fn lack(&self) -> Option<String> {
        let names = self.expected(|position| self.fields.starts[position].is_none());
        remarks::lack(&names, &fields::spellings(self.reader.record()))
    }

    /// Deals with a bad record.
    fn fail(&mut self, error: &Error, lack: Option<String>) -> Result<(), Stopped> {
        if error.is_quiet() || error.is_of_output() || error.stop() == Some(Stop::Interrupt) {
            return Err(self.stop(None, error));
        }
        self.flush()?;
        let place = self.reader.place();
        match self.keep_going {
            true => self.remarks.skip(&place, error, lack),
            false => Err(self.remarks.stop(Some(place), error, lack)),
        }
    }

    fn finish(&mut self) -> Result<(), Stopped> {
        self.flush()?;
        if let Some(spellings) = &self.first_keys {
            for name in self.expected(|position| !self.is_seen[position]) {
                self.remarks.absent(name, spellings)?;
            }
        }
        self.remarks.finish(self.reader.records)
    }

    fn flush(&mut self) -> Result<(), Stopped> {
        let flushed = self.rt.output().flush();
        flushed.map_err(|error| self.remarks.stop(None, &error, None))
    }

    fn stop_here(&mut self, error: &Error) -> Stopped {
        let place = self.reader.place();
        self.stop(Some(place), error)
    }

    fn stop(&mut self, place: Option<String>, error: &Error) -> Stopped {
        let flushed = self.flush().err();
        flushed.unwrap_or_else(|| self.remarks.stop(place, error, None))
    }
}

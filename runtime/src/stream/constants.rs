//! The inputs that are the same for every record.

use serde_json::Value as Json;

use crate::image::Stream;
use crate::input::{self, Fallback, Input};
use crate::{Kinds, Result, Runtime, Value};

/// What stands for one of the stream's keys where a record lacks it.
pub(super) enum Constant {
    /// The language's missing value, or its error.
    Missing,
    /// Nothing may.
    Required,
    Given(Given),
}

pub(super) struct Given {
    input: Input,
    json: Json,
    /// Whether it is a key of an `--input` file when the program was compiled.
    pub may_be_sample: bool,
    /// Its value in the current runtime, unless the program could change that for later records.
    pub shared: Option<Value>,
}

/// One for each of the stream's keys, given the `settings` of this run.
pub(super) fn of(
    stream: &Stream,
    inputs: &[Input],
    settings: &[(String, Json)],
) -> Result<Vec<Constant>> {
    let given = input::check(inputs, settings)?;
    let constant = |position: usize| {
        let input = &inputs[position];
        Ok(match input.json(given[position])? {
            Some(json) => Constant::Given(Given {
                input: input.clone(),
                json: json.into_owned(),
                may_be_sample: input.fallback == Fallback::Sample && given[position].is_none(),
                shared: None,
            }),
            None if input.fallback == Fallback::Required => Constant::Required,
            None => Constant::Missing,
        })
    };
    let inputs = stream.keys.iter().map(|key| key.input);
    inputs
        .map(|input| input.map_or(Ok(Constant::Missing), constant))
        .collect()
}

impl Given {
    /// Makes the value in advance, if all records can have the same one.
    pub fn share(&mut self, rt: &Runtime, stream: &Stream) -> Result<()> {
        let is_container = stream.dialect.kinds(&self.json).meets(Kinds::CONTAINER);
        if !(is_container && stream.changes_inputs) {
            self.shared = Some(self.value(rt)?);
        }
        Ok(())
    }

    pub fn value(&self, rt: &Runtime) -> Result<Value> {
        match &self.shared {
            Some(value) => Ok(value.clone()),
            None => self.input.value(rt, &self.json),
        }
    }
}

//! JSON with the place of each value, which `serde_json` does not keep. It decodes the scalars.

use exprc_runtime::deeper;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::pasted::Suspect;
use exprc_runtime::source::{FileId, Span};

pub(super) struct Json {
    pub span: Span,
    /// The value, unless it is an array.
    pub scalar: Option<serde_json::Value>,
    pub elements: Vec<Json>,
}

impl Json {
    pub fn as_str(&self) -> Option<&str> {
        self.scalar.as_ref()?.as_str()
    }

    /// The string that an array starts with, and the elements after it.
    pub fn as_form(&self) -> Option<(&str, &[Self])> {
        let (head, operands) = self.elements.split_first()?;
        Some((head.as_str()?, operands))
    }
}

/// A long chain of operators is a deep array, so dropping must not recurse.
impl Drop for Json {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.elements);
        while let Some(mut json) = pending.pop() {
            pending.append(&mut json.elements);
        }
    }
}

/// Reads one value that holds no object.
pub(super) fn parse(text: &str, file: FileId) -> Result<Json, Diagnostic> {
    let mut reader = Reader { text, file, at: 0 };
    let json = reader.value()?;
    match reader.peek() {
        None => Ok(json),
        Some(_) => Err(reader.malformed("expected nothing after the value")),
    }
}

struct Reader<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
}

impl Reader<'_> {
    /// Skips space, and gives the byte after it.
    fn peek(&mut self) -> Option<u8> {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t', '\r', '\n']);
        self.at = self.text.len() - rest.len();
        rest.bytes().next()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn here(&self) -> Span {
        Span::new(
            self.file,
            self.at..self.text.ceil_char_boundary(self.at + 1),
        )
    }

    fn malformed(&self, cause: &str) -> Diagnostic {
        let rest = &self.text[self.at..];
        let length = rest.find([' ', '\t', '\n', ',', '[', ']', '"']);
        let word = Span::new(self.file, self.at..self.at + length.unwrap_or(rest.len()));
        Diagnostic::error(format!("malformed JSON: {cause}"))
            .at(if length == Some(0) { self.here() } else { word })
            .suspecting(Suspect::JsonQuotes)
    }

    fn value(&mut self) -> Result<Json, Diagnostic> {
        let (first, start) = (self.peek(), self.at);
        let (scalar, elements) = match first {
            Some(b'[') => (None, deeper(|| self.elements())?),
            Some(b'{') => {
                return Err(Diagnostic::error("the compiled form has no JSON objects")
                    .at(self.here())
                    .with_hint(r#"an object is written `["obj", ["key", value]]`"#));
            }
            _ => (Some(self.scalar()?), Vec::new()),
        };
        Ok(Json {
            span: Span::new(self.file, start..self.at),
            scalar,
            elements,
        })
    }

    fn elements(&mut self) -> Result<Vec<Json>, Diagnostic> {
        let mut elements = Vec::new();
        self.at += 1;
        while !self.eat(b']') {
            if !elements.is_empty() && !self.eat(b',') {
                return Err(self.malformed("expected `,` or `]`"));
            }
            elements.push(self.value()?);
        }
        Ok(elements)
    }

    fn scalar(&mut self) -> Result<serde_json::Value, Diagnostic> {
        let mut values = serde_json::Deserializer::from_str(&self.text[self.at..]).into_iter();
        match values.next() {
            Some(Ok(value)) => {
                self.at += values.byte_offset();
                Ok(value)
            }
            Some(Err(error)) => {
                let cause = error.to_string();
                Err(self.malformed(cause.split(" at line ").next().unwrap_or_default()))
            }
            None => Err(self.malformed("expected a value")),
        }
    }
}

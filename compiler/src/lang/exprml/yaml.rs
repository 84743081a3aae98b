//! YAML text to a JSON-like document, from the events of `saphyr-parser`.

use std::rc::Rc;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::pasted::Suspect;
use exprc_runtime::lang::exprml::scalar::Plain;
use exprc_runtime::number::Digits;
use exprc_runtime::source::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, Tag};

use super::{Text, surrogates};
use crate::lang::MAX_NESTING;

/// How many nodes, and how many bytes of strings, aliases may add to a document.
const MAX_EXPANSION: Size = Size {
    nodes: 1_000_000,
    bytes: 1 << 28,
};
/// How deep the parser lets `[ ]` and `{ }` nest.
const MAX_FLOW_NESTING: u8 = u8::MAX;
const CORE_TAGS: &str = "tag:yaml.org,2002:";

/// A node of a document. An alias shares the node of its anchor.
pub(super) struct Yaml {
    pub data: Data,
    /// Its first line, which is enough to point at.
    pub span: Span,
    /// Its size with every alias expanded.
    pub size: Size,
    /// The levels of collections in it.
    pub height: usize,
}

pub(super) enum Data {
    Null,
    Bool(bool),
    Number(f64),
    Str(Text),
    Sequence(Vec<Rc<Yaml>>),
    Mapping(Vec<Entry>),
}

#[derive(Clone)]
pub(super) struct Entry {
    pub key: Text,
    pub key_span: Span,
    pub value: Rc<Yaml>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub nodes: usize,
    bytes: usize,
}

impl std::ops::AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.bytes += other.bytes;
    }
}

impl Yaml {
    /// The entry of a mapping that has this key.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().find(|entry| &*entry.key == key)
    }

    /// The entries of a mapping; none for any other node.
    pub fn entries(&self) -> &[Entry] {
        match &self.data {
            Data::Mapping(entries) => entries,
            _ => &[],
        }
    }

    /// The items of a sequence; none for any other node.
    pub fn items(&self) -> &[Rc<Self>] {
        match &self.data {
            Data::Sequence(items) => items,
            _ => &[],
        }
    }

    /// What kind of node it is, as a message says.
    pub fn describe(&self) -> &'static str {
        match self.data {
            Data::Null => "null",
            Data::Bool(_) => "a boolean",
            Data::Number(_) => "a number",
            Data::Str(_) => "a string",
            Data::Sequence(_) => "a sequence",
            Data::Mapping(_) => "a mapping",
        }
    }
}

impl Drop for Yaml {
    fn drop(&mut self) {
        let data = std::mem::replace(&mut self.data, Data::Null);
        exprc_runtime::deeper(|| drop(data));
    }
}

/// The one document of `text`.
pub(super) fn decode(text: &str, file: FileId) -> Result<Rc<Yaml>, Diagnostic> {
    let offsets = text.char_indices().map(|(offset, _)| offset as u32);
    let mut decoder = Decoder {
        text,
        file,
        offsets: offsets.collect(),
        line_ends: text.match_indices('\n').map(|(at, _)| at as u32).collect(),
        open: Vec::new(),
        anchors: FxHashMap::default(),
        expansion: Size::default(),
        root: None,
    };
    let joined = decoder.join_surrogates()?;
    for event in Parser::new_from_str(joined.as_deref().unwrap_or(text)) {
        let (event, place) = event.map_err(|error| decoder.malformed(&error))?;
        decoder.take(event, decoder.span(place.start, place.end))?;
    }
    let empty = || Diagnostic::error("the file holds no expression").at(Span::new(file, 0..0));
    decoder.root.ok_or_else(empty)
}

/// A collection whose end is still to come.
struct Open {
    node: Yaml,
    anchor: usize,
    /// In a mapping, the key that waits for its value.
    key: Option<(Text, Span)>,
    keys: FxHashSet<Text>,
}

struct Decoder<'a> {
    text: &'a str,
    file: FileId,
    /// The byte position of each character that the parser is given, since the parser counts
    /// characters.
    offsets: Vec<u32>,
    line_ends: Vec<u32>,
    open: Vec<Open>,
    /// The nodes that are complete, by their anchors.
    anchors: FxHashMap<usize, Rc<Yaml>>,
    expansion: Size,
    root: Option<Rc<Yaml>>,
}

fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T, Diagnostic> {
    Err(Diagnostic::error(message).at(span))
}

/// The name of a tag of the core schema, or `!` for the bare one.
fn tag_name(tag: &Tag, span: Span) -> Result<String, Diagnostic> {
    let full = format!("{}{}", tag.handle, tag.suffix);
    match full.strip_prefix(CORE_TAGS) {
        Some(name @ ("str" | "int" | "float" | "bool" | "null" | "seq" | "map")) => Ok(name.into()),
        None if full == "!" => Ok(full),
        _ => refuse(
            span,
            format!("unknown tag `{}`", full.replace(CORE_TAGS, "!!")),
        ),
    }
}

fn scalar(text: &str, is_plain: bool, tag: Option<&str>, span: Span) -> Result<Data, Diagnostic> {
    let number = match (tag, Plain::of(text)) {
        (None, _) if !is_plain => return Ok(Data::Str(text.into())),
        (Some("str" | "!"), _) | (None, Plain::Text) => return Ok(Data::Str(text.into())),
        (Some("null") | None, Plain::Null) => return Ok(Data::Null),
        (Some("bool") | None, Plain::Bool(truth)) => return Ok(Data::Bool(truth)),
        (Some("int" | "float") | None, Plain::Integer(number)) => number,
        (Some("float") | None, Plain::Float(number)) => number,
        (Some(tag), _) => return refuse(span, format!("this scalar is not a valid `!!{tag}`")),
    };
    match number.is_finite() {
        true => Ok(Data::Number(number)),
        false => refuse(span, "a number must be finite"),
    }
}

impl Decoder<'_> {
    /// The text for the parser, if it has [`surrogates`] to rewrite. Spans still mean the original.
    fn join_surrogates(&mut self) -> Result<Option<String>, Diagnostic> {
        let Some(masked) = surrogates::masked(self.text) else {
            return Ok(None);
        };
        let mut pairs = Vec::new();
        for event in Parser::new_from_str(&masked) {
            let (event, place) = event.map_err(|error| self.malformed(&error))?;
            if let Event::Scalar(_, ScalarStyle::DoubleQuoted, ..) = event {
                let start = self.span(place.start, place.end).range().start;
                pairs.extend(surrogates::pairs(self.text, start).map_err(|half| {
                    Diagnostic::error("this escape is half of a surrogate pair")
                        .at(Span::new(self.file, half))
                })?);
            }
        }
        let (mut joined, mut done) = (String::new(), 0);
        self.offsets.clear();
        let mut append = |piece: &str, start: usize| {
            let offsets = piece.char_indices().map(|(at, _)| (start + at) as u32);
            self.offsets.extend(offsets);
            joined.push_str(piece);
        };
        for pair in pairs {
            append(&self.text[done..pair.place.start], done);
            append(&pair.replacement, pair.place.start);
            done = pair.place.end;
        }
        append(&self.text[done..], done);
        Ok(Some(joined))
    }

    fn span(&self, start: Marker, end: Marker) -> Span {
        let offset = |marker: Marker| {
            let offset = self.offsets.get(marker.index());
            offset.map_or(self.text.len(), |&offset| offset as usize)
        };
        let (start, end) = (offset(start), offset(end));
        Span::new(self.file, start..end.max(start))
    }

    fn first_line(&self, span: Span) -> Span {
        let line = self.line_ends.partition_point(|&end| end < span.start);
        let end = self
            .line_ends
            .get(line)
            .map_or(span.end, |&end| end.min(span.end));
        Span { end, ..span }
    }

    fn malformed(&self, error: &ScanError) -> Diagnostic {
        let span = self.span(*error.marker(), *error.marker());
        if error.info() == "recursion limit exceeded" {
            let message = format!("`[ ]` and `{{ }}` are nested more than {MAX_FLOW_NESTING} deep");
            let hint =
                format!("collections that are written by indentation may nest {MAX_NESTING} deep");
            return Diagnostic::error(message).at(span).with_hint(hint);
        }
        let rest = &self.text[span.range().start..];
        if rest.starts_with('`') && !rest.starts_with("```") {
            let error = Diagnostic::error("in YAML a plain scalar cannot begin with a backtick");
            let error = error.at(span).suspecting(Suspect::Quotes);
            return super::habits::unquoted_literal(rest, span).add_to(error);
        }
        let is_unfinished = rest.trim().is_empty()
            || ["unclosed", "end of stream"]
                .iter()
                .any(|words| error.info().contains(words));
        let suspect = match error.info().contains("quoted scalar") {
            true => Suspect::Quotes,
            false => Suspect::Layout,
        };
        Diagnostic::error(format!("malformed YAML: {}", error.info()))
            .at(span)
            .suspecting(suspect)
            .unfinished(is_unfinished)
    }

    fn take(&mut self, event: Event<'_>, span: Span) -> Result<(), Diagnostic> {
        let tag_of = |tag: Option<&Tag>| tag.map(|tag| tag_name(tag, span)).transpose();
        match event {
            Event::DocumentStart(_) if self.root.is_some() => refuse(
                span,
                "a program is one YAML document, and this begins another",
            ),
            Event::Scalar(text, style, anchor, tag) => {
                let (is_plain, tag) = (style == ScalarStyle::Plain, tag_of(tag.as_deref())?);
                if text == "<<" && is_plain && tag.is_none() && self.wants_key() {
                    let error = Diagnostic::error("YAML's merge key `<<` is not supported");
                    return Err(error.at(span).with_hint("use `merge`, or quote the key"));
                }
                let node = Yaml {
                    data: scalar(&text, is_plain, tag.as_deref(), span)?,
                    span,
                    size: Size {
                        nodes: 1,
                        bytes: text.len(),
                    },
                    height: 0,
                };
                self.complete(node, anchor)
            }
            Event::SequenceStart(anchor, tag) => {
                let data = Data::Sequence(Vec::new());
                self.begin(data, anchor, tag_of(tag.as_deref())?, span)
            }
            Event::MappingStart(anchor, tag) => {
                let data = Data::Mapping(Vec::new());
                self.begin(data, anchor, tag_of(tag.as_deref())?, span)
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let mut open = self.open.pop().expect("the parser ends what it began");
                open.node.span = open.node.span.to(span);
                self.complete(open.node, open.anchor)
            }
            Event::Alias(anchor) => self.alias(anchor, span),
            _ => Ok(()),
        }
    }

    fn wants_key(&self) -> bool {
        let is_between =
            |open: &Open| matches!((&open.node.data, &open.key), (Data::Mapping(_), None));
        self.open.last().is_some_and(is_between)
    }

    fn begin(
        &mut self,
        data: Data,
        anchor: usize,
        tag: Option<String>,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let node = Yaml {
            data,
            span,
            size: Size { nodes: 1, bytes: 0 },
            height: 1,
        };
        match (tag.as_deref(), &node.data) {
            (None | Some("!"), _) => {}
            (Some("seq"), Data::Sequence(_)) | (Some("map"), Data::Mapping(_)) => {}
            (Some(tag), _) => {
                return refuse(span, format!("{} cannot be a `!!{tag}`", node.describe()));
            }
        }
        self.check_depth(&node, span)?;
        self.open.push(Open {
            node,
            anchor,
            key: None,
            keys: FxHashSet::default(),
        });
        Ok(())
    }

    fn check_depth(&self, node: &Yaml, span: Span) -> Result<(), Diagnostic> {
        match self.open.len() + node.height > MAX_NESTING {
            true => refuse(
                span,
                format!("collections are nested more than {MAX_NESTING} deep"),
            ),
            false => Ok(()),
        }
    }

    fn alias(&mut self, anchor: usize, span: Span) -> Result<(), Diagnostic> {
        let Some(node) = self.anchors.get(&anchor).cloned() else {
            return refuse(span, "this alias stands inside the node that it names");
        };
        self.expansion += node.size;
        let Size { nodes, bytes } = MAX_EXPANSION;
        if self.expansion.nodes > nodes || self.expansion.bytes > bytes {
            let megabytes = bytes >> 20;
            let message = format!("aliases expand to more than {nodes} nodes or {megabytes} MB");
            return refuse(span, message);
        }
        self.check_depth(&node, span)?;
        self.place(node, span)
    }

    fn complete(&mut self, mut node: Yaml, anchor: usize) -> Result<(), Diagnostic> {
        node.span = self.first_line(node.span);
        let (span, node) = (node.span, Rc::new(node));
        if anchor != 0 {
            self.anchors.insert(anchor, node.clone());
        }
        self.place(node, span)
    }

    /// Puts a node, written at `span`, into the innermost open collection.
    fn place(&mut self, value: Rc<Yaml>, span: Span) -> Result<(), Diagnostic> {
        let Some(open) = self.open.last_mut() else {
            self.root = Some(value);
            return Ok(());
        };
        open.node.size += value.size;
        open.node.height = open.node.height.max(value.height + 1);
        match (&mut open.node.data, open.key.take()) {
            (Data::Sequence(items), _) => items.push(value),
            (Data::Mapping(entries), Some((key, key_span))) => entries.push(Entry {
                key,
                key_span,
                value,
            }),
            _ => {
                let key: Text = match &value.data {
                    Data::Str(text) => text.clone(),
                    Data::Bool(truth) => truth.to_string().into(),
                    Data::Number(number) => Digits::default().ecmascript(*number).into(),
                    _ => return refuse(span, format!("{} cannot be a key", value.describe())),
                };
                if !open.keys.insert(key.clone()) {
                    let first = open.node.entry(&key).map_or(span, |entry| entry.key_span);
                    let error = Diagnostic::error(format!("the key `{key}` is repeated"));
                    return Err(error.at(span).with_label(first, "first here"));
                }
                open.key = Some((key, span));
            }
        }
        Ok(())
    }
}

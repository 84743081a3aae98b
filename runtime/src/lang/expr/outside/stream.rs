//! `image_stream`: a series of frames. Playback is worked out from the clock whenever the script,
//! or a window, looks.

use std::cell::{RefCell, RefMut};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use wildmatch::WildMatch;

use super::image::Image;
use super::paths::file_argument;
use crate::lang::expr::arguments::{given, string, this, wrong_type};
use crate::limits::Counted;
use crate::{Native, NativeObject, Own, Permission, Result, Runtime, Str, Value};

const FRAMES_PER_SECOND: u32 = 25;

#[derive(Clone)]
pub(super) enum Frame {
    Pushed(Image),
    File(PathBuf),
}

impl Frame {
    pub fn image(&self, rt: &Runtime) -> Result<Image> {
        match self {
            Self::Pushed(image) => Ok(image.clone()),
            Self::File(path) => Image::load(rt, path),
        }
    }

    /// Whether it is a copy of `other`.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pushed(a), Self::Pushed(b)) => std::ptr::eq(a.pixels(), b.pixels()),
            (Self::File(a), Self::File(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Default)]
struct Stream {
    frames: Vec<Counted<Frame>>,
    /// The frame after the one that is showing; 0 while none is.
    next: usize,
    /// How many frames have been shown.
    sequence: usize,
    /// While it plays, when the next frame is due.
    due: Option<Instant>,
}

impl NativeObject for RefCell<Stream> {
    fn type_name(&self) -> &str {
        "image_stream"
    }
}

/// The stream, having shown the frames that have fallen due.
fn stream(object: &Native) -> Result<RefMut<'_, Stream>> {
    let mut stream = this::<RefCell<Stream>>(object)?.borrow_mut();
    while let Some(due) = stream.due.filter(|due| *due <= Instant::now()) {
        let more = stream.next < stream.frames.len();
        stream.next += usize::from(more);
        stream.sequence += usize::from(more);
        stream.due = more.then(|| due + Duration::from_secs(1) / FRAMES_PER_SECOND);
    }
    Ok(stream)
}

pub(super) fn is_one(object: &Native) -> bool {
    object.downcast::<RefCell<Stream>>().is_some()
}

/// The frame that a stream is showing.
pub(super) fn showing(object: &Native) -> Result<Option<Frame>> {
    let stream = stream(object)?;
    let frame = stream.frames[..stream.next].last();
    Ok(frame.map(|frame| Frame::clone(frame)))
}

/// The files whose names match one of the patterns between semicolons, in the order of the names.
fn matching_files(rt: &Runtime, folder: &Path, filter: &str) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut unmatched: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    let mut files = Vec::new();
    for pattern in filter.split(';').map(str::trim) {
        rt.watch().check()?;
        rt.sweep(pattern.len())?;
        let pattern = WildMatch::new_case_insensitive(pattern);
        let matching = unmatched.extract_if(.., |name| pattern.matches(&name.to_string_lossy()));
        files.extend(matching.map(|name| folder.join(name)));
    }
    files.retain(|path| path.is_file());
    files.sort();
    Ok(files)
}

builtins!(
    /// An empty series of frames.
    #[builtin(reads, published("image_stream()"))]
    fn image_stream(rt: &Runtime) -> Own<Native> {
        rt.native(RefCell::<Stream>::default())
    }

    /// Adds a copy of an image and shows it; gives 0 if the image is not valid.
    #[builtin(acts, published("image_stream.push(image)"))]
    fn stream_push(rt: &Runtime, object: &Native, image: &Value) -> Result<bool> {
        let wrong = || wrong_type(image, "the frame", "an `image_data`");
        let image = image
            .as_native::<RefCell<Image>>()
            .ok_or_else(wrong)?
            .borrow();
        if image.is_valid() {
            let mut stream = stream(object)?;
            let frame = rt.counted(0, || Frame::Pushed(image.clone()))?;
            stream.frames.push(frame);
            stream.next = stream.frames.len();
            stream.sequence += 1;
        }
        Ok(image.is_valid())
    }

    /// Takes as its frames a folder's files that match `filter` (`*.jpg`); 0 if there are none.
    #[builtin(acts, published("image_stream.load_folder(folder[, filter])"))]
    fn stream_load_folder(
        rt: &Runtime,
        object: &Native,
        folder: &Value,
        filter: &Value,
    ) -> Result<bool> {
        rt.require(Permission::Files, "image_stream")?;
        let filter = given(filter).map(|filter| string(filter, "the filter"));
        let filter = filter.transpose()?.map_or("*.jpg", Str::as_str);
        let files = matching_files(rt, &file_argument(rt, folder)?, filter)?;
        let frame = |path: PathBuf| rt.counted(path.as_os_str().len(), || Frame::File(path));
        let frames = files.into_iter().map(frame).collect::<Result<_>>()?;
        let mut stream = stream(object)?;
        *stream = Stream {
            frames,
            ..Stream::default()
        };
        Ok(!stream.frames.is_empty())
    }

    /// Stops and empties it, and gives the stream.
    #[builtin(acts, published("image_stream.clear()"))]
    fn stream_clear(_rt: &Runtime, object: &Native) -> Result<Own<Native>> {
        *stream(object)? = Stream::default();
        Ok(Own::share(object))
    }

    /// Plays from the next frame, or after the last from the first; 0 if there are no frames.
    #[builtin(acts, own("image_stream.play()"))]
    fn stream_play(_rt: &Runtime, object: &Native) -> Result<bool> {
        let mut stream = stream(object)?;
        if stream.due.is_none() && !stream.frames.is_empty() {
            stream.next %= stream.frames.len();
            stream.due = Some(Instant::now());
        }
        Ok(stream.due.is_some())
    }

    /// Stops playing, and tells whether it was.
    #[builtin(acts, own("image_stream.stop()"))]
    fn stream_stop(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(stream(object)?.due.take().is_some())
    }

    /// A copy of the frame that is showing, which is not valid if there is none.
    #[builtin(acts, own("image_stream.frame()"))]
    fn stream_frame(rt: &Runtime, object: &Native) -> Result<Own<Native>> {
        let image = showing(object)?.map(|frame| frame.image(rt)).transpose()?;
        Ok(rt.native(RefCell::new(image.unwrap_or_default())))
    }

    /// Whether a frame is showing.
    #[builtin(acts, published("image_stream.has_frame"))]
    fn stream_has_frame(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(stream(object)?.next > 0)
    }

    /// How many frames have been shown.
    #[builtin(acts, published("image_stream.sequence"))]
    fn stream_sequence(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(stream(object)?.sequence as i64)
    }

    /// The frames that it plays in a second: 25.
    #[builtin(reads, published("image_stream.fps"))]
    fn stream_fps(_rt: &Runtime, _stream: &Native) -> f64 {
        FRAMES_PER_SECOND.into()
    }

    /// 0, since playing stops after the last frame.
    #[builtin(reads, published("image_stream.loop"))]
    fn stream_loop(_rt: &Runtime, _stream: &Native) -> bool {
        false
    }

    /// The number of frames.
    #[builtin(acts, published("image_stream.frame_count"))]
    fn stream_frame_count(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(stream(object)?.frames.len() as i64)
    }

    /// The position of the frame that would be shown next.
    #[builtin(acts, published("image_stream.next_frame"))]
    fn stream_next_frame(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(stream(object)?.next as i64)
    }

    /// Whether it is playing.
    #[builtin(acts, published("image_stream.running"))]
    fn stream_running(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(stream(object)?.due.is_some())
    }
);

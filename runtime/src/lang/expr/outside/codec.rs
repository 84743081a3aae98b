//! Image files. A fault in a file is the inner `Err`, which scripts see as a property.

use std::rc::Rc;

use crate::{Result, Runtime};

/// Rows from top to bottom, with one byte for each of 1 to 4 interleaved channels.
#[derive(Clone, Default)]
pub(super) struct Pixels {
    pub width: u32,
    pub height: u32,
    pub channels: u8,
    pub data: Rc<Vec<u8>>,
}

const SUPPORTED: [&str; 4] = ["png", "jpeg", "bmp", "webp"];

/// The format of a file with these contents, which we may be unable to decode.
pub(super) fn format_of(file: &[u8]) -> Option<&'static str> {
    let start = &file[..file.len().min(1024)];
    Some(match start {
        [0x89, b'P', b'N', b'G', ..] => "png",
        [0xff, 0xd8, 0xff, ..] => "jpeg",
        [b'B', b'M', ..] => "bmp",
        [b'G', b'I', b'F', b'8', ..] => "gif",
        _ if start.starts_with(b"RIFF") && start.get(8..12) == Some(b"WEBP") => "webp",
        _ if start.windows(4).any(|word| word == b"<svg") => "svg",
        _ => return None,
    })
}

fn unsupported(format: &str) -> String {
    format!("the format is {format}, and only PNG, JPEG, BMP and WebP are supported")
}

/// Whether a JPEG file has its end marker. The decoder does not ask, and fills what is missing with
/// grey. Segments are stepped over, since one may hold a thumbnail with an end marker of its own.
fn reaches_end_of_jpeg(mut rest: &[u8]) -> bool {
    while let Some(marker) = memchr::memchr(0xff, rest) {
        rest = &rest[marker + 1..];
        match *rest {
            [0xd9, ..] => return true,
            // An escaped byte of the image's data, padding, and the markers without a segment.
            [0x00 | 0xff | 0x01 | 0xd0..=0xd8, ..] => {}
            [_, high, low, ..] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                rest = rest.get(1 + length..).unwrap_or_default();
            }
            _ => break,
        }
    }
    false
}

pub(super) fn decode(rt: &Runtime, file: &[u8]) -> Result<Result<Pixels, String>> {
    match format_of(file).unwrap_or("unknown") {
        "jpeg" if !reaches_end_of_jpeg(file) => Ok(Err("the file is cut short".into())),
        format if SUPPORTED.contains(&format) => library::decode(rt, file),
        format => Ok(Err(unsupported(format))),
    }
}

/// The contents of a file with this extension.
pub(super) fn encode(pixels: &Pixels, extension: &str) -> Result<Result<Vec<u8>, String>> {
    match extension.to_ascii_lowercase().as_str() {
        "jpg" => library::encode(pixels, "jpeg"),
        format if SUPPORTED.contains(&format) => library::encode(pixels, format),
        "" => Ok(Err(unsupported("unknown"))),
        format => Ok(Err(unsupported(format))),
    }
}

#[cfg(feature = "images")]
mod library {
    use std::io::Cursor;

    use image::{ColorType, ImageDecoder, ImageFormat, ImageReader};

    use super::Pixels;
    use crate::{Result, Runtime};

    /// The size of the pixels, as the file's header gives it.
    fn decoded_bytes(file: &[u8]) -> Option<usize> {
        let reader = ImageReader::new(Cursor::new(file))
            .with_guessed_format()
            .ok()?;
        let bytes = reader.into_decoder().ok()?.total_bytes();
        Some(bytes.min(u32::MAX.into()) as usize)
    }

    pub fn decode(rt: &Runtime, file: &[u8]) -> Result<Result<Pixels, String>> {
        // A small file can stand for a huge image.
        if rt.is_limited() {
            rt.watch()
                .extend(file.len(), decoded_bytes(file).unwrap_or(0))?;
        }
        let decoded = image::load_from_memory(file).map_err(|cause| cause.to_string());
        Ok(decoded.map(|image| {
            let (width, height, channels) =
                (image.width(), image.height(), image.color().channel_count());
            let data = match channels {
                1 => image.into_luma8().into_raw(),
                2 => image.into_luma_alpha8().into_raw(),
                3 => image.into_rgb8().into_raw(),
                _ => image.into_rgba8().into_raw(),
            };
            Pixels {
                width,
                height,
                channels,
                data: data.into(),
            }
        }))
    }

    pub fn encode(pixels: &Pixels, format: &str) -> Result<Result<Vec<u8>, String>> {
        let format = ImageFormat::from_extension(format).unwrap_or(ImageFormat::Png);
        let stored = usize::from(pixels.channels);
        // JPEG has no alpha channel.
        let kept = stored - usize::from(format == ImageFormat::Jpeg && stored.is_multiple_of(2));
        let colour = [
            ColorType::L8,
            ColorType::La8,
            ColorType::Rgb8,
            ColorType::Rgba8,
        ][kept - 1];
        let data = pixels.data.chunks(stored).flat_map(|pixel| &pixel[..kept]);
        let data: Vec<u8> = data.copied().collect();
        let (mut file, width, height) = (Cursor::new(Vec::new()), pixels.width, pixels.height);
        let written =
            image::write_buffer_with_format(&mut file, &data, width, height, colour, format);
        Ok(written
            .map(|()| file.into_inner())
            .map_err(|cause| cause.to_string()))
    }
}

#[cfg(not(feature = "images"))]
mod library {
    use super::Pixels;
    use crate::lang::expr::missing_feature;
    use crate::{Result, Runtime};

    pub fn decode(_: &Runtime, _: &[u8]) -> Result<Result<Pixels, String>> {
        Err(missing_feature("images"))
    }

    pub fn encode(_: &Pixels, _: &str) -> Result<Result<Vec<u8>, String>> {
        Err(missing_feature("images"))
    }
}

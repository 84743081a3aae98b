//! `image_data`. A file or pixels that will not do raise nothing: `valid` and `error` tell.

use std::cell::{Ref, RefCell};
use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use super::codec::{self, Pixels};
use super::paths::file_argument;
use crate::lang::expr::arguments::{count, this, wrong_type};
use crate::limits::{Counted, KeptText};
use crate::{
    Bytes, Native, NativeObject, Own, Permission, Result, Runtime, Str, Value, atomic_file,
};

#[derive(Clone, Default)]
pub(super) struct Image {
    /// Empty unless the image is valid.
    pixels: Rc<Counted<Pixels>>,
    format: Option<&'static str>,
    error: KeptText,
}

impl NativeObject for RefCell<Image> {
    fn type_name(&self) -> &str {
        "image_data"
    }
}

impl Image {
    fn new(
        rt: &Runtime,
        pixels: Result<Pixels, String>,
        format: Option<&'static str>,
    ) -> Result<Self> {
        let error = rt.keep_text(pixels.as_ref().err().map_or("", String::as_str))?;
        let pixels = pixels.unwrap_or_default();
        Ok(Self {
            pixels: rt.counted(pixels.data.len(), || pixels)?.into(),
            format,
            error,
        })
    }

    pub fn load(rt: &Runtime, path: &Path) -> Result<Self> {
        rt.require(Permission::Files, "image_data")?;
        let contents = match File::open(path) {
            Ok(file) => rt.read_to_end(&file)?,
            Err(cause) => Err(cause),
        };
        let (pixels, format) = match contents {
            Ok(file) => (codec::decode(rt, &file)?, codec::format_of(&file)),
            Err(cause) => (Err(cause.to_string()), None),
        };
        let about = |cause| format!("cannot load {}: {cause}", path.display());
        Self::new(rt, pixels.map_err(about), format)
    }

    pub fn pixels(&self) -> &Pixels {
        &self.pixels
    }

    pub fn is_valid(&self) -> bool {
        !self.pixels.data.is_empty()
    }

    fn save(&self, path: &Path) -> Result<Result<(), String>> {
        if !self.is_valid() {
            return Ok(Err("the image is not valid".into()));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let write = |file: Vec<u8>| atomic_file::write(path, &file).map_err(|e| e.to_string());
        Ok(codec::encode(&self.pixels, &extension)?.and_then(write))
    }
}

fn raw_pixels([width, height, channels]: [usize; 3], data: &Bytes) -> Result<Pixels, String> {
    let (wanted, size) = (
        width.saturating_mul(height).saturating_mul(channels),
        data.len(),
    );
    if !(1..=4).contains(&channels) {
        Err("an image has 1 to 4 channels".into())
    } else if wanted == 0 {
        Err("the width and height must be at least 1".into())
    } else if wanted != size {
        Err(format!(
            "the data has {size} bytes, but the image needs {wanted}"
        ))
    } else {
        Ok(Pixels {
            width: width as u32,
            height: height as u32,
            channels: channels as u8,
            data: data.view().to_vec().into(),
        })
    }
}

fn image(object: &Native) -> Result<Ref<'_, Image>> {
    this::<RefCell<Image>>(object).map(RefCell::borrow)
}

fn replace(object: &Native, new: Image) -> Result<Own<Native>> {
    this::<RefCell<Image>>(object)?.replace(new);
    Ok(Own::share(object))
}

builtins!(
    /// An empty image, which is not valid.
    #[builtin(reads, published("image_data()"))]
    fn image_data(rt: &Runtime) -> Own<Native> {
        rt.native(RefCell::<Image>::default())
    }

    /// Reads a PNG, JPEG or BMP file, and gives the image. `valid` tells whether it worked.
    #[builtin(acts, published("image_data.load(path)"))]
    fn image_load(rt: &Runtime, object: &Native, path: &Value) -> Result<Own<Native>> {
        replace(object, Image::load(rt, &file_argument(rt, path)?)?)
    }

    /// Writes a PNG, JPEG or BMP file, by the extension, and tells whether it could.
    #[builtin(acts, published("image_data.save(path)"))]
    fn image_save(rt: &Runtime, object: &Native, path: &Value) -> Result<bool> {
        rt.require(Permission::Files, "image_data")?;
        let (path, mut image) = (
            file_argument(rt, path)?,
            this::<RefCell<Image>>(object)?.borrow_mut(),
        );
        let failure = image.save(&path)?.err();
        let about = |cause| format!("cannot save {}: {cause}", path.display());
        image.error = rt.keep_text(&failure.map(about).unwrap_or_default())?;
        Ok(image.error.is_empty())
    }

    /// Takes raw pixels, in rows from the top with 1 to 4 channels, and gives the image.
    #[builtin(acts, published("image_data.create(width, height, channels, data)"))]
    fn image_create(
        rt: &Runtime,
        object: &Native,
        width: &Value,
        height: &Value,
        channels: &Value,
        data: &Value,
    ) -> Result<Own<Native>> {
        let sizes = [
            count(width, "the width")?,
            count(height, "the height")?,
            count(channels, "the channels")?,
        ];
        let bytes = data
            .as_bytes()
            .ok_or_else(|| wrong_type(data, "the data", "`bytes`"))?;
        replace(object, Image::new(rt, raw_pixels(sizes, bytes), None)?)
    }

    /// Empties it, and gives the image.
    #[builtin(acts, published("image_data.clear()"))]
    fn image_clear(_rt: &Runtime, object: &Native) -> Result<Own<Native>> {
        replace(object, Image::default())
    }

    /// A separate copy.
    #[builtin(reads, published("image_data.clone()"))]
    fn image_clone(rt: &Runtime, object: &Native) -> Result<Own<Native>> {
        Ok(rt.native(RefCell::new(image(object)?.clone())))
    }

    /// Whether it has pixels.
    #[builtin(reads, published("image_data.valid"))]
    fn image_valid(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(image(object)?.is_valid())
    }

    /// The number of pixels in a row.
    #[builtin(reads, published("image_data.width"))]
    fn image_width(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(image(object)?.pixels.width.into())
    }

    /// The number of rows.
    #[builtin(reads, published("image_data.height"))]
    fn image_height(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(image(object)?.pixels.height.into())
    }

    /// The bytes of a pixel: 1 for grey, 3 for red, green and blue, and one more with alpha.
    #[builtin(reads, published("image_data.channels"))]
    fn image_channels(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(image(object)?.pixels.channels.into())
    }

    /// The number of bytes in `data`.
    #[builtin(reads, published("image_data.data_size"))]
    fn image_data_size(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(image(object)?.pixels.data.len() as i64)
    }

    /// A copy of the pixels, as `bytes`.
    #[builtin(reads, published("image_data.data"))]
    fn image_pixels(rt: &Runtime, object: &Native) -> Result<Own<Bytes>> {
        rt.shared_bytes(image(object)?.pixels.data.clone())
    }

    /// Why the last `load`, `save` or `create` failed, or `''`.
    #[builtin(reads, published("image_data.error"))]
    fn image_error(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        rt.string(&image(object)?.error)
    }

    /// What the loaded file was: `png`, `jpeg`, `bmp`, `gif`, `webp`, `svg` or `unknown`.
    #[builtin(reads, published("image_data.format"))]
    fn image_format(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        rt.string(image(object)?.format.unwrap_or("unknown"))
    }
);

//! Conversions between [`Value`] and images. The pixels are not copied.

use super::{
    FromValue, ToValue, Value,
    convert::{convert, convert_named},
};
use crate::{
    Buffer, Result,
    glue::spelling::unknown,
    image::{Channels, Depth, Image, PixelFormat, Profile},
};

convert_named! {
    Channels "channel set",
    Depth "depth",
}

impl ToValue for Profile {
    fn to_value(&self) -> Value {
        match self {
            Self::Icc(icc) => Buffer::from(icc.bytes()).to_value(),
            Self::Srgb => "srgb".to_value(),
            _ => "linear".to_value(),
        }
    }
}

impl FromValue for Profile {
    fn from_value(value: &Value) -> Result<Self> {
        match value {
            Value::Text(name) => match name.as_str() {
                "linear" => Ok(Self::Linear),
                "srgb" => Ok(Self::Srgb),
                _ => Err(unknown("profile", name, ["linear", "srgb"])),
            },
            Value::Array(_) => Ok(Self::from_icc(&value.to::<Buffer<u8>>()?)?),
            other => Err(other.mismatch("a colour profile")),
        }
    }
}

impl ToValue for PixelFormat {
    fn to_value(&self) -> Value {
        let offsets: Vec<u32> = self.offsets().iter().map(|&offset| offset as u32).collect();
        let palette = Buffer::from(self.palette().as_flattened());
        Value::map([
            ("channels", self.channels().to_value()),
            ("depth", self.depth().to_value()),
            ("offsets", offsets.to_value()),
            ("size", (self.packed_bytes() as u32).to_value()),
            ("profile", self.profile().to_value()),
            ("premultiplied", self.is_premultiplied().to_value()),
            ("palette", palette.to_value()),
        ])
    }
}

impl FromValue for PixelFormat {
    fn from_value(value: &Value) -> Result<Self> {
        value.expect_map("a pixel format")?;
        let palette: Buffer<u8> = value.field_or_default("palette")?;
        let (colors, _) = palette.as_chunks();
        let mut format = if colors.is_empty() {
            Self::new(value.field("channels")?, value.field("depth")?)
        } else {
            Self::indexed(colors)?
        };
        if let Some(offsets) = value.field::<Option<Vec<u32>>>("offsets")? {
            let offsets: Vec<usize> = offsets.iter().map(|&offset| offset as usize).collect();
            format = format.with_offsets(&offsets, value.field::<u32>("size")? as usize)?;
        }
        let profile: Option<Profile> = value.field("profile")?;
        let profile = profile.unwrap_or(format.profile().clone());
        let is_premultiplied: Option<bool> = value.field("premultiplied")?;
        let is_premultiplied = is_premultiplied.unwrap_or(format.is_premultiplied());
        Ok(format
            .with_profile(profile)
            .with_premultiplied(is_premultiplied))
    }
}

impl ToValue for Image {
    fn to_value(&self) -> Value {
        Value::map([
            ("width", self.width().to_value()),
            ("height", self.height().to_value()),
            ("format", self.format().to_value()),
            ("bytes", self.bytes().to_value()),
        ])
    }
}

impl FromValue for Image {
    fn from_value(value: &Value) -> Result<Self> {
        value.expect_map("an image")?;
        let height: u32 = value.field("height")?;
        let bytes: Buffer<u8> = value.field("bytes")?;
        let width = value.field("width")?;
        let format = value.field("format")?;
        let stride = bytes.len() / height.max(1) as usize;
        Ok(Self::from_bytes(width, height, format, stride, bytes)?)
    }
}

//! Conversions between [`Value`] and images. The pixels are not copied.

use super::{
    Value,
    convert::{convert, convert_named},
};
use crate::{
    Buffer,
    image::{Channels, Depth, Image, PixelFormat, Profile},
    spelling::unknown,
};

convert_named!(Channels "channel set", Depth "depth");

convert!(Profile, "a colour profile", |this| match this {
    Profile::Icc(icc) => Buffer::from(icc.bytes()).to_value(),
    Profile::Srgb => "srgb".to_value(),
    _ => "linear".to_value(),
}, value:
    Value::Text(name) => match name.as_str() {
        "linear" => Profile::Linear,
        "srgb" => Profile::Srgb,
        _ => return Err(unknown("profile", name, ["linear", "srgb"].into_iter())),
    },
    Value::Array(_) => Profile::from_icc(&value.to::<Buffer<u8>>()?)?,
);

convert!(PixelFormat, "a pixel format", |this| Value::map([
    ("channels", this.channels().to_value()),
    ("depth", this.depth().to_value()),
    ("offsets", Vec::from_iter(this.offsets().iter().map(|&offset| offset as u32)).to_value()),
    ("size", (this.packed_bytes() as u32).to_value()),
    ("profile", this.profile().to_value()),
    ("premultiplied", this.is_premultiplied().to_value()),
    ("palette", Buffer::from(this.palette().as_flattened()).to_value()),
]), value:
    Value::Map(_) => {
        let palette: Buffer<u8> = value.field_or_default("palette")?;
        let mut format = match palette.as_chunks().0 {
            [] => PixelFormat::new(value.field("channels")?, value.field("depth")?),
            colors => PixelFormat::indexed(colors)?,
        };
        if let Some(offsets) = value.field::<Option<Vec<u32>>>("offsets")? {
            let offsets = Vec::from_iter(offsets.into_iter().map(|offset| offset as usize));
            format = format.with_offsets(&offsets, value.field::<u32>("size")? as usize)?;
        }
        let profile = value.field::<Option<Profile>>("profile")?.unwrap_or(format.profile().clone());
        let is_premultiplied = value.field::<Option<bool>>("premultiplied")?.unwrap_or(format.is_premultiplied());
        format.with_profile(profile).with_premultiplied(is_premultiplied)
    },
);

convert!(Image, "an image", |this| Value::map([
    ("width", this.width().to_value()),
    ("height", this.height().to_value()),
    ("format", this.format().to_value()),
    ("bytes", this.bytes().to_value()),
]), value:
    Value::Map(_) => {
        let (height, bytes): (u32, Buffer<u8>) = (value.field("height")?, value.field("bytes")?);
        let stride = bytes.len() / height.max(1) as usize;
        Image::from_bytes(value.field("width")?, height, value.field("format")?, stride, bytes)?
    },
);

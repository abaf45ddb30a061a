//! [`Textures`] finds the picture that a material's `textureInfo` stands for: its image, sampler and place.

use std::cell::OnceCell;

use maquette::prelude::*;

use super::{
    WEBP,
    accessor::File,
    container::{Uri, uri},
    json::Json,
};
use crate::{
    gltf::{TEXTURE_TRANSFORM, codes},
    look::{Picture, Wrap},
};

/// The name of a set of UVs.
pub(super) fn uv_set(number: usize) -> String {
    if number == 0 {
        "uv".into()
    } else {
        format!("uv.{number}")
    }
}

pub(super) struct Textures<'a, 'f> {
    file: &'f File<'a>,
    cx: &'f Context<'f>,
    /// Each image, once it is needed; `None` for one that cannot be read.
    images: Vec<OnceCell<Option<Picture>>>,
}

impl<'a, 'f> Textures<'a, 'f> {
    pub(super) fn new(file: &'f File<'a>, cx: &'f Context<'f>) -> Self {
        let images = vec![OnceCell::new(); file.root.get("images").len()];
        Self { file, cx, images }
    }

    /// The picture of the member `key`. It is `None` without one, and with a warning if it cannot be read.
    pub(super) fn picture(&self, owner: &Json<'a>, key: &str) -> Option<Picture> {
        let info = owner.find(key)?;
        info.or_leave_out("textures", self.placed(&info))?
    }

    fn placed(&self, info: &Json<'a>) -> Result<Option<Picture>> {
        let texture = self.file.follow(&info.get("index"), "textures")?;
        let Some(mut picture) = self.sampled(&texture)? else {
            info.accept();
            return Ok(None);
        };
        let place = info.get("extensions").get(TEXTURE_TRANSFORM);
        let tex_coord = info.get("texCoord").whole_or(0)?;
        picture.uv_set = uv_set(place.get("texCoord").whole_or(tex_coord)?);
        let [x, y] = place.get("offset").numbers_or([0.0; 2])?;
        let [tiles_u, tiles_v] = place.get("scale").numbers_or([1.0; 2])?;
        let rotation = place.get("rotation").number_or(0.0)?;
        picture.tiles_u = tiles_u as f32;
        picture.tiles_v = tiles_v as f32;
        picture.rotation = rotation as f32;
        // In glTF, V runs down from the top.
        picture.offset_u = (x + tiles_v * rotation.sin()) as f32;
        picture.offset_v = (1.0 - y - tiles_v * rotation.cos()) as f32;
        Ok(Some(picture))
    }

    /// The image of a texture, with the wrapping and the filter of its sampler.
    fn sampled(&self, texture: &Json<'a>) -> Result<Option<Picture>> {
        texture.ignore(&["name"]);
        let webp = || texture.extension(WEBP)?.find("source");
        let Some(source) = texture.find("source").or_else(webp) else {
            texture.leave_out("textures without a PNG, JPEG or WebP image");
            return Ok(None);
        };
        let json = self.file.follow(&source, "images")?;
        let image = self.images[source.whole()?]
            .get_or_init(|| json.or_leave_out("images", self.image(&json)));
        let Some(mut picture) = image.clone() else {
            return Ok(None);
        };
        if let Some(sampler) = texture.find("sampler") {
            let sampler = self.file.follow(&sampler, "samplers")?;
            // A render averages over each pixel, whatever filter is asked for where a picture is made smaller.
            sampler.ignore(&["name", "minFilter"]);
            picture.wrap_u = wrap(&sampler.get("wrapS"))?;
            picture.wrap_v = wrap(&sampler.get("wrapT"))?;
            picture.nearest = sampler.get("magFilter").whole_or(0)? == codes::NEAREST;
        }
        Ok(Some(picture))
    }

    fn image(&self, json: &Json<'a>) -> Result<Picture> {
        // The bytes tell their format.
        json.ignore(&["name", "mimeType"]);
        let mut picture = Picture {
            ignore_profile: true,
            ..Picture::default()
        };
        let source = json.find("uri").map(|json| uri(&json, self.cx));
        match source.transpose()? {
            Some(Uri::File(path)) => picture.file = path,
            Some(Uri::Data(data)) => picture.data = data,
            None => picture.data = self.file.view(&json.get("bufferView"))?.bytes.into(),
        }
        Ok(picture)
    }
}

fn wrap(json: &Json) -> Result<Wrap> {
    let wrap = codes::to_wrap(json.whole_or(codes::REPEAT)?);
    if wrap.is_none() {
        json.note("textures with an unknown way to wrap repeat");
    }
    Ok(wrap.unwrap_or_default())
}

//! Reads a metallic-roughness material, with its extensions and textures, as a [`Look`].

use maquette::{basic::Material, prelude::*};

use super::{
    accessor::File,
    container::{Uri, uri},
    json::Json,
};
use crate::{
    gltf::{
        CLEARCOAT, EMISSIVE_STRENGTH, IOR, SHEEN, SPECULAR, TEXTURE_TRANSFORM, TRANSMISSION, codes,
    },
    look::{Channel, Look, Picture, Slot, TextureMap},
};

/// The name of a set of UVs.
pub(super) fn uv_set(number: usize) -> String {
    if number == 0 {
        "uv".into()
    } else {
        format!("uv.{number}")
    }
}

/// Each image as a picture in its default place; `None` for one that is in no place that can be read.
pub(super) fn images(file: &File, cx: &Context) -> Result<Vec<Option<Picture>>> {
    let images = file.root.get("images").items()?;
    images.iter().map(|json| image(file, json, cx)).collect()
}

fn image<'a>(file: &File<'a>, json: &Json<'a>, cx: &Context) -> Result<Option<Picture>> {
    let mut picture = Picture::default();
    match json.find("uri").map(|json| uri(&json, cx)) {
        Some(Ok(Uri::File(path))) => picture.file = path,
        Some(Ok(Uri::Data(data))) => picture.data = data,
        Some(Err(cause)) => {
            cx.warn(cause);
            return Ok(None);
        }
        None => picture.data = file.view(&json.get("bufferView"))?.bytes.into(),
    }
    Ok(Some(picture))
}

pub(super) fn look<'a>(
    file: &File<'a>,
    images: &[Option<Picture>],
    json: &Json<'a>,
) -> Result<Look> {
    let mut look = Look::new(json.name_or("Material"));
    let pbr = json.get("pbrMetallicRoughness");
    let [r, g, b, alpha] = pbr
        .get("baseColorFactor")
        .numbers_or([1.0; 4])?
        .map(|share| share.clamp(0.0, 1.0) as f32);
    let extension = |name| json.get("extensions").get(name);
    let strength = extension(EMISSIVE_STRENGTH)
        .get("emissiveStrength")
        .number_or(1.0)?;
    let emission = DVec3::from(json.get("emissiveFactor").numbers_or([0.0; 3])?);
    let emission = emission.clamp(DVec3::ZERO, DVec3::ONE) * strength.max(0.0);
    let values = &mut look.values;
    values.color = Color::rgb(r, g, b);
    values.emission = emission.as_vec3().into();
    values.roughness = pbr.get("roughnessFactor").share_or(1.0)?;
    values.metallic = pbr.get("metallicFactor").share_or(1.0)?;
    read_layers(file, &json.get("extensions"), values)?;
    if json.get("alphaMode").is("MASK") {
        values.cutout = json.get("alphaCutoff").share_or(0.5)?;
    }
    let has_alpha = json.get("alphaMode").is("BLEND") || values.cutout > 0.0;
    values.opacity = if has_alpha { alpha } else { 1.0 };
    let normal_scale = json.get("normalTexture").get("scale").number_or(1.0)?;
    look.normal_strength = normal_scale.max(0.0) as f32;

    for slot in [
        Slot::Color,
        Slot::Opacity,
        Slot::Roughness,
        Slot::Metallic,
        Slot::Emission,
        Slot::Normal,
    ] {
        let (info, channel) = match slot {
            Slot::Color => (pbr.find("baseColorTexture"), Channel::All),
            Slot::Opacity if !has_alpha => continue,
            Slot::Opacity => (pbr.find("baseColorTexture"), Channel::Alpha),
            Slot::Roughness => (pbr.find("metallicRoughnessTexture"), Channel::Green),
            Slot::Metallic => (pbr.find("metallicRoughnessTexture"), Channel::Blue),
            Slot::Emission => (json.find("emissiveTexture"), Channel::All),
            Slot::Normal => (json.find("normalTexture"), Channel::All),
        };
        if let Some(info) = info
            && let Some(picture) = picture(file, images, &info)?
        {
            look.maps.insert(slot, TextureMap { picture, channel });
        }
    }
    if let Some(occlusion) = json.find("occlusionTexture") {
        file.omissions.leave_out(occlusion, "occlusion textures");
    }
    if extension(SPECULAR)
        .keys()
        .any(|key| key != "specularFactor")
    {
        file.omissions
            .leave_out(extension(SPECULAR), "specular colours and textures");
    }
    Ok(look)
}

/// Reads the extensions for specular reflection, refraction, coat and sheen.
fn read_layers(file: &File, extensions: &Json, values: &mut Material) -> Result<()> {
    values.specular = extensions
        .get(SPECULAR)
        .get("specularFactor")
        .share_or(1.0)?;
    let ior = extensions.get(IOR).get("ior").number_or(1.5)?;
    values.ior = ior.clamp(1.0, 4.0) as f32;

    let transmission = extensions.get(TRANSMISSION);
    values.transmission = transmission.get("transmissionFactor").share_or(0.0)?;
    if values.transmission > 0.0 {
        values.transmission_color = values.color;
    }

    let coat = extensions.get(CLEARCOAT);
    values.coat = coat.get("clearcoatFactor").share_or(0.0)?;
    if values.coat > 0.0 {
        values.coat_roughness = coat.get("clearcoatRoughnessFactor").share_or(0.0)?;
    }

    let sheen = extensions.get(SHEEN);
    let sheen_color = DVec3::from(sheen.get("sheenColorFactor").numbers_or([0.0; 3])?);
    if sheen_color.max_element() > 0.0 {
        values.sheen = 1.0;
        values.sheen_color = sheen_color.clamp(DVec3::ZERO, DVec3::ONE).as_vec3().into();
        values.sheen_roughness = sheen.get("sheenRoughnessFactor").share_or(0.0)?;
    }

    for layer in [coat, sheen, transmission] {
        if layer.keys().any(|key| key.ends_with("Texture")) {
            file.omissions
                .leave_out(layer, "textures of coat, sheen and transmission");
        }
    }
    Ok(())
}

/// The picture that a `textureInfo` stands for, with its wrapping and its place.
fn picture<'a>(
    file: &File<'a>,
    images: &[Option<Picture>],
    info: &Json<'a>,
) -> Result<Option<Picture>> {
    let texture = file.follow(&info.get("index"), "textures")?;
    let Some(source) = texture.find("source") else {
        file.omissions
            .leave_out(texture, "textures without a PNG or JPEG image");
        return Ok(None);
    };
    let Some(mut picture) = images[file.index(&source, "images")?].clone() else {
        return Ok(None);
    };
    if let Some(sampler) = texture.find("sampler") {
        let sampler = file.follow(&sampler, "samplers")?;
        picture.wrap_u = codes::to_wrap(sampler.get("wrapS").whole_or(0)?);
        picture.wrap_v = codes::to_wrap(sampler.get("wrapT").whole_or(0)?);
        if sampler.get("magFilter").whole_or(0)? == codes::NEAREST {
            file.omissions.note(
                sampler,
                "textures that ask for their nearest pixel are filtered",
            );
        }
    }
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

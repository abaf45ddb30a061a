use maquette::prelude::*;

use super::{
    accessor::File,
    container::{Uri, uri},
    json::Json,
};
use crate::{
    gltf::{
        CLEARCOAT, EMISSIVE_STRENGTH, IOR, SHEEN, SPECULAR, TEXTURE_TRANSFORM, TRANSMISSION, WRAPS,
    },
    look::{Channel, Look, Picture, Slot},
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
pub(super) fn images<'a>(file: &File<'a>, cx: &Context) -> Result<Vec<Option<Picture>>> {
    let read = |image: &Json<'a>| match image.find("uri").map(|json| uri(&json, cx)) {
        Some(Ok(Uri::File(file))) => Ok(Some(Picture {
            file,
            ..Picture::default()
        })),
        Some(Ok(Uri::Data(data))) => Ok(Some(Picture {
            data,
            ..Picture::default()
        })),
        Some(Err(cause)) => {
            cx.warn(cause);
            Ok(None)
        }
        None => Ok(Some(Picture {
            data: file.view(&image.get("bufferView"))?.0.into(),
            ..Picture::default()
        })),
    };
    file.root.get("images").items()?.iter().map(read).collect()
}

pub(super) fn look<'a>(
    file: &File<'a>,
    images: &[Option<Picture>],
    json: &Json<'a>,
) -> Result<Look> {
    let (mut look, pbr) = (
        Look::new(json.name_or("Material")),
        json.get("pbrMetallicRoughness"),
    );
    let share = |json: Json, otherwise| {
        json.number_or(otherwise)
            .map(|share| share.clamp(0.0, 1.0) as f32)
    };
    let [r, g, b, alpha] = pbr
        .get("baseColorFactor")
        .numbers_or([1.0; 4])?
        .map(|share| share.clamp(0.0, 1.0) as f32);
    let extension = |name| json.get("extensions").get(name);
    let strength = extension(EMISSIVE_STRENGTH)
        .get("emissiveStrength")
        .number_or(1.0)?;
    let emission = DVec3::from(json.get("emissiveFactor").numbers_or([0.0; 3])?)
        .clamp(DVec3::ZERO, DVec3::ONE)
        * strength.max(0.0);
    let values = &mut look.values;
    (values.color, values.emission) = (Color::rgb(r, g, b), emission.as_vec3().into());
    (values.roughness, values.metallic) = (
        share(pbr.get("roughnessFactor"), 1.0)?,
        share(pbr.get("metallicFactor"), 1.0)?,
    );
    values.specular = share(extension(SPECULAR).get("specularFactor"), 1.0)?;
    values.ior = extension(IOR).get("ior").number_or(1.5)?.clamp(1.0, 4.0) as f32;
    values.transmission = share(extension(TRANSMISSION).get("transmissionFactor"), 0.0)?;
    if values.transmission > 0.0 {
        values.transmission_color = values.color;
    }
    values.coat = share(extension(CLEARCOAT).get("clearcoatFactor"), 0.0)?;
    if values.coat > 0.0 {
        values.coat_roughness = share(extension(CLEARCOAT).get("clearcoatRoughnessFactor"), 0.0)?;
    }
    let sheen = DVec3::from(
        extension(SHEEN)
            .get("sheenColorFactor")
            .numbers_or([0.0; 3])?,
    );
    if sheen.max_element() > 0.0 {
        (values.sheen, values.sheen_color) =
            (1.0, sheen.clamp(DVec3::ZERO, DVec3::ONE).as_vec3().into());
        values.sheen_roughness = share(extension(SHEEN).get("sheenRoughnessFactor"), 0.0)?;
    }
    for layer in [CLEARCOAT, SHEEN, TRANSMISSION].map(extension) {
        if layer.keys().any(|key| key.ends_with("Texture")) {
            file.omissions
                .leave_out(layer, "textures of coat, sheen and transmission");
        }
    }
    if json.get("alphaMode").is("MASK") {
        values.cutout = share(json.get("alphaCutoff"), 0.5)?;
    }
    let has_alpha = json.get("alphaMode").is("BLEND") || values.cutout > 0.0;
    values.opacity = if has_alpha { alpha } else { 1.0 };
    look.strength = json
        .get("normalTexture")
        .get("scale")
        .number_or(1.0)?
        .max(0.0) as f32;

    let maps = [
        (Slot::Color, Channel::All, pbr.find("baseColorTexture")),
        (
            Slot::Opacity,
            Channel::Alpha,
            pbr.find("baseColorTexture").filter(|_| has_alpha),
        ),
        (
            Slot::Roughness,
            Channel::Green,
            pbr.find("metallicRoughnessTexture"),
        ),
        (
            Slot::Metallic,
            Channel::Blue,
            pbr.find("metallicRoughnessTexture"),
        ),
        (Slot::Emission, Channel::All, json.find("emissiveTexture")),
        (Slot::Normal, Channel::All, json.find("normalTexture")),
    ];
    for (slot, channel, info) in maps {
        let picture = info
            .map(|info| picture(file, images, &info))
            .transpose()?
            .flatten();
        look.maps
            .extend(picture.map(|picture| (slot, (picture, channel))));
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

fn picture<'a>(
    file: &File<'a>,
    images: &[Option<Picture>],
    info: &Json<'a>,
) -> Result<Option<Picture>> {
    let texture = file.follow(&info.get("index"), "textures")?.1;
    let Some(source) = texture.find("source") else {
        file.omissions
            .leave_out(texture, "textures without a PNG or JPEG image");
        return Ok(None);
    };
    let Some(mut picture) = images[file.follow(&source, "images")?.0].clone() else {
        return Ok(None);
    };
    if let Some(sampler) = texture.find("sampler") {
        let sampler = file.follow(&sampler, "samplers")?.1;
        let wrap = |key| {
            sampler.get(key).whole_or(0).map(|code| {
                WRAPS
                    .iter()
                    .find(|wrap| wrap.0 == code)
                    .unwrap_or(&WRAPS[0])
                    .1
            })
        };
        (picture.wrap_u, picture.wrap_v) = (wrap("wrapS")?, wrap("wrapT")?);
        if sampler.get("magFilter").whole_or(0)? == 9728 {
            file.omissions.note(
                sampler,
                "textures that ask for their nearest pixel are filtered",
            );
        }
    }
    let place = info.get("extensions").get(TEXTURE_TRANSFORM);
    picture.uv_set = uv_set(
        place
            .get("texCoord")
            .whole_or(info.get("texCoord").whole_or(0)?)?,
    );
    let ([x, y], [tiles_u, tiles_v]) = (
        place.get("offset").numbers_or([0.0; 2])?,
        place.get("scale").numbers_or([1.0; 2])?,
    );
    // There, V runs down from the top.
    let rotation = place.get("rotation").number_or(0.0)?;
    let offset = [
        x + tiles_v * rotation.sin(),
        1.0 - y - tiles_v * rotation.cos(),
    ];
    [
        picture.tiles_u,
        picture.tiles_v,
        picture.rotation,
        picture.offset_u,
        picture.offset_v,
    ] = [tiles_u, tiles_v, rotation, offset[0], offset[1]].map(|x| x as f32);
    Ok(Some(picture))
}

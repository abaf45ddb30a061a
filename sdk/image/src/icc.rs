//! ICC profiles, as changes to and from linear colour.

use std::sync::Arc;

use glam::{DMat3, Mat3, Vec3};
use moxcms::{CmsError, ColorProfile, DataColorSpace, Layout, ToneReprCurve, TransformOptions};

use crate::{Color, Profile, profile::Change};

/// The change to linear colour, and the change back.
pub(crate) fn read(bytes: &[u8]) -> Result<(Change, Change), String> {
    let profile = ColorProfile::new_from_slice(bytes).map_err(|cause| cause.to_string())?;
    match (
        profile.color_space,
        &profile.gray_trc,
        [&profile.red_trc, &profile.green_trc, &profile.blue_trc],
    ) {
        (DataColorSpace::Gray, Some(gray), _) => with_curves([gray; 3], Mat3::IDENTITY),
        (DataColorSpace::Rgb, _, [Some(red), Some(green), Some(blue)]) => {
            let rows = profile.transform_matrix(&ColorProfile::new_srgb()).v;
            let matrix = DMat3::from_cols_array_2d(&rows).transpose().as_mat3();
            if !matrix.determinant().is_normal() {
                return Err("its primaries are not three different colours".into());
            }
            with_curves([red, green, blue], matrix)
        }
        (DataColorSpace::Rgb, ..) => with_tables(&profile),
        (space, ..) => {
            return Err(format!(
                "it is for {space:?}, and only RGB and grey can be read"
            ));
        }
    }
    .map_err(|cause| cause.to_string())
}

/// Nothing is clamped on the way in, so colours outside sRGB survive as negative channels.
fn with_curves(
    [red, green, blue]: [&ToneReprCurve; 3],
    matrix: Mat3,
) -> Result<(Change, Change), CmsError> {
    let decoders = [
        red.make_linear_evaluator()?,
        green.make_linear_evaluator()?,
        blue.make_linear_evaluator()?,
    ];
    let encoders = [
        red.make_gamma_evaluator()?,
        green.make_gamma_evaluator()?,
        blue.make_gamma_evaluator()?,
    ];
    let inverse = matrix.inverse();
    let to_linear = move |colors: &mut [Color]| {
        for color in colors {
            let rgb = color.to_vec3().max(Vec3::ZERO);
            *color = (matrix * Vec3::from([0, 1, 2].map(|i| decoders[i].evaluate_value(rgb[i]))))
                .extend(color.a)
                .into();
        }
    };
    let from_linear = move |colors: &mut [Color]| {
        for color in colors {
            let rgb = (inverse * color.to_vec3()).max(Vec3::ZERO);
            *color = Vec3::from([0, 1, 2].map(|i| encoders[i].evaluate_value(rgb[i])))
                .extend(color.a)
                .into();
        }
    };
    Ok((Arc::new(to_linear), Arc::new(from_linear)))
}

/// Look-up tables have no range beyond sRGB's.
fn with_tables(profile: &ColorProfile) -> Result<(Change, Change), CmsError> {
    let between = |from: &ColorProfile, to: &ColorProfile| {
        let transform =
            from.create_transform_f32(Layout::Rgba, to, Layout::Rgba, TransformOptions::default())?;
        Ok::<_, CmsError>(move |colors: &mut [Color]| {
            let source = colors.to_vec();
            transform
                .transform(
                    bytemuck::cast_slice(&source),
                    bytemuck::cast_slice_mut(colors),
                )
                .expect("the lengths are equal");
        })
    };
    let srgb = ColorProfile::new_srgb();
    let (to_srgb, from_srgb) = (between(profile, &srgb)?, between(&srgb, profile)?);
    let to_linear = move |colors: &mut [Color]| {
        to_srgb(colors);
        Profile::Srgb.decode(colors);
    };
    let from_linear = move |colors: &mut [Color]| {
        Profile::Srgb.encode(colors);
        from_srgb(colors);
    };
    Ok((Arc::new(to_linear), Arc::new(from_linear)))
}

//! ICC profiles, as transforms to and from linear colour.

use std::sync::Arc;

use glam::{DMat3, Mat3, Vec3};
use moxcms::{
    CmsError, ColorProfile, DataColorSpace, Layout, ToneCurveEvaluator, ToneReprCurve,
    TransformOptions,
};

use crate::{Color, Profile, profile::Transforms};

/// Reads the bytes of a profile. The error says why it cannot be used.
pub(crate) fn read(bytes: &[u8]) -> Result<Transforms, String> {
    let profile = ColorProfile::new_from_slice(bytes).map_err(|cause| cause.to_string())?;
    let rgb_curves = [&profile.red_trc, &profile.green_trc, &profile.blue_trc];
    let transforms = match (profile.color_space, &profile.gray_trc, rgb_curves) {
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
    };
    transforms.map_err(|cause| cause.to_string())
}

type Curve = Box<dyn ToneCurveEvaluator + Send + Sync>;

/// Whether a curve leaves its numbers as they are.
fn is_straight(curve: &Curve) -> bool {
    let mut levels = (0..=16).map(|step| step as f32 / 16.0);
    levels.all(|level| (curve.evaluate_value(level) - level).abs() < 1e-3)
}

/// A matrix/TRC profile: a tone curve for each channel, and a matrix to the primaries of sRGB.
/// Nothing is clamped after the matrix, so colours outside sRGB survive as negative channels.
fn with_curves(
    [red, green, blue]: [&ToneReprCurve; 3],
    matrix: Mat3,
) -> Result<Transforms, CmsError> {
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
    // Curves are defined from zero to one. The straight ones of floating-point files go on beyond.
    let is_linear = decoders.iter().all(is_straight);
    let evaluate = move |curves: &[Curve; 3], rgb: Vec3| {
        if is_linear {
            return rgb;
        }
        Vec3::from([0, 1, 2].map(|i| curves[i].evaluate_value(rgb[i].max(0.0))))
    };
    let inverse = matrix.inverse();
    let to_linear = move |colors: &mut [Color]| {
        for color in colors {
            let linear = evaluate(&decoders, color.to_vec3());
            *color = (matrix * linear).extend(color.a).into();
        }
    };
    let from_linear = move |colors: &mut [Color]| {
        for color in colors {
            let encoded = evaluate(&encoders, inverse * color.to_vec3());
            *color = encoded.extend(color.a).into();
        }
    };
    Ok(Transforms {
        to_linear: Arc::new(to_linear),
        from_linear: Arc::new(from_linear),
    })
}

/// The transform from the numbers of one profile to those of another.
fn between(
    from: &ColorProfile,
    to: &ColorProfile,
) -> Result<impl Fn(&mut [Color]) + use<>, CmsError> {
    let transform =
        from.create_transform_f32(Layout::Rgba, to, Layout::Rgba, TransformOptions::default())?;
    Ok(move |colors: &mut [Color]| {
        let source = colors.to_vec();
        transform
            .transform(
                bytemuck::cast_slice(&source),
                bytemuck::cast_slice_mut(colors),
            )
            .expect("the lengths are equal");
    })
}

/// A profile of look-up tables. It goes by way of sRGB, so it has no colours outside that gamut.
fn with_tables(profile: &ColorProfile) -> Result<Transforms, CmsError> {
    let srgb = ColorProfile::new_srgb();
    let to_srgb = between(profile, &srgb)?;
    let from_srgb = between(&srgb, profile)?;
    let to_linear = move |colors: &mut [Color]| {
        to_srgb(colors);
        Profile::Srgb.decode(colors);
    };
    let from_linear = move |colors: &mut [Color]| {
        Profile::Srgb.encode(colors);
        from_srgb(colors);
    };
    Ok(Transforms {
        to_linear: Arc::new(to_linear),
        from_linear: Arc::new(from_linear),
    })
}

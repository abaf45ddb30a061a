//! PNG files. The `image` crate reads the pixels, and this module the chunks that name their colour
//! space. Of those, `cICP` counts first, then `iCCP`, then `sRGB`, and last `gAMA` with `cHRM`.

use std::io::Cursor;

use image::ImageFormat;
use moxcms::{
    Chromaticity, CicpColorPrimaries, CicpProfile, ColorPrimaries, ColorProfile,
    MatrixCoefficients, ToneReprCurve, TransferCharacteristics,
};
use png::{CodingIndependentCodePoints, Info, ScaledFloat};

use super::{decoder, failed, memory_allowance, read};
use crate::{Depth, Image, ImageError, Profile};

pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let image = read(decoder(bytes, ImageFormat::Png)?, bytes)?;
    let limits = png::Limits {
        bytes: memory_allowance(bytes),
    };
    let reader = png::Decoder::new_with_limits(Cursor::new(bytes), limits)
        .read_info()
        .map_err(failed)?;
    let info = reader.info();
    let profile = (info.coding_independent_code_points)
        .and_then(|codes| from_code_points(codes, image.format().depth()))
        .or_else(|| Profile::from_icc(info.icc_profile.as_deref()?).ok())
        .or_else(|| from_gamma_and_primaries(info));
    Ok(image.with_profile(profile.unwrap_or(Profile::Srgb)))
}

/// The profile with the primaries of `space`, and `curve` for every channel.
fn with_curve(mut space: ColorProfile, curve: ToneReprCurve) -> Option<Profile> {
    space.cicp = None;
    space.red_trc = Some(curve.clone());
    space.green_trc = Some(curve.clone());
    space.blue_trc = Some(curve);
    Profile::from_icc(&space.encode().ok()?).ok()
}

/// What `gAMA` and `cHRM` say; `None` for sRGB.
fn from_gamma_and_primaries(info: &Info) -> Option<Profile> {
    if info.srgb.is_some() {
        return None;
    }
    let space = other_primaries(info);
    let exponent = info.gama_chunk.map(|gamma| gamma.into_value().recip());
    let curve = match (exponent, &space) {
        (None, None) => return None,
        (Some(1.0), None) => return Some(Profile::Linear),
        // A gamma of about 2.2 is how a program says sRGB without that chunk.
        (Some(2.15..2.25), None) => return None,
        (Some(exponent), _) => ToneReprCurve::Parametric(vec![exponent]),
        (None, Some(_)) => ColorProfile::new_srgb().red_trc?,
    };
    with_curve(space.unwrap_or_else(ColorProfile::new_srgb), curve)
}

/// The primaries and the white of `cHRM`, if they are real and not those of sRGB.
fn other_primaries(info: &Info) -> Option<ColorProfile> {
    let chunk = info.chrm_chunk?;
    let point =
        |(x, y): (ScaledFloat, ScaledFloat)| Chromaticity::new(x.into_value(), y.into_value());
    let points = [chunk.red, chunk.green, chunk.blue, chunk.white].map(point);
    let srgb = ColorPrimaries::BT_709;
    let usual = [srgb.red, srgb.green, srgb.blue, Chromaticity::D65];
    let is_near = |(a, b): (&Chromaticity, Chromaticity)| (a.x - b.x).hypot(a.y - b.y) < 0.002;
    if points.iter().zip(usual).all(is_near) || points.iter().any(|point| point.y <= 0.0) {
        return None;
    }
    let [red, green, blue, white] = points;
    let mut space = ColorProfile::new_srgb();
    space.update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });
    Some(space)
}

/// What `cICP` says, in the code points of ITU-T H.273; `None` if it leaves them unspecified.
fn from_code_points(codes: CodingIndependentCodePoints, depth: Depth) -> Option<Profile> {
    use TransferCharacteristics::{Hlg, Linear, Reserved, Smpte2084, Unspecified};
    let primaries = CicpColorPrimaries::try_from(codes.color_primaries).ok()?;
    let transfer = TransferCharacteristics::try_from(codes.transfer_function).ok()?;
    if ColorPrimaries::try_from(primaries).is_err() || matches!(transfer, Reserved | Unspecified) {
        return None;
    }
    let is_full_range = codes.is_video_full_range_image;
    if (primaries, transfer) == (CicpColorPrimaries::Bt709, Linear) && is_full_range {
        return Some(Profile::Linear);
    }
    let mut space = ColorProfile::new_from_cicp(CicpProfile {
        color_primaries: primaries,
        transfer_characteristics: transfer,
        matrix_coefficients: MatrixCoefficients::Identity,
        full_range: is_full_range,
    });
    // A curve ends at one, so the primaries carry the range above white. ITU-R BT.2408 puts white
    // at 203 cd/m² for PQ, and at three quarters of the signal for HLG.
    let peak = match transfer {
        Smpte2084 => 10_000.0 / 203.0,
        Hlg => Hlg.linearize(0.75).recip(),
        _ => 1.0,
    };
    for primary in [
        &mut space.red_colorant,
        &mut space.green_colorant,
        &mut space.blue_colorant,
    ] {
        primary.x *= peak;
        primary.y *= peak;
        primary.z *= peak;
    }
    with_curve(space, curve_table(transfer, is_full_range, depth))
}

/// A transfer function as a table. The narrow range goes from 16 to 235 in the top byte.
fn curve_table(
    transfer: TransferCharacteristics,
    is_full_range: bool,
    depth: Depth,
) -> ToneReprCurve {
    const LAST: u16 = 4095;
    let top_byte_max = match depth {
        Depth::U16 => 65535.0 / 256.0,
        _ => 255.0,
    };
    let entry = |index| {
        let stored = f64::from(index) / f64::from(LAST);
        let signal = if is_full_range {
            stored
        } else {
            ((stored * top_byte_max - 16.0) / 219.0).clamp(0.0, 1.0)
        };
        (transfer.linearize(signal) * 65535.0).round() as u16
    };
    ToneReprCurve::Lut((0..=LAST).map(entry).collect())
}

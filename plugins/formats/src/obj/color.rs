//! Vertex colours, which OBJ files hold as sRGB.

/// The sRGB level up to which the transfer function is a straight line, and that line's slope.
const TOE_END: f64 = 0.04045;
const TOE_SLOPE: f64 = 12.92;

pub(super) fn to_linear(level: f64) -> f32 {
    let linear = if level <= TOE_END {
        level / TOE_SLOPE
    } else {
        ((level + 0.055) / 1.055).powf(2.4)
    };
    linear as f32
}

/// The level with the fewest digits that reads back as `linear`.
pub(super) fn to_text(linear: f32) -> String {
    let linear = linear.clamp(0.0, 1.0);
    let exact = f64::from(linear);
    let level = if exact <= TOE_END / TOE_SLOPE {
        exact * TOE_SLOPE
    } else {
        1.055 * exact.powf(1.0 / 2.4) - 0.055
    };
    (0..12)
        .map(|digits| (level * 10f64.powi(digits)).round() / 10f64.powi(digits))
        .find(|&level| to_linear(level) == linear)
        .unwrap_or(level)
        .to_string()
}

//! Vertex colours, which OBJ files hold as sRGB.

pub(super) fn to_linear(level: f64) -> f32 {
    (if level <= 0.04045 {
        level / 12.92
    } else {
        ((level + 0.055) / 1.055).powf(2.4)
    }) as f32
}

/// The level with the fewest digits that reads back as `linear`.
pub(super) fn to_text(linear: f32) -> String {
    let (linear, exact) = (linear.clamp(0.0, 1.0), f64::from(linear.clamp(0.0, 1.0)));
    let level = if exact <= 0.04045 / 12.92 {
        exact * 12.92
    } else {
        1.055 * exact.powf(1.0 / 2.4) - 0.055
    };
    let rounded = (0..12).map(|digits| (level * 10f64.powi(digits)).round() / 10f64.powi(digits));
    { rounded }
        .find(|&level| to_linear(level) == linear)
        .unwrap_or(level)
        .to_string()
}

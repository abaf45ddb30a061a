//! The sRGB curve, and tables that give exactly its results for bytes.

use std::sync::LazyLock;

pub(crate) fn decode(encoded: f32) -> f32 {
    exact_decode(encoded.into()) as f32
}

fn exact_decode(c: f64) -> f64 {
    if c <= 0.04045 {
        c / 12.92
    } else {
        ((c + 0.055) / 1.055).powf(2.4)
    }
}

pub(crate) fn encode(c: f32) -> f32 {
    if c <= 0.0031308 {
        c * 12.92
    } else {
        1.0 + 1.055 * (c.powf(1.0 / 2.4) - 1.0)
    }
}

/// The linear value of each byte.
pub(crate) static DECODED: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| exact_decode(byte as f64 / 255.0) as f32));

/// Floats that share their top 16 bits cross at most one step from a byte to the next. Each entry is
/// the first byte in its high half, and in its low half what makes a float's low bits carry at the step.
pub(crate) struct Encoder([u32; 2048]);

/// Everything below this is byte zero.
const LEAST: f32 = 1.0 / 8192.0;

pub(crate) static ENCODER: LazyLock<Encoder> = LazyLock::new(|| {
    let step = |byte: u32| {
        let exact = exact_decode((f64::from(byte) + 0.5) / 255.0);
        (exact as f32).to_bits() + u32::from(f64::from(exact as f32) < exact)
    };
    let steps = Vec::from_iter((0..255).map(step));
    Encoder(std::array::from_fn(|bucket| {
        let first = LEAST.to_bits() + ((bucket as u32) << 16);
        let byte = steps.partition_point(|&step| step <= first);
        ((byte as u32) << 16)
            + steps
                .get(byte)
                .map_or(0, |step| 0x1_0000u32.saturating_sub(step - first))
    }))
});

impl Encoder {
    /// The nearest byte; zero for NaN.
    #[inline]
    pub(crate) fn byte(&self, linear: f32) -> u8 {
        let linear = if linear > LEAST { linear } else { LEAST };
        let bits = (if linear < 1.0 { linear } else { 1.0 }).to_bits() - LEAST.to_bits();
        ((self.0[(bits >> 16) as usize % 2048] + (bits & 0xFFFF)) >> 16) as u8
    }
}

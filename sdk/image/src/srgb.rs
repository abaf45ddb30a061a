//! The sRGB transfer function (IEC 61966-2-1), and look-up tables that give exactly its results for
//! bytes. To decode is to go to linear light, and to encode is to go back.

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

/// Everything below this is byte zero.
const LEAST: f32 = 1.0 / 8192.0;
/// Enough buckets for the floats from [`LEAST`] to one.
const BUCKETS: usize = 2048;

/// Turns linear floats into sRGB bytes with one look-up and no search.
///
/// A bucket holds the floats that share their top 16 bits, and at most one threshold between two
/// bytes falls into it. The high half of its entry is the byte at the start of the bucket. The low
/// half is a bias: added to a float's low 16 bits, it carries into the byte from the threshold on.
pub(crate) struct Encoder([u32; BUCKETS]);

pub(crate) static ENCODER: LazyLock<Encoder> = LazyLock::new(Encoder::new);

/// The bits of the least float that rounds to a byte above this one.
fn threshold(byte: u32) -> u32 {
    let exact = exact_decode((f64::from(byte) + 0.5) / 255.0);
    let rounded = exact as f32;
    rounded.to_bits() + u32::from(f64::from(rounded) < exact)
}

impl Encoder {
    fn new() -> Self {
        let thresholds: Vec<u32> = (0..255).map(threshold).collect();
        Self(std::array::from_fn(|bucket| {
            let first = LEAST.to_bits() + ((bucket as u32) << 16);
            let byte = thresholds.partition_point(|&threshold| threshold <= first);
            let bias = thresholds
                .get(byte)
                .map_or(0, |next| 0x1_0000u32.saturating_sub(next - first));
            ((byte as u32) << 16) + bias
        }))
    }

    /// The nearest byte; zero for NaN.
    #[inline]
    pub(crate) fn byte(&self, linear: f32) -> u8 {
        // Unlike `clamp`, these comparisons get rid of NaN.
        let linear = if linear > LEAST { linear } else { LEAST };
        let linear = if linear < 1.0 { linear } else { 1.0 };
        let bits = linear.to_bits() - LEAST.to_bits();
        let entry = self.0[(bits >> 16) as usize % BUCKETS];
        ((entry + (bits & 0xFFFF)) >> 16) as u8
    }
}

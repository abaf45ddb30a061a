//! [`Random`] numbers by seed and item, and the generator behind them and behind the noise tables.

/// Random numbers for one item of many, such as a clone. They depend only on the seed and the item's
/// number, so items can be made in any order, and adding one changes no other.
///
/// ```
/// use maquette_noise::Random;
///
/// let draw = |item| Random::new(1, item).fraction();
/// assert_eq!(draw(5), draw(5));
/// assert_ne!(draw(5), draw(6));
/// assert!((0.0..1.0).contains(&draw(5)));
/// ```
#[derive(Clone, Debug)]
pub struct Random(SplitMix64);

impl Random {
    /// The sequence for one item.
    pub fn new(seed: u32, item: u64) -> Self {
        let mixed_seed = SplitMix64(seed.into()).next_u64();
        let state = SplitMix64(mixed_seed ^ item).next_u64();
        Self(SplitMix64(state))
    }

    /// The next number, from 0 up to but not including 1.
    pub fn fraction(&mut self) -> f64 {
        // An `f64` holds the top 53 bits exactly.
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The state of SplitMix64 (Steele, Lea and Flood, 2014). It is here, not in a dependency, so that no
/// upgrade can change a picture.
#[derive(Clone, Debug)]
pub(crate) struct SplitMix64(pub u64);

impl SplitMix64 {
    pub(crate) fn next_u32(&mut self) -> u32 {
        (self.next_u64() >> 32) as u32
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }
}

/// Random numbers for one item of many, such as a clone. They depend only on the seed and the item's
/// number, so items can be made in any order, and adding one changes no other.
///
/// ```
/// use maquette_noise::Random;
///
/// let [a, b, c] = [5, 5, 6].map(|item| Random::new(1, item).fraction());
/// assert!(a == b && a != c && (0.0..1.0).contains(&a));
/// ```
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    /// The sequence for one item.
    pub fn new(seed: u32, item: u64) -> Self {
        Self(Self(Self(seed.into()).bits() ^ item).bits())
    }

    /// The next number, from 0 up to but not including 1.
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// SplitMix64 (Steele, Lea and Flood, 2014).
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }
}

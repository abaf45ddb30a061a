//! Choosing an instruction set at run time.
//!
//! Each kernel is written once, as loops over lanes without branches or fused multiplies. It is
//! inlined into one function for each instruction set, where the compiler makes vectors of the loops.
//! So all of them round alike.
#![allow(unsafe_code)]

/// The vector instructions that batches are worked with. Only those of this processor can be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    /// What every processor of the target has, such as SSE2 or Neon.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Work whose `run`, and all that it calls, is `#[inline(always)]`.
pub(crate) trait Kernel {
    fn run(self);
}

impl InstructionSet {
    /// Those that this processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            (
                Level::Avx512,
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq"),
            ),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            (Level::Baseline, true),
        ];
        levels
            .into_iter()
            .filter_map(|(level, is_there)| is_there.then_some(Self(level)))
            .collect()
    }

    pub(crate) fn run(self, kernel: impl Kernel) {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2")]
        fn avx2(kernel: impl Kernel) {
            kernel.run();
        }

        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f,avx512dq")]
        fn avx512(kernel: impl Kernel) {
            kernel.run();
        }

        match self.0 {
            Level::Baseline => kernel.run(),
            // SAFETY: only `available` makes this level, after it has found the feature.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512(kernel) },
        }
    }
}

/// Writes a name such as `Avx2`.
impl std::fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

/// Keeps the lanes of a batch on cache lines of their own.
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub T);

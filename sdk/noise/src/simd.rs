//! Choosing an instruction set at run time. Noise and the nodes of graphs share this one dispatcher.
//!
//! Each [`Kernel`] is written once, as loops over lanes without branches or fused multiplies. It is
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
#[doc(hidden)]
pub trait Kernel {
    /// Does the work.
    fn run(self);
}

impl Level {
    /// The fastest first.
    const ALL: &[Self] = &[
        #[cfg(target_arch = "x86_64")]
        Self::Avx512,
        #[cfg(target_arch = "x86_64")]
        Self::Avx2,
        Self::Baseline,
    ];

    #[inline]
    fn is_available(self) -> bool {
        match self {
            Self::Baseline => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq")
            }
        }
    }
}

impl InstructionSet {
    /// Those that this processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        let levels = Level::ALL.iter().copied();
        levels
            .filter(|level| level.is_available())
            .map(Self)
            .collect()
    }

    /// The first of those, found without allocating.
    #[doc(hidden)]
    #[inline]
    pub fn fastest() -> Self {
        let mut levels = Level::ALL.iter().copied();
        Self(
            levels
                .find(|level| level.is_available())
                .unwrap_or(Level::Baseline),
        )
    }

    /// Runs a kernel that is compiled for these instructions.
    #[doc(hidden)]
    #[inline]
    pub fn run(self, kernel: impl Kernel) {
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
            // SAFETY: an `InstructionSet` only ever holds a level that is available.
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

//! How a node's function runs over a batch. Every value is split into lanes of one number for each
//! sample, and the function is inlined in a loop over a block of those, which the compiler vectorises.

use crate::{
    Context, Description, Plugin, Result,
    glam::{Vec3, Vec4},
    image::Color,
};

/// The length of every batch is a multiple of this.
pub const BLOCK: usize = 16;

/// A type that a wire can carry: `f32`, `bool`, `Vec3`, [`Color`], or a struct of those with
/// `#[derive(Param, Varying)]`.
#[diagnostic::on_unimplemented(
    message = "a wire cannot carry `{Self}`",
    note = "use `f32`, `bool`, `Vec3`, `Color`, or a struct with `#[derive(Param, Varying)]`",
    note = "or take it by reference, as a setting that is the same for all samples"
)]
pub trait Varying: Sized {
    #[doc(hidden)]
    const LANES: usize;

    #[doc(hidden)]
    fn read(lane: impl Fn(usize) -> f32) -> Self;

    #[doc(hidden)]
    fn write(self, lanes: &mut [f32]);
}

macro_rules! varying {
    ($($type:ty: $count:literal, $read:expr, $write:expr;)*) => {$(
        impl Varying for $type {
            const LANES: usize = $count;

            #[inline(always)]
            fn read(lane: impl Fn(usize) -> f32) -> Self {
                $read(std::array::from_fn::<f32, $count, _>(lane))
            }

            #[inline(always)]
            fn write(self, lanes: &mut [f32]) {
                lanes[..$count].copy_from_slice(&$write(self));
            }
        }
    )*};
}

varying! {
    f32: 1, |[x]: [f32; 1]| x, |x| [x];
    bool: 1, |[x]: [f32; 1]| x != 0.0, |on| [f32::from(on)];
    Vec3: 3, Vec3::from_array, |vector: Vec3| vector.to_array();
    Color: 4, |[r, g, b, a]: [f32; 4]| Color::rgba(r, g, b, a), |color| Vec4::from(color).to_array();
}

/// What `#[node]` implements.
#[diagnostic::on_unimplemented(note = "mark the function with `#[maquette::node(id = \"…\")]`")]
#[allow(missing_docs)]
pub trait GraphNode: Plugin {
    const IS_IDENTITY: bool;
    fn outputs() -> Description;

    /// The lanes of the outputs, for the inputs that are its fields.
    fn evaluate(&self, cx: &Context) -> Result<Vec<f32>>;

    fn run(&self, registers: Registers);
}

/// The memory of a batch, and where in it each lane starts.
#[allow(missing_docs)]
pub struct Registers<'a> {
    pub memory: &'a mut [f32],
    pub inputs: &'a [u32],
    pub outputs: &'a [u32],
    pub len: usize,
}

#[allow(missing_docs)]
impl<'a> Registers<'a> {
    /// The next `count` input lanes.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> &'a [u32] {
        self.inputs
            .split_off(..count)
            .expect("the host gives every input its lanes")
    }

    #[inline(always)]
    pub fn load<const N: usize>(&self, lanes: &[u32], start: usize) -> [[f32; BLOCK]; N] {
        std::array::from_fn(|lane| {
            self.memory[lanes[lane] as usize..][..self.len]
                .as_chunks()
                .0[start / BLOCK]
        })
    }

    /// The values of a variadic input at one sample.
    #[inline(always)]
    pub fn gather<T: Varying>(&self, lanes: &[u32], sample: usize, values: &mut Vec<T>) {
        values.clear();
        values.extend(
            lanes
                .chunks(T::LANES)
                .map(|lanes| T::read(|lane| self.memory[lanes[lane] as usize + sample])),
        );
    }

    #[inline(always)]
    pub fn store<const N: usize>(&mut self, start: usize, blocks: [[f32; BLOCK]; N]) {
        for (&lane, block) in self.outputs[..N].iter().zip(&blocks) {
            self.memory[lane as usize..][..self.len].as_chunks_mut().0[start / BLOCK] = *block;
        }
    }
}

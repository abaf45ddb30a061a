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

/// Implements [`Varying`] from two functions, which convert from and to an array of one number for each lane.
macro_rules! varying {
    ($($type:ty { lanes: $count:literal, read: $read:expr, write: $write:expr, })*) => {$(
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
    f32 {
        lanes: 1,
        read: |[x]: [f32; 1]| x,
        write: |x| [x],
    }
    bool {
        lanes: 1,
        read: |[x]: [f32; 1]| x != 0.0,
        write: |on| [f32::from(on)],
    }
    Vec3 {
        lanes: 3,
        read: Vec3::from_array,
        write: |vector: Vec3| vector.to_array(),
    }
    Color {
        lanes: 4,
        read: |[r, g, b, a]: [f32; 4]| Color::rgba(r, g, b, a),
        write: |color| Vec4::from(color).to_array(),
    }
}

/// What `#[node]` implements.
#[diagnostic::on_unimplemented(note = "mark the function with `#[maquette::node(id = \"…\")]`")]
pub trait GraphNode: Plugin {
    /// Whether it gives its one input as it is, so that a host need not run it.
    const IS_IDENTITY: bool;

    /// The names and types of its outputs.
    fn outputs() -> Description;

    /// The lanes of the outputs, for the inputs that are its fields.
    fn evaluate(&self, cx: &Context) -> Result<Vec<f32>>;

    /// Computes the output lanes of a batch from its input lanes.
    fn run(&self, registers: Registers);
}

/// The memory of a batch, and where in it each lane starts.
pub struct Registers<'a> {
    /// The numbers of all lanes.
    pub memory: &'a mut [f32],
    /// Where each input lane starts in `memory`.
    pub inputs: &'a [u32],
    /// Where each output lane starts in `memory`.
    pub outputs: &'a [u32],
    /// The number of samples, which is the length of every lane and a multiple of [`BLOCK`].
    pub len: usize,
}

impl<'a> Registers<'a> {
    /// The next `count` input lanes.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> &'a [u32] {
        self.inputs
            .split_off(..count)
            .expect("the host gives every input its lanes")
    }

    /// The block of each of `lanes` that begins at the sample `start`.
    #[inline(always)]
    pub fn load<const N: usize>(&self, lanes: &[u32], start: usize) -> [[f32; BLOCK]; N] {
        std::array::from_fn(|lane| {
            let numbers = &self.memory[lanes[lane] as usize..][..self.len];
            let (blocks, _) = numbers.as_chunks();
            blocks[start / BLOCK]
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

    /// Writes one block to each output lane, beginning at the sample `start`.
    #[inline(always)]
    pub fn store<const N: usize>(&mut self, start: usize, blocks: [[f32; BLOCK]; N]) {
        for (&lane, block) in self.outputs[..N].iter().zip(&blocks) {
            let numbers = &mut self.memory[lane as usize..][..self.len];
            let (lane_blocks, _) = numbers.as_chunks_mut();
            lane_blocks[start / BLOCK] = *block;
        }
    }
}

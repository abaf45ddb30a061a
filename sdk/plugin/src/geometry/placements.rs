//! Instancing: shared lists of matrices ([`Instances`]), and the [`Placements`] that they give a mesh.

use rayon::prelude::*;

use crate::{
    Buffer, Data, Error, Result, Value,
    glam::{DAffine3, DVec3},
    math::Aabb,
    value::convert,
};

/// The numbers in one matrix.
const MATRIX_LEN: usize = 12;
/// The fewest matrices that are worth handing to another thread.
const MIN_MATRICES_PER_TASK: usize = 1024;
/// The most places of the inner levels that are worked out once, when bounds are measured.
const MAX_BLOCK_PLACES: u64 = 1 << 13;

/// Matrices for [`Geometry::instanced`](super::Geometry::instanced), at 96 bytes each. Clones share them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instances(Buffer<f64>);

impl Instances {
    /// `count` matrices, made on all threads. Fails if one is not finite.
    pub fn from_fn(count: usize, matrix: impl Fn(usize) -> DAffine3 + Sync) -> Result<Self> {
        let mut numbers = Buffer::zeroed(count.saturating_mul(MATRIX_LEN))?;
        let (slots, _) = numbers.make_mut().as_chunks_mut::<MATRIX_LEN>();
        let slots = slots.par_iter_mut().with_min_len(MIN_MATRICES_PER_TASK);
        // One pass both fills the slots and finds the first matrix that is not finite.
        let faults = slots.enumerate().filter_map(|(index, slot)| {
            *slot = matrix(index).to_cols_array();
            (!is_finite(slot)).then_some(index)
        });
        if let Some(index) = faults.min() {
            return Err(not_finite(index));
        }
        Ok(Self(numbers))
    }

    /// The number of matrices.
    pub fn len(&self) -> usize {
        self.0.len() / MATRIX_LEN
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The matrices.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = DAffine3> {
        self.matrices().iter().map(DAffine3::from_cols_array)
    }

    /// Whether both read the very same memory, so that a host need not upload them again.
    pub fn shares_memory_with(&self, other: &Self) -> bool {
        self.0.shares_memory_with(&other.0)
    }

    /// The numbers of each matrix, column by column.
    #[inline]
    fn matrices(&self) -> &[[f64; MATRIX_LEN]] {
        self.0.as_chunks().0
    }

    /// Where the matrices are. It tells them from all others for as long as they live.
    pub(super) fn memory(&self) -> std::ops::Range<*const f64> {
        self.0.as_ptr_range()
    }

    /// Fails if a matrix is not finite. Those that came from another library are not known to be.
    pub(super) fn check(&self) -> Result<()> {
        match self.matrices().iter().position(|matrix| !is_finite(matrix)) {
            Some(index) => Err(not_finite(index)),
            None => Ok(()),
        }
    }
}

/// It looks at all twelve numbers, without stopping early, so that the loop is vectorised.
fn is_finite(matrix: &[f64; MATRIX_LEN]) -> bool {
    matrix
        .iter()
        .fold(true, |all, number| all & number.is_finite())
}

fn not_finite(index: usize) -> Error {
    Error::new(format_args!(
        "the matrix of instance {index} is infinite or not a number"
    ))
}

convert! {
    Instances, expected "matrices of 12 numbers each",
    write(this) { Value::Array(this.0.clone().into()) }
    read(value) { Value::Array(array) if array.len() % MATRIX_LEN == 0 => Instances(value.to()?), }
}

/// Where a mesh is in its object: in one place, or in many.
///
/// Instances of instances are kept level by level, so they cost the sum of their numbers and not the product.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Placements {
    /// It applies first.
    #[data(default)]
    transform: DAffine3,
    #[data(default)]
    levels: Vec<Level>,
}

/// Each of `instances`, and then `transform`.
#[derive(Clone, Debug, PartialEq, Data)]
struct Level {
    instances: Instances,
    #[data(default)]
    transform: DAffine3,
}

impl Placements {
    /// The number of places.
    pub fn len(&self) -> u64 {
        self.levels()
            .map(|instances| instances.len() as u64)
            .fold(1, u64::saturating_mul)
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The matrix of one place.
    pub fn get(&self, mut index: u64) -> Option<DAffine3> {
        let mut matrix = self.transform;
        // The index has one digit for each level, and that of the innermost level changes fastest.
        for level in &self.levels {
            let count = level.instances.len() as u64;
            let digit = index.checked_rem(count)? as usize;
            let instance = DAffine3::from_cols_array(&level.instances.matrices()[digit]);
            matrix = level.transform * instance * matrix;
            index /= count;
        }
        (index == 0).then_some(matrix)
    }

    /// The matrix of each place.
    pub fn iter(&self) -> impl Iterator<Item = DAffine3> {
        (0..self.len()).map_while(|index| self.get(index))
    }

    /// The matrix, if there is exactly one.
    pub fn single(&self) -> Option<DAffine3> {
        self.get(0).filter(|_| self.len() == 1)
    }

    /// The lists of matrices that the places come from, innermost first.
    pub fn levels(&self) -> impl Iterator<Item = &Instances> {
        self.levels.iter().map(|level| &level.instances)
    }

    /// A box around `inner` in every place.
    pub fn bounds(&self, inner: Aabb) -> Aabb {
        if let Some(matrix) = self.single() {
            return inner.transformed(&matrix);
        }
        if self.is_empty() {
            return Aabb::EMPTY;
        }
        let [block, outer] = self.split();
        let places: Vec<DAffine3> = block.iter().collect();
        let block_under = |matrix: DAffine3| {
            let boxes = places
                .iter()
                .map(|&place| inner.transformed(&(matrix * place)));
            boxes.fold(Aabb::EMPTY, Aabb::union)
        };
        let block_bounds = block_under(DAffine3::IDENTITY);
        (0..outer.len())
            .into_par_iter()
            .filter_map(|index| outer.get(index))
            .fold(
                || Aabb::EMPTY,
                |so_far, matrix| {
                    // The box of the block is tight if it stays upright, and too large if it is tilted.
                    let generous = so_far.union(block_bounds.transformed(&matrix));
                    if generous == so_far || keeps_boxes_upright(&matrix) {
                        generous
                    } else {
                        so_far.union(block_under(matrix))
                    }
                },
            )
            .reduce(|| Aabb::EMPTY, Aabb::union)
    }

    /// A box that holds [`bounds`](Self::bounds), and is larger where levels are turned. It costs only the
    /// sum of the levels' sizes.
    pub fn loose_bounds(&self, inner: Aabb) -> Aabb {
        let mut bounds = inner.transformed(&self.transform);
        for level in &self.levels {
            let place = |instance: DAffine3| bounds.transformed(&(level.transform * instance));
            bounds = level
                .instances
                .iter()
                .map(place)
                .fold(Aabb::EMPTY, Aabb::union);
        }
        bounds
    }

    /// A small block of the innermost levels, and the places of that block.
    fn split(&self) -> [Self; 2] {
        let mut block = Self::from(self.transform);
        let mut outer = Self::default();
        for level in &self.levels {
            let places = block.len().saturating_mul(level.instances.len() as u64);
            if outer.levels.is_empty() && places <= MAX_BLOCK_PLACES {
                block.levels.push(level.clone());
            } else {
                outer.levels.push(level.clone());
            }
        }
        [block, outer]
    }

    /// Moves every place by `matrix`.
    pub(super) fn transform(&mut self, matrix: &DAffine3) {
        let outermost = self.outermost();
        *outermost = *matrix * *outermost;
    }

    /// Returns the transform that applies last, and leaves the identity in its place.
    pub(super) fn take_outermost(&mut self) -> DAffine3 {
        std::mem::take(self.outermost())
    }

    fn outermost(&mut self) -> &mut DAffine3 {
        match self.levels.last_mut() {
            Some(level) => &mut level.transform,
            None => &mut self.transform,
        }
    }

    /// Has all places once for each of `instances`.
    pub(super) fn repeat(&mut self, instances: &Instances) {
        self.levels.push(Level {
            instances: instances.clone(),
            transform: DAffine3::IDENTITY,
        });
    }
}

/// Whether a matrix takes each axis to an axis, so that a box around something stays tight.
fn keeps_boxes_upright(matrix: &DAffine3) -> bool {
    let is_along_an_axis = |axis: DVec3| axis.cmpne(DVec3::ZERO).bitmask().count_ones() <= 1;
    let rows = matrix.matrix3.transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
        .into_iter()
        .all(is_along_an_axis)
}

/// One place.
impl From<DAffine3> for Placements {
    fn from(transform: DAffine3) -> Self {
        Self {
            transform,
            levels: Vec::new(),
        }
    }
}

//! Moving samples between the arrays of a batch and the lanes that nodes work on.

use maquette::{
    glam::{Mat4, Vec4},
    graph::BLOCK,
    image::Color,
};

/// The bytes of a cache line.
pub(super) const CACHE_LINE: usize = 64;

/// Writes values to four lanes. The last is repeated to the end of its block, so that nodes see only real ones.
#[inline(always)]
pub(super) fn spread<T>(
    memory: &mut [f32],
    places: &[u32],
    values: &[T],
    numbers: impl Fn(&T) -> [f32; 4],
) {
    let padded = values.len().next_multiple_of(BLOCK);
    let ranges = [0, 1, 2, 3].map(|lane| places[lane] as usize..places[lane] as usize + padded);
    let mut lanes = memory
        .get_disjoint_mut(ranges)
        .expect("each lane has a register of its own");
    // Four values at a time are transposed as a matrix, which is a few SIMD shuffles.
    let (fours, _) = values.as_chunks::<4>();
    let [x, y, z, w] = lanes
        .each_mut()
        .map(|lane| &mut lane.as_chunks_mut::<4>().0[..fours.len()]);
    for (index, [a, b, c, d]) in fours.iter().enumerate() {
        let columns = Mat4::from_cols_array_2d(&[numbers(a), numbers(b), numbers(c), numbers(d)]);
        [x[index], y[index], z[index], w[index]] = columns.transpose().to_cols_array_2d();
    }
    for index in 4 * fours.len()..padded {
        let rest = numbers(&values[index.min(values.len() - 1)]);
        for (lane, number) in lanes.iter_mut().zip(rest) {
            lane[index] = number;
        }
    }
}

/// Reads colours from four lanes.
pub(super) fn gather(memory: &[f32], places: &[u32; 4], colors: &mut [Color]) {
    let lanes = places.map(|place| &memory[place as usize..][..colors.len()]);
    let (fours, rest) = colors.as_chunks_mut::<4>();
    let [r, g, b, a] = lanes.map(|lane| &lane.as_chunks::<4>().0[..fours.len()]);
    for (index, four) in fours.iter_mut().enumerate() {
        let Mat4 {
            x_axis,
            y_axis,
            z_axis,
            w_axis,
        } = Mat4::from_cols_array_2d(&[r[index], g[index], b[index], a[index]]).transpose();
        *four = bytemuck::cast([x_axis, y_axis, z_axis, w_axis]);
    }
    for (color, index) in rest.iter_mut().zip(4 * fours.len()..) {
        *color = Vec4::from(lanes.map(|lane| lane[index])).into();
    }
}

/// Asks for `count` of these values from `start` on, or as many as there are, to be brought into the cache.
#[allow(unsafe_code)]
#[inline(always)]
pub(super) fn prefetch<T>(values: &[T], start: usize, count: usize) {
    let wanted = &values[start.min(values.len())..values.len().min(start + count)];
    for value in wanted.iter().step_by(CACHE_LINE / size_of::<T>()) {
        let _address = std::ptr::from_ref(value);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch neither reads nor writes.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T1>(_address.cast());
        }
    }
}

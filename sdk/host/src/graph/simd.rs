//! Moving samples between the arrays of a batch and the lanes that nodes work on.

use maquette::{
    glam::{Mat4, Vec4},
    graph::BLOCK,
    image::Color,
};

/// The bytes of a cache line.
pub(super) const LINE: usize = 64;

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
    let ([x, y, z, w], (fours, _)) = (
        lanes.each_mut().map(|lane| lane.as_chunks_mut::<4>().0),
        values.as_chunks::<4>(),
    );
    for ((((four, x), y), z), w) in fours.iter().zip(x).zip(y).zip(z).zip(w) {
        let [a, b, c, d] = four;
        [*x, *y, *z, *w] =
            Mat4::from_cols_array_2d(&[numbers(a), numbers(b), numbers(c), numbers(d)])
                .transpose()
                .to_cols_array_2d();
    }
    for index in 4 * fours.len()..padded {
        let rest = numbers(&values[index.min(values.len() - 1)]);
        lanes
            .iter_mut()
            .zip(rest)
            .for_each(|(lane, number)| lane[index] = number);
    }
}

/// Reads colours from four lanes.
pub(super) fn gather(memory: &[f32], places: &[u32; 4], colors: &mut [Color]) {
    let lanes = places.map(|place| &memory[place as usize..][..colors.len()]);
    let ([r, g, b, a], (fours, rest)) = (
        lanes.map(|lane| lane.as_chunks::<4>().0),
        colors.as_chunks_mut::<4>(),
    );
    for ((((four, r), g), b), a) in fours.iter_mut().zip(r).zip(g).zip(b).zip(a) {
        let Mat4 {
            x_axis,
            y_axis,
            z_axis,
            w_axis,
        } = Mat4::from_cols_array_2d(&[*r, *g, *b, *a]).transpose();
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
    for value in wanted.iter().step_by(LINE / size_of::<T>()) {
        let _address = std::ptr::from_ref(value);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch neither reads nor writes.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T1>(_address.cast());
        }
    }
}

//! A node of glTF cannot shear, but two can: this is the singular value decomposition of a shear.

use maquette::{glam::DMat3, prelude::*};

/// How often each pair of columns is turned.
const SWEEPS: usize = 12;

/// A rotation with a scale, and a rotation below it, that together give a shear.
pub(super) fn split(shear: DVec3) -> [Transform; 2] {
    let mut lean = Transform::IDENTITY;
    lean.shear = shear;
    // The one-sided Jacobi method turns pairs of columns until all are at right angles.
    let mut columns = lean.matrix().matrix3;
    let mut turn = DMat3::IDENTITY;
    let pairs = [(0, 1), (0, 2), (1, 2)];
    for (i, j) in pairs.into_iter().cycle().take(SWEEPS * pairs.len()) {
        let a = columns.col(i);
        let b = columns.col(j);
        let angle = 0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared());
        let (sin, cos) = angle.sin_cos();
        for matrix in [&mut columns, &mut turn] {
            let a = matrix.col(i);
            let b = matrix.col(j);
            *matrix.col_mut(i) = a * cos + b * sin;
            *matrix.col_mut(j) = b * cos - a * sin;
        }
    }
    [columns, turn.transpose()].map(|matrix| Transform::from_matrix(&DAffine3::from_mat3(matrix)))
}

//! A node of glTF cannot shear, but two can.

use maquette::{glam::DMat3, prelude::*};

/// A rotation with a scale, and a rotation below it, that together give a shear.
pub(super) fn split(shear: DVec3) -> [Transform; 2] {
    let mut lean = Transform::IDENTITY;
    lean.shear = shear;
    // Jacobi's method turns pairs of columns until all are at right angles.
    let (mut columns, mut turn) = (lean.matrix().matrix3, DMat3::IDENTITY);
    for (i, j) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(36) {
        let (a, b) = (columns.col(i), columns.col(j));
        let (sin, cos) =
            (0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared())).sin_cos();
        for matrix in [&mut columns, &mut turn] {
            let (a, b) = (matrix.col(i), matrix.col(j));
            *matrix.col_mut(i) = a * cos + b * sin;
            *matrix.col_mut(j) = b * cos - a * sin;
        }
    }
    [columns, turn.transpose()].map(|matrix| Transform::from_matrix(&DAffine3::from_mat3(matrix)))
}

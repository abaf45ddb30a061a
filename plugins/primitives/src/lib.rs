//! Parametric shapes. Each is centred on its origin, and has UVs and normals.
#![forbid(unsafe_code)]

mod cube;
mod plane;
mod sphere;

pub use cube::Cube;
pub use plane::Plane;
pub use sphere::Sphere;

maquette::export!(id: "org.maquette.primitives", generators: [Cube, Plane, Sphere]);

/// The cells of a grid that is `columns` wide and `rows` high, each as the column and row of its
/// four corners, counter-clockwise.
fn cells(columns: u32, rows: u32) -> impl Iterator<Item = [(u32, u32); 4]> + Clone {
    (0..rows).flat_map(move |y| {
        (0..columns).map(move |x| [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)])
    })
}

//! Parametric shapes and splines. Each is centred on its origin, and each shape has UVs and normals.

#![forbid(unsafe_code)]

mod bezier;
mod circle;
mod cone;
mod cube;
mod cylinder;
mod disc;
mod helix;
mod landscape;
mod plane;
mod rectangle;
mod revolution;
mod sphere;
mod torus;

pub use bezier::Bezier;
pub use circle::Circle;
pub use cone::Cone;
pub use cube::Cube;
pub use cylinder::Cylinder;
pub use disc::Disc;
pub use helix::Helix;
pub use landscape::Landscape;
pub use plane::Plane;
pub use rectangle::Rectangle;
pub use sphere::Sphere;
pub use torus::Torus;

maquette::export!(
    id: "org.maquette.primitives",
    generators: [
        Cone, Cube, Cylinder, Disc, Landscape, Plane, Sphere, Torus,
        Bezier, Circle, Helix, Rectangle,
    ],
);

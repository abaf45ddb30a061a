//! The Cube primitive, with optional fillets.
//!
//! The shape is a smaller box, the core, and all that is within the fillet's radius of it. Each
//! side is a grid on an integer lattice, so that sides find the points that they share exactly.

use std::{collections::HashMap, f32::consts::FRAC_PI_4};

use maquette::{glam::IVec3, prelude::*};

/// A box, with sharp or rounded edges. Each side shows the whole texture.
#[derive(Plugin)]
#[plugin(id = "org.maquette.cube")]
#[non_exhaustive]
pub struct Cube {
    /// The length along each axis.
    #[param(default = Vec3::ONE, min = 0.0, unit = Length)]
    pub size: Vec3,
    /// The number of faces along each edge.
    #[param(default = 1, min = 1, max = 10_000)]
    pub segments: u32,
    /// The radius of the edges. It grows no further than half the shortest side.
    #[param(min = 0.0, unit = Length)]
    pub fillet: f32,
    /// The number of faces in each half of a rounded edge.
    #[param(default = 3, min = 1, max = 1000)]
    pub fillet_segments: u32,
}

/// The directions that are right and up when a side is seen from outside.
#[derive(Clone, Copy)]
struct Side {
    right: IVec3,
    up: IVec3,
}

impl Side {
    const fn new(right: IVec3, up: IVec3) -> Self {
        Self { right, up }
    }

    fn outwards(self) -> IVec3 {
        self.right.cross(self.up)
    }
}

const SIDES: [Side; 6] = [
    Side::new(IVec3::X, IVec3::Y),
    Side::new(IVec3::NEG_Z, IVec3::Y),
    Side::new(IVec3::NEG_X, IVec3::Y),
    Side::new(IVec3::Z, IVec3::Y),
    Side::new(IVec3::X, IVec3::NEG_Z),
    Side::new(IVec3::X, IVec3::Z),
];

impl Generator for Cube {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let lattice = Lattice::new(self);
        cx.check_faces(lattice.face_count())?;
        let mut builder = MeshBuilder::new();
        let mut border_points = HashMap::new();
        for side in SIDES {
            lattice.add_side(side, &mut builder, &mut border_points);
        }
        Ok(builder.build()?.into())
    }
}

/// The grid of a rounded box. Its coordinates count half faces from the centre, which makes them
/// whole for an odd number of faces too. They run from `-steps` to `steps`.
struct Lattice {
    /// The radius of the fillets.
    radius: f32,
    /// The size of the box without them.
    core: Vec3,
    /// The number of faces in each half of a fillet, or zero for sharp edges.
    fillet_steps: i32,
    /// The number of faces across the core, along each axis.
    flat_steps: IVec3,
    /// The number of faces across the whole box, along each axis.
    steps: IVec3,
}

/// The surface at one place of the lattice.
struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
}

impl Lattice {
    fn new(cube: &Cube) -> Self {
        let radius = cube.fillet.min(cube.size.min_element() / 2.0);
        let core = cube.size - 2.0 * radius;
        let fillet_steps = if radius > 0.0 {
            cube.fillet_segments as i32
        } else {
            0
        };
        // Where two fillets meet, there is no flat part between them.
        let steps_across = |length: f32| {
            if length > 0.0 || fillet_steps == 0 {
                cube.segments as i32
            } else {
                0
            }
        };
        let flat_steps = IVec3::from(core.to_array().map(steps_across));
        Self {
            radius,
            core,
            fillet_steps,
            flat_steps,
            steps: flat_steps + 2 * fillet_steps,
        }
    }

    fn face_count(&self) -> u64 {
        let [x, y, z] = self.steps.to_array().map(|steps| steps as u64);
        2 * (x * y + y * z + z * x)
    }

    /// Adds the faces of one side. `border_points` holds the points that sides share, by their
    /// place on the lattice.
    fn add_side(
        &self,
        side: Side,
        builder: &mut MeshBuilder,
        border_points: &mut HashMap<IVec3, u32>,
    ) {
        let columns = self.steps.dot(side.right.abs());
        let rows = self.steps.dot(side.up.abs());
        let center = side.outwards() * self.steps;
        let mut corners = Vec::with_capacity((columns as usize + 1) * (rows as usize + 1));
        for y in 0..=rows {
            for x in 0..=columns {
                let place = center + side.right * (2 * x - columns) + side.up * (2 * y - rows);
                let vertex = self.vertex(place, side);
                let is_on_border = x % columns == 0 || y % rows == 0;
                let point = if is_on_border {
                    *border_points
                        .entry(place)
                        .or_insert_with(|| builder.point(vertex.position))
                } else {
                    builder.point(vertex.position)
                };
                corners.push(Corner::new(point, vertex.uv).normal(vertex.normal));
            }
        }
        builder.grid(columns as u32, rows as u32, |x, y| {
            corners[(y * (columns as u32 + 1) + x) as usize]
        });
    }

    #[inline]
    fn vertex(&self, place: IVec3, side: Side) -> Vertex {
        // The steps past the core are equal angles around a fillet, of which a side has 45°.
        let within = place.clamp(-self.flat_steps, self.flat_steps);
        let angles = (place - within).as_vec3() / (2 * self.fillet_steps).max(1) as f32 * FRAC_PI_4;
        let normal = angles.map(f32::tan).normalize_or(side.outwards().as_vec3());
        let on_core =
            within.as_vec3() / (2 * self.flat_steps).max(IVec3::ONE).as_vec3() * self.core;

        // The texture is spread by distance along the surface, so fillets do not stretch it.
        let unrolled = if self.fillet_steps == 0 {
            place.as_vec3() / (2 * self.steps).as_vec3()
        } else {
            (on_core + angles * self.radius) / (self.core + 2.0 * FRAC_PI_4 * self.radius)
        };
        let u = unrolled.dot(side.right.as_vec3());
        let v = unrolled.dot(side.up.as_vec3());
        Vertex {
            position: on_core + normal * self.radius,
            normal,
            uv: vec2(u, v) + 0.5,
        }
    }
}

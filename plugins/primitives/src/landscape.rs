//! The Landscape primitive: a plane that is raised by fractional Brownian motion (fBm).

use maquette::{
    noise::{Fractal, Noise, Pattern},
    prelude::*,
};

use crate::Plane;

/// Where the noise is cut along Z. It is off the lattice, at whose points Perlin noise is zero.
const NOISE_SLICE: f32 = 0.37;
/// The noise has a table of two to this power entries.
const NOISE_TABLE_BITS: u32 = 10;

/// Hills that rise from y = 0. It emits the vertex map `height`, from 0 there to 1 at its full height.
#[derive(Plugin)]
#[plugin(id = "org.maquette.landscape")]
#[non_exhaustive]
pub struct Landscape {
    /// The length along X, the most that it rises, and the length along Z.
    #[param(default = [2.0, 0.5, 2.0], min = 0.0, unit = Length)]
    pub size: Vec3,
    /// The number of faces along each side. The hills do not depend on it.
    #[param(default = 64, min = 1, max = 30_000)]
    pub segments: u32,
    /// About how many hills there are along each side.
    #[param(default = 3.0, min = 0.0, max = 1000.0)]
    pub hills: f32,
    /// How many layers of ever finer detail there are.
    #[param(default = 5.0, min = 1.0, max = 15.0)]
    pub octaves: f32,
    /// All below this share of the height is flat.
    #[param(min = 0.0, max = 0.99, unit = Percent)]
    pub sea_level: f32,
    /// Brings the border down to the sea.
    #[param(default = true)]
    pub island: bool,
    /// Each seed gives other hills.
    pub seed: u32,
}

impl Generator for Landscape {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let plane = Plane {
            width: self.size.x,
            depth: self.size.z,
            segments: self.segments,
        };
        let mut mesh = plane.mesh(cx)?;
        let heights = self.heights(&mesh.point_uvs())?;
        let raised: Vec<Vec3> = mesh
            .points()
            .iter()
            .zip(&heights)
            .map(|(point, height)| point.with_y(height * self.size.y))
            .collect();
        mesh.set_points(raised)?;

        let mesh = mesh.with_smooth_normals();
        let vertex_map = Attribute::new(Domain::Point, heights);
        Ok(mesh.with_attribute("height", vertex_map)?.into())
    }
}

impl Landscape {
    /// The height at each of `uvs`, from 0 at the sea to 1.
    fn heights(&self, uvs: &[Vec2]) -> Result<Vec<f32>> {
        let places: Vec<Vec3> = uvs
            .iter()
            .map(|uv| (uv * self.hills).extend(NOISE_SLICE))
            .collect();
        let noise = Noise::new(self.seed, NOISE_TABLE_BITS)?;
        let pattern = Pattern::fractal(Fractal::fbm(self.octaves)?);
        let mut heights = vec![0.0; places.len()];
        noise.sample_all(&pattern, &places, &mut heights)?;

        for (height, &uv) in heights.iter_mut().zip(uvs) {
            // A parabola along each side is one in the middle, and zero at the border.
            let inland = if self.island {
                (4.0 * uv * (1.0 - uv)).element_product()
            } else {
                1.0
            };
            let level = (0.5 + 0.5 * *height).clamp(0.0, 1.0) * inland;
            *height = (level - self.sea_level).max(0.0) / (1.0 - self.sea_level);
        }
        Ok(heights)
    }
}

//! Shows how to call another library through an interface.
//!
//! The vase knows only the trait in `profile-interface`, and asks the host for something that
//! implements it. Build this and `profiles`, and load both.

use std::f32::consts::TAU;

use maquette::prelude::*;
use profile_interface::Profile;

/// A round vessel, with an outline that another plugin supplies.
#[derive(Plugin)]
#[plugin(id = "org.example.vase")]
pub struct Vase {
    /// The id of a profile. Empty for the first that is installed.
    pub profile: String,
    /// From the foot to the rim.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub height: f32,
}

/// The number of rings of points, from the foot to the rim.
const RINGS: u32 = 33;
/// The number of points in each ring.
const SIDES: u32 = 48;

impl Generator for Vase {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        // The host finds implementations in every module that it has, linked or loaded.
        let profile = match self.profile.as_str() {
            "" => cx.implementations::<dyn Profile>()?.into_iter().next(),
            id => Some(cx.implementation::<dyn Profile>(id)?),
        };
        let Some(profile) = profile else {
            bail!("no profile is installed")
        };

        let mut points = Vec::new();
        for ring in 0..RINGS {
            let height = ring as f32 / (RINGS - 1) as f32;
            // This reads as any method call, but it runs in the other library and so can fail.
            let radius = profile.radius(height)?;
            let front = vec3(0.0, height, radius) * self.height;
            for side in 0..SIDES {
                points.push(front.rotate_y(TAU * side as f32 / SIDES as f32));
            }
        }

        // Quads join each ring to the one above it, counter-clockwise as seen from outside.
        let mut faces = Vec::new();
        for ring in 0..RINGS - 1 {
            for side in 0..SIDES {
                let left = ring * SIDES + side;
                let right = ring * SIDES + (side + 1) % SIDES;
                faces.push([left, right, right + SIDES, left + SIDES]);
            }
        }
        Ok(PolyMesh::new(points, faces)?.with_smooth_normals().into())
    }
}

// With `requires`, a host that lacks the profiles says so when it loads this library.
maquette::export!(
    generators: [Vase],
    requires: ["org.example.profiles" = "0.1"],
    strings: ["de" = include_str!("../strings/de.toml")],
);

//! Calling another library through an interface. Build this and `profiles`, and load both.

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

const RINGS: u32 = 33;
const SIDES: u32 = 48;

impl Generator for Vase {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let profile = match self.profile.as_str() {
            "" => cx.implementations::<dyn Profile>()?.into_iter().next(),
            id => Some(cx.implementation::<dyn Profile>(id)?),
        };
        let Some(profile) = profile else {
            bail!("no profile is installed")
        };

        let mut points = Vec::new();
        for height in (0..RINGS).map(|ring| ring as f32 / (RINGS - 1) as f32) {
            let rim = vec3(0.0, height, profile.radius(height)?) * self.height;
            points.extend((0..SIDES).map(|side| rim.rotate_y(TAU * side as f32 / SIDES as f32)));
        }
        let faces = (0..(RINGS - 1) * SIDES).map(|at| {
            let next = at - at % SIDES + (at + 1) % SIDES;
            [at, next, next + SIDES, at + SIDES]
        });
        Ok(PolyMesh::new(points, faces)?.with_smooth_normals().into())
    }
}

maquette::export!(
    generators: [Vase],
    requires: ["org.example.profiles" = "0.1"],
    strings: ["de" = include_str!("../strings/de.toml")],
);

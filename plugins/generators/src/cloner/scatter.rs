//! The layout that scatters clones over a surface.

use maquette::{glam::Vec3A, noise::Random, prelude::*};

use super::surface::{Shapes, Surface};

/// Clones at random on a surface, evenly by area.
#[derive(Clone, Debug, Param)]
#[non_exhaustive]
pub struct Scatter {
    /// The object to cover, without its children.
    #[param(accepts = Objects)]
    pub surface: Link,
    /// A vertex map or a selection of it. Clones are as dense as it is strong.
    pub density: AttributeLink,
    /// Turns the Y of each along the normal.
    #[param(default = true)]
    pub align: bool,
    /// Spreads them over the surface as it is before its deformers, so that each keeps its spot.
    #[param(default = true)]
    pub stick: bool,
    /// An object with the same faces that does not move. They are spread over that instead, and keep
    /// their spots whatever changes the shape of the surface.
    #[param(accepts = Objects)]
    pub rest: Link,
}

impl Scatter {
    /// The surface, posed and at rest.
    pub(super) fn shapes(&self, cx: &Context) -> Result<Shapes> {
        let Some(object) = self.surface.0 else {
            return Ok(Shapes::default());
        };
        let posed = cx.evaluated(object)?;
        let matrix = cx.world(cx.this()?)?.inverse() * cx.world(object)?;
        if posed.face_count() == 0 {
            cx.warn("the surface has no faces of its own; put a group under a Connect");
        }
        // A cloner that is scaled to nothing shows nothing.
        if !matrix.is_finite() {
            return Ok(Shapes::default());
        }
        let rest = match self.rest.0 {
            Some(rest) => cx.evaluated(rest)?,
            None if self.stick => cx.generated(object)?,
            None => {
                return Ok(Shapes {
                    posed: posed.transformed(&matrix),
                    ..Shapes::default()
                });
            }
        };
        let fits = rest.parts().len() == posed.parts().len()
            && rest.parts().iter().zip(posed.parts()).all(have_same_faces);
        if self.rest.0.is_some() && !fits {
            bail!("the rest object must have the same faces as the surface, in the same order");
        }
        let is_unmoved = |(rest, posed): (&Part, &Part)| {
            rest.mesh.points() == posed.mesh.points() && rest.placements == posed.placements
        };
        let is_deformed = fits && !rest.parts().iter().zip(posed.parts()).all(is_unmoved);
        Ok(Shapes {
            posed,
            rest: is_deformed.then_some(rest),
            matrix,
        })
    }

    /// The matrix of a clone at a random point of `surface`, which must not be empty.
    pub(super) fn place(&self, surface: &Surface, random: &mut Random) -> DAffine3 {
        let patch = surface.choose(random.fraction());
        let barycentric = patch.sample(random);
        let position = (patch.points * barycentric).as_dvec3();
        if !self.align {
            return DAffine3::from_translation(position);
        }
        let direction = |normal: Vec3A| normal.as_dvec3().normalize_or(DVec3::Y);
        let up = direction(patch.normals * barycentric);
        let mut right = x_axis_for(up);
        if let Some(rest) = &patch.rest {
            // The clone turns with its triangle, so that it does not spin on its spot.
            let at_rest = x_axis_for(direction(rest.normals * barycentric));
            let turned = rest.turn.as_dmat3() * at_rest;
            right = turned.reject_from_normalized(up).normalize_or(right);
        }
        DAffine3::from_cols(right, up, right.cross(up), position)
    }
}

/// Whether two parts have the same faces once their instances are merged, which a deformer does.
fn have_same_faces((a, b): (&Part, &Part)) -> bool {
    let sizes = |part: &Part| {
        [part.mesh.face_count(), part.mesh.corners().len()]
            .map(|count| part.placements.len().saturating_mul(count as u64))
    };
    let first_faces_agree = a
        .mesh
        .offsets()
        .iter()
        .zip(b.mesh.offsets().iter())
        .all(|(a, b)| a == b);
    sizes(a) == sizes(b) && first_faces_agree
}

/// Where X points after the shortest turn from Y to `up`. For straight down, that is half a turn
/// about X.
#[inline]
fn x_axis_for(up: DVec3) -> DVec3 {
    let DVec3 { x, y, z } = up;
    if y > 1e-9 - 1.0 {
        DVec3::new(1.0 - x * x / (1.0 + y), -x, -x * z / (1.0 + y))
    } else {
        DVec3::X
    }
}

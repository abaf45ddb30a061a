//! The Symmetry generator, which mirrors its children.
//!
//! A mesh that touches the mirror is welded to its image. All else is instanced, which copies no
//! mesh.

mod seam;

use maquette::{math::Aabb, prelude::*};

use crate::look_ahead::check_growth;

/// One of an object's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Axis {
    /// Left and right.
    #[default]
    X,
    /// Down and up.
    Y,
    /// Back and front.
    Z,
}

/// Its children, and their mirror image.
#[derive(Plugin)]
#[plugin(id = "org.maquette.symmetry", version = 2)]
#[non_exhaustive]
pub struct Symmetry {
    /// The axis that is reversed.
    pub axis: Axis,
    /// Joins the halves at the points that are on the mirror, and leaves out faces that lie in it.
    #[param(default = true)]
    pub weld: bool,
    /// How close to the mirror such a point must be.
    #[param(default = 1e-4, min = 0.0, unit = Length)]
    pub tolerance: f32,
    /// Shades a curved surface smoothly across the weld. Creases and flat faces keep their edge.
    #[param(default = true)]
    pub smooth_seam: bool,
}

impl Migrate for Symmetry {
    fn migrate(from: u32, params: &mut Map) -> Result<()> {
        if from < 2 && params.get("smooth_seam").is_none() {
            params.insert("smooth_seam", Value::Bool(false));
        }
        Ok(())
    }
}

impl Generator for Symmetry {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let mirror = self.mirror();
        let mut apart = cx.children()?;
        let mut halves: Vec<Geometry> = Vec::new();
        for part in std::mem::take(apart.parts_mut()) {
            if self.weld && self.touches_mirror(&part) {
                let half = Geometry::from(part);
                cx.check_faces(half.face_count().saturating_mul(2))?;
                halves.push(half);
            } else {
                apart.parts_mut().push(part);
            }
        }
        let sides = Instances::from_fn(2, |side| [DAffine3::IDENTITY, mirror][side])?;
        let apart = apart.instanced(&sides, cx.limits()?)?;

        let mut results: Vec<Geometry> = Vec::new();
        for half in halves {
            let mut part = half.merged(cx.limits()?)?;
            check_growth(2 * part.mesh.face_count() as u64, part.mesh.points(), cx)?;
            part.mesh = self.join(part.mesh, &mirror)?;
            results.push(part.into());
        }
        results.push(apart);
        Ok(results.into_iter().collect())
    }
}

impl Symmetry {
    pub(crate) fn mirror(&self) -> DAffine3 {
        DAffine3::from_scale(1.0 - 2.0 * DVec3::AXES[self.axis as usize])
    }

    fn touches_mirror(&self, part: &Part) -> bool {
        let axis = self.axis as usize;
        let touches =
            |bounds: Aabb| bounds.min[axis].max(-bounds.max[axis]) <= f64::from(self.tolerance);
        // The loose box spares a look at each of millions of instances.
        touches(part.placements.loose_bounds(part.mesh.bounds()))
            && touches(Geometry::from(part.clone()).bounds())
    }

    /// One mesh of `half` and its image, which share their points on the mirror.
    fn join(&self, mut half: PolyMesh, mirror: &DAffine3) -> Result<PolyMesh> {
        let axis = self.axis as usize;
        let mut points = half.points().to_vec();
        for point in &mut points {
            if point[axis].abs() <= self.tolerance {
                *point *= 1.0 - Vec3::AXES[axis];
            }
        }
        half.set_points(points)?;

        // A face that lies in the mirror would be a wall inside the result.
        let is_off_mirror = |&point: &u32| half.points()[point as usize][axis] != 0.0;
        let mut half = half.filter_faces(|face| half.face(face).iter().any(is_off_mirror));
        if self.smooth_seam {
            seam::smooth_seam(&mut half, axis)?;
        }

        // The points of the image follow those of the half, in the same order.
        let count = half.points().len();
        let both = PolyMesh::merge(&[half.clone(), half.transformed(mirror)?])?;
        Ok(both.with_points_joined(|point| {
            let is_on_mirror = both.points()[point][axis] == 0.0;
            if is_on_mirror { point % count } else { point }
        }))
    }
}

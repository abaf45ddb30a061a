use maquette::prelude::*;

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
#[plugin(id = "org.maquette.symmetry")]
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
}

impl Generator for Symmetry {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let mirror = DAffine3::from_scale(1.0 - 2.0 * DVec3::AXES[self.axis as usize]);
        let (mut apart, mut joined) = (cx.children()?, Vec::new());
        for part in std::mem::take(apart.parts_mut()) {
            let half = Geometry::from(part.clone());
            let (bounds, axis) = (half.bounds(), self.axis as usize);
            let touches = bounds.min[axis].max(-bounds.max[axis]) <= f64::from(self.tolerance);
            if self.weld && touches {
                cx.check_faces(half.face_count().saturating_mul(2))?;
                let mut part = half.merged(cx.limits()?)?;
                part.mesh = self.join(part.mesh, &mirror)?;
                joined.push(part.into());
            } else {
                apart.parts_mut().push(part);
            }
        }
        let sides = Instances::from_fn(2, |side| [DAffine3::IDENTITY, mirror][side])?;
        Ok(joined
            .into_iter()
            .chain([apart.instanced(&sides, cx.limits()?)?])
            .collect())
    }
}

impl Symmetry {
    fn join(&self, mut half: PolyMesh, mirror: &DAffine3) -> Result<PolyMesh> {
        let axis = self.axis as usize;
        let snap = |&point: &Vec3| {
            if point[axis].abs() <= self.tolerance {
                point * (1.0 - Vec3::AXES[axis])
            } else {
                point
            }
        };
        half.set_points(Vec::from_iter(half.points().iter().map(snap)))?;
        let half = half.filter_faces(|face| {
            half.face(face)
                .iter()
                .any(|&point| half.points()[point as usize][axis] != 0.0)
        });
        let (count, both) = (
            half.points().len(),
            PolyMesh::merge(&[half.clone(), half.transformed(mirror)?])?,
        );
        Ok(both.with_points_joined(|point| {
            if both.points()[point][axis] == 0.0 {
                point % count
            } else {
                point
            }
        }))
    }
}

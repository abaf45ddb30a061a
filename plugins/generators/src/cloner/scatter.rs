use maquette::{
    Limits,
    glam::{Mat3A, Vec3A},
    noise::Random,
    prelude::*,
};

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
}

/// The triangles that clones can land on.
pub(super) struct Surface {
    triangles: Vec<Patch>,
    /// For each, the sum of area times density up to and including it.
    totals: Vec<f64>,
    /// For each of many equal shares of the whole, the first triangle that reaches into it.
    firsts: Vec<u32>,
}

struct Patch {
    points: Mat3A,
    normals: Mat3A,
    density: Vec3,
}

impl Scatter {
    /// The surface, in the cloner's space.
    pub(super) fn geometry(&self, cx: &Context) -> Result<Geometry> {
        let Some(object) = self.surface.0 else {
            return Ok(Geometry::default());
        };
        let (geometry, matrix) = (
            cx.evaluated(object)?,
            cx.world(cx.this()?)?.inverse() * cx.world(object)?,
        );
        if geometry.face_count() == 0 {
            cx.warn("the surface has no faces of its own; put a group under a Connect");
        }
        // A cloner that is scaled to nothing shows nothing.
        Ok(if matrix.is_finite() {
            geometry.transformed(&matrix)
        } else {
            Geometry::default()
        })
    }

    pub(super) fn place(&self, surface: &Surface, random: &mut Random) -> DAffine3 {
        let patch = surface.choose(random.fraction());
        // The gaps between three sorted numbers are even over a tetrahedron. Giving the fourth gap to
        // one corner makes the density rise in a straight line towards it.
        let [a, b, c] = [(); 3].map(|()| random.fraction() as f32);
        let (low, middle, high) = (
            a.min(b).min(c),
            a.min(b).max(a.max(b).min(c)),
            a.max(b).max(c),
        );
        let pick = random.fraction() as f32 * patch.density.element_sum();
        let corner = usize::from(pick >= patch.density.x)
            + usize::from(pick >= patch.density.x + patch.density.y);
        let weights =
            Vec3A::new(low, middle - low, high - middle) + Vec3A::AXES[corner] * (1.0 - high);
        let normal = if self.align {
            patch.normals * weights
        } else {
            Vec3A::Y
        };
        let up @ DVec3 { x, y, z } = normal.as_dvec3().normalize_or(DVec3::Y);
        // The shortest turn from Y to `up`; for straight down, half a turn about X.
        let right = if y > 1e-9 - 1.0 {
            DVec3::new(1.0 - x * x / (1.0 + y), -x, -x * z / (1.0 + y))
        } else {
            DVec3::X
        };
        DAffine3::from_cols(
            right,
            up,
            right.cross(up),
            (patch.points * weights).as_dvec3(),
        )
    }
}

impl Surface {
    pub(super) fn new(geometry: &Geometry, map: Option<&str>, limits: Limits) -> Result<Self> {
        let (mut triangles, mut totals, mut total) = (Vec::new(), Vec::new(), 0.0);
        for Part { mesh, .. } in geometry.clone().flattened(limits)?.parts() {
            let (normals, densities) = (mesh.normals(), map.map(|name| mesh.values(name)));
            for triangle in mesh.visible_triangles() {
                let density = match densities {
                    Some(Some(values)) => {
                        Vec3::from(values.at_triangle(&triangle).map(|value| value.x.max(0.0)))
                    }
                    Some(None) => Vec3::ZERO,
                    None => Vec3::ONE,
                };
                let [a, b, c] = mesh.triangle_points(&triangle);
                let cross = (b - a).as_dvec3().cross((c - a).as_dvec3());
                let share = cross.length() * f64::from(density.element_sum());
                if share.is_normal() {
                    let [p, q, r] = normals.map_or([cross.normalize().as_vec3(); 3], |all| {
                        all.at_triangle(&triangle)
                    });
                    triangles.push(Patch {
                        points: Mat3A::from_cols(a.into(), b.into(), c.into()),
                        normals: Mat3A::from_cols(p.into(), q.into(), r.into()),
                        density,
                    });
                    total += share;
                    totals.push(total);
                }
            }
        }
        totals.iter_mut().for_each(|sum| *sum /= total);
        let shares = (8 * totals.len()).min(totals.len().max(1 << 17));
        let first =
            |share| totals.partition_point(|&sum| sum < share as f64 / shares as f64) as u32;
        Ok(Self {
            firsts: (0..shares).map(first).collect(),
            triangles,
            totals,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// A search from `firsts` mostly ends at once, where a binary one would mispredict at every step.
    fn choose(&self, fraction: f64) -> &Patch {
        let first = self.firsts[(fraction * self.firsts.len() as f64) as usize] as usize;
        &self.triangles[first
            + self.totals[first..]
                .iter()
                .take_while(|&&sum| sum <= fraction)
                .count()]
    }
}

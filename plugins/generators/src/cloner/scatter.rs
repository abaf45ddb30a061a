//! The layout that scatters clones over a surface.
//!
//! A triangle is chosen by inverting the cumulative distribution (CDF) of area times density. The
//! point within it follows the density at its corners exactly, so no sample is rejected.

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
    /// For each, the probability that a clone lands on it or on an earlier one.
    cdf: Vec<f64>,
    /// For each of many equal steps from 0 to 1, the first triangle whose `cdf` reaches it.
    guide_table: Vec<u32>,
}

/// A triangle, with a column or a component for each corner.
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
        let geometry = cx.evaluated(object)?;
        let matrix = cx.world(cx.this()?)?.inverse() * cx.world(object)?;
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

    /// The matrix of a clone at a random point of `surface`, which must not be empty.
    pub(super) fn place(&self, surface: &Surface, random: &mut Random) -> DAffine3 {
        let patch = surface.choose(random.fraction());
        let barycentric = patch.sample(random);
        let normal = if self.align {
            patch.normals * barycentric
        } else {
            Vec3A::Y
        };
        let up = normal.as_dvec3().normalize_or(DVec3::Y);
        let right = x_axis_for(up);
        let position = (patch.points * barycentric).as_dvec3();
        DAffine3::from_cols(right, up, right.cross(up), position)
    }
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

impl Patch {
    /// Barycentric coordinates at random, with a pdf in proportion to the interpolated density.
    #[inline]
    fn sample(&self, random: &mut Random) -> Vec3A {
        // The four gaps around three sorted numbers are uniform over a tetrahedron. Giving the
        // fourth gap to one corner makes the pdf rise in a straight line towards that corner.
        let a = random.fraction() as f32;
        let b = random.fraction() as f32;
        let c = random.fraction() as f32;
        let low = a.min(b).min(c);
        let middle = a.min(b).max(a.max(b).min(c));
        let high = a.max(b).max(c);

        // Choosing the corner by its density mixes the three slopes into the one that is wanted.
        let pick = random.fraction() as f32 * self.density.element_sum();
        let corner = usize::from(pick >= self.density.x)
            + usize::from(pick >= self.density.x + self.density.y);
        Vec3A::new(low, middle - low, high - middle) + Vec3A::AXES[corner] * (1.0 - high)
    }
}

impl Surface {
    /// The triangles of `geometry` that have any area and density. `map` names the density.
    pub(super) fn new(geometry: &Geometry, map: Option<&str>, limits: Limits) -> Result<Self> {
        let mut triangles = Vec::new();
        let mut cdf = Vec::new();
        let mut total = 0.0;
        for Part { mesh, .. } in geometry.clone().flattened(limits)?.parts() {
            let normals = mesh.normals();
            let densities = map.and_then(|name| mesh.values(name));
            // Without a map all is covered evenly, but a mesh that lacks the map stays bare.
            let fallback = if map.is_some() { Vec3::ZERO } else { Vec3::ONE };
            for triangle in mesh.visible_triangles() {
                let density = match densities {
                    Some(values) => {
                        Vec3::from(values.at_triangle(&triangle).map(|value| value.x.max(0.0)))
                    }
                    None => fallback,
                };
                let [a, b, c] = mesh.triangle_points(&triangle);
                let cross = (b - a).as_dvec3().cross((c - a).as_dvec3());
                let weight = cross.length() * f64::from(density.element_sum());
                if !weight.is_normal() {
                    continue;
                }
                let corner_normals = match normals {
                    Some(normals) => normals.at_triangle(&triangle),
                    None => [cross.normalize().as_vec3(); 3],
                };
                triangles.push(Patch {
                    points: columns([a, b, c]),
                    normals: columns(corner_normals),
                    density,
                });
                total += weight;
                cdf.push(total);
            }
        }
        for sum in &mut cdf {
            *sum /= total;
        }
        Ok(Self {
            guide_table: guide_table(&cdf),
            triangles,
            cdf,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// The triangle at `fraction` of the CDF.
    ///
    /// A linear search from the guide table mostly ends at once, where a binary one would
    /// mispredict at every step.
    fn choose(&self, fraction: f64) -> &Patch {
        let step = (fraction * self.guide_table.len() as f64) as usize;
        let first = self.guide_table[step] as usize;
        let passed = self.cdf[first..]
            .iter()
            .take_while(|&&sum| sum <= fraction)
            .count();
        &self.triangles[first + passed]
    }
}

fn columns([a, b, c]: [Vec3; 3]) -> Mat3A {
    Mat3A::from_cols(a.into(), b.into(), c.into())
}

/// Where to start a search of `cdf`, for each of many equal steps from 0 to 1.
fn guide_table(cdf: &[f64]) -> Vec<u32> {
    const STEPS_PER_TRIANGLE: usize = 8;
    /// A table grows past this only to have one step for each triangle.
    const LARGE_TABLE: usize = 1 << 17;

    let steps = (STEPS_PER_TRIANGLE * cdf.len()).min(cdf.len().max(LARGE_TABLE));
    let first_to_reach = |step| cdf.partition_point(|&sum| sum < step as f64 / steps as f64) as u32;
    (0..steps).map(first_to_reach).collect()
}

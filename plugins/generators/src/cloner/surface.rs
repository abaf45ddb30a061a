//! Choosing points at random on a surface.
//!
//! A triangle is chosen by inverting the cumulative distribution (CDF) of area times density. The
//! point within it follows the density at its corners exactly, so no sample is rejected. The areas are
//! those at rest, so a seed gives the same spot however the surface is posed.

use maquette::{
    Limits,
    glam::{Mat3, Mat3A, Vec3A},
    mesh::{Triangle, names},
    noise::Random,
    prelude::*,
};

/// What a [`Surface`] is made from.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Shapes {
    /// The surface as it is shown.
    pub posed: Geometry,
    /// The same faces at rest, if that is another shape.
    pub rest: Option<Geometry>,
    /// From the space of both to the cloner's.
    pub matrix: DAffine3,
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
pub(super) struct Patch {
    pub points: Mat3A,
    pub normals: Mat3A,
    pub rest: Option<Box<RestPose>>,
    density: Vec3,
}

/// How a triangle lay before it was deformed.
pub(super) struct RestPose {
    pub normals: Mat3A,
    /// How it has turned since.
    pub turn: Mat3A,
}

impl Patch {
    /// Barycentric coordinates at random, with a pdf in proportion to the interpolated density.
    #[inline]
    pub(super) fn sample(&self, random: &mut Random) -> Vec3A {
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
    /// The triangles that have any area and density. `map` names the density.
    pub(super) fn new(shapes: &Shapes, map: Option<&str>, limits: Limits) -> Result<Self> {
        let posed = shapes.posed.clone().flattened(limits)?;
        let rest = shapes
            .rest
            .clone()
            .map(|rest| rest.flattened(limits))
            .transpose()?;
        let mut triangles = Vec::new();
        let mut cdf = Vec::new();
        let mut total = 0.0;
        for (index, Part { mesh, .. }) in posed.parts().iter().enumerate() {
            let rest_mesh = rest.as_ref().map(|rest| &rest.parts()[index].mesh);
            let facet_of = facets(mesh, shapes.matrix);
            let rest_facet_of = rest_mesh.map(|mesh| facets(mesh, shapes.matrix));
            let is_hidden = mesh.face_flags(names::HIDDEN);
            let densities = map.and_then(|name| mesh.values(name));
            // Without a map all is covered evenly, but a mesh that lacks the map stays bare.
            let fallback = if map.is_some() { Vec3::ZERO } else { Vec3::ONE };
            for triangle in rest_mesh.unwrap_or(mesh).triangulate() {
                let density = match densities {
                    Some(values) => {
                        Vec3::from(values.at_triangle(&triangle).map(|value| value.x.max(0.0)))
                    }
                    None => fallback,
                };
                let facet = facet_of(&triangle);
                let at_rest = rest_facet_of.as_ref().map(|facet_of| facet_of(&triangle));
                let weight =
                    at_rest.as_ref().unwrap_or(&facet).area * f64::from(density.element_sum());
                if !weight.is_normal() || is_hidden(triangle.face as usize) {
                    continue;
                }
                triangles.push(Patch {
                    points: facet.points,
                    normals: facet.normals,
                    rest: at_rest.map(|rest| {
                        Box::new(RestPose {
                            normals: rest.normals,
                            turn: facet.frame() * rest.frame().transpose(),
                        })
                    }),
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
    pub(super) fn choose(&self, fraction: f64) -> &Patch {
        let step = (fraction * self.guide_table.len() as f64) as usize;
        let first = self.guide_table[step] as usize;
        let passed = self.cdf[first..]
            .iter()
            .take_while(|&&sum| sum <= fraction)
            .count();
        &self.triangles[first + passed]
    }
}

/// A triangle in the cloner's space, with a column for each corner.
struct Facet {
    points: Mat3A,
    normals: Mat3A,
    area: f64,
}

impl Facet {
    /// Axes that turn with it: along its first side, across that, and out of its plane.
    fn frame(&self) -> Mat3A {
        let along = (self.points.y_axis - self.points.x_axis).normalize_or_zero();
        let out = along
            .cross(self.points.z_axis - self.points.x_axis)
            .normalize_or_zero();
        Mat3A::from_cols(along, out.cross(along), out)
    }
}

/// Gives the facet of each triangle of a mesh, after `matrix` has moved it.
fn facets(mesh: &PolyMesh, matrix: DAffine3) -> impl Fn(&Triangle) -> Facet {
    let normals = mesh.normals();
    let normal_matrix: Mat3 = matrix.matrix3.inverse().transpose().as_mat3();
    let facing = 1f64.copysign(matrix.matrix3.determinant());
    move |triangle| {
        let [a, b, c] = mesh
            .triangle_points(triangle)
            .map(|point| matrix.transform_point3(point.as_dvec3()));
        let cross = (b - a).cross(c - a);
        let flat = (cross * facing).normalize_or_zero().as_vec3();
        let turned = |normal: Vec3| (normal_matrix * normal).normalize_or(flat);
        Facet {
            points: columns([a, b, c].map(|point| point.as_vec3())),
            normals: columns(match normals {
                Some(normals) => normals.at_triangle(triangle).map(turned),
                None => [flat; 3],
            }),
            area: cross.length() / 2.0,
        }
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

use maquette::{mesh::HARD_CREASE, prelude::*};

/// Makes edges sharp for a subdivision surface above the object.
#[derive(Plugin)]
#[plugin(id = "org.maquette.crease")]
#[non_exhaustive]
pub struct Crease {
    /// For how many levels they stay sharp; at 10, for good.
    #[param(default = HARD_CREASE, min = 0.0, max = HARD_CREASE)]
    pub sharpness: f32,
    /// Limits it to the edges whose faces meet at this angle or more.
    #[param(default = 30f32.to_radians(), min = 0.0, max = 180f32.to_radians(), unit = Angle)]
    pub angle: f32,
    /// Limits it to the edges between selected points, or of selected faces.
    pub selection: AttributeLink,
    /// Makes the ends of those edges sharp corners too.
    pub corners: bool,
}

impl Tag for Crease {
    fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry> {
        let selection = self.selection.resolve_in(&geometry, cx)?;
        geometry.map_meshes(|mesh| {
            let (adjacency, values) = (
                mesh.adjacency(),
                selection.as_deref().map(|name| mesh.values(name)),
            );
            let face = |corner: u32| adjacency.corner_faces()[corner as usize] as usize;
            let is_selected = |&corner: &u32| {
                let (corners, corner) = (mesh.face_corners(face(corner)), corner as usize);
                let ends = [
                    corner,
                    if corner + 1 == corners.end {
                        corners.start
                    } else {
                        corner + 1
                    },
                ];
                values.is_none_or(|values| {
                    values.is_some_and(|values| {
                        ends.iter()
                            .all(|&end| values.at(face(end as u32), end).x >= 0.5)
                    })
                })
            };
            let is_creased = |&edge: &usize| {
                let along = adjacency.corners_along(edge);
                let is_steep = match along
                    .iter()
                    .map(|&corner| mesh.face_normal(face(corner)))
                    .collect::<Vec<_>>()[..]
                {
                    [a, b] => a.cross(b).length().atan2(a.dot(b)) >= self.angle - 1e-5,
                    _ => self.angle == 0.0,
                };
                is_steep && along.iter().any(is_selected)
            };
            let edges = Vec::from_iter(
                (0..adjacency.edges().len())
                    .filter(is_creased)
                    .map(|edge| adjacency.edges()[edge]),
            );
            let mesh = mesh.with_creases(edges.iter().map(|&edge| (edge, self.sharpness)))?;
            let ends = edges.iter().flatten().map(|&point| (point, self.sharpness));
            Ok(if self.corners {
                mesh.with_sharp_points(ends)?
            } else {
                mesh
            })
        })
    }
}

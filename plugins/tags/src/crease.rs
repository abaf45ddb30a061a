//! The Crease tag, which marks edges as semi-sharp creases by their dihedral angle and a selection.

use maquette::{
    mesh::{Adjacency, HARD_CREASE, Values},
    prelude::*,
};

use crate::selection::is_selected;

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
            let edges = self.creased_edges(&mesh, selection.as_deref());
            let mut mesh = mesh.with_creases(edges.iter().map(|&edge| (edge, self.sharpness)))?;
            if self.corners {
                let ends = edges.iter().flatten().map(|&point| (point, self.sharpness));
                mesh = mesh.with_sharp_points(ends)?;
            }
            Ok(mesh)
        })
    }
}

impl Crease {
    /// The two points of each edge that is steep enough, and is in the selection if one is named.
    fn creased_edges(&self, mesh: &PolyMesh, selection: Option<&str>) -> Vec<[u32; 2]> {
        let values = selection.and_then(|name| mesh.values(name));
        if selection.is_some() && values.is_none() {
            // Nothing is selected on a mesh that lacks the attribute.
            return Vec::new();
        }
        let adjacency = mesh.adjacency();
        let mut edges = Vec::new();
        for (edge, &ends) in adjacency.edges().iter().enumerate() {
            let corners = adjacency.corners_along(edge);
            let is_chosen = |&corner: &u32| match &values {
                Some(values) => is_side_selected(mesh, &adjacency, values, corner as usize),
                None => true,
            };
            if self.is_steep(mesh, &adjacency, corners) && corners.iter().any(is_chosen) {
                edges.push(ends);
            }
        }
        edges
    }

    /// Whether the faces of the `corners` along an edge meet at the angle or more.
    fn is_steep(&self, mesh: &PolyMesh, adjacency: &Adjacency, corners: &[u32]) -> bool {
        let &[first, second] = corners else {
            // A border or a non-manifold edge has no angle, so it passes only if any would.
            return self.angle == 0.0;
        };
        let normal_at =
            |corner: u32| mesh.face_normal(adjacency.corner_faces()[corner as usize] as usize);
        let a = normal_at(first);
        let b = normal_at(second);
        let angle = a.cross(b).length().atan2(a.dot(b));
        angle >= self.angle - 1e-5
    }
}

/// Whether both ends are selected of the side of a face that starts at `corner`.
fn is_side_selected(
    mesh: &PolyMesh,
    adjacency: &Adjacency,
    values: &Values,
    corner: usize,
) -> bool {
    let face = adjacency.corner_faces()[corner] as usize;
    let corners = mesh.face_corners(face);
    let next = if corner + 1 == corners.end {
        corners.start
    } else {
        corner + 1
    };
    is_selected(values, face, corner) && is_selected(values, face, next)
}

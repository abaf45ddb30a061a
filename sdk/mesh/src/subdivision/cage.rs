//! The [`Cage`]: the base level of a mesh, with its borders and non-manifold parts made sharp.

use super::{
    Boundary, Scheme, SubdivisionOptions, UvMode,
    sharpness::{Sharpness, trimmed},
    topology::{MaskRules, Topology},
};
use crate::{
    HARD_CREASE, PolyMesh,
    edges::{Edges, next_corners},
    names,
};

/// The level that subdivision starts from.
pub(super) struct Cage {
    pub topology: Topology,
    /// For each face, whether it is left out of the result.
    pub holes: Vec<bool>,
    /// For each point, whether the faces around it fail to make one fan.
    pub is_non_manifold: Vec<bool>,
    pub face_varying_mode: UvMode,
}

/// What meets at a point.
#[derive(Clone, Copy, Default)]
struct Incidence {
    faces: u32,
    fans: u32,
    /// The number of edges.
    valence: u32,
    borders: u32,
    non_manifold_edges: u32,
    /// Whether it is on a border that is not marked as a hard crease.
    has_soft_border: bool,
}

impl Incidence {
    fn is_non_manifold(&self) -> bool {
        self.fans != 1 || self.non_manifold_edges > 0
    }

    /// Whether the point must stay where it is.
    fn is_corner(&self, boundary: Boundary) -> bool {
        // A fin that runs through a point makes a crease there, not a corner.
        let is_on_fin =
            self.non_manifold_edges == 2 && self.borders == 0 && self.faces > self.valence;
        let is_border_corner = self.faces == 1 && boundary == Boundary::EdgeAndCorner;
        (self.is_non_manifold() && !is_on_fin) || is_border_corner
    }
}

impl Cage {
    pub(super) fn new(mesh: &PolyMesh, options: &SubdivisionOptions) -> Self {
        let rules = options.rules.or(mesh.rules);
        let boundary = rules.boundary.unwrap_or_default();
        let is_linear = options.scheme == Scheme::Linear;
        let next = next_corners(&mesh.offsets);
        let edges = Edges::new(&mesh.corners, &next, mesh.points.len());
        let mut edge_sharpness = mesh.edge_sharpness(&edges);
        let mut point_sharpness = mesh.point_sharpness();

        let mut incidences = count_faces_and_fans(mesh, &edges, &next);
        count_and_sharpen_edges(
            &edges,
            &slits(mesh, &edges),
            &mut incidences,
            &mut edge_sharpness,
        );
        for (incidence, sharpness) in incidences.iter().zip(&mut point_sharpness) {
            if incidence.is_corner(boundary) {
                *sharpness = HARD_CREASE;
            }
        }

        let borders = (0..edges.ends.len()).map(|edge| edges.is_border(edge));
        let sharpness = Sharpness {
            edges: trimmed(edge_sharpness),
            borders: trimmed(borders.collect()),
            points: trimmed(point_sharpness),
            owners: Vec::new(),
        };
        let is_all_quads = mesh.faces().all(|face| face.len() == 4);
        Self {
            topology: Topology {
                point_count: mesh.points.len(),
                offsets: (!is_all_quads).then(|| mesh.offsets.clone()),
                corners: mesh.corners.clone(),
                corner_edges: edges.of_corner.into(),
                edge_ends: edges.ends.into(),
                sharpness,
                rules: MaskRules::new(rules, is_linear),
            },
            holes: holes(mesh, &incidences, boundary == Boundary::None && !is_linear),
            is_non_manifold: incidences.iter().map(Incidence::is_non_manifold).collect(),
            face_varying_mode: rules.uv.unwrap_or_default(),
        }
    }
}

/// The faces and the fans at each point. Its edges are not counted yet.
fn count_faces_and_fans(mesh: &PolyMesh, edges: &Edges, next: &[u32]) -> Vec<Incidence> {
    let mut incidences = vec![Incidence::default(); mesh.points.len()];
    let fans = edges.fans(next, |_, _| true);
    for (corner, (&point, fan)) in mesh.corners.iter().zip(fans).enumerate() {
        let incidence = &mut incidences[point as usize];
        incidence.faces += 1;
        // A fan is known by its lowest corner, so it is counted at that one.
        incidence.fans += u32::from(fan as usize == corner);
    }
    incidences
}

/// For each edge, whether one face runs along it twice. The sides of such a slit are two borders.
fn slits(mesh: &PolyMesh, edges: &Edges) -> Vec<bool> {
    let mut last_faces = vec![u32::MAX; edges.ends.len()];
    let mut is_slit = vec![false; edges.ends.len()];
    for (ends, face) in mesh.offsets.windows(2).zip(0..) {
        for &edge in &edges.of_corner[ends[0] as usize..ends[1] as usize] {
            is_slit[edge as usize] |= last_faces[edge as usize] == face;
            last_faces[edge as usize] = face;
        }
    }
    is_slit
}

/// Counts each edge at both of its ends, and makes borders and non-manifold edges hard creases.
fn count_and_sharpen_edges(
    edges: &Edges,
    is_slit: &[bool],
    incidences: &mut [Incidence],
    sharpness: &mut [f32],
) {
    for (edge, ends) in edges.ends.iter().enumerate() {
        // An edge from a point to itself joins no faces, however many have it.
        let is_degenerate = ends[0] == ends[1];
        let is_border = edges.is_border(edge) || is_slit[edge];
        let is_non_manifold =
            is_slit[edge] || is_degenerate || !(is_border || edges.is_smooth(edge));
        let is_soft_border = (is_border || is_degenerate) && sharpness[edge] < HARD_CREASE;
        for &point in ends {
            let incidence = &mut incidences[point as usize];
            incidence.valence += 1;
            incidence.borders += u32::from(is_border);
            incidence.non_manifold_edges += u32::from(is_non_manifold);
            incidence.has_soft_border |= is_soft_border;
        }
        if is_border || is_non_manifold {
            sharpness[edge] = HARD_CREASE;
        }
    }
}

/// For each face, whether it is marked as a hole, or touches a border that is to be dropped.
fn holes(mesh: &PolyMesh, incidences: &[Incidence], drops_border: bool) -> Vec<bool> {
    let is_hole = mesh.face_flags(names::HOLE);
    let is_on_border = |&point: &u32| incidences[point as usize].has_soft_border;
    mesh.faces()
        .enumerate()
        .map(|(face, points)| is_hole(face) || (drops_border && points.iter().any(is_on_border)))
        .collect()
}

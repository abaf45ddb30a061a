//! Face-varying topology: values on corners, such as UVs, as a mesh of their own.
//!
//! That mesh has the cage's faces but is open along the seams, so each UV island has a border. It is
//! then subdivided by the same code as the cage's points.

use super::{
    UvMode,
    cage::Cage,
    sharpness::{OWNER_BIT, Sharpness, trimmed},
    topology::{MaskRules, Topology},
};
use crate::{Attribute, HARD_CREASE, edges::Edges, numbering::Numbering};

/// The mesh that the values of one attribute on corners form.
pub(super) struct FaceVarying {
    /// Its points are the face-varying values.
    pub topology: Topology,
    /// For each of those values, a corner of the cage that has it.
    pub first_corners: Vec<u32>,
}

/// What tells the values at one point apart: their index, or without one their bytes.
#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Index(u32),
    Bytes(&'a [u8]),
}

/// How the seams cut the cage's edges. An edge has a copy for each different pair of values along it.
struct Seams {
    /// For each edge of the cage, the first of its copies.
    first_copies: Vec<Option<u32>>,
    /// For each edge of the cage, whether it has more than one.
    is_seam: Vec<bool>,
}

impl FaceVarying {
    pub(super) fn new(cage: &Cage, attribute: &Attribute) -> Self {
        let mesh = &cage.topology;
        let values = number_values(mesh, attribute);
        let owners: Vec<u32> = values
            .firsts
            .iter()
            .map(|&corner| mesh.corners[corner as usize])
            .collect();
        let mut next = vec![0; mesh.corners.len()];
        mesh.for_each_corner(|_, corner, after| next[corner] = after as u32);
        let copies = Edges::new(&values.numbers, &next, owners.len());
        let seams = Seams::new(mesh, &copies);

        let mut sharpness = seams.edge_sharpness(mesh, &copies);
        sharpness.points = value_sharpness(cage, &values.numbers, &owners, &seams.cut_points(mesh));
        if mesh.rules.is_chaikin {
            sharpness.owners = owners.iter().map(|owner| owner | OWNER_BIT).collect();
        }
        let topology = Topology {
            point_count: owners.len(),
            offsets: mesh.offsets.clone(),
            corners: values.numbers.into(),
            corner_edges: copies.of_corner.into(),
            edge_ends: copies.ends.into(),
            sharpness,
            rules: MaskRules {
                is_linear: mesh.rules.is_linear || cage.face_varying_mode == UvMode::Linear,
                pins_borders: cage.face_varying_mode == UvMode::PinBorders,
                ..mesh.rules
            },
        };
        Self {
            topology,
            first_corners: values.firsts,
        }
    }
}

/// Gives corners the same number if they are at one point and have one value.
fn number_values(mesh: &Topology, attribute: &Attribute) -> Numbering {
    let identity = |corner: u32| match attribute.indices() {
        Some(_) => Identity::Index(attribute.index(corner)),
        None => Identity::Bytes(attribute.bytes_of(corner)),
    };
    Numbering::of(
        mesh.corners
            .iter()
            .zip(0..)
            .map(|(&point, corner)| (point, identity(corner))),
    )
}

impl Seams {
    fn new(mesh: &Topology, copies: &Edges) -> Self {
        let mut first_copies = vec![None; mesh.edge_ends.len()];
        let mut is_seam = vec![false; mesh.edge_ends.len()];
        for (&edge, &copy) in mesh.corner_edges.iter().zip(&copies.of_corner) {
            let first_copy = *first_copies[edge as usize].get_or_insert(copy);
            is_seam[edge as usize] |= first_copy != copy;
        }
        Self {
            first_copies,
            is_seam,
        }
    }

    /// The sharpness of the copies, with nothing yet for the points.
    fn edge_sharpness(&self, mesh: &Topology, copies: &Edges) -> Sharpness {
        let mut edges = vec![0.0; copies.ends.len()];
        let mut borders = vec![false; copies.ends.len()];
        for (&edge, &copy) in mesh.corner_edges.iter().zip(&copies.of_corner) {
            borders[copy as usize] = self.is_seam[edge as usize] || copies.is_border(copy as usize);
            // Only one side of a seam keeps its sharpness, so that it counts once where creases blend.
            if self.first_copies[edge as usize] == Some(copy) {
                edges[copy as usize] = mesh.sharpness.edge(edge as usize);
            }
        }
        Sharpness {
            edges: trimmed(edges),
            borders: trimmed(borders),
            ..Sharpness::default()
        }
    }

    /// For each point of the cage, whether a seam reaches it.
    fn cut_points(&self, mesh: &Topology) -> Vec<bool> {
        let mut is_cut = vec![false; mesh.point_count];
        for (&[from, to], &is_seam) in mesh.edge_ends.iter().zip(&self.is_seam) {
            if is_seam {
                is_cut[from as usize] = true;
                is_cut[to as usize] = true;
            }
        }
        is_cut
    }
}

/// The sharpness of each value: that of the point that owns it, unless the value is pinned.
fn value_sharpness(
    cage: &Cage,
    corner_values: &[u32],
    owners: &[u32],
    is_cut: &[bool],
) -> Vec<f32> {
    let mut face_counts = vec![0u32; owners.len()];
    for &value in corner_values {
        face_counts[value as usize] += 1;
    }
    let mut sharpness = Vec::with_capacity(owners.len());
    for (&owner, faces) in owners.iter().zip(face_counts) {
        let owner = owner as usize;
        let is_island_corner = faces == 1 && cage.face_varying_mode != UvMode::Smooth;
        let is_pinned = is_island_corner || (is_cut[owner] && cage.is_non_manifold[owner]);
        sharpness.push(if is_pinned {
            HARD_CREASE
        } else {
            cage.topology.sharpness.point(owner)
        });
    }
    trimmed(sharpness)
}

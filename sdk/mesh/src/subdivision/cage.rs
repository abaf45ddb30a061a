//! The first level: what is sharp in a cage, and how its seams cut it up.

use super::{
    Boundary, Scheme, SubdivisionOptions, UvMode,
    topology::{Sharpness, Topology, Weights},
};
use crate::{
    Attribute, HARD_CREASE, PolyMesh,
    edges::{Edges, next_corners, number},
    names,
};

pub(super) struct Cage {
    pub topology: Topology,
    /// For each face, whether it is left out of the result.
    pub holes: Vec<bool>,
    /// For each point, whether the faces around it fail to make one fan.
    is_junction: Vec<bool>,
    uv: UvMode,
}

/// What meets at a point.
#[derive(Clone, Copy, Default)]
struct Meeting {
    faces: u32,
    fans: u32,
    edges: u32,
    borders: u32,
    tangles: u32,
    has_soft_border: bool,
}

fn trim<T: Default + PartialEq>(mut list: Vec<T>) -> Vec<T> {
    list.truncate(
        list.iter()
            .rposition(|item| *item != T::default())
            .map_or(0, |last| last + 1),
    );
    list
}

impl Cage {
    pub(super) fn new(mesh: &PolyMesh, options: &SubdivisionOptions) -> Self {
        let (rules, is_linear) = (
            options.rules.or(mesh.rules),
            options.scheme == Scheme::Linear,
        );
        let (corners, next) = (&*mesh.corners, next_corners(&mesh.offsets));
        let edges = Edges::new(corners, &next, mesh.points.len());
        let (mut sharp_edges, mut sharp_points) =
            (mesh.edge_sharpness(&edges), mesh.point_sharpness());

        let mut meetings = vec![Meeting::default(); mesh.points.len()];
        // An edge that one face runs along twice is a slit, whose sides are two borders.
        let (mut last_faces, mut is_slit) = (
            vec![u32::MAX; edges.ends.len()],
            vec![false; edges.ends.len()],
        );
        for (corner, (face, fan)) in mesh
            .corner_faces()
            .zip(edges.fans(&next, |_, _| true))
            .enumerate()
        {
            let (meeting, edge) = (
                &mut meetings[corners[corner] as usize],
                edges.of_corner[corner] as usize,
            );
            (meeting.faces, meeting.fans) = (
                meeting.faces + 1,
                meeting.fans + u32::from(fan as usize == corner),
            );
            is_slit[edge] |= std::mem::replace(&mut last_faces[edge], face) == face;
        }
        for (edge, ends) in edges.ends.iter().enumerate() {
            let is_border = edges.is_border(edge) || is_slit[edge];
            let is_tangled =
                is_slit[edge] || ends[0] == ends[1] || !(is_border || edges.is_smooth(edge));
            for &point in ends {
                let meeting = &mut meetings[point as usize];
                meeting.edges += 1;
                meeting.borders += u32::from(is_border);
                meeting.tangles += u32::from(is_tangled);
                // An edge from a point to itself joins no faces, however many have it.
                meeting.has_soft_border |=
                    (is_border || ends[0] == ends[1]) && sharp_edges[edge] < HARD_CREASE;
            }
            if is_border || is_tangled {
                sharp_edges[edge] = HARD_CREASE;
            }
        }

        let boundary = rules.boundary.unwrap_or_default();
        let is_junction = Vec::from_iter(
            meetings
                .iter()
                .map(|meeting| meeting.fans != 1 || meeting.tangles > 0),
        );
        for ((meeting, sharpness), &is_junction) in
            meetings.iter().zip(&mut sharp_points).zip(&is_junction)
        {
            // A fin that runs through a point makes a crease there, not a corner.
            let is_on_fin =
                (meeting.tangles, meeting.borders) == (2, 0) && meeting.faces > meeting.edges;
            if (is_junction && !is_on_fin)
                || (meeting.faces == 1 && boundary == Boundary::EdgeAndCorner)
            {
                *sharpness = HARD_CREASE;
            }
        }
        let (is_hole, drops_border) = (
            mesh.face_flags(names::HOLE),
            boundary == Boundary::None && !is_linear,
        );
        let at_border = |points: &[u32]| {
            drops_border
                && points
                    .iter()
                    .any(|&point| meetings[point as usize].has_soft_border)
        };
        let holes = mesh
            .faces()
            .enumerate()
            .map(|(face, points)| is_hole(face) || at_border(points))
            .collect();

        let borders = trim(
            (0..edges.ends.len())
                .map(|edge| edges.is_border(edge))
                .collect(),
        );
        let topology = Topology {
            points: mesh.points.len(),
            offsets: mesh
                .faces()
                .any(|face| face.len() != 4)
                .then(|| mesh.offsets.clone()),
            corners: mesh.corners.clone(),
            edges: edges.of_corner.into(),
            ends: edges.ends.into(),
            sharp: Sharpness {
                edges: trim(sharp_edges),
                borders,
                points: trim(sharp_points),
                owners: Vec::new(),
            },
            weights: Weights::new(rules, is_linear),
        };
        Self {
            topology,
            holes,
            is_junction,
            uv: rules.uv.unwrap_or_default(),
        }
    }

    /// Values on corners form a mesh of their own, which is open along the seams. Returns it, and a
    /// corner for each of its points.
    pub(super) fn islands(&self, attribute: &Attribute) -> (Topology, Vec<u32>) {
        let mesh = &self.topology;
        // Corners of one point are joined by their index, or without one by their value.
        let key = |(&point, corner)| {
            (
                point,
                attribute
                    .indices()
                    .map(|_| attribute.index(corner))
                    .ok_or_else(|| attribute.bytes_of(corner)),
            )
        };
        let (corners, firsts) = number(mesh.corners.iter().zip(0..).map(key));
        let owners = Vec::from_iter(firsts.iter().map(|&corner| mesh.corners[corner as usize]));
        let mut next = vec![0; corners.len()];
        mesh.for_each_corner(|_, corner, after| next[corner] = after as u32);
        let edges = Edges::new(&corners, &next, firsts.len());

        let (mut first_copies, mut is_seam) =
            (vec![None; mesh.ends.len()], vec![false; mesh.ends.len()]);
        for (&edge, &copy) in mesh.edges.iter().zip(&edges.of_corner) {
            is_seam[edge as usize] |= *first_copies[edge as usize].get_or_insert(copy) != copy;
        }
        let (mut sharp_edges, mut borders) =
            (vec![0.0; edges.ends.len()], vec![false; edges.ends.len()]);
        for (&edge, &copy) in mesh.edges.iter().zip(&edges.of_corner) {
            borders[copy as usize] = is_seam[edge as usize] || edges.is_border(copy as usize);
            // Only one side of a seam keeps its sharpness, so that it counts once where creases blend.
            if first_copies[edge as usize] == Some(copy) {
                sharp_edges[copy as usize] = mesh.sharp.edge(edge as usize);
            }
        }
        let (mut faces, mut is_cut) = (vec![0; firsts.len()], vec![false; mesh.points]);
        corners.iter().for_each(|&value| faces[value as usize] += 1);
        for (ends, _) in mesh.ends.iter().zip(is_seam).filter(|edge| edge.1) {
            ends.iter().for_each(|&point| is_cut[point as usize] = true);
        }
        let sharpness = |(&owner, faces): (&u32, u32)| {
            let is_pinned = (faces == 1 && self.uv != UvMode::Smooth)
                || (is_cut[owner as usize] && self.is_junction[owner as usize]);
            if is_pinned {
                HARD_CREASE
            } else {
                mesh.sharp.point(owner as usize)
            }
        };
        let points = trim(owners.iter().zip(faces).map(sharpness).collect());
        let owners = if mesh.weights.is_chaikin {
            owners.iter().map(|owner| owner | 1 << 31).collect()
        } else {
            Vec::new()
        };
        let topology = Topology {
            points: firsts.len(),
            offsets: mesh.offsets.clone(),
            corners: corners.into(),
            edges: edges.of_corner.into(),
            ends: edges.ends.into(),
            sharp: Sharpness {
                edges: trim(sharp_edges),
                borders: trim(borders),
                points,
                owners,
            },
            weights: Weights {
                is_linear: mesh.weights.is_linear || self.uv == UvMode::Linear,
                pins_borders: self.uv == UvMode::PinBorders,
                ..mesh.weights
            },
        };
        (topology, firsts)
    }
}

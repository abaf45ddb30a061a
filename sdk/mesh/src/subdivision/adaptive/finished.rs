//! The [`Finished`] faces of all levels: where in the cage each is from, and its limit normals.

use glam::Vec3;

use super::channel::{Channel, Child};
use crate::subdivision::{fans::Fans, limit_tangents::limit_normals};

/// The part of the cage that a face comes from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub face: u32,
    /// The corner whose quad it is in; `None` if it is the whole face.
    pub corner: Option<u32>,
}

impl Origin {
    /// The origin of one of the quads that the face is split into. At the first level, a quad has the
    /// number of its corner of the cage.
    pub(super) fn of_quad(self, quad: u32) -> Self {
        Self {
            corner: self.corner.or(Some(quad)),
            ..self
        }
    }
}

pub(super) struct FinishedFace {
    pub origin: Origin,
    pub corner_count: u32,
}

/// The faces that are split no further, in the order in which the channels have them.
#[derive(Default)]
pub(super) struct Finished {
    pub faces: Vec<FinishedFace>,
    /// The limit normals of each face's corners and then of its middle, if they are asked for.
    pub normals: Vec<Vec3>,
    /// By id, the normal of each point that has only one.
    pub smooth_normals: Vec<Option<Vec3>>,
}

impl Finished {
    /// Adds the normals of some faces of the present level of `positions`, whose next level is `child`.
    pub(super) fn add_normals(&mut self, positions: &Channel, child: &Child, faces: &[u32]) {
        let corners = &*child.topology.corners;
        let fans = Fans::new(&child.topology, None);
        let controls: Vec<Vec3> = child
            .controls
            .iter()
            .map(|point| point.truncate())
            .collect();
        let normals = limit_normals(&fans, corners, &controls);
        let normal = |corner: usize| normals[fans.of_corner[corner] as usize];

        let mut first_fans = vec![None; child.topology.point_count];
        let mut has_several_fans = vec![false; child.topology.point_count];
        for (&point, &fan) in corners.iter().zip(fans.of_corner.iter()) {
            let first_fan = *first_fans[point as usize].get_or_insert(fan);
            has_several_fans[point as usize] |= first_fan != fan;
        }

        self.smooth_normals.resize(positions.limits.len(), None);
        for &face in faces {
            // A quad's first corner is at a corner of its parent, and its third at the parent's middle.
            let quads = positions.topology.face_corners(face as usize);
            for corner in quads.clone().map(|quad| 4 * quad) {
                let point = corners[corner] as usize;
                let id = positions.point_ids[point] as usize;
                self.smooth_normals[id] = (!has_several_fans[point]).then(|| normal(corner));
                self.normals.push(normal(corner));
            }
            self.normals.push(normal(4 * quads.start + 2));
        }
    }
}

//! A [`Channel`]: one set of values, followed through the levels of a shrinking part of the surface.
//!
//! The positions are one channel, and each vertex or face-varying attribute is another. All have the
//! same faces, but seams give them different points and edges.

use glam::Vec4;
use maquette_buffer::Buffer;

use super::submesh::Submesh;
use crate::subdivision::{pass::Blender, topology::Topology};

/// The id of a point or an edge that no finished or split face has used.
const NO_ID: u32 = u32::MAX;

/// Points and edges are numbered anew at each level, so they also have ids that last through all.
pub(super) struct Channel {
    /// What is left of the present level.
    pub topology: Topology,
    /// The control value of each of its points.
    controls: Buffer<Vec4>,
    pub point_ids: Vec<u32>,
    edge_ids: Vec<u32>,
    /// The value of each point on the limit surface, by id.
    pub limits: Vec<Vec4>,
    /// How each edge is split, if it is, by id.
    splits: Vec<Option<Split>>,
    /// One for each corner of each finished face.
    sides: Vec<Side>,
    /// The id of the middle of each finished face.
    centers: Vec<u32>,
}

/// The next level of a channel.
pub(super) struct Child {
    pub topology: Topology,
    pub controls: Buffer<Vec4>,
    pub limits: Buffer<Vec4>,
}

/// A point on the outline of a finished face.
#[derive(Clone, Copy)]
pub(super) struct OutlinePoint {
    pub id: u32,
    /// The side that it is on, counted through all finished faces.
    pub side: usize,
    /// How far along that side it is, from 0 up to but not including 1.
    pub along: f32,
}

/// A side of a finished face.
#[derive(Clone, Copy)]
struct Side {
    /// The id of the point that it starts at.
    start: u32,
    edge: DirectedEdge,
}

/// The id of an edge times two, plus one if the edge is walked backwards.
#[derive(Clone, Copy)]
struct DirectedEdge(u32);

impl DirectedEdge {
    fn new(id: u32, is_backwards: bool) -> Self {
        Self(2 * id + u32::from(is_backwards))
    }

    fn id(self) -> usize {
        self.0 as usize / 2
    }

    /// The halves that `split` makes of it, in the order in which they are walked.
    fn halves(self, split: Split) -> [Self; 2] {
        let is_backwards = self.0 % 2 == 1;
        let first = Self::new(split.first_half, is_backwards);
        let second = Self::new(split.first_half + 1, is_backwards);
        if is_backwards {
            [second, first]
        } else {
            [first, second]
        }
    }
}

/// What an edge was split into.
#[derive(Clone, Copy)]
struct Split {
    /// The id of its edge point.
    middle: u32,
    /// The id of its first half. The second has the next.
    first_half: u32,
}

impl Channel {
    pub(super) fn new(topology: Topology, controls: Vec<Vec4>) -> Self {
        Self {
            point_ids: (0..topology.point_count as u32).collect(),
            edge_ids: (0..topology.edge_ends.len() as u32).collect(),
            limits: controls.clone(),
            splits: vec![None; topology.edge_ends.len()],
            sides: Vec::new(),
            centers: Vec::new(),
            topology,
            controls: controls.into(),
        }
    }

    pub(super) fn child(&self) -> Child {
        let controls = self.topology.pass().blend(&self.controls);
        let topology = self.topology.child();
        let limits = match topology.limit_pass() {
            Some(pass) => pass.blend(&controls),
            None => controls.clone(),
        };
        Child {
            topology,
            controls,
            limits,
        }
    }

    /// Finishes some faces and splits others, then goes on with the `kept` faces of the next level.
    pub(super) fn descend(&mut self, child: Child, finished: &[u32], split: &[u32], kept: &[u32]) {
        let Submesh {
            topology,
            old_points,
            old_edges,
        } = Submesh::new(&child.topology, kept);
        let parent = std::mem::replace(&mut self.topology, topology);
        self.point_ids.resize(child.topology.point_count, NO_ID);
        self.finish_faces(&parent, &child, finished);
        let edge_ids = self.split_faces(&parent, &child, split);

        self.controls = old_points
            .iter()
            .map(|&point| child.controls[point as usize])
            .collect();
        self.point_ids = old_points
            .iter()
            .map(|&point| self.point_ids[point as usize])
            .collect();
        self.edge_ids = old_edges
            .iter()
            .map(|&edge| edge_ids[edge as usize])
            .collect();
    }

    fn finish_faces(&mut self, parent: &Topology, child: &Child, faces: &[u32]) {
        let halves = parent.halves();
        for &face in faces {
            let center = self.record_limit(child, parent.first_face_point() + face as usize);
            self.centers.push(center);
            for corner in parent.face_corners(face as usize) {
                let start = self.record_limit(child, parent.corners[corner] as usize);
                let half = halves.near(corner) as usize;
                let edge = DirectedEdge::new(self.edge_ids[half / 2], half % 2 == 1);
                self.sides.push(Side { start, edge });
            }
        }
    }

    /// Gives ids to the points and edges that the faces are split into. Returns the id of each edge
    /// of the next level.
    fn split_faces(&mut self, parent: &Topology, child: &Child, faces: &[u32]) -> Vec<u32> {
        let first_edge_point = parent.first_edge_point();
        let first_inner_edge = 2 * parent.edge_ends.len();
        let mut child_edge_ids = vec![NO_ID; child.topology.edge_ends.len()];
        for &face in faces {
            self.record_limit(child, parent.first_face_point() + face as usize);
            for corner in parent.face_corners(face as usize) {
                self.record_limit(child, parent.corners[corner] as usize);
                child_edge_ids[first_inner_edge + corner] = self.new_edge_id();
                let edge = parent.corner_edges[corner] as usize;
                // The face on the edge's other side may have split it already.
                if child_edge_ids[2 * edge] == NO_ID {
                    let middle = self.record_limit(child, first_edge_point + edge);
                    let first_half = self.new_edge_id();
                    child_edge_ids[2 * edge] = first_half;
                    child_edge_ids[2 * edge + 1] = self.new_edge_id();
                    self.splits[self.edge_ids[edge] as usize] = Some(Split { middle, first_half });
                }
            }
        }
        child_edge_ids
    }

    fn new_edge_id(&mut self) -> u32 {
        self.splits.push(None);
        self.splits.len() as u32 - 1
    }

    /// Stores the limit of a point of the next level, and returns its id, which may be new. The limit
    /// is right because a face is only finished or split while all of its neighbours are in the level.
    #[inline]
    fn record_limit(&mut self, child: &Child, point: usize) -> u32 {
        let id = &mut self.point_ids[point];
        if *id == NO_ID {
            *id = self.limits.len() as u32;
            self.limits.push(Vec4::ZERO);
        }
        self.limits[*id as usize] = child.limits[point];
        *id
    }

    /// The id of the middle of a finished face.
    pub(super) fn center(&self, face: usize) -> u32 {
        self.centers[face]
    }

    /// Adds the start of a finished side, and the points that finer neighbours have put on it.
    pub(super) fn trace(&self, side: usize, outline: &mut Vec<OutlinePoint>) {
        let Side { start, edge } = self.sides[side];
        outline.push(OutlinePoint {
            id: start,
            side,
            along: 0.0,
        });
        self.trace_between(side, edge, 0.0, 1.0, outline);
    }

    /// Adds the points inside `edge`, which is the stretch of a side between `from` and `to`.
    fn trace_between(
        &self,
        side: usize,
        edge: DirectedEdge,
        from: f32,
        to: f32,
        outline: &mut Vec<OutlinePoint>,
    ) {
        let Some(split) = self.splits[edge.id()] else {
            return;
        };
        let [near, far] = edge.halves(split);
        let along = f32::midpoint(from, to);
        self.trace_between(side, near, from, along, outline);
        outline.push(OutlinePoint {
            id: split.middle,
            side,
            along,
        });
        self.trace_between(side, far, along, to, outline);
    }

    /// The id of this channel's point at a place on another's outline, found by bisection. Across a
    /// seam it may have none, and then makes one on the way to the start of `next_side`.
    pub(super) fn id_at(&mut self, place: OutlinePoint, next_side: usize) -> u32 {
        let Side {
            mut start,
            mut edge,
        } = self.sides[place.side];
        let mut end = self.sides[next_side].start;
        let mut along = place.along;
        while along > 0.0 {
            let Some(split) = self.splits[edge.id()] else {
                let between = self.limits[start as usize].lerp(self.limits[end as usize], along);
                self.limits.push(between);
                return self.limits.len() as u32 - 1;
            };
            let [near, far] = edge.halves(split);
            if along >= 0.5 {
                start = split.middle;
                edge = far;
                along = 2.0 * along - 1.0;
            } else {
                end = split.middle;
                edge = near;
                along *= 2.0;
            }
        }
        start
    }
}

//! One set of values, followed through the levels of a shrinking part of the surface.

use glam::Vec4;
use maquette_buffer::Buffer;

use crate::subdivision::{pass::Blender, topology::Topology};

/// Points and edges have ids that last through all levels.
pub(super) struct Channel {
    pub topology: Topology,
    pub controls: Buffer<Vec4>,
    pub point_ids: Vec<u32>,
    edge_ids: Vec<u32>,
    /// The place of each point on the limit surface, by id.
    pub values: Vec<Vec4>,
    /// For each edge that is split, by id: the point in its middle, and the first of its two halves.
    splits: Vec<Option<[u32; 2]>>,
    /// For each corner of each finished face: its point, and its edge times two, plus one if backwards.
    sides: Vec<[u32; 2]>,
    /// The middle of each finished face.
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
pub(super) struct Stop {
    pub id: u32,
    /// The corner whose edge it is on, among those of all finished faces, and how far along.
    pub side: usize,
    pub along: f32,
}

impl Channel {
    pub(super) fn new(topology: Topology, controls: Vec<Vec4>) -> Self {
        let (point_ids, edge_ids) = (
            (0..topology.points as u32).collect(),
            (0..topology.ends.len() as u32).collect(),
        );
        let (values, splits) = (controls.clone(), vec![None; topology.ends.len()]);
        Self {
            topology,
            controls: controls.into(),
            point_ids,
            edge_ids,
            values,
            splits,
            sides: Vec::new(),
            centers: Vec::new(),
        }
    }

    pub(super) fn child(&self) -> Child {
        let (controls, topology) = (
            self.topology.pass().blend(&self.controls),
            self.topology.child(),
        );
        let limits = topology
            .limit_pass()
            .map_or_else(|| controls.clone(), |pass| pass.blend(&controls));
        Child {
            topology,
            controls,
            limits,
        }
    }

    /// Finishes some faces and splits others, then goes on with the `kept` faces of the next level.
    pub(super) fn descend(&mut self, child: Child, finished: &[u32], split: &[u32], kept: &[u32]) {
        let (mesh, middles) = (&self.topology, self.topology.points + self.topology.faces());
        self.point_ids.resize(child.topology.points, u32::MAX);
        let mut edge_ids = vec![u32::MAX; child.topology.ends.len()];
        // Only faces whose neighbours are all here come this far, so these limits are right.
        let mut settle = |point: usize| {
            let id = &mut self.point_ids[point];
            if *id == u32::MAX {
                *id = self.values.len() as u32;
                self.values.push(Vec4::ZERO);
            }
            self.values[*id as usize] = child.limits[point];
            *id
        };
        for &face in finished {
            self.centers.push(settle(mesh.points + face as usize));
            for corner in mesh.face(face as usize) {
                let (point, edge) = (
                    mesh.corners[corner],
                    self.edge_ids[mesh.edges[corner] as usize],
                );
                self.sides.push([
                    settle(point as usize),
                    2 * edge + mesh.near_halves()(corner) % 2,
                ]);
            }
        }
        for &face in split {
            settle(mesh.points + face as usize);
            for corner in mesh.face(face as usize) {
                let (edge, first) = (mesh.edges[corner] as usize, self.splits.len() as u32);
                settle(mesh.corners[corner] as usize);
                edge_ids[2 * mesh.ends.len() + corner] = first;
                self.splits.push(None);
                if edge_ids[2 * edge] == u32::MAX {
                    self.splits[self.edge_ids[edge] as usize] =
                        Some([settle(middles + edge), first + 1]);
                    (edge_ids[2 * edge], edge_ids[2 * edge + 1]) = (first + 1, first + 2);
                    self.splits.extend([None; 2]);
                }
            }
        }
        let (topology, [points, edges]) = child.topology.extract(kept);
        self.controls = points
            .iter()
            .map(|&point| child.controls[point as usize])
            .collect();
        self.point_ids = points
            .iter()
            .map(|&point| self.point_ids[point as usize])
            .collect();
        self.edge_ids = edges.iter().map(|&edge| edge_ids[edge as usize]).collect();
        self.topology = topology;
    }

    pub(super) fn center(&self, face: usize) -> u32 {
        self.centers[face]
    }

    /// Adds a finished corner, and the points that finer neighbours have put on its edge.
    pub(super) fn trace(&self, side: usize, outline: &mut Vec<Stop>) {
        outline.push(Stop {
            id: self.sides[side][0],
            side,
            along: 0.0,
        });
        self.trace_between(self.sides[side][1], [0.0, 1.0], &mut |id, along| {
            outline.push(Stop { id, side, along })
        });
    }

    fn trace_between(&self, edge: u32, [from, to]: [f32; 2], found: &mut impl FnMut(u32, f32)) {
        let (Some([middle, first]), is_backwards) = (self.splits[edge as usize / 2], edge % 2)
        else {
            return;
        };
        let along = f32::midpoint(from, to);
        self.trace_between(
            2 * (first + is_backwards) + is_backwards,
            [from, along],
            found,
        );
        found(middle, along);
        self.trace_between(
            2 * (first + 1 - is_backwards) + is_backwards,
            [along, to],
            found,
        );
    }

    /// This channel's point at a stop of another. Across a seam it has none, and makes one on the way
    /// to the corner `next`.
    pub(super) fn id_at(&mut self, Stop { side, along, .. }: Stop, next: usize) -> u32 {
        let ([start, mut edge], end) = (self.sides[side], self.sides[next][0]);
        let (mut ends, mut along) = ([start, end], along);
        while along > 0.0 {
            let (Some([middle, first]), is_backwards) = (self.splits[edge as usize / 2], edge % 2)
            else {
                self.values
                    .push(self.values[ends[0] as usize].lerp(self.values[ends[1] as usize], along));
                return self.values.len() as u32 - 1;
            };
            let half = u32::from(along >= 0.5);
            ends[1 - half as usize] = middle;
            (edge, along) = (
                2 * (first + (half ^ is_backwards)) + is_backwards,
                2.0 * along - half as f32,
            );
        }
        ends[0]
    }
}

//! Joining the finished faces of all levels into one mesh.
//!
//! A face whose neighbours are finer has their points on its sides. It becomes a fan of triangles
//! around its middle, so that no T-junction is left to open a crack.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::{
    channel::{Channel, OutlinePoint},
    finished::{Finished, Origin},
    widen::narrow,
};
use crate::{
    Attribute, Domain, MeshError, PolyMesh, names, numbering::Numbering,
    subdivision::attributes::is_spent,
};

/// The mesh of the finished faces. `channels` are the positions, and then the attributes in `attribute_names`.
pub(super) fn stitch(
    cage: &PolyMesh,
    finished: &Finished,
    attribute_names: &[&str],
    channels: Vec<Channel>,
) -> Result<PolyMesh, MeshError> {
    let mut stitcher = Stitcher {
        cage,
        finished,
        ids: vec![Vec::new(); channels.len()],
        channels,
        cage_corners: Vec::new(),
        normals: Vec::new(),
        offsets: vec![0],
        cage_faces: Vec::new(),
    };
    let mut outline = Vec::new();
    let mut first_side = 0;
    for (index, face) in finished.faces.iter().enumerate() {
        let patch = Patch {
            index,
            origin: face.origin,
            sides: first_side..first_side + face.corner_count as usize,
        };
        stitcher.add_patch(&patch, &mut outline);
        first_side = patch.sides.end;
    }
    stitcher.into_mesh(attribute_names)
}

/// A finished face, which becomes one or more faces of the result.
struct Patch {
    /// Its place among the finished faces.
    index: usize,
    origin: Origin,
    /// Its sides, counted through all finished faces.
    sides: Range<usize>,
}

impl Patch {
    fn side_after(&self, side: usize) -> usize {
        if side + 1 == self.sides.end {
            self.sides.start
        } else {
            side + 1
        }
    }

    /// The normal at the start of a side. That of the middle comes after the last side's.
    fn normal(&self, finished: &Finished, side: usize) -> Vec3 {
        // Each face before this one has one more normal than sides.
        finished.normals[side + self.index]
    }

    /// The normal at a point of the outline. On a crease it is blended from this face's own corners.
    fn outline_normal(&self, finished: &Finished, point: OutlinePoint) -> Vec3 {
        if let Some(&Some(normal)) = finished.smooth_normals.get(point.id as usize) {
            return normal;
        }
        let start = self.normal(finished, point.side);
        if point.along == 0.0 {
            return start;
        }
        let end = self.normal(finished, self.side_after(point.side));
        start.lerp(end, point.along).normalize_or(start)
    }
}

/// The faces of the result so far.
struct Stitcher<'a> {
    cage: &'a PolyMesh,
    finished: &'a Finished,
    channels: Vec<Channel>,
    /// For each channel, the id of each new corner.
    ids: Vec<Vec<u32>>,
    /// For each new corner, the corner of the cage that it is from.
    cage_corners: Vec<u32>,
    /// For each new corner, its normal, if normals are asked for.
    normals: Vec<Vec3>,
    offsets: Vec<u32>,
    /// For each new face, the face of the cage that it is from.
    cage_faces: Vec<u32>,
}

impl Stitcher<'_> {
    /// Adds the faces of a patch. `outline` is only there so that its memory is used again.
    fn add_patch(&mut self, patch: &Patch, outline: &mut Vec<OutlinePoint>) {
        outline.clear();
        for side in patch.sides.clone() {
            self.channels[0].trace(side, outline);
        }
        if outline.len() == patch.sides.len() {
            for &point in outline.iter() {
                self.add_outline_corner(patch, point);
            }
            self.end_face(patch);
            return;
        }
        for (index, &point) in outline.iter().enumerate() {
            self.add_outline_corner(patch, point);
            self.add_outline_corner(patch, outline[(index + 1) % outline.len()]);
            self.add_center_corner(patch);
            self.end_face(patch);
        }
    }

    fn add_outline_corner(&mut self, patch: &Patch, point: OutlinePoint) {
        let next_side = patch.side_after(point.side);
        for (channel, ids) in self.channels.iter_mut().zip(&mut self.ids) {
            ids.push(channel.id_at(point, next_side));
        }
        self.add_cage_corner(patch.origin, point.side - patch.sides.start);
        if !self.finished.normals.is_empty() {
            self.normals
                .push(patch.outline_normal(self.finished, point));
        }
    }

    fn add_center_corner(&mut self, patch: &Patch) {
        for (channel, ids) in self.channels.iter().zip(&mut self.ids) {
            ids.push(channel.center(patch.index));
        }
        self.add_cage_corner(patch.origin, 0);
        if !self.finished.normals.is_empty() {
            self.normals
                .push(patch.normal(self.finished, patch.sides.end));
        }
    }

    /// Notes where a new corner is from. In a face of the cage that was never split, that is the start
    /// of its `side`.
    fn add_cage_corner(&mut self, origin: Origin, side: usize) {
        let corner = match origin.corner {
            Some(corner) => corner,
            None => self.cage.offsets[origin.face as usize] + side as u32,
        };
        self.cage_corners.push(corner);
    }

    fn end_face(&mut self, patch: &Patch) {
        self.offsets.push(self.cage_corners.len() as u32);
        self.cage_faces.push(patch.origin.face);
    }

    fn into_mesh(mut self, attribute_names: &[&str]) -> Result<PolyMesh, MeshError> {
        let Numbering {
            numbers: corners,
            firsts: point_corners,
        } = Numbering::of(self.ids[0].iter());
        let points: Vec<Vec3> = self.limits(0, &point_corners).map(Vec4::truncate).collect();
        let mut fine = PolyMesh::from_offsets(points, std::mem::take(&mut self.offsets), corners)?;
        for (name, attribute) in self.cage.attributes().filter(|(name, _)| !is_spent(name)) {
            let carried = match attribute_names.iter().position(|other| *other == name) {
                Some(index) => self.averaged(attribute, index + 1, &point_corners),
                None => self.handed_down(attribute),
            };
            fine.set_attribute(name, carried)?;
        }
        if !self.normals.is_empty() {
            let normals = Attribute::new(Domain::Corner, self.normals);
            fine.set_attribute(names::NORMAL, normals.with_equal_values_merged())?;
        }
        Ok(fine)
    }

    /// The values of a channel at some of the new corners.
    fn limits(&self, channel: usize, corners: &[u32]) -> impl Iterator<Item = Vec4> {
        let ids = &self.ids[channel];
        let limits = &self.channels[channel].limits;
        corners
            .iter()
            .map(move |&corner| limits[ids[corner as usize] as usize])
    }

    /// What becomes of an attribute that has a channel. `point_corners` has a corner of each new point.
    fn averaged(&self, attribute: &Attribute, channel: usize, point_corners: &[u32]) -> Attribute {
        let element = attribute.values().element_type();
        if attribute.domain() == Domain::Point {
            return Attribute::new(
                Domain::Point,
                narrow(self.limits(channel, point_corners), element),
            );
        }
        let face_varying = Numbering::of(self.ids[channel].iter());
        let values = narrow(self.limits(channel, &face_varying.firsts), element);
        Attribute::indexed(Domain::Corner, values, face_varying.numbers)
    }

    /// What becomes of an attribute that is not averaged.
    fn handed_down(&self, attribute: &Attribute) -> Attribute {
        let corners = self.cage_corners.iter().copied();
        match attribute.domain() {
            Domain::Mesh => attribute.clone(),
            Domain::Face => attribute.select(Domain::Face, self.cage_faces.iter().copied()),
            Domain::Point => {
                let points = corners.map(|corner| self.cage.corners[corner as usize]);
                attribute.select(Domain::Corner, points)
            }
            Domain::Corner => attribute.select(Domain::Corner, corners),
        }
    }
}

//! Builds the mesh of some faces of an [`Obj`], with only the points, UVs and normals that they use.

use std::{collections::BTreeMap, ops::Range};

use maquette::{Element, mesh::names, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    GROUP, SMOOTHING,
    color::to_linear,
    parse::{NONE, Obj, STRAY_NORMALS, STRAY_UVS},
};

pub(super) struct PlacedMesh {
    pub mesh: PolyMesh,
    /// Where the mesh's zero is in the file's space.
    pub origin: DVec3,
}

impl Obj {
    /// The linear colour of each point; nothing if none has any.
    pub(super) fn point_colors(&self) -> Vec<Vec3> {
        let linear = |rgb: [f64; 3]| Vec3::from(rgb.map(|level| to_linear(level.clamp(0.0, 1e6))));
        if self.colors.is_empty() {
            let levels = self
                .paint
                .iter()
                .map(|paint| paint.rgb.map(|byte| f64::from(byte) / 255.0));
            return levels.map(linear).collect();
        }
        // Some programs write levels from 0 to 255.
        let levels = || self.colors.iter().flatten().flatten();
        let are_bytes =
            levels().any(|&level| level > 1.0) && levels().all(|level| level.fract() == 0.0);
        let white = if are_bytes { 255.0 } else { 1.0 };
        self.colors
            .iter()
            .map(|color| match color {
                Some(rgb) => linear(rgb.map(|level| level / white)),
                None => Vec3::ONE,
            })
            .collect()
    }

    /// The mesh of `faces`, with the `loose` points as well. Its origin also suits the points of `lines`.
    /// `colors` are those of all points.
    pub(super) fn mesh(
        &self,
        faces: Range<usize>,
        loose: &[u32],
        lines: &[Vec<u32>],
        colors: &[Vec3],
    ) -> Result<PlacedMesh> {
        let corners = self.corners_of(faces.clone());
        let Renumbered { kept, indices } =
            renumber(self.corners.points[corners.clone()].into(), loose.into());
        // A stray point, such as one at zero, is not to decide where the faces have their origin.
        let mut joined = kept.clone();
        joined.retain(|point| loose.binary_search(point).is_err());
        joined.extend(lines.iter().flatten());
        let origin = self.origin(
            if joined.is_empty() { loose } else { &joined },
            faces.clone(),
        );
        let points: Vec<_> = kept
            .iter()
            .map(|&point| (self.points[point as usize] - origin).as_vec3())
            .collect();
        let offsets: Vec<_> = self.offsets[faces.start..=faces.end]
            .iter()
            .map(|end| end - corners.start as u32)
            .collect();
        let mesh = PolyMesh::from_offsets(points, offsets, indices)?;
        let mut mesh = self.tags.apply(mesh, self, faces.clone(), &kept)?;
        self.add_paint(&mut mesh, &kept, colors)?;

        if let Some(indices) = self.indices(&self.corners.uvs, self.uvs.len(), &corners, STRAY_UVS)
        {
            let uv = |index: u32| self.uvs.get(index as usize).copied().unwrap_or_default();
            mesh.set_attribute(names::UV, attribute(indices, uv))?;
        }
        let smoothing = self.smoothing_groups(faces);
        self.add_normals(&mut mesh, &corners, &smoothing)?;
        if !smoothing.is_empty() {
            mesh.set_attribute(SMOOTHING, Attribute::new(Domain::Face, smoothing))?;
        }
        Ok(PlacedMesh { mesh, origin })
    }

    /// Adds vertex colours and ZBrush's mask. `points` has the file's number of each point of the mesh.
    fn add_paint(&self, mesh: &mut PolyMesh, points: &[u32], colors: &[Vec3]) -> Result<()> {
        if points
            .first()
            .is_some_and(|&first| (first as usize) < colors.len())
        {
            let color = |&point: &u32| colors.get(point as usize).copied().unwrap_or(Vec3::ONE);
            let colors: Vec<_> = points.iter().map(color).collect();
            mesh.set_attribute(names::COLOR, Attribute::new(Domain::Point, colors))?;
        }
        let mask = |&point: &u32| {
            self.paint
                .get(point as usize)
                .map_or(0.0, |paint| f32::from(u8::MAX - paint.mask) / 255.0)
        };
        if !self.paint.is_empty() && points.iter().any(|point| mask(point) > 0.0) {
            let masks: Vec<_> = points.iter().map(mask).collect();
            mesh.set_attribute("mask", Attribute::new(Domain::Point, masks))?;
        }
        Ok(())
    }

    /// The smoothing group of each of `faces`; nothing if none is in any.
    fn smoothing_groups(&self, faces: Range<usize>) -> Vec<u32> {
        let mut groups = Vec::new();
        for (run, &group) in self.smoothing.within(faces.clone()) {
            if group != 0 {
                groups.resize(faces.len(), 0);
                groups[run].fill(group);
            }
        }
        groups
    }

    /// Adds the file's normals. Corners that have none get one from their smoothing group.
    fn add_normals(
        &self,
        mesh: &mut PolyMesh,
        corners: &Range<usize>,
        smoothing: &[u32],
    ) -> Result<()> {
        let count = self.normals.len();
        let mut given = self.indices(&self.corners.normals, count, corners, STRAY_NORMALS);
        if self.has_unusable_normals {
            for index in given.iter_mut().flatten() {
                if self.normals.get(*index as usize) == Some(&Vec3::ZERO) {
                    *index = NONE;
                }
            }
        }
        let normals = match given {
            None if smoothing.is_empty() => return Ok(()),
            Some(indices) if !indices.contains(&NONE) => {
                attribute(indices, |index| self.normals[index as usize])
            }
            given => {
                // The normals that are made are numbered after those of the file.
                let made = group_normals(mesh, smoothing)?;
                let mut indices = given.unwrap_or_else(|| vec![NONE; made.indices.len()]);
                for (index, own) in indices.iter_mut().zip(&made.indices) {
                    if *index == NONE {
                        *index = count as u32 + own;
                    }
                }
                attribute(indices, |index| match self.normals.get(index as usize) {
                    Some(&normal) => normal,
                    None => made.values[index as usize - count],
                })
            }
        };
        Ok(mesh.set_attribute(names::NORMAL, normals)?)
    }

    /// The mesh of `faces` with a selection for each of their groups.
    pub(super) fn with_groups(&self, mut mesh: PolyMesh, faces: Range<usize>) -> Result<PolyMesh> {
        let mut groups = BTreeMap::new();
        for (run, names) in self.groups.within(faces.clone()) {
            for name in names {
                groups.entry(name).or_insert_with(|| vec![0u8; faces.len()])[run.clone()].fill(1);
            }
        }
        for (name, flags) in groups {
            mesh.set_attribute(
                &format!("{GROUP}{name}"),
                Attribute::new(Domain::Face, flags),
            )?;
        }
        Ok(mesh)
    }

    /// The UV or normal indices in `list` of some corners. `None` if none of them names one of the `count` values.
    fn indices(
        &self,
        list: &[u32],
        count: usize,
        corners: &Range<usize>,
        warning: &str,
    ) -> Option<Vec<u32>> {
        let mut indices = list[corners.start.min(list.len())..corners.end.min(list.len())].to_vec();
        let is_stray = |index: &u32| *index != NONE && *index as usize >= count;
        if let Some(at) = indices.iter().position(is_stray) {
            let place = format_args!("line {}", self.line_of_corner(corners.start + at));
            self.omissions.note(place, warning);
            for index in &mut indices {
                if is_stray(index) {
                    *index = NONE;
                }
            }
        }
        if indices.iter().all(|&index| index == NONE) {
            return None;
        }
        indices.resize(corners.len(), NONE);
        Some(indices)
    }

    fn line_of_corner(&self, corner: usize) -> u32 {
        let next_face = self
            .offsets
            .partition_point(|&start| start as usize <= corner);
        self.face_lines[next_face - 1]
    }
}

struct IndexedNormals {
    values: Vec<Vec3>,
    /// One for each corner.
    indices: Vec<u32>,
}

/// The faces that share a normal at a point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sharing {
    Group(u32),
    Face(usize),
}

/// Normals that are smooth within each smoothing group, and flat outside any.
fn group_normals(mesh: &PolyMesh, groups: &[u32]) -> Result<IndexedNormals> {
    // They are the point normals of a copy of the mesh that is split wherever it is not smooth.
    let mut numbers = FxHashMap::default();
    let mut points = Vec::new();
    let mut indices = Vec::new();
    for (face, ends) in mesh.faces().enumerate() {
        let sharing = match groups.get(face) {
            None | Some(0) => Sharing::Face(face),
            Some(&group) => Sharing::Group(group),
        };
        for &point in ends {
            let index = *numbers.entry((point, sharing)).or_insert_with(|| {
                points.push(mesh.points()[point as usize]);
                points.len() as u32 - 1
            });
            indices.push(index);
        }
    }
    let split = PolyMesh::from_offsets(points, mesh.offsets().clone(), indices.clone())?;
    Ok(IndexedNormals {
        values: split.point_normals(),
        indices,
    })
}

/// The values that the corners use, in the order of the file.
fn attribute<T: Element>(indices: Vec<u32>, value: impl Fn(u32) -> T) -> Attribute {
    let Renumbered { kept, indices } = renumber(indices, Vec::new());
    let values: Vec<_> = kept.into_iter().map(value).collect();
    Attribute::indexed(Domain::Corner, values, indices)
}

struct Renumbered {
    /// The distinct old numbers, in rising order.
    kept: Vec<u32>,
    /// The indices, as positions in `kept`.
    indices: Vec<u32>,
}

/// Closes the gaps between the numbers that `indices` use. Those in `more` are kept as well.
fn renumber(mut indices: Vec<u32>, mut more: Vec<u32>) -> Renumbered {
    let mut low = NONE;
    let mut high = 0;
    for list in [&indices, &more] {
        for &index in list {
            low = low.min(index);
            high = high.max(index);
        }
    }
    let span = high.saturating_sub(low) as usize + 1;
    // Where the numbers are sparse, sorting them costs less than a table of their whole span.
    if span > 4 * (indices.len() + more.len()) {
        more.extend_from_slice(&indices);
        more.sort_unstable();
        more.dedup();
        for index in &mut indices {
            *index = more.partition_point(|kept| kept < index) as u32;
        }
        return Renumbered {
            kept: more,
            indices,
        };
    }

    // The table first marks each number that is used with 1, and then holds its new place.
    let mut places = vec![0; span];
    for list in [&indices, &more] {
        for index in list {
            places[(index - low) as usize] = 1;
        }
    }
    let mut kept = Vec::with_capacity(span);
    for (place, index) in places.iter_mut().zip(low..=high) {
        if *place == 1 {
            *place = kept.len() as u32;
            kept.push(index);
        }
    }
    if low != 0 || kept.len() != span {
        for index in &mut indices {
            *index = places[(*index - low) as usize];
        }
    }
    Renumbered { kept, indices }
}

//! The mesh of some faces of an OBJ file.

use std::{collections::BTreeMap, ops::Range};

use maquette::{Element, mesh::names, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    GROUP, SMOOTHING,
    color::to_linear,
    parse::{NONE, Obj, runs_in},
};

impl Obj {
    /// The linear colour of each point; nothing if none has any.
    pub(super) fn point_colors(&self) -> Vec<Vec3> {
        let levels = || self.colors.iter().flatten().flatten();
        let are_bytes =
            levels().any(|&level| level > 1.0) && levels().all(|level| level.fract() == 0.0);
        let written = self.colors.iter().map(|color| {
            color.map(|rgb| rgb.map(|level| level / if are_bytes { 255.0 } else { 1.0 }))
        });
        let painted = self
            .paint
            .iter()
            .map(|&[_, r, g, b]| Some([r, g, b].map(|byte| f64::from(byte) / 255.0)));
        let linear = |color: Option<[f64; 3]>| {
            color.map_or(Vec3::ONE, |rgb| {
                rgb.map(|level| to_linear(level.clamp(0.0, 1e6))).into()
            })
        };
        written
            .chain(painted.filter(|_| self.colors.is_empty()))
            .map(linear)
            .collect()
    }

    /// The mesh of `faces`, with the `loose` points as well. `colors` are those of all points.
    pub(super) fn mesh(
        &self,
        faces: Range<usize>,
        loose: Vec<u32>,
        colors: &[Vec3],
    ) -> Result<PolyMesh> {
        let corners = self.corners_of(faces.clone());
        let (kept, indices) = renumber(self.corners[0][corners.clone()].into(), loose);
        let points = Vec::from_iter(kept.iter().map(|&point| self.points[point as usize]));
        let offsets = Vec::from_iter(
            self.offsets[faces.start..=faces.end]
                .iter()
                .map(|end| end - corners.start as u32),
        );
        let mut mesh = self.tags.apply(
            PolyMesh::from_offsets(points, offsets, indices)?,
            self,
            faces.clone(),
            &kept,
        )?;

        if kept
            .first()
            .is_some_and(|&first| (first as usize) < colors.len())
        {
            let colors = kept
                .iter()
                .map(|&point| colors.get(point as usize).copied().unwrap_or(Vec3::ONE));
            mesh.set_attribute(
                names::COLOR,
                Attribute::new(Domain::Point, Vec::from_iter(colors)),
            )?;
        }
        let mask = |&point: &u32| {
            self.paint
                .get(point as usize)
                .map_or(0.0, |paint| f32::from(!paint[0]) / 255.0)
        };
        if !self.paint.is_empty() && kept.iter().any(|point| mask(point) > 0.0) {
            mesh.set_attribute(
                "mask",
                Attribute::new(Domain::Point, Vec::from_iter(kept.iter().map(mask))),
            )?;
        }
        let mut smoothing = Vec::new();
        for (run, &group) in
            runs_in(&self.smoothing, faces.clone()).filter(|(_, group)| **group != 0)
        {
            smoothing.resize(faces.len(), 0);
            smoothing[run].fill(group);
        }

        if let Some(indices) = self.indices(1, self.uvs.len(), &corners, "UVs") {
            mesh.set_attribute(
                names::UV,
                attribute(indices, |index| {
                    self.uvs.get(index as usize).copied().unwrap_or_default()
                }),
            )?;
        }
        match self.indices(2, self.normals.len(), &corners, "normals") {
            None if smoothing.is_empty() => {}
            Some(indices) if !indices.contains(&NONE) => {
                mesh.set_attribute(
                    names::NORMAL,
                    attribute(indices, |index| self.normals[index as usize]),
                )?;
            }
            given => {
                let (made, numbers) = group_normals(&mesh, &smoothing)?;
                let (given, count) = (
                    given.unwrap_or_else(|| vec![NONE; numbers.len()]),
                    self.normals.len() as u32,
                );
                let indices = given
                    .iter()
                    .zip(numbers)
                    .map(|(&given, made)| if given == NONE { count + made } else { given });
                let normal = |index: u32| {
                    self.normals
                        .get(index as usize)
                        .copied()
                        .unwrap_or_else(|| made[(index - count) as usize])
                };
                mesh.set_attribute(names::NORMAL, attribute(indices.collect(), normal))?;
            }
        }
        if !smoothing.is_empty() {
            mesh.set_attribute(SMOOTHING, Attribute::new(Domain::Face, smoothing))?;
        }
        Ok(mesh)
    }

    /// The mesh of `faces` with a selection for each of their groups.
    pub(super) fn with_groups(&self, mut mesh: PolyMesh, faces: Range<usize>) -> Result<PolyMesh> {
        let mut groups = BTreeMap::new();
        for (run, names) in runs_in(&self.groups, faces.clone()) {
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

    /// One of the lists of indices, for some corners. `None` if none of them names one of the `count` values.
    fn indices(
        &self,
        list: usize,
        count: usize,
        corners: &Range<usize>,
        what: &str,
    ) -> Option<Vec<u32>> {
        let list = &self.corners[list];
        let mut indices = list[corners.start.min(list.len())..corners.end.min(list.len())].to_vec();
        let is_stray = |index: &u32| *index != NONE && *index as usize >= count;
        if let Some(at) = indices.iter().position(is_stray) {
            let place = format_args!("line {}", self.line_of_corner(corners.start + at));
            self.omissions.note(
                place,
                format_args!("some faces use {what} that the file does not have"),
            );
            indices
                .iter_mut()
                .filter(|index| is_stray(index))
                .for_each(|index| *index = NONE);
        }
        indices.iter().find(|&&index| index != NONE)?;
        indices.resize(corners.len(), NONE);
        Some(indices)
    }

    pub(super) fn line_of_corner(&self, corner: usize) -> u32 {
        self.face_lines[self
            .offsets
            .partition_point(|&start| start as usize <= corner)
            - 1]
    }
}

/// Normals that are smooth within each smoothing group and flat outside any, and the one of each corner.
fn group_normals(mesh: &PolyMesh, groups: &[u32]) -> Result<(Vec<Vec3>, Vec<u32>)> {
    let (mut numbers, mut points, mut corners) = (FxHashMap::default(), Vec::new(), Vec::new());
    for (face, ends) in mesh.faces().enumerate() {
        let group = groups
            .get(face)
            .copied()
            .filter(|&group| group != 0)
            .ok_or(face);
        corners.extend(ends.iter().map(|&point| {
            *numbers.entry((point, group)).or_insert_with(|| {
                points.push(mesh.points()[point as usize]);
                points.len() as u32 - 1
            })
        }));
    }
    Ok((
        PolyMesh::from_offsets(points, mesh.offsets().clone(), corners.clone())?.point_normals(),
        corners,
    ))
}

/// The values that the corners use, in the order of the file.
fn attribute<T: Element>(indices: Vec<u32>, value: impl Fn(u32) -> T) -> Attribute {
    let (kept, indices) = renumber(indices, Vec::new());
    Attribute::indexed(
        Domain::Corner,
        Vec::from_iter(kept.into_iter().map(value)),
        indices,
    )
}

/// The distinct numbers among `indices` and `more`, in order, and `indices` as positions in those.
fn renumber(mut indices: Vec<u32>, mut more: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
    let (low, high) = indices
        .iter()
        .chain(&more)
        .fold((NONE, 0), |(low, high), &index| {
            (low.min(index), high.max(index))
        });
    let span = high.saturating_sub(low) as usize + 1;
    if span > 4 * (indices.len() + more.len()) {
        more.extend_from_slice(&indices);
        more.sort_unstable();
        more.dedup();
        indices
            .iter_mut()
            .for_each(|index| *index = more.partition_point(|kept| kept < index) as u32);
        return (more, indices);
    }
    let (mut places, mut kept) = (vec![0; span], Vec::with_capacity(span));
    indices
        .iter()
        .chain(&more)
        .for_each(|index| places[(index - low) as usize] = 1);
    for (place, index) in places
        .iter_mut()
        .zip(low..=high)
        .filter(|(place, _)| **place == 1)
    {
        *place = kept.len() as u32;
        kept.push(index);
    }
    if low != 0 || kept.len() != span {
        indices
            .iter_mut()
            .for_each(|index| *index = places[(*index - low) as usize]);
    }
    (kept, indices)
}

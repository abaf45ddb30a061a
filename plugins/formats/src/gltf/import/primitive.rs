//! Reads one primitive: which vertices it uses, and how they form triangles, lines or points.

use maquette::{mesh::names, prelude::*};

use super::{
    accessor::{File, Numbers},
    json::Json,
    palette::Paint,
    tangents,
    vertices::{Pose, Vertices},
};
use crate::gltf::codes;

/// Takes the place of an index that names no vertex with a finite position.
const BAD: u32 = u32::MAX;

pub(super) enum Primitive {
    Triangles(PolyMesh),
    Points(PolyMesh),
    /// With a colour for each point of the splines in turn.
    Lines {
        splines: Vec<Spline>,
        colors: Vec<Vec4>,
    },
}

pub(super) struct PrimitiveReader<'a, 'f> {
    pub file: &'f File<'a>,
    pub json: &'f Json<'a>,
    pub paint: Option<&'f Paint<'a>>,
    pub pose: &'f Pose,
}

impl PrimitiveReader<'_, '_> {
    /// `None` if nothing of it is drawn.
    pub(super) fn read(&self) -> Result<Option<Primitive>> {
        let json = self.json;
        let Some(positions) = json.get("attributes").find("POSITION") else {
            json.leave_out("primitives without positions");
            return Ok(None);
        };
        let positions = self.file.shared_numbers(&positions, &[3])?;
        let indices = self.indices(&positions)?;
        let mode = json.get("mode").whole_or(codes::TRIANGLES)?;
        let group = match mode {
            codes::LINES => 2,
            codes::TRIANGLES => 3,
            _ => 1,
        };
        if indices.len() % group != 0 {
            json.note("vertices that are too few for a last line or triangle are left out");
        }
        let primitive = match mode {
            codes::POINTS => self.points(indices, &positions)?,
            codes::LINES => self.lines(chains(&indices), false, &positions)?,
            codes::LINE_LOOP | codes::LINE_STRIP => {
                let is_closed = mode == codes::LINE_LOOP && !indices.contains(&BAD);
                self.lines(runs(indices, mode), is_closed, &positions)?
            }
            codes::TRIANGLES => self.triangles(indices.as_chunks().0.into(), &positions)?,
            codes::TRIANGLE_STRIP => self.triangles(strip(&indices), &positions)?,
            codes::TRIANGLE_FAN => self.triangles(fan(&indices), &positions)?,
            other => bail!("{}: {other} is no mode", json.get("mode")),
        };
        if primitive.is_none() {
            json.leave_out("primitives with nothing to draw");
        }
        Ok(primitive)
    }

    /// The vertices in the order that they are drawn in, with [`BAD`] for those that cannot be.
    fn indices(&self, positions: &Numbers) -> Result<Vec<u32>> {
        let count = positions.len();
        let mut indices: Vec<u32> = match self.json.find("indices") {
            Some(json) => {
                let given = self.file.numbers(&json, &[1])?;
                let is_good = |index: &f64| (0.0..count as f64).contains(index);
                if let Some(at) = given.all.iter().position(|index| !is_good(index)) {
                    let cause = Error::new(format_args!(
                        "{json}: the index at byte {} of its buffer is {}, but there are {count} positions",
                        given.start + at * given.stride,
                        given.all[at]
                    ));
                    json.or_leave_out::<()>("triangles, lines and points", Err(cause));
                }
                let checked = |index: &f64| if is_good(index) { *index as u32 } else { BAD };
                given.all.iter().map(checked).collect()
            }
            None => (0..count as u32).collect(),
        };
        for index in indices.iter_mut().filter(|index| **index != BAD) {
            if !DVec3::from_slice(positions.row(*index)).is_finite() {
                *index = BAD;
            }
        }
        Ok(indices)
    }

    fn triangles(
        &self,
        mut triangles: Vec<[u32; 3]>,
        positions: &Numbers,
    ) -> Result<Option<Primitive>> {
        // Strips are joined by degenerate triangles, which repeat an index.
        triangles.retain(|&[a, b, c]| a != b && b != c && c != a && a.max(b).max(c) != BAD);
        if triangles.is_empty() {
            return Ok(None);
        }
        let used = renumber(triangles.as_flattened_mut());
        let vertices = Vertices::new(self.file, self.json, positions.len(), &used, self.pose)?;
        let mut mesh = PolyMesh::new(vertices.points(positions)?, triangles)
            .map_err(|cause| Error::from(cause).context(self.json))?;
        let colors = vertices.colors();
        vertices.copy_to(&mut mesh, colors.as_deref())?;
        if let Some(paint) = self.paint {
            paint.meet(colors.as_deref().unwrap_or_default());
            if let Some(uv_set) = paint.normal_uvs()
                && mesh.attribute(names::DPDU).is_none()
            {
                tangents::generate(&mut mesh, uv_set, self.json)?;
            }
        }
        Ok(Some(Primitive::Triangles(mesh)))
    }

    /// The colours of points or lines. They have no faces to hold a material, so they take on its colour.
    fn flat_colors(&self, vertices: &Vertices, count: usize) -> Vec<Vec4> {
        let mut colors = vertices.colors().unwrap_or_else(|| vec![Vec4::ONE; count]);
        if let Some(paint) = self.paint {
            paint.flatten(&mut colors);
        }
        colors
    }

    fn points(&self, mut indices: Vec<u32>, positions: &Numbers) -> Result<Option<Primitive>> {
        indices.retain(|&index| index != BAD);
        if indices.is_empty() {
            return Ok(None);
        }
        let used = renumber(&mut indices);
        let vertices = Vertices::new(self.file, self.json, positions.len(), &used, self.pose)?;
        let mut mesh = PolyMesh::new(vertices.points(positions)?, Vec::<[u32; 3]>::new())
            .map_err(|cause| Error::from(cause).context(self.json))?;
        let colors = self.flat_colors(&vertices, used.len());
        let is_white = colors.iter().all(|&color| color == Vec4::ONE);
        vertices.copy_to(&mut mesh, Some(&colors[..]).filter(|_| !is_white))?;
        Ok(Some(Primitive::Points(mesh)))
    }

    fn lines(
        &self,
        chains: Vec<Vec<u32>>,
        is_closed: bool,
        positions: &Numbers,
    ) -> Result<Option<Primitive>> {
        if chains.is_empty() {
            return Ok(None);
        }
        let used = chains.concat();
        let vertices = Vertices::new(self.file, self.json, positions.len(), &used, self.pose)?;
        let mut points = vertices.points(positions)?.into_iter();
        let mut splines = Vec::new();
        for chain in chains {
            splines.push(Spline::new(points.by_ref().take(chain.len()), is_closed));
        }
        let colors = self.flat_colors(&vertices, used.len());
        Ok(Some(Primitive::Lines { splines, colors }))
    }
}

/// Returns the distinct indices in rising order, and makes each index its place among those.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    let has_gaps = used.last().is_some_and(|&last| last as usize >= used.len());
    if has_gaps {
        for index in indices {
            *index = used.partition_point(|other| *other < *index) as u32;
        }
    }
    used
}

/// Pairs of indices, joined where one line starts at the end of the one before.
fn chains(indices: &[u32]) -> Vec<Vec<u32>> {
    let mut chains: Vec<Vec<u32>> = Vec::new();
    for &[from, to] in indices.as_chunks().0 {
        match chains.last_mut() {
            _ if from == BAD || to == BAD => {}
            Some(chain) if chain.last() == Some(&from) => chain.push(to),
            _ => chains.push(vec![from, to]),
        }
    }
    chains
}

/// The parts of a strip or a loop of lines between its bad indices.
fn runs(mut indices: Vec<u32>, mode: usize) -> Vec<Vec<u32>> {
    if mode == codes::LINE_LOOP
        && let Some(gap) = indices.iter().position(|&index| index == BAD)
    {
        indices.rotate_left(gap);
    }
    let runs = indices.split(|&index| index == BAD);
    runs.filter(|run| run.len() > 1).map(Vec::from).collect()
}

/// Every other triangle of a strip is turned over, so that all face the same way.
fn strip(indices: &[u32]) -> Vec<[u32; 3]> {
    indices
        .array_windows()
        .enumerate()
        .map(|(i, &[a, b, c])| if i % 2 == 0 { [a, b, c] } else { [a, c, b] })
        .collect()
}

fn fan(indices: &[u32]) -> Vec<[u32; 3]> {
    indices
        .array_windows()
        .skip(1)
        .map(|&[b, c]| [b, c, indices[0]])
        .collect()
}

//! The statements of an OBJ file, with its indices resolved but not yet checked.

use std::{ops::Range, str::SplitAsciiWhitespace};

use maquette::prelude::*;

use super::{
    tags::Tags,
    words::{number, numbers, split_keyword, take_statement, words},
};
use crate::omissions::Omissions;

/// Stands for an index that a corner does not have.
pub(super) const NONE: u32 = u32::MAX;

/// Statements that are valid OBJ, but that nothing here reads.
const LEFT_OUT: &str = "vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con mg bevel c_interp \
                        d_interp lod maplib usemap shadow_obj trace_obj ctech stech";

/// A value, and the face from which on it holds.
pub(super) type Runs<T> = Vec<(usize, T)>;

#[derive(Default)]
pub(super) struct Obj {
    pub points: Vec<Vec3>,
    /// As written. It ends at the last point that has one.
    pub colors: Vec<Option<[f64; 3]>>,
    /// ZBrush's mask, red, green and blue.
    pub paint: Vec<[u8; 4]>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    /// The point, the UV and the normal of each corner. The last two lists end at the last corner that has one.
    pub corners: [Vec<u32>; 3],
    /// Where each face starts among the corners, and where the last ends.
    pub offsets: Vec<u32>,
    pub face_lines: Vec<u32>,
    /// How many faces came before each `f` that is none. Tags count those too.
    pub short_faces: Vec<usize>,
    pub objects: Vec<Object>,
    pub groups: Runs<Vec<String>>,
    pub materials: Runs<(String, usize)>,
    pub smoothing: Runs<u32>,
    /// What follows each `mtllib`, and its line.
    pub libraries: Vec<(String, usize)>,
    pub tags: Tags,
    pub omissions: Omissions,
}

#[derive(Clone, Default)]
pub(super) struct Object {
    pub name: String,
    /// How many points came before it.
    pub first_point: usize,
    pub first_face: usize,
    /// The points of each `l`, and its line.
    pub lines: Vec<(Vec<u32>, usize)>,
}

/// The parts of `faces` in which each run holds.
pub(super) fn runs_in<T>(
    runs: &Runs<T>,
    faces: Range<usize>,
) -> impl Iterator<Item = (Range<usize>, &T)> {
    let first = runs
        .partition_point(|run| run.0 <= faces.start)
        .saturating_sub(1);
    let ends = runs[first..]
        .iter()
        .skip(1)
        .map(|run| run.0)
        .chain([usize::MAX]);
    let (start, end) = (faces.start, faces.end);
    (runs[first..]
        .iter()
        .zip(ends)
        .take_while(move |(run, _)| run.0 < end))
    .map(move |(run, next)| (run.0.max(start) - start..next.min(end) - start, &run.1))
    .filter(|(faces, _)| !faces.is_empty())
}

impl Obj {
    pub(super) fn parse(mut text: &str) -> Result<Self> {
        let mut obj = Self {
            objects: vec![Object::default()],
            offsets: vec![0],
            ..Self::default()
        };
        let (mut lines, mut foreign) = (0, None);
        while !text.is_empty() {
            let first = lines + 1;
            if let Some(rest) = obj.scan(text.as_bytes(), first) {
                (text, lines) = (&text[text.len() - rest.len()..], first);
                continue;
            }
            let line = take_statement(&mut text, &mut lines);
            let known = obj
                .statement(&line, first)
                .map_err(|e| e.context(format_args!("line {first}")))?;
            foreign = foreign.or((!known).then_some(first));
        }
        maquette::Limits::check(obj.corners[0].len() as u64, u64::from(NONE), "corners")?;
        match foreign {
            Some(line) if obj.points.is_empty() => bail!("line {line}: this is not an OBJ file"),
            Some(line) => obj.leave_out(line, "statements that are not OBJ"),
            None => {}
        }
        Ok(obj)
    }

    pub(super) fn face_count(&self) -> usize {
        self.face_lines.len()
    }

    pub(super) fn corners_of(&self, faces: Range<usize>) -> Range<usize> {
        self.offsets[faces.start] as usize..self.offsets[faces.end] as usize
    }

    fn leave_out(&self, line: usize, what: &str) {
        self.omissions.leave_out(format_args!("line {line}"), what);
    }

    /// Returns whether the line is OBJ.
    fn statement(&mut self, line: &str, at: usize) -> Result<bool> {
        let ((key, rest), face) = (split_keyword(line), self.face_count());
        let mut words = words(rest);
        match key {
            "v" => {
                self.points.push(numbers(&mut words, 3)?.into());
                if let [r, g, b, ..] = Vec::from_iter(words)[..] {
                    self.colors.resize(self.points.len() - 1, None);
                    self.colors.push(Some([number(r)?, number(g)?, number(b)?]));
                }
            }
            "#MRGB" => {
                let colors = rest.as_bytes().as_chunks::<8>().0.iter();
                let read = |hex: &[u8; 8]| u32::from_str_radix(str::from_utf8(hex).ok()?, 16).ok();
                self.paint
                    .extend(colors.map_while(read).map(u32::to_be_bytes));
            }
            "vt" => self.uvs.push(numbers(&mut words, 1)?.into()),
            "vn" => self.normals.push(numbers(&mut words, 3)?.into()),
            "f" | "fo" => self.face(words, at)?,
            "l" => {
                let points = words
                    .map(|word| Ok(self.corner(word)?[0]))
                    .collect::<Result<_>>()?;
                self.objects
                    .last_mut()
                    .expect("there is always an object")
                    .lines
                    .push((points, at));
            }
            "t" => self
                .tags
                .read(words, at)?
                .iter()
                .for_each(|what| self.leave_out(at, what)),
            "o" => self.objects.push(Object {
                name: rest.into(),
                first_point: self.points.len(),
                first_face: face,
                lines: Vec::new(),
            }),
            "g" => self.groups.push((
                face,
                words
                    .filter(|&name| name != "default")
                    .map(Into::into)
                    .collect(),
            )),
            "s" => {
                let group = match words.next() {
                    None | Some("off" | "null") => 0,
                    Some(word) => word.parse().unwrap_or(1),
                };
                self.smoothing.push((face, group));
            }
            "usemtl" => self.materials.push((face, (rest.into(), at))),
            "mtllib" => self.libraries.push((rest.into(), at)),
            // Points stay in the mesh whether or not anything names them.
            "" | "p" => {}
            _ if key.starts_with('#') => {}
            _ if LEFT_OUT.split(' ').any(|known| known == key) => {
                self.leave_out(at, &format!("`{key}` statements"))
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn corner(&self, word: &str) -> Result<[u32; 3]> {
        let (mut corner, counts) = (
            [NONE; 3],
            [self.points.len(), self.uvs.len(), self.normals.len()],
        );
        for ((slot, count), part) in corner.iter_mut().zip(counts).zip(word.split('/')) {
            *slot = if part.is_empty() {
                NONE
            } else {
                index(part, count)?
            };
        }
        if corner[0] == NONE {
            bail!("`{word}` names no point");
        }
        Ok(corner)
    }

    fn face(&mut self, words: SplitAsciiWhitespace, line: usize) -> Result<()> {
        let corners = words
            .map(|word| self.corner(word))
            .collect::<Result<Vec<_>>>()?;
        if corners.len() < 3 {
            self.short_faces.push(self.face_count());
            self.leave_out(line, "faces of fewer than 3 corners");
        } else {
            corners
                .into_iter()
                .for_each(|corner| self.push_corner(corner));
            self.end_face(line);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push_corner(&mut self, [point, uv, normal]: [u32; 3]) {
        let [points, uvs, normals] = &mut self.corners;
        for (list, index) in [(uvs, uv), (normals, normal)] {
            if index != NONE {
                if list.len() < points.len() {
                    list.resize(points.len(), NONE);
                }
                list.push(index);
            }
        }
        points.push(point);
    }

    #[inline(always)]
    pub(super) fn end_face(&mut self, line: usize) {
        self.offsets.push(self.corners[0].len() as u32);
        self.face_lines.push(line as u32);
    }
}

/// An index from zero. The file counts from 1, or backwards from the `count` seen so far.
fn index(word: &str, count: usize) -> Result<u32> {
    let resolved = match word.parse::<i64>() {
        Ok(0) => bail!("indices start at 1, not 0"),
        Ok(index) if index > 0 => index - 1,
        Ok(back) => count as i64 + back,
        Err(_) => bail!("`{word}` is not an index"),
    };
    (resolved.try_into().ok().filter(|&index| index != NONE))
        .ok_or_else(|| Error::new(format_args!("the index {word} is out of range")))
}

//! [`Obj`] holds the statements of an OBJ file, with its indices resolved but not yet checked.

use std::{ops::Range, str::SplitAsciiWhitespace};

use maquette::prelude::*;

use super::{
    runs::Runs,
    tags::Tags,
    words::{number, numbers, split_keyword, take_statement, words},
};
use crate::omissions::Omissions;

/// Stands for an index that a corner does not have.
pub(super) const NONE: u32 = u32::MAX;

/// Statements that are valid OBJ, but that nothing here reads.
const LEFT_OUT: &str = "vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con mg bevel c_interp \
                        d_interp lod maplib usemap shadow_obj trace_obj ctech stech";

#[derive(Default)]
pub(super) struct Obj {
    pub points: Vec<Vec3>,
    /// The colour of each point, as written. The list ends at the last point that has one.
    pub colors: Vec<Option<[f64; 3]>>,
    pub paint: Vec<Polypaint>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub corners: Corners,
    /// Where each face starts among the corners, and where the last ends.
    pub offsets: Vec<u32>,
    /// The line of each face, for errors.
    pub face_lines: Vec<u32>,
    /// For each `f` with too few corners, how many faces came before it. Tags count those statements as faces.
    pub short_faces: Vec<usize>,
    pub objects: Vec<Object>,
    pub groups: Runs<Vec<String>>,
    pub materials: Runs<Mention>,
    pub smoothing: Runs<u32>,
    pub libraries: Vec<Mention>,
    pub tags: Tags,
    pub omissions: Omissions,
}

/// The indices of one corner of a face. The last two may be [`NONE`].
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub point: u32,
    pub uv: u32,
    pub normal: u32,
}

/// The indices of all corners. The lists of UVs and normals end at the last corner that has one.
#[derive(Default)]
pub(super) struct Corners {
    pub points: Vec<u32>,
    pub uvs: Vec<u32>,
    pub normals: Vec<u32>,
}

impl Corners {
    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, corner: Corner) {
        push_index(&mut self.uvs, self.points.len(), corner.uv);
        push_index(&mut self.normals, self.points.len(), corner.normal);
        self.points.push(corner.point);
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.points.truncate(length);
        self.uvs.truncate(length);
        self.normals.truncate(length);
    }
}

/// Gives the corner numbered `corner` its index in `list`, if it has one, and fills any gap before it.
#[inline(always)]
fn push_index(list: &mut Vec<u32>, corner: usize, index: u32) {
    if index != NONE {
        if list.len() < corner {
            list.resize(corner, NONE);
        }
        list.push(index);
    }
}

/// What ZBrush's `#MRGB` comments give a point.
pub(super) struct Polypaint {
    /// Zero is fully masked.
    pub mask: u8,
    pub rgb: [u8; 3],
}

impl Polypaint {
    fn from_hex(digits: &[u8; 8]) -> Option<Self> {
        let number = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
        let [mask, rgb @ ..] = number.to_be_bytes();
        Some(Self { mask, rgb })
    }
}

/// What follows a `usemtl` or an `mtllib`, and the line that it is on.
#[derive(Default)]
pub(super) struct Mention {
    pub name: String,
    pub line: usize,
}

/// The points of an `l` statement, and the line that it is on.
#[derive(Clone)]
pub(super) struct Polyline {
    pub points: Vec<u32>,
    pub line: usize,
}

/// What an `o` statement starts.
#[derive(Clone, Default)]
pub(super) struct Object {
    pub name: String,
    /// How many points came before it.
    pub first_point: usize,
    pub first_face: usize,
    pub polylines: Vec<Polyline>,
}

impl Obj {
    pub(super) fn parse(mut text: &str) -> Result<Self> {
        let mut obj = Self {
            objects: vec![Object::default()],
            offsets: vec![0],
            ..Self::default()
        };
        let mut lines = 0;
        // The first line that is not OBJ.
        let mut foreign = None;
        while !text.is_empty() {
            let first = lines + 1;
            if let Some(rest) = obj.scan(text.as_bytes(), first) {
                text = &text[text.len() - rest.len()..];
                lines = first;
                continue;
            }
            let line = take_statement(&mut text, &mut lines);
            let known = obj
                .statement(&line, first)
                .map_err(|e| e.context(format_args!("line {first}")))?;
            if !known && foreign.is_none() {
                foreign = Some(first);
            }
        }
        maquette::Limits::check(obj.corners.len() as u64, u64::from(NONE), "corners")?;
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

    /// Reads the statement on line `at`. Returns whether it is OBJ.
    fn statement(&mut self, line: &str, at: usize) -> Result<bool> {
        let (key, rest) = split_keyword(line);
        let face = self.face_count();
        let mention = || Mention {
            name: rest.into(),
            line: at,
        };
        let mut words = words(rest);
        match key {
            "v" => self.point(words)?,
            "#MRGB" => {
                let (entries, _) = rest.as_bytes().as_chunks();
                self.paint
                    .extend(entries.iter().map_while(Polypaint::from_hex));
            }
            "vt" => self.uvs.push(numbers(&mut words, 1)?.into()),
            "vn" => self.normals.push(numbers(&mut words, 3)?.into()),
            "f" | "fo" => self.face(words, at)?,
            "l" => self.polyline(words, at)?,
            "t" => {
                if let Some(what) = self.tags.read(words, at)? {
                    self.leave_out(at, &what);
                }
            }
            "o" => self.objects.push(Object {
                name: rest.into(),
                first_point: self.points.len(),
                first_face: face,
                polylines: Vec::new(),
            }),
            "g" => {
                let names = words.filter(|&name| name != "default");
                self.groups.start(face, names.map(Into::into).collect());
            }
            "s" => {
                let group = match words.next() {
                    None | Some("off" | "null") => 0,
                    Some(word) => word.parse().unwrap_or(1),
                };
                self.smoothing.start(face, group);
            }
            "usemtl" => self.materials.start(face, mention()),
            "mtllib" => self.libraries.push(mention()),
            // Points stay in the mesh whether or not anything names them.
            "" | "p" => {}
            _ if key.starts_with('#') => {}
            _ if LEFT_OUT.split(' ').any(|known| known == key) => {
                self.leave_out(at, &format!("`{key}` statements"));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads a position, and the colour that may follow it.
    fn point(&mut self, mut words: SplitAsciiWhitespace) -> Result<()> {
        self.points.push(numbers(&mut words, 3)?.into());
        if let [r, g, b, ..] = words.collect::<Vec<_>>()[..] {
            self.colors.resize(self.points.len() - 1, None);
            self.colors.push(Some([number(r)?, number(g)?, number(b)?]));
        }
        Ok(())
    }

    fn polyline(&mut self, words: SplitAsciiWhitespace, line: usize) -> Result<()> {
        let points = words
            .map(|word| Ok(self.corner(word)?.point))
            .collect::<Result<_>>()?;
        let object = self.objects.last_mut().expect("there is always an object");
        object.polylines.push(Polyline { points, line });
        Ok(())
    }

    /// Reads `point/uv/normal`, of which the last two may be empty or absent.
    fn corner(&self, word: &str) -> Result<Corner> {
        let mut parts = word.split('/');
        let mut next = |count| match parts.next() {
            None | Some("") => Ok(NONE),
            Some(part) => index(part, count),
        };
        let corner = Corner {
            point: next(self.points.len())?,
            uv: next(self.uvs.len())?,
            normal: next(self.normals.len())?,
        };
        if corner.point == NONE {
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
            for corner in corners {
                self.corners.push(corner);
            }
            self.end_face(line);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn end_face(&mut self, line: usize) {
        self.offsets.push(self.corners.len() as u32);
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
    match u32::try_from(resolved) {
        Ok(index) if index != NONE => Ok(index),
        _ => bail!("the index {word} is out of range"),
    }
}

//! [`Obj`] holds the statements of an OBJ file, with its indices resolved but not yet checked.
//!
//! A value that cannot be read still takes its place in its list, so that the indices after it stay right.

use std::{ops::Range, str::SplitAsciiWhitespace};

use maquette::{glam::DVec2, prelude::*};

use super::{
    runs::Runs,
    tags::Tags,
    unread::Unread,
    words::{is_among, lowercase, numbers, split_keyword, take_statement, words},
};
use crate::omissions::Omissions;

/// Stands for an index that a corner does not have.
pub(super) const NONE: u32 = u32::MAX;

// The warnings for indices that name no UV or no normal.
pub(super) const STRAY_UVS: &str = "some faces use UVs that the file does not have";
pub(super) const STRAY_NORMALS: &str = "some faces use normals that the file does not have";

/// Statements that are read.
const READ: &str = "v vt vn f fo l p t o g s usemtl mtllib";
/// Statements that are valid OBJ, but that nothing here reads.
const LEFT_OUT: &str = "vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con mg bevel c_interp \
                        d_interp lod maplib usemap shadow_obj trace_obj ctech stech call csh";

#[derive(Default)]
pub(super) struct Obj {
    /// A point that could not be read is not finite.
    pub points: Vec<DVec3>,
    /// The colour of each point, as written. The list ends at the last point that has one.
    pub colors: Vec<Option<[f64; 3]>>,
    pub paint: Vec<Polypaint>,
    pub uvs: Vec<Vec2>,
    /// Of unit length, or zero where the file has none that can be used.
    pub normals: Vec<Vec3>,
    pub has_unusable_normals: bool,
    pub corners: Corners,
    /// Where each face starts among the corners, and where the last ends.
    pub offsets: Vec<u32>,
    /// The line of each face, for errors.
    pub face_lines: Vec<u32>,
    /// For each `f` that is left out, how many faces came before it. Tags count those statements as faces.
    pub lost_faces: Vec<usize>,
    pub objects: Vec<Object>,
    pub groups: Runs<Vec<String>>,
    pub materials: Runs<Mention>,
    pub smoothing: Runs<u32>,
    pub libraries: Vec<Mention>,
    pub tags: Tags,
    pub omissions: Omissions,
    /// Why the first point was left out, if any was.
    pub point_fault: Option<Error>,
    /// The same for faces and lines.
    pub element_fault: Option<Error>,
    /// How many faces use the point 0, which does not exist.
    pub faces_with_zero: usize,
    unread: Unread,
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
            let line = take_statement(&mut text, &mut lines, is_keyword);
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
        obj.unread.report("statements", &obj.omissions);
        obj.tags.unknown.report("tags", &obj.omissions);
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

    /// Warns of the `outcome` of a fault. Of all that have the same outcome, the first is named.
    fn note_fault(&self, line: usize, cause: &Error, outcome: &str) {
        self.omissions
            .note(format_args!("line {line}: {cause}"), outcome);
    }

    /// Warns that a face or a line is left out.
    pub(super) fn lose_element(&mut self, line: usize, cause: Error) {
        self.note_fault(
            line,
            &cause,
            "faces and lines that lack a point are left out",
        );
        self.element_fault
            .get_or_insert_with(|| cause.context(format_args!("line {line}")));
    }

    /// Reads the statement on line `at`. Returns whether it is OBJ.
    fn statement(&mut self, line: &str, at: usize) -> Result<bool> {
        let (key, rest) = split_keyword(line);
        let key = lowercase(key);
        let face = self.face_count();
        let mention = || Mention {
            name: rest.into(),
            line: at,
        };
        let mut words = words(rest);
        match &*key {
            "v" => self.point(words, at)?,
            "#mrgb" => {
                let (entries, _) = rest.as_bytes().as_chunks();
                self.paint
                    .extend(entries.iter().map_while(Polypaint::from_hex));
            }
            "vt" => self.uv(words, at),
            "vn" => self.normal(words, at),
            "f" | "fo" => self.face(words, at),
            "l" => self.polyline(words, at),
            "t" => match self.tags.read(words, at) {
                Ok(None) => {}
                Ok(Some(what)) => self.leave_out(at, what),
                Err(cause) => self.note_fault(at, &cause, "tags that cannot be read are left out"),
            },
            "o" => self.objects.push(Object {
                name: rest.into(),
                first_point: self.points.len(),
                first_face: face,
                polylines: Vec::new(),
            }),
            "g" => {
                // Within a name, a hash starts no comment.
                let names = rest
                    .split_ascii_whitespace()
                    .take_while(|name| !name.starts_with('#'))
                    .filter(|&name| name != "default");
                self.groups.start(face, names.map(Into::into).collect());
            }
            "s" => {
                let group = match words.next().map(lowercase).as_deref() {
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
            _ if is_among(&key, LEFT_OUT) => self.unread.add(format_args!("line {at}"), &key),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads a position, and the weight or the colour that may follow it.
    fn point(&mut self, mut words: SplitAsciiWhitespace, line: usize) -> Result<()> {
        let mut written = words.clone().take(3);
        match numbers(&mut words, 3) {
            Ok(position) => self.points.push(position.into()),
            // Decimal commas are no slip in one line, and would leave little of the file.
            Err(cause) if written.any(|word| word.contains(',')) => return Err(cause),
            Err(cause) => {
                let outcome = "points that cannot be read are left out, with their faces";
                self.note_fault(line, &cause, outcome);
                self.point_fault
                    .get_or_insert_with(|| cause.context(format_args!("line {line}")));
                self.points.push(DVec3::NAN);
                return Ok(());
            }
        }
        // A single number is a weight, which only free-form curves and surfaces use.
        if words.clone().nth(1).is_some() {
            self.color(words, line);
        }
        Ok(())
    }

    /// Reads the colour of the last point.
    fn color(&mut self, mut words: SplitAsciiWhitespace, line: usize) {
        match numbers(&mut words, 3) {
            Ok(rgb) => {
                self.colors.resize(self.points.len() - 1, None);
                self.colors.push(Some(rgb));
                let is_opaque = |word: &str| word.parse() == Ok(1.0) || word.parse() == Ok(255.0);
                if !words.all(is_opaque) {
                    self.leave_out(line, "numbers after the colour of a point");
                }
            }
            Err(cause) => self.note_fault(line, &cause, "colours that cannot be read are white"),
        }
    }

    fn uv(&mut self, mut words: SplitAsciiWhitespace, line: usize) {
        let uv = numbers(&mut words, 1).unwrap_or_else(|cause| {
            self.note_fault(line, &cause, "UVs that cannot be read are zero");
            [0.0; 2]
        });
        self.uvs.push(DVec2::from(uv).as_vec2());
    }

    fn normal(&mut self, mut words: SplitAsciiWhitespace, line: usize) {
        let read = numbers(&mut words, 3).and_then(|written| {
            unit_normal(written.into()).ok_or_else(|| Error::new("the normal has no length"))
        });
        let normal = read.unwrap_or_else(|cause| {
            let outcome = "normals that cannot be used are made from the faces";
            self.note_fault(line, &cause, outcome);
            self.has_unusable_normals = true;
            Vec3::ZERO
        });
        self.normals.push(normal);
    }

    fn polyline(&mut self, words: SplitAsciiWhitespace, line: usize) {
        let points = words.map(|word| Ok(self.corner(word, line)?.point));
        match points.collect::<Result<Vec<_>>>() {
            Ok(points) => {
                let object = self.objects.last_mut().expect("there is always an object");
                object.polylines.push(Polyline { points, line });
            }
            Err(cause) => self.lose_element(line, cause),
        }
    }

    /// Reads `point/uv/normal`, of which the last two may be empty or absent. It fails only for the point.
    fn corner(&self, word: &str, line: usize) -> Result<Corner> {
        let mut parts = word.split('/');
        let point = match parts.next() {
            None | Some("") => bail!("`{word}` names no point"),
            Some(part) => index(part, self.points.len())?,
        };
        let mut optional = |count, outcome| match parts.next() {
            None | Some("") => NONE,
            Some(part) => index(part, count).unwrap_or_else(|cause| {
                self.note_fault(line, &cause, outcome);
                NONE
            }),
        };
        Ok(Corner {
            point,
            uv: optional(self.uvs.len(), STRAY_UVS),
            normal: optional(self.normals.len(), STRAY_NORMALS),
        })
    }

    fn face(&mut self, mut words: SplitAsciiWhitespace, line: usize) {
        let corners = words.clone().map(|word| self.corner(word, line));
        match corners.collect::<Result<Vec<_>>>() {
            Ok(corners) if corners.len() >= 3 => {
                for corner in corners {
                    self.corners.push(corner);
                }
                self.end_face(line);
            }
            Ok(_) => {
                self.lost_faces.push(self.face_count());
                self.leave_out(line, "faces of fewer than 3 corners");
            }
            Err(cause) => {
                self.lost_faces.push(self.face_count());
                self.lose_element(line, cause);
                if words.any(|word| word.split('/').next() == Some("0")) {
                    self.faces_with_zero += 1;
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn end_face(&mut self, line: usize) {
        self.offsets.push(self.corners.len() as u32);
        self.face_lines.push(line as u32);
    }
}

fn is_keyword(word: &str) -> bool {
    is_among(word, READ) || is_among(word, LEFT_OUT)
}

/// The normal at unit length, unless it has no length. One that is a unit already keeps its digits.
#[inline(always)]
pub(super) fn unit_normal(written: DVec3) -> Option<Vec3> {
    if written.is_normalized() {
        Some(written.as_vec3())
    } else {
        written.try_normalize().map(|unit| unit.as_vec3())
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

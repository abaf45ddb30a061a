//! The statements of an OBJ file, with its indices resolved but not yet checked.

use std::{borrow::Cow, collections::BTreeMap, str::SplitAsciiWhitespace};

use maquette::prelude::*;

use super::tags::Tags;

/// Statements that are valid OBJ, but that nothing here reads.
const LEFT_OUT: &[&str] = &[
    "mtllib",
    "usemtl",
    "l",
    "p",
    "vp",
    "cstype",
    "deg",
    "bmat",
    "step",
    "curv",
    "curv2",
    "surf",
    "parm",
    "trim",
    "hole",
    "scrv",
    "sp",
    "end",
    "con",
    "mg",
    "bevel",
    "c_interp",
    "d_interp",
    "lod",
    "maplib",
    "usemap",
    "shadow_obj",
    "trace_obj",
    "ctech",
    "stech",
];

#[derive(Default)]
pub(super) struct Obj {
    pub points: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub objects: Vec<Object>,
    pub tags: Tags,
    /// The line of each `f`, which tags count.
    pub face_lines: Vec<usize>,
    /// What was not read, with the first line where it stands.
    pub left_out: BTreeMap<String, usize>,
}

#[derive(Default)]
pub(super) struct Object {
    pub name: Option<String>,
    /// How many points came before it.
    pub first_point: usize,
    /// Where each face ends in `corners`, and its line.
    pub faces: Vec<(u32, usize)>,
    pub corners: Vec<Corner>,
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub point: u32,
    pub uv: Option<u32>,
    pub normal: Option<u32>,
}

impl Obj {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut obj = Self { objects: vec![Object::default()], ..Self::default() };
        let (mut lines, mut foreign) = (text.lines().zip(1..), None);
        while let Some((first, number)) = lines.next() {
            let mut line = Cow::from(first.trim());
            while line.ends_with('\\') && !line.starts_with('#') {
                line.to_mut().pop();
                line.to_mut().extend([" ", lines.next().map_or("", |(next, _)| next.trim())]);
            }
            let known = obj
                .statement(&line, number)
                .map_err(|e| e.context(format_args!("line {number}")))?;
            foreign = foreign.or((!known).then_some(number));
        }
        match foreign {
            Some(line) if obj.points.is_empty() => bail!("line {line}: this is not an OBJ file"),
            Some(line) => drop(obj.left_out.insert("statements that are not OBJ".into(), line)),
            None => {}
        }
        Ok(obj)
    }

    /// Returns whether the line is OBJ.
    fn statement(&mut self, line: &str, number: usize) -> Result<bool> {
        let mut words = line.split('#').next().unwrap_or(line).split_ascii_whitespace();
        match words.next() {
            Some("v") => {
                self.points.push(numbers(&mut words, 3)?.into());
                if words.count() >= 3 {
                    self.left_out.entry("vertex colours".into()).or_insert(number);
                }
            }
            Some("vt") => self.uvs.push(numbers(&mut words, 1)?.into()),
            Some("vn") => self.normals.push(numbers(&mut words, 3)?.into()),
            Some("f") => self.face(words, number)?,
            Some("t") => {
                if let Some(what) = self.tags.read(words, number)? {
                    self.left_out.entry(what).or_insert(number);
                }
            }
            Some("o") => self.objects.push(Object {
                name: Some(line[1..].trim().to_owned()).filter(|name| !name.is_empty()),
                first_point: self.points.len(),
                ..Object::default()
            }),
            None | Some("g" | "s") => {}
            Some(key) if LEFT_OUT.contains(&key) => {
                self.left_out.entry(format!("`{key}` statements")).or_insert(number);
            }
            Some(_) => return Ok(false),
        }
        Ok(true)
    }

    fn face(&mut self, words: SplitAsciiWhitespace, line: usize) -> Result<()> {
        let object = self.objects.last_mut().expect("there is always an object");
        let start = object.corners.len();
        self.face_lines.push(line);
        for word in words {
            let mut parts = word.split('/');
            let mut next = |count: usize| match parts.next().filter(|part| !part.is_empty()) {
                Some(part) => index(part, count).map(Some),
                None => Ok(None),
            };
            let Some(point) = next(self.points.len())? else { bail!("`{word}` names no point") };
            object.corners.push(Corner {
                point,
                uv: next(self.uvs.len())?,
                normal: next(self.normals.len())?,
            });
        }
        if object.corners.len() - start < 3 {
            object.corners.truncate(start);
            self.left_out.entry("faces of fewer than 3 corners".into()).or_insert(line);
        } else {
            object.faces.push((object.corners.len() as u32, line));
        }
        Ok(())
    }
}

/// `N` numbers, of which those after the first `required` are zero if absent.
fn numbers<const N: usize>(words: &mut SplitAsciiWhitespace, required: usize) -> Result<[f32; N]> {
    let mut numbers = [0.0; N];
    for (found, number) in numbers.iter_mut().enumerate() {
        *number = match words.next().map(|word| (word, word.parse::<f32>())) {
            Some((_, Ok(number))) if number.is_finite() => number,
            Some((word, _)) if word.contains(',') => {
                bail!("`{word}` has a comma; OBJ needs decimal points")
            }
            Some((word, _)) => bail!("`{word}` is not a finite number"),
            None if found < required => bail!("expected {required} numbers, found {found}"),
            None => break,
        };
    }
    Ok(numbers)
}

/// An index from zero. The file counts from 1, or backwards from the `count` seen so far.
fn index(word: &str, count: usize) -> Result<u32> {
    let resolved = match word.parse::<i64>() {
        Ok(0) => bail!("indices start at 1, not 0"),
        Ok(index) if index > 0 => index - 1,
        Ok(back) => count as i64 + back,
        Err(_) => bail!("`{word}` is not an index"),
    };
    resolved.try_into().map_err(|_| Error::new(format_args!("the index {word} is out of range")))
}

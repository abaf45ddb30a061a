//! OpenSubdiv's tags: `t NAME ints/floats/strings values…`, with indices from zero through the whole file.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::Write,
    ops::Range,
    str::{FromStr, SplitAsciiWhitespace},
};

use maquette::{
    mesh::{Boundary, CreaseDecay, SubdivisionRules, TriangleRule, UvMode, names},
    prelude::*,
};

use super::{parse::Obj, unread::Unread, words::lowercase};

// OpenSubdiv's number for each mode.
const BOUNDARIES: [(u32, Boundary); 3] = [
    (0, Boundary::None),
    (1, Boundary::EdgeAndCorner),
    (2, Boundary::EdgeOnly),
];
const UV_MODES: [(u32, UvMode); 4] = [
    (0, UvMode::Smooth),
    (1, UvMode::PinCorners),
    (4, UvMode::PinBorders),
    (5, UvMode::Linear),
];

const KNOWN: [&str; 7] = [
    "crease",
    "corner",
    "hole",
    "interpolateboundary",
    "facevaryinginterpolateboundary",
    "creasemethod",
    "smoothtriangles",
];

/// The tags of a whole file.
#[derive(Default)]
pub(super) struct Tags {
    /// By the points of an edge, the lower first.
    creases: BTreeMap<[u32; 2], Sharpness>,
    /// By point.
    corners: BTreeMap<u32, Sharpness>,
    /// By face, the line of its tag.
    holes: BTreeMap<u32, usize>,
    rules: SubdivisionRules,
    pub unknown: Unread,
}

#[derive(Clone, Copy)]
struct Sharpness {
    value: f32,
    line: usize,
}

/// The next `count` words as values. `what` names one in an error.
fn take<T: FromStr>(words: &mut SplitAsciiWhitespace, count: usize, what: &str) -> Result<Vec<T>> {
    let mut values = Vec::new();
    for _ in 0..count {
        let Some(word) = words.next() else {
            bail!("the tag has fewer values than it announces")
        };
        let Ok(value) = word.parse() else {
            bail!("`{word}` is not {what}")
        };
        values.push(value);
    }
    Ok(values)
}

/// The mode whose number is the first of `ints`.
fn mode_of<T: Copy>(modes: &[(u32, T)], ints: &[u32]) -> Result<T> {
    match modes
        .iter()
        .find(|(number, _)| Some(number) == ints.first())
    {
        Some(&(_, mode)) => Ok(mode),
        None => bail!("the tag has no mode {ints:?}"),
    }
}

fn number_of<T: PartialEq>(modes: &[(u32, T)], wanted: Option<T>) -> Option<u32> {
    let wanted = wanted?;
    let (number, _) = modes.iter().find(|(_, mode)| *mode == wanted)?;
    Some(*number)
}

/// Sets an attribute, unless all of its values are zero.
fn set_if_used<T: maquette::Element + Default + PartialEq>(
    mesh: &mut PolyMesh,
    name: &str,
    domain: Domain,
    values: Vec<T>,
) -> Result<()> {
    if values.iter().any(|value| *value != T::default()) {
        mesh.set_attribute(name, Attribute::new(domain, values))?;
    }
    Ok(())
}

impl Tags {
    /// Reads what follows `t`. Returns what it left out, if anything.
    pub(super) fn read(
        &mut self,
        mut words: SplitAsciiWhitespace,
        line: usize,
    ) -> Result<Option<&'static str>> {
        let name = &*lowercase(words.next().unwrap_or_default());
        if !KNOWN.contains(&name) {
            self.unknown.add(format_args!("line {line}"), name);
            return Ok(None);
        }
        let counts: Result<Vec<usize>, _> = words
            .next()
            .unwrap_or_default()
            .split('/')
            .map(str::parse)
            .collect();
        let Ok([ints, floats, ..]) = counts.as_deref() else {
            bail!("a tag needs counts such as `2/1/0` after its name")
        };
        let ints: Vec<u32> = take(&mut words, *ints, "an index")?;
        let floats: Vec<f32> = take(&mut words, *floats, "a number")?;
        // The last sharpness stands for those that are not given.
        let sharpness = |index: usize| match floats.get(index).or(floats.last()) {
            Some(&value) if value >= 0.0 => Ok(Sharpness { value, line }),
            _ => Err(Error::new("a sharpness of zero or more is needed")),
        };
        match (name, &*lowercase(words.next().unwrap_or_default())) {
            ("crease", _) => {
                for (index, &[a, b]) in ints.as_chunks().0.iter().enumerate() {
                    self.creases.insert([a.min(b), a.max(b)], sharpness(index)?);
                }
            }
            ("corner", _) => {
                for (index, &point) in ints.iter().enumerate() {
                    self.corners.insert(point, sharpness(index)?);
                }
            }
            ("hole", _) => self.holes.extend(ints.iter().map(|&face| (face, line))),
            ("interpolateboundary", _) => self.rules.boundary = Some(mode_of(&BOUNDARIES, &ints)?),
            ("facevaryinginterpolateboundary", _) if matches!(ints[..], [2 | 3]) => {
                self.rules.uv = Some(UvMode::PinCorners);
                return Ok(Some(
                    "the pins of UV modes 2 and 3 beyond those of `pin-corners`",
                ));
            }
            ("facevaryinginterpolateboundary", _) => {
                self.rules.uv = Some(mode_of(&UV_MODES, &ints)?);
            }
            ("creasemethod", "chaikin") => self.rules.decay = Some(CreaseDecay::Chaikin),
            ("creasemethod", "normal") => self.rules.decay = Some(CreaseDecay::Uniform),
            ("smoothtriangles", "smooth") => self.rules.triangles = Some(TriangleRule::Smooth),
            ("smoothtriangles", "catmark") => self.rules.triangles = Some(TriangleRule::Standard),
            (_, word) => bail!("`{name}` has no mode `{word}`"),
        }
        Ok(None)
    }

    /// Warns of the first tag that names something that the file does not have.
    pub(super) fn warn_of_strays(&self, obj: &Obj, cx: &Context) {
        let mut creases = self.creases.clone();
        if !creases.is_empty() {
            for edge in sides(obj, 0..obj.face_count()) {
                creases.remove(&edge);
            }
        }
        let corners = self
            .corners
            .range(obj.points.len() as u32..)
            .map(|(_, corner)| corner.line);
        let holes = self
            .holes
            .range((obj.face_count() + obj.lost_faces.len()) as u32..)
            .map(|(_, line)| *line);
        let creases = creases.values().map(|crease| crease.line);
        if let Some(line) = creases.chain(corners).chain(holes).min() {
            cx.warn(format_args!("line {line}: tags on edges, points or faces that the file does not have are left out"));
        }
    }

    /// The mesh of `faces` with its tags. `points` has the file's number of each of its points.
    pub(super) fn apply(
        &self,
        mut mesh: PolyMesh,
        obj: &Obj,
        faces: Range<usize>,
        points: &[u32],
    ) -> Result<PolyMesh> {
        *mesh.subdivision_rules_mut() = self.rules;
        if self.creases.is_empty() && self.corners.is_empty() && self.holes.is_empty() {
            return Ok(mesh);
        }
        let sharpness = |entry: Option<&Sharpness>| entry.map_or(0.0, |entry| entry.value);
        let creases = sides(obj, faces.clone()).map(|edge| sharpness(self.creases.get(&edge)));
        set_if_used(&mut mesh, names::CREASE, Domain::Corner, creases.collect())?;
        let corners = points
            .iter()
            .map(|point| sharpness(self.corners.get(point)));
        set_if_used(
            &mut mesh,
            names::SHARPNESS,
            Domain::Point,
            corners.collect(),
        )?;
        let number = |face: usize| face + obj.lost_faces.partition_point(|&before| before <= face);
        let holes = faces.map(|face| u8::from(self.holes.contains_key(&(number(face) as u32))));
        set_if_used(&mut mesh, names::HOLE, Domain::Face, holes.collect())?;
        Ok(mesh)
    }
}

/// The edge that leaves each corner, with its lower point first.
pub(super) fn sides(obj: &Obj, faces: Range<usize>) -> impl Iterator<Item = [u32; 2]> {
    faces.flat_map(|face| {
        let points = obj.corners.points[obj.corners_of(face..face + 1)]
            .iter()
            .copied();
        points
            .clone()
            .zip(points.cycle().skip(1))
            .map(|(a, b)| [a.min(b), a.max(b)])
    })
}

/// Writes the tags of a mesh that comes after some points and faces. Its rules hold for the whole file.
pub(super) fn write(
    file: &mut Vec<u8>,
    mesh: &PolyMesh,
    points: usize,
    faces: usize,
) -> Result<()> {
    let creases = mesh.sampler::<f32>(names::CREASE);
    let corners = mesh.sampler::<f32>(names::SHARPNESS);
    let is_hole = mesh.face_flags(names::HOLE);
    // The sets are ordered, so that the highest sharpness of an edge or a point comes last, and counts.
    // Positive floats have the same order as their bits.
    let mut sharp_edges = BTreeSet::new();
    let mut sharp_points = BTreeSet::new();
    for (face, ends) in mesh.faces().enumerate() {
        for (index, corner) in mesh.face_corners(face).enumerate() {
            let from = points + ends[index] as usize;
            let crease = creases.map_or(0.0, |all| all.at(face, corner));
            if crease > 0.0 {
                let to = points + ends[(index + 1) % ends.len()] as usize;
                sharp_edges.insert(([from.min(to), from.max(to)], crease.to_bits()));
            }
            let sharpness = corners.map_or(0.0, |all| all.at(face, corner));
            if sharpness > 0.0 {
                sharp_points.insert((from, sharpness.to_bits()));
            }
        }
        if is_hole(face) {
            writeln!(file, "t hole 1/0/0 {}", faces + face)?;
        }
    }
    for ([a, b], bits) in sharp_edges {
        writeln!(file, "t crease 2/1/0 {a} {b} {}", f32::from_bits(bits))?;
    }
    for (point, bits) in sharp_points {
        writeln!(file, "t corner 1/1/0 {point} {}", f32::from_bits(bits))?;
    }
    write_rules(file, mesh.subdivision_rules())
}

fn write_rules(file: &mut Vec<u8>, rules: SubdivisionRules) -> Result<()> {
    if let Some(number) = number_of(&BOUNDARIES, rules.boundary) {
        writeln!(file, "t interpolateboundary 1/0/0 {number}")?;
    }
    if let Some(number) = number_of(&UV_MODES, rules.uv) {
        writeln!(file, "t facevaryinginterpolateboundary 1/0/0 {number}")?;
    }
    if rules.decay == Some(CreaseDecay::Chaikin) {
        writeln!(file, "t creasemethod 0/0/1 chaikin")?;
    }
    if rules.triangles == Some(TriangleRule::Smooth) {
        writeln!(file, "t smoothtriangles 0/0/1 smooth")?;
    }
    Ok(())
}

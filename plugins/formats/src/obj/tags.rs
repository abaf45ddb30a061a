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

use super::parse::Obj;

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

/// Each entry has its line.
#[derive(Default)]
pub(super) struct Tags {
    creases: BTreeMap<[u32; 2], (f32, usize)>,
    corners: BTreeMap<u32, (f32, usize)>,
    holes: BTreeMap<u32, usize>,
    rules: SubdivisionRules,
}

fn take<T: FromStr>(words: &mut SplitAsciiWhitespace, count: usize, what: &str) -> Result<Vec<T>> {
    let mut next = || match words.next() {
        Some(word) => word
            .parse()
            .map_err(|_| Error::new(format_args!("`{word}` is not {what}"))),
        None => bail!("the tag has fewer values than it announces"),
    };
    (0..count).map(|_| next()).collect()
}

impl Tags {
    /// Reads what follows `t`. Returns what it left out, if anything.
    pub(super) fn read(
        &mut self,
        mut words: SplitAsciiWhitespace,
        line: usize,
    ) -> Result<Option<String>> {
        let name = words.next().unwrap_or_default();
        let known = [
            "crease",
            "corner",
            "hole",
            "interpolateboundary",
            "facevaryinginterpolateboundary",
            "creasemethod",
            "smoothtriangles",
        ];
        if !known.contains(&name) {
            return Ok(Some(format!("`{name}` tags")));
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
            Some(&sharpness) if sharpness >= 0.0 => Ok((sharpness, line)),
            _ => Err(Error::new("a sharpness of zero or more is needed")),
        };
        fn choose<T: Copy>(choices: &[(u32, T)], ints: &[u32]) -> Result<Option<T>> {
            let found = choices
                .iter()
                .find(|choice| Some(&choice.0) == ints.first());
            found
                .map(|choice| Some(choice.1))
                .ok_or_else(|| Error::new(format_args!("the tag has no mode {ints:?}")))
        }
        match (name, words.next().unwrap_or_default()) {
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
            ("interpolateboundary", _) => self.rules.boundary = choose(&BOUNDARIES, &ints)?,
            ("facevaryinginterpolateboundary", _) if matches!(ints[..], [2 | 3]) => {
                self.rules.uv = Some(UvMode::PinCorners);
                return Ok(Some(
                    "the pins of UV modes 2 and 3 beyond those of `pin-corners`".into(),
                ));
            }
            ("facevaryinginterpolateboundary", _) => self.rules.uv = choose(&UV_MODES, &ints)?,
            ("creasemethod", "chaikin") => self.rules.decay = Some(CreaseDecay::Chaikin),
            ("creasemethod", "normal") => self.rules.decay = Some(CreaseDecay::Uniform),
            ("smoothtriangles", "smooth") => self.rules.triangles = Some(TriangleRule::Smooth),
            ("smoothtriangles", "catmark") => self.rules.triangles = Some(TriangleRule::Standard),
            (_, word) => bail!("`{name}` has no mode `{word}`"),
        }
        Ok(None)
    }

    pub(super) fn warn_of_strays(&self, obj: &Obj, cx: &Context) {
        let mut creases = self.creases.clone();
        if !creases.is_empty() {
            sides(obj, 0..obj.face_count()).for_each(|edge| _ = creases.remove(&edge));
        }
        let corners = self
            .corners
            .range(obj.points.len() as u32..)
            .map(|(_, corner)| corner.1);
        let holes = self
            .holes
            .range((obj.face_count() + obj.short_faces.len()) as u32..)
            .map(|(_, line)| *line);
        if let Some(line) = creases
            .values()
            .map(|crease| crease.1)
            .chain(corners)
            .chain(holes)
            .min()
        {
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
        fn set<T: maquette::Element + Default + PartialEq>(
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
        *mesh.subdivision_rules_mut() = self.rules;
        if self.creases.is_empty() && self.corners.is_empty() && self.holes.is_empty() {
            return Ok(mesh);
        }
        let sharpness = |entry: Option<&(f32, usize)>| entry.map_or(0.0, |entry| entry.0);
        let creases = sides(obj, faces.clone()).map(|edge| sharpness(self.creases.get(&edge)));
        set(&mut mesh, names::CREASE, Domain::Corner, creases.collect())?;
        let corners = points
            .iter()
            .map(|point| sharpness(self.corners.get(point)));
        set(
            &mut mesh,
            names::SHARPNESS,
            Domain::Point,
            corners.collect(),
        )?;
        let number = |face: usize| face + obj.short_faces.partition_point(|&before| before <= face);
        let holes = faces.map(|face| u8::from(self.holes.contains_key(&(number(face) as u32))));
        set(&mut mesh, names::HOLE, Domain::Face, holes.collect())?;
        Ok(mesh)
    }
}

/// The edge that leaves each corner, with its lower point first.
fn sides(obj: &Obj, faces: Range<usize>) -> impl Iterator<Item = [u32; 2]> {
    faces.flat_map(|face| {
        let points = obj.corners[0][obj.corners_of(face..face + 1)]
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
    let (creases, corners) = (
        mesh.sampler::<f32>(names::CREASE),
        mesh.sampler::<f32>(names::SHARPNESS),
    );
    // In order, so that the highest sharpness of an edge comes last and counts.
    let (mut sharp_edges, mut sharp_points, is_hole) = (
        BTreeSet::new(),
        BTreeSet::new(),
        mesh.face_flags(names::HOLE),
    );
    for (face, ends) in mesh.faces().enumerate() {
        for (index, corner) in mesh.face_corners(face).enumerate() {
            let [a, b] =
                [index, (index + 1) % ends.len()].map(|index| points + ends[index] as usize);
            let [crease, point] = [creases, corners].map(|all| {
                all.map(|all| all.at(face, corner))
                    .filter(|&value| value > 0.0)
                    .map(f32::to_bits)
            });
            sharp_edges.extend(crease.map(|bits| (a.min(b), a.max(b), bits)));
            sharp_points.extend(point.map(|bits| (a, bits)));
        }
        if is_hole(face) {
            writeln!(file, "t hole 1/0/0 {}", faces + face)?;
        }
    }
    sharp_edges.iter().try_for_each(|&(a, b, bits)| {
        writeln!(file, "t crease 2/1/0 {a} {b} {}", f32::from_bits(bits))
    })?;
    sharp_points.iter().try_for_each(|&(point, bits)| {
        writeln!(file, "t corner 1/1/0 {point} {}", f32::from_bits(bits))
    })?;
    let rules = mesh.subdivision_rules();
    let lines = [
        BOUNDARIES
            .iter()
            .find(|choice| Some(choice.1) == rules.boundary)
            .map(|choice| format!("interpolateboundary 1/0/0 {}", choice.0)),
        UV_MODES
            .iter()
            .find(|choice| Some(choice.1) == rules.uv)
            .map(|choice| format!("facevaryinginterpolateboundary 1/0/0 {}", choice.0)),
        (rules.decay == Some(CreaseDecay::Chaikin)).then(|| "creasemethod 0/0/1 chaikin".into()),
        (rules.triangles == Some(TriangleRule::Smooth))
            .then(|| "smoothtriangles 0/0/1 smooth".into()),
    ];
    Ok(lines
        .iter()
        .flatten()
        .try_for_each(|line| writeln!(file, "t {line}"))?)
}

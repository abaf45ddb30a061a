use std::{collections::BTreeSet, ops::Range};

use maquette::{basic, decode_text, mesh::names, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    mtl_read::{self, read_libraries},
    parse::{Obj, Object, runs_in},
};
use crate::look::{Inserter, Look};

/// The most bytes that the selections of an object's groups may take, at one for each face and group.
const MOST_SELECTED: usize = 1 << 26;

/// What the groups of an OBJ file become.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum ObjGroups {
    /// Face selections named `group.` and their name, unless there are very many.
    #[default]
    Selections,
    /// Objects.
    Objects,
}

/// Reads a Wavefront OBJ file with its materials: one mesh for each `o`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.obj-import", label = "OBJ")]
#[non_exhaustive]
pub struct ObjImporter {
    /// What its groups become.
    pub groups: ObjGroups,
}

/// Reads the materials of an MTL file.
#[derive(Plugin)]
#[plugin(id = "org.maquette.mtl-import", label = "MTL")]
#[non_exhaustive]
pub struct MtlImporter {}

impl Importer for MtlImporter {
    const EXTENSIONS: &[&str] = &["mtl"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let (omissions, mut inserter) = Default::default();
        let looks = mtl_read::read(bytes, "", &omissions, cx)?;
        if looks.is_empty() {
            bail!("the file has no `newmtl`");
        }
        omissions.report(cx);
        looks
            .iter()
            .try_for_each(|look| Inserter::insert(&mut inserter, look, cx).map(drop))
    }
}

impl Importer for ObjImporter {
    const EXTENSIONS: &[&str] = &["obj"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let obj = Obj::parse(&decode_text(bytes)?)?;
        if bytes.is_empty() {
            bail!("the file is empty");
        } else if obj.points.is_empty() {
            cx.warn("the file has no points");
        }
        let (used, colors) = (used_points(&obj)?, obj.point_colors());
        let materials = insert_materials(&obj, cx)?;
        let ends = obj.objects[1..]
            .iter()
            .map(|next| (next.first_point, next.first_face));
        for (object, (end_point, end_face)) in obj
            .objects
            .iter()
            .zip(ends.chain([(used.len(), obj.face_count())]))
        {
            // A point that nothing uses stays with the object that it was written in.
            let mut loose = Vec::from_iter(
                (object.first_point..end_point)
                    .filter(|&point| !used[point])
                    .map(|point| point as u32),
            );
            let mut splines = splines(&obj, object);
            let pieces = self.pieces(&obj, object, object.first_face..end_face);
            let has_selections = self.groups == ObjGroups::Selections && pieces.len() == 1;
            for (name, faces) in pieces {
                cx.check_faces(faces.len() as u64)?;
                let mut mesh = obj.mesh(faces.clone(), std::mem::take(&mut loose), &colors)?;
                if has_selections {
                    mesh = obj.with_groups(mesh, faces.clone())?;
                }
                let mut node = with_materials(mesh, &obj, faces, &materials)?;
                node.splines = std::mem::take(&mut splines);
                if !node.mesh.points().is_empty() || !node.splines.is_empty() {
                    cx.insert(
                        NodeSpec::from(node).name(if name.is_empty() { "Mesh" } else { &name }),
                        Place::Last,
                    )?;
                }
            }
        }
        obj.omissions.report(cx);
        obj.tags.warn_of_strays(&obj, cx);
        Ok(())
    }
}

impl ObjImporter {
    /// The name and the faces of each mesh that an object becomes.
    fn pieces(
        &self,
        obj: &Obj,
        object: &Object,
        faces: Range<usize>,
    ) -> Vec<(String, Range<usize>)> {
        let runs = || runs_in(&obj.groups, faces.clone());
        let groups = BTreeSet::from_iter(runs().flat_map(|(_, names)| names)).len();
        let mut pieces = vec![(object.name.clone(), faces.clone())];
        if self.groups == ObjGroups::Selections {
            if groups.saturating_mul(faces.len()) <= MOST_SELECTED {
                return pieces;
            }
            obj.omissions.note(
                format_args!("{:?}", object.name),
                format_args!("its {groups} groups are too many for selections, and become objects"),
            );
        }
        for (run, names) in runs() {
            let name = if names.is_empty() {
                object.name.clone()
            } else {
                names.join(" ")
            };
            if let Some(last) = pieces.last_mut().filter(|last| last.0 != name) {
                last.1.end = faces.start + run.start;
                pieces.push((name, faces.start + run.start..faces.end));
            }
        }
        pieces
    }
}

/// Whether a face or a line uses each point. Fails if one uses a point that is not there.
fn used_points(obj: &Obj) -> Result<Vec<bool>> {
    let mut used = vec![false; obj.points.len()];
    let mut mark = |&point: &u32| {
        used.get_mut(point as usize)
            .map(|used| *used = true)
            .is_none()
    };
    let missing = |line, what, point| {
        let (point, count) = (u64::from(point) + 1, obj.points.len());
        Err(Error::new(format_args!(
            "line {line}: a {what} uses point {point}, but the file has {count}"
        )))
    };
    if let Some(at) = obj.corners[0].iter().position(&mut mark) {
        return missing(obj.line_of_corner(at) as usize, "face", obj.corners[0][at]);
    }
    for (points, line) in obj.objects.iter().flat_map(|object| &object.lines) {
        if let Some(at) = points.iter().position(&mut mark) {
            return missing(*line, "line", points[at]);
        }
    }
    Ok(used)
}

/// An object's lines. Single edges that follow on from each other are joined.
fn splines(obj: &Obj, object: &Object) -> Vec<Spline> {
    let mut chains: Vec<Vec<u32>> = Vec::new();
    for (points, _) in object.lines.iter().filter(|(points, _)| !points.is_empty()) {
        match (chains.last_mut(), &points[..]) {
            (Some(chain), &[from, to]) if chain.last() == Some(&from) && chain[0] != from => {
                chain.push(to)
            }
            _ => chains.push(points.clone()),
        }
    }
    let spline = |chain: Vec<u32>| {
        let closed = chain.len() > 3 && chain.first() == chain.last();
        Spline::new(
            chain[..chain.len() - usize::from(closed)]
                .iter()
                .map(|&point| obj.points[point as usize]),
            closed,
        )
    };
    chains.into_iter().map(spline).collect()
}

/// Inserts the materials of the file's libraries, and a plain one for each that they lack.
fn insert_materials(obj: &Obj, cx: &mut EditContext) -> Result<FxHashMap<String, NodeId>> {
    let (looks, mut inserter) = (
        read_libraries(&obj.libraries, &obj.omissions, cx)?,
        Inserter::default(),
    );
    let mut materials = FxHashMap::default();
    for look in &looks {
        if !materials.contains_key(&look.name) {
            materials.insert(look.name.clone(), inserter.insert(look, cx)?);
        }
    }
    for (_, (name, line)) in &obj.materials {
        if !materials.contains_key(name) && !["", "(null)"].contains(&name.as_str()) {
            obj.omissions.note(
                format_args!("line {line}"),
                "materials that no library has are plain grey",
            );
            materials.insert(name.clone(), inserter.insert(&Look::new(name), cx)?);
        }
    }
    Ok(materials)
}

fn with_materials(
    mut mesh: PolyMesh,
    obj: &Obj,
    faces: Range<usize>,
    materials: &FxHashMap<String, NodeId>,
) -> Result<basic::Mesh> {
    let runs = Vec::from_iter(runs_in(&obj.materials, faces.clone()));
    let bare = runs
        .first()
        .map(|(first, _)| (0..first.start, None))
        .filter(|(run, _)| !run.is_empty());
    let (mut links, mut places, mut slots) = (Vec::new(), FxHashMap::default(), Vec::new());
    for (run, material) in bare.into_iter().chain(
        runs.into_iter()
            .map(|(run, (name, _))| (run, materials.get(name).copied())),
    ) {
        let slot = *places.entry(material).or_insert(links.len());
        links.extend((slot == links.len()).then_some(Link(material)));
        slots.resize(run.end, slot as u32);
    }
    if links.len() > 1 {
        mesh.set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
    }
    Ok(basic::Mesh::new(mesh, links))
}

//! The OBJ and MTL importers, which turn a parsed [`Obj`] into objects and materials.

use std::{collections::BTreeSet, ops::Range};

use maquette::{basic, decode_text, mesh::names, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    NO_MATERIAL,
    mtl_read::{self, read_libraries},
    parse::{Obj, Object, Polyline},
};
use crate::{
    look::{Inserter, Look},
    omissions::Omissions,
};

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
        let omissions = Omissions::default();
        let looks = mtl_read::read(bytes, "", &omissions, cx)?;
        if looks.is_empty() {
            bail!("the file has no `newmtl`");
        }
        omissions.report(cx);
        let mut inserter = Inserter::default();
        for look in &looks {
            inserter.insert(look, cx)?;
        }
        Ok(())
    }
}

impl Importer for ObjImporter {
    const EXTENSIONS: &[&str] = &["obj"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let obj = Obj::parse(&decode_text(bytes)?)?;
        if bytes.is_empty() {
            bail!("the file is empty");
        }
        if obj.points.is_empty() {
            cx.warn("the file has no points");
        }
        let used = used_points(&obj)?;
        let colors = obj.point_colors();
        let materials = insert_materials(&obj, cx)?;
        for (index, object) in obj.objects.iter().enumerate() {
            let next = obj.objects.get(index + 1);
            let end_point = next.map_or(obj.points.len(), |next| next.first_point);
            let end_face = next.map_or(obj.face_count(), |next| next.first_face);
            // A point that nothing uses stays with the object that it was written in.
            let mut loose: Vec<_> = (object.first_point..end_point)
                .filter(|&point| !used[point])
                .map(|point| point as u32)
                .collect();
            let mut splines = splines(&obj, object);
            let pieces = self.pieces(&obj, object, object.first_face..end_face);
            let has_selections = self.groups == ObjGroups::Selections && pieces.len() == 1;
            for Piece { name, faces } in pieces {
                cx.check_faces(faces.len() as u64)?;
                let mut mesh = obj.mesh(faces.clone(), std::mem::take(&mut loose), &colors)?;
                if has_selections {
                    mesh = obj.with_groups(mesh, faces.clone())?;
                }
                let mut node = with_materials(mesh, &obj, faces, &materials)?;
                node.splines = std::mem::take(&mut splines);
                if !node.mesh.points().is_empty() || !node.splines.is_empty() {
                    let name = if name.is_empty() { "Mesh" } else { &name };
                    cx.insert(NodeSpec::from(node).name(name), Place::Last)?;
                }
            }
        }
        obj.omissions.report(cx);
        obj.tags.warn_of_strays(&obj, cx);
        Ok(())
    }
}

/// The faces that become one mesh.
struct Piece {
    name: String,
    faces: Range<usize>,
}

impl ObjImporter {
    /// The meshes that an object becomes: one, or one for each run of its groups.
    fn pieces(&self, obj: &Obj, object: &Object, faces: Range<usize>) -> Vec<Piece> {
        let runs = || obj.groups.within(faces.clone());
        let groups: BTreeSet<_> = runs().flat_map(|(_, names)| names).collect();
        let groups = groups.len();
        let mut pieces = vec![Piece {
            name: object.name.clone(),
            faces: faces.clone(),
        }];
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
            if let Some(last) = pieces.last_mut()
                && last.name != name
            {
                let start = faces.start + run.start;
                last.faces.end = start;
                pieces.push(Piece {
                    name,
                    faces: start..faces.end,
                });
            }
        }
        pieces
    }
}

/// Whether a face or a line uses each point. Fails if one uses a point that is not there.
fn used_points(obj: &Obj) -> Result<Vec<bool>> {
    let mut used = vec![false; obj.points.len()];
    let missing = |line, what, point| {
        let point = u64::from(point) + 1;
        let count = obj.points.len();
        Err(Error::new(format_args!(
            "line {line}: a {what} uses point {point}, but the file has {count}"
        )))
    };
    if let Err(at) = mark(&mut used, &obj.corners.points) {
        return missing(
            obj.line_of_corner(at) as usize,
            "face",
            obj.corners.points[at],
        );
    }
    for Polyline { points, line } in obj.objects.iter().flat_map(|object| &object.polylines) {
        if let Err(at) = mark(&mut used, points) {
            return missing(*line, "line", points[at]);
        }
    }
    Ok(used)
}

/// Sets the flag of each of `points`. The error is the position of the first that has no flag.
fn mark(used: &mut [bool], points: &[u32]) -> Result<(), usize> {
    for (at, &point) in points.iter().enumerate() {
        *used.get_mut(point as usize).ok_or(at)? = true;
    }
    Ok(())
}

/// An object's lines. Single edges that follow on from each other are joined.
fn splines(obj: &Obj, object: &Object) -> Vec<Spline> {
    let mut chains: Vec<Vec<u32>> = Vec::new();
    for Polyline { points, .. } in &object.polylines {
        match (chains.last_mut(), &points[..]) {
            (_, []) => {}
            (Some(chain), &[from, to]) if chain.last() == Some(&from) && chain[0] != from => {
                chain.push(to);
            }
            _ => chains.push(points.clone()),
        }
    }
    let mut splines = Vec::new();
    for mut chain in chains {
        let closed = chain.len() > 3 && chain.first() == chain.last();
        if closed {
            chain.pop();
        }
        let points = chain.iter().map(|&point| obj.points[point as usize]);
        splines.push(Spline::new(points, closed));
    }
    splines
}

/// Inserts the materials of the file's libraries, and a plain one for each that they lack.
fn insert_materials(obj: &Obj, cx: &mut EditContext) -> Result<FxHashMap<String, NodeId>> {
    let looks = read_libraries(&obj.libraries, &obj.omissions, cx)?;
    let mut inserter = Inserter::default();
    let mut materials = FxHashMap::default();
    for look in &looks {
        if !materials.contains_key(&look.name) {
            materials.insert(look.name.clone(), inserter.insert(look, cx)?);
        }
    }
    for mention in obj.materials.values() {
        let name = &mention.name;
        if !materials.contains_key(name) && !name.is_empty() && name != NO_MATERIAL {
            obj.omissions.note(
                format_args!("line {}", mention.line),
                "materials that no library has are plain grey",
            );
            materials.insert(name.clone(), inserter.insert(&Look::new(name), cx)?);
        }
    }
    Ok(materials)
}

/// The node for the mesh of `faces`, with a slot for each material that they use.
fn with_materials(
    mut mesh: PolyMesh,
    obj: &Obj,
    faces: Range<usize>,
    materials: &FxHashMap<String, NodeId>,
) -> Result<basic::Mesh> {
    let mut runs: Vec<_> = obj
        .materials
        .within(faces)
        .map(|(run, mention)| (run, materials.get(&mention.name).copied()))
        .collect();
    // The faces before the first `usemtl` have no material.
    if let Some((first, _)) = runs.first()
        && first.start > 0
    {
        runs.insert(0, (0..first.start, None));
    }
    let mut links = Vec::new();
    let mut slot_of_material = FxHashMap::default();
    let mut slots = Vec::new();
    for (run, material) in runs {
        let slot = *slot_of_material.entry(material).or_insert(links.len());
        if slot == links.len() {
            links.push(Link(material));
        }
        slots.resize(run.end, slot as u32);
    }
    if links.len() > 1 {
        mesh.set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
    }
    Ok(basic::Mesh::new(mesh, links))
}

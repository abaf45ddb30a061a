//! The OBJ and MTL importers, which turn a parsed [`Obj`] into objects and materials.

use std::{collections::BTreeSet, ops::Range};

use maquette::{decode_text, prelude::*};

use super::{
    materials::Materials,
    mesh::PlacedMesh,
    mtl_read::Libraries,
    parse::{Obj, Object, Polyline},
};
use crate::{look::Inserter, omissions::Omissions};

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
        let mut libraries = Libraries::new(&omissions, cx);
        libraries.read(bytes, "")?;
        let defined = libraries.finish();
        if defined.is_empty() {
            bail!("the file has no `newmtl`");
        }
        omissions.report(cx);
        let mut inserter = Inserter::default();
        for material in &defined {
            inserter.insert(&material.look, cx)?;
        }
        Ok(())
    }
}

impl Importer for ObjImporter {
    const EXTENSIONS: &[&str] = &["obj"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let mut obj = Obj::parse(&decode_text(bytes)?)?;
        if bytes.is_empty() {
            bail!("the file is empty");
        }
        if obj.points.is_empty() {
            cx.warn("the file has no points");
        }
        let used = obj.repair()?;
        let colors = obj.point_colors();
        let materials = Materials::insert(&obj, bytes, cx)?;
        for (index, object) in obj.objects.iter().enumerate() {
            let next = obj.objects.get(index + 1);
            let end_point = next.map_or(obj.points.len(), |next| next.first_point);
            let end_face = next.map_or(obj.face_count(), |next| next.first_face);
            // A point that nothing uses stays with the object that it was written in.
            let mut loose: Vec<_> = (object.first_point..end_point)
                .filter(|&point| !used[point] && obj.points[point].is_finite())
                .map(|point| point as u32)
                .collect();
            let mut chains = chains(object);
            let pieces = self.pieces(&obj, object, object.first_face..end_face);
            let has_selections = self.groups == ObjGroups::Selections && pieces.len() == 1;
            for Piece { name, faces } in pieces {
                cx.check_faces(faces.len() as u64)?;
                // The first piece gets the object's loose points and its lines.
                let loose = std::mem::take(&mut loose);
                let chains = std::mem::take(&mut chains);
                let PlacedMesh { mut mesh, origin } =
                    obj.mesh(faces.clone(), &loose, &chains, &colors)?;
                if has_selections {
                    mesh = obj.with_groups(mesh, faces.clone())?;
                }
                let mut node = materials.assign(mesh, &obj, faces)?;
                for chain in chains {
                    node.splines.push(spline(&obj, chain, origin));
                }
                if !node.mesh.points().is_empty() || !node.splines.is_empty() {
                    let name = if name.is_empty() { "Mesh" } else { &name };
                    let spec = NodeSpec::from(node).transform(Transform::at(origin));
                    cx.insert(spec.name(name), Place::Last)?;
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

/// The points of an object's lines. Single edges that follow on from each other are joined.
fn chains(object: &Object) -> Vec<Vec<u32>> {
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
    chains
}

fn spline(obj: &Obj, mut chain: Vec<u32>, origin: DVec3) -> Spline {
    let closed = chain.len() > 3 && chain.first() == chain.last();
    if closed {
        chain.pop();
    }
    let position = |&point: &u32| (obj.points[point as usize] - origin).as_vec3();
    Spline::new(chain.iter().map(position), closed)
}

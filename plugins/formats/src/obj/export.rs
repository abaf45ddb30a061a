//! The OBJ exporter. Floats are written with the fewest digits that read back exactly.

use std::{collections::BTreeMap, io::Write};

use maquette::{ExportObject, mesh::names, prelude::*};

use super::{GROUP, NO_MATERIAL, SMOOTHING, color, mtl_write, tags, words::on_one_line};
use crate::{
    look::{Extractor, MaterialFaces, faces_by_material},
    omissions::Omissions,
};

/// Writes the evaluated scene as Wavefront OBJ, in the world's space. Materials go to an MTL file beside it.
#[derive(Plugin)]
#[plugin(id = "org.maquette.obj-export", label = "OBJ")]
#[non_exhaustive]
pub struct ObjExporter {
    /// Writes the materials and their pictures.
    #[param(default = true)]
    pub materials: bool,
    /// The pixels on a side of the pictures that shaders are baked to.
    #[param(default = 1024, min = 4, max = 4096)]
    pub texture_size: u32,
}

impl Exporter for ObjExporter {
    const EXTENSIONS: &[&str] = &["obj"];

    fn export(&self, cx: &ExportContext) -> Result<Vec<u8>> {
        let mut writer = Writer::default();
        let mut rules = Vec::new();
        let mut extractor = Extractor::new(cx, mtl_write::target(self.texture_size));
        for ExportObject {
            name,
            world,
            mut geometry,
            ..
        } in cx.objects()?
        {
            if geometry.is_empty() {
                continue;
            }
            writeln!(writer.file, "o {}", on_one_line(&name))?;
            let mut looks = Vec::new();
            for part in geometry.parts_mut() {
                looks.push(if self.materials {
                    writer.looks(part, &mut extractor)?
                } else {
                    BTreeMap::new()
                });
            }
            let geometry = geometry.transformed(&world).flattened(cx.limits()?)?;
            for (part, looks) in geometry.parts().iter().zip(looks) {
                let mut part = part.clone();
                part.mesh = part.mesh.without_inner_contours();
                let look_of = |face| looks.get(&part.material_of(face).0?).copied();
                writer.mesh(&part.mesh, look_of)?;
                writer.note_attributes(&part.mesh, &name);
                rules.push(part.mesh.subdivision_rules());
            }
            for spline in geometry.splines() {
                writer.spline(spline)?;
            }
        }
        if rules.windows(2).any(|pair| pair[0] != pair[1]) {
            cx.warn(
                "the meshes have different rules of subdivision, and OBJ holds one set for all",
            );
        }
        let mut head = b"# Written by Maquette\n".to_vec();
        if !extractor.looks.is_empty() {
            let library = mtl_write::write(&extractor.looks, &writer.names, &writer.omissions, cx)?;
            writeln!(head, "mtllib {library}")?;
        }
        writer.omissions.report(cx);
        writer.file.splice(..0, head);
        Ok(writer.file)
    }
}

#[derive(Default)]
struct Writer {
    file: Vec<u8>,
    written: Counts,
    /// The name of each look. No two are the same.
    names: Vec<String>,
    // The groups, the smoothing group and the material that the last statements have set.
    groups: Vec<String>,
    smoothing: u32,
    look: Option<usize>,
    omissions: Omissions,
}

/// How much a file has so far. OBJ's indices run through the whole file.
#[derive(Clone, Copy, Default)]
struct Counts {
    points: usize,
    uvs: usize,
    normals: usize,
    faces: usize,
}

/// Whether an attribute is a face selection, and so becomes a group.
fn is_selection(mesh: &PolyMesh, name: &str) -> bool {
    !names::has_meaning(name)
        && mesh
            .attribute(name)
            .is_some_and(|attribute| attribute.domain() == Domain::Face)
        && mesh.sampler::<u8>(name).is_some()
}

fn group_name(selection: &str) -> String {
    let is_unfit = |c: char| c.is_whitespace() || c.is_control() || "#\\".contains(c);
    selection
        .strip_prefix(GROUP)
        .unwrap_or(selection)
        .replace(is_unfit, "_")
}

impl Writer {
    /// The look of each material of a part.
    fn looks(
        &mut self,
        part: &mut Part,
        extractor: &mut Extractor,
    ) -> Result<BTreeMap<NodeId, usize>> {
        let mut looks = BTreeMap::new();
        let mut all_triangles = None;
        for MaterialFaces { material, faces } in faces_by_material(part) {
            let Some(id) = material.0 else { continue };
            let mut triangles = all_triangles
                .get_or_insert_with(|| part.mesh.triangulate())
                .clone();
            triangles.retain(|triangle| faces.binary_search(&triangle.face).is_ok());
            let look = extractor.look(id, &mut part.mesh, &triangles, &self.omissions)?;
            looks.insert(id, look);
        }
        for look in &extractor.looks[self.names.len()..] {
            self.names.push(self.unused_name(&look.name));
        }
        Ok(looks)
    }

    /// A material's name, made fit for the file, and numbered if it is taken.
    fn unused_name(&self, wanted: &str) -> String {
        let mut stem = on_one_line(wanted);
        if stem.is_empty() || stem == NO_MATERIAL {
            stem = "Material".into();
        }
        let mut name = stem.clone();
        let mut number = 1;
        while self.names.contains(&name) {
            number += 1;
            name = format!("{stem}.{number}");
        }
        name
    }

    /// Notes the attributes that are lost.
    fn note_attributes(&self, mesh: &PolyMesh, object: &str) {
        for (name, _) in mesh.attributes() {
            let is_known =
                names::has_meaning(name) || name == SMOOTHING || is_selection(mesh, name);
            if !is_known || name.starts_with("uv.") || name == names::HIDDEN {
                self.omissions.note(
                    format_args!("{object:?}"),
                    format_args!("OBJ cannot hold the attribute `{name}`"),
                );
            }
        }
    }

    /// `look_of` gives the look of a face.
    fn mesh(&mut self, mesh: &PolyMesh, look_of: impl Fn(usize) -> Option<usize>) -> Result<()> {
        let before = self.written;
        self.vertices(mesh)?;
        self.faces(mesh, before, look_of)?;
        tags::write(&mut self.file, mesh, before.points, before.faces)
    }

    /// Writes the `v`, `vt` and `vn` statements.
    fn vertices(&mut self, mesh: &PolyMesh) -> Result<()> {
        let file = &mut self.file;
        let colors = mesh.values(names::COLOR).map(|colors| colors.at_points());
        for (index, point) in mesh.points().iter().enumerate() {
            write!(file, "v {} {} {}", point.x, point.y, point.z)?;
            if let Some(colors) = &colors {
                let levels = colors[index].truncate().to_array().map(color::to_text);
                write!(file, " {}", levels.join(" "))?;
            }
            file.push(b'\n');
        }
        self.written.points += mesh.points().len();

        let finite = |x: f32| if x.is_finite() { x } else { 0.0 };
        if let Some(uvs) = mesh.uvs() {
            for uv in uvs.values() {
                writeln!(file, "vt {} {}", finite(uv.x), finite(uv.y))?;
            }
            self.written.uvs += uvs.values().len();
        }
        if let Some(normals) = mesh.normals() {
            for normal in normals.values() {
                let normal = normal.map(finite);
                writeln!(file, "vn {} {} {}", normal.x, normal.y, normal.z)?;
            }
            self.written.normals += normals.values().len();
        }
        Ok(())
    }

    /// Writes the `f` statements, each after any `g`, `s` and `usemtl` that it needs. `before` is what the file
    /// had before this mesh.
    fn faces(
        &mut self,
        mesh: &PolyMesh,
        before: Counts,
        look_of: impl Fn(usize) -> Option<usize>,
    ) -> Result<()> {
        let uvs = mesh.uvs();
        let normals = mesh.normals();
        let smoothing = mesh.sampler::<u32>(SMOOTHING);
        let groups: Vec<_> = mesh
            .attributes()
            .filter(|(name, _)| is_selection(mesh, name))
            .map(|(name, _)| (mesh.face_flags(name), group_name(name)))
            .collect();
        for (face, points) in mesh.faces().enumerate() {
            let own_groups = groups
                .iter()
                .filter(|(holds, _)| holds(face))
                .map(|(_, name)| name);
            if !own_groups.clone().eq(&self.groups) {
                self.set_groups(own_groups.cloned().collect())?;
            }
            let group =
                smoothing.map_or(0, |groups| groups.at(face, mesh.face_corners(face).start));
            if group != self.smoothing {
                self.set_smoothing(group)?;
            }
            let look = look_of(face);
            // Some readers forget the material at each object.
            if look != self.look || (face == 0 && look.is_some()) {
                self.set_look(look)?;
            }

            let file = &mut self.file;
            file.push(b'f');
            for (&point, corner) in points.iter().zip(mesh.face_corners(face)) {
                write!(file, " {}", before.points + 1 + point as usize)?;
                let uv = uvs.map(|uvs| before.uvs + 1 + uvs.index(face, corner));
                let normal =
                    normals.map(|normals| before.normals + 1 + normals.index(face, corner));
                match (uv, normal) {
                    (Some(uv), Some(normal)) => write!(file, "/{uv}/{normal}")?,
                    (Some(uv), None) => write!(file, "/{uv}")?,
                    (None, Some(normal)) => write!(file, "//{normal}")?,
                    (None, None) => {}
                }
            }
            file.push(b'\n');
        }
        self.written.faces += mesh.face_count();
        Ok(())
    }

    fn set_groups(&mut self, groups: Vec<String>) -> Result<()> {
        if groups.is_empty() {
            writeln!(self.file, "g default")?;
        } else {
            writeln!(self.file, "g {}", groups.join(" "))?;
        }
        self.groups = groups;
        Ok(())
    }

    fn set_smoothing(&mut self, group: u32) -> Result<()> {
        if group == 0 {
            writeln!(self.file, "s off")?;
        } else {
            writeln!(self.file, "s {group}")?;
        }
        self.smoothing = group;
        Ok(())
    }

    fn set_look(&mut self, look: Option<usize>) -> Result<()> {
        let name = look.map_or(NO_MATERIAL, |look| &self.names[look]);
        writeln!(self.file, "usemtl {name}")?;
        self.look = look;
        Ok(())
    }

    fn spline(&mut self, spline: &Spline) -> Result<()> {
        let file = &mut self.file;
        let first = self.written.points + 1;
        for point in spline.points.iter() {
            writeln!(file, "v {} {} {}", point.x, point.y, point.z)?;
        }
        self.written.points += spline.points.len();
        if spline.points.len() > 1 {
            file.push(b'l');
            for point in first..=self.written.points {
                write!(file, " {point}")?;
            }
            if spline.closed {
                write!(file, " {first}")?;
            }
            file.push(b'\n');
        }
        Ok(())
    }
}

use std::{collections::BTreeMap, io::Write};

use maquette::{ExportObject, mesh::names, prelude::*};

use super::{GROUP, SMOOTHING, color, mtl_write, words::on_one_line};
use crate::{
    look::{Extractor, faces_by_material},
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
        let (mut writer, mut rules) = (Writer::default(), Vec::new());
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
                writer.mesh(&part.mesh, |face| {
                    part.material_of(face)
                        .0
                        .and_then(|id| looks.get(&id).copied())
                })?;
                writer.note_attributes(&part.mesh, &name);
                rules.push(part.mesh.subdivision_rules());
            }
            geometry
                .splines()
                .iter()
                .try_for_each(|spline| writer.spline(spline))?;
        }
        if rules.windows(2).any(|pair| pair[0] != pair[1]) {
            cx.warn(
                "the meshes have different rules of subdivision, and OBJ holds one set for all",
            );
        }
        let mut head = b"# Written by Maquette\n".to_vec();
        if !extractor.looks.is_empty() {
            writeln!(
                head,
                "mtllib {}",
                mtl_write::write(&extractor.looks, &writer.names, &writer.omissions, cx)?
            )?;
        }
        writer.omissions.report(cx);
        writer.file.splice(..0, head);
        Ok(writer.file)
    }
}

#[derive(Default)]
struct Writer {
    file: Vec<u8>,
    /// How many points, UVs, normals and faces it has.
    counts: [usize; 4],
    /// That of each look. No two are the same.
    names: Vec<String>,
    /// What holds for the next face.
    groups: Vec<String>,
    smoothing: u32,
    look: Option<usize>,
    omissions: Omissions,
}

/// The face selections, by the names that they have as groups.
fn groups(mesh: &PolyMesh) -> impl Iterator<Item = (&str, String)> {
    let is_selection = |name| {
        mesh.attribute(name)
            .is_some_and(|it| it.domain() == Domain::Face)
            && mesh.sampler::<u8>(name).is_some()
    };
    let names = mesh
        .attributes()
        .map(|(name, _)| name)
        .filter(move |name| !names::has_meaning(name) && is_selection(name));
    let is_unfit = |c: char| c.is_whitespace() || c.is_control() || "#\\".contains(c);
    names.map(move |name| {
        (
            name,
            name.strip_prefix(GROUP)
                .unwrap_or(name)
                .replace(is_unfit, "_"),
        )
    })
}

impl Writer {
    /// The look of each material of a part.
    fn looks(
        &mut self,
        part: &mut Part,
        extractor: &mut Extractor,
    ) -> Result<BTreeMap<NodeId, usize>> {
        let (mut looks, mut all) = (BTreeMap::new(), None);
        for (id, faces) in faces_by_material(part)
            .into_iter()
            .filter_map(|(link, faces)| Some((link.0?, faces)))
        {
            let mut triangles = all.get_or_insert_with(|| part.mesh.triangulate()).clone();
            triangles.retain(|triangle| faces.binary_search(&triangle.face).is_ok());
            looks.insert(
                id,
                extractor.look(id, &mut part.mesh, &triangles, &self.omissions)?,
            );
        }
        for look in &extractor.looks[self.names.len()..] {
            let name = Some(on_one_line(&look.name))
                .filter(|name| !["", "(null)"].contains(&name.as_str()))
                .unwrap_or("Material".into());
            let mut choices = [name.clone()]
                .into_iter()
                .chain((2..).map(|number| format!("{name}.{number}")));
            self.names
                .extend(choices.find(|name| !self.names.contains(name)));
        }
        Ok(looks)
    }

    fn note_attributes(&self, mesh: &PolyMesh, object: &str) {
        let is_written = |name| name == SMOOTHING || groups(mesh).any(|group| group.0 == name);
        for (name, _) in mesh.attributes() {
            if name.starts_with("uv.")
                || name == names::HIDDEN
                || !(names::has_meaning(name) || is_written(name))
            {
                self.omissions.note(
                    format_args!("{object:?}"),
                    format_args!("OBJ cannot hold the attribute `{name}`"),
                );
            }
        }
    }

    // Floats are written with the fewest digits that read back exactly.
    fn mesh(&mut self, mesh: &PolyMesh, look_of: impl Fn(usize) -> Option<usize>) -> Result<()> {
        let (file, [points, uv_count, normal_count, faces]) = (&mut self.file, self.counts);
        let (uvs, normals, colors) = (
            mesh.uvs(),
            mesh.normals(),
            mesh.values(names::COLOR).map(|colors| colors.at_points()),
        );
        for (index, point) in mesh.points().iter().enumerate() {
            write!(file, "v {} {} {}", point.x, point.y, point.z)?;
            if let Some(colors) = &colors {
                write!(
                    file,
                    " {}",
                    colors[index]
                        .truncate()
                        .to_array()
                        .map(color::to_text)
                        .join(" ")
                )?;
            }
            file.push(b'\n');
        }
        let uv_values = uvs.map_or(&[][..], |uvs| uvs.values());
        let normal_values = normals.map_or(&[][..], |normals| normals.values());
        let finite = |x: f32| if x.is_finite() { x } else { 0.0 };
        uv_values
            .iter()
            .try_for_each(|uv| writeln!(file, "vt {} {}", finite(uv.x), finite(uv.y)))?;
        normal_values
            .iter()
            .map(|n| n.map(finite))
            .try_for_each(|n| writeln!(file, "vn {} {} {}", n.x, n.y, n.z))?;

        let groups = Vec::from_iter(
            groups(mesh).map(|(attribute, name)| (mesh.face_flags(attribute), name)),
        );
        let smoothing = mesh.sampler::<u32>(SMOOTHING);
        for (face, ends) in mesh.faces().enumerate() {
            let own = groups
                .iter()
                .filter(|(holds, _)| holds(face))
                .map(|(_, name)| name);
            if !own.clone().eq(&self.groups) {
                self.groups = own.cloned().collect();
                writeln!(
                    file,
                    "g {}",
                    if self.groups.is_empty() {
                        "default".into()
                    } else {
                        self.groups.join(" ")
                    }
                )?;
            }
            let group =
                smoothing.map_or(0, |groups| groups.at(face, mesh.face_corners(face).start));
            if std::mem::replace(&mut self.smoothing, group) != group {
                writeln!(
                    file,
                    "s {}",
                    if group == 0 {
                        "off".into()
                    } else {
                        group.to_string()
                    }
                )?;
            }
            let look = look_of(face);
            // Some readers forget the material at each object.
            if std::mem::replace(&mut self.look, look) != look || (face == 0 && look.is_some()) {
                writeln!(
                    file,
                    "usemtl {}",
                    look.map_or("(null)", |look| &self.names[look])
                )?;
            }
            file.push(b'f');
            for (&point, corner) in ends.iter().zip(mesh.face_corners(face)) {
                write!(file, " {}", points + 1 + point as usize)?;
                let uv = uvs.map(|uvs| uv_count + 1 + uvs.index(face, corner));
                match (
                    uv,
                    normals.map(|normals| normal_count + 1 + normals.index(face, corner)),
                ) {
                    (Some(uv), Some(normal)) => write!(file, "/{uv}/{normal}")?,
                    (Some(uv), None) => write!(file, "/{uv}")?,
                    (None, Some(normal)) => write!(file, "//{normal}")?,
                    (None, None) => {}
                }
            }
            file.push(b'\n');
        }
        super::tags::write(file, mesh, points, faces)?;
        let added = [
            mesh.points().len(),
            uv_values.len(),
            normal_values.len(),
            mesh.face_count(),
        ];
        self.counts
            .iter_mut()
            .zip(added)
            .for_each(|(count, added)| *count += added);
        Ok(())
    }

    fn spline(&mut self, spline: &Spline) -> Result<()> {
        let (file, first) = (&mut self.file, self.counts[0] + 1);
        spline
            .points
            .iter()
            .try_for_each(|p| writeln!(file, "v {} {} {}", p.x, p.y, p.z))?;
        self.counts[0] += spline.points.len();
        if spline.points.len() > 1 {
            file.push(b'l');
            (first..=self.counts[0])
                .chain(spline.closed.then_some(first))
                .try_for_each(|point| write!(file, " {point}"))?;
            file.push(b'\n');
        }
        Ok(())
    }
}

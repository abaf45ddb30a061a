//! The OBJ exporter. Floats are written with the fewest digits that read back exactly.

use std::{collections::BTreeMap, io::Write};

use maquette::{
    ExportObject,
    mesh::{SubdivisionRules, names},
    prelude::*,
};
use rustc_hash::FxHashMap;

use super::{GROUP, NO_MATERIAL, SMOOTHING, color, mtl_write, tags, words::on_one_line};
use crate::{
    look::{Extractor, faces_by_material},
    losses::{Survey, finite, moves, note_attributes, note_color_range, probe_motion, quoted},
    omissions::Omissions,
};

/// Beyond this distance from the world's origin, an `f32` is coarser than a tenth of a millimetre.
const FAR: f64 = 1024.0;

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
        let objects = cx.objects()?;
        let mut survey = Survey::new(cx, &objects)?;
        let mut writer = Writer::default();
        let mut extractor = Extractor::new(cx, mtl_write::target(self.texture_size));
        for object in objects.iter().filter(|object| !object.geometry.is_empty()) {
            let colors = survey.take_spline_colors(object);
            let extractor = self.materials.then_some(&mut extractor);
            writer
                .object(object, colors.as_deref(), extractor, cx)
                .map_err(|cause| cause.context(quoted(&object.name)))?;
        }
        let omissions = &writer.omissions;
        note_objects(&objects, omissions, cx)?;
        survey.note_animation(&objects, "tracks", omissions);
        if self.materials {
            survey.note_materials(|id| extractor.has_seen(id), omissions);
        }
        survey.note_rest(&objects, omissions);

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

/// Notes what objects have beside their geometry.
fn note_objects(objects: &[ExportObject], omissions: &Omissions, cx: &ExportContext) -> Result<()> {
    for object in objects {
        let place = quoted(&object.name);
        if object.camera.is_some() {
            omissions.leave_out(&place, "cameras");
        }
        if object.light.is_some() {
            omissions.leave_out(&place, "lights");
        }
        if object.is_driven && moves(&probe_motion(cx, object.id)?) {
            omissions.leave_out(&place, "motions that tags drive");
        }
    }
    Ok(())
}

#[derive(Default)]
struct Writer {
    file: Vec<u8>,
    written: Counts,
    /// The name of each look. No two are the same.
    names: Vec<String>,
    /// For each name that is taken, the highest number that was tried after it.
    taken_names: FxHashMap<String, usize>,
    /// The rules of subdivision of the first mesh.
    rules: Option<SubdivisionRules>,
    /// Names the present object in warnings.
    place: String,
    /// What is added to the points of the present object.
    origin: DVec3,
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

/// Where an object's first mesh is in the world if that is far, and else zero.
fn far_origin(object: &ExportObject) -> DVec3 {
    let mut placements = object
        .geometry
        .parts()
        .iter()
        .flat_map(|part| part.placements.iter());
    let position = (object.world * placements.next().unwrap_or_default()).translation;
    if position.abs().max_element() > FAR {
        position
    } else {
        DVec3::ZERO
    }
}

/// `origin + offset`, with the fewest decimals from which `offset` comes back.
fn far_coordinate(origin: f64, offset: f32) -> f64 {
    let exact = origin + f64::from(offset);
    (0..10)
        .map(|digits| (exact * 10f64.powi(digits)).round() / 10f64.powi(digits))
        .find(|rounded| (rounded - origin) as f32 == offset)
        .unwrap_or(exact)
}

impl Writer {
    /// Writes the meshes and the splines of an object. Without an `extractor`, they have no materials.
    fn object(
        &mut self,
        object: &ExportObject,
        mut spline_colors: Option<&[Vec4]>,
        mut extractor: Option<&mut Extractor>,
        cx: &Context,
    ) -> Result<()> {
        writeln!(self.file, "o {}", on_one_line(&object.name))?;
        self.place = quoted(&object.name);
        let mut geometry = object.geometry.clone();
        let mut looks = Vec::new();
        for part in geometry.parts_mut() {
            looks.push(match &mut extractor {
                Some(extractor) => self.looks(part, extractor)?,
                None => BTreeMap::new(),
            });
        }
        // Meshes hold `f32`, so a far position is kept apart and added as each point is written.
        self.origin = far_origin(object);
        let mut world = object.world;
        world.translation -= self.origin;
        let geometry = geometry.transformed(&world).flattened(cx.limits()?)?;
        for (part, looks) in geometry.parts().iter().zip(looks) {
            let mut part = part.clone();
            part.mesh = part.mesh.without_inner_contours();
            let look_of = |face| looks.get(&part.material_of(face).0?).copied();
            self.mesh(&part.mesh, look_of)?;
            self.note_losses(&part.mesh);
        }
        for spline in geometry.splines() {
            let colors = spline_colors
                .as_mut()
                .and_then(|rest| rest.split_off(..spline.points.len()));
            self.spline(spline, colors)?;
        }
        Ok(())
    }

    /// The look of each material of a part.
    fn looks(
        &mut self,
        part: &mut Part,
        extractor: &mut Extractor,
    ) -> Result<BTreeMap<NodeId, usize>> {
        let mut looks = BTreeMap::new();
        if part.materials.iter().all(|material| material.0.is_none()) {
            return Ok(looks);
        }
        let all_triangles = part.mesh.triangulate();
        for faces in faces_by_material(part) {
            let triangles = faces.triangles(&all_triangles);
            if let Some(id) = faces.material.0.filter(|_| !triangles.is_empty()) {
                let look = extractor.look(id, &mut part.mesh, &triangles, &self.omissions)?;
                looks.insert(id, look);
            }
        }
        for look in &extractor.looks[self.names.len()..] {
            let name = self.unused_name(&look.name);
            self.names.push(name);
        }
        Ok(looks)
    }

    /// Takes a material's name, made fit for the file, and numbered if it is taken already.
    fn unused_name(&mut self, wanted: &str) -> String {
        let mut stem = on_one_line(wanted);
        if stem.is_empty() || stem == NO_MATERIAL {
            stem = "Material".into();
        }
        let mut name = stem.clone();
        let mut number = self.taken_names.get(&stem).copied().unwrap_or(1);
        while self.taken_names.contains_key(&name) {
            number += 1;
            name = format!("{stem}.{number}");
        }
        self.taken_names.insert(name.clone(), 1);
        self.taken_names.insert(stem, number);
        name
    }

    /// Notes what the statements for a mesh do not hold.
    fn note_losses(&mut self, mesh: &PolyMesh) {
        let Self {
            place, omissions, ..
        } = self;
        let accounted = |name: &str| match name {
            names::UV | names::NORMAL | names::COLOR | names::MATERIAL => true,
            names::CREASE | names::SHARPNESS | names::HOLE => true,
            SMOOTHING => mesh.sampler::<u32>(name).is_some(),
            _ => is_selection(mesh, name),
        };
        note_attributes(mesh, accounted, place, omissions);
        if *self.rules.get_or_insert(mesh.subdivision_rules()) != mesh.subdivision_rules() {
            let message =
                "the meshes have different rules of subdivision, and OBJ holds one set for all";
            omissions.note(place, message);
        }
    }

    /// `look_of` gives the look of a face.
    fn mesh(&mut self, mesh: &PolyMesh, look_of: impl Fn(usize) -> Option<usize>) -> Result<()> {
        let before = self.written;
        self.vertices(mesh)?;
        self.faces(mesh, before, look_of)?;
        tags::write(&mut self.file, mesh, before.points, before.faces)
    }

    /// Writes the `v` statements. `colors` has one for each point.
    fn points(&mut self, points: &[Vec3], colors: Option<&[Vec4]>) -> Result<()> {
        let Self {
            file,
            origin,
            place,
            omissions,
            ..
        } = self;
        for (index, point) in points.iter().enumerate() {
            if !(origin.as_vec3() + point).is_finite() {
                bail!("a point is too far away for OBJ, whose numbers end at 3.4e38");
            }
            if *origin == DVec3::ZERO {
                write!(file, "v {} {} {}", point.x, point.y, point.z)?;
            } else {
                let [x, y, z] = [0, 1, 2].map(|axis| far_coordinate(origin[axis], point[axis]));
                write!(file, "v {x} {y} {z}")?;
            }
            if let Some(colors) = colors {
                let levels = colors[index].truncate().to_array();
                let levels = levels.map(|level| finite(level, place, omissions));
                note_color_range(levels.into_iter(), place, omissions);
                write!(file, " {}", levels.map(color::to_text).join(" "))?;
            }
            file.push(b'\n');
        }
        self.written.points += points.len();
        Ok(())
    }

    /// One colour for each point of a mesh, if it has colours.
    fn point_colors(&self, mesh: &PolyMesh) -> Option<Vec<Vec4>> {
        let colors = mesh.values(names::COLOR)?;
        if mesh.attribute(names::COLOR)?.domain() == Domain::Mesh {
            return Some(vec![colors.at(0, 0); mesh.points().len()]);
        }
        let at_points = colors.at_points();
        let has_seam = |face: usize| {
            let mut corners = mesh.face_corners(face).zip(mesh.face(face));
            corners.any(|(corner, &point)| {
                colors.at(face, corner).distance(at_points[point as usize]) > 1e-4
            })
        };
        if (0..mesh.face_count()).any(has_seam) {
            let message =
                "OBJ has one colour for each point, so those that meet at a point are blended";
            self.omissions.note(&self.place, message);
        }
        Some(at_points)
    }

    /// Writes the `v`, `vt` and `vn` statements.
    fn vertices(&mut self, mesh: &PolyMesh) -> Result<()> {
        self.points(mesh.points(), self.point_colors(mesh).as_deref())?;
        let file = &mut self.file;
        let finite = |number| finite(number, &self.place, &self.omissions);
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

    fn spline(&mut self, spline: &Spline, colors: Option<&[Vec4]>) -> Result<()> {
        if colors.is_some_and(|colors| colors.iter().any(|color| color.w != 1.0)) {
            self.omissions
                .leave_out(&self.place, "the alphas of `spline_colors`");
        }
        let first = self.written.points + 1;
        self.points(&spline.points, colors)?;
        let file = &mut self.file;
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

//! [`MeshReader`] merges the primitives of a mesh into one editable mesh, and welds its seams.

use maquette::{basic, mesh::names, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    accessor::File,
    json::Json,
    palette::Palette,
    primitive::{Primitive, PrimitiveReader},
    vertices::Pose,
    weld::welded,
};
use crate::gltf::ALPHA;

pub(super) struct MeshReader<'a, 'f> {
    pub file: &'f File<'a>,
    pub palette: &'f Palette<'a>,
    pub weld: bool,
}

/// An object to insert, and one that goes below it.
pub(super) struct Model {
    pub spec: NodeSpec,
    /// The loose points of a mesh that has faces too. Among those they would lose their colours to the weld.
    pub points: Option<NodeSpec>,
}

impl From<NodeSpec> for Model {
    fn from(spec: NodeSpec) -> Self {
        Self { spec, points: None }
    }
}

impl Model {
    pub(super) fn insert(self, place: Place, cx: &mut EditContext) -> Result<NodeId> {
        let object = cx.insert(self.spec, place)?;
        if let Some(points) = self.points {
            cx.insert(points, Place::UnderLast(object))?;
        }
        Ok(object)
    }
}

/// The primitives of a mesh, sorted by their kind.
#[derive(Default)]
struct Primitives {
    surfaces: Vec<PolyMesh>,
    /// The material in each slot, and the slot of each face.
    materials: Vec<Link>,
    slots: Vec<u32>,
    clouds: Vec<PolyMesh>,
    splines: Vec<Spline>,
    spline_colors: Vec<Vec4>,
}

impl<'a> MeshReader<'a, '_> {
    pub(super) fn read(&self, json: &Json<'a>, mut pose: Pose, cx: &Context) -> Result<Model> {
        let default_weights = json.get("weights").numbers()?;
        if pose.weights.is_empty() {
            pose.weights = default_weights;
        }
        let all = self.primitives(json, &pose, cx)?;
        let mut node = basic::Mesh::new(merged(all.surfaces, json)?, all.materials);
        if node.materials.len() > 1 {
            let slots = Attribute::new(Domain::Face, all.slots);
            node.mesh.set_attribute(names::MATERIAL, slots)?;
        }
        node.splines = all.splines;
        if all.spline_colors.iter().any(|&color| color != Vec4::ONE) {
            node.spline_colors = all.spline_colors.into();
        }
        let cloud = merged(all.clouds, json)?;
        let mut points = None;
        if node.mesh.face_count() == 0 {
            node.mesh = cloud;
        } else if !cloud.points().is_empty() {
            points = Some(NodeSpec::from(basic::Mesh::new(cloud, Vec::new())).name("Points"));
        }
        if self.weld && node.mesh.face_count() > 0 {
            node.mesh = welded(node.mesh)?;
        }
        let spec = NodeSpec::from(node).name(json.name_or("Mesh"));
        Ok(Model { spec, points })
    }

    fn primitives(&self, mesh: &Json<'a>, pose: &Pose, cx: &Context) -> Result<Primitives> {
        let mut all = Primitives::default();
        let mut slot_of = FxHashMap::default();
        for json in mesh.get("primitives").items()? {
            let reader = PrimitiveReader {
                file: self.file,
                json: &json,
                paint: self.palette.of(self.file, &json),
                pose,
            };
            match reader.read()? {
                Some(Primitive::Triangles(surface)) => {
                    let link = Link(reader.paint.map(|paint| paint.id));
                    let slot = *slot_of.entry(link).or_insert(all.materials.len());
                    if slot == all.materials.len() {
                        all.materials.push(link);
                    }
                    let faces = all.slots.len() + surface.face_count();
                    cx.check_faces(faces as u64)?;
                    all.slots.resize(faces, slot as u32);
                    all.surfaces.push(surface);
                }
                Some(Primitive::Points(cloud)) => all.clouds.push(cloud),
                Some(Primitive::Lines { splines, colors }) => {
                    all.splines.extend(splines);
                    all.spline_colors.extend(colors);
                }
                None => {}
            }
        }
        Ok(all)
    }
}

/// Several primitives of the mesh `json` as one.
fn merged(mut meshes: Vec<PolyMesh>, json: &Json) -> Result<PolyMesh> {
    let mut types = FxHashMap::default();
    for mesh in &mut meshes {
        for (name, attribute) in mesh.clone().attributes() {
            let own = attribute.values().element_type();
            if *types.entry(name.to_owned()).or_insert(own) != own {
                json.note(
                    "custom attributes are left out where an earlier primitive has another type",
                );
                mesh.remove_attribute(name);
            }
        }
    }
    // If one primitive has alpha, the others must count as opaque in the merged mesh.
    if types.contains_key(ALPHA) {
        for mesh in &mut meshes {
            if mesh.attribute(ALPHA).is_none() {
                mesh.set_attribute(ALPHA, Attribute::new(Domain::Mesh, vec![1f32]))?;
            }
        }
    }
    PolyMesh::merge(&meshes).map_err(|cause| Error::from(cause).context(json))
}

//! Merging meshes into one, and reconciling attributes that they lack or hold on different domains.

use std::collections::BTreeMap;

use glam::Vec3;
use maquette_buffer::{Array, ElementType};

use crate::{Attribute, Domain, MeshError, PolyMesh, names};

/// How an attribute of the merged mesh is stored.
#[derive(Clone, Copy)]
struct Layout {
    domain: Domain,
    element: ElementType,
}

impl PolyMesh {
    /// One mesh with the points and faces of all of `meshes`, in order. Nothing is welded.
    ///
    /// Where a mesh lacks an attribute that another has, it gets what changes nothing: zeros, white, flat
    /// normals, or motion keys that stand still. The first to have a rule of subdivision sets it. Fails
    /// if one name stands for two element types.
    pub fn merge(meshes: &[Self]) -> Result<Self, MeshError> {
        if let [only] = meshes {
            return Ok(only.clone());
        }
        let keys = meshes
            .iter()
            .map(|mesh| mesh.motion_keys().len())
            .max()
            .unwrap_or(1);
        let meshes = meshes
            .iter()
            .map(|mesh| mesh.resampled(keys))
            .collect::<Result<Vec<_>, _>>()?;
        let mut merged = merge_faces(&meshes)?;
        for mesh in &meshes {
            merged.rules = merged.rules.or(mesh.rules);
        }
        for (name, layout) in layouts(&meshes) {
            merged.set_attribute(name, merge_attribute(&meshes, name, layout)?)?;
        }
        Ok(merged)
    }

    /// The values of `name`, or what stands in for them.
    fn attribute_or_filler(&self, name: &str, element: ElementType) -> Attribute {
        if let Some(attribute) = self.attribute(name) {
            return attribute.clone();
        }
        if name == names::NORMAL {
            let flat: Vec<Vec3> = (0..self.face_count())
                .map(|face| self.face_normal(face))
                .collect();
            return Attribute::new(Domain::Face, flat);
        }
        if name.starts_with(names::MOTION) {
            return Attribute::new(Domain::Point, self.motion_keys().pop().unwrap_or_default());
        }
        if name == names::COLOR {
            return Attribute::new(Domain::Mesh, vec![Vec3::ONE]);
        }
        let byte = if name == names::MAX_LEVELS {
            u8::MAX
        } else {
            0
        };
        let filler = Array::from_bytes(element, &vec![byte; element.size()]);
        Attribute::new(Domain::Mesh, filler.expect("the bytes are one element"))
    }
}

/// The points and faces of all meshes, without attributes.
fn merge_faces(meshes: &[PolyMesh]) -> Result<PolyMesh, MeshError> {
    let mut points = Vec::new();
    let mut offsets = vec![0];
    let mut corners = Vec::new();
    for mesh in meshes {
        let first_point = points.len() as u32;
        let first_corner = corners.len() as u32;
        points.extend_from_slice(&mesh.points);
        offsets.extend(
            mesh.offsets[1..]
                .iter()
                .map(|end| end.wrapping_add(first_corner)),
        );
        corners.extend(
            mesh.corners
                .iter()
                .map(|point| point.wrapping_add(first_point)),
        );
    }
    PolyMesh::from_offsets(points, offsets, corners)
}

/// The layout for each name that any of the meshes has. The first to have it sets its element type.
fn layouts(meshes: &[PolyMesh]) -> BTreeMap<&str, Layout> {
    let mut layouts = BTreeMap::new();
    for (name, attribute) in meshes.iter().flat_map(PolyMesh::attributes) {
        let own = Layout {
            domain: attribute.domain(),
            element: attribute.values().element_type(),
        };
        let layout = layouts.entry(name).or_insert(own);
        layout.domain = common_domain(layout.domain, own.domain);
    }
    for (&name, layout) in &mut layouts {
        // Each mesh's one value, and the flat normals that stand in for missing ones, go on faces.
        let has_flat_normals =
            name == names::NORMAL && meshes.iter().any(|mesh| mesh.attribute(name).is_none());
        if layout.domain == Domain::Mesh || has_flat_normals {
            layout.domain = common_domain(layout.domain, Domain::Face);
        }
    }
    layouts
}

/// The coarsest domain that can hold the values of both.
fn common_domain(a: Domain, b: Domain) -> Domain {
    if a == b || a.min(b) == Domain::Mesh {
        a.max(b)
    } else {
        Domain::Corner
    }
}

fn merge_attribute(
    meshes: &[PolyMesh],
    name: &str,
    layout: Layout,
) -> Result<Attribute, MeshError> {
    let Layout { domain, element } = layout;
    let mut bytes = Vec::new();
    let mut indices = Vec::new();
    let was_indexed = |mesh: &PolyMesh| mesh.attribute(name).is_some_and(|a| a.indices().is_some());
    let is_indexed = meshes.iter().any(was_indexed);
    for mesh in meshes {
        let mut attribute = mesh.attribute_or_filler(name, element);
        if is_indexed && attribute.indices().is_none() {
            // Corners that were joined by their values must now be joined by their indices.
            attribute = attribute.with_equal_values_merged();
        }
        if attribute.values().element_type() != element {
            return Err(MeshError::AttributeType {
                name: name.into(),
                expected: element.name(),
                found: attribute.values().element_type().name(),
            });
        }
        let first = (bytes.len() / element.size()) as u32;
        bytes.extend_from_slice(attribute.values().bytes());
        let index = |element: u32| first + attribute.index(element);
        match attribute.domain() {
            own if own == domain => indices.extend((0..mesh.count(own) as u32).map(index)),
            Domain::Point => indices.extend(mesh.corners.iter().copied().map(index)),
            Domain::Face => indices.extend(mesh.corner_faces().map(index)),
            _ => indices.extend(std::iter::repeat_n(index(0), mesh.count(domain))),
        }
    }
    let values = Array::from_bytes(element, &bytes).expect("the bytes are whole elements");
    Ok(if is_indexed {
        Attribute::indexed(domain, values, indices)
    } else {
        Attribute::new(domain, values.gather(indices))
    })
}

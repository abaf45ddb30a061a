use std::collections::BTreeMap;

use glam::Vec3;
use maquette_buffer::{Array, ElementType};

use crate::{Attribute, Domain, MeshError, PolyMesh, names};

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
        let meshes = &*meshes
            .iter()
            .map(|mesh| mesh.resampled(keys))
            .collect::<Result<Vec<_>, _>>()?;
        let (mut points, mut offsets, mut corners) = (Vec::new(), vec![0], Vec::new());
        let mut layouts = BTreeMap::new();
        for mesh in meshes {
            let (first_point, first_corner) = (points.len() as u32, corners.len() as u32);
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
            for (name, attribute) in mesh.attributes() {
                let domain = attribute.domain();
                let layout = layouts
                    .entry(name)
                    .or_insert((domain, attribute.values().element_type()));
                layout.0 = common_domain(layout.0, domain);
            }
        }
        let mut merged = Self::from_offsets(points, offsets, corners)?;
        merged.rules = meshes
            .iter()
            .fold(merged.rules, |rules, mesh| rules.or(mesh.rules));
        for (name, (domain, element)) in layouts {
            let is_flat = |mesh: &Self| name == names::NORMAL && mesh.attribute(name).is_none();
            let per_face = domain == Domain::Mesh || meshes.iter().any(is_flat);
            let domain = if per_face {
                common_domain(domain, Domain::Face)
            } else {
                domain
            };
            merged.set_attribute(name, join(meshes, name, domain, element)?)?;
        }
        Ok(merged)
    }

    /// The values of `name`, or what stands in for them.
    fn attribute_or_filler(&self, name: &str, element: ElementType) -> Attribute {
        self.attribute(name).cloned().unwrap_or_else(|| {
            if name == names::NORMAL {
                let flat: Vec<Vec3> = (0..self.face_count())
                    .map(|f| self.face_normal(f))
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
            let zero = Array::from_bytes(element, &vec![byte; element.size()]);
            Attribute::new(Domain::Mesh, zero.expect("the bytes are one element"))
        })
    }
}

/// The coarsest domain that can hold the values of both.
fn common_domain(a: Domain, b: Domain) -> Domain {
    if a == b || a.min(b) == Domain::Mesh {
        a.max(b)
    } else {
        Domain::Corner
    }
}

fn join(
    meshes: &[PolyMesh],
    name: &str,
    domain: Domain,
    element: ElementType,
) -> Result<Attribute, MeshError> {
    let (mut bytes, mut indices) = (Vec::new(), Vec::new());
    let was_indexed = |mesh: &PolyMesh| mesh.attribute(name).is_some_and(|a| a.indices().is_some());
    let is_indexed = meshes.iter().any(was_indexed);
    for mesh in meshes {
        let mut attribute = mesh.attribute_or_filler(name, element);
        if is_indexed && attribute.indices().is_none() {
            // Corners that were joined by their values must now be joined by their indices.
            attribute = attribute.with_equal_values_merged();
        }
        if attribute.values().element_type() != element {
            let (expected, found) = (element.name(), attribute.values().element_type().name());
            return Err(MeshError::AttributeType {
                name: name.into(),
                expected,
                found,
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

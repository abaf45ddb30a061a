use crate::{
    Data, Link, Result,
    glam::DAffine3,
    math::Aabb,
    mesh::{Attribute, Domain, PolyMesh, names},
};

/// What a generator makes: any number of placed meshes. A [`PolyMesh`] converts into it.
///
/// Parts can share their buffers, so placing one mesh many times does not copy it.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Geometry {
    parts: Vec<Part>,
}

/// One mesh of a [`Geometry`], with its place and its materials.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct Part {
    /// The mesh.
    pub mesh: PolyMesh,
    /// From the mesh's space to the object's.
    #[data(default)]
    pub transform: DAffine3,
    /// The material in each slot. The mesh's `material` attribute gives each face its slot.
    #[data(default)]
    pub materials: Vec<Link>,
}

impl Geometry {
    /// The parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The parts, for changing.
    pub fn parts_mut(&mut self) -> &mut Vec<Part> {
        &mut self.parts
    }

    /// The number of faces in all parts.
    pub fn face_count(&self) -> u64 {
        self.parts.iter().map(|part| part.mesh.face_count() as u64).sum()
    }

    /// A box around all parts.
    pub fn bounds(&self) -> Aabb {
        let bounds = self.parts.iter().map(|part| part.mesh.bounds_after(&part.transform));
        bounds.fold(Aabb::EMPTY, Aabb::union)
    }

    /// The geometry moved by `matrix`. Only the parts' transforms change.
    #[must_use]
    pub fn transformed(mut self, matrix: &DAffine3) -> Self {
        self.parts.iter_mut().for_each(|part| part.transform = *matrix * part.transform);
        self
    }

    /// The geometry with each mesh replaced by what `change` makes of it.
    pub fn map_meshes(
        mut self,
        mut change: impl FnMut(PolyMesh) -> Result<PolyMesh>,
    ) -> Result<Self> {
        for part in &mut self.parts {
            part.mesh = change(std::mem::take(&mut part.mesh))?;
        }
        Ok(self)
    }

    /// All parts as one, in the object's space. Every face keeps its material.
    pub fn merged(&self) -> Result<Part> {
        let mut meshes = Vec::new();
        let shared = self.parts.windows(2).all(|pair| pair[0].materials == pair[1].materials);
        let mut materials = self.parts.first().map_or(Vec::new(), |part| part.materials.clone());
        for part in &self.parts {
            let mut mesh = part.mesh.clone().transformed(&part.transform)?;
            if !shared {
                let slots = (0..mesh.face_count()).map(|face| {
                    let material = part.material_of(face);
                    materials.iter().position(|&known| known == material).unwrap_or_else(|| {
                        materials.push(material);
                        materials.len() - 1
                    }) as u32
                });
                mesh.set_attribute(
                    names::MATERIAL,
                    Attribute::new(Domain::Face, Vec::from_iter(slots)),
                )?;
            }
            meshes.push(mesh);
        }
        Ok(Part { materials, ..PolyMesh::merge(&meshes)?.into() })
    }
}

impl Part {
    /// The material of one face; empty if its slot is.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn material_of(&self, face: usize) -> Link {
        let corner = self.mesh.face_corners(face).start;
        let slot =
            self.mesh.sampler::<u32>(names::MATERIAL).map_or(0, |slots| slots.at(face, corner));
        self.materials.get(slot as usize).copied().unwrap_or_default()
    }
}

impl From<PolyMesh> for Part {
    fn from(mesh: PolyMesh) -> Self {
        Self { mesh, transform: DAffine3::IDENTITY, materials: Vec::new() }
    }
}

impl From<Part> for Geometry {
    fn from(part: Part) -> Self {
        Self { parts: vec![part] }
    }
}

impl From<PolyMesh> for Geometry {
    fn from(mesh: PolyMesh) -> Self {
        Part::from(mesh).into()
    }
}

/// Collects meshes, parts or whole geometries.
impl<T: Into<Geometry>> FromIterator<T> for Geometry {
    fn from_iter<I: IntoIterator<Item = T>>(pieces: I) -> Self {
        Self { parts: pieces.into_iter().flat_map(|piece| piece.into().parts).collect() }
    }
}

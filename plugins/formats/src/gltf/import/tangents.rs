//! The MikkTSpace tangents that glTF prescribes for a normal map on a primitive that has none of its own.

use bevy_mikktspace::TangentSpace;
use maquette::{
    mesh::{Sampler, names},
    prelude::*,
};

/// A mesh of triangles, as the library reads it and writes to it.
struct Triangles<'a> {
    mesh: &'a PolyMesh,
    normals: Option<Sampler<'a, Vec3>>,
    uvs: Sampler<'a, Vec2>,
    /// One for each corner.
    tangents: Vec<Vec3>,
    bitangents: Vec<Vec3>,
}

impl bevy_mikktspace::Geometry for Triangles<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.face_count()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, vertex: usize) -> [f32; 3] {
        self.mesh.points()[self.mesh.face(face)[vertex] as usize].into()
    }

    fn normal(&self, face: usize, vertex: usize) -> [f32; 3] {
        match self.normals {
            Some(normals) => normals.at(face, 3 * face + vertex).into(),
            None => self.mesh.face_normal(face).into(),
        }
    }

    fn tex_coord(&self, face: usize, vertex: usize) -> [f32; 2] {
        self.uvs.at(face, 3 * face + vertex).into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, vertex: usize) {
        // The fourth number is the sign of the bitangent.
        let encoded = Vec4::from(space.unwrap_or_default().tangent_encoded());
        if encoded.is_finite() {
            let normal = Vec3::from(self.normal(face, vertex));
            self.tangents[3 * face + vertex] = encoded.truncate();
            self.bitangents[3 * face + vertex] = normal.cross(encoded.truncate()) * encoded.w;
        }
    }
}

/// Gives a mesh of triangles the tangents of a set of UVs, if it has that set.
pub(super) fn generate(mesh: &mut PolyMesh, uv_set: &str) -> Result<()> {
    let Some(uvs) = mesh.sampler(uv_set) else {
        return Ok(());
    };
    let mut triangles = Triangles {
        mesh,
        normals: mesh.normals(),
        uvs,
        tangents: vec![Vec3::ZERO; mesh.corners().len()],
        bitangents: vec![Vec3::ZERO; mesh.corners().len()],
    };
    bevy_mikktspace::generate_tangents(&mut triangles).map_err(Error::new)?;
    let dpdu = Attribute::new(Domain::Corner, triangles.tangents);
    let dpdv = Attribute::new(Domain::Corner, triangles.bitangents);
    mesh.set_attribute(names::DPDU, dpdu.with_equal_values_merged())?;
    mesh.set_attribute(names::DPDV, dpdv.with_equal_values_merged())?;
    Ok(())
}

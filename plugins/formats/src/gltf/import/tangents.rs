//! The MikkTSpace tangents that glTF prescribes for a normal map on a primitive that has none of its own.

use bevy_mikktspace::TangentSpace;
use maquette::{
    mesh::{Sampler, names},
    prelude::*,
};
use rustc_hash::FxHashMap;

use super::json::Json;

/// MikkTSpace takes time in proportion to the square of the number of triangles at a vertex.
const HIGHEST_VALENCE: u32 = 1024;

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

/// Gives the mesh of a primitive the tangents of a set of UVs, if it has that set.
pub(super) fn generate(mesh: &mut PolyMesh, uv_set: &str, primitive: &Json) -> Result<()> {
    let Some(uvs) = mesh.sampler(uv_set) else {
        return Ok(());
    };
    if highest_valence(mesh, uvs) > HIGHEST_VALENCE {
        primitive.note(format_args!(
            "where over {HIGHEST_VALENCE} triangles meet, tangents are only near to MikkTSpace's"
        ));
        return average(mesh, uv_set);
    }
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

/// The most triangles that have one position with the same UV.
fn highest_valence(mesh: &PolyMesh, uvs: Sampler<Vec2>) -> u32 {
    let mut valences = FxHashMap::<_, u32>::default();
    for (corner, &point) in mesh.corners().iter().enumerate() {
        let position = mesh.points()[point as usize].to_array().map(f32::to_bits);
        let uv = uvs.at(corner / 3, corner).to_array().map(f32::to_bits);
        *valences.entry((position, uv)).or_default() += 1;
    }
    valences.into_values().max().unwrap_or(0)
}

/// Gives a mesh the plain mean of its triangles' tangents, which takes linear time.
fn average(mesh: &mut PolyMesh, uv_set: &str) -> Result<()> {
    let mut copy = mesh.clone();
    if let Some(uvs) = mesh.attribute(uv_set) {
        copy.set_attribute(names::UV, uvs.clone())?;
    }
    for (name, attribute) in copy.with_tangents()?.attributes() {
        if [names::DPDU, names::DPDV].contains(&name) {
            mesh.set_attribute(name, attribute.clone())?;
        }
    }
    Ok(())
}

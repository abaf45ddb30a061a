//! Values that were given to the points or faces of one mesh, and that must outlast it.
//!
//! The tag keeps that mesh, and every later one takes its values from there. Nothing is ever
//! resampled twice, so going back to the first mesh gives the first values.

use maquette::{math::Aabb, mesh::names, prelude::*};

/// The attribute by which the kept mesh shows which values it belongs to.
const PAINT: &str = "paint";

/// A tag's values, and the mesh that it keeps for them.
pub(crate) struct Painting<'a> {
    /// The kept mesh.
    pub surface: &'a PolyMesh,
    /// The tag's values as an attribute of a mesh, or why they cannot be for it.
    pub values: &'a dyn Fn(&PolyMesh) -> Result<Attribute>,
}

impl Painting<'_> {
    /// Whether the kept mesh is the one that these very values were painted on.
    fn is_kept(&self) -> bool {
        (self.values)(self.surface)
            .is_ok_and(|values| self.surface.attribute(PAINT) == Some(&values))
    }

    /// The mesh to keep from now on, if the values are new and are for the object as it is.
    pub(crate) fn new_surface(&self, message: &Message, cx: &Context) -> Option<PolyMesh> {
        let may_be_new = matches!(
            message,
            Message::Update | Message::Inserted | Message::Loaded
        );
        if !may_be_new || self.is_kept() {
            return None;
        }
        // Whatever fails here fails in evaluation too, and is reported there.
        let object = cx.node(cx.this().ok()?).ok()?.head.owner()?;
        let mesh = generated_shape(object, cx).ok()?;
        let values = (self.values)(&mesh).ok()?;
        mesh.with_attribute(PAINT, values).ok()
    }

    /// The values for a flattened geometry, through all its parts. With `stretch`, the kept mesh is
    /// first given its size and place.
    pub(crate) fn carry(&self, geometry: &Geometry, stretch: bool) -> Result<Attribute> {
        let mesh = shape(geometry)?;
        let mut surface = self.surface.clone();
        if !self.is_kept() {
            // New values are for the mesh as it is if they fit that, and else for the kept one.
            let cause = match (self.values)(&mesh) {
                Ok(values) => return Ok(values),
                Err(cause) => cause,
            };
            let Ok(values) = (self.values)(self.surface) else {
                return Err(cause);
            };
            surface.set_attribute(PAINT, values)?;
        }
        if stretch {
            let matrix = fit(surface.bounds(), mesh.bounds());
            surface = surface.transformed(&matrix)?;
        }
        Ok(surface.transfer(PAINT, &mesh)?)
    }
}

/// The points and faces that an object generates, before its tags and deformers.
fn generated_shape(object: NodeId, cx: &Context) -> Result<PolyMesh> {
    let geometry = cx.generated(object)?.flattened(cx.limits()?)?;
    shape(&geometry)
}

/// The points and faces of a flattened geometry, as one mesh. Of its attributes, only that which
/// marks holes is kept.
fn shape(geometry: &Geometry) -> Result<PolyMesh> {
    let mut meshes = Vec::new();
    for Part { mesh, .. } in geometry.parts() {
        let mut bare = PolyMesh::from_offsets(
            mesh.points().clone(),
            mesh.offsets().clone(),
            mesh.corners().clone(),
        )?;
        if let Some(flags) = mesh.attribute(names::INNER_CONTOUR) {
            bare.set_attribute(names::INNER_CONTOUR, flags.clone())?;
        }
        meshes.push(bare);
    }
    Ok(PolyMesh::merge(&meshes)?)
}

/// The matrix that takes one box onto another. It scales no axis along which `from` is flat.
fn fit(from: Aabb, to: Aabb) -> DAffine3 {
    let is_flat = from
        .size()
        .cmple(DVec3::splat(1e-6 * from.size().max_element()));
    let scale = DVec3::select(is_flat, DVec3::ONE, to.size() / from.size());
    DAffine3::from_translation(to.center() - from.center() * scale) * DAffine3::from_scale(scale)
}

/// Gives each part its share of `values`, which run through all of them.
pub(crate) fn hand_out(geometry: Geometry, name: &str, values: &Attribute) -> Result<Geometry> {
    let domain = values.domain();
    let mut start = 0;
    geometry.map_meshes(|mesh| {
        let end = start + mesh.count(domain) as u32;
        let own = values.values().gather(start..end);
        start = end;
        Ok(mesh.with_attribute(name, Attribute::new(domain, own))?)
    })
}

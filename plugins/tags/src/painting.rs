//! Values that were given to the points or faces of one mesh, and that must outlast it.
//!
//! The tag keeps that mesh, and every later one takes its values from there. Nothing is ever
//! resampled twice, so going back to the first mesh gives the first values.

use maquette::{math::Aabb, prelude::*};

/// The attribute by which the kept mesh shows which values it belongs to.
const PAINT: &str = "paint";

pub(crate) struct Painting<'a> {
    /// The kept mesh.
    pub surface: &'a PolyMesh,
    /// The tag's values as an attribute of a mesh, or why they cannot be for it.
    pub values: &'a dyn Fn(&PolyMesh) -> Result<Attribute>,
}

impl Painting<'_> {
    fn is_kept(&self) -> bool {
        (self.values)(self.surface)
            .is_ok_and(|values| self.surface.attribute(PAINT) == Some(&values))
    }

    /// The mesh to keep from now on, if the values are new and are for the object as it is.
    pub(crate) fn new_surface(&self, message: &Message, cx: &Context) -> Option<PolyMesh> {
        if !matches!(
            message,
            Message::Update | Message::Inserted | Message::Loaded
        ) || self.is_kept()
        {
            return None;
        }
        // Whatever fails here fails in evaluation too, and is reported there.
        let object = cx.node(cx.this().ok()?).ok()?.head.owner()?;
        let mesh = shape(
            &cx.generated(object)
                .ok()?
                .flattened(cx.limits().ok()?)
                .ok()?,
        )
        .ok()?;
        let values = (self.values)(&mesh).ok()?;
        mesh.with_attribute(PAINT, values).ok()
    }

    /// The values for a flattened geometry, through all its parts. With `stretch`, the kept mesh is
    /// first given its size and place.
    pub(crate) fn carry(&self, geometry: &Geometry, stretch: bool) -> Result<Attribute> {
        let (mesh, mut surface) = (shape(geometry)?, self.surface.clone());
        if !self.is_kept() {
            let cause = match (self.values)(&mesh) {
                Ok(values) => return Ok(values),
                Err(cause) => cause,
            };
            surface.set_attribute(PAINT, (self.values)(self.surface).map_err(|_| cause)?)?;
        }
        if stretch {
            let matrix = fit(surface.bounds(), mesh.bounds());
            surface = surface.transformed(&matrix)?;
        }
        Ok(surface.transfer(PAINT, &mesh)?)
    }
}

/// The points and faces of a flattened geometry.
fn shape(geometry: &Geometry) -> Result<PolyMesh> {
    let bare = |Part { mesh, .. }: &Part| {
        let mut bare = PolyMesh::from_offsets(
            mesh.points().clone(),
            mesh.offsets().clone(),
            mesh.corners().clone(),
        )?;
        let name = maquette::mesh::names::INNER_CONTOUR;
        mesh.attribute(name)
            .map_or(Ok(()), |flags| bare.set_attribute(name, flags.clone()))?;
        Ok(bare)
    };
    Ok(PolyMesh::merge(
        &geometry
            .parts()
            .iter()
            .map(bare)
            .collect::<Result<Vec<_>>>()?,
    )?)
}

fn fit(from: Aabb, to: Aabb) -> DAffine3 {
    let is_flat = from
        .size()
        .cmple(DVec3::splat(1e-6 * from.size().max_element()));
    let scale = DVec3::select(is_flat, DVec3::ONE, to.size() / from.size());
    DAffine3::from_translation(to.center() - from.center() * scale) * DAffine3::from_scale(scale)
}

/// Gives each part its share of `values`, which run through all of them.
pub(crate) fn hand_out(geometry: Geometry, name: &str, values: &Attribute) -> Result<Geometry> {
    let (domain, mut start) = (values.domain(), 0);
    geometry.map_meshes(|mesh| {
        let end = start + mesh.count(domain) as u32;
        let own = values
            .values()
            .gather(std::mem::replace(&mut start, end)..end);
        Ok(mesh.with_attribute(name, Attribute::new(domain, own))?)
    })
}

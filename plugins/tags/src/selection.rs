//! The Point Selection and Face Selection tags, which turn a list of indices into an attribute of
//! ones and zeros.

use maquette::{mesh::Values, prelude::*};

use crate::{
    naming,
    painting::{Painting, hand_out},
};

/// Some points of an object. They are carried to a new mesh as painted weights are.
#[derive(Plugin)]
#[plugin(id = "org.maquette.point-selection")]
#[non_exhaustive]
pub struct PointSelection {
    /// The name of the attribute that holds it.
    #[param(default = "points")]
    pub attribute: String,
    /// The numbers of the points, as the object has them when they are set.
    pub points: Buffer<u32>,
    /// The mesh that they were chosen on. The tag keeps it.
    pub surface: PolyMesh,
}

/// Some faces of an object. They are carried to a new mesh as painted weights are.
#[derive(Plugin)]
#[plugin(id = "org.maquette.face-selection")]
#[non_exhaustive]
#[doc(alias = "PolygonSelection")]
pub struct FaceSelection {
    /// The name of the attribute that holds it.
    #[param(default = "faces")]
    pub attribute: String,
    /// The numbers of the faces, as the object has them when they are set.
    pub faces: Buffer<u32>,
    /// The mesh that they were chosen on. The tag keeps it.
    pub surface: PolyMesh,
}

/// Whether a selection holds a corner of a face. A vertex map selects where it is a half or more.
pub(crate) fn is_selected(values: &Values, face: usize, corner: usize) -> bool {
    values.at(face, corner).x >= 0.5
}

/// An attribute that is one for the `chosen` points or faces, and zero for the rest.
fn flags(mesh: &PolyMesh, domain: Domain, chosen: &[u32]) -> Result<Attribute> {
    let mut flags = vec![0u8; mesh.count(domain)];
    for &index in chosen {
        let Some(flag) = flags.get_mut(index as usize) else {
            bail!(
                "{domain} {index} is selected, but the object has {} {domain}s",
                flags.len()
            );
        };
        *flag = 1;
    }
    Ok(Attribute::new(domain, flags))
}

/// Implements a selection tag, given the field that holds its indices and what they count.
macro_rules! selection {
    ($tag:ty, $chosen:ident, $domain:expr) => {
        impl Tag for $tag {
            fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry> {
                naming::check(&self.attribute, &geometry, cx);
                let geometry = geometry.flattened(cx.limits()?)?;
                let painting = Painting {
                    surface: &self.surface,
                    values: &|mesh| flags(mesh, $domain, &self.$chosen),
                };
                let values = painting.carry(&geometry, true)?;
                hand_out(geometry, &self.attribute, &values)
            }

            fn attributes_read(&self, _: &Context) -> Result<Option<Vec<String>>> {
                Ok(Some(vec![self.attribute.clone()]))
            }
        }

        impl OnMessage for $tag {
            fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
                naming::make_unique(&mut self.attribute, message, cx)?;
                let painting = Painting {
                    surface: &self.surface,
                    values: &|mesh| flags(mesh, $domain, &self.$chosen),
                };
                if self.$chosen.is_empty() {
                    self.surface = PolyMesh::default();
                } else if let Some(surface) = painting.new_surface(message, cx) {
                    self.surface = surface;
                }
                Ok(Reply::Unhandled)
            }
        }

        impl Describe for $tag {
            fn describe(&self, params: &mut Description) -> Result<()> {
                params.get_mut("surface")?.hidden = true;
                Ok(())
            }
        }
    };
}

selection!(PointSelection, points, Domain::Point);
selection!(FaceSelection, faces, Domain::Face);

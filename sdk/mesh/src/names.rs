//! The attribute names that have a meaning.

use glam::Vec3;
use maquette_buffer::ElementType;

use crate::{Attribute, Domain, MeshError};

/// Texture coordinates, as `Vec2`. (0, 0) is the bottom left corner of an image. Further sets are
/// named `uv.` and any text.
pub const UV: &str = "uv";
/// Unit shading normals, as `Vec3`. A mesh without them is shaded flat.
pub const NORMAL: &str = "normal";
/// How the position changes with U, as `Vec3`.
pub const DPDU: &str = "dpdu";
/// How the position changes with V, as `Vec3`.
pub const DPDV: &str = "dpdv";
/// Vertex colours, linear, as `Vec3`. A mesh without them counts as white.
pub const COLOR: &str = "color";
/// The material slot of each face, as `u32`. Without it, every face uses slot 0.
pub const MATERIAL: &str = "material";
/// A `u8` on faces: one that is not zero is neither rendered nor picked.
pub const HIDDEN: &str = "hidden";
/// A `u8` on faces: one that is not zero is no surface, but an opening in the last plain face before
/// it. It may wind either way.
pub const INNER_CONTOUR: &str = "inner_contour";
/// A `u8` on faces: one that is not zero shapes a subdivided surface, but is left out of it.
pub const HOLE: &str = "hole";
/// An `f32` on corners: the sharpness of the edge to the next corner. The highest along an edge counts.
pub const CREASE: &str = "crease";
/// An `f32` on points: how sharp each is in subdivision.
pub const SHARPNESS: &str = "sharpness";
/// A `u8` on faces: the most levels that adaptive subdivision gives each.
pub const MAX_LEVELS: &str = "max_levels";
/// With a number from 1 after it, a `Vec3` on points: where each is at a later motion key.
pub const MOTION: &str = "motion.";

/// Whether `name` is one of these, and so no vertex map or selection.
pub fn has_meaning(name: &str) -> bool {
    let plain = [
        UV,
        NORMAL,
        DPDU,
        DPDV,
        COLOR,
        MATERIAL,
        HIDDEN,
        INNER_CONTOUR,
        HOLE,
        CREASE,
        SHARPNESS,
        MAX_LEVELS,
    ];
    plain.contains(&name) || name.starts_with("uv.") || name.starts_with(MOTION)
}

/// Whether an attribute is what its name calls for.
pub(crate) fn check(name: &str, attribute: &Attribute) -> Result<(), MeshError> {
    let (element, domain) = match name {
        _ if name == UV || name.starts_with("uv.") => (ElementType::Vec2, None),
        _ if name.starts_with(MOTION) => (ElementType::Vec3, Some(Domain::Point)),
        NORMAL | DPDU | DPDV | COLOR => (ElementType::Vec3, None),
        MATERIAL => (ElementType::U32, None),
        HIDDEN | INNER_CONTOUR | HOLE | MAX_LEVELS => (ElementType::U8, Some(Domain::Face)),
        CREASE => (ElementType::F32, Some(Domain::Corner)),
        SHARPNESS => (ElementType::F32, Some(Domain::Point)),
        _ => return Ok(()),
    };
    let (values, found) = (attribute.values(), attribute.domain());
    if element != values.element_type() {
        return Err(MeshError::AttributeType {
            name: name.into(),
            expected: element.name(),
            found: values.element_type().name(),
        });
    }
    if let Some(expected) = domain.filter(|&domain| domain != found) {
        return Err(MeshError::AttributeDomain {
            name: name.into(),
            expected,
            found,
        });
    }
    let bad_sharpness = values
        .get::<f32>()
        .and_then(|all| all.iter().position(|value| value.is_nan() || *value < 0.0));
    let bad_key = domain
        .and(values.get::<Vec3>())
        .and_then(|all| all.iter().position(|point| !point.is_finite()));
    match bad_sharpness
        .zip(Some("zero or more"))
        .or(bad_key.zip(Some("finite")))
    {
        Some((index, rule)) => Err(MeshError::AttributeValue {
            name: name.into(),
            index,
            rule,
        }),
        None => Ok(()),
    }
}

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
/// An `f32`: the alpha of vertex colours. It is a vertex map like any other, which a material may take as opacity.
pub const ALPHA: &str = "alpha";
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

/// Whether `name` is one of these but [`ALPHA`], and so no vertex map or selection.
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
    let Some(required) = Requirement::of(name) else {
        return Ok(());
    };
    let values = attribute.values();
    if required.element != values.element_type() {
        return Err(MeshError::AttributeType {
            name: name.into(),
            expected: required.element.name(),
            found: values.element_type().name(),
        });
    }
    if let Some(expected) = required.domain
        && expected != attribute.domain()
    {
        return Err(MeshError::AttributeDomain {
            name: name.into(),
            expected,
            found: attribute.domain(),
        });
    }
    let bad_value = |index, rule| MeshError::AttributeValue {
        name: name.into(),
        index,
        rule,
    };
    // Of the names with a meaning, only those for sharpness hold `f32`.
    if let Some(sharpness) = values.get::<f32>()
        && let Some(index) = sharpness
            .iter()
            .position(|value| value.is_nan() || *value < 0.0)
    {
        return Err(bad_value(index, "zero or more"));
    }
    if name.starts_with(MOTION)
        && let Some(points) = values.get::<Vec3>()
        && let Some(index) = points.iter().position(|point| !point.is_finite())
    {
        return Err(bad_value(index, "finite"));
    }
    Ok(())
}

/// What an attribute must be to have a name with a meaning.
struct Requirement {
    element: ElementType,
    /// `None` if any will do.
    domain: Option<Domain>,
}

impl Requirement {
    fn of(name: &str) -> Option<Self> {
        let anywhere = |element| Self {
            element,
            domain: None,
        };
        let on = |domain, element| Self {
            element,
            domain: Some(domain),
        };
        Some(match name {
            _ if name == UV || name.starts_with("uv.") => anywhere(ElementType::Vec2),
            _ if name.starts_with(MOTION) => on(Domain::Point, ElementType::Vec3),
            NORMAL | DPDU | DPDV | COLOR => anywhere(ElementType::Vec3),
            MATERIAL => anywhere(ElementType::U32),
            HIDDEN | INNER_CONTOUR | HOLE | MAX_LEVELS => on(Domain::Face, ElementType::U8),
            CREASE => on(Domain::Corner, ElementType::F32),
            SHARPNESS => on(Domain::Point, ElementType::F32),
            _ => return None,
        })
    }
}

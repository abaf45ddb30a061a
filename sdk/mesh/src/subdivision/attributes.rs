//! Carrying attributes through uniform subdivision.

use super::{
    cage::Cage,
    face_varying::FaceVarying,
    levels::refine_levels,
    pass::{Blender, Pass},
};
use crate::{Attribute, Domain, PolyMesh, names};

/// Whether subdivision makes an attribute anew or uses it up, and so does not carry it.
pub(super) fn is_spent(name: &str) -> bool {
    [
        names::NORMAL,
        names::DPDU,
        names::DPDV,
        names::CREASE,
        names::SHARPNESS,
        names::HOLE,
        names::MAX_LEVELS,
    ]
    .contains(&name)
}

/// The attribute after one or more `levels`, where `passes` are those of the points.
pub(super) fn carry(
    attribute: &Attribute,
    mesh: &PolyMesh,
    cage: &Cage,
    passes: &[Pass],
    levels: u32,
) -> Attribute {
    let quads_per_corner = 1 << (2 * (levels - 1));
    let corners_per_corner = 4 * quads_per_corner;
    match attribute.domain() {
        Domain::Mesh => attribute.clone(),
        Domain::Face => hand_down(
            attribute,
            Domain::Face,
            mesh.corner_faces(),
            quads_per_corner,
        ),
        Domain::Point => match passes.blend_array(&attribute.expanded()) {
            Some(values) => Attribute::new(Domain::Point, values),
            None => {
                let points = mesh.corners.iter().copied();
                hand_down(attribute, Domain::Corner, points, corners_per_corner)
            }
        },
        Domain::Corner => refine_face_varying(attribute, cage, levels).unwrap_or_else(|| {
            let corners = 0..attribute.len() as u32;
            hand_down(attribute, Domain::Corner, corners, corners_per_corner)
        }),
    }
}

/// An attribute on `domain` that has the value of each of `elements`, unchanged, `copies` times in a row.
fn hand_down(
    attribute: &Attribute,
    domain: Domain,
    elements: impl Iterator<Item = u32>,
    copies: usize,
) -> Attribute {
    attribute.select(
        domain,
        elements.flat_map(|element| std::iter::repeat_n(element, copies)),
    )
}

/// Smooths values on corners within their seams; `None` for whole numbers.
fn refine_face_varying(attribute: &Attribute, cage: &Cage, levels: u32) -> Option<Attribute> {
    let FaceVarying {
        topology,
        first_corners,
    } = FaceVarying::new(cage, attribute);
    let indices = first_corners.iter().map(|&corner| attribute.index(corner));
    let mut values = Some(attribute.values().gather(indices));
    // Each pass is used once, and dropped before the next is made.
    let last = refine_levels(topology, levels, |pass| {
        values = values.take().and_then(|values| pass.blend_array(&values));
    });
    Some(Attribute::indexed(Domain::Corner, values?, last.corners))
}

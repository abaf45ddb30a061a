//! Carrying attributes through uniform subdivision.

use super::{
    cage::Cage,
    pass::{Blender, Pass},
    refiner::refine_levels,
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
    let handed_down = |domain, elements: &mut dyn Iterator<Item = u32>, copies| {
        attribute.select(
            domain,
            elements.flat_map(|e| std::iter::repeat_n(e, copies)),
        )
    };
    match attribute.domain() {
        Domain::Mesh => attribute.clone(),
        Domain::Face => handed_down(Domain::Face, &mut mesh.corner_faces(), quads_per_corner),
        Domain::Point => match passes.blend_array(&attribute.expanded()) {
            Some(values) => Attribute::new(Domain::Point, values),
            None => handed_down(
                Domain::Corner,
                &mut mesh.corners.iter().copied(),
                4 * quads_per_corner,
            ),
        },
        Domain::Corner => {
            let (islands, firsts) = cage.islands(attribute);
            // Each pass is used once, and dropped before the next is made.
            let mut values = Some(
                attribute
                    .values()
                    .gather(firsts.iter().map(|&corner| attribute.index(corner))),
            );
            let (_, indices) = refine_levels(islands, levels, |pass| {
                values = values.take().and_then(|values| pass.blend_array(&values))
            });
            match values {
                Some(values) => Attribute::indexed(Domain::Corner, values, indices),
                None => handed_down(
                    Domain::Corner,
                    &mut (0..attribute.len() as u32),
                    4 * quads_per_corner,
                ),
            }
        }
    }
}

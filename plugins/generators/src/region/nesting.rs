//! Sorting closed splines into outlines and the holes in them.

use maquette::prelude::*;

use super::{
    Region,
    box_tree::{BoxTree, Extent},
    outline::{Outline, TOLERANCE},
    reverse,
};

/// An outline with its holes, as they were drawn.
pub(super) struct Family<'a> {
    pub outline: &'a Outline,
    pub holes: Vec<&'a Outline>,
}

impl Family<'_> {
    /// The region that has these very splines.
    pub(super) fn as_drawn(&self) -> Region {
        let normal = self.outline.normal;
        let mut contours = vec![self.outline.spline.clone()];
        for hole in &self.holes {
            let mut spline = hole.spline.clone();
            if hole.normal.dot(normal) > 0.0 {
                reverse(&mut spline);
            }
            contours.push(spline);
        }
        Region { contours, normal }
    }
}

/// Each of `outlines` as the outline or a hole of one family. They must be sorted, largest first.
pub(super) fn families(outlines: &[Outline]) -> Vec<Family<'_>> {
    let mut families: Vec<Family> = Vec::new();
    // For each so far, the family that it is the outline of, or `None` if it is a hole.
    let mut outline_of: Vec<Option<usize>> = Vec::new();
    for (outline, around) in outlines.iter().zip(smallest_around_each(outlines)) {
        if let Some(family) = around.and_then(|around| outline_of[around]) {
            families[family].holes.push(outline);
            outline_of.push(None);
        } else {
            outline_of.push(Some(families.len()));
            families.push(Family {
                outline,
                holes: Vec::new(),
            });
        }
    }
    families
}

/// For each outline, the index of the smallest that holds it.
fn smallest_around_each(outlines: &[Outline]) -> Vec<Option<usize>> {
    // The size is a fourth axis, so that clones are not compared with each other.
    let size = |outline: &Outline| outline.area.sqrt();
    let mut unclaimed = BoxTree::new(outlines.iter().map(|outline| {
        let place = outline.bounds.center().extend(size(outline));
        Extent::between(place, place)
    }));
    let mut around = vec![None; outlines.len()];
    for (index, outer) in outlines.iter().enumerate().rev() {
        if outer.area == 0.0 || outer.normal == DVec3::ZERO {
            continue;
        }
        let clearly_smaller = Extent::between(
            (outer.bounds.min - outer.slack()).extend(f64::MIN_POSITIVE),
            (outer.bounds.max + outer.slack()).extend(size(outer) / (1.0 + TOLERANCE).sqrt()),
        );
        for inner in unclaimed.take(&clearly_smaller, |inner| outer.holds(&outlines[inner])) {
            around[inner] = Some(index);
        }
    }
    around
}

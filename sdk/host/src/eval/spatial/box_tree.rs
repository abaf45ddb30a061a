//! [`BoxTree`]: numbered boxes, searched by a ray or a region.
//!
//! Building a tree takes longer than trying every box once. So after many boxes have changed they are all
//! tried, and the tree, an R*-tree, is built only when they are searched again with few changes.

use std::collections::BTreeSet;

use maquette::{glam::DVec3, math::Aabb};
use rstar::{
    AABB, ParentNode, RTree, RTreeNode, RTreeObject,
    primitives::{GeomWithData, Rectangle},
};

use super::summary::Summary;
use crate::eval::Object;

/// Up to this many boxes are not worth a tree.
pub(super) const FEW_BOXES: usize = 256;
/// A change of more than one box in so many drops the tree.
const MANY_CHANGES: usize = 8;
/// The tree multiplies sizes, so boxes that reach further than this stay out of it.
const MAX_COORDINATE: f64 = 1e50;
/// Each box is grown by this share of its coordinates, so that rounding loses no hit on its side.
const MARGIN: f64 = 1e-12;

type Leaf = GeomWithData<Rectangle<[f64; 3]>, u32>;

#[derive(Clone, Default)]
pub(super) struct BoxTree {
    boxes: Vec<Aabb>,
    tree: Option<RTree<Leaf>>,
    /// While there is a tree, the boxes that are too large for it.
    outliers: BTreeSet<u32>,
}

fn is_outlier(bounds: Aabb) -> bool {
    let is_tame = |corner: DVec3| corner.abs().cmplt(DVec3::splat(MAX_COORDINATE)).all();
    let fits = is_tame(bounds.min) && is_tame(bounds.max);
    !bounds.is_empty() && !fits
}

/// `None` for a box that does not belong in the tree.
fn leaf(number: u32, bounds: Aabb) -> Option<Leaf> {
    if bounds.is_empty() || is_outlier(bounds) {
        return None;
    }
    Some(Leaf::new(
        Rectangle::from_corners(bounds.min.to_array(), bounds.max.to_array()),
        number,
    ))
}

fn bounds_of(envelope: AABB<[f64; 3]>) -> Aabb {
    Aabb::around([envelope.lower(), envelope.upper()].map(DVec3::from))
}

fn with_margin(mut bounds: Aabb) -> Aabb {
    if !bounds.is_empty() {
        let margin = MARGIN * bounds.min.abs().max(bounds.max.abs()).max_element();
        bounds.min -= margin;
        bounds.max += margin;
    }
    bounds
}

impl Summary for BoxTree {
    fn box_of(object: Object) -> Aabb {
        if object.is_shown_in_editor() {
            object.bounds().transformed(object.world())
        } else {
            Aabb::EMPTY
        }
    }

    fn update(&mut self, boxes: &[(u32, Aabb)]) {
        let are_many = boxes.len() > self.boxes.len() / MANY_CHANGES;
        if are_many {
            self.tree = None;
        }
        for &(number, bounds) in boxes {
            self.set(number, with_margin(bounds));
        }
        if !are_many && self.is_provisional() {
            self.build();
        }
    }

    fn is_provisional(&self) -> bool {
        self.tree.is_none() && self.boxes.len() > FEW_BOXES
    }
}

impl BoxTree {
    /// A tree of boxes that will not change.
    pub(super) fn built(boxes: impl Iterator<Item = Aabb>) -> Self {
        let mut all = Self {
            boxes: boxes.map(with_margin).collect(),
            ..Self::default()
        };
        all.build();
        all
    }

    fn numbered(&self) -> impl Iterator<Item = (u32, Aabb)> {
        (0..).zip(self.boxes.iter().copied())
    }

    fn build(&mut self) {
        let leaves = self
            .numbered()
            .filter_map(|(number, bounds)| leaf(number, bounds));
        self.tree = Some(RTree::bulk_load(leaves.collect()));
        let outliers = self.numbered().filter(|&(_, bounds)| is_outlier(bounds));
        self.outliers = outliers.map(|(number, _)| number).collect();
    }

    fn set(&mut self, number: u32, bounds: Aabb) {
        let index = number as usize;
        self.boxes
            .resize(self.boxes.len().max(index + 1), Aabb::EMPTY);
        let old = std::mem::replace(&mut self.boxes[index], bounds);
        let Some(tree) = &mut self.tree else { return };
        if let Some(old) = leaf(number, old) {
            tree.remove(&old);
        }
        if let Some(new) = leaf(number, bounds) {
            tree.insert(new);
        }
        if is_outlier(bounds) {
            self.outliers.insert(number);
        } else {
            self.outliers.remove(&number);
        }
    }

    /// The numbers of the boxes that `touches` says yes to. It must also say yes to any box around one of those.
    pub(super) fn touching(&self, touches: impl Fn(Aabb) -> bool) -> Vec<u32> {
        let Some(tree) = &self.tree else {
            let found = self
                .numbered()
                .filter(|&(_, bounds)| !bounds.is_empty() && touches(bounds));
            return found.map(|(number, _)| number).collect();
        };
        let mut found: Vec<u32> = self.outliers.iter().copied().collect();
        let mut open = vec![tree.root()];
        while let Some(parent) = open.pop() {
            for child in parent
                .children()
                .iter()
                .filter(|child| touches(bounds_of(child.envelope())))
            {
                match child {
                    RTreeNode::Leaf(leaf) => found.push(leaf.data),
                    RTreeNode::Parent(parent) => open.push(parent),
                }
            }
        }
        found
    }

    /// Visits the boxes along a ray, mostly the nearer first. `visit` returns the distance beyond which
    /// no more are needed.
    pub(super) fn along_ray(
        &self,
        origin: DVec3,
        direction: DVec3,
        mut visit: impl FnMut(u32) -> f64,
    ) {
        let mut search = RaySearch {
            origin,
            direction,
            reach: f64::INFINITY,
            visit: &mut visit,
        };
        let Some(tree) = &self.tree else {
            for (number, bounds) in self.numbered() {
                if search.distance(bounds).is_some() {
                    search.reach = (search.visit)(number);
                }
            }
            return;
        };
        for &number in &self.outliers {
            search.reach = (search.visit)(number);
        }
        search.descend(tree.root());
    }
}

struct RaySearch<'a> {
    origin: DVec3,
    direction: DVec3,
    reach: f64,
    visit: &'a mut dyn FnMut(u32) -> f64,
}

impl RaySearch<'_> {
    /// How far it is to a box that is within reach.
    fn distance(&self, bounds: Aabb) -> Option<f64> {
        bounds
            .ray_distance(self.origin, self.direction)
            .filter(|&distance| distance <= self.reach)
    }

    /// The tree is balanced, so this recurses only a few levels deep.
    fn descend(&mut self, parent: &ParentNode<Leaf>) {
        let entered = |child| {
            Some((
                self.distance(bounds_of(RTreeObject::envelope(child)))?,
                child,
            ))
        };
        let mut children: Vec<(f64, &RTreeNode<Leaf>)> =
            parent.children().iter().filter_map(entered).collect();
        children.sort_by(|(near, _), (far, _)| near.total_cmp(far));
        for (distance, child) in children {
            match child {
                _ if distance > self.reach => break,
                RTreeNode::Leaf(leaf) => self.reach = (self.visit)(leaf.data),
                RTreeNode::Parent(parent) => self.descend(parent),
            }
        }
    }
}

//! What objects get from their ancestors, and so would lose or gain in another place of the tree.

use std::collections::HashSet;

use maquette::{RenderTag, Visibility, prelude::*};

use super::{Nearest, Node, Survey, VISIBILITIES};

/// The ancestors of some objects.
pub(crate) struct Surroundings<'a> {
    survey: &'a Survey,
    /// Those that stand for all below them, as the source of an instance or in a set of lights.
    gathered: HashSet<NodeId>,
    scopes: Nearest,
    /// For each of the visibilities, the nearest node that does not inherit it.
    deciders: [Nearest; 2],
}

impl<'a> Surroundings<'a> {
    pub(crate) fn of(cx: &DocumentContext, survey: &'a Survey, objects: &[NodeId]) -> Result<Self> {
        let mut ancestors = HashSet::new();
        for &object in objects {
            survey.add_ancestors(cx, survey.node(cx, object)?.owner(), None, &mut ancestors)?;
        }
        let mut gathered = HashSet::new();
        for user in cx.users(&ancestors.iter().copied().collect::<Vec<_>>())? {
            let user = survey.node(cx, user)?;
            if user.is_generator() || user.is::<RenderTag>() {
                gathered.extend(user.links().filter(|link| ancestors.contains(link)));
            }
        }
        Ok(Self {
            survey,
            gathered,
            scopes: Nearest::default(),
            deciders: Default::default(),
        })
    }

    /// The nearest ancestor of `object` that takes it as input or is gathered. Outside of that, the
    /// object would be missing from other geometry.
    pub(crate) fn scope(&self, cx: &Context, object: &Node) -> Result<Option<NodeId>> {
        let is_scope =
            |node: &Node| Ok(node.info.takes_children || self.gathered.contains(&node.id));
        self.scopes.find(cx, self.survey, object.owner(), is_scope)
    }

    /// For each of the visibilities, whether an object or a layer is hidden by itself or from above.
    pub(crate) fn hiding(&self, cx: &Context, start: Option<NodeId>) -> Result<[bool; 2]> {
        let mut hiding = [false; 2];
        for (view, visibility) in VISIBILITIES.into_iter().enumerate() {
            let choice = |node: NodeId| cx.get::<Visibility>(node, visibility);
            let decides = |node: &Node| Ok(choice(node.id)? != Visibility::Inherit);
            if let Some(decider) = self.deciders[view].find(cx, self.survey, start, decides)? {
                hiding[view] = choice(decider)? == Visibility::Off;
            }
        }
        Ok(hiding)
    }

    /// The same for an object together with its layer.
    pub(crate) fn hiding_with_layer(&self, cx: &Context, object: NodeId) -> Result<[bool; 2]> {
        let layer: Link = cx.get(object, "node.layer")?;
        let by_tree = self.hiding(cx, Some(object))?;
        let by_layer = self.hiding(cx, layer.0)?;
        Ok([by_tree[0] || by_layer[0], by_tree[1] || by_layer[1]])
    }
}

/// Tells whether a generator makes something else once its inputs are regrouped. A cloner does, since
/// its children take turns, but a subdivision surface does not.
pub(crate) struct Watch {
    generator: Option<NodeId>,
    before: Option<Summary>,
}

/// A few numbers that are nearly sure to differ between two geometries.
struct Summary {
    faces: u64,
    /// The mean of the points.
    centroid: DVec3,
    size: f64,
}

impl Watch {
    /// Starts to watch `scope`, if that is a generator that takes its children.
    pub(crate) fn start(cx: &Context, scope: Option<NodeId>) -> Self {
        let generator = scope.filter(|&id| cx.node(id).is_ok_and(|node| node.takes_children));
        Self {
            generator,
            before: generator.and_then(|generator| Summary::of(cx, generator)),
        }
    }

    /// Warns if it has changed.
    pub(crate) fn finish(self, cx: &Context, survey: &Survey) -> Result<()> {
        let (Some(generator), Some(before)) = (self.generator, self.before) else {
            return Ok(());
        };
        let is_same = Summary::of(cx, generator).is_some_and(|after| {
            after.faces == before.faces
                && after.centroid.distance(before.centroid) <= 1e-5 * before.size
        });
        if is_same {
            return Ok(());
        }
        let message = "this takes its children one by one, and now makes something else of them";
        survey.warn(cx, &[generator], message)
    }
}

impl Summary {
    /// `None` if the object is in error.
    fn of(cx: &Context, object: NodeId) -> Option<Self> {
        let geometry = cx.evaluated(object).ok()?;
        let total = geometry.point_count().max(1) as f64;
        let mut centroid = DVec3::ZERO;
        for part in geometry.parts() {
            let points = part.mesh.points();
            let sum: DVec3 = points.iter().map(|point| point.as_dvec3()).sum();
            for matrix in part.placements.iter() {
                centroid +=
                    (matrix.matrix3 * sum + matrix.translation * points.len() as f64) / total;
            }
        }
        let size = if geometry.is_empty() {
            0.0
        } else {
            geometry.bounds().size().length()
        };
        Some(Self {
            faces: geometry.face_count(),
            centroid,
            size: size + centroid.length(),
        })
    }
}

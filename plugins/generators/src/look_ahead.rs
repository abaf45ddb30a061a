//! Refusing a deep nest of generators before its large meshes are built.
//!
//! Each generator checks its own result against the limit on faces. In a nest where each level doubles
//! the last, that would come only after gigabytes were filled. So a generator in such a nest also
//! works out what those above it would make of its result.

use maquette::{NodeInfo, basic, mesh::Scheme, prelude::*};

use crate::{Cloner, ClonerMode, Connect, Subdivision, Symmetry};

/// Only a generator with this many levels of others below it looks ahead. What it reads becomes a
/// dependency, and an ordinary model must not be built again whenever its parent moves.
const NEST_DEPTH: usize = 3;
/// Only a mesh of at least the limit divided by this is worth looking ahead for.
const LARGE_MESH: u64 = 1024;

/// Fails if a mesh of `faces` faces is past the limit, or the generators above would take it past.
/// `points` may have points of that mesh, which tell whether a mirror cuts it.
pub(crate) fn check_growth(faces: u64, points: &[Vec3], cx: &Context) -> Result<()> {
    cx.check_faces(faces)?;
    let limit = cx.limits()?.faces;
    if faces < limit / LARGE_MESH || !is_deep_nest(cx)? {
        return Ok(());
    }
    let mut forecast = Forecast {
        faces,
        corners_per_face: 3,
        copies: 1,
        extremes: extremes(points.iter().map(|point| point.as_dvec3())),
    };
    let mut node = cx.node(cx.this()?)?;
    while let Some(parent) = node.head.owner() {
        let matrix = node.transform.matrix();
        for point in &mut forecast.extremes {
            *point = matrix.transform_point3(*point);
        }
        node = cx.node(parent)?;
        if !cx.get::<bool>(parent, "enabled")? {
            break;
        }
        let children = cx.list(ListHead::of(parent, Branch::Objects))?.len();
        let Some(grown) = forecast.after(&node, children as u64) else {
            break;
        };
        forecast = grown;
        if forecast.faces > limit {
            bail!(
                "\"{}\" above it would need at least {} faces, and the limit is {limit}",
                node.name,
                forecast.faces
            );
        }
    }
    Ok(())
}

/// Whether the way down through each first child passes [`NEST_DEPTH`] generators that take children.
fn is_deep_nest(cx: &Context) -> Result<bool> {
    let mut node = cx.this()?;
    let mut depth = 0;
    while depth < NEST_DEPTH {
        let Some(&child) = cx.list(ListHead::of(node, Branch::Objects))?.first() else {
            return Ok(false);
        };
        depth += usize::from(cx.node(child)?.takes_children);
        node = child;
    }
    Ok(true)
}

/// The least that a mesh grows to.
struct Forecast {
    faces: u64,
    corners_per_face: u64,
    /// The number of its instances.
    copies: u64,
    /// The points that are furthest out along each axis, as far as they are known.
    extremes: Vec<DVec3>,
}

impl Forecast {
    /// What a node with so many `children` makes of the mesh; `None` if that cannot be told.
    fn after(mut self, node: &NodeInfo, children: u64) -> Option<Self> {
        match node.type_id.as_str() {
            basic::Null::ID => {}
            Connect::ID => self.merge_copies(),
            Symmetry::ID => self.mirror(&node.to().ok()?),
            Subdivision::ID => self.subdivide(&node.to().ok()?),
            Cloner::ID => {
                let cloner: Cloner = node.to().ok()?;
                if cloner.mode == ClonerMode::Scatter {
                    return None;
                }
                self.copies = self.copies.saturating_mul(cloner.clone_count() / children);
                self.extremes.clear();
            }
            _ => return None,
        }
        (self.copies > 0).then_some(self)
    }

    fn merge_copies(&mut self) {
        self.faces = self.faces.saturating_mul(self.copies);
        self.copies = 1;
    }

    fn mirror(&mut self, symmetry: &Symmetry) {
        let axis = symmetry.axis as usize;
        let reaches = |side: f64| {
            let is_past = |point: &DVec3| point[axis] * side > symmetry.tolerance.into();
            self.extremes.iter().any(is_past)
        };
        let is_cut = reaches(1.0) && reaches(-1.0);
        // A mesh that only touches the mirror loses faces to it, so it is not counted twice.
        if !symmetry.weld || is_cut {
            self.copies = self.copies.saturating_mul(2);
        }
        if symmetry.weld && is_cut {
            self.merge_copies();
        }
        let mirror = symmetry.mirror();
        let images = self
            .extremes
            .iter()
            .map(|&point| mirror.transform_point3(point));
        self.extremes = extremes(self.extremes.iter().copied().chain(images));
    }

    fn subdivide(&mut self, subdivision: &Subdivision) {
        if subdivision.levels == 0 || subdivision.scheme == Scheme::None {
            return;
        }
        if !subdivision.is_adaptive() {
            // The first level makes a quad of each corner, and each further one splits a quad in four.
            let later_levels = 4u64.saturating_pow(subdivision.levels - 1);
            let factor = later_levels.saturating_mul(self.corners_per_face);
            self.faces = self.faces.saturating_mul(factor);
            self.corners_per_face = 4;
        }
        self.extremes.clear();
    }
}

/// The lowest and the highest of `points` along each axis.
fn extremes(points: impl Iterator<Item = DVec3> + Clone) -> Vec<DVec3> {
    let directions = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    let furthest = |way: DVec3| {
        points
            .clone()
            .max_by(|a, b| a.dot(way).total_cmp(&b.dot(way)))
    };
    directions.filter_map(furthest).collect()
}

use std::{
    collections::BTreeMap,
    ops::Range,
    sync::{Mutex, OnceLock, PoisonError},
};

use glam::Vec3;
use maquette_buffer::Buffer;

use super::{
    Scheme, SubdivisionOptions,
    attributes::{carry, is_spent},
    cage::Cage,
    fans::Fans,
    pass::Pass,
    topology::Topology,
};
use crate::{Attribute, Domain, MeshError, PolyMesh, names};

/// The subdivided topology of a cage, to be used again while its points move or its values change.
pub struct Refiner {
    options: SubdivisionOptions,
    /// The cage as it was given, with only the attributes that shape the result.
    source: PolyMesh,
    /// `None` if there is nothing to do.
    plan: Option<Plan>,
}

struct Plan {
    cage: Cage,
    /// One for each level, and perhaps one more to the limit.
    passes: Vec<Pass>,
    levels: u32,
    /// The fine faces and their creases, as yet without points.
    fine: PolyMesh,
    offsets: OnceLock<Buffer<u32>>,
    /// The finest level and its fans, for normals and tangents.
    surface: Option<(Topology, Fans)>,
    /// The points that each pass has made, the latest last. Their memory is used again once it is free.
    results: Mutex<Vec<Vec<Buffer<Vec3>>>>,
    /// The attributes that were last carried, and what became of them.
    carried: Mutex<BTreeMap<String, [Attribute; 2]>>,
}

/// Gives `take` the pass of each level, and returns the topology that the last one started from, with
/// the corners of the finest.
pub(super) fn refine_levels(
    mut topology: Topology,
    levels: u32,
    mut take: impl FnMut(Pass),
) -> (Topology, Buffer<u32>) {
    for _ in 1..levels {
        let (pass, child) = rayon::join(|| topology.pass(), || topology.child());
        take(pass);
        topology = child;
    }
    let (pass, corners) = rayon::join(|| topology.pass(), || topology.child_corners());
    take(pass);
    (topology, corners)
}

const SHAPING: [&str; 4] = [
    names::CREASE,
    names::SHARPNESS,
    names::HOLE,
    names::INNER_CONTOUR,
];

impl Refiner {
    /// Refines the topology of `cage`. A result past the face limit is refused before any work.
    pub fn new(cage: &PolyMesh, options: &SubdivisionOptions) -> Result<Self, MeshError> {
        let mut source = cage.clone();
        source
            .attributes
            .retain(|name, _| SHAPING.contains(&name.as_str()));
        let mesh = source.without_inner_contours();
        options.check_faces(options.predicted_faces(&mesh))?;
        let wants_surface = options.scheme == Scheme::CatmullClark && options.limit;
        let is_idle = options.scheme == Scheme::None
            || mesh.corners.is_empty()
            || (options.levels == 0 && !wants_surface);
        Ok(Self {
            options: options.clone(),
            source,
            plan: (!is_idle).then(|| Plan::new(&mesh, options)),
        })
    }

    /// Whether this refiner is the one that [`new`](Self::new) would make.
    pub fn fits(&self, cage: &PolyMesh, options: &SubdivisionOptions) -> bool {
        let own = &self.source;
        // How a face is cut around its inner contours depends on where its points are.
        let has_same_points = || {
            if own.attribute(names::INNER_CONTOUR).is_some() {
                own.points == cage.points
            } else {
                own.points.len() == cage.points.len()
            }
        };
        self.options == *options
            && (own.rules, &own.offsets, &own.corners) == (cage.rules, &cage.offsets, &cage.corners)
            && SHAPING
                .iter()
                .all(|name| own.attribute(name) == cage.attribute(name))
            && has_same_points()
    }

    /// The fine points for the given positions of the cage's points, with those of faces that are left out.
    pub fn refine_points(&self, points: &[Vec3]) -> Result<Buffer<Vec3>, MeshError> {
        if points.len() != self.source.points.len() {
            return Err(MeshError::PointCount {
                expected: self.source.points.len(),
                found: points.len(),
            });
        }
        let Some(plan) = &self.plan else {
            return Ok(points.into());
        };
        let fine = plan.points(points, 0..plan.passes.len());
        Ok(if self.options.levels == 0 {
            fine[..points.len()].into()
        } else {
            fine
        })
    }

    /// The subdivided mesh. Attributes that are as they were the last time cost nothing.
    ///
    /// Floats on points and corners are smoothed. Whole numbers on points become values on corners;
    /// like those of faces, they are handed down unchanged. Creases keep the sharpness that is left.
    /// The cage's normals and tangents are dropped.
    pub fn refine(&self, cage: &PolyMesh) -> Result<PolyMesh, MeshError> {
        if !self.fits(cage, &self.options) {
            return Err(MeshError::OtherTopology);
        }
        let Some(plan) = &self.plan else {
            return Ok(cage.clone());
        };
        if self.options.levels == 0 {
            return cage.subdivide_adaptively(
                &self.options,
                &super::AdaptiveOptions::new(super::Metric::Flatness, f32::MAX),
            );
        }
        let (cage, limit) = (
            cage.without_inner_contours(),
            plan.levels as usize..plan.passes.len(),
        );
        let points = plan.points(&cage.points, 0..limit.start);
        let (corners, mut fine) = (&*plan.fine.corners, plan.fine.clone());
        fine.offsets = plan
            .offsets
            .get_or_init(|| {
                (0..=corners.len() as u32 / 4)
                    .map(|face| 4 * face)
                    .collect()
            })
            .clone();
        fine.attributes.extend(plan.carry_all(&cage));

        if let Some((topology, fans)) = &plan.surface {
            let normals = fans.normals(corners, &points);
            if let Some(uvs) = fine.uvs().filter(|_| self.options.tangents) {
                let values = Vec::from_iter(
                    (0..corners.len()).map(|corner| uvs.index(corner / 4, corner) as u32),
                );
                let normal = |corner: usize| normals[fans.of_corner[corner] as usize];
                let both =
                    Fans::new(topology, Some(&values)).derivatives(corners, &points, uvs, normal);
                fine.attributes.extend(
                    [names::DPDU, names::DPDV]
                        .map(String::from)
                        .into_iter()
                        .zip(both),
                );
            }
            if self.options.normals {
                fine.attributes.insert(
                    names::NORMAL.into(),
                    Attribute::indexed(Domain::Corner, normals, fans.of_corner.clone()),
                );
            }
        }
        fine.points = if limit.is_empty() {
            points
        } else {
            plan.points(&points, limit)
        };
        crate::poly_mesh::check_points(&fine.points)?;
        if self.options.tangents && plan.surface.is_none() && fine.uvs().is_some() {
            fine = fine.with_tangents()?;
        }
        if plan.cage.holes.contains(&true) {
            let (faces, shift) = (Vec::from_iter(cage.corner_faces()), 2 * (plan.levels - 1));
            fine = fine.filter_faces(|face| !plan.cage.holes[faces[face >> shift] as usize]);
        }
        Ok(fine)
    }
}

impl Plan {
    fn new(mesh: &PolyMesh, options: &SubdivisionOptions) -> Self {
        let (cage, levels, mut passes) =
            (Cage::new(mesh, options), options.levels.max(1), Vec::new());
        let (parent, corners) =
            refine_levels(cage.topology.clone(), levels, |pass| passes.push(pass));
        let mut fine = PolyMesh {
            corners,
            rules: options.rules.or(mesh.rules),
            ..PolyMesh::default()
        };
        // The faces at the border are gone, and those that are left must not follow them.
        fine.rules.boundary = fine
            .rules
            .boundary
            .filter(|&rule| rule != super::Boundary::None);
        let (sharp, has) = (parent.child_sharpness(), |name| {
            mesh.attribute(name).is_some()
        });
        let is_crease =
            |edge: usize| sharp.borders.get(edge) != Some(&true) && sharp.edge(edge) > 0.0;
        if has(names::CREASE) && (0..sharp.edges.len()).any(is_crease) {
            let creases = parent.child_sides(|edge| sharp.edge(edge as usize));
            fine.attributes.insert(
                names::CREASE.into(),
                Attribute::new(Domain::Corner, creases),
            );
        }
        if has(names::SHARPNESS) && sharp.points.iter().any(|&sharpness| sharpness > 0.0) {
            let points = Vec::from_iter((0..parent.child_points()).map(|point| sharp.point(point)));
            fine.attributes.insert(
                names::SHARPNESS.into(),
                Attribute::new(Domain::Point, points),
            );
        }

        let (is_smooth, mut surface) = (!parent.weights.is_linear, None);
        if is_smooth && (options.limit || options.normals || options.tangents) {
            let (has_fans, corners) = (options.normals || options.tangents, fine.corners.clone());
            let mut finest = if has_fans {
                parent.child_with(corners)
            } else {
                parent.child_for_limit(corners)
            };
            drop(parent);
            let fans = || has_fans.then(|| Fans::new(&finest, None));
            let (limit, fans) = rayon::join(
                || options.limit.then(|| finest.limit_pass()).flatten(),
                fans,
            );
            passes.extend(limit);
            if !options.tangents {
                (finest.edges, finest.ends) = Default::default();
            }
            surface = fans.map(|fans| (finest, fans));
        }
        let results = Mutex::new(vec![Vec::new(); passes.len()]);
        Self {
            cage,
            passes,
            levels,
            fine,
            offsets: OnceLock::new(),
            surface,
            results,
            carried: Mutex::default(),
        }
    }

    /// The points after one or more passes.
    fn points(&self, points: &[Vec3], passes: Range<usize>) -> Buffer<Vec3> {
        let results = || self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let apply = |last: Option<Buffer<Vec3>>, pass: usize| {
            // Two are kept, because a host holds the last result while it makes the next.
            let (held, mut free): (Vec<_>, Vec<_>) = std::mem::take(&mut results()[pass])
                .into_iter()
                .partition(Buffer::is_shared);
            let new = self.passes[pass].blend_over(last.as_deref().unwrap_or(points), free.pop());
            results()[pass] = held
                .into_iter()
                .next_back()
                .into_iter()
                .chain([new.clone()])
                .collect();
            Some(new)
        };
        passes.fold(None, apply).unwrap_or_else(|| points.into())
    }

    fn carry_all(&self, mesh: &PolyMesh) -> Vec<(String, Attribute)> {
        // The work is done unlocked, because it waits for the thread pool.
        let slot = || self.carried.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut old, mut new) = (slot().clone(), BTreeMap::new());
        for (name, attribute) in mesh.attributes().filter(|(name, _)| !is_spent(name)) {
            let known = old.remove(name).filter(|[coarse, _]| coarse == attribute);
            let carried = || {
                [
                    attribute.clone(),
                    carry(attribute, mesh, &self.cage, &self.passes, self.levels),
                ]
            };
            new.insert(name.to_owned(), known.unwrap_or_else(carried));
        }
        slot().clone_from(&new);
        new.into_iter()
            .map(|(name, [_, fine])| (name, fine))
            .collect()
    }
}

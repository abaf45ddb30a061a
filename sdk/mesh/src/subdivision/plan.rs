//! The [`Plan`] of uniform subdivision: all that can be worked out without the cage's positions.
//!
//! It trusts its caller to bring only cages that have the topology that it was made for.

use std::{
    collections::BTreeMap,
    ops::Range,
    sync::{Mutex, MutexGuard, OnceLock, PoisonError},
};

use glam::Vec3;
use maquette_buffer::Buffer;

use super::{
    Boundary, SubdivisionOptions,
    attributes::{carry, is_spent},
    cage::Cage,
    fans::Fans,
    levels::{LastLevel, refine_levels},
    limit_tangents::{limit_derivatives, limit_normals},
    pass::Pass,
    topology::Topology,
};
use crate::{Attribute, Domain, MeshError, PolyMesh, names, poly_mesh::check_points};

pub(super) struct Plan {
    cage: Cage,
    /// One for each level, and perhaps one more to the limit.
    passes: Vec<Pass>,
    levels: u32,
    /// The fine corners and their creases, as yet without points or offsets.
    fine: PolyMesh,
    /// The offsets of the fine faces, made when a whole mesh is first asked for.
    offsets: OnceLock<Buffer<u32>>,
    /// `None` unless normals or tangents of the limit surface are asked for.
    surface: Option<Surface>,
    /// The points that each pass has made, the latest last. Their memory is used again once it is free.
    results: Mutex<Vec<Vec<Buffer<Vec3>>>>,
    /// The attributes that were last carried, by name.
    carried: Mutex<BTreeMap<String, Carried>>,
}

/// The finest level and its fans.
struct Surface {
    topology: Topology,
    fans: Fans,
}

/// An attribute of the cage, and what became of it.
#[derive(Clone)]
struct Carried {
    coarse: Attribute,
    fine: Attribute,
}

impl Plan {
    pub(super) fn new(mesh: &PolyMesh, options: &SubdivisionOptions) -> Self {
        let cage = Cage::new(mesh, options);
        let levels = options.levels.max(1);
        let mut passes = Vec::new();
        let last = refine_levels(cage.topology.clone(), levels, |pass| passes.push(pass));
        let fine = fine_mesh(mesh, &last, options);
        let surface = plan_limit_surface(last, options, &mut passes);
        Self {
            cage,
            results: Mutex::new(vec![Vec::new(); passes.len()]),
            passes,
            levels,
            fine,
            offsets: OnceLock::new(),
            surface,
            carried: Mutex::default(),
        }
    }

    /// The points after every pass.
    pub(super) fn refine_points(&self, points: &[Vec3]) -> Buffer<Vec3> {
        self.apply_passes(points, 0..self.passes.len())
    }

    /// The subdivided mesh of a cage that has no inner contours.
    pub(super) fn refine(
        &self,
        cage: &PolyMesh,
        options: &SubdivisionOptions,
    ) -> Result<PolyMesh, MeshError> {
        let levels = self.levels as usize;
        let controls = self.apply_passes(&cage.points, 0..levels);
        let mut fine = self.fine.clone();
        fine.offsets = self.quad_offsets();
        fine.attributes.extend(self.carry_all(cage));
        if let Some(surface) = &self.surface {
            surface.add_normals_and_tangents(&mut fine, &controls, options);
        }
        fine.points = if self.passes.len() == levels {
            controls
        } else {
            self.apply_passes(&controls, levels..self.passes.len())
        };
        check_points(&fine.points)?;
        if options.tangents && self.surface.is_none() && fine.uvs().is_some() {
            fine = fine.with_tangents()?;
        }
        Ok(self.without_holes(fine, cage))
    }

    fn quad_offsets(&self) -> Buffer<u32> {
        let quads = self.fine.corners.len() as u32 / 4;
        self.offsets
            .get_or_init(|| (0..=quads).map(|face| 4 * face).collect())
            .clone()
    }

    fn without_holes(&self, fine: PolyMesh, cage: &PolyMesh) -> PolyMesh {
        if !self.cage.holes.contains(&true) {
            return fine;
        }
        // Each corner of the cage has become a run of 4^(levels − 1) quads.
        let corner_faces: Vec<u32> = cage.corner_faces().collect();
        let shift = 2 * (self.levels - 1);
        fine.filter_faces(|quad| !self.cage.holes[corner_faces[quad >> shift] as usize])
    }

    /// The points after some of the passes.
    fn apply_passes(&self, points: &[Vec3], passes: Range<usize>) -> Buffer<Vec3> {
        let mut refined: Option<Buffer<Vec3>> = None;
        for pass in passes {
            refined = Some(self.apply_pass(pass, refined.as_deref().unwrap_or(points)));
        }
        refined.unwrap_or_else(|| points.into())
    }

    /// Applies one pass, in the memory of an earlier result if nobody holds that any more.
    fn apply_pass(&self, pass: usize, points: &[Vec3]) -> Buffer<Vec3> {
        let earlier = std::mem::take(&mut lock(&self.results)[pass]);
        let (mut held, mut free): (Vec<_>, Vec<_>) =
            earlier.into_iter().partition(Buffer::is_shared);
        let new = self.passes[pass].blend_over(points, free.pop());
        // Two are kept, because a host holds the last result while it makes the next.
        lock(&self.results)[pass] = match held.pop() {
            Some(last) => vec![last, new.clone()],
            None => vec![new.clone()],
        };
        new
    }

    /// The fine attributes. Those that are as they were the last time are not worked out again.
    fn carry_all(&self, mesh: &PolyMesh) -> Vec<(String, Attribute)> {
        // The work is done on a copy, unlocked, because it waits for the thread pool.
        let mut old = lock(&self.carried).clone();
        let mut new = BTreeMap::new();
        for (name, attribute) in mesh.attributes().filter(|(name, _)| !is_spent(name)) {
            let known = old.remove(name).filter(|known| known.coarse == *attribute);
            let carried = known.unwrap_or_else(|| Carried {
                coarse: attribute.clone(),
                fine: carry(attribute, mesh, &self.cage, &self.passes, self.levels),
            });
            new.insert(name.to_owned(), carried);
        }
        lock(&self.carried).clone_from(&new);
        new.into_iter()
            .map(|(name, carried)| (name, carried.fine))
            .collect()
    }
}

/// Locks a cache. A panic on another thread cannot have left it half made.
fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The corners of the result, with its rules and whatever sharpness outlasts the levels.
fn fine_mesh(cage: &PolyMesh, last: &LastLevel, options: &SubdivisionOptions) -> PolyMesh {
    let mut rules = options.rules.or(cage.rules);
    // The faces at the border are gone, and those that are left must not follow them.
    if rules.boundary == Some(Boundary::None) {
        rules.boundary = None;
    }
    let mut fine = PolyMesh {
        corners: last.corners.clone(),
        rules,
        ..PolyMesh::default()
    };

    let sharpness = last.parent.child_sharpness();
    let is_crease = |edge: usize| !sharpness.is_border(edge) && sharpness.edge(edge) > 0.0;
    if cage.attribute(names::CREASE).is_some() && (0..sharpness.edges.len()).any(is_crease) {
        let creases = last
            .parent
            .map_child_corner_edges(|edge| sharpness.edge(edge as usize));
        fine.attributes.insert(
            names::CREASE.into(),
            Attribute::new(Domain::Corner, creases),
        );
    }
    if cage.attribute(names::SHARPNESS).is_some()
        && sharpness.points.iter().any(|&value| value > 0.0)
    {
        let points: Vec<f32> = (0..last.parent.child_point_count())
            .map(|point| sharpness.point(point))
            .collect();
        fine.attributes.insert(
            names::SHARPNESS.into(),
            Attribute::new(Domain::Point, points),
        );
    }
    fine
}

/// Adds the pass to the limit if that is asked for, and returns what normals and tangents need if they are.
fn plan_limit_surface(
    last: LastLevel,
    options: &SubdivisionOptions,
    passes: &mut Vec<Pass>,
) -> Option<Surface> {
    let LastLevel { parent, corners } = last;
    let needs_fans = options.normals || options.tangents;
    if parent.rules.is_linear || !(options.limit || needs_fans) {
        return None;
    }
    let mut finest = if needs_fans {
        parent.child_with(corners)
    } else {
        parent.child_for_limit(corners)
    };
    // The peak of memory is just ahead.
    drop(parent);
    let (limit_pass, fans) = rayon::join(
        || {
            if options.limit {
                finest.limit_pass()
            } else {
                None
            }
        },
        || needs_fans.then(|| Fans::new(&finest, None)),
    );
    passes.extend(limit_pass);
    // Only tangents need the edges again, to cut the fans at the seams of the UVs.
    if !options.tangents {
        finest.corner_edges = Buffer::default();
        finest.edge_ends = Buffer::default();
    }
    Some(Surface {
        topology: finest,
        fans: fans?,
    })
}

impl Surface {
    /// Gives `fine` what `options` ask for, from the control points of the finest level.
    fn add_normals_and_tangents(
        &self,
        fine: &mut PolyMesh,
        controls: &[Vec3],
        options: &SubdivisionOptions,
    ) {
        let corners = &*self.topology.corners;
        let normals = limit_normals(&self.fans, corners, controls);
        if options.tangents
            && let Some(uvs) = fine.uvs()
        {
            let uv_indices: Vec<u32> = (0..corners.len())
                .map(|corner| uvs.index(corner / 4, corner) as u32)
                .collect();
            let uv_fans = Fans::new(&self.topology, Some(&uv_indices));
            let normal = |corner: usize| normals[self.fans.of_corner[corner] as usize];
            let [dpdu, dpdv] = limit_derivatives(&uv_fans, corners, controls, uvs, normal);
            fine.attributes.insert(names::DPDU.into(), dpdu);
            fine.attributes.insert(names::DPDV.into(), dpdv);
        }
        if options.normals {
            let normals = Attribute::indexed(Domain::Corner, normals, self.fans.of_corner.clone());
            fine.attributes.insert(names::NORMAL.into(), normals);
        }
    }
}

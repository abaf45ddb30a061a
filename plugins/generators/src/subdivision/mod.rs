//! The Subdivision Surface generator: uniform or adaptive tessellation, and then displacement.
//!
//! The subdivision rules are in `maquette::mesh`. This module turns parameters into their options,
//! and avoids doing the same work twice: for instances of one cage, and from frame to frame.

mod choices;

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

pub use choices::{Adaptive, Boundary, CreaseDecay, UvMode};
use maquette::{
    Part, ShadedDisplacement, basic,
    math::View,
    mesh::{AdaptiveOptions, Refiner, Scheme, SubdivisionOptions, names},
    prelude::*,
};

use crate::look_ahead::check_growth;

/// A smooth surface, with its children as the cage.
#[derive(Plugin)]
#[plugin(id = "org.maquette.subdivision", label = "Subdivision surface")]
pub struct Subdivision {
    /// How often to subdivide, at most if it is adaptive. Each level gives four times the faces.
    #[param(default = 2, max = 20)]
    pub levels: u32,
    /// How new points are placed.
    pub scheme: Scheme,
    /// What happens at open borders.
    pub boundary: Boundary,
    /// How texture coordinates are smoothed.
    #[param(label = "UV")]
    pub uv: UvMode,
    /// How creases wear off.
    pub decay: CreaseDecay,
    /// Moves the points onto the limit surface. An adaptive result is always on it.
    pub limit: bool,
    /// Adds smooth derivatives along U and V.
    pub tangents: bool,
    /// Subdividing each face only as far as it needs.
    pub adaptive: Adaptive,
    /// Moving the points of the result.
    pub displacement: ShadedDisplacement,
    /// While only the points of the cages move, their topology is not refined again.
    #[scratch]
    refiners: Mutex<Vec<Arc<Refiner>>>,
}

/// A cage, and what it became.
struct Subdivided {
    cage: PolyMesh,
    fine: PolyMesh,
}

impl Generator for Subdivision {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let options = self.options(cx)?;
        let mut geometry = cx.children()?;
        if !self.is_adaptive() {
            check_size(&geometry, &options, cx)?;
        }
        let mut refiners = Refiners {
            previous: std::mem::take(&mut *self.kept_refiners()),
            used: Vec::new(),
        };

        // Instances stay instances, unless their place in the view matters.
        let depends_on_view = self.depends_on_view();
        let mut splits_instances =
            depends_on_view && geometry.instance_count() > geometry.parts().len() as u64;
        if splits_instances {
            geometry = geometry.flattened(cx.limits()?)?;
        }

        let mut done: HashMap<_, Subdivided> = HashMap::new();
        let mut face_count = 0;
        for part in geometry.parts_mut() {
            let key = part.mesh.shape_key();
            if let Some(earlier) = done.get(&key)
                && earlier.cage == part.mesh
            {
                if !depends_on_view {
                    part.mesh = earlier.fine.clone();
                    continue;
                }
                splits_instances = true;
            }
            let fine = if self.is_adaptive() {
                let adaptive = self.adaptive_options(part, cx)?;
                part.mesh.subdivide_adaptively(&options, &adaptive)?
            } else {
                refiners.refine(&part.mesh, &options)?
            };
            face_count += fine.face_count() as u64;
            cx.check_faces(face_count)?;
            let fine = self.displace(fine, cx)?;
            let cage = std::mem::replace(&mut part.mesh, fine.clone());
            done.insert(key, Subdivided { cage, fine });
        }

        if splits_instances {
            cx.warn(
                "raster space or culling gives each instance a mesh of its own; \
                 turn both off to share one",
            );
        }
        *self.kept_refiners() = refiners.used;
        Ok(geometry)
    }
}

impl Subdivision {
    pub(crate) fn is_adaptive(&self) -> bool {
        self.adaptive.error > 0.0
    }

    /// Whether the tessellation of a cage depends on where the dicing camera sees it.
    fn depends_on_view(&self) -> bool {
        let adaptive = &self.adaptive;
        let uses_camera = adaptive.raster || !adaptive.ignore_culling;
        self.is_adaptive() && adaptive.camera.0.is_some() && uses_camera
    }

    fn kept_refiners(&self) -> MutexGuard<'_, Vec<Arc<Refiner>>> {
        self.refiners.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn options(&self, cx: &Context) -> Result<SubdivisionOptions> {
        Ok(SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(self.scheme)
            .boundary(self.boundary)
            .uv(self.uv)
            .decay(self.decay)
            .limit(self.limit)
            .normals(true)
            .tangents(self.tangents)
            .max_faces(cx.limits()?.faces))
    }

    fn adaptive_options(&self, part: &Part, cx: &Context) -> Result<AdaptiveOptions> {
        let adaptive = &self.adaptive;
        let mut options = AdaptiveOptions::new(adaptive.metric, adaptive.error)
            .raster(adaptive.raster)
            .culling(!adaptive.ignore_culling);
        if let Some(camera) = adaptive.camera.0 {
            let lens = cx.node(camera)?.to::<basic::Camera>()?;
            let view_options =
                lens.view_options(cx.world(camera)?, adaptive.width, adaptive.height);
            let view = View::new(view_options)?;
            let to_world = cx.world(cx.this()?)? * part.placements.single().unwrap_or_default();
            options = options.camera(view, to_world);
        }
        if self.displacement.shader.0.is_some() {
            options = options.displaced(self.displacement.padding);
        }
        Ok(options)
    }

    /// Displaces a subdivided mesh, and warns if points move further than culling allowed for.
    fn displace(&self, fine: PolyMesh, cx: &Context) -> Result<PolyMesh> {
        let before = fine.points().clone();
        let moved = cx.displace(fine, self.displacement.shader, &self.displacement.rule())?;
        if self.depends_on_view() && !self.adaptive.ignore_culling {
            let padding = self.displacement.padding;
            let furthest = before
                .iter()
                .zip(moved.points().iter())
                .map(|(from, &to)| from.distance(to))
                .fold(0.0, f32::max);
            if furthest > padding {
                cx.warn(format_args!(
                    "points move by up to {furthest:.3}, past the padding of {padding}; \
                     coarse faces may come into view"
                ));
            }
        }
        Ok(moved)
    }
}

/// Fails if uniform subdivision of all the cages together is past the limit.
fn check_size(cages: &Geometry, options: &SubdivisionOptions, cx: &Context) -> Result<()> {
    let mut seen = HashSet::new();
    let mut largest = 0;
    let mut total = 0;
    for Part { mesh, .. } in cages.parts() {
        // Holes make the result smaller than predicted, so it is counted when it is made.
        if mesh.attribute(names::HOLE).is_some() || !seen.insert(mesh.shape_key()) {
            continue;
        }
        let Ok(faces) = u64::try_from(options.predicted_faces(mesh)) else {
            continue;
        };
        largest = faces.max(largest);
        total = faces.saturating_add(total);
    }
    // The refiner refuses a single cage that is too large, and says more about it.
    if largest <= cx.limits()?.faces {
        cx.check_faces(total)?;
        check_growth(largest, &[], cx)?;
    }
    Ok(())
}

/// The refined topologies of the last evaluation and of this one, each in the order of the cages.
struct Refiners {
    previous: Vec<Arc<Refiner>>,
    used: Vec<Arc<Refiner>>,
}

impl Refiners {
    /// Subdivides the next cage uniformly. Its topology is refined only if it differs both from
    /// what this cage had last time and from that of the cage before it.
    fn refine(&mut self, cage: &PolyMesh, options: &SubdivisionOptions) -> Result<PolyMesh> {
        let candidates = [self.previous.get(self.used.len()), self.used.last()];
        let fitting = candidates
            .into_iter()
            .flatten()
            .find(|refiner| refiner.fits(cage, options));
        let refiner = match fitting {
            Some(refiner) => Arc::clone(refiner),
            None => Arc::new(Refiner::new(cage, options)?),
        };
        self.used.push(Arc::clone(&refiner));
        Ok(refiner.refine(cage)?)
    }
}

mod choices;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

pub use choices::{Adaptive, Boundary, CreaseDecay, UvMode};
use maquette::{
    Part, ShadedDisplacement, basic,
    math::View,
    mesh::{AdaptiveOptions, Refiner, Scheme, SubdivisionOptions},
    prelude::*,
};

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

impl Generator for Subdivision {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let options = (SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(self.scheme))
        .boundary(self.boundary)
        .uv(self.uv)
        .decay(self.decay)
        .limit(self.limit)
        .normals(true)
        .tangents(self.tangents)
        .max_faces(cx.limits()?.faces);
        let mut geometry = cx.children()?;
        let refiners = || self.refiners.lock().unwrap_or_else(PoisonError::into_inner);
        let (old, mut used) = (std::mem::take(&mut *refiners()), Vec::new());
        let Adaptive {
            error,
            camera,
            raster,
            ignore_culling,
            ..
        } = self.adaptive;
        let has_camera = error > 0.0 && camera.0.is_some() && (raster || !ignore_culling);
        let (mut done, mut faces) = (HashMap::new(), 0);
        let mut splits_instances =
            has_camera && geometry.instance_count() > geometry.parts().len() as u64;
        if splits_instances {
            geometry = geometry.flattened(cx.limits()?)?;
        }
        for part in geometry.parts_mut() {
            // Instances stay instances, unless their place in the view matters.
            let key = part.mesh.shape_key();
            if let Some([_, fine]) = done
                .get(&key)
                .filter(|[cage, _]: &&[PolyMesh; 2]| *cage == part.mesh)
            {
                if !has_camera {
                    part.mesh = fine.clone();
                    continue;
                }
                splits_instances = true;
            }
            let fine = if error > 0.0 {
                part.mesh
                    .subdivide_adaptively(&options, &self.adaptive_options(part, cx)?)?
            } else {
                let mut known = old.get(used.len()).into_iter().chain(used.last());
                let refiner = match known.find(|refiner| refiner.fits(&part.mesh, &options)) {
                    Some(refiner) => Arc::clone(refiner),
                    None => Arc::new(Refiner::new(&part.mesh, &options)?),
                };
                used.push(refiner.clone());
                refiner.refine(&part.mesh)?
            };
            faces += fine.face_count() as u64;
            cx.check_faces(faces)?;
            let fine = self.displace(fine, has_camera, cx)?;
            done.insert(key, [std::mem::replace(&mut part.mesh, fine.clone()), fine]);
        }
        if splits_instances {
            cx.warn("raster space or culling gives each instance a mesh of its own; turn both off to share one");
        }
        *refiners() = used;
        Ok(geometry)
    }
}

impl Subdivision {
    fn adaptive_options(&self, part: &Part, cx: &Context) -> Result<AdaptiveOptions> {
        let Adaptive {
            error,
            metric,
            raster,
            camera,
            width,
            height,
            ignore_culling,
        } = self.adaptive;
        let mut options = AdaptiveOptions::new(metric, error)
            .raster(raster)
            .culling(!ignore_culling);
        if let Some(camera) = camera.0 {
            let view = cx.node(camera)?.to::<basic::Camera>()?.view_options(
                cx.world(camera)?,
                width,
                height,
            );
            options = options.camera(
                View::new(view)?,
                cx.world(cx.this()?)? * part.placements.single().unwrap_or_default(),
            );
        }
        Ok(if self.displacement.shader.0.is_some() {
            options.displaced(self.displacement.padding)
        } else {
            options
        })
    }

    fn displace(&self, fine: PolyMesh, has_camera: bool, cx: &Context) -> Result<PolyMesh> {
        let ShadedDisplacement {
            shader, padding, ..
        } = self.displacement;
        let (before, moved) = (
            fine.points().clone(),
            cx.displace(fine, shader, &self.displacement.rule())?,
        );
        if has_camera && !self.adaptive.ignore_culling {
            let furthest = before
                .iter()
                .zip(moved.points().iter())
                .map(|(a, &b)| a.distance(b))
                .fold(0.0, f32::max);
            if furthest > padding {
                cx.warn(format_args!("points move by up to {furthest:.3}, past the padding of {padding}; coarse faces may come into view"));
            }
        }
        Ok(moved)
    }
}

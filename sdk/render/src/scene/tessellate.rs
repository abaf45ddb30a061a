//! Render-time tessellation: the meshes as they are rendered, deforming, subdivided and displaced.

use std::borrow::Cow;

use maquette::{
    Part, RenderSubdivision, RenderTag, Result,
    glam::DAffine3,
    graph::Root,
    image::Color,
    mesh::{AdaptiveOptions, Attribute, Domain, PolyMesh, SubdivisionOptions},
};
use maquette_host::{Object, PreparedShader, Snapshot};
use rustc_hash::FxHashMap;

use super::pieces::{Piece, REST_NORMAL, REST_POSITION};
use crate::{Shot, camera::Camera, failures::Failures};

struct Tessellator<'a> {
    scene: &'a Snapshot,
    camera: &'a Camera,
    failures: &'a Failures,
    /// Whether the render needs more than one moment, for motion blur or motion vectors.
    needs_motion: bool,
}

/// Every part that is rendered. One whose tessellation fails is reported, and keeps its own mesh.
pub(crate) fn pieces<'a>(
    shot: &'a Shot,
    needs_motion: bool,
    camera: &Camera,
    failures: &Failures,
) -> Vec<Piece<'a>> {
    let tessellator = Tessellator {
        scene: &shot.frame,
        camera,
        failures,
        needs_motion,
    };
    let mut pieces = Vec::<Piece>::new();
    // For the shape of a mesh, the last piece that was tessellated from it.
    let mut tessellated = FxHashMap::<_, usize>::default();
    for object in shot.frame.objects().filter(Object::is_rendered) {
        let Some(geometry) = object.geometry() else {
            continue;
        };
        for (index, part) in geometry.parts().iter().enumerate() {
            if part.mesh.face_count() == 0 || part.placements.is_empty() {
                continue;
            }
            let mut piece = Piece::new(shot, object, index, part);
            let twin = tessellated
                .get(&part.mesh.shape_key())
                .map(|&twin| &pieces[twin]);
            let meshes = match twin {
                Some(twin) if tessellate_alike(twin, &piece) => Ok(Some(twin.meshes.to_vec())),
                _ => tessellator.meshes(&piece),
            };
            match meshes {
                Ok(Some(meshes)) => {
                    tessellated.insert(part.mesh.shape_key(), pieces.len());
                    piece.meshes = meshes.into();
                }
                Ok(None) => {}
                Err(cause) => failures.fail(object.id(), cause),
            }
            if !piece.has_steady_count() {
                failures.warn(
                    object.id(),
                    "the number of its instances changes between motion keys, \
                     so their own motion does not blur",
                );
            }
            pieces.push(piece);
        }
    }
    pieces
}

fn depends_on_view(subdivision: &RenderSubdivision) -> bool {
    subdivision.error > 0.0 && (subdivision.raster || subdivision.culling)
}

/// Whether the meshes of one piece will do for the other.
fn tessellate_alike(a: &Piece, b: &Piece) -> bool {
    let a_keys = a.keys.iter().map(|key| &key.mesh);
    let b_keys = b.keys.iter().map(|key| &key.mesh);
    let tag = a.part.render.as_ref();
    a.part.mesh == b.part.mesh
        && a.part.materials == b.part.materials
        && a.part.render == b.part.render
        && a_keys.eq(b_keys)
        && tag.is_none_or(|tag| !depends_on_view(&tag.subdivision))
}

/// A mesh of its own for each motion key of `mesh`.
fn split_motion_keys(mesh: &PolyMesh) -> Result<Vec<PolyMesh>> {
    let keys = mesh.motion_keys();
    let still = mesh.clone().with_motion_keys(keys[..0].iter().cloned())?;
    keys.iter()
        .map(|key| still.clone().deformed(|_| Ok(key.to_vec())))
        .collect()
}

impl Tessellator<'_> {
    /// The mesh at each motion key; `None` if the part's own mesh will do.
    fn meshes(&self, piece: &Piece) -> Result<Option<Vec<PolyMesh>>> {
        let mut part = Cow::Borrowed(piece.part);
        if let Some(mesh) = self.deforming(piece)? {
            part.to_mut().mesh = mesh;
        }
        let is_displaced = self.is_displaced(&part);
        if let Some(tag) = piece.part.render.as_deref()
            && tag.subdivision.levels > 0
        {
            part.to_mut().mesh = self
                .subdivided(piece, &part.mesh, tag, is_displaced)
                .map_err(|cause| cause.context("its subdivision failed"))?;
        }
        if is_displaced {
            part.to_mut().mesh = self
                .displaced(&part)
                .map_err(|cause| cause.context("its displacement failed"))?;
        }
        if self.needs_motion && part.mesh.motion_keys().len() != 1 {
            return split_motion_keys(&part.mesh).map(Some);
        }
        Ok(match part {
            Cow::Owned(part) => Some(vec![part.mesh]),
            Cow::Borrowed(_) => None,
        })
    }

    fn displacement_shader(&self, tag: &RenderTag) -> Option<&PreparedShader> {
        Some(self.scene.shader(tag.displacement.shader.0?)?)
    }

    /// Whether its render tag or the network of one of its materials displaces it.
    fn is_displaced(&self, part: &Part) -> bool {
        let tag = part.render.as_deref();
        let mut networks = part
            .materials
            .iter()
            .filter_map(|&material| self.scene.surface(material)?.network());
        tag.is_some_and(|tag| self.displacement_shader(tag).is_some())
            || networks.any(|network| !network.parts(Root::Displacement.name()).is_empty())
    }

    /// The mesh displaced by its materials and then by its tag. It keeps its rest pose for
    /// autobump.
    fn displaced(&self, part: &Part) -> Result<PolyMesh> {
        let rest_positions = Attribute::new(Domain::Point, part.mesh.points().clone());
        let rest_normals = Attribute::new(Domain::Point, part.mesh.point_normals());
        let mut mesh = self
            .scene
            .displaced(part)?
            .unwrap_or_else(|| part.mesh.clone());
        if let Some(tag) = part.render.as_deref()
            && let Some(shader) = self.displacement_shader(tag)
        {
            let colors = shader.sample_points(&part.mesh)?;
            let amounts: Vec<_> = colors.into_iter().map(Color::to_vec3).collect();
            mesh = mesh.displaced(&amounts, &tag.displacement.rule())?;
        }
        Ok(mesh
            .with_attribute(REST_POSITION, rest_positions)?
            .with_attribute(REST_NORMAL, rest_normals)?)
    }

    /// The mesh with motion keys from the other moments of the shot, if it deforms and has none of
    /// its own.
    fn deforming(&self, piece: &Piece) -> Result<Option<PolyMesh>> {
        let mesh = &piece.part.mesh;
        let keys = &piece.keys;
        let is_rigid = keys.iter().all(|key| key.mesh.points() == mesh.points());
        if is_rigid || mesh.motion_keys().len() > 1 {
            return Ok(None);
        }
        let changes_topology = keys.iter().any(|key| {
            key.mesh.corners() != mesh.corners() || key.mesh.points().len() != mesh.points().len()
        });
        if changes_topology {
            self.failures.warn(
                piece.object.id(),
                "its faces change between motion keys, so its deformation does not blur",
            );
            return Ok(None);
        }
        let first = mesh
            .clone()
            .deformed(|_| Ok::<_, maquette::Error>(keys[0].mesh.points().to_vec()))?;
        let later = keys[1..].iter().map(|key| key.mesh.points().clone());
        Ok(Some(first.with_motion_keys(later)?))
    }

    /// The limit surface of `cage`: uniform if the tag allows no error, and otherwise adaptive.
    fn subdivided(
        &self,
        piece: &Piece,
        cage: &PolyMesh,
        tag: &RenderTag,
        is_displaced: bool,
    ) -> Result<PolyMesh> {
        let wanted = &tag.subdivision;
        let options = SubdivisionOptions::default()
            .levels(wanted.levels)
            .scheme(wanted.scheme)
            .limit(true)
            .normals(true)
            .max_faces(self.scene.limits().faces);
        if wanted.error == 0.0 {
            return Ok(cage.subdivide(&options)?);
        }
        let is_instanced = piece.part.placements.len() > 1;
        let mut adaptive = AdaptiveOptions::new(wanted.metric, wanted.error)
            .raster(wanted.raster)
            .culling(wanted.culling && !is_instanced);
        if depends_on_view(wanted) {
            if is_instanced {
                self.failures.warn(
                    piece.object.id(),
                    "its instances share one mesh, which is subdivided for the nearest \
                     and not culled",
                );
            }
            adaptive = adaptive.camera(self.camera.view, self.nearest_placement(piece));
        }
        if is_displaced {
            adaptive = adaptive.displaced(tag.displacement.padding);
        }
        Ok(cage.subdivide_adaptively(&options, &adaptive)?)
    }

    /// The world matrix of the instance that is nearest to the camera.
    fn nearest_placement(&self, piece: &Piece) -> DAffine3 {
        let distance = |world: &DAffine3| world.translation.distance(self.camera.origin);
        let placements = piece.part.placements.iter();
        placements
            .map(|placement| *piece.object.world() * placement)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or_default()
    }
}

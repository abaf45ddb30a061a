//! The meshes as they are rendered: deforming, subdivided and displaced.

use std::borrow::Cow;

use maquette::{
    Part, RenderSubdivision, RenderTag,
    glam::DAffine3,
    image::Color,
    mesh::{AdaptiveOptions, Attribute, Domain, PolyMesh, SubdivisionOptions},
};
use maquette_host::{Object, Snapshot};
use rustc_hash::FxHashMap;

use crate::{Shot, camera::Camera, failures::Failures};

/// The attributes of a displaced mesh that hold where its points were, and their normals there.
pub(super) const REST: [&str; 2] = ["rest.position", "rest.normal"];

/// One part of one object.
pub(crate) struct Piece<'a> {
    pub object: Object<'a>,
    pub part: &'a Part,
    /// The same part at each motion key, or none if it is not there at all of them.
    pub(super) keys: Vec<&'a Part>,
    /// One if it does not deform. They differ only in their points and what follows from those.
    pub(super) meshes: Cow<'a, [PolyMesh]>,
}

struct Dicer<'a> {
    scene: &'a Snapshot,
    camera: &'a Camera,
    failures: &'a Failures,
}

pub(crate) fn pieces<'a>(
    shot: &'a Shot,
    moves: bool,
    camera: &Camera,
    failures: &Failures,
) -> Vec<Piece<'a>> {
    let dicer = Dicer {
        scene: &shot.frame,
        camera,
        failures,
    };
    let (mut pieces, mut known) = (Vec::<Piece>::new(), FxHashMap::<_, usize>::default());
    for object in shot.frame.objects().filter(Object::is_rendered) {
        let parts = object
            .geometry()
            .into_iter()
            .flat_map(|geometry| geometry.parts())
            .enumerate();
        for (index, part) in
            parts.filter(|(_, part)| part.mesh.face_count() > 0 && !part.placements.is_empty())
        {
            let at_key =
                |key: &'a Snapshot| key.object(object.id())?.geometry()?.parts().get(index);
            let keys = shot
                .keys
                .iter()
                .map(at_key)
                .collect::<Option<_>>()
                .unwrap_or_default();
            let mut piece = Piece {
                object,
                part,
                keys,
                meshes: Cow::Borrowed(std::slice::from_ref(&part.mesh)),
            };
            let twin = known
                .get(&part.mesh.shape_key())
                .map(|&twin| &pieces[twin])
                .filter(|twin| twin.dices_as(&piece));
            match twin.map_or_else(
                || dicer.meshes(&piece, moves),
                |twin| Ok(Some(twin.meshes.to_vec())),
            ) {
                Ok(Some(meshes)) => {
                    known.insert(part.mesh.shape_key(), pieces.len());
                    piece.meshes = meshes.into();
                }
                Ok(None) => {}
                Err(cause) => failures.fail(object.id(), cause),
            }
            if !piece.has_steady_count() {
                failures.warn(object.id(), "the number of its instances changes between motion keys, so their own motion does not blur");
            }
            pieces.push(piece);
        }
    }
    pieces
}

fn depends_on_view(subdivision: &RenderSubdivision) -> bool {
    subdivision.error > 0.0 && (subdivision.raster || subdivision.culling)
}

impl Piece<'_> {
    /// With another number of instances at some key, nothing tells which is which.
    pub(super) fn has_steady_count(&self) -> bool {
        self.keys
            .iter()
            .all(|key| key.placements.len() == self.part.placements.len())
    }
    fn dices_as(&self, other: &Self) -> bool {
        let (a, b) = (self.part, other.part);
        (&a.mesh, &a.materials, &a.render) == (&b.mesh, &b.materials, &b.render)
            && self
                .keys
                .iter()
                .map(|key| &key.mesh)
                .eq(other.keys.iter().map(|key| &key.mesh))
            && a.render
                .as_ref()
                .is_none_or(|tag| !depends_on_view(&tag.subdivision))
    }
}

impl Dicer<'_> {
    /// `None` if the part's own mesh will do.
    fn meshes(&self, piece: &Piece, moves: bool) -> maquette::Result<Option<Vec<PolyMesh>>> {
        let (mut part, tag) = (Cow::Borrowed(piece.part), piece.part.render.as_deref());
        if let Some(mesh) = self.deforming(piece)? {
            part.to_mut().mesh = mesh;
        }
        let shader = tag.and_then(|tag| {
            Some((
                self.scene.shader(tag.displacement.shader.0?)?,
                tag.displacement.rule(),
            ))
        });
        let mut networks = part
            .materials
            .iter()
            .filter_map(|&material| self.scene.surface(material)?.network());
        let is_displaced = shader.is_some()
            || networks.any(|network| {
                !network
                    .parts(maquette::graph::Root::Displacement.name())
                    .is_empty()
            });
        if let Some(tag) = tag.filter(|tag| tag.subdivision.levels > 0) {
            part.to_mut().mesh = self
                .subdivided(piece, &part.mesh, tag, is_displaced)
                .map_err(|cause| cause.context("its subdivision failed"))?;
        }
        if is_displaced {
            let rest = [part.mesh.points().clone(), part.mesh.point_normals().into()];
            let displace = || -> maquette::Result<_> {
                let mut mesh = self
                    .scene
                    .displaced(&part)?
                    .unwrap_or_else(|| part.mesh.clone());
                if let Some((shader, rule)) = shader {
                    mesh = mesh.displaced(
                        &Vec::from_iter(
                            shader
                                .sample_points(&part.mesh)?
                                .into_iter()
                                .map(Color::to_vec3),
                        ),
                        &rule,
                    )?;
                }
                Ok(REST
                    .into_iter()
                    .zip(rest)
                    .try_fold(mesh, |mesh, (name, values)| {
                        mesh.with_attribute(name, Attribute::new(Domain::Point, values))
                    })?)
            };
            let displaced = displace().map_err(|cause| cause.context("its displacement failed"))?;
            part.to_mut().mesh = displaced;
        }
        let keys = part.mesh.motion_keys();
        if !moves || keys.len() == 1 {
            return Ok(if let Cow::Owned(part) = part {
                Some(vec![part.mesh])
            } else {
                None
            });
        }
        let still = part
            .mesh
            .clone()
            .with_motion_keys(keys[..0].iter().cloned())?;
        keys.iter()
            .map(|key| still.clone().deformed(|_| Ok(key.to_vec())))
            .collect::<maquette::Result<_>>()
            .map(Some)
    }

    /// The mesh with motion keys from the other moments of the shot, if it deforms and has none of its own.
    fn deforming(
        &self,
        Piece {
            object,
            part: Part { mesh, .. },
            keys,
            ..
        }: &Piece,
    ) -> maquette::Result<Option<PolyMesh>> {
        if keys.iter().all(|key| key.mesh.points() == mesh.points()) || mesh.motion_keys().len() > 1
        {
            return Ok(None);
        }
        if keys.iter().any(|key| {
            key.mesh.corners() != mesh.corners() || key.mesh.points().len() != mesh.points().len()
        }) {
            self.failures.warn(
                object.id(),
                "its faces change between motion keys, so its deformation does not blur",
            );
            return Ok(None);
        }
        let first = mesh
            .clone()
            .deformed(|_| Ok::<_, maquette::Error>(keys[0].mesh.points().to_vec()))?;
        Ok(Some(first.with_motion_keys(
            keys[1..].iter().map(|key| key.mesh.points().clone()),
        )?))
    }

    fn subdivided(
        &self,
        piece: &Piece,
        cage: &PolyMesh,
        tag: &RenderTag,
        is_displaced: bool,
    ) -> maquette::Result<PolyMesh> {
        let RenderSubdivision {
            levels,
            scheme,
            error,
            metric,
            raster,
            culling,
            ..
        } = tag.subdivision;
        let options = SubdivisionOptions::default()
            .levels(levels)
            .scheme(scheme)
            .limit(true)
            .normals(true)
            .max_faces(self.scene.limits().faces);
        if error == 0.0 {
            return Ok(cage.subdivide(&options)?);
        }
        let is_instanced = piece.part.placements.len() > 1;
        let mut adaptive = AdaptiveOptions::new(metric, error)
            .raster(raster)
            .culling(culling && !is_instanced);
        if depends_on_view(&tag.subdivision) {
            if is_instanced {
                self.failures.warn(piece.object.id(), "its instances share one mesh, which is subdivided for the nearest and not culled");
            }
            let distance = |world: &DAffine3| world.translation.distance(self.camera.origin);
            let places = piece
                .part
                .placements
                .iter()
                .map(|place| *piece.object.world() * place);
            adaptive = adaptive.camera(
                self.camera.view,
                places
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                    .unwrap_or_default(),
            );
        }
        Ok(cage.subdivide_adaptively(
            &options,
            &if is_displaced {
                adaptive.displaced(tag.displacement.padding)
            } else {
                adaptive
            },
        )?)
    }
}

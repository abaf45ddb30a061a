//! The [`Tessellator`], which decides at each level which faces are finished and which are split again.

use rayon::prelude::*;

use super::{
    AdaptiveOptions,
    channel::{Channel, Child},
    finished::{Finished, FinishedFace, Origin},
    measure,
    stitch::stitch,
    submesh::with_neighbors,
    widen::widen,
};
use crate::{
    Attribute, Domain, MeshError, PolyMesh, Sampler, names,
    subdivision::{
        CHUNK, Scheme, SubdivisionOptions, attributes::is_spent, cage::Cage,
        face_varying::FaceVarying,
    },
};

/// Past this, `f32` cannot tell the points of a face apart.
const MAX_LEVELS: u32 = 20;

/// An estimate of the faces to come is divided by this, so that it refuses no result that would fit.
const ESTIMATE_MARGIN: f32 = 8.0;

/// A face that may yet be split.
#[derive(Clone, Copy)]
struct OpenFace {
    /// Its number at the present level.
    face: u32,
    origin: Origin,
}

/// Adaptive subdivision that is under way.
pub(super) struct Tessellator<'a> {
    mesh: &'a PolyMesh,
    options: &'a SubdivisionOptions,
    adaptive: &'a AdaptiveOptions,
    /// The most levels for each face of the cage, if the cage sets any.
    level_caps: Option<Sampler<'a, u8>>,
    /// The positions, and then each attribute that can be averaged.
    channels: Vec<Channel>,
    /// The name of each channel after the first.
    attribute_names: Vec<&'a str>,
    open: Vec<OpenFace>,
    finished: Finished,
}

impl<'a> Tessellator<'a> {
    pub(super) fn new(
        mesh: &'a PolyMesh,
        options: &'a SubdivisionOptions,
        adaptive: &'a AdaptiveOptions,
    ) -> Self {
        let cage = Cage::new(mesh, options);
        let positions = mesh.points.iter().map(|point| point.extend(0.0)).collect();
        let mut channels = vec![Channel::new(cage.topology.clone(), positions)];
        let mut attribute_names = Vec::new();
        for (name, attribute) in mesh.attributes() {
            if !is_spent(name)
                && let Some(channel) = attribute_channel(attribute, &cage)
            {
                channels.push(channel);
                attribute_names.push(name);
            }
        }
        let open = (0..mesh.face_count() as u32)
            .filter(|&face| !cage.holes[face as usize])
            .map(|face| OpenFace {
                face,
                origin: Origin { face, corner: None },
            })
            .collect();
        Self {
            mesh,
            options,
            adaptive,
            level_caps: mesh.sampler(names::MAX_LEVELS),
            channels,
            attribute_names,
            open,
            finished: Finished::default(),
        }
    }

    /// Splits faces until all are finished, and returns the mesh that they make.
    pub(super) fn run(mut self) -> Result<PolyMesh, MeshError> {
        for level in 0..=MAX_LEVELS {
            if self.open.is_empty() {
                break;
            }
            self.refine_level(level)?;
        }
        stitch(
            self.mesh,
            &self.finished,
            &self.attribute_names,
            self.channels,
        )
    }

    fn refine_level(&mut self, level: u32) -> Result<(), MeshError> {
        let children: Vec<Child> = self.channels.par_iter().map(Channel::child).collect();
        let positions = &children[0];
        let errors = self.relative_errors(level, positions);
        self.check_face_limit(level, &errors)?;

        let topology = &self.channels[0].topology;
        let mut split_faces = Vec::new();
        let mut finished_faces = Vec::new();
        let mut quads = Vec::new();
        for (open, error) in self.open.iter().zip(errors) {
            let corners = topology.face_corners(open.face as usize);
            if error > 1.0 {
                split_faces.push(open.face);
                quads.extend(corners.map(|quad| OpenFace {
                    face: quad as u32,
                    origin: open.origin.of_quad(quad as u32),
                }));
            } else {
                finished_faces.push(open.face);
                self.finished.faces.push(FinishedFace {
                    origin: open.origin,
                    corner_count: corners.len() as u32,
                });
            }
        }
        if self.options.normals && self.options.scheme == Scheme::CatmullClark {
            self.finished
                .add_normals(&self.channels[0], positions, &finished_faces);
        }

        // The next level has only the kept faces, so the open ones are numbered among those.
        let kept = with_neighbors(
            &positions.topology,
            quads.iter().map(|quad| quad.face).collect(),
        );
        for quad in &mut quads {
            quad.face = kept.partition_point(|&face| face < quad.face) as u32;
        }
        self.open = quads;
        self.channels
            .par_iter_mut()
            .zip(children)
            .for_each(|(channel, child)| {
                channel.descend(child, &finished_faces, &split_faces, &kept);
            });
        Ok(())
    }

    /// The most levels that a face may have.
    fn level_cap(&self, open: &OpenFace) -> u32 {
        let face = open.origin.face as usize;
        let own = self.level_caps.map_or(u8::MAX, |caps| {
            caps.at(face, self.mesh.offsets[face] as usize)
        });
        self.options.levels.min(MAX_LEVELS).min(own.into())
    }

    /// The error of each open face divided by the error allowed; zero for one that may not be split.
    fn relative_errors(&self, level: u32, positions: &Child) -> Vec<f32> {
        let topology = &self.channels[0].topology;
        let roundings = measure::roundings(&positions.topology);
        let error = |open: &OpenFace| {
            if level < self.level_cap(open) {
                measure::relative_error(topology, positions, &roundings, open.face, self.adaptive)
            } else {
                0.0
            }
        };
        self.open
            .par_iter()
            .with_min_len(CHUNK)
            .map(error)
            .collect()
    }

    /// Refuses a result that is sure to be too large, before the memory for it is spent.
    fn check_face_limit(&self, level: u32, errors: &[f32]) -> Result<(), MeshError> {
        let to_come: u128 = self
            .open
            .iter()
            .zip(errors)
            .map(|(open, &error)| self.least_faces(open, level, error))
            .sum();
        self.options
            .check_faces(self.finished.faces.len() as u128 + to_come)
    }

    /// The fewest faces that an open face will become.
    fn least_faces(&self, open: &OpenFace, level: u32, error: f32) -> u128 {
        let is_split = error > 1.0;
        if !is_split {
            return 1;
        }
        let quads = self.channels[0]
            .topology
            .face_corners(open.face as usize)
            .len() as f32;
        if !self.adaptive.is_even() {
            return quads as u128;
        }
        // Edges halve with each level, and their bulge shrinks to a quarter.
        let needed = if self.adaptive.measures_edges() {
            error * error
        } else {
            error
        };
        let most = quads * 4f32.powi(self.level_cap(open) as i32 - level as i32 - 1);
        quads.max(most.min(needed / ESTIMATE_MARGIN)) as u128
    }
}

/// The channel of an attribute; `None` if its values are handed down and not averaged.
fn attribute_channel(attribute: &Attribute, cage: &Cage) -> Option<Channel> {
    let values = widen(&attribute.expanded())?;
    match attribute.domain() {
        Domain::Point => Some(Channel::new(cage.topology.clone(), values)),
        Domain::Corner => {
            let FaceVarying {
                topology,
                first_corners,
            } = FaceVarying::new(cage, attribute);
            let controls = first_corners.iter().map(|&corner| values[corner as usize]);
            Some(Channel::new(topology, controls.collect()))
        }
        Domain::Mesh | Domain::Face => None,
    }
}

//! Adaptive subdivision. Each level refines only the faces that are still too coarse, with the
//! neighbours that shape them, so time and memory follow the size of the result.

mod channel;
mod measure;
mod options;
mod stitch;

use channel::{Channel, Child};
use glam::{Vec3, Vec4};
use maquette_buffer::{Array, ElementType};
pub use options::{AdaptiveOptions, Metric};
use rayon::prelude::*;

use super::{
    CHUNK, Scheme, SubdivisionOptions, attributes::is_spent, cage::Cage, fans::Fans,
    topology::Topology,
};
use crate::{Domain, MeshError, PolyMesh, names};

/// Past this, `f32` cannot tell the points of a face apart.
const MAX_LEVELS: u32 = 20;

/// A face that may yet be split.
#[derive(Clone, Copy)]
struct Open {
    /// Its number at the present level.
    face: u32,
    /// The face of the cage that it is part of, and the corner unless it is the whole face.
    origin: (u32, Option<u32>),
}

/// The faces that are split no further, in the order in which the channels have them.
#[derive(Default)]
struct Finished {
    origins: Vec<(u32, Option<u32>)>,
    sizes: Vec<u32>,
    /// The limit normals of each face's corners and then of its middle, if they are asked for.
    normals: Vec<Vec3>,
    /// By id, the normal of each point that has only one.
    smooth_normals: Vec<Option<Vec3>>,
}

impl PolyMesh {
    /// The limit surface, with each face split only until it is within an error.
    ///
    /// The levels of `options`, and [`MAX_LEVELS`](names::MAX_LEVELS) on a face, are the most that it is
    /// split. A face beside finer ones becomes a fan of triangles, so there are no cracks. Attributes
    /// are carried as by a [`Refiner`](crate::Refiner), but at the precision of `f32`, and creases are used up.
    pub fn subdivide_adaptively(
        &self,
        options: &SubdivisionOptions,
        adaptive: &AdaptiveOptions,
    ) -> Result<Self, MeshError> {
        adaptive.check().map_err(MeshError::Adaptive)?;
        if options.scheme == Scheme::None || self.corners.is_empty() {
            return Ok(self.clone());
        }
        let mesh = self.without_inner_contours();
        let cage = Cage::new(&mesh, options);
        let (names, mut channels) = channels(&mesh, &cage);
        let caps = mesh.sampler::<u8>(names::MAX_LEVELS);
        let cap = |face: u32| {
            let own = caps.map_or(u8::MAX, |caps| {
                caps.at(face as usize, mesh.offsets[face as usize] as usize)
            });
            options.levels.min(MAX_LEVELS).min(own.into())
        };
        let faces = (0..mesh.face_count() as u32).filter(|&face| !cage.holes[face as usize]);
        let (mut open, mut finished) = (
            Vec::from_iter(faces.map(|face| Open {
                face,
                origin: (face, None),
            })),
            Finished::default(),
        );

        for level in (0..).take_while(|level| *level <= MAX_LEVELS) {
            if open.is_empty() {
                break;
            }
            let children: Vec<Child> = channels.par_iter().map(Channel::child).collect();
            let (topology, child) = (&channels[0].topology, &children[0]);
            let roundings = measure::roundings(&child.topology);
            let excess = |open: &Open| {
                if level < cap(open.origin.0) {
                    measure::excess(topology, child, &roundings, open.face, adaptive)
                } else {
                    0.0
                }
            };
            let excesses: Vec<f32> = open.par_iter().with_min_len(CHUNK).map(excess).collect();
            let least = |(open, &excess): (&Open, &f32)| {
                let corners = topology.face(open.face as usize).len() as f32;
                // Edges halve with each level, and their bulge shrinks to a quarter.
                let needed = if adaptive.measures_edges() {
                    excess * excess
                } else {
                    excess
                };
                let most = corners * 4f32.powi(cap(open.origin.0) as i32 - level as i32 - 1);
                if excess > 1.0 {
                    corners.max(if adaptive.is_even() {
                        most.min(needed / 8.0)
                    } else {
                        0.0
                    }) as u128
                } else {
                    1
                }
            };
            options.check_faces(
                finished.sizes.len() as u128 + open.iter().zip(&excesses).map(least).sum::<u128>(),
            )?;

            let (split, done): (Vec<_>, Vec<_>) = open
                .iter()
                .zip(excesses)
                .partition(|(_, excess)| *excess > 1.0);
            let [split, done] =
                [split, done].map(|faces| Vec::from_iter(faces.into_iter().map(|(open, _)| *open)));
            finished.origins.extend(done.iter().map(|open| open.origin));
            finished.sizes.extend(
                done.iter()
                    .map(|open| topology.face(open.face as usize).len() as u32),
            );
            let [split_faces, done_faces] =
                [&split, &done].map(|faces| Vec::from_iter(faces.iter().map(|open| open.face)));
            if options.normals && options.scheme == Scheme::CatmullClark {
                finished.add_normals(&channels[0], child, &done_faces);
            }
            let quads = |open: &Open| {
                let (face, corner) = open.origin;
                topology.face(open.face as usize).map(move |quad| Open {
                    face: quad as u32,
                    origin: (face, corner.or(Some(quad as u32))),
                })
            };
            open = split.iter().flat_map(quads).collect();
            let kept = with_neighbors(&child.topology, open.iter().map(|open| open.face));
            open.iter_mut()
                .for_each(|open| open.face = kept.partition_point(|&face| face < open.face) as u32);
            channels
                .par_iter_mut()
                .zip(children)
                .for_each(|(channel, child)| {
                    channel.descend(child, &done_faces, &split_faces, &kept)
                });
        }
        let fine = stitch::stitch(&mesh, &finished, &names, channels)?;
        options.check_faces(fine.face_count() as u128)?;
        if options.tangents && fine.uvs().is_some() {
            fine.with_tangents()
        } else {
            Ok(fine)
        }
    }
}

/// The points, and then each attribute that can be averaged, with its name.
fn channels<'a>(mesh: &'a PolyMesh, cage: &Cage) -> (Vec<&'a str>, Vec<Channel>) {
    let (mut names, mut channels) = (
        Vec::new(),
        vec![Channel::new(
            cage.topology.clone(),
            mesh.points.iter().map(|point| point.extend(0.0)).collect(),
        )],
    );
    for (name, attribute) in mesh.attributes().filter(|(name, _)| !is_spent(name)) {
        let Some(values) = widen(&attribute.expanded()) else {
            continue;
        };
        channels.push(match attribute.domain() {
            Domain::Point => Channel::new(cage.topology.clone(), values),
            Domain::Corner => {
                let (islands, firsts) = cage.islands(attribute);
                Channel::new(
                    islands,
                    firsts
                        .iter()
                        .map(|&corner| values[corner as usize])
                        .collect(),
                )
            }
            Domain::Mesh | Domain::Face => continue,
        });
        names.push(name);
    }
    (names, channels)
}

fn widen(values: &Array) -> Option<Vec<Vec4>> {
    Some(match values {
        Array::F32(values) => values.iter().map(|&value| Vec4::splat(value)).collect(),
        Array::F64(values) => values
            .iter()
            .map(|&value| Vec4::splat(value as f32))
            .collect(),
        Array::Vec2(values) => values
            .iter()
            .map(|value| value.extend(0.0).extend(0.0))
            .collect(),
        Array::Vec3(values) => values.iter().map(|value| value.extend(0.0)).collect(),
        Array::Vec4(values) => values.to_vec(),
        _ => return None,
    })
}

fn narrow(values: impl Iterator<Item = Vec4>, element: ElementType) -> Array {
    match element {
        ElementType::F32 => Vec::from_iter(values.map(|value| value.x)).into(),
        ElementType::F64 => Vec::from_iter(values.map(|value| f64::from(value.x))).into(),
        ElementType::Vec2 => Vec::from_iter(values.map(|value| value.truncate().truncate())).into(),
        ElementType::Vec3 => Vec::from_iter(values.map(Vec4::truncate)).into(),
        _ => Vec::from_iter(values).into(),
    }
}

/// Some faces and those around them, in order: all that shapes them at the next level.
fn with_neighbors(topology: &Topology, faces: impl Iterator<Item = u32>) -> Vec<u32> {
    let (quads, mut faces) = (topology.corners.as_chunks::<4>().0, Vec::from_iter(faces));
    // Where creases blend, an edge's sharpness depends on the edges beyond its far end.
    for _ in 0..=u32::from(topology.weights.is_chaikin) {
        let mut is_touched = vec![false; topology.points];
        faces
            .iter()
            .flat_map(|&face| quads[face as usize])
            .for_each(|point| is_touched[point as usize] = true);
        faces = (0..quads.len() as u32)
            .filter(|&face| {
                quads[face as usize]
                    .iter()
                    .any(|&point| is_touched[point as usize])
            })
            .collect();
    }
    faces
}

impl Finished {
    fn add_normals(&mut self, points: &Channel, child: &Child, faces: &[u32]) {
        let (fans, corners) = (Fans::new(&child.topology, None), &*child.topology.corners);
        let normals = fans.normals(
            corners,
            &Vec::from_iter(child.controls.iter().map(|point| point.truncate())),
        );
        let (mut first_fans, mut is_split) = (
            vec![None; child.topology.points],
            vec![false; child.topology.points],
        );
        for (&point, &fan) in corners.iter().zip(fans.of_corner.iter()) {
            is_split[point as usize] |= *first_fans[point as usize].get_or_insert(fan) != fan;
        }
        self.smooth_normals.resize(points.values.len(), None);
        let normal = |corner: usize| normals[fans.of_corner[corner] as usize];
        for quads in faces
            .iter()
            .map(|&face| points.topology.face(face as usize))
        {
            for corner in quads.clone().map(|quad| 4 * quad) {
                let point = corners[corner] as usize;
                self.smooth_normals[points.point_ids[point] as usize] =
                    (!is_split[point]).then(|| normal(corner));
                self.normals.push(normal(corner));
            }
            self.normals.push(normal(4 * quads.start + 2));
        }
    }
}

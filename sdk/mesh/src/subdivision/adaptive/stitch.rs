//! Joining the finished faces of all levels into one mesh.

use super::{
    Finished,
    channel::{Channel, Stop},
    narrow,
};
use crate::{
    Attribute, Domain, MeshError, PolyMesh, edges::number, names, subdivision::attributes::is_spent,
};

/// `channels` are the points, and then the attributes in `names`.
pub(super) fn stitch(
    cage: &PolyMesh,
    finished: &Finished,
    names: &[&str],
    mut channels: Vec<Channel>,
) -> Result<PolyMesh, MeshError> {
    // For each new corner: its id in each channel, the corner of the cage that it is from, and its normal.
    let (mut ids, mut cage_corners, mut normals) =
        (vec![Vec::new(); channels.len()], Vec::new(), Vec::new());
    let (mut offsets, mut cage_faces, mut outline, mut first) =
        (vec![0], Vec::new(), Vec::new(), 0);
    for (face, (&size, &(cage_face, cage_corner))) in
        finished.sizes.iter().zip(&finished.origins).enumerate()
    {
        let sides = first..first + size as usize;
        outline.clear();
        sides
            .clone()
            .for_each(|side| channels[0].trace(side, &mut outline));
        // `None` is the middle of the face.
        let mut add_face = |stops: &mut dyn Iterator<Item = Option<Stop>>| {
            for stop in stops {
                let next = |stop: Stop| {
                    if stop.side + 1 == sides.end {
                        first
                    } else {
                        stop.side + 1
                    }
                };
                for (channel, ids) in channels.iter_mut().zip(&mut ids) {
                    ids.push(match stop {
                        Some(stop) => channel.id_at(stop, next(stop)),
                        None => channel.center(face),
                    });
                }
                let own = cage.offsets[cage_face as usize]
                    + stop.map_or(0, |stop| (stop.side - first) as u32);
                cage_corners.push(cage_corner.unwrap_or(own));
                if !finished.normals.is_empty() {
                    let own = |side: usize| finished.normals[side + face];
                    let on_crease = |stop: Stop| {
                        if stop.along == 0.0 {
                            own(stop.side)
                        } else {
                            own(stop.side)
                                .lerp(own(next(stop)), stop.along)
                                .normalize_or(own(stop.side))
                        }
                    };
                    let smooth = |stop: Stop| {
                        finished
                            .smooth_normals
                            .get(stop.id as usize)
                            .copied()
                            .flatten()
                    };
                    normals.push(stop.map_or(own(sides.end), |stop| {
                        smooth(stop).unwrap_or_else(|| on_crease(stop))
                    }));
                }
            }
            offsets.push(cage_corners.len() as u32);
            cage_faces.push(cage_face);
        };
        if outline.len() == sides.len() {
            add_face(&mut outline.iter().copied().map(Some));
        } else {
            for (index, &stop) in outline.iter().enumerate() {
                add_face(
                    &mut [Some(stop), Some(outline[(index + 1) % outline.len()]), None].into_iter(),
                );
            }
        }
        first = sides.end;
    }

    let values = |channel: usize, corners: &[u32]| {
        Vec::from_iter(
            corners
                .iter()
                .map(|&corner| channels[channel].values[ids[channel][corner as usize] as usize]),
        )
    };
    let (corners, point_corners) = number(ids[0].iter());
    let mut fine = PolyMesh::from_offsets(
        Vec::from_iter(
            values(0, &point_corners)
                .iter()
                .map(|point| point.truncate()),
        ),
        offsets,
        corners,
    )?;
    for (name, attribute) in cage.attributes().filter(|(name, _)| !is_spent(name)) {
        let element = attribute.values().element_type();
        let carried = match (
            attribute.domain(),
            names.iter().position(|other| *other == name),
        ) {
            (Domain::Mesh, _) => attribute.clone(),
            (Domain::Face, _) => attribute.select(Domain::Face, cage_faces.iter().copied()),
            (Domain::Point, None) => attribute.select(
                Domain::Corner,
                cage_corners
                    .iter()
                    .map(|&corner| cage.corners[corner as usize]),
            ),
            (Domain::Corner, None) => {
                attribute.select(Domain::Corner, cage_corners.iter().copied())
            }
            (Domain::Point, Some(index)) => Attribute::new(
                Domain::Point,
                narrow(values(index + 1, &point_corners).into_iter(), element),
            ),
            (Domain::Corner, Some(index)) => {
                let (indices, firsts) = number(ids[index + 1].iter());
                Attribute::indexed(
                    Domain::Corner,
                    narrow(values(index + 1, &firsts).into_iter(), element),
                    indices,
                )
            }
        };
        fine.set_attribute(name, carried)?;
    }
    if !normals.is_empty() {
        fine.set_attribute(
            names::NORMAL,
            Attribute::new(Domain::Corner, normals).with_equal_values_merged(),
        )?;
    }
    Ok(fine)
}

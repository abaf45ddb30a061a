use maquette::{Array, basic, glam::DMat4, mesh::names, prelude::*};

use super::{
    accessor::{File, Numbers},
    json::Json,
    material::uv_set,
};
use crate::gltf::ALPHA;

pub(super) struct MeshReader<'a, 'f> {
    pub file: &'f File<'a>,
    pub materials: &'f [NodeId],
    pub weld: bool,
}

impl<'a> MeshReader<'a, '_> {
    /// All primitives as one mesh. `joints` has the matrices of its skin, if it has one.
    pub(super) fn read(
        &self,
        json: &Json<'a>,
        joints: &[DMat4],
        cx: &Context,
    ) -> Result<basic::Mesh> {
        let (mut node, mut meshes, mut slots) = (basic::Mesh::default(), Vec::new(), Vec::new());
        for primitive in json.get("primitives").items()? {
            let Some(mesh) = self.primitive(&primitive, joints, &mut node.splines)? else {
                continue;
            };
            let material = primitive
                .find("material")
                .map(|index| self.file.follow(&index, "materials"))
                .transpose()?;
            let link = Link(material.map(|(index, _)| self.materials[index]));
            let slot = node
                .materials
                .iter()
                .position(|&known| known == link)
                .unwrap_or(node.materials.len());
            node.materials
                .extend((slot == node.materials.len()).then_some(link));
            slots.resize(slots.len() + mesh.face_count(), slot as u32);
            cx.check_faces(slots.len() as u64)?;
            meshes.push(mesh);
        }
        if meshes.iter().any(|mesh| mesh.attribute(ALPHA).is_some()) {
            for mesh in meshes
                .iter_mut()
                .filter(|mesh| mesh.attribute(ALPHA).is_none())
            {
                mesh.set_attribute(ALPHA, Attribute::new(Domain::Mesh, vec![1f32]))?;
            }
        }
        node.mesh = PolyMesh::merge(&meshes).map_err(|cause| Error::from(cause).context(json))?;
        if node.materials.len() > 1 {
            node.mesh
                .set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
        }
        if self.weld && node.mesh.face_count() > 0 {
            node.mesh = welded(node.mesh)?;
        }
        Ok(node)
    }

    /// `None` for lines, which join `splines`, and for one without points.
    fn primitive(
        &self,
        json: &Json<'a>,
        joints: &[DMat4],
        splines: &mut Vec<Spline>,
    ) -> Result<Option<PolyMesh>> {
        let (file, attributes) = (self.file, json.get("attributes"));
        let Some(positions) = attributes.find("POSITION") else {
            file.omissions
                .leave_out(json, "primitives without positions");
            return Ok(None);
        };
        if let Some(targets) = json.find("targets") {
            file.omissions.note(
                targets,
                "morph targets are left out, and their meshes are at rest",
            );
        }
        let positions = file.numbers(&positions, &[3])?;
        let read = |name: &str, widths: &[usize]| {
            let numbers = attributes
                .find(name)
                .map(|index| file.numbers(&index, widths))
                .transpose()?;
            match &numbers {
                Some(numbers) if numbers.len() != positions.len() => {
                    bail!(
                        "{attributes}: `{name}` has {} values for {} positions",
                        numbers.len(),
                        positions.len()
                    )
                }
                _ => Ok(numbers),
            }
        };
        let skin = skin(joints, positions.len(), read).map_err(|cause| cause.context(json))?;
        let moved = |index: usize, vector: Vec4| {
            skin.get(index)
                .map_or(vector, |matrix| (matrix * vector.as_dvec4()).as_vec4())
                .truncate()
        };
        let point = |(index, row): (usize, &[f64])| {
            moved(index, DVec3::from_slice(row).as_vec3().extend(1.0))
        };
        let points = Vec::from_iter(positions.rows().enumerate().map(point));

        let indices = indices(file, json, points.len())?;
        let at = |index: &u32| points[*index as usize];
        let triangles: Vec<[u32; 3]> = match json.get("mode").whole_or(4)? {
            0 => Vec::new(),
            mode @ 1..=3 => {
                let mut chains: Vec<Vec<u32>> = if mode == 1 {
                    Vec::new()
                } else {
                    vec![indices.clone()]
                };
                for &[from, to] in indices.as_chunks().0.iter().filter(|_| mode == 1) {
                    match chains
                        .last_mut()
                        .filter(|chain| chain.last() == Some(&from))
                    {
                        Some(chain) => chain.push(to),
                        None => chains.push(vec![from, to]),
                    }
                }
                splines.extend(
                    chains
                        .iter()
                        .map(|chain| Spline::new(chain.iter().map(at), mode == 2)),
                );
                return Ok(None);
            }
            4 => indices.as_chunks().0.into(),
            5 => indices
                .array_windows()
                .enumerate()
                .map(|(i, &[a, b, c])| if i % 2 == 0 { [a, b, c] } else { [a, c, b] })
                .collect(),
            6 => indices
                .array_windows()
                .skip(1)
                .map(|&[b, c]| [b, c, indices[0]])
                .collect(),
            other => bail!("{}: {other} is no mode", json.get("mode")),
        };
        // Strips are joined by triangles that repeat an index.
        let triangles = triangles
            .into_iter()
            .filter(|[a, b, c]| a != b && b != c && c != a);
        let mut mesh =
            PolyMesh::new(points, triangles).map_err(|cause| Error::from(cause).context(json))?;

        let directions = |numbers: &Numbers| {
            Vec::from_iter(
                numbers
                    .vectors(0.0)
                    .enumerate()
                    .map(|(index, vector)| moved(index, vector.with_w(0.0))),
            )
        };
        for name in attributes.keys() {
            let mut set = |name: &str, values: Array| {
                mesh.set_attribute(name, Attribute::new(Domain::Point, values))
            };
            let needed = |widths: &[usize]| {
                read(name, widths)?
                    .ok_or_else(|| Error::new(format_args!("{attributes}: `{name}` is null")))
            };
            match (
                name,
                name.strip_prefix("TEXCOORD_")
                    .and_then(|number| number.parse().ok()),
            ) {
                ("POSITION", _) => {}
                ("NORMAL", _) => set(names::NORMAL, directions(&needed(&[3])?).into())?,
                ("TANGENT", _) => {
                    let (tangents, Some(normals)) = (needed(&[4])?, read("NORMAL", &[3])?) else {
                        continue;
                    };
                    let sides = directions(&normals)
                        .into_iter()
                        .zip(directions(&tangents))
                        .zip(tangents.vectors(0.0));
                    set(
                        names::DPDV,
                        Vec::from_iter(
                            sides.map(|((normal, along), sign)| normal.cross(along) * sign.w),
                        )
                        .into(),
                    )?;
                    set(names::DPDU, directions(&tangents).into())?;
                }
                (_, Some(number)) => set(
                    &uv_set(number),
                    Vec::from_iter(needed(&[2])?.vectors(0.0).map(|uv| vec2(uv.x, 1.0 - uv.y)))
                        .into(),
                )?,
                ("COLOR_0", _) => {
                    let colors = Vec::from_iter(needed(&[3, 4])?.vectors(1.0));
                    set(
                        names::COLOR,
                        Vec::from_iter(colors.iter().map(|color| color.truncate())).into(),
                    )?;
                    if colors.iter().any(|color| color.w != 1.0) {
                        file.omissions.note(&attributes, "the alpha of vertex colours becomes a vertex map, which no material reads");
                        set(
                            ALPHA,
                            Vec::from_iter(colors.iter().map(|color| color.w)).into(),
                        )?;
                    }
                }
                _ if name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_") => {}
                _ => {
                    let (numbers, own) = (
                        needed(&[1, 2, 3, 4])?,
                        name.strip_prefix('_').unwrap_or(name),
                    );
                    let all = numbers.vectors(0.0);
                    let values = match numbers.width {
                        1 => Vec::from_iter(all.map(|value| value.x)).into(),
                        2 => Vec::from_iter(all.map(|value| vec2(value.x, value.y))).into(),
                        3 => Vec::from_iter(all.map(Vec4::truncate)).into(),
                        _ => Vec::from_iter(all).into(),
                    };
                    set(
                        &if names::has_meaning(own) || own.is_empty() {
                            format!("_{own}")
                        } else {
                            own.into()
                        },
                        values,
                    )?;
                }
            }
        }
        with_sound_normals(mesh).map(Some)
    }
}

fn indices<'a>(file: &File<'a>, primitive: &Json<'a>, count: usize) -> Result<Vec<u32>> {
    let Some(json) = primitive.find("indices") else {
        return Ok((0..count as u32).collect());
    };
    let Numbers {
        all,
        bytes: [start, stride],
        ..
    } = file.numbers(&json, &[1])?;
    if let Some(at) = all
        .iter()
        .position(|index| !(0.0..count as f64).contains(index))
    {
        bail!(
            "{json}: the index at byte {} of its buffer is {}, but there are {count} positions",
            start + at * stride,
            all[at]
        );
    }
    Ok(all.into_iter().map(|index| index as u32).collect())
}

/// The matrix that the joints give each point; none without joints.
fn skin(
    joints: &[DMat4],
    count: usize,
    read: impl Fn(&str, &[usize]) -> Result<Option<Numbers>>,
) -> Result<Vec<DMat4>> {
    let mut sums = Vec::new();
    for set in (0..).take_while(|_| !joints.is_empty()) {
        let Some((indices, weights)) =
            read(&format!("JOINTS_{set}"), &[4])?.zip(read(&format!("WEIGHTS_{set}"), &[4])?)
        else {
            break;
        };
        sums.resize(count, DMat4::ZERO);
        for (at, (&index, &weight)) in indices
            .all
            .iter()
            .zip(&weights.all)
            .enumerate()
            .filter(|(_, (_, weight))| **weight > 0.0)
        {
            let Some(joint) = joints.get(index as usize) else {
                bail!("point {} uses joint {index} of {}", at / 4, joints.len())
            };
            sums[at / 4] += *joint * weight;
        }
    }
    Ok(sums
        .into_iter()
        .map(|sum| {
            if sum.w_axis.w > 0.0 {
                sum / sum.w_axis.w
            } else {
                DMat4::IDENTITY
            }
        })
        .collect())
}

/// The mesh with unit normals, made from its faces where the file has zeros.
fn with_sound_normals(mesh: PolyMesh) -> Result<PolyMesh> {
    let Some(given) = mesh
        .normals()
        .map(|normals| normals.values())
        .filter(|all| !all.iter().all(|normal| normal.is_normalized()))
    else {
        return Ok(mesh);
    };
    let normals = Vec::from_iter(
        given
            .iter()
            .zip(mesh.point_normals())
            .map(|(given, made)| given.normalize_or(made)),
    );
    Ok(mesh.with_attribute(names::NORMAL, Attribute::new(Domain::Point, normals))?)
}

/// The mesh with its equal points joined. What differs across a seam moves to the corners.
fn welded(mut mesh: PolyMesh) -> Result<PolyMesh> {
    let mut firsts = rustc_hash::FxHashMap::default();
    let first = |(index, point): (usize, &Vec3)| {
        *firsts
            .entry((point + 0.0).to_array().map(f32::to_bits))
            .or_insert(index)
    };
    let targets = Vec::from_iter(mesh.points().iter().enumerate().map(first));
    for (name, attribute) in mesh
        .clone()
        .attributes()
        .filter(|(name, _)| *name != names::MATERIAL)
    {
        let merged = attribute.with_equal_values_merged();
        let Some(numbers) = merged.indices() else {
            continue;
        };
        if attribute.domain() == Domain::Corner {
            mesh.set_attribute(name, merged)?;
        } else if attribute.domain() == Domain::Point
            && targets
                .iter()
                .zip(numbers.iter())
                .any(|(&target, &own)| numbers[target] != own)
        {
            let indices =
                Vec::from_iter(mesh.corners().iter().map(|&point| numbers[point as usize]));
            mesh.set_attribute(
                name,
                Attribute::indexed(Domain::Corner, merged.values().clone(), indices),
            )?;
        }
    }
    Ok(mesh.with_points_joined(|point| targets[point]))
}

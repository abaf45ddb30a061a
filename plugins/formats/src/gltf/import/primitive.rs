//! Reads one primitive: its points, its triangles or lines, and its vertex attributes.

use maquette::{Array, glam::DMat4, mesh::names, prelude::*};

use super::{
    accessor::{File, Numbers},
    json::Json,
    material::uv_set,
};
use crate::gltf::{ALPHA, codes};

/// `None` for lines, which join `splines`, and for a primitive without points. `joints` has the matrices of the
/// mesh's skin, if it has one.
pub(super) fn read<'a>(
    file: &File<'a>,
    json: &Json<'a>,
    joints: &[DMat4],
    splines: &mut Vec<Spline>,
) -> Result<Option<PolyMesh>> {
    let attributes = json.get("attributes");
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
    let mut vertices = Vertices {
        file,
        attributes,
        count: positions.len(),
        skin: Vec::new(),
    };
    vertices.skin = vertices
        .skin_matrices(joints)
        .map_err(|cause| cause.context(json))?;
    let points = vertices.points(&positions);

    let indices = indices(file, json, points.len())?;
    let mode = json.get("mode").whole_or(codes::TRIANGLES)?;
    let spline = |chain: &[u32]| {
        let points = chain.iter().map(|&index| points[index as usize]);
        Spline::new(points, mode == codes::LINE_LOOP)
    };
    let triangles = match mode {
        codes::POINTS => Vec::new(),
        codes::LINES => {
            splines.extend(chains(&indices).iter().map(|chain| spline(chain)));
            return Ok(None);
        }
        codes::LINE_LOOP | codes::LINE_STRIP => {
            splines.push(spline(&indices));
            return Ok(None);
        }
        codes::TRIANGLES => indices.as_chunks().0.into(),
        codes::TRIANGLE_STRIP => strip(&indices),
        codes::TRIANGLE_FAN => fan(&indices),
        other => bail!("{}: {other} is no mode", json.get("mode")),
    };
    // Strips are joined by degenerate triangles, which repeat an index.
    let triangles = triangles
        .into_iter()
        .filter(|[a, b, c]| a != b && b != c && c != a);
    let mut mesh =
        PolyMesh::new(points, triangles).map_err(|cause| Error::from(cause).context(json))?;
    for name in vertices.attributes.keys() {
        vertices.copy_attribute(name, &mut mesh)?;
    }
    with_unit_normals(mesh).map(Some)
}

/// A primitive's indices, each checked against the `count` of its positions.
fn indices<'a>(file: &File<'a>, primitive: &Json<'a>, count: usize) -> Result<Vec<u32>> {
    let Some(json) = primitive.find("indices") else {
        return Ok((0..count as u32).collect());
    };
    let Numbers {
        all, start, stride, ..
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

/// Pairs of indices, joined where one line starts at the end of the one before.
fn chains(indices: &[u32]) -> Vec<Vec<u32>> {
    let mut chains: Vec<Vec<u32>> = Vec::new();
    for &[from, to] in indices.as_chunks().0 {
        match chains.last_mut() {
            Some(chain) if chain.last() == Some(&from) => chain.push(to),
            _ => chains.push(vec![from, to]),
        }
    }
    chains
}

/// Every other triangle of a strip is turned over, so that all face the same way.
fn strip(indices: &[u32]) -> Vec<[u32; 3]> {
    indices
        .array_windows()
        .enumerate()
        .map(|(i, &[a, b, c])| if i % 2 == 0 { [a, b, c] } else { [a, c, b] })
        .collect()
}

fn fan(indices: &[u32]) -> Vec<[u32; 3]> {
    indices
        .array_windows()
        .skip(1)
        .map(|&[b, c]| [b, c, indices[0]])
        .collect()
}

/// The vertex attributes of a primitive.
struct Vertices<'a, 'f> {
    file: &'f File<'a>,
    attributes: Json<'a>,
    count: usize,
    /// The matrix that poses each vertex. It is empty without a skin.
    skin: Vec<DMat4>,
}

impl Vertices<'_, '_> {
    /// The values of an attribute, whose elements must have one of `widths`.
    fn optional(&self, name: &str, widths: &[usize]) -> Result<Option<Numbers>> {
        let Some(index) = self.attributes.find(name) else {
            return Ok(None);
        };
        let numbers = self.file.numbers(&index, widths)?;
        if numbers.len() != self.count {
            bail!(
                "{}: `{name}` has {} values for {} positions",
                self.attributes,
                numbers.len(),
                self.count
            );
        }
        Ok(Some(numbers))
    }

    fn required(&self, name: &str, widths: &[usize]) -> Result<Numbers> {
        match self.optional(name, widths)? {
            Some(numbers) => Ok(numbers),
            None => bail!("{}: `{name}` is null", self.attributes),
        }
    }

    /// Linear blend skinning: for each vertex, the weighted mean of the matrices of its joints.
    fn skin_matrices(&self, joints: &[DMat4]) -> Result<Vec<DMat4>> {
        let mut sums = Vec::new();
        if joints.is_empty() {
            return Ok(sums);
        }
        for set in 0.. {
            let indices = self.optional(&format!("JOINTS_{set}"), &[4])?;
            let weights = self.optional(&format!("WEIGHTS_{set}"), &[4])?;
            let (Some(indices), Some(weights)) = (indices, weights) else {
                break;
            };
            sums.resize(self.count, DMat4::ZERO);
            for (at, (&index, &weight)) in indices.all.iter().zip(&weights.all).enumerate() {
                if weight > 0.0 {
                    let Some(joint) = joints.get(index as usize) else {
                        bail!("point {} uses joint {index} of {}", at / 4, joints.len())
                    };
                    sums[at / 4] += *joint * weight;
                }
            }
        }
        for sum in &mut sums {
            let total_weight = sum.w_axis.w;
            *sum = if total_weight > 0.0 {
                *sum / total_weight
            } else {
                DMat4::IDENTITY
            };
        }
        Ok(sums)
    }

    fn posed(&self, vertex: usize, vector: Vec4) -> Vec3 {
        match self.skin.get(vertex) {
            Some(matrix) => (matrix * vector.as_dvec4()).as_vec4().truncate(),
            None => vector.truncate(),
        }
    }

    fn points(&self, positions: &Numbers) -> Vec<Vec3> {
        let points = positions.rows().map(|row| DVec3::from_slice(row).as_vec3());
        points
            .enumerate()
            .map(|(vertex, point)| self.posed(vertex, point.extend(1.0)))
            .collect()
    }

    fn directions(&self, numbers: &Numbers) -> Vec<Vec3> {
        numbers
            .vectors(0.0)
            .enumerate()
            .map(|(vertex, vector)| self.posed(vertex, vector.with_w(0.0)))
            .collect()
    }

    /// Gives the mesh the attribute that the file calls `name`, under the name that it has here.
    fn copy_attribute(&self, name: &str, mesh: &mut PolyMesh) -> Result<()> {
        if let Some(number) = name.strip_prefix("TEXCOORD_")
            && let Ok(number) = number.parse()
        {
            let uvs = self.required(name, &[2])?;
            let flipped: Vec<_> = uvs.vectors(0.0).map(|uv| vec2(uv.x, 1.0 - uv.y)).collect();
            return set_at_points(mesh, &uv_set(number), flipped);
        }
        match name {
            "POSITION" => Ok(()),
            "NORMAL" => {
                let normals = self.directions(&self.required(name, &[3])?);
                set_at_points(mesh, names::NORMAL, normals)
            }
            "TANGENT" => self.copy_tangents(mesh),
            "COLOR_0" => self.copy_colors(mesh),
            _ if name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_") => Ok(()),
            _ => self.copy_custom(name, mesh),
        }
    }

    /// The fourth number of a tangent is the sign of its bitangent. Without normals, tangents mean nothing.
    fn copy_tangents(&self, mesh: &mut PolyMesh) -> Result<()> {
        let given = self.required("TANGENT", &[4])?;
        let Some(normals) = self.optional("NORMAL", &[3])? else {
            return Ok(());
        };
        let normals = self.directions(&normals);
        let tangents = self.directions(&given);
        let bitangents: Vec<_> = given
            .vectors(0.0)
            .enumerate()
            .map(|(vertex, given)| normals[vertex].cross(tangents[vertex]) * given.w)
            .collect();
        set_at_points(mesh, names::DPDV, bitangents)?;
        set_at_points(mesh, names::DPDU, tangents)
    }

    fn copy_colors(&self, mesh: &mut PolyMesh) -> Result<()> {
        let colors: Vec<_> = self.required("COLOR_0", &[3, 4])?.vectors(1.0).collect();
        let rgb: Vec<_> = colors.iter().map(|color| color.truncate()).collect();
        set_at_points(mesh, names::COLOR, rgb)?;
        if colors.iter().any(|color| color.w != 1.0) {
            self.file.omissions.note(
                &self.attributes,
                "the alpha of vertex colours becomes a vertex map, which no material reads",
            );
            let alphas: Vec<_> = colors.iter().map(|color| color.w).collect();
            set_at_points(mesh, ALPHA, alphas)?;
        }
        Ok(())
    }

    /// A custom attribute loses its underscore, unless the rest of its name has a meaning here.
    fn copy_custom(&self, name: &str, mesh: &mut PolyMesh) -> Result<()> {
        let numbers = self.required(name, &[1, 2, 3, 4])?;
        let all = numbers.vectors(0.0);
        let values: Array = match numbers.width {
            1 => all.map(|value| value.x).collect::<Vec<_>>().into(),
            2 => all
                .map(|value| vec2(value.x, value.y))
                .collect::<Vec<_>>()
                .into(),
            3 => all.map(Vec4::truncate).collect::<Vec<_>>().into(),
            _ => all.collect::<Vec<_>>().into(),
        };
        let own = name.strip_prefix('_').unwrap_or(name);
        if names::has_meaning(own) || own.is_empty() {
            set_at_points(mesh, &format!("_{own}"), values)
        } else {
            set_at_points(mesh, own, values)
        }
    }
}

fn set_at_points(mesh: &mut PolyMesh, name: &str, values: impl Into<Array>) -> Result<()> {
    Ok(mesh.set_attribute(name, Attribute::new(Domain::Point, values.into()))?)
}

/// The mesh with unit normals, made from its faces where the file has zeros.
fn with_unit_normals(mesh: PolyMesh) -> Result<PolyMesh> {
    let Some(given) = mesh.normals().map(|normals| normals.values()) else {
        return Ok(mesh);
    };
    if given.iter().all(|normal| normal.is_normalized()) {
        return Ok(mesh);
    }
    let normals: Vec<_> = given
        .iter()
        .zip(mesh.point_normals())
        .map(|(given, made)| given.normalize_or(made))
        .collect();
    Ok(mesh.with_attribute(names::NORMAL, Attribute::new(Domain::Point, normals))?)
}

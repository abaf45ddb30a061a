//! [`Vertices`] reads the attributes of the vertices that a primitive uses, posed by morph targets and a skin.
//! An attribute that cannot be read, or a bad value in one, costs only a warning.

use maquette::{
    Array,
    glam::{DMat3, DMat4},
    mesh::names,
    prelude::*,
};

use super::{
    accessor::{File, Numbers},
    json::Json,
    texture::uv_set,
};
use crate::gltf::ALPHA;

/// How a node deforms its mesh.
#[derive(Default)]
pub(super) struct Pose {
    /// The matrix of each joint of its skin.
    pub joints: Vec<DMat4>,
    /// The weight of each morph target.
    pub weights: Vec<f64>,
}

struct Morph<'a> {
    target: Json<'a>,
    weight: f64,
}

pub(super) struct Vertices<'a, 'f> {
    file: &'f File<'a>,
    attributes: Json<'a>,
    /// How many values each attribute must have.
    count: usize,
    /// Those that are read. Primitives may share their accessors, and each use a few of the values.
    used: &'f [u32],
    morphs: Vec<Morph<'a>>,
    /// The matrix that poses each vertex. It is empty without a skin.
    skin: Vec<DMat4>,
}

impl<'a, 'f> Vertices<'a, 'f> {
    pub(super) fn new(
        file: &'f File<'a>,
        primitive: &Json<'a>,
        count: usize,
        used: &'f [u32],
        pose: &Pose,
    ) -> Result<Self> {
        let mut morphs = Vec::new();
        if let Some(targets) = primitive.find("targets") {
            targets.accept();
            targets.note("morph targets are left out, and meshes keep the shape of their weights");
            for (target, &weight) in targets.items()?.into_iter().zip(&pose.weights) {
                if weight != 0.0 {
                    morphs.push(Morph { target, weight });
                }
            }
        }
        let mut vertices = Self {
            file,
            attributes: primitive.get("attributes"),
            count,
            used,
            morphs,
            skin: Vec::new(),
        };
        vertices.skin = vertices.skin_matrices(&pose.joints);
        Ok(vertices)
    }

    /// The used values of the member `name`, whose elements must have one of `widths`.
    fn stored(&self, owner: &Json<'a>, name: &str, widths: &[usize]) -> Option<Numbers> {
        let index = owner.find(name)?;
        let read = self.file.shared_numbers(&index, widths).and_then(|all| {
            if all.len() != self.count {
                let count = self.count;
                bail!("{index}: it has {} values for {count} positions", all.len());
            }
            self.file.select(&all, self.used)
        });
        index.or_leave_out("attributes", read)
    }

    /// The values of an attribute, with what the morph targets add.
    fn read(&self, name: &str, widths: &[usize]) -> Option<Numbers> {
        let stored = self.stored(&self.attributes, name, widths)?;
        Some(self.morphed(name, stored))
    }

    fn morphed(&self, name: &str, mut numbers: Numbers) -> Numbers {
        for Morph { target, weight } in &self.morphs {
            let Some(deltas) = self.stored(target, name, &[1, 2, 3, 4]) else {
                continue;
            };
            for (row, deltas) in numbers.all.chunks_mut(numbers.width).zip(deltas.rows()) {
                for (number, delta) in row.iter_mut().zip(deltas) {
                    if delta.is_finite() {
                        *number += weight * delta;
                    }
                }
            }
        }
        numbers
    }

    /// Linear blend skinning: for each vertex, the weighted mean of the matrices of its joints.
    fn skin_matrices(&self, joints: &[DMat4]) -> Vec<DMat4> {
        let mut sums = Vec::new();
        if joints.is_empty() {
            return sums;
        }
        for set in 0.. {
            let indices = self.read(&format!("JOINTS_{set}"), &[4]);
            let weights = self.read(&format!("WEIGHTS_{set}"), &[4]);
            let (Some(indices), Some(weights)) = (indices, weights) else {
                break;
            };
            sums.resize(self.used.len(), DMat4::ZERO);
            for (at, (&index, &weight)) in indices.all.iter().zip(&weights.all).enumerate() {
                match joints.get(index as usize) {
                    Some(joint) if weight > 0.0 => sums[at / 4] += *joint * weight,
                    None if weight > 0.0 => {
                        let what = "the weights of joints that the skin lacks";
                        self.attributes
                            .get(&format!("JOINTS_{set}"))
                            .leave_out(what);
                    }
                    _ => {}
                }
            }
        }
        for sum in &mut sums {
            let total_weight = sum.w_axis.w;
            *sum = if total_weight > 0.0 && sum.is_finite() {
                *sum / total_weight
            } else {
                DMat4::IDENTITY
            };
        }
        sums
    }

    /// Vectors as the skin moves them: points if `w` is one, and directions if it is zero.
    fn posed(&self, numbers: &Numbers, w: f64) -> Vec<Vec3> {
        let posed = |(vertex, row): (usize, &[f64])| {
            let vector = DVec3::from_slice(row).extend(w);
            let moved = self.skin.get(vertex).map_or(vector, |skin| skin * vector);
            moved.truncate().as_vec3()
        };
        numbers.rows().enumerate().map(posed).collect()
    }

    /// `positions` are all that the accessor has.
    pub(super) fn points(&self, positions: &Numbers) -> Result<Vec<Vec3>> {
        let used = self.file.select(positions, self.used)?;
        Ok(self.posed(&self.morphed("POSITION", used), 1.0))
    }

    /// The colours with their alpha. A channel that is not finite becomes one.
    pub(super) fn colors(&self) -> Option<Vec<Vec4>> {
        let numbers = self.read("COLOR_0", &[3, 4])?;
        let mut colors: Vec<_> = numbers.vectors(1.0).collect();
        let json = self.attributes.get("COLOR_0");
        if let Some(most) = numbers.most_whole {
            json.note("colours of whole numbers are taken as `normalized`");
            for channel in colors
                .iter_mut()
                .flat_map(|color| &mut color.as_mut()[..numbers.width])
            {
                *channel /= most as f32;
            }
        }
        for color in &mut colors {
            if !color.abs_diff_eq(color.saturate(), 1e-5) {
                json.note("values that are out of range become the nearest within it");
            }
            *color = color.saturate();
        }
        Some(colors)
    }

    /// Gives a mesh of these vertices their attributes, under the names that those have here.
    pub(super) fn copy_to(&self, mesh: &mut PolyMesh, colors: Option<&[Vec4]>) -> Result<()> {
        if let Some(colors) = colors {
            let rgb: Vec<_> = colors.iter().map(|color| color.truncate()).collect();
            set_at_points(mesh, names::COLOR, rgb)?;
            if colors.iter().any(|color| color.w != 1.0) {
                let alphas: Vec<_> = colors.iter().map(|color| color.w).collect();
                set_at_points(mesh, ALPHA, alphas)?;
            }
        }
        if let Some(normals) = self.normals(mesh) {
            self.copy_tangents(&normals, mesh)?;
            set_at_points(mesh, names::NORMAL, normals)?;
        }
        for name in self.attributes.keys() {
            if let Some(Ok(number)) = name.strip_prefix("TEXCOORD_").map(str::parse) {
                self.copy_uvs(name, number, mesh)?;
            } else if !matches!(name, "POSITION" | "NORMAL" | "TANGENT" | "COLOR_0")
                && !name.starts_with("JOINTS_")
                && !name.starts_with("WEIGHTS_")
            {
                self.copy_custom(name, mesh)?;
            }
        }
        Ok(())
    }

    /// Unit normals, made from the faces where the file's have no direction.
    fn normals(&self, mesh: &PolyMesh) -> Option<Vec<Vec3>> {
        let given = self.read("NORMAL", &[3])?;
        let mut normals: Vec<_> = given.rows().map(DVec3::from_slice).collect();
        for (normal, skin) in normals.iter_mut().zip(&self.skin) {
            *normal = DMat3::from_mat4(*skin).inverse().transpose() * *normal;
        }
        let unit = |normal: &DVec3| match normal.as_vec3() {
            normal if normal.is_normalized() => Some(normal),
            _ => normal.try_normalize().map(DVec3::as_vec3),
        };
        if let Some(normals) = normals.iter().map(unit).collect() {
            return Some(normals);
        }
        let json = self.attributes.get("NORMAL");
        json.note("normals without a direction are made from the faces");
        let mended = normals.iter().zip(mesh.point_normals());
        Some(
            mended
                .map(|(given, made)| unit(given).unwrap_or(made))
                .collect(),
        )
    }

    /// The fourth number of a tangent is the sign of its bitangent.
    fn copy_tangents(&self, normals: &[Vec3], mesh: &mut PolyMesh) -> Result<()> {
        let Some(given) = self.read("TANGENT", &[4]) else {
            return Ok(());
        };
        let tangents = self.posed(&given, 0.0);
        let bitangents: Vec<_> = given
            .vectors(0.0)
            .enumerate()
            .map(|(vertex, given)| normals[vertex].cross(tangents[vertex]) * given.w)
            .collect();
        if bitangents.iter().any(|own| own.try_normalize().is_none()) {
            let json = self.attributes.get("TANGENT");
            json.note("where some tangents have no direction, all are made from the UVs");
            return Ok(());
        }
        set_at_points(mesh, names::DPDV, bitangents)?;
        set_at_points(mesh, names::DPDU, tangents)
    }

    fn copy_uvs(&self, name: &str, number: usize, mesh: &mut PolyMesh) -> Result<()> {
        let Some(uvs) = self.read(name, &[2]) else {
            return Ok(());
        };
        // In glTF, V runs down from the top.
        let flipped: Vec<_> = uvs.vectors(0.0).map(|uv| vec2(uv.x, 1.0 - uv.y)).collect();
        set_at_points(mesh, &uv_set(number), flipped)
    }

    /// A custom attribute loses its underscore, unless the rest of its name is taken or has a meaning here.
    fn copy_custom(&self, name: &str, mesh: &mut PolyMesh) -> Result<()> {
        let Some(numbers) = self.read(name, &[1, 2, 3, 4]) else {
            return Ok(());
        };
        if !name.starts_with('_') && !name.starts_with("COLOR_") {
            let json = self.attributes.get(name);
            json.note("attributes that glTF does not define are kept as plain numbers");
        }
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
        let is_taken = mesh.attribute(own).is_some() || (own == ALPHA && numbers.width > 1);
        if names::has_meaning(own) || own.is_empty() || is_taken {
            set_at_points(mesh, &format!("_{own}"), values)
        } else {
            set_at_points(mesh, own, values)
        }
    }
}

fn set_at_points(mesh: &mut PolyMesh, name: &str, values: impl Into<Array>) -> Result<()> {
    Ok(mesh.set_attribute(name, Attribute::new(Domain::Point, values.into()))?)
}

//! What generators make: [`Geometry`], which is a list of [`Part`]s and a list of [`Spline`]s.
//!
//! A part is a mesh with its [`Placements`], so that instances share the mesh and do not copy it.

mod crossing;
mod extras;
mod part;
mod placements;
mod render_tag;
mod repeats;
mod spline;

use std::collections::HashMap;

use extras::Extras;
pub use part::Part;
pub use placements::{Instances, Placements};
pub use render_tag::{
    LightSet, MotionType, RayTypes, RenderSubdivision, RenderTag, ShadedDisplacement,
};
pub use spline::{Knot, Spline};

use crate::{
    Limits, Result,
    glam::DAffine3,
    math::Aabb,
    mesh::{Attribute, Domain, PolyMesh, names},
};

/// What a spline counts for against the limit on faces, besides one face for each point.
const SPLINE_OVERHEAD: u64 = 128;
/// What an error calls the room that splines take.
const SPLINE_UNIT: &str = "faces' worth of memory for splines";

/// What a generator makes: any number of placed meshes, and of splines. A [`PolyMesh`] or a
/// [`Spline`] converts into it.
///
/// Parts can share their buffers, so cloning or placing a mesh does not copy it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    parts: Vec<Part>,
    splines: Vec<Spline>,
    /// Keys of a later release. They may hold positions, so they are dropped when the geometry is moved.
    extras: Extras,
}

impl Geometry {
    /// The meshes.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The meshes, for changing.
    pub fn parts_mut(&mut self) -> &mut Vec<Part> {
        &mut self.parts
    }

    /// The splines, in the object's space.
    pub fn splines(&self) -> &[Spline] {
        &self.splines
    }

    /// The splines, for changing.
    pub fn splines_mut(&mut self) -> &mut Vec<Spline> {
        &mut self.splines
    }

    /// Whether it has neither meshes nor splines.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.splines.is_empty()
    }

    /// The number of placed meshes.
    pub fn instance_count(&self) -> u64 {
        self.total(|_| 1)
    }

    /// The number of faces, in every placement.
    pub fn face_count(&self) -> u64 {
        self.total(PolyMesh::face_count)
    }

    /// The number of points of the meshes, in every placement.
    pub fn point_count(&self) -> u64 {
        self.total(|mesh| mesh.points().len())
    }

    /// The room that the splines take, in faces: one for each point, and more for each spline. It counts
    /// against the limit on faces.
    pub fn spline_size(&self) -> u64 {
        self.splines
            .iter()
            .map(|spline| spline.points.len() as u64 + SPLINE_OVERHEAD)
            .sum()
    }

    /// The sum of `count` over every placed mesh.
    fn total(&self, count: impl Fn(&PolyMesh) -> usize) -> u64 {
        let counts = self.parts.iter().map(|part| {
            part.placements
                .len()
                .saturating_mul(count(&part.mesh) as u64)
        });
        counts.fold(0, u64::saturating_add)
    }

    /// A box around it. Around instances, it holds the box of each.
    pub fn bounds(&self) -> Aabb {
        let points = self.splines.iter().flat_map(|spline| spline.points.iter());
        let of_splines = Aabb::around(points.map(|point| point.as_dvec3()));
        self.parts
            .iter()
            .map(Part::bounds)
            .fold(of_splines, Aabb::union)
    }

    /// The geometry moved by `matrix`. No mesh changes, only its placements.
    #[must_use]
    pub fn transformed(mut self, matrix: &DAffine3) -> Self {
        if *matrix != DAffine3::IDENTITY {
            self.extras = Extras::default();
        }
        for part in &mut self.parts {
            part.placements.transform(matrix);
        }
        for spline in &mut self.splines {
            *spline = spline.transformed(matrix);
        }
        self
    }

    /// The geometry once for each of `instances`. Meshes and matrices are shared; splines are copied.
    ///
    /// ```
    /// # use maquette::{Limits, prelude::*};
    /// let leaf = Geometry::from(PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y], [[0, 1, 2]])?);
    /// let row = Instances::from_fn(1000, |i| DAffine3::from_translation(DVec3::Z * i as f64))?;
    /// let field = leaf.instanced(&row, Limits::default())?.instanced(&row, Limits::default())?;
    /// assert_eq!(field.parts().len(), 1);
    /// assert_eq!(field.face_count(), 1_000_000);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn instanced(mut self, instances: &Instances, limits: Limits) -> Result<Self> {
        let count = instances.len() as u64;
        let instance_count = self.instance_count().saturating_mul(count);
        Limits::check(instance_count, limits.instances, "instances")?;
        let spline_size = self.spline_size().saturating_mul(count);
        Limits::check(spline_size, limits.faces, SPLINE_UNIT)?;

        self.extras = Extras::default();
        if count == 0 {
            self.parts.clear();
        }
        for part in &mut self.parts {
            part.placements.repeat(instances);
        }
        if !self.splines.is_empty() {
            let mut copies = Vec::new();
            for matrix in instances.iter() {
                copies.extend(
                    self.splines
                        .iter()
                        .map(|spline| spline.transformed(&matrix)),
                );
            }
            self.splines = copies;
        }
        Ok(self)
    }

    /// The geometry with each mesh replaced by what `change` makes of it. Instances stay instances.
    pub fn map_meshes(
        mut self,
        mut change: impl FnMut(PolyMesh) -> Result<PolyMesh>,
    ) -> Result<Self> {
        for part in &mut self.parts {
            part.mesh = change(std::mem::take(&mut part.mesh))?;
        }
        Ok(self)
    }

    /// The geometry with the mesh of each part in the object's space, and holding all its instances.
    /// Work that depends on where a point is starts with this.
    pub fn flattened(mut self, limits: Limits) -> Result<Self> {
        Limits::check(self.face_count(), limits.faces, "faces")?;
        Limits::check(self.point_count(), u32::MAX.into(), "points")?;
        for part in &mut self.parts {
            part.flatten()?;
        }
        Ok(self)
    }

    /// All meshes as one, in the object's space. Every face keeps its material. A render tag stays if all have the same.
    pub fn merged(&self, limits: Limits) -> Result<Part> {
        let first = self.parts.first();
        let mut materials = first.map_or(Vec::new(), |part| part.materials.clone());
        let have_same_materials = self.parts_agree(|a, b| a.materials == b.materials);
        let mut slot_of = HashMap::new();
        for (slot, material) in materials.iter().enumerate() {
            slot_of.entry(material.0).or_insert(slot as u32);
        }
        let mut meshes = Vec::new();
        for mut part in self.clone().flattened(limits)?.parts {
            if !have_same_materials {
                let mut slots = Vec::with_capacity(part.mesh.face_count());
                for face in 0..part.mesh.face_count() {
                    let material = part.material_of(face);
                    let slot = *slot_of.entry(material.0).or_insert(materials.len() as u32);
                    if slot as usize == materials.len() {
                        materials.push(material);
                    }
                    slots.push(slot);
                }
                part.mesh
                    .set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
            }
            meshes.push(part.mesh);
        }
        let render = match first {
            Some(first) if self.parts_agree(|a, b| a.render == b.render) => first.render.clone(),
            _ => None,
        };
        Ok(Part {
            materials,
            render,
            ..PolyMesh::merge(&meshes)?.into()
        })
    }

    /// Whether `agree` holds for each part and the next.
    fn parts_agree(&self, agree: impl Fn(&Part, &Part) -> bool) -> bool {
        self.parts.windows(2).all(|pair| agree(&pair[0], &pair[1]))
    }
}

impl From<Part> for Geometry {
    fn from(part: Part) -> Self {
        Self {
            parts: vec![part],
            ..Self::default()
        }
    }
}

impl From<PolyMesh> for Geometry {
    fn from(mesh: PolyMesh) -> Self {
        Part::from(mesh).into()
    }
}

impl From<Spline> for Geometry {
    fn from(spline: Spline) -> Self {
        Self {
            splines: vec![spline],
            ..Self::default()
        }
    }
}

/// Collects meshes, parts, splines or whole geometries.
impl<T: Into<Geometry>> FromIterator<T> for Geometry {
    fn from_iter<I: IntoIterator<Item = T>>(pieces: I) -> Self {
        let mut all = Self::default();
        let mut all_extras = Vec::new();
        for piece in pieces {
            let piece: Self = piece.into();
            all.parts.extend(piece.parts);
            all.splines.extend(piece.splines);
            if !piece.extras.is_empty() {
                all_extras.push(piece.extras);
            }
        }
        // There is no way to join several of something unknown.
        if let [only] = &all_extras[..] {
            all.extras = only.clone();
        }
        all
    }
}

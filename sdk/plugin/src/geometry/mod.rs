//! What generators make.

mod crossing;
mod extras;
mod part;
mod placements;
mod render_tag;
mod spline;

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

const SPLINE_UNIT: &str = "faces' worth of memory for splines";

/// What a generator makes: any number of placed meshes, and of splines. A [`PolyMesh`] or a
/// [`Spline`] converts into it.
///
/// Parts can share their buffers, so cloning or placing a mesh does not copy it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    parts: Vec<Part>,
    splines: Vec<Spline>,
    /// These may be anywhere in space, so they are dropped when the geometry is moved.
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

    /// The room that the splines take, in faces: one for each point, and more for each spline.
    fn spline_size(&self) -> u64 {
        self.splines
            .iter()
            .map(|spline| spline.points.len() as u64 + 128)
            .sum()
    }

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
        self.parts.iter().map(Part::bounds).fold(
            Aabb::around(points.map(|point| point.as_dvec3())),
            Aabb::union,
        )
    }

    /// The geometry moved by `matrix`. No mesh changes, only its placements.
    #[must_use]
    pub fn transformed(mut self, matrix: &DAffine3) -> Self {
        if *matrix != DAffine3::IDENTITY {
            self.extras = Extras::default();
        }
        self.parts
            .iter_mut()
            .for_each(|part| part.placements.transform(matrix));
        self.splines
            .iter_mut()
            .for_each(|spline| *spline = spline.transformed(matrix));
        self
    }

    /// The geometry once for each of `instances`. Meshes and matrices are shared; splines are copied.
    ///
    /// ```
    /// # use maquette::{Limits, prelude::*};
    /// let leaf = Geometry::from(PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y], [[0, 1, 2]])?);
    /// let row = Instances::from_fn(1000, |i| DAffine3::from_translation(DVec3::Z * i as f64))?;
    /// let field = leaf.instanced(&row, Limits::default())?.instanced(&row, Limits::default())?;
    /// assert_eq!((field.parts().len(), field.face_count()), (1, 1_000_000));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn instanced(mut self, instances: &Instances, limits: Limits) -> Result<Self> {
        let count = instances.len() as u64;

        Limits::check(
            self.instance_count().saturating_mul(count),
            limits.instances,
            "instances",
        )?;
        Limits::check(
            self.spline_size().saturating_mul(count),
            limits.faces,
            SPLINE_UNIT,
        )?;
        self.extras = Extras::default();
        self.parts.retain(|_| count > 0);
        self.parts
            .iter_mut()
            .for_each(|part| part.placements.repeat(instances));
        if !self.splines.is_empty() {
            let copies = |matrix| {
                self.splines
                    .iter()
                    .map(move |spline| spline.transformed(&matrix))
            };
            self.splines = instances.iter().flat_map(copies).collect();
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
        self.parts.iter_mut().try_for_each(Part::flatten)?;
        Ok(self)
    }

    /// All meshes as one, in the object's space. Every face keeps its material. A render tag stays if all have the same.
    pub fn merged(&self, limits: Limits) -> Result<Part> {
        let mut meshes = Vec::new();
        let shared = self
            .parts
            .windows(2)
            .all(|pair| pair[0].materials == pair[1].materials);
        let mut materials = self
            .parts
            .first()
            .map_or(Vec::new(), |part| part.materials.clone());
        for mut part in self.clone().flattened(limits)?.parts {
            if !shared {
                let slots = (0..part.mesh.face_count()).map(|face| {
                    let material = part.material_of(face);
                    materials
                        .iter()
                        .position(|&known| known == material)
                        .unwrap_or_else(|| {
                            materials.push(material);
                            materials.len() - 1
                        }) as u32
                });
                let slots = Attribute::new(Domain::Face, Vec::from_iter(slots));
                part.mesh.set_attribute(names::MATERIAL, slots)?;
            }
            meshes.push(part.mesh);
        }
        let render = self.parts.first().and_then(|part| part.render.clone());
        let render = render.filter(|_| {
            self.parts
                .windows(2)
                .all(|pair| pair[0].render == pair[1].render)
        });
        Ok(Part {
            materials,
            render,
            ..PolyMesh::merge(&meshes)?.into()
        })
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
        for Self {
            parts,
            splines,
            extras,
        } in pieces.into_iter().map(Into::into)
        {
            all.parts.extend(parts);
            all.splines.extend(splines);
            if !extras.is_empty() {
                all_extras.push(extras);
            }
        }
        // There is no way to join several of something unknown.
        if let [only] = &all_extras[..] {
            all.extras = only.clone();
        }
        all
    }
}

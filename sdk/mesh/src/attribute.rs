//! An [`Attribute`] is a list of values on one [`Domain`] of a mesh, and a [`Sampler`] reads it.
//!
//! An attribute knows neither its name nor its mesh. The mesh checks that it fits when it is set.

use std::fmt;

use maquette_buffer::{Array, Buffer, Element};

use crate::Triangle;

/// The elements of a mesh that an attribute gives a value to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Domain {
    /// One value for the whole mesh.
    Mesh,
    /// One value for each point.
    #[doc(alias = "vertex")]
    Point,
    /// One value for each face.
    #[doc(alias = "uniform")]
    Face,
    /// One value for each corner of each face, so values can differ across an edge.
    #[doc(alias = "face-varying", alias = "face_varying")]
    Corner,
}

impl Domain {
    /// Every domain.
    pub const ALL: &[Self] = &[Self::Mesh, Self::Point, Self::Face, Self::Corner];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mesh => "mesh",
            Self::Point => "point",
            Self::Face => "face",
            Self::Corner => "corner",
        }
    }

    /// The element that gives `corner`, a corner of `face`, its value.
    pub(crate) fn element(self, face: usize, corner: usize, corner_points: &[u32]) -> usize {
        match self {
            Self::Mesh => 0,
            Self::Point => corner_points[corner] as usize,
            Self::Face => face,
            Self::Corner => corner,
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Values on the points, faces or corners of a mesh: UVs, normals, vertex maps and the like.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "primvar")]
pub struct Attribute {
    domain: Domain,
    values: Array,
    indices: Option<Buffer<u32>>,
}

impl Attribute {
    /// One value for each element of `domain`.
    pub fn new(domain: Domain, values: impl Into<Array>) -> Self {
        Self {
            domain,
            values: values.into(),
            indices: None,
        }
    }

    /// One index into `values` for each element of `domain`.
    ///
    /// Corners that share an index are joined: subdivision smooths across them. Where they
    /// differ there is a seam.
    pub fn indexed(
        domain: Domain,
        values: impl Into<Array>,
        indices: impl Into<Buffer<u32>>,
    ) -> Self {
        Self {
            domain,
            values: values.into(),
            indices: Some(indices.into()),
        }
    }

    /// What the values belong to.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// The stored values.
    pub fn values(&self) -> &Array {
        &self.values
    }

    /// Which value each element has, if the attribute is indexed.
    pub fn indices(&self) -> Option<&Buffer<u32>> {
        self.indices.as_ref()
    }

    /// The same elements with other stored values.
    pub(crate) fn with_values(&self, values: impl Into<Array>) -> Self {
        Self {
            values: values.into(),
            ..self.clone()
        }
    }

    /// The number of elements that have a value.
    pub(crate) fn len(&self) -> usize {
        self.indices
            .as_ref()
            .map_or(self.values.len(), |indices| indices.len())
    }

    /// The position in the stored values of an element's value.
    pub(crate) fn index(&self, element: u32) -> u32 {
        self.indices
            .as_ref()
            .map_or(element, |indices| indices[element as usize])
    }

    /// One value for each element.
    pub(crate) fn expanded(&self) -> Array {
        match &self.indices {
            Some(indices) => self.values.gather(indices.iter().copied()),
            None => self.values.clone(),
        }
    }

    /// An element's value as bytes, which can be compared and hashed whatever its type.
    pub(crate) fn bytes_of(&self, element: u32) -> &[u8] {
        let size = self.values.element_type().size();
        &self.values.bytes()[self.index(element) as usize * size..][..size]
    }

    /// An attribute on `domain` whose elements take the values of `elements` of this one.
    pub(crate) fn select(&self, domain: Domain, elements: impl Iterator<Item = u32>) -> Self {
        let indices = elements.map(|element| self.index(element));
        match self.indices {
            Some(_) => Self::indexed(domain, self.values.clone(), indices.collect::<Vec<_>>()),
            None => Self::new(domain, self.values.gather(indices)),
        }
    }
}

/// Reads an attribute at the corners of a mesh, whatever its domain and indexing.
#[derive(Clone, Copy, Debug)]
pub struct Sampler<'a, T> {
    domain: Domain,
    values: &'a [T],
    indices: Option<&'a [u32]>,
    corner_points: &'a [u32],
}

impl<'a, T: Element> Sampler<'a, T> {
    pub(crate) fn new(attribute: &'a Attribute, corner_points: &'a [u32]) -> Option<Self> {
        Some(Self {
            domain: attribute.domain,
            values: attribute.values.get::<T>()?,
            indices: attribute.indices.as_deref(),
            corner_points,
        })
    }

    /// The stored values.
    pub fn values(&self) -> &'a [T] {
        self.values
    }

    /// The position in [`values`](Self::values) of the value at `corner`, a corner of `face`.
    #[inline]
    pub fn index(&self, face: usize, corner: usize) -> usize {
        let element = self.domain.element(face, corner, self.corner_points);
        self.indices
            .map_or(element, |indices| indices[element] as usize)
    }

    /// The value at `corner`, a corner of `face`. Corners are numbered through the whole mesh.
    #[inline]
    pub fn at(&self, face: usize, corner: usize) -> T {
        self.values[self.index(face, corner)]
    }

    /// The values at the three corners of a triangle of the mesh.
    #[inline]
    pub fn at_triangle(&self, triangle: &Triangle) -> [T; 3] {
        triangle
            .corners
            .map(|corner| self.at(triangle.face as usize, corner as usize))
    }
}

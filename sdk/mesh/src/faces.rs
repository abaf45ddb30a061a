//! Meshes made of some of another's faces and points, with their attributes.

use crate::{Attribute, Domain, PolyMesh, edges::next_corners, names};

/// New faces, each from an old face and some old corners.
pub(crate) struct Selection {
    faces: Vec<u32>,
    offsets: Vec<u32>,
    corners: Vec<u32>,
}

impl Selection {
    pub(crate) fn new() -> Self {
        Self {
            faces: Vec::new(),
            offsets: vec![0],
            corners: Vec::new(),
        }
    }

    pub(crate) fn push(&mut self, face: usize, corners: impl IntoIterator<Item = u32>) {
        self.faces.push(face as u32);
        self.corners.extend(corners);
        self.offsets.push(self.corners.len() as u32);
    }
}

impl PolyMesh {
    /// Whether a face has a value other than zero in the `u8` attribute `name`, such as
    /// [`names::HIDDEN`]. The result answers for each face, and panics if there is no such face.
    pub fn face_flags(&self, name: &str) -> impl Fn(usize) -> bool + use<'_> {
        let flags = self.sampler::<u8>(name);
        move |face| flags.is_some_and(|flags| flags.at(face, self.offsets[face] as usize) != 0)
    }

    /// The faces for which `keep` holds, and only the points that they use. An inner contour goes
    /// with the face that it is cut from.
    #[must_use]
    pub fn filter_faces(&self, keep: impl Fn(usize) -> bool) -> Self {
        let is_inner = self.inner_contours();
        let mut selection = Selection::new();
        let mut is_kept = false;
        for face in 0..self.face_count() {
            is_kept = if is_inner(face) {
                is_kept && keep(face)
            } else {
                keep(face)
            };
            if is_kept {
                selection.push(face, self.offsets[face]..self.offsets[face + 1]);
            }
        }
        let mesh = self.select(selection);
        let mut is_used = vec![false; mesh.points.len()];
        for &point in mesh.corners.iter() {
            is_used[point as usize] = true;
        }
        mesh.keep_points(|point| is_used[point])
    }

    /// The same surface with each face that has [inner contours](names::INNER_CONTOUR) cut into triangles.
    #[must_use]
    pub fn without_inner_contours(&self) -> Self {
        if self.attribute(names::INNER_CONTOUR).is_none() {
            return self.clone();
        }
        self.cut_faces(false)
    }

    /// The same surface with every face cut into triangles, and all attributes kept.
    #[must_use]
    pub fn triangulated(&self) -> Self {
        self.cut_faces(true)
    }

    /// Cuts the faces that have inner contours into triangles, and with `cuts_all` the others too.
    fn cut_faces(&self, cuts_all: bool) -> Self {
        let is_inner = self.inner_contours();
        let mut selection = Selection::new();
        for triangles in self.triangulate().chunk_by(|a, b| a.face == b.face) {
            let face = triangles[0].face as usize;
            let has_opening = face + 1 < self.face_count() && is_inner(face + 1);
            if cuts_all || has_opening {
                for triangle in triangles {
                    selection.push(face, triangle.corners);
                }
            } else {
                selection.push(face, self.offsets[face]..self.offsets[face + 1]);
            }
        }
        let creases = self.creases_after_cut(&selection);
        let mut mesh = self.select(selection);
        mesh.attributes.remove(names::INNER_CONTOUR);
        if let Some(creases) = creases {
            mesh.attributes.insert(names::CREASE.into(), creases);
        }
        mesh
    }

    /// The creases of the faces in `cut`. An old edge keeps its sharpness, whichever way it is now
    /// walked, and the new edges are smooth.
    fn creases_after_cut(&self, cut: &Selection) -> Option<Attribute> {
        let creases = self.sampler::<f32>(names::CREASE)?;
        let old_next = next_corners(&self.offsets);
        let old_faces: Vec<u32> = self.corner_faces().collect();
        let crease = |corner: u32| creases.at(old_faces[corner as usize] as usize, corner as usize);
        let mut values = Vec::with_capacity(cut.corners.len());
        for (&from, next) in cut.corners.iter().zip(next_corners(&cut.offsets)) {
            let to = cut.corners[next as usize];
            if old_next[from as usize] == to {
                values.push(crease(from));
            } else if old_next[to as usize] == from {
                values.push(crease(to));
            } else {
                values.push(0.0);
            }
        }
        Some(Attribute::new(Domain::Corner, values))
    }

    /// Answers whether a face is an inner contour. The first has no face before it, so it never is.
    pub(crate) fn inner_contours(&self) -> impl Fn(usize) -> bool + use<'_> {
        let flags = self.face_flags(names::INNER_CONTOUR);
        move |face| face > 0 && flags(face)
    }

    /// The mesh with the same points and the faces of `selection`.
    pub(crate) fn select(&self, selection: Selection) -> Self {
        let Selection {
            faces,
            offsets,
            corners,
        } = selection;
        let points = corners
            .iter()
            .map(|&corner| self.corners[corner as usize])
            .collect();
        let mut mesh = Self {
            offsets: offsets.into(),
            corners: points,
            ..self.clone()
        };
        mesh.select_attributes(Domain::Face, &faces);
        mesh.select_attributes(Domain::Corner, &corners);
        mesh
    }

    /// The mesh with only the points for which `keep` holds. No face may use one that is left out.
    pub(crate) fn keep_points(mut self, keep: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<u32> = (0..self.points.len() as u32)
            .filter(|&point| keep(point as usize))
            .collect();
        let mut numbers = vec![0; self.points.len()];
        for (&old, new) in kept.iter().zip(0..) {
            numbers[old as usize] = new;
        }
        self.corners = self
            .corners
            .iter()
            .map(|&point| numbers[point as usize])
            .collect();
        self.points = kept
            .iter()
            .map(|&point| self.points[point as usize])
            .collect();
        self.select_attributes(Domain::Point, &kept);
        self
    }

    /// Makes every attribute on `domain` hold the values of these old `elements`.
    pub(crate) fn select_attributes(&mut self, domain: Domain, elements: &[u32]) {
        let mut selected = Vec::new();
        for (name, attribute) in self.attributes.iter() {
            if attribute.domain() == domain {
                let attribute = attribute.select(domain, elements.iter().copied());
                selected.push((name.clone(), attribute));
            }
        }
        self.attributes.extend(selected);
    }
}

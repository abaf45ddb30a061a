//! Meshes made of some of another's faces and points, with their attributes.

use crate::{Domain, PolyMesh, names};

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
        let (mut selection, is_inner, mut is_kept) =
            (Selection::new(), self.inner_contours(), false);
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
        mesh.corners
            .iter()
            .for_each(|&point| is_used[point as usize] = true);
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

    fn cut_faces(&self, cuts_all: bool) -> Self {
        let (mut selection, is_inner) = (Selection::new(), self.inner_contours());
        // The old edges come back below, by their points. The new ones are not creases.
        let next = crate::edges::next_corners(&self.offsets);
        let mut is_old = Vec::new();
        for triangles in self.triangulate().chunk_by(|a, b| a.face == b.face) {
            let face = triangles[0].face as usize;
            if cuts_all || (face + 1 < self.face_count() && is_inner(face + 1)) {
                for &crate::Triangle {
                    corners: [a, b, c], ..
                } in triangles
                {
                    selection.push(face, [a, b, c]);
                    is_old.extend([(a, b), (b, c), (c, a)].map(|(from, to)| {
                        [(from, to), (to, from)]
                            .into_iter()
                            .find(|&(from, to)| next[from as usize] == to)
                            .map(|side| side.0)
                    }));
                }
            } else {
                selection.push(face, self.offsets[face]..self.offsets[face + 1]);
                is_old.extend((self.offsets[face]..self.offsets[face + 1]).map(Some));
            }
        }
        let mut mesh = self.select(selection);
        mesh.attributes.remove(names::INNER_CONTOUR);
        if let Some(creases) = self.sampler::<f32>(names::CREASE) {
            let faces = Vec::from_iter(self.corner_faces());
            let crease = |corner: u32| creases.at(faces[corner as usize] as usize, corner as usize);
            let values =
                Vec::from_iter(is_old.into_iter().map(|corner| corner.map_or(0.0, crease)));
            mesh.attributes.insert(
                names::CREASE.into(),
                crate::Attribute::new(Domain::Corner, values),
            );
        }
        mesh
    }

    /// The first face has none before it, so it is never an inner contour.
    pub(crate) fn inner_contours(&self) -> impl Fn(usize) -> bool + use<'_> {
        let flags = self.face_flags(names::INNER_CONTOUR);
        move |face| face > 0 && flags(face)
    }

    pub(crate) fn select(
        &self,
        Selection {
            faces,
            offsets,
            corners,
        }: Selection,
    ) -> Self {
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

    /// No face may use a point that is left out.
    pub(crate) fn keep_points(mut self, keep: impl Fn(usize) -> bool) -> Self {
        let kept =
            Vec::from_iter((0..self.points.len() as u32).filter(|&point| keep(point as usize)));
        let mut numbers = vec![0; self.points.len()];
        kept.iter()
            .zip(0..)
            .for_each(|(&old, new)| numbers[old as usize] = new);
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

    pub(crate) fn select_attributes(&mut self, domain: Domain, elements: &[u32]) {
        for attribute in self
            .attributes
            .values_mut()
            .filter(|attribute| attribute.domain() == domain)
        {
            *attribute = attribute.select(domain, elements.iter().copied());
        }
    }
}

//! Takes the faces and lines that lack a point out of an [`Obj`]. That can be known only at the end of the
//! file, since a face may come before its points.

use maquette::prelude::*;

use super::parse::{Corner, Corners, NONE, Obj};

impl Obj {
    /// Leaves out each face and line that uses a point which is absent or could not be read. Returns whether
    /// any of the rest uses each point. Fails if the faults leave nothing of the file.
    pub(super) fn repair(&mut self) -> Result<Vec<bool>> {
        let mut used = vec![false; self.points.len()];
        let is_whole = mark(&mut used, &self.corners.points);
        if !is_whole || self.point_fault.is_some() {
            self.remove_broken_faces();
            used.fill(false);
            mark(&mut used, &self.corners.points);
        }
        let mut has_elements = self.face_count() > 0;
        for object in 0..self.objects.len() {
            for polyline in std::mem::take(&mut self.objects[object].polylines) {
                if self.check_points(&polyline.points, "line", polyline.line) {
                    has_elements = true;
                    mark(&mut used, &polyline.points);
                    self.objects[object].polylines.push(polyline);
                }
            }
        }

        // If such a file were read as if it counted from 1, every face would join the wrong points.
        if self.faces_with_zero > 1 && used.last() == Some(&false) {
            bail!("the faces count their points from 0, but indices start at 1");
        }
        if let Some(fault) = &self.point_fault
            && !self.points.iter().any(|point| point.is_finite())
        {
            return Err(fault.clone());
        }
        match &self.element_fault {
            Some(fault) if !has_elements => Err(fault.clone()),
            _ => Ok(used),
        }
    }

    /// Whether all the points of a face or a line are there. If not, there is a warning.
    fn check_points(&mut self, points: &[u32], what: &str, line: usize) -> bool {
        for &point in points {
            let fault = match self.points.get(point as usize) {
                Some(position) if position.is_finite() => continue,
                Some(_) => "which cannot be read".into(),
                None => format!("but the file has {}", self.points.len()),
            };
            let number = u64::from(point) + 1;
            let cause = Error::new(format_args!("a {what} uses point {number}, {fault}"));
            self.lose_element(line, cause);
            return false;
        }
        true
    }

    fn remove_broken_faces(&mut self) {
        let corners = std::mem::take(&mut self.corners);
        let offsets = std::mem::replace(&mut self.offsets, vec![0]);
        let lines = std::mem::take(&mut self.face_lines);
        let mut removed = Vec::new();
        for (face, &line) in lines.iter().enumerate() {
            let own = offsets[face] as usize..offsets[face + 1] as usize;
            if self.check_points(&corners.points[own.clone()], "face", line as usize) {
                for corner in own {
                    self.corners.push(corner_at(&corners, corner));
                }
                self.end_face(line as usize);
            } else {
                removed.push(face);
            }
        }

        let renumbered = |face: usize| face - removed.partition_point(|&gone| gone < face);
        self.groups.renumber(renumbered);
        self.materials.renumber(renumbered);
        self.smoothing.renumber(renumbered);
        for object in &mut self.objects {
            object.first_face = renumbered(object.first_face);
        }
        self.lost_faces.extend(&removed);
        for face in &mut self.lost_faces {
            *face = renumbered(*face);
        }
        self.lost_faces.sort_unstable();
    }
}

fn corner_at(corners: &Corners, at: usize) -> Corner {
    Corner {
        point: corners.points[at],
        uv: corners.uvs.get(at).copied().unwrap_or(NONE),
        normal: corners.normals.get(at).copied().unwrap_or(NONE),
    }
}

/// Sets the flag of each of `points`, up to the first that has none. Returns whether all have one.
fn mark(used: &mut [bool], points: &[u32]) -> bool {
    for &point in points {
        match used.get_mut(point as usize) {
            Some(flag) => *flag = true,
            None => return false,
        }
    }
    true
}

//! The [`Sharpness`] of one level's edges and points, and how it wears off from level to level.

use rustc_hash::FxHashMap;

use crate::HARD_CREASE;

/// This bit is set in every entry of [`Sharpness::owners`]. That keeps the entries apart from the
/// numbers of later points, which own themselves.
pub(super) const OWNER_BIT: u32 = 1 << 31;

/// What is sharp in a level. Each list covers only the first edges or points; the others are smooth.
#[derive(Clone, Default)]
pub(super) struct Sharpness {
    pub edges: Vec<f32>,
    /// Whether an edge is open. It is then hard, whatever is in `edges`.
    pub borders: Vec<bool>,
    pub points: Vec<f32>,
    /// For face-varying values, the point of the mesh that each belongs to. Chaikin's rule needs it
    /// to blend creases that meet across a seam.
    pub owners: Vec<u32>,
}

/// The semi-sharp creases that meet at a point.
#[derive(Clone, Copy, Default)]
struct MeetingCreases {
    total_sharpness: f32,
    count: f32,
}

impl Sharpness {
    pub(super) fn edge(&self, edge: usize) -> f32 {
        if self.is_border(edge) {
            HARD_CREASE
        } else {
            self.edges.get(edge).copied().unwrap_or(0.0)
        }
    }

    pub(super) fn point(&self, point: usize) -> f32 {
        self.points.get(point).copied().unwrap_or(0.0)
    }

    pub(super) fn is_border(&self, edge: usize) -> bool {
        self.borders.get(edge) == Some(&true)
    }

    /// No edge from this number on is sharp.
    pub(super) fn listed_edges(&self) -> usize {
        self.edges.len().max(self.borders.len())
    }

    /// The edges that are sharp, borders included.
    pub(super) fn creases(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.listed_edges()).filter(|&edge| self.edge(edge) > 0.0)
    }

    /// The sharpness of the next level, where edge `e` has become edges `2e` and `2e + 1`.
    pub(super) fn child(&self, edge_ends: &[[u32; 2]], is_chaikin: bool) -> Self {
        let meeting = if is_chaikin {
            self.meeting_creases(edge_ends)
        } else {
            FxHashMap::default()
        };
        let halves = self
            .edges
            .iter()
            .zip(edge_ends)
            .flat_map(|(&sharpness, ends)| {
                ends.map(|point| decayed(self.chaikin_blend(sharpness, point, &meeting)))
            });
        Self {
            edges: trimmed(halves.collect()),
            borders: self
                .borders
                .iter()
                .flat_map(|&is_border| [is_border; 2])
                .collect(),
            points: self.points.iter().copied().map(decayed).collect(),
            owners: self.owners.clone(),
        }
    }

    /// The semi-sharp creases at each owner that has any.
    fn meeting_creases(&self, edge_ends: &[[u32; 2]]) -> FxHashMap<u32, MeetingCreases> {
        let mut meeting = FxHashMap::<u32, MeetingCreases>::default();
        for (&sharpness, ends) in self.edges.iter().zip(edge_ends) {
            if !is_semi_sharp(sharpness) {
                continue;
            }
            for &point in ends {
                let creases = meeting.entry(self.owner(point)).or_default();
                creases.total_sharpness += sharpness;
                creases.count += 1.0;
            }
        }
        meeting
    }

    /// Chaikin's rule: the half of a crease that touches `point` takes a quarter of its sharpness
    /// from the mean of the other creases there. With no others it stays as it is.
    fn chaikin_blend(
        &self,
        sharpness: f32,
        point: u32,
        meeting: &FxHashMap<u32, MeetingCreases>,
    ) -> f32 {
        if is_semi_sharp(sharpness)
            && let Some(creases) = meeting.get(&self.owner(point))
            && creases.count > 1.0
        {
            0.75 * sharpness + 0.25 * (creases.total_sharpness - sharpness) / (creases.count - 1.0)
        } else {
            sharpness
        }
    }

    fn owner(&self, point: u32) -> u32 {
        self.owners.get(point as usize).copied().unwrap_or(point)
    }
}

/// Whether something is sharp, but will wear off.
pub(super) fn is_semi_sharp(sharpness: f32) -> bool {
    sharpness > 0.0 && sharpness < HARD_CREASE
}

/// The sharpness that is left after one level.
fn decayed(sharpness: f32) -> f32 {
    if sharpness >= HARD_CREASE {
        sharpness
    } else {
        (sharpness - 1.0).max(0.0)
    }
}

/// A list for [`Sharpness`], without the zeros or `false`s at its end.
pub(super) fn trimmed<T: Default + PartialEq>(mut list: Vec<T>) -> Vec<T> {
    let last = list.iter().rposition(|item| *item != T::default());
    list.truncate(last.map_or(0, |last| last + 1));
    list
}

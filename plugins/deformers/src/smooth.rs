//! The Smooth deformer: Laplacian smoothing, or Taubin's λ|μ smoothing (1995) to keep the size.

use maquette::{mesh::Adjacency, prelude::*};

/// Taubin's λ: how far a point moves towards the mean of its neighbours.
const SHRINK: f32 = 0.5;
/// Taubin's μ: the slightly larger step back, which undoes the shrinking.
const INFLATE: f32 = -0.53;

/// Evens out a mesh, by moving each point towards the middle of its neighbours.
#[derive(Plugin)]
#[plugin(id = "org.maquette.smooth")]
#[non_exhaustive]
pub struct Smooth {
    /// How often the points move.
    #[param(default = 10, max = 1000)]
    pub iterations: u32,
    /// Follows each step with one back, which takes out roughness but hardly shrinks the shape.
    pub keep_size: bool,
    /// Leaves the points on open borders where they are.
    #[param(default = true)]
    pub pin_borders: bool,
}

impl Deformer for Smooth {
    fn deform(&self, points: &mut [Vec3], cx: &DeformContext) -> Result<()> {
        let adjacency = cx.mesh().without_inner_contours().adjacency();
        let is_pinned = self.pinned_points(&adjacency, points.len());
        for iteration in 0..self.iterations {
            cx.progress(iteration as f32 / self.iterations as f32)?;
            laplacian_step(points, &adjacency, &is_pinned, SHRINK);
            if self.keep_size {
                laplacian_step(points, &adjacency, &is_pinned, INFLATE);
            }
        }
        Ok(())
    }
}

impl Smooth {
    /// For each point, whether it stays where it is.
    fn pinned_points(&self, adjacency: &Adjacency, point_count: usize) -> Vec<bool> {
        let mut is_pinned = vec![false; point_count];
        if !self.pin_borders {
            return is_pinned;
        }
        for (edge, &[from, to]) in adjacency.edges().iter().enumerate() {
            let is_border = adjacency.corners_along(edge).len() == 1;
            if is_border {
                is_pinned[from as usize] = true;
                is_pinned[to as usize] = true;
            }
        }
        is_pinned
    }
}

/// Moves each point by `factor` of the way to the mean of its neighbours.
fn laplacian_step(points: &mut [Vec3], adjacency: &Adjacency, is_pinned: &[bool], factor: f32) {
    let old = points.to_vec();
    for (index, point) in points.iter_mut().enumerate() {
        if is_pinned[index] {
            continue;
        }
        // The fourth component counts the neighbours, so one sum gives the valence too.
        let sum: Vec4 = adjacency
            .neighbors(index)
            .map(|other| (old[other as usize] - *point).extend(1.0))
            .sum();
        let valence = sum.w.max(1.0);
        *point += sum.truncate() / valence * factor;
    }
}

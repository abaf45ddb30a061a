use maquette::prelude::*;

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
        let (adjacency, mut is_pinned) = (
            cx.mesh().without_inner_contours().adjacency(),
            vec![false; points.len()],
        );
        for (edge, ends) in adjacency.edges().iter().enumerate() {
            if self.pin_borders && adjacency.corners_along(edge).len() == 1 {
                ends.iter()
                    .for_each(|&point| is_pinned[point as usize] = true);
            }
        }
        // The pair of steps is Taubin's (1995).
        let steps: &[f32] = if self.keep_size {
            &[0.5, -0.53]
        } else {
            &[0.5]
        };
        for iteration in 0..self.iterations {
            cx.progress(iteration as f32 / self.iterations as f32)?;
            for step in steps {
                let old = points.to_vec();
                for (index, point) in points
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| !is_pinned[*index])
                {
                    let arms = adjacency
                        .neighbors(index)
                        .map(|other| (old[other as usize] - *point).extend(1.0));
                    let sum: Vec4 = arms.sum();
                    *point += sum.truncate() / sum.w.max(1.0) * step;
                }
            }
        }
        Ok(())
    }
}

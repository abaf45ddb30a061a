//! Folding parts that repeat one another into one part with instances.

use std::collections::HashMap;

use super::{Geometry, Instances, Part};
use crate::{Result, glam::DAffine3};

/// A part, and the outermost matrix of each of its repeats, itself included.
struct Repeated {
    part: Part,
    matrices: Vec<DAffine3>,
}

impl Geometry {
    /// The geometry with parts that share a mesh, and differ only in their place, as one part. It looks
    /// the same and takes less memory, but its meshes may come in another order.
    pub fn with_repeats_instanced(mut self) -> Result<Self> {
        let mut distinct: Vec<Repeated> = Vec::new();
        let mut latest_of_key: HashMap<_, usize> = HashMap::new();
        for mut part in std::mem::take(&mut self.parts) {
            let matrix = part.placements.take_outermost();
            let levels: Vec<_> = part.placements.levels().map(Instances::memory).collect();
            let key = (
                part.mesh.shape_key(),
                levels,
                part.materials.first().map(|link| link.0),
            );
            match latest_of_key.get(&key) {
                Some(&index) if distinct[index].part == part => {
                    distinct[index].matrices.push(matrix);
                }
                _ => {
                    latest_of_key.insert(key, distinct.len());
                    distinct.push(Repeated {
                        part,
                        matrices: vec![matrix],
                    });
                }
            }
        }
        for Repeated { mut part, matrices } in distinct {
            if let [only] = &matrices[..] {
                part.placements.transform(only);
            } else {
                let instances = Instances::from_fn(matrices.len(), |index| matrices[index])?;
                part.placements.repeat(&instances);
            }
            self.parts.push(part);
        }
        Ok(self)
    }
}

//! Shapes that are round about Y, as rings of points with faces between them.

use std::{f32::consts::TAU, ops::Range};

use maquette::prelude::*;

pub(crate) struct Revolution {
    pub builder: MeshBuilder,
    /// From the axis to each point of a ring. U is a half at the front.
    ways: Vec<Vec3>,
}

/// One point if it has no radius.
#[derive(Clone)]
pub(crate) struct Ring {
    points: Range<u32>,
    radius: f32,
}

impl Ring {
    fn point(&self, x: u32) -> u32 {
        self.points.start + x % self.points.len() as u32
    }
}

impl Revolution {
    pub(crate) fn new(segments: u32) -> Self {
        let way = |x| Vec3::NEG_Z.rotate_y(x as f32 / segments as f32 * TAU);
        Self {
            builder: MeshBuilder::new(),
            ways: (0..segments).map(way).collect(),
        }
    }

    pub(crate) fn ring(&mut self, radius: f32, y: f32) -> Ring {
        let ways = if radius == 0.0 {
            &self.ways[..1]
        } else {
            &self.ways
        };
        Ring {
            points: self
                .builder
                .points(ways.iter().map(|way| way * radius + Vec3::Y * y)),
            radius,
        }
    }

    /// Joins rings from the bottom up, with the texture wrapped around them. Each comes with its
    /// normal, as the parts that point outwards and up.
    pub(crate) fn side(&mut self, rings: &[(Ring, Vec2)]) {
        let (columns, rows) = (self.ways.len() as u32, rings.len() as u32 - 1);
        self.builder.grid(columns, rows, |x, y| {
            let (ring, normal) = &rings[y as usize];
            Corner::new(
                ring.point(x),
                vec2(x as f32 / columns as f32, y as f32 / rows as f32),
            )
            .normal(self.ways[(x % columns) as usize] * normal.x + Vec3::Y * normal.y)
        });
    }

    /// Joins level rings, with the texture laid flat on them. It faces up if they shrink.
    pub(crate) fn lid(&mut self, rings: &[Ring]) {
        let (first, last) = (rings[0].radius, rings[rings.len() - 1].radius);
        let (columns, up) = (self.ways.len() as u32, (first - last).signum());
        self.builder.grid(columns, rings.len() as u32 - 1, |x, y| {
            let ring = &rings[y as usize];
            let at = self.ways[(x % columns) as usize] * ring.radius
                / first.max(last).max(f32::MIN_POSITIVE);
            Corner::new(ring.point(x), (vec2(at.x, -at.z * up) + 1.0) / 2.0).normal(Vec3::Y * up)
        });
    }
}

//! Surfaces of revolution about Y, as rings of points with faces between them.

use std::{f32::consts::TAU, ops::Range};

use maquette::prelude::*;

/// A mesh that is being built of rings, all with the same number of segments.
pub(crate) struct Revolution {
    pub builder: MeshBuilder,
    /// From the axis to each point of a ring. U is a half at the front.
    directions: Vec<Vec3>,
}

/// A circle of points around Y, or one point if it has no radius.
#[derive(Clone)]
pub(crate) struct Ring {
    points: Range<u32>,
    radius: f32,
}

/// A ring of a curved or sloping side.
#[derive(Clone)]
pub(crate) struct SideRing {
    pub ring: Ring,
    /// The normal there: X points away from the axis, and Y up.
    pub normal: Vec2,
}

impl Ring {
    /// The point in column `x`. The column after the last is the first again.
    fn point(&self, x: u32) -> u32 {
        self.points.start + x % self.points.len() as u32
    }
}

impl Revolution {
    pub(crate) fn new(segments: u32) -> Self {
        let direction = |x| Vec3::NEG_Z.rotate_y(x as f32 / segments as f32 * TAU);
        Self {
            builder: MeshBuilder::new(),
            directions: (0..segments).map(direction).collect(),
        }
    }

    /// Adds the points of a ring at the height `y`.
    pub(crate) fn ring(&mut self, radius: f32, y: f32) -> Ring {
        let directions = if radius == 0.0 {
            &self.directions[..1]
        } else {
            &self.directions
        };
        let positions = directions
            .iter()
            .map(|direction| direction * radius + Vec3::Y * y);
        Ring {
            points: self.builder.points(positions),
            radius,
        }
    }

    /// Joins rings from the bottom up, with the texture wrapped around them.
    pub(crate) fn side(&mut self, rings: &[SideRing]) {
        let columns = self.directions.len() as u32;
        let rows = rings.len() as u32 - 1;
        self.builder.grid(columns, rows, |x, y| {
            let SideRing { ring, normal } = &rings[y as usize];
            let outwards = self.directions[(x % columns) as usize];
            let uv = vec2(x as f32 / columns as f32, y as f32 / rows as f32);
            Corner::new(ring.point(x), uv).normal(outwards * normal.x + Vec3::Y * normal.y)
        });
    }

    /// Joins level rings, with the texture laid flat on them. The cap faces up if they shrink.
    pub(crate) fn cap(&mut self, rings: &[Ring]) {
        let first = rings[0].radius;
        let last = rings[rings.len() - 1].radius;
        let rim = first.max(last).max(f32::MIN_POSITIVE);
        let up = (first - last).signum();
        let columns = self.directions.len() as u32;
        self.builder.grid(columns, rings.len() as u32 - 1, |x, y| {
            let ring = &rings[y as usize];
            let on_unit_disc = self.directions[(x % columns) as usize] * ring.radius / rim;
            let uv = (vec2(on_unit_disc.x, -on_unit_disc.z * up) + 1.0) / 2.0;
            Corner::new(ring.point(x), uv).normal(Vec3::Y * up)
        });
    }
}

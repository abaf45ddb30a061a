//! The Bump shader: bump mapping by forward differences.
//!
//! It samples the height again a small step away in two directions along the surface, and tilts the
//! normal against each slope.

use maquette::{glam::Mat2, prelude::*};

/// Normals that make a surface look raised by another shader, for a material's normal shader.
#[derive(Plugin)]
#[plugin(id = "org.maquette.bump")]
#[non_exhaustive]
pub struct Bump {
    /// Its brightness is the height. It may go by the UVs or by the position.
    pub shader: SubShader,
    /// How far white is above black.
    #[param(default = 0.01, unit = Length)]
    pub height: f32,
    /// The distance over which slopes are measured. Finer detail is lost.
    #[param(default = 0.001, min = 1e-6, unit = Length)]
    pub step: f32,
    /// The normals to start from, such as a normal map or another bump.
    pub base: SubShader,
}

impl Shader for Bump {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let here = cx.sample(self.shader, Color::BLACK)?;
        let base = cx.sample(self.base, Color::BLACK)?;
        let mut normals: Vec<Vec3> = base
            .iter()
            .zip(cx.normals())
            .map(|(base, &own)| base.to_vec3().normalize_or(own))
            .collect();

        for axis in 0..2 {
            let directions: Vec<Vec3> = cx
                .normals()
                .iter()
                .map(|&normal| tangent_basis(normal)[axis])
                .collect();
            let there = self.sample_a_step_away(&directions, cx)?;
            for (i, normal) in normals.iter_mut().enumerate() {
                let rise = there[i].luminance() - here[i].luminance();
                *normal -= directions[i] * rise * self.height / self.step;
            }
        }

        for ((color, normal), &own) in colors.iter_mut().zip(normals).zip(cx.normals()) {
            *color = normal.normalize_or(own).into();
        }
        Ok(())
    }
}

impl Bump {
    /// The height shader, one step from each sample in its direction. That shader may go by the
    /// position or by the UV, so both move.
    fn sample_a_step_away(&self, directions: &[Vec3], cx: &ShadeContext) -> Result<Vec<Color>> {
        let positions: Vec<Vec3> = cx
            .positions()
            .iter()
            .zip(directions)
            .map(|(position, direction)| position + direction * self.step)
            .collect();
        let uv_steps = directions
            .iter()
            .zip(cx.tangents())
            .map(|(direction, (dpdu, dpdv))| step_in_uv(direction * self.step, dpdu, dpdv));
        let uvs: Vec<Vec2> = cx
            .uvs()
            .iter()
            .zip(uv_steps)
            .map(|(uv, step)| uv + step)
            .collect();
        let moved = cx.samples().with_positions(&positions)?.with_uvs(&uvs)?;
        cx.sample_at(self.shader, &moved, Color::BLACK)
    }
}

/// Two unit vectors at right angles to `normal` and to each other.
fn tangent_basis(normal: Vec3) -> [Vec3; 2] {
    normal.any_orthonormal_pair().into()
}

/// The change of UV that comes nearest to a move along the surface, by least squares. It is zero on
/// a surface without UVs.
fn step_in_uv(step: Vec3, dpdu: Vec3, dpdv: Vec3) -> Vec2 {
    let first_fundamental_form = Mat2::from_cols(
        vec2(dpdu.dot(dpdu), dpdu.dot(dpdv)),
        vec2(dpdu.dot(dpdv), dpdv.dot(dpdv)),
    );
    let uv = first_fundamental_form.inverse() * vec2(step.dot(dpdu), step.dot(dpdv));
    if uv.is_finite() { uv } else { Vec2::ZERO }
}

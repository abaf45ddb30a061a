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
        let (here, base) = (
            cx.sample(self.shader, Color::BLACK)?,
            cx.sample(self.base, Color::BLACK)?,
        );
        let mut normals = Vec::from_iter(
            base.iter()
                .zip(cx.normals())
                .map(|(base, &own)| base.to_vec3().normalize_or(own)),
        );
        for side in 0..2 {
            let ways = Vec::from_iter(
                cx.normals()
                    .iter()
                    .map(|normal| <[Vec3; 2]>::from(normal.any_orthonormal_pair())[side]),
            );
            let positions = Vec::from_iter(
                cx.positions()
                    .iter()
                    .zip(&ways)
                    .map(|(at, way)| at + way * self.step),
            );
            let uvs = cx.uvs().iter().zip(&ways).zip(cx.tangents());
            let uvs = Vec::from_iter(
                uvs.map(|((uv, way), tangents)| uv + in_uv(way * self.step, tangents)),
            );
            let there = cx.sample_at(
                self.shader,
                &cx.samples().with_positions(&positions)?.with_uvs(&uvs)?,
                Color::BLACK,
            )?;
            for (i, normal) in normals.iter_mut().enumerate() {
                *normal -= ways[i] * (there[i].luminance() - here[i].luminance()) * self.height
                    / self.step;
            }
        }
        for ((color, normal), &own) in colors.iter_mut().zip(normals).zip(cx.normals()) {
            *color = normal.normalize_or(own).into();
        }
        Ok(())
    }
}

/// The change of UV that comes nearest to a move along the surface; none without UVs.
fn in_uv(step: Vec3, (u, v): (Vec3, Vec3)) -> Vec2 {
    let products = Mat2::from_cols(vec2(u.dot(u), u.dot(v)), vec2(u.dot(v), v.dot(v)));
    Some(products.inverse() * vec2(step.dot(u), step.dot(v)))
        .filter(|uv| uv.is_finite())
        .unwrap_or_default()
}

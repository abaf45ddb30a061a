//! Shaders and the nodes of graphs.

use maquette::prelude::*;

/// U as red, V as green and the vertex map `weight` as blue.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.ramp")]
pub struct Ramp;

impl Shader for Ramp {
    fn prepare(&mut self, cx: &PrepareContext) -> Result<()> {
        cx.use_attribute("weight")
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for ((color, uv), weight) in colors.iter_mut().zip(cx.uvs()).zip(cx.attribute("weight")) {
            *color = Color::rgb(uv.x, uv.y, weight.x);
        }
        Ok(())
    }
}

/// Scales its sub-shader, and writes what that gave to an AOV.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.tint")]
pub struct Tint {
    source: SubShader,
    #[param(default = 0.5)]
    gain: f32,
}

impl Shader for Tint {
    fn prepare(&mut self, cx: &PrepareContext) -> Result<()> {
        cx.declare_aov("untinted")
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let source = cx.sample(self.source, Color::WHITE)?;
        cx.write_aov("untinted", &source)?;
        for (color, source) in colors.iter_mut().zip(source) {
            *color = Color::from(source.to_vec3() * self.gain);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Param, Varying)]
pub struct Levels {
    #[param(default = 1.0)]
    gain: f32,
    is_inverted: bool,
}

/// The position, scaled and with some numbers added.
#[maquette::node(id = "org.example.v1.blend", label = "Blender", version = 3, outputs(color, sum))]
pub fn blend(
    #[param(from = "position")] at: Vec3,
    levels: Levels,
    terms: &[f32],
    #[param(default = 0.125)] bias: &f32,
) -> (Color, f32) {
    let sum = terms.iter().sum::<f32>() + bias;
    let gain = if levels.is_inverted { -levels.gain } else { levels.gain };
    (Color::from(at * gain + sum), sum)
}

/// The time in seconds, and two more.
#[maquette::node(id = "org.example.v1.clock")]
pub fn clock(cx: &Context) -> Result<f32> {
    Ok(cx.time()?.seconds() as f32 + 2.0)
}

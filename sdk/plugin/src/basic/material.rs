//! The standard surface. One table gives the material's parameters and the values at a point.

use crate::{Param, Plugin, SubShader, glam::Vec3, image::Color};

/// The type of a part that a shader can take the place of: a number or a colour.
trait Shaded: Copy {
    fn from_color(color: Color) -> Self;
    fn clamped(self, min: f32, max: f32) -> Self;
    fn mix(self, other: Self, t: f32) -> Self;
}

impl Shaded for f32 {
    fn from_color(color: Color) -> Self {
        // A number that a wire made into a grey comes back exactly.
        if color.r == color.g && color.g == color.b {
            color.r
        } else {
            color.luminance()
        }
    }

    fn clamped(self, min: f32, max: f32) -> Self {
        self.clamp(min, max)
    }

    fn mix(self, other: Self, t: f32) -> Self {
        self + (other - self) * t
    }
}

impl Shaded for Color {
    fn from_color(color: Color) -> Self {
        color
    }

    fn clamped(self, min: f32, max: f32) -> Self {
        Self::rgba(
            self.r.clamp(min, max),
            self.g.clamp(min, max),
            self.b.clamp(min, max),
            self.a,
        )
    }

    fn mix(self, other: Self, t: f32) -> Self {
        self.lerp(other, t)
    }
}

/// Makes [`Material`] and [`Surface`] from the table of the parts that a shader can give.
///
/// Each row has the field of the plain value, the field of its shader `slot`, and the range that is
/// physically possible, to which both are clamped.
macro_rules! parts {
    ($($(#[$meta:meta])* $name:ident: $type:ty { slot: $shader:ident, min: $min:expr, max: $max:expr })*) => {
        /// How a surface looks, and what is inside it. A shader in a slot takes the place of the value
        /// before it; for a number, its brightness does.
        #[derive(Clone, Debug, PartialEq, Plugin)]
        #[plugin(id = "org.maquette.material")]
        #[non_exhaustive]
        pub struct Material {
            $(
                $(#[$meta])*
                pub $name: $type,
                /// Takes the place of that value.
                pub $shader: SubShader,
            )*
            /// Whether a closed mesh is filled with a medium, such as smoke or milk.
            pub volume: Volume,
            /// The distance in the world between the points at which a volume's shaders are sampled.
            #[param(default = 0.05, min = 1e-6, unit = Length)]
            pub volume_step: f32,
            /// Its red, green and blue take the place of the normal, in the mesh's space. Use a normal map or a bump.
            pub normal_shader: SubShader,
            /// Above zero, the surface is whole where its opacity is at least this, and absent elsewhere.
            #[param(min = 0.0, max = 1.0, unit = Percent)]
            pub cutout: f32,
            /// Multiplies the base colour by the mesh's `color` attribute, if it has one.
            #[param(default = true)]
            pub vertex_colors: bool,
            /// Whether the back of a face glows as its front does.
            #[param(default = true)]
            pub two_sided_emission: bool,
            /// With a name, rays that it reflects or transmits meet only the objects in that trace set.
            pub trace_set: String,
            /// They meet only the objects that are not in it.
            pub trace_set_exclusive: bool,
            /// A graph with `surface` and `displacement` roots. What it wires takes the place of the values above.
            pub network: SubShader,
            /// Glass is a thin wall, such as a window or a bubble, and does not bend the light that goes through.
            /// Vertex colours tint that light.
            pub thin_walled: bool,
            /// Multiplies the opacity by the mesh's vertex map `alpha`, if it has one.
            pub vertex_alpha: bool,
            /// Ambient occlusion, which is exported for programs that trace no shadows. A render traces its own.
            pub occlusion_shader: SubShader,
            /// How much that occlusion darkens in those programs.
            #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
            pub occlusion_strength: f32,
        }

        /// How a surface looks at one point. Each field is a nested port.
        #[derive(Clone, Copy, Debug, PartialEq, Param, crate::Varying)]
        #[non_exhaustive]
        pub struct Surface {
            $($(#[$meta])* pub $name: $type,)*
            /// The normal in the mesh's space; zero for the mesh's own.
            pub normal: Vec3,
        }

        impl Material {
            /// Each shader slot, with the name of the part of a [`Surface`] that it gives.
            pub fn slots(&self) -> impl Iterator<Item = (&'static str, SubShader)> + use<> {
                [("normal", self.normal_shader), $((stringify!($name), self.$shader)),*].into_iter()
            }

            /// Its plain values, each within what is physically possible.
            pub fn surface(&self) -> Surface {
                Surface { $($name: self.$name.clamped($min, $max),)* normal: Vec3::ZERO }
            }

            /// Sets its plain values. It has none for the normal.
            pub fn set_surface(&mut self, surface: &Surface) {
                $(self.$name = surface.$name;)*
            }
        }

        impl Surface {
            /// The names of its fields.
            pub const PARTS: &[&str] = &[$(stringify!($name),)* "normal"];

            /// What sets a part from the colour of a shader, within what is physically possible.
            pub fn setter(part: &str) -> Option<fn(&mut Self, Color)> {
                Some(match part {
                    $(stringify!($name) => |this, color| this.$name = <$type>::from_color(color).clamped($min, $max),)*
                    "normal" => |this, color| this.normal = color.to_vec3(),
                    _ => return None,
                })
            }

            /// Its values where `t` is 0, and those of `other` where it is 1.
            #[must_use]
            #[inline]
            pub fn lerp(&self, other: &Self, t: f32) -> Self {
                Self { $($name: self.$name.mix(other.$name, t),)* normal: self.normal.lerp(other.normal, t) }
            }
        }
    };
}

parts! {
    /// The base colour.
    #[param(default = Color::gray(0.7))]
    color: Color { slot: color_shader, min: 0.0, max: 1.0 }
    /// How blurred reflections and refractions are.
    #[param(default = 0.5, min = 0.0, max = 1.0, unit = Percent)]
    roughness: f32 { slot: roughness_shader, min: 0.0, max: 1.0 }
    /// How much the surface is a metal, whose reflections have the base colour.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    metallic: f32 { slot: metallic_shader, min: 0.0, max: 1.0 }
    /// How strongly what is neither metal nor glass reflects. At zero it is perfectly matte.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    specular: f32 { slot: specular_shader, min: 0.0, max: 1.0 }
    /// The index of refraction, which also sets how much is reflected.
    #[param(label = "IOR", default = 1.5, min = 1.0, max = 4.0)]
    ior: f32 { slot: ior_shader, min: 1.0, max: 4.0 }
    /// The radiance that it gives off by itself. It lights the scene.
    emission: Color { slot: emission_shader, min: 0.0, max: f32::INFINITY }
    /// The share of light that it stops. The rest goes straight on.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    opacity: f32 { slot: opacity_shader, min: 0.0, max: 1.0 }
    /// How much it is glass.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    transmission: f32 { slot: transmission_shader, min: 0.0, max: 1.0 }
    /// What is left of light that goes through the glass's surface.
    #[param(default = Color::WHITE)]
    transmission_color: Color { slot: transmission_color_shader, min: 0.0, max: 1.0 }
    /// How much of the diffuse light comes out at the back, as through paper or a leaf.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    translucency: f32 { slot: translucency_shader, min: 0.0, max: 1.0 }
    /// How much of the diffuse light wanders below the surface, as in wax or skin.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    subsurface: f32 { slot: subsurface_shader, min: 0.0, max: 1.0 }
    /// The colour that this gives a thick object.
    #[param(default = Color::gray(0.8))]
    subsurface_color: Color { slot: subsurface_color_shader, min: 0.0, max: 1.0 }
    /// How far red, green and blue go between two turns, in units of the scale.
    #[param(default = Color::rgb(1.0, 0.5, 0.25))]
    subsurface_radius: Color { slot: subsurface_radius_shader, min: 0.0, max: f32::INFINITY }
    /// The length in the world that a radius of one stands for.
    #[param(default = 0.02, min = 0.0, unit = Length)]
    subsurface_scale: f32 { slot: subsurface_scale_shader, min: 0.0, max: f32::INFINITY }
    /// How much of a clear varnish lies over everything.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    coat: f32 { slot: coat_shader, min: 0.0, max: 1.0 }
    /// How the coat tints what is below it.
    #[param(default = Color::WHITE)]
    coat_color: Color { slot: coat_color_shader, min: 0.0, max: 1.0 }
    /// How blurred the coat's reflections are.
    #[param(default = 0.05, min = 0.0, max = 1.0, unit = Percent)]
    coat_roughness: f32 { slot: coat_roughness_shader, min: 0.0, max: 1.0 }
    /// The coat's index of refraction.
    #[param(label = "Coat IOR", default = 1.5, min = 1.0, max = 4.0)]
    coat_ior: f32 { slot: coat_ior_shader, min: 1.0, max: 4.0 }
    /// How much it shines at its rim, as velvet does.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    sheen: f32 { slot: sheen_shader, min: 0.0, max: 1.0 }
    /// The colour of the sheen.
    #[param(default = Color::WHITE)]
    sheen_color: Color { slot: sheen_color_shader, min: 0.0, max: 1.0 }
    /// How far in from the rim the sheen reaches.
    #[param(default = 0.5, min = 0.0, max = 1.0, unit = Percent)]
    sheen_roughness: f32 { slot: sheen_roughness_shader, min: 0.0, max: 1.0 }
    /// How often light meets a particle of the volume, for each metre of the world.
    #[param(default = 1.0, min = 0.0)]
    volume_density: f32 { slot: volume_density_shader, min: 0.0, max: 1e12 }
    /// The share of that density that red, green and blue each meet.
    #[param(default = Color::WHITE)]
    volume_extinction: Color { slot: volume_extinction_shader, min: 0.0, max: 1.0 }
    /// The share of light that a particle scatters. It absorbs the rest.
    #[param(default = Color::gray(0.8))]
    volume_color: Color { slot: volume_color_shader, min: 0.0, max: 1.0 }
    /// Whether light scatters backwards, at −1, or onwards, at 1.
    #[param(min = -0.99, max = 0.99)]
    volume_anisotropy: f32 { slot: volume_anisotropy_shader, min: -0.99, max: 0.99 }
    /// The radiance that each metre of the volume adds.
    volume_emission: Color { slot: volume_emission_shader, min: 0.0, max: f32::INFINITY }
}

impl Surface {
    /// The surface whose `color`, `metallic` and `specular` come nearest to a diffuse colour below a
    /// reflection that has the colour `specular` head-on, as in the specular-glossiness workflow.
    pub fn from_specular(diffuse: Color, specular: Color) -> Self {
        /// What a dielectric with an index of refraction of 1.5 reflects head-on.
        const F0: f32 = 0.04;
        let specular = specular.to_vec3().saturate();
        let reflected = specular.max_element();
        let scattered = diffuse.to_vec3().saturate() * (1.0 - reflected);
        if reflected <= F0 {
            return Self {
                color: diffuse.to_vec3().saturate().into(),
                specular: reflected / F0,
                ..Self::default()
            };
        }
        // A metalness m and a colour c scatter (1 − m)(1 − F0)c, and reflect (1 − m)F0 + mc. Taking c
        // out of the two leaves a quadratic equation in m.
        let b = scattered.max_element() / (1.0 - F0) + reflected - 2.0 * F0;
        let c = F0 - reflected;
        let metallic = (((b * b - 4.0 * F0 * c).sqrt() - b) / (2.0 * F0)).clamp(0.0, 1.0);
        // Adding the two gives the colour, whatever the metalness.
        let color = scattered / (1.0 - F0) + specular - F0 * (1.0 - metallic);
        Self {
            color: color.saturate().into(),
            metallic,
            ..Self::default()
        }
    }
}

/// What is inside a closed mesh with a [`Material`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Volume {
    /// Nothing.
    #[default]
    None,
    /// A medium with no surface, such as smoke.
    Alone,
    /// A medium behind the surface, such as a liquid. The surface must let light in.
    WithSurface,
}

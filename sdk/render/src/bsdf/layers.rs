//! The standard surface as a set of lobes, layered by albedo scaling.
//!
//! Layers lie in this order: coat, sheen, then metal, glass, or a specular reflection over what is
//! diffuse. Each gets the light that those above do not scatter, which is called `left` here.
//! Microfacets are given back what they shadow of each other, so a white surface loses nothing.

use maquette::{glam::Vec3A, graph::Surface};

use super::{
    Bsdf,
    albedo::{glass_albedo, mirror_albedo},
    ggx::{Ggx, MIN_IOR},
    lobe::{Event, Lobe, Shape},
    rgb,
};
use crate::scene::Hit;

/// Thin glass that is no rougher than this lets light go straight on.
pub(crate) const CLEAR_ROUGHNESS: f32 = 0.05;

/// What lies behind a surface of glass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wall {
    /// The inside of a closed mesh, in which light is concentrated.
    Solid,
    /// The same without an end, as below a plane of water. Light is bent but not concentrated,
    /// for there is no second face to undo that.
    Open,
    /// Air again, so light is not bent at all.
    Thin,
}

impl Bsdf {
    /// No lobe is smoother than `min_roughness`, but that of clear, thin glass.
    #[inline]
    pub(crate) fn set_surface(
        &mut self,
        hit: &Hit,
        surface: &Surface,
        min_roughness: f32,
        wall: Wall,
    ) {
        self.start(hit);
        let mut left = Vec3A::ONE;
        if surface.coat > 0.0 {
            left = self.add_coat(surface, min_roughness);
        }
        if surface.sheen > 0.0 {
            left = self.add_sheen(surface, left);
        }
        let roughness = surface.roughness.max(min_roughness);
        let metal = left * surface.metallic;
        // Thin glass lies below the specular reflection, and any other has a reflection of its own.
        let is_thin = wall == Wall::Thin;
        let refracting = if is_thin { 0.0 } else { surface.transmission };
        let glass = left * (1.0 - surface.metallic) * refracting;
        left *= (1.0 - surface.metallic) * (1.0 - refracting);
        if surface.metallic > 0.0 || surface.specular > 0.0 {
            left = self.add_specular(surface, roughness, metal, left);
        }
        if refracting > 0.0 {
            self.add_glass(surface, roughness, glass, hit.is_front, wall == Wall::Solid);
        } else if is_thin {
            self.add_thin_glass(surface, roughness, left * surface.transmission);
            left *= 1.0 - surface.transmission;
        }
        self.add_diffuse(surface, left);
        self.normalize_probabilities();
    }

    /// Returns the light that gets through the coat.
    #[inline]
    fn add_coat(&mut self, surface: &Surface, min_roughness: f32) -> Vec3A {
        let mirror = Mirror::new(self.wo.z, surface.coat_roughness.max(min_roughness));
        let reflectance = mirror.dielectric(surface.coat_ior, surface.coat);
        self.add_mirror(&mirror, Event::Coat, reflectance);
        (1.0 - mirror.albedo(reflectance)) * Vec3A::ONE.lerp(rgb(surface.coat_color), surface.coat)
    }

    /// Returns the light that is left below the sheen.
    #[inline]
    fn add_sheen(&mut self, surface: &Surface, left: Vec3A) -> Vec3A {
        let power = 1.0 + 7.0 * (1.0 - surface.sheen_roughness).powi(2);
        let falloff = (1.0 - self.wo.z).max(0.0).powf(power);
        let albedo = rgb(surface.sheen_color) * surface.sheen * falloff;
        let color = left * albedo;
        self.add(Shape::Sheen { power }, Event::Sheen, color, color);
        left * (1.0 - albedo.max_element())
    }

    /// One lobe serves both the metal and the reflection over what is diffuse, since they have the
    /// same roughness. Returns the light that is left for what is diffuse.
    #[inline]
    fn add_specular(
        &mut self,
        surface: &Surface,
        roughness: f32,
        metal: Vec3A,
        left: Vec3A,
    ) -> Vec3A {
        let mirror = Mirror::new(self.wo.z, roughness);
        let conductor = mirror.compensated(rgb(surface.color), 1.0);
        let dielectric = mirror.dielectric(surface.ior, surface.specular);
        let both = Reflectance {
            f0: conductor.f0 * metal + dielectric.f0 * left,
            f90: conductor.f90 * metal + dielectric.f90 * left,
        };
        self.add_mirror(&mirror, Event::Specular, both);
        left * (1.0 - mirror.albedo(dielectric))
    }

    #[inline]
    fn add_glass(
        &mut self,
        surface: &Surface,
        roughness: f32,
        color: Vec3A,
        is_entering: bool,
        is_solid: bool,
    ) {
        let ior = surface.ior.max(MIN_IOR);
        let eta = if is_entering { ior } else { ior.recip() };
        let tint = rgb(surface.transmission_color);
        let albedo = glass_albedo(self.wo.z, roughness, eta);
        let unshadowed = albedo.element_sum();
        let [reflected, refracted] = (albedo / unshadowed).to_array();
        self.eta_scale = if is_solid { eta * eta } else { 1.0 };
        let shape = Shape::Glass {
            ggx: Ggx::new(roughness),
            eta,
            tint: tint / self.eta_scale,
            reflected: color * reflected,
            unshadowed,
        };
        let albedo = color * (reflected + tint * refracted);
        self.add(shape, Event::Transmission, color, albedo);
    }

    /// The thin-walled BTDF of `KHR_materials_transmission`: a reflection, mirrored to the other side.
    fn add_thin_glass(&mut self, surface: &Surface, roughness: f32, left: Vec3A) {
        let albedo = left * rgb(surface.transmission_color);
        self.eta_scale = 1.0;
        if surface.roughness <= CLEAR_ROUGHNESS {
            self.add(Shape::Clear, Event::Transmission, albedo, albedo);
        } else {
            let mirror = Mirror::new(self.wo.z, roughness);
            let shape = Shape::Frosted { ggx: mirror.ggx };
            let color = albedo / mirror.white_albedo;
            self.add(shape, Event::Transmission, color, albedo);
        }
    }

    /// Shares the rest of the light among subsurface scattering, translucency and diffuse
    /// reflection.
    #[inline(always)]
    fn add_diffuse(&mut self, surface: &Surface, mut left: Vec3A) {
        if surface.subsurface > 0.0 {
            // The random walk gives it its colour.
            let entering = left * surface.subsurface;
            let albedo = entering * rgb(surface.subsurface_color);
            self.add(Shape::Subsurface, Event::Subsurface, entering, albedo);
            left *= 1.0 - surface.subsurface;
        }
        left *= rgb(surface.color);
        if surface.translucency > 0.0 {
            let color = left * surface.translucency;
            self.add(Shape::Translucent, Event::Translucency, color, color);
            left *= 1.0 - surface.translucency;
        }
        self.add(Shape::Lambert, Event::Diffuse, left, left);
    }

    fn add_mirror(&mut self, mirror: &Mirror, event: Event, reflectance: Reflectance) {
        let shape = Shape::Mirror {
            ggx: mirror.ggx,
            f90: reflectance.f90,
        };
        self.add(shape, event, reflectance.f0, mirror.albedo(reflectance));
    }

    /// Adds a lobe unless it is black. Its probability is still to be normalised.
    #[inline]
    fn add(&mut self, shape: Shape, event: Event, color: Vec3A, albedo: Vec3A) {
        let probability = albedo.element_sum();
        if probability > 0.0 {
            self.lobes.push(Lobe {
                shape,
                event,
                color,
                albedo,
                probability,
            });
        }
    }

    #[inline(always)]
    fn normalize_probabilities(&mut self) {
        if let [only] = &mut self.lobes[..] {
            only.probability = 1.0;
            return;
        }
        // A faint reflection can show something bright, so the root gives it more than its share of
        // paths.
        let total: f32 = self.lobes.iter().map(|lobe| lobe.probability.sqrt()).sum();
        for lobe in &mut self.lobes {
            lobe.probability = lobe.probability.sqrt() / total;
        }
    }
}

/// The two ends of Schlick's approximation.
#[derive(Clone, Copy)]
struct Reflectance {
    /// Head-on.
    f0: Vec3A,
    /// At a grazing angle.
    f90: Vec3A,
}

/// A rough mirror as one direction sees it.
struct Mirror {
    ggx: Ggx,
    /// Its single-scattering albedo if it were white.
    white_albedo: f32,
    /// The part of that which goes with `f90`.
    grazing_albedo: f32,
}

impl Mirror {
    #[inline]
    fn new(cosine: f32, roughness: f32) -> Self {
        let albedo = mirror_albedo(cosine, roughness);
        Self {
            ggx: Ggx::new(roughness),
            white_albedo: albedo.x,
            grazing_albedo: albedo.y,
        }
    }

    /// Adds the light that meets more than one microfacet, after Turquin, "Practical multiple
    /// scattering compensation for microfacet models" (2019).
    #[inline]
    fn compensated(&self, f0: Vec3A, f90: f32) -> Reflectance {
        let gain = 1.0 + f0 * (self.white_albedo.recip() - 1.0);
        Reflectance {
            f0: f0 * gain,
            f90: f90 * gain,
        }
    }

    /// The reflectance of a dielectric, times `weight`.
    #[inline]
    fn dielectric(&self, ior: f32, weight: f32) -> Reflectance {
        let f0 = ((ior - 1.0) / (ior + 1.0)).powi(2);
        // As the index nears one the boundary vanishes, so the grazing reflection must fade too.
        let full = self.compensated(Vec3A::splat(f0), (50.0 * f0).min(1.0));
        Reflectance {
            f0: full.f0 * weight,
            f90: full.f90 * weight,
        }
    }

    #[inline]
    fn albedo(&self, Reflectance { f0, f90 }: Reflectance) -> Vec3A {
        f0 * (self.white_albedo - self.grazing_albedo) + f90 * self.grazing_albedo
    }
}

//! The standard surface as a set of lobes.
//!
//! Layers lie in this order: coat, sheen, then metal, glass, or a specular reflection over what is
//! diffuse. Each gets the light that those above do not scatter, and microfacets are given back what
//! they shadow of each other, so a white surface loses nothing.

mod ggx;
mod lobe;
#[cfg(test)]
mod tests;

use ggx::{Ggx, glass_albedo, mirror_albedo};
pub(crate) use lobe::{Event, Scattering};
use lobe::{Lobe, Shape};
use maquette::{
    glam::{Mat3A, Vec2, Vec3A, Vec4},
    graph::Surface,
    image::Color,
};

use crate::{sampler::ALMOST_ONE, scene::Hit};

/// At exactly one, no microfacet belongs to a refraction.
const LEAST_IOR: f32 = 1.001;

/// It is set anew for each hit, and keeps its memory.
#[derive(Default)]
pub(crate) struct Bsdf {
    to_world: Mat3A,
    to_local: Mat3A,
    face_normal: Vec3A,
    /// The direction to the viewer, with the normal as Z.
    out: Vec3A,
    lobes: Vec<Lobe>,
    /// How many times brighter the same light is beyond its glass.
    pub concentration: f32,
}

#[inline]
pub(crate) fn rgb(color: Color) -> Vec3A {
    Vec3A::from_vec4(Vec4::from(color))
}

impl Bsdf {
    #[inline]
    fn start(&mut self, hit: &Hit) {
        let facing = hit.normal.dot(hit.toward_viewer);
        // A smooth normal can face away from the viewer. It is turned just far enough back.
        let normal = if facing < 1e-2 {
            (hit.normal + hit.toward_viewer * (1e-2 - facing)).normalize_or(hit.face_normal)
        } else {
            hit.normal
        };
        let (u, v) = normal.any_orthonormal_pair();
        self.to_world = Mat3A::from_cols(u, v, normal);
        (self.to_local, self.face_normal) = (self.to_world.transpose(), hit.face_normal);
        self.out = self.to_local * hit.toward_viewer;
        self.lobes.clear();
    }

    #[inline]
    fn add(&mut self, shape: Shape, event: Event, color: Vec3A, albedo: Vec3A) {
        let sum = albedo.element_sum();
        if sum > 0.0 {
            self.lobes.push(Lobe {
                shape,
                event,
                color,
                albedo,
                chance: sum,
            });
        }
    }

    /// A white lobe, of the kind that ends a subsurface walk.
    pub(crate) fn set_white(&mut self, hit: &Hit) {
        self.set_single(hit, Shape::Lambert, Event::Exit);
    }

    pub(crate) fn set_phase(&mut self, hit: &Hit, anisotropy: f32) {
        self.set_single(hit, Shape::Phase { anisotropy }, Event::Volume);
    }

    fn set_single(&mut self, hit: &Hit, shape: Shape, event: Event) {
        self.start(hit);
        self.lobes.push(Lobe {
            shape,
            event,
            color: Vec3A::ONE,
            albedo: Vec3A::ONE,
            chance: 1.0,
        });
    }

    /// No lobe is smoother than `least_roughness`. Light that goes into a solid is concentrated, but a
    /// lone sheet of glass has no second face to undo that.
    #[inline]
    pub(crate) fn set_surface(
        &mut self,
        hit: &Hit,
        look: &Surface,
        least_roughness: f32,
        is_solid: bool,
    ) {
        self.start(hit);
        let (cosine, color, mut left) = (self.out.z, rgb(look.color), Vec3A::ONE);
        if look.coat > 0.0 {
            let mirror = Mirror::new(cosine, look.coat_roughness.max(least_roughness));
            let reflectance = mirror
                .dielectric(look.coat_ior)
                .map(|value| value * look.coat);
            self.add_mirror(&mirror, Event::Coat, reflectance);
            left = (1.0 - mirror.albedo(reflectance))
                * Vec3A::ONE.lerp(rgb(look.coat_color), look.coat);
        }
        if look.sheen > 0.0 {
            let power = 1.0 + 7.0 * (1.0 - look.sheen_roughness).powi(2);
            let albedo = rgb(look.sheen_color) * look.sheen * (1.0 - cosine).max(0.0).powf(power);
            self.add(
                Shape::Sheen { power },
                Event::Sheen,
                left * albedo,
                left * albedo,
            );
            left *= 1.0 - albedo.max_element();
        }
        let roughness = look.roughness.max(least_roughness);
        let (metal, glass) = (
            left * look.metallic,
            left * (1.0 - look.metallic) * look.transmission,
        );
        left *= (1.0 - look.metallic) * (1.0 - look.transmission);
        if look.metallic > 0.0 || look.specular > 0.0 {
            let mirror = Mirror::new(cosine, roughness);
            let (of_metal, varnish) = (
                mirror.compensated(color, 1.0),
                mirror
                    .dielectric(look.ior)
                    .map(|value| value * look.specular),
            );
            self.add_mirror(
                &mirror,
                Event::Specular,
                [0, 1].map(|end| of_metal[end] * metal + varnish[end] * left),
            );
            left *= 1.0 - mirror.albedo(varnish);
        }
        if look.transmission > 0.0 {
            let (ior, tint) = (look.ior.max(LEAST_IOR), rgb(look.transmission_color));
            let eta = if hit.is_front { ior } else { ior.recip() };
            let shares = glass_albedo(cosine, roughness, eta);
            let unshadowed = shares.element_sum();
            let shares = shares / unshadowed;
            self.concentration = if is_solid { eta * eta } else { 1.0 };
            let shape = Shape::Glass {
                ggx: Ggx::new(roughness),
                eta,
                tint: tint / self.concentration,
                reflected: glass * shares.x,
                unshadowed,
            };
            self.add(
                shape,
                Event::Transmission,
                glass,
                glass * (shares.x + tint * shares.y),
            );
        }
        if look.subsurface > 0.0 {
            self.add(
                Shape::Subsurface,
                Event::Subsurface,
                left * look.subsurface,
                left * look.subsurface * rgb(look.subsurface_color),
            );
            left *= 1.0 - look.subsurface;
        }
        left *= color;
        if look.translucency > 0.0 {
            self.add(
                Shape::Translucent,
                Event::Translucency,
                left * look.translucency,
                left * look.translucency,
            );
            left *= 1.0 - look.translucency;
        }
        self.add(Shape::Lambert, Event::Diffuse, left, left);
        if let [only] = &mut self.lobes[..] {
            only.chance = 1.0;
            return;
        }
        // A faint reflection can show something bright, so it gets more than its share of paths.
        let total: f32 = self.lobes.iter().map(|lobe| lobe.chance.sqrt()).sum();
        self.lobes
            .iter_mut()
            .for_each(|lobe| lobe.chance = lobe.chance.sqrt() / total);
    }

    fn add_mirror(
        &mut self,
        mirror: &Mirror,
        event: Event,
        reflectance @ [facing, grazing]: [Vec3A; 2],
    ) {
        self.add(
            Shape::Mirror {
                ggx: mirror.ggx,
                grazing,
            },
            event,
            facing,
            mirror.albedo(reflectance),
        );
    }

    pub(crate) fn albedos(&self) -> impl Iterator<Item = (Event, Vec3A)> {
        self.lobes.iter().flat_map(|lobe| {
            let reflected = if let Shape::Glass { reflected, .. } = lobe.shape {
                reflected
            } else {
                Vec3A::ZERO
            };
            [
                (lobe.event, lobe.albedo - reflected),
                (Event::Specular, reflected),
            ]
        })
    }

    /// Tells what each lobe makes of light from `direction`. A density includes the chance of its lobe.
    #[inline]
    pub(crate) fn eval(&self, direction: Vec3A, mut each: impl FnMut(Scattering)) {
        let into = self.to_local * direction;
        if into.z * direction.dot(self.face_normal) >= 0.0 {
            for lobe in &self.lobes {
                lobe.eval(self.out, into)
                    .into_iter()
                    .for_each(|found| each(with_chance(found, lobe.chance)));
            }
        }
    }

    /// A direction for light to come from.
    #[inline(always)]
    pub(crate) fn sample(&self, mut choice: f32, random: Vec2) -> Option<(Vec3A, Scattering)> {
        let (last, others) = self.lobes.split_last()?;
        let lobe = others.iter().find(|lobe| {
            let is_chosen = choice < lobe.chance;
            choice -= if is_chosen { 0.0 } else { lobe.chance };
            is_chosen
        });
        let lobe = lobe.unwrap_or(last);
        let (into, found) =
            lobe.sample(self.out, random, (choice / lobe.chance).min(ALMOST_ONE))?;
        let (direction, found) = (self.to_world * into, with_chance(found, lobe.chance));
        if into.z * direction.dot(self.face_normal) >= 0.0 {
            return Some((direction, found));
        }
        // The smooth normal led to the wrong side of the face. Dropping that light would darken every
        // silhouette, so it is mirrored back. It keeps its density, and so takes next to nothing from
        // a small light, which it could only find as a firefly.
        Some((direction.reflect(self.face_normal), found))
    }
}

#[inline]
fn with_chance(found: Scattering, chance: f32) -> Scattering {
    Scattering {
        weight: found.weight * chance.recip(),
        density: found.density * chance,
        ..found
    }
}

/// A rough mirror as one direction sees it. A reflectance is a pair: head-on, and at a grazing angle.
struct Mirror {
    ggx: Ggx,
    table: Vec2,
}

impl Mirror {
    #[inline]
    fn new(cosine: f32, roughness: f32) -> Self {
        Self {
            ggx: Ggx::new(roughness),
            table: mirror_albedo(cosine, roughness),
        }
    }

    /// With the light that meets more than one facet, after Turquin (2019).
    #[inline]
    fn compensated(&self, facing: Vec3A, grazing: f32) -> [Vec3A; 2] {
        let gain = 1.0 + facing * (self.table.x.recip() - 1.0);
        [facing * gain, grazing * gain]
    }

    #[inline]
    fn dielectric(&self, ior: f32) -> [Vec3A; 2] {
        let facing = ((ior - 1.0) / (ior + 1.0)).powi(2);
        self.compensated(Vec3A::splat(facing), (50.0 * facing).min(1.0))
    }

    #[inline]
    fn albedo(&self, [facing, grazing]: [Vec3A; 2]) -> Vec3A {
        facing * (self.table.x - self.table.y) + grazing * self.table.y
    }
}

//! The GGX (Trowbridge-Reitz) microfacet model of rough mirrors and rough glass, after Walter et
//! al., "Microfacet Models for Refraction through Rough Surfaces" (2007).
//!
//! As in PBRT, `wo` points to the viewer, `wi` to the light, and `wm` is the normal of the
//! microfacet between them. Z is the normal of the surface, on the side of `wo`. `eta` is the index
//! of refraction beyond the surface over that on the side of `wo`.

use std::f32::consts::PI;

use maquette::glam::{Vec2, Vec3A};

use crate::warp::on_sphere;

/// At an index of refraction of exactly one, no microfacet belongs to a refraction.
pub(super) const MIN_IOR: f32 = 1.001;

#[derive(Clone, Copy)]
pub(super) struct Ggx {
    alpha: f32,
}

/// What is known of a direction that a microfacet scatters into.
pub(super) struct Microfacet {
    /// The cosine between `wo` and `wm`.
    pub cosine: f32,
    /// The pdf of `wi`, when `wm` is sampled from the visible normals.
    pub pdf: f32,
    /// The share of the light that no other microfacet is in the way of: G₂ / G₁.
    pub unshadowed: f32,
}

/// The weight of the grazing reflectance in Schlick's approximation of the Fresnel term.
#[inline]
pub(super) fn schlick(cosine: f32) -> f32 {
    (1.0 - cosine).clamp(0.0, 1.0).powi(5)
}

/// The Fresnel reflectance of a smooth dielectric, for unpolarised light.
pub(super) fn fresnel(cosine: f32, eta: f32) -> f32 {
    let g_squared = eta * eta - 1.0 + cosine * cosine;
    if g_squared <= 0.0 {
        // Total internal reflection.
        return 1.0;
    }
    let g = g_squared.sqrt();
    let scaled = eta * eta * cosine;
    let perpendicular = (cosine - g) / (cosine + g);
    let parallel = (scaled - g) / (scaled + g);
    (perpendicular.powi(2) + parallel.powi(2)) / 2.0
}

impl Ggx {
    pub(super) fn new(roughness: f32) -> Self {
        Self {
            alpha: (roughness * roughness).max(1e-3),
        }
    }

    /// The square root in Smith's masking function, G₁ = 2 cos / (cos + root).
    #[inline]
    fn smith_root(self, cosine: f32) -> f32 {
        (self.alpha * self.alpha * (1.0 - cosine * cosine) + cosine * cosine).sqrt()
    }

    /// D, the normal distribution function (NDF).
    #[inline]
    fn ndf(self, wm: Vec3A) -> f32 {
        let alpha2 = self.alpha * self.alpha;
        alpha2 / (PI * (wm.x * wm.x + wm.y * wm.y + alpha2 * wm.z * wm.z).powi(2))
    }

    /// Heitz's distribution of visible normals (VNDF), divided by the cosine between `wo` and `wm`.
    #[inline]
    fn vndf_over_cosine(self, wo: Vec3A, wm: Vec3A) -> f32 {
        self.ndf(wm) * 2.0 / (wo.z + self.smith_root(wo.z))
    }

    /// Smith's height-correlated masking and shadowing over the masking alone: G₂(wo, wi) / G₁(wo).
    #[inline]
    fn unshadowed(self, cos_o: f32, cos_i: f32) -> f32 {
        let root_o = self.smith_root(cos_o);
        let root_i = self.smith_root(cos_i);
        cos_i * (cos_o + root_o) / (cos_i * root_o + cos_o * root_i)
    }

    /// A microfacet normal from the VNDF, after Dupuy and Benyoub, "Sampling Visible GGX Normals
    /// with Spherical Caps" (2023).
    #[inline]
    pub(super) fn sample_visible_normal(self, wo: Vec3A, random: Vec2) -> Vec3A {
        let stretch = Vec3A::new(self.alpha, self.alpha, 1.0);
        let view = (wo * stretch).normalize();
        let in_cap = on_sphere(random.x, (1.0 - random.y) * (1.0 + view.z) - view.z);
        ((in_cap + view) * stretch).normalize_or(Vec3A::Z)
    }

    /// `None` if `wi` is below the surface.
    #[inline]
    pub(super) fn reflection(self, wo: Vec3A, wi: Vec3A, wm: Vec3A) -> Option<Microfacet> {
        (wi.z > 0.0).then(|| Microfacet {
            cosine: wm.dot(wo),
            pdf: self.vndf_over_cosine(wo, wm) / 4.0,
            unshadowed: self.unshadowed(wo.z, wi.z),
        })
    }

    /// A reflection or a refraction at a rough dielectric. The pdf includes the Fresnel probability
    /// of it.
    pub(super) fn glass(self, wo: Vec3A, wi: Vec3A, wm: Vec3A, eta: f32) -> Option<Microfacet> {
        let cos_om = wm.dot(wo);
        let cos_im = wm.dot(wi);
        if cos_om <= 0.0 || cos_im * wi.z <= 0.0 {
            return None;
        }
        let reflectance = fresnel(cos_om, eta);
        if wi.z > 0.0 {
            let facet = self.reflection(wo, wi, wm)?;
            return Some(Microfacet {
                pdf: facet.pdf * reflectance,
                ..facet
            });
        }
        let normal_pdf = self.vndf_over_cosine(wo, wm) * cos_om;
        // The Jacobian of refraction turns the pdf of `wm` into that of `wi`.
        let direction_pdf = normal_pdf * -cos_im / (cos_im + cos_om / eta).powi(2);
        Some(Microfacet {
            cosine: cos_om,
            pdf: direction_pdf * (1.0 - reflectance),
            unshadowed: self.unshadowed(wo.z, -wi.z),
        })
    }
}

#[inline]
pub(super) fn reflect(wo: Vec3A, wm: Vec3A) -> Vec3A {
    (-wo).reflect(wm)
}

pub(super) fn refract(wo: Vec3A, wm: Vec3A, eta: f32) -> Vec3A {
    (-wo).refract(wm, eta.recip())
}

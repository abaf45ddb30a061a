//! Every lobe is checked against its own pdf, and against the conservation of energy.

use std::f32::consts::TAU;

use maquette::graph::Surface;

use super::{ggx::Ggx, *};
use crate::{
    sampler::{Sequences, fraction, mix},
    warp::on_sphere,
};

fn hit(cosine: f32, is_front: bool) -> Hit {
    Hit {
        face_normal: Vec3A::Z,
        normal: Vec3A::Z,
        is_front,
        ..Hit::in_volume(Vec3A::ZERO, -on_sphere(0.1, cosine), 0, 0, 0.0)
    }
}

/// White surfaces that between them have every lobe, alone and in layers.
fn surfaces(roughness: f32) -> Vec<(&'static str, Surface)> {
    let mut white = Surface::default();
    white.color = Color::WHITE;
    white.subsurface_color = Color::WHITE;
    white.specular = 0.0;
    white.roughness = roughness;
    white.coat_roughness = roughness;
    white.sheen_roughness = roughness;
    let with = |change: fn(&mut Surface)| {
        let mut surface = white;
        change(&mut surface);
        surface
    };
    let glass = |ior| {
        let mut surface = with(|surface| surface.transmission = 1.0);
        surface.ior = ior;
        surface
    };
    let everything = with(|surface| {
        surface.specular = 0.4;
        surface.metallic = 0.4;
        surface.coat = 0.4;
        surface.sheen = 0.4;
        surface.translucency = 0.4;
        surface.subsurface = 0.4;
        surface.transmission = 0.4;
    });
    vec![
        ("diffuse", white),
        ("plastic", with(|surface| surface.specular = 1.0)),
        ("metal", with(|surface| surface.metallic = 1.0)),
        ("coat", with(|surface| surface.coat = 1.0)),
        ("sheen", with(|surface| surface.sheen = 1.0)),
        ("translucent", with(|surface| surface.translucency = 0.7)),
        ("subsurface", with(|surface| surface.subsurface = 1.0)),
        ("glass", glass(white.ior)),
        ("water", glass(1.33)),
        ("diamond", glass(2.42)),
        ("densest glass", glass(4.0)),
        ("all", everything),
    ]
}

struct Case {
    label: String,
    bsdf: Bsdf,
}

/// Every surface at each roughness and angle, glass from inside and as a thin wall too, and some phase functions.
fn cases(roughnesses: &[f32], cosines: &[f32]) -> Vec<Case> {
    let mut cases = Vec::new();
    for (name, surface) in roughnesses.iter().copied().flat_map(surfaces) {
        for &cosine in cosines {
            for is_front in [true, false] {
                if !is_front && surface.transmission == 0.0 {
                    continue;
                }
                let roughness = surface.roughness;
                let label =
                    format!("{name}, roughness {roughness}, cosine {cosine}, front {is_front}");
                let mut bsdf = Bsdf::default();
                bsdf.set_surface(&hit(cosine, is_front), &surface, 0.0, Wall::Open);
                cases.push(Case { label, bsdf });
            }
            if surface.transmission > 0.0 && surface.ior == 1.5 {
                let roughness = surface.roughness;
                let label = format!("{name}, thin, roughness {roughness}, cosine {cosine}");
                let mut bsdf = Bsdf::default();
                bsdf.set_surface(&hit(cosine, true), &surface, 0.0, Wall::Thin);
                cases.push(Case { label, bsdf });
            }
        }
    }
    let inside = Hit::in_volume(Vec3A::ZERO, Vec3A::X, 0, 0, 0.0);
    for anisotropy in [-0.6, 0.0, 0.3, 0.8] {
        let label = format!("phase {anisotropy}");
        let mut bsdf = Bsdf::default();
        bsdf.set_phase(&inside, anisotropy);
        cases.push(Case { label, bsdf });
    }
    cases
}

#[test]
fn a_white_surface_in_a_white_furnace_scatters_all_its_light() {
    const COUNT: u32 = 1 << 15;
    let sequences = Sequences::new(COUNT, 0);
    for Case { label, bsdf } in cases(&[0.0, 0.15, 0.4, 0.7, 1.0], &[0.05, 0.3, 0.7, 1.0]) {
        let weight = |sample| {
            let mut sampler = sequences.sampler(0, sample);
            bsdf.sample(sampler.next_2d().x, sampler.next_2d())
                .map_or(0.0, |sample| f64::from(sample.scattering.weight.x))
        };
        let mean = (0..COUNT).map(weight).sum::<f64>() / f64::from(COUNT);
        assert!((mean - 1.0).abs() < 0.012, "{label}: {mean}");
        let albedo: f32 = bsdf.albedos().map(|(_, albedo)| albedo.x).sum();
        assert!((albedo - 1.0).abs() < 1e-5, "{label}: {albedo}");
    }
}

// The chi-square test counts directions in bins of azimuth (columns) and of polar angle (rows).
const SAMPLES: u64 = 60_000;
const COLUMNS: usize = 12;
const ROWS: usize = 16;

/// How many sampled directions fall into each bin. Samples that fail are in none.
fn observed_counts(sample: impl Fn(Vec2, f32) -> Option<Vec3A>) -> Vec<f64> {
    let bin = |share: f32, bins: usize| ((share * bins as f32) as usize).min(bins - 1);
    let mut counts = vec![0.0; COLUMNS * ROWS];
    for index in 0..SAMPLES {
        let [x, y, choice] = [1, 2, 3].map(|dimension| fraction(mix(index * 3 + dimension)));
        if let Some(wi) = sample(Vec2::new(x, y), choice) {
            let column = bin((wi.y.atan2(wi.x) / TAU).rem_euclid(1.0), COLUMNS);
            let row = bin(wi.z.clamp(-1.0, 1.0).acos() / (TAU / 2.0), ROWS);
            counts[row * COLUMNS + column] += 1.0;
        }
    }
    counts
}

/// How many directions a pdf predicts for each bin, by the midpoint rule.
fn expected_counts(pdf: impl Fn(Vec3A) -> f32) -> Vec<f64> {
    /// The steps along each side of a bin.
    const STEPS: usize = 56;
    let columns = COLUMNS * STEPS;
    let rows = ROWS * STEPS;
    let mut counts = vec![0.0; COLUMNS * ROWS];
    for row in 0..rows {
        let (sine, cosine) = ((row as f32 + 0.5) / rows as f32 * TAU / 2.0).sin_cos();
        for column in 0..columns {
            let wi = on_sphere((column as f32 + 0.5) / columns as f32, cosine);
            let probability = pdf(wi) * sine * TAU * TAU / 2.0 / (columns * rows) as f32;
            counts[row / STEPS * COLUMNS + column / STEPS] +=
                f64::from(probability) * SAMPLES as f64;
        }
    }
    counts
}

/// Pearson's chi-square test: how many standard deviations the sampled directions are from what
/// `pdf` predicts. A pdf that `is_tabulated` is scaled by a table, and need only integrate to
/// within a hundredth of one.
fn chi_square(
    sample: impl Fn(Vec2, f32) -> Option<Vec3A>,
    pdf: impl Fn(Vec3A) -> f32,
    is_tabulated: bool,
) -> f64 {
    const MIN_EXPECTED: f64 = 10.0;
    let mut expected = expected_counts(pdf);
    if is_tabulated {
        let integral = expected.iter().sum::<f64>() / SAMPLES as f64;
        assert!((integral - 1.0).abs() < 0.01, "{integral}");
        for count in &mut expected {
            *count /= integral;
        }
    }
    let term =
        |observed: f64, expected: f64| (observed - expected).powi(2) / expected.max(MIN_EXPECTED);
    // One more bin pools the samples that fail with those of the bins that are too rare to be
    // judged.
    let mut pooled_observed = SAMPLES as f64;
    let mut pooled_expected = SAMPLES as f64;
    let mut sum = 0.0;
    let mut degrees_of_freedom = 0.0;
    for (observed, expected) in observed_counts(sample).into_iter().zip(expected) {
        if expected >= MIN_EXPECTED {
            sum += term(observed, expected);
            degrees_of_freedom += 1.0;
            pooled_observed -= observed;
            pooled_expected -= expected;
        }
    }
    sum += term(pooled_observed, pooled_expected);
    // Wilson and Hilferty's normal approximation.
    let variance: f64 = 2.0 / (9.0 * degrees_of_freedom);
    ((sum / degrees_of_freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// The chi-square test of what one lobe samples against the pdf of another.
fn deviations(sampled: &Lobe, evaluated: &Lobe, wo: Vec3A) -> f64 {
    chi_square(
        |random, choice| Some(sampled.sample(wo, random, choice)?.direction),
        |wi| evaluated.eval(wo, wi).map_or(0.0, |found| found.pdf),
        matches!(evaluated.shape, Shape::Glass { .. }),
    )
}

#[test]
fn every_lobe_samples_the_pdf_that_it_reports() {
    for Case { label, bsdf } in cases(&[0.5, 0.9], &[0.25, 0.85]) {
        if label.starts_with("all") {
            continue;
        }
        for lobe in &bsdf.lobes {
            // The direction into a subsurface walk has the pdf of translucency, but takes no light.
            let shape = match lobe.shape {
                Shape::Subsurface => Shape::Translucent,
                shape => shape,
            };
            let deviations = deviations(lobe, &Lobe { shape, ..*lobe }, bsdf.wo);
            assert!(deviations < 4.0, "{label}, {:?}: {deviations}", lobe.event);
        }
    }
}

fn white_mirror(roughness: f32) -> Lobe {
    Lobe {
        shape: Shape::Mirror {
            ggx: Ggx::new(roughness),
            f90: Vec3A::ONE,
        },
        event: Event::Specular,
        color: Vec3A::ONE,
        albedo: Vec3A::ONE,
        probability: 1.0,
    }
}

#[test]
fn the_chi_square_test_notices_a_pdf_that_is_a_little_wrong() {
    let deviations = deviations(&white_mirror(0.5), &white_mirror(0.52), on_sphere(0.0, 0.7));
    assert!(deviations > 4.0, "{deviations}");
}

#[test]
fn evaluating_a_sampled_direction_gives_the_same_weight() {
    let sequences = Sequences::new(64, 0);
    for Case { label, bsdf } in cases(&[0.4], &[0.6]) {
        for mut sampler in (0..64).map(|sample| sequences.sampler(1, sample)) {
            let Some(sample) = bsdf.sample(sampler.next_2d().x, sampler.next_2d()) else {
                continue;
            };
            let sampled = sample.scattering;
            if sampled.event == Event::Subsurface {
                continue;
            }
            let mut is_found = false;
            bsdf.eval(sample.direction, |again| {
                is_found |= again.event == sampled.event
                    && again.weight.abs_diff_eq(sampled.weight, 1e-2)
                    && (again.pdf / sampled.pdf - 1.0).abs() < 1e-2;
            });
            assert!(is_found, "{label}");
        }
    }
}

#[test]
fn glass_reflects_what_fresnel_says() {
    let head_on = ggx::fresnel(1.0, 1.5);
    assert!((head_on - 0.04).abs() < 1e-6, "{head_on}");
    let at_45_degrees = ggx::fresnel(0.5f32.sqrt(), 1.5);
    assert!((at_45_degrees - 0.0502).abs() < 1e-4, "{at_45_degrees}");
    assert_eq!(ggx::fresnel(0.7, 1.0 / 1.5), 1.0);
}

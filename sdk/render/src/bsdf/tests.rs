//! Every lobe is checked against its own density, and against the conservation of energy.

use std::f32::consts::TAU;

use super::*;
use crate::sampler::{Sequences, fraction, mix, on_sphere};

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
    let changes: [(_, fn(&mut Surface)); 12] = [
        ("diffuse", |_| ()),
        ("plastic", |look| look.specular = 1.0),
        ("metal", |look| look.metallic = 1.0),
        ("coat", |look| look.coat = 1.0),
        ("sheen", |look| look.sheen = 1.0),
        ("translucent", |look| look.translucency = 0.7),
        ("subsurface", |look| look.subsurface = 1.0),
        ("glass", |look| look.transmission = 1.0),
        ("water", |look| (look.transmission, look.ior) = (1.0, 1.33)),
        ("diamond", |look| {
            (look.transmission, look.ior) = (1.0, 2.42)
        }),
        ("densest glass", |look| {
            (look.transmission, look.ior) = (1.0, 4.0)
        }),
        ("all", |look| {
            [
                look.specular,
                look.metallic,
                look.coat,
                look.sheen,
                look.translucency,
                look.subsurface,
                look.transmission,
            ] = [0.4; 7]
        }),
    ];
    let mut white = Surface::default();
    (white.color, white.subsurface_color, white.specular) = (Color::WHITE, Color::WHITE, 0.0);
    [white.roughness, white.coat_roughness, white.sheen_roughness] = [roughness; 3];
    let changed = |(name, change): (_, fn(&mut Surface))| {
        let mut look = white;
        change(&mut look);
        (name, look)
    };
    changes.map(changed).into()
}

fn all(roughnesses: &[f32], cosines: &[f32]) -> Vec<(String, Bsdf)> {
    let mut all = Vec::new();
    for (name, look) in roughnesses
        .iter()
        .flat_map(|&roughness| surfaces(roughness))
    {
        for (cosine, is_front) in cosines
            .iter()
            .flat_map(|&cosine| [(cosine, true), (cosine, false)])
        {
            if is_front || look.transmission > 0.0 {
                let label = format!(
                    "{name}, roughness {}, cosine {cosine}, front {is_front}",
                    look.roughness
                );
                all.push_mut((label, Bsdf::default())).1.set_surface(
                    &hit(cosine, is_front),
                    &look,
                    0.0,
                    false,
                );
            }
        }
    }
    for anisotropy in [-0.6, 0.0, 0.3, 0.8] {
        let inside = Hit::in_volume(Vec3A::ZERO, Vec3A::X, 0, 0, 0.0);
        all.push_mut((format!("phase {anisotropy}"), Bsdf::default()))
            .1
            .set_phase(&inside, anisotropy);
    }
    all
}

#[test]
fn a_white_surface_in_a_white_furnace_scatters_all_its_light() {
    const COUNT: u32 = 1 << 15;
    let sequences = Sequences::new(COUNT, 0);
    for (label, bsdf) in all(&[0.0, 0.15, 0.4, 0.7, 1.0], &[0.05, 0.3, 0.7, 1.0]) {
        let weight = |sample| {
            let mut sampler = sequences.sampler(0, sample);
            bsdf.sample(sampler.pair().x, sampler.pair())
                .map_or(0.0, |(_, found)| f64::from(found.weight.x))
        };
        let mean = (0..COUNT).map(weight).sum::<f64>() / f64::from(COUNT);
        assert!((mean - 1.0).abs() < 0.012, "{label}: {mean}");
        let albedo: f32 = bsdf.albedos().map(|(_, albedo)| albedo.x).sum();
        assert!((albedo - 1.0).abs() < 1e-5, "{label}: {albedo}");
    }
}

/// How many standard deviations the counts of sampled directions are from those that `density` predicts.
/// One that `is_tabulated` is scaled by a table, and need only integrate to within a hundredth of one.
fn chi_square(
    sample: impl Fn(Vec2, f32) -> Option<Vec3A>,
    density: impl Fn(Vec3A) -> f32,
    is_tabulated: bool,
) -> f64 {
    const COUNT: u64 = 60_000;
    const BINS: [usize; 2] = [12, 16];
    const FINE: usize = 56;
    let (mut seen, mut expected) = (
        vec![0.0; BINS[0] * BINS[1] + 1],
        vec![0.0; BINS[0] * BINS[1] + 1],
    );
    for index in 0..COUNT {
        let [x, y, choice] = [1, 2, 3].map(|use_| fraction(mix(index * 3 + use_)));
        let bin = |into: Vec3A| {
            let shares = [
                (into.y.atan2(into.x) / TAU).rem_euclid(1.0),
                into.z.clamp(-1.0, 1.0).acos() / (TAU / 2.0),
            ];
            let [column, row] = [0, 1]
                .map(|axis| ((shares[axis] * BINS[axis] as f32) as usize).min(BINS[axis] - 1));
            row * BINS[0] + column
        };
        seen[sample(Vec2::new(x, y), choice).map_or(BINS[0] * BINS[1], bin)] += 1.0;
    }
    let [columns, rows] = BINS.map(|bins| bins * FINE);
    for (column, row) in (0..columns * rows).map(|at| (at % columns, at / columns)) {
        let (sine, cosine) = ((row as f32 + 0.5) / rows as f32 * TAU / 2.0).sin_cos();
        let chance =
            density(on_sphere((column as f32 + 0.5) / columns as f32, cosine)) * sine * TAU * TAU
                / 2.0
                / (columns * rows) as f32;
        expected[row / FINE * BINS[0] + column / FINE] += f64::from(chance) * COUNT as f64;
    }
    if is_tabulated {
        let integral = expected.iter().sum::<f64>() / COUNT as f64;
        assert!((integral - 1.0).abs() < 0.01, "{integral}");
        expected.iter_mut().for_each(|count| *count /= integral);
    }
    // The last bin holds the samples that fail, and takes in those too rare to be judged.
    let judged = Vec::from_iter(
        seen.into_iter()
            .zip(expected)
            .filter(|&(_, expected)| expected >= 10.0),
    );
    let rest = judged
        .iter()
        .fold((COUNT as f64, COUNT as f64), |rest, bin| {
            (rest.0 - bin.0, rest.1 - bin.1)
        });
    let sum: f64 = judged
        .iter()
        .chain([&rest])
        .map(|(seen, expected)| (seen - expected).powi(2) / expected.max(10.0))
        .sum();
    // Wilson and Hilferty's normal approximation.
    let spread = 2.0 / (9.0 * judged.len() as f64);
    ((sum / judged.len() as f64).cbrt() - 1.0 + spread) / spread.sqrt()
}

#[test]
fn every_lobe_samples_the_density_that_it_reports() {
    for (label, bsdf) in all(&[0.5, 0.9], &[0.25, 0.85])
        .iter()
        .filter(|(label, _)| !label.starts_with("all"))
    {
        for lobe in &bsdf.lobes {
            // The direction into a subsurface walk has the density of translucency, but takes no light.
            let shape = if let Shape::Subsurface = lobe.shape {
                Shape::Translucent
            } else {
                lobe.shape
            };
            let density = |into| {
                Lobe { shape, ..*lobe }
                    .eval(bsdf.out, into)
                    .map_or(0.0, |found| found.density)
            };
            let deviations = chi_square(
                |random, choice| Some(lobe.sample(bsdf.out, random, choice)?.0),
                density,
                matches!(shape, Shape::Glass { .. }),
            );
            assert!(deviations < 4.0, "{label}, {:?}: {deviations}", lobe.event);
        }
    }
}

#[test]
fn the_chi_square_test_notices_a_density_that_is_a_little_wrong() {
    let lobe = |roughness| Lobe {
        shape: Shape::Mirror {
            ggx: Ggx::new(roughness),
            grazing: Vec3A::ONE,
        },
        event: Event::Specular,
        color: Vec3A::ONE,
        albedo: Vec3A::ONE,
        chance: 1.0,
    };
    let out = on_sphere(0.0, 0.7);
    let density = |into| {
        lobe(0.52)
            .eval(out, into)
            .map_or(0.0, |found| found.density)
    };
    assert!(
        chi_square(
            |random, choice| Some(lobe(0.5).sample(out, random, choice)?.0),
            density,
            false
        ) > 4.0
    );
}

#[test]
fn evaluating_a_sampled_direction_gives_the_same_weight() {
    let sequences = Sequences::new(64, 0);
    for (label, bsdf) in all(&[0.4], &[0.6]) {
        for mut sampler in (0..64).map(|sample| sequences.sampler(1, sample)) {
            let sampled = bsdf.sample(sampler.pair().x, sampler.pair());
            let Some((direction, found)) =
                sampled.filter(|(_, found)| found.event != Event::Subsurface)
            else {
                continue;
            };
            let mut is_found = false;
            bsdf.eval(direction, |again| {
                is_found |= again.event == found.event
                    && again.weight.abs_diff_eq(found.weight, 1e-2)
                    && (again.density / found.density - 1.0).abs() < 1e-2;
            });
            assert!(is_found, "{label}");
        }
    }
}

#[test]
fn glass_reflects_what_fresnel_says() {
    assert!((ggx::fresnel(1.0, 1.5) - 0.04).abs() < 1e-6);
    assert!((ggx::fresnel(0.5f32.sqrt(), 1.5) - 0.0502).abs() < 1e-4);
    assert_eq!(ggx::fresnel(0.7, 1.0 / 1.5), 1.0);
}

//! The noise shader, sampled through a host.

use maquette::{Samples, glam::Vec2};
use maquette_host::prelude::*;

/// The grey level of a noise shader at each point.
fn sample(basis: &str, fractal: &str, points: &[Vec3]) -> Vec<f32> {
    let mut doc = Document::new(Registry::new().with(&[&maquette_shaders::MODULE]).unwrap());
    let (material, shader) = doc
        .transact("Add", |tx| {
            let material = tx.insert("org.maquette.material", Place::Last)?;
            let noise = NodeSpec::new("org.maquette.noise")
                .set("basis", basis)
                .set("stagger", false)
                .set("fractal", fractal);
            let shader = tx.insert(noise, Place::Under(material))?;
            tx.set(material, "color_shader", shader)?;
            Ok((material, shader))
        })
        .unwrap();
    let scene = doc.evaluate();
    let surface = scene.surface(material.into()).unwrap();
    let prepared = surface.shader(surface.material().color_shader).unwrap();
    assert_eq!(prepared.id(), shader);

    let uvs = vec![Vec2::ZERO; points.len()];
    let samples = Samples::new(points, points, &uvs).unwrap();
    let mut colors = vec![Color::BLACK; points.len()];
    prepared.sample(&samples, &mut colors).unwrap();
    colors.iter().map(|color| color.r).collect()
}

const BASES: [&str; 4] = ["perlin", "voronoi", "open_simplex", "value"];

#[test]
fn every_noise_is_continuous_and_has_a_value_anywhere() {
    let direction = Vec3::new(0.9, 0.53, 0.27);
    let line: Vec<Vec3> = (0..20_000).map(|i| direction * (i as f32 * 1e-4)).collect();
    let extremes = [1e12, 1e30, f32::INFINITY, f32::NAN].map(Vec3::splat);
    for basis in BASES {
        for fractal in ["fbm", "turbulence", "ridged"] {
            let levels = sample(basis, fractal, &line);
            for pair in levels.windows(2) {
                let jump = (pair[0] - pair[1]).abs();
                assert!(jump < 0.02, "{basis} {fractal} jumps by {jump}");
            }
            let varies = levels.iter().any(|level| (level - levels[0]).abs() > 0.2);
            assert!(varies, "{basis} {fractal} stays near {}", levels[0]);

            for level in sample(basis, fractal, &extremes) {
                assert!((0.0..=1.0).contains(&level), "{basis} {fractal}: {level}");
            }
        }
    }
}

#[test]
fn a_seed_keeps_its_values_when_dependencies_change() {
    assert_eq!(
        BASES.map(|basis| sample(basis, "fbm", &[Vec3::new(0.3, -1.7, 2.2)])[0]),
        [0.23459753, 0.8284341, 0.42563486, 0.63872844]
    );
}

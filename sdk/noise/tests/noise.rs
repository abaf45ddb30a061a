//! The kernels, against plain implementations that know only the published tables.

use std::collections::HashSet;

use glam::{DVec4, IVec4, Vec3, Vec4, Vec4Swizzles};
use maquette_noise::*;
use proptest::prelude::*;

fn hash(permutation: &[u16], cell: &[i32]) -> u32 {
    let entry = |c: &i32| u32::from(permutation[c.rem_euclid(permutation.len() as i32) as usize]);
    let terms = cell
        .iter()
        .zip([0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F])
        .map(|(c, k)| entry(c).wrapping_mul(k));
    terms.fold(0, |a, b| a ^ b).wrapping_mul(0x2C1B3C6D)
}

/// Every offset with each of the first `d` coordinates from `low` to `high`.
fn offsets(d: usize, low: i32, high: i32) -> impl Iterator<Item = IVec4> {
    let side = high - low + 1;
    (0..side.pow(d as u32)).map(move |i| {
        IVec4::from([0, 1, 2, 3].map(|a| {
            if a < d {
                i / side.pow(a as u32) % side + low
            } else {
                0
            }
        }))
    })
}

fn plain_perlin(noise: &Noise, point: Vec4, d: usize) -> f64 {
    let gradients = if d == 3 {
        Noise::gradients_3d()
            .iter()
            .map(|g| g.extend(0.0))
            .collect()
    } else {
        Noise::gradients_4d()
    };
    let term = |corner: IVec4| {
        let cell = point.floor().as_ivec4() + corner;
        let away = point.as_dvec4() - cell.as_dvec4();
        let weight = away
            .abs()
            .map(|t| 1.0 - (6.0 * t.powi(5) - 15.0 * t.powi(4) + 10.0 * t.powi(3)));
        let gradient =
            gradients[hash(&noise.permutation(), &cell.to_array()[..d]) as usize >> (31 - d)];
        weight.to_array()[..d].iter().product::<f64>() * gradient.as_dvec4().dot(away)
    };
    offsets(d, 0, 1).map(term).sum()
}

struct VoronoiPoint {
    distance: f64,
    index: u32,
}

/// The points of all cells within three steps, the nearest first.
fn brute_force_voronoi(noise: &Noise, point: Vec4, d: usize) -> Vec<VoronoiPoint> {
    let permutation = noise.permutation();
    let random = noise.random_points();
    let mut all = Vec::new();
    for step in offsets(d, -3, 3) {
        let cell = point.floor().as_ivec4() + step;
        let index = hash(&permutation, &cell.to_array()[..d]) >> (32 - noise.power());
        let away: DVec4 = cell.as_dvec4() + random[index as usize].as_dvec4() - point.as_dvec4();
        let distance = if d == 3 {
            away.xyz().length()
        } else {
            away.length()
        };
        all.push(VoronoiPoint { distance, index });
    }
    all.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    all
}

#[track_caller]
fn assert_near(found: f32, expected: f64, tolerance: f64) {
    let error = (f64::from(found) - expected).abs();
    assert!(error < tolerance, "{found} is not {expected}");
}

/// Checks that the gradients point to the middles of all `edges` of a cube, and favour no direction.
#[track_caller]
fn assert_point_to_edges(gradients: &[Vec4], length_squared: f32, edges: usize) {
    for gradient in gradients {
        assert_eq!(gradient.length_squared(), length_squared, "{gradient}");
    }
    assert_eq!(gradients.iter().sum::<Vec4>(), Vec4::ZERO);
    let distinct: HashSet<IVec4> = gradients.iter().map(|g| g.as_ivec4()).collect();
    assert_eq!(distinct.len(), edges);
}

#[track_caller]
fn assert_voronoi_is_exact<const D: usize>(noise: &Noise, point: impl Point<D>, padded: Vec4) {
    let found: Nearest<3> = noise.voronoi(point);
    let expected = brute_force_voronoi(noise, padded, D);
    for (rank, expected) in expected.iter().take(3).enumerate() {
        assert_near(found.distances[rank], expected.distance, 1e-6);
        assert_eq!(found.indices[rank], expected.index);
        let pattern = Pattern::voronoi(rank as u32 + 1).unwrap();
        assert_eq!(noise.sample(&pattern, point), found.distances[rank]);
    }
}

#[track_caller]
fn assert_batch_equals_single_calls<const D: usize>(
    noise: &Noise,
    pattern: &Pattern,
    points: &[impl Point<D>],
) {
    let mut values = vec![0.0; points.len()];
    noise.sample_all(pattern, points, &mut values).unwrap();
    for (index, (&point, value)) in points.iter().zip(values).enumerate() {
        let single = noise.sample(pattern, point);
        assert_eq!(
            value.to_bits(),
            single.to_bits(),
            "{pattern:?} at point {index}"
        );
    }
}

fn patterns() -> Vec<Pattern> {
    let fractals = [
        Fractal::fbm(3.5),
        Fractal::turbulence(2.0).and_then(|f| f.spectrum(2.3, 0.7)),
        Fractal::ridged(4.2, 1.0, 2.0),
    ];
    let others = [
        Pattern::periodic([3, 5, 100, 2]),
        Pattern::voronoi(1),
        Pattern::voronoi(2),
        Pattern::voronoi(3),
    ];
    fractals
        .map(|f| f.map(Pattern::fractal))
        .into_iter()
        .chain(others)
        .map(Result::unwrap)
        .chain([Pattern::PERLIN])
        .collect()
}

fn point() -> impl Strategy<Value = Vec4> {
    prop::array::uniform4(-40f32..40.0).prop_map(Vec4::from)
}

fn noise() -> impl Strategy<Value = Noise> {
    (any::<u32>(), 5..=9u32).prop_map(|(seed, power)| Noise::new(seed, power).unwrap())
}

#[test]
fn the_tables_are_what_they_claim() {
    let noise = Noise::new(9, 16).unwrap();
    assert_eq!(noise.seed(), 9);
    assert_eq!(noise.power(), 16);

    let mut permutation = noise.permutation();
    assert_eq!(noise.hash([3, -4, 5]), hash(&permutation, &[3, -4, 5]));
    permutation.sort();
    assert!(
        permutation.into_iter().eq(0..=u16::MAX),
        "an entry is missing"
    );

    let mean = noise.random_points().iter().sum::<Vec4>() / 65536.0;
    assert!(mean.abs_diff_eq(Vec4::splat(0.5), 0.01), "{mean}");

    let gradients_3d: Vec<Vec4> = Noise::gradients_3d()
        .iter()
        .map(|g| g.extend(0.0))
        .collect();
    assert_point_to_edges(&gradients_3d, 2.0, 12);
    assert_point_to_edges(&Noise::gradients_4d(), 3.0, 32);
}

#[test]
fn neighbouring_gradients_are_independent() {
    let noise = Noise::new(1, 10).unwrap();
    let gradient = |cell: IVec4| noise.hash(cell.xyz().to_array()) as usize >> 28;
    for step in [IVec4::X, IVec4::Y, IVec4::Z, IVec4::ONE] {
        let mut counts = [0.0f64; 256];
        for cell in offsets(3, 0, 39) {
            counts[gradient(cell) * 16 + gradient(cell + step)] += 1.0;
        }
        let chi_square: f64 = counts
            .iter()
            .map(|count| (count - 250.0).powi(2) / 250.0)
            .sum();
        // Chi-square with 255 degrees of freedom is above 360 once in 70,000 times.
        assert!(chi_square < 360.0, "{chi_square} for a step of {step}");
    }
}

/// These are our own output. They must never change: scenes depend on them.
#[test]
fn values_are_pinned() {
    let noise = Noise::new(1, 10).unwrap();
    let at = Vec4::new(1.3, -2.7, 40.1, 0.6);
    let in_3d_and_4d = |pattern| [noise.sample(&pattern, at.xyz()), noise.sample(&pattern, at)];
    let found: Vec<[f32; 2]> = patterns().into_iter().map(in_3d_and_4d).collect();
    let pinned = [
        [0.015697373, 0.5939731],
        [0.03327862, 0.6304578],
        [1.3464038, 0.7965921],
        [-0.11455281, 0.43359107],
        [0.4574522, 0.489219],
        [0.5438116, 0.7768913],
        [0.85462594, 0.82928705],
        [0.023742, 0.14951316],
    ];
    assert_eq!(found, pinned);
}

#[test]
fn bad_arguments_are_errors() {
    let errors = [
        (Noise::new(0, 4).err(), "from 5 to 16, not 4"),
        (Noise::new(0, 17).err(), "not 17"),
        (Fractal::fbm(f32::NAN).err(), "not NaN"),
        (Fractal::turbulence(15.5).err(), "0 to 15 octaves"),
        (Fractal::ridged(2.0, 0.0, 1.0).err(), "the offset"),
        (
            Fractal::fbm(2.0).unwrap().spectrum(2.0, -1.0).err(),
            "the gain",
        ),
        (Pattern::periodic([2, 2, 1, 2]).err(), "each period"),
        (Pattern::voronoi(4).err(), "1, 2 or 3"),
        (
            Noise::new(0, 5)
                .unwrap()
                .sample_all(&Pattern::PERLIN, &[Vec3::ONE], &mut [])
                .err(),
            "0 results of 1 points",
        ),
    ];
    for (error, expected) in errors {
        let message = error.unwrap().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn wild_coordinates_count_as_zero_on_every_thread() {
    let noise = Noise::new(3, 8).unwrap();
    let at = |x| -> Vec<f32> {
        let sample = |pattern| noise.sample(&pattern, Vec3::new(x, 0.3, 0.6));
        patterns().into_iter().map(sample).collect()
    };
    std::thread::scope(|scope| {
        for wild in [1e12, -3e38, f32::INFINITY, f32::NAN] {
            scope.spawn(move || assert_eq!(at(wild), at(0.0)));
        }
    });
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn perlin_and_its_fractals_follow_their_formulas(noise in noise(), p in point()) {
        assert_near(noise.sample(&Pattern::PERLIN, p), plain_perlin(&noise, p, 4), 2e-5);
        let [a, b, c] = [1.0, 2.0, 4.0].map(|frequency| plain_perlin(&noise, p * frequency, 3));
        let first = (0.9 - a.abs()).powi(2);
        let ridged = first + 0.5 * (0.9 - b.abs()).powi(2) * (2.0 * first).min(1.0);
        let cases = [
            (Fractal::fbm(2.5)?, a + b / 2.0 + c / 8.0),
            (Fractal::fbm(0.0)?, 0.0),
            (Fractal::turbulence(2.0)?.spectrum(4.0, 0.3)?, a.abs() + 0.3 * c.abs()),
            (Fractal::ridged(2.0, 0.9, 2.0)?, ridged),
        ];
        for (fractal, expected) in cases {
            let found = noise.sample(&Pattern::fractal(fractal), p.xyz());
            assert_near(found, expected, 2e-5);
            let mut summed = [9.0];
            fractal.sum_of(&mut summed, |frequency, values| {
                values[0] = noise.sample(&Pattern::PERLIN, p.xyz() * frequency);
            });
            prop_assert_eq!(summed, [found]);
        }
    }

    #[test]
    fn noise_repeats_and_tiles_without_a_seam(
        noise in noise(),
        p in point(),
        periods in prop::array::uniform4(2..40u32),
        axis in 0..4usize,
    ) {
        // A multiple of 1/64 can be shifted without rounding.
        let p = (p * 64.0).round() / 64.0;
        let shifted = |by: u32| p - Vec4::AXES[axis] * by as f32;
        let plain = |point: Vec4| noise.sample(&Pattern::PERLIN, point);
        prop_assert_eq!(plain(shifted(1 << noise.power())), plain(p));

        let tiled = Pattern::periodic(periods)?;
        prop_assert_eq!(noise.sample(&tiled, shifted(3 * periods[axis])), noise.sample(&tiled, p));
        let across = |x| noise.sample(&tiled, p.xyz().with_x(x));
        assert_near(across(1e-3), across(periods[0] as f32 - 1e-3).into(), 1e-2);
    }

    #[test]
    fn voronoi_equals_a_brute_force_search(
        noise in noise(),
        points in prop::collection::vec(point(), 12),
    ) {
        // Brute force is slow in four dimensions, so few points go there.
        let (in_3d, in_4d) = points.split_at(10);
        for &p in in_3d {
            assert_voronoi_is_exact(&noise, p.xyz(), p);
        }
        for &p in in_4d {
            assert_voronoi_is_exact(&noise, p, p);
        }
    }

    #[test]
    fn batches_equal_single_calls_with_every_instruction_set(
        noise in noise(),
        mut points in prop::collection::vec(point(), 0..150),
    ) {
        points.extend([f32::NAN, -0.0, -1e-30, 4194303.5, 1e12].map(Vec4::splat));
        let flat: Vec<Vec3> = points.iter().map(|p| p.xyz()).collect();
        for instructions in InstructionSet::available() {
            let noise = noise.clone().with_instructions(instructions);
            for pattern in patterns() {
                assert_batch_equals_single_calls(&noise, &pattern, &points);
                assert_batch_equals_single_calls(&noise, &pattern, &flat);
            }
            let mut cells = vec![Nearest::<2>::default(); points.len()];
            noise.voronoi_all(&flat, &mut cells)?;
            let singles: Vec<Nearest<2>> = flat.iter().map(|&p| noise.voronoi(p)).collect();
            prop_assert_eq!(cells, singles);
        }
    }
}

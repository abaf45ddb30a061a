//! The kernels, against plain implementations that know only the published tables.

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

fn brute_force_voronoi(noise: &Noise, point: Vec4, d: usize) -> Vec<(f64, u32)> {
    let (permutation, random) = (noise.permutation(), noise.random_points());
    let mut all = Vec::from_iter(offsets(d, -3, 3).map(|step| {
        let cell = point.floor().as_ivec4() + step;
        let index = hash(&permutation, &cell.to_array()[..d]) >> (32 - noise.power());
        let away: DVec4 = cell.as_dvec4() + random[index as usize].as_dvec4() - point.as_dvec4();
        (
            if d == 3 {
                away.xyz().length()
            } else {
                away.length()
            },
            index,
        )
    }));
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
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
    let mut permutation = noise.permutation();
    assert_eq!(
        (noise.seed(), noise.power(), noise.hash([3, -4, 5])),
        (9, 16, hash(&permutation, &[3, -4, 5]))
    );
    permutation.sort();
    assert!(permutation.into_iter().eq(0..=u16::MAX));
    assert!(
        (noise.random_points().iter().sum::<Vec4>() / 65536.0).abs_diff_eq(Vec4::splat(0.5), 0.01)
    );
    let edges = |all: Vec<Vec4>, length| {
        assert!(
            all.iter().all(|g| g.length_squared() == length)
                && all.iter().sum::<Vec4>() == Vec4::ZERO
        );
        std::collections::HashSet::<IVec4>::from_iter(all.iter().map(|g| g.as_ivec4())).len()
    };
    assert_eq!(
        (
            edges(
                Noise::gradients_3d()
                    .iter()
                    .map(|g| g.extend(0.0))
                    .collect(),
                2.0
            ),
            edges(Noise::gradients_4d(), 3.0)
        ),
        (12, 32)
    );
}

#[test]
fn neighbouring_gradients_are_independent() {
    let noise = Noise::new(1, 10).unwrap();
    for step in [IVec4::X, IVec4::Y, IVec4::Z, IVec4::ONE] {
        let (mut counts, index) = ([0.0f64; 256], |cell: IVec4| {
            noise.hash(cell.xyz().to_array()) as usize >> 28
        });
        offsets(3, 0, 39).for_each(|cell| counts[index(cell) * 16 + index(cell + step)] += 1.0);
        // Chi-square with 255 degrees of freedom is above 360 once in 70,000 times.
        assert!(
            counts
                .iter()
                .map(|count| (count - 250.0).powi(2) / 250.0)
                .sum::<f64>()
                < 360.0,
            "{step}"
        );
    }
}

/// These are our own output. They must never change: scenes depend on them.
#[test]
fn values_are_pinned() {
    let (noise, at) = (Noise::new(1, 10).unwrap(), Vec4::new(1.3, -2.7, 40.1, 0.6));
    let found = Vec::from_iter(
        patterns()
            .iter()
            .map(|pattern| [noise.sample(pattern, at.xyz()), noise.sample(pattern, at)]),
    );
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
    errors
        .into_iter()
        .for_each(|(error, text)| assert!(error.unwrap().to_string().contains(text)));
}

#[test]
fn wild_coordinates_count_as_zero_on_every_thread() {
    let noise = Noise::new(3, 8).unwrap();
    std::thread::scope(|scope| {
        for wild in [1e12, -3e38, f32::INFINITY, f32::NAN] {
            let at = |x| {
                Vec::from_iter(
                    patterns()
                        .iter()
                        .map(|pattern| noise.sample(pattern, Vec3::new(x, 0.3, 0.6))),
                )
            };
            scope.spawn(move || assert_eq!(at(wild), at(0.0)));
        }
    });
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn perlin_and_its_fractals_follow_their_formulas(noise in noise(), p in point()) {
        prop_assert!((f64::from(noise.sample(&Pattern::PERLIN, p)) - plain_perlin(&noise, p, 4)).abs() < 2e-5);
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
            let (found, mut summed) = (noise.sample(&Pattern::fractal(fractal), p.xyz()), [9.0]);
            fractal.sum_of(&mut summed, |frequency, values| values[0] = noise.sample(&Pattern::PERLIN, p.xyz() * frequency));
            prop_assert!((f64::from(found) - expected).abs() < 2e-5 && summed == [found]);
        }
    }

    #[test]
    fn noise_repeats_and_tiles_without_a_seam(noise in noise(), p in point(), periods in prop::array::uniform4(2..40u32), axis in 0..4usize) {
        let (p, tiled) = ((p * 64.0).round() / 64.0, Pattern::periodic(periods)?);
        let shifted = |by: u32| p - Vec4::AXES[axis] * by as f32;
        prop_assert_eq!(noise.sample(&tiled, shifted(3 * periods[axis])), noise.sample(&tiled, p));
        prop_assert_eq!(noise.sample(&Pattern::PERLIN, shifted(1 << noise.power())), noise.sample(&Pattern::PERLIN, p));
        let across = |x| noise.sample(&tiled, p.xyz().with_x(x));
        prop_assert!((across(1e-3) - across(periods[0] as f32 - 1e-3)).abs() < 1e-2);
    }

    #[test]
    fn voronoi_equals_a_brute_force_search(noise in noise(), points in prop::collection::vec(point(), 12)) {
        for (index, p) in points.into_iter().enumerate() {
            let (d, found): (_, Nearest<3>) = if index < 10 { (3, noise.voronoi(p.xyz())) } else { (4, noise.voronoi(p)) };
            for (rank, (distance, cell)) in brute_force_voronoi(&noise, p, d).into_iter().take(3).enumerate() {
                prop_assert!((f64::from(found.distances[rank]) - distance).abs() < 1e-6 && found.indices[rank] == cell);
                let pattern = Pattern::voronoi(rank as u32 + 1)?;
                prop_assert_eq!(if d == 3 { noise.sample(&pattern, p.xyz()) } else { noise.sample(&pattern, p) }, found.distances[rank]);
            }
        }
    }

    #[test]
    fn batches_equal_single_calls_with_every_instruction_set(noise in noise(), mut points in prop::collection::vec(point(), 0..150)) {
        points.extend([Vec4::NAN, Vec4::splat(-0.0), Vec4::splat(-1e-30), Vec4::splat(4194303.5), Vec4::splat(1e12)]);
        let flat = Vec::from_iter(points.iter().map(|p| p.xyz()));
        for noise in InstructionSet::available().into_iter().map(|set| noise.clone().with_instructions(set)) {
            let (mut values, mut cells) = (vec![0.0; points.len()], vec![Nearest::<2>::default(); points.len()]);
            for pattern in patterns() {
                noise.sample_all(&pattern, &points, &mut values)?;
                prop_assert!(points.iter().zip(&values).all(|(&p, value)| noise.sample(&pattern, p).to_bits() == value.to_bits()));
                noise.sample_all(&pattern, &flat, &mut values)?;
                prop_assert!(flat.iter().zip(&values).all(|(&p, value)| noise.sample(&pattern, p).to_bits() == value.to_bits()));
            }
            noise.voronoi_all(&flat, &mut cells)?;
            prop_assert_eq!(cells, Vec::from_iter(flat.iter().map(|&p| noise.voronoi(p))));
        }
    }
}

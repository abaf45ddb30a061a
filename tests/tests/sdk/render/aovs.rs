//! AOVs and their files.

use maquette::{
    basic::{Aov, AovType, Filter, Precision},
    glam::Vec4,
    image::Image,
};
use maquette_host::prelude::*;
use maquette_render::{Picture, RenderOptions, render};

use super::stage::*;
use crate::{assert_fails, registry, standard};

const LOBES: [&str; 7] = [
    "diffuse",
    "specular",
    "coat",
    "sheen",
    "transmission",
    "sss",
    "volume",
];

/// Renders the sample scene of materials, with these AOVs.
fn materials(aovs: &[&str]) -> Picture {
    let scene = Document::open(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/materials.ron"),
        registry(),
    )
    .unwrap()
    .evaluate();
    let mut settings = scene.render_settings().unwrap().clone();
    settings.aovs = aovs.iter().map(|name| Aov::new(name)).collect();
    let camera = scene
        .objects()
        .find(|object| object.camera().is_some())
        .unwrap();
    // Wide enough to see the sky.
    let mut wide = camera.camera().unwrap().clone();
    wide.field_of_view = 0.7;
    render(
        &scene,
        &RenderOptions::default()
            .settings(&settings)
            .viewpoint(&wide, *camera.world())
            .size(48, 32)
            .samples(8),
    )
    .unwrap()
}

/// Checks that none of the layers `parts` is empty, and that they sum to the layer `whole`.
#[track_caller]
fn assert_adds_up(picture: &Picture, whole: &str, parts: &[&str]) {
    let whole = picture.layer(whole).unwrap();
    let mut residuals: Vec<_> = whole.colors().map(Color::to_vec3).collect();
    for name in parts {
        let layer = picture.layer(name).unwrap();
        assert_gt!(mean(layer).r, 0.0, "{name} is empty");
        for (residual, color) in residuals.iter_mut().zip(layer.colors()) {
            *residual -= color.to_vec3();
        }
    }
    for residual in residuals {
        assert_lt!(residual.abs().max_element(), 1e-4, "{parts:?}");
    }
}

#[test]
fn every_set_of_parts_adds_up_to_the_beauty_on_any_number_of_threads() {
    let ends = ["emission", "background"];
    let sets = [
        [&["direct", "indirect"][..], &ends].concat(),
        [&LOBES[..], &ends].concat(),
        [
            &[
                "diffuse_direct",
                "diffuse_indirect",
                "specular_direct",
                "specular_indirect",
            ],
            &LOBES[2..],
            &ends,
        ]
        .concat(),
        vec!["RGBA_default", "RGBA_key", "RGBA_rim"],
    ];
    let all = [
        &sets.concat()[..],
        &[
            "diffuse_*",
            "sss_direct",
            "sss_indirect",
            "shadow_matte",
            "Z",
            "albedo",
        ],
    ]
    .concat();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| materials(&all))
    };
    let picture = on(2);
    assert!(picture.layers().eq(on(1).layers()));
    assert_eq!(picture.image(), materials(&[]).image());

    for set in &sets {
        assert_adds_up(&picture, "RGBA", set);
    }
    assert_adds_up(
        &picture,
        "diffuse",
        &["diffuse_default", "diffuse_key", "diffuse_rim"],
    );
    assert_adds_up(&picture, "sss", &["sss_direct", "sss_indirect"]);
}

#[test]
fn data_is_that_of_one_surface_even_at_a_silhouette() {
    let mut stage = Stage::new();
    stage.object(plane(9.0, 0.0).name("Floor"), matte(0.5));
    let tag = stage.tagged(plane(0.9, 3.0).set("position.z", 0.01), matte(0.25));
    stage.set(tag, "id", 77).add(sun([0.0, 1.0, 0.0]));
    let picture = stage
        .want(&[
            "Z",
            "P",
            "Pref",
            "N",
            "ID",
            "A",
            "opacity",
            "albedo",
            "diffuse_albedo",
            "raycount",
            "cputime",
        ])
        .render();
    let [z, id] = ["Z", "ID"].map(|name| {
        picture
            .layer(name)
            .unwrap()
            .colors()
            .map(|color| (color.r * 1e3).round() / 1e3)
            .collect::<Vec<_>>()
    });
    for (&depth, &number) in z.iter().zip(&id) {
        if depth == 7.0 {
            assert_eq!(number, 77.0);
        } else {
            assert_eq!(depth, 10.0);
            assert_eq!(number, id[0], "the floor has one id");
        }
    }
    assert!(z.contains(&7.0));
    let expected = [
        ("P", [0.125, 3.0, 0.125]),
        ("Pref", [0.125, 0.0, 0.115]),
        ("N", [0.0, 1.0, 0.0]),
        ("A", [1.0; 3]),
        ("opacity", [1.0; 3]),
        ("albedo", [0.25; 3]),
        ("diffuse_albedo", [0.25; 3]),
        ("raycount", [192.0; 3]),
    ];
    for (name, value) in expected {
        let found = picture.layer(name).unwrap().pixel(4, 4).to_vec3();
        assert_abs_diff_eq!(found, Vec3::from(value), 0.04, "{name}");
    }
    assert_gt!(mean(picture.layer("cputime").unwrap()).r, 0.0);
}

#[test]
fn the_shadow_matte_is_the_share_of_direct_light_that_is_lost() {
    let mut stage = Stage::new();
    stage.object(plane(9.0, 0.0), matte(0.5));
    stage.object(plane(3.0, 40.0).set("position.x", 41.5), matte(0.0));
    stage.add(sun([1.0, 1.0, 0.0]));
    stage.add(light("environment").set("intensity", 3));
    let picture = stage
        .want(&[
            "shadow_matte",
            "shadow_mask",
            "shadow",
            "shadow_diff",
            "diffuse_direct",
        ])
        .render();
    for (name, lit, shaded) in [
        ("shadow_matte", 0.0, 0.25),
        ("shadow_mask", 0.0, 0.25),
        ("shadow", 0.0, 1.0),
        ("shadow_diff", 0.0, 0.5),
        ("diffuse_direct", 2.0, 1.5),
    ] {
        let layer = picture.layer(name).unwrap();
        assert_near!(layer.pixel(1, 4).r, lit, 0.05, "{name}");
        assert_near!(layer.pixel(6, 4).r, shaded, 0.05, "{name}");
    }
}

#[test]
fn each_aov_has_its_own_filter_and_type() {
    let mut stage = Stage::new();
    // The edge is a quarter of the way into column 4.
    stage.object(
        plane(8.0, 0.0).set("position.x", 4.0625),
        glowing(0.0).set("emission", [2, 0, 0]),
    );
    let filters = [
        Filter::Box,
        Filter::Tent,
        Filter::Gaussian,
        Filter::Center,
        Filter::Min,
        Filter::Max,
        Filter::Variance,
    ];
    let with = |change: &dyn Fn(&mut Aov), layer: &str| {
        let mut aov = Aov::new("emission");
        aov.layer = layer.into();
        change(&mut aov);
        aov
    };
    stage.settings.samples = 1024;
    stage.settings.aovs = filters
        .map(|filter| with(&|aov| aov.filter = filter, &format!("{filter:?}")))
        .into();
    stage.settings.aovs.extend([
        with(&|aov| aov.filter_width = 2.0, "wide"),
        with(&|aov| aov.kind = AovType::Float, "grey"),
        with(&|aov| aov.kind = AovType::Rgba, "full"),
    ]);
    let picture = stage.render();
    // The tent filter has 0.75²/2 of its weight outside the edge. The Gaussian has what lies beyond
    // 0.625 standard deviations.
    let expected = [
        ("Box", 1.5),
        ("Tent", 1.4375),
        ("Gaussian", 1.472),
        ("Center", 2.0),
        ("Min", 0.0),
        ("Max", 2.0),
        ("Variance", 0.75),
        ("wide", 1.25),
        ("grey", 1.5 * 0.2126),
    ];
    for (name, value) in expected {
        assert_close(picture.layer(name).unwrap().pixel(4, 4).r, value, 0.01);
    }
    assert_abs_diff_eq!(
        Vec4::from(picture.layer("full").unwrap().pixel(4, 4)),
        Vec4::new(1.5, 0.0, 0.0, 0.75),
        1e-4
    );
}

#[test]
fn shaders_write_aovs_from_slots_from_networks_and_for_everything() {
    let mut stage = Stage::new();
    let paint = stage.object(plane(1.0, 1.0), matte(0.5)).material;
    stage.object(plane(9.0, 0.0), matte(0.5));
    let mask = stage.under(
        paint,
        standard("write-aov")
            .set("aov", "logo")
            .set("value", [0.8, 0.4, 0.0]),
    );
    let outer = stage.under(
        paint,
        standard("write-aov").set("aov", "other").set("input", mask),
    );
    let everywhere = stage.add(
        standard("write-aov")
            .set("aov", "other")
            .set("value", [3; 3]),
    );
    stage
        .set(paint, "color_shader", outer)
        .want(&["logo", "other", "albedo"]);
    let means = |stage: &Stage| {
        stage
            .render()
            .layers()
            .skip(1)
            .map(|(_, image)| (mean(image).g * 1e4).round() / 1e4)
            .collect::<Vec<_>>()
    };
    assert_eq!(means(&stage), [0.1, 0.25, 0.475]);
    stage
        .doc
        .transact("Convert", |tx| {
            tx.select([paint])?;
            tx.run("org.maquette.convert-to-network")
        })
        .unwrap();
    assert_eq!(means(&stage), [0.1, 0.25, 0.475]);
    stage.settings.aov_shaders = vec![everywhere.into()];
    assert_eq!(means(&stage), [0.1, 3.0, 0.475]);
}

#[test]
fn a_sample_that_is_not_finite_is_dropped_and_counted() {
    let mut stage = Stage::new();
    let glow = stage.object(plane(9.0, 0.0), glowing(1.0)).material;
    let shader = stage.under(glow, NodeSpec::new("test.infinite"));
    let picture = stage
        .set(glow, "emission_shader", shader)
        .want(&["emission"])
        .try_render()
        .unwrap();
    // Half of each pixel is infinite, and the rest is 2.
    assert_eq!(picture.dropped_samples(), 8 * 8 * 32);
    assert_eq!(mean(picture.image()), Color::gray(2.0));
    assert_eq!(mean(picture.layer("emission").unwrap()), Color::gray(2.0));
    let messages: Vec<_> = picture
        .diagnostics()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        messages,
        [
            "\"Infinite\": it gives colours that are infinite or not a number",
            "samples dropped for being infinite or not a number: 2048"
        ]
    );
}

#[test]
fn bad_requests_are_refused_by_name() {
    let mut stage = Stage::new();
    stage.add(light("point").set("group", "key light"));
    assert_fails(
        stage.want(&["difuse"]).try_render(),
        "unknown AOV `difuse`; did you mean `diffuse`? There are: A, AA_inv_density, ID, N,",
    );
    assert_fails(
        stage.want(&["diffuse_fill"]).try_render(),
        "after them: default, key light",
    );
    assert!(
        stage
            .want(&["coat_direct_*"])
            .render()
            .layer("coat_direct_key_light")
            .is_some()
    );
    for (aov, message) in [
        (Aov::of_paths("../up", "CL"), "must start with a letter"),
        (Aov::of_paths("rgba", "CL"), "two AOVs"),
        (Aov::of_paths("x", "CQ"), "`CQ`: `Q` is no event"),
    ] {
        stage.settings.aovs = vec![aov];
        assert_fails(stage.try_render(), message);
    }
    stage.want(&[]).settings.filter_width = f32::NAN;
    assert_fails(stage.try_render(), "filter_width");
}

#[test]
fn files_hold_the_layers_that_belong_in_them() {
    let mut stage = Stage::new();
    let folder = tempfile::tempdir().unwrap();
    stage.object(plane(1.125, 0.0), glowing(70_000.0));
    stage.want(&["emission", "Z", "N"]).settings.precision = Precision::Half;
    stage.settings.aovs[1].separate_file = true;
    let picture = stage.render();
    let save = |name: &str| {
        picture
            .save(folder.path().join(name))
            .unwrap()
            .iter()
            .map(|file| file.file_name().unwrap().to_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(save("a.07.exr"), ["a.Z.07.exr", "a.07.exr"]);
    assert_eq!(
        save("b.png"),
        ["b.emission.png", "b.Z.exr", "b.N.exr", "b.png"]
    );
    let read =
        |name: &str| Image::decode(&std::fs::read(folder.path().join(name)).unwrap()).unwrap();
    assert_eq!(read("a.07.exr").pixel(4, 4), Color::gray(65_504.0));
    assert_eq!(
        read("a.07.exr").pixel(6, 4),
        Color::rgba(17_504.0, 17_504.0, 17_504.0, 0.25)
    );
    assert_near!(read("b.png").pixel(6, 4).a, 0.25, 0.004);
    assert_close(read("a.Z.07.exr").pixel(4, 4).r, 10.0, 1e-6);
}

#[test]
fn a_picture_tells_of_broken_nodes_and_of_maps_that_no_mesh_has() {
    let mut stage = Stage::new();
    let Painted {
        object: floor,
        material: paint,
    } = stage.object(plane(2.0, 0.0), matte(1.0));
    stage.under(floor, standard("vertex-map"));
    let shader = stage.under(
        paint,
        standard("vertex-map-shader").set("map.name", "wieght"),
    );
    stage
        .set(paint, "color_shader", shader)
        .add(standard("mesh-file").set("file", "gone.obj"));
    let picture = render(stage.doc.evaluate(), &RenderOptions::default().size(2, 2)).unwrap();
    let [broken, misspelt] = picture.diagnostics() else {
        panic!("{:?}", picture.diagnostics())
    };
    assert_contains!(broken.message, "gone.obj");
    assert_ends_with!(misspelt.message, "`wieght`; did you mean `weight`?");
}

/// The bytes of an EXR file that has a layer of this name.
fn exr_with_layer(name: &str) -> Result<Vec<u8>> {
    let mut stage = Stage::new();
    stage.settings.aovs = vec![Aov::of_paths(name, "CL")];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    stage.try_render()?.save(&path)?;
    Ok(std::fs::read(path).unwrap())
}

#[test]
fn light_is_not_marked_as_perceptually_linear() {
    let file = exr_with_layer("glow").unwrap();
    for name in [b"glow.R\0", b"glow.G\0", b"glow.B\0"] {
        let place = file.windows(name.len()).position(|bytes| bytes == name);
        // In the list of channels, `pLinear` follows the name and four bytes for the type.
        assert_eq!(file[place.unwrap() + name.len() + 4], 0);
    }
}

#[test]
fn channel_names_have_255_bytes_and_need_a_flag_beyond_31() {
    let flags = |name: &str| exr_with_layer(name).unwrap()[5];
    assert_eq!(flags(&"a".repeat(29)), 0);
    assert_eq!(flags(&"a".repeat(30)), 4);
    // Each of these letters is spelt in five bytes.
    let longest = format!("abc{}", "é".repeat(50));
    assert_eq!(flags(&longest), 4);
    assert_fails(exr_with_layer(&format!("{longest}d")), "takes 254 bytes");
}

//! The path tracer. The tests in this file light one matte floor; the others build on [`stage`].

mod aovs;
mod contacts;
mod motion;
mod objects;
mod stage;
mod transport;

use std::f32::consts::PI;

use maquette::{
    glam::DVec2,
    image::{FileFormat, Image},
    math::View,
};
use maquette_host::prelude::*;
use maquette_render::{Picture, RenderOptions, render};

use crate::{add, document, registry, set};

/// A matte floor of albedo 0.5, seen from far above through a narrow lens: 16 pixels span 2 metres.
struct Floor {
    doc: Document,
    matte: NodeId,
    light: NodeId,
}

/// The floor under a light of this shape, at a height of 4.
fn floor(shape: &str) -> Floor {
    let mut doc = document();
    let matte = NodeSpec::new("org.maquette.material")
        .set("color", [0.5; 3])
        .set("specular", 0);
    let matte = add(&mut doc, matte, Place::Last);
    let plane = add(&mut doc, "org.maquette.plane", Place::Last);
    add(
        &mut doc,
        NodeSpec::new("org.maquette.material-tag").set("material", matte),
        Place::Under(plane),
    );
    let above = |height| Transform::at([0.0, height, 0.0]).looking_at([0.0; 3]);
    let camera = NodeSpec::new("org.maquette.camera").set("field_of_view", 2.0 * 0.01f64.atan());
    add(&mut doc, camera.transform(above(100.0)), Place::Last);
    let light = add(
        &mut doc,
        NodeSpec::new("org.maquette.light")
            .set("shape", shape)
            .transform(above(4.0)),
        Place::Last,
    );
    Floor { doc, matte, light }
}

fn picture(doc: &Document) -> Picture {
    render(
        doc.evaluate(),
        &RenderOptions::default().size(16, 16).samples(64),
    )
    .unwrap()
}

/// Checks the red channel, to one part in a hundred.
#[track_caller]
fn assert_radiance(color: Color, expected: f32) {
    assert_le!(
        (color.r - expected).abs(),
        0.01 * expected,
        "{color:?} is not {expected}"
    );
}

#[test]
fn each_light_gives_the_radiance_of_its_formula() {
    // The form factor of a unit square at a height of 4, from the point below its middle.
    let x = 0.125 / (1.0 + 0.125f32 * 0.125).sqrt();
    let cases = [
        ("distant", 1.0 / PI),
        ("point", 1.0 / (16.0 * PI)),
        ("spot", 1.0 / (16.0 * PI)),
        ("environment", 1.0),
        ("area", 4.0 / PI * x * x.atan()),
    ];
    for (shape, radiance) in cases {
        let picture = picture(&floor(shape).doc);
        assert_radiance(picture.image().pixel(8, 8), 0.5 * radiance);
    }
}

#[test]
fn a_spot_ends_at_its_cone() {
    let Floor { mut doc, light, .. } = floor("spot");
    set(&mut doc, light, "cone", 2.0 * 0.125f64.atan());
    let image = picture(&doc).image().clone();
    assert_gt!(image.pixel(8, 8).r, 0.009);
    assert_eq!(image.pixel(14, 8).r, 0.0);
}

#[test]
fn emission_adds_and_opacity_lets_its_share_through() {
    let Floor {
        mut doc,
        matte,
        light,
    } = floor("distant");
    set(&mut doc, matte, "emission", Color::gray(2.0));
    assert_radiance(picture(&doc).image().pixel(8, 8), 2.0 + 0.5 / PI);
    set(&mut doc, matte, "emission", Color::BLACK);

    // A black veil dims the light on its way down, and again on its way up.
    let veil = NodeSpec::new("org.maquette.material")
        .set("color", [0; 3])
        .set("specular", 0);
    let veil = add(&mut doc, veil.set("opacity", 0.25), Place::Last);
    let plane = add(
        &mut doc,
        NodeSpec::new("org.maquette.plane").set("position.y", 0.1),
        Place::Last,
    );
    add(
        &mut doc,
        NodeSpec::new("org.maquette.material-tag").set("material", veil),
        Place::Under(plane),
    );
    set(&mut doc, light, "angle", 0.0);
    let mean = |doc: &Document| {
        let image = picture(doc).image().clone();
        (0..144)
            .map(|at| image.pixel(2 + at % 12, 2 + at / 12))
            .fold(Color::TRANSPARENT, |a, b| a + b)
            * (1.0 / 144.0)
    };
    assert_radiance(mean(&doc), 0.75 * 0.75 * 0.5 / PI);
    set(&mut doc, veil, "cutout", 0.3);
    assert_radiance(mean(&doc), 0.5 / PI);
    set(&mut doc, veil, "cutout", 0.2);
    assert_eq!(mean(&doc).r, 0.0);
}

#[test]
fn objects_cast_shadows_and_edges_are_smoothed() {
    let Floor {
        mut doc,
        light: sun,
        ..
    } = floor("distant");
    set(
        &mut doc,
        sun,
        "rotation",
        [-45f64.to_radians(), 90f64.to_radians(), 0.0],
    );
    // Out of sight, where it hides the sun from the floor's right half.
    add(
        &mut doc,
        NodeSpec::new("org.maquette.plane")
            .set("depth", 9)
            .set("position", [4.0625, 3.0, 0.0]),
        Place::Last,
    );
    let image = picture(&doc).image().clone();
    let lit = 0.5 / PI / 2f32.sqrt();
    assert_radiance(image.pixel(4, 8), lit);
    assert_lt!(image.pixel(12, 8).r, 0.01 * lit);
    assert_near!(image.pixel(8, 8).r / lit, 0.5, 0.1);
}

#[test]
fn an_image_shader_shows_its_file_the_right_way_up() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("corner.png");
    let pixels = (0..16).map(|i| {
        if i % 4 < 2 && i < 8 {
            Color::WHITE
        } else {
            Color::BLACK
        }
    });
    let image = Image::from_colors(4, 4, &pixels.collect::<Vec<_>>()).unwrap();
    std::fs::write(&path, image.encode(FileFormat::Png).unwrap()).unwrap();
    let Floor { mut doc, matte, .. } = floor("environment");
    let shader = add(
        &mut doc,
        NodeSpec::new("org.maquette.image").set("file", path.to_str()),
        Place::Under(matte),
    );
    set(&mut doc, matte, "color_shader", shader);
    let image = picture(&doc).image().clone();
    assert_radiance(image.pixel(4, 4), 1.0);
    assert_eq!(image.pixel(12, 4).r, 0.0);
    assert_eq!(image.pixel(4, 12).r, 0.0);
}

#[test]
fn a_shader_that_panics_leaves_the_plain_colour() {
    let Floor { mut doc, matte, .. } = floor("environment");
    let shader = add(&mut doc, "test.broken-shader", Place::Under(matte));
    set(&mut doc, matte, "color_shader", shader);
    let picture = picture(&doc);
    assert_radiance(picture.image().pixel(8, 8), 0.5);
    assert_eq!(
        picture.diagnostics()[0].to_string(),
        "\"Broken shader\": panicked: cannot shade"
    );
}

#[test]
fn the_picture_is_the_same_on_any_number_of_threads() {
    let showcase = concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/showcase.ron");
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| {
                let scene = Document::open(showcase, registry()).unwrap().evaluate();
                assert_eq!(scene.diagnostics(), []);
                render(&scene, &RenderOptions::default().size(96, 54).samples(2))
                    .unwrap()
                    .image()
                    .clone()
            })
    });
    assert_eq!(one, three);
}

#[test]
fn the_render_and_the_picking_agree_in_every_projection() {
    let mut doc = document();
    add(
        &mut doc,
        NodeSpec::new("org.maquette.cube").set("position", [0.3, 0.2, 0.0]),
        Place::Last,
    );
    let camera = NodeSpec::new("org.maquette.camera")
        .set("position.z", 2)
        .set("height", 6)
        .set("field_of_view", 1.5);
    let camera = add(&mut doc, camera, Place::Last);
    add(&mut doc, "org.maquette.light", Place::Last);
    let mut silhouettes = Vec::new();
    for (projection, far) in [
        ("perspective", 0.0),
        ("parallel", 0.0),
        ("isometric", 0.0),
        ("dimetric", 0.0),
        ("cabinet", 0.0),
        ("military", 0.0),
        ("parallel", 1.0),
    ] {
        set(&mut doc, camera, "projection", projection);
        set(&mut doc, camera, "far", far);
        let scene = doc.evaluate();
        let options = RenderOptions::default()
            .size(24, 48)
            .pixel_aspect(2.0)
            .samples(64);
        let image = render(&scene, &options).unwrap().image().clone();
        let object = scene.object(camera).unwrap();
        let mut options = object
            .camera()
            .unwrap()
            .view_options(*object.world(), 24, 48);
        options.pixel_aspect = 2.0;
        let view = View::new(options).unwrap();
        let picked: Vec<_> = (0..24 * 48)
            .map(|i| {
                scene
                    .pick_at(&view, DVec2::new((i % 24).into(), (i / 24).into()) + 0.5)
                    .is_some()
            })
            .collect();
        for (color, &picked) in image.colors().zip(&picked) {
            assert_near!(color.a, f32::from(picked), 0.9, "{projection}");
        }
        assert_eq!(picked.contains(&true), far == 0.0);
        assert!(!silhouettes.contains(&picked));
        silhouettes.push(picked);
    }
    // A unit square, where a pixel is 1/4 wide and 1/8 high.
    assert_eq!(silhouettes[1].iter().filter(|&&picked| picked).count(), 32);
}

/// The floor under a white sky, with a shader for its colour, at one sample a pixel.
fn shaded_floor(shader: NodeSpec) -> Vec<f32> {
    let Floor { mut doc, matte, .. } = floor("environment");
    let shader = add(&mut doc, shader, Place::Under(matte));
    set(&mut doc, matte, "color_shader", shader);
    let picture = render(
        doc.evaluate(),
        &RenderOptions::default().size(16, 16).samples(1),
    )
    .unwrap();
    assert_eq!(picture.diagnostics(), []);
    (4..12).map(|x| picture.image().pixel(x, 8).r).collect()
}

#[test]
fn detail_finer_than_a_pixel_is_averaged_as_light_or_as_data() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let stripes: Vec<_> = (0..64 * 64)
        .map(|i| Color::gray((i % 2) as f32 * 0.5))
        .collect();
    let image = Image::from_colors(64, 64, &stripes).unwrap();
    std::fs::write(&file, image.encode(FileFormat::Png).unwrap()).unwrap();
    for (raw, mean) in [(false, 0.25), (true, 94.0 / 255.0)] {
        let row = shaded_floor(
            NodeSpec::new("org.maquette.image")
                .set("file", file.path().to_str())
                .set("raw", raw),
        );
        for level in row.iter() {
            assert_near!(level, mean, 0.01, "{row:?}");
        }
    }
}

#[test]
fn a_normal_map_tilts_a_surface_in_the_light_and_fresnel_sees_the_camera() {
    let Floor {
        mut doc,
        matte,
        light,
    } = floor("distant");
    // The light comes from 60° towards +X, which is the way of U, and the normal leans 45° that
    // way.
    set(
        &mut doc,
        light,
        "rotation",
        [-30f64.to_radians(), 90f64.to_radians(), 0.0],
    );
    let map = add(
        &mut doc,
        crate::standard("color").set("color", [1.0, 0.5, 1.0]),
        Place::Last,
    );
    let normals = add(
        &mut doc,
        crate::standard("normal-map").set("map", map),
        Place::Last,
    );
    set(&mut doc, matte, "normal_shader", normals);
    assert_radiance(
        picture(&doc).image().pixel(8, 8),
        0.5 / PI * 15f32.to_radians().cos(),
    );
    // Glass reflects 5.02% at 45°.
    let fresnel = add(&mut doc, crate::standard("fresnel"), Place::Last);
    set(&mut doc, matte, "color_shader", fresnel);
    assert_radiance(
        picture(&doc).image().pixel(8, 8),
        0.0502 / PI * 15f32.to_radians().cos(),
    );
}

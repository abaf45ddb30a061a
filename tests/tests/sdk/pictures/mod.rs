//! Picture files of every format as the textures of a scene.

use std::path::{Path, PathBuf};

use maquette::{
    Buffer, FilePath, Samples,
    glam::{Vec2, Vec4},
    image::Image,
};
use maquette_host::prelude::*;

use crate::{add, document, problems, registry, set, standard};

/// Files with the same 8×4 pixels, and one of floats.
const FILES: [&str; 5] = [
    "packed.tga",
    "palette.bmp",
    "lossless.webp",
    "lzw.tif",
    "tiff/gray-float.tif",
];

fn sample_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../sdk/image/tests/image/files")
        .join(name)
}

/// The colour of a file's top left pixel, as `make.py` beside it writes it.
fn corner_of(name: &str) -> Color {
    match name {
        "tiff/gray-float.tif" => Color::gray(5.0 / 255.0),
        _ => Color::from_srgb8([8, 20, 200, 255]),
    }
}

/// A plane whose material has the colour of an image shader.
fn textured(image: NodeSpec) -> Document {
    let mut doc = document();
    let plane = add(&mut doc, standard("plane"), Place::Last);
    let paint = NodeSpec::from(basic::Material::default()).name("Paint");
    let paint = add(&mut doc, paint, Place::Last);
    let image = add(&mut doc, image, Place::Under(paint));
    set(&mut doc, paint, "color_shader", image);
    let tag = standard("material-tag").set("material", paint);
    add(&mut doc, tag, Place::Under(plane));
    doc
}

fn image_of(file: &Path) -> NodeSpec {
    standard("image").set("file", FilePath::from(file))
}

/// The colour of the material in the middle of the top left pixel of a picture.
fn corner_color(doc: &Document, name: &str) -> Vec4 {
    let (width, height) = Image::size_of_file(&std::fs::read(sample_file(name)).unwrap()).unwrap();
    let uv = [Vec2::new(0.5 / width as f32, 1.0 - 0.5 / height as f32)];
    let samples = Samples::new(&[Vec3::ZERO], &[Vec3::Z], &uv).unwrap();
    let scene = doc.evaluate();
    assert_eq!(scene.diagnostics(), []);
    let surface = scene.surface(doc.find("Paint").unwrap().id().into());
    let surface = surface.unwrap();
    let input = surface.inputs().find(|input| input.parts().eq(["color"]));
    input.unwrap().sample(&samples).unwrap()[0][0].into()
}

#[test]
fn every_format_is_a_texture_from_a_file_or_from_the_scene() {
    for name in FILES {
        let file = sample_file(name);
        let data = Buffer::from(std::fs::read(&file).unwrap());
        for image in [image_of(&file), standard("image").set("data", data)] {
            let found = corner_color(&textured(image), name);
            assert_abs_diff_eq!(found, Vec4::from(corner_of(name)), 1e-4);
        }
    }
}

#[test]
fn every_format_keeps_its_colours_through_an_export() {
    let folder = tempfile::tempdir().unwrap();
    for name in FILES {
        let doc = textured(
            image_of(&sample_file(name))
                .set("wrap_u", "clamp")
                .set("wrap_v", "clamp"),
        );
        for output in ["out.glb", "out.obj"] {
            let output = folder.path().join(output);
            doc.save_copy_with(&output, &[("texture_size", Value::Int(64))])
                .unwrap();
            let read = Document::open(&output, registry()).unwrap();
            let found = corner_color(&read, name);
            assert_abs_diff_eq!(found, Vec4::from(corner_of(name)), 0.01);
        }
    }
}

#[test]
fn a_picture_that_is_cut_short_is_reported_with_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("half.jpg");
    let whole = std::fs::read(sample_file("card.jpg")).unwrap();
    std::fs::write(&file, &whole[..whole.len() - 40]).unwrap();
    let problems = problems(&textured(image_of(&file))).join("\n");
    assert_contains!(problems, "half.jpg: the file is cut short");
}

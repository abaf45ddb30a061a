//! The statements that OBJ and MTL call for.

use maquette::{
    Spline,
    glam::Vec4,
    mesh::{Attribute, Domain, names},
};
use maquette_host::prelude::*;

use super::{Export, editable, painted, triangle};
use crate::{add, document, standard};

fn library(doc: &Document) -> String {
    String::from_utf8(Export::of(doc, "obj").side_file("a.mtl").into()).unwrap()
}

#[test]
fn glass_coat_and_sheen_have_their_statements() {
    let spec = standard("material")
        .set("transmission", 1)
        .set("transmission_color", [1.0, 0.5, 0.25])
        .set("ior", 1.25)
        .set("coat", 0.75)
        .set("coat_roughness", 0.125)
        .set("sheen", 0.5);
    let (doc, _) = painted(standard("cube"), spec);
    let library = library(&doc);
    for line in [
        "Kd 0 0 0",
        "Tf 1 0.5 0.25",
        "Ni 1.25",
        "illum 7",
        "Pc 0.75",
        "Pcr 0.125",
        "Ps 0.5",
    ] {
        assert_contains!(library, &format!("\n{line}\n"));
    }
    assert_eq!(Export::of(&doc, "obj").said(), "");
}

#[test]
fn materials_of_one_name_are_numbered() {
    let mut doc = document();
    for (index, name) in ["A", "A.2", "A", "A", "A.2"].into_iter().enumerate() {
        let material = standard("material")
            .name(name)
            .set("metallic", index as f64 / 8.0);
        let material = add(&mut doc, material, Place::Last);
        let object = add(&mut doc, editable(triangle()), Place::Last);
        add(
            &mut doc,
            standard("material-tag").set("material", material),
            Place::Under(object),
        );
    }
    let library = library(&doc);
    let names: Vec<_> = library
        .lines()
        .filter_map(|line| line.strip_prefix("newmtl "))
        .collect();
    assert_eq!(names, ["A", "A.2", "A.3", "A.4", "A.2.2"]);
}

#[test]
fn an_object_far_from_the_origin_keeps_its_millimetres() {
    let mut doc = document();
    let mesh = PolyMesh::new([Vec3::ZERO, Vec3::X * 0.001, Vec3::Y], [[0, 1, 2]]).unwrap();
    add(
        &mut doc,
        editable(mesh).set("position", [6_400_000.0, 0.0, -2.5]),
        Place::Last,
    );
    assert_contains!(Export::of(&doc, "obj").text(), "\nv 6400000.001 0 -2.5\n");
}

#[test]
fn so_does_a_far_object_below_a_generator() {
    let mut doc = document();
    let cloner = add(&mut doc, standard("cloner").set("count", 1), Place::Last);
    let mesh = PolyMesh::new([Vec3::ZERO, Vec3::X * 0.001, Vec3::Y], [[0, 1, 2]]).unwrap();
    add(
        &mut doc,
        editable(mesh).set("position.x", 6_400_000),
        Place::Under(cloner),
    );
    assert_contains!(Export::of(&doc, "obj").text(), "\nv 6400000.001 0 0\n");
}

#[test]
fn lines_have_the_colours_of_their_points() {
    let mut wire = basic::Mesh::default();
    wire.splines = vec![Spline::new([Vec3::ZERO, Vec3::X], false)];
    wire.spline_colors = vec![Vec4::X + Vec4::W, Vec4::Z].into();
    let mut doc = document();
    add(&mut doc, wire, Place::Last);
    let export = Export::of(&doc, "obj");
    assert_contains!(export.text(), "v 0 0 0 1 0 0\nv 1 0 0 0 0 1\nl 1 2\n");
    assert_contains!(export.said(), "the alphas of `spline_colors` are left out");
}

#[test]
fn colours_that_are_blended_or_clamped_are_named() {
    let points = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    let mesh = PolyMesh::new(points, [[0, 1, 2], [0, 2, 3]]).unwrap();
    let colors = Attribute::new(Domain::Face, vec![Vec3::X, Vec3::Y * 3.0]);
    let mut doc = document();
    add(
        &mut doc,
        editable(mesh.with_attribute(names::COLOR, colors).unwrap()),
        Place::Last,
    );
    assert_contains!(
        Export::of(&doc, "obj").said(),
        "those that meet at a point are blended"
    );
    for format in super::FORMATS {
        assert_contains!(
            Export::of(&doc, format).said(),
            "vertex colours are clamped"
        );
    }
}

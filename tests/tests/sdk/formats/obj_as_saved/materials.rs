//! The plain values of MTL and of its PBR extension.

use maquette_host::prelude::*;

use super::{Opened, with_library, with_material};

fn read(statements: &str) -> Opened {
    Opened::of(with_material(statements))
}

#[test]
fn every_statement_changes_the_material_or_is_named() {
    let base = "Kd 0.6 0.6 0.6\nd 0.5\n";
    let plain = read(base).doc.to_ron();
    let statements = "Ks 0.5 0 0, Ks xyz 1 1 1, Ke spectral sun.rfl, Ke 1 0 0, Tf 1 0 0, Tf 0 1 0, Tf 0.2, \
        Kt 0.1 0.2 0.3, Tr 0.9, Ns 900, Ni 2, sharpness 200, illum 0, illum 1, Ks 0.5\nillum 3, illum 4, \
        Ks 0.5\nillum 5, illum 6, illum 7, Ks 0.5\nillum 8, illum 9, illum 10, illum 2.5, Pr 0.1, Pm 1, Ps 1, \
        Pc 1, Pcr 0.4, aniso 0.5, anisor 0.5, map_Ka a, map_Ns a, map_Ps a, decal a, disp a, refl -type sphere a, \
        map_Kd, Kd 1 1 1, Pm -1, Ks 0.5 0.5 0.5 0.2, fuzz 1";
    for statement in statements.split(", ") {
        let read = read(&format!("{base}{statement}"));
        let is_silent = read.doc.to_ron() == plain && read.said.is_empty();
        assert!(!is_silent, "`{statement}` is lost in silence");
    }
}

#[test]
fn what_programs_write_for_nothing_gives_no_warning() {
    for statements in [
        "Ka 1 1 1\nKs 0.5 0.5 0.5\nKe 0 0 0\nNi 1.45\nd 1\nillum 2\nsharpness 60\nKm 0",
        "illum 4\nKd 0.5 0.5 0.5\nKa 0 0 0\nTf 1 1 1\nNi 1.00",
        "Ns 10\nNi 1.5\nd 0.25\nTr 0.75\nTf 0.25 0.25 0.25\nillum 2",
        "Pr 0.5\nPm 0\nPs 0\nPc 0\nPcr 0.03\naniso 0\nanisor 0\nNi 1",
    ] {
        let read = read(statements);
        assert_eq!(read.said, "", "{statements}");
        assert_eq!(read.material().transmission, 0.0, "{statements}");
        assert_eq!(read.material().ior, 1.5, "{statements}");
    }
}

#[test]
fn unread_statements_share_one_warning() {
    let said = read("aniso 1\ndisp a.png\nANISO 0.5\ndecal b.png").said;
    assert_contains!(
        said,
        "a.mtl: line 2: `aniso`, `disp` and `decal` statements are left out"
    );
    assert_eq!(said.lines().count(), 1, "{said}");
}

#[test]
fn the_models_with_refraction_are_glass() {
    for model in [6, 7] {
        let read = read(&format!("Kd 0 0 0\nTf 0 1 0.5\nNi 1.25\nillum {model}"));
        let glass = read.material();
        assert_eq!(glass.transmission, 1.0);
        assert_eq!(glass.transmission_color, Color::rgb(0.0, 1.0, 0.5));
        assert_eq!(glass.ior, 1.25);
        assert_eq!(glass.roughness, 0.0);
        assert_eq!(read.said, "");
    }
    assert_eq!(read("Tf 0 0 0\nillum 7").material().transmission, 0.0);
}

#[test]
fn a_mirror_is_a_metal_of_its_specular_colour() {
    let gold = read("Kd 0 0 0\nKs 1 0.75 0.25\nNs 1000\nillum 5").material();
    assert_eq!(gold.metallic, 1.0);
    assert_eq!(gold.color, Color::rgb(1.0, 0.75, 0.25));
    assert_eq!(gold.roughness, 0.0);
    assert_eq!(read("Ks 1 1 1\nillum 3\nPm 0").material().metallic, 0.0);
}

#[test]
fn the_layers_of_the_pbr_extension_are_read() {
    let velvet = read("Pr 0.5\nPs 0.25\nPc 0.75\nPcr 0.125\nNi 1.25").material();
    assert_eq!(velvet.sheen, 0.25);
    assert_eq!(velvet.coat, 0.75);
    assert_eq!(velvet.coat_roughness, 0.125);
    assert_eq!(velvet.ior, 1.25);
}

#[test]
fn blender_has_its_own_models() {
    let read = |statements| {
        let library = format!("# Blender 4.2 MTL File: 'None'\nnewmtl Paint\n{statements}");
        Opened::of(with_library(library)).material()
    };
    let metal = read("Ka 0.75 0.75 0.75\nKs 0.5 0.5 0.5\nd 0.5\nillum 6");
    assert_eq!(metal.metallic, 0.75);
    assert_eq!(metal.transmission, 0.0);
    assert_eq!(read("Pr 0\nTf 0.5 0.5 0.5\nillum 2").transmission, 0.5);
}

#[test]
fn each_way_to_give_the_opacity_is_read_or_named() {
    for (statements, opacity, warning) in [
        ("Tr 1.000", 1.0, "`Tr 1` is read as opaque"),
        ("Tr 0.25", 0.75, ""),
        ("Tr 1\nd 1", 1.0, "`d` and `Tr` disagree"),
        ("d 0\nTr 1", 0.0, "cannot be seen"),
        ("d -halo 0.5", 0.5, "`-halo` options are left out"),
    ] {
        let read = read(statements);
        assert_eq!(read.material().opacity, opacity, "{statements}");
        assert_contains!(read.said, warning);
    }
}

#[test]
fn a_second_material_of_one_name_is_named_if_it_differs() {
    assert_eq!(read("Pm 1\nnewmtl Paint\nPm 1").said, "");
    let read = read("Pm 1\nnewmtl Paint\nPm 0");
    assert_eq!(read.material().metallic, 1.0);
    assert_contains!(read.said, "line 3: of materials with the same name");
}

//! `maquette new --from-res`, which turns a Cinema 4D description into parameters.

use std::path::PathBuf;

use crate::{Desk, corpus::corpus, workshop::ROOT};

const RES: &str = "CONTAINER Ogem {
    NAME Ogem; INCLUDE Obase; INCLUDE Oshared; INCLUDE Oprimitiveaxis;
    GROUP ID_OBJECTPROPERTIES {
        REAL GEM_RADIUS { UNIT METER; MIN 0.7; MAXSLIDER 500; STEP 10; };
        GROUP { COLUMNS 2; REAL GEM_TILT { UNIT DEGREE; MIN -90; MAX 90 } STATICTEXT { } }
        GROUP GEM_CUT_GROUP {
            LONG GEM_CUT_TYPE { CYCLE { GEM_CUT_TYPE_ROSE~1234; -1; GEM_CUT_TYPE_8; GEM_CUT_TYPE_SELF; } }
            REAL 1005 { UNIT PERCENT; MAX 250; } /* by its number */
        }
        VECTOR GEM_SIZE { MIN 1 1 1; }
        LINK GEM_LINK { ACCEPT { Obase; } }
        GRADIENT GEM_FIRE { COLOR; }
        BOOL { }
    }
}
";
const HEADER: &str = "#ifndef OGEM_H__\n#define OGEM_H__\nenum {\n GEM_RADIUS = 1000, GEM_TILT, GEM_CUT_GROUP, GEM_CUT_TYPE,\n\
    GEM_CUT_DEPTH = GEM_RADIUS + 5, GEM_SIZE, GEM_LINK, // the choices\n\
    GEM_CUT_TYPE_ROSE = 4, GEM_CUT_TYPE_8, GEM_CUT_TYPE_SELF = 0x10, SHARED_SEED,\n};\n#endif\n";
const ENGLISH: &str = r#"STRINGTABLE Ogem { Ogem "Gem \"One\""; GEM_RADIUS "Radius // outer"; GEM_CUT_GROUP "Cut"; GEM_CUT_TYPE_ROSE "Rosé"; }"#;
const GERMAN: &str =
    "STRINGTABLE Ogem\n{\n GEM_SIZE \"Gr\\u00f6\\u00DFe\"; // Maß\n GEM_CUT_TYPE_8 \"Acht\";\n};\n";

/// A resource folder, with each file as `save` makes it.
fn desk(save: impl Fn(&str) -> Vec<u8>) -> Desk {
    let desk = Desk::new();
    for (name, text) in [
        ("description/Ogem.RES", RES),
        ("description/ogem.h", HEADER),
        (
            "description/oshared.res",
            "CONTAINER Oshared { GROUP ID_OBJECTPROPERTIES { LONG SHARED_SEED { MIN 3; } } }",
        ),
        ("strings_us/description/ogem.str", ENGLISH),
        ("strings_de-DE/description/OGEM.str", GERMAN),
    ] {
        let path = desk.path("res").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, save(text)).unwrap();
    }
    desk
}

impl Desk {
    /// Writes a crate from the description `res`, and returns the warnings.
    fn port(&self, kind: &str, name: &str, res: &str) -> String {
        let run = self.run_args(&["new", kind, name, "--sdk-path", ROOT, "--from-res", res]);
        assert_eq!(run.status, 0, "{}", run.stderr);
        std::fs::copy(
            format!("{ROOT}/Cargo.lock"),
            self.path(name).join("Cargo.lock"),
        )
        .unwrap();
        run.stderr
    }
}

#[test]
fn a_description_keeps_its_groups_ranges_units_cycles_and_translations() {
    let desk = desk(|text| text.into());
    let warnings = desk.port("generator", "gem", "res/description/Ogem.RES");
    for expected in [
        "line 2: `Oprimitiveaxis` is built in",
        "line 5: `STATICTEXT`",
        "line 12: `GRADIENT GEM_FIRE` has no counterpart",
        "line 13: this BOOL has no id",
    ] {
        assert!(warnings.contains(expected), "{warnings}");
    }
    assert_eq!(warnings.lines().count(), 4, "{warnings}");
    assert_contains!(
        String::from_utf8(desk.read("gem/src/params.rs")).unwrap(),
        "    Rose = 4,\n"
    );

    let library = desk.install("gem");
    let mut registry = maquette_host::Registry::new();
    assert_eq!(registry.load([library]), []);
    let plugin = registry.plugin("org.example.gem").unwrap();
    let english = plugin.info();
    let german = plugin.info_in("de");
    let names: Vec<_> = english
        .params
        .params()
        .iter()
        .map(|param| &*param.name)
        .collect();
    assert_eq!(
        names,
        ["shared_seed", "radius", "tilt", "cut_group", "size", "link"]
    );
    let [radius, tilt, depth, seed] = ["radius", "tilt", "cut_group.depth", "shared_seed"]
        .map(|path| english.params.at(path).unwrap());
    assert_eq!(english.label, "Gem \"One\"");
    assert_eq!(radius.label, "Radius // outer");
    assert_eq!(radius.min, Some(0.007));
    assert_eq!(radius.slider_max, Some(5.0));
    assert_eq!(radius.step, Some(0.1));
    assert_eq!(radius.unit, Some(maquette::Unit::Length));
    assert_eq!(tilt.max, Some(std::f64::consts::FRAC_PI_2));
    assert_eq!(depth.max, Some(2.5));
    assert_eq!(seed.default, maquette::Value::Int(3));
    assert_eq!(german.params.at("size").unwrap().label, "Größe");
    let maquette::ParamType::Choice(choices) = german.params.at("cut_group.cut_type").unwrap().kind
    else {
        panic!("the cut type is no choice")
    };
    assert_eq!(
        choices
            .iter()
            .map(|choice| &*choice.label)
            .collect::<Vec<_>>(),
        ["Rosé", "Acht", "Type self"]
    );
}

#[test]
fn resources_read_the_same_however_they_were_saved() {
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| {
            format!(
                "\u{FEFF}{}",
                text.replace('\n', " \r\n").replace("; ", ";\t")
            )
            .into()
        },
        |text| text.replace('\n', "\r").chars().map(|c| c as u8).collect(),
        |text| {
            format!("\u{FEFF}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let desks = ways.map(desk);
    let warnings = desks
        .each_ref()
        .map(|desk| desk.port("tag", "gem", "res/description/Ogem.RES"));
    for (way, desk) in desks.iter().enumerate() {
        assert_eq!(warnings[way], warnings[0], "way {way}");
        for file in ["gem/src/params.rs", "gem/strings/de.toml"] {
            assert_eq!(desk.read(file), desks[0].read(file), "way {way}: {file}");
        }
    }
}

#[test]
fn a_bad_description_names_its_line_and_leaves_no_folder() {
    let desk = Desk::new();
    for (text, message) in [
        (
            "CONTAINER A {\n REAL B { MIN 0,5; } }",
            "a.res: line 2: `0,5` has a comma",
        ),
        (
            "CONTAINER A {\n GROUP {\n REAL B { }",
            "a.res: line 2: the file ends within this block",
        ),
        (
            "CONTAINER A { REAL B { MIN 2; MAX 1; } }",
            "MIN is more than MAX",
        ),
        ("DIALOG A { }", "this is part of a dialog"),
    ] {
        desk.write("a.res", text);
        desk.fails("new shader gem --from-res a.res", 1, message);
    }
    desk.fails(
        "new service gem --from-res a.res",
        2,
        "--from-res is not for",
    );
    assert!(!desk.path("gem").exists());
}

/// The paths in a folder, or none if it cannot be read.
fn inside(folder: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = folder.read_dir() else {
        return Vec::new();
    };
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn every_description_of_the_corpus_gives_a_plugin_that_loads() {
    let files = inside(corpus("c4d-res"))
        .into_iter()
        .flat_map(inside)
        .flat_map(|module| inside(module.join("res/description")));
    let desk = Desk::new();
    let mut count = 0;
    let kinds = [
        "generator",
        "deformer",
        "tag",
        "shader",
        "command",
        "importer",
        "exporter",
    ];
    for (file, kind) in files.zip(kinds.iter().cycle()) {
        let name = file
            .file_stem()
            .unwrap()
            .to_str()
            .unwrap()
            .to_lowercase()
            .replace('_', "");
        desk.port(kind, &name, file.to_str().unwrap());
        let library = desk.install(&name);
        assert_eq!(desk.run("plugins --plugins plugins").stderr, "");
        std::fs::remove_file(library).unwrap();
        count += 1;
    }
    assert_eq!(count, 34);
}

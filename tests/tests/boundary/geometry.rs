//! A key of geometry that a plugin or the host does not know passes through, or is named.

use maquette::ToValue;
use maquette_host::prelude::*;
use wiretap::{Exchange, Listener, v1_modules};

use crate::{assert_contains, at, problems, registry_with};

/// Each place where a later release might add a key, in the geometry of a sheet.
const PLACES: [&str; 6] = [
    "",
    "parts.0",
    "parts.0.mesh",
    "parts.0.mesh.attributes.weight",
    "parts.0.placements.levels.0",
    "splines.0",
];

/// Has the sheet's geometry carry an unknown key, `aura`, at `place`. The sheet makes instances
/// only if the key is on those. Every other plugin drops the key, as a tag of the first release
/// does.
struct Aura {
    place: &'static str,
}

fn path_in(place: &str) -> String {
    format!("{place}.aura")
}

impl Listener for Aura {
    fn replied(&self, call: Exchange, reply: &mut Option<Value>) {
        let Some(geometry) = reply else { return };
        if call.plugin == "org.example.v1.sheet" && call.method == "generate" {
            if !self.place.contains("levels") {
                *at(geometry, "parts.0.placements.levels") = Value::List(Vec::new());
            }
            *at(geometry, &path_in(self.place)) = Value::Int(7);
        } else if ["apply", "generate"].contains(&call.method)
            && let Value::Map(piece) = at(geometry, self.place)
        {
            piece.remove("aura");
        }
    }
}

/// A document with one sheet, whose geometry has the unknown key at `place`.
struct Stage {
    doc: Document,
    sheet: NodeId,
    place: &'static str,
}

impl Stage {
    fn new(place: &'static str) -> Self {
        let mut doc = Document::new(registry_with(&v1_modules(), Aura { place }));
        let sheet = NodeSpec::new("org.example.v1.sheet").name("Sheet");
        let sheet = doc
            .transact("Add", |tx| tx.insert(sheet, Place::Last))
            .unwrap();
        Self { doc, sheet, place }
    }

    fn add_to_sheet(&mut self, id: &str) {
        let spec = NodeSpec::new(id).name("It");
        self.doc
            .transact("Add", |tx| tx.insert(spec, Place::UnderLast(self.sheet)))
            .unwrap();
    }

    fn put_sheet_under(&mut self, spec: NodeSpec) -> NodeId {
        let edit = |tx: &mut Transaction| {
            let parent = tx.insert(spec.name("It"), Place::Last)?;
            tx.move_to(self.sheet, Place::Under(parent))?;
            Ok(parent)
        };
        self.doc.transact("Add", edit).unwrap()
    }

    fn has_aura(&self, object: NodeId) -> bool {
        let geometry = self
            .doc
            .evaluate()
            .object(object)
            .unwrap()
            .geometry()
            .unwrap()
            .to_value();
        geometry.walk().any(|value| value.field("aura") == Ok(7))
    }

    /// What is said of the node that was added.
    fn problems(&self) -> Vec<String> {
        let mut all = problems(&self.doc.evaluate());
        all.retain(|problem| problem.starts_with("\"It\""));
        all
    }

    #[track_caller]
    fn assert_kept_or_named(&self, object: NodeId, by: &str) {
        let problems = self.problems();
        let is_named = problems.iter().any(|problem| problem.contains("aura`"));
        assert!(
            self.has_aura(object) || is_named,
            "{by} dropped {:?}: {problems:?}",
            self.place
        );
    }
}

#[test]
fn the_host_keeps_a_key_that_it_does_not_know_and_says_so_once() {
    for place in PLACES {
        let stage = Stage::new(place);
        assert!(stage.has_aura(stage.sheet), "{place}");
        let problems = problems(&stage.doc.evaluate());
        assert_eq!(problems.len(), 1, "{place}");
        assert_contains(&problems[0], "\"Sheet\": this host does not know `");
        assert_contains(&problems[0], "aura` in its geometry");
    }
}

#[test]
fn it_passes_through_a_tag_that_drops_it_and_through_one_of_today() {
    for place in PLACES {
        for tag in ["org.example.v1.dress", "org.maquette.smoothing"] {
            let mut stage = Stage::new(place);
            stage.add_to_sheet(tag);
            assert!(stage.has_aura(stage.sheet), "{tag} dropped {place:?}");
            assert_eq!(stage.problems(), [""; 0]);
        }
    }
}

#[test]
fn it_passes_through_a_deformer_unless_it_belongs_to_instances_that_are_baked() {
    for place in PLACES {
        let mut stage = Stage::new(place);
        stage.add_to_sheet("org.example.v1.lift");
        stage.assert_kept_or_named(stage.sheet, "the deformer");
        if !place.contains("levels") {
            assert!(stage.has_aura(stage.sheet), "{place}");
        }
    }
}

#[test]
fn a_generator_that_drops_it_is_named() {
    let mut stage = Stage::new("parts.0");
    let connect = stage.put_sheet_under(NodeSpec::new("org.maquette.connect"));
    assert!(!stage.has_aura(connect));
    let expected = "\"It\": it does not understand `parts.aura` in the geometry that it was \
        given, and its result lacks that";
    assert_eq!(stage.problems(), [expected]);
}

#[test]
fn no_standard_generator_drops_it_silently() {
    for place in PLACES {
        for name in [
            "cloner",
            "connect",
            "subdivision",
            "symmetry",
            "extrude",
            "lathe",
        ] {
            let mut stage = Stage::new(place);
            let generator = stage.put_sheet_under(NodeSpec::new(&format!("org.maquette.{name}")));
            stage.assert_kept_or_named(generator, name);
        }
    }
}

#[test]
fn a_cloner_keeps_what_belongs_to_a_part() {
    let mut stage = Stage::new("parts.0");
    let cloner = stage.put_sheet_under(NodeSpec::new("org.maquette.cloner"));
    assert!(stage.has_aura(cloner));
    assert_eq!(stage.problems(), [""; 0]);
}

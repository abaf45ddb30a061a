//! Over random scenes, each command leaves the look as it was, or warns of what it could not keep.

use std::sync::LazyLock;

use maquette_host::prelude::*;
use proptest::prelude::*;

use super::{animate, connect, drive, look::Look, select, subdivide_all, warnings};
use crate::{add, cases, registry, standard};

/// Making a registry takes longer than a case does.
static REGISTRY: LazyLock<Registry> = LazyLock::new(registry);

/// How to make one object. Numbers that choose among the objects wrap around.
#[derive(Clone, Debug)]
struct Recipe {
    kind: usize,
    /// One of the objects before it, or none.
    parent: usize,
    /// The object that its links lead to.
    other: usize,
    numbers: [f64; 3],
    /// Tags, tracks and the like. High numbers stand for nothing.
    extras: [usize; 2],
}

const KINDS: [&str; 14] = [
    "cube",
    "cube",
    "plane",
    "mesh",
    "mesh",
    "null",
    "subdivision",
    "cloner",
    "instance",
    "twist",
    "light",
    "camera",
    "render-settings",
    "scatter",
];

fn recipes() -> impl Strategy<Value = Vec<Recipe>> {
    let choices = (0..KINDS.len(), 0..64usize);
    let details = (
        prop::array::uniform3(-2.0..2.0),
        prop::array::uniform2(0..26usize),
    );
    let recipe = ((choices, 0..64usize), details).prop_map(
        |(((kind, parent), other), (numbers, extras))| Recipe {
            kind,
            parent,
            other,
            numbers,
            extras,
        },
    );
    prop::collection::vec(recipe, 2..10)
}

impl Recipe {
    fn spec(&self, index: usize) -> NodeSpec {
        let corners = [Vec3::X, Vec3::Y * 2.0, Vec3::ONE];
        let spec = match KINDS[self.kind] {
            "mesh" => basic::Mesh::new(PolyMesh::new(corners, [[0, 1, 2]]).unwrap(), vec![]).into(),
            "plane" => standard("plane").set("segments", 1),
            "subdivision" => standard("subdivision").set("levels", 1),
            "cloner" => standard("cloner").set("count", 3),
            "scatter" => standard("cloner").set("count", 2).set("mode", "scatter"),
            "twist" => standard("twist").set("angle", 0.4).set("length", 4),
            "render-settings" => standard("render-settings").set("width", 10 + index as u32),
            kind => standard(kind),
        };
        let [x, y, z] = self.numbers;
        let mirror = if x < -1.0 { -1.0 } else { 1.0 };
        let transform = Transform::at([x + index as f64 * 0.1, y, z])
            .with_rotation([y * 1.5, z, x])
            .with_scale([1.0 + z * 0.15, mirror, 1.0]);
        spec.name(format!("Object {index}")).transform(transform)
    }

    fn add_extra(&self, doc: &mut Document, extra: usize, object: NodeId, other: NodeId) {
        let mut tag = |spec: NodeSpec| {
            add(doc, spec, Place::UnderLast(object));
        };
        let is_cube = KINDS[self.kind] == "cube";
        match extra {
            0 => tag(standard("render-tag").set("visibility", 254)),
            1 => tag(standard("render-tag").set("matte", true)),
            2 => tag(standard("annotation")),
            3 if other != object => tag(standard("look-at").set("target", other)),
            4 => {
                let material = add(doc, basic::Material::default(), Place::Last);
                let spec = standard("material-tag").set("material", material);
                add(doc, spec, Place::UnderLast(object));
            }
            5 => _ = animate(doc, object, "node.position.x", 0.5, -1.0),
            6 => _ = animate(doc, object, "node.rotation.z", 0.3, 2.0),
            7 if is_cube => _ = animate(doc, object, "size.y", 0.5, 2.0),
            7 if KINDS[self.kind] == "twist" => _ = animate(doc, object, "angle", 0.1, 0.6),
            8 => crate::set(doc, object, "node.render_visibility", Visibility::Off),
            9 => crate::set(doc, object, "node.render_visibility", Visibility::On),
            10 => crate::set(doc, object, "node.enabled", false),
            11 if other != object => {
                drive(doc, object, "node.position.z", other, "node.position.x");
            }
            12 if is_cube && other != object => {
                drive(doc, other, "node.position.y", object, "size.y");
            }
            _ => {}
        }
    }
}

/// The scene of some recipes, and its objects.
fn build(recipes: &[Recipe]) -> (Document, Vec<NodeId>) {
    let mut doc = Document::new(REGISTRY.clone());
    let mut objects: Vec<NodeId> = Vec::new();
    for (index, recipe) in recipes.iter().enumerate() {
        let parent = objects.get(recipe.parent % (index + 2));
        let place = parent.map_or(Place::Last, |&parent| Place::UnderLast(parent));
        objects.push(add(&mut doc, recipe.spec(index), place));
    }
    for (recipe, &object) in recipes.iter().zip(&objects) {
        let other = objects[recipe.other % objects.len()];
        match KINDS[recipe.kind] {
            "instance" => crate::set(&mut doc, object, "source", other),
            "scatter" => crate::set(&mut doc, object, "scatter.surface", other),
            _ => {}
        }
        for extra in recipe.extras {
            recipe.add_extra(&mut doc, extra, object, other);
        }
    }
    (doc, objects)
}

/// At how many of the times the look must be as it was, after these warnings.
fn times_kept(warnings: &[String]) -> usize {
    let any_has = |words: &str| warnings.iter().any(|warning| warning.contains(words));
    if any_has("one by one") || any_has("now comes first") {
        0
    } else if any_has("at this frame")
        || any_has("lose the animation")
        || any_has("with the origin")
    {
        1
    } else {
        3
    }
}

/// Runs `command` on the objects whose bits are set in `selection`.
fn check(recipes: &[Recipe], selection: u16, command: NodeSpec) -> Result<(), TestCaseError> {
    let (mut doc, mut objects) = build(recipes);
    // Links at random may form a loop, and clones of clones take long to compare.
    prop_assume!(!doc.evaluate().has_errors());
    prop_assume!(doc.evaluate().geometry().face_count() < 2000);
    let mut bits = (0..).map(|bit| selection >> bit & 1 == 1);
    objects.retain(|_| bits.next() == Some(true));
    // The highest bit gives the order of the selection.
    if selection >> 15 == 1 {
        objects.reverse();
    }
    select(&mut doc, &objects);
    prop_assume!(doc.command_state(command.clone())?.is_enabled());
    let before = Look::over_time(&doc);
    let text = doc.to_ron();
    doc.take_warnings();

    if let Err(error) = doc.run(command) {
        prop_assert!(error.to_string().contains(": select a"), "{error}\n{text}");
        prop_assert_eq!(doc.to_ron(), text);
        return Err(TestCaseError::reject("the command does not apply"));
    }
    let baked = doc.to_ron();
    let warnings = warnings(&mut doc);
    let story = format!("{text}\nbecame\n{baked}\nwith {warnings:?}");
    let reopened = Document::from_ron(&baked, REGISTRY.clone())?.evaluate();
    prop_assert!(
        !reopened.has_errors(),
        "{:?}\n{story}",
        reopened.diagnostics()
    );
    let after = Look::over_time(&doc);
    for time in 0..times_kept(&warnings) {
        let difference = before[time].difference(&after[time]);
        prop_assert!(difference.is_none(), "time {time}: {difference:?}\n{story}");
    }
    if baked != text {
        doc.undo();
        prop_assert_eq!(doc.to_ron(), text);
    }
    Ok(())
}

fn config() -> ProptestConfig {
    ProptestConfig {
        max_global_rejects: 100_000,
        max_shrink_iters: 200,
        ..cases(64)
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn subdividing_all_is_not_seen(recipes in recipes()) {
        check(&recipes, 0, subdivide_all())?;
    }

    #[test]
    fn making_editable_is_not_seen(recipes in recipes(), selection: u16) {
        check(&recipes, selection, standard("make-editable"))?;
    }

    #[test]
    fn connecting_is_not_seen(recipes in recipes(), selection: u16) {
        check(&recipes, selection, connect())?;
    }

    #[test]
    fn grouping_is_not_seen(recipes in recipes(), selection: u16) {
        check(&recipes, selection, standard("group"))?;
    }

    #[test]
    fn centring_is_not_seen(recipes in recipes(), selection: u16) {
        check(&recipes, selection, standard("center-axis"))?;
    }

    #[test]
    fn welding_what_is_apart_is_not_seen(recipes in recipes(), selection: u16) {
        check(&recipes, selection, standard("weld"))?;
    }
}

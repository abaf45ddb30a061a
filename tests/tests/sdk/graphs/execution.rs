use maquette::glam::vec3;
use maquette_host::prelude::*;
use proptest::prelude::*;

use super::{graph, node, put, shade, shade_all, wire};
use crate::{add, mesh_of, problems, set, standard};

/// A node: its kind, and for each of three inputs a value and a choice of what is wired to it.
type Recipe = (usize, [(f32, usize); 3]);

const KINDS: [(&str, &[&str], &str); 8] = [
    ("node.add", &["a", "b"], "result"),
    ("node.multiply", &["a", "b"], "result"),
    ("node.mix-numbers", &["a", "b", "factor"], "result"),
    ("node.sine", &["angle"], "cosine"),
    ("node.sum", &["values.0", "values.1"], "result"),
    ("node.compare", &["a", "b"], "less"),
    ("node.length", &["vector.x", "vector.z"], "result"),
    // A shader, which is moved by its last input and samples the other two itself.
    ("checker", &["even_shader", "odd_shader", "uv.x"], "color"),
];

/// What feeds an input of node `index`: its own value, an axis of the position, U, or an earlier node.
fn choice(index: usize, choice: usize) -> usize {
    if index > 0 && !choice.is_multiple_of(3) {
        5 + choice / 3 % index
    } else {
        choice / 3 % 5
    }
}

fn plain(recipes: &[Recipe], index: usize, point: Vec3, u: f32) -> f32 {
    let (kind, inputs) = recipes[index];
    let at = |input: usize, u: f32| match choice(index, inputs[input].1) {
        0 if kind == 7 => [0.8, 0.1, u][input],
        0 => inputs[input].0,
        4 => u,
        axis @ 1..4 => point[axis - 1],
        earlier => plain(recipes, earlier - 5, point, u),
    };
    let input = |input| at(input, u);
    match kind {
        0 | 4 => input(0) + input(1),
        1 => input(0) * input(1),
        2 => input(0) + (input(1) - input(0)) * input(2),
        3 => input(0).cos(),
        5 => f32::from(input(0) < input(1)),
        6 => (input(0).powi(2) + input(1).powi(2)).sqrt(),
        _ => at(
            usize::from(((input(2) * 8.0).floor() + (point.y * 8.0).floor()) % 2.0 != 0.0),
            input(2),
        ),
    }
}

proptest! {
    #![proptest_config(crate::cases(128))]

    #[test]
    fn a_compiled_graph_agrees_with_plain_recursion(recipes in prop::collection::vec((0..8usize, prop::array::uniform3((-2.0..2.0f32, 0..3000usize))), 1..12), count in prop::sample::select(vec![1, 17, 600])) {
        let (mut doc, g) = graph();
        doc.transact("Build", |tx| {
            let [position, uv] = ["position", "uv"].map(|name| tx.insert(node(name), Place::Under(g)).unwrap());
            let mut sources = Vec::from(["position", "position.x", "position.y", "position.z"].map(|path| Port::output(position, path)));
            sources.push(Port::output(uv, "uv.x"));
            for (index, &(kind, inputs)) in recipes.iter().enumerate() {
                let (name, paths, output) = KINDS[kind];
                let id = tx.insert(standard(name), Place::Under(g))?;
                for (path, (value, pick)) in paths.iter().zip(inputs) {
                    match choice(index, pick) {
                        0 if kind == 7 => {}
                        0 => tx.set(id, path, value)?,
                        source => tx.connect(&sources[source], &Port::input(id, path))?,
                    }
                }
                sources.push(Port::output(id, output));
            }
            tx.connect(&sources[sources.len() - 1], &Port::output(g, "color"))
        })?;
        prop_assert_eq!(problems(&doc), [""; 0]);
        let points = Vec::from_iter((0..count).map(|i| vec3(0.37, 0.61, 0.83) * (i as f32 * 0.71 + 1.0) % 2.0 - 1.0));
        for (color, &point) in shade_all(&doc.evaluate(), g, &points).iter().zip(&points).step_by(count / 16 + 1) {
            let expected = plain(&recipes, recipes.len() - 1, point, point.x);
            prop_assert!((color.g - expected).abs() <= 1e-5 * expected.abs().max(1.0), "{} is not {}", color.g, expected);
        }
    }
}

#[test]
fn constants_are_folded_dead_nodes_dropped_and_only_an_edit_compiles_again() -> Result<()> {
    let (mut doc, g) = graph();
    let [_, _, _, add, ..] = put(
        &mut doc,
        g,
        [
            node("time"),
            node("power"),
            node("position"),
            node("add"),
            node("length"),
            standard("noise"),
        ],
    );
    wire(
        &mut doc,
        g,
        &[
            ["Time>seconds", "Power<base"],
            ["Power>result", "Add<a"],
            ["Position>position", "Length<vector"],
            ["Add>result", ">color"],
        ],
    );
    let instructions = |doc: &Document| doc.evaluate().shader(g).unwrap().instruction_count();
    assert_eq!(instructions(&doc), 0);
    wire(&mut doc, g, &[["Position>position.z", "Add<b"]]);
    // Reading the position, and the sum. The position node changes nothing, and so is not run.
    assert_eq!(instructions(&doc), 2);
    let compiled = doc.node(g)?.compiled_at();
    doc.transact("Play", |tx| {
        tx.set_time(BaseTime::from_seconds(3));
        Ok(())
    })?;
    let before = doc.evaluate();
    set(&mut doc, add, "canvas.x", 40);
    assert_eq!(
        (
            shade(&doc, g).r,
            doc.node(g)?.compiled_at(),
            doc.evaluate().changes_since(&before)
        ),
        (11.0, compiled, vec![])
    );
    wire(&mut doc, g, &[["Time>seconds", "Add<a"]]);
    assert!(shade(&doc, g).r == 5.0 && doc.node(g)?.compiled_at() > compiled);
    Ok(())
}

#[test]
fn a_chain_of_ten_thousand_nodes_compiles_runs_and_loads() -> Result<()> {
    let (mut doc, g) = graph();
    doc.transact("Build", |tx| {
        let mut last = Port::output(tx.insert(node("position"), Place::Under(g))?, "position.z");
        for step in 0..10_000 {
            let next = tx.insert(node("add").set("b", step % 100), Place::Under(g))?;
            tx.connect(&last, &Port::input(next, "a"))?;
            last = Port::output(next, "result");
        }
        tx.connect(&last, &Port::output(g, "color"))
    })?;
    let doc = Document::from_ron(&doc.to_ron(), crate::registry())?;
    assert_eq!(shade(&doc, doc.find("Graph")?.id()).r, 2.0 + 100.0 * 4950.0);
    Ok(())
}

#[test]
fn a_shader_samples_what_is_wired_to_it_where_it_likes_and_takes_only_constant_settings() {
    let (mut doc, g) = graph();
    put(
        &mut doc,
        g,
        [
            node("position"),
            node("number").set("value", 0.5),
            standard("bump").set("step", 0.01),
        ],
    );
    wire(
        &mut doc,
        g,
        &[
            ["Position>position.x", "Bump<shader"],
            ["Number>result", "Bump<height"],
            ["Bump>color", ">color"],
        ],
    );
    assert!(
        shade(&doc, g)
            .to_vec3()
            .abs_diff_eq(vec3(-0.5, 0.0, 1.0).normalize(), 1e-4)
    );
    wire(&mut doc, g, &[["Position>position.y", "Bump<height"]]);
    assert_eq!(
        problems(&doc),
        [
            "\"Bump\": `height` takes one value for the whole surface, but what is wired to it varies"
        ]
    );
}

#[test]
fn a_node_in_error_fails_alone() {
    let (mut doc, g) = graph();
    put(
        &mut doc,
        g,
        [
            node("parameter").set("source", g).set("path", "outptus"),
            node("add").set("a", 3),
        ],
    );
    wire(
        &mut doc,
        g,
        &[["Parameter>number", "Add<a"], ["Add>result", ">color"]],
    );
    assert!(
        problems(&doc).len() == 1
            && problems(&doc)[0].starts_with("\"Parameter\": ")
            && shade(&doc, g).r == 3.0
    );
    add(&mut doc, node("sine"), Place::Last);
    assert_eq!(
        problems(&doc)[1],
        "\"Sine\": it does nothing: put it under a graph"
    );
}

#[test]
fn a_graph_gives_a_vertex_map_its_weights_from_another_map() {
    let (mut doc, g) = graph();
    let plane = add(&mut doc, standard("plane"), Place::Last);
    let painted = add(
        &mut doc,
        standard("vertex-map").set("weights", [1, 2, 3, 4]),
        Place::Under(plane),
    );
    add(
        &mut doc,
        standard("vertex-map")
            .set("source", "shader")
            .set("shader", g),
        Place::UnderLast(plane),
    );
    put(
        &mut doc,
        g,
        [
            node("position"),
            standard("vertex-map-shader").set("map.tag", painted),
            node("multiply"),
        ],
    );
    wire(
        &mut doc,
        g,
        &[
            ["Position>position.x", "Multiply<a"],
            ["Vertex map>color", "Multiply<b"],
            ["Multiply>result", ">color"],
        ],
    );
    let weights = mesh_of(&doc, plane).weights("weight 2").unwrap();
    assert!(
        weights
            .iter()
            .zip([-1.0, 2.0, -3.0, 4.0])
            .all(|(found, expected)| (found - expected).abs() < 1e-6)
    );
}

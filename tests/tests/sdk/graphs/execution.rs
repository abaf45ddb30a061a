//! Compiling graphs and running them over batches of points.

use maquette::glam::vec3;
use maquette_host::prelude::*;
use proptest::prelude::*;

use super::{empty_graph, node, put, shade, shade_all, wire};
use crate::{add, mesh_of, problems, set, standard};

/// The kinds of node that a random graph is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Add,
    Multiply,
    Mix,
    Cosine,
    Sum,
    Less,
    Length,
    /// A shader, which is moved by its last input and samples the other two itself.
    Checker,
}

/// How a kind of node is inserted and wired.
struct Ports {
    plugin: &'static str,
    inputs: &'static [&'static str],
    output: &'static str,
}

impl Kind {
    const ALL: [Self; 8] = [
        Self::Add,
        Self::Multiply,
        Self::Mix,
        Self::Cosine,
        Self::Sum,
        Self::Less,
        Self::Length,
        Self::Checker,
    ];

    fn ports(self) -> Ports {
        let ports = |plugin, inputs: &'static [&'static str], output| Ports {
            plugin,
            inputs,
            output,
        };
        match self {
            Self::Add => ports("node.add", &["a", "b"], "result"),
            Self::Multiply => ports("node.multiply", &["a", "b"], "result"),
            Self::Mix => ports("node.mix-numbers", &["a", "b", "factor"], "result"),
            Self::Cosine => ports("node.sine", &["angle"], "cosine"),
            Self::Sum => ports("node.sum", &["values.0", "values.1"], "result"),
            Self::Less => ports("node.compare", &["a", "b"], "less"),
            Self::Length => ports("node.length", &["vector.x", "vector.z"], "result"),
            Self::Checker => ports("checker", &["even_shader", "odd_shader", "uv.x"], "color"),
        }
    }
}

/// One node of a random graph.
#[derive(Clone, Copy, Debug)]
struct Recipe {
    kind: Kind,
    inputs: [Input; 3],
}

#[derive(Clone, Copy, Debug)]
struct Input {
    /// Its value while nothing is wired to it.
    value: f32,
    /// A random number that decides what is wired to it.
    choice: usize,
}

/// What feeds an input.
enum Source {
    OwnValue,
    PositionAxis(usize),
    U,
    EarlierNode(usize),
}

impl Input {
    /// Two inputs in three are wired to an earlier node, if the node at `index` has one before it.
    fn source(self, index: usize) -> Source {
        if index > 0 && !self.choice.is_multiple_of(3) {
            return Source::EarlierNode(self.choice / 3 % index);
        }
        match self.choice / 3 % 5 {
            0 => Source::OwnValue,
            4 => Source::U,
            axis => Source::PositionAxis(axis - 1),
        }
    }
}

fn any_recipe() -> impl Strategy<Value = Recipe> {
    let input = (-2.0..2.0f32, 0..3000usize).prop_map(|(value, choice)| Input { value, choice });
    (0..Kind::ALL.len(), prop::array::uniform3(input)).prop_map(|(kind, inputs)| Recipe {
        kind: Kind::ALL[kind],
        inputs,
    })
}

/// Fills `graph` with a node for each recipe, and wires the last one to its colour.
fn build(tx: &mut Transaction, graph: NodeId, recipes: &[Recipe]) -> Result<()> {
    let position = tx.insert(node("position"), Place::Under(graph))?;
    let uv = tx.insert(node("uv"), Place::Under(graph))?;
    let mut results: Vec<Port> = Vec::new();
    for (index, recipe) in recipes.iter().enumerate() {
        let ports = recipe.kind.ports();
        let id = tx.insert(standard(ports.plugin), Place::Under(graph))?;
        for (path, input) in ports.inputs.iter().zip(recipe.inputs) {
            let to = Port::input(id, path);
            match input.source(index) {
                Source::OwnValue if recipe.kind == Kind::Checker => {}
                Source::OwnValue => tx.set(id, path, input.value)?,
                Source::PositionAxis(axis) => {
                    let path = ["position.x", "position.y", "position.z"][axis];
                    tx.connect(&Port::output(position, path), &to)?;
                }
                Source::U => tx.connect(&Port::output(uv, "uv.x"), &to)?,
                Source::EarlierNode(earlier) => tx.connect(&results[earlier], &to)?,
            }
        }
        results.push(Port::output(id, ports.output));
    }
    tx.connect(results.last().unwrap(), &Port::output(graph, "color"))
}

/// The result of the node at `index`, worked out by plain recursion with no compiler.
fn interpret(recipes: &[Recipe], index: usize, point: Vec3, u: f32) -> f32 {
    let Recipe { kind, inputs } = recipes[index];
    let input_at = |input: usize, u: f32| match inputs[input].source(index) {
        // These are the checker's two default greys, and the U at which it is sampled.
        Source::OwnValue if kind == Kind::Checker => [0.8, 0.1, u][input],
        Source::OwnValue => inputs[input].value,
        Source::PositionAxis(axis) => point[axis],
        Source::U => u,
        Source::EarlierNode(earlier) => interpret(recipes, earlier, point, u),
    };
    let input = |input| input_at(input, u);
    match kind {
        Kind::Add | Kind::Sum => input(0) + input(1),
        Kind::Multiply => input(0) * input(1),
        Kind::Mix => input(0) + (input(1) - input(0)) * input(2),
        Kind::Cosine => input(0).cos(),
        Kind::Less => f32::from(input(0) < input(1)),
        Kind::Length => (input(0).powi(2) + input(1).powi(2)).sqrt(),
        Kind::Checker => {
            let moved_u = input(2);
            let is_odd = ((moved_u * 8.0).floor() + (point.y * 8.0).floor()) % 2.0 != 0.0;
            input_at(usize::from(is_odd), moved_u)
        }
    }
}

proptest! {
    #![proptest_config(crate::cases(128))]

    #[test]
    fn a_compiled_graph_agrees_with_plain_recursion(
        recipes in prop::collection::vec(any_recipe(), 1..12),
        count in prop::sample::select(vec![1, 17, 600]),
    ) {
        let (mut doc, graph) = empty_graph();
        doc.transact("Build", |tx| build(tx, graph, &recipes))?;
        prop_assert_eq!(problems(&doc), [""; 0]);
        let points: Vec<_> = (0..count)
            .map(|i| vec3(0.37, 0.61, 0.83) * (i as f32 * 0.71 + 1.0) % 2.0 - 1.0)
            .collect();
        let colors = shade_all(&doc.evaluate(), graph, &points);
        for (color, &point) in colors.iter().zip(&points).step_by(count / 16 + 1) {
            let expected = interpret(&recipes, recipes.len() - 1, point, point.x);
            let tolerance = 1e-5 * expected.abs().max(1.0);
            assert_le!(
                (color.g - expected).abs(),
                tolerance,
                "{} is not {expected}",
                color.g
            );
        }
    }
}

#[test]
fn constants_are_folded_dead_nodes_dropped_and_only_an_edit_compiles_again() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    let [_, _, _, add, ..] = put(
        &mut doc,
        graph,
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
        graph,
        &[
            ["Time>seconds", "Power<base"],
            ["Power>result", "Add<a"],
            ["Position>position", "Length<vector"],
            ["Add>result", ">color"],
        ],
    );
    let instructions = |doc: &Document| doc.evaluate().shader(graph).unwrap().instruction_count();
    assert_eq!(instructions(&doc), 0);
    wire(&mut doc, graph, &[["Position>position.z", "Add<b"]]);
    // One instruction reads the position and one adds. The position node changes nothing, so it is
    // not run.
    assert_eq!(instructions(&doc), 2);
    let compiled = doc.node(graph)?.compiled_at();
    doc.transact("Play", |tx| {
        tx.set_time(BaseTime::from_seconds(3));
        Ok(())
    })?;
    let before = doc.evaluate();
    set(&mut doc, add, "canvas.x", 40);
    assert_eq!(shade(&doc, graph).r, 11.0);
    assert_eq!(doc.node(graph)?.compiled_at(), compiled);
    assert_eq!(doc.evaluate().changes_since(&before), []);
    wire(&mut doc, graph, &[["Time>seconds", "Add<a"]]);
    assert_eq!(shade(&doc, graph).r, 5.0);
    assert_gt!(doc.node(graph)?.compiled_at(), compiled);
    Ok(())
}

#[test]
fn a_chain_of_ten_thousand_nodes_compiles_runs_and_loads() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    doc.transact("Build", |tx| {
        let mut last = Port::output(
            tx.insert(node("position"), Place::Under(graph))?,
            "position.z",
        );
        for step in 0..10_000 {
            let next = tx.insert(node("add").set("b", step % 100), Place::Under(graph))?;
            tx.connect(&last, &Port::input(next, "a"))?;
            last = Port::output(next, "result");
        }
        tx.connect(&last, &Port::output(graph, "color"))
    })?;
    let doc = Document::from_ron(&doc.to_ron(), crate::registry())?;
    assert_eq!(shade(&doc, doc.find("Graph")?.id()).r, 2.0 + 100.0 * 4950.0);
    Ok(())
}

#[test]
fn a_shader_samples_what_is_wired_to_it_where_it_likes_and_takes_only_constant_settings() {
    let (mut doc, graph) = empty_graph();
    put(
        &mut doc,
        graph,
        [
            node("position"),
            node("number").set("value", 0.5),
            standard("bump").set("step", 0.01),
        ],
    );
    wire(
        &mut doc,
        graph,
        &[
            ["Position>position.x", "Bump<shader"],
            ["Number>result", "Bump<height"],
            ["Bump>color", ">color"],
        ],
    );
    assert_abs_diff_eq!(
        shade(&doc, graph).to_vec3(),
        vec3(-0.5, 0.0, 1.0).normalize(),
        1e-4
    );
    wire(&mut doc, graph, &[["Position>position.y", "Bump<height"]]);
    assert_eq!(
        problems(&doc),
        [
            "\"Bump\": `height` takes one value for the whole surface, but what is wired to it \
             varies"
        ]
    );
}

#[test]
fn a_node_in_error_fails_alone() {
    let (mut doc, graph) = empty_graph();
    put(
        &mut doc,
        graph,
        [
            node("parameter")
                .set("source", graph)
                .set("path", "outptus"),
            node("add").set("a", 3),
        ],
    );
    wire(
        &mut doc,
        graph,
        &[["Parameter>number", "Add<a"], ["Add>result", ">color"]],
    );
    assert_eq!(problems(&doc).len(), 1);
    assert_starts_with!(problems(&doc)[0], "\"Parameter\": ");
    assert_eq!(shade(&doc, graph).r, 3.0);
    add(&mut doc, node("sine"), Place::Last);
    assert_eq!(
        problems(&doc)[1],
        "\"Sine\": it does nothing: put it under a graph"
    );
}

#[test]
fn a_graph_gives_a_vertex_map_its_weights_from_another_map() {
    let (mut doc, graph) = empty_graph();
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
            .set("shader", graph),
        Place::UnderLast(plane),
    );
    put(
        &mut doc,
        graph,
        [
            node("position"),
            standard("vertex-map-shader").set("map.tag", painted),
            node("multiply"),
        ],
    );
    wire(
        &mut doc,
        graph,
        &[
            ["Position>position.x", "Multiply<a"],
            ["Vertex map>color", "Multiply<b"],
            ["Multiply>result", ">color"],
        ],
    );
    let weights = mesh_of(&doc, plane).weights("weight 2").unwrap();
    for (found, expected) in weights.iter().zip([-1.0, 2.0, -3.0, 4.0]) {
        assert_near!(found, expected, 1e-6);
    }
}

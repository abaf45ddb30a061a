//! One scene for each thing that a scene can have many of.

/// Something that can be counted.
pub struct Counted {
    pub name: &'static str,
    /// The smaller of the two counts that are timed.
    pub count: usize,
    pub scene: fn(usize) -> String,
}

const fn counted(name: &'static str, count: usize, scene: fn(usize) -> String) -> Counted {
    Counted { name, count, scene }
}

pub const COUNTED: [Counted; 22] = [
    counted("objects", 500, objects),
    counted("depth", 500, depth),
    counted("inputs", 500, inputs),
    counted("instances", 500, instances),
    counted("clones", 1000, clones),
    counted("lights", 500, lights),
    counted("layers", 500, layers),
    counted("materials", 500, materials),
    counted("material-tags", 300, material_tags),
    counted("tags", 500, tags),
    counted("look-at-tags", 300, look_at_tags),
    counted("deformers", 300, deformers),
    counted("vertex-maps", 300, vertex_maps),
    counted("selections", 300, selections),
    counted("keys", 1000, keys),
    counted("tracks", 300, tracks),
    counted("wires", 300, wires),
    counted("shader-layers", 100, shader_layers),
    counted("user-parameters", 500, user_parameters),
    counted("outline-points", 5000, outline_points),
    counted("outlines", 200, outlines),
    counted("faces", 10_000, faces),
];

/// A scene of `first`, whose id is 1, and of the nodes that `each` gives for `count` ids. Each of those
/// ids is followed by one that is free.
fn scene(selection: &str, first: &str, count: usize, each: impl Fn(usize) -> String) -> String {
    let rest = joined(count, |index| each(10 + 2 * index));
    format!("Scene(version: 1, selection: [{selection}], nodes: [\n{first},\n{rest}])")
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| item(index) + ",\n").collect()
}

/// All the ids that [`scene`] gives out.
fn all(count: usize) -> String {
    joined(count, |index| (10 + 2 * index).to_string())
}

const CUBE: &str = r#"Object(id: 1, type: "org.maquette.cube")"#;

fn cube(id: usize, fields: &str) -> String {
    format!(r#"Object(id: {id}, type: "org.maquette.cube", position: ({id}, 0, 0), {fields})"#)
}

fn material(id: usize, on: usize) -> String {
    let red = 1.0 / id as f64;
    format!(
        r#"Material(id: {id}, type: "org.maquette.material", params: {{"color": Color({red}, 0, 0)}}),
        Tag(parent: {on}, type: "org.maquette.material-tag", params: {{"material": Link({id})}})"#
    )
}

fn track(on: usize, keys: usize) -> String {
    let keys = joined(keys, |frame| {
        let value = (frame as f64).sin();
        format!(r#"Map({{"time": Time("{frame}/30"), "value": Float({value:.3})}})"#)
    });
    format!(
        r#"Track(parent: {on}, type: "org.maquette.track", params: {{"target": Text("position.y"), "keys": List([{keys}])}})"#
    )
}

/// A cube whose colour is the shader with the id 3, which is among `shaders`.
fn shaded_cube(shaders: &str) -> String {
    format!(
        r#"{CUBE},
        Tag(parent: 1, type: "org.maquette.material-tag", params: {{"material": Link(2)}}),
        Material(id: 2, type: "org.maquette.material", params: {{"color_shader": Link(3)}}),
        {shaders}"#
    )
}

fn objects(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| cube(id, ""))
}

fn depth(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| {
        let parent = if id == 10 { 1 } else { id - 2 };
        cube(id, &format!("parent: {parent}"))
    })
}

fn inputs(count: usize) -> String {
    let connect = r#"Object(id: 1, type: "org.maquette.connect")"#;
    scene("1", connect, count, |id| cube(id, "parent: 1"))
}

fn instances(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| {
        format!(
            r#"Object(id: {id}, type: "org.maquette.instance", position: ({id}, 0, 0), params: {{"source": Link(1)}})"#
        )
    })
}

fn clones(count: usize) -> String {
    let cloner = format!(
        r#"Object(id: 1, type: "org.maquette.cloner", params: {{"mode": Text("linear"), "count": Int({count})}})"#
    );
    scene("1", &cloner, 1, |id| cube(id, "parent: 1"))
}

fn lights(count: usize) -> String {
    scene("1", CUBE, count, |id| {
        format!(r#"Object(type: "org.maquette.light", position: ({id}, 3, 0))"#)
    })
}

fn layers(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| {
        let layer = id + 1;
        let object = cube(id, &format!("layer: {layer}"));
        format!(r#"{object}, Layer(id: {layer}, type: "org.maquette.layer")"#)
    })
}

fn materials(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| {
        format!("{}, {}", cube(id, ""), material(id + 1, id))
    })
}

fn material_tags(count: usize) -> String {
    scene("1", CUBE, count, |id| material(id, 1))
}

fn tags(count: usize) -> String {
    scene("1", CUBE, count, |_| {
        r#"Tag(parent: 1, type: "org.maquette.annotation")"#.into()
    })
}

fn look_at_tags(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| {
        let object = cube(id, "");
        format!(
            r#"{object}, Tag(parent: {id}, type: "org.maquette.look-at", params: {{"target": Link(1)}})"#
        )
    })
}

fn deformers(count: usize) -> String {
    scene("1", CUBE, count, |_| {
        r#"Object(parent: 1, type: "org.maquette.twist")"#.into()
    })
}

fn vertex_maps(count: usize) -> String {
    scene("1", CUBE, count, |id| {
        format!(
            r#"Tag(parent: 1, type: "org.maquette.vertex-map", params: {{"attribute": Text("w{id}"), "source": Text("falloff")}})"#
        )
    })
}

fn selections(count: usize) -> String {
    scene("1", CUBE, count, |id| {
        format!(
            r#"Tag(parent: 1, type: "org.maquette.face-selection", params: {{"attribute": Text("s{id}"), "faces": List([Int(0)])}})"#
        )
    })
}

fn keys(count: usize) -> String {
    scene("1", CUBE, 1, |_| track(1, count))
}

fn tracks(count: usize) -> String {
    scene(&all(count), CUBE, count, |id| {
        format!("{}, {}", cube(id, ""), track(id, 3))
    })
}

/// A chain of nodes in one graph.
fn wires(count: usize) -> String {
    let last = 8 + 2 * count;
    let graph = format!(
        r#"Shader(id: 3, parent: 2, type: "org.maquette.graph", roots: {{"color": (from: {last})}}),
        Shader(id: 8, parent: 3, type: "org.maquette.node.number")"#
    );
    scene("1", &shaded_cube(&graph), count, |id| {
        let before = id - 2;
        format!(
            r#"Shader(id: {id}, parent: 3, type: "org.maquette.node.add", wires: {{"a": (from: {before})}})"#
        )
    })
}

fn shader_layers(count: usize) -> String {
    let layers = joined(count, |index| {
        format!(
            r#"Map({{"shader": Link({}), "opacity": Float(0.5)}})"#,
            10 + 2 * index
        )
    });
    let stack = format!(
        r#"Shader(id: 3, parent: 2, type: "org.maquette.layers", params: {{"layers": List([{layers}])}})"#
    );
    scene("1", &shaded_cube(&stack), count, |id| {
        format!(r#"Shader(id: {id}, parent: 3, type: "org.maquette.color")"#)
    })
}

fn user_parameters(count: usize) -> String {
    let user = joined(count, |index| {
        format!(r#"Map({{"name": Text("p{index}"), "kind": Text("float"), "default": Float(1)}})"#)
    });
    let values = joined(count, |index| format!(r#""user.p{index}": Float(2)"#));
    scene("10", CUBE, 1, |id| {
        cube(id, &format!("user: List([{user}]), params: {{{values}}}"))
    })
}

const EXTRUDE: &str = r#"Object(id: 1, type: "org.maquette.extrude")"#;

fn outline_points(count: usize) -> String {
    scene("1", EXTRUDE, 1, |_| {
        format!(
            r#"Object(parent: 1, type: "org.maquette.circle", params: {{"segments": Int({count})}})"#
        )
    })
}

fn outlines(count: usize) -> String {
    scene("1", EXTRUDE, count, |id| {
        format!(r#"Object(parent: 1, type: "org.maquette.rectangle", position: ({id}, 0, 0))"#)
    })
}

fn faces(count: usize) -> String {
    let segments = count.isqrt();
    let plane = format!(
        r#"Object(id: 1, type: "org.maquette.plane", params: {{"segments": Int({segments})}})"#
    );
    scene("1", &plane, 0, |_| String::new())
}

//! Editing graphs: ports, wires, groups, references and change stamps.

use maquette::{
    ParamInfo,
    glam::Vec2,
    graph::{Output, PortType, Side},
};
use maquette_host::{GraphChange, Handle, HandleState, prelude::*};

use super::{empty_graph, node, port, put, shade, try_wire, wire};
use crate::{add, assert_fails, problems, registry, set, standard};

#[test]
fn wires_convert_what_they_can_and_refuse_the_rest_by_name() {
    let (mut doc, graph) = empty_graph();
    put(
        &mut doc,
        graph,
        [
            node("position"),
            node("add"),
            node("compare"),
            node("remap"),
            node("surface"),
            standard("image"),
            node("sum"),
        ],
    );
    wire(&mut doc, graph, &[["Position>position", ">color"]]);
    assert_eq!(shade(&doc, graph), Color::rgb(0.25, 0.5, 2.0));
    wire(
        &mut doc,
        graph,
        &[
            ["Position>position.z", "Compare<a"],
            ["Compare>greater", ">color.g"],
        ],
    );
    assert_eq!(shade(&doc, graph), Color::rgb(0.25, 1.0, 2.0));
    let refused = [
        [
            "Position>position",
            "Add<a",
            "from `position` of \"Position\" to `a` of \"Add\": a vector does not convert to a \
             number",
        ],
        [
            "Add>result",
            "Remap<clamp",
            "a number does not convert to a switch",
        ],
        ["Add>result", "Remap<from", "choose one, such as `from.low`"],
        ["Surface>surface", ">color", "has no part `color`"],
        ["Add>result", "Image<file", "a wire cannot carry a file"],
        [
            "Add<a",
            "Remap<value",
            "from an output to an input within one graph",
        ],
    ];
    for [from, to, message] in refused {
        assert_fails(try_wire(&mut doc, graph, from, to), message);
    }
    let add = port(&doc, graph, "Add>result");
    let sum = port(&doc, graph, "Sum<values").node;
    assert_fails(
        doc.transact("Wire", |tx| tx.connect(&add, &Port::input(sum, "valeus.0"))),
        "did you mean `values`?",
    );
    assert_fails(
        doc.transact("Wire", |tx| tx.connect(&add, &Port::input(sum, "values.2"))),
        "\"Sum\" has no port `values.2`",
    );
}

#[test]
fn a_loop_or_a_mismatch_is_refused_on_connect_and_on_load_and_stays_in_the_file() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    put(
        &mut doc,
        graph,
        ["A", "B", "C"].map(|name| node("add").name(name).set("b", 1)),
    );
    wire(&mut doc, graph, &[["A>result", "B<a"], ["B>result", "C<a"]]);
    assert_fails(
        try_wire(&mut doc, graph, "C>result", "A<a"),
        "wires cannot form a loop: \"A\" → \"B\" → \"C\" → \"A\"",
    );
    assert_fails(
        try_wire(&mut doc, graph, "A>result", "A<a"),
        "loop: \"A\" → \"A\"",
    );

    let text = r#"Scene(version: 1, nodes: [
        Shader(id: 1, type: "org.maquette.graph", roots: {"color": (from: 2)}),
        Shader(id: 2, parent: 1, type: "org.maquette.node.add", name: "A", wires: {"a": (from: 3)}),
        Shader(id: 3, parent: 1, type: "org.maquette.node.add", name: "B", wires: {"a": (from: 2), "b": (from: 4)}),
        Shader(id: 4, parent: 1, type: "org.maquette.node.uv"),
    ])"#;
    let mut doc = Document::from_ron(text, registry())?;
    let warnings: Vec<_> = doc
        .take_warnings()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert_contains!(warnings[0], "loop: \"A\" → \"B\" → \"A\"");
    assert_contains!(warnings[1], "a vector does not convert");
    assert!(doc.evaluate().has_errors());
    assert_eq!(doc.evaluate().diagnostics_of(doc.find("B")?.id()).len(), 2);
    assert_eq!(doc.to_ron().matches("from:").count(), 4);
    Ok(())
}

#[test]
fn handles_tell_null_valid_and_deleted_apart() {
    let (mut doc, graph) = empty_graph();
    let [group] = put(
        &mut doc,
        graph,
        [NodeSpec::from(Graph::default()).name("Group")],
    );
    let [ramp] = put(&mut doc, group, [node("ramp").name("A/B")]);
    let path = "Group/A/B<stops.1.color.r";
    let handle = doc.node(graph).unwrap().find_inner(path);
    let nothing = doc.node(graph).unwrap().find_inner("Group/A/B<stops.2");
    assert_eq!(handle.state(&doc), HandleState::Valid);
    assert_eq!(nothing.state(&doc), HandleState::Null);
    assert_eq!(handle.path(&doc).as_deref(), Some(path));
    let upwards: Vec<_> = std::iter::successors(Some(handle.clone()), |at| {
        Some(at.parent(&doc)).filter(|up| *up != Handle::Null)
    })
    .collect();
    assert_eq!(upwards.len(), 8);
    for pair in upwards.windows(2) {
        assert!(pair[1].children(&doc).contains(&pair[0]));
    }
    doc.transact("Remove", |tx| tx.remove(ramp)).unwrap();
    assert_eq!(handle.state(&doc), HandleState::Deleted);
    assert_eq!(handle.path(&doc), None);
    assert!(doc.undo());
    assert_eq!(handle.state(&doc), HandleState::Valid);
}

#[test]
fn variadic_ports_keep_their_wires_and_tracks_as_others_come_and_go() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    let [sum, _] = put(
        &mut doc,
        graph,
        [node("sum").set("values", [1, 10, 100]), node("position")],
    );
    wire(
        &mut doc,
        graph,
        &[
            ["Position>position.z", "Sum<values.1"],
            ["Sum>result", ">color"],
        ],
    );
    let values = Port::input(sum, "values");
    doc.transact("Key", |tx| {
        tx.set_key(sum, "values.2", Key::new(BaseTime::ZERO, 300))
    })?;
    doc.transact("Add", |tx| tx.splice_ports(&values, 0..1, 3))?;
    assert_eq!(shade(&doc, graph).r, 302.0);
    assert_eq!(doc.port(&values)?.children().len(), 5);
    doc.transact("Remove", |tx| tx.splice_ports(&values, 3..4, 0))?;
    assert_eq!(shade(&doc, graph).r, 300.0);
    assert_eq!(doc.node(sum)?.wires(), []);
    assert_fails(
        doc.transact("Remove", |tx| tx.splice_ports(&values, 3..9, 0)),
        "it has 4 members",
    );
    Ok(())
}

/// Adds a graph that multiplies its input `x` by its input `factor`.
fn scaler(doc: &mut Document, place: Place) -> NodeId {
    let group = add(
        doc,
        NodeSpec::from(Graph::new([Output::new("y", PortType::Float)])).name("Scaler"),
        place,
    );
    doc.transact("Ports", |tx| {
        for name in ["x", "factor"] {
            tx.add_input(group, ParamInfo::of(name, &3f32))?;
        }
        Ok(())
    })
    .unwrap();
    put(doc, group, [node("multiply")]);
    wire(
        doc,
        group,
        &[
            ["<x", "Multiply<a"],
            ["<factor", "Multiply<b"],
            ["Multiply>result", ">y"],
        ],
    );
    group
}

#[test]
fn groups_nest_and_references_inherit_the_values_that_they_do_not_set() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    let group = scaler(&mut doc, Place::Under(graph));
    let [copy, _] = put(
        &mut doc,
        graph,
        [
            NodeSpec::from(Graph::reference(group)).name("Again"),
            node("position"),
        ],
    );
    wire(
        &mut doc,
        graph,
        &[
            ["Position>position.z", "Scaler<x"],
            ["Scaler>y", "Again<x"],
            ["Again>y", ">color"],
        ],
    );
    let own = Port::input(group, "factor");
    let inherited = Port::input(copy, "factor");
    doc.transact("Set", |tx| tx.set_port(&own, 5))?;
    assert_eq!(shade(&doc, graph).r, 50.0);
    assert!(doc.port(&inherited)?.is_inherited());
    assert_eq!(doc.port(&inherited)?.stamp(), doc.port(&own)?.stamp());
    doc.transact("Set", |tx| tx.set_port(&inherited, 7))?;
    let mut doc = Document::from_ron(&doc.to_ron(), registry())?;
    assert_eq!(shade(&doc, graph).r, 70.0);
    assert!(!doc.port(&inherited)?.is_inherited());
    doc.transact("Inherit", |tx| {
        tx.inherit(&inherited)?;
        tx.inherit(&own)
    })?;
    assert_eq!(shade(&doc, graph).r, 18.0);
    doc.transact("Remove", |tx| tx.remove_port(&Port::input(group, "factor")))?;
    assert_eq!(shade(&doc, graph).r, 2.0);
    assert_eq!(problems(&doc), [""; 0]);

    let back = doc.transact("Refer", |tx| {
        tx.add_node(group, Graph::reference(graph), Vec2::ZERO)
    });
    assert_fails(back, "these graphs hold each other");
    Ok(())
}

#[test]
fn references_that_double_at_each_level_are_refused_at_once() {
    let (mut doc, mut inner) = empty_graph();
    doc.transact("Build", |tx| {
        let store = tx.insert(Graph::default(), Place::Last)?;
        for _ in 0..60 {
            let outer = tx.insert(Graph::default(), Place::Under(store))?;
            for _ in 0..2 {
                tx.insert(Graph::reference(inner), Place::Under(outer))?;
            }
            inner = outer;
        }
        Ok(())
    })
    .unwrap();
    assert_ends_with!(problems(&doc)[0], "graph nodes, and the limit is 1000000");
}

#[test]
fn stamps_tell_what_changed_through_undo_too() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    let [a, b] = put(&mut doc, graph, [node("add"), node("multiply")]);
    let start = doc.stamp();
    wire(&mut doc, graph, &[["Add>result", "Multiply<a"]]);
    set(&mut doc, a, "b", 2);
    let [c] = put(&mut doc, graph, [node("sine")]);
    let input = Port::input(b, "a");
    let changes = |doc: &Document, stamp| doc.node(graph).unwrap().changes_since(stamp);
    assert_eq!(
        changes(&doc, start),
        [
            GraphChange::Wire(input.clone()),
            GraphChange::Value(a, "b".into()),
            GraphChange::Added(c)
        ]
    );
    let untouched = doc.port(&Port::input(a, "a"))?.stamp();
    let wired = doc.port(&input)?.wire_stamp();
    let edited = doc.port(&Port::input(a, "b"))?.stamp();
    assert_le!(untouched, start);
    assert_lt!(start, wired);
    assert_lt!(wired, edited);
    let later = doc.stamp();
    assert!(doc.undo());
    assert!(doc.undo());
    assert_eq!(
        changes(&doc, later),
        [GraphChange::Removed(c), GraphChange::Value(a, "b".into())]
    );
    assert_eq!(changes(&doc, doc.stamp()), []);
    Ok(())
}

/// Writes a Radiance HDR file of one pixel, always with the same size and modification time.
fn write_red_dot(path: &std::path::Path, red: u8) {
    let header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n";
    let rgbe = [red, 0, 0, 128];
    std::fs::write(path, [&header[..], &rgbe].concat()).unwrap();
    let file = std::fs::File::options().write(true).open(path).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
}

#[test]
fn touching_a_value_reads_a_file_again_that_changed_without_a_trace() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (mut doc, graph) = empty_graph();
    let path = folder.path().join("dot.hdr");
    write_red_dot(&path, 128);
    let [image] = put(
        &mut doc,
        graph,
        [standard("image").set("file", maquette::FilePath::from(&*path))],
    );
    wire(&mut doc, graph, &[["Image>color", ">color"]]);
    let old = shade(&doc, graph).r;
    let before = doc.stamp();
    write_red_dot(&path, 192);
    assert_eq!(shade(&doc, graph).r, old);
    doc.touch(image, "file")?;
    assert_near!(shade(&doc, graph).r / old, 1.5, 0.01);
    assert_gt!(doc.port(&Port::input(image, "file"))?.stamp(), before);
    Ok(())
}

#[test]
fn a_port_has_a_constant_value_unless_something_before_it_varies() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    put(
        &mut doc,
        graph,
        [
            node("add").set("a", 2).set("b", 3),
            node("multiply").set("b", 4),
            node("uv"),
        ],
    );
    scaler(&mut doc, Place::Under(graph));
    wire(
        &mut doc,
        graph,
        &[
            ["Add>result", "Multiply<a"],
            ["Multiply>result", "Scaler<x"],
        ],
    );
    let constant = |doc: &Document, path| {
        doc.port(&port(doc, graph, path))
            .unwrap()
            .constant()
            .unwrap()
    };
    for (path, value) in [
        ("Multiply<a", 5.0),
        ("Multiply<b", 4.0),
        ("Scaler/Multiply<a", 20.0),
        ("Scaler>y", 60.0),
    ] {
        assert_eq!(constant(&doc, path), Some(Value::Float(value)));
    }
    wire(&mut doc, graph, &[["UV>uv.x", "Add<b"]]);
    assert_eq!(constant(&doc, "Scaler>y"), None);
    assert_eq!(constant(&doc, "Add<a"), Some(Value::Float(2.0)));
    assert_eq!(
        doc.port(&port(&doc, graph, "Add>result"))?
            .wires_out()
            .len(),
        1
    );
    Ok(())
}

#[test]
fn values_and_wires_are_copied_between_graphs_by_name() -> Result<()> {
    let (mut source, from) = empty_graph();
    let (mut doc, to) = empty_graph();
    put(
        &mut source,
        from,
        [node("position"), node("add").set("b", 4), node("sine")],
    );
    wire(
        &mut source,
        from,
        &[
            ["Position>position.z", "Add<a"],
            ["Add>result", ">color"],
            ["Sine>sine", ">color.g"],
        ],
    );
    source.transact("Label", |tx| {
        tx.set_wire_value(&Port::output(from, "color"), "label", "total")
    })?;
    put(&mut doc, to, [node("add").set("a", 9), node("position")]);
    doc.transact("Copy", |tx| {
        tx.copy_values(Some(&source), from, to, true)?;
        tx.copy_wires(Some(&source), from, to, true)
    })?;
    let doc = Document::from_ron(&doc.to_ron(), registry())?;
    let to = doc.find("Graph")?.id();
    assert_eq!(shade(&doc, to), Color::gray(6.0));
    assert_eq!(
        doc.port(&port(&doc, to, "Add<a"))?.value(),
        Value::Float(9.0)
    );
    assert_eq!(
        doc.node(to)?.ports(Side::Output)?[0]
            .wire()
            .unwrap()
            .values
            .get("label"),
        Some(&Value::Text("total".into()))
    );
    Ok(())
}

#[test]
fn a_graph_outlasts_copying_undo_and_a_missing_plugin() -> Result<()> {
    let (mut doc, graph) = empty_graph();
    let [_, add, _] = put(
        &mut doc,
        graph,
        [
            node("position"),
            node("add").set("a", 1),
            node("multiply").set("b", 10),
        ],
    );
    wire(
        &mut doc,
        graph,
        &[
            ["Position>position.z", "Add<b"],
            ["Add>result", "Multiply<a"],
            ["Multiply>result", ">color"],
        ],
    );
    let copy = doc.transact("Copy", |tx| tx.duplicate(&[graph]))?[0];
    let text = doc.to_ron();
    doc.transact("Remove", |tx| tx.remove(add))?;
    assert_eq!(shade(&doc, graph).r, 10.0);
    assert_eq!(shade(&doc, copy).r, 30.0);
    assert!(doc.undo());
    assert_eq!(doc.to_ron(), text);
    assert_eq!(shade(&doc, graph).r, 30.0);

    let mut bare = Document::from_ron(&text, Registry::new())?;
    assert!(bare.evaluate().has_errors());
    assert_eq!(bare.to_ron(), text);
    bare.set_registry(registry());
    assert_eq!(shade(&bare, bare.find("Graph")?.id()).r, 30.0);
    assert_eq!(problems(&bare), [""; 0]);
    Ok(())
}

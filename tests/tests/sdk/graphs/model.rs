use maquette::{
    ParamInfo,
    glam::Vec2,
    graph::{Output, PortType, Side},
};
use maquette_host::{GraphChange, Handle, HandleState, prelude::*};

use super::{graph, node, port, put, shade, try_wire, wire};
use crate::{add, assert_fails, problems, registry, set, standard};

#[test]
fn wires_convert_what_they_can_and_refuse_the_rest_by_name() {
    let (mut doc, g) = graph();
    put(
        &mut doc,
        g,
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
    wire(&mut doc, g, &[["Position>position", ">color"]]);
    assert_eq!(shade(&doc, g), Color::rgb(0.25, 0.5, 2.0));
    wire(
        &mut doc,
        g,
        &[
            ["Position>position.z", "Compare<a"],
            ["Compare>greater", ">color.g"],
        ],
    );
    assert_eq!(shade(&doc, g), Color::rgb(0.25, 1.0, 2.0));
    let refused = [
        [
            "Position>position",
            "Add<a",
            "from `position` of \"Position\" to `a` of \"Add\": a vector does not convert to a number",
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
        assert_fails(try_wire(&mut doc, g, from, to), message);
    }
    let (add, sum) = (
        port(&doc, g, "Add>result"),
        port(&doc, g, "Sum<values").node,
    );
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
    let (mut doc, g) = graph();
    put(
        &mut doc,
        g,
        ["A", "B", "C"].map(|name| node("add").name(name).set("b", 1)),
    );
    wire(&mut doc, g, &[["A>result", "B<a"], ["B>result", "C<a"]]);
    assert_fails(
        try_wire(&mut doc, g, "C>result", "A<a"),
        "wires cannot form a loop: \"A\" → \"B\" → \"C\" → \"A\"",
    );
    assert_fails(
        try_wire(&mut doc, g, "A>result", "A<a"),
        "loop: \"A\" → \"A\"",
    );

    let text = r#"Scene(version: 1, nodes: [
        Shader(id: 1, type: "org.maquette.graph", roots: {"color": (from: 2)}),
        Shader(id: 2, parent: 1, type: "org.maquette.node.add", name: "A", wires: {"a": (from: 3)}),
        Shader(id: 3, parent: 1, type: "org.maquette.node.add", name: "B", wires: {"a": (from: 2), "b": (from: 4)}),
        Shader(id: 4, parent: 1, type: "org.maquette.node.uv"),
    ])"#;
    let mut doc = Document::from_ron(text, registry())?;
    let warnings = Vec::from_iter(doc.take_warnings().iter().map(ToString::to_string));
    assert!(
        warnings.len() == 2
            && warnings[0].contains("loop: \"A\" → \"B\" → \"A\"")
            && warnings[1].contains("a vector does not convert"),
        "{warnings:?}"
    );
    assert!(
        doc.evaluate().has_errors()
            && doc.evaluate().diagnostics_of(doc.find("B")?.id()).len() == 2
    );
    assert_eq!(doc.to_ron().matches("from:").count(), 4);
    Ok(())
}

#[test]
fn handles_tell_null_valid_and_deleted_apart() {
    let (mut doc, g) = graph();
    let [group] = put(
        &mut doc,
        g,
        [NodeSpec::from(Graph::default()).name("Group")],
    );
    let [ramp] = put(&mut doc, group, [node("ramp").name("A/B")]);
    let path = "Group/A/B<stops.1.color.r";
    let (handle, nothing) = (
        doc.node(g).unwrap().find_inner(path),
        doc.node(g).unwrap().find_inner("Group/A/B<stops.2"),
    );
    assert_eq!(
        (
            handle.state(&doc),
            nothing.state(&doc),
            handle.path(&doc).as_deref()
        ),
        (HandleState::Valid, HandleState::Null, Some(path))
    );
    let upwards = Vec::from_iter(std::iter::successors(Some(handle.clone()), |at| {
        Some(at.parent(&doc)).filter(|up| *up != Handle::Null)
    }));
    assert!(
        upwards.len() == 8
            && upwards
                .windows(2)
                .all(|pair| pair[1].children(&doc).contains(&pair[0]))
    );
    doc.transact("Remove", |tx| tx.remove(ramp)).unwrap();
    assert_eq!(
        (handle.state(&doc), handle.path(&doc)),
        (HandleState::Deleted, None)
    );
    assert!(doc.undo() && handle.state(&doc) == HandleState::Valid);
}

#[test]
fn variadic_ports_keep_their_wires_and_tracks_as_others_come_and_go() -> Result<()> {
    let (mut doc, g) = graph();
    let [sum, _] = put(
        &mut doc,
        g,
        [node("sum").set("values", [1, 10, 100]), node("position")],
    );
    wire(
        &mut doc,
        g,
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
    assert_eq!(
        (shade(&doc, g).r, doc.port(&values)?.children().len()),
        (302.0, 5)
    );
    doc.transact("Remove", |tx| tx.splice_ports(&values, 3..4, 0))?;
    assert_eq!((shade(&doc, g).r, doc.node(sum)?.wires()), (300.0, vec![]));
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
        ["x", "factor"]
            .iter()
            .try_for_each(|name| tx.add_input(group, ParamInfo::of(name, &3f32)).map(drop))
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
    let (mut doc, g) = graph();
    let group = scaler(&mut doc, Place::Under(g));
    let [copy, _] = put(
        &mut doc,
        g,
        [
            NodeSpec::from(Graph::reference(group)).name("Again"),
            node("position"),
        ],
    );
    wire(
        &mut doc,
        g,
        &[
            ["Position>position.z", "Scaler<x"],
            ["Scaler>y", "Again<x"],
            ["Again>y", ">color"],
        ],
    );
    let (own, inherited) = (Port::input(group, "factor"), Port::input(copy, "factor"));
    doc.transact("Set", |tx| tx.set_port(&own, 5))?;
    assert!(
        shade(&doc, g).r == 50.0
            && doc.port(&inherited)?.is_inherited()
            && doc.port(&inherited)?.stamp() == doc.port(&own)?.stamp()
    );
    doc.transact("Set", |tx| tx.set_port(&inherited, 7))?;
    let mut doc = Document::from_ron(&doc.to_ron(), registry())?;
    assert!(shade(&doc, g).r == 70.0 && !doc.port(&inherited)?.is_inherited());
    doc.transact("Inherit", |tx| tx.inherit(&inherited).and(tx.inherit(&own)))?;
    assert_eq!(shade(&doc, g).r, 18.0);
    doc.transact("Remove", |tx| tx.remove_port(&Port::input(group, "factor")))?;
    assert_eq!((shade(&doc, g).r, problems(&doc)), (2.0, vec![]));

    let back = doc.transact("Refer", |tx| {
        tx.add_node(group, Graph::reference(g), Vec2::ZERO)
    });
    assert_fails(back, "these graphs hold each other");
    Ok(())
}

#[test]
fn references_that_double_at_each_level_are_refused_at_once() {
    let (mut doc, mut inner) = graph();
    doc.transact("Build", |tx| {
        let store = tx.insert(Graph::default(), Place::Last)?;
        for _ in 0..60 {
            let outer = tx.insert(Graph::default(), Place::Under(store))?;
            (0..2).try_for_each(|_| {
                tx.insert(Graph::reference(inner), Place::Under(outer))
                    .map(drop)
            })?;
            inner = outer;
        }
        Ok(())
    })
    .unwrap();
    assert!(problems(&doc)[0].ends_with("graph nodes, and the limit is 1000000"));
}

#[test]
fn stamps_tell_what_changed_through_undo_too() -> Result<()> {
    let (mut doc, g) = graph();
    let [a, b] = put(&mut doc, g, [node("add"), node("multiply")]);
    let start = doc.stamp();
    wire(&mut doc, g, &[["Add>result", "Multiply<a"]]);
    set(&mut doc, a, "b", 2);
    let [c] = put(&mut doc, g, [node("sine")]);
    let (input, changes) = (Port::input(b, "a"), |doc: &Document, stamp| {
        doc.node(g).unwrap().changes_since(stamp)
    });
    assert_eq!(
        changes(&doc, start),
        [
            GraphChange::Wire(input.clone()),
            GraphChange::Value(a, "b".into()),
            GraphChange::Added(c)
        ]
    );
    let stamps = [
        doc.port(&Port::input(a, "a"))?.stamp(),
        doc.port(&input)?.wire_stamp(),
        doc.port(&Port::input(a, "b"))?.stamp(),
    ];
    assert!(stamps[0] <= start && start < stamps[1] && stamps[1] < stamps[2]);
    let later = doc.stamp();
    assert!(doc.undo() && doc.undo());
    assert_eq!(
        changes(&doc, later),
        [GraphChange::Removed(c), GraphChange::Value(a, "b".into())]
    );
    assert_eq!(changes(&doc, doc.stamp()), []);
    Ok(())
}

#[test]
fn touching_a_value_reads_a_file_again_that_changed_without_a_trace() -> Result<()> {
    let (folder, (mut doc, g)) = (tempfile::tempdir().unwrap(), graph());
    let path = folder.path().join("dot.hdr");
    let write = |red: u8| {
        std::fs::write(
            &path,
            [
                b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n",
                &[red, 0, 0, 128][..],
            ]
            .concat(),
        )
        .unwrap();
        std::fs::File::options()
            .write(true)
            .open(&path)
            .unwrap()
            .set_modified(std::time::UNIX_EPOCH)
            .unwrap();
    };
    write(128);
    let [image] = put(
        &mut doc,
        g,
        [standard("image").set("file", maquette::FilePath::from(&*path))],
    );
    wire(&mut doc, g, &[["Image>color", ">color"]]);
    let (old, before) = (shade(&doc, g).r, doc.stamp());
    write(192);
    assert_eq!(shade(&doc, g).r, old);
    doc.touch(image, "file")?;
    assert!(
        (shade(&doc, g).r / old - 1.5).abs() < 0.01
            && doc.port(&Port::input(image, "file"))?.stamp() > before
    );
    Ok(())
}

#[test]
fn a_port_has_a_constant_value_unless_something_before_it_varies() -> Result<()> {
    let (mut doc, g) = graph();
    put(
        &mut doc,
        g,
        [
            node("add").set("a", 2).set("b", 3),
            node("multiply").set("b", 4),
            node("uv"),
        ],
    );
    scaler(&mut doc, Place::Under(g));
    wire(
        &mut doc,
        g,
        &[
            ["Add>result", "Multiply<a"],
            ["Multiply>result", "Scaler<x"],
        ],
    );
    let constant =
        |doc: &Document, path| doc.port(&port(doc, g, path)).unwrap().constant().unwrap();
    for (path, value) in [
        ("Multiply<a", 5.0),
        ("Multiply<b", 4.0),
        ("Scaler/Multiply<a", 20.0),
        ("Scaler>y", 60.0),
    ] {
        assert_eq!(constant(&doc, path), Some(Value::Float(value)));
    }
    wire(&mut doc, g, &[["UV>uv.x", "Add<b"]]);
    assert_eq!(
        [constant(&doc, "Scaler>y"), constant(&doc, "Add<a")],
        [None, Some(Value::Float(2.0))]
    );
    assert_eq!(doc.port(&port(&doc, g, "Add>result"))?.wires_out().len(), 1);
    Ok(())
}

#[test]
fn values_and_wires_are_copied_between_graphs_by_name() -> Result<()> {
    let ((mut source, from), (mut doc, to)) = (graph(), graph());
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
        tx.copy_values(Some(&source), from, to, true)
            .and(tx.copy_wires(Some(&source), from, to, true))
    })?;
    let doc = Document::from_ron(&doc.to_ron(), registry())?;
    let to = doc.find("Graph")?.id();
    assert_eq!(
        (shade(&doc, to), doc.port(&port(&doc, to, "Add<a"))?.value()),
        (Color::gray(6.0), Value::Float(9.0))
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
    let (mut doc, g) = graph();
    let [_, add, _] = put(
        &mut doc,
        g,
        [
            node("position"),
            node("add").set("a", 1),
            node("multiply").set("b", 10),
        ],
    );
    wire(
        &mut doc,
        g,
        &[
            ["Position>position.z", "Add<b"],
            ["Add>result", "Multiply<a"],
            ["Multiply>result", ">color"],
        ],
    );
    let copy = doc.transact("Copy", |tx| tx.duplicate(&[g]))?[0];
    let text = doc.to_ron();
    doc.transact("Remove", |tx| tx.remove(add))?;
    assert_eq!([shade(&doc, g).r, shade(&doc, copy).r], [10.0, 30.0]);
    assert!(doc.undo() && doc.to_ron() == text && shade(&doc, g).r == 30.0);

    let mut bare = Document::from_ron(&text, Registry::new())?;
    assert!(bare.evaluate().has_errors() && bare.to_ron() == text);
    bare.set_registry(registry());
    assert_eq!(
        (shade(&bare, bare.find("Graph")?.id()).r, problems(&bare)),
        (30.0, vec![])
    );
    Ok(())
}

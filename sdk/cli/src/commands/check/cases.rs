//! The [`Case`]s that are tried on a plugin: its defaults, and each parameter in turn at the ends of its range.

use std::{
    fmt,
    hash::{DefaultHasher, Hash, Hasher},
};

use maquette::ui::{Event, GuiState, Pointer};
use maquette::{
    Description, Limits, ParamInfo, ParamType, PluginInfo, PluginKind, Samples, Spline, ToValue,
    glam::{Vec2, Vec4, vec2},
    graph::Side,
};
use maquette_host::{ErrorKind, Harness, OpenArea, OpenDialog, PortRef, prelude::*};

/// What stands in for the end of a range that has none.
const FAR: f64 = 1000.0;

/// Low enough that a plugin which heeds them is quick at the top of its ranges.
pub(super) fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.faces = 1_000_000;
    limits.instances = 1_000_000;
    limits
}

/// One plugin, with its defaults but for at most one parameter.
pub(super) struct Case<'a> {
    plugin: &'a PluginInfo,
    change: Change,
}

enum Change {
    Nothing,
    Set {
        path: String,
        value: Value,
    },
    /// Links a parameter to an object.
    Link(String),
    /// Presses a button.
    Press(String),
    /// What an importer is given.
    Bytes(&'static [u8]),
}

/// Each parameter with its path, those in groups included.
fn leaves<'a>(params: &'a Description, prefix: &str) -> Vec<(String, &'a ParamInfo)> {
    let expand = |param: &'a ParamInfo| match &param.kind {
        ParamType::Group(group) => leaves(group, &format!("{prefix}{}.", param.name)),
        _ => vec![(format!("{prefix}{}", param.name), param)],
    };
    params.params().iter().flat_map(expand).collect()
}

/// What is wrong with the ranges and defaults that a plugin declares.
pub(super) fn description_problems(plugin: &PluginInfo) -> Vec<String> {
    let id = &plugin.id;
    let mut problems = Vec::new();
    for (path, param) in leaves(&plugin.params, "") {
        if param.min.zip(param.max).is_some_and(|(min, max)| min > max) {
            problems.push(format!("{id}: `{path}`: its range is empty"));
        } else if param.kind.has_value()
            && let Err(cause) = param.check(&param.default)
        {
            problems.push(format!("{id}: `{path}`: its default is not valid: {cause}"));
        }
    }
    problems
}

/// The values to try for a parameter. Some may be outside its range.
fn extremes(param: &ParamInfo) -> Vec<Value> {
    let min = param.min.unwrap_or(param.max.unwrap_or(0.0).min(0.0) - FAR);
    let max = param.max.unwrap_or(min.max(0.0) + FAR);
    let numbers = [min, max, 0.0];
    match &param.kind {
        ParamType::Bool => vec![Value::Bool(false), Value::Bool(true)],
        ParamType::Int => numbers.map(|number| Value::Int(number as i64)).into(),
        ParamType::Float => numbers.map(Value::Float).into(),
        ParamType::Vector => numbers
            .map(|number| Value::Vector(DVec3::splat(number)))
            .into(),
        ParamType::Choice(choices) => choices
            .iter()
            .map(|choice| choice.name.to_value())
            .collect(),
        ParamType::List(_) => vec![Value::List(Vec::new())],
        _ => Vec::new(),
    }
}

/// The kinds that are no nodes, and that have a trial of their own.
const CALLED_KINDS: [PluginKind; 5] = [
    PluginKind::Command,
    PluginKind::Dialog,
    PluginKind::Exporter,
    PluginKind::Gui,
    PluginKind::Importer,
];

/// All cases of a plugin, in the same order in every process.
pub(super) fn of(plugin: &PluginInfo) -> Vec<Case<'_>> {
    let has_cases = plugin.kind.branch().is_some() || CALLED_KINDS.contains(&plugin.kind);
    if !has_cases || !description_problems(plugin).is_empty() {
        return Vec::new();
    }
    let mut changes = vec![Change::Nothing];
    if plugin.kind == PluginKind::Importer {
        changes.push(Change::Bytes(b"\0\xFF\xFE\x01"));
        changes.push(Change::Bytes(b"-1 nan 99999999999999999999\n{[("));
    }
    for (path, param) in leaves(&plugin.params, "") {
        let mut seen = Vec::new();
        if let Ok(default) = param.check(&param.default) {
            seen.push(default);
        }
        for value in extremes(param) {
            if let Ok(value) = param.check(&value)
                && !seen.contains(&value)
            {
                changes.push(Change::Set {
                    path: path.clone(),
                    value: value.clone(),
                });
                seen.push(value);
            }
        }
        match (&param.kind, param.accepts) {
            (ParamType::Link, None | Some(Branch::Objects)) => changes.push(Change::Link(path)),
            (ParamType::Button, _) if plugin.kind.branch().is_some() => {
                changes.push(Change::Press(path));
            }
            _ => {}
        }
    }
    changes
        .into_iter()
        .map(|change| Case { plugin, change })
        .collect()
}

/// A cube with a square spline beside it.
fn cube() -> Result<basic::Mesh> {
    let corner = |i: u32| Vec3::from([1, 2, 4].map(|bit| if i & bit == 0 { -0.5 } else { 0.5 }));
    let faces = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let uvs = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].repeat(6);
    let mesh = PolyMesh::new((0..8).map(corner).collect::<Vec<_>>(), faces)?.with_uvs(uvs)?;
    let mut cube = basic::Mesh::new(mesh, Vec::new());
    cube.splines.push(Spline::new(
        [0, 1, 3, 2].map(|i| corner(i).with_z(0.0) + Vec3::X),
        true,
    ));
    Ok(cube)
}

impl Case<'_> {
    /// Whether an error is the right answer.
    pub(super) fn may_fail(&self) -> bool {
        self.plugin.kind == PluginKind::Importer
    }

    /// Runs the case in a new document, and returns a digest of the result.
    pub(super) fn run(&self, registry: &Registry, limits: Limits) -> Result<u64> {
        let mut harness = Harness::from(registry.clone());
        harness.document().set_limits(limits);
        let object = harness.add(cube()?)?;
        let spec = NodeSpec::new(self.plugin.id.as_str());
        let spec = match &self.change {
            Change::Set { path, value } => spec.set(path, value),
            Change::Link(path) => spec.set(path, Value::Link(harness.add(cube()?)?)),
            Change::Nothing | Change::Press(_) | Change::Bytes(_) => spec,
        };
        let doc = harness.document();
        let result = match self.plugin.kind {
            PluginKind::Command => run_command(doc, spec, object)?,
            PluginKind::Importer => {
                let bytes = match self.change {
                    Change::Bytes(bytes) => bytes,
                    _ => &[],
                };
                doc.transact("Check", |tx| tx.import(spec, bytes.into()))?
                    .to_value()
            }
            PluginKind::Exporter => doc.export(spec, "check")?.bytes.to_value(),
            PluginKind::Dialog => {
                doc.transact("Check", |tx| tx.select([object]))?;
                OpenDialog::new(doc, spec)?.layout(doc)?.to_value()
            }
            PluginKind::Gui => self.draw_gui(doc, &spec)?,
            PluginKind::Shader => self.shade(&mut harness, spec)?,
            PluginKind::Node => run_node(doc, spec)?,
            _ => {
                let node = self.insert(doc, spec, object)?;
                let shown = if self.changes_an_object() {
                    object
                } else {
                    node
                };
                harness.geometry(shown)?.to_value()
            }
        };
        Ok(digest(harness.document(), &result))
    }

    /// Opens a custom GUI, clicks in its middle, and returns what it draws.
    fn draw_gui(&self, doc: &mut Document, spec: &NodeSpec) -> Result<Value> {
        let mut area = OpenArea::new(doc.registry(), self.plugin.id.as_str())?;
        let mut state = GuiState::default();
        state.size = vec2(200.0, 40.0);
        state.is_enabled = true;
        // Its parameter may have any type, so it is given a mixed value.
        state.is_mixed = true;
        area.configure(&spec.values)?;
        for event in [
            Event::Resize(state.size),
            Event::Press(Pointer::at(state.size / 2.0)),
        ] {
            area.send(doc, &state, &|_, _| Default::default(), event)?;
        }
        Ok(area
            .draw(doc, &state, &|_, _| Default::default())?
            .to_value())
    }

    fn changes_an_object(&self) -> bool {
        matches!(self.plugin.kind, PluginKind::Tag | PluginKind::Deformer)
    }

    /// Adds the node to `object`, or over it and a path if it takes children, and sends it messages.
    fn insert(&self, doc: &mut Document, spec: NodeSpec, object: NodeId) -> Result<NodeId> {
        doc.transact("Check", |tx| {
            let place = if self.changes_an_object() {
                Place::Under(object)
            } else {
                Place::Last
            };
            let node = tx.insert(spec, place)?;
            if self.plugin.takes_children {
                tx.move_to(object, Place::Under(node))?;
                let path = vec![Spline::new(
                    [Vec3::X, Vec3::X + Vec3::Z, Vec3::splat(2.0)],
                    false,
                )];
                tx.insert(
                    NodeSpec::from(basic::Mesh::default()).set("splines", path),
                    Place::UnderLast(node),
                )?;
            }
            tx.send(node, Message::Update)?;
            if let Change::Press(path) = &self.change {
                tx.send(node, Message::Button(path.clone()))?;
            }
            Ok(node)
        })
    }

    /// The colours of a grid of UVs from −2 to 2, then of one point, and then of an empty batch.
    fn shade(&self, harness: &mut Harness, spec: NodeSpec) -> Result<Value> {
        const SIDE: i32 = 33;
        let uvs: Vec<_> = (0..SIDE * SIDE)
            .map(|i| vec2((i % SIDE) as f32, (i / SIDE) as f32) / 8.0 - 2.0)
            .collect();
        let mut colors = Vec::new();
        for batch in [&uvs[..], &uvs[..1], &[]] {
            colors.extend(
                harness
                    .shade(spec.clone(), batch)?
                    .into_iter()
                    .map(Vec4::from),
            );
        }
        if let (Change::Press(path), Ok(node)) = (&self.change, harness.add(spec)) {
            harness
                .document()
                .send(node, Message::Button(path.clone()))?;
        }
        if !colors.iter().all(|color| color.is_finite()) {
            return Err(Error::new(
                ErrorKind::Plugin,
                "a colour is infinite or not a number",
            ));
        }
        Ok(Value::Array(colors.into()))
    }
}

/// A hash of the document and of a case's result.
fn digest(doc: &Document, result: &Value) -> u64 {
    let mut hasher = DefaultHasher::new();
    doc.to_ron().hash(&mut hasher);
    for value in result.walk() {
        match value {
            Value::Array(array) => array.bytes().hash(&mut hasher),
            other => other.to_string().hash(&mut hasher),
        }
    }
    hasher.finish()
}

/// Runs a command with `object` selected, if it is enabled, and returns its state.
fn run_command(doc: &mut Document, spec: NodeSpec, object: NodeId) -> Result<Value> {
    doc.transact("Check", |tx| {
        tx.select([object])?;
        let state = tx.command_state(spec.clone())?;
        if state.is_enabled() {
            tx.run(spec)?;
        }
        Ok(state.to_value())
    })
}

/// The ports within a group or a list, at any depth, or else the port itself.
fn leaf_ports(port: PortRef) -> Vec<Port> {
    match port.info().kind {
        ParamType::Group(_) | ParamType::List(_) => {
            port.children().into_iter().flat_map(leaf_ports).collect()
        }
        _ => vec![port.port().clone()],
    }
}

/// A node's outputs for its own values, and then for a batch in which its inputs vary.
fn run_node(doc: &mut Document, spec: NodeSpec) -> Result<Value> {
    let (graph, node) = doc.transact("Check", |tx| {
        let graph = tx.insert(Graph::default(), Place::Last)?;
        let node = tx.insert(spec, Place::Under(graph))?;
        Ok((graph, node))
    })?;
    let outputs: Vec<_> = doc
        .node(node)?
        .ports(Side::Output)?
        .into_iter()
        .flat_map(leaf_ports)
        .collect();
    let inputs: Vec<_> = doc
        .node(node)?
        .ports(Side::Input)?
        .into_iter()
        .filter(|port| port.info().varies)
        .flat_map(leaf_ports)
        .collect();
    let mut results = outputs
        .iter()
        .map(|port| Ok(doc.port(port)?.constant()?.to_value()))
        .collect::<Result<Vec<_>>>()?;
    doc.transact("Check", |tx| {
        // Without the standard nodes there is nothing that varies.
        if let Ok(position) = tx.insert("org.maquette.node.position", Place::Under(graph)) {
            for input in inputs.iter().step_by(2) {
                // Not every input takes a number, and one that refuses keeps its own value.
                let _ = tx.connect(&Port::output(position, "position.x"), input);
            }
        }
        if let Some(output) = outputs.first() {
            tx.connect(output, &Port::output(graph, "color"))?;
        }
        Ok(())
    })?;
    let points: Vec<_> = (-20..20)
        .map(|step| Vec3::splat(step as f32 / 8.0))
        .collect();
    let uvs = vec![Vec2::ZERO; points.len()];
    let mut colors = vec![Color::BLACK; points.len()];
    if let Some(shader) = doc.evaluate().shader(graph) {
        let samples = Samples::new(&points, &points, &uvs).expect("the lengths are equal");
        shader.sample(&samples, &mut colors)?;
        shader.sample_aovs(&samples)?;
    }
    results.extend(colors.iter().map(ToValue::to_value));
    Ok(Value::List(results))
}

impl fmt::Display for Case<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} ", self.plugin.id)?;
        match &self.change {
            Change::Nothing => write!(f, "with its defaults"),
            Change::Set { path, value } => write!(f, "with {path} = {value}"),
            Change::Link(path) => write!(f, "with {path} linked to a cube"),
            Change::Press(path) => write!(f, "after {path} is pressed"),
            Change::Bytes(bytes) => write!(f, "reading \"{}\"", bytes.escape_ascii()),
        }
    }
}

//! What is tried on a plugin.

use std::{
    fmt,
    hash::{DefaultHasher, Hash, Hasher},
};

use maquette::ui::{Event, GuiState, Pointer};
use maquette::{
    Description, Limits, ParamInfo, ParamType, PluginInfo, PluginKind, Samples, Spline, ToValue,
    glam::{Vec2, Vec4},
    graph::Side,
};
use maquette_host::{ErrorKind, Harness, OpenArea, OpenDialog, PortRef, prelude::*};

/// What stands in for the end of a range that has none.
const FAR: f64 = 1000.0;

/// Low enough that a plugin which heeds them is quick at the top of its ranges.
pub(super) fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.faces, limits.instances) = (1_000_000, 1_000_000);
    limits
}

/// One plugin, with its defaults but for at most one parameter.
pub(super) struct Case<'a> {
    plugin: &'a PluginInfo,
    change: Change,
}

enum Change {
    Nothing,
    Set(String, Value),
    /// Links a parameter to an object.
    Link(String),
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

pub(super) fn description_problems(plugin: &PluginInfo) -> Vec<String> {
    let problem = |(path, param): (String, &ParamInfo)| {
        let cause = match param.check(&param.default) {
            _ if param.min.zip(param.max).is_some_and(|(min, max)| min > max) => {
                "its range is empty".into()
            }
            Err(cause) if param.kind.has_value() => {
                format!("its default is not valid: {cause}")
            }
            _ => return None,
        };
        Some(format!("{}: `{path}`: {cause}", plugin.id))
    };
    leaves(&plugin.params, "")
        .into_iter()
        .filter_map(problem)
        .collect()
}

pub(super) fn of(plugin: &PluginInfo) -> Vec<Case<'_>> {
    let has_no_cases = matches!(
        plugin.kind,
        PluginKind::Service | PluginKind::Implementation
    );
    if has_no_cases || !description_problems(plugin).is_empty() {
        return Vec::new();
    }
    let mut changes = vec![Change::Nothing];
    if plugin.kind == PluginKind::Importer {
        changes.extend(
            [&b"\0\xFF\xFE\x01"[..], b"-1 nan 99999999999999999999\n{[("].map(Change::Bytes),
        );
    }
    for (path, param) in leaves(&plugin.params, "") {
        let (min, max) = (
            param.min.unwrap_or(param.max.unwrap_or(0.0).min(0.0) - FAR),
            param.max,
        );
        let numbers = [min, max.unwrap_or(min.max(0.0) + FAR), 0.0];
        let values: Vec<Value> = match &param.kind {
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
        };
        let mut seen = Vec::from_iter(param.check(&param.default));
        for value in values.iter().filter_map(|value| param.check(value).ok()) {
            if !seen.contains(&value) {
                changes.push(Change::Set(path.clone(), value.clone()));
                seen.push(value);
            }
        }
        match (&param.kind, param.accepts) {
            (ParamType::Link, None | Some(Branch::Objects)) => changes.push(Change::Link(path)),
            (ParamType::Button, _) if plugin.kind.branch().is_some() => {
                changes.push(Change::Press(path))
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
    let mesh = PolyMesh::new(Vec::from_iter((0..8).map(corner)), faces)?.with_uvs(uvs)?;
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

    /// A digest of the result.
    pub(super) fn run(&self, registry: &Registry, limits: Limits) -> Result<u64> {
        let (mut harness, id) = (Harness::from(registry.clone()), self.plugin.id.as_str());
        harness.document().set_limits(limits);
        let object = harness.add(cube()?)?;
        let (args, bytes) = match &self.change {
            Change::Set(path, value) => (vec![(path.as_str(), value.clone())], &[][..]),
            Change::Link(path) => (
                vec![(path.as_str(), Value::Link(harness.add(cube()?)?))],
                &[][..],
            ),
            Change::Bytes(bytes) => (Vec::new(), *bytes),
            Change::Nothing | Change::Press(_) => (Vec::new(), &[][..]),
        };
        let spec = args.iter().fold(NodeSpec::new(id), |spec, (path, value)| {
            spec.set(path, value)
        });
        let doc = harness.document();
        let result = match self.plugin.kind {
            PluginKind::Command => doc.transact("Check", |tx| {
                tx.select([object])?;
                let state = tx.command_state(NodeSpec::new(id).set_all(args.iter().cloned()))?;
                if state.is_enabled() {
                    tx.run(NodeSpec::new(id).set_all(args.iter().cloned()))?;
                }
                Ok(state.to_value())
            })?,
            PluginKind::Importer => doc
                .transact("Check", |tx| {
                    tx.import(
                        NodeSpec::new(id).set_all(args.iter().cloned()),
                        bytes.into(),
                    )
                })?
                .to_value(),
            PluginKind::Exporter => doc
                .export(NodeSpec::new(id).set_all(args.iter().cloned()), "check")?
                .bytes
                .to_value(),
            PluginKind::Dialog => {
                doc.transact("Check", |tx| tx.select([object]))?;
                OpenDialog::new(doc, spec)?.layout(doc)?.to_value()
            }
            PluginKind::Gui => {
                let (mut area, mut state) =
                    (OpenArea::new(doc.registry(), id)?, GuiState::default());
                // Its parameter may have any type, so it is given a mixed value.
                (state.size, state.is_mixed, state.is_enabled) =
                    (maquette::glam::vec2(200.0, 40.0), true, true);
                area.configure(&spec.values)?;
                for event in [
                    Event::Resize(state.size),
                    Event::Press(Pointer::at(state.size / 2.0)),
                ] {
                    area.send(doc, &state, &|_, _| Default::default(), event)?;
                }
                area.draw(doc, &state, &|_, _| Default::default())?
                    .to_value()
            }
            PluginKind::Shader => self.shade(&mut harness, spec)?,
            PluginKind::Node => run_node(doc, spec)?,
            _ => {
                let node = self.insert(doc, spec, object)?;
                harness
                    .geometry(if self.changes_an_object() {
                        object
                    } else {
                        node
                    })?
                    .to_value()
            }
        };
        let mut hasher = DefaultHasher::new();
        harness.document().to_ron().hash(&mut hasher);
        for value in result.walk() {
            match value {
                Value::Array(array) => array.bytes().hash(&mut hasher),
                other => other.to_string().hash(&mut hasher),
            }
        }
        Ok(hasher.finish())
    }

    fn changes_an_object(&self) -> bool {
        matches!(self.plugin.kind, PluginKind::Tag | PluginKind::Deformer)
    }

    /// Adds the node to `object`, or over it and a path if it takes children, and sends it messages.
    fn insert(&self, doc: &mut Document, spec: NodeSpec, object: NodeId) -> Result<NodeId> {
        doc.transact("Check", |tx| {
            let node = tx.insert(
                spec,
                if self.changes_an_object() {
                    Place::Under(object)
                } else {
                    Place::Last
                },
            )?;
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

    fn shade(&self, harness: &mut Harness, spec: NodeSpec) -> Result<Value> {
        let uvs = Vec::from_iter(
            (0..1089).map(|i| Vec2::new((i % 33) as f32, (i / 33) as f32) / 8.0 - 2.0),
        );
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

/// A node's outputs for its own values, and then for a batch in which its inputs vary.
fn run_node(doc: &mut Document, spec: NodeSpec) -> Result<Value> {
    fn leaves(port: PortRef) -> Vec<Port> {
        let is_leaf = !matches!(port.info().kind, ParamType::Group(_) | ParamType::List(_));
        if is_leaf {
            vec![port.port().clone()]
        } else {
            port.children().into_iter().flat_map(leaves).collect()
        }
    }
    let (graph, node) = doc.transact("Check", |tx| {
        tx.insert(Graph::default(), Place::Last)
            .and_then(|graph| Ok((graph, tx.insert(spec, Place::Under(graph))?)))
    })?;
    let outputs = Vec::from_iter(
        doc.node(node)?
            .ports(Side::Output)?
            .into_iter()
            .flat_map(leaves),
    );
    let inputs = Vec::from_iter(
        doc.node(node)?
            .ports(Side::Input)?
            .into_iter()
            .filter(|port| port.info().varies)
            .flat_map(leaves),
    );
    let mut results = outputs
        .iter()
        .map(|port| Ok(doc.port(port)?.constant()?.to_value()))
        .collect::<Result<Vec<_>>>()?;
    doc.transact("Check", |tx| {
        // Without the standard nodes there is nothing that varies. Not every input takes a number.
        if let Ok(position) = tx.insert("org.maquette.node.position", Place::Under(graph)) {
            inputs
                .iter()
                .step_by(2)
                .for_each(|input| _ = tx.connect(&Port::output(position, "position.x"), input));
        }
        outputs
            .iter()
            .take(1)
            .try_for_each(|output| tx.connect(output, &Port::output(graph, "color")))
    })?;
    let points = Vec::from_iter((-20..20).map(|step| Vec3::splat(step as f32 / 8.0)));
    let (uvs, mut colors) = (
        vec![Vec2::ZERO; points.len()],
        vec![Color::BLACK; points.len()],
    );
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
            Change::Set(path, value) => write!(f, "with {path} = {value}"),
            Change::Link(path) => write!(f, "with {path} linked to a cube"),
            Change::Press(path) => write!(f, "after {path} is pressed"),
            Change::Bytes(bytes) => write!(f, "reading \"{}\"", bytes.escape_ascii()),
        }
    }
}

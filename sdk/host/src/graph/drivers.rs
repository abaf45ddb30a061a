//! The values of a graph that do not vary over a surface, straight from the document.
//!
//! They drive parameters, and so are needed before evaluation starts: a [`Reader`] is the [`Binder`]
//! for that, as a graph's task is the one during evaluation. Both bind the same plans.

use std::sync::{Mutex, MutexGuard};

use maquette::{
    Buffer, Description, FromValue, Limits, Map, NodeId, ParamInfo, Result, ToValue, Value, bail,
    graph::{Port, Side},
    math::BaseTime,
    protocol::{
        Method, call,
        request::{LogRequest, SceneRequest},
    },
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Binder, Bound, Prepared,
    instruction::{Lane, constants},
    plan::{Op, Plan, Role},
    terminals::{Kind, Terminal, of_port},
};
use crate::{
    base::{self, Error, ErrorKind, into_inner, lock, name_loop},
    model::{Document, Fault, NodeRef, Pose},
    registry::{Answer, Capabilities, not_here},
    values::{Animation, Drivers},
};

/// Each driver that reads another takes a good deal of stack.
const MAX_NESTED_DRIVERS: u64 = 32;

impl<'a> NodeRef<'a> {
    /// Like [`get`](Self::get), but with what its tracks give at `time`.
    pub fn get_at<T: FromValue>(&self, path: &str, time: BaseTime) -> base::Result<T> {
        self.get_in(&self.pose(time), path)
    }

    /// Its plugin's parameters as a UI should show them now: in `language`, such as `de`, and
    /// hidden, disabled or narrowed as the present values ask.
    pub fn description(&self, language: &str) -> base::Result<Description> {
        self.description_for(&self.pose(self.doc.time()).params, language)
            .map_err(|cause| {
                Error::new(
                    ErrorKind::Plugin,
                    format_args!("{:?}: {cause}", self.name()),
                )
            })
    }

    /// Its values at `time`. A track that does not work changes nothing.
    pub(crate) fn pose(&self, time: BaseTime) -> Pose {
        self.pose_by(&Animation::of(*self), time)
    }

    /// The same, from tracks that were read before.
    pub(crate) fn pose_by(&self, animation: &Animation, time: BaseTime) -> Pose {
        animation.pose_with(*self, &Reader::new(self.doc, time), None, &mut Vec::new())
    }
}

/// Reads values at one time, with their tracks and drivers, and notes which nodes that involves.
pub(crate) struct Reader<'a> {
    doc: &'a Document,
    time: BaseTime,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    reads: FxHashSet<NodeId>,
    /// By track.
    known: FxHashMap<NodeId, Result<Value>>,
    /// The tracks whose drivers are being worked out.
    open: Vec<NodeId>,
}

impl Drivers for Reader<'_> {
    fn time(&self) -> BaseTime {
        self.time
    }

    fn drive(
        &self,
        track: NodeId,
        graph: NodeId,
        output: &str,
        param: &ParamInfo,
    ) -> Result<Value> {
        let graph = self.doc.node(graph)?;
        if let Some(known) = self.state().known.get(&track) {
            return known.clone();
        }
        self.check_nesting(track)?;
        self.state().open.push(track);
        let value = self.driven_value(graph, output, param);
        let mut state = self.state();
        state.open.pop();
        state.known.entry(track).or_insert(value).clone()
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(doc: &'a Document, time: BaseTime) -> Self {
        Self {
            doc,
            time,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// The nodes whose edits, or whose lists' edits, could change what was read.
    pub(crate) fn into_reads(self) -> FxHashSet<NodeId> {
        into_inner(self.state).reads
    }

    /// Fails if the driver of `track` is being worked out already, or too many others are.
    fn check_nesting(&self, track: NodeId) -> Result<()> {
        let open = &self.state().open;
        if let Some(start) = open.iter().position(|&other| other == track) {
            // A whole path would go stale, since a change of an ancestor is no reason to read this again.
            let name = |track: NodeRef| Some(format!("{}/{}", track.owner()?.name(), track.name()));
            let names: Vec<String> = open[start..]
                .iter()
                .filter_map(|&track| name(self.doc.get(track)?))
                .collect();
            bail!(
                "drivers cannot form a loop: {}; the driver of {:?} closes it",
                name_loop(names.iter().map(String::as_str)),
                names.last().map_or("", String::as_str)
            );
        }
        Limits::check(
            open.len() as u64 + 1,
            MAX_NESTED_DRIVERS,
            "drivers that read each other",
        )
    }

    fn driven_value(&self, graph: NodeRef, output: &str, param: &ParamInfo) -> Result<Value> {
        let Some(kind) = Kind::of(&param.kind).filter(|&kind| kind != Kind::Slot) else {
            bail!("a {} cannot be driven", param.kind.name());
        };
        self.state().reads.insert(graph.id);
        if !graph.is_graph() {
            bail!("{:?} is no graph", graph.name());
        }
        // Even its ports depend on other nodes, if it inherits them.
        let plan = graph.plan();
        self.state().reads.extend(plan.nodes());
        let port = match graph.port_list(Side::Output)?.first_name() {
            Some(first) if output.is_empty() => Port::output(graph.id, &first),
            _ => Port::output(graph.id, output),
        };
        let terminal = of_port(graph, &port)?.swap_remove(0);
        terminal.kind.check_fits(kind)?;
        let bound = self.bind_port(&plan, &port)?;
        let Some(numbers) = bound.and_then(|mut bound| bound.numbers(&terminal, kind)) else {
            bail!(
                "`{}` of {:?} is not wired, or varies over a surface",
                port.path,
                graph.name()
            );
        };
        param.check(&param.clamp(&kind.value(&numbers)))
    }

    /// The value of a port of `node`, if it has just one.
    pub(super) fn constant(&self, node: NodeRef, port: &Port) -> Result<Option<Value>> {
        let parts = of_port(node, port)?;
        let top = node
            .owners()
            .take_while(NodeRef::is_graph)
            .last()
            .unwrap_or(node);
        if !top.is_graph() {
            bail!("{:?} is not in a graph", node.name());
        }
        let Some(mut bound) = self.bind_port(&top.plan(), port)? else {
            return Ok(None);
        };
        let mut values = Map::new();
        for part in &parts {
            let Some(numbers) = bound.numbers(part, part.kind) else {
                return Ok(None);
            };
            values.insert(part.path.trim_start_matches('.'), part.kind.value(&numbers));
        }
        // A port without parts has one terminal, whose path is empty.
        Ok(Some(values.get("").cloned().unwrap_or(Value::Map(values))))
    }

    /// Binds as much of `plan` as a port within it needs; `None` if its node has no op there.
    fn bind_port(&self, plan: &Plan, port: &Port) -> Result<Option<BoundPort>> {
        let skipped = if port.side == Side::Input {
            Role::Exit
        } else {
            Role::Entry
        };
        let Some(index) = plan
            .ops
            .iter()
            .position(|op| op.node == port.node && op.role != skipped)
        else {
            return match plan.faults.last() {
                Some(fault) => Err(fault.cause.clone()),
                None => Ok(None),
            };
        };
        let op = &plan.ops[index];
        let mut bound = Bound::new(self.doc, plan, index, &mut &*self);
        if let Some(Fault { node, cause }) = bound.faults.pop() {
            return Err(cause.context(format_args!("{:?}", self.doc.node(node)?.name())));
        }
        if port.side == Side::Input && op.role == Role::Plugin {
            // The op's inputs take the place of its outputs, so that they can be read in the same way.
            let wired = bound.wired(op);
            let own = self.own_lanes(op)?;
            bound.outputs[index] = wired
                .into_iter()
                .zip(own)
                .map(|(wired, own)| wired.or(own))
                .collect();
        }
        Ok(Some(BoundPort { bound, op: index }))
    }

    /// The lanes that the inputs of an op have without wires, where those are constant.
    fn own_lanes(&self, op: &Op) -> Result<Vec<Option<Lane>>> {
        let values = self
            .pose(self.doc.node(op.node)?, None, &mut Vec::new())
            .params
            .to_value();
        let mut lanes = Vec::new();
        for terminal in &op.inputs {
            let is_constant = terminal.channel.is_none() && terminal.kind != Kind::Slot;
            let numbers = terminal
                .kind
                .numbers(&values.at(&terminal.path).unwrap_or_default());
            for &number in &numbers[..terminal.lanes().len()] {
                lanes.push(is_constant.then_some(Lane::Constant(number)));
            }
        }
        Ok(lanes)
    }

    fn pose(&self, node: NodeRef, only: Option<&str>, faults: &mut Vec<Fault>) -> Pose {
        self.state()
            .reads
            .extend(node.links().chain(node.driver_graphs()).chain([node.id]));
        Animation::of(node).pose_with(node, self, only, faults)
    }

    /// A node that a plugin reads, with its pose. It fails if one of the drivers that this needs does.
    fn posed(&self, id: NodeId, only: Option<&str>) -> Result<(NodeRef<'a>, Pose)> {
        self.state().reads.insert(id);
        let node = self.doc.node(id)?;
        let mut faults = Vec::new();
        let pose = self.pose(node, only, &mut faults);
        match faults.pop() {
            Some(fault) => Err(fault.cause),
            None => Ok((node, pose)),
        }
    }
}

/// A plan that is bound up to the op of one port.
struct BoundPort {
    bound: Bound,
    op: usize,
}

impl BoundPort {
    /// The numbers of one of the port's terminals, converted to `kind`, if they are constant.
    fn numbers(&mut self, terminal: &Terminal, kind: Kind) -> Option<Vec<f32>> {
        constants(&self.bound.read(self.op, terminal, kind)?)
    }
}

impl Binder for &Reader<'_> {
    fn params(&mut self, node: NodeRef) -> Map {
        self.pose(node, None, &mut Vec::new()).params
    }

    fn evaluate(&mut self, node: NodeRef, params: Map) -> Result<Buffer<f32>> {
        let catalog = self.doc.registry().catalog();
        let host = Capabilities {
            scene: Some(*self),
            log: Some(*self),
            ..catalog.capabilities()
        };
        node.require_plugin()?
            .call(&call::Evaluate { params }, &host)
    }

    fn prepare(&mut self, _: NodeRef, _: Option<Map>) -> Result<Prepared> {
        Ok(Prepared::Unneeded)
    }
}

/// Drivers come before evaluation, so only what the document itself holds can be read.
impl Answer<SceneRequest> for Reader<'_> {
    fn answer(&self, request: SceneRequest) -> Result<Value> {
        Ok(match &request {
            SceneRequest::GetTime(request) => request.reply(self.time),
            SceneRequest::GetFrameRate(request) => request.reply(self.doc.frame_rate()),
            SceneRequest::GetRange(request) => request.reply(self.doc.range()),
            SceneRequest::GetLimits(request) => request.reply(self.doc.limits()),
            SceneRequest::GetValue(request) => {
                let (node, pose) = self.posed(request.node, Some(&*request.path))?;
                node.get_in(&pose, &request.path)?
            }
            SceneRequest::GetNode(request) => {
                let (node, pose) = self.posed(request.node, None)?;
                request.reply(node.info(&pose.params, pose.transform))
            }
            other => return Err(not_here(other.name())),
        })
    }
}

impl Answer<LogRequest> for Reader<'_> {
    fn answer(&self, _: LogRequest) -> Result<Value> {
        // The graph's own task gives the same warning.
        Ok(Value::None)
    }
}

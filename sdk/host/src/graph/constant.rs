//! The values of a graph that do not vary over a surface, straight from the document. They drive
//! parameters, and so are needed before evaluation starts.

use std::sync::{Mutex, MutexGuard, PoisonError};

use maquette::{
    Buffer, Error, Limits, Map, NodeId, ParamInfo, Result, ToValue, Value, bail,
    graph::{Port, Side},
    math::BaseTime,
    protocol::{
        Method, call,
        request::{LogRequest, SceneRequest},
    },
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    bind::{Binder, Bound, Prepared},
    plan::{Plan, Role},
    program::Lane,
    terminals::{Kind, Terminal, of_port},
};
use crate::{
    Document, NodeRef,
    animation::Animation,
    error::name_loop,
    registry::{Answer, Capabilities, not_here},
};

/// Reads values at one time, with their tracks and drivers, and notes which nodes that involves.
pub(crate) struct Reader<'a> {
    pub doc: &'a Document,
    pub time: BaseTime,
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

impl<'a> Reader<'a> {
    pub(crate) fn new(doc: &'a Document, time: BaseTime) -> Self {
        Self {
            doc,
            time,
            state: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The nodes whose edits, or whose lists' edits, could change what was read.
    pub(crate) fn into_reads(self) -> FxHashSet<NodeId> {
        std::mem::take(&mut self.state().reads)
    }

    /// What the output `output` of `graph`, or its first, gives the target `param` of `track`.
    pub(crate) fn drive(
        &self,
        track: NodeId,
        graph: NodeRef,
        output: &str,
        param: &ParamInfo,
    ) -> Result<Value> {
        /// Each takes a good deal of stack.
        const MOST_NESTED: u64 = 32;
        if let Some(known) = self.state().known.get(&track) {
            return known.clone();
        }
        let open = self.state().open.clone();
        if let Some(start) = open.iter().position(|&other| other == track) {
            // A whole path would go stale, since a change of an ancestor is no reason to read this again.
            let name = |track: NodeRef| Some(format!("{}/{}", track.owner()?.name(), track.name()));
            let names = Vec::from_iter(
                open[start..]
                    .iter()
                    .filter_map(|&track| name(self.doc.get(track)?)),
            );
            bail!(
                "drivers cannot form a loop: {}",
                name_loop(names.iter().map(String::as_str))
            );
        }
        Limits::check(
            open.len() as u64 + 1,
            MOST_NESTED,
            "drivers that read each other",
        )?;
        self.state().open.push(track);
        let value = self.driven_value(graph, output, param);
        let mut state = self.state();
        state.open.pop();
        state.known.entry(track).or_insert(value).clone()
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
        let first = graph
            .port_list(Side::Output)?
            .0
            .params()
            .first()
            .map(|first| first.name.clone());
        let port = Port::output(
            graph.id,
            &first.filter(|_| output.is_empty()).unwrap_or(output.into()),
        );
        let terminal = of_port(graph, &port)?.swap_remove(0);
        terminal.kind.check_fits(kind)?;
        match self.numbers(&plan, &port, &[(terminal, kind)])? {
            Some(numbers) => param.check(&param.clamp(&kind.value(&numbers[0]))),
            None => bail!(
                "`{}` of {:?} is not wired, or varies over a surface",
                port.path,
                graph.name()
            ),
        }
    }

    /// The value of a port of `node`, if it has just one.
    pub(crate) fn constant(&self, node: NodeRef, port: &Port) -> Result<Option<Value>> {
        let (parts, top) = (
            of_port(node, port)?,
            node.owners()
                .take_while(NodeRef::is_graph)
                .last()
                .unwrap_or(node),
        );
        if !top.is_graph() {
            bail!("{:?} is not in a graph", node.name());
        }
        let wanted = Vec::from_iter(parts.iter().map(|part| (part.clone(), part.kind)));
        let Some(numbers) = self.numbers(&top.plan(), port, &wanted)? else {
            return Ok(None);
        };
        let values = parts
            .iter()
            .zip(numbers)
            .map(|(part, numbers)| (part.path.trim_start_matches('.'), part.kind.value(&numbers)));
        let all = Map::from_iter(values);
        Ok(Some(all.get("").cloned().unwrap_or(Value::Map(all))))
    }

    /// The lanes of some terminals of a port within the graph of `plan`, each converted to a kind.
    fn numbers(
        &self,
        plan: &Plan,
        port: &Port,
        wanted: &[(Terminal, Kind)],
    ) -> Result<Option<Vec<Vec<f32>>>> {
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
            return plan
                .errors
                .last()
                .map_or(Ok(None), |(_, cause)| Err(cause.clone()));
        };
        let (op, mut bound) = (
            &plan.ops[index],
            Bound::new(self.doc, plan, index, &mut &*self),
        );
        if let Some((node, cause)) = bound.errors.pop() {
            return Err(cause.context(format_args!("{:?}", self.doc.node(node)?.name())));
        }
        if port.side == Side::Input && op.role == Role::Plugin {
            let (wired, values) = (
                bound.wired(op),
                (&mut &*self).params(self.doc.node(op.node)?).to_value(),
            );
            let own = op.inputs.iter().flat_map(|terminal| {
                let is_own = terminal.channel.is_none() && terminal.kind != Kind::Slot;
                terminal
                    .kind
                    .numbers(&values.at(&terminal.path).unwrap_or_default())
                    .map(|x| is_own.then_some(Lane::Constant(x)))
                    .into_iter()
                    .take(terminal.lanes().len())
            });
            bound.outputs[index] = wired
                .into_iter()
                .zip(own)
                .map(|(wired, own)| wired.or(own))
                .collect();
        }
        let constant = |lane| {
            if let Lane::Constant(x) = lane {
                Some(x)
            } else {
                None
            }
        };
        Ok(wanted
            .iter()
            .map(|(terminal, kind)| {
                bound
                    .read(index, terminal, *kind)?
                    .into_iter()
                    .map(constant)
                    .collect()
            })
            .collect())
    }

    fn pose(
        &self,
        node: NodeRef,
        only: Option<&str>,
    ) -> (crate::animation::Pose, Vec<(NodeId, Error)>) {
        self.state()
            .reads
            .extend(node.links().chain(node.driver_graphs()).chain([node.id]));
        Animation::of(node).0.pose_in(node, self, only)
    }
}

impl Binder for &Reader<'_> {
    fn params(&mut self, node: NodeRef) -> Map {
        self.pose(node, None).0.params
    }

    fn evaluate(&mut self, node: NodeRef, params: Map) -> Result<Buffer<f32>> {
        let catalog = &self.doc.registry().catalog;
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
        let posed = |id: NodeId, only| {
            self.state().reads.insert(id);
            let node = self.doc.node(id)?;
            let (pose, mut errors) = self.pose(node, only);
            errors
                .pop()
                .map_or(Ok((node, pose)), |(_, cause)| Err(cause))
        };
        Ok(match &request {
            SceneRequest::GetTime(request) => request.reply(self.time),
            SceneRequest::GetFrameRate(request) => request.reply(self.doc.frame_rate()),
            SceneRequest::GetRange(request) => request.reply(self.doc.range()),
            SceneRequest::GetLimits(request) => request.reply(self.doc.limits()),
            SceneRequest::GetValue(request) => {
                let (node, pose) = posed(request.node, Some(&*request.path))?;
                node.get_in(&pose, &request.path)?
            }
            SceneRequest::GetNode(request) => {
                let (node, pose) = posed(request.node, None)?;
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

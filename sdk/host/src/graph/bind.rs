//! Putting the values of one moment into a plan. What is the same for all samples is worked out here,
//! and what is not becomes instructions.

use std::sync::Arc;

use maquette::{
    Buffer, Error, Limits, Map, NodeId, PluginKind, Result, ToValue, Value, bail, graph::Side,
};
use rustc_hash::FxHashMap;

use super::{
    plan::{Op, Plan, Role},
    program::{Action, Instruction, Lane},
    terminals::{Kind, Terminal, terminals},
};
use crate::{Document, NodeRef, PreparedShader};

/// What binding needs from evaluation.
pub(crate) trait Binder {
    /// A node's values at the moment.
    fn params(&mut self, node: NodeRef) -> Map;

    /// The output lanes of a node plugin.
    fn evaluate(&mut self, node: NodeRef, params: Map) -> Result<Buffer<f32>>;

    /// A plugin that is ready for batches, or with `None` for `params` a shader as its own task prepared it.
    fn prepare(&mut self, node: NodeRef, params: Option<Map>) -> Result<Prepared>;
}

pub(crate) enum Prepared {
    Ready(Arc<PreparedShader>),
    /// It is in error, and has said so.
    Failed,
    /// Only constants are wanted.
    Unneeded,
}

#[derive(Default)]
pub(crate) struct Bound {
    pub instructions: Vec<Instruction>,
    /// For each varying lane, its instruction.
    pub makers: Vec<usize>,
    /// The output lanes of each op. One that failed has none, and whatever it feeds keeps its own value.
    pub outputs: Vec<Vec<Option<Lane>>>,
    pub errors: Vec<(NodeId, Error)>,
    /// For each op, the longest chain of shaders that sample each other up to it.
    depths: Vec<u64>,
    loads: FxHashMap<(String, [u32; 4]), Vec<Lane>>,
}

/// The link that a shader is given for its wired slot with the number `index`. No node has it.
pub(crate) fn slot_id(index: usize) -> NodeId {
    NodeId::from_bits(u64::MAX - index as u64).expect("it is not zero")
}

fn constants(lanes: &[Lane]) -> Option<Vec<f32>> {
    lanes
        .iter()
        .map(|lane| {
            if let Lane::Constant(x) = lane {
                Some(*x)
            } else {
                None
            }
        })
        .collect()
}

impl Bound {
    /// Binds `last`, and the ops that it needs.
    pub(crate) fn new(doc: &Document, plan: &Plan, last: usize, binder: &mut dyn Binder) -> Self {
        let mut is_live = vec![false; last + 1];
        is_live[last] = true;
        for index in (0..=last).rev() {
            if is_live[index] {
                plan.ops[index]
                    .feeds
                    .iter()
                    .for_each(|feed| is_live[feed.op] = true);
            }
        }
        let mut bound = Self::default();
        for ((index, op), is_live) in plan.ops.iter().enumerate().zip(is_live) {
            bound.depths.push(
                op.feeds
                    .iter()
                    .filter(|_| is_live)
                    .map(|feed| bound.depths[feed.op])
                    .max()
                    .unwrap_or(0),
            );
            let outputs = doc
                .get(op.node)
                .filter(|_| is_live)
                .map_or(Ok(Vec::new()), |node| bound.bind(index, op, node, binder));
            let outputs = outputs.map_err(|cause| bound.errors.push((op.node, cause)));
            bound.outputs.push(outputs.unwrap_or_default());
        }
        bound
    }

    fn emit(&mut self, action: Action, inputs: Vec<Lane>, count: usize) -> Vec<Lane> {
        let outputs = self.makers.len()..self.makers.len() + count;
        self.makers.resize(outputs.end, self.instructions.len());
        self.instructions.push(Instruction {
            action,
            inputs,
            outputs: outputs.clone(),
        });
        outputs.map(Lane::Varying).collect()
    }

    /// The lanes of a terminal of `op`, converted to `kind`; `None` if one is missing.
    pub(crate) fn read(&mut self, op: usize, from: &Terminal, kind: Kind) -> Option<Vec<Lane>> {
        let lanes: Vec<Lane> = self.outputs[op]
            .get(from.lanes())?
            .iter()
            .copied()
            .collect::<Option<_>>()?;
        let one = Lane::Constant(1.0);
        Some(match (&lanes[..], kind.components().len()) {
            (&[x], 3) => vec![x; 3],
            (&[x], 4) => vec![x, x, x, one],
            (&[x, y, z], 4) => vec![x, y, z, one],
            (&[r, g, b, _], 3) => vec![r, g, b],
            (&[r, g, b, _], 0) => match constants(&[r, g, b]) {
                Some(rgb) => {
                    vec![Lane::Constant(super::program::luminance(
                        rgb[0], rgb[1], rgb[2],
                    ))]
                }
                None => self.emit(Action::Luminance, vec![r, g, b], 1),
            },
            _ => lanes,
        })
    }

    /// The lanes that wires bring to the inputs of an op.
    pub(crate) fn wired(&mut self, op: &Op) -> Vec<Option<Lane>> {
        let mut lanes = vec![None; op.inputs.last().map_or(0, |last| last.lanes().end)];
        for feed in &op.feeds {
            let brought = self
                .read(feed.op, &feed.from, feed.to.kind)
                .unwrap_or_default();
            lanes[feed.to.first..]
                .iter_mut()
                .zip(brought)
                .for_each(|(lane, brought)| *lane = Some(brought));
        }
        lanes
    }

    /// The lanes of an input: what is wired, over its channel or its value.
    fn input(&mut self, terminal: &Terminal, wired: &[Option<Lane>], values: &Value) -> Vec<Lane> {
        let (wired, numbers) = (
            &wired[terminal.lanes()],
            terminal
                .kind
                .numbers(&values.at(&terminal.path).unwrap_or_default()),
        );
        let mut own = Vec::from(numbers.map(Lane::Constant));
        if let Some(channel) = terminal.channel.clone().filter(|_| wired.contains(&None)) {
            let key = (channel.clone(), numbers.map(f32::to_bits));
            own = self
                .loads
                .get(&key)
                .cloned()
                .unwrap_or_else(|| self.emit(Action::Load(channel, numbers), Vec::new(), 4));
            self.loads.insert(key, own.clone());
        }
        wired
            .iter()
            .zip(own)
            .map(|(wired, own)| wired.unwrap_or(own))
            .collect()
    }

    fn bind(
        &mut self,
        index: usize,
        op: &Op,
        node: NodeRef,
        binder: &mut dyn Binder,
    ) -> Result<Vec<Option<Lane>>> {
        let wired = self.wired(op);
        let lanes = match op.role {
            Role::Exit => return Ok(wired),
            Role::Entry => {
                let values = node.graph_inputs(|graph| binder.params(graph))?.to_value();
                op.inputs
                    .iter()
                    .flat_map(|terminal| self.input(terminal, &wired, &values))
                    .collect()
            }
            // A bad value is reported by the node's own task.
            Role::Plugin => match node.checked_params(&binder.params(node)) {
                Ok(params) => self.bind_plugin(index, op, node, &wired, params, binder)?,
                Err(_) => Vec::new(),
            },
        };
        Ok(lanes.into_iter().map(Some).collect())
    }

    fn bind_plugin(
        &mut self,
        index: usize,
        op: &Op,
        node: NodeRef,
        wired: &[Option<Lane>],
        params: Map,
        binder: &mut dyn Binder,
    ) -> Result<Vec<Lane>> {
        let (info, mut params) = (node.require_plugin()?.info(), params.to_value());
        let is_wired = |terminal: &&Terminal| wired[terminal.lanes()].iter().any(Option::is_some);
        let mut slots = Vec::new();
        for terminal in op
            .inputs
            .iter()
            .filter(is_wired)
            .filter(|terminal| !terminal.varies)
        {
            let (path, mut lanes) = (&terminal.path, self.input(terminal, wired, &params));
            let value = match constants(&lanes) {
                _ if terminal.kind == Kind::Slot && info.kind == PluginKind::Shader => {
                    lanes[3] = wired[terminal.first + 3].unwrap_or(Lane::Constant(1.0));
                    slots.push(lanes);
                    Value::Link(slot_id(slots.len() - 1))
                }
                Some(numbers) => {
                    let param = info.params.at(path)?;
                    param
                        .check(&param.clamp(&terminal.kind.value(&numbers)))
                        .map_err(|cause| cause.context(format_args!("`{path}`")))?
                }
                None => bail!(
                    "`{path}` takes one value for the whole surface, but what is wired to it varies"
                ),
            };
            params.set_at(path, value)?;
        }
        let varying = Vec::from_iter(op.inputs.iter().filter(|terminal| {
            terminal.varies && (info.kind != PluginKind::Shader || is_wired(terminal))
        }));
        let inputs = Vec::from_iter(
            varying
                .iter()
                .flat_map(|terminal| self.input(terminal, wired, &params)),
        );
        let count = terminals(node, Side::Output)?
            .last()
            .map_or(0, |last| last.lanes().end);
        if let Some(numbers) = constants(&inputs).filter(|_| info.kind != PluginKind::Shader) {
            let mut numbers = &numbers[..];
            for terminal in varying {
                params.set_at(
                    &terminal.path,
                    terminal.kind.value(
                        numbers
                            .split_off(..terminal.lanes().len())
                            .unwrap_or_default(),
                    ),
                )?;
            }
            return match binder.evaluate(node, params.to()?)? {
                outputs if outputs.len() == count => {
                    Ok(outputs.iter().copied().map(Lane::Constant).collect())
                }
                outputs => bail!(
                    "its outputs have {count} numbers, but it gave {}",
                    outputs.len()
                ),
            };
        }
        if info.is_identity && inputs.len() == count {
            return Ok(inputs);
        }
        self.depths[index] += u64::from(!slots.is_empty());
        Limits::check(
            self.depths[index],
            node.doc.limits().nesting,
            "levels of shaders",
        )?;
        let has_own_task = info.kind == PluginKind::Shader
            && !op
                .inputs
                .iter()
                .filter(is_wired)
                .any(|terminal| !terminal.varies);
        let action =
            match binder.prepare(node, (!has_own_task).then(|| params.to()).transpose()?)? {
                Prepared::Failed => return Ok(Vec::new()),
                Prepared::Unneeded => Action::Luminance,
                Prepared::Ready(shader) if info.kind == PluginKind::Shader => Action::Shade {
                    shader,
                    slots,
                    coordinates: varying
                        .iter()
                        .map(|terminal| terminal.path.clone())
                        .collect(),
                    name: node.name().into(),
                },
                Prepared::Ready(kernel) => Action::Kernel(kernel, node.name().into()),
            };
        Ok(self.emit(action, inputs, count))
    }
}

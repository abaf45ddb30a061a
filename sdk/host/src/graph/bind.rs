//! Putting the values of one moment into a plan. What is the same for all samples is worked out here,
//! and what is not becomes instructions.

use std::sync::Arc;

use maquette::{
    Buffer, Limits, Map, NodeId, PluginKind, Result, ToValue, Value, bail, graph::Side,
};
use rustc_hash::FxHashMap;

use super::{
    PreparedShader,
    instruction::{Action, Instruction, Lane, constants, luminance},
    plan::{Op, Plan, Role},
    terminals::{Kind, Terminal, lane_count, terminals},
};
use crate::model::{Document, Fault, NodeRef};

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

/// A plan with the values of one moment in it.
#[derive(Default)]
pub(crate) struct Bound {
    pub(super) instructions: Vec<Instruction>,
    /// For each varying lane, its instruction.
    pub(super) makers: Vec<usize>,
    /// The output lanes of each op. One that failed has none, and whatever it feeds keeps its own value.
    pub(super) outputs: Vec<Vec<Option<Lane>>>,
    pub faults: Vec<Fault>,
    /// For each op, the longest chain of shaders that sample each other up to it.
    depths: Vec<u64>,
    /// So that no channel is loaded twice.
    loads: FxHashMap<LoadKey, Vec<Lane>>,
}

#[derive(PartialEq, Eq, Hash)]
struct LoadKey {
    channel: String,
    /// The bits of the numbers that stand for a channel which is absent.
    absent: [u32; 4],
}

/// An op of a plugin, while it is bound.
struct Use<'a> {
    index: usize,
    op: &'a Op,
    node: NodeRef<'a>,
    is_shader: bool,
    /// For each lane of its inputs, what a wire brings.
    wired: &'a [Option<Lane>],
}

impl Use<'_> {
    fn is_wired(&self, terminal: &Terminal) -> bool {
        self.wired[terminal.lanes()].iter().any(Option::is_some)
    }

    /// The wired inputs that take one value for all samples, and the wired slots of a shader.
    fn wired_settings(&self) -> impl Iterator<Item = &Terminal> {
        self.op
            .inputs
            .iter()
            .filter(|terminal| !terminal.varies && self.is_wired(terminal))
    }

    /// The inputs that get lanes. A shader finds the coordinates that are not wired in its batch.
    fn varying_inputs(&self) -> Vec<&Terminal> {
        let gets_lanes =
            |terminal: &&Terminal| terminal.varies && (!self.is_shader || self.is_wired(terminal));
        self.op.inputs.iter().filter(gets_lanes).collect()
    }
}

/// The link that a shader is given for its wired slot with the number `index`. No node has it.
pub(super) fn slot_id(index: usize) -> NodeId {
    NodeId::from_bits(u64::MAX - index as u64).expect("it is not zero")
}

/// For each op up to `last`, whether `last` needs it.
fn live_ops(plan: &Plan, last: usize) -> Vec<bool> {
    let mut is_live = vec![false; last + 1];
    is_live[last] = true;
    for index in (0..=last).rev() {
        if is_live[index] {
            for feed in &plan.ops[index].feeds {
                is_live[feed.op] = true;
            }
        }
    }
    is_live
}

impl Bound {
    /// Binds `last`, and the ops that it needs.
    pub(crate) fn new(doc: &Document, plan: &Plan, last: usize, binder: &mut dyn Binder) -> Self {
        let mut bound = Self::default();
        for (index, is_live) in live_ops(plan, last).into_iter().enumerate() {
            let op = &plan.ops[index];
            bound.depths.push(0);
            let mut outputs = Vec::new();
            if is_live && let Some(node) = doc.get(op.node) {
                bound.depths[index] = op
                    .feeds
                    .iter()
                    .map(|feed| bound.depths[feed.op])
                    .max()
                    .unwrap_or(0);
                match bound.bind(index, op, node, binder) {
                    Ok(lanes) => outputs = lanes,
                    Err(cause) => bound.faults.push(Fault {
                        node: op.node,
                        cause,
                    }),
                }
            }
            bound.outputs.push(outputs);
        }
        bound
    }

    /// Adds an instruction, and returns its `count` output lanes.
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
    pub(super) fn read(&mut self, op: usize, from: &Terminal, kind: Kind) -> Option<Vec<Lane>> {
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
                    vec![Lane::Constant(luminance(rgb[0], rgb[1], rgb[2]))]
                }
                None => self.emit(Action::Luminance, vec![r, g, b], 1),
            },
            _ => lanes,
        })
    }

    /// The lanes that wires bring to the inputs of an op.
    pub(super) fn wired(&mut self, op: &Op) -> Vec<Option<Lane>> {
        let mut lanes = vec![None; lane_count(&op.inputs)];
        for feed in &op.feeds {
            let brought = self
                .read(feed.op, &feed.from, feed.to.kind)
                .unwrap_or_default();
            for (lane, brought) in lanes[feed.to.first..].iter_mut().zip(brought) {
                *lane = Some(brought);
            }
        }
        lanes
    }

    /// The lanes of an input: what is wired, over its channel or its value.
    fn input(&mut self, terminal: &Terminal, wired: &[Option<Lane>], values: &Value) -> Vec<Lane> {
        let wired = &wired[terminal.lanes()];
        let numbers = terminal
            .kind
            .numbers(&values.at(&terminal.path).unwrap_or_default());
        let own = match &terminal.channel {
            Some(channel) if wired.contains(&None) => self.load(channel, numbers),
            _ => numbers.map(Lane::Constant).into(),
        };
        wired
            .iter()
            .zip(own)
            .map(|(wired, own)| wired.unwrap_or(own))
            .collect()
    }

    /// The four lanes of a channel of the batch.
    fn load(&mut self, channel: &str, absent: [f32; 4]) -> Vec<Lane> {
        let key = LoadKey {
            channel: channel.into(),
            absent: absent.map(f32::to_bits),
        };
        if let Some(lanes) = self.loads.get(&key) {
            return lanes.clone();
        }
        let lanes = self.emit(
            Action::Load {
                channel: channel.into(),
                absent,
            },
            Vec::new(),
            4,
        );
        self.loads.insert(key, lanes.clone());
        lanes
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
            Role::Plugin => {
                // A bad value is reported by the node's own task.
                let Ok(params) = node.checked_params(&binder.params(node)) else {
                    return Ok(Vec::new());
                };
                let is_shader = node.require_plugin()?.info().kind == PluginKind::Shader;
                let plugin = Use {
                    index,
                    op,
                    node,
                    is_shader,
                    wired: &wired,
                };
                self.bind_plugin(&plugin, params.to_value(), binder)?
            }
        };
        Ok(lanes.into_iter().map(Some).collect())
    }

    fn bind_plugin(
        &mut self,
        plugin: &Use,
        mut params: Value,
        binder: &mut dyn Binder,
    ) -> Result<Vec<Lane>> {
        let node = plugin.node;
        let slots = self.bind_settings(plugin, &mut params)?;
        let varying = plugin.varying_inputs();
        let mut inputs = Vec::new();
        for terminal in &varying {
            inputs.extend(self.input(terminal, plugin.wired, &params));
        }
        let count = lane_count(&terminals(node, Side::Output)?);
        if !plugin.is_shader
            && let Some(numbers) = constants(&inputs)
        {
            set_inputs(&mut params, &varying, &numbers)?;
            return fold(node, params.to()?, count, binder);
        }
        if node.require_plugin()?.info().is_identity && inputs.len() == count {
            return Ok(inputs);
        }

        self.depths[plugin.index] += u64::from(!slots.is_empty());
        Limits::check(
            self.depths[plugin.index],
            node.doc.limits().nesting,
            "levels of shaders",
        )?;
        let is_as_prepared = plugin.is_shader && plugin.wired_settings().next().is_none();
        let params = if is_as_prepared {
            None
        } else {
            Some(params.to()?)
        };
        let name = node.name().into();
        let action = match binder.prepare(node, params)? {
            Prepared::Failed => return Ok(Vec::new()),
            // It is never run, so any action will do that makes the lanes vary.
            Prepared::Unneeded => Action::Luminance,
            Prepared::Ready(shader) if plugin.is_shader => {
                let coordinates = varying
                    .iter()
                    .map(|terminal| terminal.path.clone())
                    .collect();
                Action::Shade {
                    shader,
                    slots,
                    coordinates,
                    name,
                }
            }
            Prepared::Ready(kernel) => Action::Kernel { kernel, name },
        };
        Ok(self.emit(action, inputs, count))
    }

    /// Puts what is wired to a plugin's settings into `params`. Returns the lanes of a shader's wired slots.
    fn bind_settings(&mut self, plugin: &Use, params: &mut Value) -> Result<Vec<Vec<Lane>>> {
        const ALPHA: usize = 3;
        let mut slots = Vec::new();
        for terminal in plugin.wired_settings() {
            let path = &terminal.path;
            let mut lanes = self.input(terminal, plugin.wired, params);
            let value = if plugin.is_shader && terminal.kind == Kind::Slot {
                lanes[ALPHA] = plugin.wired[terminal.first + ALPHA].unwrap_or(Lane::Constant(1.0));
                slots.push(lanes);
                Value::Link(slot_id(slots.len() - 1))
            } else if let Some(numbers) = constants(&lanes) {
                let param = plugin.node.require_plugin()?.info().params.at(path)?;
                let clamped = param.clamp(&terminal.kind.value(&numbers));
                param
                    .check(&clamped)
                    .map_err(|cause| cause.context(format_args!("`{path}`")))?
            } else {
                bail!(
                    "`{path}` takes one value for the whole surface, but what is wired to it varies"
                );
            };
            params.set_at(path, value)?;
        }
        Ok(slots)
    }
}

/// Gives each of `inputs` its share of `numbers`, in `params`.
fn set_inputs(params: &mut Value, inputs: &[&Terminal], mut numbers: &[f32]) -> Result<()> {
    for terminal in inputs {
        let own = numbers
            .split_off(..terminal.lanes().len())
            .unwrap_or_default();
        params.set_at(&terminal.path, terminal.kind.value(own))?;
    }
    Ok(())
}

/// Constant folding: the `count` output lanes of a node whose inputs are all constant.
fn fold(node: NodeRef, params: Map, count: usize, binder: &mut dyn Binder) -> Result<Vec<Lane>> {
    let outputs = binder.evaluate(node, params)?;
    if outputs.len() != count {
        bail!(
            "its outputs have {count} numbers, but it gave {}",
            outputs.len()
        );
    }
    Ok(outputs.iter().copied().map(Lane::Constant).collect())
}

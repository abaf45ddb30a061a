//! A graph as a flat list of instructions, and running that over batches.

use std::{ops::Range, sync::Arc};

use maquette::{
    Buffer, NodeId, Result, Samples,
    glam::{Vec2, Vec3, Vec4},
    graph::BLOCK,
    image::Color,
};
use rustc_hash::FxHashMap;

use super::{
    bind::{Bound, slot_id},
    plan::Plan,
    schedule::{Schedule, Step},
    simd::{LINE, gather, prefetch, spread},
    terminals::Kind,
};
use crate::{
    PreparedShader,
    registry::{Capabilities, SampleShaders},
};

/// The channels of a batch that are no attributes of the mesh.
const CHANNELS: [&str; 7] = [
    "position",
    "normal",
    "uv",
    "footprint",
    "facing",
    "dpdu",
    "dpdv",
];

/// One number for each sample.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lane {
    Constant(f32),
    Varying(usize),
}

#[derive(PartialEq)]
pub(crate) struct Instruction {
    pub action: Action,
    pub inputs: Vec<Lane>,
    pub outputs: Range<usize>,
}

#[derive(PartialEq)]
pub(crate) enum Action {
    /// A channel of the batch as four lanes, or these numbers if it has none.
    Load(String, [f32; 4]),
    Luminance,
    /// With the name of its node.
    Kernel(Arc<PreparedShader>, String),
    /// The inputs are three lanes for each of `coordinates`. The shader asks for its slots when and
    /// where it likes, so they are no inputs, but programs of their own.
    Shade {
        shader: Arc<PreparedShader>,
        slots: Vec<Vec<Lane>>,
        coordinates: Vec<String>,
        name: String,
    },
}

#[derive(PartialEq)]
pub(crate) struct Program {
    instructions: Vec<Instruction>,
    /// Those of each instruction that shades.
    slots: FxHashMap<usize, Vec<Schedule>>,
    /// The first terminal of the first output, as a colour.
    color: Option<Schedule>,
    /// Each output, with the paths within it of the terminals that are wired. Each of those is a colour.
    outputs: Vec<(String, Vec<String>, Schedule)>,
}

/// Exact for a grey, so that a number comes back from a colour as it went in.
pub(crate) fn luminance(r: f32, g: f32, b: f32) -> f32 {
    if r == g && g == b {
        r
    } else {
        Color::rgb(r, g, b).luminance()
    }
}

impl Program {
    /// `bound` is that of the plan's exit.
    pub(crate) fn new(plan: &Plan, mut bound: Bound) -> Self {
        let exit = plan.ops.len() - 1;
        let terminals = &plan.ops[exit].inputs;
        for terminal in terminals {
            // The components that are not wired, of a vector or colour that has some.
            let lanes = &mut bound.outputs[exit][terminal.lanes()];
            if lanes.iter().any(Option::is_some) {
                lanes
                    .iter_mut()
                    .zip([0.0, 0.0, 0.0, 1.0])
                    .for_each(|(lane, x)| _ = lane.get_or_insert(Lane::Constant(x)));
            }
        }
        let colors = Vec::from_iter(terminals.iter().map(|terminal| {
            (
                terminal
                    .path
                    .split_once('.')
                    .unwrap_or((&terminal.path, "")),
                bound.read(exit, terminal, Kind::Color),
            )
        }));
        let output = |parts: &[((&str, &str), _)]| {
            let (paths, lanes): (Vec<_>, Vec<_>) = parts
                .iter()
                .filter_map(|((_, path), lanes)| {
                    Some(((*path).to_owned(), Option::<Vec<Lane>>::clone(lanes)?))
                })
                .unzip();
            (
                parts[0].0.0.to_owned(),
                paths,
                Schedule::new(&bound, &lanes.concat()),
            )
        };
        let outputs = colors.chunk_by(|a, b| a.0.0 == b.0.0).map(output).collect();
        let color = colors
            .first()
            .and_then(|(_, lanes)| Some(Schedule::new(&bound, lanes.as_ref()?)));
        let slots = bound
            .instructions
            .iter()
            .enumerate()
            .filter_map(|(index, instruction)| match &instruction.action {
                Action::Shade { slots, .. } => Some((
                    index,
                    slots
                        .iter()
                        .map(|lanes| Schedule::new(&bound, lanes))
                        .collect(),
                )),
                _ => None,
            });
        Self {
            slots: slots.collect(),
            color,
            outputs,
            instructions: bound.instructions,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.instructions.len()
    }

    pub(crate) fn shaders(&self) -> impl Iterator<Item = &PreparedShader> {
        self.instructions
            .iter()
            .filter_map(|instruction| match &instruction.action {
                Action::Kernel(shader, _) | Action::Shade { shader, .. } => Some(&**shader),
                _ => None,
            })
    }

    /// The attributes of the mesh that its wires read.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = String> {
        let own = self
            .instructions
            .iter()
            .filter_map(|instruction| match &instruction.action {
                Action::Load(name, _) if !CHANNELS.contains(&&**name) => Some(name),
                _ => None,
            });
        own.cloned()
    }

    /// The names of its outputs.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &str> {
        self.outputs.iter().map(|(name, ..)| name.as_str())
    }

    /// The paths of the wired parts of an output.
    pub(crate) fn parts(&self, output: &str) -> &[String] {
        self.outputs
            .iter()
            .find(|(name, ..)| name == output)
            .map_or(&[], |(_, paths, _)| paths)
    }

    /// The value of one of those parts, if it is the same for all samples.
    pub(crate) fn constant(&self, output: &str, part: &str) -> Option<Color> {
        let (_, paths, schedule) = self.outputs.iter().find(|(name, ..)| name == output)?;
        let places =
            schedule.results.as_chunks::<4>().0[paths.iter().position(|path| path == part)?];
        let [r, g, b, a] =
            places.map(|place| schedule.constants.iter().find(|(at, _)| *at == place));
        Some(Color::rgba(r?.1, g?.1, b?.1, a?.1))
    }

    /// Without a wire to its first output, `colors` stays as it is.
    pub(crate) fn shade(
        &self,
        samples: &Samples,
        colors: &mut [Color],
        caller: &Capabilities,
    ) -> Result<()> {
        self.color.as_ref().map_or(Ok(()), |schedule| {
            self.run(schedule, samples, &mut [colors], caller)
        })
    }

    /// The colours of each of an output's [`parts`](Self::parts).
    pub(crate) fn shade_parts(
        &self,
        output: &str,
        samples: &Samples,
        caller: &Capabilities,
    ) -> Result<Vec<Vec<Color>>> {
        let Some((_, paths, schedule)) = self.outputs.iter().find(|(name, ..)| name == output)
        else {
            return Ok(Vec::new());
        };
        let mut parts = vec![vec![Color::BLACK; samples.len()]; paths.len()];
        self.run(
            schedule,
            samples,
            &mut Vec::from_iter(parts.iter_mut().map(Vec::as_mut_slice)),
            caller,
        )
        .map(|()| parts)
    }

    fn run(
        &self,
        schedule: &Schedule,
        samples: &Samples,
        results: &mut [&mut [Color]],
        caller: &Capabilities,
    ) -> Result<()> {
        if let Some(colors) = results.iter().find(|colors| colors.len() != samples.len()) {
            maquette::bail!(
                "there are {} colours for {} samples",
                colors.len(),
                samples.len()
            );
        }
        let mut memory = Buffer::<f32>::zeroed(schedule.size + LINE / 4)?;
        let memory = memory.make_mut();
        let skipped = memory.as_ptr().align_offset(LINE).min(LINE / 4);
        let memory = &mut memory[skipped..];
        for &(place, x) in &schedule.constants {
            memory[place as usize..][..schedule.chunk].fill(x);
        }
        let (positions, share) = (
            samples.positions(),
            schedule.chunk.div_ceil(schedule.steps.len().max(1)),
        );
        for start in (0..samples.len()).step_by(schedule.chunk) {
            let range = start..samples.len().min(start + schedule.chunk);
            let next = range.end..samples.len().min(range.end + schedule.chunk);
            for (index, step) in schedule.steps.iter().enumerate() {
                // A large batch is in no cache. This has it arrive while the nodes work.
                prefetch(&positions[next.clone()], index * share, share);
                results
                    .iter()
                    .for_each(|all| prefetch(&all[range.clone()], index * share, share));
                self.step(step, memory, samples, &range, caller)?;
            }
            for (colors, places) in results.iter_mut().zip(schedule.results.as_chunks::<4>().0) {
                gather(memory, places, &mut colors[range.clone()]);
            }
        }
        Ok(())
    }

    fn step(
        &self,
        Step {
            instruction,
            inputs,
            outputs,
        }: &Step,
        memory: &mut [f32],
        samples: &Samples,
        range: &Range<usize>,
        caller: &Capabilities,
    ) -> Result<()> {
        let (len, padded) = (range.len(), range.len().next_multiple_of(BLOCK));
        match &self.instructions[*instruction].action {
            Action::Kernel(kernel, name) => kernel
                .run(memory, inputs, outputs, padded)
                .map_err(|cause| cause.context(format_args!("{name:?}")))?,
            Action::Luminance => {
                let [r, g, b, result] =
                    [inputs[0], inputs[1], inputs[2], outputs[0]].map(|place| place as usize);
                (0..padded).for_each(|i| {
                    memory[result + i] = luminance(memory[r + i], memory[g + i], memory[b + i])
                });
            }
            Action::Load(name, absent) => {
                if let Some(all) = samples.channel::<Vec3>(name) {
                    spread(memory, outputs, &all[range.clone()], |v| {
                        [v.x, v.y, v.z, 1.0]
                    });
                } else if let Some(all) = samples.channel::<Vec2>(name) {
                    spread(memory, outputs, &all[range.clone()], |v| {
                        [v.x, v.y, 0.0, 1.0]
                    });
                } else if let Some(all) = samples.channel::<f32>(name) {
                    spread(memory, outputs, &all[range.clone()], |&x| [x, x, x, 1.0]);
                } else if let Some(all) = samples.channel::<Vec4>(name) {
                    spread(memory, outputs, &all[range.clone()], Vec4::to_array);
                } else {
                    spread(memory, outputs, &vec![(); len], |()| *absent);
                }
            }
            Action::Shade {
                shader,
                coordinates,
                name,
                ..
            } => {
                let vectors = |wanted: &str| {
                    let places = inputs.as_chunks::<3>().0
                        [coordinates.iter().position(|name| name == wanted)?];
                    Some(Vec::from_iter((0..len).map(|i| {
                        Vec3::from(places.map(|place| memory[place as usize + i]))
                    })))
                };
                let (positions, uvs) = (
                    vectors("position"),
                    vectors("uv").map(|all| Vec::from_iter(all.into_iter().map(Vec3::truncate))),
                );
                let (mut batch, mut colors) =
                    (samples.slice(range.clone()), vec![Color::BLACK; len]);
                batch = positions
                    .iter()
                    .try_fold(batch, |batch, positions| batch.with_positions(positions))?;
                batch = uvs
                    .iter()
                    .try_fold(batch, |batch, uvs| batch.with_uvs(uvs))?;
                let slots = Slots {
                    program: self,
                    slots: &self.slots[instruction],
                    linked: &shader.linked(caller),
                    caller,
                };
                let host = Capabilities {
                    shaders: Some(&slots),
                    ..*caller
                };
                shader
                    .shade_with(&batch, &mut colors, &host)
                    .map_err(|cause| cause.context(format_args!("{name:?}")))?;
                spread(memory, outputs, &colors, |&color| {
                    Vec4::from(color).to_array()
                });
            }
        }
        Ok(())
    }
}

/// Runs the sub-shaders of a shader in a graph, which are wired or linked.
struct Slots<'a> {
    program: &'a Program,
    slots: &'a [Schedule],
    linked: &'a dyn SampleShaders,
    caller: &'a Capabilities<'a>,
}

impl SampleShaders for Slots<'_> {
    fn sample(&self, id: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        match (0..self.slots.len()).find(|&slot| slot_id(slot) == id) {
            Some(slot) => self
                .program
                .run(&self.slots[slot], samples, &mut [colors], self.caller),
            None => self.linked.sample(id, samples, colors),
        }
    }
}

//! [`Program`]: a graph as a flat list of instructions, and running that over batches.

use std::ops::Range;

use maquette::{
    Buffer, NodeId, Result, Samples, bail,
    glam::{Vec2, Vec3, Vec4},
    graph::BLOCK,
    image::Color,
};
use rustc_hash::FxHashMap;

use super::{
    Bound, Plan, PreparedShader,
    bind::slot_id,
    instruction::{Action, Instruction, Lane, luminance},
    lanes::{CACHE_LINE, gather, prefetch, spread},
    schedule::{Schedule, Step},
    terminals::Kind,
};
use crate::registry::{Capabilities, SampleShaders};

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

/// What the components of a vector or a colour are if only others are wired.
const UNWIRED: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

#[derive(PartialEq)]
pub(crate) struct Program {
    instructions: Vec<Instruction>,
    /// Those of each instruction that shades.
    slots: FxHashMap<usize, Vec<Schedule>>,
    /// The first terminal of the first output, as a colour.
    color: Option<Schedule>,
    outputs: Vec<Output>,
}

/// One output of the graph.
#[derive(PartialEq)]
struct Output {
    name: String,
    /// The paths within it of the terminals that are wired. Each of those is a colour.
    parts: Vec<String>,
    schedule: Schedule,
}

/// One terminal of an output, with the lanes of its colour if it is wired.
struct Part<'a> {
    output: &'a str,
    path: &'a str,
    lanes: Option<Vec<Lane>>,
}

/// The terminals of the exit of `plan`.
fn parts_of<'a>(plan: &'a Plan, bound: &mut Bound) -> Vec<Part<'a>> {
    let exit = plan.ops.len() - 1;
    let mut parts = Vec::new();
    for terminal in &plan.ops[exit].inputs {
        let lanes = &mut bound.outputs[exit][terminal.lanes()];
        if lanes.iter().any(Option::is_some) {
            for (lane, unwired) in lanes.iter_mut().zip(UNWIRED) {
                lane.get_or_insert(Lane::Constant(unwired));
            }
        }
        let (output, path) = terminal
            .path
            .split_once('.')
            .unwrap_or((&terminal.path, ""));
        parts.push(Part {
            output,
            path,
            lanes: bound.read(exit, terminal, Kind::Color),
        });
    }
    parts
}

impl Output {
    /// `all` are the parts of one output.
    fn new(all: &[Part], bound: &Bound) -> Self {
        let mut parts = Vec::new();
        let mut wanted = Vec::new();
        for part in all {
            if let Some(lanes) = &part.lanes {
                parts.push(part.path.to_owned());
                wanted.extend(lanes);
            }
        }
        Self {
            name: all[0].output.into(),
            parts,
            schedule: Schedule::new(bound, &wanted),
        }
    }
}

/// The samples that are worked on at once, and who asked for them.
struct Chunk<'a> {
    samples: &'a Samples<'a>,
    range: Range<usize>,
    caller: &'a Capabilities<'a>,
}

impl Program {
    /// `bound` is that of the plan's exit.
    pub(crate) fn new(plan: &Plan, mut bound: Bound) -> Self {
        let parts = parts_of(plan, &mut bound);
        let by_output = parts.chunk_by(|part, next| part.output == next.output);
        let outputs = by_output.map(|parts| Output::new(parts, &bound)).collect();
        let first_lanes = parts.first().and_then(|part| part.lanes.as_ref());
        let color = first_lanes.map(|lanes| Schedule::new(&bound, lanes));
        let mut slots = FxHashMap::default();
        for (index, instruction) in bound.instructions.iter().enumerate() {
            if let Action::Shade { slots: wired, .. } = &instruction.action {
                slots.insert(
                    index,
                    wired
                        .iter()
                        .map(|lanes| Schedule::new(&bound, lanes))
                        .collect(),
                );
            }
        }
        Self {
            instructions: bound.instructions,
            slots,
            color,
            outputs,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.instructions.len()
    }

    pub(super) fn shaders(&self) -> impl Iterator<Item = &PreparedShader> {
        self.instructions
            .iter()
            .filter_map(|instruction| match &instruction.action {
                Action::Kernel { kernel: shader, .. } | Action::Shade { shader, .. } => {
                    Some(&**shader)
                }
                _ => None,
            })
    }

    /// The attributes of the mesh that its wires read.
    pub(super) fn attributes(&self) -> impl Iterator<Item = String> {
        self.instructions
            .iter()
            .filter_map(|instruction| match &instruction.action {
                Action::Load { channel, .. } if !CHANNELS.contains(&channel.as_str()) => {
                    Some(channel.clone())
                }
                _ => None,
            })
    }

    /// The names of its outputs.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &str> {
        self.outputs.iter().map(|output| output.name.as_str())
    }

    fn output(&self, name: &str) -> Option<&Output> {
        self.outputs.iter().find(|output| output.name == name)
    }

    /// The paths of the wired parts of an output.
    pub(super) fn parts(&self, output: &str) -> &[String] {
        self.output(output).map_or(&[], |output| &output.parts)
    }

    /// The value of one of those parts, if it is the same for all samples.
    pub(crate) fn constant(&self, output: &str, part: &str) -> Option<Color> {
        let Output {
            parts, schedule, ..
        } = self.output(output)?;
        let index = parts.iter().position(|path| path == part)?;
        let [r, g, b, a] = schedule.colors()[index].map(|place| schedule.constant_at(place));
        Some(Color::rgba(r?, g?, b?, a?))
    }

    /// Without a wire to its first output, `colors` stays as it is.
    pub(super) fn shade(
        &self,
        samples: &Samples,
        colors: &mut [Color],
        caller: &Capabilities,
    ) -> Result<()> {
        match &self.color {
            Some(schedule) => self.run(schedule, samples, &mut [colors], caller),
            None => Ok(()),
        }
    }

    /// The colours of each of an output's [`parts`](Self::parts).
    pub(super) fn shade_parts(
        &self,
        output: &str,
        samples: &Samples,
        caller: &Capabilities,
    ) -> Result<Vec<Vec<Color>>> {
        let Some(output) = self.output(output) else {
            return Ok(Vec::new());
        };
        let mut parts = vec![vec![Color::BLACK; samples.len()]; output.parts.len()];
        let mut results: Vec<&mut [Color]> = parts.iter_mut().map(Vec::as_mut_slice).collect();
        self.run(&output.schedule, samples, &mut results, caller)?;
        Ok(parts)
    }

    fn run(
        &self,
        schedule: &Schedule,
        samples: &Samples,
        results: &mut [&mut [Color]],
        caller: &Capabilities,
    ) -> Result<()> {
        if let Some(colors) = results.iter().find(|colors| colors.len() != samples.len()) {
            bail!(
                "there are {} colours for {} samples",
                colors.len(),
                samples.len()
            );
        }
        const FLOATS_PER_LINE: usize = CACHE_LINE / size_of::<f32>();
        let mut memory = Buffer::<f32>::zeroed(schedule.size + FLOATS_PER_LINE)?;
        let memory = memory.make_mut();
        let skipped = memory
            .as_ptr()
            .align_offset(CACHE_LINE)
            .min(FLOATS_PER_LINE);
        let memory = &mut memory[skipped..];
        for constant in &schedule.constants {
            memory[constant.place as usize..][..schedule.chunk].fill(constant.number);
        }

        let positions = samples.positions();
        let share = schedule.chunk.div_ceil(schedule.steps.len().max(1));
        for start in (0..samples.len()).step_by(schedule.chunk) {
            let end = samples.len().min(start + schedule.chunk);
            let next = end..samples.len().min(end + schedule.chunk);
            let chunk = Chunk {
                samples,
                range: start..end,
                caller,
            };
            for (index, step) in schedule.steps.iter().enumerate() {
                // A large batch is in no cache. This has it arrive, a share at a time, while the nodes work.
                prefetch(&positions[next.clone()], index * share, share);
                for colors in results.iter() {
                    prefetch(&colors[start..end], index * share, share);
                }
                self.step(step, memory, &chunk)?;
            }
            for (colors, places) in results.iter_mut().zip(schedule.colors()) {
                gather(memory, places, &mut colors[start..end]);
            }
        }
        Ok(())
    }

    fn step(&self, step: &Step, memory: &mut [f32], chunk: &Chunk) -> Result<()> {
        let Step {
            instruction,
            inputs,
            outputs,
        } = step;
        let padded = chunk.range.len().next_multiple_of(BLOCK);
        match &self.instructions[*instruction].action {
            Action::Kernel { kernel, name } => {
                kernel
                    .run(memory, inputs, outputs, padded)
                    .map_err(|cause| cause.context(format_args!("{name:?}")))?;
            }
            Action::Luminance => {
                let [r, g, b] = [0, 1, 2].map(|lane| inputs[lane] as usize);
                let result = outputs[0] as usize;
                for i in 0..padded {
                    memory[result + i] = luminance(memory[r + i], memory[g + i], memory[b + i]);
                }
            }
            Action::Load { channel, absent } => load(channel, *absent, outputs, memory, chunk),
            Action::Shade {
                shader,
                coordinates,
                name,
                ..
            } => {
                let wired = |wanted: &str| {
                    let index = coordinates.iter().position(|name| name == wanted)?;
                    let (vectors, _) = inputs.as_chunks::<3>();
                    Some(read_vectors(memory, vectors[index], chunk.range.len()))
                };
                let colors = self
                    .shade_chunk(*instruction, shader, wired("position"), wired("uv"), chunk)
                    .map_err(|cause| cause.context(format_args!("{name:?}")))?;
                spread(memory, outputs, &colors, |&color| {
                    Vec4::from(color).to_array()
                });
            }
        }
        Ok(())
    }

    /// Runs the shader of an instruction, at the positions and the UVs that are wired to it, if any are.
    fn shade_chunk(
        &self,
        instruction: usize,
        shader: &PreparedShader,
        positions: Option<Vec<Vec3>>,
        uvs: Option<Vec<Vec3>>,
        chunk: &Chunk,
    ) -> Result<Vec<Color>> {
        let uvs: Option<Vec<Vec2>> = uvs.map(|uvs| uvs.into_iter().map(Vec3::truncate).collect());
        let mut batch = chunk.samples.slice(chunk.range.clone());
        if let Some(positions) = &positions {
            batch = batch.with_positions(positions)?;
        }
        if let Some(uvs) = &uvs {
            batch = batch.with_uvs(uvs)?;
        }
        let slots = Slots {
            program: self,
            slots: &self.slots[&instruction],
            linked: &shader.linked(chunk.caller),
            caller: chunk.caller,
        };
        let host = Capabilities {
            shaders: Some(&slots),
            ..*chunk.caller
        };
        let mut colors = vec![Color::BLACK; batch.len()];
        shader.shade_with(&batch, &mut colors, &host)?;
        Ok(colors)
    }
}

/// Writes a channel of the batch to four lanes, whatever its type.
fn load(channel: &str, absent: [f32; 4], places: &[u32], memory: &mut [f32], chunk: &Chunk) {
    let range = chunk.range.clone();
    if let Some(all) = chunk.samples.channel::<Vec3>(channel) {
        spread(memory, places, &all[range], |v| [v.x, v.y, v.z, 1.0]);
    } else if let Some(all) = chunk.samples.channel::<Vec2>(channel) {
        spread(memory, places, &all[range], |v| [v.x, v.y, 0.0, 1.0]);
    } else if let Some(all) = chunk.samples.channel::<f32>(channel) {
        spread(memory, places, &all[range], |&x| [x, x, x, 1.0]);
    } else if let Some(all) = chunk.samples.channel::<Vec4>(channel) {
        spread(memory, places, &all[range], Vec4::to_array);
    } else {
        spread(memory, places, &vec![(); range.len()], |()| absent);
    }
}

fn read_vectors(memory: &[f32], places: [u32; 3], len: usize) -> Vec<Vec3> {
    (0..len)
        .map(|i| Vec3::from(places.map(|place| memory[place as usize + i])))
        .collect()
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

//! Choosing the instructions that some lanes need, and giving each lane a place in memory.
//!
//! That is dead-code elimination, and then linear-scan register allocation.

use std::collections::BTreeSet;

use maquette::graph::BLOCK;
use rustc_hash::FxHashMap;

use super::{Bound, instruction::Lane};

/// The most samples that are worked on at once.
const MAX_CHUNK: usize = 1024;
/// About as many floats as stay in the cache.
const MAX_FLOATS: usize = 1 << 16;

/// Places are counted in floats from the start of the memory.
#[derive(Default, PartialEq)]
pub(super) struct Schedule {
    pub steps: Vec<Step>,
    pub constants: Vec<Constant>,
    pub results: Vec<u32>,
    /// The number of samples that are worked on at once.
    pub chunk: usize,
    pub size: usize,
}

#[derive(PartialEq)]
pub(super) struct Step {
    pub instruction: usize,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
}

/// A lane that is filled once, before any step.
#[derive(PartialEq)]
pub(super) struct Constant {
    pub place: u32,
    pub number: f32,
}

/// The instructions that some lanes need.
struct Liveness {
    /// The last one first.
    instructions: Vec<usize>,
    /// For each lane, the last instruction that reads it.
    last_uses: FxHashMap<usize, usize>,
}

impl Liveness {
    fn new(bound: &Bound, wanted: &[Lane]) -> Self {
        let mut last_uses = FxHashMap::default();
        let mut open = BTreeSet::new();
        for lane in wanted.iter().filter_map(|lane| lane.varying()) {
            last_uses.insert(lane, usize::MAX);
            open.insert(bound.makers[lane]);
        }
        let mut instructions = Vec::new();
        while let Some(index) = open.pop_last() {
            instructions.push(index);
            for lane in bound.instructions[index]
                .inputs
                .iter()
                .filter_map(|lane| lane.varying())
            {
                last_uses.entry(lane).or_insert(index);
                open.insert(bound.makers[lane]);
            }
        }
        Self {
            instructions,
            last_uses,
        }
    }
}

impl Schedule {
    pub(super) fn new(bound: &Bound, wanted: &[Lane]) -> Self {
        let Liveness {
            instructions,
            last_uses,
        } = Liveness::new(bound, wanted);
        let mut schedule = Self::default();
        let mut registers = Registers::default();
        for index in instructions.into_iter().rev() {
            let instruction = &bound.instructions[index];
            let inputs = instruction
                .inputs
                .iter()
                .map(|lane| registers.find(lane))
                .collect();
            let outputs = instruction
                .outputs
                .clone()
                .map(|lane| registers.claim(lane))
                .collect();
            let read = instruction.inputs.iter().filter_map(|lane| lane.varying());
            for lane in read.chain(instruction.outputs.clone()) {
                if last_uses.get(&lane).is_none_or(|&last| last == index) {
                    registers.free.extend(registers.of_lane.remove(&lane));
                }
            }
            schedule.steps.push(Step {
                instruction: index,
                inputs,
                outputs,
            });
        }
        schedule.results = wanted.iter().map(|lane| registers.find(lane)).collect();
        for (&bits, &register) in &registers.of_constant {
            schedule.constants.push(Constant {
                place: register,
                number: f32::from_bits(bits),
            });
        }
        schedule.constants.sort_by_key(|constant| constant.place);
        schedule.lay_out(registers.count as usize);
        schedule
    }

    /// Turns the numbers of registers into places. With many, fewer samples keep them all in the cache.
    fn lay_out(&mut self, registers: usize) {
        self.chunk = (MAX_FLOATS / registers.max(1))
            .clamp(BLOCK, MAX_CHUNK)
            .next_multiple_of(BLOCK);
        // Registers that lie a power of two apart would compete for the same few cache lines.
        let stride = self.chunk + BLOCK;
        self.size = registers * stride;
        let in_steps = self
            .steps
            .iter_mut()
            .flat_map(|step| step.inputs.iter_mut().chain(&mut step.outputs));
        let in_constants = self
            .constants
            .iter_mut()
            .map(|constant| &mut constant.place);
        for register in in_steps.chain(&mut self.results).chain(in_constants) {
            *register *= stride as u32;
        }
    }

    /// The places of the results, four for each colour.
    pub(super) fn colors(&self) -> &[[u32; 4]] {
        self.results.as_chunks().0
    }

    pub(super) fn constant_at(&self, place: u32) -> Option<f32> {
        Some(
            self.constants
                .iter()
                .find(|constant| constant.place == place)?
                .number,
        )
    }
}

#[derive(Default)]
struct Registers {
    count: u32,
    free: Vec<u32>,
    of_lane: FxHashMap<usize, u32>,
    /// These are filled once, and so never used for anything else.
    of_constant: FxHashMap<u32, u32>,
}

impl Registers {
    fn unused(count: &mut u32) -> u32 {
        *count += 1;
        *count - 1
    }

    fn find(&mut self, lane: &Lane) -> u32 {
        match lane {
            Lane::Varying(number) => self.of_lane[number],
            Lane::Constant(x) => *self
                .of_constant
                .entry(x.to_bits())
                .or_insert_with(|| Self::unused(&mut self.count)),
        }
    }

    fn claim(&mut self, lane: usize) -> u32 {
        let register = self
            .free
            .pop()
            .unwrap_or_else(|| Self::unused(&mut self.count));
        self.of_lane.insert(lane, register);
        register
    }
}

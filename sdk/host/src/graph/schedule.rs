//! Choosing the instructions that some lanes need, and giving each lane a place in memory.

use std::collections::BTreeSet;

use maquette::graph::BLOCK;
use rustc_hash::FxHashMap;

use super::{bind::Bound, program::Lane};

/// Places are counted in floats from the start of the memory.
#[derive(Default, PartialEq)]
pub(super) struct Schedule {
    pub steps: Vec<Step>,
    pub constants: Vec<(u32, f32)>,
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

impl Schedule {
    pub(super) fn new(bound: &Bound, wanted: &[Lane]) -> Self {
        let varying = |lane: &Lane| {
            if let Lane::Varying(number) = lane {
                Some(*number)
            } else {
                None
            }
        };
        // For each lane, the last instruction that reads it.
        let mut last_uses = FxHashMap::from_iter(
            wanted
                .iter()
                .filter_map(varying)
                .map(|lane| (lane, usize::MAX)),
        );
        let (mut open, mut order) = (
            BTreeSet::from_iter(last_uses.keys().map(|&lane| bound.makers[lane])),
            Vec::new(),
        );
        while let Some(index) = open.pop_last() {
            order.push(index);
            for lane in bound.instructions[index].inputs.iter().filter_map(varying) {
                last_uses.entry(lane).or_insert(index);
                open.insert(bound.makers[lane]);
            }
        }

        let (mut schedule, mut registers) = (Self::default(), Registers::default());
        for index in order.into_iter().rev() {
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
            for lane in instruction
                .inputs
                .iter()
                .filter_map(varying)
                .chain(instruction.outputs.clone())
            {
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
        schedule.constants = registers
            .of_constant
            .iter()
            .map(|(&bits, &register)| (register, f32::from_bits(bits)))
            .collect();
        schedule.constants.sort_by_key(|&(register, _)| register);
        schedule.spread(registers.count as usize)
    }

    /// Turns the numbers of registers into places. With many, fewer samples keep them all in the cache.
    fn spread(mut self, registers: usize) -> Self {
        const MOST_FLOATS: usize = 1 << 16;
        self.chunk = (MOST_FLOATS / registers.max(1))
            .clamp(BLOCK, 1024)
            .next_multiple_of(BLOCK);
        // Registers that lie a power of two apart would compete for the same few cache lines.
        let stride = self.chunk + BLOCK;
        self.size = registers * stride;
        let in_steps = self
            .steps
            .iter_mut()
            .flat_map(|step| step.inputs.iter_mut().chain(&mut step.outputs));
        let all = in_steps
            .chain(&mut self.results)
            .chain(self.constants.iter_mut().map(|(register, _)| register));
        all.for_each(|register| *register *= stride as u32);
        self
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

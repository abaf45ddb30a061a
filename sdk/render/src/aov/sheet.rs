//! [`Sheet`]: the values that the paths of one wave add up, before the film filters them.

use maquette::glam::{Vec3A, Vec4};

use super::{Fact, PathColumn, Plan, State, Terminal};

/// The values of a batch of samples, a row for each. Every column has the beauty's alpha in the
/// end.
pub(crate) struct Sheet<'a> {
    pub plan: &'a Plan<'a>,
    cells: Vec<Vec3A>,
    alphas: Vec<f32>,
}

impl<'a> Sheet<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>) -> Self {
        Self {
            plan,
            cells: Vec::new(),
            alphas: Vec::new(),
        }
    }

    /// Every sample starts black and opaque.
    pub(crate) fn reset(&mut self, rows: usize) {
        self.cells.clear();
        self.cells.resize(rows * self.plan.columns, Vec3A::ZERO);
        self.alphas.clear();
        self.alphas.resize(rows, 1.0);
        for fact in [Fact::Alpha, Fact::Opacity] {
            if self.plan.wants(fact) {
                for row in 0..rows as u32 {
                    self.add(row, fact, Vec3A::ONE);
                }
            }
        }
    }

    #[inline]
    fn cell(&mut self, row: u32, column: usize) -> &mut Vec3A {
        &mut self.cells[row as usize * self.plan.columns + column]
    }

    #[inline]
    pub(crate) fn value(&self, row: usize, column: usize) -> Vec4 {
        self.cells[row * self.plan.columns + column].extend(self.alphas[row])
    }

    #[inline]
    pub(crate) fn add_to_beauty(&mut self, row: u32, light: Vec3A) {
        *self.cell(row, 0) += light;
    }

    /// Adds to the expressions that match a path which ends at a light, or without one at an
    /// albedo.
    #[inline]
    pub(crate) fn add_to_paths(
        &mut self,
        row: u32,
        state: State,
        end: Option<Terminal>,
        light: Vec3A,
    ) {
        let plan = self.plan;
        let Some(expressions) = &plan.expressions else {
            return;
        };
        for pattern in expressions.matches(state, end) {
            for &PathColumn { column, group } in &plan.paths[pattern] {
                if group.is_none() || group == end.map(|end| end.group) {
                    *self.cell(row, column) += light;
                }
            }
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, row: u32, fact: Fact, value: Vec3A) {
        if let Some(column) = self.plan.facts[fact as usize] {
            *self.cell(row, column) += value;
        }
    }

    pub(crate) fn get(&self, row: u32, fact: Fact) -> Vec3A {
        self.plan.facts[fact as usize].map_or(Vec3A::ZERO, |column| {
            self.cells[row as usize * self.plan.columns + column]
        })
    }

    /// Says that a share of what is behind the picture shows through a sample.
    pub(crate) fn set_transparency(&mut self, row: u32, share: f32) {
        self.alphas[row as usize] = 1.0 - share;
        self.add(row, Fact::Alpha, Vec3A::splat(-share));
    }

    /// Sets an AOV that shaders write, if the plan has it.
    pub(crate) fn write(&mut self, row: u32, name: &str, value: Vec3A) {
        if let Some(written) = self.plan.written.iter().find(|known| known.name == name) {
            *self.cell(row, written.column) = value;
        }
    }

    /// Marks a sample as not a number, so that the film drops it.
    pub(crate) fn spoil(&mut self, row: u32) {
        self.add_to_beauty(row, Vec3A::NAN);
    }
}

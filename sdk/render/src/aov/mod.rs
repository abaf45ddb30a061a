//! Arbitrary output variables: which values each sample has, and adding to them.

mod expression;
mod layer;

use expression::Expressions;
pub(crate) use expression::{Source, State, Terminal};
pub(crate) use layer::{Content, Fact, Layer, MOTION_VECTOR};
use maquette::glam::{Vec3A, Vec4};
use maquette_host::{Error, ErrorKind, Result};

use crate::bsdf::Event;

/// The values that the samples of one pass have, as columns. The first is the beauty.
pub(crate) struct Plan<'a> {
    /// Each with its column, and the one that it is divided by.
    pub layers: Vec<(&'a Layer, usize, Option<usize>)>,
    pub columns: usize,
    expressions: Option<Expressions>,
    /// For each expression, its columns and their light groups.
    paths: Vec<Vec<(usize, Option<u32>)>>,
    facts: [Option<usize>; Fact::DiffuseShadow as usize + 1],
    written: Vec<(String, usize)>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(layers: &[&'a Layer]) -> Result<Self> {
        let mut columns = vec![Content::Beauty];
        let mut column = |content: Content| {
            columns
                .iter()
                .position(|known| *known == content)
                .unwrap_or_else(|| {
                    columns.push(content);
                    columns.len() - 1
                })
        };
        let layers = Vec::from_iter(layers.iter().map(|&layer| match &layer.content {
            Content::Total(fact) => (layer, column(Content::Fact(*fact)), None),
            Content::Sparseness => (layer, 0, None),
            Content::ShadowShare => (
                layer,
                column(Content::Fact(Fact::Shadow)),
                Some(column(Content::Fact(Fact::Unshadowed))),
            ),
            other => (layer, column(other.clone()), None),
        }));
        if layers
            .iter()
            .any(|(layer, ..)| layer.content == Content::Total(Fact::Seconds))
        {
            column(Content::Fact(Fact::Rays));
        }
        let mut plan = Self {
            layers,
            columns: columns.len(),
            expressions: None,
            paths: Vec::new(),
            facts: Default::default(),
            written: Vec::new(),
        };
        let mut patterns = Vec::new();
        for (column, content) in columns.iter().enumerate() {
            match content {
                Content::Paths(pattern, group) => {
                    match patterns.iter().position(|known| known == pattern) {
                        Some(known) => plan.paths[known].push((column, *group)),
                        None => {
                            patterns.push(pattern.as_str());
                            plan.paths.push(vec![(column, *group)]);
                        }
                    }
                }
                Content::Fact(fact) => plan.facts[*fact as usize] = Some(column),
                Content::Written(name) => plan.written.push((name.clone(), column)),
                _ => {}
            }
        }
        let expressions = (!patterns.is_empty())
            .then(|| Expressions::new(&patterns))
            .transpose();
        Ok(Self {
            expressions: expressions.map_err(|cause| Error::new(ErrorKind::Limit, cause))?,
            ..plan
        })
    }

    #[inline]
    pub(crate) fn wants(&self, fact: Fact) -> bool {
        self.facts[fact as usize].is_some()
    }

    #[inline]
    pub(crate) fn has_expressions(&self) -> bool {
        self.expressions.is_some()
    }

    pub(crate) fn has_written(&self) -> bool {
        !self.written.is_empty()
    }

    pub(crate) fn at_camera(&self) -> State {
        self.expressions
            .as_ref()
            .map_or(State::ZERO, |all| all.at_camera)
    }

    #[inline]
    pub(crate) fn after(&self, state: State, event: Event) -> State {
        self.expressions
            .as_ref()
            .map_or(state, |all| all.after(state, event))
    }
}

/// The values of a batch of samples, a row for each. Every column has the beauty's alpha in the end.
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
        for fact in [Fact::Alpha, Fact::Opacity]
            .into_iter()
            .filter(|&fact| self.plan.wants(fact))
        {
            (0..rows as u32).for_each(|row| self.add(row, fact, Vec3A::ONE));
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

    /// Adds to the expressions that match a path which ends at a light, or without one at an albedo.
    #[inline]
    pub(crate) fn add_to_paths(
        &mut self,
        row: u32,
        state: State,
        end: Option<Terminal>,
        light: Vec3A,
    ) {
        let Plan {
            expressions: Some(expressions),
            paths,
            ..
        } = self.plan
        else {
            return;
        };
        for &(column, group) in expressions
            .matches(state, end)
            .flat_map(|pattern| &paths[pattern])
        {
            if group.is_none() || group == end.map(|end| end.group) {
                *self.cell(row, column) += light;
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
    pub(crate) fn open(&mut self, row: u32, share: f32) {
        self.alphas[row as usize] = 1.0 - share;
        self.add(row, Fact::Alpha, Vec3A::splat(-share));
    }

    pub(crate) fn write(&mut self, row: u32, name: &str, value: Vec3A) {
        if let Some(&(_, column)) = self.plan.written.iter().find(|(known, _)| known == name) {
            *self.cell(row, column) = value;
        }
    }

    /// Has a sample dropped.
    pub(crate) fn spoil(&mut self, row: u32) {
        self.add_to_beauty(row, Vec3A::NAN);
    }
}

//! Arbitrary output variables (AOVs): which values each sample has, and adding to them.
//!
//! The `catalog` turns the names that a user writes into [`Layer`]s. A [`Plan`] gives each value
//! that some layers need a column, and a [`Sheet`] holds those columns for a batch of samples.

mod catalog;
mod expression;
mod layer;
mod sheet;

pub(crate) use catalog::{Content, Fact, MOTION_VECTOR};
use expression::Expressions;
pub(crate) use expression::{Source, State, Terminal};
pub(crate) use layer::Layer;
use maquette_host::{Error, ErrorKind, Result};
pub(crate) use sheet::Sheet;

use crate::bsdf::Event;

/// The values that the samples of one pass have, as columns. The first is the beauty.
pub(crate) struct Plan<'a> {
    pub outputs: Vec<Output<'a>>,
    columns: usize,
    expressions: Option<Expressions>,
    /// For each light path expression, the columns that it adds to.
    paths: Vec<Vec<PathColumn>>,
    /// For each fact, its column if it has one.
    facts: [Option<usize>; Fact::COUNT],
    written: Vec<WrittenColumn>,
}

/// A layer, and where its values come from.
#[derive(Clone, Copy)]
pub(crate) struct Output<'a> {
    pub layer: &'a Layer,
    pub column: usize,
    /// The column that it is divided by.
    pub divisor: Option<usize>,
}

struct PathColumn {
    column: usize,
    /// The one light group that it takes light from; `None` for all.
    group: Option<u32>,
}

/// An AOV that shaders write.
struct WrittenColumn {
    name: String,
    column: usize,
}

/// The index of the column with this content, which is added if there is none yet.
fn column_for(columns: &mut Vec<Content>, content: Content) -> usize {
    if let Some(known) = columns.iter().position(|known| *known == content) {
        return known;
    }
    columns.push(content);
    columns.len() - 1
}

impl<'a> Output<'a> {
    fn new(layer: &'a Layer, columns: &mut Vec<Content>) -> Self {
        let content = match &layer.content {
            Content::Total(fact) => Content::Fact(*fact),
            // It needs only the number of samples, so any column will do.
            Content::InverseSampleCount => Content::Beauty,
            Content::ShadowShare => Content::Fact(Fact::Shadow),
            other => other.clone(),
        };
        let column = column_for(columns, content);
        let divisor = if layer.content == Content::ShadowShare {
            Some(column_for(columns, Content::Fact(Fact::Unshadowed)))
        } else {
            None
        };
        Self {
            layer,
            column,
            divisor,
        }
    }
}

impl<'a> Plan<'a> {
    pub(crate) fn new(layers: impl IntoIterator<Item = &'a Layer>) -> Result<Self> {
        let mut columns = vec![Content::Beauty];
        let mut outputs = Vec::new();
        for layer in layers {
            outputs.push(Output::new(layer, &mut columns));
        }
        let seconds = Content::Total(Fact::Seconds);
        if outputs.iter().any(|output| output.layer.content == seconds) {
            // Time is shared out among samples by their rays.
            column_for(&mut columns, Content::Fact(Fact::Rays));
        }
        let mut plan = Self {
            outputs,
            columns: columns.len(),
            expressions: None,
            paths: Vec::new(),
            facts: [None; Fact::COUNT],
            written: Vec::new(),
        };
        let mut patterns = Vec::new();
        for (column, content) in columns.iter().enumerate() {
            match content {
                Content::Paths { pattern, group } => {
                    let path_column = PathColumn {
                        column,
                        group: *group,
                    };
                    if let Some(known) = patterns.iter().position(|known| known == pattern) {
                        plan.paths[known].push(path_column);
                    } else {
                        patterns.push(pattern.as_str());
                        plan.paths.push(vec![path_column]);
                    }
                }
                Content::Fact(fact) => plan.facts[*fact as usize] = Some(column),
                Content::Written(name) => plan.written.push(WrittenColumn {
                    name: name.clone(),
                    column,
                }),
                _ => {}
            }
        }
        if !patterns.is_empty() {
            let expressions =
                Expressions::new(&patterns).map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
            plan.expressions = Some(expressions);
        }
        Ok(plan)
    }

    /// Whether it has any column besides the beauty.
    #[inline]
    pub(crate) fn has_aovs(&self) -> bool {
        self.columns > 1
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

    /// The state of the light path expressions at the start of a path.
    pub(crate) fn at_camera(&self) -> State {
        self.expressions
            .as_ref()
            .map_or(State::ZERO, |all| all.at_camera)
    }

    /// Their state after one more scattering.
    #[inline]
    pub(crate) fn after(&self, state: State, event: Event) -> State {
        self.expressions
            .as_ref()
            .map_or(state, |all| all.after(state, event))
    }
}

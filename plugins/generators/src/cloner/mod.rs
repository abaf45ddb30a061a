//! The Cloner generator, which instances its children in a layout.
//!
//! It makes only matrices: all clones of a child share its meshes. `layouts` has the regular
//! layouts, and `scatter` the one that samples a surface.

mod layouts;
mod scatter;

use std::sync::Arc;

pub use layouts::{Grid, Linear, List, Radial, Variation};
use maquette::{Limits, noise::Random, prelude::*};
pub use scatter::Scatter;
use scatter::Surface;

/// How clones are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum ClonerMode {
    /// In a row.
    #[default]
    Linear,
    /// Around Y.
    Radial,
    /// In a block.
    Grid,
    /// At random on a surface.
    Scatter,
    /// Each where a list says.
    List,
}

/// Many instances of its children, which take turns. Put them under a null to clone them together.
#[derive(Plugin)]
#[plugin(id = "org.maquette.cloner")]
pub struct Cloner {
    /// How the clones are laid out.
    pub mode: ClonerMode,
    /// The number of clones, except in a grid or a list.
    #[param(default = 5)]
    pub count: u32,
    /// The row.
    pub linear: Linear,
    /// The circle.
    pub radial: Radial,
    /// The block.
    pub grid: Grid,
    /// The surface.
    pub scatter: Scatter,
    /// The list.
    pub list: List,
    /// How much the clones differ at random.
    pub variation: Variation,
    /// Each seed scatters and varies them in another way.
    pub seed: u32,
    /// While only the children change, the matrices stay.
    #[scratch]
    layout: Scratch<Layout>,
}

/// The matrices of the clones, and what they were made from.
struct Layout {
    /// The parameters, and the name of the density map.
    params: Value,
    surface: Geometry,
    of_each_child: Vec<Instances>,
}

impl Generator for Cloner {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let children = cx.each_child()?;
        let limits = cx.limits()?;
        let layout = self.cached_layout(children.len(), limits, cx)?;
        children
            .into_iter()
            .zip(&layout.of_each_child)
            .map(|(child, places)| child.instanced(places, limits))
            .collect()
    }
}

impl Cloner {
    /// The last layout if all that it was made from is the same, or else a new one.
    fn cached_layout(&self, children: usize, limits: Limits, cx: &Context) -> Result<Arc<Layout>> {
        let mut surface = Geometry::default();
        let mut density_map = None;
        if self.mode == ClonerMode::Scatter {
            surface = self.scatter.geometry(cx)?;
            density_map = self.scatter.density.resolve_in(&surface, cx)?;
        }
        let params = Value::List(vec![self.to_value(), density_map.to_value()]);
        let is_current = |old: &Layout| {
            old.params == params && old.surface == surface && old.of_each_child.len() == children
        };
        self.layout.get(is_current, || {
            let triangles = Surface::new(&surface, density_map.as_deref(), limits)?;
            Ok(Layout {
                of_each_child: self.place(children, &triangles, limits)?,
                params: params.clone(),
                surface: surface.clone(),
            })
        })
    }

    /// The matrices for each of so many `children`, which take the clones in turn.
    fn place(&self, children: usize, surface: &Surface, limits: Limits) -> Result<Vec<Instances>> {
        let count = match self.mode {
            ClonerMode::Grid => self.grid.count(),
            ClonerMode::List => self.list.positions.len() as u64,
            ClonerMode::Scatter if surface.is_empty() => 0,
            _ => self.count.into(),
        };
        Limits::check(count, limits.instances, "instances")?;
        let instances_of = |child: usize| {
            let turns = (count as usize).saturating_sub(child).div_ceil(children);
            Instances::from_fn(turns, |turn| self.matrix(turn * children + child, surface))
        };
        (0..children).map(instances_of).collect()
    }

    /// The matrix of one clone.
    #[inline]
    fn matrix(&self, index: usize, surface: &Surface) -> DAffine3 {
        // Each clone has its own random stream, so it does not depend on the count or on threads.
        let mut random = Random::new(self.seed, index as u64);
        let place = match self.mode {
            ClonerMode::Linear => self.linear.place(index),
            ClonerMode::Radial => self.radial.place(index, self.count),
            ClonerMode::Grid => self.grid.place(index),
            ClonerMode::List => self.list.place(index),
            ClonerMode::Scatter => self.scatter.place(surface, &mut random),
        };
        self.variation.vary(place, &mut random)
    }
}

impl Describe for Cloner {
    fn describe(&self, params: &mut Description) -> Result<()> {
        use ClonerMode::*;
        for mode in [Linear, Radial, Grid, Scatter, List] {
            // The group of parameters for each mode has the name of that mode.
            let group: String = mode.to_value().to()?;
            params.get_mut(&group)?.hidden = mode != self.mode;
        }
        params.get_mut("count")?.disabled = matches!(self.mode, Grid | List);
        Ok(())
    }
}

//! The Cloner generator, which instances its children in a layout.
//!
//! It makes only matrices: all clones of a child share its meshes. `layouts` has the regular
//! layouts, and `scatter` the one that samples a `surface`.

mod layouts;
mod scatter;
mod surface;

use std::sync::Arc;

pub use layouts::{Grid, Linear, List, Radial, Variation};
use maquette::{Limits, noise::Random, prelude::*};
pub use scatter::Scatter;
use surface::{Shapes, Surface};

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
#[plugin(id = "org.maquette.cloner", version = 2)]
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
    shapes: Shapes,
    of_each_child: Vec<Instances>,
}

impl Generator for Cloner {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let children = cx.each_child()?;
        let limits = cx.limits()?;
        if self.mode != ClonerMode::Scatter || self.scatter.surface.0.is_some() {
            self.check_size(&children, limits)?;
        }
        let layout = self.cached_layout(children.len(), limits, cx)?;
        children
            .into_iter()
            .zip(&layout.of_each_child)
            .map(|(child, places)| child.instanced(places, limits))
            .collect()
    }
}

impl Migrate for Cloner {
    fn migrate(from: u32, params: &mut Map) -> Result<()> {
        if from < 2 {
            let mut scatter = match params.get("scatter") {
                Some(scatter) => scatter.as_map()?.clone(),
                None => Map::default(),
            };
            if scatter.get("stick").is_none() {
                scatter.insert("stick", Value::Bool(false));
            }
            params.insert("scatter", Value::Map(scatter));
        }
        Ok(())
    }
}

impl Cloner {
    /// The number of clones, unless they are scattered and have nowhere to land.
    pub(crate) fn clone_count(&self) -> u64 {
        match self.mode {
            ClonerMode::Grid => self.grid.count(),
            ClonerMode::List => self.list.positions.len() as u64,
            _ => self.count.into(),
        }
    }

    /// Fails if the clones of all `children` together are past a limit, before any is placed.
    fn check_size(&self, children: &[Geometry], limits: Limits) -> Result<()> {
        let total = |size: fn(&Geometry) -> u64| {
            let of_child = |(index, child): (usize, &Geometry)| {
                turns(self.clone_count(), index, children.len()).saturating_mul(size(child))
            };
            children
                .iter()
                .enumerate()
                .map(of_child)
                .fold(0, u64::saturating_add)
        };
        let instances = total(Geometry::instance_count).max(self.clone_count());
        Limits::check(instances, limits.instances, "instances")?;
        let unit = "faces' worth of memory for splines";
        Limits::check(total(Geometry::spline_size), limits.faces, unit)
    }

    /// The last layout if all that it was made from is the same, or else a new one.
    fn cached_layout(&self, children: usize, limits: Limits, cx: &Context) -> Result<Arc<Layout>> {
        let mut shapes = Shapes::default();
        let mut density_map = None;
        if self.mode == ClonerMode::Scatter {
            shapes = self.scatter.shapes(cx)?;
            density_map = self.scatter.density.resolve_in(&shapes.posed, cx)?;
        }
        let params = Value::List(vec![self.to_value(), density_map.to_value()]);
        let is_current = |old: &Layout| {
            old.params == params && old.shapes == shapes && old.of_each_child.len() == children
        };
        self.layout.get(is_current, || {
            let triangles = Surface::new(&shapes, density_map.as_deref(), limits)?;
            Ok(Layout {
                of_each_child: self.place(children, &triangles)?,
                params: params.clone(),
                shapes: shapes.clone(),
            })
        })
    }

    /// The matrices for each of so many `children`, which take the clones in turn.
    fn place(&self, children: usize, surface: &Surface) -> Result<Vec<Instances>> {
        let is_bare = self.mode == ClonerMode::Scatter && surface.is_empty();
        let count = if is_bare { 0 } else { self.clone_count() };
        let instances_of = |child: usize| {
            let turns = turns(count, child, children) as usize;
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

/// How many of `count` clones fall to one of so many `children`.
fn turns(count: u64, child: usize, children: usize) -> u64 {
    count.saturating_sub(child as u64).div_ceil(children as u64)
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

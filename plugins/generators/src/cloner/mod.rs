mod layouts;
mod scatter;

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

struct Layout {
    params: Value,
    surface: Geometry,
    of_each_child: Vec<Instances>,
}

impl Generator for Cloner {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let (children, params, limits) = (cx.each_child()?, self.to_value(), cx.limits()?);
        let surface = if self.mode == ClonerMode::Scatter {
            self.scatter.geometry(cx)?
        } else {
            Geometry::default()
        };
        let map = if self.mode == ClonerMode::Scatter {
            self.scatter.density.resolve_in(&surface, cx)?
        } else {
            None
        };
        let params = Value::List(vec![params, map.to_value()]);
        let layout = self.layout.get(
            |old| {
                old.params == params
                    && old.surface == surface
                    && old.of_each_child.len() == children.len()
            },
            || {
                let of_each_child = self.place(
                    children.len(),
                    &Surface::new(&surface, map.as_deref(), limits)?,
                    limits,
                )?;
                Ok(Layout {
                    params: params.clone(),
                    surface: surface.clone(),
                    of_each_child,
                })
            },
        )?;
        children
            .into_iter()
            .zip(&layout.of_each_child)
            .map(|(child, places)| child.instanced(places, limits))
            .collect()
    }
}

impl Cloner {
    fn place(&self, children: usize, surface: &Surface, limits: Limits) -> Result<Vec<Instances>> {
        let count = match self.mode {
            ClonerMode::Grid => self.grid.count(),
            ClonerMode::List => self.list.positions.len() as u64,
            ClonerMode::Scatter if surface.is_empty() => 0,
            _ => self.count.into(),
        };
        Limits::check(count, limits.instances, "instances")?;
        let matrix = |index: usize| {
            let mut random = Random::new(self.seed, index as u64);
            let place = match self.mode {
                ClonerMode::Linear => self.linear.place(index),
                ClonerMode::Radial => self.radial.place(index, self.count),
                ClonerMode::Grid => self.grid.place(index),
                ClonerMode::List => self.list.place(index),
                ClonerMode::Scatter => self.scatter.place(surface, &mut random),
            };
            self.variation.vary(place, &mut random)
        };
        let turns = |child| (count as usize).saturating_sub(child).div_ceil(children);
        (0..children)
            .map(|child| Instances::from_fn(turns(child), |turn| matrix(turn * children + child)))
            .collect()
    }
}

impl Describe for Cloner {
    fn describe(&self, params: &mut Description) -> Result<()> {
        use ClonerMode::*;
        for mode in [Linear, Radial, Grid, Scatter, List] {
            params.get_mut(&mode.to_value().to::<String>()?)?.hidden = mode != self.mode;
        }
        params.get_mut("count")?.disabled = matches!(self.mode, Grid | List);
        Ok(())
    }
}

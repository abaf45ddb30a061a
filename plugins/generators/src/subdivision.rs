use maquette::{
    mesh::{self, Refiner, SubdivisionOptions},
    prelude::*,
};

/// A smooth surface, with its children as the cage.
#[derive(Plugin)]
#[plugin(id = "org.maquette.subdivision", label = "Subdivision surface")]
pub struct Subdivision {
    /// How often to subdivide. Each level gives four times the faces.
    #[param(default = 2, max = 15)]
    pub levels: u32,
    /// How new points are placed.
    pub scheme: Scheme,
    /// What happens at open borders.
    pub boundary: Boundary,
    /// How texture coordinates are smoothed.
    #[param(label = "UV")]
    pub uv: UvMode,
    /// While only the cage's points move, its topology is not refined again.
    #[scratch]
    refiner: Scratch<Refiner>,
}

/// How new points are placed.
#[derive(Clone, Copy, Default, Param)]
#[non_exhaustive]
pub enum Scheme {
    /// Towards a smooth surface.
    #[default]
    #[param(label = "Catmull-Clark")]
    CatmullClark,
    /// So that the shape stays.
    Linear,
}

/// What happens at open borders.
#[derive(Clone, Copy, Default, Param)]
#[non_exhaustive]
pub enum Boundary {
    /// The border becomes a smooth curve.
    EdgeOnly,
    /// The same, but a point that has only one face stays.
    #[default]
    EdgeAndCorner,
}

/// How texture coordinates are smoothed.
#[derive(Clone, Copy, Default, Param)]
#[non_exhaustive]
pub enum UvMode {
    /// Everywhere.
    Smooth,
    /// Everywhere but at the corners of islands.
    #[default]
    PinCorners,
    /// Inside the islands only.
    PinBorders,
    /// Nowhere.
    Linear,
}

impl Generator for Subdivision {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let options = self.options().max_faces(cx.limits()?.faces);
        let smooth = self.levels > 0 && matches!(self.scheme, Scheme::CatmullClark);
        cx.children()?.map_meshes(|cage| {
            let fits = |refiner: &Refiner| refiner.fits(&cage, &options);
            let fine =
                self.refiner.get(fits, || Ok(Refiner::new(&cage, &options)?))?.refine(&cage)?;
            Ok(if smooth { fine.with_smooth_normals() } else { fine })
        })
    }
}

impl Subdivision {
    fn options(&self) -> SubdivisionOptions {
        SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(match self.scheme {
                Scheme::CatmullClark => mesh::Scheme::CatmullClark,
                Scheme::Linear => mesh::Scheme::Linear,
            })
            .boundary(match self.boundary {
                Boundary::EdgeOnly => mesh::Boundary::EdgeOnly,
                Boundary::EdgeAndCorner => mesh::Boundary::EdgeAndCorner,
            })
            .uv(match self.uv {
                UvMode::Smooth => mesh::UvMode::Smooth,
                UvMode::PinCorners => mesh::UvMode::PinCorners,
                UvMode::PinBorders => mesh::UvMode::PinBorders,
                UvMode::Linear => mesh::UvMode::Linear,
            })
    }
}

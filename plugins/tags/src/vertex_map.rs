use maquette::prelude::*;

use crate::{
    Falloff, naming,
    painting::{Painting, hand_out},
};

/// Where the weights of a vertex map come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum WeightSource {
    /// From the weights that were set.
    #[default]
    Painted,
    /// From the brightness of a shader.
    Shader,
    /// From the distance to a point, a line or a plane.
    Falloff,
    /// From a map or a selection that the generator emits, or that its input had.
    Generator,
}

/// One weight for each point of an object, however many points it comes to have.
#[derive(Plugin)]
#[plugin(id = "org.maquette.vertex-map")]
#[non_exhaustive]
pub struct VertexMap {
    /// The name of the attribute that holds the weights.
    #[param(default = "weight")]
    pub attribute: String,
    /// Where they come from.
    pub source: WeightSource,
    /// Painted weights, one for each point that the object has when they are set. Without any, all are zero.
    pub weights: Buffer<f32>,
    /// The mesh that they were painted on. The tag keeps it, and carries them from it by closest point.
    pub surface: PolyMesh,
    /// Lets painted weights follow when the object changes its size.
    #[param(default = true)]
    pub stretch: bool,
    /// The shader.
    pub shader: SubShader,
    /// The falloff.
    pub falloff: Falloff,
    /// The name of the generator's map.
    pub emitted: String,
    /// Takes one minus each weight.
    pub invert: bool,
}

impl Tag for VertexMap {
    fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry> {
        naming::check(&self.attribute, &geometry, cx);
        let geometry = geometry.flattened(cx.limits()?)?;
        let meshes = || geometry.parts().iter().map(|part| &part.mesh);
        let mut weights = Vec::new();
        match self.source {
            WeightSource::Painted if self.weights.is_empty() || geometry.point_count() == 0 => {
                weights.resize(geometry.point_count() as usize, 0.0);
            }
            WeightSource::Painted => {
                let painting = Painting {
                    surface: &self.surface,
                    values: &|mesh| self.painted(mesh),
                };
                weights = painting
                    .carry(&geometry, self.stretch)?
                    .values()
                    .to_value()
                    .to::<Buffer<f32>>()?
                    .to_vec();
            }
            WeightSource::Shader => {
                for mesh in meshes() {
                    weights.extend(
                        cx.sample_points(self.shader, mesh)?
                            .into_iter()
                            .map(Color::luminance),
                    );
                }
            }
            WeightSource::Falloff => {
                weights.extend(
                    meshes()
                        .flat_map(|mesh| mesh.points().iter())
                        .map(self.falloff.weigher(cx)?),
                );
            }
            WeightSource::Generator => {
                AttributeLink::from(self.emitted.as_str()).resolve_in(&geometry, cx)?;
                weights.extend(meshes().flat_map(|mesh| {
                    mesh.weights(&self.emitted)
                        .unwrap_or_else(|| vec![0.0; mesh.points().len()])
                }));
            }
        }
        if self.invert {
            weights
                .iter_mut()
                .for_each(|weight| *weight = 1.0 - *weight);
        }
        hand_out(
            geometry,
            &self.attribute,
            &Attribute::new(Domain::Point, weights),
        )
    }
}

impl VertexMap {
    fn painted(&self, mesh: &PolyMesh) -> Result<Attribute> {
        let (weights, points) = (self.weights.len(), mesh.points().len());
        if weights != points {
            bail!("{weights} weights were painted, but the object has {points} points");
        } else if let Some(point) = self.weights.iter().position(|weight| !weight.is_finite()) {
            bail!("the weight of point {point} is {}", self.weights[point]);
        }
        Ok(Attribute::new(Domain::Point, self.weights.clone()))
    }
}

impl OnMessage for VertexMap {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        naming::make_unique(&mut self.attribute, message, cx)?;
        let painting = Painting {
            surface: &self.surface,
            values: &|mesh| self.painted(mesh),
        };
        if self.weights.is_empty() {
            self.surface = PolyMesh::default();
        } else if let Some(surface) = painting.new_surface(message, cx) {
            self.surface = surface;
        }
        Ok(Reply::Unhandled)
    }
}

impl Describe for VertexMap {
    fn describe(&self, params: &mut Description) -> Result<()> {
        use WeightSource::*;
        for (name, source) in [
            ("weights", Painted),
            ("stretch", Painted),
            ("shader", Shader),
            ("falloff", Falloff),
            ("emitted", Generator),
        ] {
            params.get_mut(name)?.hidden = source != self.source;
        }
        params.get_mut("surface")?.hidden = true;
        Ok(())
    }
}

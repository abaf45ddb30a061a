//! The Vertex Map tag, which gives each point a weight.
//!
//! Weights from a shader, a falloff or a generator are worked out anew for each mesh. Painted ones
//! are carried over by `painting`.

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
        let mut weights = match self.source {
            WeightSource::Painted => self.painted_weights(&geometry)?,
            WeightSource::Shader => self.shader_weights(&geometry, cx)?,
            WeightSource::Falloff => self.falloff_weights(&geometry, cx)?,
            WeightSource::Generator => self.emitted_weights(&geometry, cx)?,
        };
        if self.invert {
            for weight in &mut weights {
                *weight = 1.0 - *weight;
            }
        }
        let weights = Attribute::new(Domain::Point, weights);
        hand_out(geometry, &self.attribute, &weights)
    }

    fn attributes_read(&self, cx: &Context) -> Result<Option<Vec<String>>> {
        let mut names = vec![self.attribute.clone(), self.emitted.clone()];
        if self.source == WeightSource::Shader {
            names.extend(cx.used_attributes(self.shader)?);
        }
        Ok(Some(names))
    }
}

// Each source gives one weight for each point of a flattened geometry, through all its parts.
impl VertexMap {
    fn painted_weights(&self, geometry: &Geometry) -> Result<Vec<f32>> {
        if self.weights.is_empty() || geometry.point_count() == 0 {
            return Ok(vec![0.0; geometry.point_count() as usize]);
        }
        let painting = Painting {
            surface: &self.surface,
            values: &|mesh| self.painted(mesh),
        };
        let carried = painting.carry(geometry, self.stretch)?;
        let weights: Buffer<f32> = carried.values().to_value().to()?;
        Ok(weights.to_vec())
    }

    fn shader_weights(&self, geometry: &Geometry, cx: &Context) -> Result<Vec<f32>> {
        let mut weights = Vec::new();
        for part in geometry.parts() {
            let colors = cx.sample_points(self.shader, &part.mesh)?;
            weights.extend(colors.into_iter().map(Color::luminance));
        }
        Ok(weights)
    }

    fn falloff_weights(&self, geometry: &Geometry, cx: &Context) -> Result<Vec<f32>> {
        let weigh = self.falloff.weigher(cx)?;
        let mut weights = Vec::new();
        for part in geometry.parts() {
            weights.extend(part.mesh.points().iter().map(&weigh));
        }
        Ok(weights)
    }

    fn emitted_weights(&self, geometry: &Geometry, cx: &Context) -> Result<Vec<f32>> {
        // Resolving the name reports it if no mesh has such a map.
        AttributeLink::from(self.emitted.as_str()).resolve_in(geometry, cx)?;
        let mut weights = Vec::new();
        for Part { mesh, .. } in geometry.parts() {
            match mesh.weights(&self.emitted) {
                Some(emitted) => weights.extend(emitted),
                None => weights.resize(weights.len() + mesh.points().len(), 0.0),
            }
        }
        Ok(weights)
    }

    /// The painted weights as an attribute of `mesh`, or why they cannot be for it.
    fn painted(&self, mesh: &PolyMesh) -> Result<Attribute> {
        let weights = self.weights.len();
        let points = mesh.points().len();
        if weights != points {
            bail!("{weights} weights were painted, but the object has {points} points");
        }
        if let Some(point) = self.weights.iter().position(|weight| !weight.is_finite()) {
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

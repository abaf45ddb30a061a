use maquette::prelude::*;

/// One weight for each point of an object, as an attribute of its mesh.
#[derive(Plugin)]
#[plugin(id = "org.maquette.vertex-map")]
#[non_exhaustive]
pub struct VertexMap {
    /// The name of the attribute.
    #[param(default = "weight")]
    pub attribute: String,
    /// Painted weights, one for each point. Without any, every weight is zero.
    pub weights: Buffer<f32>,
    /// Its brightness takes the place of the painted weights, whatever the number of points.
    pub shader: SubShader,
}

impl Tag for VertexMap {
    fn apply(&self, mut geometry: Geometry, cx: &Context) -> Result<Geometry> {
        let points: usize = geometry.parts().iter().map(|part| part.mesh.points().len()).sum();
        if self.shader.0.is_none() && ![0, points].contains(&self.weights.len()) {
            bail!(
                "{} weights were painted, but the object has {points} points",
                self.weights.len()
            );
        }
        let mut painted = self.weights.iter().copied().chain(std::iter::repeat(0.0));
        for Part { mesh, .. } in geometry.parts_mut() {
            let weights = match self.shader.0 {
                Some(_) => self.shaded(mesh, cx)?,
                None => painted.by_ref().take(mesh.points().len()).collect(),
            };
            mesh.set_attribute(&self.attribute, Attribute::new(Domain::Point, weights))?;
        }
        Ok(geometry)
    }
}

impl VertexMap {
    fn shaded(&self, mesh: &PolyMesh, cx: &Context) -> Result<Vec<f32>> {
        let (normals, uvs) = (mesh.point_normals(), mesh.point_uvs());
        let mut colors = vec![Color::BLACK; normals.len()];
        cx.sample(self.shader, &Samples::new(mesh.points(), &normals, &uvs)?, &mut colors)?;
        Ok(colors.into_iter().map(Color::luminance).collect())
    }
}

//! Conversions between [`Value`] and transforms and meshes. No array is copied.

use super::{
    FromValue, Map, ToValue, Value,
    convert::{convert, convert_named},
};
use crate::{
    Array, Buffer, Result,
    glam::{DAffine3, DVec3, Vec3},
    math::Transform,
    mesh::{
        Attribute, Boundary, CreaseDecay, Domain, PolyMesh, SubdivisionRules, TriangleRule, UvMode,
    },
};

convert! {
    DAffine3, expected "a matrix",
    write(this) { this.to_cols_array_2d().map(DVec3::from).to_value() }
    read(value) {
        Value::List(_) => {
            let columns: [DVec3; 4] = value.to()?;
            DAffine3::from_cols_array_2d(&columns.map(Into::into))
        }
    }
}

convert_named! {
    Domain "domain",
    Boundary "boundary rule",
    UvMode "UV mode",
    CreaseDecay "crease decay",
    TriangleRule "triangle rule",
}

impl ToValue for Transform {
    fn to_value(&self) -> Value {
        Value::map([
            ("position", self.position.to_value()),
            ("rotation", Value::Rotation(self.rotation)),
            ("scale", self.scale.to_value()),
            ("shear", self.shear.to_value()),
        ])
    }
}

impl FromValue for Transform {
    fn from_value(value: &Value) -> Result<Self> {
        value.expect_map("a transform")?;
        let position: DVec3 = value.field_or_default("position")?;
        let rotation: DVec3 = value.field_or_default("rotation")?;
        let scale: Option<DVec3> = value.field("scale")?;
        let mut transform = Self::at(position)
            .with_rotation(rotation)
            .with_scale(scale.unwrap_or(DVec3::ONE));
        transform.shear = value.field_or_default("shear")?;
        Ok(transform)
    }
}

impl ToValue for SubdivisionRules {
    fn to_value(&self) -> Value {
        Value::map([
            ("boundary", self.boundary.to_value()),
            ("uv", self.uv.to_value()),
            ("decay", self.decay.to_value()),
            ("triangles", self.triangles.to_value()),
        ])
    }
}

impl FromValue for SubdivisionRules {
    fn from_value(value: &Value) -> Result<Self> {
        value.expect_map("rules of subdivision")?;
        let mut rules = Self::default();
        rules.boundary = value.field("boundary")?;
        rules.uv = value.field("uv")?;
        rules.decay = value.field("decay")?;
        rules.triangles = value.field("triangles")?;
        Ok(rules)
    }
}

impl ToValue for Attribute {
    fn to_value(&self) -> Value {
        Value::map([
            ("domain", self.domain().to_value()),
            ("values", self.values().to_value()),
            ("indices", self.indices().to_value()),
        ])
    }
}

impl FromValue for Attribute {
    fn from_value(value: &Value) -> Result<Self> {
        value.expect_map("an attribute")?;
        let domain = value.field("domain")?;
        let values: Array = value.field("values")?;
        Ok(match value.field::<Option<Buffer<u32>>>("indices")? {
            Some(indices) => Self::indexed(domain, values, indices),
            None => Self::new(domain, values),
        })
    }
}

impl ToValue for PolyMesh {
    fn to_value(&self) -> Value {
        let attributes = self
            .attributes()
            .map(|(name, attribute)| (name, attribute.to_value()));
        let entries = [
            ("points", self.points().to_value()),
            ("offsets", self.offsets().to_value()),
            ("corners", self.corners().to_value()),
            ("attributes", Value::map(attributes)),
        ];
        // The usual rules are left out.
        let rules = self.subdivision_rules();
        let has_own_rules = rules != SubdivisionRules::default();
        let subdivision = has_own_rules.then(|| ("subdivision", rules.to_value()));
        Value::map(entries.into_iter().chain(subdivision))
    }
}

impl FromValue for PolyMesh {
    fn from_value(value: &Value) -> Result<Self> {
        value.expect_map("a mesh")?;
        let points: Buffer<Vec3> = value.field("points")?;
        let indices = |name| value.field::<Buffer<u32>>(name);
        // `faces` is the form that people write by hand.
        let mut mesh = match value.field::<Option<Vec<Buffer<u32>>>>("faces")? {
            Some(faces) => Self::new(points, faces.iter().map(|face| &**face))?,
            None => Self::from_offsets(points, indices("offsets")?, indices("corners")?)?,
        };
        *mesh.subdivision_rules_mut() = value.field_or_default("subdivision")?;
        let attributes = Value::Map(value.field_or_default::<Map>("attributes")?);
        for (name, _) in attributes.as_map()?.iter() {
            mesh.set_attribute(name, attributes.field(name)?)?;
        }
        Ok(mesh)
    }
}

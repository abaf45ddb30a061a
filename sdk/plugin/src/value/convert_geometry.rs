//! Conversions between [`Value`] and transforms and meshes. No array is copied.

use super::{
    Map, Value,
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

convert!(DAffine3, "a matrix", |this| this.to_cols_array_2d().map(DVec3::from).to_value(), value:
    Value::List(_) => DAffine3::from_cols_array_2d(&value.to::<[DVec3; 4]>()?.map(Into::into)),
);

convert!(Transform, "a transform", |this| Value::map([
    ("position", this.position.to_value()),
    ("rotation", Value::Rotation(this.rotation)),
    ("scale", this.scale.to_value()),
    ("shear", this.shear.to_value()),
]), value:
    Value::Map(_) => {
        let mut transform = Transform::at(value.field_or_default::<DVec3>("position")?)
            .with_rotation(value.field_or_default::<DVec3>("rotation")?)
            .with_scale(value.field::<Option<DVec3>>("scale")?.unwrap_or(DVec3::ONE));
        transform.shear = value.field_or_default("shear")?;
        transform
    },
);

convert_named!(
    Domain "domain", Boundary "boundary rule", UvMode "UV mode", CreaseDecay "crease decay", TriangleRule "triangle rule"
);

convert!(SubdivisionRules, "rules of subdivision", |this| Value::map([
    ("boundary", this.boundary.to_value()),
    ("uv", this.uv.to_value()),
    ("decay", this.decay.to_value()),
    ("triangles", this.triangles.to_value()),
]), value:
    Value::Map(_) => {
        let mut rules = SubdivisionRules::default();
        (rules.boundary, rules.uv) = (value.field("boundary")?, value.field("uv")?);
        (rules.decay, rules.triangles) = (value.field("decay")?, value.field("triangles")?);
        rules
    },
);

convert!(Attribute, "an attribute", |this| Value::map([
    ("domain", this.domain().to_value()),
    ("values", this.values().to_value()),
    ("indices", this.indices().to_value()),
]), value:
    Value::Map(_) => {
        let (domain, values) = (value.field("domain")?, value.field::<Array>("values")?);
        match value.field::<Option<Buffer<u32>>>("indices")? {
            Some(indices) => Attribute::indexed(domain, values, indices),
            None => Attribute::new(domain, values),
        }
    },
);

convert!(PolyMesh, "a mesh", |this| Value::map([
    ("points", this.points().to_value()),
    ("offsets", this.offsets().to_value()),
    ("corners", this.corners().to_value()),
    ("attributes", Value::map(this.attributes().map(|(name, a)| (name, a.to_value())))),
].into_iter().chain(
    Some(this.subdivision_rules()).filter(|rules| *rules != SubdivisionRules::default())
        .map(|rules| ("subdivision", rules.to_value())),
)), value:
    Value::Map(_) => read_mesh(value)?,
);

fn read_mesh(value: &Value) -> Result<PolyMesh> {
    let points: Buffer<Vec3> = value.field("points")?;
    let indices = |name| value.field::<Buffer<u32>>(name);
    // `faces` is the form that people write by hand.
    let mut mesh = match value.field::<Option<Vec<Buffer<u32>>>>("faces")? {
        Some(faces) => PolyMesh::new(points, faces.iter().map(|face| &**face))?,
        None => PolyMesh::from_offsets(points, indices("offsets")?, indices("corners")?)?,
    };
    *mesh.subdivision_rules_mut() = value.field_or_default("subdivision")?;
    let attributes = Value::Map(value.field_or_default::<Map>("attributes")?);
    for (name, _) in attributes.as_map()?.iter() {
        mesh.set_attribute(name, attributes.field(name)?)?;
    }
    Ok(mesh)
}

//! Geometry at the boundary: its form as a [`Value`], and what a host checks of it.

use std::collections::HashSet;

use super::{Extras, Geometry, Part, RenderTag, SPLINE_UNIT, Spline};
use crate::{
    FromValue, Limits, PluginInfo, Result, ToValue, Value, bail,
    protocol::{
        features,
        geometry::{GEOMETRY, LaterKeys, PART, Piece, SPLINE, known_later_keys, later_keys},
    },
};

impl ToValue for Geometry {
    fn to_value(&self) -> Value {
        let splines = self
            .splines
            .iter()
            .map(|spline| spline.extras.attach(&SPLINE, spline.to_value()));
        let known = Value::map([
            ("parts", self.parts.to_value()),
            ("splines", Value::List(splines.collect())),
        ]);
        self.extras.attach(&GEOMETRY, known)
    }
}

impl FromValue for Geometry {
    fn from_value(value: &Value) -> Result<Self> {
        let map = value.as_map()?;
        let parts = value.field_or_default("parts")?;
        let mut splines: Vec<Spline> = value.field_or_default("splines")?;
        if let Some(Value::List(values)) = map.get("splines") {
            for (spline, value) in splines.iter_mut().zip(values) {
                spline.extras = Extras::of(&SPLINE, value);
            }
        }
        Ok(Self {
            parts,
            splines,
            extras: Extras::of_whole(map),
        })
    }
}

impl ToValue for Part {
    fn to_value(&self) -> Value {
        let known = Value::map([
            ("mesh", self.mesh.to_value()),
            ("placements", self.placements.to_value()),
            ("materials", self.materials.to_value()),
            ("render", self.render.to_value()),
        ]);
        self.extras.attach(&PART, known)
    }
}

impl FromValue for Part {
    fn from_value(value: &Value) -> Result<Self> {
        Ok(Self {
            mesh: value.field("mesh")?,
            placements: value.field_or_default("placements")?,
            materials: value.field_or_default("materials")?,
            render: value.field("render")?,
            extras: Extras::of(&PART, value),
        })
    }
}

impl Geometry {
    /// The keys in it that ABI 1.0 did not have.
    #[doc(hidden)]
    pub fn later_keys(&self) -> LaterKeys {
        let has_extras = !self.extras.is_empty()
            || self.parts.iter().any(|part| !part.extras.is_empty())
            || self.splines.iter().any(|spline| !spline.extras.is_empty());
        if !has_extras && known_later_keys().is_empty() {
            return LaterKeys::new();
        }
        later_keys(&self.to_value())
    }

    /// What `tag` made of `input`, with the later keys put back that the tag does not understand.
    #[doc(hidden)]
    pub fn with_later_keys_of(self, input: &Self, tag: &PluginInfo) -> Result<Self> {
        let is_beyond_tag =
            |piece: &Piece, key: &str| !tag.supports(&features::of_geometry(&piece.path_of(key)));
        let mut value = self.to_value();
        GEOMETRY.carry_over(&input.to_value(), &mut value, &is_beyond_tag);
        value.to()
    }

    /// Fails if a host cannot take it from a plugin. Instances that it shares with geometry that has
    /// `passed` are not read again.
    #[doc(hidden)]
    pub fn check(&self, limits: Limits, passed: &[&Self]) -> Result<()> {
        Limits::check(self.instance_count(), limits.instances, "instances")?;
        Limits::check(self.spline_size(), limits.faces, SPLINE_UNIT)?;
        let passed_parts = passed.iter().flat_map(|geometry| &geometry.parts);
        let mut checked: HashSet<_> = passed_parts
            .flat_map(|part| part.placements.levels())
            .map(|instances| instances.memory())
            .collect();
        for part in &self.parts {
            Limits::check(part.mesh.face_count() as u64, limits.faces, "faces")?;
            for instances in part.placements.levels() {
                if checked.insert(instances.memory()) {
                    instances.check()?;
                }
            }
            if part
                .placements
                .get(0)
                .is_some_and(|first| !first.is_finite())
            {
                bail!("the transform of a part is infinite or not a number");
            }
            if let Some(render) = &part.render
                && !is_finite(render)
            {
                bail!("a number of a part's render tag is infinite or not a number");
            }
        }
        let mut spline_points = self.splines.iter().flat_map(|spline| spline.points.iter());
        if !spline_points.all(|point| point.is_finite()) {
            bail!("a point of a spline is infinite or not a number");
        }
        Ok(())
    }
}

fn is_finite(render: &RenderTag) -> bool {
    let displacement = &render.displacement;
    let numbers = [
        render.bias,
        render.subdivision.error,
        displacement.height,
        displacement.zero,
        displacement.padding,
    ];
    numbers.iter().all(|number| number.is_finite())
}

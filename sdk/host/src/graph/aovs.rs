//! What shaders write to AOVs.

use std::sync::Mutex;

use maquette::{
    Samples, Value, bail,
    image::Color,
    protocol::{
        AOV_ROWS,
        request::{AovRequest, WriteAov},
    },
};

use super::PreparedShader;
use crate::{
    base::{ErrorKind, Result, into_inner, lock},
    registry::{Answer, Capabilities},
};

/// For each AOV and each sample, the first value that was written.
struct Sheet<'a> {
    names: &'a [String],
    values: Mutex<Vec<Vec<Option<Color>>>>,
}

impl Answer<AovRequest> for Sheet<'_> {
    fn answer(&self, request: AovRequest) -> maquette::Result<Value> {
        let AovRequest::WriteAov(WriteAov { name, rows, colors }) = request;
        if rows.len() != colors.len() {
            bail!(
                "there are {} values of `{name}` for {} samples",
                colors.len(),
                rows.len()
            );
        }
        let Some(aov) = self.names.iter().position(|known| *known == name) else {
            bail!("the AOV `{name}` was not declared while the shader prepared");
        };
        let values = &mut lock(&self.values)[aov];
        for (&row, &color) in rows.iter().zip(colors.iter()) {
            let Some(value) = values.get_mut(row as usize) else {
                bail!("there is no sample {row}")
            };
            // A bump samples its shader again close by, and those values are not the point's.
            value.get_or_insert(color.into());
        }
        Ok(Value::None)
    }
}

impl PreparedShader {
    /// For each of its [`aovs`](Self::aovs), the first value that it writes for each sample.
    pub fn sample_aovs(&self, samples: &Samples) -> Result<Vec<Vec<Option<Color>>>> {
        let values = Mutex::new(vec![vec![None; samples.len()]; self.aovs().len()]);
        let sheet = Sheet {
            names: self.aovs(),
            values,
        };
        self.shade_onto(&sheet, samples)
            .map_err(ErrorKind::Plugin.because())?;
        Ok(into_inner(sheet.values))
    }

    fn shade_onto(&self, sheet: &Sheet, samples: &Samples) -> maquette::Result<()> {
        let rows: Vec<u32> = (0..samples.len() as u32).collect();
        let samples = samples.clone().with(AOV_ROWS, &rows)?;
        let caller = Capabilities {
            aovs: Some(sheet),
            ..Capabilities::none()
        };
        let Some(program) = self.program() else {
            return self.shade_for(&caller, &samples, &mut vec![Color::BLACK; rows.len()]);
        };
        for output in program.outputs() {
            program.shade_parts(output, &samples, &caller)?;
        }
        Ok(())
    }
}

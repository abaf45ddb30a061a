//! What shaders write to AOVs.

use std::{
    collections::BTreeSet,
    sync::{Mutex, PoisonError},
};

use maquette::{
    Samples, Value, bail,
    image::Color,
    protocol::{
        AOV_ROWS,
        request::{AovRequest, WriteAov},
    },
};

use super::output::Product;
use crate::{
    ErrorKind, PreparedShader, Result, Snapshot,
    registry::{Answer, Capabilities},
};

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
        let values = &mut self.values.lock().unwrap_or_else(PoisonError::into_inner)[aov];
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
        let (sheet, rows) = (
            Sheet {
                names: self.aovs(),
                values,
            },
            Vec::from_iter(0..samples.len() as u32),
        );
        let caller = Capabilities {
            aovs: Some(&sheet),
            ..Capabilities::none()
        };
        let run = |samples: Samples| match self.program() {
            Some(program) => program
                .outputs()
                .try_for_each(|output| program.shade_parts(output, &samples, &caller).map(drop)),
            None => self.shade_for(&caller, &samples, &mut vec![Color::BLACK; rows.len()]),
        };
        samples
            .clone()
            .with(AOV_ROWS, &rows)
            .and_then(run)
            .map_err(ErrorKind::Plugin.because())?;
        Ok(sheet
            .values
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner))
    }
}

impl Snapshot {
    /// The names of the AOVs that any of its shaders write, in order.
    pub fn shader_aovs(&self) -> Vec<&str> {
        let outputs = self
            .entries
            .written()
            .filter_map(|entry| entry.output.as_deref());
        let names = outputs.flat_map(|output| match &output.product {
            Product::Shader(shader) => shader.aovs(),
            _ => &[],
        });
        BTreeSet::from_iter(names.map(String::as_str))
            .into_iter()
            .collect()
    }
}

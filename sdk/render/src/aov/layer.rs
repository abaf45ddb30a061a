//! [`Layer`]: one picture of a render, with its name, filter and precision settled from the
//! settings.

use maquette::{
    bail,
    basic::{Aov, AovType, Compression, Filter, Precision, RenderSettings},
};
use maquette_host::{Error, ErrorKind, Result};

use super::catalog::{self, BEAUTY, Content, Entry};
use crate::film::Kernel;

/// One picture of a render, with nothing left to choose.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layer {
    pub name: String,
    pub content: Content,
    pub kind: AovType,
    /// How its samples are spread.
    pub kernel: Kernel,
    /// How its samples are put together.
    pub filter: Filter,
    pub is_half: bool,
    pub compression: Compression,
    pub is_separate: bool,
    /// Whether it is a colour, which a PNG file can show.
    pub is_color: bool,
}

/// A character as the names of channels and of files can hold it.
fn spelt(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() || c == '-' => c.into(),
        _ if c.is_ascii() => "_".into(),
        _ => format!("u{:04X}", u32::from(c)),
    }
}

/// The name that a layer has in files.
fn layer_name(given: &str) -> maquette::Result<String> {
    /// The name of an EXR channel has at most 255 bytes, and ends in such as `.R`.
    const MAX_SPELT: usize = 253;
    if !given.starts_with(|c: char| c.is_ascii_alphabetic()) || given.len() > 200 {
        bail!(
            "the layer name `{given}` must start with a letter from A to Z, and have at most 200 \
             bytes"
        );
    }
    let name: String = given.chars().map(spelt).collect();
    if name.len() > MAX_SPELT {
        bail!(
            "the layer name `{given}` is too long: with each character outside ASCII spelt as \
             `uXXXX` it takes {} bytes, and an EXR file has room for {MAX_SPELT}",
            name.len()
        );
    }
    Ok(name)
}

/// What was chosen, unless that is the default, which stands for no choice.
fn chosen_or<T: Default + PartialEq>(chosen: T, otherwise: T) -> T {
    if chosen == T::default() {
        otherwise
    } else {
        chosen
    }
}

impl Layer {
    /// The beauty, and then what the settings ask for. `written` are the AOVs of shaders.
    pub(crate) fn all(
        settings: &RenderSettings,
        groups: &[&str],
        written: &[&str],
    ) -> Result<Vec<Self>> {
        let failed = |cause| Error::new(ErrorKind::Value, cause);
        let mut layers = vec![Self::beauty(settings)];
        for aov in &settings.aovs {
            for entry in catalog::look_up(aov, groups, written).map_err(failed)? {
                let layer = Self::of_aov(aov, entry, &layers[0]).map_err(failed)?;
                add_distinct(&mut layers, layer).map_err(failed)?;
            }
        }
        Ok(layers)
    }

    fn beauty(settings: &RenderSettings) -> Self {
        let filter = chosen_or(settings.filter, Filter::Gaussian);
        let plain_box = Kernel::Box(chosen_or(settings.filter_width, 1.0));
        Self {
            name: BEAUTY.into(),
            content: Content::Beauty,
            kind: AovType::Rgba,
            kernel: Kernel::new(filter, settings.filter_width).unwrap_or(plain_box),
            filter,
            is_half: settings.precision == Precision::Half,
            compression: chosen_or(settings.compression, Compression::Zip),
            is_separate: false,
            is_color: true,
        }
    }

    /// What the AOV leaves open is as its entry in the catalog says, or else as the beauty has it.
    fn of_aov(aov: &Aov, entry: Entry, beauty: &Self) -> maquette::Result<Self> {
        let Entry { name, content, .. } = entry;
        let name = layer_name(&name)?;
        let kind = chosen_or(aov.kind, entry.kind);
        let filter = chosen_or(aov.filter, chosen_or(entry.filter, beauty.filter));
        let has_width = aov.filter_width > 0.0;
        let kernel = match Kernel::new(filter, aov.filter_width) {
            Some(own) if aov.filter != Filter::Auto || has_width => own,
            _ if has_width => Kernel::Box(aov.filter_width),
            _ => beauty.kernel,
        };
        let is_light = matches!(
            content,
            Content::Beauty | Content::Paths { .. } | Content::Written(_)
        );
        let is_half = match aov.precision {
            Precision::Auto => is_light && beauty.is_half,
            precision => precision == Precision::Half,
        };
        let is_color = !content.is_data() && !matches!(kind, AovType::Vector | AovType::Integer);
        Ok(Self {
            name,
            content,
            kind,
            kernel,
            filter,
            is_half,
            compression: chosen_or(aov.compression, beauty.compression),
            is_separate: aov.separate_file,
            is_color,
        })
    }
}

/// Adds a layer unless it is there already. Each may become a file, and some file systems ignore
/// case, so names must differ by more than that.
fn add_distinct(layers: &mut Vec<Layer>, layer: Layer) -> maquette::Result<()> {
    let namesake = layers
        .iter()
        .find(|known| known.name.eq_ignore_ascii_case(&layer.name));
    match namesake {
        None => layers.push(layer),
        Some(known) if *known == layer => {}
        Some(known) => bail!(
            "two AOVs would be the layer `{}`; give one another layer name",
            known.name
        ),
    }
    Ok(())
}

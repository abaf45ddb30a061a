//! [`Picture`]: a finished render, and how its layers are shared out among files.

mod open_exr;

use std::path::{Path, PathBuf};

use maquette::image::{FileFormat, Image};
use maquette_host::{Diagnostic, Error, ErrorKind, FileWriter, Result};

use crate::aov::Layer;

/// A finished render: the beauty, and a layer for each AOV.
#[derive(Clone, Debug)]
pub struct Picture {
    /// The beauty is the first.
    layers: Vec<Rendered>,
    pixel_aspect: f64,
    dropped: u64,
    diagnostics: Vec<Diagnostic>,
}

/// One layer and its pixels.
#[derive(Clone, Debug)]
pub(crate) struct Rendered {
    pub layer: Layer,
    pub image: Image,
}

impl Picture {
    pub(crate) fn new(
        layers: Vec<Rendered>,
        pixel_aspect: f64,
        dropped: u64,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        Self {
            layers,
            pixel_aspect,
            dropped,
            diagnostics,
        }
    }

    /// The beauty, in linear light with premultiplied alpha.
    pub fn image(&self) -> &Image {
        &self.layers[0].image
    }

    /// The AOV with this layer name. A number is a grey, and a vector is red, green and blue.
    #[doc(alias = "aov")]
    pub fn layer(&self, name: &str) -> Option<&Image> {
        self.layers()
            .find(|(known, _)| *known == name)
            .map(|(_, image)| image)
    }

    /// Each layer with its name, starting with the beauty, `RGBA`.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &Image)> {
        self.layers
            .iter()
            .map(|Rendered { layer, image }| (layer.name.as_str(), image))
    }

    /// The number of samples that were left out for being infinite or not a number.
    pub fn dropped_samples(&self) -> u64 {
        self.dropped
    }

    /// The nodes that are missing for being in error, and what went wrong on the way. Where
    /// a shader failed, its material's plain value shows.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Writes it as `.exr` or `.png`, and returns the names of the files.
    ///
    /// An EXR file holds every layer that is not marked as separate. Beside a PNG file each has its
    /// own: PNG for colours, and EXR for data. The `diffuse` of `shot.0007.png` is
    /// `shot.diffuse.0007.png`. All files are written or none, and `path` comes last, so
    /// where it exists the others do.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        self.save_with(path, &FileWriter::default())
    }

    /// Like [`save`](Self::save), through a writer that may protect the scene's inputs.
    pub fn save_with(&self, path: impl AsRef<Path>, writer: &FileWriter) -> Result<Vec<PathBuf>> {
        let path = path.as_ref();
        let format = FileFormat::of(path)
            .ok_or_else(|| failed(path, "a picture's name must end in .png or .exr"))?;
        let is_png = format == FileFormat::Png;
        let mut files = writer.begin();
        let mut written = Vec::new();
        let mut together = vec![&self.layers[0]];
        for rendered in &self.layers[1..] {
            let layer = &rendered.layer;
            if !layer.is_separate && !is_png {
                together.push(rendered);
                continue;
            }
            let extension = if is_png && layer.is_color {
                "png"
            } else {
                "exr"
            };
            let file = side_file(path, &layer.name, extension);
            files.add(&file, &self.encode(&file, &[rendered], path)?)?;
            written.push(file);
        }
        files.add(path, &self.encode(path, &together, path)?)?;
        files.commit()?;
        written.push(path.into());
        Ok(written)
    }

    /// The bytes of one of the files of the picture that is saved as `main`.
    fn encode(&self, file: &Path, layers: &[&Rendered], main: &Path) -> Result<Vec<u8>> {
        let bytes = if FileFormat::of(file) == Some(FileFormat::Png) {
            let encoded = layers[0].image.encode(FileFormat::Png);
            encoded.map_err(|cause| failed(main, cause))?
        } else {
            open_exr::encode(layers, self.pixel_aspect).map_err(|cause| failed(main, cause))?
        };
        Ok(bytes)
    }
}

fn failed(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Format,
        format_args!("{}: {cause}", path.display()),
    )
}

/// The name of the file that holds one layer beside `path`.
/// A frame's number, which comes after a `.` or a `_`, stays last, where compositors look for it.
fn side_file(path: &Path, layer: &str, extension: &str) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_number = |text: &str| text.parse::<i64>().is_ok();
    let (name, frame) = match stem.rsplit_once(['.', '_']) {
        Some((name, last)) if is_number(last) => (name, last),
        _ if is_number(&stem) => ("", &*stem),
        _ => (&*stem, ""),
    };
    let mut parts = vec![name, layer, frame, extension];
    parts.retain(|part| !part.is_empty());
    path.with_file_name(parts.join("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layer_goes_before_the_frame_number() {
        for (main, side) in [
            ("a/out.png", "a/out.N.exr"),
            ("shot.0007.exr", "shot.N.0007.exr"),
            ("shot_-003.exr", "shot.N.-003.exr"),
            ("12.png", "N.12.exr"),
            ("take-2.exr", "take-2.N.exr"),
        ] {
            assert_eq!(side_file(Path::new(main), "N", "exr"), Path::new(side));
        }
    }
}

//! A finished render, and its files.

mod open_exr;

use std::path::{Path, PathBuf};

use maquette::image::{FileFormat, Image};
use maquette_host::{Diagnostic, Error, ErrorKind, Result, write_atomically};

use crate::aov::Layer;

/// A finished render: the beauty, and a layer for each AOV.
#[derive(Clone, Debug)]
pub struct Picture {
    /// The beauty is the first.
    layers: Vec<(Layer, Image)>,
    pixel_aspect: f64,
    dropped: u64,
    diagnostics: Vec<Diagnostic>,
}

impl Picture {
    pub(crate) fn new(
        layers: Vec<(Layer, Image)>,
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
        &self.layers[0].1
    }

    /// The AOV with this layer name. A number is a grey, and a vector is red, green and blue.
    pub fn layer(&self, name: &str) -> Option<&Image> {
        self.layers()
            .find(|(known, _)| *known == name)
            .map(|(_, image)| image)
    }

    /// Each layer with its name, starting with the beauty, `RGBA`.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &Image)> {
        self.layers
            .iter()
            .map(|(layer, image)| (layer.name.as_str(), image))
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
    /// An EXR file holds every layer that is not marked as separate. Beside a PNG file each has its own:
    /// PNG for colours, and EXR for data. The `diffuse` of `shot.0007.png` is `shot.diffuse.0007.png`.
    /// Each file is written whole or not at all, and `path` comes last, so where it exists the others do.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let (path, mut written) = (path.as_ref(), Vec::new());
        let failed = |cause: &dyn std::fmt::Display| {
            Error::new(
                ErrorKind::Format,
                format_args!("{}: {cause}", path.display()),
            )
        };
        let format = FileFormat::of(path)
            .ok_or_else(|| failed(&"a picture's name must end in .png or .exr"))?;
        let mut write = |file: PathBuf, layers: &[&(Layer, Image)]| {
            let bytes = match FileFormat::of(&file) {
                Some(FileFormat::Png) => layers[0]
                    .1
                    .encode(FileFormat::Png)
                    .map_err(|cause| failed(&cause))?,
                _ => open_exr::encode(layers, self.pixel_aspect).map_err(|cause| failed(&cause))?,
            };
            write_atomically(&file, &bytes).map(|()| written.push(file))
        };
        let (apart, together): (Vec<_>, Vec<_>) = self.layers[1..]
            .iter()
            .partition(|(layer, _)| layer.is_separate || format == FileFormat::Png);
        for one @ (layer, _) in apart {
            write(
                side_file(
                    path,
                    &layer.name,
                    if format == FileFormat::Png && layer.is_color {
                        "png"
                    } else {
                        "exr"
                    },
                ),
                &[one],
            )?;
        }
        write(path.into(), &[vec![&self.layers[0]], together].concat())?;
        Ok(written)
    }
}

/// A frame's number, which comes after a `.` or a `_`, stays last, where compositors look for it.
fn side_file(path: &Path, layer: &str, extension: &str) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_number = |text: &str| text.parse::<i64>().is_ok();
    let (name, frame) = stem
        .rsplit_once(['.', '_'])
        .filter(|(_, last)| is_number(last))
        .unwrap_or(if is_number(&stem) {
            ("", &stem)
        } else {
            (&stem, "")
        });
    let parts = [name, layer, frame, extension];
    path.with_file_name(Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("."))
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

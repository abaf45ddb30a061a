//! Files in the formats of importers and exporters.

use std::{
    path::Path,
    sync::{Mutex, PoisonError},
};

use maquette::{
    Buffer, NodeSpec, PluginKind, Value, bail,
    protocol::{Method, call, request::ExportRequest},
};

use super::{SCENE_EXTENSION, extension, write_atomically};
use crate::{
    Diagnostic, Document, Error, ErrorKind, PluginType, Registry, Result,
    edit::ReadHost,
    registry::{Answer, Capabilities},
};

/// What an exporter made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exported {
    /// The main file.
    pub bytes: Buffer<u8>,
    /// The files that belong beside it, by name.
    pub side_files: Vec<(String, Buffer<u8>)>,
    /// What the format could not hold.
    pub warnings: Vec<Diagnostic>,
}

impl Registry {
    /// The importer or the exporter, as `kind` says, for the extension of `path`.
    pub fn format_for(&self, path: &Path, kind: PluginKind) -> Result<&PluginType> {
        let (wanted, formats) = (extension(path), || {
            self.plugins().filter(|p| p.info().kind == kind)
        });
        formats()
            .find(|plugin| plugin.info().extensions.contains(&wanted))
            .ok_or_else(|| {
                let known = formats()
                    .flat_map(|plugin| &plugin.info().extensions)
                    .map(String::as_str);
                let known =
                    Vec::from_iter(std::iter::once(SCENE_EXTENSION).chain(known)).join(", .");
                let verb = if kind == PluginKind::Importer {
                    "read"
                } else {
                    "written"
                };
                let cause = format!("unknown kind of file; these can be {verb}: .{known}");
                Error::in_file(ErrorKind::Format, path, cause)
            })
    }
}

impl Document {
    pub(super) fn import_file(
        &mut self,
        path: &Path,
        bytes: Vec<u8>,
        args: &[(&str, Value)],
    ) -> Result<()> {
        let importer = self
            .registry()
            .format_for(path, PluginKind::Importer)?
            .info()
            .id
            .clone();
        self.transact("Import", |tx| {
            tx.import(
                NodeSpec::new(&importer).set_all(args.iter().cloned()),
                bytes.into(),
            )
        })
        .map_err(|cause| Error::in_file(ErrorKind::Format, path, cause))?;
        self.warnings
            .iter_mut()
            .for_each(|warning| warning.file = Some(path.into()));
        Ok(())
    }

    pub(super) fn export_file(
        &self,
        path: &Path,
        args: &[(&str, Value)],
    ) -> Result<Vec<Diagnostic>> {
        let exporter = &self
            .registry()
            .format_for(path, PluginKind::Exporter)?
            .info()
            .id;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let Exported {
            bytes,
            side_files,
            mut warnings,
        } = self
            .export(NodeSpec::new(exporter).set_all(args.iter().cloned()), &stem)
            .map_err(|e| Error::in_file(e.kind(), path, e))?;
        // The main file comes last, so that it never names one that is not there.
        side_files
            .iter()
            .try_for_each(|(name, bytes)| write_atomically(&path.with_file_name(name), bytes))?;
        write_atomically(path, &bytes)?;
        warnings
            .iter_mut()
            .for_each(|warning| warning.file = Some(path.into()));
        Ok(warnings)
    }

    /// What an exporter, with its options, makes of the evaluated scene. The names of side files start
    /// with `stem`. Nothing is written.
    pub fn export(&self, exporter: impl Into<NodeSpec>, stem: &str) -> Result<Exported> {
        let (plugin, params) = self.prepare_call(&exporter.into(), PluginKind::Exporter)?;
        let stem = stem.trim().replace(is_unfit, "_");
        let reads = ReadHost::new(self, None);
        let side_files = SideFiles {
            stem,
            files: Mutex::default(),
        };
        let host = Capabilities {
            export: Some(&side_files),
            ..reads.capabilities()
        };
        let bytes = plugin.call(&call::Export { params }, &host);
        Ok(Exported {
            bytes: bytes.map_err(ErrorKind::Plugin.because())?,
            side_files: side_files
                .files
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner),
            warnings: reads.into_warnings(),
        })
    }
}

/// Whether some system takes no such character in the name of a file.
fn is_unfit(c: char) -> bool {
    c.is_control() || "/\\:*?\"<>|".contains(c)
}

/// The files that an exporter writes beside the main one.
struct SideFiles {
    stem: String,
    files: Mutex<Vec<(String, Buffer<u8>)>>,
}

impl Answer<ExportRequest> for SideFiles {
    fn answer(&self, request: ExportRequest) -> maquette::Result<Value> {
        let ExportRequest::WriteSideFile(request) = request;
        let suffix = &request.suffix;
        let name = format!("{}{suffix}", self.stem);
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if suffix.contains(is_unfit) || suffix.trim_matches('.').is_empty() {
            bail!("{suffix:?} cannot end the name of a file");
        } else if files
            .iter()
            .any(|(other, _)| other.to_lowercase() == name.to_lowercase())
        {
            bail!("there are two side files named {name:?}");
        }
        files.push((name.clone(), request.bytes.clone()));
        Ok(request.reply(name))
    }
}

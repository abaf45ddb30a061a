//! Files in the formats of importers and exporters.

use std::{path::Path, sync::Mutex};

use maquette::{
    Buffer, NodeSpec, PluginKind, Value, bail,
    protocol::{Method, call, request::ExportRequest},
};
use rustc_hash::FxHashSet;

use crate::{
    base::{Diagnostic, Error, ErrorKind, FileWriter, Result, into_inner, lock},
    edit::ReadHost,
    model::Document,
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
        name_file(self.warnings_mut(), path);
        Ok(())
    }

    pub(super) fn export_file(
        &self,
        path: &Path,
        args: &[(&str, Value)],
        writer: &FileWriter,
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
        name_file(&mut warnings, path);

        // The exporter may have read more files, so the inputs are only known now.
        let writer = self.guard(writer, path);
        let mut files = writer.begin();
        for (name, bytes) in &side_files {
            let side_file = path.with_file_name(name);
            files.add(&side_file, bytes)?;
            warnings.extend(self.warn_of_size(&side_file, bytes.len()));
        }
        // The main file comes last, so that it never names one that is not there.
        files.add(path, &bytes)?;
        warnings.extend(self.warn_of_size(path, bytes.len()));
        files.commit()?;
        Ok(warnings)
    }

    /// What an exporter, with its options, makes of the evaluated scene. The names of side files start
    /// with `stem`. Nothing is written.
    pub fn export(&self, exporter: impl Into<NodeSpec>, stem: &str) -> Result<Exported> {
        let (plugin, params) = self.prepare_call(&exporter.into(), PluginKind::Exporter)?;
        let stem = stem.trim().replace(is_unfit, "_");
        self.doubt_files();
        let reads = ReadHost::new(self, None);
        let side_files = SideFiles {
            stem,
            files: Mutex::default(),
            taken: Mutex::default(),
        };
        let host = Capabilities {
            export: Some(&side_files),
            ..reads.capabilities()
        };
        let bytes = plugin.call(&call::Export { params }, &host);
        Ok(Exported {
            bytes: bytes.map_err(ErrorKind::Plugin.because())?,
            side_files: into_inner(side_files.files),
            warnings: reads.into_warnings(),
        })
    }
}

fn name_file(warnings: &mut [Diagnostic], file: &Path) {
    for warning in warnings {
        warning.file = Some(file.into());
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
    /// Their names in lower case, since some file systems tell no cases apart.
    taken: Mutex<FxHashSet<String>>,
}

impl Answer<ExportRequest> for SideFiles {
    fn answer(&self, request: ExportRequest) -> maquette::Result<Value> {
        let ExportRequest::WriteSideFile(request) = request;
        let suffix = &request.suffix;
        let name = format!("{}{suffix}", self.stem);
        let mut files = lock(&self.files);
        if suffix.contains(is_unfit) || suffix.trim_matches('.').is_empty() {
            bail!("{suffix:?} cannot end the name of a file");
        } else if !lock(&self.taken).insert(name.to_lowercase()) {
            bail!("there are two side files named {name:?}");
        }
        files.push((name.clone(), request.bytes.clone()));
        Ok(request.reply(name))
    }
}

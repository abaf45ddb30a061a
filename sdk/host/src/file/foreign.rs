//! Files in the formats of importers and exporters.

use std::path::Path;

use maquette::{Buffer, PluginKind, Value, protocol::Call};

use super::{SCENE_EXTENSION, extension};
use crate::{Diagnostic, Document, Error, ErrorKind, PluginType, Registry, Result, edit::ReadHost};

impl Registry {
    pub(crate) fn format_for(&self, path: &Path, kind: PluginKind) -> Result<&PluginType> {
        let (wanted, formats) =
            (extension(path), || self.plugins().filter(|p| p.info().kind == kind));
        formats().find(|plugin| plugin.info().extensions.contains(&wanted)).ok_or_else(|| {
            let known = formats().flat_map(|plugin| &plugin.info().extensions).map(String::as_str);
            let known = Vec::from_iter(std::iter::once(SCENE_EXTENSION).chain(known)).join(", .");
            let verb = if kind == PluginKind::Importer { "read" } else { "written" };
            let cause = format!("unknown kind of file; these can be {verb}: .{known}");
            Error::in_file(ErrorKind::Format, path, cause)
        })
    }
}

impl Document {
    pub(super) fn import_file(&mut self, path: &Path, bytes: Vec<u8>) -> Result<()> {
        let importer = self.registry().format_for(path, PluginKind::Importer)?.info().id.clone();
        self.transact("Import", |tx| tx.import(&importer, &[], bytes.into()))
            .map_err(|cause| Error::in_file(ErrorKind::Format, path, cause))?;
        self.warnings.iter_mut().for_each(|warning| warning.file = Some(path.into()));
        Ok(())
    }

    pub(super) fn export_file(&self, path: &Path) -> Result<(Buffer<u8>, Vec<Diagnostic>)> {
        let exporter = &self.registry().format_for(path, PluginKind::Exporter)?.info().id;
        let (bytes, mut warnings) =
            self.export(exporter, &[]).map_err(|e| Error::in_file(e.kind(), path, e))?;
        warnings.iter_mut().for_each(|warning| warning.file = Some(path.into()));
        Ok((bytes, warnings))
    }

    /// The bytes that the exporter `id` makes of the evaluated scene, and its warnings. `args` sets
    /// its options, by path.
    pub fn export(
        &self,
        id: &str,
        args: &[(&str, Value)],
    ) -> Result<(Buffer<u8>, Vec<Diagnostic>)> {
        let (plugin, params) = self.prepare_call(id, PluginKind::Exporter, args)?;
        let host = ReadHost::new(self, None);
        let bytes = plugin.call(&Call::Export { params }, &host).and_then(|bytes| bytes.to());
        Ok((bytes.map_err(ErrorKind::Plugin.because())?, host.into_warnings()))
    }
}

//! Files in the formats of importers and exporters.

use std::{
    path::Path,
    sync::{Mutex, PoisonError},
};

use maquette::{
    Buffer, ExportObject, NodeId, PluginKind, Samples, ToValue, Value,
    abi::Host,
    image::Color,
    protocol::{Call, Request},
};

use super::{SCENE_EXTENSION, extension};
use crate::{
    Diagnostic, Document, Error, ErrorKind, PluginType, Registry, Result, Severity, Snapshot,
};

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
        self.clear_history();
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
        let host = ExportHost { doc: self, snapshot: self.evaluate(), warnings: Mutex::default() };
        let bytes = plugin.call(&Call::Export { params }, &host).and_then(|bytes| bytes.to());
        let warnings = host.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        let warnings = warnings.into_iter().map(|text| Diagnostic::new(Severity::Warning, text));
        Ok((bytes.map_err(ErrorKind::Plugin.because())?, warnings.collect()))
    }
}

struct ExportHost<'a> {
    doc: &'a Document,
    snapshot: Snapshot,
    warnings: Mutex<Vec<String>>,
}

impl Host for ExportHost<'_> {
    fn request(&self, request: Request) -> maquette::Result<Value> {
        match request {
            Request::Objects => {
                let objects =
                    self.snapshot.objects().filter(|object| object.is_rendered()).map(|object| {
                        let geometry = object.geometry().cloned().unwrap_or_default();
                        ExportObject::new(object.id(), object.name(), *object.world(), geometry)
                    });
                Ok(Vec::from_iter(objects).to_value())
            }
            Request::Warn(message) => {
                self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(message);
                Ok(Value::None)
            }
            read => self.doc.answer(&read),
        }
    }

    fn sample(
        &self,
        shader: NodeId,
        samples: &Samples,
        colors: &mut [Color],
    ) -> maquette::Result<()> {
        self.snapshot.sample(shader, samples, colors)
    }
}

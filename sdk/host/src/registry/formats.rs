//! Finding the plugin that reads or writes a kind of file.

use std::path::Path;

use maquette::PluginKind;

use super::{PluginType, Registry};
use crate::base::{Error, ErrorKind, Result, SCENE_EXTENSION, extension};

impl Registry {
    /// The importer or the exporter, as `kind` says, for the extension of `path`.
    pub fn format_for(&self, path: &Path, kind: PluginKind) -> Result<&PluginType> {
        let wanted = extension(path);
        let mut known = vec![SCENE_EXTENSION];
        for plugin in self.plugins().filter(|plugin| plugin.info().kind == kind) {
            let extensions = &plugin.info().extensions;
            if extensions.contains(&wanted) {
                return Ok(plugin);
            }
            known.extend(extensions.iter().map(String::as_str));
        }
        let verb = if kind == PluginKind::Importer {
            "read"
        } else {
            "written"
        };
        let cause = format!(
            "unknown kind of file; these can be {verb}: .{}",
            known.join(", .")
        );
        Err(Error::in_file(ErrorKind::Format, path, cause))
    }
}

//! Running the plugins that edit: commands and importers.

use std::sync::Arc;

use maquette::{
    Buffer, CommandState, Map, NodeSpec, PluginKind, ToValue,
    protocol::{Method, call},
};

use super::{ReadHost, Transaction};
use crate::{
    base::{Error, ErrorKind, Result},
    model::Document,
    registry::{Capabilities, PluginType},
};

impl Document {
    /// Runs a command as one undo step: its id, its struct, or a [`NodeSpec`] with its arguments.
    #[doc(alias = "CallCommand")]
    pub fn run(&mut self, command: impl Into<NodeSpec>) -> Result<()> {
        let command = command.into();
        let name = self
            .registry()
            .plugin(&command.type_id)?
            .info()
            .label
            .clone();
        self.transact(&name, |tx| tx.run(command))
    }

    /// Whether a command can run now, and whether it is on.
    pub fn command_state(&self, command: impl Into<NodeSpec>) -> Result<CommandState> {
        let (plugin, params) = self.prepare_call(&command.into(), PluginKind::Command)?;
        let host = ReadHost::new(self, None);
        plugin
            .try_call(&call::GetState { params }, &host.capabilities())
            .map(Option::unwrap_or_default)
            .map_err(|cause| Error::new(ErrorKind::Plugin, cause.context(&plugin.info().label)))
    }

    /// The plugin of a spec, if it is of `kind`, and its defaults as the spec changes them.
    pub(crate) fn prepare_call(
        &self,
        spec: &NodeSpec,
        kind: PluginKind,
    ) -> Result<(Arc<PluginType>, Map)> {
        let plugin = self.registry().of_kind(&spec.type_id, kind)?;
        let params = self
            .arguments(plugin, &spec.values)
            .map_err(|cause| Error::new(ErrorKind::Value, cause.context(&plugin.info().label)))?;
        Ok((plugin.clone(), params))
    }

    /// A plugin's defaults with `values` on top, each of which is checked.
    fn arguments(&self, plugin: &PluginType, values: &Map) -> maquette::Result<Map> {
        let mut params = plugin.defaults.to_value();
        for (path, value) in values.iter() {
            let param = plugin.info().params.at(path)?;
            let value = self
                .check_new_value(&param, value)
                .map_err(|cause| cause.context(format_args!("`{path}`")))?;
            params.set_at(path, value)?;
        }
        params.to()
    }
}

impl Transaction<'_> {
    /// Runs a command: its id, its struct, or a [`NodeSpec`] with its arguments.
    pub fn run(&mut self, command: impl Into<NodeSpec>) -> Result<()> {
        let command = command.into();
        let (plugin, params) = self.prepare_call(&command, PluginKind::Command)?;
        if let Some(obstacle) = self.command_state(command)?.obstacle {
            return Err(Error::new(
                ErrorKind::Plugin,
                format_args!("{}: {obstacle}", plugin.info().label),
            ));
        }
        self.doubt_files();
        self.edit_with(&plugin, &call::Execute { params })
            .map_err(|error| {
                Error::new(
                    error.kind(),
                    format_args!("{}: {error}", plugin.info().label),
                )
            })
    }

    /// Inserts what an importer, with its options, reads from `bytes`.
    pub fn import(&mut self, importer: impl Into<NodeSpec>, bytes: Buffer<u8>) -> Result<()> {
        let (plugin, params) = self.prepare_call(&importer.into(), PluginKind::Importer)?;
        self.edit_with(&plugin, &call::Import { params, bytes })
    }

    fn edit_with(&mut self, plugin: &PluginType, call: &impl Method) -> Result<()> {
        self.hosting(|host| {
            plugin
                .call(call, host)
                .map(drop)
                .map_err(ErrorKind::Plugin.because())
        })
    }

    /// Makes a call in which a plugin may edit, and rolls its edits back if it fails.
    pub(crate) fn hosting<T>(
        &mut self,
        call: impl FnOnce(&Capabilities) -> Result<T>,
    ) -> Result<T> {
        self.transact(|tx| {
            let result = tx.as_host(None, call)?;
            tx.start_exchange();
            tx.deliver_posted()?;
            Ok(result)
        })
    }
}

//! Running the plugins that edit: commands and importers.

use std::sync::Arc;

use maquette::{
    Buffer, CommandState, Map, NodeSpec, PluginKind, ToValue,
    protocol::{Method, call},
};

use super::plugin_host::ReadHost;
use crate::{Document, Error, ErrorKind, PluginType, Result, Transaction, registry::Capabilities};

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
        let id = &spec.type_id;
        let info = self.registry().plugin(id)?.info();
        let Some(plugin) = self.registry().get(id).filter(|_| info.kind == kind) else {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("the {} `{id}` is no {kind}", info.kind),
            ));
        };
        let mut params = plugin.defaults.to_value();
        let set = spec.values.iter().try_for_each(|(path, value)| {
            let value = self.check_new_value(&info.params.at(path)?, value);
            params.set_at(
                path,
                value.map_err(|cause| cause.context(format_args!("`{path}`")))?,
            )
        });
        let params = set
            .and_then(|()| params.to())
            .map_err(|cause| cause.context(&info.label));
        Ok((plugin.clone(), params.map_err(ErrorKind::Value.because())?))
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
            tx.deliver_posted().map(|()| result)
        })
    }
}

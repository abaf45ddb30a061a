//! Running the plugins that edit: commands and importers.

use std::sync::Arc;

use maquette::{Buffer, CommandState, Map, PluginKind, ToValue, Value, protocol::Call};

use super::plugin_host::ReadHost;
use crate::{Document, Error, ErrorKind, PluginType, Result, Transaction};

impl Document {
    /// Runs the command `id` as one undo step. `args` sets its parameters, by path.
    #[doc(alias = "CallCommand")]
    pub fn run(&mut self, id: &str, args: &[(&str, Value)]) -> Result<()> {
        let name = self.registry().plugin(id)?.info().label.clone();
        self.transact(&name, |tx| tx.run(id, args))
    }

    /// Whether the command `id` can run now with `args`, and whether it is on.
    pub fn command_state(&self, id: &str, args: &[(&str, Value)]) -> Result<CommandState> {
        let (plugin, params) = self.prepare_call(id, PluginKind::Command, args)?;
        let ask = || {
            plugin
                .create()?
                .call(&Call::State { params }, &ReadHost::new(self, None))?
                .map_or(Ok(CommandState::default()), |state| state.to())
        };
        ask().map_err(|cause| Error::new(ErrorKind::Plugin, cause.context(&plugin.info().label)))
    }

    /// The plugin `id`, if it is of `kind`, and its defaults changed by `args`.
    pub(crate) fn prepare_call(
        &self,
        id: &str,
        kind: PluginKind,
        args: &[(&str, Value)],
    ) -> Result<(Arc<PluginType>, Map)> {
        let info = self.registry().plugin(id)?.info();
        let Some(plugin) = self.registry().get(id).filter(|_| info.kind == kind) else {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("the {} `{id}` is no {kind}", info.kind),
            ));
        };
        let mut params = plugin.defaults.to_value();
        let set = args.iter().try_for_each(|(path, value)| {
            let value = self.check_new_value(&info.params.at(path)?, value);
            params.set_at(path, value.map_err(|cause| cause.context(format_args!("`{path}`")))?)
        });
        let params = set.and_then(|()| params.to()).map_err(|cause| cause.context(&info.label));
        Ok((plugin.clone(), params.map_err(ErrorKind::Value.because())?))
    }
}

impl Transaction<'_> {
    /// Runs the command `id`. `args` sets its parameters, by path.
    pub fn run(&mut self, id: &str, args: &[(&str, Value)]) -> Result<()> {
        let (plugin, params) = self.prepare_call(id, PluginKind::Command, args)?;
        if let Some(obstacle) = self.command_state(id, args)?.obstacle {
            return Err(Error::new(
                ErrorKind::Plugin,
                format_args!("{}: {obstacle}", plugin.info().label),
            ));
        }
        self.edit_with(&plugin, &Call::Execute { params }).map_err(|error| {
            Error::new(error.kind(), format_args!("{}: {error}", plugin.info().label))
        })
    }

    /// Inserts what the importer `id` reads from `bytes`. `args` sets its options, by path.
    pub fn import(&mut self, id: &str, args: &[(&str, Value)], bytes: Buffer<u8>) -> Result<()> {
        let (plugin, params) = self.prepare_call(id, PluginKind::Importer, args)?;
        self.edit_with(&plugin, &Call::Import { params, bytes })
    }

    fn edit_with(&mut self, plugin: &PluginType, call: &Call) -> Result<()> {
        self.hosting(|host| plugin.call(call, host).map(drop).map_err(ErrorKind::Plugin.because()))
    }

    /// Makes a call in which a plugin may edit, and rolls its edits back if it fails.
    pub(crate) fn hosting<T>(
        &mut self,
        call: impl FnOnce(&dyn maquette::abi::Host) -> Result<T>,
    ) -> Result<T> {
        self.transact(|tx| {
            let result = tx.as_host(None, call)?;
            tx.start_exchange();
            tx.deliver_posted().map(|()| result)
        })
    }
}

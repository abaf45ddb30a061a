//! Running the plugins that edit: commands and importers.

use maquette::{Map, PluginKind, ToValue, Value, protocol::Call};

use crate::{Document, Error, ErrorKind, PluginType, Result, Transaction};

impl Document {
    /// Runs the command `id` as one undo step. `args` sets its parameters, by path.
    #[doc(alias = "CallCommand")]
    pub fn run(&mut self, id: &str, args: &[(&str, Value)]) -> Result<()> {
        let name = self.registry().plugin(id)?.info().label.clone();
        self.transact(&name, |tx| tx.run(id, args))
    }

    /// The defaults of `plugin`, changed by `args`.
    fn arguments(&self, plugin: &PluginType, args: &[(&str, Value)]) -> maquette::Result<Map> {
        let mut params = plugin.defaults.to_value();
        for (path, value) in args {
            let value = self.check_new_value(&plugin.info().params.at(path)?, value);
            params.set_at(path, value.map_err(|cause| cause.context(format_args!("`{path}`")))?)?;
        }
        params.to()
    }
}

impl Transaction<'_> {
    /// Runs the command `id`. `args` sets its parameters, by path.
    pub fn run(&mut self, id: &str, args: &[(&str, Value)]) -> Result<()> {
        let registry = self.registry().clone();
        let plugin = registry.plugin(id)?;
        let (kind, label) = (plugin.info().kind, &plugin.info().label);
        if kind != PluginKind::Command {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("the {kind} `{id}` is not a command"),
            ));
        }
        let params = (self.arguments(plugin, args))
            .map_err(|cause| Error::new(ErrorKind::Value, cause.context(label)))?;
        self.edit_with(plugin, &Call::Execute { params })
            .map_err(|error| Error::new(error.kind(), format_args!("{label}: {error}")))
    }

    /// Makes a call in which `plugin` may edit, and rolls its edits back if it fails.
    pub(crate) fn edit_with(&mut self, plugin: &PluginType, call: &Call) -> Result<()> {
        self.transact(|tx| {
            tx.as_host(None, |host| plugin.call(call, host))
                .map_err(ErrorKind::Plugin.because())?;
            tx.deliver_posted()
        })
    }
}

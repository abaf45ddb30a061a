//! Checking a node's parameters against their description, as its plugin narrows that.

use maquette::{Description, Map, bail, protocol::call};

use super::unused::hide_unused;
use crate::{
    model::{NodeRef, USER, wires},
    registry::Capabilities,
};

impl NodeRef<'_> {
    /// `params` as its plugin is given them: checked, clamped, and with stale links empty.
    pub(crate) fn checked_params(&self, params: &Map) -> maquette::Result<Map> {
        let params = self.valid_params(params)?;
        match self.redescribe(&params, &self.require_plugin()?.info().params)? {
            Some(narrowed) => Ok(narrowed.clamp(&params)),
            None => Ok(params),
        }
    }

    /// Its plugin's parameters in `language`, hidden, disabled or narrowed as `params` ask.
    pub(crate) fn description_for(
        &self,
        params: &Map,
        language: &str,
    ) -> maquette::Result<Description> {
        let mut plain = self.require_plugin()?.info_in(language).params.clone();
        // A node with a bad value must still be shown, so that the value can be mended.
        let Ok(params) = self.valid_params(params) else {
            return Ok(plain);
        };
        hide_unused(self.type_id(), &params, &mut plain)?;
        Ok(self.redescribe(&params, &plain)?.unwrap_or(plain))
    }

    /// Those of `params` that are its plugin's, if they suit the plugin's fixed description.
    fn valid_params(&self, params: &Map) -> maquette::Result<Map> {
        let info = self.require_plugin()?.info();
        let version = self.stored.content.version;
        if version < info.version {
            bail!("its values of version {version} could not be migrated");
        }
        let mut params = info
            .params
            .check(&self.doc.without_stale_links(&wires::without_wires(params)))?;
        for user in self.user_params().params() {
            params.remove(&format!("{USER}{}", user.name));
        }
        for param in info.params.params() {
            if let Some(value) = params.get(&param.name) {
                self.doc
                    .check_links(param, value)
                    .map_err(|cause| cause.context(format_args!("`{}`", param.name)))?;
            }
        }
        Ok(params)
    }

    /// What its plugin makes of `description` for these values; `None` if it never changes it.
    fn redescribe(
        &self,
        params: &Map,
        description: &Description,
    ) -> maquette::Result<Option<Description>> {
        let Some(plugin) = self.plugin().filter(|plugin| plugin.has_hook("describe")) else {
            return Ok(None);
        };
        let describe = call::Describe {
            params: params.clone(),
            description: description.clone(),
        };
        plugin.call(&describe, &Capabilities::none())
    }
}

//! Fitting stored values to a plugin that has changed since they were stored.

use std::sync::Arc;

use maquette::{Map, bail, protocol::call};

use super::{Change, Content, Document};
use crate::{PluginType, Registry, Severity, registry::Capabilities};

impl PluginType {
    /// Migrates and renames the values of `content`. If that fails, it stays as it was.
    pub(crate) fn migrate(&self, content: &mut Content) -> maquette::Result<()> {
        let stated = Some(content.version).filter(|&version| version != Content::UNSTATED);
        let (from, mut params) = (
            stated.unwrap_or(self.info().version),
            content.params.clone(),
        );
        if from < self.info().version && self.has_hook("migrate") {
            let migrated = self.call(&call::Migrate { from, params }, &Capabilities::none());
            params = migrated
                .map_err(|cause| cause.context(format_args!("values of version {from}")))?;
        }
        content.params = self.info().params.renamed(&params);
        // Values of a later version keep its number, so that they are not migrated a second time.
        content.version = from.max(self.info().version);
        Ok(())
    }

    /// Fails for values that still await their migration.
    pub(crate) fn check_version(&self, content: &Content) -> maquette::Result<()> {
        if content.version < self.info().version {
            bail!(
                "its values of version {} could not be migrated",
                content.version
            );
        }
        Ok(())
    }

    /// Migrates `content`, and gives it the defaults of parameters that it lacks.
    pub(crate) fn upgrade(&self, content: &mut Content) -> maquette::Result<()> {
        let is_hand_written = content.version == Content::UNSTATED;
        self.migrate(content)?;
        let stored = content.params.iter().map(|(name, value)| {
            let checked = self.info().params.get(name).and_then(|param| {
                if is_hand_written {
                    param.check_typed(value)
                } else {
                    param.check(value)
                }
            });
            (name, checked.unwrap_or_else(|_| value.clone()))
        });
        let defaults = self
            .defaults
            .iter()
            .map(|(name, value)| (name, value.clone()));
        let params: Map = defaults.chain(stored).collect();
        content.params = if params == self.defaults {
            self.defaults.clone()
        } else {
            params
        };
        Ok(())
    }
}

impl Document {
    /// Switches to other plugins, such as after [`Registry::reload`].
    ///
    /// The values of each node whose plugin changed are migrated, and so are those that undo and
    /// redo would bring back. Only nodes whose plugin or input changed are evaluated again.
    pub fn set_registry(&mut self, registry: Registry) {
        let old = std::mem::replace(&mut self.registry, registry.clone());
        let changed = |content: &Content| {
            let new = registry.get(&content.type_id)?;
            old.get(&content.type_id)
                .is_none_or(|old| !Arc::ptr_eq(old, new))
                .then_some(new)
        };
        let affected = self
            .nodes()
            .filter_map(|node| Some((node.id, changed(&node.node.content)?)));
        for (id, plugin) in Vec::from_iter(affected) {
            let result = plugin.upgrade(&mut self.tree[id].content);
            self.record(Change::Params(id));
            let warning = result
                .err()
                .zip(self.get(id))
                .map(|(e, node)| node.diagnostic(Severity::Warning, e));
            self.warnings.extend(warning);
        }
        for content in self.history.contents_mut() {
            // One that fails shows as an error if undo ever brings it back.
            let _ = changed(content).map(|plugin| plugin.upgrade(content));
        }
        self.record(Change::Plugins);
    }
}

//! Fitting stored values to a plugin that has changed since they were stored.

use std::sync::Arc;

use maquette::{Map, NodeId, protocol::call};

use crate::{
    base::Error,
    base::Severity,
    eval::BackgroundEvaluator,
    model::{Change, Content, Document},
    registry::Watcher,
    registry::{Capabilities, PluginType, Registry},
};

impl PluginType {
    /// Migrates and renames the values of `content`. If that fails, it stays as it was.
    pub(crate) fn migrate(&self, content: &mut Content) -> maquette::Result<()> {
        let stated = Some(content.version).filter(|&version| version != Content::UNSTATED);
        let from = stated.unwrap_or(self.info().version);
        let mut params = content.params.clone();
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

    /// Migrates `content`, and gives it the defaults of parameters that it lacks.
    pub(super) fn upgrade(&self, content: &mut Content) -> maquette::Result<()> {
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
    /// Call it in each frame, to follow changes on disk. It swaps in the libraries that `watcher` watches
    /// when they are rebuilt, and has `background` evaluate again when a file that it read changes.
    ///
    /// Returns why any builds were refused. Their old versions keep running.
    pub fn reload_changed(
        &mut self,
        watcher: &mut Watcher,
        background: &mut BackgroundEvaluator,
    ) -> Vec<Error> {
        for file in background.take_files_to_watch() {
            watcher.watch(file);
        }
        let mut registry = self.registry().clone();
        let changed = watcher.reload(&mut registry, std::time::Duration::ZERO);
        if !changed.is_empty() {
            self.set_registry(registry);
            background.invalidate();
        }
        changed
            .into_iter()
            .filter_map(|(_, result)| result.err())
            .collect()
    }

    /// Switches to other plugins, such as after [`Registry::reload`].
    ///
    /// The values of each node whose plugin changed are migrated, and so are those that undo and
    /// redo would bring back. Only nodes whose plugin or input changed are evaluated again.
    pub fn set_registry(&mut self, registry: Registry) {
        let old = self.swap_registry(registry.clone());
        // The plugin of some values, if it is another than before.
        let replaced = |content: &Content| {
            let new = registry.get(&content.type_id)?;
            let is_same = old
                .get(&content.type_id)
                .is_some_and(|old| Arc::ptr_eq(old, new));
            (!is_same).then_some(new)
        };
        let affected: Vec<_> = self
            .nodes()
            .filter_map(|node| Some((node.id, replaced(&node.stored.content)?)))
            .collect();
        for (id, plugin) in affected {
            self.upgrade_node(id, plugin);
        }
        for content in self.history_mut().contents_mut() {
            if let Some(plugin) = replaced(content) {
                // One that fails shows as an error if undo ever brings it back.
                let _ = plugin.upgrade(content);
            }
        }
        self.store_mut().record(Change::Plugins);
    }

    fn upgrade_node(&mut self, id: NodeId, plugin: &PluginType) {
        let mut content = self.tree()[id].content.clone();
        let result = plugin.upgrade(&mut content);
        self.store_mut().restate(id, content);
        if let Err(cause) = result
            && let Some(node) = self.get(id)
        {
            let warning = node.diagnostic(Severity::Warning, cause);
            self.warnings_mut().push(warning);
        }
    }
}

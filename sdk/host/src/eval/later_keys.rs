//! Seeing to it that no key of geometry is dropped silently.
//!
//! A plugin may be older than a key that it is given, and this host may be older than a key that a
//! plugin makes. So the keys that ABI 1.0 did not have are counted on the way into a call and out of it.

use maquette::{
    Geometry, PluginInfo, PluginKind, Result, Value,
    protocol::{
        features,
        geometry::{LaterKeys, later_keys},
        request::SceneRequest,
    },
};

use crate::registry::supports;

/// The later keys that went into one call: for each, the most that any one geometry had.
#[derive(Default)]
pub(super) struct Census(LaterKeys);

impl Census {
    pub(super) fn count(&mut self, keys: LaterKeys) {
        for (path, count) in keys {
            let most = self.0.entry(path).or_default();
            *most = count.max(*most);
        }
    }

    /// Counts those in the answer to `request`, if that is geometry.
    pub(super) fn count_answer(&mut self, request: &SceneRequest, answer: &Value) {
        if matches!(
            request,
            SceneRequest::GetChildren(_)
                | SceneRequest::GetEachChild(_)
                | SceneRequest::GetGeometry(_)
                | SceneRequest::GetGenerated(_)
                | SceneRequest::GetEvaluated(_)
        ) {
            self.count(later_keys(answer));
        }
    }

    /// What the user must be told, now that `plugin` has made `result` of what was counted.
    pub(super) fn warnings(&self, plugin: &PluginInfo, result: &Geometry) -> Vec<String> {
        let made = result.later_keys();
        // A deformer only returns points, so it is never the one that chose to drop a key.
        let chose_to_drop = |path: &str| {
            plugin.kind != PluginKind::Deformer && plugin.supports(&features::of_geometry(path))
        };
        let mut warnings = Vec::new();
        for (path, &count) in &self.0 {
            if made.get(path).is_none_or(|&left| left < count) && !chose_to_drop(path) {
                warnings.push(format!(
                    "it does not understand `{path}` in the geometry that it was given, and its result lacks that"
                ));
            }
        }
        for path in made.keys() {
            if !self.0.contains_key(path) && !supports(&features::of_geometry(path)) {
                warnings.push(format!(
                    "this host does not know `{path}` in its geometry, so that is neither shown nor exported"
                ));
            }
        }
        warnings
    }
}

/// What a tag made of `input`, with the keys put back that it does not understand.
pub(super) fn restore(result: Geometry, input: &Geometry, tag: &PluginInfo) -> Result<Geometry> {
    if input.later_keys().is_empty() {
        return Ok(result);
    }
    result.with_later_keys_of(input, tag)
}

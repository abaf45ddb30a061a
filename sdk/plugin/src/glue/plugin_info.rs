//! [`PluginInfo`]: the description of one plugin, which a host reads before it makes any call of it.

use super::protocol::{Signature, features, geometry};
use crate::{Data, Description, InterfaceId, Plugin, PluginKind};

/// What a plugin tells a host about itself.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct PluginInfo {
    /// The reverse-domain id.
    pub id: String,
    /// What it does.
    pub kind: PluginKind,
    /// The name that people see.
    pub label: String,
    /// What it is for.
    #[data(default)]
    pub help: String,
    /// The version of its parameters' meaning.
    pub version: u32,
    /// Its parameters.
    #[data(default)]
    pub params: Description,
    /// The outputs of a node.
    #[data(default)]
    pub outputs: Description,
    /// Whether it is a node that gives its one input as it is, so that a host need not run it.
    #[data(default)]
    pub is_identity: bool,
    /// Whether it is a generator that uses up its children.
    #[data(default)]
    pub takes_children: bool,
    /// Whether it is a tag that does nothing on an object without geometry.
    #[data(default)]
    pub needs_geometry: bool,
    /// The file name extensions of an importer or exporter, in lower case and without a dot.
    #[data(default)]
    pub extensions: Vec<String>,
    /// The interfaces that it implements.
    #[data(default)]
    pub interfaces: Vec<InterfaceId>,
    /// The optional methods that it answers, such as `message`.
    #[data(default)]
    pub hooks: Vec<String>,
    /// The [features](crate::Context::host_supports) without which a host must refuse it.
    #[data(default)]
    pub needs: Vec<String>,
    /// The features that it has beyond those of ABI 1.0. See [`supports`](Self::supports).
    #[data(default)]
    pub features: Vec<String>,
}

impl PluginInfo {
    #[doc(hidden)]
    pub fn of<P: Plugin>(kind: PluginKind) -> Self {
        Self {
            id: P::ID.into(),
            kind,
            label: P::LABEL.into(),
            help: P::HELP.into(),
            version: P::VERSION,
            interfaces: Vec::new(),
            params: P::description(),
            outputs: Description::default(),
            is_identity: false,
            takes_children: false,
            needs_geometry: false,
            extensions: Vec::new(),
            hooks: Vec::new(),
            needs: P::NEEDS.iter().map(|&feature| feature.into()).collect(),
            features: geometry::known_later_keys()
                .iter()
                .map(|key| features::of_geometry(key))
                .collect(),
        }
    }

    /// Whether it has a [feature](crate::Context::host_supports), such as `call.migrate`: whether it is
    /// of that kind, answers that call, or understands that key of geometry.
    pub fn supports(&self, feature: &str) -> bool {
        if self.features.iter().any(|own| own == feature) {
            return true;
        }
        match feature.split_once('.') {
            Some(("kind", name)) => PluginKind::from_name(name) == Some(self.kind),
            Some(("call", name)) => {
                // A plugin answers the original calls of its kind without listing them.
                let is_original = |call: &Signature| call.name == name && call.since == 0;
                let is_of_kind = self.kind.calls().iter().any(is_original);
                is_of_kind || self.hooks.iter().any(|hook| hook == name)
            }
            Some(("geometry", _)) => features::is_original(feature),
            _ => false,
        }
    }

    /// Whether a host of ABI 1.0 could run it.
    pub(crate) fn suits_first_host(&self) -> bool {
        let needs_nothing_later = self.needs.iter().all(|need| features::is_original(need));
        self.kind.since() == 0 && needs_nothing_later
    }
}

/// Whether `id` is a reverse domain in lower case.
pub fn is_valid_id(id: &str) -> bool {
    let allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
    let is_valid_part = |part: &str| !part.is_empty() && part.chars().all(allowed);
    id.contains('.') && id.split('.').all(is_valid_part)
}

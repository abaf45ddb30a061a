//! Leaving out the plugins that this host cannot run, so that the rest of their module works.

use std::fmt;

use maquette::{PluginInfo, PluginKind, Value};

use super::supports;

/// A plugin of a [`RegisteredModule`](super::RegisteredModule) that this host cannot run, because it
/// was made for a later one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SkippedPlugin {
    id: String,
    reason: String,
}

impl SkippedPlugin {
    /// The id of the plugin.
    pub fn id(&self) -> &str {
        &self.id
    }
}

/// Writes its id, and why it was skipped.
impl fmt::Display for SkippedPlugin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{}` {}", self.id, self.reason)
    }
}

/// The plugins of one module, as this host finds them.
#[derive(Default)]
pub(super) struct Sorted {
    pub usable: Vec<PluginInfo>,
    pub skipped: Vec<SkippedPlugin>,
}

/// Reads each plugin's description. It fails only for one that has not even an id and a kind.
pub(super) fn sort(descriptions: &[Value]) -> maquette::Result<Sorted> {
    let mut sorted = Sorted::default();
    for description in descriptions {
        let id: String = description.field("id")?;
        let kind: String = description
            .field("kind")
            .map_err(|cause| cause.context(&id))?;
        match read(description, &kind) {
            Ok(info) => sorted.usable.push(info),
            Err(reason) => sorted.skipped.push(SkippedPlugin { id, reason }),
        }
    }
    Ok(sorted)
}

/// What a plugin is, or the rest of a sentence that says why it cannot run here.
fn read(description: &Value, kind: &str) -> Result<PluginInfo, String> {
    if PluginKind::from_name(kind).is_none() {
        return Err(format!(
            "is of the kind `{kind}`, which this host does not know"
        ));
    }
    // What it needs comes first, since that may be why the rest cannot be read.
    let needs: Vec<String> = description.field_or_default("needs").unwrap_or_default();
    let lacking: Vec<String> = needs
        .into_iter()
        .filter(|feature| !supports(feature))
        .collect();
    if !lacking.is_empty() {
        return Err(format!(
            "needs `{}`, which this host lacks",
            lacking.join("`, `")
        ));
    }
    description
        .to()
        .map_err(|cause| format!("cannot be read by this host ({cause})"))
}

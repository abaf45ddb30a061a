//! Refusing the keys that a macro does not take.

mod tables;

use syn::{Error, Ident, Result, meta::ParseNestedMeta};
pub(crate) use tables::*;

impl Keys {
    pub(crate) fn has(&self, key: &str) -> bool {
        self.listed.contains(&key) || self.internal.contains(&key)
    }

    /// The key of an item of an attribute, if it is one of these.
    pub(crate) fn key_of(&self, item: &ParseNestedMeta) -> Result<Ident> {
        let key = item.path.require_ident()?;
        if !self.has(&key.to_string()) {
            return Err(self.refuse(item));
        }
        Ok(key.clone())
    }

    /// The error for an item that has another key.
    pub(crate) fn refuse(&self, item: &ParseNestedMeta) -> Error {
        let mut quoted: Vec<String> = self.listed.iter().map(|key| format!("`{key}`")).collect();
        let last = quoted.pop().unwrap_or_default();
        if quoted.is_empty() {
            return item.error(format!("expected {last}"));
        }
        item.error(format!("expected {} or {last}", quoted.join(", ")))
    }
}

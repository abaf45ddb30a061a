//! The files and materials that nodes use. The host handles their parameters by itself, in every
//! branch, and then lets each plugin handle whatever else it has.

use std::collections::BTreeMap;

use maquette::{Branch, FilePath, Message, NodeId, Reply, ToValue, Value};
use rustc_hash::FxHashSet;

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result},
    model::{Document, NodeRef},
};

impl Document {
    /// Each file that a node uses, with the node. See [`resolve`](Self::resolve) for where it is.
    #[doc(alias = "GetAllAssets")]
    pub fn assets(&self) -> Result<Vec<(NodeId, FilePath)>> {
        let mut assets = Vec::new();
        for node in self.nodes() {
            let values = node.params().iter().flat_map(|(_, value)| value.walk());
            let paths = values.filter(|value| matches!(value, Value::File(_)));
            let mut files: Vec<FilePath> = paths.flat_map(Value::to).collect();
            if let Reply::Assets(more) = node.ask(Message::CollectAssets)? {
                files.extend(more);
            }
            files.retain(|file: &FilePath| !file.is_empty());
            files.sort();
            files.dedup();
            assets.extend(files.into_iter().map(|file| (node.id, file)));
        }
        Ok(assets)
    }

    /// The materials that some node links to, or says that it uses, in the order of their list.
    pub fn used_materials(&self) -> Result<Vec<NodeRef<'_>>> {
        let mut used = FxHashSet::default();
        for node in self.nodes() {
            used.extend(node.links());
            if let Reply::Materials(more) = node.ask(Message::MarkMaterials)? {
                used.extend(more);
            }
        }
        Ok(self
            .list(maquette::ListHead::root(Branch::Materials))
            .filter(|node| used.contains(&node.id))
            .collect())
    }
}

impl Transaction<'_> {
    /// Makes every node that uses the asset `from` use `to`. No file is touched.
    pub fn rename_asset(&mut self, from: &FilePath, to: &FilePath) -> Result<()> {
        self.transact(|tx| {
            tx.rewrite_params(|_, value| (*value == from.to_value()).then(|| to.to_value()));
            tx.send_to_all(&Message::RenameAsset {
                from: from.clone(),
                to: to.clone(),
            })
        })
    }

    /// Many renamings at once. Each node hears only of the assets that it says it has.
    pub(crate) fn rename_assets(&mut self, renames: &BTreeMap<FilePath, FilePath>) -> Result<()> {
        let mut messages = Vec::new();
        for node in self.nodes() {
            let Reply::Assets(own) = node.ask(Message::CollectAssets)? else {
                continue;
            };
            let mut left: BTreeMap<_, _> = own
                .iter()
                .filter_map(|asset| renames.get_key_value(asset))
                .collect();
            // One asset's new path may be another's old one, which then has to move first.
            while let Some((&from, &to)) = left
                .iter()
                .find(|(_, to)| !left.contains_key(*to))
                .or(left.iter().next())
            {
                left.remove(from);
                messages.push((
                    node.id,
                    Message::RenameAsset {
                        from: from.clone(),
                        to: to.clone(),
                    },
                ));
            }
        }
        self.rewrite_params(|_, value| match value {
            Value::File(path) => renames.get(&path.as_str().into()).map(ToValue::to_value),
            _ => None,
        });
        for (node, message) in messages {
            self.send(node, message)?;
        }
        Ok(())
    }

    /// Leaves only the file name of every asset path.
    pub fn strip_folders(&mut self) -> Result<()> {
        self.transact(|tx| {
            tx.rewrite_params(|_, value| match value {
                Value::File(path) => Some(Value::File(path.rsplit_once(['/', '\\'])?.1.into())),
                _ => None,
            });
            tx.send_to_all(&Message::StripFolders)
        })
    }

    /// Makes every node that uses the material `from` use `to`.
    pub fn replace_material(&mut self, from: NodeId, to: NodeId) -> Result<()> {
        let old = self.node(from)?;
        if old.branch() != Branch::Materials {
            return Err(Error::new(
                ErrorKind::Hierarchy,
                format!("{:?} is no material", old.name()),
            ));
        }
        self.transact(|tx| {
            tx.transfer_links(from, to)?;
            tx.send_to_all(&Message::ReplaceMaterial { from, to })
        })
    }

    /// No filter can block these, and a handler that fails stops the whole change.
    fn send_to_all(&mut self, message: &Message) -> Result<()> {
        let listeners: Vec<NodeId> = self
            .nodes()
            .filter(NodeRef::can_answer)
            .map(|node| node.id)
            .collect();
        for id in listeners {
            // An earlier handler may have removed it.
            if self.get(id).is_some() {
                self.send(id, message.clone())?;
            }
        }
        Ok(())
    }
}

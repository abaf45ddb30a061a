//! What a UI asks of nodes and tells them, so that each message is sent at its right moment.

use maquette::{
    DragAndDrop, Dragged, Icon, IconSource, MenuItem, Message, NodeId, ParamType, Reply, Value,
};

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result},
    model::{Document, NodeRef},
};

impl NodeRef<'_> {
    /// What stands for it in a list, with the tint that its `icon_color_mode` gives.
    ///
    /// Unless its plugin says otherwise, it is the icon with the id of its type.
    pub fn icon(&self) -> Icon {
        let mut icon = match self.ask(Message::Icon) {
            Ok(Reply::Icon(icon)) => icon,
            _ => Icon::new(IconSource::Id(self.type_id().into())),
        };
        let rare = self.traits().rare();
        let offered = |name| {
            icon.color_modes
                .iter()
                .find(|mode| mode.name == name)
                .map(|mode| mode.color)
        };
        icon.tint = match rare.icon_color_mode.as_str() {
            "custom" => Some(rare.icon_color),
            "layer" => self.layer().and_then(|layer| layer.get("color").ok()),
            name => offered(name).or(icon.tint),
        };
        icon
    }

    /// The items of the popup menu at `path`.
    pub fn popup_menu(&self, path: &str) -> Result<Vec<MenuItem>> {
        self.require_usable(path, &ParamType::Popup)?;
        match self.ask(Message::PopupMenu(path.into()))? {
            Reply::Menu(items) => Ok(items),
            _ => Ok(Vec::new()),
        }
    }

    /// Fails unless `path` is a parameter of `kind` that a user can reach now.
    fn require_usable(&self, path: &str, kind: &ParamType) -> Result<()> {
        let param = self
            .description("en")?
            .at(path)
            .map_err(|cause| self.bad_value(path, cause))?;
        if param.kind != *kind {
            return Err(self.bad_value(path, format_args!("this is no {}", kind.name())));
        }
        if param.disabled || param.hidden {
            return Err(self.bad_value(path, "this is disabled"));
        }
        Ok(())
    }
}

fn sources(dragged: &Dragged) -> &[NodeId] {
    if let Dragged::Nodes(nodes) = dragged {
        nodes
    } else {
        &[]
    }
}

fn drag(dragged: &Dragged, target: NodeId, is_source: bool, drop: bool) -> Message {
    Message::DragAndDrop(DragAndDrop::new(dragged.clone(), target, is_source, drop))
}

impl Document {
    /// Whether `target` accepts what is dragged over it, and no dragged node objects.
    pub fn accepts_drop(&self, dragged: &Dragged, target: NodeId) -> Result<bool> {
        Ok(self.allows_drag(dragged, target)?
            && self
                .node(target)?
                .ask(drag(dragged, target, false, false))?
                == Reply::Handled)
    }

    /// Whether no dragged node objects to going to `target`. A host asks this before it reparents.
    pub fn allows_drag(&self, dragged: &Dragged, target: NodeId) -> Result<bool> {
        for &source in sources(dragged) {
            if self.node(source)?.ask(drag(dragged, target, true, false))? == Reply::Refuse {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Transaction<'_> {
    /// Drops something on `target`, if it [accepts](Document::accepts_drop) it. Returns whether it did.
    ///
    /// The target hears first, then the dragged nodes.
    pub fn drop_on(&mut self, dragged: &Dragged, target: NodeId) -> Result<bool> {
        if !self.accepts_drop(dragged, target)? {
            return Ok(false);
        }
        self.transact(|tx| {
            tx.send(target, drag(dragged, target, false, true))?;
            tx.tell(
                sources(dragged).to_vec(),
                &drag(dragged, target, true, true),
            )?;
            Ok(true)
        })
    }

    /// Presses the button at `path`.
    pub fn press(&mut self, node: NodeId, path: &str) -> Result<Reply> {
        self.node(node)?.require_usable(path, &ParamType::Button)?;
        self.send(node, Message::Button(path.into()))
    }

    /// Chooses the item with the id `item` from the popup menu at `path`.
    pub fn choose(&mut self, node: NodeId, path: &str, item: &str) -> Result<Reply> {
        let mut open = self.node(node)?.popup_menu(path)?;
        let mut ids = Vec::new();
        while let Some(MenuItem { id, items, .. }) = open.pop() {
            if items.is_empty() {
                ids.push(id);
            }
            open.extend(items);
        }
        if !ids.iter().any(|id| id == item) {
            let cause = maquette::__private::unknown("item", item, ids.iter().map(String::as_str));
            return Err(Error::new(
                ErrorKind::NotFound,
                self.node(node)?.bad_value(path, cause),
            ));
        }
        self.send(
            node,
            Message::PopupChoice {
                path: path.into(),
                item: item.into(),
            },
        )
    }

    /// Passes on what the widget `gui` of the parameter at `path` has to say.
    pub fn notify_from_gui(
        &mut self,
        node: NodeId,
        path: &str,
        gui: &str,
        data: Value,
    ) -> Result<Reply> {
        self.node(node)?.describe(path)?;
        self.send(
            node,
            Message::CustomGui {
                path: path.into(),
                gui: gui.into(),
                data,
            },
        )
    }
}

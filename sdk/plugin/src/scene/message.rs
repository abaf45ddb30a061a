//! What a node is told or asked: a [`Message`], its [`Reply`], and the [`Query`] that a plugin defines.

use super::{Icon, NodeId};
use crate::{Data, FilePath, Result, ToValue, Value, image::Color};

/// Something that a node is told or asked. A plugin receives it in [`OnMessage`](crate::OnMessage).
///
/// Those marked as questions come while the document is only being read: the handler cannot edit,
/// and changes to its own fields are dropped.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum Message {
    /// The node's parameters changed. It comes once, at the end of the transaction.
    #[doc(alias = "MSG_UPDATE")]
    Update,
    /// Its name, transform, place or visibility changed. It comes once, at the end of the transaction.
    #[doc(alias = "MSG_CHANGE")]
    Change,
    /// A question: may this broadcast go on to what the node owns? [`Reply::Refuse`] blocks it.
    #[doc(alias = "MSG_FILTER")]
    Filter(Box<Message>),
    /// A question: what has the node to show of its inner state? Answer with [`Reply::Value`].
    #[doc(alias = "MSG_RETRIEVEPRIVATEDATA")]
    PrivateData,

    /// A question: which files does it use? Answer with [`Reply::Assets`].
    ///
    /// The host finds, strips and renames [`FilePath`] parameters by itself, in sub-shaders too. The
    /// asset messages are for other files, such as the frames of a sequence.
    #[doc(alias = "MSG_GETALLASSETS")]
    CollectAssets,
    /// Every asset is now to be found by its file name alone.
    #[doc(alias = "MSG_MULTI_CLEARSUGGESTEDFOLDER")]
    StripFolders,
    /// An asset has another path.
    #[doc(alias = "MSG_RENAMETEXTURES")]
    RenameAsset {
        /// The old path.
        from: FilePath,
        /// The new path.
        to: FilePath,
    },
    /// A question: which materials does it use, apart from those it links to? Answer with
    /// [`Reply::Materials`].
    #[doc(alias = "MSG_MULTI_MARKMATERIALS")]
    MarkMaterials,
    /// One material takes the place of another. The host has already moved the links.
    ReplaceMaterial {
        /// The old material.
        from: NodeId,
        /// The new material.
        to: NodeId,
    },

    /// A question: which icon stands for it? Answer with [`Reply::Icon`].
    #[doc(alias = "MSG_GETCUSTOMICON")]
    Icon,
    /// Something is dragged onto the node, or the node onto another.
    #[doc(alias = "MSG_DRAGANDDROP")]
    DragAndDrop(DragAndDrop),
    /// It was double-clicked.
    #[doc(alias = "MSG_EDIT")]
    Edit,
    /// The [`Button`](crate::Button) at this parameter path was pressed.
    #[doc(alias = "MSG_DESCRIPTION_COMMAND")]
    Button(String),
    /// A question: what is in the [`Popup`](crate::Popup) at this path? Answer with [`Reply::Menu`].
    #[doc(alias = "MSG_DESCRIPTION_POPUP")]
    PopupMenu(String),
    /// An item of a popup menu was chosen.
    PopupChoice {
        /// The path of the parameter.
        path: String,
        /// The id of the item.
        item: String,
    },
    /// A question, before a parameter is set. Answer with [`Reply::Value`] to store another value,
    /// or with an error to refuse it.
    #[doc(alias = "MSG_DESCRIPTION_VALIDATE")]
    Validate {
        /// The path of the parameter.
        path: String,
        /// What is about to be stored.
        value: Value,
    },
    /// The widget of a parameter has something to say.
    #[doc(alias = "MSG_DESCRIPTION_CUSTOMGUI_NOTIFICATION")]
    CustomGui {
        /// The path of the parameter.
        path: String,
        /// The id of the widget.
        gui: String,
        /// What it says.
        data: Value,
    },
    /// A user made it from a menu, and it is about to be inserted. It may add tags to itself.
    #[doc(alias = "MSG_MENUPREPARE")]
    MenuPrepare,

    /// It was made. It comes at the end of the transaction, when the node is in its place.
    Inserted,
    /// Its document was read from a file. Edits made now are not an undo step.
    #[doc(alias = "MSG_DOCUMENTINFO")]
    Loaded,
    /// Its document is about to be saved. Edits made now are in the file.
    Saving,
    /// Its document was saved to this file.
    Saved(FilePath),
    /// It came into this document from another, by a merge.
    Merged,
    /// The document's time changed, and the node has tracks. Its fields have their new values.
    #[doc(alias = "MSG_ANIMATE")]
    Animated,

    /// A message that a plugin defines. See [`Query`].
    Custom {
        /// Its reverse-domain id.
        id: String,
        /// Its content.
        data: Value,
    },
}

/// A plugin's answer to a [`Message`].
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub enum Reply {
    /// The node does not know the message.
    #[default]
    Unhandled,
    /// The node acted on the message, or accepts what is dragged.
    Handled,
    /// The node blocks a broadcast, or will not be dragged there.
    Refuse,
    /// Data.
    Value(Value),
    /// Files.
    Assets(Vec<FilePath>),
    /// Materials.
    Materials(Vec<NodeId>),
    /// An icon.
    Icon(Icon),
    /// The items of a menu.
    Menu(Vec<MenuItem>),
}

/// A drag, as one of the nodes involved hears of it.
///
/// First comes the question, without `drop`. The target accepts with [`Reply::Handled`], and a
/// dragged node may object with [`Reply::Refuse`]. If the user then lets go, it comes again with it.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct DragAndDrop {
    /// What is dragged.
    pub dragged: Dragged,
    /// The node that it is dragged onto.
    pub target: NodeId,
    /// Whether the receiver is one of the dragged nodes, and not the target.
    pub is_source: bool,
    /// Whether the user let go.
    pub drop: bool,
}

/// What a user drags.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum Dragged {
    /// Nodes of the same document.
    Nodes(Vec<NodeId>),
    /// Files.
    Files(Vec<FilePath>),
    /// A colour.
    Color(Color),
}

/// An item of a menu.
#[derive(Clone, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct MenuItem {
    /// What comes back when it is chosen.
    pub id: String,
    /// What people see.
    pub label: String,
    /// The items of its submenu.
    #[data(default)]
    pub items: Vec<MenuItem>,
}

impl DragAndDrop {
    #[doc(hidden)]
    pub fn new(dragged: Dragged, target: NodeId, is_source: bool, drop: bool) -> Self {
        Self {
            dragged,
            target,
            is_source,
            drop,
        }
    }
}

impl MenuItem {
    /// An item without a submenu.
    pub fn new(id: &str, label: &str) -> Self {
        Self {
            id: id.into(),
            label: label.into(),
            items: Vec::new(),
        }
    }

    /// An item that opens a submenu.
    pub fn submenu(label: &str, items: Vec<MenuItem>) -> Self {
        Self {
            items,
            ..Self::new("", label)
        }
    }
}

/// A message that a plugin defines, with the type of its answer.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Data)]
/// struct Weigh { density: f64 }
///
/// impl Query for Weigh {
///     const ID: &str = "org.example.weigh";
///     type Answer = f64;
/// }
///
/// let message = Message::custom(&Weigh { density: 2.0 });
/// let reply = message.answer(|Weigh { density }| Ok(density * 8.0))?;
/// assert_eq!(reply, Reply::Value(Value::Float(16.0)));
/// # Ok::<(), Error>(())
/// ```
pub trait Query: Data {
    /// A reverse-domain id.
    const ID: &'static str;
    /// What the receiver answers; `()` for nothing.
    type Answer: Data;
}

impl Message {
    /// The message that carries `query`.
    pub fn custom<Q: Query>(query: &Q) -> Self {
        Self::Custom {
            id: Q::ID.into(),
            data: query.to_value(),
        }
    }

    /// Replies with what `respond` returns if this message is a `Q`, or else [`Reply::Unhandled`].
    pub fn answer<Q: Query>(&self, respond: impl FnOnce(Q) -> Result<Q::Answer>) -> Result<Reply> {
        match self {
            Self::Custom { id, data } if id == Q::ID => {
                let answer = respond(data.to()?)?;
                Ok(Reply::Value(answer.to_value()))
            }
            _ => Ok(Reply::Unhandled),
        }
    }
}

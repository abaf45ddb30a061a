//! [`Dialog`]: a window that a plugin describes as a [`Layout`] of [`Gadget`]s, and whose events it handles.

use super::{Row, TreeEvent};
use crate::{Data, DocumentContext, EditContext, Map, Plugin, Result, Value};

/// A window. Its fields are what its gadgets show and change, and they outlast a reload.
///
/// A command or a message handler opens it with [`EditContext::open_dialog`], which gives it its first values.
///
/// ```
/// use maquette::{prelude::*, ui::*};
///
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.add-null")]
/// struct AddNull {
///     name: String,
/// }
///
/// impl Dialog for AddNull {
///     fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
///         if *event == DialogEvent::Accept {
///             cx.insert(NodeSpec::from(maquette::basic::Null).name(&self.name), Place::Last)?;
///         }
///         Ok(Next::Auto)
///     }
/// }
///
/// maquette::export!(dialogs: [AddNull]);
/// ```
#[doc(alias = "GeDialog")]
pub trait Dialog: Plugin {
    /// Handles what the user did. The edits of one call are one undo step; on an error they are rolled
    /// back, and the dialog shows the error and stays open.
    #[doc(alias = "AskClose")]
    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next>;

    /// Its gadgets, for its present values. By default it is modal, with every field, OK and Cancel.
    #[doc(alias = "CreateLayout")]
    fn layout(&self, _cx: &DocumentContext) -> Result<Layout> {
        let description = Self::description();
        let fields = description
            .params()
            .iter()
            .map(|param| Gadget::field(&param.name));
        Ok(Layout::new(fields.chain([Gadget::OkCancel])).modal())
    }

    /// For a [tree](Gadget::tree), the ids of the rows below `parent`, or of those at the top.
    #[doc(alias = "TreeViewFunctions", alias = "GetDown")]
    fn children(&self, _tree: &str, _parent: Option<u32>) -> Result<Vec<u32>> {
        Ok(Vec::new())
    }

    /// One row of a tree. The host asks only for those that can be seen.
    fn row(&self, _tree: &str, _id: u32) -> Result<Row> {
        Ok(Row::default())
    }
}

/// What a dialog shows.
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct Layout {
    /// From top to bottom.
    pub gadgets: Vec<Gadget>,
    /// Whether nothing else can be used while it is open.
    #[data(default)]
    pub is_modal: bool,
}

/// A part of a dialog. The functions that make them say what the fields are.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Gadget {
    Field(String),
    Label(String),
    Row(Vec<Gadget>),
    Group {
        title: String,
        gadgets: Vec<Gadget>,
    },
    Area {
        name: String,
        gui: String,
        settings: Map,
    },
    Tree {
        name: String,
        columns: Vec<String>,
    },
    /// A line.
    Separator,
    /// The buttons that send [`DialogEvent::Accept`] and [`DialogEvent::Cancel`].
    OkCancel,
}

/// What the user did in a dialog.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum DialogEvent {
    /// It is about to be shown.
    #[doc(alias = "InitValues")]
    Open,
    /// The field at this path has a new value.
    Changed(String),
    /// The [`Button`](crate::Button) at this path was pressed.
    Pressed(String),
    /// An area or the widget of a field has something to say.
    Action {
        /// The name of the area, or the path of the field.
        name: String,
        /// What it says.
        data: Value,
    },
    /// Something happened in a tree.
    Tree {
        /// The name of the tree.
        name: String,
        /// What happened.
        event: TreeEvent,
    },
    /// OK was pressed. Usually the dialog then closes.
    Accept,
    /// Cancel, Escape or the window's own button was pressed. Usually the dialog then closes.
    Cancel,
}

/// What becomes of a dialog after an event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Data)]
#[non_exhaustive]
pub enum Next {
    /// It closes after [`Accept`](DialogEvent::Accept) and [`Cancel`](DialogEvent::Cancel), and else stays.
    #[default]
    Auto,
    /// It stays, which is a veto on closing.
    Stay,
    /// It closes.
    Close,
}

impl Layout {
    /// A dialog that can stay open while the user works on.
    pub fn new(gadgets: impl IntoIterator<Item = Gadget>) -> Self {
        Self {
            gadgets: gadgets.into_iter().collect(),
            is_modal: false,
        }
    }

    /// The same as one that must be answered first.
    #[must_use]
    pub fn modal(self) -> Self {
        Self {
            is_modal: true,
            ..self
        }
    }
}

impl Gadget {
    /// The widget of one of the dialog's fields, as its type and its `gui` choose: a check box, a number,
    /// a slider, a radio group, a text, a colour, a file, a link, a button or a custom one.
    pub fn field(path: &str) -> Self {
        Self::Field(path.into())
    }

    /// A text.
    pub fn label(text: impl Into<String>) -> Self {
        Self::Label(text.into())
    }

    /// Gadgets side by side.
    pub fn row(gadgets: impl IntoIterator<Item = Self>) -> Self {
        Self::Row(gadgets.into_iter().collect())
    }

    /// Gadgets in a frame with a title.
    pub fn group(title: &str, gadgets: impl IntoIterator<Item = Self>) -> Self {
        Self::Group {
            title: title.into(),
            gadgets: gadgets.into_iter().collect(),
        }
    }

    /// A user area that the [`Gui`](super::Gui) with the id `gui` draws. `settings` sets its fields, whenever they change.
    #[doc(alias = "AddUserArea")]
    pub fn area<'a>(
        name: &str,
        gui: &str,
        settings: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Self {
        Self::Area {
            name: name.into(),
            gui: gui.into(),
            settings: settings.into_iter().collect(),
        }
    }

    /// A tree view of what [`Dialog::children`] and [`Dialog::row`] give, with the titles of its columns.
    /// The first column holds the rows' names.
    pub fn tree<'a>(name: &str, columns: impl IntoIterator<Item = &'a str>) -> Self {
        Self::Tree {
            name: name.into(),
            columns: columns.into_iter().map(Into::into).collect(),
        }
    }
}

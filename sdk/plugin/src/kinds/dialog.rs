//! The calls of a [`Dialog`]. After the first, `params` holds only what has changed.

use crate::{
    DocumentContext, EditContext, Map, PluginKind,
    glue::registration::{Handlers, Registration, with_changes},
    protocol::{Answered, methods},
    ui::{Dialog, DialogEvent, Layout, Next, Row},
};

methods! {
    /// Gives the gadgets.
    "layout" since 0: GetLayout { params: Map } -> Layout;
    /// Handles what the user did.
    "command" since 0: HandleDialogEvent { params: Map, event: DialogEvent } -> Answered<Next>;
    /// Gives the rows of a tree that are below `parent`, or at the top.
    "children" since 0: GetRows { params: Map, tree: String, parent: Option<u32> } -> Vec<u32>;
    /// Gives one row of a tree.
    "row" since 0: GetRow { params: Map, tree: String, id: u32 } -> Row;
}

impl Registration {
    #[doc(hidden)]
    pub fn dialogs<P: Dialog>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Dialog);
        handlers.on(|plugin, _: GetLayout, cx| plugin.layout(&DocumentContext(cx)));
        handlers.on_event(|plugin, HandleDialogEvent { event, .. }, cx| {
            with_changes(plugin, |plugin| {
                plugin.event(&event, &mut EditContext::new(cx))
            })
        });
        handlers.on(|plugin, call: GetRows, _| plugin.children(&call.tree, call.parent));
        handlers.on(|plugin, call: GetRow, _| plugin.row(&call.tree, call.id));
        handlers.register()
    }
}

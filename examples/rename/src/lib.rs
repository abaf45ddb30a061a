//! A command that opens a dialog, which starts with the active object's values and can refuse to close.

use maquette::{Visibility, prelude::*, ui::*};

/// Renames the active object, and sets where it is shown.
#[derive(Plugin)]
#[plugin(id = "org.example.rename", label = "Rename…")]
pub struct Rename;

fn active_object(cx: &DocumentContext) -> Result<Option<NodeId>> {
    let is_object = |node: &NodeId| {
        cx.node(*node)
            .is_ok_and(|node| node.head.branch() == Branch::Objects)
    };
    Ok(cx.selection()?.into_iter().rfind(is_object))
}

impl Command for Rename {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let object = Link(active_object(cx)?);
        cx.open_dialog(RenameDialog {
            object,
            ..Default::default()
        })
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            active_object(cx)?.is_some(),
            "select an object",
        ))
    }
}

/// The window of that command.
#[derive(Plugin)]
#[plugin(id = "org.example.rename-dialog", label = "Rename object")]
pub struct RenameDialog {
    /// The object to change.
    #[param(accepts = Objects)]
    pub object: Link,
    /// What it is to be called.
    pub new_name: String,
    /// Whether a viewport shows it.
    #[param(gui = "radio")]
    pub editor: Visibility,
    /// Whether a render shows it.
    #[param(gui = "radio")]
    pub render: Visibility,
}

impl Dialog for RenameDialog {
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        let visibility = Gadget::group("Visibility", ["editor", "render"].map(Gadget::field));
        let hint = self
            .new_name
            .trim()
            .is_empty()
            .then(|| Gadget::label("An object needs a name."));
        let fields = ["object", "new_name"]
            .map(Gadget::field)
            .into_iter()
            .chain(hint);
        Ok(Layout::new(fields.chain([visibility, Gadget::OkCancel])).modal())
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        let Some(object) = self.object.0 else {
            return Ok(Next::Auto);
        };
        if *event == DialogEvent::Open || *event == DialogEvent::Changed("object".into()) {
            self.new_name = cx.node(object)?.name;
            self.editor = cx.get(object, "editor_visibility")?;
            self.render = cx.get(object, "render_visibility")?;
        } else if *event == DialogEvent::Accept {
            if self.new_name.trim().is_empty() {
                return Ok(Next::Stay);
            }
            cx.set(object, "node.name", self.new_name.trim())?;
            cx.set(object, "editor_visibility", self.editor)?;
            cx.set(object, "render_visibility", self.render)?;
        }
        Ok(Next::Auto)
    }
}

maquette::export!(commands: [Rename], dialogs: [RenameDialog]);

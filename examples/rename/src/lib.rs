//! Shows a command that opens a dialog, which starts with the active object's values and can refuse
//! to close.
//!
//! A dialog is a plugin too. Its fields hold what the user types, and the document changes only
//! when the dialog is accepted.

use maquette::{Visibility, prelude::*, ui::*};

/// Renames the active object, and sets where it is shown.
#[derive(Plugin)]
#[plugin(id = "org.example.rename", label = "Rename…")]
pub struct Rename;

/// The last of the selected objects.
fn active_object(cx: &DocumentContext) -> Result<Option<NodeId>> {
    Ok(cx.selected_objects()?.last().copied())
}

impl Command for Rename {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        // The struct gives the dialog its first values. It fills in the rest as it opens.
        cx.open_dialog(RenameDialog {
            object: Link(active_object(cx)?),
            ..Default::default()
        })
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_object = active_object(cx)?.is_some();
        Ok(CommandState::enabled_if(has_object, "select an object"))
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
    // The layout is made from the fields as they are, so the hint comes and goes as the user types.
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        // The type of a field chooses its gadget, so its name is all that is needed here.
        let mut gadgets = Vec::from(["object", "new_name"].map(Gadget::field));
        if !self.has_name() {
            gadgets.push(Gadget::label("An object needs a name."));
        }
        let visibility = ["editor", "render"].map(Gadget::field);
        gadgets.push(Gadget::group("Visibility", visibility));
        gadgets.push(Gadget::OkCancel);
        Ok(Layout::new(gadgets).modal())
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        let Some(object) = self.object.0 else {
            return Ok(Next::Auto);
        };
        match event {
            DialogEvent::Open => self.read_from(object, cx)?,
            DialogEvent::Changed(field) if field == "object" => self.read_from(object, cx)?,
            // `Stay` refuses to close, so that the user can put the name right.
            DialogEvent::Accept if !self.has_name() => return Ok(Next::Stay),
            DialogEvent::Accept => self.write_to(object, cx)?,
            _ => {}
        }
        // `Auto` closes the dialog after OK and Cancel, and keeps it open otherwise.
        Ok(Next::Auto)
    }
}

impl RenameDialog {
    fn has_name(&self) -> bool {
        !self.new_name.trim().is_empty()
    }

    /// Fills the dialog with the values that `object` has.
    fn read_from(&mut self, object: NodeId, cx: &Context) -> Result<()> {
        self.new_name = cx.node(object)?.name;
        self.editor = cx.get(object, "editor_visibility")?;
        self.render = cx.get(object, "render_visibility")?;
        Ok(())
    }

    /// Gives `object` the values in the dialog.
    fn write_to(&self, object: NodeId, cx: &mut EditContext) -> Result<()> {
        cx.set(object, "node.name", self.new_name.trim())?;
        cx.set(object, "editor_visibility", self.editor)?;
        cx.set(object, "render_visibility", self.render)
    }
}

maquette::export!(commands: [Rename], dialogs: [RenameDialog]);

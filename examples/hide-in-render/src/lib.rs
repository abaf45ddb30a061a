//! Shows a command with an argument, which a menu shows greyed out, or as a switch that is on or
//! off.
//!
//! The command keeps nothing between calls. Whether it is on is read from the document each time,
//! so the menu is right after an undo too.

use maquette::{Visibility, prelude::*};

/// Hides the selected objects in renders, or shows them again if all are hidden.
#[derive(Plugin)]
#[plugin(id = "org.example.hide-in-render")]
pub struct HideInRender {
    /// Does the same in the editor.
    pub editor_too: bool,
}

impl Command for HideInRender {
    // All edits that are made here are one step of undo, and an error takes them all back.
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let objects = cx.selected_objects()?;
        let visibility = if are_all_hidden(&objects, cx)? {
            Visibility::Inherit
        } else {
            Visibility::Off
        };
        for object in objects {
            cx.set(object, "render_visibility", visibility)?;
            if self.editor_too {
                cx.set(object, "editor_visibility", visibility)?;
            }
        }
        Ok(())
    }

    // The host asks this before it shows the command. The text tells the user why it is disabled.
    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let objects = cx.selected_objects()?;
        let has_objects = !objects.is_empty();
        let is_on = has_objects && are_all_hidden(&objects, cx)?;
        Ok(CommandState::enabled_if(has_objects, "select an object").checked(is_on))
    }
}

/// Whether every one of `objects` is hidden in renders.
fn are_all_hidden(objects: &[NodeId], cx: &DocumentContext) -> Result<bool> {
    for &object in objects {
        let visibility: Visibility = cx.get(object, "render_visibility")?;
        if visibility != Visibility::Off {
            return Ok(false);
        }
    }
    Ok(true)
}

maquette::export!(commands: [HideInRender]);

//! A command with an argument, which a menu shows greyed out, or as a switch that is on or off.

use maquette::{Visibility, prelude::*};

/// Hides the selected objects in renders, or shows them again if all are hidden.
#[derive(Plugin)]
#[plugin(id = "org.example.hide-in-render")]
pub struct HideInRender {
    /// Does the same in the editor.
    pub editor_too: bool,
}

/// The selected objects, and whether all are hidden.
fn selected(cx: &DocumentContext) -> Result<(Vec<NodeId>, bool)> {
    let (mut objects, mut are_hidden) = (Vec::new(), true);
    for node in cx.selection()? {
        if cx.node(node)?.head.branch() == Branch::Objects {
            are_hidden &= cx.get::<Visibility>(node, "render_visibility")? == Visibility::Off;
            objects.push(node);
        }
    }
    Ok((objects, are_hidden))
}

impl Command for HideInRender {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let (objects, are_hidden) = selected(cx)?;
        let visibility = if are_hidden {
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

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let (objects, are_hidden) = selected(cx)?;
        let has_objects = !objects.is_empty();
        Ok(CommandState::enabled_if(has_objects, "select an object")
            .checked(has_objects && are_hidden))
    }
}

maquette::export!(commands: [HideInRender]);

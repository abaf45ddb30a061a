//! The Make Editable command, which bakes a generator into a mesh in its place.

use maquette::{PluginKind, basic, prelude::*};

use crate::{baking, selection};

/// Turns each selected generator into an editable mesh. Its tags and deformers, and links to it, stay.
#[derive(Plugin)]
#[plugin(id = "org.maquette.make-editable")]
#[non_exhaustive]
pub struct MakeEditable {
    /// Keeps the children that a generator took as input, which then show again.
    pub keep_inputs: bool,
}

fn selected_generators(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| node.kind == Some(PluginKind::Generator))
}

/// A generator, and the mesh that it is to become.
struct Conversion {
    object: NodeId,
    took_children: bool,
    mesh: basic::Mesh,
}

impl Command for MakeEditable {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        // Everything is read before anything changes, because one object may feed another.
        let mut conversions = Vec::new();
        for object in selected_generators(cx)? {
            let node = cx.node(object)?;
            let geometry = cx.generated(object)?;
            if geometry.is_empty() {
                cx.warn(format_args!("{:?} has no geometry of its own", node.name));
                continue;
            }
            conversions.push(Conversion {
                object,
                took_children: node.takes_children,
                mesh: basic::Mesh::from_geometry(&geometry, cx.limits()?)?,
            });
        }
        if conversions.is_empty() {
            bail!("select a generator that has geometry");
        }

        for conversion in &conversions {
            cx.convert(conversion.object, conversion.mesh.clone())?;
        }
        for conversion in conversions {
            if conversion.took_children && !self.keep_inputs {
                remove_inputs(cx, conversion.object)?;
            }
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_generators = !selected_generators(cx)?.is_empty();
        Ok(CommandState::enabled_if(
            has_generators,
            "select a generator",
        ))
    }
}

/// Removes the children that went into the mesh of `object`. Its deformers still act on that mesh.
fn remove_inputs(cx: &mut EditContext, object: NodeId) -> Result<()> {
    // The object is gone if it was the input of another.
    if cx.node(object).is_err() {
        return Ok(());
    }
    let Ok(mut inputs) = cx.list(ListHead::of(object, Branch::Objects)) else {
        return Ok(());
    };
    inputs.retain(|&input| {
        cx.node(input)
            .is_ok_and(|node| node.kind != Some(PluginKind::Deformer))
    });
    baking::dissolve(cx, inputs, object)
}

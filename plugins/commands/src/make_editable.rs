use maquette::{PluginKind, basic, prelude::*};

use crate::selection;

/// Turns each selected generator into an editable mesh. Its tags and deformers, and links to it, stay.
#[derive(Plugin)]
#[plugin(id = "org.maquette.make-editable")]
#[non_exhaustive]
pub struct MakeEditable {
    /// Keeps the children that a generator took as input, which then show again.
    pub keep_inputs: bool,
}

fn generators(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| node.kind == Some(PluginKind::Generator))
}

impl Command for MakeEditable {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        // Everything is read before anything changes, because one object may feed another.
        let mut objects = Vec::new();
        for id in generators(cx)? {
            let (node, geometry) = (cx.node(id)?, cx.generated(id)?);
            if geometry.is_empty() {
                cx.warn(format_args!("{:?} has no geometry of its own", node.name));
            } else {
                objects.push((
                    id,
                    node.takes_children,
                    basic::Mesh::from_geometry(&geometry, cx.limits()?)?,
                ));
            }
        }
        if objects.is_empty() {
            bail!("select a generator that has geometry");
        }
        for (id, _, mesh) in &objects {
            cx.convert(*id, mesh.clone())?;
        }
        for (id, ..) in objects
            .into_iter()
            .filter(|(_, took_children, _)| *took_children && !self.keep_inputs)
        {
            // It may have been the input of another.
            if let Ok(mut inputs) = cx
                .node(id)
                .and_then(|_| cx.list(ListHead::of(id, Branch::Objects)))
            {
                inputs.retain(|&input| {
                    cx.node(input)
                        .is_ok_and(|node| node.kind != Some(PluginKind::Deformer))
                });
                crate::baking::dissolve(cx, inputs, id)?;
            }
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            !generators(cx)?.is_empty(),
            "select a generator",
        ))
    }
}

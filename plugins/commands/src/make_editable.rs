use maquette::{basic, prelude::*};

/// Turns each selected generator into an editable mesh. Its tags, and links to it, stay.
#[derive(Plugin)]
#[plugin(id = "org.maquette.make-editable")]
#[non_exhaustive]
pub struct MakeEditable {
    /// Keeps the children that a generator took as input, which then show again.
    pub keep_inputs: bool,
}

impl Command for MakeEditable {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        // Everything is read before anything changes, because one object may feed another.
        let mut objects = Vec::new();
        for id in cx.selection()? {
            let (node, geometry) = (cx.node(id)?, cx.generated(id)?);
            if geometry.parts().is_empty() {
                cx.warn(format_args!("{:?} has no geometry of its own", node.name));
            } else {
                objects.push((id, node.takes_children, geometry.merged()?));
            }
        }
        if objects.is_empty() {
            bail!("select an object that has geometry");
        }
        let mut inputs = Vec::new();
        for (id, took_children, part) in objects {
            cx.convert(id, basic::Mesh::new(part.mesh, part.materials))?;
            if took_children && !self.keep_inputs {
                inputs.extend(cx.list(ListHead::of(id, Branch::Objects))?);
            }
        }
        for input in inputs {
            // It may have gone with another input that it was below.
            if cx.node(input).is_ok() {
                cx.remove(input)?;
            }
        }
        Ok(())
    }
}

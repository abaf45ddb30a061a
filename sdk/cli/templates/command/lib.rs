//! A command: an action that edits the document, from a menu or with `maquette run`.
//!
//! The fields of the struct are its arguments.

use maquette::prelude::*;

/// Lines objects up along X: the selected ones, or else those at the top level.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// From each object to the next.
    #[param(default = 1.5, unit = Length)]
    pub spacing: f64,
}

impl Command for __Type__ {
    // All edits that are made here are one step of undo, and an error takes them all back.
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let mut objects = cx.selection()?;
        if objects.is_empty() {
            // The document has a list for each branch, such as its objects and its materials.
            objects = cx.list(ListHead::root(Branch::Objects))?;
        }
        for (index, object) in objects.into_iter().enumerate() {
            let position = DVec3::X * self.spacing * index as f64;
            cx.set(object, "position", position)?;
        }
        Ok(())
    }
}

maquette::export!(commands: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn the_second_object_moves_by_the_spacing() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let first = harness.add(maquette::basic::Null)?;
        let second = harness.add(maquette::basic::Null)?;

        harness.run(__Type__ { spacing: 3.0 }, &[first, second])?;

        let x: f64 = harness.document().node(second)?.get("position.x")?;
        assert_eq!(x, 3.0);
        Ok(())
    }
}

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
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let mut objects = cx.selection()?;
        if objects.is_empty() {
            objects = cx.list(ListHead::root(Branch::Objects))?;
        }
        for (index, object) in objects.into_iter().enumerate() {
            cx.set(object, "position", DVec3::X * self.spacing * index as f64)?;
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
        let objects = [
            harness.add(maquette::basic::Null)?,
            harness.add(maquette::basic::Null)?,
        ];
        harness.run(__Type__ { spacing: 3.0 }, &objects)?;
        assert_eq!(
            harness
                .document()
                .node(objects[1])?
                .get::<f64>("position.x")?,
            3.0
        );
        Ok(())
    }
}

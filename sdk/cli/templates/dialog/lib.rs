use maquette::{prelude::*, ui::*};

/// Asks how many nulls to make.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// What each is called, before its number.
    #[param(default = "Marker")]
    pub name: String,
    /// How many there are to be.
    #[param(default = 3, min = 1, max = 100, gui = "slider")]
    pub count: u32,
}

impl Dialog for __Type__ {
    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        for number in (1..=self.count).filter(|_| *event == DialogEvent::Accept) {
            let null =
                NodeSpec::from(maquette::basic::Null).name(format!("{} {number}", self.name));
            cx.insert(null.set("position.x", number), Place::Last)?;
        }
        Ok(Next::Auto)
    }
}

/// Opens the dialog, from a host's menu.
#[derive(Plugin)]
#[plugin(id = "__id__.open", label = "__label__…")]
pub struct Open;

impl Command for Open {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        cx.open_dialog(__Type__::default())
    }
}

maquette::export!(dialogs: [__Type__], commands: [Open]);

#[cfg(test)]
mod tests {
    use maquette_host::{Harness, OpenDialog};

    use super::*;

    #[test]
    fn accepting_makes_the_nulls() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let doc = harness.document();
        let mut dialog = OpenDialog::new(
            doc,
            __Type__ {
                count: 2,
                ..Default::default()
            },
        )?;
        dialog.send(doc, DialogEvent::Accept)?;
        assert!(doc.find("Marker 2").is_ok() && !dialog.is_open());
        Ok(())
    }
}

//! A dialog, and the command that opens it.
//!
//! The host shows a gadget for each field of the struct, and keeps the field up to date as the user
//! types. To arrange the gadgets yourself, implement `Dialog::layout`.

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
        // The document changes only on OK, so cancelling leaves nothing to take back.
        if *event == DialogEvent::Accept {
            for number in 1..=self.count {
                let null = NodeSpec::from(maquette::basic::Null)
                    .name(format!("{} {number}", self.name))
                    .set("position.x", number);
                cx.insert(null, Place::Last)?;
            }
        }
        // This closes the dialog when it is accepted or cancelled, and keeps it open otherwise.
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
        let values = __Type__ {
            count: 2,
            ..Default::default()
        };
        let mut dialog = OpenDialog::new(doc, values)?;

        dialog.send(doc, DialogEvent::Accept)?;

        assert!(doc.find("Marker 2").is_ok());
        assert!(!dialog.is_open());
        Ok(())
    }
}

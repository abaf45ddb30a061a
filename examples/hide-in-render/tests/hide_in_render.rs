//! The state follows the document.

use hide_in_render::{HideInRender, MODULE};
use maquette::Plugin;
use maquette_host::{Harness, prelude::*};

#[test]
fn it_is_disabled_without_a_selection_and_checked_while_that_is_hidden() -> Result<()> {
    let mut harness = Harness::new(&[&MODULE])?;
    let object = harness.add(basic::Null)?;
    let state = harness.document().command_state(HideInRender::ID)?;
    assert!(!state.is_enabled());

    harness.run(HideInRender { editor_too: false }, &[object])?;
    let doc = harness.document();
    let scene = doc.evaluate();
    let evaluated = scene.object(object).expect("the object is in the scene");
    assert!(!evaluated.is_rendered());
    assert!(evaluated.is_shown_in_editor());
    assert_eq!(doc.command_state(HideInRender::ID)?.checked, Some(true));

    doc.run(HideInRender::ID)?;
    assert_eq!(doc.command_state(HideInRender::ID)?.checked, Some(false));
    Ok(())
}

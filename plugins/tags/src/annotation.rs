//! The Annotation tag, which holds a note and tints its own icon.

use maquette::{Icon, IconSource, prelude::*};

/// A note on an object. It changes nothing.
#[derive(Plugin)]
#[plugin(id = "org.maquette.annotation")]
#[non_exhaustive]
pub struct Annotation {
    /// The note.
    pub text: String,
    /// The colour of its icon.
    #[param(default = [1.0, 0.8, 0.1])]
    pub color: Color,
}

impl Tag for Annotation {
    const NEEDS_GEOMETRY: bool = false;

    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

impl OnMessage for Annotation {
    fn on_message(&mut self, message: &Message, _: &mut EditContext) -> Result<Reply> {
        if *message != Message::Icon {
            return Ok(Reply::Unhandled);
        }
        let icon = Icon::new(IconSource::Id(Self::ID.into()));
        Ok(Reply::Icon(icon.tint(self.color)))
    }
}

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
        Ok(match message {
            Message::Icon => {
                Reply::Icon(Icon::new(IconSource::Id(Self::ID.into())).tint(self.color))
            }
            _ => Reply::Unhandled,
        })
    }
}

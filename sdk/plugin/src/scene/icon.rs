//! The [`Icon`] with which a node answers [`Message::Icon`](crate::Message::Icon).

use crate::{
    Data,
    image::{Color, Image},
};

/// What stands for a node in a list.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct Icon {
    /// The picture.
    pub source: IconSource,
    /// What to tint it with. The node's `icon_color_mode` overrides it, unless that is `default`.
    pub tint: Option<Color>,
    /// Further modes for the user to choose from, beside `default`, `custom` and `layer`.
    #[data(default)]
    pub color_modes: Vec<IconColorMode>,
}

/// The picture of an [`Icon`].
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum IconSource {
    /// One that the host has, such as that of another plugin, by its id.
    Id(String),
    /// The plugin's own.
    Image(Image),
}

/// A way to tint an [`Icon`] that a plugin offers.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct IconColorMode {
    /// What the node's `icon_color_mode` is while it is chosen.
    pub name: String,
    /// The tint, as of now.
    pub color: Color,
}

impl Icon {
    /// An icon without a tint.
    pub fn new(source: IconSource) -> Self {
        Self {
            source,
            tint: None,
            color_modes: Vec::new(),
        }
    }

    /// The same with a tint.
    #[must_use]
    pub fn tint(self, color: Color) -> Self {
        Self {
            tint: Some(color),
            ..self
        }
    }

    /// The same with one more colour mode on offer.
    #[must_use]
    pub fn color_mode(mut self, name: &str, color: Color) -> Self {
        self.color_modes.push(IconColorMode {
            name: name.into(),
            color,
        });
        self
    }
}

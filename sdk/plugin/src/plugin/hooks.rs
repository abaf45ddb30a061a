//! Traits that a plugin of any kind may implement as well. The derive finds them by itself.

use crate::{
    Context, Description, EditContext, Map, Message, Plugin, Reply, Result, Tag, glam::DAffine3,
};

/// Lets a node receive [`Message`]s.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.dice")]
/// struct Dice {
///     seed: u32,
///     roll: Button,
/// }
///
/// impl OnMessage for Dice {
///     fn on_message(&mut self, message: &Message, _: &mut EditContext) -> Result<Reply> {
///         match message {
///             Message::Button(name) if name == "roll" => self.seed = self.seed.wrapping_add(1),
///             _ => return Ok(Reply::Unhandled),
///         }
///         Ok(Reply::Handled)
///     }
/// }
/// ```
#[doc(alias = "NodeData::Message")]
pub trait OnMessage: Plugin {
    /// Handles one message. Changes to `self` become edits of the node, and can be undone.
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply>;
}

/// Lets the description of a node's parameters depend on their values.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.tube")]
/// struct Tube {
///     radius: f64,
///     hollow: bool,
///     #[param(min = 0.0)]
///     wall: f64,
/// }
///
/// impl Describe for Tube {
///     fn describe(&self, params: &mut Description) -> Result<()> {
///         let wall = params.get_mut("wall")?;
///         wall.disabled = !self.hollow;
///         wall.max = Some(self.radius);
///         Ok(())
///     }
/// }
/// ```
#[doc(alias = "GetDDescription", alias = "GetDEnabling")]
pub trait Describe: Plugin {
    /// Hides, disables or relabels parameters, or narrows their ranges.
    ///
    /// The host refuses to set a value outside such a range. One that was set before the range
    /// shrank stays stored, and reaches the plugin clamped.
    fn describe(&self, params: &mut Description) -> Result<()>;
}

/// Lets a [`Tag`] move its object, as part of evaluation. The document does not change.
#[doc(alias = "Execute", alias = "expression")]
pub trait Drive: Tag {
    /// The object's world matrix, given what it would be without this tag.
    fn drive(&self, world: DAffine3, cx: &Context) -> Result<DAffine3>;
}

/// Brings values from an earlier `#[plugin(version = …)]` up to date, on opening and on a reload.
///
/// Added, removed and renamed fields need none of this: they get their default, are kept unread,
/// and move by `#[param(was = "…")]`.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.wheel", version = 2)]
/// struct Wheel {
///     diameter: f64,
/// }
///
/// impl Migrate for Wheel {
///     fn migrate(from: u32, params: &mut Map) -> Result<()> {
///         if from < 2 && let Some(radius) = params.remove("radius") {
///             params.insert("diameter", Value::Float(radius.to::<f64>()? * 2.0));
///         }
///         Ok(())
///     }
/// }
/// ```
pub trait Migrate: Plugin {
    /// Changes `params`, as version `from` stored them, to what this version means. `was` applies
    /// afterwards. If it fails, the node keeps its old values and is in error.
    fn migrate(from: u32, params: &mut Map) -> Result<()>;
}

//! Traits that a plugin of any kind may implement as well. The derive finds them by itself.

use std::marker::PhantomData;

use crate::{
    Context, Description, EditContext, Map, Message, Plugin, Reply, Result, Tag,
    glam::DAffine3,
    protocol::{Answered, Handled, Method, Signature},
    registration::{Handlers, with_changes},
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
///         (wall.disabled, wall.max) = (!self.hollow, Some(self.radius));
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

/// Stands for `P` while asking which traits it has.
///
/// An inherent constant hides a trait's constant of the same name, but only where its bounds hold.
/// So `Probe::<P>::MESSAGE` is `Some` exactly if `P` is `OnMessage`.
#[doc(hidden)]
pub struct Probe<P>(PhantomData<P>);

macro_rules! hooks {
    ($($field:ident, $constant:ident, $trait:ident::$method:ident: $signature:ty;)*) => {
        #[doc(hidden)]
        pub struct Hooks<P> {
            $(pub $field: Option<$signature>,)*
        }

        #[doc(hidden)]
        pub trait Absent<P> {
            $(const $constant: Option<$signature> = None;)*
        }

        impl<P> Absent<P> for Probe<P> {}

        $(
            #[allow(missing_docs)]
            impl<P: $trait> Probe<P> {
                pub const $constant: Option<$signature> = Some(P::$method);
            }
        )*
    };
}

hooks! {
    message, MESSAGE, OnMessage::on_message: fn(&mut P, &Message, &mut EditContext) -> Result<Reply>;
    migrate, MIGRATE, Migrate::migrate: fn(u32, &mut Map) -> Result<()>;
    describe, DESCRIBE, Describe::describe: fn(&P, &mut Description) -> Result<()>;
    drive, DRIVE, Drive::drive: fn(&P, DAffine3, &Context) -> Result<DAffine3>;
}

pub(crate) mod calls {
    use crate::{
        Description, Map, Message,
        glam::DAffine3,
        protocol::{Handled, methods},
    };

    methods! {
        /// Handles a message to a node.
        "message" since 0: HandleMessage { params: Map, message: Message } -> Option<Handled>;
        /// Brings `params`, as version `from` stored them, up to date.
        "migrate" since 0: Migrate { from: u32, params: Map } -> Map;
        /// Hides, disables or narrows parameters as their values ask.
        "describe" since 0: Describe { params: Map, description: Description } -> Option<Description>;
        /// Gives the world matrix of a tag's object, from what it would be without the tag.
        "drive" since 0: Drive { params: Map, world: DAffine3 } -> DAffine3;
    }
}

pub(crate) const SIGNATURES: &[Signature] = &[
    calls::HandleMessage::SIGNATURE,
    calls::Migrate::SIGNATURE,
    calls::Describe::SIGNATURE,
    calls::Drive::SIGNATURE,
];

/// Has a plugin answer the call of each hook that it implements, and say so.
pub(crate) fn register<P: Plugin>(handlers: &mut Handlers<P>) {
    let hooks = P::hooks();
    if let Some(on_message) = hooks.message {
        handlers.on_event(move |plugin, calls::HandleMessage { message, .. }, cx| {
            let handle = |plugin: &mut P| on_message(plugin, &message, &mut EditContext::new(cx));
            let Answered { result, changed } = with_changes(plugin, handle)?;
            Ok(Some(Handled {
                reply: result,
                changed,
            }))
        });
    }
    if let Some(migrate) = hooks.migrate {
        handlers.on_static(move |calls::Migrate { from, mut params }| {
            migrate(from, &mut params)?;
            Ok(params)
        });
    }
    if let Some(describe) = hooks.describe {
        handlers.on(
            move |plugin,
                  calls::Describe {
                      mut description, ..
                  },
                  _| {
                describe(plugin, &mut description)?;
                Ok(Some(description))
            },
        );
    }
    if let Some(drive) = hooks.drive {
        handlers.on(move |plugin, call: calls::Drive, cx| drive(plugin, call.world, &cx));
    }
}

//! How the derive finds the hooks that a plugin implements, and the calls that reach them.

use std::marker::PhantomData;

use super::{
    protocol::{Answered, Handled, Method, Signature},
    registration::{Handlers, with_changes},
};
use crate::{
    Context, Describe, Description, Drive, EditContext, Map, Message, Migrate, OnMessage, Plugin,
    Reply, Result, glam::DAffine3,
};

/// Stands for `P` while asking which traits it has.
///
/// An inherent constant hides a trait's constant of the same name, but only where its bounds hold.
/// So `Probe::<P>::MESSAGE` is `Some` exactly if `P` is `OnMessage`.
#[doc(hidden)]
pub struct Probe<P>(PhantomData<P>);

/// Makes [`Hooks`], which has a function for each hook that a plugin implements, and the constants of
/// [`Probe`] that fill it. A row has the field, the constant, the trait's method and that method's type.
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
        handlers.on(move |plugin, mut call: calls::Describe, _| {
            describe(plugin, &mut call.description)?;
            Ok(Some(call.description))
        });
    }
    if let Some(drive) = hooks.drive {
        handlers.on(move |plugin, call: calls::Drive, cx| drive(plugin, call.world, &cx));
    }
}

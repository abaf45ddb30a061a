use crate::{Data, Result, Value};

/// Something that a node is told or asked. A plugin receives it in [`OnMessage`](crate::OnMessage).
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum Message {
    /// The node's parameters changed. It comes once, at the end of the transaction.
    #[doc(alias = "MSG_UPDATE")]
    Update,
    /// The [`Button`](crate::Button) at this parameter path was pressed.
    #[doc(alias = "MSG_DESCRIPTION_COMMAND")]
    Button(String),
    /// A message that a plugin defines. See [`Query`].
    Custom {
        /// Its reverse-domain id.
        id: String,
        /// Its content.
        data: Value,
    },
}

/// A plugin's answer to a [`Message`].
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub enum Reply {
    /// The node does not know the message.
    #[default]
    Unhandled,
    /// The node acted on the message.
    Handled,
    /// The node answers with data.
    Value(Value),
}

/// A message that a plugin defines, with the type of its answer.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Data)]
/// struct Weigh { density: f64 }
///
/// impl Query for Weigh {
///     const ID: &str = "org.example.weigh";
///     type Answer = f64;
/// }
///
/// let message = Message::custom(&Weigh { density: 2.0 });
/// let reply = message.answer(|Weigh { density }| Ok(density * 8.0))?;
/// assert_eq!(reply, Reply::Value(Value::Float(16.0)));
/// # Ok::<(), Error>(())
/// ```
pub trait Query: Data {
    /// A reverse-domain id.
    const ID: &'static str;
    /// What the receiver answers; `()` for nothing.
    type Answer: Data;
}

impl Message {
    /// The message that carries `query`.
    pub fn custom<Q: Query>(query: &Q) -> Self {
        Self::Custom { id: Q::ID.into(), data: query.to_value() }
    }

    /// Replies with what `respond` returns if this message is a `Q`, or else [`Reply::Unhandled`].
    pub fn answer<Q: Query>(&self, respond: impl FnOnce(Q) -> Result<Q::Answer>) -> Result<Reply> {
        match self {
            Self::Custom { id, data } if id == Q::ID => {
                Ok(Reply::Value(crate::ToValue::to_value(&respond(data.to()?)?)))
            }
            _ => Ok(Reply::Unhandled),
        }
    }
}

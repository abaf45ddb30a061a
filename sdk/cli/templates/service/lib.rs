//! A service: a plugin that belongs to no document, and runs while its module is registered.
//!
//! The host and other modules reach it with messages. A query is a message of your own that has a
//! typed answer.

use maquette::prelude::*;

/// Hands out numbers to the host and to other modules, for as long as this module is registered.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    // A scratch field is no parameter: it is neither shown nor saved.
    #[scratch]
    issued: u64,
}

/// Asks for the next number.
#[derive(Data)]
pub struct NextNumber;

impl Query for NextNumber {
    // Libraries are built apart, so they know a query by this id and not by its Rust type.
    const ID: &str = "__id__.next-number";
    type Answer = u64;
}

impl Service for __Type__ {
    fn start(&mut self, _cx: &ServiceContext) -> Result<()> {
        eprintln!("__label__ has started");
        Ok(())
    }

    fn stop(&mut self) -> Result<()> {
        eprintln!("__label__ has stopped, after {} numbers", self.issued);
        Ok(())
    }

    fn receive(&mut self, message: &Message, _cx: &ServiceContext) -> Result<Reply> {
        // The type of the closure's argument picks the query. Any other message is left unhandled.
        message.answer(|NextNumber| {
            self.issued += 1;
            Ok(self.issued)
        })
    }
}

maquette::export!(services: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Registry;

    use super::*;

    #[test]
    fn numbers_count_up() -> Result<()> {
        let registry = Registry::new().with(&[&MODULE])?;
        for expected in [1, 2] {
            let replies = registry.broadcast(&Message::custom(&NextNumber))?;
            let (_service, reply) = &replies[0];
            assert_eq!(*reply, Reply::Value(Value::Int(expected)));
        }
        Ok(())
    }
}

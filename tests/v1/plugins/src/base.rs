//! A second module, which the first requires: services, and an interface with its implementation.

use maquette::prelude::*;

#[maquette::interface(id = "org.example.v1.scale", version = 1)]
pub trait Scale {
    fn scale(&self, number: f64) -> Result<f64>;
}

#[derive(Plugin)]
#[plugin(id = "org.example.v1.doubler")]
pub struct Doubler;

impl Scale for Doubler {
    fn scale(&self, number: f64) -> Result<f64> {
        Ok(number * 2.0)
    }
}

/// Adds to the counter, and asks for its sum.
#[derive(Data)]
pub struct Count {
    #[data(default)]
    pub by: u32,
}

impl Query for Count {
    const ID: &'static str = "org.example.v1.count";
    type Answer = u32;
}

#[derive(Plugin)]
#[plugin(id = "org.example.v1.counter")]
pub struct Counter {
    #[scratch]
    sum: u32,
}

impl Service for Counter {
    fn start(&mut self, _: &ServiceContext) -> Result<()> {
        self.sum = 100;
        Ok(())
    }

    fn receive(&mut self, message: &Message, _: &ServiceContext) -> Result<Reply> {
        message.answer(|Count { by }| {
            self.sum = self.sum.saturating_add(by);
            Ok(self.sum)
        })
    }
}

#[derive(Plugin)]
#[plugin(id = "org.example.v1.greeter")]
pub struct Greeter;

impl Service for Greeter {
    fn start(&mut self, cx: &ServiceContext) -> Result<()> {
        let by = cx.implementation::<dyn Scale>("org.example.v1.doubler")?.scale(10.0)? as u32;
        cx.post("org.example.v1.base", Message::custom(&Count { by }))?;
        cx.broadcast(Message::custom(&Count { by: 3 }))
    }
}

maquette::export!(id: "org.example.v1.base", services: [Counter], implementations: [Doubler as Scale]);

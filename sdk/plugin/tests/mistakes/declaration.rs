//! Mistakes in declarations, whose messages are recorded beside this file.

use maquette::prelude::*;

#[derive(Plugin)]
struct NoId;

#[derive(Plugin)]
#[plugin(id = "My Plugin")]
struct BadId;

#[derive(Plugin)]
#[plugin(id = "org.example.typo")]
struct Typo {
    #[param(minimum = 0.0)]
    size: f32,
}

#[derive(Plugin)]
#[plugin(id = "org.example.unit")]
struct Turn {
    #[param(unit = Degrees)]
    angle: f32,
}

#[derive(Param)]
struct Sides {
    #[param(min = 3)]
    count: u32,
}

#[derive(Param)]
struct Widget {
    #[param(gui = "slidr")]
    size: f32,
}

fn is_plugin<P: Plugin>() {}

// A mistake in its attributes does not make it less of a plugin.
const _: fn() = is_plugin::<Typo>;

#[derive(Param)]
enum Payload {
    Some(f32),
}

maquette::export!(generator: [Typo]);

fn main() {}

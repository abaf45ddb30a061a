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

#[derive(Param)]
enum Payload {
    Some(f32),
}

maquette::export!(generator: [Typo]);

fn main() {}

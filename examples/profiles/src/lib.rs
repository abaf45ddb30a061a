//! Shows how to publish implementations of an interface, for any other plugin to find.
//!
//! The trait is in `profile-interface`, and `vase` calls it. An implementation is a plugin like any
//! other: a struct with an id.

use std::f32::consts::TAU;

use maquette::prelude::*;
use profile_interface::Profile;

/// A wide belly and a narrow neck.
#[derive(Plugin)]
#[plugin(id = "org.example.amphora")]
pub struct Amphora;

impl Profile for Amphora {
    fn radius(&self, height: f32) -> Result<f32> {
        // A little more than one wave of a sine gives the foot, the belly, the neck and the lip.
        Ok(0.2 + 0.11 * (height * TAU * 1.1 - 0.6).sin())
    }
}

/// Straight sides that widen to the top.
#[derive(Plugin)]
#[plugin(id = "org.example.beaker")]
pub struct Beaker;

impl Profile for Beaker {
    fn radius(&self, height: f32) -> Result<f32> {
        Ok(0.2 + 0.1 * height)
    }
}

// `as Profile` publishes a plugin under the interface. The module has an id so that other
// modules can require it, as `vase` does.
maquette::export!(
    id: "org.example.profiles",
    implementations: [Amphora as Profile, Beaker as Profile],
    strings: ["de" = include_str!("../strings/de.toml")],
);

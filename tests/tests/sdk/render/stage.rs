//! Small scenes whose pictures can be worked out on paper.

use maquette::{
    RayTypes, ToValue,
    basic::{Aov, Filter, RenderSettings},
    image::Image,
};
use maquette_host::prelude::*;
use maquette_render::{Picture, RenderOptions, Shot, render};

use crate::{add, document, standard};

/// A parallel camera that looks down on a square of 2 metres from 10 above, with +X to the right
/// and −Z up.
pub(super) struct Stage {
    pub doc: Document,
    pub camera: NodeId,
    pub settings: RenderSettings,
}

/// An object on the stage, and its material.
pub(super) struct Painted {
    pub object: NodeId,
    pub material: NodeId,
}

/// The bits of every type of ray but one, for a render tag.
pub(super) fn all_but(ray: RayTypes) -> u32 {
    (!ray).bits()
}

/// A Lambertian material.
pub(super) fn matte(albedo: f32) -> NodeSpec {
    standard("material")
        .set("color", Color::gray(albedo))
        .set("specular", 0)
}

pub(super) fn glowing(radiance: f32) -> NodeSpec {
    matte(0.0).set("emission", Color::gray(radiance))
}

pub(super) fn plane(size: f64, height: f64) -> NodeSpec {
    standard("plane")
        .set("width", size)
        .set("depth", size)
        .set("position.y", height)
}

/// A distant light that shines from a direction, and gives a white floor a radiance of one.
pub(super) fn sun(from: [f64; 3]) -> NodeSpec {
    let intensity = std::f64::consts::PI / DVec3::from(from).normalize().y.abs();
    light("distant")
        .set("angle", 0)
        .set("intensity", intensity)
        .transform(Transform::at(from).looking_at([0.0; 3]))
}

pub(super) fn light(shape: &str) -> NodeSpec {
    standard("light").set("shape", shape)
}

impl Stage {
    pub(super) fn new() -> Self {
        let mut doc = document();
        let mut settings = RenderSettings::default();
        let camera = standard("camera")
            .set("projection", "parallel")
            .set("position.y", 10)
            .set("rotation.x", -90f64.to_radians());
        let camera = add(&mut doc, camera, Place::Last);
        // Without any light, the renderer would add a neutral one.
        add(&mut doc, light("point").set("intensity", 0), Place::Last);
        settings.width = 8;
        settings.height = 8;
        settings.samples = 64;
        settings.filter = Filter::Box;
        settings.clamp = 0.0;
        settings.caustic_blur = 0.0;
        Self {
            doc,
            camera,
            settings,
        }
    }

    pub(super) fn add(&mut self, spec: NodeSpec) -> NodeId {
        add(&mut self.doc, spec, Place::Last)
    }

    pub(super) fn under(&mut self, owner: NodeId, spec: NodeSpec) -> NodeId {
        add(&mut self.doc, spec, Place::UnderLast(owner))
    }

    /// Adds an object with a material of its own.
    pub(super) fn object(&mut self, object: NodeSpec, material: NodeSpec) -> Painted {
        let object = self.add(object);
        let material = self.add(material);
        self.under(object, standard("material-tag").set("material", material));
        Painted { object, material }
    }

    /// The render tag of a new object.
    pub(super) fn tagged(&mut self, object: NodeSpec, material: NodeSpec) -> NodeId {
        let object = self.object(object, material).object;
        self.under(object, standard("render-tag"))
    }

    pub(super) fn set(&mut self, node: NodeId, path: &str, value: impl ToValue) -> &mut Self {
        crate::set(&mut self.doc, node, path, value);
        self
    }

    /// Sets the AOVs to render.
    pub(super) fn want(&mut self, aovs: &[&str]) -> &mut Self {
        self.settings.aovs = aovs.iter().map(|name| Aov::new(name)).collect();
        self
    }

    pub(super) fn try_render(&self) -> Result<Picture> {
        assert_eq!(self.doc.evaluate().diagnostics(), []);
        let options = RenderOptions::default().settings(&self.settings);
        render(Shot::new(&self.doc, &options)?, &options)
    }

    pub(super) fn render(&self) -> Picture {
        let picture = self.try_render().unwrap();
        assert_eq!(picture.diagnostics(), []);
        picture
    }

    /// The mean of the beauty's red.
    pub(super) fn level(&self) -> f32 {
        mean(self.render().image()).r
    }

    pub(super) fn layer(&mut self, name: &str) -> Image {
        self.want(&[name]).render().layer(name).unwrap().clone()
    }
}

pub(super) fn mean(image: &Image) -> Color {
    image
        .colors()
        .fold(Color::TRANSPARENT, |sum, color| sum + color)
        * (1.0 / (image.width() * image.height()) as f32)
}

/// Checks `found` against `expected`, to the relative tolerance `share`.
#[track_caller]
pub(super) fn assert_close(found: f32, expected: f32, share: f32) {
    assert_le!(
        (found - expected).abs(),
        share * expected.abs() + 1e-5,
        "{found} is not {expected}"
    );
}

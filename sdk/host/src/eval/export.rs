//! The evaluated scene as exporters see it.

use std::collections::BTreeSet;

use maquette::{
    Branch, Buffer, ExportMaterial, ExportObject, Map, NodeId, Result, Samples, ToValue, bail,
    glam::Vec4,
    math::{BaseTime, Transform},
};
use rustc_hash::FxHashSet;

use super::motion::drives;
use crate::{Document, NodeRef, Object, Snapshot, Surface, animation::Animation};

fn is_driven(object: NodeRef) -> bool {
    object.list(Branch::Tags).any(drives)
}

/// Where an object is in its parent, once its tags have moved it.
fn driven_transform(object: Object) -> Transform {
    let parent = object
        .parent()
        .map_or_else(Default::default, |parent| *parent.world());
    Some(Transform::from_matrix(
        &(parent.inverse() * *object.world()),
    ))
    .filter(Transform::is_finite)
    .unwrap_or_default()
}

fn surface(scene: &Snapshot, id: NodeId) -> Result<&Surface> {
    let Some(surface) = scene.surface(id.into()) else {
        bail!("{id} is no working material")
    };
    Ok(surface)
}

impl Document {
    pub(super) fn export_objects(&self) -> Result<Vec<ExportObject>> {
        let (scene, mut needed, mut all) = (self.evaluate(), FxHashSet::default(), Vec::new());
        for object in scene.objects().filter(Object::is_rendered) {
            std::iter::successors(Some(object), Object::parent).all(|up| needed.insert(up.id()));
        }
        for object in scene
            .objects()
            .filter(|object| needed.contains(&object.id()))
        {
            let (node, mut export) = (self.node(object.id())?, ExportObject::new(object.id()));
            (export.name, export.world) = (object.name().into(), *object.world());
            (export.parent, export.is_driven) =
                (object.parent().map(|up| up.id()), is_driven(node));
            export.transform = match export.is_driven {
                true => driven_transform(object),
                false => node.pose(self.time()).transform,
            };
            if object.is_rendered() {
                (export.camera, export.light) = (object.camera().cloned(), object.light().cloned());
                export.geometry = object.geometry().cloned().unwrap_or_default();
            }
            for part in export.geometry.parts_mut() {
                if let Some(displaced) = scene.displaced(part)? {
                    part.mesh = displaced;
                }
                for material in part
                    .materials
                    .iter_mut()
                    .filter(|link| scene.surface(**link).is_none())
                {
                    material.0 = None;
                }
            }
            all.push(export);
        }
        Ok(all)
    }

    pub(super) fn transforms_at(&self, id: NodeId, times: &[BaseTime]) -> Result<Vec<Transform>> {
        let node = self.node(id)?;
        if is_driven(node) {
            let at = |&time| {
                self.evaluate_at(time)
                    .object(id)
                    .map(driven_transform)
                    .unwrap_or_default()
            };
            return Ok(times.iter().map(at).collect());
        }
        let animation = Animation::of(node).0;
        Ok(times
            .iter()
            .map(|&time| animation.pose(node, time).transform)
            .collect())
    }

    pub(super) fn export_material(&self, id: NodeId) -> Result<ExportMaterial> {
        let (scene, mut export) = (self.evaluate(), ExportMaterial::default());
        let surface = surface(&scene, id)?;
        (export.name, export.values) = (self.node(id)?.name().into(), surface.material().clone());
        export.shaded = surface
            .inputs()
            .flat_map(|input| {
                input
                    .parts()
                    .map(move |part| (part, input.shader().id().to_value()))
            })
            .collect();
        let attributes = surface
            .inputs()
            .flat_map(|input| input.shader().attributes());
        export.attributes = BTreeSet::from_iter(attributes)
            .into_iter()
            .cloned()
            .collect();
        Ok(export)
    }

    pub(super) fn sample_material(&self, id: NodeId, samples: &Map) -> Result<Map> {
        let (scene, samples, mut parts) =
            (self.evaluate(), Samples::from_map(samples)?, Map::new());
        for input in surface(&scene, id)?.inputs() {
            for (part, colors) in input.parts().zip(input.sample(&samples)?) {
                parts.insert(
                    part,
                    Buffer::from_iter(colors.into_iter().map(Vec4::from)).to_value(),
                );
            }
        }
        Ok(parts)
    }
}

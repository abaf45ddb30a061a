//! The evaluated scene as exporters see it.

use std::collections::BTreeSet;

use maquette::{
    Branch, Buffer, ExportMaterial, ExportObject, Map, NodeId, Result, Samples, ToValue, bail,
    glam::Vec4,
    math::{BaseTime, Transform},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluator, Object, Snapshot, Surface, motion::drives};
use crate::{
    model::{Document, NodeRef, Revision},
    values::Animation,
};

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

/// What an export has found so far, so that asking about each node in turn takes linear time.
#[derive(Default)]
pub(super) struct ExportCache {
    /// The revision at which the scene was evaluated for it.
    revision: Option<Revision>,
    /// The transforms of all driven objects at some times. Each evaluation moves them all, and an exporter
    /// asks for one after another at much the same times.
    by_time: FxHashMap<BaseTime, FxHashMap<NodeId, Transform>>,
}

impl Evaluator {
    /// Evaluates the scene, and forgets any earlier export.
    fn start_export(&mut self, doc: &Document) -> Snapshot {
        self.motion.exported = ExportCache {
            revision: Some(doc.revision()),
            by_time: FxHashMap::default(),
        };
        self.evaluate(doc)
    }

    fn driven_transform_at(&mut self, doc: &Document, id: NodeId, time: BaseTime) -> Transform {
        /// How many transforms are remembered.
        const MOST: usize = 1 << 22;
        if self.motion.exported.revision != Some(doc.revision()) {
            self.start_export(doc);
        }
        if let Some(known) = self.motion.exported.by_time.get(&time) {
            return known.get(&id).copied().unwrap_or_default();
        }
        let scene = self.evaluate_at(doc, time);
        let of = |id| scene.object(id).map(driven_transform).unwrap_or_default();
        let drivers = &self.motion.drivers;
        let exported = &mut self.motion.exported;
        if exported.by_time.len() * drivers.len() < MOST {
            let all = drivers.keys().map(|&id| (id, of(id))).collect();
            exported.by_time.insert(time, all);
        }
        of(id)
    }
}

fn surface(scene: &Snapshot, id: NodeId) -> Result<&Surface> {
    let Some(surface) = scene.surface(id.into()) else {
        bail!("{id} is no working material")
    };
    Ok(surface)
}

impl Document {
    pub(super) fn export_objects(&self) -> Result<Vec<ExportObject>> {
        let (scene, changing) = self.with_evaluator(|evaluator| {
            (evaluator.start_export(self), evaluator.changing_nodes(self))
        });
        // A hidden object is needed if it is above one that is shown.
        let mut needed = FxHashSet::default();
        for shown in scene.objects().filter(Object::is_rendered) {
            let mut next = Some(shown);
            while let Some(object) = next
                && needed.insert(object.id())
            {
                next = object.parent();
            }
        }
        let objects = scene
            .objects()
            .filter(|object| needed.contains(&object.id()));
        objects
            .map(|object| self.export_object(&scene, object, &changing))
            .collect()
    }

    fn export_object(
        &self,
        scene: &Snapshot,
        object: Object,
        changing: &FxHashSet<NodeId>,
    ) -> Result<ExportObject> {
        let node = self.node(object.id())?;
        let mut export = ExportObject::new(object.id());
        export.name = object.name().into();
        export.world = *object.world();
        export.parent = object.parent().map(|up| up.id());
        export.is_driven = is_driven(node);
        export.transform = if export.is_driven {
            driven_transform(object)
        } else {
            node.pose(self.time()).transform
        };
        if object.is_rendered() {
            export.camera = object.camera().cloned();
            export.light = object.light().cloned();
            export.geometry = object.geometry().cloned().unwrap_or_default();
        }
        export.is_changing = !export.geometry.is_empty() && changing.contains(&export.id);
        for part in export.geometry.parts_mut() {
            if let Some(displaced) = scene.displaced(part)? {
                part.mesh = displaced;
            }
            for material in &mut part.materials {
                if scene.surface(*material).is_none() {
                    material.0 = None;
                }
                export.is_changing |= material.0.is_some_and(|id| changing.contains(&id));
            }
        }
        Ok(export)
    }

    pub(super) fn transforms_at(&self, id: NodeId, times: &[BaseTime]) -> Result<Vec<Transform>> {
        let node = self.node(id)?;
        if is_driven(node) {
            return Ok(self.with_evaluator(|evaluator| {
                let at = |&time| evaluator.driven_transform_at(self, id, time);
                times.iter().map(at).collect()
            }));
        }
        let animation = Animation::of(node);
        Ok(times
            .iter()
            .map(|&time| node.pose_by(&animation, time).transform)
            .collect())
    }

    pub(super) fn export_material(&self, id: NodeId) -> Result<ExportMaterial> {
        let scene = self.evaluate_for_plugin();
        let surface = surface(&scene, id)?;
        let mut export = ExportMaterial::default();
        export.name = self.node(id)?.name().into();
        export.values = surface.material().clone();
        let mut attributes = BTreeSet::new();
        for input in surface.inputs() {
            for part in input.parts() {
                export.shaded.insert(part, input.shader().id().to_value());
            }
            attributes.extend(input.shader().attributes());
        }
        export.attributes = attributes.into_iter().cloned().collect();
        Ok(export)
    }

    pub(super) fn sample_material(&self, id: NodeId, samples: &Map) -> Result<Map> {
        let scene = self.evaluate_for_plugin();
        let samples = Samples::from_map(samples)?;
        let mut parts = Map::new();
        for input in surface(&scene, id)?.inputs() {
            for (part, colors) in input.parts().zip(input.sample(&samples)?) {
                let values: Buffer<Vec4> = colors.into_iter().map(Vec4::from).collect();
                parts.insert(part, values.to_value());
            }
        }
        Ok(parts)
    }
}

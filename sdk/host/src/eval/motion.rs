//! What moves nodes apart from edits: their tracks, and the tags that drive them.

use std::sync::Arc;

use maquette::{Branch, Map, NodeId, glam::DAffine3, math::Transform};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Evaluator, Snapshot,
    export::ExportCache,
    output::{Output, Product},
    watchers::Topic,
};
use crate::{
    base::Severity,
    graph::Reader,
    model::{Document, NodeRef, Pose, slot},
    values::Animation,
};

#[derive(Default)]
pub(super) struct Motion {
    pub animated: FxHashMap<NodeId, Animated>,
    /// The tags that drive each object, in order. Each is a task, whose product is a local matrix.
    pub drivers: FxHashMap<NodeId, Vec<NodeId>>,
    /// The objects whose world matrix awaits a driver, their own or an ancestor's.
    pub unsettled: FxHashSet<NodeId>,
    /// For each node, those with a graph that drives a parameter from it. Some may no longer have.
    readers: FxHashMap<NodeId, FxHashSet<NodeId>>,
    /// What the last export found, such as where the drivers put their objects at other times.
    pub exported: ExportCache,
}

pub(super) struct Animated {
    animation: Animation,
    pose: Pose,
}

pub(super) fn drives(tag: NodeRef) -> bool {
    tag.branch() == Branch::Tags
        && tag.is_enabled()
        && tag.plugin().is_some_and(|plugin| plugin.has_hook("drive"))
}

impl Motion {
    pub(super) fn params<'a>(&'a self, node: NodeRef<'a>) -> &'a Map {
        self.animated
            .get(&node.id)
            .map_or(node.params(), |animated| &animated.pose.params)
    }

    pub(super) fn transform(&self, node: NodeRef) -> Transform {
        self.animated
            .get(&node.id)
            .map_or(node.transform(), |animated| animated.pose.transform)
    }

    /// The nodes with a parameter that is driven from `node`. Reading their tracks again lists them anew.
    pub(super) fn take_readers(&mut self, node: NodeId) -> FxHashSet<NodeId> {
        if self.readers.is_empty() {
            return FxHashSet::default();
        }
        self.readers.remove(&node).unwrap_or_default()
    }

    pub(super) fn drivers_of(&self, object: NodeId) -> &[NodeId] {
        self.drivers.get(&object).map_or(&[], Vec::as_slice)
    }

    /// An object's matrix in its parent's space, after its tracks and `drivers`. A driver that failed
    /// changes nothing.
    pub(super) fn local(
        &self,
        object: NodeRef,
        drivers: &[NodeId],
        snapshot: &Snapshot,
    ) -> DAffine3 {
        let driven = drivers
            .iter()
            .rev()
            .find_map(|&tag| match snapshot.product(tag)? {
                Product::Matrix(local) => Some(*local),
                _ => None,
            });
        driven.unwrap_or_else(|| self.transform(object).matrix())
    }
}

impl Evaluator {
    /// Reads a node's tracks anew, and reports those that do not work.
    pub(super) fn read_tracks(&mut self, node: NodeRef, displaced: &mut Vec<NodeId>) {
        let mut faults = Vec::new();
        let animation = Animation::read(node, &mut faults);
        let reader = Reader::new(node.doc, self.snapshot.time);
        let pose = animation.pose_with(node, &reader, None, &mut faults);
        for read in reader.into_reads().into_iter().chain(node.driver_graphs()) {
            self.motion.readers.entry(read).or_default().insert(node.id);
        }
        for track in node.list(Branch::Tracks) {
            let mut output = Output::default();
            for fault in faults.iter().filter(|fault| fault.node == track.id) {
                output.note(track, Severity::Error, &fault.cause);
            }
            self.publish(track.id, output);
        }
        let old = self.motion.animated.remove(&node.id);
        if old.is_some() || !animation.is_empty() {
            self.posed(node, old.map(|old| old.pose).as_ref(), &pose, displaced);
            if animation.is_empty() {
                *self.snapshot.poses.get_mut(slot(node.id)) = None;
            }
        }
        if !animation.is_empty() {
            self.motion
                .animated
                .insert(node.id, Animated { animation, pose });
        }
    }

    /// The nodes that have a parameter driven by a graph.
    pub(super) fn driven(&self) -> impl Iterator<Item = NodeId> {
        self.motion
            .animated
            .iter()
            .filter(|(_, animated)| animated.animation.has_drivers())
            .map(|(&id, _)| id)
    }

    /// Brings every node that has only keys to the snapshot's time.
    pub(super) fn play(&mut self, doc: &Document, displaced: &mut Vec<NodeId>) {
        let mut all = std::mem::take(&mut self.motion.animated);
        for (&id, animated) in &mut all {
            if animated.animation.has_drivers() {
                continue;
            }
            let Some(node) = doc.get(id) else { continue };
            let pose = node.pose_by(&animated.animation, self.snapshot.time);
            self.posed(node, Some(&animated.pose), &pose, displaced);
            animated.pose = pose;
        }
        self.motion.animated = all;
    }

    /// Treats another pose as an edit that the document never sees.
    fn posed(
        &mut self,
        node: NodeRef,
        old: Option<&Pose>,
        new: &Pose,
        displaced: &mut Vec<NodeId>,
    ) {
        if old.is_none_or(|old| old.params != new.params) {
            self.mark(node);
        }
        if old.is_none_or(|old| old.transform != new.transform) {
            displaced.push(node.id);
            self.notify_above(node);
        }
        if old != Some(new) {
            self.notify(node.doc, &Topic::Node(node.id));
            *self.snapshot.poses.get_mut(slot(node.id)) = Some(Arc::new(new.clone()));
        }
    }

    /// Finds the tags that drive an object.
    pub(super) fn read_drivers(&mut self, object: NodeRef, displaced: &mut Vec<NodeId>) {
        let tags = object.list(Branch::Tags).filter(|&tag| drives(tag));
        let drivers: Vec<NodeId> = tags.map(|tag| tag.id).collect();
        if drivers == self.motion.drivers_of(object.id) {
            return;
        }
        for old in self.motion.drivers.remove(&object.id).unwrap_or_default() {
            if !object.doc.get(old).is_some_and(drives) {
                self.drop_task(old);
                self.publish(old, Output::default());
            }
        }
        for &tag in &drivers {
            self.unfinish(tag);
        }
        if !drivers.is_empty() {
            self.motion.drivers.insert(object.id, drivers);
        }
        displaced.push(object.id);
        self.notify_above(object);
    }

    /// Takes note that a driver of `root` may give another result.
    pub(super) fn unsettle(&mut self, root: NodeRef) {
        self.notify_above(root);
        let mut next = Some(root);
        while let Some(node) = next {
            let is_new = self.motion.unsettled.insert(node.id);
            self.notify(root.doc, &Topic::World(node.id));
            next = node.step_within(root.id, is_new);
        }
    }

    /// Works out the world matrices from `root` down, as far as no driver is still awaited.
    pub(super) fn settle(&mut self, root: NodeRef) {
        if root
            .stored
            .owner
            .is_some_and(|up| self.motion.unsettled.contains(&up))
        {
            return;
        }
        let mut next = Some(root);
        while let Some(node) = next {
            let is_ready = self
                .motion
                .drivers_of(node.id)
                .iter()
                .all(|tag| !self.unfinished.contains(tag));
            if is_ready {
                self.motion.unsettled.remove(&node.id);
                let parent = node
                    .stored
                    .owner
                    .map_or(DAffine3::IDENTITY, |up| *self.snapshot.world(up));
                self.read_local(node);
                let world = parent * self.locals[slot(node.id) as usize];
                self.snapshot.places.get_mut(slot(node.id)).world = world;
            }
            next = node.step_within(root.id, is_ready);
        }
    }
}

//! [`Snapshot`]: an evaluated scene, as persistent tries that are indexed by slot.

use std::{collections::BTreeSet, sync::Arc};

use maquette::{
    Branch, FromValue, Geometry, Limits, Link, NodeId, Part, Samples, Value, basic, glam::DAffine3,
    image::Color, math::BaseTime,
};
use rpds::RedBlackTreeSetSync;

use super::{
    Surface,
    output::{Output, Product},
    spatial::Summaries,
    trie::Trie,
};
use crate::{
    base::{Diagnostic, Error, ErrorKind, Result},
    graph::PreparedShader,
    model::{LastingId, Node, Pose, slot},
};

/// An evaluated scene. It never changes, clones in constant time, and can go to other threads.
///
/// Snapshots of one document share whatever is the same in them.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub(super) entries: Trie<Entry>,
    pub(super) places: Trie<Placement>,
    /// The values of the nodes that have tracks.
    pub(super) poses: Trie<Option<Arc<Pose>>>,
    /// The slots of the nodes whose outputs have warnings or errors.
    noted: RedBlackTreeSetSync<u32>,
    /// How many of those have errors.
    failed: usize,
    /// The slot of each layer, with that of each node on it.
    pub(super) on_layers: RedBlackTreeSetSync<(u32, u32)>,
    /// All snapshots of one evaluator share these.
    pub(super) summaries: Arc<Summaries>,
    /// The slot of the first object.
    pub(super) first: u32,
    pub(super) time: BaseTime,
    pub(super) limits: Limits,
}

/// Where a node is. These change most often, so they are kept apart and copy as plain bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Placement {
    pub world: DAffine3,
    pub links: Links,
}

/// A node's neighbours, as slots, with zero for none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Links {
    pub owner: u32,
    pub pred: u32,
    pub next: u32,
    pub down: u32,
}

/// A node of any branch.
#[derive(Clone, Default)]
pub(super) struct Entry {
    pub id: Option<NodeId>,
    /// The document shares it until it changes it. Its links to its neighbours may be out of date.
    pub node: Option<Arc<Node>>,
    pub branch: Option<Branch>,
    pub flags: Flags,
    pub layer: Option<NodeId>,
    pub output: Option<Arc<Output>>,
}

impl Entry {
    pub(super) fn name(&self) -> &str {
        self.node.as_ref().map_or("", |node| &node.name)
    }

    pub(super) fn lasting_id(&self) -> LastingId {
        LastingId::from_number(self.node.as_ref().map_or(0, |node| node.number))
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Default, PartialEq)]
    pub(super) struct Flags: u8 {
        const TAKES_CHILDREN = 1;
        /// A generator above it takes it as input.
        const INPUT = 1 << 1;
        /// By itself or by an ancestor. Its layer is looked at only when someone asks.
        const HIDDEN_IN_EDITOR = 1 << 2;
        const HIDDEN_IN_RENDER = 1 << 3;
    }
}

/// An object of a [`Snapshot`].
#[derive(Clone, Copy)]
pub struct Object<'a> {
    snapshot: &'a Snapshot,
    id: NodeId,
    pub(super) entry: &'a Entry,
}

impl Snapshot {
    /// The time that was evaluated.
    pub fn time(&self) -> BaseTime {
        self.time
    }

    /// The limits of the document.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The name of a node of any branch, if it was in the document.
    pub fn name(&self, id: NodeId) -> Option<&str> {
        self.entry(id).map(|entry| entry.name())
    }

    /// A parameter of a node of any branch, a part of one such as `size.y`, or a part of its transform
    /// such as `position`, as its tracks and drivers made it at this snapshot's time.
    pub fn get<T: FromValue>(&self, id: NodeId, path: &str) -> Result<T> {
        let Some(node) = self.entry(id).and_then(|entry| entry.node.as_ref()) else {
            return Err(Error::new(
                ErrorKind::NotFound,
                format_args!("{id} is not in the snapshot"),
            ));
        };
        let value = match self.poses.get(slot(id)) {
            Some(pose) => pose.value_at(path),
            None => Pose {
                params: node.content.params.clone(),
                transform: node.transform(),
            }
            .value_at(path),
        };
        let mut empty_stale_links = |value: &Value| {
            matches!(value, Value::Link(target) if self.entry(*target).is_none())
                .then_some(Value::None)
        };
        value
            .and_then(|value| value.rewrite(&mut empty_stale_links).to())
            .map_err(|cause| {
                Error::new(
                    ErrorKind::Value,
                    format_args!("{:?}: `{path}`: {cause}", node.name.as_str()),
                )
            })
    }

    /// The object `id`, if it was in the document.
    pub fn object(&self, id: NodeId) -> Option<Object<'_>> {
        self.object_at(slot(id)).filter(|object| object.id == id)
    }

    /// Every object, parents first.
    pub fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        std::iter::successors(self.object_at(self.first), |object| {
            let mut chain = std::iter::successors(Some(*object), Object::parent);
            self.object_at(self.links(object.id).down)
                .or_else(|| chain.find_map(|o| self.object_at(self.links(o.id).next)))
        })
    }

    /// Every mesh that a render shows, once for each instance, with its object and the matrix from its space to the world's.
    pub fn parts(&self) -> impl Iterator<Item = (Object<'_>, DAffine3, &Part)> {
        self.objects()
            .filter(Object::is_rendered)
            .flat_map(|object| {
                let parts = object.geometry().map_or(&[][..], Geometry::parts);
                parts.iter().flat_map(move |part| {
                    part.placements
                        .iter()
                        .map(move |place| (object, *object.world() * place, part))
                })
            })
    }

    /// All that a render shows, in the world's space.
    pub fn geometry(&self) -> Geometry {
        let rendered = self.objects().filter(Object::is_rendered);
        rendered
            .filter_map(|object| Some(object.geometry()?.clone().transformed(object.world())))
            .collect()
    }

    /// The material that a part links to; `None` if the link is empty or the material in error.
    pub fn surface(&self, material: Link) -> Option<&Surface> {
        if let Product::Surface(surface) = self.product(material.0?)? {
            Some(surface)
        } else {
            None
        }
    }

    /// The first render settings that are not hidden in renders.
    pub fn render_settings(&self) -> Option<&basic::RenderSettings> {
        self.objects()
            .filter(Object::is_rendered)
            .find_map(|object| match self.product(object.id)? {
                Product::RenderSettings(settings) => Some(&**settings),
                _ => None,
            })
    }

    /// The shader `id`, ready to be sampled; `None` if it is in error.
    pub fn shader(&self, id: NodeId) -> Option<&Arc<PreparedShader>> {
        if let Product::Shader(shader) = self.product(id)? {
            Some(shader)
        } else {
            None
        }
    }

    /// The names of the AOVs that any of its shaders write, in order.
    pub fn shader_aovs(&self) -> Vec<&str> {
        let mut names = BTreeSet::new();
        for output in self
            .entries
            .written()
            .filter_map(|entry| entry.output.as_deref())
        {
            if let Product::Shader(shader) = &output.product {
                names.extend(shader.aovs().iter().map(String::as_str));
            }
        }
        names.into_iter().collect()
    }

    /// The warnings and errors of all nodes, in the order that the nodes were made.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let outputs = self
            .noted
            .iter()
            .filter_map(|&at| self.entries.get(at).output.as_deref());
        let mut notes: Vec<_> = outputs.flat_map(|output| &output.notes).collect();
        notes.sort_by_key(|note| note.number);
        // A node of a graph is reported by each graph that refers to that.
        notes.dedup();
        let with_present_name = |mut diagnostic: Diagnostic| {
            if let Some((id, name)) = &mut diagnostic.node {
                *name = self.entries.get(slot(*id)).name().into();
            }
            diagnostic
        };
        notes
            .into_iter()
            .map(|note| with_present_name(note.diagnostic.clone()))
            .collect()
    }

    /// Those of one node.
    pub fn diagnostics_of(&self, node: NodeId) -> Vec<Diagnostic> {
        self.diagnostics()
            .into_iter()
            .filter(|found| found.node.as_ref().is_some_and(|(id, _)| *id == node))
            .collect()
    }

    /// Whether any node is in error.
    pub fn has_errors(&self) -> bool {
        self.failed > 0
    }

    /// Gives the node in a slot another output.
    pub(super) fn set_output(&mut self, at: u32, output: Option<Arc<Output>>) {
        let has_notes = output
            .as_ref()
            .is_some_and(|output| !output.notes.is_empty());
        self.failed += usize::from(output.as_deref().is_some_and(Output::has_errors));
        let old = std::mem::replace(&mut self.entries.get_mut(at).output, output);
        self.failed -= usize::from(old.as_deref().is_some_and(Output::has_errors));
        if has_notes {
            self.noted.insert_mut(at);
        } else if old.is_some_and(|old| !old.notes.is_empty()) {
            self.noted.remove_mut(&at);
        }
    }

    /// Puts the node in a slot on another layer.
    pub(super) fn set_layer(&mut self, at: u32, layer: Option<NodeId>) {
        if let Some(old) = std::mem::replace(&mut self.entries.get_mut(at).layer, layer) {
            self.on_layers.remove_mut(&(slot(old), at));
        }
        if let Some(layer) = layer {
            self.on_layers.insert_mut((slot(layer), at));
        }
    }

    /// Empties a slot.
    pub(super) fn clear(&mut self, at: u32) {
        self.set_output(at, None);
        self.set_layer(at, None);
        *self.entries.get_mut(at) = Entry::default();
        if self.poses.get(at).is_some() {
            *self.poses.get_mut(at) = None;
        }
    }

    /// Samples a shader for a plugin. One in error counts as an empty slot.
    pub(crate) fn sample(
        &self,
        id: NodeId,
        samples: &Samples,
        colors: &mut [Color],
    ) -> maquette::Result<()> {
        if let Some(shader) = self.shader(id) {
            shader.sample(samples, colors)?;
        }
        Ok(())
    }

    pub(super) fn entry(&self, id: NodeId) -> Option<&Entry> {
        Some(self.entries.get(slot(id))).filter(|entry| entry.id == Some(id))
    }

    pub(super) fn world(&self, id: NodeId) -> &DAffine3 {
        &self.places.get(slot(id)).world
    }

    pub(super) fn links(&self, id: NodeId) -> Links {
        self.places.get(slot(id)).links
    }

    /// Whether an object is left out of the view that `hidden` stands for.
    pub(super) fn hides(&self, entry: &Entry, hidden: Flags) -> bool {
        let layer = entry.layer.and_then(|layer| self.entry(layer));
        entry.flags.intersects(Flags::INPUT | hidden)
            || layer.is_some_and(|layer| layer.flags.contains(hidden))
    }

    pub(super) fn product(&self, id: NodeId) -> Option<&Product> {
        Some(&self.entry(id)?.output.as_ref()?.product)
            .filter(|product| !matches!(product, Product::Nothing))
    }

    pub(super) fn object_at(&self, slot: u32) -> Option<Object<'_>> {
        let entry = Some(self.entries.get(slot)).filter(|e| e.branch == Some(Branch::Objects))?;
        Some(Object {
            snapshot: self,
            id: entry.id?,
            entry,
        })
    }
}

impl<'a> Object<'a> {
    /// Its node in the document.
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &'a str {
        self.entry.name()
    }

    /// The id that it has in scene files.
    pub fn lasting_id(&self) -> LastingId {
        self.entry.lasting_id()
    }

    /// Its parent.
    pub fn parent(&self) -> Option<Self> {
        self.snapshot.object_at(self.snapshot.links(self.id).owner)
    }

    /// The matrix from its space to the world's.
    pub fn world(&self) -> &'a DAffine3 {
        self.snapshot.world(self.id)
    }

    /// Its geometry after its tags and deformers, in its own space.
    pub fn geometry(&self) -> Option<&'a Geometry> {
        self.entry.output.as_ref()?.geometry()
    }

    /// Its parameters, if it is a camera.
    pub fn camera(&self) -> Option<&'a basic::Camera> {
        if let Product::Camera(camera) = self.snapshot.product(self.id)? {
            Some(camera)
        } else {
            None
        }
    }

    /// Its parameters, if it is a light.
    pub fn light(&self) -> Option<&'a basic::Light> {
        if let Product::Light(light) = self.snapshot.product(self.id)? {
            Some(light)
        } else {
            None
        }
    }

    /// Whether a generator above it takes it as input, so that it is not shown itself.
    pub fn is_input(&self) -> bool {
        self.entry.flags.contains(Flags::INPUT)
    }

    /// Whether a viewport shows it: it is no input, and neither it, an ancestor nor its layer hides it.
    pub fn is_shown_in_editor(&self) -> bool {
        !self.snapshot.hides(self.entry, Flags::HIDDEN_IN_EDITOR)
    }

    /// Whether a render shows it, by the same rules.
    pub fn is_rendered(&self) -> bool {
        !self.snapshot.hides(self.entry, Flags::HIDDEN_IN_RENDER)
    }
}

impl std::fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Object({:?})", self.name())
    }
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Snapshot(at {} s)", self.time)
    }
}

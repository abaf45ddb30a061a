//! [`DrawCache`]: what a viewport shows of a snapshot, and how that differs from the snapshot before.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use maquette::{Link, NodeId, Placements, glam::DAffine3, graph::Root};
use serde::{Deserialize, Serialize};

use super::{
    MeshBuffers, MeshId,
    meshes::{Meshes, Source},
};
use crate::eval::{Difference, Object, Snapshot};

/// An item of a [`DrawCache`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ItemId {
    /// The object.
    pub object: NodeId,
    /// Which part of its geometry; `None` for its splines.
    pub part: Option<usize>,
}

/// One mesh of one object, in all its places.
#[derive(Clone, Debug)]
pub struct DrawItem {
    mesh: MeshId,
    world: DAffine3,
    placements: Placements,
    materials: Vec<Link>,
}

impl DrawItem {
    /// Its mesh, which other items may share.
    pub fn mesh(&self) -> MeshId {
        self.mesh
    }

    /// The material in a [slot](crate::MaterialRange::slot). An empty link stands for the default material.
    pub fn material(&self, slot: usize) -> Link {
        self.materials.get(slot).copied().unwrap_or_default()
    }

    /// The materials in all its slots.
    pub fn materials(&self) -> &[Link] {
        &self.materials
    }

    /// The number of its instances.
    pub fn instance_count(&self) -> u64 {
        self.placements.len()
    }

    /// For each instance, the matrix from the mesh's space to the world's.
    pub fn matrices(&self) -> impl Iterator<Item = DAffine3> {
        self.placements.iter().map(|place| self.world * place)
    }
}

/// Something to do so that the GPU has what a [`DrawCache`] has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DrawChange {
    /// A material's values or shaders changed, or it came or went.
    Material(NodeId),
    /// There is a new mesh.
    MeshAdded(MeshId),
    /// Only the positions, normals and tangents of a mesh changed. Its indices and the sizes of its arrays stay.
    Points(MeshId),
    /// A mesh changed in another way, so all its arrays are new.
    Topology(MeshId),
    /// There is a new item.
    ItemAdded(ItemId),
    /// An item's matrices changed, and perhaps their number.
    Transform(ItemId),
    /// An item has another mesh, or other materials in its slots.
    Assignment(ItemId),
    /// An item is gone or hidden.
    ItemRemoved(ItemId),
    /// No item has this mesh any more.
    MeshRemoved(MeshId),
}

/// The meshes and items that a viewport shows, kept from one snapshot to the next.
///
/// ```
/// # use maquette_host::{DrawCache, DrawChange, prelude::*};
/// # let mut doc = Document::new(Registry::new());
/// let mesh = PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y], [[0, 1, 2]]).unwrap();
/// let shape = doc.transact("Add", |tx| tx.insert(basic::Mesh::new(mesh, Vec::new()), Place::Last))?;
/// let mut cache = DrawCache::new();
/// let changes = cache.update(&doc.evaluate());
/// assert!(matches!(changes[..], [DrawChange::MeshAdded(_), DrawChange::ItemAdded(_)]));
///
/// doc.transact("Move", |tx| tx.set(shape, "position.x", 2.0))?;
/// assert!(matches!(cache.update(&doc.evaluate())[..], [DrawChange::Transform(_)]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Default)]
pub struct DrawCache {
    scene: Snapshot,
    items: BTreeMap<ItemId, DrawItem>,
    meshes: Meshes,
    /// Each mesh with each item that has it.
    users: BTreeMap<MeshId, BTreeSet<ItemId>>,
    ignores_displacement: bool,
}

/// An item that is about to be made.
struct Draft {
    id: ItemId,
    source: Source,
    world: DAffine3,
    placements: Placements,
    materials: Vec<Link>,
}

fn displaces(scene: &Snapshot, material: Link) -> bool {
    let network = scene
        .surface(material)
        .and_then(|surface| surface.network());
    network.is_some_and(|network| !network.parts(Root::Displacement.name()).is_empty())
}

impl DrawCache {
    /// A cache of the empty scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// One whose meshes are not displaced by their materials, and so are those that are picked.
    pub fn without_displacement() -> Self {
        Self {
            ignores_displacement: true,
            ..Self::default()
        }
    }

    /// The snapshot that it shows.
    pub fn snapshot(&self) -> &Snapshot {
        &self.scene
    }

    /// The buffers of a mesh. Another thread can be given them to upload.
    pub fn mesh(&self, id: MeshId) -> Option<&Arc<MeshBuffers>> {
        self.meshes.buffers(id)
    }

    /// One item.
    pub fn item(&self, id: ItemId) -> Option<&DrawItem> {
        self.items.get(&id)
    }

    /// Every item.
    pub fn items(&self) -> impl Iterator<Item = (ItemId, &DrawItem)> {
        self.items.iter().map(|(&id, item)| (id, item))
    }

    /// The items of one object.
    pub fn items_of(&self, object: NodeId) -> impl Iterator<Item = (ItemId, &DrawItem)> {
        let from_first = self.items.range(ItemId { object, part: None }..);
        from_first
            .map(|(&id, item)| (id, item))
            .take_while(move |(id, _)| id.object == object)
    }

    /// The items that have a mesh.
    pub fn users_of(&self, mesh: MeshId) -> impl Iterator<Item = ItemId> {
        self.users.get(&mesh).into_iter().flatten().copied()
    }

    /// Takes on another snapshot, and lists what differs. A mesh is listed before the items that come to
    /// have it, and removed after those that had it.
    ///
    /// Between snapshots of one evaluator, it takes time in proportion to the difference.
    pub fn update(&mut self, scene: &Snapshot) -> Vec<DrawChange> {
        let older = std::mem::replace(&mut self.scene, scene.clone());
        let mut changes = Vec::new();
        let mut remade = BTreeSet::new();
        let mut moved = Vec::new();
        let mut displacing = Vec::new();
        for (id, how) in scene.changes_since(&older) {
            let material = Link(Some(id));
            if older.surface(material) != scene.surface(material) {
                changes.push(DrawChange::Material(id));
                if displaces(&older, material) || displaces(scene, material) {
                    displacing.push(material);
                }
            } else if !(Difference::WORLD | Difference::PLACE | Difference::NAME).contains(how) {
                remade.insert(id);
            } else if how.contains(Difference::WORLD) {
                moved.push(id);
            }
        }
        if !displacing.is_empty() && !self.ignores_displacement {
            for (id, item) in &self.items {
                if item
                    .materials
                    .iter()
                    .any(|material| displacing.contains(material))
                {
                    self.meshes.stop_sharing(item.mesh);
                    remade.insert(id.object);
                }
            }
        }
        self.remake(&remade, &mut changes);
        for object in moved
            .into_iter()
            .filter(|id| !remade.contains(id))
            .filter_map(|id| scene.object(id))
        {
            self.move_items(object, &mut changes);
        }
        changes
    }

    fn move_items(&mut self, object: Object, changes: &mut Vec<DrawChange>) {
        let from_first = self.items.range_mut(
            ItemId {
                object: object.id(),
                part: None,
            }..,
        );
        for (&id, item) in from_first.take_while(|(id, _)| id.object == object.id()) {
            item.world = *object.world();
            changes.push(DrawChange::Transform(id));
        }
    }

    /// Makes the items of some objects anew, and compares them with the old ones.
    fn remake(&mut self, objects: &BTreeSet<NodeId>, changes: &mut Vec<DrawChange>) {
        let old_ids: Vec<ItemId> = objects
            .iter()
            .flat_map(|&object| self.items_of(object))
            .map(|(id, _)| id)
            .collect();
        let mut old_items: BTreeMap<ItemId, DrawItem> = old_ids
            .iter()
            .filter_map(|id| self.items.remove_entry(id))
            .collect();
        let old_meshes: Vec<MeshId> = old_items.values().map(DrawItem::mesh).collect();
        for (id, item) in &old_items {
            self.meshes.release(item.mesh);
            self.users.entry(item.mesh).or_default().remove(id);
        }

        // The meshes that are still needed as they are must be known before any other is replaced.
        let shown = objects
            .iter()
            .filter_map(|&id| self.scene.object(id))
            .filter(Object::is_shown_in_editor);
        let drafts: Vec<Draft> = shown.flat_map(|object| self.drafts(object)).collect();
        let shared: Vec<Option<MeshId>> = drafts
            .iter()
            .map(|draft| self.meshes.share(&draft.source))
            .collect();
        for (draft, shared) in drafts.into_iter().zip(shared) {
            let Draft {
                id,
                source,
                world,
                placements,
                materials,
            } = draft;
            let old = old_items.remove(&id);
            let mesh = match shared.or_else(|| self.meshes.share(&source)) {
                Some(mesh) => mesh,
                None => self.meshes.make(
                    source,
                    old.as_ref().map(DrawItem::mesh),
                    &self.scene,
                    changes,
                ),
            };
            let item = DrawItem {
                mesh,
                world,
                placements,
                materials,
            };
            list_differences(id, old.as_ref(), &item, changes);
            self.items.insert(id, item);
            self.users.entry(mesh).or_default().insert(id);
        }

        changes.extend(old_items.into_keys().map(DrawChange::ItemRemoved));
        for mesh in old_meshes {
            if self.meshes.remove_if_unused(mesh).is_some() {
                self.users.remove(&mesh);
                changes.push(DrawChange::MeshRemoved(mesh));
            }
        }
    }

    fn drafts(&self, object: Object) -> Vec<Draft> {
        let Some(geometry) = object.geometry() else {
            return Vec::new();
        };
        let draft = |part, source| Draft {
            id: ItemId {
                object: object.id(),
                part,
            },
            source,
            world: *object.world(),
            placements: Placements::default(),
            materials: Vec::new(),
        };
        let mut drafts = Vec::new();
        if !geometry.splines().is_empty() {
            drafts.push(draft(None, Source::Splines(geometry.splines().into())));
        }
        for (index, part) in geometry.parts().iter().enumerate() {
            if part.mesh.face_count() == 0 || part.placements.is_empty() {
                continue;
            }
            let mesh = part.mesh.clone();
            let materials = part.materials.clone();
            let source = if !self.ignores_displacement
                && materials
                    .iter()
                    .any(|&material| displaces(&self.scene, material))
            {
                Source::Displaced {
                    mesh,
                    materials: materials.clone(),
                }
            } else {
                Source::Mesh(mesh)
            };
            drafts.push(Draft {
                placements: part.placements.clone(),
                materials,
                ..draft(Some(index), source)
            });
        }
        drafts
    }
}

fn list_differences(
    id: ItemId,
    old: Option<&DrawItem>,
    new: &DrawItem,
    changes: &mut Vec<DrawChange>,
) {
    let Some(old) = old else {
        return changes.push(DrawChange::ItemAdded(id));
    };
    if old.mesh != new.mesh || old.materials != new.materials {
        changes.push(DrawChange::Assignment(id));
    }
    if old.world != new.world || old.placements != new.placements {
        changes.push(DrawChange::Transform(id));
    }
}

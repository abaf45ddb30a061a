//! What the GPU holds of a scene, and the least that must be uploaded to bring that up to date.
//!
//! The [`Stage`] groups the items of a [`DrawCache`] that have one mesh and the same materials into numbered
//! batches, for instanced drawing. It makes no OpenGL call.

use std::ops::Range;

use maquette_host::{DrawCache, DrawChange, ItemId, MeshId, Preview, prelude::*};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::Shape;

/// The columns of a matrix, and then 1 if it is selected.
pub(super) type Instance = [f32; 13];

/// An instance whose matrix is all zeros, so that it draws nothing.
const HIDDEN: Instance = [0.0; 13];

/// A change to the batch of some number.
pub(super) enum Upload {
    Shape(u64, Shape),
    /// Some of the instances of a batch, from `start` on, and how many it now has. If it has grown, these are all.
    Instances {
        batch: u64,
        total: usize,
        start: usize,
        instances: Vec<Instance>,
    },
    Remove(u64),
}

/// What is to be shown.
#[derive(Clone, Default)]
pub(super) struct Request {
    pub scene: Snapshot,
    pub selected: FxHashSet<NodeId>,
    /// The vertex map that takes the place of materials.
    pub map: Option<String>,
}

#[derive(Default)]
pub(super) struct Stage {
    shown: Request,
    batches: FxHashMap<u64, Batch>,
    cache: DrawCache,
    previews: FxHashMap<Link, Preview>,
    /// The numbers of the batches that have each mesh.
    by_mesh: FxHashMap<MeshId, FxHashMap<Vec<Link>, u64>>,
    /// The instances that each item has.
    items: FxHashMap<ItemId, Allocation>,
    /// The batches that may need an upload.
    touched: FxHashSet<u64>,
    /// The number of the newest batch. They start at 1, since 0 is the grid's.
    last_number: u64,
    /// The cameras and lights that are shown.
    pub markers: FxHashSet<NodeId>,
}

/// The instances that one item has in a batch.
struct Allocation {
    batch: u64,
    range: Range<usize>,
}

/// One shape in all its places.
struct Batch {
    mesh: MeshId,
    /// The material in each slot.
    materials: Vec<Link>,
    /// Whether its shape must be made and uploaded again.
    is_stale: bool,
    instances: Vec<Instance>,
    /// The ranges that are free, by their length. They hold matrices of zeros, which draw nothing.
    gaps: FxHashMap<usize, Vec<usize>>,
    /// How many allocations are in it.
    users: usize,
    /// The instances that have been written since the last upload.
    dirty: Option<Range<usize>>,
    /// How many instances the GPU has.
    uploaded: usize,
}

impl Batch {
    fn new(mesh: MeshId, materials: Vec<Link>) -> Self {
        Self {
            mesh,
            materials,
            is_stale: true,
            instances: Vec::new(),
            gaps: FxHashMap::default(),
            users: 0,
            dirty: None,
            uploaded: 0,
        }
    }

    fn write(&mut self, start: usize, instances: impl Iterator<Item = Instance>) {
        let mut end = start;
        for (old, new) in self.instances[start..].iter_mut().zip(instances) {
            *old = new;
            end += 1;
        }
        self.dirty = Some(match self.dirty.take() {
            Some(old) => old.start.min(start)..old.end.max(end),
            None => start..end,
        });
    }

    /// The upload of the instances that changed. If the batch has grown, that is of all of them.
    fn take_instances(&mut self, number: u64) -> Option<Upload> {
        let total = self.instances.len();
        let dirty = self.dirty.take();
        let has_grown = self.uploaded < total;
        self.uploaded = total;
        let range = if has_grown { 0..total } else { dirty? };
        Some(Upload::Instances {
            batch: number,
            total,
            start: range.start,
            instances: self.instances[range].into(),
        })
    }
}

impl Stage {
    /// Takes on what is to be shown, and returns the uploads that bring the GPU in line with it.
    pub(super) fn update(&mut self, request: Request) -> Vec<Upload> {
        let mut uploads = Vec::new();
        if request.map != self.shown.map {
            self.start_over(request.map.is_some(), &mut uploads);
        }
        let old = std::mem::replace(&mut self.shown, request);
        self.update_markers(&old.scene);
        let mut changed = self.read_changes();
        for &object in old.selected.symmetric_difference(&self.shown.selected) {
            changed.extend(self.cache.items_of(object).map(|(id, _)| id));
        }
        for &id in &changed {
            self.remove(id);
        }
        for &id in &changed {
            self.add(id);
        }
        for number in std::mem::take(&mut self.touched) {
            self.flush(number, &mut uploads);
        }
        uploads
    }

    /// Drops all batches. A vertex map is shown on the meshes that its brush picks, which are not displaced.
    fn start_over(&mut self, shows_map: bool, uploads: &mut Vec<Upload>) {
        uploads.extend(
            self.batches
                .drain()
                .map(|(number, _)| Upload::Remove(number)),
        );
        self.previews.clear();
        self.by_mesh.clear();
        self.items.clear();
        self.cache = if shows_map {
            DrawCache::without_displacement()
        } else {
            DrawCache::new()
        };
    }

    fn update_markers(&mut self, older: &Snapshot) {
        for (id, _) in self.shown.scene.changes_since(older) {
            let shown = self
                .shown
                .scene
                .object(id)
                .filter(|object| object.is_shown_in_editor());
            if shown.is_some_and(|object| object.camera().is_some() || object.light().is_some()) {
                self.markers.insert(id);
            } else {
                self.markers.remove(&id);
            }
        }
    }

    /// Marks the batches whose shapes are out of date, and returns the items that must be placed anew.
    fn read_changes(&mut self) -> FxHashSet<ItemId> {
        let mut items = FxHashSet::default();
        let mut materials = FxHashSet::default();
        let mut stale: Vec<u64> = Vec::new();
        for change in self.cache.update(&self.shown.scene) {
            match change {
                DrawChange::Material(id) => {
                    materials.insert(Link(Some(id)));
                }
                DrawChange::Points(mesh) | DrawChange::Topology(mesh) => {
                    stale.extend(
                        self.by_mesh
                            .get(&mesh)
                            .into_iter()
                            .flat_map(|batches| batches.values()),
                    );
                }
                DrawChange::ItemAdded(id)
                | DrawChange::Transform(id)
                | DrawChange::Assignment(id)
                | DrawChange::ItemRemoved(id) => {
                    items.insert(id);
                }
                _ => {}
            }
        }
        if !materials.is_empty() {
            self.previews
                .retain(|material, _| !materials.contains(material));
            let users = self
                .batches
                .iter()
                .filter(|(_, batch)| batch.materials.iter().any(|own| materials.contains(own)));
            stale.extend(users.map(|(&number, _)| number));
        }
        for number in stale {
            self.batches
                .entry(number)
                .and_modify(|batch| batch.is_stale = true);
            self.touched.insert(number);
        }
        items
    }

    /// Adds the uploads that a batch needs, or removes it if nothing uses it.
    fn flush(&mut self, number: u64, uploads: &mut Vec<Upload>) {
        let Some(batch) = self.batches.get_mut(&number) else {
            return;
        };
        let Some(buffers) = self.cache.mesh(batch.mesh).filter(|_| batch.users > 0) else {
            let same_mesh = self.by_mesh.entry(batch.mesh).or_default();
            same_mesh.remove(&batch.materials);
            if same_mesh.is_empty() {
                self.by_mesh.remove(&batch.mesh);
            }
            self.batches.remove(&number);
            return uploads.push(Upload::Remove(number));
        };
        if std::mem::take(&mut batch.is_stale) {
            let shape = if let Some(map) = &self.shown.map {
                Shape::with_weights(buffers, map)
            } else {
                let in_slot = |slot: usize| batch.materials.get(slot).copied().unwrap_or_default();
                let materials = || buffers.ranges().iter().map(|range| in_slot(range.slot));
                for material in materials() {
                    self.previews
                        .entry(material)
                        .or_insert_with(|| Preview::new(&self.shown.scene, material));
                }
                Shape::with_materials(
                    buffers,
                    materials().map(|material| &self.previews[&material]),
                )
            };
            uploads.push(Upload::Shape(number, shape));
        }
        uploads.extend(batch.take_instances(number));
    }

    fn remove(&mut self, item: ItemId) {
        let Some(Allocation {
            batch: number,
            range,
        }) = self.items.remove(&item)
        else {
            return;
        };
        let batch = self
            .batches
            .get_mut(&number)
            .expect("a batch stays while it is used");
        batch.write(range.start, std::iter::repeat_n(HIDDEN, range.len()));
        batch.gaps.entry(range.len()).or_default().push(range.start);
        batch.users -= 1;
        self.touched.insert(number);
    }

    /// Writes the instances of an item into a gap of that size in its batch, or else at the batch's end.
    fn add(&mut self, id: ItemId) {
        let Some(item) = self.cache.item(id) else {
            return;
        };
        let same_mesh = self.by_mesh.entry(item.mesh()).or_default();
        let number = *same_mesh.entry(item.materials().into()).or_insert_with(|| {
            self.last_number += 1;
            self.last_number
        });
        let batch = self
            .batches
            .entry(number)
            .or_insert_with(|| Batch::new(item.mesh(), item.materials().into()));
        if batch.users == 0 {
            batch.instances = Vec::new();
            batch.gaps = FxHashMap::default();
            batch.dirty = None;
        }
        let count = item.instance_count() as usize;
        let start = batch
            .gaps
            .get_mut(&count)
            .and_then(Vec::pop)
            .unwrap_or(batch.instances.len());
        batch
            .instances
            .resize(batch.instances.len().max(start + count), HIDDEN);
        let mark = f32::from(self.shown.selected.contains(&id.object));
        let instance = |matrix: DAffine3| {
            let numbers = matrix.to_cols_array();
            std::array::from_fn(|index| numbers.get(index).map_or(mark, |&number| number as f32))
        };
        batch.write(start, item.matrices().map(instance));
        batch.users += 1;
        self.items.insert(
            id,
            Allocation {
                batch: number,
                range: start..start + count,
            },
        );
        self.touched.insert(number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Default, PartialEq)]
    struct Uploaded {
        shapes: usize,
        instances: usize,
        removals: usize,
    }

    impl Uploaded {
        fn new(shapes: usize, instances: usize, removals: usize) -> Self {
            Self {
                shapes,
                instances,
                removals,
            }
        }
    }

    fn update(stage: &mut Stage, doc: &Document) -> Uploaded {
        let request = Request {
            scene: doc.evaluate(),
            ..Request::default()
        };
        let mut counts = Uploaded::default();
        for upload in stage.update(request) {
            match upload {
                Upload::Shape(..) => counts.shapes += 1,
                Upload::Instances { instances, .. } => counts.instances += instances.len(),
                Upload::Remove(_) => counts.removals += 1,
            }
        }
        counts
    }

    #[test]
    fn only_what_changed_is_uploaded() -> Result<()> {
        let mut doc = Document::new(Registry::new().with(maquette_standard::MODULES)?);
        let mut stage = Stage::default();
        let (cubes, ball, material) = doc.transact("Build", |tx| {
            let cubes = (0..100)
                .map(|_| tx.insert("org.maquette.cube", Place::Last))
                .collect::<Result<Vec<_>>>()?;
            let cloner = tx.insert(
                NodeSpec::new("org.maquette.cloner").set("count", 1000),
                Place::Last,
            )?;
            let ball = tx.insert("org.maquette.sphere", Place::Under(cloner))?;
            let material = tx.insert(basic::Material::default(), Place::Last)?;
            tx.insert(
                NodeSpec::new("org.maquette.material-tag").set("material", material),
                Place::Under(ball),
            )?;
            Ok((cubes, ball, material))
        })?;
        assert_eq!(update(&mut stage, &doc), Uploaded::new(2, 1100, 0));
        assert_eq!(update(&mut stage, &doc), Uploaded::default());
        for (node, path, expected) in [
            (cubes[7], "position.x", Uploaded::new(0, 1, 0)),
            (material, "roughness", Uploaded::new(1, 0, 0)),
            (cubes[9], "size.x", Uploaded::new(1, 2, 0)),
            (ball, "radius", Uploaded::new(1, 0, 0)),
        ] {
            doc.transact("Set", |tx| tx.set(node, path, 0.25))?;
            assert_eq!(update(&mut stage, &doc), expected, "{path}");
        }
        Ok(())
    }
}

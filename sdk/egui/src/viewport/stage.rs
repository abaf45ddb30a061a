//! What the GPU holds of a scene, and the least that must be uploaded to bring that up to date.
//!
//! The [`Stage`] groups equal meshes into numbered batches for instanced drawing. It makes no OpenGL call.

use std::{
    hash::{BuildHasher, Hash},
    ops::Range,
};

use maquette::Part;
use maquette_host::{Difference, Object, prelude::*};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::shape::Shape;

/// Meshes up to this size are compared by their content, so that the equal cubes of many generators are drawn at once.
const SMALL: usize = 1024;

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
    /// The numbers of the batches, by a hash of their meshes.
    by_mesh: FxHashMap<u64, Vec<u64>>,
    /// The instances that each object has.
    objects: FxHashMap<NodeId, Vec<Allocation>>,
    /// The batches that may need an upload.
    touched: FxHashSet<u64>,
    /// The number of the newest batch. They start at 1, since 0 is the grid's.
    last_number: u64,
    /// The cameras and lights that are shown.
    pub markers: FxHashSet<NodeId>,
}

/// The instances that one object has in one batch.
struct Allocation {
    batch: u64,
    range: Range<usize>,
}

/// One shape in all its places.
#[derive(Default)]
struct Batch {
    /// `None` for splines.
    part: Option<Part>,
    hash: u64,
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

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// The nodes that look different: those that changed in more than name and place in the tree, and
/// those that were selected or deselected.
fn changed_nodes(old: &Request, request: &Request) -> FxHashSet<NodeId> {
    let changes = request
        .scene
        .changes_since(&old.scene)
        .into_iter()
        .filter(|(_, how)| !(Difference::NAME | Difference::PLACE).contains(*how));
    let reselected = old
        .selected
        .symmetric_difference(&request.selected)
        .copied();
    changes.map(|(id, _)| id).chain(reselected).collect()
}

impl Stage {
    /// Takes on what is to be shown, and returns the uploads that bring the GPU in line with it.
    pub(super) fn update(&mut self, request: Request) -> Vec<Upload> {
        let old = std::mem::replace(&mut self.shown, request.clone());
        let mut uploads = Vec::new();
        let changed = changed_nodes(&old, &request);
        for &id in &changed {
            self.remove(id);
        }
        self.mark_stale(&old, &changed);
        for &id in &changed {
            if let Some(object) = request.scene.object(id)
                && object.is_shown_in_editor()
            {
                self.add(object, &mut uploads);
            }
        }
        for number in std::mem::take(&mut self.touched) {
            self.flush(number, &mut uploads);
        }
        uploads
    }

    /// Marks the batches whose colours are out of date, since a material or the vertex map is another.
    fn mark_stale(&mut self, old: &Request, changed: &FxHashSet<NodeId>) {
        let new = &self.shown;
        let has_changed = |link: &Link| {
            link.0.is_some_and(|id| changed.contains(&id))
                && old.scene.surface(*link) != new.scene.surface(*link)
        };
        for (&number, batch) in &mut self.batches {
            batch.is_stale = batch
                .part
                .as_ref()
                .is_some_and(|part| old.map != new.map || part.materials.iter().any(has_changed));
            if batch.is_stale {
                self.touched.insert(number);
            }
        }
    }

    /// Adds the uploads that a batch needs, or removes it if nothing uses it.
    fn flush(&mut self, number: u64, uploads: &mut Vec<Upload>) {
        let Some(batch) = self.batches.get_mut(&number) else {
            return;
        };
        if batch.users == 0 {
            let same_hash = self.by_mesh.entry(batch.hash).or_default();
            same_hash.retain(|&other| other != number);
            if same_hash.is_empty() {
                self.by_mesh.remove(&batch.hash);
            }
            self.batches.remove(&number);
            uploads.push(Upload::Remove(number));
            return;
        }
        if batch.is_stale
            && let Some(part) = &batch.part
        {
            let shape = Shape::of_part(part, &self.shown.scene, self.shown.map.as_deref());
            uploads.push(Upload::Shape(number, shape));
        }
        uploads.extend(batch.take_instances(number));
    }

    fn remove(&mut self, object: NodeId) {
        self.markers.remove(&object);
        for Allocation {
            batch: number,
            range,
        } in self.objects.remove(&object).unwrap_or_default()
        {
            let batch = self
                .batches
                .get_mut(&number)
                .expect("a batch stays while it is used");
            batch.write(range.start, std::iter::repeat_n(HIDDEN, range.len()));
            batch.gaps.entry(range.len()).or_default().push(range.start);
            batch.users -= 1;
            self.touched.insert(number);
        }
    }

    fn add(&mut self, object: Object, uploads: &mut Vec<Upload>) {
        if object.camera().is_some() || object.light().is_some() {
            self.markers.insert(object.id());
        }
        let Some(geometry) = object.geometry() else {
            return;
        };
        for part in geometry.parts() {
            if part.mesh.face_count() == 0 || part.placements.is_empty() {
                continue;
            }
            let number = self.batch_for(part);
            self.place(
                object,
                number,
                part.placements.len() as usize,
                part.placements.iter(),
            );
        }
        if !geometry.splines().is_empty() {
            let number = self.add_batch(Batch::default());
            uploads.push(Upload::Shape(number, Shape::of_splines(geometry.splines())));
            self.place(object, number, 1, std::iter::once(DAffine3::IDENTITY));
        }
    }

    fn add_batch(&mut self, batch: Batch) -> u64 {
        self.last_number += 1;
        self.batches.insert(self.last_number, batch);
        self.last_number
    }

    /// The number of the batch with the mesh and the materials of `part`. It is made if there is none.
    fn batch_for(&mut self, part: &Part) -> u64 {
        let key = match part.mesh.corners().len() {
            ..=SMALL => hash((
                bytemuck::cast_slice::<_, u8>(part.mesh.points()),
                &part.materials,
            )),
            _ => hash((part.mesh.shape_key(), &part.materials)),
        };
        let is_same = |number: &&u64| {
            self.batches[number]
                .part
                .as_ref()
                .is_some_and(|known| known.materials == part.materials && known.mesh == part.mesh)
        };
        if let Some(same_hash) = self.by_mesh.get(&key)
            && let Some(&number) = same_hash.iter().find(is_same)
        {
            return number;
        }
        let number = self.add_batch(Batch {
            part: Some(part.clone()),
            hash: key,
            is_stale: true,
            ..Batch::default()
        });
        self.by_mesh.entry(key).or_default().push(number);
        number
    }

    /// Writes the `count` instances of an object into a gap of that size, or else at the batch's end.
    fn place(
        &mut self,
        object: Object,
        number: u64,
        count: usize,
        matrices: impl Iterator<Item = DAffine3>,
    ) {
        let batch = self.batches.get_mut(&number).expect("it was found or made");
        let mark = f32::from(self.shown.selected.contains(&object.id()));
        if batch.users == 0 {
            batch.instances = Vec::new();
            batch.gaps = FxHashMap::default();
            batch.dirty = None;
        }
        let start = batch
            .gaps
            .get_mut(&count)
            .and_then(Vec::pop)
            .unwrap_or(batch.instances.len());
        batch
            .instances
            .resize(batch.instances.len().max(start + count), HIDDEN);
        let instance = |matrix: DAffine3| {
            let numbers = (*object.world() * matrix).to_cols_array();
            std::array::from_fn(|index| numbers.get(index).map_or(mark, |&number| number as f32))
        };
        batch.write(start, matrices.map(instance));
        batch.users += 1;
        self.objects
            .entry(object.id())
            .or_default()
            .push(Allocation {
                batch: number,
                range: start..start + count,
            });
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
            (ball, "radius", Uploaded::new(1, 1000, 1)),
        ] {
            doc.transact("Set", |tx| tx.set(node, path, 0.25))?;
            assert_eq!(update(&mut stage, &doc), expected, "{path}");
        }
        Ok(())
    }
}

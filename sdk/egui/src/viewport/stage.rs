//! What the GPU holds of a scene, and the least that must be uploaded to bring that up to date.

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
pub(super) struct Wish {
    pub scene: Snapshot,
    pub selected: FxHashSet<NodeId>,
    /// The vertex map that takes the place of materials.
    pub map: Option<String>,
}

#[derive(Default)]
pub(super) struct Stage {
    shown: Wish,
    batches: FxHashMap<u64, Batch>,
    /// The numbers of the batches, by a hash of their meshes.
    by_mesh: FxHashMap<u64, Vec<u64>>,
    /// The instances that each object has.
    objects: FxHashMap<NodeId, Vec<(u64, Range<usize>)>>,
    touched: FxHashSet<u64>,
    numbers: u64,
    /// The cameras and lights that are shown.
    pub markers: FxHashSet<NodeId>,
}

/// One shape in all its places.
#[derive(Default)]
struct Batch {
    /// `None` for splines.
    part: Option<Part>,
    hash: u64,
    is_stale: bool,
    instances: Vec<Instance>,
    /// The ranges that are free, by their length. They hold matrices of zeros, which draw nothing.
    gaps: FxHashMap<usize, Vec<usize>>,
    users: usize,
    dirty: Option<Range<usize>>,
    uploaded: usize,
}

impl Batch {
    fn write(&mut self, start: usize, instances: impl Iterator<Item = Instance>) {
        let count = self.instances[start..]
            .iter_mut()
            .zip(instances)
            .map(|(old, new)| *old = new)
            .count();
        self.dirty = Some(self.dirty.take().map_or(start..start + count, |old| {
            old.start.min(start)..old.end.max(start + count)
        }));
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Stage {
    pub(super) fn update(&mut self, wish: Wish) -> Vec<Upload> {
        let (old, mut uploads) = (std::mem::replace(&mut self.shown, wish.clone()), Vec::new());
        let changes = wish
            .scene
            .changes_since(&old.scene)
            .into_iter()
            .filter(|(_, how)| !(Difference::NAME | Difference::PLACE).contains(*how));
        let changed = FxHashSet::from_iter(
            changes
                .map(|(id, _)| id)
                .chain(old.selected.symmetric_difference(&wish.selected).copied()),
        );
        changed.iter().for_each(|&id| self.remove(id));
        for (&number, batch) in &mut self.batches {
            let has_changed = |part: &Part| {
                old.map != wish.map
                    || part.materials.iter().any(|link| {
                        link.0.is_some_and(|id| {
                            changed.contains(&id)
                                && old.scene.surface(*link) != wish.scene.surface(*link)
                        })
                    })
            };
            batch.is_stale = batch.part.as_ref().is_some_and(has_changed);
            self.touched.extend(batch.is_stale.then_some(number));
        }
        changed
            .iter()
            .filter_map(|&id| wish.scene.object(id))
            .filter(Object::is_shown_in_editor)
            .for_each(|object| self.add(object, &mut uploads));

        for number in std::mem::take(&mut self.touched) {
            let Some(batch) = self.batches.get_mut(&number) else {
                continue;
            };
            if batch.users == 0 {
                let hash = batch.hash;
                self.by_mesh
                    .entry(hash)
                    .or_default()
                    .retain(|&other| other != number);
                self.by_mesh
                    .get(&hash)
                    .is_some_and(Vec::is_empty)
                    .then(|| self.by_mesh.remove(&hash));
                self.batches.remove(&number);
                uploads.push(Upload::Remove(number));
                continue;
            }
            if let Some(part) = batch.part.as_ref().filter(|_| batch.is_stale) {
                uploads.push(Upload::Shape(
                    number,
                    Shape::of_part(part, &wish.scene, wish.map.as_deref()),
                ));
            }
            let (total, dirty) = (batch.instances.len(), batch.dirty.take());
            if let Some(range) = if std::mem::replace(&mut batch.uploaded, total) < total {
                Some(0..total)
            } else {
                dirty
            } {
                uploads.push(Upload::Instances {
                    batch: number,
                    total,
                    start: range.start,
                    instances: batch.instances[range].into(),
                });
            }
        }
        uploads
    }

    fn remove(&mut self, object: NodeId) {
        self.markers.remove(&object);
        for (number, range) in self.objects.remove(&object).unwrap_or_default() {
            let batch = self
                .batches
                .get_mut(&number)
                .expect("a batch stays while it is used");
            batch.write(range.start, range.clone().map(|_| [0.0; 13]));
            batch.gaps.entry(range.len()).or_default().push(range.start);
            batch.users -= 1;
            self.touched.insert(number);
        }
    }

    fn add(&mut self, object: Object, uploads: &mut Vec<Upload>) {
        self.markers
            .extend((object.camera().is_some() || object.light().is_some()).then(|| object.id()));
        let Some(geometry) = object.geometry() else {
            return;
        };
        for part in geometry
            .parts()
            .iter()
            .filter(|part| part.mesh.face_count() > 0 && !part.placements.is_empty())
        {
            let key = match part.mesh.corners().len() {
                ..=SMALL => hash((
                    bytemuck::cast_slice::<_, u8>(part.mesh.points()),
                    &part.materials,
                )),
                _ => hash((part.mesh.shape_key(), &part.materials)),
            };
            let is_same = |number: &&u64| {
                self.batches[number].part.as_ref().is_some_and(|known| {
                    known.materials == part.materials && known.mesh == part.mesh
                })
            };
            let number = self
                .by_mesh
                .get(&key)
                .into_iter()
                .flatten()
                .find(is_same)
                .copied()
                .unwrap_or_else(|| {
                    self.numbers += 1;
                    self.by_mesh.entry(key).or_default().push(self.numbers);
                    self.batches.insert(
                        self.numbers,
                        Batch {
                            part: Some(part.clone()),
                            hash: key,
                            is_stale: true,
                            ..Batch::default()
                        },
                    );
                    self.numbers
                });
            self.place(
                object,
                number,
                part.placements.len() as usize,
                part.placements.iter(),
            );
        }
        if !geometry.splines().is_empty() {
            self.numbers += 1;
            self.batches.insert(self.numbers, Batch::default());
            uploads.push(Upload::Shape(
                self.numbers,
                Shape::of_splines(geometry.splines()),
            ));
            self.place(object, self.numbers, 1, [DAffine3::IDENTITY].into_iter());
        }
    }

    fn place(
        &mut self,
        object: Object,
        number: u64,
        count: usize,
        matrices: impl Iterator<Item = DAffine3>,
    ) {
        let (batch, mark) = (
            self.batches.get_mut(&number).expect("it was found or made"),
            f32::from(self.shown.selected.contains(&object.id())),
        );
        if batch.users == 0 {
            (batch.instances, batch.gaps, batch.dirty) = Default::default();
        }
        let start = batch
            .gaps
            .get_mut(&count)
            .and_then(Vec::pop)
            .unwrap_or(batch.instances.len());
        batch
            .instances
            .resize(batch.instances.len().max(start + count), [0.0; 13]);
        let instance = |matrix: DAffine3| {
            let numbers = (*object.world() * matrix).to_cols_array();
            std::array::from_fn(|index| numbers.get(index).map_or(mark, |&number| number as f32))
        };
        batch.write(start, matrices.map(instance));
        batch.users += 1;
        self.objects
            .entry(object.id())
            .or_default()
            .push((number, start..start + count));
        self.touched.insert(number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_changed_is_uploaded() -> Result<()> {
        let (mut doc, mut stage) = (
            Document::new(Registry::new().with(maquette_standard::MODULES)?),
            Stage::default(),
        );
        // The shapes, the instances and the removals.
        let mut uploaded = |doc: &Document| {
            stage
                .update(Wish {
                    scene: doc.evaluate(),
                    ..Wish::default()
                })
                .iter()
                .fold([0; 3], |[a, b, c], upload| match upload {
                    Upload::Shape(..) => [a + 1, b, c],
                    Upload::Instances { instances, .. } => [a, b + instances.len(), c],
                    Upload::Remove(_) => [a, b, c + 1],
                })
        };
        let (cubes, ball, material) = doc.transact("Build", |tx| {
            let cubes = (0..100)
                .map(|_| tx.insert("org.maquette.cube", Place::Last))
                .collect::<Result<Vec<_>>>()?;
            let cloner = tx.insert(
                NodeSpec::new("org.maquette.cloner").set("count", 1000),
                Place::Last,
            )?;
            let (ball, material) = (
                tx.insert("org.maquette.sphere", Place::Under(cloner))?,
                tx.insert(basic::Material::default(), Place::Last)?,
            );
            tx.insert(
                NodeSpec::new("org.maquette.material-tag").set("material", material),
                Place::Under(ball),
            )?;
            Ok((cubes, ball, material))
        })?;
        assert_eq!([uploaded(&doc), uploaded(&doc)], [[2, 1100, 0], [0; 3]]);
        for (node, path, expected) in [
            (cubes[7], "position.x", [0, 1, 0]),
            (material, "roughness", [1, 0, 0]),
            (cubes[9], "size.x", [1, 2, 0]),
            (ball, "radius", [1, 1000, 1]),
        ] {
            doc.transact("Set", |tx| tx.set(node, path, 0.25))?;
            assert_eq!(uploaded(&doc), expected, "{path}");
        }
        Ok(())
    }
}

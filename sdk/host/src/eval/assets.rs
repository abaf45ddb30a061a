//! The files that plugins read, kept until they change or nothing reads them.

use std::{
    collections::{BTreeSet, VecDeque},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use maquette::{
    Branch, Buffer, Limits, PluginKind, Result, ToValue, Value, bail,
    image::{Image, PixelFormat, Profile},
};
use rustc_hash::FxHashMap;

use super::{Evaluator, shelf::Shelf};
use crate::{
    base::{SCENE_EXTENSION, Severity, StampedFile, extension, lock},
    model::Document,
    registry::{PluginType, Registry},
};

/// How many files an evaluation looks at for changes, unless it looks at all.
const FILES_PER_LOOK: usize = 16;

pub(super) type AssetKey = (PathBuf, Form);

/// What a file is read as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Bytes,
    Image { is_raw: bool },
    Geometry,
}

pub(super) struct Asset {
    pub value: Result<Value>,
    pub warnings: Vec<String>,
    /// The file, and those that were read on the way.
    sources: Vec<StampedFile>,
    /// The plugin that read it, if no other had a part.
    importer: Option<Arc<PluginType>>,
    /// The plugins at the time, if any of them may have had a part.
    registry: Option<Registry>,
}

impl Asset {
    fn load(doc: &Document, path: &Path, form: Form) -> Self {
        let mut asset = Self {
            value: Ok(Value::None),
            warnings: Vec::new(),
            sources: vec![StampedFile::now(&**doc.resolver(), path)],
            importer: None,
            registry: None,
        };
        asset.value = match form {
            Form::Bytes => read_bytes(doc, path),
            Form::Image { is_raw } => read_image(doc, path, is_raw),
            Form::Geometry => Self::import(doc, path, &mut asset),
        };
        let files = asset.sources.iter().map(|file| file.path.clone());
        doc.origin().note_read(files);
        asset
    }

    /// Whether reading it again would give the same.
    fn is_current(&self, doc: &Document) -> bool {
        let registry = doc.registry();
        self.sources
            .iter()
            .all(|file| file.is_unchanged(&**doc.resolver()))
            && self
                .registry
                .as_ref()
                .is_none_or(|old| old.is_same(registry))
            && self
                .importer
                .as_ref()
                .is_none_or(|importer| registry.has(importer))
    }

    fn import(doc: &Document, path: &Path, asset: &mut Asset) -> Result<Value> {
        asset.registry = Some(doc.registry().clone());
        let mut inner = doc.blank_for_import();
        let read = inner.fill_from(path);
        // Even a file that fails has said what it looked for.
        asset.sources.extend(inner.origin().side_files());
        read?;
        if let Ok(importer) = doc.registry().format_for(path, PluginKind::Importer)
            && inner
                .nodes()
                .all(|node| node.plugin().is_some_and(PluginType::is_basic))
        {
            asset.importer = doc.registry().get(&importer.info().id).cloned();
            asset.registry = None;
        }
        let mut evaluator = Evaluator::new();
        let snapshot = evaluator.evaluate(&inner);
        asset.sources.extend(evaluator.assets.sources());
        for diagnostic in inner
            .take_warnings()
            .into_iter()
            .chain(snapshot.diagnostics())
        {
            if diagnostic.severity == Severity::Error {
                bail!("{diagnostic}");
            }
            // A model's shaders serve only its materials, which are left out. A scene's may also shape it.
            let is_of_shader = diagnostic.node.as_ref().is_some_and(|(id, _)| {
                inner
                    .node(*id)
                    .is_ok_and(|node| node.branch() == Branch::Shaders)
            });
            if !is_of_shader || extension(path) == SCENE_EXTENSION {
                asset.warnings.push(diagnostic.to_string());
            }
        }
        let mut geometry = snapshot.geometry();
        // The materials are nodes of the other document.
        let mut has_materials = false;
        for part in geometry.parts_mut() {
            has_materials |= part.materials.iter().any(|link| link.0.is_some());
            part.materials.clear();
        }
        if has_materials {
            asset.warnings.push(format!(
                "{}: its materials are left out; convert the file to a scene to keep them",
                path.display()
            ));
        }
        Ok(geometry.to_value())
    }
}

#[derive(Default)]
pub(super) struct Assets(Mutex<Loaded>);

#[derive(Default)]
struct Loaded {
    by_key: FxHashMap<AssetKey, Arc<Asset>>,
    /// The same keys, starting with the one that has gone longest without a look at its file.
    turns: VecDeque<AssetKey>,
    /// The files of all of them, if nothing has come or gone since those were listed.
    files: Option<Arc<[PathBuf]>>,
}

impl Assets {
    pub(super) fn get(
        &self,
        doc: &Document,
        path: &Path,
        form: Form,
        shelf: Option<&Shelf>,
    ) -> Arc<Asset> {
        let key = (path.to_owned(), form);
        if let Some(asset) = self.loaded().by_key.get(&key) {
            return asset.clone();
        }
        // Loading happens unlocked, because it may wait for the thread pool.
        let shelved = shelf.and_then(|shelf| shelf.assets.get(&key));
        let asset = shelved
            .filter(|asset| asset.is_current(doc))
            .unwrap_or_else(|| Arc::new(Asset::load(doc, path, form)));
        let mut loaded = self.loaded();
        if let Some(sooner) = loaded.by_key.get(&key) {
            return sooner.clone();
        }
        if let Some(shelf) = shelf {
            shelf.assets.insert(key.clone(), &asset);
        }
        loaded.turns.push_back(key.clone());
        loaded.by_key.insert(key, asset.clone());
        loaded.files = None;
        asset
    }

    /// Looks at all files, or else at the next few in turn. It forgets those that have changed or are no
    /// longer `wanted`, and returns the ones that changed.
    pub(super) fn refresh(
        &mut self,
        doc: &Document,
        all: bool,
        wanted: impl Fn(&Path) -> bool,
    ) -> Vec<PathBuf> {
        let Loaded {
            by_key,
            turns,
            files,
        } = &mut *self.loaded();
        let count = if all {
            turns.len()
        } else {
            turns.len().min(FILES_PER_LOOK)
        };
        let mut changed = Vec::new();
        for _ in 0..count {
            let Some(key) = turns.pop_front() else { break };
            let is_current = by_key[&key].is_current(doc);
            if is_current && wanted(&key.0) {
                turns.push_back(key);
                continue;
            }
            by_key.remove(&key);
            *files = None;
            if !is_current {
                changed.push(key.0);
            }
        }
        changed
    }

    pub(super) fn forget(&mut self, file: &Path) {
        let mut loaded = self.loaded();
        loaded.by_key.retain(|(path, _), _| path != file);
        loaded.turns.retain(|(path, _)| path != file);
        loaded.files = None;
    }

    /// Every file that was read, or tried.
    pub(super) fn sources(&self) -> Vec<StampedFile> {
        self.loaded()
            .by_key
            .values()
            .flat_map(|asset| asset.sources.clone())
            .collect()
    }

    /// Their paths, in order and each once.
    pub(super) fn files(&self) -> Arc<[PathBuf]> {
        let Loaded { by_key, files, .. } = &mut *self.loaded();
        let list = || {
            let sources = by_key.values().flat_map(|asset| &asset.sources);
            let paths: BTreeSet<&PathBuf> = sources.map(|file| &file.path).collect();
            paths.into_iter().cloned().collect()
        };
        files.get_or_insert_with(list).clone()
    }

    fn loaded(&self) -> MutexGuard<'_, Loaded> {
        lock(&self.0)
    }
}

fn read_bytes(doc: &Document, path: &Path) -> Result<Value> {
    Ok(Buffer::from(doc.read_bytes(path)?).to_value())
}

fn read_image(doc: &Document, path: &Path, is_raw: bool) -> Result<Value> {
    decode(&doc.read_bytes(path)?, is_raw, doc.limits())
        .map_err(|cause| cause.context(path.display()))
}

pub(super) fn decode(bytes: &[u8], is_raw: bool, limits: Limits) -> Result<Value> {
    let (width, height) = Image::size_of_file(bytes)?;
    Limits::check(
        width.max(height).into(),
        limits.image_side,
        "pixels on a side",
    )?;
    let image = Image::decode(bytes)?;
    let image = match image.format().profile() {
        _ if is_raw => image.with_profile(Profile::Linear),
        // So that plugins need no colour management.
        Profile::Icc(_) => {
            let is_premultiplied = image.format().is_premultiplied();
            image.convert(PixelFormat::COLOR.with_premultiplied(is_premultiplied))?
        }

        _ => image,
    };
    Ok(image.to_value())
}

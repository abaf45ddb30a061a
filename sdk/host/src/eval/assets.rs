//! The files that plugins read, kept until they change or nothing reads them.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use maquette::{
    Branch, Buffer, Limits, PluginKind, Result, ToValue, Value, bail,
    image::{Image, PixelFormat, Profile},
};
use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::{
    base::{SCENE_EXTENSION, Severity, StampedFile, extension, lock, read_limited},
    model::Document,
    registry::{PluginType, Registry},
};

/// What a file is read as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Bytes,
    Image { is_raw: bool },
    Geometry,
}

#[derive(Clone)]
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

#[derive(Default)]
pub(super) struct Assets {
    loaded: Mutex<FxHashMap<(PathBuf, Form), Asset>>,
}

impl Assets {
    pub(super) fn get(&self, doc: &Document, path: &Path, form: Form) -> Asset {
        let key = (path.to_owned(), form);
        if let Some(asset) = self.loaded().get(&key) {
            return asset.clone();
        }
        // Loading happens unlocked, because it may wait for the thread pool.
        let sources = vec![StampedFile::now(path)];
        let mut asset = Asset {
            value: Ok(Value::None),
            warnings: Vec::new(),
            sources,
            importer: None,
            registry: None,
        };
        asset.value = match form {
            Form::Bytes => read_bytes(path, doc.limits()),
            Form::Image { is_raw } => read_image(path, is_raw, doc.limits()),
            Form::Geometry => Self::import(doc, path, &mut asset),
        };
        let files = asset.sources.iter().map(|file| file.path.clone());
        doc.origin().note_read(files);
        self.loaded().entry(key).or_insert(asset).clone()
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

    /// Forgets what has changed or is no longer `wanted`, and returns the files that changed.
    pub(super) fn refresh(
        &mut self,
        registry: &Registry,
        wanted: impl Fn(&Path) -> bool,
    ) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        self.loaded().retain(|(path, _), asset| {
            let is_current = asset.sources.iter().all(StampedFile::is_unchanged)
                && asset
                    .registry
                    .as_ref()
                    .is_none_or(|old| old.is_same(registry))
                && asset
                    .importer
                    .as_ref()
                    .is_none_or(|importer| registry.has(importer));
            if !is_current {
                changed.push(path.clone());
            }
            is_current && wanted(path)
        });
        changed
    }

    pub(super) fn forget(&mut self, file: &Path) {
        self.loaded().retain(|(path, _), _| path != file);
    }

    /// Every file that was read, or tried.
    pub(super) fn sources(&self) -> Vec<StampedFile> {
        self.loaded()
            .values()
            .flat_map(|asset| asset.sources.clone())
            .collect()
    }

    fn loaded(&self) -> MutexGuard<'_, FxHashMap<(PathBuf, Form), Asset>> {
        lock(&self.loaded)
    }
}

fn read_bytes(path: &Path, limits: Limits) -> Result<Value> {
    Ok(Buffer::from(read_limited(path, limits)?).to_value())
}

fn read_image(path: &Path, is_raw: bool, limits: Limits) -> Result<Value> {
    decode(&read_limited(path, limits)?, is_raw, limits)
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

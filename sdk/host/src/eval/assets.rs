//! The files that plugins read, kept until they change or nothing reads them.

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    time::SystemTime,
};

use maquette::{Buffer, Geometry, Limits, Result, ToValue, Value, bail, image::Image};
use rustc_hash::FxHashMap;

use crate::{Document, Evaluator, Severity, file::read_limited};

/// Each level of files within files takes a good deal of stack.
const MAX_IMPORT_DEPTH: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Bytes,
    Image,
    Geometry,
}

/// What tells that a file has changed; `None` while it cannot be read.
type Stamp = Option<(Option<SystemTime>, u64)>;

#[derive(Clone)]
pub(super) struct Asset {
    pub value: Result<Value>,
    pub warnings: Vec<String>,
    /// The file, and those that were read on the way.
    sources: Vec<(PathBuf, Stamp)>,
}

#[derive(Default)]
pub(super) struct Assets {
    loaded: Mutex<FxHashMap<(PathBuf, Form), Asset>>,
    /// The files whose import led to this evaluation, outermost first.
    importing: Vec<PathBuf>,
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

impl Assets {
    pub(super) fn get(&self, doc: &Document, path: &Path, form: Form) -> Asset {
        let key = (path.to_owned(), form);
        if let Some(asset) = self.loaded().get(&key) {
            return asset.clone();
        }
        // Loading happens unlocked, because it may wait for the thread pool.
        let sources = vec![(path.to_owned(), stamp(path))];
        let mut asset = Asset { value: Ok(Value::None), warnings: Vec::new(), sources };
        let bytes = || read_limited(path, doc.limits());
        asset.value = match form {
            Form::Bytes => bytes().map(|bytes| Buffer::from(bytes).to_value()).map_err(Into::into),
            Form::Image => bytes().map_err(Into::into).and_then(|bytes| {
                decode(&bytes, doc.limits()).map_err(|cause| cause.context(path.display()))
            }),
            Form::Geometry => self.import(doc, path, &mut asset),
        };
        self.loaded().entry(key).or_insert(asset).clone()
    }

    fn import(&self, doc: &Document, path: &Path, asset: &mut Asset) -> Result<Value> {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.into());
        if self.importing.contains(&canonical) {
            bail!("{} imports itself", path.display());
        }
        Limits::check(self.importing.len() as u64 + 1, MAX_IMPORT_DEPTH as u64, "nested imports")?;
        let mut inner = Document::open_with_limits(path, doc.registry().clone(), doc.limits())?;
        let mut evaluator = Evaluator::new();
        evaluator.assets.importing = [&self.importing[..], &[canonical]].concat();
        let snapshot = evaluator.evaluate(&inner);
        asset.sources.extend(evaluator.assets.loaded().values().flat_map(|a| a.sources.clone()));
        for diagnostic in inner.take_warnings().into_iter().chain(snapshot.diagnostics()) {
            if diagnostic.severity == Severity::Error {
                bail!("{diagnostic}");
            }
            asset.warnings.push(diagnostic.to_string());
        }
        let parts = snapshot.parts().map(|(_, world, part)| {
            let mut part = part.clone();
            // The materials are nodes of the other document.
            (part.transform, part.materials) = (world, Vec::new());
            part
        });
        Ok(parts.collect::<Geometry>().to_value())
    }

    /// Forgets what has changed or is no longer `wanted`, and returns the files that changed.
    pub(super) fn refresh(&mut self, wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        self.loaded().retain(|(path, _), asset| {
            let is_current = asset.sources.iter().all(|(path, old)| stamp(path) == *old);
            if !is_current {
                changed.push(path.clone());
            }
            is_current && wanted(path)
        });
        changed
    }

    /// Forgets everything, and returns the files.
    pub(super) fn clear(&mut self) -> Vec<PathBuf> {
        self.loaded().drain().map(|((path, _), _)| path).collect()
    }

    fn loaded(&self) -> MutexGuard<'_, FxHashMap<(PathBuf, Form), Asset>> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn decode(bytes: &[u8], limits: Limits) -> Result<Value> {
    let (width, height) = Image::size_of_file(bytes)?;
    Limits::check(width.max(height).into(), limits.image_side, "pixels on a side")?;
    Ok(Image::decode(bytes)?.to_value())
}

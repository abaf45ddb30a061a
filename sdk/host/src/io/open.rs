//! Making a document from a file of any format.

use std::{fmt, path::Path, sync::Arc};

use maquette::{Limits, Message, Value};

use crate::{
    base::{AssetResolver, Error, ErrorKind, FileSystem, Result, SCENE_EXTENSION, extension},
    model::{Document, Environment, SharedCache},
    registry::Registry,
};

/// How [`Document::open_with`] reads a file.
#[derive(Clone, Default)]
pub struct OpenOptions {
    limits: Limits,
    args: Vec<(String, Value)>,
    resolver: Option<Arc<dyn AssetResolver>>,
}

impl fmt::Debug for OpenOptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("OpenOptions")
            .field("limits", &self.limits)
            .field("args", &self.args)
            .finish_non_exhaustive()
    }
}

// A resolver is only read through a shared reference, and a panic in it fails only that one read.
impl std::panic::UnwindSafe for OpenOptions {}
impl std::panic::RefUnwindSafe for OpenOptions {}

impl OpenOptions {
    /// Has the file, and from then on the document's assets, read by `resolver` and not straight from disk.
    #[must_use]
    pub fn resolver(mut self, resolver: impl AssetResolver) -> Self {
        self.resolver = Some(Arc::new(resolver));
        self
    }

    /// The options that open another file as `doc` would.
    pub(super) fn of(doc: &Document) -> Self {
        Self {
            limits: doc.limits(),
            args: Vec::new(),
            resolver: Some(doc.resolver().clone()),
        }
    }

    /// Sets the document's limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets a parameter of the file's importer.
    #[must_use]
    pub fn arg(mut self, path: &str, value: impl maquette::ToValue) -> Self {
        self.args.push((path.into(), value.to_value()));
        self
    }
}

pub(crate) fn empty_document(registry: Registry, options: &OpenOptions) -> Document {
    Document::empty(Environment {
        registry,
        limits: options.limits,
        resolver: options
            .resolver
            .clone()
            .unwrap_or_else(|| Arc::new(FileSystem::default())),
        shared: SharedCache::default(),
        read_file: |doc, path| doc.read_file(path, &[]),
    })
}

/// Fails if a scene file is given the options of a format.
pub(super) fn refuse_args(path: &Path, args: &[(&str, Value)]) -> Result<()> {
    if let Some((name, _)) = args.first() {
        let cause = format!("a scene file has no option `{name}`");
        return Err(Error::in_file(ErrorKind::Value, path, cause));
    }
    Ok(())
}

impl Document {
    /// Reads a scene file, or any format that `registry` has an importer for.
    ///
    /// Unknown plugins and parameters are kept, and reported by [`take_warnings`](Self::take_warnings).
    #[doc(alias = "LoadDocument")]
    pub fn open(path: impl AsRef<Path>, registry: Registry) -> Result<Self> {
        Self::open_with(path, registry, &OpenOptions::default())
    }

    /// Like [`open`](Self::open), with other limits, a resolver, or options for the importer.
    pub fn open_with(
        path: impl AsRef<Path>,
        registry: Registry,
        options: &OpenOptions,
    ) -> Result<Self> {
        let mut doc = empty_document(registry, options);
        let args: Vec<(&str, Value)> = options
            .args
            .iter()
            .map(|(path, value)| (path.as_str(), value.clone()))
            .collect();
        doc.read_file(path.as_ref(), &args)?;
        doc.origin_mut().finish_opening();
        Ok(doc)
    }

    /// Reads the text of a scene file. Asset paths are relative to the working directory.
    pub fn from_ron(text: &str, registry: Registry) -> Result<Self> {
        let mut doc = empty_document(registry, &OpenOptions::default());
        doc.read_scene(text)?;
        doc.finish_loading()?;
        Ok(doc)
    }

    /// Fills an empty document.
    fn read_file(&mut self, path: &Path, args: &[(&str, Value)]) -> Result<()> {
        let folder = self.resolver().folder_of(path);
        self.origin_mut().start_reading(path, folder)?;
        let bytes = self.read_bytes(path)?;
        if extension(path) == SCENE_EXTENSION {
            refuse_args(path, args)?;
            let text = maquette::decode_text(&bytes)
                .map_err(|cause| Error::in_file(ErrorKind::Format, path, cause))?;
            self.read_scene(&text)?;
        } else {
            self.import_file(path, bytes, args)?;
        }
        self.finish_loading()
    }

    /// Tells the nodes, and makes whatever they did part of the document as it was opened.
    fn finish_loading(&mut self) -> Result<()> {
        self.announce("Open", &Message::Loaded)?;
        self.clear_history();
        self.history_mut().mark_saved();
        Ok(())
    }
}

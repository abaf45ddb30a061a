//! The hosts of plugins that are not being evaluated: one that lets them edit, and one that only lets them read.

use std::sync::{Mutex, MutexGuard, atomic::AtomicBool};

use maquette::{
    NodeId, NodeSpec, PluginKind, Result, Samples, Value,
    image::Color,
    protocol::{
        Method,
        request::{
            AssetRequest, DocumentRequest, EditRequest, InterfaceRequest, LogRequest, SceneRequest,
        },
    },
};

use super::Transaction;
use crate::{
    base::{Diagnostic, Severity, into_inner, lock},
    model::Document,
    registry::{Answer, Capabilities, SampleShaders},
};

/// A way to the document. Whoever has one answers all reads alike.
trait DocumentHost: Sync + Sized {
    /// The node that the plugin acts for.
    fn this(&self) -> Option<NodeId>;
    fn read<T>(&self, read: impl FnOnce(&Document) -> T) -> T;
    fn warn(&self, message: String);
    /// Whether the scene has been evaluated in this call.
    fn has_seen_files(&self) -> &AtomicBool;
}

fn reading(host: &impl DocumentHost) -> Capabilities<'_> {
    Capabilities {
        scene: Some(host),
        assets: Some(host),
        log: Some(host),
        interfaces: Some(host),
        document: Some(host),
        shaders: Some(host),
        ..Capabilities::none()
    }
}

impl<H: DocumentHost> Answer<SceneRequest> for H {
    fn answer(&self, request: SceneRequest) -> Result<Value> {
        self.read(|doc| doc.answer_scene(self.this(), &request, self.has_seen_files()))
    }
}

impl<H: DocumentHost> Answer<AssetRequest> for H {
    fn answer(&self, request: AssetRequest) -> Result<Value> {
        self.read(|doc| doc.answer_asset(&request))
    }
}

impl<H: DocumentHost> Answer<DocumentRequest> for H {
    fn answer(&self, request: DocumentRequest) -> Result<Value> {
        self.read(|doc| doc.answer_document(&request))
    }
}

impl<H: DocumentHost> Answer<InterfaceRequest> for H {
    fn answer(&self, request: InterfaceRequest) -> Result<Value> {
        self.read(|doc| doc.registry().catalog().answer(request))
    }
}

impl<H: DocumentHost> Answer<LogRequest> for H {
    fn answer(&self, request: LogRequest) -> Result<Value> {
        match request {
            LogRequest::Warn(warning) => self.warn(warning.message),
            // Only an evaluation has anybody to tell.
            LogRequest::ReportProgress(_) => {}
        }
        Ok(Value::None)
    }
}

impl<H: DocumentHost> SampleShaders for H {
    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        self.read(Document::evaluate)
            .sample(shader, samples, colors)
    }
}

struct EditHost<'t, 'a> {
    tx: Mutex<&'t mut Transaction<'a>>,
    this: Option<NodeId>,
    has_seen_files: AtomicBool,
}

impl Transaction<'_> {
    /// Lets `call` hand this transaction to a plugin, which acts for the node `this`.
    pub(super) fn as_host<T>(
        &mut self,
        this: Option<NodeId>,
        call: impl FnOnce(&Capabilities) -> T,
    ) -> T {
        let host = EditHost {
            tx: Mutex::new(self),
            this,
            has_seen_files: AtomicBool::default(),
        };
        call(&Capabilities {
            edit: Some(&host),
            ..reading(&host)
        })
    }

    fn open_dialog(&mut self, spec: NodeSpec) -> Result<()> {
        self.prepare_call(&spec.type_id.as_str().into(), PluginKind::Dialog)
            .map_err(|cause| {
                maquette::Error::new(cause).context("a dialog must be listed in `export!`")
            })?;
        self.doc.dialogs_mut().push(spec);
        Ok(())
    }
}

impl<'t, 'a> EditHost<'t, 'a> {
    fn tx(&self) -> MutexGuard<'_, &'t mut Transaction<'a>> {
        lock(&self.tx)
    }
}

impl DocumentHost for EditHost<'_, '_> {
    fn this(&self) -> Option<NodeId> {
        self.this
    }

    fn read<T>(&self, read: impl FnOnce(&Document) -> T) -> T {
        read(&self.tx())
    }

    fn warn(&self, message: String) {
        let mut tx = self.tx();
        let warning = match self.this.and_then(|this| tx.get(this)) {
            Some(node) => node.diagnostic(Severity::Warning, message),
            None => Diagnostic::new(Severity::Warning, message),
        };
        tx.doc.warnings_mut().push(warning);
    }

    fn has_seen_files(&self) -> &AtomicBool {
        &self.has_seen_files
    }
}

impl Answer<EditRequest> for EditHost<'_, '_> {
    fn answer(&self, request: EditRequest) -> Result<Value> {
        let mut tx = self.tx();
        match request {
            EditRequest::Insert(edit) => {
                return Ok(edit.reply(tx.insert(edit.spec.clone(), edit.place)?));
            }
            EditRequest::Duplicate(edit) => return Ok(edit.reply(tx.duplicate(&edit.nodes)?)),
            EditRequest::SetKey(edit) => {
                return Ok(edit.reply(tx.set_key(edit.node, &edit.path, edit.key.clone())?));
            }
            EditRequest::Disconnect(edit) => return Ok(edit.reply(tx.disconnect(&edit.to)?)),
            EditRequest::Remove(edit) => tx.remove(edit.node)?,
            EditRequest::Move(edit) => tx.move_to(edit.node, edit.place)?,
            EditRequest::Reparent(edit) => tx.move_in_place(edit.node, edit.place)?,
            EditRequest::Convert(edit) => tx.convert(edit.node, edit.spec)?,
            EditRequest::TransferLinks(edit) => tx.transfer_links(edit.from, edit.to)?,
            EditRequest::SetValue(edit) => tx.set(edit.node, &edit.path, edit.value)?,
            EditRequest::SetRange(edit) => tx.set_range(edit.range),
            EditRequest::Select(edit) => tx.select(edit.nodes)?,
            EditRequest::Connect(edit) => tx.connect(&edit.from, &edit.to)?,
            EditRequest::SendMessage(edit) => tx.post(edit.node, edit.message)?,
            EditRequest::OpenDialog(edit) => tx.open_dialog(edit.spec)?,
        }
        Ok(Value::None)
    }
}

/// The host of an exporter, or of a handler that is asked a question: it lets a plugin only read.
pub(crate) struct ReadHost<'a> {
    doc: &'a Document,
    this: Option<NodeId>,
    warnings: Mutex<Vec<Diagnostic>>,
    has_seen_files: AtomicBool,
}

impl<'a> ReadHost<'a> {
    pub(crate) fn new(doc: &'a Document, this: Option<NodeId>) -> Self {
        Self {
            doc,
            this,
            warnings: Mutex::default(),
            has_seen_files: AtomicBool::default(),
        }
    }

    pub(crate) fn capabilities(&self) -> Capabilities<'_> {
        reading(self)
    }

    pub(crate) fn into_warnings(self) -> Vec<Diagnostic> {
        into_inner(self.warnings)
    }
}

impl DocumentHost for ReadHost<'_> {
    fn this(&self) -> Option<NodeId> {
        self.this
    }

    fn read<T>(&self, read: impl FnOnce(&Document) -> T) -> T {
        read(self.doc)
    }

    fn warn(&self, message: String) {
        lock(&self.warnings).push(Diagnostic::new(Severity::Warning, message));
    }

    fn has_seen_files(&self) -> &AtomicBool {
        &self.has_seen_files
    }
}

//! Answers to the reads of plugins that are not being evaluated, such as commands and exporters.

use maquette::{
    NodeId, Result, Value, bail,
    protocol::{
        Method,
        request::{AssetRequest, DocumentRequest, SceneRequest},
    },
};
use rustc_hash::FxHashSet;

use super::{
    Evaluator,
    assets::Assets,
    control::Control,
    motion::drives,
    view::{Trace, View},
    watchers::Topic,
};
use crate::{
    base::{Diagnostic, Severity},
    model::{Change, Document, NodeRef},
};

impl Document {
    /// What a plugin that acts for the node `this` reads of the scene.
    pub(crate) fn answer_scene(
        &self,
        this: Option<NodeId>,
        request: &SceneRequest,
    ) -> Result<Value> {
        match request {
            SceneRequest::GetTime(request) => return Ok(request.reply(self.time())),
            SceneRequest::GetValue(request) => {
                return Ok(self
                    .node(request.node)?
                    .get_at(&request.path, self.time())?);
            }
            SceneRequest::GetNode(request) => {
                let node = self.node(request.node)?;
                let pose = node.pose(self.time());
                return Ok(request.reply(node.info(&pose.params, pose.transform)));
            }
            _ => {}
        }
        self.with_evaluator(|evaluator| {
            if evaluator.must_run_for(self, request) {
                evaluator.evaluate(self);
            }
            if let Some(object) = object_read_by(request) {
                evaluator.require_whole(self.node(object)?, request)?;
            }
            evaluator.view(self, &Control::default()).read_scene(
                this,
                request,
                &mut Trace::default(),
            )
        })
    }

    /// Whether answering `request` takes an evaluation.
    pub(crate) fn must_evaluate_for(&self, request: &SceneRequest) -> bool {
        self.with_evaluator(|evaluator| evaluator.must_run_for(self, request))
    }

    /// What a plugin reads of files. They are read anew, since only an evaluation brings the cache up to date.
    pub(crate) fn answer_asset(&self, request: &AssetRequest) -> Result<Value> {
        self.with_evaluator(|evaluator| {
            let control = Control::default();
            let assets = Assets::default();
            let view = View {
                assets: &assets,
                ..evaluator.view(self, &control)
            };
            let answer = view.read_asset(request, &mut Trace::default());
            self.origin().note_side_files(assets.sources());
            answer
        })
    }

    /// What a plugin reads that evaluation cannot depend on.
    pub(crate) fn answer_document(&self, request: &DocumentRequest) -> Result<Value> {
        Ok(match request {
            DocumentRequest::GetSelection(request) => {
                request.reply(self.selection().map(|node| node.id).collect())
            }
            DocumentRequest::GetUsers(request) => {
                let used = FxHashSet::from_iter(&request.nodes);
                let users = self
                    .nodes()
                    .filter(|user| user.links().any(|link| used.contains(&link)));
                request.reply(users.map(|user| user.id).collect())
            }
            DocumentRequest::GetTimeReaders(request) => request.reply(self.time_readers()),
            DocumentRequest::GetObjects(request) => request.reply(self.export_objects()?),
            DocumentRequest::GetTransforms(request) => {
                request.reply(self.transforms_at(request.node, &request.times)?)
            }
            DocumentRequest::GetMaterial(request) => {
                request.reply(self.export_material(request.material)?)
            }
            DocumentRequest::SampleMaterial(request) => {
                request.reply(self.sample_material(request.material, &request.samples)?)
            }
        })
    }

    fn time_readers(&self) -> Vec<NodeId> {
        let mut readers: Vec<NodeId> = self.with_evaluator(|evaluator| {
            evaluator.evaluate(self);
            evaluator.watchers.of(&Topic::Time).collect()
        });
        readers.sort_unstable();
        readers
    }
}

/// Whether the answer to a request comes from evaluation, and not from the document alone.
fn reads_results(request: &SceneRequest) -> bool {
    object_read_by(request).is_some()
        || matches!(
            request,
            SceneRequest::GetWorld(_) | SceneRequest::GetUsedAttributes(_)
        )
}

/// The object whose geometry a request asks for.
fn object_read_by(request: &SceneRequest) -> Option<NodeId> {
    match request {
        SceneRequest::GetGeometry(request) => Some(request.object),
        SceneRequest::GetGenerated(request) => Some(request.object),
        SceneRequest::GetEvaluated(request) => Some(request.object),
        _ => None,
    }
}

impl Evaluator {
    fn must_run_for(&self, doc: &Document, request: &SceneRequest) -> bool {
        let SceneRequest::GetGenerated(request) = request else {
            return reads_results(request) && !self.is_current(doc);
        };
        // Each of many tags may ask for this and then set its own values. That must not apply them all each time.
        let is_of_unread_tag = |change| {
            let Change::Params(id) = change else {
                return false;
            };
            let is_own = |tag: NodeRef| {
                !drives(tag)
                    && tag
                        .tagged_object()
                        .is_some_and(|object| object.id == request.object)
            };
            doc.get(id).is_some_and(is_own) && self.watchers.of(&Topic::Node(id)).next().is_none()
        };
        !self.is_current_but_for(doc, is_of_unread_tag)
    }

    /// Fails if anything that goes into the answer to `request` is in error. A command that bakes the
    /// geometry would otherwise lose what failed.
    fn require_whole(&self, object: NodeRef, request: &SceneRequest) -> Result<()> {
        let reads_below =
            object.takes_children() || matches!(request, SceneRequest::GetGeometry(_));
        let mut nodes = vec![object];
        if reads_below {
            nodes.extend(object.descendants());
        }
        for node in nodes {
            let Some(output) = self
                .snapshot
                .entry(node.id)
                .and_then(|entry| entry.output.as_ref())
            else {
                continue;
            };
            // The object's own tags and deformers come after what it generated.
            let counts = |note: &Diagnostic| {
                let is_own = note.node.as_ref().is_some_and(|(id, _)| *id == object.id);
                node != object || is_own || !matches!(request, SceneRequest::GetGenerated(_))
            };
            for note in output.notes.iter().map(|note| &note.diagnostic) {
                if note.severity == Severity::Error && counts(note) {
                    bail!("{note}");
                }
            }
        }
        Ok(())
    }
}

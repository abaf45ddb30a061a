//! The [`Editor`]: the state that all panels share. It knows none of the panels.

use std::sync::Arc;

use maquette::Dragged;
use maquette_host::{BackgroundEvaluator, Change, Diagnostic, Revision, Severity, prelude::*};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{area::Areas, dialogs::Dialogs, drops};

/// The most lines that the console keeps.
const LOG_LINES: usize = 1000;

/// A document with what all panels share: its evaluation, its playback, its open dialogs and its log.
pub struct Editor {
    pub(crate) doc: Document,
    pub(crate) evaluator: BackgroundEvaluator,
    pub(crate) language: String,
    pub(crate) log: Vec<Diagnostic>,
    /// The worst of what evaluation says of each node.
    pub(crate) problems: FxHashMap<NodeId, Diagnostic>,
    pub(crate) selected: FxHashSet<NodeId>,
    pub(crate) areas: Areas,
    pub(crate) dialogs: Dialogs,
    pub(crate) counts: Counts,
    playback: Option<Playback>,
    /// The revision that `selected` is up to date with.
    seen: Revision,
    /// Edits of one name are one undo step while this stays the same.
    gesture: u64,
    /// The key of the edits that the present drag has made.
    dragged: Option<u64>,
    /// Whether Escape has taken the present drag back. It then makes no more edits.
    is_drag_cancelled: bool,
    focus: Option<egui::Id>,
}

#[derive(Clone, Copy)]
struct Playback {
    /// The time that is shown.
    time: BaseTime,
    /// The seconds on egui's clock when it started.
    started_at: f64,
    /// The time that it started from.
    first: BaseTime,
}

/// Counters that rise with each new document, selection and snapshot. A panel compares them with
/// those that it last saw.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Counts {
    pub documents: u64,
    pub selection: u64,
    pub snapshots: u64,
}

impl Editor {
    /// An editor of `doc`, which has `context` repaint when an evaluation ends.
    pub fn new(doc: Document, context: &egui::Context) -> Self {
        let context = context.clone();
        Self {
            evaluator: BackgroundEvaluator::new(move || context.request_repaint()),
            language: "en".into(),
            selected: doc.selection().map(|node| node.id()).collect(),
            seen: doc.revision(),
            playback: None,
            gesture: 0,
            dragged: None,
            is_drag_cancelled: false,
            focus: None,
            doc,
            log: Vec::new(),
            problems: FxHashMap::default(),
            areas: Areas::default(),
            dialogs: Dialogs::default(),
            counts: Counts::default(),
        }
    }

    /// The document.
    pub fn document(&self) -> &Document {
        &self.doc
    }

    /// The document, for what [`edit`](Self::edit) cannot do, such as undo.
    pub fn document_mut(&mut self) -> &mut Document {
        &mut self.doc
    }

    /// Puts another document in its place. Dialogs close, since what they link to is gone.
    pub fn set_document(&mut self, doc: Document) {
        self.doc = doc;
        self.playback = None;
        self.dialogs = Dialogs::default();
        self.counts.documents += 1;
        self.evaluator.reset();
        self.catch_up();
    }

    /// Sets the language of plugins' labels, such as `de`.
    pub fn set_language(&mut self, language: &str) {
        self.language = language.into();
    }

    /// The newest evaluated scene. It may be a little behind the document.
    pub fn snapshot(&self) -> &Snapshot {
        self.evaluator.snapshot()
    }

    /// Whether the snapshot is being brought up to date.
    pub fn is_evaluating(&self) -> bool {
        self.evaluator.progress().is_some()
    }

    /// What went wrong in edits and with files, oldest first.
    pub fn log(&self) -> &[Diagnostic] {
        &self.log
    }

    /// Adds a line to the log.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.log.last() != Some(&diagnostic) {
            self.log
                .drain(..self.log.len().saturating_sub(LOG_LINES - 1));
            self.log.push(diagnostic);
        }
    }

    /// The value of `result`. Its error goes to the log.
    pub fn or_report<T>(&mut self, result: Result<T, impl std::fmt::Display>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.report(Diagnostic::new(Severity::Error, error));
                None
            }
        }
    }

    /// Runs a transaction, and logs its error. Those of one name are one undo step for as long as one drag
    /// or one stay in a text field lasts.
    pub fn edit<T>(
        &mut self,
        name: &str,
        edit: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Option<T> {
        if self.is_drag_cancelled {
            return None;
        }
        let gesture = *self.dragged.insert(self.gesture(name));
        let result = self.doc.transact_gesture(name, gesture, edit);
        self.catch_up();
        self.or_report(result)
    }

    /// The key under which edits called `name` merge into one undo step during the present gesture.
    pub(crate) fn gesture(&self, name: &str) -> u64 {
        std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (name, self.gesture))
    }

    /// Selects exactly these nodes.
    pub fn select(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        self.edit("Select", |tx| tx.select(nodes));
    }

    /// The selected nodes of a branch, without those that another selected node owns.
    pub(crate) fn selected_roots(&self, branch: Option<Branch>) -> Vec<NodeId> {
        let is_top = |node: &maquette_host::NodeRef| {
            !node
                .owners()
                .any(|owner| self.selected.contains(&owner.id()))
        };
        let of_branch = self
            .doc
            .selection()
            .filter(|node| branch.is_none_or(|branch| node.branch() == branch));
        of_branch.filter(is_top).map(|node| node.id()).collect()
    }

    /// The node that was selected last.
    pub(crate) fn active(&self) -> Option<maquette_host::NodeRef<'_>> {
        self.doc.selection().last()
    }

    /// The time that is shown: the document's, except during playback.
    pub fn time(&self) -> BaseTime {
        self.playback
            .map_or(self.doc.time(), |playback| playback.time)
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.playback.is_some()
    }

    /// Playing is no edit; stopping sets the document's time.
    pub(crate) fn toggle_playback(&mut self, context: &egui::Context) {
        match self.playback.take() {
            Some(playback) => self.go_to(playback.time),
            None => {
                self.playback = Some(Playback {
                    time: self.doc.time(),
                    started_at: context.time(),
                    first: self.doc.time(),
                });
            }
        }
    }

    pub(crate) fn go_to(&mut self, time: BaseTime) {
        self.playback = None;
        // However the user moves through time, it is one undo step until they do something else.
        let result = self.doc.transact_gesture("Set time", 0, |tx| {
            tx.set_time(time);
            Ok(())
        });
        self.or_report(result);
    }

    /// Call it before the panels, in each frame.
    pub fn begin_frame(&mut self, context: &egui::Context) {
        self.follow_gesture(context);
        self.advance_playback(context);
        drops::notice_files(context);
        self.catch_up();
        self.evaluate(context);
    }

    /// Begins a new gesture at a press, a change of focus, or a key outside a text field, but never during a drag.
    /// Escape takes a drag back.
    fn follow_gesture(&mut self, context: &egui::Context) {
        let focus = context.memory(|memory| memory.focused());
        let is_key = |event: &egui::Event| matches!(event, egui::Event::Key { pressed: true, .. });
        let is_pressed = context.input(|input| input.pointer.any_pressed());
        let has_key = context.input(|input| input.events.iter().any(is_key));
        let has_moved = self.focus != focus;
        self.focus = focus;
        let is_dragging = context.input(|input| input.pointer.any_down()) && !is_pressed;
        if !is_dragging && (is_pressed || has_moved || (has_key && !context.text_edit_focused())) {
            self.gesture += 1;
        }
        if !is_dragging {
            self.dragged = None;
        } else if context.input(|input| input.key_pressed(egui::Key::Escape))
            && let Some(gesture) = self.dragged.take()
        {
            self.is_drag_cancelled = self.doc.cancel_gesture(gesture);
        }
        // The frame in which the button is released still belongs to the drag.
        if !is_dragging && !context.input(|input| input.pointer.any_released()) {
            self.is_drag_cancelled = false;
        }
    }

    /// Moves on to the frame that the clock has reached, looping over the preview range.
    fn advance_playback(&mut self, context: &egui::Context) {
        let Some(playback) = &mut self.playback else {
            return;
        };
        playback.time = self
            .doc
            .playback_time(playback.first, context.time() - playback.started_at);
        context.request_repaint();
    }

    /// Call it after the panels. It shows the dialogs, and merges any files that were dropped on no target.
    pub fn end_frame(&mut self, context: &egui::Context) {
        Dialogs::show(self, context);
        if let Some(Dragged::Files(files)) =
            drops::unclaimed_files(context).map(Arc::unwrap_or_clone)
        {
            for file in &files {
                self.merge(file.as_str().as_ref());
            }
        }
        drops::show_dragged(context, &self.doc);
        self.areas.forget_unseen(context);
        for error in std::mem::take(&mut self.areas.errors) {
            let error = Diagnostic::new(Severity::Error, error);
            // An area that cannot be drawn fails in every frame, but is logged once.
            if !self.log.contains(&error) {
                self.report(error);
            }
        }
        self.catch_up();
        self.evaluate(context);
    }

    /// Adds all that a file of any format holds, and selects it.
    pub fn merge(&mut self, path: &std::path::Path) {
        if let Some(other) = self.or_report(Document::open(path, self.doc.registry().clone())) {
            self.merge_document(other);
        }
    }

    pub(crate) fn merge_document(&mut self, mut other: Document) {
        for warning in other.take_warnings() {
            self.report(warning);
        }
        self.gesture += 1;
        self.edit("Import", |tx| {
            tx.merge(&other).and_then(|nodes| tx.select(nodes))
        });
    }

    fn evaluate(&mut self, context: &egui::Context) {
        if self.evaluator.update(&self.doc, self.time()) {
            self.counts.snapshots += 1;
            let mut all: Vec<_> = self.evaluator.diagnostics().iter().collect();
            // Errors come last, so that in the map they replace the warnings of the same node.
            all.sort_by_key(|found| found.severity == Severity::Error);
            self.problems = all
                .into_iter()
                .filter_map(|found| Some((found.node.as_ref()?.0, found.clone())))
                .collect();
            context.request_repaint();
        }
    }

    /// Takes in what the document has done since the last call: its warnings and its selection.
    pub(crate) fn catch_up(&mut self) {
        for warning in self.doc.take_warnings() {
            self.report(warning);
        }
        let may_select = |change| {
            matches!(
                change,
                Change::Selection | Change::Inserted(_) | Change::Removed(_)
            )
        };
        let seen = std::mem::replace(&mut self.seen, self.doc.revision());
        let may_have_changed = self
            .doc
            .changes_since(&seen)
            .is_none_or(|mut changes| changes.any(may_select));
        if may_have_changed {
            let selected = self.doc.selection().map(|node| node.id()).collect();
            if self.selected != selected {
                self.counts.selection += 1;
            }
            self.selected = selected;
        }
    }
}

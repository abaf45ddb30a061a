//! Studio, used with the mouse and the keyboard, and with no display.

mod areas;
mod attributes;
mod files;
mod objects;
mod plugin_ui;
mod reload;
mod scene;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect};
use egui_kittest::{Harness, kittest::Queryable};
use maquette_egui::{Files, Reloader};
use maquette_host::{NodeRef, prelude::*};
use studio::Studio;

/// Someone who works Studio through its widgets' labels, as a screen reader would.
struct User {
    /// Studio is made in the first frame, since it needs the context.
    harness: Harness<'static, Option<Studio>>,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

fn scene(nodes: &str) -> Document {
    let registry = studio::registry().unwrap().with(&[&areas::MODULE]).unwrap();
    Document::from_ron(&format!("Scene(version: 1, nodes: [{nodes}])"), registry).unwrap()
}

const TWO_CUBES: &str = r#"Object(type: "org.maquette.cube", name: "Ann"), Object(type: "org.maquette.cube", name: "Bob", position: (3, 0, 0))"#;

impl User {
    fn new(nodes: &str) -> Self {
        Self::with(scene(nodes), Files::default(), Reloader::new(&[]))
    }

    fn with(doc: Document, files: Files, reloader: Reloader) -> Self {
        let mut parts = Some((doc, files, reloader));
        let frame = move |ui: &mut egui::Ui, studio: &mut Option<Studio>| {
            if let Some((doc, files, reloader)) = parts.take() {
                *studio = Some(Studio::new(doc, ui.ctx(), files, reloader));
            }
            studio.as_mut().unwrap().show(ui);
        };
        let builder = Harness::builder()
            .with_size([1440.0, 1100.0])
            .with_step_dt(0.05)
            .with_accessibility_check(false);
        let mut user = Self {
            harness: builder.build_ui_state(frame, None),
        };
        user.settle();
        user
    }

    fn editor(&mut self) -> &mut maquette_egui::Editor {
        &mut self.harness.state_mut().as_mut().unwrap().editor
    }

    fn doc(&self) -> &Document {
        self.harness.state().as_ref().unwrap().editor.document()
    }

    #[track_caller]
    fn node(&self, name: &str) -> NodeRef<'_> {
        self.doc().find(name).unwrap()
    }

    #[track_caller]
    fn get<T: maquette::FromValue>(&self, name: &str, path: &str) -> T {
        self.node(name).get_at(path, self.doc().time()).unwrap()
    }

    /// Runs frames until something is so.
    #[track_caller]
    fn wait(&mut self, mut is_so: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_so(self) {
            assert!(
                start.elapsed() < Duration::from_secs(120),
                "{:?}",
                self.editor().log()
            );
            std::thread::sleep(Duration::from_millis(2));
            self.harness.step();
        }
    }

    /// Lets evaluation end, and enough time pass that the next click is no double one.
    fn settle(&mut self) {
        self.harness.run_steps(2);
        self.wait(|user| !user.editor().is_evaluating());
        self.harness.run_steps(12);
    }

    fn sees(&self, label: &str) -> bool {
        self.harness.query_all_by_label(label).next().is_some()
    }

    fn sees_part(&self, text: &str) -> bool {
        self.harness
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    /// Of several widgets with one label, the last is the one on top, or the field after its label.
    #[track_caller]
    fn rect(&self, label: &str) -> Rect {
        self.harness
            .query_all_by_label(label)
            .next_back()
            .unwrap_or_else(|| panic!("there is no {label:?}"))
            .rect()
    }

    #[track_caller]
    fn middle(&self, label: &str) -> Pos2 {
        self.rect(label).center()
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton, count: usize) {
        self.harness.event(Event::PointerMoved(pos));
        for _ in 0..count {
            self.button(pos, button, true);
            self.button(pos, button, false);
        }
        self.settle();
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.click_at(self.middle(label), PointerButton::Primary, 1);
    }

    fn holding(&mut self, modifiers: Modifiers, act: impl FnOnce(&mut Self)) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        act(self);
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
    }

    #[track_caller]
    fn menu(&mut self, path: &[&str]) {
        for label in path {
            let starts = |node: &egui_kittest::Node| {
                egui_kittest::kittest::NodeT::accesskit_node(node)
                    .label()
                    .is_some_and(|own| own.starts_with(label))
            };
            let item = self
                .harness
                .query_all_by_role(egui::accesskit::Role::Button)
                .rfind(starts);
            let at = item
                .unwrap_or_else(|| panic!("there is no item {label:?}"))
                .rect()
                .center();
            self.click_at(at, PointerButton::Primary, 1);
        }
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.harness.event(Event::PointerMoved(from));
        self.button(from, PointerButton::Primary, true);
        for step in 1..=6u8 {
            let at = from.lerp(to, f32::from(step) / 6.0);
            self.harness.event(Event::PointerMoved(at));
        }
        self.button(to, PointerButton::Primary, false);
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn type_over(&mut self, text: &str) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.key_press(Key::Backspace);
        self.harness.event(Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    #[track_caller]
    fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.type_over(text);
    }

    fn drop_file(&mut self, path: &Path, at: Pos2) {
        self.harness.event(Event::PointerMoved(at));
        self.harness.run_steps(2);
        self.harness
            .input_mut()
            .dropped_files
            .push(Arc::new(Dropped(path.into())));
        self.settle();
    }

    /// Selects without the mouse, which may not reach the node.
    fn select(&mut self, names: &[&str]) {
        let nodes: Vec<_> = names.iter().map(|name| self.node(name).id()).collect();
        self.editor().select(nodes);
        self.settle();
    }

    fn selection(&self) -> Vec<&str> {
        self.doc().selection().map(|node| node.name()).collect()
    }

    /// The dock's tabs are found by what is painted on them.
    fn open_tab(&mut self, name: &str) {
        let painted = self
            .harness
            .output()
            .shapes
            .iter()
            .find_map(|shape| match &shape.shape {
                egui::Shape::Text(text) if text.galley.text() == name => {
                    Some(text.visual_bounding_rect().center())
                }
                _ => None,
            });
        self.click_at(painted.unwrap(), PointerButton::Primary, 1);
    }
}

mod brush;
mod gpu;
mod handles;
mod orbit;
mod overlay;
mod shape;
mod stage;
mod uploader;

use std::sync::Arc;

use egui::{Key, PointerButton, Pos2, Rect, Response, Ui};
use maquette::{
    glam::DVec2,
    math::{Aabb, View},
};
use maquette_host::{Object, prelude::*};

use self::{brush::Brush, handles::Handles, orbit::Orbit, uploader::Uploader};
use crate::{Editor, drops, icons, theme};

/// A view of the scene that the GPU draws, with picking, handles and a brush for vertex maps.
///
/// It needs egui's `glow` back end and a depth buffer. Without them all but the picture works.
#[derive(Default)]
pub struct Viewport {
    orbit: Orbit,
    tool: Tool,
    display: Display,
    handles: Handles,
    brush: Brush,
    uploader: Uploader,
    /// The count of the document that was last framed.
    framed: Option<u64>,
    /// The node that would take what is held over a place, as of the last look.
    drop_target: Option<(Pos2, Option<NodeId>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Tool {
    #[default]
    Move,
    Rotate,
    Scale,
    Paint,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Display {
    #[default]
    Shaded,
    Edges,
    Wire,
    VertexMap,
}

/// A view, and where it is in the window.
struct Screen {
    view: View,
    rect: Rect,
}

impl Screen {
    fn pixel(&self, at: Pos2) -> DVec2 {
        DVec2::new(
            (at.x - self.rect.left()).into(),
            (at.y - self.rect.top()).into(),
        )
    }

    /// `None` for a point behind the camera.
    fn place(&self, point: DVec3) -> Option<Pos2> {
        let pixel = self.view.world_to_screen(point).truncate().as_vec2();
        (self
            .view
            .contains_depth(self.view.world_to_camera().transform_point3(point))
            && pixel.is_finite())
        .then(|| self.rect.min + egui::vec2(pixel.x, pixel.y))
    }
}

fn bounds<'a>(objects: impl Iterator<Item = Object<'a>>) -> Aabb {
    objects
        .map(|object| object.bounds().transformed(object.world()))
        .fold(Aabb::EMPTY, Aabb::union)
}

impl Viewport {
    /// Its camera and that camera's place, such as for a [`RenderView`](crate::RenderView).
    pub fn viewpoint(&self) -> (basic::Camera, DAffine3) {
        self.orbit.viewpoint()
    }

    /// Shows it, below its tool bar, in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        if (editor.snapshot().objects().next().is_some() || editor.doc.objects().next().is_none())
            && self.framed.replace(editor.counts.documents) != self.framed
        {
            self.orbit = Orbit::default();
            self.look_through_camera(editor)
                .unwrap_or_else(|| self.frame(editor, false));
        }
        ui.horizontal(|ui| self.tool_bar(ui, editor));
        let (rect, response) =
            ui.allocate_exact_size(ui.available_size(), egui::Sense::CLICK | egui::Sense::DRAG);
        let (response, painter) = (
            theme::named(response, || "Scene".into()),
            ui.painter_at(rect),
        );
        let Some(screen) = self
            .orbit
            .view(rect.size())
            .map(|view| Screen { view, rect })
        else {
            return;
        };

        let shows_map = self.display == Display::VertexMap || self.tool == Tool::Paint;
        let map = shows_map.then(|| {
            editor
                .active()
                .and_then(|node| node.get("attribute").ok())
                .or_else(|| brush::target(editor)?.get("attribute").ok())
                .unwrap_or("weight".into())
        });
        self.uploader.update(ui.ctx(), editor, map, &self.orbit);
        overlay::backdrop(&painter, rect);
        let frame = gpu::Frame {
            world_to_clip: orbit::clip_matrix(&screen.view).as_mat4(),
            camera: maquette::glam::DMat4::from(*screen.view.camera_to_world()).as_mat4(),
            fade: (
                self.orbit.target.with_y(0.0).as_vec3(),
                2.0 * self.orbit.distance as f32,
            ),
            faces: self.display != Display::Wire,
            edges: self.display != Display::Shaded || shows_map,
        };
        painter.add(egui::PaintCallback {
            rect,
            callback: Arc::new(self.uploader.callback(frame)),
        });
        overlay::paint(&painter, &screen, editor, &self.uploader.markers);

        let has_pointer = match self.tool {
            _ if ui.input(|input| input.modifiers.alt) => false,
            Tool::Paint => (self.brush.show(&painter, &response, &screen, editor), true).1,
            tool => self
                .handles
                .show(&painter, &response, &screen, tool, editor),
        };
        self.navigate(&response, &screen, has_pointer, editor);
        if let Some(at) = response
            .interact_pointer_pos()
            .filter(|_| response.clicked() && !has_pointer)
        {
            let (picked, adds) = (
                self.pick(&screen, at, editor),
                ui.input(|input| input.modifiers.shift || input.modifiers.command),
            );
            let others = Vec::from_iter(
                editor
                    .doc
                    .selection()
                    .map(|node| node.id())
                    .filter(|&id| adds && Some(id) != picked),
            );
            editor.select(
                others
                    .into_iter()
                    .chain(picked.filter(|id| !(adds && editor.selected.contains(id)))),
            );
        }
        self.take_drop(ui, &response, &screen, editor);
    }

    fn pick(&self, screen: &Screen, at: Pos2, editor: &Editor) -> Option<NodeId> {
        let scene = editor.snapshot();
        let is_near = |id: &NodeId| {
            scene
                .object(*id)
                .and_then(|object| screen.place(object.world().translation))
                .is_some_and(|place| place.distance(at) < 10.0)
        };
        let picked = self
            .uploader
            .markers
            .iter()
            .copied()
            .find(is_near)
            .or_else(|| Some(scene.pick_at(&screen.view, screen.pixel(at))?.object));
        picked.filter(|&id| editor.doc.node(id).is_ok())
    }

    fn take_drop(
        &mut self,
        ui: &Ui,
        response: &Response,
        screen: &Screen,
        editor: &mut Editor,
    ) -> Option<()> {
        let known = self.drop_target.take();
        let at = drops::over(response).and(ui.ctx().pointer_latest_pos())?;
        let target = self
            .drop_target
            .insert(
                known
                    .filter(|known| known.0 == at)
                    .unwrap_or_else(|| (at, self.pick(screen, at, editor))),
            )
            .1?;
        let dragged = drops::take(ui, response, |dragged| {
            drops::node_accepts(&editor.doc, dragged, target).then(|| dragged.clone())
        })?;
        editor.edit("Drop", |tx| drops::drop_on_node(tx, &dragged, target))
    }

    fn navigate(
        &mut self,
        response: &Response,
        screen: &Screen,
        is_primary_taken: bool,
        editor: &Editor,
    ) {
        let (context, delta) = (
            &response.ctx,
            DVec2::new(
                response.drag_delta().x.into(),
                response.drag_delta().y.into(),
            ),
        );
        match response.dragged_by(PointerButton::Primary) {
            true if is_primary_taken => {}
            true if !context.input(|input| input.modifiers.shift) => {
                self.orbit.angles -= delta * 0.007;
                self.orbit.angles.y = self
                    .orbit
                    .angles
                    .y
                    .clamp(-std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_2);
            }
            _ => self.orbit.pan(delta / f64::from(screen.rect.height())),
        }
        let Some(at) = response.hover_pos() else {
            return;
        };
        let factor = context
            .input(|input| (-input.smooth_scroll_delta().y * 0.003).exp() / input.zoom_delta());
        if factor != 1.0 {
            self.orbit.zoom(
                factor.into(),
                screen
                    .view
                    .screen_to_world_near(screen.pixel(at), self.orbit.target),
            );
        }
        let pressed = |key| {
            !context.text_edit_focused()
                && context.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key))
        };
        TOOLS
            .into_iter()
            .filter(|tool| pressed(tool.3))
            .for_each(|tool| self.tool = tool.0);
        pressed(Key::F).then(|| self.frame(editor, true));
    }

    /// Frames the selected objects with those below them, or else all.
    fn frame(&mut self, editor: &Editor, prefers_selection: bool) {
        let (scene, tops) = (
            editor.snapshot(),
            if prefers_selection {
                editor.tops(Some(Branch::Objects))
            } else {
                Vec::new()
            },
        );
        let below = tops
            .iter()
            .flat_map(|&top| editor.doc.node(top))
            .flat_map(|top| [top].into_iter().chain(top.descendants()));
        let origins = Aabb::around(
            tops.iter()
                .filter_map(|&top| scene.object(top))
                .map(|object| object.world().translation),
        );
        let selected = bounds(below.filter_map(|node| scene.object(node.id())));
        self.orbit.frame(
            [selected, origins]
                .into_iter()
                .find(|found| !found.is_empty())
                .unwrap_or_else(|| bounds(scene.objects().filter(Object::is_shown_in_editor))),
        );
    }

    fn look_through_camera(&mut self, editor: &Editor) -> Option<()> {
        let (scene, active) = (
            editor.snapshot(),
            editor
                .active()
                .and_then(|node| editor.snapshot().object(node.id())),
        );
        let (camera, world) = active
            .into_iter()
            .chain(scene.objects())
            .find_map(|object| Some((object.camera()?, object.world())))?;
        let ahead = scene
            .pick(world.translation, -world.z_axis.normalize_or(DVec3::Z))
            .map(|pick| pick.distance);
        self.orbit.look_through(
            camera,
            world,
            ahead.unwrap_or(world.translation.length()).max(0.01),
        );
        Some(())
    }

    fn tool_bar(&mut self, ui: &mut Ui, editor: &mut Editor) {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (tool, glyph, label, _) in TOOLS {
            icons::button(ui, glyph, label, self.tool == tool)
                .clicked()
                .then(|| self.tool = tool);
        }
        ui.separator();
        icons::button(ui, "frame", "Frame (F)", false)
            .clicked()
            .then(|| self.frame(editor, true));
        icons::button(ui, "camera", "Look through the camera", false)
            .clicked()
            .then(|| self.look_through_camera(editor));
        ui.separator();
        if self.tool == Tool::Paint {
            return self.brush.settings(ui, editor);
        }
        for (display, label) in [
            (Display::Shaded, "Shaded"),
            (Display::Edges, "Edges"),
            (Display::Wire, "Wire"),
            (Display::VertexMap, "Vertex map"),
        ] {
            ui.selectable_value(&mut self.display, display, label);
        }
        ui.separator();
        ui.toggle_value(&mut self.orbit.is_parallel, "Parallel");
    }
}

const TOOLS: [(Tool, &str, &str, Key); 4] = [
    (Tool::Move, "move", "Move (W)", Key::W),
    (Tool::Rotate, "rotate", "Rotate (E)", Key::E),
    (Tool::Scale, "scale", "Scale (R)", Key::R),
    (Tool::Paint, "paint", "Paint a vertex map (B)", Key::B),
];

//! The 3D [`Viewport`]: navigation, picking, and the tools that edit the scene.
//!
//! The picture takes this way: `uploader` sends each snapshot to a thread, where `stage` batches what the
//! host's `DrawCache` says has changed, `shape` colours and interleaves its buffers, and `gpu` draws those. Only `gpu` knows OpenGL.

mod brush;
mod gizmo;
mod gpu;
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

use self::{brush::Brush, gizmo::Gizmo, orbit::Orbit, uploader::Uploader};
use crate::{Editor, drops, icons, theme};

/// The radians that the camera orbits for each point of a drag.
const ORBIT_SPEED: f64 = 0.007;
/// The natural logarithm of the zoom for each point of scrolling.
const ZOOM_SPEED: f32 = 0.003;
/// How near a click must be to the icon of a camera or a light to pick it, in points.
const MARKER_REACH: f32 = 10.0;

/// A view of the scene that the GPU draws, with picking, a transform gizmo and a brush for vertex maps.
///
/// It needs egui's `glow` back end and a depth buffer. Without them all but the picture works.
#[derive(Default)]
#[doc(alias = "gizmo")]
pub struct Viewport {
    orbit: Orbit,
    tool: Tool,
    display: Display,
    gizmo: Gizmo,
    brush: Brush,
    uploader: Uploader,
    /// The count of the document that was last framed.
    framed: Option<u64>,
    /// The last pick under something that is being dragged, kept until the pointer moves.
    drop_target: Option<DropTarget>,
}

struct DropTarget {
    pointer: Pos2,
    node: Option<NodeId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Tool {
    #[default]
    Move,
    Rotate,
    Scale,
    Paint,
}

struct ToolButton {
    tool: Tool,
    glyph: &'static str,
    label: &'static str,
    key: Key,
}

const TOOLS: [ToolButton; 4] = [
    ToolButton {
        tool: Tool::Move,
        glyph: "move",
        label: "Move (W)",
        key: Key::W,
    },
    ToolButton {
        tool: Tool::Rotate,
        glyph: "rotate",
        label: "Rotate (E)",
        key: Key::E,
    },
    ToolButton {
        tool: Tool::Scale,
        glyph: "scale",
        label: "Scale (R)",
        key: Key::R,
    },
    ToolButton {
        tool: Tool::Paint,
        glyph: "paint",
        label: "Paint a vertex map (B)",
        key: Key::B,
    },
];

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
    fn project(&self, point: DVec3) -> Option<Pos2> {
        let pixel = self.view.world_to_screen(point).truncate().as_vec2();
        let in_camera = self.view.world_to_camera().transform_point3(point);
        let is_visible = self.view.contains_depth(in_camera) && pixel.is_finite();
        is_visible.then(|| self.rect.min + egui::vec2(pixel.x, pixel.y))
    }
}

fn bounds<'a>(objects: impl Iterator<Item = Object<'a>>) -> Aabb {
    objects
        .map(|object| object.bounds().transformed(object.world()))
        .fold(Aabb::EMPTY, Aabb::union)
}

/// The name of the vertex map to show: the selected one, or else that of the selected object.
fn vertex_map_name(editor: &Editor) -> String {
    editor
        .active()
        .and_then(|node| node.get("attribute").ok())
        .or_else(|| brush::target(editor)?.get("attribute").ok())
        .unwrap_or("weight".into())
}

impl Viewport {
    /// Its camera and that camera's place, such as for a [`RenderView`](crate::RenderView).
    pub fn viewpoint(&self) -> (basic::Camera, DAffine3) {
        self.orbit.viewpoint()
    }

    /// Shows it, below its tool bar, in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        self.frame_new_document(editor);
        ui.horizontal(|ui| self.tool_bar(ui, editor));
        let (rect, response) =
            ui.allocate_exact_size(ui.available_size(), egui::Sense::CLICK | egui::Sense::DRAG);
        let response = theme::named(response, || "Scene".into());
        let painter = ui.painter_at(rect);
        let Some(view) = self.orbit.view(rect.size()) else {
            return;
        };
        let screen = Screen { view, rect };
        self.paint_scene(&painter, &screen, editor);

        let has_pointer = if ui.input(|input| input.modifiers.alt) {
            false
        } else if self.tool == Tool::Paint {
            self.brush.show(&painter, &response, &screen, editor);
            true
        } else {
            self.gizmo
                .show(&painter, &response, &screen, self.tool, editor)
        };
        self.navigate(&response, &screen, has_pointer);
        if response.hover_pos().is_some() {
            self.take_keys(ui.ctx(), editor);
        }
        if response.clicked()
            && !has_pointer
            && let Some(at) = response.interact_pointer_pos()
        {
            self.select_at(ui, &screen, at, editor);
        }
        self.take_drop(ui, &response, &screen, editor);
    }

    /// Aims the camera once for each document, as soon as its objects have been evaluated.
    fn frame_new_document(&mut self, editor: &Editor) {
        let is_ready =
            editor.snapshot().objects().next().is_some() || editor.doc.objects().next().is_none();
        if !is_ready || self.framed == Some(editor.counts.documents) {
            return;
        }
        self.framed = Some(editor.counts.documents);
        self.orbit = Orbit::default();
        if self.look_through_camera(editor).is_none() {
            self.frame(editor, false);
        }
    }

    fn paint_scene(&mut self, painter: &egui::Painter, screen: &Screen, editor: &mut Editor) {
        let shows_map = self.display == Display::VertexMap || self.tool == Tool::Paint;
        let map = shows_map.then(|| vertex_map_name(editor));
        self.uploader
            .update(painter.ctx(), editor, map, &self.orbit);
        overlay::backdrop(painter, screen.rect);
        let frame = gpu::Frame {
            world_to_clip: orbit::clip_matrix(&screen.view).as_mat4(),
            camera: maquette::glam::DMat4::from(*screen.view.camera_to_world()).as_mat4(),
            grid_center: self.orbit.target.with_y(0.0).as_vec3(),
            grid_radius: 2.0 * self.orbit.distance as f32,
            faces: self.display != Display::Wire,
            edges: self.display != Display::Shaded || shows_map,
        };
        painter.add(egui::PaintCallback {
            rect: screen.rect,
            callback: Arc::new(self.uploader.callback(frame)),
        });
        overlay::paint(painter, screen, editor, &self.uploader.markers);
    }

    /// Selects what is at `at`. With Shift or Command, it toggles that and keeps the rest.
    fn select_at(&self, ui: &Ui, screen: &Screen, at: Pos2, editor: &mut Editor) {
        let picked = self.pick(screen, at, editor);
        if !ui.input(|input| input.modifiers.shift || input.modifiers.command) {
            editor.select(picked);
            return;
        }
        let mut nodes: Vec<_> = editor
            .doc
            .selection()
            .map(|node| node.id())
            .filter(|&id| Some(id) != picked)
            .collect();
        nodes.extend(picked.filter(|id| !editor.selected.contains(id)));
        editor.select(nodes);
    }

    fn pick(&self, screen: &Screen, at: Pos2, editor: &Editor) -> Option<NodeId> {
        let scene = editor.snapshot();
        let is_near = |id: &NodeId| {
            scene
                .object(*id)
                .and_then(|object| screen.project(object.world().translation))
                .is_some_and(|place| place.distance(at) < MARKER_REACH)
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
        let node = match known {
            Some(known) if known.pointer == at => known.node,
            _ => self.pick(screen, at, editor),
        };
        self.drop_target = Some(DropTarget { pointer: at, node });
        let target = node?;
        let dragged = drops::take(ui, response, |dragged| {
            drops::node_accepts(&editor.doc, dragged, target).then(|| dragged.clone())
        })?;
        editor.edit("Drop", |tx| drops::drop_on_node(tx, &dragged, target))
    }

    /// A primary drag orbits, any other drag or one with Shift pans, and scrolling zooms to the pointer.
    fn navigate(&mut self, response: &Response, screen: &Screen, is_primary_taken: bool) {
        let context = &response.ctx;
        let delta = DVec2::new(
            response.drag_delta().x.into(),
            response.drag_delta().y.into(),
        );
        let is_primary = response.dragged_by(PointerButton::Primary);
        if !(is_primary && is_primary_taken) {
            if is_primary && !context.input(|input| input.modifiers.shift) {
                self.orbit.rotate(delta * ORBIT_SPEED);
            } else {
                self.orbit.pan(delta / f64::from(screen.rect.height()));
            }
        }
        let Some(at) = response.hover_pos() else {
            return;
        };
        let factor = context.input(|input| {
            (-input.smooth_scroll_delta().y * ZOOM_SPEED).exp() / input.zoom_delta()
        });
        if factor != 1.0 {
            self.orbit.zoom(
                factor.into(),
                screen
                    .view
                    .screen_to_world_near(screen.pixel(at), self.orbit.target),
            );
        }
    }

    fn take_keys(&mut self, context: &egui::Context, editor: &Editor) {
        let pressed = |key| {
            !context.text_edit_focused()
                && context.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key))
        };
        for button in TOOLS {
            if pressed(button.key) {
                self.tool = button.tool;
            }
        }
        if pressed(Key::F) {
            self.frame(editor, true);
        }
    }

    /// Frames the selected objects with those below them, or else all.
    fn frame(&mut self, editor: &Editor, prefers_selection: bool) {
        let scene = editor.snapshot();
        let tops = if prefers_selection {
            editor.selected_roots(Some(Branch::Objects))
        } else {
            Vec::new()
        };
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
        let framed = if !selected.is_empty() {
            selected
        } else if !origins.is_empty() {
            origins
        } else {
            bounds(scene.objects().filter(Object::is_shown_in_editor))
        };
        self.orbit.frame(framed);
    }

    /// Takes the view of the selected camera, or else of the first. `None` if the scene has none.
    fn look_through_camera(&mut self, editor: &Editor) -> Option<()> {
        let scene = editor.snapshot();
        let active = editor
            .active()
            .and_then(|node| editor.snapshot().object(node.id()));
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
        for button in TOOLS {
            if icons::button(ui, button.glyph, button.label, self.tool == button.tool).clicked() {
                self.tool = button.tool;
            }
        }
        ui.separator();
        if icons::button(ui, "frame", "Frame (F)", false).clicked() {
            self.frame(editor, true);
        }
        if icons::button(ui, "camera", "Look through the camera", false).clicked() {
            self.look_through_camera(editor);
        }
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

//! Painting the weights of a vertex map.

use egui::{Color32, Painter, Pos2, Response, Ui};
use maquette::Buffer;
use maquette_host::{NodeRef, Object, prelude::*};

use super::Screen;
use crate::Editor;

const VERTEX_MAP: &str = "org.maquette.vertex-map";

pub(super) struct Brush {
    /// In points.
    radius: f32,
    strength: f32,
    stroke: Option<Stroke>,
}

/// One press of the brush. Both lists have an entry for each point of the object.
struct Stroke {
    /// The weights when the stroke began.
    before: Vec<f32>,
    /// The most that the brush has covered each point, so that going over it again adds nothing.
    coverage: Vec<f32>,
}

impl Stroke {
    /// Begins on the weights of the vertex map `name`. `None` if one of the meshes has none.
    fn begin(object: Object, name: &str, point_count: usize) -> Option<Self> {
        let weights: Option<Vec<_>> = meshes(object).map(|mesh| mesh.weights(name)).collect();
        Some(Self {
            before: weights?.concat(),
            coverage: vec![0.0; point_count],
        })
    }

    /// Covers the points within `reach` of `center`, with a smoothstep falloff. Returns whether any coverage rose.
    fn dab(&mut self, object: Object, center: DVec3, reach: f64, strength: f32) -> bool {
        let mut has_changed = false;
        let points = meshes(object).flat_map(|mesh| mesh.points().iter());
        for (point, covered) in points.zip(&mut self.coverage) {
            let position = object.world().transform_point3(point.as_dvec3());
            let near = (1.0 - position.distance(center) / reach).max(0.0) as f32;
            let share = strength * near * near * (3.0 - 2.0 * near);
            has_changed |= share > *covered;
            *covered = covered.max(share);
        }
        has_changed
    }

    /// The weights to store: each is blended towards `goal` by its coverage.
    fn weights(&self, goal: f32, is_inverted: bool) -> Buffer<f32> {
        self.before
            .iter()
            .zip(&self.coverage)
            .map(|(before, covered)| before + (goal - before) * covered)
            .map(|weight| if is_inverted { 1.0 - weight } else { weight })
            .collect()
    }
}

fn meshes(object: Object<'_>) -> impl Iterator<Item = &PolyMesh> {
    let parts = object.geometry().map(Geometry::parts).unwrap_or_default();
    parts.iter().map(|part| &part.mesh)
}

/// Whether a hit on the node `hit` counts as one on `object`. The cage of a subdivision surface is not
/// shown itself, so a hit on a generator that takes it as input counts too.
fn is_shown_by(object: Object, hit: NodeId) -> bool {
    std::iter::successors(Some(object), |object| {
        object.parent().filter(|_| object.is_input())
    })
    .any(|object| object.id() == hit)
}

impl Default for Brush {
    fn default() -> Self {
        Self {
            radius: 40.0,
            strength: 1.0,
            stroke: None,
        }
    }
}

/// The selected vertex map, or the first of the selected object.
pub(super) fn target(editor: &Editor) -> Option<NodeRef<'_>> {
    let active = editor.active()?;
    [active]
        .into_iter()
        .chain(active.list(Branch::Tags))
        .find(|node| node.type_id() == VERTEX_MAP)
}

impl Brush {
    pub(super) fn settings(&mut self, ui: &mut Ui, editor: &mut Editor) {
        ui.add(
            egui::DragValue::new(&mut self.radius)
                .range(2.0..=400.0)
                .prefix("Radius "),
        )
        .accessible_name("Brush radius");
        ui.add(
            egui::DragValue::new(&mut self.strength)
                .range(0.0..=1.0)
                .speed(0.01)
                .prefix("Strength "),
        )
        .accessible_name("Brush strength");
        let object = editor
            .active()
            .filter(|node| node.branch() == Branch::Objects)
            .map(|node| node.id());
        if let Some(tag) = target(editor) {
            if tag
                .get::<String>("source")
                .is_ok_and(|source| source == "painted")
            {
                ui.weak("Ctrl erases, Alt orbits");
            } else {
                ui.weak("Painting makes this a painted map");
            }
        } else if let Some(object) = object {
            if ui.button("Add a vertex map").clicked() {
                editor.edit("Add tag", |tx| {
                    tx.create(VERTEX_MAP, Place::UnderLast(object))
                });
            }
        } else {
            ui.weak("Select an object or a vertex map");
        }
    }

    /// Outlines the brush at the pointer, and paints while the primary button is down.
    pub(super) fn show(
        &mut self,
        painter: &Painter,
        response: &Response,
        screen: &Screen,
        editor: &mut Editor,
    ) {
        let is_down = response.ctx.input(|input| input.pointer.primary_down());
        if !is_down {
            self.stroke = None;
        }
        let Some(at) = response.hover_pos() else {
            return;
        };
        painter.circle_stroke(at, self.radius, (1.2, Color32::from_white_alpha(190)));
        if is_down && response.is_pointer_button_down_on() {
            let erases = response.ctx.input(|input| input.modifiers.command);
            self.paint(screen, at, erases, editor);
        }
    }

    /// Adds a dab at `at` to the stroke. `None` if there is nothing there to paint.
    fn paint(
        &mut self,
        screen: &Screen,
        at: Pos2,
        erases: bool,
        editor: &mut Editor,
    ) -> Option<()> {
        let tag = target(editor)?;
        let name = tag.get::<String>("attribute").ok()?;
        let is_inverted = tag.get::<bool>("invert").ok()?;
        let scene = editor.snapshot();
        let object = scene.object(tag.owner()?.id())?;
        let center = scene
            .pick_at(&screen.view, screen.pixel(at))
            .filter(|pick| is_shown_by(object, pick.object))?
            .position;
        let reach = f64::from(self.radius) * screen.view.pixel_size(screen.view.depth(center)).y;

        let point_count = meshes(object).map(|mesh| mesh.points().len()).sum();
        let stroke = match self.stroke.take() {
            Some(stroke) if stroke.before.len() == point_count => stroke,
            _ => Stroke::begin(object, &name, point_count)?,
        };
        let stroke = self.stroke.insert(stroke);
        if !stroke.dab(object, center, reach, self.strength) {
            return None;
        }
        let goal = if erases { 0.0 } else { 1.0 };
        let weights = stroke.weights(goal, is_inverted);
        let tag = tag.id();
        editor.edit("Paint", |tx| {
            tx.set(tag, "source", "painted")?;
            tx.set(tag, "weights", weights)
        })
    }
}

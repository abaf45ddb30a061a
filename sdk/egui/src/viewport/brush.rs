//! Painting the weights of a vertex map.

use egui::{Color32, Painter, Response, Ui};
use maquette::Buffer;
use maquette_host::{NodeRef, prelude::*};

use super::Screen;
use crate::Editor;

const VERTEX_MAP: &str = "org.maquette.vertex-map";

pub(super) struct Brush {
    /// In points.
    radius: f32,
    strength: f32,
    /// During a stroke: the weights at its start, and how much of each point it has covered.
    stroke: Option<(Vec<f32>, Vec<f32>)>,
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
        match (
            target(editor).map(|tag| {
                tag.get::<String>("source")
                    .is_ok_and(|source| source == "painted")
            }),
            object,
        ) {
            (Some(true), _) => _ = ui.weak("Ctrl erases, Alt orbits"),
            (Some(false), _) => _ = ui.weak("Painting makes this a painted map"),
            (None, Some(object)) if ui.button("Add a vertex map").clicked() => {
                _ = editor.edit("Add tag", |tx| {
                    tx.create(VERTEX_MAP, Place::UnderLast(object))
                })
            }
            (None, Some(_)) => {}
            (None, None) => _ = ui.weak("Select an object or a vertex map"),
        }
    }

    pub(super) fn show(
        &mut self,
        painter: &Painter,
        response: &Response,
        screen: &Screen,
        editor: &mut Editor,
    ) -> Option<()> {
        let (is_down, erases) = response
            .ctx
            .input(|input| (input.pointer.primary_down(), input.modifiers.command));
        self.stroke.take_if(|_| !is_down);
        let at = response.hover_pos()?;
        painter.circle_stroke(at, self.radius, (1.2, Color32::from_white_alpha(190)));
        let tag = target(editor).filter(|_| is_down && response.is_pointer_button_down_on())?;
        let (name, is_inverted, scene) = (
            tag.get::<String>("attribute").ok()?,
            tag.get::<bool>("invert").ok()?,
            editor.snapshot(),
        );
        let object = scene.object(tag.owner()?.id())?;
        // The cage of a subdivision surface is not shown itself, so a hit on what is above it counts too.
        let is_own = |id| {
            std::iter::successors(Some(object), |object| {
                object.parent().filter(|_| object.is_input())
            })
            .any(|object| object.id() == id)
        };
        let center = scene
            .pick_at(&screen.view, screen.pixel(at))
            .filter(|pick| is_own(pick.object))?
            .position;
        let reach = f64::from(self.radius) * screen.view.pixel_size(screen.view.depth(center)).y;

        let meshes = || {
            object
                .geometry()
                .into_iter()
                .flat_map(Geometry::parts)
                .map(|part| &part.mesh)
        };
        let count = meshes().map(|mesh| mesh.points().len()).sum();
        let (before, covered) = match self.stroke.take().filter(|stroke| stroke.0.len() == count) {
            Some(stroke) => self.stroke.insert(stroke),
            None => self.stroke.insert((
                meshes()
                    .map(|mesh| mesh.weights(&name))
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
                vec![0.0; count],
            )),
        };
        let mut has_changed = false;
        for (point, covered) in meshes()
            .flat_map(|mesh| mesh.points().iter())
            .zip(&mut *covered)
        {
            let near = (1.0
                - object
                    .world()
                    .transform_point3(point.as_dvec3())
                    .distance(center)
                    / reach)
                .max(0.0) as f32;
            let share = self.strength * near * near * (3.0 - 2.0 * near);
            (has_changed, *covered) = (has_changed || share > *covered, covered.max(share));
        }
        let weight =
            |(before, covered): (&f32, &f32)| before + (f32::from(!erases) - before) * covered;
        let weights = Buffer::from_iter(
            before
                .iter()
                .zip(&*covered)
                .map(weight)
                .map(|weight| if is_inverted { 1.0 - weight } else { weight }),
        );
        let tag = Some(tag.id()).filter(|_| has_changed)?;
        editor.edit("Paint", |tx| {
            tx.set(tag, "source", "painted")
                .and_then(|()| tx.set(tag, "weights", weights))
        })
    }
}

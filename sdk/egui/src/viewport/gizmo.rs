//! The transform [`Gizmo`]: the handles that move, rotate and scale the selected objects.
//!
//! Handles are numbered: 0, 1 and 2 are the axes, and [`FREE`] is the one in the middle.

use egui::{Color32, Painter, Pos2, Response, vec2};
use maquette::glam::{DMat3, DQuat};
use maquette_host::prelude::*;

use super::{Screen, Tool};
use crate::{Editor, theme};

/// The length of an axis, in points.
const SIZE: f64 = 80.0;
/// The handle in the middle, after the three axes.
const FREE: usize = 3;
/// How near the pointer must be to an axis or a ring to grab it, in points.
const AXIS_REACH: f32 = 8.0;
/// How near the pointer must be to the middle to grab it, in points.
const MIDDLE_REACH: f32 = 10.0;
/// The straight segments of a rotation ring.
const RING_SEGMENTS: u8 = 48;

// The steps in which a drag snaps while Command is held.
const SNAP_METRES: f64 = 0.1;
const SNAP_DEGREES: f64 = 15.0;
const SNAP_SCALE: f64 = 0.1;

#[derive(Default)]
pub(super) struct Gizmo {
    drag: Option<Drag>,
}

struct Drag {
    handle: usize,
    pose: Pose,
    from: Pos2,
    last: Pos2,
    /// How far the pointer has gone around the middle, through any number of turns.
    angle: f64,
    objects: Vec<DraggedObject>,
}

struct DraggedObject {
    id: NodeId,
    /// Its transform when the drag began.
    start: Transform,
    parent_to_world: DAffine3,
}

/// What a drag has done since it began, in world space.
struct Motion {
    offset: DVec3,
    turn: DQuat,
    factor: DVec3,
}

impl Motion {
    const NONE: Self = Self {
        offset: DVec3::ZERO,
        turn: DQuat::IDENTITY,
        factor: DVec3::ONE,
    };
}

/// Where the gizmo is in the world.
#[derive(Clone, Copy)]
struct Pose {
    origin: DVec3,
    /// Each as long as it is drawn.
    axes: [DVec3; 3],
}

fn distance_to_segment(point: Pos2, [a, b]: [Pos2; 2]) -> f32 {
    let along = (point - a).dot(b - a) / (b - a).length_sq().max(1e-6);
    a.lerp(b, along.clamp(0.0, 1.0)).distance(point)
}

fn handle_color(handle: usize, highlighted: Option<usize>) -> Color32 {
    if highlighted == Some(handle) {
        Color32::from_rgb(255, 235, 140)
    } else if handle == FREE {
        Color32::from_gray(235)
    } else {
        theme::AXES[handle]
    }
}

impl Pose {
    /// At the active object. `None` if there is none, or it is behind the camera.
    fn of(editor: &Editor, screen: &Screen, tool: Tool) -> Option<Self> {
        let active = editor.active()?;
        let object = std::iter::once(active)
            .chain(active.owners())
            .find(|node| node.branch() == Branch::Objects)?;
        if !editor.selected.contains(&object.id()) {
            return None;
        }
        let world = *editor.snapshot().object(object.id())?.world();
        screen.project(world.translation)?;
        let depth = screen.view.depth(world.translation);
        let length = SIZE * screen.view.pixel_size(depth).y;
        let turn = if tool == Tool::Scale {
            Transform::from_matrix(&world).orientation()
        } else {
            DQuat::IDENTITY
        };
        Some(Self {
            origin: world.translation,
            axes: DVec3::AXES.map(|axis| turn * axis * length),
        })
    }

    /// The points of a handle on the screen.
    fn line(&self, screen: &Screen, tool: Tool, handle: usize) -> Vec<Pos2> {
        let around = |step: u8| {
            DQuat::from_axis_angle(
                self.axes[handle].normalize(),
                f64::from(step) * std::f64::consts::TAU / f64::from(RING_SEGMENTS),
            ) * self.axes[(handle + 1) % 3]
        };
        let points = if tool == Tool::Rotate {
            (0..=RING_SEGMENTS).map(around).collect()
        } else {
            vec![self.axes[handle] * 0.18, self.axes[handle]]
        };
        points
            .into_iter()
            .filter_map(|offset| screen.project(self.origin + offset))
            .collect()
    }

    fn handle_at(&self, screen: &Screen, tool: Tool, pointer: Pos2) -> Option<usize> {
        if tool != Tool::Rotate && screen.project(self.origin)?.distance(pointer) < MIDDLE_REACH {
            return Some(FREE);
        }
        let mut nearest = None;
        let mut least = AXIS_REACH;
        for handle in 0..3 {
            for &segment in self.line(screen, tool, handle).array_windows() {
                let distance = distance_to_segment(pointer, segment);
                if distance < least {
                    least = distance;
                    nearest = Some(handle);
                }
            }
        }
        nearest
    }

    fn paint(&self, painter: &Painter, screen: &Screen, tool: Tool, highlighted: Option<usize>) {
        let color = |handle| handle_color(handle, highlighted);
        for handle in 0..3 {
            let line = self.line(screen, tool, handle);
            match (tool, &line[..]) {
                (Tool::Move, &[from, tip]) => {
                    let along = (tip - from).normalized();
                    painter.add(egui::Shape::convex_polygon(
                        vec![
                            tip + along * 13.0,
                            tip - along.rot90() * 5.0,
                            tip + along.rot90() * 5.0,
                        ],
                        color(handle),
                        egui::Stroke::NONE,
                    ));
                }
                (Tool::Scale, &[_, tip]) => {
                    painter.rect_filled(
                        egui::Rect::from_center_size(tip, vec2(9.0, 9.0)),
                        1.0,
                        color(handle),
                    );
                }
                _ => {}
            }
            painter.line(line, (2.2, color(handle)));
        }
        if tool != Tool::Rotate
            && let Some(middle) = screen.project(self.origin)
        {
            painter.circle_stroke(middle, 6.0, (1.8, color(FREE)));
        }
    }
}

impl Gizmo {
    /// Follows the pointer and paints the gizmo. Returns whether the gizmo has the pointer.
    pub(super) fn show(
        &mut self,
        painter: &Painter,
        response: &Response,
        screen: &Screen,
        tool: Tool,
        editor: &mut Editor,
    ) -> bool {
        let pointer = response.ctx.input(|input| input.pointer.clone());
        let was_dragged = self.drag.take_if(|_| !pointer.primary_down()).is_some();
        let Some(pose) = Pose::of(editor, screen, tool) else {
            return was_dragged;
        };
        let hovered = response
            .hover_pos()
            .filter(|_| !response.dragged() || pointer.primary_pressed())
            .and_then(|at| pose.handle_at(screen, tool, at));
        if pointer.primary_pressed()
            && pointer.primary_down()
            && let Some(handle) = hovered
            && let Some(from) = response.hover_pos()
        {
            let objects = editor
                .selected_roots(Some(Branch::Objects))
                .into_iter()
                .filter_map(|id| DraggedObject::new(editor, id))
                .collect();
            self.drag = Some(Drag {
                handle,
                pose,
                from,
                last: from,
                angle: 0.0,
                objects,
            });
        }
        if let Some(drag) = &mut self.drag
            && let Some(at) = pointer.latest_pos()
            && drag.last != at
        {
            let snaps = response.ctx.input(|input| input.modifiers.command);
            if let Some(motion) = drag.follow(screen, tool, at, snaps) {
                editor.edit(&format!("{tool:?}"), |tx| {
                    for object in &drag.objects {
                        object.apply(tx, tool, drag.pose.origin, &motion)?;
                    }
                    Ok(())
                });
            }
        }
        let dragged = self.drag.as_ref().map(|drag| drag.handle);
        pose.paint(painter, screen, tool, dragged.or(hovered));
        self.drag.is_some() || was_dragged
    }
}

impl Drag {
    /// The motion with the pointer at `at`, or `None` if that cannot be projected onto the handle.
    fn follow(&mut self, screen: &Screen, tool: Tool, at: Pos2, snaps: bool) -> Option<Motion> {
        let Pose { origin, axes } = self.pose;
        let view = &screen.view;
        let last = std::mem::replace(&mut self.last, at);
        let axis = axes.get(self.handle).map(|axis| axis.normalize());
        let middle = screen.project(origin)?;
        let snapped = |amount: f64, step: f64| {
            if snaps {
                (amount / step).round() * step
            } else {
                amount
            }
        };
        let along = |at| {
            let (_, distance) = view.pointer_on_line(screen.pixel(at), origin, axis?)?;
            Some(distance)
        };
        let mut motion = Motion::NONE;
        match (tool, axis) {
            (Tool::Move, Some(axis)) => {
                motion.offset = axis * snapped(along(at)? - along(self.from)?, SNAP_METRES);
            }
            (Tool::Move, None) => {
                motion.offset = view.screen_to_world_near(screen.pixel(at), origin)
                    - view.screen_to_world_near(screen.pixel(self.from), origin);
            }
            (Tool::Rotate, Some(axis)) => {
                let from = last - middle;
                let to = at - middle;
                self.angle -= f64::from((from.x * to.y - from.y * to.x).atan2(from.dot(to)));
                let sign = if view.is_back_face(axis, origin) {
                    -1.0
                } else {
                    1.0
                };
                let angle = snapped(self.angle, SNAP_DEGREES.to_radians());
                motion.turn = DQuat::from_axis_angle(axis * sign, angle);
            }
            (_, Some(_)) => {
                motion.factor[self.handle] = snapped(along(at)? / along(self.from)?, SNAP_SCALE);
            }
            (_, None) => {
                let doublings = f64::from(at.x - self.from.x) / SIZE;
                motion.factor *= snapped(doublings.exp2(), SNAP_SCALE);
            }
        }
        Some(motion)
    }
}

impl DraggedObject {
    /// `None` for an object that is not evaluated, or whose parent's matrix has no inverse.
    fn new(editor: &Editor, id: NodeId) -> Option<Self> {
        let node = editor.doc.node(id).ok()?;
        let read = |path| node.get_at::<DVec3>(path, editor.doc.time()).ok();
        let start = Transform::at(read("node.position")?)
            .with_rotation(read("node.rotation")?)
            .with_scale(read("node.scale")?);
        let parent_to_world = editor
            .snapshot()
            .object(id)?
            .parent()
            .map_or(DAffine3::IDENTITY, |parent| *parent.world());
        parent_to_world.inverse().is_finite().then_some(Self {
            id,
            start,
            parent_to_world,
        })
    }

    /// Sets or keys the parts of the transform that `tool` changes. Objects turn about `pivot`.
    fn apply(&self, tx: &mut Transaction, tool: Tool, pivot: DVec3, motion: &Motion) -> Result<()> {
        let Self {
            id,
            start,
            parent_to_world: parent,
        } = *self;
        if tool == Tool::Scale {
            return tx.set_or_key(id, "node.scale", start.scale * motion.factor);
        }
        let from_pivot = parent.transform_point3(start.position) - pivot;
        let moved = pivot + motion.turn * from_pivot + motion.offset;
        let position = parent.inverse().transform_point3(moved);
        if tool == Tool::Move || !position.abs_diff_eq(start.position, 1e-9) {
            tx.set_or_key(id, "node.position", position)?;
        }
        if tool == Tool::Rotate {
            let local = parent.matrix3.inverse()
                * DMat3::from_quat(motion.turn)
                * parent.matrix3
                * DMat3::from_quat(start.orientation());
            let turned = Transform::from_matrix(&DAffine3::from_mat3(local)).rotation;
            tx.set_or_key(id, "node.rotation", Value::Rotation(turned))?;
        }
        Ok(())
    }
}

//! The handles that move, rotate and scale the selected objects.

use egui::{Color32, Painter, Pos2, Response, vec2};
use maquette::glam::{DMat3, DQuat};
use maquette_host::prelude::*;

use super::{Screen, Tool};
use crate::{Editor, theme};

/// The length of an axis, in points.
const SIZE: f64 = 80.0;
/// The handle in the middle, after the three axes.
const FREE: usize = 3;

#[derive(Default)]
pub(super) struct Handles {
    drag: Option<Drag>,
}

struct Drag {
    handle: usize,
    rig: Rig,
    from: Pos2,
    last: Pos2,
    /// How far the pointer has gone around the middle, through any number of turns.
    angle: f64,
    /// Each object, its transform at the start, and its parent's world matrix.
    objects: Vec<(NodeId, Transform, DAffine3)>,
}

#[derive(Clone, Copy)]
struct Rig {
    origin: DVec3,
    /// Each as long as it is drawn.
    axes: [DVec3; 3],
}

impl Rig {
    fn of(editor: &Editor, screen: &Screen, tool: Tool) -> Option<Self> {
        let active = editor.active().and_then(|node| {
            [node]
                .into_iter()
                .chain(node.owners())
                .find(|node| node.branch() == Branch::Objects)
        })?;
        let world = *editor
            .snapshot()
            .object(active.id())
            .filter(|_| editor.selected.contains(&active.id()))?
            .world();
        let length = SIZE
            * screen
                .view
                .pixel_size(screen.view.depth(world.translation))
                .y;
        let turn = if tool == Tool::Scale {
            Transform::from_matrix(&world).orientation()
        } else {
            DQuat::IDENTITY
        };
        screen.place(world.translation).map(|_| Self {
            origin: world.translation,
            axes: DVec3::AXES.map(|axis| turn * axis * length),
        })
    }

    /// The points of a handle on the screen.
    fn line(&self, screen: &Screen, tool: Tool, handle: usize) -> Vec<Pos2> {
        let around = |step: u8| {
            DQuat::from_axis_angle(
                self.axes[handle].normalize(),
                f64::from(step) * std::f64::consts::TAU / 48.0,
            ) * self.axes[(handle + 1) % 3]
        };
        let points = if tool == Tool::Rotate {
            (0..=48).map(around).collect()
        } else {
            vec![self.axes[handle] * 0.18, self.axes[handle]]
        };
        points
            .into_iter()
            .filter_map(|offset| screen.place(self.origin + offset))
            .collect()
    }

    fn handle_at(&self, screen: &Screen, tool: Tool, pointer: Pos2) -> Option<usize> {
        let gap = |&[a, b]: &[Pos2; 2]| {
            a.lerp(
                b,
                ((pointer - a).dot(b - a) / (b - a).length_sq().max(1e-6)).clamp(0.0, 1.0),
            )
            .distance(pointer)
        };
        let gaps = (0..3).map(|handle| {
            (
                handle,
                self.line(screen, tool, handle)
                    .array_windows()
                    .map(gap)
                    .fold(f32::MAX, f32::min),
            )
        });
        let middle = (tool != Tool::Rotate && screen.place(self.origin)?.distance(pointer) < 10.0)
            .then_some(FREE);
        middle.or(gaps
            .filter(|gap| gap.1 < 8.0)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|gap| gap.0))
    }

    fn paint(&self, painter: &Painter, screen: &Screen, tool: Tool, lit: Option<usize>) {
        let color = |handle: usize| {
            if lit == Some(handle) {
                Color32::from_rgb(255, 235, 140)
            } else {
                theme::AXES
                    .get(handle)
                    .copied()
                    .unwrap_or(Color32::from_gray(235))
            }
        };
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
                    _ = painter.rect_filled(
                        egui::Rect::from_center_size(tip, vec2(9.0, 9.0)),
                        1.0,
                        color(handle),
                    )
                }
                _ => {}
            }
            painter.line(line, (2.2, color(handle)));
        }
        screen
            .place(self.origin)
            .filter(|_| tool != Tool::Rotate)
            .into_iter()
            .for_each(|middle| _ = painter.circle_stroke(middle, 6.0, (1.8, color(FREE))));
    }
}

impl Handles {
    /// Returns whether they have the pointer.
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
        let Some(rig) = Rig::of(editor, screen, tool) else {
            return was_dragged;
        };
        let hovered = response
            .hover_pos()
            .filter(|_| !response.dragged() || pointer.primary_pressed())
            .and_then(|at| Some((rig.handle_at(screen, tool, at)?, at)));
        if let Some((handle, from)) =
            hovered.filter(|_| pointer.primary_pressed() && pointer.primary_down())
        {
            let start = |id: NodeId| {
                let (node, time) = (editor.doc.node(id).ok()?, editor.doc.time());
                let [position, rotation, scale] = ["node.position", "node.rotation", "node.scale"]
                    .map(|path| node.get_at::<DVec3>(path, time).ok());
                let parent = editor
                    .snapshot()
                    .object(id)?
                    .parent()
                    .map_or(DAffine3::IDENTITY, |parent| *parent.world());
                Some((
                    id,
                    Transform::at(position?)
                        .with_rotation(rotation?)
                        .with_scale(scale?),
                    parent,
                ))
                .filter(|_| parent.inverse().is_finite())
            };
            let objects = editor
                .tops(Some(Branch::Objects))
                .into_iter()
                .filter_map(start)
                .collect();
            self.drag = Some(Drag {
                handle,
                rig,
                from,
                last: from,
                angle: 0.0,
                objects,
            });
        }
        if let Some((drag, at)) = self
            .drag
            .as_mut()
            .zip(pointer.latest_pos())
            .filter(|(drag, at)| drag.last != *at)
        {
            drag.follow(
                screen,
                tool,
                at,
                response.ctx.input(|input| input.modifiers.command),
                editor,
            );
        }
        rig.paint(
            painter,
            screen,
            tool,
            self.drag
                .as_ref()
                .map(|drag| drag.handle)
                .or(hovered.map(|hovered| hovered.0)),
        );
        self.drag.is_some() || was_dragged
    }
}

impl Drag {
    /// With `snaps`, it goes in steps of 10 cm, 15° or a tenth.
    fn follow(
        &mut self,
        screen: &Screen,
        tool: Tool,
        at: Pos2,
        snaps: bool,
        editor: &mut Editor,
    ) -> Option<()> {
        let (Rig { origin, axes }, view, last) = (
            self.rig,
            &screen.view,
            std::mem::replace(&mut self.last, at),
        );
        let (axis, middle) = (
            axes.get(self.handle).map(|axis| axis.normalize()),
            screen.place(origin)?,
        );
        let snapped = |amount: f64, step: f64| {
            if snaps {
                (amount / step).round() * step
            } else {
                amount
            }
        };
        let along = |at| Some(view.pointer_on_line(screen.pixel(at), origin, axis?)?.1);
        let (mut offset, mut turn, mut factor) = (DVec3::ZERO, DQuat::IDENTITY, DVec3::ONE);
        match (tool, axis) {
            (Tool::Move, Some(axis)) => {
                offset = axis * snapped(along(at)? - along(self.from)?, 0.1)
            }
            (Tool::Move, None) => {
                offset = view.screen_to_world_near(screen.pixel(at), origin)
                    - view.screen_to_world_near(screen.pixel(self.from), origin)
            }
            (Tool::Rotate, Some(axis)) => {
                let (from, to) = (last - middle, at - middle);
                self.angle -= f64::from((from.x * to.y - from.y * to.x).atan2(from.dot(to)));
                turn = DQuat::from_axis_angle(
                    axis * if view.is_back_face(axis, origin) {
                        -1.0
                    } else {
                        1.0
                    },
                    snapped(self.angle, 15f64.to_radians()),
                );
            }
            (_, Some(_)) => factor[self.handle] = snapped(along(at)? / along(self.from)?, 0.1),
            (_, None) => factor *= snapped((f64::from(at.x - self.from.x) / SIZE).exp2(), 0.1),
        }
        editor.edit(&format!("{tool:?}"), |tx| {
            self.objects.iter().try_for_each(|&(id, start, parent)| {
                if tool == Tool::Scale {
                    return tx.set_or_key(id, "node.scale", start.scale * factor);
                }
                let moved =
                    origin + turn * (parent.transform_point3(start.position) - origin) + offset;
                let position = parent.inverse().transform_point3(moved);
                if tool == Tool::Move || !position.abs_diff_eq(start.position, 1e-9) {
                    tx.set_or_key(id, "node.position", position)?;
                }
                let local = parent.matrix3.inverse()
                    * DMat3::from_quat(turn)
                    * parent.matrix3
                    * DMat3::from_quat(start.orientation());
                let turned = Transform::from_matrix(&DAffine3::from_mat3(local)).rotation;
                if tool == Tool::Rotate {
                    tx.set_or_key(id, "node.rotation", Value::Rotation(turned))
                } else {
                    Ok(())
                }
            })
        })
    }
}

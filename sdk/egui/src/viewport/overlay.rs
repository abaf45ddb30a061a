//! What egui paints behind and over the scene.

use egui::{Color32, Painter, Rect, vec2};
use maquette_host::prelude::*;

use super::Screen;
use crate::{Editor, icons, theme};

/// The most selected objects whose boxes are marked.
const MOST_BOXES: usize = 32;

pub(super) fn backdrop(painter: &Painter, rect: Rect) {
    let (mut mesh, top, bottom) = (
        egui::Mesh::default(),
        Color32::from_rgb(72, 77, 87),
        Color32::from_rgb(40, 43, 49),
    );
    for (corner, color) in [
        (rect.left_top(), top),
        (rect.right_top(), top),
        (rect.right_bottom(), bottom),
        (rect.left_bottom(), bottom),
    ] {
        mesh.colored_vertex(corner, color);
    }
    mesh.indices = vec![0, 1, 2, 0, 2, 3];
    painter.add(mesh);
}

pub(super) fn paint(painter: &Painter, screen: &Screen, editor: &Editor, markers: &[NodeId]) {
    let scene = editor.snapshot();
    let line = |from, to, color: Color32| {
        screen
            .place(from)
            .zip(screen.place(to))
            .map(|(from, to)| painter.line_segment([from, to], (1.3, color)))
    };
    for object in markers.iter().filter_map(|&id| scene.object(id)) {
        let (origin, color) = (
            object.world().translation,
            if editor.selected.contains(&object.id()) {
                theme::ACCENT
            } else {
                Color32::from_gray(215)
            },
        );
        let Some(at) = screen.place(origin) else {
            continue;
        };
        icons::glyph(
            painter,
            Rect::from_center_size(at, vec2(18.0, 18.0)),
            if object.camera().is_some() {
                "camera"
            } else {
                "light"
            },
            color,
        );
        if object.light().is_none_or(|light| {
            !matches!(
                light.shape,
                basic::LightShape::Point | basic::LightShape::Environment
            )
        }) {
            let ahead = -object.world().z_axis.normalize_or_zero()
                * screen.view.pixel_size(screen.view.depth(origin)).y;
            line(
                origin + ahead * 12.0,
                origin + ahead * 60.0,
                color.gamma_multiply(0.6),
            );
        }
    }
    let selected = editor
        .selected
        .iter()
        .take(MOST_BOXES)
        .filter_map(|&id| scene.object(id));
    // The box of a great many instances takes too long to find in each frame.
    for object in selected.filter(|object| {
        object
            .geometry()
            .is_some_and(|geometry| !geometry.is_empty() && geometry.instance_count() < 2000)
    }) {
        let bounds = object.bounds();
        let corner = |index: usize| {
            object.world().transform_point3(DVec3::from(
                [0, 1, 2].map(|axis| [bounds.min, bounds.max][index >> axis & 1][axis]),
            ))
        };
        (0..24).for_each(|at| {
            _ = line(
                corner(at / 3),
                corner(at / 3).lerp(corner((at / 3) ^ (1 << (at % 3))), 0.14),
                theme::ACCENT,
            )
        });
    }
    let middle = screen.rect.left_bottom() + vec2(38.0, -38.0);
    for ((axis, color), name) in DVec3::AXES
        .into_iter()
        .zip(theme::AXES)
        .zip(["X", "Y", "Z"])
    {
        let seen = screen
            .view
            .world_to_camera()
            .transform_vector3(axis)
            .as_vec3();
        painter.line_segment(
            [middle, middle + vec2(seen.x, -seen.y) * 20.0],
            (1.8, color),
        );
        painter.text(
            middle + vec2(seen.x, -seen.y) * 28.0,
            egui::Align2::CENTER_CENTER,
            name,
            egui::FontId::proportional(11.0),
            color,
        );
    }
}

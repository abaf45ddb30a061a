//! What egui paints behind and over the scene.

use egui::{Color32, Painter, Rect, vec2};
use maquette_host::{Object, prelude::*};

use super::Screen;
use crate::{Editor, icons, theme};

/// The most selected objects whose boxes are marked.
const MAX_BOXES: usize = 32;
/// With this many instances, an object's box takes too long to find in each frame.
const TOO_MANY_INSTANCES: u64 = 2000;
/// The share of a box's edge that is drawn from each corner.
const CORNER_SHARE: f64 = 0.14;

/// The gradient behind the scene.
pub(super) fn backdrop(painter: &Painter, rect: Rect) {
    let mut mesh = egui::Mesh::default();
    let top = Color32::from_rgb(72, 77, 87);
    let bottom = Color32::from_rgb(40, 43, 49);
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

/// The icons of the cameras and lights in `markers`, the boxes of the selection, and the world's axes.
pub(super) fn paint(painter: &Painter, screen: &Screen, editor: &Editor, markers: &[NodeId]) {
    let scene = editor.snapshot();
    for object in markers.iter().filter_map(|&id| scene.object(id)) {
        let color = if editor.selected.contains(&object.id()) {
            theme::ACCENT
        } else {
            Color32::from_gray(215)
        };
        marker(painter, screen, object, color);
    }
    let selected = editor
        .selected
        .iter()
        .take(MAX_BOXES)
        .filter_map(|&id| scene.object(id));
    for object in selected {
        let has_box = object.geometry().is_some_and(|geometry| {
            !geometry.is_empty() && geometry.instance_count() < TOO_MANY_INSTANCES
        });
        if has_box {
            box_corners(painter, screen, object);
        }
    }
    axis_gizmo(painter, screen);
}

/// A line between two points of the world, unless one is behind the camera.
fn line(painter: &Painter, screen: &Screen, from: DVec3, to: DVec3, color: Color32) {
    if let Some(from) = screen.project(from)
        && let Some(to) = screen.project(to)
    {
        painter.line_segment([from, to], (1.3, color));
    }
}

/// The icon of a camera or a light, with a line that shows its direction if it has one.
fn marker(painter: &Painter, screen: &Screen, object: Object, color: Color32) {
    let origin = object.world().translation;
    let Some(at) = screen.project(origin) else {
        return;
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
    let has_direction = object.light().is_none_or(|light| {
        !matches!(
            light.shape,
            basic::LightShape::Point | basic::LightShape::Environment
        )
    });
    if has_direction {
        let ahead = -object.world().z_axis.normalize_or_zero()
            * screen.view.pixel_size(screen.view.depth(origin)).y;
        line(
            painter,
            screen,
            origin + ahead * 12.0,
            origin + ahead * 60.0,
            color.gamma_multiply(0.6),
        );
    }
}

/// Marks the corners of an object's bounding box. Bit `n` of a corner's index is its side on axis `n`.
fn box_corners(painter: &Painter, screen: &Screen, object: Object) {
    let bounds = object.bounds();
    let corner = |index: usize| {
        object.world().transform_point3(DVec3::from(
            [0, 1, 2].map(|axis| [bounds.min, bounds.max][index >> axis & 1][axis]),
        ))
    };
    for index in 0..8 {
        let from = corner(index);
        for axis in 0..3 {
            let neighbor = corner(index ^ (1 << axis));
            line(
                painter,
                screen,
                from,
                from.lerp(neighbor, CORNER_SHARE),
                theme::ACCENT,
            );
        }
    }
}

/// The world's axes as the camera sees them, in the bottom left corner.
fn axis_gizmo(painter: &Painter, screen: &Screen) {
    let middle = screen.rect.left_bottom() + vec2(38.0, -38.0);
    for (index, name) in ["X", "Y", "Z"].into_iter().enumerate() {
        let axis = DVec3::AXES[index];
        let color = theme::AXES[index];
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

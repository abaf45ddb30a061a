//! Painting what a plugin drew.

use std::sync::{Arc, Mutex, PoisonError};

use egui::{Color32, FontId, Id, Painter, Pos2, Rect, Stroke, TextureHandle, TextureId, epaint};
use maquette::{
    glam::Vec2,
    image::Image,
    ui::{Font, Shape, Style, TextMetrics},
};

use crate::theme::to_egui;

/// The most dashes in one line. A longer one is solid.
const MOST_DASHES: f32 = 10_000.0;

/// Each with the pass in which it was last used.
type Textures = Arc<Mutex<Vec<(Image, TextureHandle, u64)>>>;

pub(crate) fn color_image(image: &Image, most: usize) -> egui::ColorImage {
    let step = (image.width().max(image.height()) as usize).div_ceil(most);
    let [columns, rows] = [image.width(), image.height()].map(|side| (0..side).step_by(step));
    let pixels = rows
        .clone()
        .flat_map(|y| columns.clone().map(move |x| to_egui(image.pixel(x, y))));
    egui::ColorImage::new([columns.len(), rows.len()], pixels.collect())
}

/// The texture of an image. It is uploaded once, and kept for as long as it is drawn.
pub(crate) fn texture(context: &egui::Context, image: &Image) -> TextureId {
    let (all, now) = (
        context.data_mut(|data| data.get_temp_mut_or_default::<Textures>(Id::NULL).clone()),
        context.cumulative_pass_nr(),
    );
    let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
    all.retain(|entry| entry.2 + 8 > now);
    let known = all
        .iter()
        .position(|entry| entry.0 == *image)
        .unwrap_or_else(|| {
            let pixels = color_image(image, context.input(|input| input.max_texture_side));
            all.push((
                image.clone(),
                context.load_texture("bitmap", pixels, egui::TextureOptions::LINEAR),
                now,
            ));
            all.len() - 1
        });
    all[known].2 = now;
    all[known].1.id()
}

/// Like `clamp`, but what is not a number becomes `low`.
pub(crate) fn within(number: f32, low: f32, high: f32) -> f32 {
    if number.is_nan() {
        low
    } else {
        number.clamp(low, high)
    }
}

fn galley(context: &egui::Context, text: &str, font: Font, color: Color32) -> Arc<egui::Galley> {
    let usual = egui::TextStyle::Body.resolve(&context.global_style()).size;
    let size = within(usual * font.scale, 1.0, 400.0).round();
    let font = if font.is_monospaced {
        FontId::monospace(size)
    } else {
        FontId::proportional(size)
    };
    context.fonts_mut(|fonts| fonts.layout_no_wrap(text.into(), font, color))
}

pub(crate) fn measure(context: &egui::Context, text: &str, font: Font) -> TextMetrics {
    let (galley, mut metrics) = (
        galley(context, text, font, Color32::WHITE),
        TextMetrics::default(),
    );
    let first = galley.rows.first().and_then(|row| row.glyphs.first());
    (metrics.size, metrics.baseline) = (
        Vec2::new(galley.size().x, galley.size().y),
        first.map_or(0.0, |glyph| glyph.pos.y),
    );
    metrics
}

pub(crate) fn paint(painter: &Painter, origin: Pos2, shapes: &[Shape]) {
    // What is not finite or is absurdly far would upset the tessellator.
    let size = |vector: &Vec2| egui::vec2(within(vector.x, -1e5, 1e5), within(vector.y, -1e5, 1e5));
    let at = |point: &Vec2| origin + size(point);
    let rect = |min, max| Rect::from_two_pos(at(min), at(max));
    let solid = |style: &Style| {
        Stroke::new(
            if style.dash > 0.0 {
                0.0
            } else {
                within(style.width, 0.0, 1e3)
            },
            to_egui(style.stroke),
        )
    };
    let line = |mut points: Vec<Pos2>, is_closed: bool, style: &Style| {
        points.extend(points.first().copied().filter(|_| is_closed));
        let (stroke, length) = (
            solid(&style.dashed(0.0)),
            points
                .array_windows()
                .map(|[a, b]| a.distance(*b))
                .sum::<f32>(),
        );
        match style.dash > 0.0 && length < style.dash * MOST_DASHES {
            true => painter.extend(epaint::Shape::dashed_line(
                &points, stroke, style.dash, style.dash,
            )),
            false => _ = painter.line(points, stroke),
        }
    };
    let filled = |shape: epaint::Shape, outline: &dyn Fn() -> Vec<Pos2>, style: &Style| {
        painter.add(shape);
        if style.dash > 0.0 {
            line(outline(), true, style);
        }
    };
    for shape in shapes {
        match shape {
            Shape::Line { points, style } => line(points.iter().map(at).collect(), false, style),
            Shape::Polygon { points, style } => {
                let points = || points.iter().map(at).collect();
                filled(
                    epaint::Shape::convex_polygon(points(), to_egui(style.fill), solid(style)),
                    &points,
                    style,
                );
            }
            Shape::Rectangle { min, max, style } => {
                let rect = rect(min, max);
                let shape = epaint::RectShape::new(
                    rect,
                    style.rounding,
                    to_egui(style.fill),
                    solid(style),
                    egui::StrokeKind::Inside,
                );
                filled(
                    shape.into(),
                    &|| {
                        vec![
                            rect.left_top(),
                            rect.right_top(),
                            rect.right_bottom(),
                            rect.left_bottom(),
                        ]
                    },
                    style,
                );
            }
            Shape::Ellipse {
                center,
                radii,
                style,
            } => {
                let around = |step: u8| {
                    at(center)
                        + egui::Vec2::angled(f32::from(step) * std::f32::consts::TAU / 64.0)
                            * size(radii).abs()
                };
                let points = || (0..64).map(around).collect();
                filled(
                    epaint::Shape::convex_polygon(points(), to_egui(style.fill), solid(style)),
                    &points,
                    style,
                );
            }
            Shape::Bezier { points, style } => {
                let curve = epaint::CubicBezierShape::from_points_stroke(
                    points.each_ref().map(at),
                    false,
                    Color32::TRANSPARENT,
                    Stroke::NONE,
                );
                line(
                    (0..=48u8)
                        .map(|step| curve.sample(f32::from(step) / 48.0))
                        .collect(),
                    false,
                    style,
                );
            }
            Shape::Text {
                position,
                anchor,
                text,
                font,
                color,
            } => {
                let galley = galley(painter.ctx(), text, *font, to_egui(*color));
                painter.galley(
                    at(position) - galley.size() * size(anchor),
                    galley,
                    to_egui(*color),
                );
            }
            Shape::Bitmap { min, max, image } => {
                painter.image(
                    texture(painter.ctx(), image),
                    rect(min, max),
                    Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
                    Color32::WHITE,
                );
            }
            Shape::Clipped { min, max, shapes } => {
                paint(&painter.with_clip_rect(rect(min, max)), origin, shapes)
            }
            _ => {}
        }
    }
}

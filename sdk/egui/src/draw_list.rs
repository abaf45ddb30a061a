//! Paints a plugin's draw list with egui, and measures text for it.
//!
//! A plugin's numbers are not trusted: each is clamped before it reaches the tessellator.

use std::sync::{Arc, Mutex, PoisonError};

use egui::{Color32, FontId, Id, Painter, Pos2, Rect, Stroke, TextureHandle, TextureId, epaint};
use maquette::{
    glam::Vec2,
    image::Image,
    ui::{Font, Shape, Style, TextMetrics},
};

use crate::theme::to_egui;

/// The most dashes in one line. A longer one is solid.
const MAX_DASHES: f32 = 10_000.0;

const ELLIPSE_SEGMENTS: u8 = 64;
const BEZIER_SEGMENTS: u8 = 48;
/// A texture is dropped when it has not been drawn for this many passes.
const KEPT_PASSES: u64 = 8;

/// The cache of textures, which lives in egui's memory.
type Textures = Arc<Mutex<Vec<CachedTexture>>>;

struct CachedTexture {
    image: Image,
    handle: TextureHandle,
    /// The pass in which it was last drawn.
    used: u64,
}

/// An image in egui's format. Pixels are skipped so that no side is longer than `max_side`.
pub(crate) fn color_image(image: &Image, max_side: usize) -> egui::ColorImage {
    let step = (image.width().max(image.height()) as usize).div_ceil(max_side);
    let columns = (0..image.width()).step_by(step);
    let rows = (0..image.height()).step_by(step);
    let pixels = rows
        .clone()
        .flat_map(|y| columns.clone().map(move |x| to_egui(image.pixel(x, y))));
    egui::ColorImage::new([columns.len(), rows.len()], pixels.collect())
}

/// The texture of an image. It is uploaded once, and kept for as long as it is drawn.
pub(crate) fn texture(context: &egui::Context, image: &Image) -> TextureId {
    let all = context.data_mut(|data| data.get_temp_mut_or_default::<Textures>(Id::NULL).clone());
    let now = context.cumulative_pass_nr();
    let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
    all.retain(|cached| cached.used + KEPT_PASSES > now);
    if let Some(cached) = all.iter_mut().find(|cached| cached.image == *image) {
        cached.used = now;
        return cached.handle.id();
    }
    let pixels = color_image(image, context.input(|input| input.max_texture_side));
    let handle = context.load_texture("bitmap", pixels, egui::TextureOptions::LINEAR);
    let id = handle.id();
    all.push(CachedTexture {
        image: image.clone(),
        handle,
        used: now,
    });
    id
}

/// Like `clamp`, but what is not a number becomes `low`.
pub(crate) fn clamp_or_low(number: f32, low: f32, high: f32) -> f32 {
    if number.is_nan() {
        low
    } else {
        number.clamp(low, high)
    }
}

fn galley(context: &egui::Context, text: &str, font: Font, color: Color32) -> Arc<egui::Galley> {
    let usual = egui::TextStyle::Body.resolve(&context.global_style()).size;
    let size = clamp_or_low(usual * font.scale, 1.0, 400.0).round();
    let font = if font.is_monospaced {
        FontId::monospace(size)
    } else {
        FontId::proportional(size)
    };
    context.fonts_mut(|fonts| fonts.layout_no_wrap(text.into(), font, color))
}

pub(crate) fn measure(context: &egui::Context, text: &str, font: Font) -> TextMetrics {
    let galley = galley(context, text, font, Color32::WHITE);
    let mut metrics = TextMetrics::default();
    let first = galley.rows.first().and_then(|row| row.glyphs.first());
    metrics.size = Vec2::new(galley.size().x, galley.size().y);
    metrics.baseline = first.map_or(0.0, |glyph| glyph.pos.y);
    metrics
}

/// What is not finite or is absurdly far would upset the tessellator.
fn bounded(vector: &Vec2) -> egui::Vec2 {
    egui::vec2(
        clamp_or_low(vector.x, -1e5, 1e5),
        clamp_or_low(vector.y, -1e5, 1e5),
    )
}

/// The stroke of a style. It has no width if it is dashed, since dashes are painted as a line of their own.
fn solid_stroke(style: &Style) -> Stroke {
    let width = if style.dash > 0.0 {
        0.0
    } else {
        clamp_or_low(style.width, 0.0, 1e3)
    };
    Stroke::new(width, to_egui(style.stroke))
}

fn line(painter: &Painter, points: Vec<Pos2>, style: &Style) {
    let stroke = solid_stroke(&style.dashed(0.0));
    let length: f32 = points.array_windows().map(|[a, b]| a.distance(*b)).sum();
    if style.dash > 0.0 && length < style.dash * MAX_DASHES {
        painter.extend(epaint::Shape::dashed_line(
            &points, stroke, style.dash, style.dash,
        ));
    } else {
        painter.line(points, stroke);
    }
}

/// The outline of a filled shape, if its style is dashed.
fn dashed_outline(painter: &Painter, points: impl IntoIterator<Item = Pos2>, style: &Style) {
    if style.dash > 0.0 {
        let mut closed: Vec<_> = points.into_iter().collect();
        closed.extend(closed.first().copied());
        line(painter, closed, style);
    }
}

fn polygon(painter: &Painter, points: impl Iterator<Item = Pos2> + Clone, style: &Style) {
    painter.add(epaint::Shape::convex_polygon(
        points.clone().collect(),
        to_egui(style.fill),
        solid_stroke(style),
    ));
    dashed_outline(painter, points, style);
}

fn rectangle(painter: &Painter, rect: Rect, style: &Style) {
    painter.add(epaint::RectShape::new(
        rect,
        style.rounding,
        to_egui(style.fill),
        solid_stroke(style),
        egui::StrokeKind::Inside,
    ));
    let corners = [
        rect.left_top(),
        rect.right_top(),
        rect.right_bottom(),
        rect.left_bottom(),
    ];
    dashed_outline(painter, corners, style);
}

fn ellipse(painter: &Painter, center: Pos2, radii: egui::Vec2, style: &Style) {
    let points = (0..ELLIPSE_SEGMENTS).map(|step| {
        let angle = f32::from(step) * std::f32::consts::TAU / f32::from(ELLIPSE_SEGMENTS);
        center + egui::Vec2::angled(angle) * radii
    });
    polygon(painter, points, style);
}

fn bezier(painter: &Painter, controls: [Pos2; 4], style: &Style) {
    let curve = epaint::CubicBezierShape::from_points_stroke(
        controls,
        false,
        Color32::TRANSPARENT,
        Stroke::NONE,
    );
    let points = (0..=BEZIER_SEGMENTS)
        .map(|step| curve.sample(f32::from(step) / f32::from(BEZIER_SEGMENTS)));
    line(painter, points.collect(), style);
}

/// Paints shapes whose coordinates are relative to `origin`.
pub(crate) fn paint(painter: &Painter, origin: Pos2, shapes: &[Shape]) {
    let at = |point: &Vec2| origin + bounded(point);
    let rect = |min, max| Rect::from_two_pos(at(min), at(max));
    for shape in shapes {
        match shape {
            Shape::Line { points, style } => line(painter, points.iter().map(at).collect(), style),
            Shape::Polygon { points, style } => polygon(painter, points.iter().map(at), style),
            Shape::Rectangle { min, max, style } => rectangle(painter, rect(min, max), style),
            Shape::Ellipse {
                center,
                radii,
                style,
            } => ellipse(painter, at(center), bounded(radii).abs(), style),
            Shape::Bezier { points, style } => bezier(painter, points.each_ref().map(at), style),
            Shape::Text {
                position,
                anchor,
                text,
                font,
                color,
            } => {
                let galley = galley(painter.ctx(), text, *font, to_egui(*color));
                painter.galley(
                    at(position) - galley.size() * bounded(anchor),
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
                paint(&painter.with_clip_rect(rect(min, max)), origin, shapes);
            }
            _ => {}
        }
    }
}

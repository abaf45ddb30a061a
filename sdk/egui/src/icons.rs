//! Icons, drawn as lines so that they are sharp at any scale.

use egui::{Color32, Painter, Rect, Response, Shape, Stroke, Ui, pos2, vec2};
use maquette::{IconSource, PluginKind};
use maquette_host::{NodeRef, prelude::*};

use crate::{draw_list::texture, glyphs, theme};

const BLUE: Color32 = Color32::from_rgb(110, 180, 250);

/// Paints the glyph called `name`, or nothing if there is none.
pub(crate) fn glyph(painter: &Painter, rect: Rect, name: &str, color: Color32) {
    let scale = rect.height() / glyphs::GRID;
    let strokes = glyphs::strokes(name).unwrap_or_default();
    let line = Stroke::new(1.25, color);
    for (kind, numbers) in strokes
        .split(';')
        .filter_map(|stroke| stroke.split_once(' '))
    {
        let numbers: Vec<_> = numbers
            .split(' ')
            .flat_map(str::parse::<f32>)
            .map(|number| number * scale)
            .collect();
        let (pairs, _) = numbers.as_chunks();
        let points: Vec<_> = pairs
            .iter()
            .map(|&[x, y]| pos2(x, y) + rect.min.to_vec2())
            .collect();
        painter.add(match kind {
            "P" => Shape::closed_line(points, line),
            "F" => Shape::convex_polygon(points, color, Stroke::NONE),
            "E" => Shape::ellipse_stroke(points[0], vec2(numbers[2], numbers[3]), line),
            "D" => Shape::circle_filled(points[0], numbers[2], color),
            _ => Shape::line(points, line),
        });
    }
}

/// The icon that has the id of a plugin. One that is not known here gets that of its kind.
pub(crate) fn of_plugin(
    painter: &Painter,
    rect: Rect,
    registry: &Registry,
    id: &str,
    tint: Option<Color32>,
) {
    let info = registry.plugin(id).ok().map(|plugin| plugin.info());
    let (fallback, color) = match info.map(|info| (info.kind, info.takes_children)) {
        Some((PluginKind::Generator, true)) => ("generator", Color32::from_rgb(120, 210, 130)),
        Some((PluginKind::Generator, false)) => ("generator", BLUE),
        Some((PluginKind::Deformer, _)) => ("deformer", Color32::from_rgb(190, 145, 250)),
        Some((PluginKind::Tag, _)) => ("tag", Color32::from_rgb(235, 175, 105)),
        Some((PluginKind::Shader | PluginKind::Node | PluginKind::Graph, _)) => {
            ("shader", Color32::from_rgb(235, 140, 175))
        }
        Some(_) => ("null", Color32::from_gray(205)),
        None => ("generator", Color32::from_gray(120)),
    };
    let name = match id.rsplit('.').next().unwrap_or(id) {
        "helix" | "bezier" | "rectangle" => "spline",
        "mesh-file" => "mesh",
        "material-tag" => "material",
        name if glyphs::strokes(name).is_some() => name,
        _ => fallback,
    };
    let color = match name {
        "light" => Color32::from_rgb(250, 220, 110),
        "mesh" => BLUE,
        _ => color,
    };
    glyph(painter, rect, name, tint.unwrap_or(color));
}

/// About the mean colour that a material's shaders give it.
fn shaded_color(scene: &Snapshot, material: NodeId) -> Option<Color> {
    let surface = scene.surface(material.into())?;
    let Some(input) = surface
        .inputs()
        .find(|input| input.parts().any(|part| part == "color"))
    else {
        return Some(surface.material().color);
    };
    // The R3 low-discrepancy sequence spreads the samples over the unit cube.
    let points: [Vec3; 16] =
        std::array::from_fn(|index| (Vec3::new(0.819, 0.671, 0.55) * index as f32 + 0.5).fract());
    let uvs = points.map(Vec3::truncate);
    let samples = maquette::Samples::new(&points, &[Vec3::Y; 16], &uvs).ok()?;
    let colors = input.sample(&samples).ok()?;
    let (_, colors) = input
        .parts()
        .zip(colors)
        .find(|(part, _)| *part == "color")?;
    Some((colors.iter().map(|color| color.to_vec3()).sum::<Vec3>() / 16.0).into())
}

/// The icon that a node answers with. A material, a layer and a tag that links to a material have its colour.
pub(crate) fn of_node(ui: &Ui, rect: Rect, doc: &Document, scene: &Snapshot, node: NodeRef) {
    let icon = node.icon();
    let colored = match node.branch() {
        Branch::Materials | Branch::Layers => Some(node),
        Branch::Tags => node
            .get::<Link>("material")
            .ok()
            .and_then(|link| doc.node(link.0?).ok()),
        _ => None,
    };
    let tint = icon
        .tint
        .or_else(|| shaded_color(scene, colored?.id()).or_else(|| colored?.get("color").ok()))
        .map(theme::to_egui);
    match &icon.source {
        IconSource::Image(image) => {
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            ui.painter().image(
                texture(ui.ctx(), image),
                rect,
                whole,
                tint.unwrap_or(Color32::WHITE),
            );
        }
        IconSource::Id(id) => of_plugin(ui.painter(), rect, doc.registry(), id, tint),
        _ => {}
    }
    // A highlight and a rim make a material's disc look like a ball.
    if colored.is_some_and(|node| node.branch() == Branch::Materials) {
        ui.painter().circle_filled(
            rect.center() - rect.size() * 0.14,
            rect.width() * 0.1,
            Color32::from_white_alpha(150),
        );
        ui.painter().circle_stroke(
            rect.center(),
            rect.width() * 0.41,
            (1.0, Color32::from_white_alpha(40)),
        );
    }
}

/// A button that shows a glyph, with `label` as its name and tooltip.
pub(crate) fn button(ui: &mut Ui, name: &str, label: &str, is_on: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(26.0, 22.0), egui::Sense::click());
    let visuals = ui.style().interact_selectable(&response, is_on);
    if is_on || response.hovered() {
        ui.painter().rect_filled(rect, 3.0, visuals.weak_bg_fill);
    }
    glyph(
        ui.painter(),
        Rect::from_center_size(rect.center(), vec2(15.0, 15.0)),
        name,
        visuals.text_color(),
    );
    theme::named(response, || label.into()).on_hover_text(label)
}

/// The mark of a key.
pub(crate) fn diamond(painter: &Painter, center: egui::Pos2, fill: Color32, line: Color32) {
    let points =
        [(0.0, -4.5), (4.5, 0.0), (0.0, 4.5), (-4.5, 0.0)].map(|(x, y)| center + vec2(x, y));
    painter.add(Shape::convex_polygon(points.into(), fill, (1.0, line)));
}

//! Icons, drawn as lines so that they are sharp at any scale.

use egui::{Color32, Painter, Rect, Response, Shape, Stroke, Ui, pos2, vec2};
use maquette::{IconSource, PluginKind};
use maquette_host::{NodeRef, prelude::*};

use crate::{draw_list::texture, theme};

/// By the last part of a plugin's id, on a grid of 16. Strokes are parted by `;`: `L` is a line through
/// points, `P` a closed one, `F` a filled convex one, `E` an ellipse and `D` a dot.
const GLYPHS: &[(&str, &str)] = &[
    ("annotation", "P 2 3 14 3 14 11 8 11 5 14 5 11 2 11"),
    ("bend", "L 3 14 3 9 5 5 9 2 12 6 9 8 8 10 8 14 3 14"),
    (
        "camera",
        "P 1.5 4.5 10.5 4.5 10.5 12 1.5 12;P 10.5 8 14.5 5.5 14.5 11",
    ),
    (
        "checker",
        "P 2 2 14 2 14 14 2 14;F 2 2 8 2 8 8 2 8;F 8 8 14 8 14 14 8 14",
    ),
    ("circle", "E 8 8 6 6;D 8 2 1.5;D 8 14 1.5"),
    ("cloner", "D 4 4 2.2;D 12 4 2.2;D 4 12 2.2;D 12 12 2.2"),
    ("cone", "L 2.5 12 8 1.5 13.5 12;E 8 12 5.5 2.3"),
    (
        "cube",
        "P 8 1.5 14 4.5 14 11.5 8 14.5 2 11.5 2 4.5;L 2 4.5 8 7.5 14 4.5;L 8 7.5 8 14.5",
    ),
    ("cylinder", "E 8 4 5 2.2;L 3 4 3 12 5 14 11 14 13 12 13 4"),
    ("deformer", "L 2 5 5 3 11 7 14 5;L 2 11 5 9 11 13 14 11"),
    ("disc", "E 8 8 6.5 3.5;D 8 8 1"),
    ("end", "F 3 3 11 8 3 13;L 13 3 13 13"),
    ("folder", "P 2 3 6 3 8 5 14 5 14 13 2 13"),
    (
        "frame",
        "L 2 6 2 2 6 2;L 10 2 14 2 14 6;L 14 10 14 14 10 14;L 6 14 2 14 2 10;D 8 8 2",
    ),
    ("generator", "P 8 1.5 14.5 8 8 14.5 1.5 8;D 8 8 2"),
    (
        "graph",
        "P 1.5 2 7 2 7 6 1.5 6;P 9 10 14.5 10 14.5 14 9 14;L 7 4 11.5 4 11.5 10",
    ),
    (
        "image",
        "P 2 3 14 3 14 13 2 13;L 2 12 6 8 9 11 11 9 14 12;D 11 6 1.2",
    ),
    (
        "instance",
        "P 2 6 10 6 10 14 2 14;L 6 6 6 2 14 2 14 10 10 10",
    ),
    ("landscape", "P 1 13 6 3 9 9 11 6 15 13"),
    ("layer", "P 8 2 14.5 6 8 10 1.5 6;L 1.5 10 8 14 14.5 10"),
    (
        "light",
        "D 8 8 3;L 8 1 8 3;L 8 13 8 15;L 1 8 3 8;L 13 8 15 8;L 3 3 4.4 4.4;L 13 3 11.6 4.4;L 3 13 4.4 11.6;L 13 13 11.6 11.6",
    ),
    (
        "look-at",
        "E 8 8 5 5;D 8 8 1.5;L 8 1 8 4;L 8 12 8 15;L 1 8 4 8;L 12 8 15 8",
    ),
    ("material", "D 8 8 6.5"),
    (
        "mesh",
        "P 8 2 14.5 13.5 1.5 13.5;L 8 2 8 9.5 1.5 13.5;L 8 9.5 14.5 13.5",
    ),
    (
        "move",
        "L 8 1 8 15;L 1 8 15 8;L 6 3 8 1 10 3;L 6 13 8 15 10 13;L 3 6 1 8 3 10;L 13 6 15 8 13 10",
    ),
    ("next", "F 5 4 11 8 5 12"),
    ("null", "L 6 2 6 10 14 10;L 6 10 2 14"),
    (
        "paint",
        "L 14 2 7 9;L 13 1.5 14.5 3;F 6.5 8 8.5 10 6 13.5 2 14 3.5 10.5",
    ),
    ("pause", "F 4 3 7 3 7 13 4 13;F 9 3 12 3 12 13 9 13"),
    ("plane", "P 5 5 15 5 11 12 1 12"),
    ("play", "F 4 2 14 8 4 14"),
    ("previous", "F 11 4 11 12 5 8"),
    (
        "render-settings",
        "L 2 4 14 4;L 2 8 14 8;L 2 12 14 12;D 5 4 1.7;D 11 8 1.7;D 7 12 1.7",
    ),
    (
        "render-tag",
        "P 1.5 3 14.5 3 14.5 13 1.5 13;E 8 8 3 3;D 8 8 1.2",
    ),
    (
        "rotate",
        "L 13.5 8 12.5 11.5 9.5 13.5 6 13.3 3.2 11 2.5 7.5 4 4 7.5 2.5 11 3.3 13 5;L 13.3 1.5 13 5 9.5 5",
    ),
    ("scale", "P 2 8 8 8 8 14 2 14;L 8 8 14 2;L 10 2 14 2 14 6"),
    ("shader", "P 2 2 14 2 14 14 2 14;F 14 2 14 14 2 14"),
    (
        "smoothing",
        "L 2 14 2.6 9.5 5 5 9.5 2.6 14 2;L 2 14 14 14 14 2",
    ),
    ("sphere", "E 8 8 6.3 6.3;E 8 8 6.3 2.4"),
    (
        "spline",
        "L 2 13 3.5 7 6 6 10 10 12.5 9 14 3;D 2 13 1.5;D 14 3 1.5",
    ),
    ("start", "F 13 3 13 13 5 8;L 3 3 3 13"),
    (
        "subdivision",
        "P 1.5 1.5 14.5 1.5 14.5 14.5 1.5 14.5;E 8 8 4.3 4.3",
    ),
    (
        "symmetry",
        "L 8 1 8 15;P 6 4 6 12 1.5 12;F 10 4 14.5 12 10 12",
    ),
    ("tag", "P 2 2 8.5 2 14 8 8 14 2 8.5;D 5.5 5.5 1.2"),
    ("torus", "E 8 8 6.8 4.6;E 8 7.6 2.8 1.3"),
    ("vertex-map", "D 4 12 2.8;D 9 7.5 2;D 13 3.5 1.2"),
];

const BLUE: Color32 = Color32::from_rgb(110, 180, 250);

pub(crate) fn glyph(painter: &Painter, rect: Rect, name: &str, color: Color32) {
    let (scale, strokes) = (
        rect.height() / 16.0,
        GLYPHS
            .iter()
            .find(|glyph| glyph.0 == name)
            .map_or("", |glyph| glyph.1),
    );
    let line = Stroke::new(1.25, color);
    for (kind, numbers) in strokes
        .split(';')
        .filter_map(|stroke| stroke.split_once(' '))
    {
        let numbers = Vec::from_iter(
            numbers
                .split(' ')
                .flat_map(str::parse::<f32>)
                .map(|number| number * scale),
        );
        let points = Vec::from_iter(
            numbers
                .as_chunks()
                .0
                .iter()
                .map(|&[x, y]| pos2(x, y) + rect.min.to_vec2()),
        );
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
        name if GLYPHS.iter().any(|glyph| glyph.0 == name) => name,
        _ => fallback,
    };
    let color = if name == "light" {
        Color32::from_rgb(250, 220, 110)
    } else if name == "mesh" {
        BLUE
    } else {
        color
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
    let points: [Vec3; 16] =
        std::array::from_fn(|index| (Vec3::new(0.819, 0.671, 0.55) * index as f32 + 0.5).fract());
    let colors = input
        .sample(&maquette::Samples::new(&points, &[Vec3::Y; 16], &points.map(Vec3::truncate)).ok()?)
        .ok()?;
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

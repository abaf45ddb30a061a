//! The colours and the look of the panels, and the small widgets that all of them use.

use egui::{Color32, CornerRadius, FontId, Rgba, Stroke, TextStyle, Ui, vec2};
use maquette::{image::Color, ui::Theme};
use maquette_host::Severity;

pub(crate) const ACCENT: Color32 = Color32::from_rgb(255, 163, 64);
/// Red, green and blue, for X, Y and Z.
pub(crate) const AXES: [Color32; 3] = [
    Color32::from_rgb(235, 92, 98),
    Color32::from_rgb(134, 200, 84),
    Color32::from_rgb(84, 150, 245),
];

/// A slightly blue grey.
fn gray(level: u8) -> Color32 {
    Color32::from_rgb(level, level + 2, level + 6)
}

fn style_widget(state: &mut egui::style::WidgetVisuals, fill: u8, text: u8) {
    state.bg_fill = gray(fill);
    state.weak_bg_fill = gray(fill);
    state.fg_stroke.color = gray(text);
    state.corner_radius = CornerRadius::same(3);
    state.expansion = 0.0;
}

/// Gives a context the dark look of Studio. The panels work with any other too.
pub fn apply_theme(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        for text in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text, FontId::proportional(13.0));
        }
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        style.spacing.interact_size.y = 20.0;
        style.spacing.indent = 12.0;
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.panel_fill = gray(38);
        visuals.window_fill = gray(38);
        visuals.extreme_bg_color = gray(24);
        visuals.faint_bg_color = gray(42);
        visuals.window_stroke = Stroke::new(1.0, gray(62));
        visuals.selection.bg_fill = Color32::from_rgb(58, 86, 130);
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.slider_trailing_fill = true;
        visuals.indent_has_left_vline = false;
        visuals.error_fg_color = Color32::from_rgb(255, 110, 105);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = gray(54);
        style_widget(&mut widgets.noninteractive, 38, 190);
        style_widget(&mut widgets.inactive, 56, 210);
        style_widget(&mut widgets.hovered, 72, 240);
        style_widget(&mut widgets.active, 84, 249);
        style_widget(&mut widgets.open, 64, 230);
    });
}

pub(crate) fn to_egui(color: Color) -> Color32 {
    let [r, g, b, a] = color.to_srgb8();
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

/// The colours of `ui`, for a plugin that draws its own widget.
pub(crate) fn for_plugins(ui: &Ui) -> Theme {
    let visuals = ui.visuals();
    let mut theme = Theme::default();
    let color = |color: Color32| maquette::glam::Vec4::from(Rgba::from(color).to_array()).into();
    theme.background = color(visuals.panel_fill);
    theme.field = color(visuals.extreme_bg_color);
    theme.hover = color(visuals.widgets.hovered.bg_fill);
    theme.border = color(visuals.window_stroke.color);
    theme.text = color(visuals.text_color());
    theme.weak_text = color(visuals.weak_text_color());
    theme.accent = color(ACCENT);
    theme.error = color(visuals.error_fg_color);
    theme
}

/// Names a widget that is only painted, for screen readers and tests.
pub(crate) fn named(response: egui::Response, name: impl Fn() -> String) -> egui::Response {
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::accesskit::Role::Button, response.enabled(), name())
    });
    response
}

pub(crate) fn severity_color(ui: &Ui, severity: Severity) -> Color32 {
    if severity == Severity::Error {
        ui.visuals().error_fg_color
    } else {
        ui.visuals().warn_fg_color
    }
}

pub(crate) fn error_label(ui: &mut Ui, text: impl Into<egui::RichText>) {
    ui.colored_label(ui.visuals().error_fg_color, text);
}

/// Fills a panel that has nothing to show with a line that says why.
pub(crate) fn hint(ui: &mut Ui, text: &str) {
    ui.centered_and_justified(|ui| ui.weak(text));
}

/// A stored name as a label.
pub(crate) fn capitalized(name: &str) -> String {
    let mut letters = name.chars();
    match letters.next() {
        Some(first) => first.to_uppercase().chain(letters).collect(),
        None => String::new(),
    }
}

use egui::{Color32, CornerRadius, FontId, Rgba, Stroke, TextStyle, Ui, vec2};
use maquette::{image::Color, ui::Theme};

pub(crate) const ACCENT: Color32 = Color32::from_rgb(255, 163, 64);
pub(crate) const AXES: [Color32; 3] = [
    Color32::from_rgb(235, 92, 98),
    Color32::from_rgb(134, 200, 84),
    Color32::from_rgb(84, 150, 245),
];

/// Gives a context the dark look of Studio. The panels work with any other too.
pub fn apply_theme(context: &egui::Context) {
    let gray = |level: u8| Color32::from_rgb(level, level + 2, level + 6);
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        for text in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text, FontId::proportional(13.0));
        }
        (style.spacing.item_spacing, style.spacing.button_padding) =
            (vec2(6.0, 4.0), vec2(7.0, 2.0));
        (
            style.spacing.interact_size.y,
            style.spacing.indent,
            style.interaction.selectable_labels,
        ) = (20.0, 12.0, false);
        let visuals = &mut style.visuals;
        (
            visuals.panel_fill,
            visuals.window_fill,
            visuals.extreme_bg_color,
        ) = (gray(38), gray(38), gray(24));
        (visuals.faint_bg_color, visuals.window_stroke) = (gray(42), Stroke::new(1.0, gray(62)));
        visuals.selection.bg_fill = Color32::from_rgb(58, 86, 130);
        (visuals.selection.stroke.color, visuals.slider_trailing_fill) = (Color32::WHITE, true);
        (visuals.indent_has_left_vline, visuals.error_fg_color) =
            (false, Color32::from_rgb(255, 110, 105));
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = gray(54);
        for (state, fill, text) in [
            (&mut widgets.noninteractive, 38, 190),
            (&mut widgets.inactive, 56, 210),
            (&mut widgets.hovered, 72, 240),
            (&mut widgets.active, 84, 249),
            (&mut widgets.open, 64, 230),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) =
                (gray(fill), gray(fill), gray(text));
            (state.corner_radius, state.expansion) = (CornerRadius::same(3), 0.0);
        }
    });
}

pub(crate) fn to_egui(color: Color) -> Color32 {
    let [r, g, b, a] = color.to_srgb8();
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

pub(crate) fn for_plugins(ui: &Ui) -> Theme {
    let (visuals, mut theme) = (ui.visuals(), Theme::default());
    let color = |color: Color32| maquette::glam::Vec4::from(Rgba::from(color).to_array()).into();
    [theme.background, theme.field, theme.hover, theme.border] = [
        visuals.panel_fill,
        visuals.extreme_bg_color,
        visuals.widgets.hovered.bg_fill,
        visuals.window_stroke.color,
    ]
    .map(color);
    [theme.text, theme.weak_text, theme.accent, theme.error] = [
        visuals.text_color(),
        visuals.weak_text_color(),
        ACCENT,
        visuals.error_fg_color,
    ]
    .map(color);
    theme
}

/// Names a widget that is only painted, for screen readers and tests.
pub(crate) fn named(response: egui::Response, name: impl Fn() -> String) -> egui::Response {
    response.widget_info(|| {
        egui::WidgetInfo::labeled(egui::accesskit::Role::Button, response.enabled(), name())
    });
    response
}

/// What a panel shows when it has nothing to.
pub(crate) fn hint(ui: &mut Ui, text: &str) {
    ui.centered_and_justified(|ui| ui.weak(text));
}

/// A stored name as a label.
pub(crate) fn capitalized(name: &str) -> String {
    let mut letters = name.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

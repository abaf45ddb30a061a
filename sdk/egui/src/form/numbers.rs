//! The widgets for numbers, vectors and times. They show the units that people read, such as degrees.

use egui::{DragValue, Ui, vec2};
use maquette::{ParamInfo, ParamType, Unit};
use maquette_host::prelude::*;

use super::{Form, Reading, with_help};
use crate::theme::AXES;

/// What is shown where the subjects have different values.
pub(super) const MIXED: &str = "—";

impl Form<'_> {
    pub(super) fn number(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let scale = DisplayUnit::of(param).scale;
        let wants_slider = param.gui.as_deref() == Some("slider")
            || param.slider_max.is_some()
            || param.unit == Some(Unit::Percent);
        if wants_slider
            && ui.available_width() > 120.0
            && let Some(low) = param.slider_min.or(param.min)
            && let Some(high) = param.slider_max.or(param.max)
        {
            let mut shown = self.read(path).value.to::<f64>().unwrap_or(0.0) * scale;
            ui.spacing_mut().slider_width = ui.available_width() - 72.0;
            let slider = egui::Slider::new(&mut shown, low * scale..=high * scale)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits);
            let response = ui
                .add(slider)
                .accessible_name(format!("{} slider", param.label));
            if response.changed() {
                self.set(path, stored(param, shown));
            }
        }
        self.drag(ui, param, path, param.label.clone(), ui.available_width());
    }

    pub(super) fn vector(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        ui.spacing_mut().item_spacing.x = 3.0;
        let width = (ui.available_width() - 6.0) / 3.0;
        for (axis, color) in ["x", "y", "z"].into_iter().zip(AXES) {
            let rect = self.drag(
                ui,
                param,
                &format!("{path}.{axis}"),
                format!("{} {}", param.label, axis.to_uppercase()),
                width,
            );
            ui.painter().vline(
                rect.left() + 1.0,
                rect.y_range().shrink(3.0),
                (2.0, color.gamma_multiply(0.7)),
            );
        }
    }

    fn drag(
        &mut self,
        ui: &mut Ui,
        param: &ParamInfo,
        path: &str,
        name: String,
        width: f32,
    ) -> egui::Rect {
        let DisplayUnit {
            suffix,
            speed,
            scale,
        } = DisplayUnit::of(param);
        let Reading { value, is_mixed } = self.read(path);
        let mut shown = value.to::<f64>().unwrap_or(0.0) * scale;
        let speed = match param.step {
            Some(step) => step * scale / 4.0,
            // A large number changes in proportion to its size.
            None => speed * (shown.abs() / (200.0 * speed)).max(1.0),
        };
        let range = param.min.unwrap_or(f64::MIN) * scale..=param.max.unwrap_or(f64::MAX) * scale;
        let drag = DragValue::new(&mut shown)
            .speed(speed)
            .range(range)
            .clamp_existing_to_range(false)
            .update_while_editing(false)
            .clip_text(true);
        let digits = if param.kind == ParamType::Int {
            0
        } else if scale == 1.0 {
            4
        } else {
            2
        };
        let text = |number: f64, _| {
            if is_mixed {
                MIXED.into()
            } else {
                format_number(number, digits)
            }
        };
        let before = text(value.to::<f64>().unwrap_or(0.0) * scale, 0..=0);
        // Leaving a field as it was must not round its value.
        let parse = |typed: &str| parse_number(typed, suffix).filter(|_| typed != before);
        let drag = drag
            .custom_formatter(text)
            .custom_parser(parse)
            .suffix(if is_mixed { "" } else { suffix });
        let response = with_help(
            ui.add_sized(vec2(width.max(24.0), ui.spacing().interact_size.y), drag),
            param,
        )
        .accessible_name(name);
        if response.changed() {
            self.set(path, stored(param, shown));
        }
        response.rect
    }

    pub(super) fn time(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let rate = self.doc.frame_rate();
        let Reading { value, is_mixed } = self.read(path);
        let mut frame = value.to::<BaseTime>().map_or(0, |time| time.frame(rate));
        let drag = DragValue::new(&mut frame)
            .prefix("Frame ")
            .custom_formatter(|frame, _| {
                if is_mixed {
                    MIXED.into()
                } else {
                    frame.to_string()
                }
            });
        let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
        let response = ui.add_sized(size, drag).accessible_name(&param.label);
        if response.changed()
            && let Ok(time) = BaseTime::from_frame(frame, rate)
        {
            self.set(path, time);
        }
    }
}

/// How a parameter's numbers are shown.
struct DisplayUnit {
    suffix: &'static str,
    /// The change of the shown number for each point of a drag.
    speed: f64,
    /// What a stored number is multiplied by to be shown.
    scale: f64,
}

impl DisplayUnit {
    fn of(param: &ParamInfo) -> Self {
        let unit = |suffix, speed, scale| Self {
            suffix,
            speed,
            scale,
        };
        match param.unit {
            Some(Unit::Length) => unit(" m", 0.01, 1.0),
            Some(Unit::Angle) => unit("°", 0.5, 1f64.to_degrees()),
            Some(Unit::Percent) => unit(" %", 0.5, 100.0),
            _ if param.kind == ParamType::Int => unit("", 0.15, 1.0),
            _ => unit("", 0.01, 1.0),
        }
    }
}

/// A number with at most `digits` decimals and no trailing zeros.
fn format_number(number: f64, digits: usize) -> String {
    // Adding zero turns a negative zero into a positive one.
    let text = format!("{:.digits$}", number + 0.0);
    if digits == 0 {
        return text;
    }
    // Without its digits a small number would be lost when the field is left.
    if (1e-9..1e-3).contains(&number.abs()) {
        return format!("{:e}", number as f32);
    }
    text.trim_end_matches('0')
        .trim_end_matches('.')
        .replace("-0", if number.abs() < 1e-9 { "0" } else { "-0" })
}

/// A finite number, which may have a decimal comma and its unit's suffix.
fn parse_number(typed: &str, suffix: &str) -> Option<f64> {
    let digits = typed.trim().trim_end_matches(suffix.trim()).trim();
    let number: f64 = digits.replace(',', ".").parse().ok()?;
    number.is_finite().then_some(number)
}

/// The value to store for a number that is shown, within the parameter's limits.
fn stored(param: &ParamInfo, shown: f64) -> Value {
    let number = (shown / DisplayUnit::of(param).scale)
        .max(param.min.unwrap_or(f64::MIN))
        .min(param.max.unwrap_or(f64::MAX));
    if param.kind == ParamType::Int {
        Value::Int(number.round() as i64)
    } else {
        Value::Float(number)
    }
}

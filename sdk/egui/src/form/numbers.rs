//! Numbers, in the units that people read.

use egui::{DragValue, Ui, vec2};
use maquette::{ParamInfo, ParamType, Unit};
use maquette_host::prelude::*;

use super::{Form, with_help};
use crate::theme::AXES;

pub(super) const MIXED: &str = "—";

impl Form<'_> {
    pub(super) fn number(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let (_, _, scale) = unit(param);
        let ends = [
            param.slider_min.or(param.min),
            param.slider_max.or(param.max),
        ];
        let wants_slider = param.gui.as_deref() == Some("slider")
            || param.slider_max.is_some()
            || param.unit == Some(Unit::Percent);
        if let ([Some(low), Some(high)], true) =
            (ends, wants_slider && ui.available_width() > 120.0)
        {
            let mut shown = self.read(path).0.to::<f64>().unwrap_or(0.0) * scale;
            ui.spacing_mut().slider_width = ui.available_width() - 72.0;
            let slider = egui::Slider::new(&mut shown, low * scale..=high * scale)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits);
            if ui
                .add(slider)
                .accessible_name(format!("{} slider", param.label))
                .changed()
            {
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
        let ((suffix, speed, scale), (value, is_mixed)) = (unit(param), self.read(path));
        let mut shown = value.to::<f64>().unwrap_or(0.0) * scale;
        let speed = param
            .step
            .map_or(speed * (shown.abs() / (200.0 * speed)).max(1.0), |step| {
                step * scale / 4.0
            });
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
        let text = |number: f64, _| match (is_mixed, format!("{:.digits$}", number + 0.0)) {
            (true, _) => MIXED.into(),
            (_, text) if digits == 0 => text,
            // Without its digits a small number would be lost when the field is left.
            _ if number != 0.0 && (1e-9..1e-3).contains(&number.abs()) => {
                format!("{:e}", number as f32)
            }
            (_, text) => text
                .trim_end_matches('0')
                .trim_end_matches('.')
                .replace("-0", if number.abs() < 1e-9 { "0" } else { "-0" }),
        };
        let before = text(value.to::<f64>().unwrap_or(0.0) * scale, 0..=0);
        // Leaving a field as it was must not round its value.
        let parse = |typed: &str| {
            typed
                .trim()
                .trim_end_matches(suffix.trim())
                .trim()
                .replace(',', ".")
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite() && typed != before)
        };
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
        let (rate, (value, is_mixed)) = (self.doc.frame_rate(), self.read(path));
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
        if ui
            .add_sized(
                vec2(ui.available_width(), ui.spacing().interact_size.y),
                drag,
            )
            .accessible_name(&param.label)
            .changed()
        {
            BaseTime::from_frame(frame, rate)
                .into_iter()
                .for_each(|time| self.set(path, time));
        }
    }
}

/// The suffix, the change for each point of a drag, and what a stored number is multiplied by.
fn unit(param: &ParamInfo) -> (&'static str, f64, f64) {
    match param.unit {
        Some(Unit::Length) => (" m", 0.01, 1.0),
        Some(Unit::Angle) => ("°", 0.5, 1f64.to_degrees()),
        Some(Unit::Percent) => (" %", 0.5, 100.0),
        _ if param.kind == ParamType::Int => ("", 0.15, 1.0),
        _ => ("", 0.01, 1.0),
    }
}

fn stored(param: &ParamInfo, shown: f64) -> Value {
    let number = (shown / unit(param).2)
        .max(param.min.unwrap_or(f64::MIN))
        .min(param.max.unwrap_or(f64::MAX));
    if param.kind == ParamType::Int {
        Value::Int(number.round() as i64)
    } else {
        Value::Float(number)
    }
}

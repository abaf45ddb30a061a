//! How the cards, sockets and wires of a graph look. Nothing here takes input.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Ui, emath::TSTransform, vec2};

use super::layout::{Card, HEADER, Layout, Socket};

/// Text is painted only above this zoom, since it could not be read.
const TEXT_ZOOM: f32 = 0.35;

/// A cubic Bézier curve that leaves `from` and reaches `to` level.
pub(super) fn wire(painter: &Painter, from: Pos2, to: Pos2, color: Color32, zoom: f32) {
    let reach = vec2((0.5 * (to.x - from.x).abs()).max(30.0 * zoom), 0.0);
    if Rect::from_two_pos(from, to)
        .expand(reach.x)
        .intersects(painter.clip_rect())
    {
        let stroke = (1.8 * zoom.max(0.5), color);
        painter.add(egui::epaint::CubicBezierShape::from_points_stroke(
            [from, from + reach, to - reach, to],
            false,
            Color32::TRANSPARENT,
            stroke,
        ));
    }
}

pub(super) fn wires(painter: &Painter, layout: &Layout, view: TSTransform) {
    for connection in &layout.wires {
        let source = &layout.cards[connection.from.card].sockets[connection.from.socket];
        let from = view * layout.place(connection.from);
        let to = view * layout.place(connection.to);
        wire(
            painter,
            from,
            to,
            source.color.gamma_multiply(0.8),
            view.scaling,
        );
    }
}

/// Paints the parts of one card.
pub(super) struct CardPainter<'a> {
    pub ui: &'a Ui,
    /// The card's place in the window.
    pub rect: Rect,
    pub zoom: f32,
}

impl CardPainter<'_> {
    fn text(&self, at: Pos2, anchor: Align2, text: &str, color: Color32) {
        if self.zoom > TEXT_ZOOM {
            let font = FontId::proportional((12.0 * self.zoom).round().max(1.0));
            self.ui
                .painter()
                .with_clip_rect(self.rect)
                .text(at, anchor, text, font, color);
        }
    }

    pub(super) fn body(&self, card: &Card, outline: Color32) {
        let Self { ui, rect, zoom } = *self;
        let painter = ui.painter();
        let header = rect.with_max_y(rect.top() + HEADER * zoom);
        let header_fill = if card.is_terminal {
            Color32::from_rgb(52, 92, 72)
        } else {
            ui.visuals().selection.bg_fill
        };
        painter.rect_filled(rect, 5.0 * zoom, ui.visuals().faint_bg_color);
        painter.rect_filled(header, 5.0 * zoom, header_fill);
        painter.rect_stroke(rect, 5.0 * zoom, (1.2, outline), egui::StrokeKind::Outside);
        self.text(
            header.left_center() + vec2(8.0 * zoom, 0.0),
            Align2::LEFT_CENTER,
            &card.title,
            Color32::WHITE,
        );
    }

    pub(super) fn socket(&self, socket: &Socket, at: Pos2, is_hovered: bool) {
        let (anchor, inward) = if socket.is_source {
            (Align2::RIGHT_CENTER, -10.0)
        } else {
            (Align2::LEFT_CENTER, 10.0)
        };
        let color = self.ui.visuals().text_color();
        self.text(
            at + vec2(inward * self.zoom, 0.0),
            anchor,
            &socket.label,
            color,
        );
        let radius = if is_hovered { 6.0 } else { 4.5 };
        self.ui
            .painter()
            .circle(at, self.zoom * radius, socket.color, (1.0, Color32::BLACK));
    }
}

//! A user area: it draws, follows the mouse and the keyboard, fades, takes drops, opens a menu, and tells its dialog.

use maquette::{Dragged, MenuItem, basic, prelude::*, ui::*};

/// Opens a pad whose strokes become splines.
#[derive(Plugin)]
#[plugin(id = "org.example.sketch", label = "Sketch a spline…")]
pub struct Sketch;

impl Command for Sketch {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        cx.open_dialog(SketchDialog::default())
    }
}

/// The window of that command.
#[derive(Plugin)]
#[plugin(id = "org.example.sketch-dialog", label = "Sketch pad")]
pub struct SketchDialog {
    /// How high the pad is in the scene.
    #[param(default = 2.0, min = 0.01, slider_max = 10.0, unit = Length)]
    pub height: f32,
    /// Joins the end of each stroke to its start.
    pub closed: bool,
}

impl Dialog for SketchDialog {
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        let pad = Gadget::area("pad", Pad::ID, [("closed", self.closed.to_value())]);
        Ok(Layout::new([
            pad,
            Gadget::field("height"),
            Gadget::field("closed"),
        ]))
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        if let DialogEvent::Action { data, .. } = event {
            let points = data
                .to::<Vec<Vec3>>()?
                .into_iter()
                .map(|point| point * vec3(1.0, -1.0, 0.0) * self.height);
            let mut mesh = basic::Mesh::default();
            mesh.splines.push(Spline::new(points, self.closed));
            cx.insert(NodeSpec::from(mesh).name("Sketch"), Place::Last)?;
        }
        Ok(Next::Auto)
    }
}

/// A surface to draw one stroke on.
#[derive(Plugin)]
#[plugin(id = "org.example.pad")]
pub struct Pad {
    /// Shows the stroke as closed.
    pub closed: bool,
    /// From the middle, in heights of the pad.
    pub points: Vec<Vec3>,
    /// Drop another on the pad to change it.
    #[param(default = [1.0, 0.4, 0.05])]
    pub ink: Color,
    /// How far the background has faded to its lit colour.
    #[scratch]
    glow: f32,
    #[scratch]
    is_hovered: bool,
}

impl Gui for Pad {
    fn min_size(&self, _: &GuiContext) -> Result<Vec2> {
        Ok(vec2(240.0, 200.0))
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        let (theme, size, hint) = (cx.theme(), cx.size(), "Draw, then press Enter");
        let border = if cx.has_focus() {
            theme.accent
        } else {
            theme.border
        };
        let paper =
            Style::fill(theme.field.lerp(theme.hover, 0.15 * self.glow)).outlined(border, 1.0);
        canvas.rectangle(Vec2::ZERO, size, paper.rounded(4.0));
        canvas.clipped(Vec2::splat(2.0), size - 2.0, |canvas| {
            let points = self
                .points
                .iter()
                .chain(self.points.first().filter(|_| self.closed));
            canvas.line(
                points.map(|point| size / 2.0 + point.truncate() * size.y),
                Style::stroke(self.ink, 2.0),
            );
            canvas.ellipse(
                size / 2.0,
                Vec2::splat(3.0),
                Style::stroke(theme.weak_text, 1.0),
            );
        });
        if cx.measure(hint, Font::BODY)?.size.x < size.x {
            canvas.text(
                vec2(size.x / 2.0, size.y - 6.0),
                vec2(0.5, 1.0),
                hint,
                Font::BODY,
                theme.weak_text,
            );
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        match event {
            Event::Press(pointer) if pointer.button == MouseButton::Primary => self.points.clear(),
            Event::Drag(pointer) if pointer.button == MouseButton::Primary => {
                self.points
                    .push(((pointer.position - cx.size() / 2.0) / cx.size().y).extend(0.0));
            }
            Event::Release(pointer) if pointer.button == MouseButton::Secondary => {
                cx.popup(vec![MenuItem::new("clear", "Clear")])
            }
            Event::Chosen(_) => self.points.clear(),
            Event::Key { name, .. } if name == "Enter" && self.points.len() > 1 => {
                cx.notify(std::mem::take(&mut self.points))
            }
            Event::Hover(_) | Event::Leave if self.is_hovered == (*event == Event::Leave) => {
                self.is_hovered ^= true;
                cx.fade(0.2);
            }
            Event::Fade(share) => self.glow = if self.is_hovered { *share } else { 1.0 - share },
            Event::DragOver {
                dragged: Dragged::Color(_),
                ..
            } => cx.accept_drop(),
            Event::Drop {
                dragged: Dragged::Color(color),
                ..
            } => self.ink = *color,
            _ => {}
        }
        Ok(())
    }
}

maquette::export!(commands: [Sketch], dialogs: [SketchDialog], guis: [Pad]);

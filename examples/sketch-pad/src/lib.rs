//! Shows a user area: a part of a dialog that a plugin draws and handles itself.
//!
//! The `Sketch` command opens `SketchDialog`, which holds a `Pad`. The pad follows the mouse and
//! the keyboard, fades, takes drops and opens a menu. It cannot edit the document, so it hands each
//! finished stroke to its dialog, which makes the spline.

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
        // An area names the plugin that draws it, and sets some of that plugin's fields.
        let pad = Gadget::area("pad", Pad::ID, [("closed", self.closed.to_value())]);
        let gadgets = [pad, Gadget::field("height"), Gadget::field("closed")];
        Ok(Layout::new(gadgets))
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        // What the pad passes to `notify` arrives here as an action.
        if let DialogEvent::Action { data, .. } = event {
            let stroke: Vec<Vec3> = data.to()?;
            // Y runs down on the pad, and up in the scene.
            let flip_y = vec3(1.0, -1.0, 0.0);
            let points = stroke.into_iter().map(|point| point * flip_y * self.height);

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

    // A canvas records shapes for the host to paint, each over those before it.
    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        self.draw_paper(canvas, cx);
        // A drag goes on outside the pad, so the stroke is clipped to keep it off the border.
        canvas.clipped(Vec2::splat(2.0), cx.size() - 2.0, |canvas| {
            self.draw_stroke(canvas, cx);
            draw_origin(canvas, cx);
        });
        draw_hint(canvas, cx)
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        match event {
            // The primary button starts a new stroke, and dragging adds to it.
            Event::Press(pointer) if pointer.button == MouseButton::Primary => self.points.clear(),
            Event::Drag(pointer) if pointer.button == MouseButton::Primary => {
                let point = (pointer.position - cx.size() / 2.0) / cx.size().y;
                self.points.push(point.extend(0.0));
            }

            // The secondary button opens a menu, and the choice comes back as another event.
            Event::Release(pointer) if pointer.button == MouseButton::Secondary => {
                cx.popup(vec![MenuItem::new("clear", "Clear")]);
            }
            Event::Chosen(_) => self.points.clear(),

            // Enter hands the stroke to the dialog, and leaves the pad empty.
            Event::Key { name, .. } if name == "Enter" && self.points.len() > 1 => {
                cx.notify(std::mem::take(&mut self.points));
            }

            // Entering or leaving starts a fade, whose progress then comes as events.
            Event::Hover(_) => self.set_hovered(true, cx),
            Event::Leave => self.set_hovered(false, cx),
            Event::Fade(progress) if self.is_hovered => self.glow = *progress,
            Event::Fade(progress) => self.glow = 1.0 - progress,

            // The host asks whether a drop is welcome before it makes one.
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

impl Pad {
    /// Starts a fade if the mouse has just entered or left.
    fn set_hovered(&mut self, is_hovered: bool, cx: &mut GuiContext) {
        const FADE_SECONDS: f32 = 0.2;
        if self.is_hovered != is_hovered {
            self.is_hovered = is_hovered;
            cx.fade(FADE_SECONDS);
        }
    }

    fn draw_paper(&self, canvas: &mut Canvas, cx: &GuiContext) {
        // Colours from the theme make the pad look like the rest of its host.
        let theme = cx.theme();
        let fill = theme.field.lerp(theme.hover, 0.15 * self.glow);
        let border = if cx.has_focus() {
            theme.accent
        } else {
            theme.border
        };
        let style = Style::fill(fill).outlined(border, 1.0).rounded(4.0);
        canvas.rectangle(Vec2::ZERO, cx.size(), style);
    }

    fn draw_stroke(&self, canvas: &mut Canvas, cx: &GuiContext) {
        let size = cx.size();
        let on_canvas = |point: &Vec3| size / 2.0 + point.truncate() * size.y;
        let mut line: Vec<Vec2> = self.points.iter().map(on_canvas).collect();
        if self.closed
            && let Some(&start) = line.first()
        {
            line.push(start);
        }
        canvas.line(line, Style::stroke(self.ink, 2.0));
    }
}

/// Marks the middle of the pad, which becomes the origin of the spline.
fn draw_origin(canvas: &mut Canvas, cx: &GuiContext) {
    let style = Style::stroke(cx.theme().weak_text, 1.0);
    canvas.ellipse(cx.size() / 2.0, Vec2::splat(3.0), style);
}

/// Says how to use the pad, if there is room. Only the host knows its fonts, so it measures.
fn draw_hint(canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
    const HINT: &str = "Draw, then press Enter";
    let size = cx.size();
    if cx.measure(HINT, Font::BODY)?.size.x < size.x {
        let position = vec2(size.x / 2.0, size.y - 6.0);
        let bottom_center = vec2(0.5, 1.0);
        let color = cx.theme().weak_text;
        canvas.text(position, bottom_center, HINT, Font::BODY, color);
    }
    Ok(())
}

maquette::export!(commands: [Sketch], dialogs: [SketchDialog], guis: [Pad]);

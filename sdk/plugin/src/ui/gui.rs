//! [`Gui`]: a custom widget that a plugin draws, and the [`GuiContext`] that it is given.

use std::ops::Deref;

use super::{Canvas, Effect, Event, Font, Shape, TextMetrics, Theme};
use crate::{
    Context, Data, DocumentContext, Dragged, FromValue, MenuItem, Plugin, Result, ToValue, Value,
    glam::Vec2, protocol::request,
};

/// An area that a plugin draws, and that hears the mouse and the keyboard. Its fields are its settings and its state.
///
/// A parameter asks for it with `#[param(gui = "ID")]`, and a dialog with [`Gadget::area`](super::Gadget::area).
///
/// ```
/// use maquette::{prelude::*, ui::*};
///
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.meter")]
/// struct Meter;
///
/// impl Gui for Meter {
///     fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
///         let share = cx.value::<f32>()?.unwrap_or(0.0);
///         canvas.rectangle(Vec2::ZERO, cx.size() * vec2(share, 1.0), Style::fill(cx.theme().accent));
///         Ok(())
///     }
///
///     fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
///         if let Event::Press(pointer) | Event::Drag(pointer) = event {
///             cx.set_value(pointer.position.x / cx.size().x);
///         }
///         Ok(())
///     }
/// }
///
/// maquette::export!(guis: [Meter]);
/// ```
#[doc(alias = "GeUserArea", alias = "iCustomGui", alias = "CustomGuiData")]
pub trait Gui: Plugin {
    /// Draws it. The host calls this whenever anything may have changed.
    #[doc(alias = "DrawMsg")]
    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()>;

    /// The least room that it needs. It gets the width that there is.
    #[doc(alias = "GetMinSize")]
    fn min_size(&self, _cx: &GuiContext) -> Result<Vec2> {
        Ok(Vec2::new(40.0, 20.0))
    }

    /// Handles an event.
    fn event(&mut self, _event: &Event, _cx: &mut GuiContext) -> Result<()> {
        Ok(())
    }
}

/// What a host tells an area with each call.
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct GuiState {
    /// Its width and height.
    pub size: Vec2,
    /// The value of its parameter.
    #[data(default)]
    pub value: Value,
    /// Whether the selected nodes have different values.
    pub is_mixed: bool,
    /// Whether it has the keyboard.
    pub has_focus: bool,
    /// Whether it can be used.
    pub is_enabled: bool,
    /// The host's colours.
    pub theme: Theme,
}

/// What a host gets when it has an area drawn.
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct Drawing {
    /// The draw list.
    pub shapes: Vec<Shape>,
    /// The least room that the area needs.
    pub min_size: Vec2,
}

/// What a [`Gui`] can read and ask for, beside all that [`DocumentContext`] reads.
pub struct GuiContext<'a> {
    context: DocumentContext<'a>,
    state: GuiState,
    effects: Vec<Effect>,
}

impl<'a> GuiContext<'a> {
    pub(crate) fn new(context: Context<'a>, state: GuiState) -> Self {
        Self {
            context: DocumentContext(context),
            state,
            effects: Vec::new(),
        }
    }

    pub(crate) fn draw(&self, gui: &impl Gui) -> Result<Drawing> {
        let mut canvas = Canvas::default();
        gui.draw(&mut canvas, self)?;
        Ok(Drawing {
            shapes: canvas.0,
            min_size: gui.min_size(self)?,
        })
    }

    /// Has `gui` handle an event, and gives what it asked of the host meanwhile.
    pub(crate) fn send(mut self, gui: &mut impl Gui, event: &Event) -> Result<Vec<Effect>> {
        gui.event(event, &mut self)?;
        Ok(self.effects)
    }

    /// The area's width and height.
    pub fn size(&self) -> Vec2 {
        self.state.size
    }

    /// The value of its parameter; `None` if the selected nodes have different ones.
    #[doc(alias = "TriState")]
    pub fn value<T: FromValue>(&self) -> Result<Option<T>> {
        if self.state.is_mixed {
            return Ok(None);
        }
        Ok(Some(self.state.value.to()?))
    }

    /// Whether it has the keyboard.
    pub fn has_focus(&self) -> bool {
        self.state.has_focus
    }

    /// Whether it can be used. If not, it gets no input.
    pub fn is_enabled(&self) -> bool {
        self.state.is_enabled
    }

    /// The host's colours.
    pub fn theme(&self) -> &Theme {
        &self.state.theme
    }

    /// The room that a text would take.
    #[doc(alias = "DrawGetTextWidth")]
    pub fn measure(&self, text: &str, font: Font) -> Result<TextMetrics> {
        self.ask(request::MeasureText {
            text: text.into(),
            font,
        })
    }

    /// Sets its parameter, on every selected node. All that one drag sets is one undo step.
    pub fn set_value(&mut self, value: impl ToValue) {
        self.effects.push(Effect::SetValue {
            value: value.to_value(),
        });
    }

    /// Tells its parent: a node gets [`Message::CustomGui`](crate::Message::CustomGui), and a dialog
    /// [`DialogEvent::Action`](super::DialogEvent::Action).
    #[doc(alias = "SendParentMessage")]
    pub fn notify(&mut self, data: impl ToValue) {
        self.effects.push(Effect::Notify {
            data: data.to_value(),
        });
    }

    /// Asks for [`Event::Timer`] every so many seconds, or with `None` for no more.
    pub fn set_timer(&mut self, seconds: Option<f32>) {
        self.effects.push(Effect::SetTimer { seconds });
    }

    /// Asks for [`Event::Fade`] in every frame for so many seconds.
    #[doc(alias = "ActivateFading")]
    pub fn fade(&mut self, seconds: f32) {
        self.effects.push(Effect::Fade { seconds });
    }

    /// Opens a menu at the pointer. [`Event::Chosen`] tells what the user chose.
    #[doc(alias = "ShowPopupMenu")]
    pub fn popup(&mut self, items: Vec<MenuItem>) {
        self.effects.push(Effect::Popup(items));
    }

    /// Lets the user carry something out of the area. Call it while a button is down.
    #[doc(alias = "HandleMouseDrag")]
    pub fn start_drag(&mut self, dragged: Dragged) {
        self.effects.push(Effect::StartDrag(dragged));
    }

    /// Says yes to an [`Event::DragOver`].
    pub fn accept_drop(&mut self) {
        self.effects.push(Effect::AcceptDrop);
    }
}

impl<'a> Deref for GuiContext<'a> {
    type Target = DocumentContext<'a>;

    fn deref(&self) -> &DocumentContext<'a> {
        &self.context
    }
}

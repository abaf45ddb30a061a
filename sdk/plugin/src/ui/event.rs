//! What an area hears, and what it can ask for in answer.

use crate::{Data, Dragged, MenuItem, Value, glam::Vec2};

/// Something that happened to a [`Gui`](super::Gui).
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
#[doc(alias = "InputEvent")]
pub enum Event {
    /// It has a new size. This is also the first event.
    #[doc(alias = "Sized")]
    Resize(Vec2),
    /// A button went down over it.
    Press(Pointer),
    /// The pointer moved with that button down, even if it has left the area.
    #[doc(alias = "MouseDrag")]
    Drag(Pointer),
    /// That button came up.
    Release(Pointer),
    /// It was clicked twice. This comes after the second release.
    DoubleClick(Pointer),
    /// The pointer moved over it, to this place.
    #[doc(alias = "BFM_GETCURSORINFO")]
    Hover(Vec2),
    /// The pointer left it.
    Leave,
    /// The wheel turned over it, by so many points.
    Scroll(Vec2),
    /// It gained or lost the keyboard. A press gives it that.
    Focus(bool),
    /// A key went down.
    Key {
        /// Such as `A`, `5`, `Enter`, `Delete` or `Left`.
        name: String,
        /// What was held.
        modifiers: Modifiers,
    },
    /// Text was typed.
    Text(String),
    /// How far a [fade](super::GuiContext::fade) has come. The last is 1.
    #[doc(alias = "BFM_FADE")]
    Fade(f32),
    /// The [timer](super::GuiContext::set_timer) ran out, and starts again.
    Timer,
    /// Something is held over it. [Accept](super::GuiContext::accept_drop) it to get the drop.
    #[doc(alias = "BFM_DRAGRECEIVE")]
    DragOver {
        /// What it is.
        dragged: Dragged,
        /// Where it is.
        position: Vec2,
    },
    /// What it accepted was let go.
    Drop {
        /// What it is.
        dragged: Dragged,
        /// Where it is.
        position: Vec2,
    },
    /// The item with this id was chosen from its [popup menu](super::GuiContext::popup).
    Chosen(String),
}

/// The mouse at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct Pointer {
    /// Where it is.
    pub position: Vec2,
    /// How far it moved since the last event.
    pub delta: Vec2,
    /// The button that the event is about.
    pub button: MouseButton,
    /// The keys that are held.
    pub modifiers: Modifiers,
}

/// A button of the mouse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Data)]
#[non_exhaustive]
pub enum MouseButton {
    /// Usually the left.
    #[default]
    Primary,
    /// Usually the right.
    Secondary,
    /// The wheel.
    Middle,
}

/// The keys that change what others do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct Modifiers {
    /// Shift.
    pub shift: bool,
    /// Ctrl, or ⌘ on a Mac.
    pub command: bool,
    /// Alt.
    pub alt: bool,
}

impl Pointer {
    /// The primary button at a place.
    pub fn at(position: Vec2) -> Self {
        Self {
            position,
            ..Self::default()
        }
    }
}

/// What an area asks of its host. Each is a method of [`GuiContext`](super::GuiContext).
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Effect {
    SetValue { value: Value },
    Notify { data: Value },
    SetTimer { seconds: Option<f32> },
    Fade { seconds: f32 },
    Popup(Vec<MenuItem>),
    StartDrag(Dragged),
    AcceptDrop,
}

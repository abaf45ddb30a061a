//! The parts of a transform that can be animated, and their names on either side.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Property {
    Position,
    Rotation,
    Scale,
}

impl Property {
    pub(super) const ALL: [Self; 3] = [Self::Position, Self::Rotation, Self::Scale];

    /// The name of an object's parameter.
    pub(super) fn param(self) -> &'static str {
        match self {
            Self::Position => "position",
            Self::Rotation => "rotation",
            Self::Scale => "scale",
        }
    }

    /// The `path` of a channel's target.
    pub(super) fn path(self) -> &'static str {
        match self {
            Self::Position => "translation",
            Self::Rotation => "rotation",
            Self::Scale => "scale",
        }
    }

    /// How many numbers a value has in the file.
    pub(super) fn width(self) -> usize {
        match self {
            Self::Position | Self::Scale => 3,
            Self::Rotation => 4,
        }
    }
}

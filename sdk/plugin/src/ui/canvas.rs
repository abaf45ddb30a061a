//! Draw lists. A [`Canvas`] records [`Shape`]s as plain data, and the host paints them with its own toolkit.

use crate::{
    Data,
    glam::Vec2,
    image::{Color, Image},
};

/// What a [`Gui`](super::Gui) draws on. Later shapes cover earlier ones.
#[derive(Debug, Default)]
pub struct Canvas(pub(super) Vec<Shape>);

/// One entry of a draw list. The methods of [`Canvas`] say what the fields are.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Shape {
    Line {
        points: Vec<Vec2>,
        style: Style,
    },
    Polygon {
        points: Vec<Vec2>,
        style: Style,
    },
    Rectangle {
        min: Vec2,
        max: Vec2,
        style: Style,
    },
    Ellipse {
        center: Vec2,
        radii: Vec2,
        style: Style,
    },
    Bezier {
        points: [Vec2; 4],
        style: Style,
    },
    Text {
        position: Vec2,
        anchor: Vec2,
        text: String,
        font: Font,
        color: Color,
    },
    Bitmap {
        min: Vec2,
        max: Vec2,
        image: Image,
    },
    Clipped {
        min: Vec2,
        max: Vec2,
        shapes: Vec<Shape>,
    },
}

/// How a shape is filled and outlined.
#[derive(Clone, Copy, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct Style {
    /// The colour inside.
    pub fill: Color,
    /// The colour of the line.
    pub stroke: Color,
    /// The width of the line.
    pub width: f32,
    /// The length of its dashes and their gaps; zero for a solid line.
    #[data(default)]
    pub dash: f32,
    /// The radius of a rectangle's corners.
    #[data(default)]
    pub rounding: f32,
}

/// The letters of a text.
#[derive(Clone, Copy, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct Font {
    /// The size, as a multiple of the host's usual one.
    pub scale: f32,
    /// Whether all letters are equally wide.
    #[data(default)]
    pub is_monospaced: bool,
}

/// The room that a text takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct TextMetrics {
    /// Its width and height.
    pub size: Vec2,
    /// From its top down to the baseline of its first line.
    pub baseline: f32,
}

/// The host's colours, so that a widget looks at home.
#[derive(Clone, Copy, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct Theme {
    /// Behind everything.
    pub background: Color,
    /// Behind what can be edited.
    pub field: Color,
    /// Behind what the pointer is over.
    pub hover: Color,
    /// Of outlines.
    pub border: Color,
    /// Of text.
    pub text: Color,
    /// Of text that matters less.
    pub weak_text: Color,
    /// Of what is selected or has the focus.
    pub accent: Color,
    /// Of what is wrong.
    pub error: Color,
}

impl Style {
    /// Filled, without a line.
    pub const fn fill(color: Color) -> Self {
        Self {
            fill: color,
            stroke: Color::TRANSPARENT,
            width: 0.0,
            dash: 0.0,
            rounding: 0.0,
        }
    }

    /// Only a line.
    pub const fn stroke(color: Color, width: f32) -> Self {
        Self::fill(Color::TRANSPARENT).outlined(color, width)
    }

    /// The same with a line.
    #[must_use]
    pub const fn outlined(self, stroke: Color, width: f32) -> Self {
        Self {
            stroke,
            width,
            ..self
        }
    }

    /// The same with a dashed line.
    #[must_use]
    pub const fn dashed(self, dash: f32) -> Self {
        Self { dash, ..self }
    }

    /// The same with round corners.
    #[must_use]
    pub const fn rounded(self, rounding: f32) -> Self {
        Self { rounding, ..self }
    }
}

impl Font {
    /// That of the host's labels.
    pub const BODY: Self = Self {
        scale: 1.0,
        is_monospaced: false,
    };
    /// That of code.
    pub const MONOSPACED: Self = Self {
        scale: 1.0,
        is_monospaced: true,
    };

    /// The same in another size.
    #[must_use]
    pub const fn scaled(self, scale: f32) -> Self {
        Self { scale, ..self }
    }
}

impl Canvas {
    /// Straight lines from point to point.
    #[doc(alias = "DrawLine")]
    pub fn line(&mut self, points: impl IntoIterator<Item = Vec2>, style: Style) {
        self.0.push(Shape::Line {
            points: points.into_iter().collect(),
            style,
        });
    }

    /// A convex polygon.
    pub fn polygon(&mut self, points: impl IntoIterator<Item = Vec2>, style: Style) {
        self.0.push(Shape::Polygon {
            points: points.into_iter().collect(),
            style,
        });
    }

    /// A rectangle from its top left to its bottom right.
    #[doc(alias = "DrawRectangle")]
    pub fn rectangle(&mut self, min: Vec2, max: Vec2, style: Style) {
        self.0.push(Shape::Rectangle { min, max, style });
    }

    /// An ellipse along the axes.
    pub fn ellipse(&mut self, center: Vec2, radii: Vec2, style: Style) {
        self.0.push(Shape::Ellipse {
            center,
            radii,
            style,
        });
    }

    /// A cubic curve from the first point to the last, with the two between as its handles.
    pub fn bezier(&mut self, points: [Vec2; 4], style: Style) {
        self.0.push(Shape::Bezier { points, style });
    }

    /// `anchor` is the place in the text that comes to `position`: (0, 0) its top left, (1, 1) its bottom right.
    #[doc(alias = "DrawText")]
    pub fn text(&mut self, position: Vec2, anchor: Vec2, text: &str, font: Font, color: Color) {
        self.0.push(Shape::Text {
            position,
            anchor,
            text: text.into(),
            font,
            color,
        });
    }

    /// An image, stretched over a rectangle.
    #[doc(alias = "DrawBitmap")]
    pub fn bitmap(&mut self, min: Vec2, max: Vec2, image: &Image) {
        self.0.push(Shape::Bitmap {
            min,
            max,
            image: image.clone(),
        });
    }

    /// What `draw` draws, cut to a rectangle.
    #[doc(alias = "SetClippingRegion")]
    pub fn clipped<T>(&mut self, min: Vec2, max: Vec2, draw: impl FnOnce(&mut Self) -> T) -> T {
        let mut inner = Self::default();
        let result = draw(&mut inner);
        self.0.push(Shape::Clipped {
            min,
            max,
            shapes: inner.0,
        });
        result
    }
}

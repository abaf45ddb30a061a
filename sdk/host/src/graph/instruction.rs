//! [`Instruction`]: what is left of a graph's node once its constants are folded.

use std::{ops::Range, sync::Arc};

use maquette::image::Color;

use super::PreparedShader;

/// One number for each sample.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lane {
    Constant(f32),
    Varying(usize),
}

#[derive(PartialEq)]
pub(super) struct Instruction {
    pub action: Action,
    pub inputs: Vec<Lane>,
    pub outputs: Range<usize>,
}

#[derive(PartialEq)]
pub(super) enum Action {
    /// A channel of the batch as four lanes, or these numbers if it has none.
    Load {
        channel: String,
        absent: [f32; 4],
    },
    Luminance,
    /// A node plugin. `name` is that of its node.
    Kernel {
        kernel: Arc<PreparedShader>,
        name: String,
    },
    /// The inputs are three lanes for each of `coordinates`. The shader asks for its slots when and
    /// where it likes, so they are no inputs, but programs of their own.
    Shade {
        shader: Arc<PreparedShader>,
        slots: Vec<Vec<Lane>>,
        coordinates: Vec<String>,
        name: String,
    },
}

impl Lane {
    pub(super) fn constant(self) -> Option<f32> {
        match self {
            Self::Constant(number) => Some(number),
            Self::Varying(_) => None,
        }
    }

    /// Its number among the lanes that instructions make.
    pub(super) fn varying(self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Varying(number) => Some(number),
        }
    }
}

/// The numbers of `lanes`, if all are constant.
pub(super) fn constants(lanes: &[Lane]) -> Option<Vec<f32>> {
    lanes.iter().map(|lane| lane.constant()).collect()
}

/// Exact for a grey, so that a number comes back from a colour as it went in.
pub(super) fn luminance(r: f32, g: f32, b: f32) -> f32 {
    if r == g && g == b {
        r
    } else {
        Color::rgb(r, g, b).luminance()
    }
}

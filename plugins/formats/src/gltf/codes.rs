//! The numbers that glTF takes from OpenGL, under their names there.

use crate::look::Wrap;

// The types of an accessor's components.
pub(super) const BYTE: usize = 5120;
pub(super) const UNSIGNED_BYTE: usize = 5121;
pub(super) const SHORT: usize = 5122;
pub(super) const UNSIGNED_SHORT: usize = 5123;
pub(super) const UNSIGNED_INT: usize = 5125;
pub(super) const FLOAT: usize = 5126;

// The targets of buffer views: vertices and indices.
pub(super) const ARRAY_BUFFER: u32 = 34962;
pub(super) const ELEMENT_ARRAY_BUFFER: u32 = 34963;

// The modes of primitives.
pub(super) const POINTS: usize = 0;
pub(super) const LINES: usize = 1;
pub(super) const LINE_LOOP: usize = 2;
pub(super) const LINE_STRIP: usize = 3;
pub(super) const TRIANGLES: usize = 4;
pub(super) const TRIANGLE_STRIP: usize = 5;
pub(super) const TRIANGLE_FAN: usize = 6;

// The filters and wrap modes of samplers.
pub(super) const NEAREST: usize = 9728;
pub(super) const REPEAT: usize = 10497;
const MIRRORED_REPEAT: usize = 33648;
const CLAMP_TO_EDGE: usize = 33071;

pub(super) fn of_wrap(wrap: Wrap) -> Option<usize> {
    match wrap {
        Wrap::Repeat => Some(REPEAT),
        Wrap::Mirror => Some(MIRRORED_REPEAT),
        Wrap::Clamp => Some(CLAMP_TO_EDGE),
        Wrap::Border => None,
    }
}

pub(super) fn to_wrap(code: usize) -> Option<Wrap> {
    match code {
        REPEAT => Some(Wrap::Repeat),
        MIRRORED_REPEAT => Some(Wrap::Mirror),
        CLAMP_TO_EDGE => Some(Wrap::Clamp),
        _ => None,
    }
}

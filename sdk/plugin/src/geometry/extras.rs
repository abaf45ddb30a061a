//! What geometry holds that this SDK does not know. See [`protocol::geometry`](crate::protocol::geometry).

use crate::{
    Map, Value,
    protocol::geometry::{GEOMETRY, Piece},
};

/// A piece of geometry as it arrived, if it had keys that this SDK does not know; otherwise empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Extras(Map);

fn is_unknown(piece: &Piece, key: &str) -> bool {
    piece.since(key).is_none()
}

impl Extras {
    /// Those of a part or a spline.
    pub(super) fn of(piece: &Piece, value: &Value) -> Self {
        let mut has_unknown = false;
        piece.visit_later_keys(value, &mut |piece, key| {
            has_unknown |= is_unknown(piece, key);
        });
        match value {
            Value::Map(map) if has_unknown => Self(map.clone()),
            _ => Self::default(),
        }
    }

    /// Those of a whole geometry. Its parts and splines keep their own.
    pub(super) fn of_whole(geometry: &Map) -> Self {
        let unknown = geometry
            .iter()
            .filter(|(key, _)| is_unknown(&GEOMETRY, key));
        Self(unknown.map(|(key, value)| (key, value.clone())).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `value`, which is the same piece as it is now, with the unknown keys that still fit it.
    pub(super) fn attach(&self, piece: &Piece, mut value: Value) -> Value {
        if !self.is_empty() {
            piece.carry_over(&Value::Map(self.0.clone()), &mut value, &is_unknown);
        }
        value
    }
}

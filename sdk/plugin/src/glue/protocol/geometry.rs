//! The keys of geometry, and how those that one side does not understand are passed on.
//!
//! Geometry gains keys in later revisions. A *later key* is one that ABI 1.0 did not have. It stays
//! with its part, spline or instances for as long as those keep their topology. The host counts the
//! later keys that go into a call and that come out, and names any that are lost.

use std::collections::BTreeMap;

use crate::{Map, Value};

/// One of the maps that geometry is made of.
pub(crate) struct Piece {
    /// The keys that lead to it, each with a dot after it.
    path: &'static str,
    /// Its keys of ABI 1.0 that hold plain data.
    data: &'static [&'static str],
    /// Its keys of ABI 1.0 that hold further pieces.
    inner: &'static [Inner],
    /// Its later keys that this SDK knows, each with the revision that brought it.
    later: &'static [(&'static str, u32)],
    /// Whether what was said of the first map still holds for the second.
    is_alike: fn(&Map, &Map) -> bool,
}

/// A key of a piece that holds further pieces.
struct Inner {
    key: &'static str,
    holds: Holds,
    piece: &'static Piece,
}

/// How many pieces a key holds, and how those of an old value are matched with those of a new one.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// A single piece.
    One,
    /// A list whose items are matched only if its length is the same.
    List,
    /// A list that keeps its items when more are added to its end.
    Stack,
    /// A map of pieces, by names that are free.
    Named,
}

/// A piece that has only plain data, and whose later keys always stay with it.
const fn piece(path: &'static str, data: &'static [&'static str]) -> Piece {
    Piece {
        path,
        data,
        inner: &[],
        later: &[],
        is_alike: |_, _| true,
    }
}

const fn inner(key: &'static str, holds: Holds, piece: &'static Piece) -> Inner {
    Inner { key, holds, piece }
}

pub(crate) const GEOMETRY: Piece = Piece {
    inner: &[
        inner("parts", Holds::List, &PART),
        inner("splines", Holds::List, &SPLINE),
    ],
    ..piece("", &[])
};

pub(crate) const PART: Piece = Piece {
    inner: &[
        inner("mesh", Holds::One, &MESH),
        inner("placements", Holds::One, &PLACEMENTS),
        inner("render", Holds::One, &RENDER),
    ],
    is_alike: |old, new| match (old.get("mesh"), new.get("mesh")) {
        (Some(Value::Map(old)), Some(Value::Map(new))) => has_same_topology(old, new),
        _ => false,
    },
    ..piece("parts.", &["materials"])
};

pub(crate) const SPLINE: Piece = Piece {
    is_alike: has_as_many_points,
    ..piece("splines.", &["points", "closed"])
};

const MESH: Piece = Piece {
    inner: &[
        inner("attributes", Holds::Named, &ATTRIBUTE),
        inner("subdivision", Holds::One, &SUBDIVISION),
    ],
    ..piece("parts.mesh.", &["points", "offsets", "corners", "faces"])
};

const ATTRIBUTE: Piece = Piece {
    is_alike: |old, new| old.get("values") == new.get("values"),
    ..piece("parts.mesh.attributes.", &["domain", "values", "indices"])
};

const SUBDIVISION: Piece = piece(
    "parts.mesh.subdivision.",
    &["boundary", "uv", "decay", "triangles"],
);

const PLACEMENTS: Piece = Piece {
    inner: &[inner("levels", Holds::Stack, &LEVEL)],
    ..piece("parts.placements.", &["transform"])
};

const LEVEL: Piece = Piece {
    is_alike: |old, new| old.get("instances") == new.get("instances"),
    ..piece("parts.placements.levels.", &["instances", "transform"])
};

const RENDER: Piece = Piece {
    inner: &[
        inner("lights", Holds::One, &RENDER_LIGHTS),
        inner("shadows", Holds::One, &RENDER_SHADOWS),
        inner("subdivision", Holds::One, &RENDER_SUBDIVISION),
        inner("displacement", Holds::One, &RENDER_DISPLACEMENT),
    ],
    ..piece(
        "parts.render.",
        &[
            "visibility",
            "sidedness",
            "receive_shadows",
            "self_shadows",
            "invert_normals",
            "bias",
            "opaque",
            "matte",
            "trace_sets",
            "id",
            "light_group",
            "motion",
            "autobump",
        ],
    )
};

const RENDER_LIGHTS: Piece = piece("parts.render.lights.", &["only", "list"]);

const RENDER_SHADOWS: Piece = piece("parts.render.shadows.", &["only", "list"]);

const RENDER_SUBDIVISION: Piece = piece(
    "parts.render.subdivision.",
    &["levels", "scheme", "error", "metric", "raster", "culling"],
);

const RENDER_DISPLACEMENT: Piece = piece(
    "parts.render.displacement.",
    &["shader", "space", "height", "zero", "padding"],
);

fn has_as_many_points(old: &Map, new: &Map) -> bool {
    let count = |map: &Map| match map.get("points") {
        Some(Value::Array(points)) => points.len(),
        Some(Value::List(points)) => points.len(),
        _ => 0,
    };
    count(old) == count(new)
}

fn has_same_topology(old: &Map, new: &Map) -> bool {
    let is_same = |key| match old.get(key) {
        Some(array @ Value::Array(_)) => new.get(key) == Some(array),
        // A mesh in the form that people write by hand has lists, or `faces` in place of these.
        _ => true,
    };
    has_as_many_points(old, new) && is_same("offsets") && is_same("corners")
}

/// How many pieces have each later key, by its path, such as `parts.skin`.
pub type LaterKeys = BTreeMap<String, usize>;

/// The later keys in a geometry, or in a list of geometries.
pub fn later_keys(geometry: &Value) -> LaterKeys {
    let mut counts = LaterKeys::new();
    let mut count = |piece: &Piece, key: &str| {
        *counts.entry(piece.path_of(key)).or_default() += 1;
    };
    match geometry {
        Value::List(all) => {
            for one in all {
                GEOMETRY.visit_later_keys(one, &mut count);
            }
        }
        one => GEOMETRY.visit_later_keys(one, &mut count),
    }
    counts
}

/// The paths of the later keys that this SDK knows.
pub(crate) fn known_later_keys() -> Vec<String> {
    let mut paths = Vec::new();
    GEOMETRY.visit_pieces(&mut |piece| {
        paths.extend(piece.later.iter().map(|(key, _)| piece.path_of(key)));
    });
    paths
}

/// The revision that brought the key at `path`; `None` if this SDK does not know it.
pub(super) fn since(path: &str) -> Option<u32> {
    let mut found = None;
    GEOMETRY.visit_pieces(&mut |piece| {
        if let Some(key) = path.strip_prefix(piece.path)
            && let Some(since) = piece.since(key)
        {
            found = Some(since);
        }
    });
    found
}

impl Piece {
    pub(crate) fn path_of(&self, key: &str) -> String {
        format!("{}{key}", self.path)
    }

    /// The revision that brought one of its keys; `None` if this SDK does not know it.
    pub(crate) fn since(&self, key: &str) -> Option<u32> {
        if self.data.contains(&key) || self.inner.iter().any(|inner| inner.key == key) {
            return Some(0);
        }
        let (_, since) = self.later.iter().find(|(later, _)| *later == key)?;
        Some(*since)
    }

    fn visit_pieces(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        for inner in self.inner {
            inner.piece.visit_pieces(visit);
        }
    }

    /// Calls `visit` for each later key in `value`, which is such a piece, and in the pieces inside it.
    /// A key that holds nothing does not count.
    pub(crate) fn visit_later_keys(&self, value: &Value, visit: &mut dyn FnMut(&Self, &str)) {
        let Value::Map(map) = value else { return };
        for (key, item) in map.iter() {
            let Some(inner) = self.inner.iter().find(|inner| inner.key == key) else {
                if !self.data.contains(&key) && !matches!(item, Value::None) {
                    visit(self, key);
                }
                continue;
            };
            inner.visit_later_keys(item, visit);
        }
    }

    /// Copies the later keys that `is_wanted` from `old` to `new`, wherever `new` is still alike and
    /// lacks them.
    pub(crate) fn carry_over(
        &self,
        old: &Value,
        new: &mut Value,
        is_wanted: &dyn Fn(&Self, &str) -> bool,
    ) {
        let (Value::Map(old), Value::Map(new)) = (old, new) else {
            return;
        };
        if !(self.is_alike)(old, new) {
            return;
        }
        for (key, old_item) in old.iter() {
            if let Some(inner) = self.inner.iter().find(|inner| inner.key == key) {
                inner.carry_over(old_item, new, is_wanted);
            } else if !self.data.contains(&key)
                && matches!(new.get(key), None | Some(Value::None))
                && is_wanted(self, key)
            {
                new.insert(key, old_item.clone());
            }
        }
    }
}

impl Inner {
    /// Calls `visit` for each later key in the pieces that `value`, which is under this key, holds.
    fn visit_later_keys(&self, value: &Value, visit: &mut dyn FnMut(&Piece, &str)) {
        match value {
            Value::List(items) => {
                for item in items {
                    self.piece.visit_later_keys(item, visit);
                }
            }
            Value::Map(items) if self.holds == Holds::Named => {
                for (_, item) in items.iter() {
                    self.piece.visit_later_keys(item, visit);
                }
            }
            one => self.piece.visit_later_keys(one, visit),
        }
    }

    /// Carries later keys over from `old` to the pieces that `outer` has under this key.
    fn carry_over(&self, old: &Value, outer: &mut Map, is_wanted: &dyn Fn(&Piece, &str) -> bool) {
        if self.holds == Holds::One && outer.get(self.key).is_none() {
            // A piece that has only its defaults may have been left out.
            outer.insert(self.key, Value::Map(Map::new()));
        }
        let Some(new) = outer.get_mut(self.key) else {
            return;
        };
        match (self.holds, old, new) {
            (Holds::List | Holds::Stack, Value::List(old), Value::List(new)) => {
                if self.holds == Holds::Stack || old.len() == new.len() {
                    for (old, new) in old.iter().zip(new) {
                        self.piece.carry_over(old, new, is_wanted);
                    }
                }
            }
            (Holds::Named, Value::Map(old), Value::Map(new)) => {
                for (name, old) in old.iter() {
                    if let Some(new) = new.get_mut(name) {
                        self.piece.carry_over(old, new, is_wanted);
                    }
                }
            }
            (_, old, new) => self.piece.carry_over(old, new, is_wanted),
        }
    }
}

//! The fast path through the plain `v`, `vt`, `vn` and `f` lines that are nearly all of a file. It reports no
//! errors: any other line is left to the full parser.

use maquette::{glam::DVec2, prelude::*};

use super::{
    parse::{Corner, NONE, Obj, unit_normal},
    words::is_tiny,
};

impl Obj {
    /// Reads the line at the start of `bytes`, and returns what follows it. If there is anything unusual
    /// about the line, nothing changes and the answer is `None`.
    #[inline]
    pub(super) fn scan<'a>(&mut self, bytes: &'a [u8], line: usize) -> Option<&'a [u8]> {
        match bytes {
            [b'v', b' ', rest @ ..] => {
                let (point, rest) = numbers(rest)?;
                self.points.push(point.into());
                Some(rest)
            }
            [b'v', b'n', b' ', rest @ ..] => {
                let (normal, rest) = numbers(rest)?;
                self.normals.push(unit_normal(DVec3::from(normal))?);
                Some(rest)
            }
            [b'v', b't', b' ', rest @ ..] => {
                // A third coordinate is dropped.
                let (uv, rest) = numbers(rest)
                    .or_else(|| numbers(rest).map(|([u, v, _], rest)| ([u, v], rest)))?;
                self.uvs.push(DVec2::from(uv).as_vec2());
                Some(rest)
            }
            [b'f', b' ', rest @ ..] => {
                let start = self.corners.len();
                if let Some(rest) = self.scan_corners(rest)
                    && self.corners.len() >= start + 3
                {
                    self.end_face(line);
                    return Some(rest);
                }
                self.corners.truncate(start);
                None
            }
            _ => None,
        }
    }

    /// Adds the corners up to the end of the line, and returns what follows it.
    #[inline]
    fn scan_corners<'a>(&mut self, mut bytes: &'a [u8]) -> Option<&'a [u8]> {
        loop {
            bytes = after_spaces(bytes);
            if let [b'\n', rest @ ..] = bytes {
                return Some(rest);
            }
            let mut corner = Corner {
                point: index(&mut bytes)?,
                uv: NONE,
                normal: NONE,
            };
            match bytes {
                [b'/', b'/', rest @ ..] => {
                    bytes = rest;
                    corner.normal = index(&mut bytes)?;
                }
                [b'/', rest @ ..] => {
                    bytes = rest;
                    corner.uv = index(&mut bytes)?;
                    if let [b'/', rest @ ..] = bytes {
                        bytes = rest;
                        corner.normal = index(&mut bytes)?;
                    }
                }
                _ => {}
            }
            self.corners.push(corner);
        }
    }
}

#[inline(always)]
fn after_spaces(mut bytes: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

/// Reads exactly `N` numbers and the end of the line. Returns them, and what follows.
#[inline(always)]
fn numbers<const N: usize>(mut bytes: &[u8]) -> Option<([f64; N], &[u8])> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        bytes = after_spaces(bytes);
        let (value, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
        *number = value;
        bytes = &bytes[length..];
        let is_plain = value.abs() <= f64::from(f32::MAX) && !is_tiny(value);
        if !is_plain || !matches!(bytes, [b' ' | b'\n', ..]) {
            return None;
        }
    }
    Some((numbers, after_spaces(bytes).strip_prefix(b"\n")?))
}

/// A positive index of up to nine digits, counted from zero.
#[inline(always)]
fn index(bytes: &mut &[u8]) -> Option<u32> {
    let mut value = 0u32;
    while let [digit @ b'0'..=b'9', rest @ ..] = *bytes {
        if value >= 100_000_000 {
            return None;
        }
        value = value * 10 + u32::from(digit - b'0');
        *bytes = rest;
    }
    value.checked_sub(1)
}

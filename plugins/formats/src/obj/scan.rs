//! The quick way through the plain `v`, `vt`, `vn` and `f` lines that are nearly all of a file.

use super::parse::{NONE, Obj};

impl Obj {
    /// Reads the line at the start of `bytes`, and returns what follows it. If there is anything unusual
    /// about the line, nothing changes and the answer is `None`.
    #[inline]
    pub(super) fn scan<'a>(&mut self, bytes: &'a [u8], line: usize) -> Option<&'a [u8]> {
        match bytes {
            [b'v', b' ', rest @ ..] => {
                numbers(rest).map(|(point, rest)| (self.points.push(point.into()), rest).1)
            }
            [b'v', b'n', b' ', rest @ ..] => {
                numbers(rest).map(|(normal, rest)| (self.normals.push(normal.into()), rest).1)
            }
            [b'v', b't', b' ', rest @ ..] => {
                let (uv, rest) = numbers(rest)
                    .or_else(|| numbers(rest).map(|([u, v, _], rest)| ([u, v], rest)))?;
                self.uvs.push(uv.into());
                Some(rest)
            }
            [b'f', b' ', rest @ ..] => {
                let start = self.corners[0].len();
                let rest = self
                    .scan_corners(rest)
                    .filter(|_| self.corners[0].len() >= start + 3);
                match rest {
                    Some(_) => self.end_face(line),
                    None => self
                        .corners
                        .iter_mut()
                        .for_each(|list| list.truncate(start)),
                }
                rest
            }
            _ => None,
        }
    }

    #[inline]
    fn scan_corners<'a>(&mut self, mut bytes: &'a [u8]) -> Option<&'a [u8]> {
        loop {
            bytes = after_spaces(bytes);
            if let [b'\n', rest @ ..] = bytes {
                return Some(rest);
            }
            let mut corner = [index(&mut bytes)?, NONE, NONE];
            match bytes {
                [b'/', b'/', rest @ ..] => {
                    bytes = rest;
                    corner[2] = index(&mut bytes)?;
                }
                [b'/', rest @ ..] => {
                    bytes = rest;
                    corner[1] = index(&mut bytes)?;
                    if let [b'/', rest @ ..] = bytes {
                        bytes = rest;
                        corner[2] = index(&mut bytes)?;
                    }
                }
                _ => {}
            }
            self.push_corner(corner);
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

/// Exactly `N` numbers and the end of the line.
#[inline(always)]
fn numbers<const N: usize>(mut bytes: &[u8]) -> Option<([f32; N], &[u8])> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        bytes = after_spaces(bytes);
        let length;
        (*number, length) = fast_float2::parse_partial::<f32, _>(bytes).ok()?;
        bytes = &bytes[length..];
        if !number.is_finite() || !matches!(bytes, [b' ' | b'\n', ..]) {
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
        (value, *bytes) = (value * 10 + u32::from(digit - b'0'), rest);
    }
    value.checked_sub(1)
}

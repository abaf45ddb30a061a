//! The numbers in the buffers.

use std::cell::Cell;

use maquette::{Limits, prelude::*};

use super::{
    container::{Uri, uri},
    json::Json,
};
use crate::omissions::Omissions;

/// A file that is being read.
pub(super) struct File<'a> {
    pub root: Json<'a>,
    pub omissions: Omissions,
    buffers: Vec<Buffer<u8>>,
    /// How many numbers were read so far, and how many may be. Accessors can share their bytes.
    read: Cell<u64>,
    most: u64,
}

/// The elements of an accessor.
pub(super) struct Numbers {
    pub width: usize,
    pub all: Vec<f64>,
    /// Where the first is in its buffer, and how far each is from the next.
    pub bytes: [usize; 2],
}

impl Numbers {
    pub(super) fn len(&self) -> usize {
        self.all.len() / self.width
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.all.chunks(self.width)
    }

    /// Each with zero for what is not finite, and with `rest` for what it lacks.
    pub(super) fn vectors(&self, rest: f32) -> impl Iterator<Item = Vec4> {
        let finite = |&x: &f64| Some(x as f32).filter(|x| x.is_finite()).unwrap_or(0.0);
        self.rows()
            .map(move |row| Vec4::from([0, 1, 2, 3].map(|i| row.get(i).map_or(rest, finite))))
    }
}

/// The size of a component, how to read it, and its largest value.
type Component = (usize, fn(&[u8]) -> f64, f64);

fn component(json: &Json) -> Result<Component> {
    Ok(match json.whole()? {
        5120 => (1, |b| (b[0] as i8).into(), 127.0),
        5121 => (1, |b| b[0].into(), 255.0),
        5122 => (2, |b| i16::from_le_bytes([b[0], b[1]]).into(), 32767.0),
        5123 => (2, |b| u16::from_le_bytes([b[0], b[1]]).into(), 65535.0),
        5125 => (
            4,
            |b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
            u32::MAX.into(),
        ),
        5126 => (
            4,
            |b| f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
            1.0,
        ),
        other => bail!("{json}: {other} is no type of component"),
    })
}

impl<'a> File<'a> {
    pub(super) fn new(root: Json<'a>, binary: Option<&[u8]>, cx: &Context) -> Result<Self> {
        let (mut buffers, mut size) = (Vec::new(), 0);
        for (index, buffer) in root.get("buffers").items()?.iter().enumerate() {
            buffers.push(
                match buffer.find("uri").map(|json| uri(&json, cx)).transpose()? {
                    Some(Uri::Data(bytes)) => bytes,
                    Some(Uri::File(path)) => {
                        cx.file(&path).map_err(|cause| cause.context(buffer))?
                    }
                    None => binary.filter(|_| index == 0).unwrap_or_default().into(),
                },
            );
            size += buffers[index].len() as u64;
            Limits::check(size, cx.limits()?.file_bytes, "bytes of buffers")?;
        }
        let most = cx.limits()?.faces.saturating_mul(32).max(1 << 16);
        Ok(Self {
            root,
            omissions: Omissions::default(),
            buffers,
            read: Cell::new(0),
            most,
        })
    }

    /// The item of the top-level `list` that `index` stands for, with its number.
    pub(super) fn follow(&self, index: &Json<'a>, list: &str) -> Result<(usize, Json<'a>)> {
        index.follow(&self.root.get(list))
    }

    /// The bytes of a buffer view, where they start in their buffer, and its stride.
    pub(super) fn view(&self, index: &Json<'a>) -> Result<(&[u8], usize, usize)> {
        let view = self.follow(index, "bufferViews")?.1;
        let buffer = &self.buffers[self.follow(&view.get("buffer"), "buffers")?.0];
        let (start, length) = (
            view.get("byteOffset").whole_or(0)?,
            view.get("byteLength").whole()?,
        );
        let Some(bytes) = buffer.get(start..).and_then(|rest| rest.get(..length)) else {
            bail!(
                "{view}: it needs {length} bytes from byte {start} on, but its buffer ends at byte {}",
                buffer.len()
            );
        };
        Ok((bytes, start, view.get("byteStride").whole_or(0)?))
    }

    /// `count` elements from the view and the offset that `place` names.
    fn elements(
        &self,
        place: &Json<'a>,
        count: usize,
        width: usize,
        (size, read, _): Component,
    ) -> Result<Numbers> {
        let ((bytes, start, stride), offset) = (
            self.view(&place.get("bufferView"))?,
            place.get("byteOffset").whole_or(0)?,
        );
        let stride = stride.max(size * width);
        let end = offset as u64
            + count.saturating_sub(1) as u64 * stride as u64
            + (size * width * count.min(1)) as u64;
        if end > bytes.len() as u64 {
            bail!(
                "{place}: its {count} elements end at byte {end} of a view that has {}",
                bytes.len()
            );
        }
        let rows = bytes[offset..].chunks(stride).take(count);
        let all = rows
            .flat_map(|row| row[..size * width].chunks(size).map(read))
            .collect();
        Ok(Numbers {
            width,
            all,
            bytes: [start + offset, stride],
        })
    }

    /// The accessor at `index`, whose elements must have one of `widths`.
    pub(super) fn numbers(&self, index: &Json<'a>, widths: &[usize]) -> Result<Numbers> {
        let accessor = self.follow(index, "accessors")?.1;
        let (kind, count) = (accessor.get("type"), accessor.get("count").whole()?);
        let known = [
            ("SCALAR", 1),
            ("VEC2", 2),
            ("VEC3", 3),
            ("VEC4", 4),
            ("MAT4", 16),
        ];
        let Some((_, width)) = known
            .into_iter()
            .find(|(name, width)| kind.is(name) && widths.contains(width))
        else {
            bail!("{kind}: {:?} is not what {index} needs", kind.text()?);
        };
        let component = component(&accessor.get("componentType"))?;
        let mut numbers = match accessor.find("bufferView") {
            Some(_) => self.elements(&accessor, count, width, component)?,
            // Such zeros stand beside real elements, so the buffers hold at least a byte for each.
            None if count
                > self
                    .buffers
                    .iter()
                    .map(|buffer| buffer.len())
                    .sum::<usize>()
                    .max(1 << 16) =>
            {
                bail!("{accessor}: it claims {count} elements, far more than the buffers hold")
            }
            None => Numbers {
                width,
                all: vec![0.0; count * width],
                bytes: [0; 2],
            },
        };
        self.read.set(self.read.get() + numbers.all.len() as u64);
        Limits::check(
            self.read.get(),
            self.most,
            "numbers, at 32 for each face that is allowed",
        )?;
        if let Some(sparse) = accessor.find("sparse") {
            let (places, changed) = (sparse.get("indices"), sparse.get("count").whole()?);
            let places = self.elements(
                &places,
                changed,
                1,
                self::component(&places.get("componentType"))?,
            )?;
            let values = self.elements(&sparse.get("values"), changed, width, component)?;
            for (&place, row) in places.all.iter().zip(values.rows()) {
                let Some(old) = numbers.all.chunks_mut(width).nth(place as usize) else {
                    bail!("{sparse}: it changes element {place} of {count}");
                };
                old.copy_from_slice(row);
            }
        }
        if accessor.get("normalized").is_true() {
            numbers
                .all
                .iter_mut()
                .for_each(|x| *x = (*x / component.2).max(-1.0));
        }
        Ok(numbers)
    }
}

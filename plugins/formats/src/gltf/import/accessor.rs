//! [`File`] reads the numbers in the buffers, through buffer views and accessors, and checks every range.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use maquette::{Limits, prelude::*};
use rustc_hash::FxHashMap;

use super::{
    container::{Uri, uri},
    json::Json,
};
use crate::gltf::codes;

/// A count that is allowed however small the file or the limits are.
const ALWAYS_ALLOWED: usize = 1 << 16;

/// A file that is being read.
pub(super) struct File<'a> {
    pub root: Json<'a>,
    buffers: Vec<Buffer<u8>>,
    /// The bytes of all buffers.
    size: u64,
    /// The accessors of vertices that were read, with the numbers of those that were read more than once.
    shared: RefCell<FxHashMap<usize, Option<Rc<Numbers>>>>,
    /// Accessors can share their bytes, so the size of the file does not bound this.
    numbers_read: Cell<u64>,
    most_numbers: u64,
}

/// A buffer view.
pub(super) struct View<'a> {
    pub bytes: &'a [u8],
    /// Where the bytes start in their buffer.
    start: usize,
    /// Zero if the elements are tightly packed.
    stride: usize,
}

/// The elements of an accessor.
pub(super) struct Numbers {
    /// How many numbers an element has.
    pub width: usize,
    pub all: Vec<f64>,
    /// The most that its type can hold, if the numbers are whole ones that are not normalized.
    pub most_whole: Option<f64>,
    /// The byte at which the first element is in its buffer.
    pub start: usize,
    /// The bytes from one element to the next.
    pub stride: usize,
}

impl Numbers {
    pub(super) fn len(&self) -> usize {
        self.all.len() / self.width
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.all.chunks(self.width)
    }

    pub(super) fn row(&self, index: u32) -> &[f64] {
        &self.all[index as usize * self.width..][..self.width]
    }

    /// Each element as a vector, with `rest` for what it lacks and for what is not finite.
    pub(super) fn vectors(&self, rest: f32) -> impl Iterator<Item = Vec4> {
        let finite = move |&x: &f64| Some(x as f32).filter(|x| x.is_finite()).unwrap_or(rest);
        self.rows()
            .map(move |row| Vec4::from([0, 1, 2, 3].map(|i| row.get(i).map_or(rest, finite))))
    }
}

/// The type of an accessor's numbers.
#[derive(Clone, Copy)]
struct Component {
    /// In bytes.
    size: usize,
    read: fn(&[u8]) -> f64,
    /// What stands for 1 in a normalized accessor.
    max: f64,
}

impl Component {
    fn of(accessor: &Json) -> Result<Self> {
        let json = accessor.get("componentType");
        Ok(match json.whole()? {
            codes::BYTE => Self {
                size: 1,
                read: |b| (b[0] as i8).into(),
                max: 127.0,
            },
            codes::UNSIGNED_BYTE => Self {
                size: 1,
                read: |b| b[0].into(),
                max: 255.0,
            },
            codes::SHORT => Self {
                size: 2,
                read: |b| i16::from_le_bytes([b[0], b[1]]).into(),
                max: 32767.0,
            },
            codes::UNSIGNED_SHORT => Self {
                size: 2,
                read: |b| u16::from_le_bytes([b[0], b[1]]).into(),
                max: 65535.0,
            },
            codes::UNSIGNED_INT => Self {
                size: 4,
                read: |b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
                max: u32::MAX.into(),
            },
            codes::FLOAT => Self {
                size: 4,
                read: |b| f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(),
                max: 1.0,
            },
            other => bail!("{json}: {other} is no type of component"),
        })
    }
}

impl<'a> File<'a> {
    /// Loads the buffers. `binary` is the binary chunk of a GLB, which stands for the first.
    pub(super) fn new(root: Json<'a>, binary: Option<&[u8]>, cx: &Context) -> Result<Self> {
        let mut buffers = Vec::new();
        let mut size = 0;
        for (index, buffer) in root.get("buffers").items()?.iter().enumerate() {
            // Views are checked against the bytes that are really there.
            buffer.ignore(&["name", "byteLength"]);
            buffers.push(match buffer.find("uri") {
                Some(json) => match uri(&json, cx)? {
                    Uri::Data(bytes) => bytes,
                    Uri::File(path) => cx.file(&path).map_err(|cause| cause.context(buffer))?,
                },
                None => binary.filter(|_| index == 0).unwrap_or_default().into(),
            });
            size += buffers[index].len() as u64;
            Limits::check(size, cx.limits()?.file_bytes, "bytes of buffers")?;
        }
        let most_numbers = cx
            .limits()?
            .faces
            .saturating_mul(64)
            .max(ALWAYS_ALLOWED as u64);
        Ok(Self {
            root,
            buffers,
            size,
            shared: RefCell::default(),
            numbers_read: Cell::new(0),
            most_numbers,
        })
    }

    /// The item of the top-level `list` that `index` stands for.
    pub(super) fn follow(&self, index: &Json<'a>, list: &str) -> Result<Json<'a>> {
        index.follow(&self.root.get(list))
    }

    /// `index` as a number, once it is known to be within the top-level `list`.
    pub(super) fn index(&self, index: &Json<'a>, list: &str) -> Result<usize> {
        self.follow(index, list)?;
        index.whole()
    }

    pub(super) fn view(&self, index: &Json<'a>) -> Result<View<'_>> {
        let view = self.follow(index, "bufferViews")?;
        view.ignore(&["name", "target"]);
        let buffer = &self.buffers[self.index(&view.get("buffer"), "buffers")?];
        let start = view.get("byteOffset").whole_or(0)?;
        let length = view.get("byteLength").whole()?;
        let Some(bytes) = buffer.get(start..).and_then(|rest| rest.get(..length)) else {
            bail!(
                "{view}: it needs {length} bytes from byte {start} on, but its buffer ends at byte {}",
                buffer.len()
            );
        };
        let stride = view.get("byteStride").whole_or(0)?;
        Ok(View {
            bytes,
            start,
            stride,
        })
    }

    /// `count` elements from the view and the offset that `place` names.
    fn elements(
        &self,
        place: &Json<'a>,
        count: usize,
        width: usize,
        Component { size, read, .. }: Component,
    ) -> Result<Numbers> {
        let View {
            bytes,
            start,
            stride,
        } = self.view(&place.get("bufferView"))?;
        let offset = place.get("byteOffset").whole_or(0)?;
        if (1..size * width).contains(&stride) {
            bail!(
                "{place}: its view has a stride of {stride} bytes, which is less than an element"
            );
        }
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
            most_whole: None,
            start: start + offset,
            stride,
        })
    }

    /// The accessor at `index`, whose elements must have one of `widths`.
    pub(super) fn numbers(&self, index: &Json<'a>, widths: &[usize]) -> Result<Numbers> {
        let accessor = self.follow(index, "accessors")?;
        accessor.ignore(&["name", "min", "max"]);
        let kind = accessor.get("type");
        let count = accessor.get("count").whole()?;
        let width =
            match kind.choice(&["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"])? {
                "SCALAR" => 1,
                "VEC2" => 2,
                "VEC3" => 3,
                "VEC4" => 4,
                "MAT4" => 16,
                _ => 0,
            };
        if !widths.contains(&width) {
            bail!("{kind}: {:?} is not what {index} needs", kind.text()?);
        }
        let component = Component::of(&accessor)?;
        let is_normalized = accessor.get("normalized").flag()?;
        self.check_allowance(0)?;
        let mut numbers = match accessor.find("bufferView") {
            Some(_) => self.elements(&accessor, count, width, component)?,
            None => self.zeros(&accessor, count, width)?,
        };
        self.check_allowance(numbers.all.len())?;
        if let Some(sparse) = accessor.find("sparse") {
            self.apply_sparse(&sparse, component, &mut numbers)?;
        }
        let is_float = component.max == 1.0;
        if is_float {
            if numbers.all.iter().any(|number| !number.is_finite()) {
                accessor.note("values that are infinite or not a number are replaced or left out");
            }
        } else if is_normalized {
            for number in &mut numbers.all {
                *number = (*number / component.max).max(-1.0);
            }
        } else {
            numbers.most_whole = Some(component.max);
        }
        Ok(numbers)
    }

    /// The same for vertices. Many primitives may share an accessor, which is read no more than twice.
    pub(super) fn shared_numbers(&self, index: &Json<'a>, widths: &[usize]) -> Result<Rc<Numbers>> {
        let number = index.whole()?;
        let mut shared = self.shared.borrow_mut();
        if let Some(Some(kept)) = shared.get(&number)
            && widths.contains(&kept.width)
        {
            return Ok(kept.clone());
        }
        let numbers = Rc::new(self.numbers(index, widths)?);
        let kept = shared.contains_key(&number).then(|| numbers.clone());
        shared.insert(number, kept);
        Ok(numbers)
    }

    /// The elements at some indices, which must all be there.
    pub(super) fn select(&self, numbers: &Numbers, indices: &[u32]) -> Result<Numbers> {
        self.check_allowance(indices.len() * numbers.width)?;
        let rows = indices.iter().flat_map(|&index| numbers.row(index));
        Ok(Numbers {
            all: rows.copied().collect(),
            ..*numbers
        })
    }

    /// Counts `more` numbers as read, and fails once there are too many.
    pub(super) fn check_allowance(&self, more: usize) -> Result<()> {
        self.numbers_read.set(self.numbers_read.get() + more as u64);
        Limits::check(
            self.numbers_read.get(),
            self.most_numbers,
            "numbers, at 64 for each face that is allowed",
        )
    }

    /// The elements of an accessor that has no buffer view.
    fn zeros(&self, accessor: &Json, count: usize, width: usize) -> Result<Numbers> {
        // Such zeros stand beside real elements, so the buffers hold at least a byte for each.
        accessor.ignore(&["byteOffset"]);
        if count as u64 > self.size.max(ALWAYS_ALLOWED as u64) {
            bail!("{accessor}: it claims {count} elements, far more than the buffers hold");
        }
        Ok(Numbers {
            width,
            all: vec![0.0; count * width],
            most_whole: None,
            start: 0,
            stride: 0,
        })
    }

    /// Replaces the elements that a sparse accessor names.
    fn apply_sparse(
        &self,
        sparse: &Json<'a>,
        component: Component,
        numbers: &mut Numbers,
    ) -> Result<()> {
        let width = numbers.width;
        let count = numbers.len();
        let changed = sparse.get("count").whole()?;
        let indices = sparse.get("indices");
        let places = self.elements(&indices, changed, 1, Component::of(&indices)?)?;
        let values = self.elements(&sparse.get("values"), changed, width, component)?;
        for (&place, row) in places.all.iter().zip(values.rows()) {
            let Some(old) = numbers.all.chunks_mut(width).nth(place as usize) else {
                bail!("{sparse}: it changes element {place} of {count}");
            };
            old.copy_from_slice(row);
        }
        Ok(())
    }
}

//! [`Samples`]: the surface points that a shader is given, as one borrowed slice for each channel.

use crate::{
    Array, Element, ElementType, Map, Result, Value, bail,
    glam::{Vec2, Vec3, Vec4},
};

/// The channels that have a fixed name and type. Any other is an attribute of the mesh.
const CHANNELS: [StandardChannel; 7] = [
    StandardChannel::new("position", ElementType::Vec3),
    StandardChannel::new("normal", ElementType::Vec3),
    StandardChannel::new("uv", ElementType::Vec2),
    StandardChannel::new("footprint", ElementType::F32),
    StandardChannel::new("facing", ElementType::F32),
    StandardChannel::new("dpdu", ElementType::Vec3),
    StandardChannel::new("dpdv", ElementType::Vec3),
];

/// Every batch has this many of [`CHANNELS`], from the first.
const REQUIRED_CHANNELS: usize = 3;

struct StandardChannel {
    name: &'static str,
    element: ElementType,
}

impl StandardChannel {
    const fn new(name: &'static str, element: ElementType) -> Self {
        Self { name, element }
    }
}

/// Fails for what was meant to be a standard channel, but has a plural name or another type.
fn check_spelling(name: &str, element: ElementType) -> Result<()> {
    // An attribute of the mesh may have any name.
    if element == ElementType::Vec4 {
        return Ok(());
    }
    let singular = name.strip_suffix('s').unwrap_or(name);
    if let Some(meant) = CHANNELS.iter().find(|standard| standard.name == singular)
        && (meant.name != name || meant.element != element)
    {
        bail!(
            "no shader reads `{name}` of {}; the channel is `{}` of {}",
            element.name(),
            meant.name,
            meant.element.name()
        );
    }
    Ok(())
}

/// A batch of surface points to be shaded, as named slices of one length.
#[derive(Clone, Debug)]
pub struct Samples<'a> {
    pub(crate) len: usize,
    pub(crate) channels: Vec<Channel<'a>>,
}

/// One value for each sample. Two channels may share a name if their types differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel<'a> {
    pub name: &'a str,
    pub element: ElementType,
    pub bytes: &'a [u8],
}

impl Channel<'_> {
    #[inline]
    fn is(&self, name: &str, element: ElementType) -> bool {
        self.name == name && self.element == element
    }

    /// Fails unless it has `len` values, aligned as its type needs.
    fn check(&self, len: usize) -> Result<()> {
        let Self {
            name,
            element,
            bytes,
        } = self;
        let size = element.size();
        if Some(bytes.len()) != len.checked_mul(size) {
            let count = bytes.len() / size;
            bail!("channel `{name}` has {count} values for {len} samples");
        }
        let alignment = match element {
            ElementType::U8 => align_of::<u8>(),
            ElementType::F64 => align_of::<f64>(),
            ElementType::Vec4 => align_of::<Vec4>(),
            _ => align_of::<f32>(),
        };
        let is_aligned = bytes.as_ptr().addr() & (alignment - 1) == 0;
        if !bytes.is_empty() && !is_aligned {
            bail!("channel `{name}` is not aligned to {alignment} bytes");
        }
        Ok(())
    }
}

impl<'a> Samples<'a> {
    /// A batch from the three channels that every shader may count on.
    pub fn new(positions: &'a [Vec3], normals: &'a [Vec3], uvs: &'a [Vec2]) -> Result<Self> {
        let empty = Self {
            len: positions.len(),
            channels: Vec::with_capacity(4),
        };
        empty
            .with("position", positions)?
            .with("normal", normals)?
            .with("uv", uvs)
    }

    /// The batch at other positions.
    pub fn with_positions(self, positions: &'a [Vec3]) -> Result<Self> {
        self.with("position", positions)
    }

    /// The batch with other normals.
    pub fn with_normals(self, normals: &'a [Vec3]) -> Result<Self> {
        self.with("normal", normals)
    }

    /// The batch with other texture coordinates.
    pub fn with_uvs(self, uvs: &'a [Vec2]) -> Result<Self> {
        self.with("uv", uvs)
    }

    /// The batch with any channel added or replaced. `position`, `normal`, `dpdu` and `dpdv` are `Vec3`,
    /// `uv` is `Vec2`, `footprint` and `facing` are `f32`, and each attribute of the mesh is `Vec4`.
    pub fn with<T: Element>(mut self, name: &'a str, values: &'a [T]) -> Result<Self> {
        if values.len() != self.len {
            bail!(
                "channel `{name}` has {} values for {} samples",
                values.len(),
                self.len
            );
        }
        check_spelling(name, T::TYPE)?;
        let channel = Channel {
            name,
            element: T::TYPE,
            bytes: bytemuck::cast_slice(values),
        };
        self.channels.retain(|old| !old.is(name, T::TYPE));
        self.channels.push(channel);
        Ok(self)
    }

    /// Some of the samples.
    ///
    /// # Panics
    /// If the range reaches past them.
    #[must_use]
    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        let part = |channel: &Channel<'a>| {
            let size = channel.element.size();
            Channel {
                bytes: &channel.bytes[range.start * size..range.end * size],
                ..*channel
            }
        };
        Self {
            len: range.len(),
            channels: self.channels.iter().map(part).collect(),
        }
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no samples.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The channel called `name`, if there is one of type `T`.
    pub fn channel<T: Element>(&self, name: &str) -> Option<&'a [T]> {
        let channel = self
            .channels
            .iter()
            .find(|channel| channel.is(name, T::TYPE))?;
        bytemuck::try_cast_slice(channel.bytes).ok()
    }

    /// Where each sample is in the space of its mesh, so that a pattern moves with the object.
    pub fn positions(&self) -> &'a [Vec3] {
        self.channel("position").unwrap_or_default()
    }

    /// The unit normal at each sample, in the space of its mesh.
    pub fn normals(&self) -> &'a [Vec3] {
        self.channel("normal").unwrap_or_default()
    }

    /// The texture coordinates of each sample; zero on a mesh that has none.
    pub fn uvs(&self) -> &'a [Vec2] {
        self.channel("uv").unwrap_or_default()
    }

    /// The width in UV of the area that each sample stands for, for filtering; zero where the batch
    /// has no `footprint` channel.
    pub fn footprints(&self) -> impl Iterator<Item = f32> + use<'a> {
        self.channel_or("footprint", 0.0)
    }

    /// The same in another set of UVs, such as `uv.1`, which the shader [uses](crate::PrepareContext::use_attribute).
    /// They are the `f32` channel `footprint.uv.1`, or else those of the main UVs.
    pub fn footprints_in(&self, uv_set: &str) -> impl Iterator<Item = f32> + use<'a> {
        let is_own = |name: &&str| name.strip_prefix("footprint.") == Some(uv_set);
        let mut names = self.channels.iter().map(|channel| channel.name);
        self.channel_or(names.find(is_own).unwrap_or("footprint"), 0.0)
    }

    /// The cosine between the normal and the way to the viewer; one where the batch has no `facing` channel.
    pub fn facings(&self) -> impl Iterator<Item = f32> + use<'a> {
        self.channel_or("facing", 1.0)
    }

    /// How the position changes with U and with V, in the space of the mesh; zero without UVs, or
    /// where the batch has no `dpdu` and `dpdv` channels.
    pub fn tangents(&self) -> impl Iterator<Item = (Vec3, Vec3)> + use<'a> {
        self.channel_or("dpdu", Vec3::ZERO)
            .zip(self.channel_or("dpdv", Vec3::ZERO))
    }

    /// An attribute that the shader said it would [use](crate::PrepareContext::use_attribute), as
    /// [`Values`](crate::mesh::Values) reads it; all zero on a mesh that lacks it.
    pub fn attribute(&self, name: &str) -> impl Iterator<Item = Vec4> + use<'a> {
        self.channel_or(name, Vec4::ZERO)
    }

    /// A copy of the channels, to cross in a request.
    #[doc(hidden)]
    pub fn to_map(&self) -> Map {
        let copy = |channel: &Channel<'a>| {
            let array = Array::from_bytes(channel.element, channel.bytes)?;
            Some((channel.name, Value::Array(array)))
        };
        self.channels.iter().filter_map(copy).collect()
    }

    /// The samples whose channels [`to_map`](Self::to_map) gave.
    #[doc(hidden)]
    pub fn from_map(map: &'a Map) -> Result<Self> {
        let mut samples = Self {
            len: 0,
            channels: Vec::new(),
        };
        for (name, value) in map.iter() {
            let Value::Array(array) = value else {
                bail!("channel `{name}` is no array")
            };
            let element = array.element_type();
            // Asked for once: a `Storage` is safe code, and need not answer the same again.
            let bytes = array.bytes();
            if samples.channels.is_empty() {
                samples.len = bytes.len() / element.size();
            }
            samples.channels.push(Channel {
                name,
                element,
                bytes,
            });
        }
        samples.check()?;
        Ok(samples)
    }

    /// Fails unless it has the channels that every shader counts on, and each channel has one value
    /// for each sample, aligned as its type needs.
    pub(crate) fn check(&self) -> Result<()> {
        for channel in &self.channels {
            channel.check(self.len)?;
        }
        let has = |wanted: &StandardChannel| {
            self.channels
                .iter()
                .any(|channel| channel.is(wanted.name, wanted.element))
        };
        if !CHANNELS[..REQUIRED_CHANNELS].iter().all(has) {
            bail!("samples need positions, normals and UVs");
        }
        Ok(())
    }

    /// The values of a channel, or `absent` for each sample if the batch has no such channel.
    fn channel_or<T: Element>(
        &self,
        name: &str,
        absent: T,
    ) -> impl Iterator<Item = T> + use<'a, T> {
        let known = self.channel::<T>(name).unwrap_or_default();
        known
            .iter()
            .copied()
            .chain(std::iter::repeat(absent))
            .take(self.len)
    }
}

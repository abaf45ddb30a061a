//! Shading batches cross as borrowed slices.

use super::{
    raw::{RawBatch, RawChannel, Slice, check_memory, element_code},
    receive,
};
use crate::{Error, Result, Samples, bail, context::Channel, image::Color};

/// Room for this many is made at once. The other side's count is not trusted with an allocation.
const USUAL_CHANNELS: usize = 16;

/// Calls `show` with the C form of `samples` and `colors`.
pub(super) fn lend<T>(
    samples: &Samples,
    colors: &mut [Color],
    show: impl FnOnce(&RawBatch, *mut f32) -> Result<T>,
) -> Result<T> {
    if colors.len() != samples.len() {
        bail!(
            "there are {} colours for {} samples",
            colors.len(),
            samples.len()
        );
    }
    // The other side reads `len` elements of each channel, and has no way to check.
    samples.check()?;
    let raw = |channel: &Channel| RawChannel {
        name: Slice::new(channel.name.as_bytes()),
        element: element_code(channel.element),
        data: channel.bytes.as_ptr().cast(),
    };
    let channels: Vec<RawChannel> = samples.channels.iter().map(raw).collect();
    let batch = RawBatch {
        len: samples.len(),
        channels: Slice::new(&channels),
    };
    show(&batch, colors.as_mut_ptr().cast())
}

/// The samples and the colours that the other side lent.
///
/// # Safety
/// Both must be as `maquette.h` describes them, and stay valid during `'a`.
pub(super) unsafe fn receive<'a>(
    batch: *const RawBatch,
    colors: *mut f32,
) -> Result<(Samples<'a>, &'a mut [Color])> {
    check_memory(batch, 1).map_err(|_| Error::new("there is no batch"))?;
    // SAFETY: as the caller promises; a `Color` is four floats.
    unsafe {
        let RawBatch { len, channels: raw } = *batch;
        let raw = raw
            .get()
            .map_err(|cause| cause.context("the channels of a batch"))?;
        let mut channels = Vec::with_capacity(raw.len().min(USUAL_CHANNELS));
        for channel in raw {
            // A later release may send channels of types that this one does not know.
            let Ok(element) = receive::element(channel.element) else {
                continue;
            };
            let bytes = receive::bytes(channel.data.cast(), len, element)?;
            channels.push(Channel {
                name: receive::text(channel.name)?,
                element,
                bytes,
            });
        }
        let samples = Samples { len, channels };
        samples.check()?;
        if len == 0 {
            return Ok((samples, &mut []));
        }
        let colors = colors.cast::<Color>();
        check_memory(colors, len).map_err(|cause| cause.context("the colours of a batch"))?;
        Ok((samples, std::slice::from_raw_parts_mut(colors, len)))
    }
}

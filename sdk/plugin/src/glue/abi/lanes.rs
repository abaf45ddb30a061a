//! The memory of a node's batch crosses as one borrowed slice, with the places of its lanes.

use super::raw::{RawLanes, Slice, check_memory};
use crate::{
    Result, bail,
    graph::{BLOCK, Registers},
};

/// The C form of `registers`, once they are all that `maquette.h` promises a node.
#[inline]
pub(super) fn lend(registers: &mut Registers) -> Result<RawLanes> {
    let Registers {
        ref mut memory,
        inputs,
        outputs,
        len,
    } = *registers;
    if !len.is_multiple_of(BLOCK) {
        bail!("a lane of {len} numbers is no multiple of {BLOCK}");
    }
    let Some(last_start) = memory.len().checked_sub(len) else {
        bail!("a lane reaches past the memory");
    };
    let mut starts = inputs.iter().chain(outputs);
    if starts.any(|&start| start as usize > last_start) {
        bail!("a lane reaches past the memory");
    }
    for (index, &output) in outputs.iter().enumerate() {
        let overlaps = |&other: &u32| (output.abs_diff(other) as usize) < len;
        if inputs.iter().any(overlaps) || outputs[..index].iter().any(overlaps) {
            bail!("an output overlaps another lane");
        }
    }
    Ok(RawLanes {
        memory: memory.as_mut_ptr(),
        size: memory.len(),
        len,
        inputs: Slice::new(inputs),
        outputs: Slice::new(outputs),
    })
}

/// The registers that the host lent.
///
/// # Safety
/// `lanes` must be as `maquette.h` describes it, and its memory this call's alone during `'a`.
#[inline]
pub(super) unsafe fn receive<'a>(lanes: *const RawLanes) -> Result<Registers<'a>> {
    // SAFETY: as the caller promises.
    unsafe {
        let RawLanes {
            memory,
            size,
            len,
            inputs,
            outputs,
        } = *lanes;
        check_memory(memory, size)?;
        Ok(Registers {
            memory: std::slice::from_raw_parts_mut(memory, size),
            inputs: inputs.get()?,
            outputs: outputs.get()?,
            len,
        })
    }
}

//! Turns the `f32` seconds of keys into exact times.
//!
//! An `f32` cannot hold the time of most frames, and after two minutes it misses by more than a tick. So a
//! time that is as near to a frame as an `f32` can be is taken for that frame. Otherwise a cut could come late.

use maquette::prelude::*;

/// Other times are rounded to this part of a second.
const TICKS: i64 = 120_000;

const WHOLE_RATES: [u32; 10] = [24, 25, 30, 48, 50, 60, 90, 100, 120, 144];
/// These also come a thousandth slower, for NTSC.
const NTSC_RATES: [u32; 3] = [24, 30, 60];

pub(super) fn nearest_tick(seconds: f64) -> Result<BaseTime> {
    let ticks = (seconds * TICKS as f64).round();
    Ok(BaseTime::new(ticks as i64, TICKS)?)
}

/// The frame that `seconds` may have been rounded from, if there is one.
fn frame_at(seconds: f64, rate: FrameRate) -> Option<BaseTime> {
    let time = BaseTime::from_frame((seconds * rate.fps()).round() as i64, rate).ok()?;
    let tolerance = seconds.abs() * f64::from(f32::EPSILON);
    ((time.seconds() - seconds).abs() <= tolerance).then_some(time)
}

/// The rates to look for frames at: those that every key is on, or else all the usual ones.
fn likely_rates(seconds: &[f64]) -> Result<Vec<FrameRate>> {
    let whole = WHOLE_RATES.map(|frames| FrameRate::new(frames, 1));
    let ntsc = NTSC_RATES.map(|frames| FrameRate::new(1000 * frames, 1001));
    let usual: Vec<_> = whole.into_iter().chain(ntsc).collect::<Result<_, _>>()?;
    let fits = |rate: &FrameRate| seconds.iter().all(|&at| frame_at(at, *rate).is_some());
    let fitting: Vec<_> = usual.iter().copied().filter(fits).collect();
    Ok(if fitting.is_empty() { usual } else { fitting })
}

/// Strictly rising times for `seconds`, which are in order.
pub(super) fn exact(seconds: &[f64]) -> Result<Vec<BaseTime>> {
    let rates = likely_rates(seconds)?;
    let tick = BaseTime::new(1, TICKS)?;
    let mut times: Vec<BaseTime> = Vec::with_capacity(seconds.len());
    for (index, &own) in seconds.iter().enumerate() {
        // Of several frames, the earliest is late at none of the rates.
        let frame = rates.iter().filter_map(|&rate| frame_at(own, rate)).min();
        let mut time = frame.map_or_else(|| nearest_tick(own), Ok)?;
        // Two keys at one time are a jump. The one that was nearer keeps the time, and the other is a tick away.
        if let Some(&last) = times.last()
            && last >= time
        {
            let miss = |seconds: f64| (seconds - time.seconds()).abs();
            let before = time.checked_sub(tick)?;
            let floor = index.checked_sub(2).map_or(BaseTime::ZERO, |at| times[at]);
            if miss(own) <= miss(seconds[index - 1]) && before > floor {
                times[index - 1] = before;
            } else {
                time = last.checked_add(tick)?;
            }
        }
        times.push(time);
    }
    Ok(times)
}

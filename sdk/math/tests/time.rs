//! `BaseTime` is exact.

use maquette_math::{BaseTime, FrameRate, TimeError, Timecode};
use proptest::prelude::*;

#[test]
fn fractions_are_reduced_with_the_sign_on_top() {
    let time = BaseTime::new(15, -30).unwrap();
    assert_eq!(time.numerator(), -1);
    assert_eq!(time.denominator(), 2);
    assert_eq!(BaseTime::new(0, -7), Ok(BaseTime::ZERO));
    assert_eq!(BaseTime::new(1, 0), Err(TimeError::DivisionByZero));
    assert_eq!(BaseTime::new(i64::MIN, -1), Err(TimeError::Overflow));
}

#[test]
fn frame_29_stays_frame_29() {
    for rate in [FrameRate::FPS_25, FrameRate::FPS_30, FrameRate::NTSC] {
        assert_eq!(BaseTime::from_frame(29, rate).unwrap().frame(rate), 29);
    }
}

#[test]
fn frames_round_down_below_zero() {
    assert_eq!(BaseTime::new(-1, 100).unwrap().frame(FrameRate::FPS_30), -1);
}

#[test]
fn adding_unrelated_frame_lengths_is_exact_or_an_error() {
    let sum = |rates: &[i64]| {
        rates.iter().try_fold(BaseTime::ZERO, |sum, &r| {
            sum.checked_add(BaseTime::new(1, r)?)
        })
    };
    assert_eq!(
        sum(&[2, 3, 5, 7, 11, 13, 17, 19, 23, 29]),
        BaseTime::new(9920878441, 6469693230)
    );
    let primes = [1009, 1013, 1019, 1021, 1031, 1033, 1039, 1049, 1051, 1061];
    assert_eq!(sum(&primes), Err(TimeError::Overflow));
}

#[test]
fn decimals_are_read_exactly() {
    assert_eq!("-0.1".parse(), BaseTime::new(-1, 10));
    assert_eq!(" 30000/1001 ".parse(), Ok(FrameRate::NTSC));
    assert_eq!("0".parse::<FrameRate>(), Err(TimeError::FrameRate));
    for bad in ["", "1.-5", "1,5", "soon", "1/2/3"] {
        assert_eq!(bad.parse::<BaseTime>(), Err(TimeError::Syntax(bad.into())));
    }
}

proptest! {
    #[test]
    fn any_frame_at_any_rate_comes_back(
        frame: i32,
        frames in 1..u32::MAX,
        seconds in 1..u32::MAX,
    ) {
        let rate = FrameRate::new(frames, seconds).unwrap();
        let time = BaseTime::from_frame(frame.into(), rate).unwrap();
        prop_assert_eq!(time.frame(rate), i64::from(frame));
    }

    #[test]
    fn text_comes_back(numerator: i64, denominator in 1..i64::MAX) {
        let time = BaseTime::new(numerator, denominator).unwrap();
        prop_assert_eq!(time.to_string().parse(), Ok(time));
    }

    #[test]
    fn subtraction_undoes_addition(a: i32, b in 1..99_999i64, c: i32, d in 1..99_999i64) {
        let x = BaseTime::new(a.into(), b).unwrap();
        let y = BaseTime::new(c.into(), d).unwrap();
        let sum = x.checked_add(y).unwrap();
        prop_assert_eq!(sum.checked_sub(y), Ok(x));
        prop_assert_eq!(sum.cmp(&x), c.cmp(&0));
    }
}

#[test]
fn timecodes_have_their_known_frames() {
    let plain = Timecode::new(FrameRate::NTSC);
    let drop = Timecode::drop_frame(FrameRate::NTSC).unwrap();
    assert_eq!(plain.parse("00:59:58:17"), Ok(107957));
    let labels = ["00:00:59;29", "00:01:00;02", "00:10:00;00", "01:00:00;00"];
    assert_eq!(
        [1799, 1800, 17982, 107892].map(|frame| drop.format(frame)),
        labels
    );
    assert_eq!(plain.format(-30), "-00:00:01:00");
    for bad in ["00:01:00;01", "00:00:00;30", "00:-1:00;00", "00:00:00"] {
        assert!(drop.parse(bad).is_err(), "{bad}");
    }
    assert!(plain.parse("00:00:01;00").is_err());
    assert!(Timecode::drop_frame(FrameRate::FPS_30).is_err());
}

#[test]
fn quantising_finds_the_nearest_frame() {
    let at = |n, d| BaseTime::new(n, d).unwrap();
    assert_eq!(at(49, 100).quantized(FrameRate::FPS_24), Ok(at(1, 2)));
    assert_eq!(at(-1, 49).quantized(FrameRate::FPS_24), Ok(BaseTime::ZERO));
    assert_eq!(
        BaseTime::nearest_frame(29.0 / 30.0, FrameRate::FPS_30),
        Ok(at(29, 30))
    );
    assert_eq!(
        BaseTime::nearest_frame(f64::NAN, FrameRate::FPS_30),
        Err(TimeError::Overflow)
    );
    assert_eq!(at(2, 3).checked_scale(-9, 4), Ok(at(-3, 2)));
    assert_eq!(at(-1, 3).checked_rem(at(1, 2)), Ok(at(1, 6)));
}

proptest! {
    #[test]
    fn any_label_parses_back(frame: i64, near in -200_000..200_000i64, multiple in 1..5u32) {
        let rate = FrameRate::new(30000 * multiple, 1001).unwrap();
        for timecode in [Timecode::new(rate), Timecode::drop_frame(rate).unwrap()] {
            for frame in [frame, near] {
                prop_assert_eq!(timecode.parse(&timecode.format(frame)), Ok(frame));
            }
        }
    }
}

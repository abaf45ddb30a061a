//! The `f32` times of keys come back as the frames that they were written for.

use maquette_host::prelude::*;
use proptest::prelude::*;
use serde_json::json;

use super::{Opened, Sample};

/// A file in which `A` moves along X by keys of a time and a value.
fn moving(interpolation: &str, keys: &[[f32; 2]]) -> Opened {
    let mut sample = Sample::new();
    let times: Vec<_> = keys.iter().map(|&[time, _]| [time]).collect();
    let values: Vec<_> = keys.iter().map(|&[_, x]| [x, 0.0, 0.0]).collect();
    let input = sample.accessor(&times);
    let output = sample.accessor(&values);
    let animation = json!({
        "samplers": [{"input": input, "output": output, "interpolation": interpolation}],
        "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
    });
    sample.with("animations", animation).open()
}

fn x_at(Opened { doc, .. }: &Opened, time: BaseTime) -> f64 {
    let scene = doc.evaluate_at(time);
    let object = scene.object(doc.find("A").unwrap().id()).unwrap();
    object.world().translation.x
}

proptest! {
    #![proptest_config(crate::cases(96))]

    #[test]
    fn a_cut_comes_at_its_frame(frame in 1i64..200_000, rate in 0usize..6) {
        let rates = [[24, 1], [25, 1], [30, 1], [60, 1], [24_000, 1001], [30_000, 1001]];
        let rate = FrameRate::new(rates[rate][0], rates[rate][1]).unwrap();
        let time = |frame| BaseTime::from_frame(frame, rate).unwrap();
        let opened = moving("STEP", &[[0.0, 0.0], [time(frame).seconds() as f32, 1.0]]);
        prop_assert_eq!(x_at(&opened, time(frame - 1)), 0.0);
        prop_assert_eq!(x_at(&opened, time(frame)), 1.0);
    }
}

#[test]
fn of_two_keys_at_one_time_the_later_holds_there() {
    let opened = moving("LINEAR", &[[0.0, 0.0], [1.0, 0.0], [1.0, 5.0], [2.0, 5.0]]);
    assert_eq!(x_at(&opened, BaseTime::new(999, 1000).unwrap()), 0.0);
    assert_eq!(x_at(&opened, BaseTime::from_seconds(1)), 5.0);
}

#[test]
fn a_key_that_is_no_number_is_left_out() {
    let opened = moving("linear", &[[0.0, 2.0], [1.0, f32::NAN], [2.0, 4.0]]);
    assert_eq!(x_at(&opened, BaseTime::from_seconds(1)), 3.0);
    assert_contains!(opened.said, "not a number");
}

#[test]
fn times_out_of_order_cost_their_channel() {
    let opened = moving("LINEAR", &[[1.0, 2.0], [0.0, 4.0]]);
    assert_eq!(x_at(&opened, BaseTime::ZERO), 0.0);
    assert_contains!(opened.said, "its times must be in order");
}

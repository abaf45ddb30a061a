//! Spoiling a real value in the ways that a faulty plugin might.

use maquette::{
    Array, ElementType, Map, NodeId, Value,
    glam::{DVec3, Vec3},
    image::Color,
    math::BaseTime,
};

/// Makes choices by reading bytes, so that a fuzzer or a seed decides them. After the end, each is
/// 0.
pub(crate) struct Dice<'a>(pub std::slice::Iter<'a, u8>);

impl Dice<'_> {
    /// A number below `count`.
    pub(crate) fn roll(&mut self, count: usize) -> usize {
        let mut byte = || self.0.next().copied().unwrap_or(0);
        usize::from(u16::from_le_bytes([byte(), byte()])) % count.max(1)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.roll(choices.len())].clone()
    }
}

/// Names that mean something to a host: as keys, as attributes, as kinds or as choices.
const NAMES: &[&str] = &[
    "",
    "uv",
    "normal",
    "color",
    "material",
    "hole",
    "crease",
    "sharpness",
    "motion.0",
    "point",
    "edge",
    "face",
    "corner",
    "generator",
    "shader",
    "node",
    "float",
    "list",
    "user.x",
    "a.b",
];

/// Spoils one of the values in `whole`, or the whole.
pub(crate) fn mutate(whole: &mut Value, dice: &mut Dice) {
    let mut steps = dice.roll(whole.walk().count());
    *whole = rebuilt(whole, &mut steps, dice);
}

/// A copy of `value`, in which the value that comes after `steps` others in a depth-first walk is
/// spoiled.
fn rebuilt(value: &Value, steps: &mut usize, dice: &mut Dice) -> Value {
    let is_chosen = *steps == 0;
    *steps = steps.wrapping_sub(1);
    if is_chosen {
        return spoiled(value, dice);
    }
    match value {
        Value::List(items) => Value::List(
            items
                .iter()
                .map(|item| rebuilt(item, steps, dice))
                .collect(),
        ),
        Value::Map(map) => Value::map(
            map.iter()
                .map(|(key, item)| (key, rebuilt(item, steps, dice))),
        ),
        other => other.clone(),
    }
}

fn spoiled(value: &Value, dice: &mut Dice) -> Value {
    match dice.roll(8) {
        0 | 1 => of_any_kind(dice),
        2 => nested(value, dice.pick(&[1, 250, 290, 400])),
        _ => of_same_kind(value, dice),
    }
}

fn nested(value: &Value, levels: usize) -> Value {
    let mut value = value.clone();
    for _ in 0..levels {
        value = Value::List(vec![value]);
    }
    value
}

fn of_any_kind(dice: &mut Dice) -> Value {
    let examples = [
        Value::None,
        Value::Bool(false),
        Value::Int(0),
        Value::Float(0.0),
        Value::Vector(DVec3::ZERO),
        Value::Color(Color::BLACK),
        Value::Text(String::new()),
        Value::File(String::new()),
        Value::Time(BaseTime::ZERO),
        link(dice),
        Value::List(Vec::new()),
        Value::Map(Map::new()),
        Value::Array(vec![Vec3::ZERO; 3].into()),
        Value::Array(vec![0u32, 1, 2].into()),
    ];
    of_same_kind(&dice.pick(&examples), dice)
}

fn number(dice: &mut Dice) -> f64 {
    dice.pick(&[0.0, -1.0, 0.5, 1e-40, 3e38, 1e300, f64::INFINITY, f64::NAN])
}

/// One of the first nodes of a document, or one that no document has.
fn link(dice: &mut Dice) -> Value {
    let version = dice.pick(&[1, 1, 1, 0, 2, u64::from(u32::MAX)]);
    NodeId::from_bits(version << 32 | dice.roll(20) as u64).map_or(Value::None, Value::Link)
}

fn of_same_kind(value: &Value, dice: &mut Dice) -> Value {
    match value {
        Value::Bool(on) => Value::Bool(!on),
        Value::Int(_) => {
            Value::Int(dice.pick(&[0, -1, 1, 1 << 16, u32::MAX.into(), i64::MAX, i64::MIN]))
        }
        Value::Float(_) => Value::Float(number(dice)),
        Value::Angle(_) => Value::Angle(number(dice)),
        Value::Vector(_) => Value::Vector(DVec3::splat(number(dice))),
        Value::Rotation(_) => Value::Rotation(DVec3::splat(number(dice))),
        Value::Color(_) => Value::Color(Color::gray(number(dice) as f32)),
        Value::Text(_) => Value::Text(dice.pick(NAMES).into()),
        Value::File(_) => Value::File(
            dice.pick(&["", ".", "missing.png", "notes.txt", "scene.ron"])
                .into(),
        ),
        Value::Time(_) => Value::Time(BaseTime::from_seconds(dice.pick(&[-1, i32::MAX.into()]))),
        Value::Link(_) => link(dice),
        Value::List(items) => Value::List(spoiled_list(items, dice)),
        Value::Map(map) => Value::Map(spoiled_map(map, dice)),
        Value::Array(array) => Value::Array(spoiled_array(array, dice)),
        other => other.clone(),
    }
}

fn spoiled_list(items: &[Value], dice: &mut Dice) -> Vec<Value> {
    let mut items = items.to_vec();
    let index = dice.roll(items.len());
    match dice.roll(3) {
        0 => items.truncate(index),
        1 => items.extend(items.get(index).cloned()),
        _ => items.reverse(),
    }
    items
}

/// The map without one of its keys, or with another name for it.
fn spoiled_map(map: &Map, dice: &mut Dice) -> Map {
    let mut spoiled = map.clone();
    if let Some((key, item)) = map.iter().nth(dice.roll(map.len())) {
        spoiled.remove(key);
        if dice.roll(2) == 0 {
            spoiled.insert(dice.pick(NAMES), item.clone());
        }
    }
    spoiled
}

fn spoiled_array(array: &Array, dice: &mut Dice) -> Array {
    let mut element = array.element_type();
    let mut bytes = array.bytes().to_vec();
    let start = dice.roll(array.len()) * element.size();
    match dice.roll(4) {
        0 => bytes.truncate(start),
        1 => bytes.extend_from_within(start..),
        2 => element = dice.pick(ElementType::ALL),
        // All ones is an index out of range and a float that is not a number; 0x7E is a huge float.
        _ => {
            let end = bytes.len().min(start + element.size());
            bytes[start..end].fill(dice.pick(&[0xFF, 0x7E, 0]));
        }
    }
    bytes.truncate(bytes.len() / element.size() * element.size());
    Array::from_bytes(element, &bytes).expect("there is no partial element")
}

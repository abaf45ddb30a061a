//! Writing a scene file: one node to a line, and one line more for each parameter.

use std::{
    fmt::{self, Write},
    path::Path,
};

use maquette::{
    Map, ParamInfo, Plugin, ToValue, Value, Visibility, basic,
    glam::DVec3,
    graph::{Side, Wire},
    image::Color,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{read::MAX_ID, syntax};
use crate::{
    base::relative_to,
    model::{Content, Document, NodeRef, Traits, wires},
};

/// How far the line of a node is indented.
const NODE_LEVEL: usize = 2;

impl Document {
    /// The scene file, with asset paths made relative to `folder` if there is one.
    pub(super) fn write_scene(&self, folder: Option<&Path>) -> String {
        let mut writer = Writer {
            doc: self,
            folder,
            substitutes: substitute_ids(self),
            text: String::new(),
        };
        writer.scene().expect("writing to a string cannot fail");
        writer.text
    }
}

/// An unused id for each node whose number has been counted past the highest that a file may have.
fn substitute_ids(doc: &Document) -> FxHashMap<u64, u64> {
    let numbers = || doc.nodes().map(|node| node.number());
    let too_high: Vec<u64> = numbers().filter(|&number| number > MAX_ID).collect();
    if too_high.is_empty() {
        return FxHashMap::default();
    }
    let used: FxHashSet<u64> = numbers().collect();
    let unused = (1..).filter(|id| !used.contains(id));
    too_high.into_iter().zip(unused).collect()
}

struct Writer<'a> {
    doc: &'a Document,
    folder: Option<&'a Path>,
    substitutes: FxHashMap<u64, u64>,
    text: String,
}

impl Writer<'_> {
    /// The id in the file of the node with this number.
    fn id(&self, number: u64) -> u64 {
        self.substitutes.get(&number).copied().unwrap_or(number)
    }

    fn scene(&mut self) -> fmt::Result {
        let doc = self.doc;
        writeln!(self.text, "Scene(\n    version: {},", syntax::VERSION)?;
        writeln!(
            self.text,
            "    frame_rate: \"{}\",\n    time: \"{}\",",
            doc.frame_rate(),
            doc.time()
        )?;
        for (field, range) in [
            ("range", Some(doc.range())),
            ("preview_range", doc.settings().preview_range),
        ] {
            if let Some(range) = range {
                writeln!(
                    self.text,
                    "    {field}: (\"{}\", \"{}\"),",
                    range.start(),
                    range.end()
                )?;
            }
        }
        let selection: Vec<u64> = doc.selection().map(|node| self.id(node.number())).collect();
        if !selection.is_empty() {
            writeln!(self.text, "    selection: {selection:?},")?;
        }
        self.text.write_str("    nodes: [\n")?;
        for node in doc.nodes() {
            self.node(node)?;
        }
        self.text.write_str("    ],\n)\n")
    }

    /// The properties that differ from their defaults, beside the name and the transform.
    fn traits(&mut self, node: NodeRef) -> fmt::Result {
        let traits = node.traits();
        let usual = Traits::DEFAULT;
        if !traits.enabled {
            self.text.write_str(", enabled: false")?;
        }
        for (field, visibility) in [
            ("editor_visibility", traits.editor),
            ("render_visibility", traits.render),
        ] {
            if visibility != Visibility::Inherit {
                write!(self.text, ", {field}: {}", visibility.to_value())?;
            }
        }
        if let Some(layer) = node.layer() {
            let layer = self.id(layer.number());
            write!(self.text, ", layer: {layer}")?;
        }
        let rare = traits.rare();
        if rare.icon_color_mode != usual.rare().icon_color_mode {
            write!(self.text, ", icon_color_mode: {:?}", rare.icon_color_mode)?;
        }
        if rare.icon_color != usual.rare().icon_color {
            self.text.write_str(", icon_color: ")?;
            self.leaf(&Value::Color(rare.icon_color))?;
        }
        if rare.canvas != usual.rare().canvas {
            write!(self.text, ", canvas: {:?}", (rare.canvas.x, rare.canvas.y))?;
        }
        if !rare.user.params().is_empty() {
            self.text.write_str(", user: ")?;
            self.value(
                &Value::List(rare.user.params().iter().map(brief).collect()),
                Some(NODE_LEVEL),
            )?;
        }
        Ok(())
    }

    fn node(&mut self, node: NodeRef) -> fmt::Result {
        let (initial, rest) = node.branch().noun().split_at(1);
        let id = self.id(node.number());
        write!(
            self.text,
            "        {}{rest}(id: {id}",
            initial.to_uppercase()
        )?;
        if let Some(owner) = node.owner() {
            let parent = self.id(owner.number());
            write!(self.text, ", parent: {parent}")?;
        }
        write!(self.text, ", type: {:?}", node.type_id())?;
        // A group has nothing that could ever need migrating.
        if node.type_id() != basic::Null::ID && node.stored.content.version != Content::UNSTATED {
            write!(self.text, ", version: {}", node.stored.content.version)?;
        }
        write!(self.text, ", name: {:?}", node.name())?;
        let transform = node.transform();
        for (field, vector, default) in [
            ("position", transform.position, DVec3::ZERO),
            ("rotation", transform.rotation.map(degrees), DVec3::ZERO),
            ("scale", transform.scale, DVec3::ONE),
            ("shear", transform.shear, DVec3::ZERO),
        ] {
            if vector != default {
                let DVec3 { x, y, z } = vector;
                write!(self.text, ", {field}: ({x:?}, {y:?}, {z:?})")?;
            }
        }
        self.traits(node)?;
        let params = wires::without_wires(node.params());
        if !params.is_empty() {
            self.text.write_str(", params: ")?;
            self.map(&params, Some(NODE_LEVEL))?;
        }
        self.wires("wires", &node.wires_to(Side::Input))?;
        self.wires("roots", &node.wires_to(Side::Output))?;
        self.text.write_str("),\n")
    }

    fn wires(&mut self, field: &str, wires: &[Wire]) -> fmt::Result {
        if wires.is_empty() {
            return Ok(());
        }
        write!(self.text, ", {field}: {{")?;
        for (
            index,
            Wire {
                from, to, values, ..
            },
        ) in wires.iter().enumerate()
        {
            self.separate(index, Some(NODE_LEVEL + 1));
            let source = self.id(self.doc.tree()[from.node].number);
            write!(
                self.text,
                "{:?}: (from: {source}, output: {:?}",
                to.path, from.path
            )?;
            if !values.is_empty() {
                self.text.write_str(", values: ")?;
                self.map(values, None)?;
            }
            self.text.write_char(')')?;
        }
        self.close(wires.len(), Some(NODE_LEVEL));
        self.text.write_char('}')
    }

    /// With a `level` of indentation each entry gets a line; without, all stay on this one.
    fn map(&mut self, map: &Map, level: Option<usize>) -> fmt::Result {
        let inner = level.map(|level| level + 1);
        self.text.write_char('{')?;
        for (index, (name, value)) in map.iter().enumerate() {
            self.separate(index, inner);
            write!(self.text, "{name:?}: ")?;
            self.value(value, inner)?;
        }
        self.close(map.len(), level);
        self.text.write_char('}')
    }

    fn value(&mut self, value: &Value, level: Option<usize>) -> fmt::Result {
        match value {
            Value::List(items) => {
                // A list of groups, such as keys, has one on each line.
                let level = level.filter(|_| matches!(items.first(), Some(Value::Map(_))));
                self.text.write_str("List([")?;
                for (index, item) in items.iter().enumerate() {
                    self.separate(index, level.map(|level| level + 1));
                    self.value(item, None)?;
                }
                self.close(items.len(), level);
                self.text.write_str("])")
            }
            Value::Map(map) => {
                self.text.write_str("Map(")?;
                self.map(map, level)?;
                self.text.write_char(')')
            }
            leaf => self.leaf(leaf),
        }
    }

    fn leaf(&mut self, value: &Value) -> fmt::Result {
        let text = &mut self.text;
        match value {
            Value::Bool(on) => write!(text, "Bool({on})"),
            Value::Int(number) => write!(text, "Int({number})"),
            Value::Float(number) => write!(text, "Float({number:?})"),
            Value::Angle(angle) => write!(text, "Degrees({:?})", degrees(*angle)),
            Value::Vector(v) => write!(text, "Vector{:?}", (v.x, v.y, v.z)),
            Value::Rotation(v) => {
                write!(
                    text,
                    "Rotation{:?}",
                    (degrees(v.x), degrees(v.y), degrees(v.z))
                )
            }
            Value::Color(Color { r, g, b, a: 1.0 }) => write!(text, "Color{:?}", (r, g, b)),
            Value::Color(Color { r, g, b, a }) => write!(text, "Rgba{:?}", (r, g, b, a)),
            Value::Text(words) => write!(text, "Text({words:?})"),
            Value::File(path) => match self.folder {
                Some(folder)
                    if !path.is_empty()
                        && (folder != self.doc.origin().folder()
                            || Path::new(path).is_absolute()) =>
                {
                    write!(
                        text,
                        "File({:?})",
                        relative_to(folder, &self.doc.resolve(&path.as_str().into()))
                    )
                }
                _ => write!(text, "File({path:?})"),
            },
            Value::Time(time) => write!(text, "Time(\"{time}\")"),
            Value::Link(id) if let Some(node) = self.doc.tree().get(*id) => {
                let id = self.id(node.number);
                write!(self.text, "Link({id})")
            }
            Value::Array(array) => {
                write!(
                    text,
                    "Array(\"{}\", \"{}\")",
                    array.element_type().name(),
                    syntax::pack(array)
                )
            }
            _ => text.write_str("None"),
        }
    }

    /// Writes what goes before item `index`.
    fn separate(&mut self, index: usize, level: Option<usize>) {
        if index > 0 {
            self.text.push(',');
        }
        if let Some(level) = level {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n("    ", level));
        } else if index > 0 {
            self.text.push(' ');
        }
    }

    /// Writes what goes after the last of `count` items.
    fn close(&mut self, count: usize, level: Option<usize>) {
        if count > 0 && level.is_some() {
            self.separate(count, level);
        }
    }
}

/// The description of a parameter that a user added, without the entries that say nothing.
fn brief(param: &ParamInfo) -> Value {
    let is_stated = |value: &Value| match value {
        Value::None | Value::Bool(false) => false,
        Value::List(items) => !items.is_empty(),
        _ => true,
    };
    let all: Map = param.to_value().to().unwrap_or_default();
    let stated = all
        .iter()
        .filter(|(key, value)| *key == "default" || is_stated(value));
    Value::map(stated.map(|(key, value)| (key, value.clone())))
}

/// The roundest degrees that read back as `radians`.
///
/// Not every float of radians is some float of degrees. Such a one is saved as its neighbour that
/// is, so that saving again writes the same.
fn degrees(radians: f64) -> f64 {
    let exact = |radians: f64| {
        let near = radians.to_degrees();
        let tries = [
            (near * 1e9).round() / 1e9,
            near,
            near.next_down(),
            near.next_up(),
        ];
        tries
            .into_iter()
            .find(|degrees| degrees.to_radians() == radians)
    };
    let near = radians.to_degrees().clamp(f64::MIN, f64::MAX);
    exact(radians)
        .or_else(|| exact(near.to_radians()))
        .unwrap_or(near)
}

#[cfg(test)]
mod tests {
    use super::degrees;

    proptest::proptest! {
        #[test]
        fn typed_degrees_stay_as_typed(hundredths in -100_000..100_000) {
            let typed = f64::from(hundredths) / 100.0;
            assert_eq!(degrees(typed.to_radians()), typed);
        }

        #[test]
        fn any_angle_settles_after_one_trip(radians in -20.0..20.0f64) {
            let read = degrees(radians).to_radians();
            assert!((read - radians).abs() <= 2.0 * f64::EPSILON * radians.abs());
            assert_eq!(degrees(read), degrees(radians));
        }
    }
}

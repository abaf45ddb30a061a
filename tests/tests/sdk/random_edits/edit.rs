//! A random [`Edit`] of a document, which may or may not suit the nodes that it falls on.

use maquette::ParamInfo;
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{probes::Reads, standard};

/// One random edit: what to do, and three numbers to choose the details with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edit {
    action: Action,
    pub a: usize,
    b: usize,
    c: usize,
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Insert(Insertion),
    Apply(Change),
}

/// The kinds of node that an edit can add.
#[derive(Clone, Copy, Debug)]
enum Insertion {
    Null,
    Probe,
    Group,
    Lift,
    LookAt,
    Checker,
    VertexMap,
    Layer,
    Bend,
    Cloner,
    Cube,
}

/// The edits of nodes that are already there.
#[derive(Clone, Copy, Debug)]
enum Change {
    Remove,
    MoveObject,
    MoveUnderObject,
    Reparent,
    SetTransform,
    SetLink,
    SetReads,
    SetSubShader,
    SetEnabled,
    SetVisibility,
    SetLayer,
    Rename,
    KeyObject,
    KeyTag,
    Duplicate,
    TransferLinks,
    AddUserParam,
    MakeEditable,
    Paste,
    SetTarget,
    AddDriver,
    Wire,
    SetBase,
    SetTime,
}

/// What is drawn from. An action that is listed twice is twice as likely.
const ACTIONS: [Action; 44] = {
    use Action::{Apply, Insert};
    use Change::*;
    use Insertion::*;
    [
        Insert(Null),
        Insert(Null),
        Insert(Probe),
        Insert(Probe),
        Insert(Group),
        Insert(Lift),
        Insert(LookAt),
        Insert(LookAt),
        Insert(Checker),
        Insert(VertexMap),
        Insert(Layer),
        Apply(Remove),
        Apply(MoveObject),
        Apply(MoveObject),
        Apply(MoveUnderObject),
        Apply(Reparent),
        Apply(SetTransform),
        Apply(SetTransform),
        Apply(SetLink),
        Apply(SetReads),
        Apply(SetSubShader),
        Apply(SetEnabled),
        Apply(SetVisibility),
        Apply(SetLayer),
        Apply(Rename),
        Apply(KeyObject),
        Apply(KeyObject),
        Apply(KeyTag),
        Apply(Duplicate),
        Apply(TransferLinks),
        Apply(AddUserParam),
        Apply(MakeEditable),
        Apply(Paste),
        Apply(SetTarget),
        Insert(Bend),
        Insert(Bend),
        Insert(Cloner),
        Insert(Cube),
        Apply(AddDriver),
        Apply(AddDriver),
        Apply(Wire),
        Apply(SetBase),
        Apply(SetTime),
        Apply(SetTime),
    ]
};

pub(super) fn any_edit() -> impl Strategy<Value = Edit> {
    let numbers = prop::array::uniform3(0..1000usize);
    (0..ACTIONS.len() as u8, numbers).prop_map(|(index, [a, b, c])| Edit {
        action: ACTIONS[usize::from(index)],
        a,
        b,
        c,
    })
}

/// Adds two nulls and two probes, so that the first random edits have something to work on.
pub(super) fn add_first_nodes(tx: &mut Transaction) -> Result<()> {
    for (c, &action) in ACTIONS[..4].iter().enumerate() {
        Edit {
            action,
            a: 0,
            b: 0,
            c,
        }
        .apply(tx)?;
    }
    Ok(())
}

/// The node that `number` stands for in a branch, or in all of them. If there is none, it is a
/// stale id.
fn choose_node(doc: &Document, branch: Option<Branch>, number: usize) -> NodeId {
    let ids: Vec<_> = doc
        .nodes()
        .filter(|node| branch.is_none_or(|branch| branch == node.branch()))
        .map(|node| node.id())
        .collect();
    if ids.is_empty() {
        return NodeId::from_bits(u64::MAX).unwrap();
    }
    ids[number % ids.len()]
}

/// The nodes that an edit falls on.
struct Targets {
    any: NodeId,
    object: NodeId,
    other: NodeId,
    tag: NodeId,
    shader: NodeId,
    other_shader: NodeId,
    layer: NodeId,
    track: NodeId,
}

impl Edit {
    pub(super) fn apply(self, tx: &mut Transaction) -> Result<()> {
        let Self { a, b, c, .. } = self;
        let targets = Targets {
            any: choose_node(tx, None, a),
            object: choose_node(tx, Some(Branch::Objects), a),
            other: choose_node(tx, Some(Branch::Objects), b),
            tag: choose_node(tx, Some(Branch::Tags), b),
            shader: choose_node(tx, Some(Branch::Shaders), b),
            other_shader: choose_node(tx, Some(Branch::Shaders), c),
            layer: choose_node(tx, Some(Branch::Layers), b),
            track: choose_node(tx, Some(Branch::Tracks), b),
        };
        match self.action {
            Action::Insert(kind) => self.insert(tx, kind, &targets).map(drop),
            Action::Apply(change) => self.change(tx, change, &targets),
        }
    }

    fn place(self, near: NodeId) -> Place {
        let places = [
            Place::Last,
            Place::First,
            Place::Before(near),
            Place::After(near),
            Place::Under(near),
            Place::UnderLast(near),
        ];
        places[self.c % places.len()]
    }

    fn number(self) -> f64 {
        (self.c % 17) as f64 / 4.0 + 0.1
    }

    fn reads(self) -> Reads {
        let all = [
            Reads::Nothing,
            Reads::Geometry,
            Reads::Geometry,
            Reads::World,
            Reads::Time,
            Reads::Error,
            Reads::Values,
        ];
        all[self.c % all.len()]
    }

    fn insert(self, tx: &mut Transaction, kind: Insertion, targets: &Targets) -> Result<NodeId> {
        let object = targets.object;
        let place = self.place(targets.other);
        match kind {
            Insertion::Null => tx.insert(basic::Null, place),
            Insertion::Probe => {
                let probe = NodeSpec::new("test.probe").set("reads", self.reads());
                tx.insert(probe.set("link", object), place)
            }
            Insertion::Group => tx.create("test.group", place),
            Insertion::Lift => {
                let lift = NodeSpec::new("test.lift").set("height", self.number());
                tx.insert(lift, Place::Under(object))
            }
            Insertion::LookAt => {
                let look_at = standard("look-at").set("target", targets.other);
                tx.insert(look_at, Place::UnderLast(object))
            }
            Insertion::Checker => {
                let checker = standard("checker").set("even", [self.number(); 3]);
                tx.insert(checker, Place::Under(targets.any))
            }
            Insertion::VertexMap => {
                let map = standard("vertex-map").set("source", "shader");
                tx.insert(map.set("shader", targets.shader), Place::Under(object))
            }
            Insertion::Layer => {
                let places = [Place::Last, Place::Under(targets.layer)];
                tx.insert(basic::Layer::default(), places[self.c % 2])
            }
            Insertion::Bend => {
                let map = self.c.is_multiple_of(3).then_some(targets.tag);
                let bend = standard("bend").set("angle", self.number());
                tx.insert(bend.set("vertex_map.tag", map), place)
            }
            Insertion::Cloner => {
                let mode = ["linear", "scatter"][self.b % 2];
                let cloner = standard("cloner").set("count", 2).set("mode", mode);
                tx.insert(cloner.set("scatter.surface", object), place)
            }
            Insertion::Cube => tx.insert(standard("cube"), place),
        }
    }

    fn change(self, tx: &mut Transaction, change: Change, targets: &Targets) -> Result<()> {
        let Self { a, b, c, .. } = self;
        let Targets {
            any,
            object,
            other,
            tag,
            shader,
            other_shader,
            layer,
            track,
        } = *targets;
        let place = self.place(other);
        let number = self.number();
        let time = BaseTime::new((b % 7) as i64, 3)?;
        match change {
            Change::Remove => tx.remove(any),
            Change::MoveObject => tx.move_to(object, place),
            Change::MoveUnderObject => {
                tx.move_to([tag, track, shader][c % 3], Place::Under(object))
            }
            Change::Reparent => tx.reparent(object, place),
            Change::SetTransform => {
                let path = ["position.x", "position.z", "rotation.y", "scale.y"][b % 4];
                tx.set(object, path, number)
            }
            Change::SetLink => tx.set(object, "link", other),
            Change::SetReads => {
                tx.set(object, "reads", self.reads())?;
                tx.set(object, "size", number)
            }
            Change::SetSubShader => tx.set(shader, "even_shader", other_shader),
            Change::SetEnabled => tx.set(any, "enabled", c % 3 == 0),
            Change::SetVisibility => {
                let node = [object, layer][a % 2];
                let path = ["editor_visibility", "render_visibility"][b % 2];
                tx.set(node, path, ["on", "off", "inherit"][c % 3])
            }
            Change::SetLayer => tx.set(object, "layer", layer),
            Change::Rename => tx.rename(any, &format!("n{c}")),
            Change::KeyObject => {
                let path = ["position.y", "size", "rotation.x"][c % 3];
                tx.set_key(object, path, Key::new(time, number)).map(drop)
            }
            Change::KeyTag => tx.set_key(tag, "height", Key::new(time, number)).map(drop),
            Change::Duplicate => tx.duplicate(&[any]).map(drop),
            Change::TransferLinks => tx.transfer_links(object, other),
            Change::AddUserParam => tx.add_user_param(any, ParamInfo::of("extra", &number)),
            Change::MakeEditable => {
                tx.select([object])?;
                tx.run("org.maquette.make-editable")
            }
            Change::Paste => tx
                .copy_from(&Document::clone(tx), &[object], place)
                .map(drop),
            Change::SetTarget => tx.set(tag, "target", object),
            Change::AddDriver => self.add_driver(tx, object, other),
            Change::Wire => tx.connect(&Port::output(shader, ""), &Port::input(other_shader, "a")),
            Change::SetBase => tx.set(shader, "base", other_shader),
            Change::SetTime => {
                tx.set_time(time);
                Ok(())
            }
        }
    }

    /// Drives a parameter of `object` with one of `source`, plus the time.
    fn add_driver(self, tx: &mut Transaction, object: NodeId, source: NodeId) -> Result<()> {
        let root = tx.add_driver(object, ["position.x", "size", "scale.z"][self.b % 3])?;
        let read = standard("node.parameter")
            .set("source", source)
            .set("path", ["position", "size", "scale.z"][self.c % 3]);
        let read = tx.insert(read, Place::Under(root.node))?;
        let time = tx.insert(standard("node.time"), Place::Under(root.node))?;
        let sum = tx.insert(standard("node.add"), Place::Under(root.node))?;
        tx.connect(&Port::output(read, ""), &Port::input(sum, "a"))?;
        tx.connect(&Port::output(time, ""), &Port::input(sum, "b"))?;
        tx.connect(&Port::output(sum, ""), &root)
    }
}

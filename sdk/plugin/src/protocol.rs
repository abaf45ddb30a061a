//! The calls that cross between a host and a plugin. Each is a method name and a [`Value`](crate::Value).

use crate::{
    Buffer, Data, Description, FilePath, Geometry, InterfaceId, Key, ListHead, Map, Message,
    NodeId, NodeSpec, Place, Reply, Value,
    glam::{DAffine3, Vec4},
    graph::Port,
    image::Image,
    math::{BaseTime, TimeRange},
    mesh::PolyMesh,
    ui::{DialogEvent, Event, Font, GuiState},
};

/// The channel of `u32` that a batch has if AOVs are wanted: the `rows` of [`Request::WriteAov`].
pub const AOV_ROWS: &str = "aov.rows";

/// What a host asks of a plugin instance. `params` holds all of the plugin's parameters.
#[derive(Clone, Debug, PartialEq, Data)]
#[allow(missing_docs)]
pub enum Call {
    /// Returns a `Geometry`.
    Generate {
        params: Map,
    },
    /// Returns a `Geometry`.
    Apply {
        params: Map,
        geometry: Geometry,
    },
    /// Returns the new points.
    Deform {
        params: Map,
        mesh: PolyMesh,
    },
    /// Returns the lanes of a node's outputs.
    Evaluate {
        params: Map,
    },
    /// Returns a `CommandState`.
    State {
        params: Map,
    },
    Prepare {
        params: Map,
    },
    Execute {
        params: Map,
    },
    Import {
        params: Map,
        bytes: Buffer<u8>,
    },
    /// Returns bytes.
    Export {
        params: Map,
    },
    /// Returns [`Handled`].
    Message {
        params: Map,
        message: Message,
    },
    /// Returns the new parameters.
    Migrate {
        from: u32,
        params: Map,
    },
    /// Returns the changed `Description`.
    Describe {
        params: Map,
        description: Description,
    },
    /// Returns the new world matrix.
    Drive {
        params: Map,
        world: DAffine3,
    },
    /// Returns a `Layout`. In this call and the next five, `params` holds only what the instance lacks.
    Layout {
        params: Map,
    },
    /// Returns [`Answered`], with a `Next`.
    Command {
        params: Map,
        event: DialogEvent,
    },
    /// Returns a list of ids.
    Children {
        params: Map,
        tree: String,
        parent: Option<u32>,
    },
    /// Returns a `Row`.
    Row {
        params: Map,
        tree: String,
        id: u32,
    },
    /// Returns a `Drawing`.
    Draw {
        params: Map,
        state: GuiState,
    },
    /// Returns [`Answered`], with a list of `Effect`.
    Event {
        params: Map,
        state: GuiState,
        event: Event,
    },
    Start,
    Stop,
    /// Returns a `Reply`.
    Receive(Message),
    Invoke(Invocation),
}

/// A call of a method of an interface. `args` is a map by the names of its arguments.
#[derive(Clone, Debug, PartialEq, Data)]
#[allow(missing_docs)]
pub struct Invocation {
    pub plugin: String,
    pub interface: InterfaceId,
    pub method: String,
    pub args: Value,
}

/// The result of [`Call::Message`].
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Handled {
    /// The reply.
    #[data(default)]
    pub reply: Reply,
    /// The parameters that the handler changed.
    #[data(default)]
    pub changed: Map,
}

/// The result of a call in which a dialog or an area may change its fields.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Answered {
    /// What the method returned.
    #[data(default)]
    pub result: Value,
    /// The fields that it changed.
    #[data(default)]
    pub changed: Map,
}

/// What a plugin asks of its host. The contexts say what each returns.
#[derive(Clone, Debug, PartialEq, Data)]
#[allow(missing_docs)]
pub enum Request {
    This,
    Time,
    FrameRate,
    Limits,
    Node(NodeId),
    List(ListHead),
    World(NodeId),
    Children,
    EachChild,
    Evaluated(NodeId),
    UseAttribute(String),
    UsedAttributes(NodeId),
    DeclareAov(String),
    WriteAov { name: String, rows: Buffer<u32>, colors: Buffer<Vec4> },
    Get { node: NodeId, path: String },
    Geometry(NodeId),
    Generated(NodeId),
    File(FilePath),
    Image(FilePath),
    RawImage(FilePath),
    DecodeImage { bytes: Buffer<u8>, raw: bool },
    EncodePng(Image),
    Import(FilePath),
    Warn(String),
    Progress(f32),
    Range,
    Implementations(InterfaceId),
    Invoke(Invocation),
    Post { module: Option<String>, message: Message },
    Objects,
    Transforms { node: NodeId, times: Vec<BaseTime> },
    Material(NodeId),
    SampleMaterial { material: NodeId, samples: Map },
    SideFile { suffix: String, bytes: Buffer<u8> },
    Selection,
    Users(Vec<NodeId>),
    Send { node: NodeId, message: Message },
    Insert { spec: NodeSpec, place: Place },
    Remove(NodeId),
    Connect { from: Port, to: Port },
    Disconnect(Port),
    Select(Vec<NodeId>),
    Duplicate(Vec<NodeId>),
    Reparent { node: NodeId, place: Place },
    TransferLinks { from: NodeId, to: NodeId },
    SetKey { node: NodeId, path: String, key: Key },
    SetRange(TimeRange),
    OpenDialog(NodeSpec),
    Measure { text: String, font: Font },
    Move { node: NodeId, place: Place },
    Set { node: NodeId, path: String, value: Value },
    Convert { node: NodeId, spec: NodeSpec },
}

impl Call {
    pub(crate) fn params(&self) -> Option<&Map> {
        match self {
            Self::Generate { params }
            | Self::Apply { params, .. }
            | Self::Deform { params, .. }
            | Self::State { params }
            | Self::Evaluate { params }
            | Self::Prepare { params }
            | Self::Execute { params }
            | Self::Import { params, .. }
            | Self::Export { params }
            | Self::Describe { params, .. }
            | Self::Drive { params, .. }
            | Self::Layout { params }
            | Self::Command { params, .. }
            | Self::Children { params, .. }
            | Self::Row { params, .. }
            | Self::Draw { params, .. }
            | Self::Event { params, .. }
            | Self::Message { params, .. } => Some(params),
            _ => None,
        }
    }
}

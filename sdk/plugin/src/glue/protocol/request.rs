//! What a plugin can ask of its host, grouped by capability.
//!
//! A host answers each group in one place, and gives each kind of call the groups that it may use.

use super::{Implementer, Invocation, Method, Signature, methods};
use crate::{
    Buffer, ExportMaterial, ExportObject, FilePath, Geometry, InterfaceId, Key, Limits, ListHead,
    Map, Message, NodeId, NodeInfo, NodeSpec, Place, Result, Value,
    glam::{DAffine3, Vec4},
    graph::Port,
    image::Image,
    math::{BaseTime, FrameRate, TimeRange, Transform},
    ui::{Font, TextMetrics},
};

/// A group of requests, as data.
#[derive(Clone, Copy, Debug)]
pub struct Capability {
    /// Its name.
    pub name: &'static str,
    /// What it is for, and which calls have it.
    pub help: &'static str,
    /// Its requests.
    pub requests: &'static [Signature],
}

/// Declares the [`methods`] of each group, an enum of each group's requests, and [`Request`].
macro_rules! capabilities {
    ($(
        $(#[doc = $group_help:literal])*
        $group:ident($group_type:ident) {$(
            $(#[doc = $help:literal])*
            $name:literal since $since:literal: $type:ident
            $(($($bare:tt)*))? $({$($fields:tt)*})? -> $reply:ty;
        )*}
    )*) => {
        $(
            methods! {$(
                $(#[doc = $help])*
                $name since $since: $type $(($($bare)*))? $({$($fields)*})? -> $reply;
            )*}

            $(#[doc = $group_help])*
            #[derive(Clone, Debug, PartialEq)]
            #[allow(missing_docs, clippy::large_enum_variant)]
            pub enum $group_type {
                $($type($type),)*
            }

            impl $group_type {
                /// The name of the method.
                pub fn name(&self) -> &'static str {
                    match self {
                        $(Self::$type(_) => $name,)*
                    }
                }
            }
        )*

        /// Any request, by its group.
        #[derive(Clone, Debug, PartialEq)]
        #[allow(missing_docs, clippy::large_enum_variant)]
        pub enum Request {
            $($group($group_type),)*
        }

        impl Request {
            /// The request that a method and its argument stand for; `None` if there is no such method.
            pub fn decode(method: &str, argument: &Value) -> Result<Option<Self>> {
                Ok(Some(match method {
                    $($($name => Self::$group($group_type::$type(argument.to()?)),)*)*
                    _ => return Ok(None),
                }))
            }
        }

        /// Every request.
        pub const CAPABILITIES: &[Capability] = &[$(
            Capability {
                name: stringify!($group),
                help: concat!($($group_help),*),
                requests: &[$($type::SIGNATURE),*],
            },
        )*];
    };
}

capabilities! {
    /// Every call can ask what its host has.
    Features(FeatureRequest) {
        /// Whether the host has a feature. A host of ABI 1.0 fails this request.
        "supports" since 1: Supports(feature: String) -> bool;
    }

    /// Every call that concerns a document can read its scene. During evaluation, each answer is a
    /// dependency.
    Scene(SceneRequest) {
        /// The node that is being evaluated, or that a message was sent to.
        "this" since 0: GetThis -> NodeId;
        /// The time that is being evaluated.
        "time" since 0: GetTime -> BaseTime;
        /// The document's frame rate.
        "frame_rate" since 0: GetFrameRate -> FrameRate;
        /// The time from the document's start to its end.
        "range" since 0: GetRange -> TimeRange;
        /// The host's limits.
        "limits" since 0: GetLimits -> Limits;
        /// A node's type, name, place and parameters.
        "node" since 0: GetNode(node: NodeId) -> NodeInfo;
        /// A parameter, a part of one or a property, as its tracks make it.
        "get" since 0: GetValue { node: NodeId, path: String } -> Value;
        /// The nodes of one list, in order.
        "list" since 0: GetList(head: ListHead) -> Vec<NodeId>;
        /// The matrix from an object's space to the world's.
        "world" since 0: GetWorld(node: NodeId) -> DAffine3;
        /// The geometry below a generator that takes its children.
        "children" since 0: GetChildren -> Geometry;
        /// The same, apart for each child.
        "each_child" since 0: GetEachChild -> Vec<Geometry>;
        /// The geometry of an object and of those below it.
        "geometry" since 0: GetGeometry(object: NodeId) -> Geometry;
        /// What an object itself made, before its tags and deformers.
        "generated" since 0: GetGenerated(object: NodeId) -> Geometry;
        /// What an object shows, without its children.
        "evaluated" since 0: GetEvaluated(object: NodeId) -> Geometry;
        /// The attributes of a mesh that a shader reads.
        "used_attributes" since 0: GetUsedAttributes(shader: NodeId) -> Vec<String>;
        /// Has the host add the geometry of an object, and of those below it, to what this generator returns. Says whether it will.
        "include" since 1: Include(object: NodeId) -> bool;
    }

    /// Calls that can read the scene can also read files and convert images.
    Assets(AssetRequest) {
        /// The bytes of a file.
        "file" since 0: ReadFile(path: FilePath) -> Buffer<u8>;
        /// An image file, decoded.
        "image" since 0: ReadImage(path: FilePath) -> Image;
        /// The same for data that is not colour.
        "raw_image" since 0: ReadRawImage(path: FilePath) -> Image;
        /// The geometry in a file of any format that the host reads.
        "import" since 0: ReadGeometry(path: FilePath) -> Geometry;
        /// The image in the bytes of a file.
        "decode_image" since 0: DecodeImage { bytes: Buffer<u8>, raw: bool } -> Image;
        /// The bytes of a PNG file of an image.
        "encode_png" since 0: EncodePng(image: Image) -> Buffer<u8>;
    }

    /// Calls that can read the scene can also report to the user.
    Log(LogRequest) {
        /// Tells of something that did not stop the work.
        "warn" since 0: Warn(message: String) -> ();
        /// Tells how much of the call is done, from 0 to 1. It fails once the call is cancelled.
        "progress" since 0: ReportProgress(fraction: f32) -> ();
    }

    /// Services, and calls that can read the scene, can call other plugins.
    Interfaces(InterfaceRequest) {
        /// The plugins that implement an interface, in order of id.
        "implementations" since 0: FindImplementations(interface: InterfaceId) -> Vec<Implementer>;
        /// Calls a method of one of them.
        "invoke" since 0: InvokeOther(invocation: Invocation) -> Value;
    }

    /// A shader says in `prepare` what it will use.
    Prepare(PrepareRequest) {
        /// It will read this attribute of the mesh.
        "use_attribute" since 0: UseAttribute(name: String) -> ();
        /// It will write this AOV.
        "declare_aov" since 0: DeclareAov(name: String) -> ();
    }

    /// A shader can write AOVs while it shades, if the batch has the channel `aov.rows`.
    Aovs(AovRequest) {
        /// Gives an AOV a colour for each sample. `rows` is that channel.
        "write_aov" since 0: WriteAov { name: String, rows: Buffer<u32>, colors: Buffer<Vec4> } -> ();
    }

    /// Calls that are no part of evaluation can read more of the document.
    Document(DocumentRequest) {
        /// The selected nodes, in the order that they were selected.
        "selection" since 0: GetSelection -> Vec<NodeId>;
        /// The nodes that link to any of these.
        "users" since 0: GetUsers(nodes: Vec<NodeId>) -> Vec<NodeId>;
        /// The nodes whose evaluation reads the time. An object stands for its tags and deformers too.
        "time_readers" since 1: GetTimeReaders -> Vec<NodeId>;
        /// The objects that a render would show, evaluated.
        "objects" since 0: GetObjects -> Vec<ExportObject>;
        /// An object's place in its parent at each of these times.
        "transforms" since 0: GetTransforms { node: NodeId, times: Vec<BaseTime> } -> Vec<Transform>;
        /// A material, evaluated.
        "material" since 0: GetMaterial(material: NodeId) -> ExportMaterial;
        /// A `vec4` array for each shaded part of a material. `samples` has an array for each channel.
        "sample_material" since 0: SampleMaterial { material: NodeId, samples: Map } -> Map;
    }

    /// An exporter can write further files.
    Export(ExportRequest) {
        /// Has the host write a file beside the main one, and gives its name.
        "side_file" since 0: WriteSideFile { suffix: String, bytes: Buffer<u8> } -> String;
    }

    /// Commands, importers, and the handlers of messages and of a dialog's events can edit.
    Edit(EditRequest) {
        /// Makes a node.
        "insert" since 0: Insert { spec: NodeSpec, place: Place } -> NodeId;
        /// Removes a node and all that it owns.
        "remove" since 0: Remove(node: NodeId) -> ();
        /// Moves a node in the tree. Its local transform stays.
        "move" since 0: Move { node: NodeId, place: Place } -> ();
        /// Moves an object in the tree. Its place in the world stays.
        "reparent" since 0: Reparent { node: NodeId, place: Place } -> ();
        /// Copies nodes, and gives the copies.
        "duplicate" since 0: Duplicate(nodes: Vec<NodeId>) -> Vec<NodeId>;
        /// Gives a node another type and values.
        "convert" since 0: Convert { node: NodeId, spec: NodeSpec } -> ();
        /// Makes every link to one node a link to another.
        "transfer_links" since 0: TransferLinks { from: NodeId, to: NodeId } -> ();
        /// Sets a parameter, a part of one or a property.
        "set" since 0: SetValue { node: NodeId, path: String, value: Value } -> ();
        /// Adds or replaces a key, and gives its track.
        "set_key" since 0: SetKey { node: NodeId, path: String, key: Key } -> NodeId;
        /// Sets the time from the document's start to its end.
        "set_range" since 0: SetRange(range: TimeRange) -> ();
        /// Selects exactly these nodes.
        "select" since 0: Select(nodes: Vec<NodeId>) -> ();
        /// Adds a wire in a graph.
        "connect" since 0: Connect { from: Port, to: Port } -> ();
        /// Removes the wire that ends at a port, and says whether there was one.
        "disconnect" since 0: Disconnect(to: Port) -> bool;
        /// Queues a message for a node.
        "send" since 0: SendMessage { node: NodeId, message: Message } -> ();
        /// Has the host show a dialog after this call.
        "open_dialog" since 0: OpenDialog(spec: NodeSpec) -> ();
    }

    /// A GUI can ask the toolkit that shows it.
    Ui(UiRequest) {
        /// The size of a text.
        "measure" since 0: MeasureText { text: String, font: Font } -> TextMetrics;
    }

    /// A service can reach other services.
    Services(ServiceRequest) {
        /// Queues a message for one module, or without `module` for all others.
        "post" since 0: Post { module: Option<String>, message: Message } -> ();
    }
}

//! The plugin SDK of Maquette. A plugin is one struct and one method:
//!
//! ```
//! use maquette::prelude::*;
//!
//! /// A single triangle.
//! #[derive(Plugin)]
//! #[plugin(id = "org.example.sail")]
//! pub struct Sail {
//!     /// The length of the mast.
//!     #[param(default = 2.0, min = 0.0, unit = Length)]
//!     height: f32,
//! }
//!
//! impl Generator for Sail {
//!     fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
//!         Ok(PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y * self.height], [[0, 1, 2]])?.into())
//!     }
//! }
//!
//! maquette::export!(generators: [Sail]);
//! ```
//!
//! The fields are the plugin's whole state. The host stores them, so undo, saving and caching need
//! no code here. Whatever else a plugin needs it asks its context for, and the host runs it again
//! when an answer changes.
//!
//! | To | Implement |
//! | --- | --- |
//! | Make geometry | [`Generator`] |
//! | Move the points of an object | [`Deformer`] |
//! | Add to an object's geometry | [`Tag`] |
//! | Colour a surface | [`Shader`] |
//! | Be a node of a graph | a function marked [`node`](macro@node) |
//! | Edit the document | [`Command`] |
//! | Read or write a file format | [`Importer`], [`Exporter`] |
//! | Show a window, or draw a widget | [`ui::Dialog`], [`ui::Gui`] |
//! | Start and stop with the module | [`Service`] |
//! | Offer a function to other plugins | a trait marked [`interface`](macro@interface) |
//! | Answer messages, in any node | [`OnMessage`] |
//! | Hide, disable or narrow parameters as values change | [`Describe`] |
//! | Move an object from a tag | [`Drive`] |
//! | Bring old values up to date | [`Migrate`] |

// Where things are:
//
//   kinds/     The trait of each kind of plugin, one file for each. Start here.
//   plugin/    What a plugin of any kind has: `Plugin`, hooks, interfaces and scratch data.
//   params/    The types that a plugin's fields can have, and their descriptions.
//   context/   What a plugin can ask of its host.
//   scene/     Nodes, their lists, their messages and their tracks.
//   geometry/  What generators make.
//   value/     The plain data that everything converts to and from.
//   basic/     The node types that every host has.
//   graph/     Node graphs.
//   ui/        Dialogs and custom widgets.
//   glue/      What joins a plugin to a host. Plugin authors never need to open it.

// The derives name this crate by its public name.
extern crate self as maquette;

pub mod basic;
mod context;
mod error;
mod geometry;
mod glue;
pub mod graph;
mod kinds;
mod params;
mod plugin;
pub mod prelude;
mod scene;
pub mod ui;
mod value;

pub use context::{
    Context, DeformContext, DocumentContext, EditContext, ExportContext, ExportMaterial,
    ExportObject, GenerateContext, Limits, PrepareContext, Samples, ServiceContext, ShadeContext,
};
pub use error::{Error, Result};
pub use geometry::{
    Geometry, Instances, Knot, LightSet, MotionType, Part, Placements, RayTypes, RenderSubdivision,
    RenderTag, ShadedDisplacement, Spline,
};
#[doc(hidden)]
pub use glue::{__private, abi, protocol};
pub use glue::{
    module::{Module, ModuleInfo, Requirement},
    plugin_info::PluginInfo,
};
pub use kinds::{CommandState, PluginKind, traits::*};
pub use maquette_buffer::{Array, Buffer, Element, ElementType};
pub use maquette_image as image;
/// Converts a struct or an enum to and from a [`Value`], for messages and interfaces.
///
/// Every field must be [`Data`] too. A field that is an `Option`, or is marked
/// `#[data(default)]`, may be absent, which lets a type gain fields later.
pub use maquette_macros::Data;
/// Makes an enum without fields a choice, or a struct a nested group of parameters.
///
/// A struct takes the field attributes of [`Plugin`](derive@Plugin), and gets `Default` from them.
/// A variant takes `#[param(label = "…")]`.
pub use maquette_macros::Param;
/// Makes a struct a plugin, and its fields the parameters. It also implements `Default`.
///
/// Names become labels and doc comments become tooltips. Each field's type must be a [`Param`].
///
/// | Attribute | Meaning |
/// | --- | --- |
/// | `#[plugin(id = "org.example.gem")]` | The id that scene files store. Never change it. |
/// | `#[plugin(label = "…")]`, `#[param(label = "…")]` | Another label than the name gives. |
/// | `#[param(default = 1.0)]` | Any expression; `"text"` and `[x, y, z]` are converted. |
/// | `#[param(min = 0.0, max = 1.0)]` | The range of a number, or of each one in a vector or list. |
/// | `#[param(slider_min = 0.0, slider_max = 1.0, step = 0.1)]` | How a UI drags a number. |
/// | `#[param(unit = Length)]` | A [`Unit`]. Angles are radians here and degrees for people. |
/// | `#[param(accepts = Materials)]` | The [`Branch`] that a [`Link`] must point into. |
/// | `#[param(gui = "radio")]` | The widget: `radio`, `slider`, `lines`, or the id of a [`Gui`](ui::Gui). |
/// | `#[param(gui_set(size = 20.0), gui_bind(palette = mode))]` | Fields of that widget: fixed, or following a sibling parameter. |
/// | `#[param(was = "old_name")]` | The field was renamed; its values move over. |
/// | `#[plugin(version = 2)]` | The meaning of the values changed. See [`Migrate`]. |
/// | `#[plugin(needs = "request.measure")]` | A host without this [feature](Context::host_supports) refuses the plugin. Repeat it for several. |
/// | `#[scratch]` | No parameter, but a cache that the host may drop. See [`Scratch`]. |
pub use maquette_macros::Plugin;
/// Lets wires carry a struct whose fields they can carry. Derive [`Param`](derive@Param) as well.
pub use maquette_macros::Varying;
/// Declares the crate's plugins as the static `MODULE`, and makes it loadable as a library.
///
/// `export!(generators: [Diamond, Ruby], shaders: [Sparkle])`
///
/// | Key | Value |
/// | --- | --- |
/// | `generators`, `deformers`, `tags`, `shaders`, `nodes`, `commands`, `dialogs`, `guis`, `importers`, `exporters`, `services` | Plugins of that kind. |
/// | `implementations` | Plugins with their [interfaces](macro@interface): `[Bulb as Profile]`. |
/// | `id` | The module's id; that of the first plugin by default. |
/// | `version` | The module's semantic version; that of the crate by default. |
/// | `requires` | The modules that must start first: `["org.example.profiles" = "1.2"]`. |
/// | `strings` | Translations, as TOML: `["de" = include_str!("../strings/de.toml")]`. |
/// | `abi` | The oldest ABI that the host may have; `"1.0"` by default. |
pub use maquette_macros::export;
/// Makes a trait callable across libraries: `#[interface(id = "org.example.profile", version = 1)]`.
///
/// Each method takes `&self` and [`Data`] by value, returns a [`Result`] of [`Data`], and gives the
/// same answer for the same arguments. Raise the version when a method changes; implementations are
/// found by both id and version. Keep the trait in a crate without `export!`, for both sides to use.
///
/// ```
/// use maquette::prelude::*;
///
/// #[maquette::interface(id = "org.example.easing", version = 1)]
/// pub trait Easing {
///     fn ease(&self, t: f64) -> Result<f64>;
/// }
///
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.square")]
/// struct Square;
///
/// impl Easing for Square {
///     fn ease(&self, t: f64) -> Result<f64> {
///         Ok(t * t)
///     }
/// }
///
/// maquette::export!(implementations: [Square as Easing]);
///
/// // In any other plugin:
/// fn halfway(cx: &Context) -> Result<f64> {
///     cx.implementation::<dyn Easing>("org.example.square")?.ease(0.5)
/// }
/// ```
pub use maquette_macros::interface;
/// Makes a function a node for [graphs](graph): its arguments are the inputs, and its results the outputs.
///
/// ```
/// use maquette::prelude::*;
///
/// /// Stripes across the X axis.
/// #[maquette::node(id = "org.example.stripes", outputs(is_stripe, within))]
/// fn stripes(
///     #[param(from = "position")] at: Vec3,
///     /// From one stripe to the next.
///     #[param(default = 0.1, unit = Length)]
///     period: f32,
/// ) -> (bool, f32) {
///     let within = (at.x / period).rem_euclid(1.0);
///     (within < 0.5, within)
/// }
///
/// maquette::export!(nodes: [stripes]);
/// ```
///
/// | Argument | Is |
/// | --- | --- |
/// | `T`, where `T` is [`Varying`](graph::Varying) | An input that can differ from sample to sample |
/// | `&[T]` | A variadic one: any number of those |
/// | `&T`, where `T` is any [`Param`](trait@Param) | A setting, with one value for all samples |
/// | `&Context`, first | The node reads the scene, runs once for each evaluation, and may return a [`Result`] |
///
/// Arguments take the attributes of a [`Plugin`](derive@Plugin)'s fields. With `from`, an input that is not
/// wired reads that channel of the [`Samples`], or that attribute of the mesh. A single output is called
/// `result`, unless `outputs` names it. The function's name also becomes that of its plugin struct.
pub use maquette_macros::node;
pub use maquette_math::{self as math, glam};
pub use maquette_mesh as mesh;
pub use maquette_noise as noise;
pub use params::{
    AttributeLink, Button, Choice, Description, FilePath, Link, Param, ParamInfo, ParamType,
    Params, Popup, SubShader, Unit,
};
pub use plugin::{
    Describe, Drive, Implementation, Interface, InterfaceId, Migrate, OnMessage, Plugin, Scratch,
};
pub use scene::{
    Branch, DragAndDrop, Dragged, Extrapolation, Icon, IconColorMode, IconSource, Interpolation,
    Key, ListHead, MenuItem, Message, NodeId, NodeInfo, NodeSpec, Place, Query, Reply, Track,
    Visibility,
};
pub use value::{Data, FromValue, Map, ToValue, Value, decode_text};

use crate::{Branch, Data, Description, InterfaceId, Params, hooks::Hooks};

/// A struct whose fields are the parameters of a plugin. [Derive it](derive@crate::Plugin).
#[diagnostic::on_unimplemented(note = "add `#[derive(Plugin)]` to `{Self}`")]
pub trait Plugin: Params + Send + Sync + 'static {
    /// The reverse-domain id that scene files store.
    const ID: &'static str;
    /// The name that people see.
    const LABEL: &'static str;
    /// What it is for.
    const HELP: &'static str;
    /// The version of its parameters' meaning. See [`Migrate`](crate::Migrate).
    const VERSION: u32;

    #[doc(hidden)]
    fn hooks() -> Hooks<Self>;
}

/// What a plugin does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Data)]
#[non_exhaustive]
pub enum PluginKind {
    /// A [`Generator`](crate::Generator).
    Generator,
    /// A [`Deformer`](crate::Deformer).
    Deformer,
    /// A [`Tag`](crate::Tag).
    Tag,
    /// A [`Shader`](crate::Shader).
    Shader,
    /// A [node](macro@crate::node) for graphs.
    Node,
    /// A [`Command`](crate::Command).
    Command,
    /// A [`Dialog`](crate::ui::Dialog).
    Dialog,
    /// A [`Gui`](crate::ui::Gui).
    Gui,
    /// An [`Importer`](crate::Importer).
    Importer,
    /// An [`Exporter`](crate::Exporter).
    Exporter,
    /// A [`Service`](crate::Service).
    Service,
    /// An implementation of an [interface](macro@crate::interface).
    Implementation,
    /// One of the [basic](crate::basic) objects.
    Object,
    /// The [basic](crate::basic) material.
    Material,
    /// The [basic](crate::basic) layer.
    Layer,
    /// The [`Track`](crate::Track).
    Track,
    /// The [`Graph`](crate::graph::Graph).
    Graph,
}

impl PluginKind {
    /// The branch that nodes of this kind are in; `None` for a kind that makes no nodes.
    pub fn branch(self) -> Option<Branch> {
        match self {
            Self::Generator | Self::Deformer | Self::Object => Some(Branch::Objects),
            Self::Tag => Some(Branch::Tags),
            Self::Shader | Self::Node | Self::Graph => Some(Branch::Shaders),
            Self::Material => Some(Branch::Materials),
            Self::Layer => Some(Branch::Layers),
            Self::Track => Some(Branch::Tracks),
            Self::Command
            | Self::Dialog
            | Self::Gui
            | Self::Importer
            | Self::Exporter
            | Self::Service
            | Self::Implementation => None,
        }
    }
}

/// Writes the name in lower case.
impl std::fmt::Display for PluginKind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// What a plugin tells a host about itself.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct PluginInfo {
    /// The reverse-domain id.
    pub id: String,
    /// What it does.
    pub kind: PluginKind,
    /// The name that people see.
    pub label: String,
    /// What it is for.
    #[data(default)]
    pub help: String,
    /// The version of its parameters' meaning.
    pub version: u32,
    /// Its parameters.
    #[data(default)]
    pub params: Description,
    /// The outputs of a node.
    #[data(default)]
    pub outputs: Description,
    /// Whether it is a node that gives its one input as it is, so that a host need not run it.
    #[data(default)]
    pub is_identity: bool,
    /// Whether it is a generator that uses up its children.
    #[data(default)]
    pub takes_children: bool,
    /// Whether it is a tag that does nothing on an object without geometry.
    #[data(default)]
    pub needs_geometry: bool,
    /// The file name extensions of an importer or exporter, in lower case and without a dot.
    #[data(default)]
    pub extensions: Vec<String>,
    /// The interfaces that it implements.
    #[data(default)]
    pub interfaces: Vec<InterfaceId>,
    /// The optional methods that it answers, such as `message`.
    #[data(default)]
    pub hooks: Vec<String>,
}

impl PluginInfo {
    #[doc(hidden)]
    pub fn of<P: Plugin>(kind: PluginKind) -> Self {
        Self {
            id: P::ID.into(),
            kind,
            label: P::LABEL.into(),
            help: P::HELP.into(),
            version: P::VERSION,
            interfaces: Vec::new(),
            params: P::description(),
            outputs: Description::default(),
            is_identity: false,
            takes_children: false,
            needs_geometry: false,
            extensions: Vec::new(),
            hooks: P::hooks().names(),
        }
    }
}

/// Whether `id` is a reverse domain in lower case.
pub fn is_valid_id(id: &str) -> bool {
    let allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
    id.contains('.') && id.split('.').all(|part| !part.is_empty() && part.chars().all(allowed))
}

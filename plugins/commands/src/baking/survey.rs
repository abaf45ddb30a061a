//! What a command knows of the nodes that it concerns. Each is read from the host once.

use std::{
    cell::RefCell,
    collections::{HashMap, HashSet},
    rc::Rc,
};

use maquette::{NodeInfo, PluginKind, RenderTag, basic, prelude::*};

/// The properties that make up a transform.
const SPATIAL: [&str; 4] = ["position", "rotation", "scale", "shear"];
/// The properties that hide an object and those below it.
pub(crate) const VISIBILITIES: [&str; 2] = ["node.editor_visibility", "node.render_visibility"];
/// A warning names this many nodes, and counts the rest.
const MAX_NAMES: usize = 8;

/// A node as it was when it was first read.
pub(crate) struct Node {
    pub id: NodeId,
    pub info: NodeInfo,
    pub is_enabled: bool,
    pub tags: Vec<Rc<Node>>,
    /// The tracks of its transform.
    pub place_tracks: Vec<NodeId>,
    /// The tracks of its plugin's parameters.
    pub param_tracks: Vec<NodeId>,
    /// Whether it has any tracks, if only of parameters that a user added.
    pub has_tracks: bool,
    /// Whether its tracks or its tags give it its place in its parent.
    pub moves: bool,
}

impl Node {
    pub(crate) fn owner(&self) -> Option<NodeId> {
        self.info.head.owner()
    }

    pub(crate) fn branch(&self) -> Branch {
        self.info.head.branch()
    }

    pub(crate) fn is<P: Plugin>(&self) -> bool {
        self.info.type_id == P::ID
    }

    pub(crate) fn is_generator(&self) -> bool {
        self.info.kind == Some(PluginKind::Generator)
    }

    pub(crate) fn makes_geometry(&self) -> bool {
        self.is_enabled && (self.is_generator() || self.is::<basic::Mesh>())
    }

    pub(crate) fn deforms(&self) -> bool {
        self.is_enabled && self.info.kind == Some(PluginKind::Deformer)
    }

    /// Whether it is a tag whose whole effect is in the geometry of its object.
    pub(crate) fn shapes_geometry(&self) -> bool {
        self.is_enabled && self.info.needs_geometry
    }

    pub(crate) fn has_render_tag(&self) -> bool {
        let mut tags = self.tags.iter();
        tags.any(|tag| tag.is_enabled && tag.is::<RenderTag>())
    }

    /// Whether `path` leads into its transform. A parameter hides a property of the same name.
    pub(crate) fn is_place(&self, path: &str) -> bool {
        SPATIAL.contains(&first_step(path.trim_start_matches("node."))) && !self.is_param(path)
    }

    /// Whether `path` leads into one of its plugin's parameters.
    pub(crate) fn is_param(&self, path: &str) -> bool {
        self.info.params.get(first_step(path)).is_some()
    }

    /// The path that it reads of the nodes that it links to, if it is a node of a graph that does.
    pub(crate) fn path_read(&self) -> Option<&str> {
        match self.info.params.get("path") {
            Some(Value::Text(path)) if self.branch() == Branch::Shaders => Some(path),
            _ => None,
        }
    }

    /// The nodes that its parameters link to.
    pub(crate) fn links(&self) -> impl Iterator<Item = NodeId> {
        let values = self.info.params.iter().flat_map(|(_, value)| value.walk());
        values.filter_map(|value| match value {
            Value::Link(target) => Some(*target),
            _ => None,
        })
    }
}

fn first_step(path: &str) -> &str {
    path.split_once('.').map_or(path, |(first, _)| first)
}

/// The objects directly below `object`, as they are now.
pub(crate) fn children(cx: &Context, object: NodeId) -> Result<Vec<NodeId>> {
    cx.list(ListHead::of(object, Branch::Objects))
}

/// The nodes that one run of a command has read.
#[derive(Default)]
pub(crate) struct Survey {
    nodes: RefCell<HashMap<NodeId, Rc<Node>>>,
    movers: Nearest,
}

impl Survey {
    pub(crate) fn node(&self, cx: &Context, id: NodeId) -> Result<Rc<Node>> {
        if let Some(known) = self.nodes.borrow().get(&id) {
            return Ok(known.clone());
        }
        let node = Rc::new(self.read(cx, id)?);
        self.nodes.borrow_mut().insert(id, node.clone());
        Ok(node)
    }

    fn read(&self, cx: &Context, id: NodeId) -> Result<Node> {
        let info = cx.node(id)?;
        let branch = info.head.branch();
        let can_be_disabled = matches!(branch, Branch::Objects | Branch::Tags);
        let tracks = cx.list(ListHead::of(id, Branch::Tracks))?;
        let mut node = Node {
            id,
            info,
            is_enabled: !can_be_disabled || cx.get(id, "node.enabled")?,
            tags: Vec::new(),
            place_tracks: Vec::new(),
            param_tracks: Vec::new(),
            has_tracks: !tracks.is_empty(),
            moves: false,
        };
        for track in tracks {
            let target: String = cx.get(track, "target")?;
            if node.is_place(&target) {
                node.place_tracks.push(track);
            } else if !target.starts_with("user.") {
                node.param_tracks.push(track);
            }
        }
        if branch == Branch::Objects {
            for tag in cx.list(ListHead::of(id, Branch::Tags))? {
                node.tags.push(self.node(cx, tag)?);
            }
        }
        let is_driven = node
            .tags
            .iter()
            .any(|tag| tag.is_enabled && tag.info.drives);
        node.moves = is_driven || !node.place_tracks.is_empty();
        Ok(node)
    }

    /// The objects below `roots`, and those themselves, parents first. The walk leaves out the
    /// children of an object that `enters` refuses.
    pub(crate) fn walk(
        &self,
        cx: &Context,
        roots: &[NodeId],
        enters: impl Fn(&Node) -> bool,
    ) -> Result<Vec<Rc<Node>>> {
        let mut found = Vec::new();
        let mut pending: Vec<NodeId> = roots.iter().rev().copied().collect();
        while let Some(object) = pending.pop() {
            let node = self.node(cx, object)?;
            if enters(&node) {
                pending.extend(children(cx, object)?.into_iter().rev());
            }
            found.push(node);
        }
        Ok(found)
    }

    /// Adds `start` and its ancestors to `set`, up to the first that is in it already or is `end`.
    pub(crate) fn add_ancestors(
        &self,
        cx: &Context,
        start: Option<NodeId>,
        end: Option<NodeId>,
        set: &mut HashSet<NodeId>,
    ) -> Result<()> {
        let mut next = start;
        while let Some(object) = next
            && next != end
            && set.insert(object)
        {
            next = self.node(cx, object)?.owner();
        }
        Ok(())
    }

    /// `objects` in the order of the tree.
    pub(crate) fn in_tree_order(&self, cx: &Context, objects: &[NodeId]) -> Result<Vec<NodeId>> {
        let mut on_the_way = HashSet::new();
        for &object in objects {
            self.add_ancestors(cx, Some(object), None, &mut on_the_way)?;
        }
        let wanted: HashSet<&NodeId> = objects.iter().collect();
        let mut sorted = Vec::new();
        let mut pending = cx.list(ListHead::root(Branch::Objects))?;
        pending.reverse();
        while let Some(object) = pending.pop() {
            if wanted.contains(&object) {
                sorted.push(object);
            }
            if on_the_way.contains(&object) {
                pending.extend(children(cx, object)?.into_iter().rev());
            }
        }
        Ok(sorted)
    }

    /// The nearest of `object` and its ancestors that moves. Two objects that have the same keep
    /// their place relative to each other at all times.
    pub(crate) fn mover(&self, cx: &Context, object: Option<NodeId>) -> Result<Option<NodeId>> {
        self.movers.find(cx, self, object, |node| Ok(node.moves))
    }

    /// Gives one warning that names `nodes`, if there are any.
    pub(crate) fn warn(&self, cx: &Context, nodes: &[NodeId], message: &str) -> Result<()> {
        let mut names = Vec::new();
        for &node in nodes.iter().take(MAX_NAMES) {
            names.push(format!("{:?}", self.node(cx, node)?.info.name));
        }
        if nodes.len() > MAX_NAMES {
            names.push(format!("and {} more", nodes.len() - MAX_NAMES));
        }
        if !names.is_empty() {
            cx.warn(format_args!("{message}: {}", names.join(", ")));
        }
        Ok(())
    }
}

/// Finds the nearest owner of one sort. It keeps the answers, so that no owner is visited twice.
#[derive(Default)]
pub(crate) struct Nearest(RefCell<HashMap<NodeId, Option<NodeId>>>);

impl Nearest {
    /// The first of `start` and its owners that `fits`, which must be the same test in every call.
    pub(crate) fn find(
        &self,
        cx: &Context,
        survey: &Survey,
        start: Option<NodeId>,
        fits: impl Fn(&Node) -> Result<bool>,
    ) -> Result<Option<NodeId>> {
        let mut visited = Vec::new();
        let mut answer = start;
        while let Some(id) = answer {
            if let Some(&known) = self.0.borrow().get(&id) {
                answer = known;
                break;
            }
            visited.push(id);
            let node = survey.node(cx, id)?;
            if fits(&node)? {
                break;
            }
            answer = node.owner();
        }
        let answers = visited.into_iter().map(|id| (id, answer));
        self.0.borrow_mut().extend(answers);
        Ok(answer)
    }
}

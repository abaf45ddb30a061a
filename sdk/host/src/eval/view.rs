//! Answers to what plugins read. Each answer says what it depends on.

use std::sync::Arc;

use maquette::{
    Branch, FilePath, Geometry, Limits, NodeId, Result, Value, bail,
    glam::DAffine3,
    image::FileFormat,
    protocol::{
        Method,
        request::{AssetRequest, SceneRequest},
    },
};
use rustc_hash::FxHashSet;

use super::{
    Snapshot,
    assets::{Assets, Form, decode},
    control::Control,
    group::Groups,
    motion::Motion,
    output::{Output, Product},
    shelf::Shelf,
    snapshot::Flags,
    watchers::Topic,
};
use crate::{
    graph::PreparedShader,
    model::{Document, NodeRef, Pose, slot},
};

/// The document and the results so far. Many threads read it at once.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub doc: &'a Document,
    pub snapshot: &'a Snapshot,
    pub assets: &'a Assets,
    /// The nodes whose results in `snapshot` may be out of date.
    pub unfinished: &'a FxHashSet<NodeId>,
    pub locals: &'a [DAffine3],
    pub motion: &'a Motion,
    pub deformed: &'a FxHashSet<NodeId>,
    pub groups: &'a Groups,
    /// Where other evaluators of the document leave their results, if this one shares them.
    pub shelf: Option<&'a Shelf>,
    pub control: &'a Control<'a>,
}

/// What finding answers involved.
#[derive(Default)]
pub(super) struct Trace {
    pub topics: Vec<Topic>,
    /// The deepest result that was used.
    pub depth: u64,
    /// A node that has to be finished first. The answers are then worthless.
    pub waits_for: Option<NodeId>,
    pub warnings: Vec<String>,
}

impl Trace {
    /// Adds what finding further answers involved.
    pub(super) fn absorb(&mut self, mut other: Self) {
        self.topics.append(&mut other.topics);
        self.warnings.append(&mut other.warnings);
        self.depth = self.depth.max(other.depth);
        self.waits_for = self.waits_for.or(other.waits_for);
    }
}

/// The geometry of one object, on its way into that of an ancestor.
struct Source<'a> {
    /// The child of that ancestor which it is below, or is.
    child: NodeId,
    geometry: &'a Geometry,
    matrix: DAffine3,
}

/// An object below an ancestor.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub object: NodeId,
    /// The child of that ancestor which it is below, or is.
    child: NodeId,
    pub matrix: DAffine3,
}

impl<'a> View<'a> {
    /// What the node `this` reads of the scene.
    pub(super) fn read_scene(
        &self,
        this: Option<NodeId>,
        request: &SceneRequest,
        trace: &mut Trace,
    ) -> Result<Value> {
        Ok(match request {
            SceneRequest::GetThis(request) => match this {
                Some(this) => request.reply(this),
                None => bail!("this plugin is not a node"),
            },
            SceneRequest::GetTime(request) => {
                trace.topics.push(Topic::Time);
                request.reply(self.snapshot.time)
            }
            SceneRequest::GetFrameRate(request) => {
                trace.topics.push(Topic::Settings);
                request.reply(self.doc.frame_rate())
            }
            SceneRequest::GetRange(request) => {
                trace.topics.push(Topic::Settings);
                request.reply(self.doc.range())
            }
            SceneRequest::GetLimits(request) => request.reply(self.doc.limits()),
            SceneRequest::GetNode(request) => {
                let node = self.node_with_links(request.node, trace)?;
                request.reply(node.info(self.motion.params(node), self.motion.transform(node)))
            }
            SceneRequest::GetValue(request) => {
                let node = self.node_with_links(request.node, trace)?;
                let pose = Pose {
                    params: self.motion.params(node).clone(),
                    transform: self.motion.transform(node),
                };
                node.get_in(&pose, &request.path)?
            }
            SceneRequest::GetList(request) => {
                if let Some(owner) = request.head.owner() {
                    self.node(owner, trace)?;
                }
                trace.topics.push(Topic::Lists(request.head.owner()));
                request.reply(self.doc.list(request.head).map(|node| node.id()).collect())
            }
            SceneRequest::GetWorld(request) => {
                request.reply(self.world(self.node(request.node, trace)?, trace)?)
            }
            SceneRequest::GetChildren(request) => {
                request.reply(self.each_child(this, trace)?.into_iter().collect())
            }
            SceneRequest::GetEachChild(request) => request.reply(self.each_child(this, trace)?),
            SceneRequest::GetGeometry(request) => {
                let object = self.node(request.object, trace)?;
                request.reply(self.gather(object, true, trace)?.into_iter().collect())
            }
            SceneRequest::GetGenerated(request) => {
                let output = self.object_output(request.object, trace)?;
                let generated =
                    output.and_then(|output| output.untagged.as_ref().or(output.geometry()));
                request.reply(generated.cloned().unwrap_or_default())
            }
            SceneRequest::GetEvaluated(request) => {
                let output = self.object_output(request.object, trace)?;
                request.reply(
                    output
                        .and_then(Output::geometry)
                        .cloned()
                        .unwrap_or_default(),
                )
            }
            // Only the call of a generator can take that on.
            SceneRequest::Include(request) => request.reply(false),
            SceneRequest::GetUsedAttributes(request) => {
                let shader = self.shader(request.shader, trace)?;
                request.reply(shader.map_or(Vec::new(), |shader| shader.attributes().to_vec()))
            }
        })
    }

    /// What a plugin reads of files.
    pub(super) fn read_asset(&self, request: &AssetRequest, trace: &mut Trace) -> Result<Value> {
        match request {
            AssetRequest::ReadFile(request) => self.asset(&request.path, Form::Bytes, trace),
            AssetRequest::ReadImage(request) => {
                self.asset(&request.path, Form::Image { is_raw: false }, trace)
            }
            AssetRequest::ReadRawImage(request) => {
                self.asset(&request.path, Form::Image { is_raw: true }, trace)
            }
            AssetRequest::ReadGeometry(request) => self.asset(&request.path, Form::Geometry, trace),
            AssetRequest::DecodeImage(request) => {
                decode(&request.bytes, request.raw, self.doc.limits())
            }
            AssetRequest::EncodePng(request) => {
                Ok(request.reply(request.image.encode(FileFormat::Png)?.into()))
            }
        }
    }

    pub(super) fn node(&self, id: NodeId, trace: &mut Trace) -> Result<NodeRef<'a>> {
        trace.topics.push(Topic::Node(id));
        Ok(self.doc.node(id)?)
    }

    /// A node whose values are read. A link among those is empty once its target is gone.
    fn node_with_links(&self, id: NodeId, trace: &mut Trace) -> Result<NodeRef<'a>> {
        let node = self.node(id, trace)?;
        trace.topics.extend(node.links().map(Topic::Presence));
        Ok(node)
    }

    /// The output of a node, if it is an object.
    fn object_output(&self, id: NodeId, trace: &mut Trace) -> Result<Option<&'a Output>> {
        if self.node(id, trace)?.branch() != Branch::Objects {
            return Ok(None);
        }
        self.output(id, trace)
    }

    fn each_child(&self, this: Option<NodeId>, trace: &mut Trace) -> Result<Vec<Geometry>> {
        match this.map(|this| self.node(this, trace)).transpose()? {
            Some(this) if this.takes_children() => self.gather(this, false, trace),
            _ => bail!("to read its children, a generator must set `TAKES_CHILDREN`"),
        }
    }

    /// The shader `id`; `None` if it is in error.
    pub(super) fn shader(
        &self,
        id: NodeId,
        trace: &mut Trace,
    ) -> Result<Option<Arc<PreparedShader>>> {
        Ok(
            match self.output(id, trace)?.map(|output| &output.product) {
                Some(Product::Shader(shader)) => Some(shader.clone()),
                _ => None,
            },
        )
    }

    pub(super) fn output(&self, id: NodeId, trace: &mut Trace) -> Result<Option<&'a Output>> {
        trace.topics.push(Topic::Output(id));
        self.finished(id, trace)
    }

    pub(super) fn finished(&self, id: NodeId, trace: &mut Trace) -> Result<Option<&'a Output>> {
        if self.unfinished.contains(&id) {
            trace.waits_for.get_or_insert(id);
            bail!("this is not evaluated yet; the host will call again");
        }
        let output = self
            .snapshot
            .entry(id)
            .and_then(|entry| entry.output.as_deref());
        let depth = output.map_or(0, |output| output.depth);
        trace.depth = trace.depth.max(depth);
        Limits::check(
            depth + 1,
            self.doc.limits().nesting,
            "levels of generators or shaders",
        )?;
        Ok(output)
    }

    /// The world matrix of an object, or of the one that owns `node`.
    pub(super) fn world(&self, node: NodeRef, trace: &mut Trace) -> Result<DAffine3> {
        for node in node.and_owners() {
            if node.branch() == Branch::Objects {
                trace.topics.push(Topic::World(node.id));
                if let Some(tag) = self.awaited_driver(node) {
                    self.finished(tag, trace)?;
                }
                return Ok(*self.snapshot.world(node.id));
            }
            trace.topics.push(Topic::Node(node.id));
        }
        Ok(DAffine3::IDENTITY)
    }

    /// An unfinished driver that the world matrix of `object` depends on.
    pub(super) fn awaited_driver(&self, object: NodeRef) -> Option<NodeId> {
        let unsettled = object
            .and_owners()
            .take_while(|n| self.motion.unsettled.contains(&n.id));
        unsettled
            .flat_map(|node| self.motion.drivers_of(node.id))
            .copied()
            .find(|tag| self.unfinished.contains(tag))
    }

    /// The objects below `root` whose geometry counts: none below one that takes its children.
    pub(super) fn below(&self, root: NodeRef<'a>) -> impl Iterator<Item = NodeRef<'a>> + use<'a> {
        let view = *self;
        std::iter::successors(root.down(), move |node| {
            node.step(Some(root.id), !view.takes_children(node.id))
        })
    }

    pub(super) fn takes_children(&self, object: NodeId) -> bool {
        self.snapshot
            .entries
            .get(slot(object))
            .flags
            .contains(Flags::TAKES_CHILDREN)
    }

    /// Fails unless the tags that drive an object are done, and its matrix is therefore known.
    pub(super) fn await_drivers(&self, object: NodeId, trace: &mut Trace) -> Result<()> {
        for &tag in self.motion.drivers_of(object) {
            self.finished(tag, trace)?;
        }
        Ok(())
    }

    /// The geometry that `root` shows if `own` is set, or else that of its children, in its space.
    /// Each child's is apart.
    pub(super) fn gather(
        &self,
        root: NodeRef<'a>,
        own: bool,
        trace: &mut Trace,
    ) -> Result<Vec<Geometry>> {
        if root.branch() != Branch::Objects {
            bail!(
                "the {} {:?} has no geometry",
                root.branch().noun(),
                root.name()
            );
        }
        let mut sources = Vec::new();
        if own && let Some(geometry) = self.output(root.id, trace)?.and_then(Output::geometry) {
            sources.push(Source {
                child: root.id,
                geometry,
                matrix: DAffine3::IDENTITY,
            });
        }
        if !(own && root.takes_children()) {
            trace.topics.push(Topic::Below(root.id));
            self.walk_below(
                root,
                DAffine3::IDENTITY,
                trace,
                |Placed {
                     object,
                     child,
                     matrix,
                 }| {
                    if let Some(geometry) =
                        self.snapshot.product(object).and_then(Product::geometry)
                    {
                        sources.push(Source {
                            child,
                            geometry,
                            matrix,
                        });
                    }
                },
            )?;
        }
        sources.retain(|source| !source.geometry.is_empty());

        let mut instances: u64 = 0;
        for Source { geometry, .. } in &sources {
            instances = instances
                .saturating_add(geometry.instance_count())
                .saturating_add(geometry.splines().len() as u64);
        }
        Limits::check(instances, self.doc.limits().instances, "instances")?;
        let placed = |source: &Source| source.geometry.clone().transformed(&source.matrix);
        let by_child = sources.chunk_by(|source, next| source.child == next.child);
        Ok(by_child
            .map(|of_child| of_child.iter().map(placed).collect())
            .collect())
    }

    /// Visits the objects [`below`](Self::below) one that is at `matrix`. It fails at the first that is unfinished.
    pub(super) fn walk_below(
        &self,
        root: NodeRef<'a>,
        matrix: DAffine3,
        trace: &mut Trace,
        mut visit: impl FnMut(Placed),
    ) -> Result<()> {
        let mut path: Vec<Placed> = Vec::new();
        for node in self.below(root) {
            while path
                .last()
                .is_some_and(|last| Some(last.object) != node.stored.owner)
            {
                path.pop();
            }
            self.await_drivers(node.id, trace)?;
            self.finished(node.id, trace)?;
            let placed = Placed {
                object: node.id,
                child: path.first().map_or(node.id, |top| top.object),
                matrix: path.last().map_or(matrix, |parent| parent.matrix)
                    * self.locals[slot(node.id) as usize],
            };
            path.push(placed);
            visit(placed);
        }
        Ok(())
    }

    fn asset(&self, path: &FilePath, form: Form, trace: &mut Trace) -> Result<Value> {
        if path.is_empty() {
            bail!("no file is chosen");
        }
        let path = self.doc.resolve(path);
        let asset = self.assets.get(self.doc, &path, form, self.shelf);
        trace.topics.push(Topic::File(path));
        trace.warnings.extend(asset.warnings.iter().cloned());
        asset.value.clone()
    }
}

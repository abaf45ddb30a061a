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
    assets::{Assets, Form, decode},
    control::Control,
    motion::Motion,
    output::{Output, Product},
    snapshot::Flags,
    watchers::Topic,
};
use crate::{Document, NodeRef, PreparedShader, Snapshot, animation::Pose, document::slot};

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
                request.reply(Geometry::from_iter(self.each_child(this, trace)?))
            }
            SceneRequest::GetEachChild(request) => request.reply(self.each_child(this, trace)?),
            SceneRequest::GetGeometry(request) => {
                let object = self.node(request.object, trace)?;
                request.reply(Geometry::from_iter(self.gather(object, true, trace)?))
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

    fn node(&self, id: NodeId, trace: &mut Trace) -> Result<NodeRef<'a>> {
        trace.topics.push(Topic::Node(id));
        Ok(self.doc.node(id)?)
    }

    /// A node whose values are read. A link among those is empty once its target is gone.
    fn node_with_links(&self, id: NodeId, trace: &mut Trace) -> Result<NodeRef<'a>> {
        let node = self.node(id, trace)?;
        trace.topics.extend(node.links().map(Topic::Node));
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

    fn finished(&self, id: NodeId, trace: &mut Trace) -> Result<Option<&'a Output>> {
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
        for node in std::iter::once(node).chain(node.owners()) {
            if node.branch() == Branch::Objects {
                trace.topics.push(Topic::World(node.id));
                self.awaited_driver(node)
                    .map(|tag| self.finished(tag, trace))
                    .transpose()?;
                return Ok(*self.snapshot.world(node.id));
            }
            trace.topics.push(Topic::Node(node.id));
        }
        Ok(DAffine3::IDENTITY)
    }

    /// An unfinished driver that the world matrix of `object` depends on.
    pub(super) fn awaited_driver(&self, object: NodeRef) -> Option<NodeId> {
        let unsettled = std::iter::once(object)
            .chain(object.owners())
            .take_while(|n| self.motion.unsettled.contains(&n.id));
        unsettled
            .flat_map(|node| self.motion.drivers_of(node.id))
            .copied()
            .find(|tag| self.unfinished.contains(tag))
    }

    /// The objects below `root` whose geometry counts: none below one that takes its children.
    pub(super) fn below(&self, root: NodeRef<'a>) -> impl Iterator<Item = NodeRef<'a>> + use<'a> {
        let snapshot = self.snapshot;
        std::iter::successors(root.down(), move |node| {
            node.step(
                Some(root.id),
                !snapshot
                    .entries
                    .get(slot(node.id))
                    .flags
                    .contains(Flags::TAKES_CHILDREN),
            )
        })
    }

    /// The geometry that `root` shows if `own` is set, or else that of its children, in its space.
    /// Each child's is apart.
    fn gather(&self, root: NodeRef<'a>, own: bool, trace: &mut Trace) -> Result<Vec<Geometry>> {
        if root.branch() != Branch::Objects {
            bail!(
                "the {} {:?} has no geometry",
                root.branch().noun(),
                root.name()
            );
        }
        let mut sources = Vec::new();
        if own {
            sources.extend(
                self.output(root.id, trace)?
                    .and_then(Output::geometry)
                    .map(|g| (root.id, g, DAffine3::IDENTITY)),
            );
        }
        if !(own && root.takes_children()) {
            trace.topics.push(Topic::Below(root.id));
            let mut chain = vec![(root.id, DAffine3::IDENTITY)];
            for node in self.below(root) {
                while chain
                    .pop_if(|(id, _)| Some(*id) != node.node.owner)
                    .is_some()
                {}
                self.motion
                    .drivers_of(node.id)
                    .iter()
                    .try_for_each(|&tag| self.finished(tag, trace).map(drop))?;
                let matrix = chain[chain.len() - 1].1 * self.locals[slot(node.id) as usize];
                chain.push((node.id, matrix));
                sources.extend(
                    self.finished(node.id, trace)?
                        .and_then(Output::geometry)
                        .map(|g| (chain[1].0, g, matrix)),
                );
            }
        }
        sources.retain(|(_, geometry, _)| !geometry.is_empty());
        let counts = sources.iter().map(|(_, geometry, _)| {
            geometry
                .instance_count()
                .saturating_add(geometry.splines().len() as u64)
        });
        Limits::check(
            counts.fold(0, u64::saturating_add),
            self.doc.limits().instances,
            "instances",
        )?;
        let placed =
            |(_, geometry, matrix): &(_, &Geometry, _)| (*geometry).clone().transformed(matrix);
        Ok(sources
            .chunk_by(|a, b| a.0 == b.0)
            .map(|child| child.iter().map(placed).collect())
            .collect())
    }

    fn asset(&self, path: &FilePath, form: Form, trace: &mut Trace) -> Result<Value> {
        if path.is_empty() {
            bail!("no file is chosen");
        }
        let path = self.doc.resolve(path);
        let asset = self.assets.get(self.doc, &path, form);
        trace.topics.push(Topic::File(path));
        trace.warnings.extend(asset.warnings);
        asset.value
    }
}

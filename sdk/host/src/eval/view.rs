//! Answers to what plugins read. Each answer says what it depends on.

use std::sync::Arc;

use maquette::{
    Branch, Buffer, FilePath, Geometry, Limits, NodeId, Result, ToValue, Value, abi::Host, bail,
    glam::DAffine3, image::FileFormat, protocol::Request,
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

impl<'a> View<'a> {
    /// The answer to a request of the node `this`.
    pub(super) fn answer(
        &self,
        this: Option<NodeId>,
        request: &Request,
        trace: &mut Trace,
    ) -> Result<Value> {
        let mut node = |id: NodeId| {
            trace.topics.push(Topic::Node(id));
            self.doc.node(id)
        };
        Ok(match request {
            Request::This if this.is_some() => this.to_value(),
            Request::Time => {
                trace.topics.push(Topic::Time);
                self.snapshot.time.to_value()
            }
            Request::FrameRate => {
                trace.topics.push(Topic::Settings);
                self.doc.frame_rate().to_value()
            }
            Request::Range => {
                trace.topics.push(Topic::Settings);
                self.doc.range().to_value()
            }
            Request::This => bail!("this plugin is not a node"),
            Request::Limits => self.doc.limits().to_value(),
            Request::Node(id) => {
                let node = node(*id)?;
                trace.topics.extend(node.links().map(Topic::Node));
                node.info(self.motion.params(node), self.motion.transform(node)).to_value()
            }
            Request::Get { node: id, path } => {
                let node = node(*id)?;
                trace.topics.extend(node.links().map(Topic::Node));
                let pose = Pose {
                    params: self.motion.params(node).clone(),
                    transform: self.motion.transform(node),
                };
                node.get_in(&pose, path)?
            }
            Request::List(head) => {
                head.owner().map(node).transpose()?;
                trace.topics.push(Topic::Lists(head.owner()));
                Vec::from_iter(self.doc.list(*head).map(|node| node.id())).to_value()
            }
            Request::World(id) => self.world(node(*id)?, trace)?.to_value(),
            Request::Children | Request::EachChild => match this.map(node).transpose()? {
                Some(this) if this.takes_children() => match self.gather(this, false, trace)? {
                    each if *request == Request::EachChild => each.to_value(),
                    each => Geometry::from_iter(each).to_value(),
                },
                _ => bail!("to read its children, a generator must set `TAKES_CHILDREN`"),
            },
            Request::Geometry(id) => {
                Geometry::from_iter(self.gather(node(*id)?, true, trace)?).to_value()
            }
            Request::UseAttribute(_) | Request::DeclareAov(_) => Value::None,
            Request::UsedAttributes(id) => self
                .shader(*id, trace)?
                .map_or(Vec::new(), |shader| shader.attributes().to_vec())
                .to_value(),
            Request::Generated(id) | Request::Evaluated(id) => {
                let output = match node(*id)? {
                    object if object.branch() == Branch::Objects => {
                        self.output(object.id, trace)?
                    }
                    _ => None,
                };
                let untagged = output
                    .and_then(|output| output.untagged.as_ref())
                    .filter(|_| matches!(request, Request::Generated(_)));
                untagged
                    .or(output.and_then(Output::geometry))
                    .cloned()
                    .unwrap_or_default()
                    .to_value()
            }
            Request::File(path) => self.asset(path, Form::Bytes, trace)?,
            Request::Image(path) => self.asset(path, Form::Image { is_raw: false }, trace)?,
            Request::RawImage(path) => self.asset(path, Form::Image { is_raw: true }, trace)?,
            Request::DecodeImage { bytes, raw } => decode(bytes, *raw, self.doc.limits())?,
            Request::EncodePng(image) => Buffer::from(image.encode(FileFormat::Png)?).to_value(),
            Request::Import(path) => self.asset(path, Form::Geometry, trace)?,
            other => self.doc.registry().catalog.request(other.clone())?,
        })
    }

    /// The shader `id`; `None` if it is in error.
    pub(super) fn shader(
        &self,
        id: NodeId,
        trace: &mut Trace,
    ) -> Result<Option<Arc<PreparedShader>>> {
        Ok(match self.output(id, trace)?.map(|output| &output.product) {
            Some(Product::Shader(shader)) => Some(shader.clone()),
            _ => None,
        })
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
        let output = self.snapshot.entry(id).and_then(|entry| entry.output.as_deref());
        let depth = output.map_or(0, |output| output.depth);
        trace.depth = trace.depth.max(depth);
        Limits::check(depth + 1, self.doc.limits().nesting, "levels of generators or shaders")?;
        Ok(output)
    }

    /// The world matrix of an object, or of the one that owns `node`.
    pub(super) fn world(&self, node: NodeRef, trace: &mut Trace) -> Result<DAffine3> {
        for node in std::iter::once(node).chain(node.owners()) {
            if node.branch() == Branch::Objects {
                trace.topics.push(Topic::World(node.id));
                self.awaited_driver(node).map(|tag| self.finished(tag, trace)).transpose()?;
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
                !snapshot.entries.get(slot(node.id)).flags.contains(Flags::TAKES_CHILDREN),
            )
        })
    }

    /// The geometry that `root` shows if `own` is set, or else that of its children, in its space.
    /// Each child's is apart.
    fn gather(&self, root: NodeRef<'a>, own: bool, trace: &mut Trace) -> Result<Vec<Geometry>> {
        if root.branch() != Branch::Objects {
            bail!("the {} {:?} has no geometry", root.branch().noun(), root.name());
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
                while chain.pop_if(|(id, _)| Some(*id) != node.node.owner).is_some() {}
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
            geometry.instance_count().saturating_add(geometry.splines().len() as u64)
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

//! [`Survey`]: all that a document holds beside its evaluated objects. An exporter takes from it what it
//! writes, and what remains is named.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use maquette::{
    ExportObject, NodeInfo, Track,
    basic::{self, RenderSettings},
    prelude::*,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{note_params, note_render_tag, quoted};
use crate::omissions::Omissions;

// The ids of standard plugins whose meaning is not in their geometry alone.
const ANNOTATION: &str = "org.maquette.annotation";
const INSTANCE: &str = "org.maquette.instance";

#[derive(Default)]
pub(crate) struct Survey {
    /// The enabled tracks that are not yet written, by their owners.
    pub tracks: BTreeMap<NodeId, Vec<FoundTrack>>,
    /// The render settings that count.
    pub settings: Option<RenderSettings>,
    /// Every node but the tracks, each after its owner.
    order: Vec<NodeId>,
    nodes: FxHashMap<NodeId, FoundNode>,
    /// The nodes that a parameter links to.
    linked: FxHashSet<NodeId>,
    /// The editable meshes whose splines' colours are written.
    written_colors: BTreeSet<NodeId>,
}

pub(crate) struct FoundTrack {
    pub track: Track,
    /// The property that it animates, such as `position`; `None` if it animates a parameter.
    pub property: Option<String>,
}

struct FoundNode {
    info: NodeInfo,
    /// The highest generator above it that uses it up.
    generator: Option<NodeId>,
}

/// Whether the transforms of [`probe_motion`] differ.
pub(crate) fn moves(probes: &[Transform]) -> bool {
    probes
        .array_windows()
        .any(|[a, b]| !a.matrix().abs_diff_eq(b.matrix(), 1e-9))
}

/// Where a driven object is at a few times, which are spread unevenly so as to miss no repeating motion.
pub(crate) fn probe_motion(cx: &ExportContext, object: NodeId) -> Result<Vec<Transform>> {
    let range = cx.range()?;
    let rate = cx.frame_rate()?;
    let frames = range.frames(rate);
    let count = frames.end().abs_diff(*frames.start()) as f64;
    let mut times = vec![range.start(), range.end()];
    for share in [0.13, 0.38, 0.62, 0.85] {
        times.extend(BaseTime::from_frame(
            frames.start() + (count * share) as i64,
            rate,
        ));
    }
    cx.transforms_at(object, &times)
}

impl Survey {
    /// `objects` are those that are exported.
    pub(crate) fn new(cx: &Context, objects: &[ExportObject]) -> Result<Self> {
        let mut survey = Self::default();
        // `None` stands for the document itself.
        let mut unvisited = VecDeque::from([None]);
        while let Some(owner) = unvisited.pop_front() {
            for &branch in Branch::ALL {
                let head = owner.map_or(ListHead::root(branch), |id| ListHead::of(id, branch));
                for id in cx.list(head)? {
                    match owner {
                        Some(owner) if branch == Branch::Tracks => {
                            survey.add_track(cx, id, owner)?;
                        }
                        _ => {
                            survey.add_node(id, cx.node(id)?);
                            unvisited.push_back(Some(id));
                        }
                    }
                }
            }
        }
        let mut infos = objects.iter().map(|object| &survey.nodes[&object.id].info);
        let settings = infos.find(|info| info.type_id == RenderSettings::ID);
        survey.settings = settings.and_then(|info| info.to().ok());
        Ok(survey)
    }

    fn add_node(&mut self, id: NodeId, info: NodeInfo) {
        for value in info.params.iter().flat_map(|(_, value)| value.walk()) {
            if let Value::Link(target) = value {
                self.linked.insert(*target);
            }
        }
        let generator = info.head.owner().and_then(|owner| {
            let above = &self.nodes[&owner];
            let is_input = above.info.takes_children && info.head.branch() == Branch::Objects;
            above.generator.or(is_input.then_some(owner))
        });
        self.order.push(id);
        self.nodes.insert(id, FoundNode { info, generator });
    }

    fn add_track(&mut self, cx: &Context, id: NodeId, owner: NodeId) -> Result<()> {
        let Ok(track) = cx.node(id)?.to::<Track>() else {
            return Ok(());
        };
        let has_values = !track.keys.is_empty() || track.driver.0.is_some();
        if has_values && cx.get(id, "node.enabled")? {
            let mut steps = track.target.split('.');
            // A parameter hides the property of the same name, which is then found behind `node.`.
            let property = match steps.next().unwrap_or_default() {
                "node" => steps.next(),
                first if self.nodes[&owner].info.params.get(first).is_some() => None,
                first => Some(first),
            };
            let property = property.map(String::from);
            let found = FoundTrack { track, property };
            self.tracks.entry(owner).or_default().push(found);
        }
        Ok(())
    }

    /// The colours that an editable mesh has for its splines, if any.
    fn own_spline_colors(&self, id: NodeId) -> Option<Buffer<Vec4>> {
        let info = &self.nodes.get(&id)?.info;
        let colors: Buffer<Vec4> = info.params.get("spline_colors")?.to().ok()?;
        (info.type_id == basic::Mesh::ID && !colors.is_empty()).then_some(colors)
    }

    /// A colour for each point of an object's splines, if it or what it is an instance of has them.
    pub(crate) fn take_spline_colors(&mut self, object: &ExportObject) -> Option<Buffer<Vec4>> {
        let info = &self.nodes[&object.id].info;
        let source = match info.params.get("source") {
            Some(&Value::Link(source)) if info.type_id == INSTANCE => source,
            _ => object.id,
        };
        let splines = object.geometry.splines();
        let count: usize = splines.iter().map(|spline| spline.points.len()).sum();
        let colors = self
            .own_spline_colors(source)
            .filter(|colors| colors.len() == count)?;
        self.written_colors.insert(source);
        Some(colors)
    }

    fn place(&self, id: NodeId) -> String {
        quoted(&self.nodes[&id].info.name)
    }

    /// Names the tracks that nobody took, and the objects that change by other means. `what` is the plural for
    /// the tracks that the format has no room for.
    pub(crate) fn note_animation(
        &self,
        objects: &[ExportObject],
        what: &str,
        omissions: &Omissions,
    ) {
        for (&owner, tracks) in &self.tracks {
            for FoundTrack { track, .. } in tracks {
                let (place, what) = match self.nodes[&owner].generator {
                    Some(generator) => (generator, "tracks below a cloner or another generator"),
                    None => (owner, what),
                };
                omissions.leave_out_named(self.place(place), what, &track.target);
            }
        }
        if let Some(object) = objects.iter().find(|object| object.is_changing) {
            omissions.note(
                quoted(&object.name),
                "generators, deformers and materials that change over time are written as they are now",
            );
        }
    }

    /// Names the materials for which `is_written` does not hold.
    pub(crate) fn note_materials(
        &self,
        is_written: impl Fn(NodeId) -> bool,
        omissions: &Omissions,
    ) {
        for &id in &self.order {
            let info = &self.nodes[&id].info;
            if info.head.branch() == Branch::Materials && !is_written(id) {
                omissions.leave_out_named(self.place(id), "unused materials", &info.name);
            }
        }
    }

    /// Names what no format holds.
    pub(crate) fn note_rest(&self, objects: &[ExportObject], omissions: &Omissions) {
        for object in objects {
            for part in object.geometry.parts() {
                note_render_tag(part, &quoted(&object.name), omissions);
            }
        }
        self.note_hidden(objects, omissions);
        for &id in &self.order {
            let info = &self.nodes[&id].info;
            let place = self.place(id);
            if info.type_id == RenderSettings::ID
                && let Ok(settings) = info.to::<RenderSettings>()
            {
                note_params(&settings, |_| false, "render settings", &place, omissions);
            }
            if info.type_id == ANNOTATION {
                omissions.leave_out(&place, "annotations");
            }
            if info.head.branch() == Branch::Layers {
                omissions.leave_out(&place, "layers");
            }
            if self.own_spline_colors(id).is_some() && !self.written_colors.contains(&id) {
                omissions.leave_out_named(&place, "parameters of meshes", "spline_colors");
            }
            for (name, _) in info.params.iter() {
                if name.starts_with("user.") && info.head.branch() != Branch::Shaders {
                    omissions.leave_out_named(&place, "parameters that users added", name);
                }
            }
        }
    }

    /// Notes the hidden objects, but for those that others are made of.
    fn note_hidden(&self, objects: &[ExportObject], omissions: &Omissions) {
        let exported: FxHashSet<_> = objects.iter().map(|object| object.id).collect();
        let mut sources = FxHashSet::default();
        for &id in &self.order {
            let FoundNode { info, generator } = &self.nodes[&id];
            let is_below_source = info
                .head
                .owner()
                .is_some_and(|owner| sources.contains(&owner));
            if self.linked.contains(&id) || is_below_source || generator.is_some() {
                sources.insert(id);
            } else if info.head.branch() == Branch::Objects
                && info.type_id != basic::Null::ID
                && !exported.contains(&id)
            {
                omissions.leave_out_named(self.place(id), "hidden objects", &info.name);
            }
        }
    }
}

//! Building a document from a scene file. A broken structure is an error; a bad value is only a warning.

use std::fmt::Display;

use maquette::{
    Branch, Description, Limits, Map, NodeId, ParamInfo, ToValue, Value,
    glam::DVec3,
    graph::Side,
    math::{TimeRange, Transform},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    read_params,
    syntax::{self, NodeText, SceneText, ValueText, WireText, Word},
};
use crate::{
    base::{Diagnostic, Error, ErrorKind, Result, Severity, name_loop},
    edit::check_user_param,
    model::{
        Content, Document, Node, Properties, Settings, Traits, Tree, USER, can_own,
        wires::{self, Stored},
    },
};

/// Ids stay small enough for any JSON or script to hold, and to count on from.
pub(super) const MAX_ID: u64 = 1 << 53;

/// The line of an error that concerns the whole file.
const NO_LINE: u32 = 0;

struct Reader<'a> {
    doc: &'a mut Document,
    text: &'a str,
    line_starts: Vec<usize>,
    by_number: FxHashMap<u64, NodeId>,
}

impl Document {
    pub(super) fn read_scene(&mut self, text: &str) -> Result<()> {
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let mut reader = Reader {
            doc: self,
            text,
            line_starts,
            by_number: FxHashMap::default(),
        };
        let scene =
            syntax::parse(text).map_err(|error| reader.error(error.line as u32, error.cause))?;
        reader.read(&scene)
    }
}

impl Reader<'_> {
    fn tree(&mut self) -> &mut Tree {
        self.doc.store_mut().tree_for_building()
    }

    fn read(&mut self, scene: &SceneText) -> Result<()> {
        let settings = self.settings(scene)?;
        Limits::check(scene.nodes.len() as u64, self.doc.limits().nodes, "nodes")
            .map_err(|cause| Error::new(ErrorKind::Limit, self.error(NO_LINE, cause)))?;

        // All nodes are made first, since any of them may name a later one.
        let ids = self.add_all(scene)?;
        for (&id, node) in ids.iter().zip(&scene.nodes) {
            let (_, text) = node.split();
            let line = self.doc.tree()[id].line;
            self.link(id, text)?;
            self.read_traits(id, text)
                .map_err(|cause| self.error(line, cause))?;
            self.read_params(id, text)?;
            self.read_wires(id, text)
                .map_err(|cause| self.error(line, cause))?;
        }
        let selection = self
            .selection(scene)
            .map_err(|cause| self.error(NO_LINE, cause.context("`selection`")))?;
        self.doc.store_mut().load(settings, selection);
        self.check_no_loops(&ids)?;
        self.warn_of_wires(&ids);
        Ok(())
    }

    fn settings(&self, scene: &SceneText) -> Result<Settings> {
        let mut settings = Settings::default();
        if let Some(rate) = &scene.frame_rate {
            settings.frame_rate = self.parse(rate)?;
        }
        if let Some(time) = &scene.time {
            settings.time = self.parse(time)?;
        }
        if let Some(range) = &scene.range {
            settings.range = self.range(range)?;
        }
        if let Some(range) = &scene.preview_range {
            settings.preview_range = Some(self.range(range)?);
        }
        Ok(settings)
    }

    fn range(&self, (start, end): &(Word, Word)) -> Result<TimeRange> {
        TimeRange::new(self.parse(start)?, self.parse(end)?)
            .map_err(|cause| self.error(self.line(start), cause))
    }

    fn selection(&self, scene: &SceneText) -> maquette::Result<Vec<NodeId>> {
        let mut seen = FxHashSet::default();
        let distinct = scene
            .selection
            .iter()
            .filter(|&&number| seen.insert(number));
        distinct.map(|&number| self.node(number)).collect()
    }

    fn add_all(&mut self, scene: &SceneText) -> Result<Vec<NodeId>> {
        let texts = || scene.nodes.iter().map(|node| node.split());
        // A node without an id must not be given one that a later node has.
        let highest = texts().filter_map(|(_, text)| text.id).max();
        self.tree().reserve_number(highest.unwrap_or(0).min(MAX_ID));
        self.tree().reserve(scene.nodes.len());
        self.by_number.reserve(scene.nodes.len());
        texts()
            .map(|(branch, text)| self.add(branch, text))
            .collect()
    }

    fn add(&mut self, branch: Branch, text: &NodeText) -> Result<NodeId> {
        let line = self.line(&text.type_id);
        let transform = transform_of(text);
        if !transform.is_finite() {
            return Err(self.error(line, "a transform must be finite"));
        }
        if branch != Branch::Objects && transform != Transform::IDENTITY {
            return Err(self.error(line, "only an object has a transform"));
        }
        if text.id.is_some_and(|id| !(1..=MAX_ID).contains(&id)) {
            return Err(self.error(line, format_args!("an id is a number from 1 to {MAX_ID}")));
        }

        let Word(type_id) = &text.type_id;
        let name: &str = match (&text.name, self.doc.registry().get(type_id)) {
            (Some(Word(name)), _) => name,
            (None, Some(plugin)) => &plugin.info().label,
            (None, None) => type_id,
        };
        let version = text.version.unwrap_or(Content::UNSTATED);
        let content = Content {
            type_id: (**type_id).into(),
            version,
            params: Map::new(),
        };
        let mut node = Node::new(branch, name, content, transform);
        node.number = text.id.unwrap_or(0);
        node.line = line;
        let id = self.tree().add(node);
        if let Some(number) = text.id
            && let Some(other) = self.by_number.insert(number, id)
        {
            let first = self.doc.tree()[other].line;
            return Err(self.error(
                line,
                format_args!("the id {number} is already used on line {first}"),
            ));
        }
        Ok(id)
    }

    fn link(&mut self, id: NodeId, text: &NodeText) -> Result<()> {
        let Node { branch, line, .. } = self.doc.tree()[id];
        let owner = text.parent.map(|number| self.node(number)).transpose();
        let owner = owner.map_err(|cause| self.error(line, cause.context("`parent`")))?;
        let owner_branch = owner.map(|owner| self.doc.tree()[owner].branch);
        if !can_own(owner_branch, branch) {
            let cause = match owner_branch {
                Some(other) => format!("{}s cannot be under {}s", branch.noun(), other.noun()),
                None => format!("{}s need a `parent`", branch.noun()),
            };
            return Err(self.error(line, cause));
        }
        let position = self.doc.tree().end_of(owner, branch);
        self.tree().link(id, position);
        Ok(())
    }

    fn read_traits(&mut self, id: NodeId, text: &NodeText) -> maquette::Result<()> {
        let given = self.given_properties(text)?;
        if given.is_empty() && text.user.is_none() {
            return Ok(());
        }
        let node = self.doc.node(id)?;
        let mut values = Map::new();
        for (name, value) in given {
            let checked = self
                .doc
                .check_new_value(node.properties().get(name)?, &value);
            values.insert(
                name,
                checked.map_err(|cause| cause.context(format_args!("`{name}`")))?,
            );
        }
        let user = match &text.user {
            Some(list) => self.user_params(list)?,
            None => Description::new(Vec::new()),
        };
        let traits = Traits::DEFAULT.with_rare(|rare| rare.user = user);
        self.tree()[id].traits = values.to_value().to::<Properties>()?.traits(&traits);
        Ok(())
    }

    /// The properties that the text of a node states, beside its name and its transform.
    fn given_properties(&self, text: &NodeText) -> maquette::Result<Vec<(&'static str, Value)>> {
        let point =
            |&(x, y): &(f64, f64)| Value::map([("x", Value::Float(x)), ("y", Value::Float(y))]);
        let all = [
            ("enabled", text.enabled.map(Value::Bool)),
            (
                "editor_visibility",
                text.editor_visibility.as_deref().map(str::to_value),
            ),
            (
                "render_visibility",
                text.render_visibility.as_deref().map(str::to_value),
            ),
            (
                "layer",
                text.layer
                    .map(|number| self.node(number).map(Value::Link))
                    .transpose()?,
            ),
            (
                "icon_color_mode",
                text.icon_color_mode.as_deref().map(str::to_value),
            ),
            ("canvas", text.canvas.as_deref().map(point)),
            (
                "icon_color",
                text.icon_color
                    .as_deref()
                    .map(|color| self.value(color))
                    .transpose()?,
            ),
        ];
        Ok(all
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .collect())
    }

    fn user_params(&self, list: &ValueText) -> maquette::Result<Description> {
        let written: Vec<ParamInfo> = self
            .value(list)
            .and_then(|list| list.to())
            .map_err(|cause| cause.context("`user`"))?;
        let mut user = Vec::new();
        let mut names = FxHashSet::default();
        for mut param in written {
            param.default = param.check_typed(&param.default).unwrap_or(param.default);
            check_user_param(&param, !names.insert(param.name.clone()))
                .map_err(|cause| cause.context(format_args!("`{USER}{}`", param.name)))?;
            user.push(param);
        }
        Ok(Description::new(user))
    }

    fn read_params(&mut self, id: NodeId, text: &NodeText) -> Result<()> {
        let node = self.doc.node(id)?;
        let line_of = |name: &str| {
            let written = text.params.0.iter().find(|(word, _)| word.0 == name);
            let line = written.map(|(word, _)| self.line(word));
            line.filter(|&line| line != NO_LINE)
                .unwrap_or(node.stored.line)
        };
        let read = |(Word(name), value): &(Word, ValueText)| match self.value(value) {
            Ok(value) => Ok((name.to_string(), value)),
            Err(cause) => Err(self.error(line_of(name), cause.context(format_args!("`{name}`")))),
        };
        let params = text.params.0.iter().map(read).collect::<Result<Map>>()?;
        let mut content = Content {
            params,
            ..node.stored.content.clone()
        };
        let mut warnings = Vec::new();
        for misfit in read_params::fit(node, &mut content) {
            let mut warning = node.diagnostic(Severity::Warning, misfit.cause);
            warning.line = Some(line_of(&misfit.name));
            warnings.push(warning);
        }
        self.tree()[id].content = content;
        self.doc.warnings_mut().append(&mut warnings);
        Ok(())
    }

    fn read_wires(&mut self, id: NodeId, text: &NodeText) -> maquette::Result<()> {
        for (side, all) in [(Side::Input, &text.wires), (Side::Output, &text.roots)] {
            let Some(all) = all.as_deref().filter(|all| !all.is_empty()) else {
                continue;
            };
            if self.doc.tree()[id].branch != Branch::Shaders {
                maquette::bail!("only the nodes of a graph have wires");
            }
            let mut stored = Map::new();
            for (path, wire) in all {
                stored.insert(path, self.wire(path, wire)?.to_value());
            }
            self.tree()[id]
                .content
                .params
                .insert(wires::key(side), Value::Map(stored));
        }
        Ok(())
    }

    fn wire(&self, path: &str, text: &WireText) -> maquette::Result<Stored> {
        let from = self
            .node(text.from)
            .map_err(|cause| cause.context(format_args!("the wire to `{path}`")))?;
        let mut values = Map::new();
        for (Word(name), value) in &text.values.0 {
            values.insert(name, self.value(value)?);
        }
        Ok(Stored {
            from: from.into(),
            output: text.output.clone(),
            values,
        })
    }

    /// Like a bad value, a bad wire stays in the file but is not used.
    fn warn_of_wires(&mut self, ids: &[NodeId]) {
        let nodes = ids.iter().filter_map(|&id| self.doc.get(id));
        let mut warnings = Vec::new();
        for node in nodes.filter(|node| node.branch() == Branch::Shaders) {
            for fault in node.wiring_faults() {
                if let Some(faulty) = self.doc.get(fault.node) {
                    warnings.push(faulty.diagnostic(Severity::Warning, fault.cause));
                }
            }
        }
        self.doc.warnings_mut().append(&mut warnings);
    }

    /// A node that cannot be reached from the top is in a loop of parents, or below one.
    fn check_no_loops(&self, ids: &[NodeId]) -> Result<()> {
        if self.doc.nodes().count() == ids.len() {
            return Ok(());
        }
        let mut seen: FxHashSet<NodeId> = self.doc.nodes().map(|node| node.id).collect();
        let lost = ids
            .iter()
            .find(|id| !seen.contains(id))
            .and_then(|&id| self.doc.get(id));
        let start = lost.and_then(|lost| lost.owners().find(|owner| !seen.insert(owner.id)));
        let start = start.expect("the owners of a lost node never end");
        let others = start.owners().take_while(|&owner| owner != start);
        let names = name_loop(std::iter::once(start).chain(others).map(|node| node.name()));
        Err(self.error(
            start.stored.line,
            format_args!("these nodes are each other's parents: {names}; the `parent` on this line closes the loop"),
        ))
    }

    fn node(&self, number: u64) -> maquette::Result<NodeId> {
        let missing = || maquette::Error::new(format_args!("no node has the id {number}"));
        self.by_number.get(&number).copied().ok_or_else(missing)
    }

    fn parse<T: std::str::FromStr<Err: Display>>(&self, word: &Word) -> Result<T> {
        word.0
            .parse()
            .map_err(|cause| self.error(self.line(word), cause))
    }

    /// The line that `word` is on. Its address tells that, unless it had escapes and so is a copy.
    fn line(&self, word: &Word) -> u32 {
        match word
            .0
            .as_ptr()
            .addr()
            .checked_sub(self.text.as_ptr().addr())
        {
            Some(at) if at < self.text.len() => {
                self.line_starts.partition_point(|&s| s <= at) as u32 + 1
            }
            _ => NO_LINE,
        }
    }

    fn value(&self, text: &ValueText) -> maquette::Result<Value> {
        text.value(&|number| self.node(number), 0)
    }

    fn error(&self, line: u32, cause: impl Display) -> Error {
        let mut diagnostic = Diagnostic::new(Severity::Error, cause);
        diagnostic.file = self.doc.origin().source().map(Into::into);
        diagnostic.line = Some(line).filter(|&line| line != NO_LINE);
        Error::new(ErrorKind::Format, diagnostic)
    }
}

fn transform_of(text: &NodeText) -> Transform {
    let vector = |triple: Option<_>, default| triple.map_or(default, DVec3::from_array);
    let mut transform = Transform::at(vector(text.position, DVec3::ZERO))
        .with_rotation(vector(text.rotation, DVec3::ZERO).map(f64::to_radians))
        .with_scale(vector(text.scale, DVec3::ONE));
    transform.shear = vector(text.shear.as_deref().copied(), DVec3::ZERO);
    transform
}

//! Building a document from a scene file.

use std::fmt::Display;

use maquette::{
    Branch, Description, Limits, Map, NodeId, ParamInfo, ToValue, Value,
    glam::DVec3,
    graph::Side,
    math::{TimeRange, Transform},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{self, NodeText, SceneText, ValueText, WireText, Word};
use crate::{
    Diagnostic, Document, Error, ErrorKind, NodeRef, PluginType, Result, Severity,
    document::{Content, Node, Properties, Traits, USER, can_own},
    edit::check_user_param,
    error::name_loop,
    graph::wires::{self, Stored},
};

/// Ids stay small enough for any JSON or script to hold, and to count on from.
const MAX_ID: u64 = 1 << 53;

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
            syntax::parse(text).map_err(|(line, cause)| reader.error(line as u32, cause))?;
        reader.read(&scene)
    }
}

impl Reader<'_> {
    fn read(&mut self, scene: &SceneText) -> Result<()> {
        if let Some(rate) = &scene.frame_rate {
            self.doc.settings.frame_rate = self.parse(rate)?;
        }
        if let Some(time) = &scene.time {
            self.doc.settings.time = self.parse(time)?;
        }
        self.doc.settings.range = scene
            .range
            .as_ref()
            .map_or(Ok(TimeRange::default()), |range| self.range(range))?;
        self.doc.settings.preview_range = scene
            .preview_range
            .as_ref()
            .map(|range| self.range(range))
            .transpose()?;
        Limits::check(scene.nodes.len() as u64, self.doc.limits.nodes, "nodes")
            .map_err(|cause| Error::new(ErrorKind::Limit, self.error(0, cause)))?;

        let texts = || scene.nodes.iter().map(|node| node.split());
        let highest = texts().filter_map(|(_, text)| text.id).max();
        self.doc
            .tree
            .reserve_number(highest.unwrap_or(0).min(MAX_ID));
        self.doc.tree.reserve(scene.nodes.len());
        self.by_number.reserve(scene.nodes.len());
        let ids = texts()
            .map(|(branch, text)| self.add(branch, text))
            .collect::<Result<Vec<_>>>()?;
        for (&id, (_, text)) in ids.iter().zip(texts()) {
            self.link(id, text)?;
            self.read_traits(id, text)
                .map_err(|cause| self.error(self.doc.tree[id].line, cause))?;
            self.fill(id, text)?;
            self.read_wires(id, text)
                .map_err(|cause| self.error(self.doc.tree[id].line, cause))?;
        }
        let mut seen = FxHashSet::default();
        let selection = scene
            .selection
            .iter()
            .filter(|&&number| seen.insert(number))
            .map(|&number| self.node(number));
        let selection = selection.collect::<maquette::Result<_>>();
        self.doc.selection =
            selection.map_err(|cause| self.error(0, cause.context("`selection`")))?;
        self.check_no_loops(&ids)?;
        // Like a bad value, a bad wire stays in the file but is not used.
        let shaders = ids
            .iter()
            .filter_map(|&id| self.doc.get(id))
            .filter(|node| node.branch() == Branch::Shaders);
        let faults = shaders.flat_map(|node| self.doc.wiring_faults(node));
        let warnings = Vec::from_iter(faults.filter_map(|(id, cause)| {
            Some(self.doc.get(id)?.diagnostic(Severity::Warning, cause))
        }));
        self.doc.warnings.extend(warnings);
        Ok(())
    }

    fn read_wires(&mut self, id: NodeId, text: &NodeText) -> maquette::Result<()> {
        for (side, all) in [(Side::Input, &text.wires), (Side::Output, &text.roots)] {
            let Some(all) = all.as_deref().filter(|all| !all.is_empty()) else {
                continue;
            };
            if self.doc.tree[id].branch != Branch::Shaders {
                maquette::bail!("only the nodes of a graph have wires");
            }
            let mut stored = Map::new();
            for (
                path,
                WireText {
                    from,
                    output,
                    values,
                },
            ) in all
            {
                let values = values.0.iter().map(|(name, value)| {
                    Ok((&name.0, value.value(&|number| self.node(number), 0)?))
                });
                let from = self
                    .node(*from)
                    .map_err(|cause| cause.context(format_args!("the wire to `{path}`")))?
                    .into();
                stored.insert(
                    path,
                    Stored {
                        from,
                        output: output.clone(),
                        values: values.collect::<maquette::Result<_>>()?,
                    }
                    .to_value(),
                );
            }
            self.doc.tree[id]
                .content
                .params
                .insert(wires::key(side), Value::Map(stored));
        }
        Ok(())
    }

    fn add(&mut self, branch: Branch, text: &NodeText) -> Result<NodeId> {
        let line = self.line(&text.type_id);
        let plugin = self.doc.registry.get(&text.type_id.0);
        let label = plugin.map_or(&*text.type_id.0, |plugin| &plugin.info().label);
        let version = text.version.unwrap_or(Content::UNSTATED);
        let content = Content {
            type_id: (*text.type_id.0).into(),
            version,
            params: Map::new(),
        };

        let vector = |triple: Option<_>, default| triple.map_or(default, DVec3::from);
        let mut transform = Transform::at(vector(text.position, DVec3::ZERO))
            .with_rotation(vector(text.rotation, DVec3::ZERO).map(f64::to_radians))
            .with_scale(vector(text.scale, DVec3::ONE));
        transform.shear = vector(text.shear.as_deref().copied(), DVec3::ZERO);
        if !transform.is_finite() {
            return Err(self.error(line, "a transform must be finite"));
        } else if branch != Branch::Objects && transform != Transform::IDENTITY {
            return Err(self.error(line, "only an object has a transform"));
        } else if text.id.is_some_and(|id| !(1..=MAX_ID).contains(&id)) {
            return Err(self.error(line, format_args!("an id is a number from 1 to {MAX_ID}")));
        }

        let name = text.name.as_ref().map_or(label, |name| &name.0);
        let mut node = Node::new(branch, name, content, transform);
        (node.number, node.line) = (text.id.unwrap_or(0), line);
        let id = self.doc.tree.add(node);
        match text
            .id
            .and_then(|number| self.by_number.insert(number, id))
            .map(|id| &self.doc.tree[id])
        {
            Some(Node {
                number,
                line: first,
                ..
            }) => Err(self.error(
                line,
                format_args!("the id {number} is already used on line {first}"),
            )),
            None => Ok(id),
        }
    }

    fn link(&mut self, id: NodeId, text: &NodeText) -> Result<()> {
        let Node { branch, line, .. } = self.doc.tree[id];
        let owner = text.parent.map(|number| self.node(number)).transpose();
        let owner = owner.map_err(|cause| self.error(line, cause.context("`parent`")))?;
        let owner_branch = owner.map(|owner| self.doc.tree[owner].branch);
        if !can_own(owner_branch, branch) {
            let cause = match owner_branch {
                Some(other) => format!("{}s cannot be under {}s", branch.noun(), other.noun()),
                None => format!("{}s need a `parent`", branch.noun()),
            };
            return Err(self.error(line, cause));
        }
        let position = self.doc.tree.end_of(owner, branch);
        self.doc.tree.link(id, position);
        Ok(())
    }

    fn read_traits(&mut self, id: NodeId, text: &NodeText) -> maquette::Result<()> {
        let value = |text: &ValueText| text.value(&|number| self.node(number), 0);
        let given = [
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
            (
                "canvas",
                text.canvas
                    .as_deref()
                    .map(|&(x, y)| Value::map([("x", Value::Float(x)), ("y", Value::Float(y))])),
            ),
            (
                "icon_color",
                text.icon_color.as_deref().map(value).transpose()?,
            ),
        ];
        if given.iter().all(|(_, value)| value.is_none()) && text.user.is_none() {
            return Ok(());
        }
        let (node, mut values, mut user) = (self.doc.node(id)?, Map::new(), Vec::new());
        for (name, value) in given
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
        {
            let checked = self
                .doc
                .check_new_value(node.properties().get(name)?, &value);
            values.insert(
                name,
                checked.map_err(|cause| cause.context(format_args!("`{name}`")))?,
            );
        }
        let params = text
            .user
            .as_deref()
            .map_or(Ok(Vec::new()), |list| value(list)?.to::<Vec<ParamInfo>>());
        for mut param in params.map_err(|cause| cause.context("`user`"))? {
            param.default = param.check_typed(&param.default).unwrap_or(param.default);
            check_user_param(&Description::new(user.clone()), &param)
                .map_err(|e| e.context(format_args!("`{USER}{}`", param.name)))?;
            user.push(param);
        }
        let traits = Traits::DEFAULT.with_rare(|rare| rare.user = Description::new(user));
        self.doc.tree[id].traits = values.to_value().to::<Properties>()?.traits(&traits);
        Ok(())
    }

    fn range(&self, (start, end): &(Word, Word)) -> Result<TimeRange> {
        TimeRange::new(self.parse(start)?, self.parse(end)?)
            .map_err(|cause| self.error(self.line(start), cause))
    }

    /// Stores the parameters. What the plugin would not take is kept as it is, with a warning.
    fn fill(&mut self, id: NodeId, text: &NodeText) -> Result<()> {
        let node = self.doc.node(id)?;
        let line_of = |name: &str| {
            let written = text.params.0.iter().find(|(word, _)| word.0 == name);
            written
                .map(|(word, _)| self.line(word))
                .filter(|&line| line > 0)
                .unwrap_or(node.node.line)
        };
        let read = |(Word(name), value): &(Word, ValueText)| {
            let named = |cause: maquette::Error| {
                self.error(line_of(name), cause.context(format_args!("`{name}`")))
            };
            Ok((
                name.to_string(),
                value.value(&|number| self.node(number), 0).map_err(named)?,
            ))
        };
        let params = text.params.0.iter().map(read).collect::<Result<Map>>()?;
        let (mut content, mut warnings) = (
            Content {
                params,
                ..node.node.content.clone()
            },
            Vec::new(),
        );
        let mut warn = |name: &str, cause: maquette::Error| {
            warnings.push(Diagnostic {
                line: Some(line_of(name)),
                ..node.diagnostic(Severity::Warning, cause)
            });
        };
        match node
            .require_plugin()
            .and_then(|plugin| plugin.migrate(&mut content).map(|()| plugin))
        {
            Ok(plugin) => {
                let (saved, installed) = (content.version, plugin.info().version);
                if saved > installed {
                    let cause = format!(
                        "its values are for version {saved} of the plugin, which has {installed}"
                    );
                    warn("", maquette::Error::new(cause));
                }
                content.params = self.checked(node, plugin, &content.params, warn);
            }
            Err(cause) => warn("", cause),
        }
        self.doc.tree[id].content = content;
        self.doc.warnings.append(&mut warnings);
        Ok(())
    }

    /// The plugin's defaults with `written` on top.
    fn checked(
        &self,
        node: NodeRef,
        plugin: &PluginType,
        written: &Map,
        mut warn: impl FnMut(&str, maquette::Error),
    ) -> Map {
        let mut params = plugin.defaults.clone();
        for ParamInfo { name, default, .. } in node.user_params().params() {
            params.insert(&format!("{USER}{name}"), default.clone());
        }
        for (name, value) in written.iter() {
            let (mut value, named) = (value.clone(), |cause: maquette::Error| {
                cause.context(format_args!("`{name}`"))
            });
            match name.strip_prefix(USER).map_or_else(
                || plugin.info().params.get(name),
                |name| node.user_params().get(name),
            ) {
                Ok(param) => {
                    param
                        .unknown_in(&value)
                        .into_iter()
                        .for_each(|cause| warn(name, named(cause)));
                    let checked = param.check_typed(&value).map(|checked| value = checked);
                    if let Err(cause) = checked.and_then(|()| self.doc.check_links(param, &value)) {
                        warn(name, named(cause));
                    }
                }
                Err(unknown) => warn(name, unknown),
            }
            if params.get(name) != Some(&value) {
                params.insert(name, value);
            }
        }
        params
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
            start.node.line,
            format_args!("these nodes are each other's parents: {names}"),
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

    /// The line that `word` is on; zero if that is not known.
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
            _ => 0,
        }
    }

    fn error(&self, line: u32, cause: impl Display) -> Error {
        let (file, line) = (self.doc.source.clone(), Some(line).filter(|&line| line > 0));
        Error::new(
            ErrorKind::Format,
            Diagnostic {
                file,
                line,
                ..Diagnostic::new(Severity::Error, cause)
            },
        )
    }
}

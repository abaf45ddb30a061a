//! Edits of one node's values.

use maquette::{
    Branch, Description, Map, Message, NodeId, ParamInfo, ParamType, Reply, ToValue, Value, bail,
    math::Transform,
};

use super::{Transaction, keys::mark_angles};
use crate::{
    base::{Error, ErrorKind, Result},
    model::{Content, MAX_DEPTH, NodeRef, Op, Properties, Target, Traits, USER, set_param},
};

impl Transaction<'_> {
    /// Sets a parameter, a part of one such as `size.y`, or a property such as `position`.
    ///
    /// A value of the wrong type or out of range is refused, and the node's plugin may correct or
    /// refuse it too ([`Message::Validate`]). Angles are radians.
    #[doc(alias = "SetParameter")]
    pub fn set(&mut self, node: NodeId, path: &str, value: impl ToValue) -> Result<()> {
        let old = self.node(node)?;
        let is_plugins = old.target(path)? == Target::Param && !path.starts_with(USER);
        let value = if is_plugins {
            validated(old, path, value.to_value())?
        } else {
            value.to_value()
        };
        self.store_value(node, path, &value)
    }

    /// Sets values by their paths, without asking the node's plugin.
    pub(super) fn store_all(&mut self, node: NodeId, values: &Map) -> Result<()> {
        for (path, value) in values.iter() {
            self.store_value(node, path, value)?;
        }
        Ok(())
    }

    fn store_value(&mut self, node: NodeId, path: &str, value: &Value) -> Result<()> {
        let old = self.node(node)?;
        let bad = |cause: maquette::Error| old.bad_value(path, cause);
        let value = self
            .check_new_value(&old.describe(path)?, value)
            .map_err(bad)?;
        match old.target(path)? {
            Target::Param => {
                let params = with_param(old, path, value).map_err(bad)?;
                self.set_params(node, params);
                Ok(())
            }
            Target::Property(property) => {
                let before = Properties::of(old, old.transform());
                let mut values = before.to_value();
                values.set_at(property, value).map_err(bad)?;
                let after: Properties = values.to().map_err(bad)?;
                // Comparing with what was read leaves a link to a removed layer in place for undo.
                let traits = after.traits(old.traits());
                if traits != before.traits(old.traits()) {
                    self.set_traits(node, traits);
                }
                self.set_transform(node, after.transform())?;
                self.rename(node, &after.name)
            }
        }
    }

    /// Gives a node another name.
    pub fn rename(&mut self, node: NodeId, name: &str) -> Result<()> {
        if self.node(node)?.name() != name {
            self.apply(Op::Name(node, name.into()));
            self.note(node, Message::Change);
        }
        Ok(())
    }

    /// Places an object in its parent's space.
    #[doc(alias = "SetMl")]
    pub fn set_transform(&mut self, node: NodeId, transform: Transform) -> Result<()> {
        let old = self.node(node)?;
        let refuse = |cause| {
            Err(Error::new(
                ErrorKind::Value,
                format!("{:?}: {cause}", old.name()),
            ))
        };
        if old.transform() == transform {
            return Ok(());
        } else if old.branch() != Branch::Objects {
            return refuse("only an object has a transform");
        } else if !transform.is_finite() {
            return refuse("a transform must be finite");
        }
        self.apply(Op::Transform(node, Box::new(transform)));
        self.note(node, Message::Change);
        Ok(())
    }

    /// Adds a parameter to any node, at its default. Its path is `user.` and its name.
    ///
    /// It is saved, animated and copied as any other, and plugins see it in `cx.node`.
    #[doc(alias = "AddUserData")]
    pub fn add_user_param(&mut self, node: NodeId, mut param: ParamInfo) -> Result<()> {
        let old = self.node(node)?;
        let path = format!("{USER}{}", param.name);
        param.default = check_user_param(
            &param,
            old.user_params()
                .params()
                .iter()
                .any(|other| other.name == param.name),
        )
        .map_err(|cause| old.bad_value(&path, cause))?;
        let mut params = old.params().clone();
        params.insert(&path, param.default.clone());
        let mut all = old.user_params().params().to_vec();
        all.push(param);
        self.set_traits(
            node,
            old.traits()
                .with_rare(|rare| rare.user = Description::new(all)),
        );
        self.set_params(node, params);
        Ok(())
    }

    /// Removes a parameter that [`add_user_param`](Self::add_user_param) added, and its tracks.
    pub fn remove_user_param(&mut self, node: NodeId, name: &str) -> Result<()> {
        let old = self.node(node)?;
        let path = format!("{USER}{name}");
        old.user_params()
            .get(name)
            .map_err(|cause| old.bad_value(&path, cause))?;
        let is_within = |target: String| format!("{target}.").starts_with(&format!("{path}."));
        let tracks = old
            .list(Branch::Tracks)
            .filter(|track| track.get("target").is_ok_and(is_within));
        let tracks: Vec<NodeId> = tracks.map(|track| track.id).collect();
        let mut params = old.params().clone();
        params.remove(&path);
        let kept = old
            .user_params()
            .params()
            .iter()
            .filter(|param| param.name != name)
            .cloned()
            .collect();
        self.set_traits(
            node,
            old.traits()
                .with_rare(|rare| rare.user = Description::new(kept)),
        );
        self.set_params(node, params);
        for track in tracks {
            self.remove(track)?;
        }
        Ok(())
    }

    pub(super) fn set_params(&mut self, node: NodeId, params: Map) {
        self.set_content(
            node,
            Content {
                params,
                ..self.tree()[node].content.clone()
            },
        );
    }

    pub(super) fn set_content(&mut self, node: NodeId, content: Content) {
        if self.tree()[node].content != content {
            // Of several edits since the last savepoint, the first holds all there is to go back to.
            let holds = |&at: &usize| {
                at >= self.savepoint
                    && matches!(self.ops.get(at), Some(Op::Content(id, _)) if *id == node)
            };
            if self.contents.get(&node).is_some_and(holds) {
                self.doc.store_mut().apply(&mut Op::Content(node, content));
            } else {
                self.contents.insert(node, self.ops.len());
                self.apply(Op::Content(node, content));
            }
            self.note(node, Message::Update);
        }
    }

    pub(super) fn set_traits(&mut self, node: NodeId, traits: Traits) {
        self.apply(Op::Traits(node, traits));
        self.note(node, Message::Change);
    }
}

/// The parameters of `node`, with `value` at `path`.
fn with_param(node: NodeRef, path: &str, value: Value) -> maquette::Result<Map> {
    let levels_above = path.trim_start_matches(USER).matches('.').count();
    if levels_above + value.depth() > MAX_DEPTH {
        bail!("a value may nest {MAX_DEPTH} levels deep");
    }
    let mut params = node.params().clone();
    set_param(&mut params, path, value)?;
    mark_angles(node, &mut params);
    Ok(params)
}

/// What the node's plugin would have stored in place of `value`.
fn validated(node: NodeRef, path: &str, value: Value) -> Result<Value> {
    let has = |hook| node.plugin().is_some_and(|plugin| plugin.has_hook(hook));
    // A plugin is never shown values that are not valid, so it has no say in mending them.
    if !(has("message") || has("describe")) || node.checked_params(node.params()).is_err() {
        return Ok(value);
    }
    let bad = |cause| node.bad_value(path, cause);
    let value = node
        .description("en")?
        .at(path)
        .and_then(|param| param.check(&value))
        .map_err(bad)?;
    match node
        .question(Message::Validate {
            path: path.into(),
            value: value.clone(),
        })
        .map_err(bad)?
    {
        Reply::Value(corrected) => Ok(corrected),
        Reply::Refuse => Err(bad(maquette::Error::new("its plugin refuses this value"))),
        _ => Ok(value),
    }
}

/// The default of a parameter that is to join `others`, if the parameter is sound.
pub(crate) fn check_user_param(param: &ParamInfo, is_name_taken: bool) -> maquette::Result<Value> {
    if param.name.is_empty() || param.name.contains('.') {
        bail!("the name of a parameter cannot be empty or hold a dot");
    }
    if is_name_taken {
        bail!("there is already such a parameter");
    }
    let points_elsewhere = |value: &Value| match value {
        Value::Link(_) => true,
        Value::File(path) => !path.is_empty(),
        _ => false,
    };
    if param.to_value().walk().any(points_elsewhere) {
        bail!("a default cannot be a link or a file; set the value afterwards");
    }
    if matches!(param.kind, ParamType::Button | ParamType::Popup) {
        bail!("a {} needs a plugin to answer it", param.kind.name());
    }
    param.check(&param.default)
}

//! Finding a node's values by path, and checking the links among them.
//!
//! A path names one of its plugin's parameters, one that a user added, or a property.

use maquette::{
    __private::unknown, Branch, Description, FromValue, Map, ParamInfo, ParamType, ToValue, Value,
    bail, math::Transform,
};

use super::{Document, NodeRef, Properties, SPATIAL};
use crate::base::{Error, ErrorKind, Result};

/// How deep lists and maps may nest in a parameter.
pub(crate) const MAX_DEPTH: usize = 256;

/// The values of a node that tracks can change.
#[derive(Clone, PartialEq)]
pub(crate) struct Pose {
    pub params: Map,
    pub transform: Transform,
}

impl Pose {
    /// The value at `path` among the parameters, or else in the transform.
    pub(crate) fn value_at(&self, path: &str) -> maquette::Result<Value> {
        let (name, within) = split(path);
        match (self.params.get(name), within) {
            (Some(value), Some(within)) => value.at(within),
            (Some(value), None) => Ok(value.clone()),
            (None, _) if SPATIAL.contains(&stored_name(path.trim_start_matches("node."))) => self
                .transform
                .to_value()
                .at(path.trim_start_matches("node.")),
            (None, _) => {
                let known = self.params.iter().map(|(name, _)| name).chain(SPATIAL);
                Err(unknown("parameter", name, known))
            }
        }
    }
}

/// What the names of user parameters start with, in paths and among the stored values.
pub(crate) const USER: &str = "user.";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target<'p> {
    Param,
    /// With the path among the properties.
    Property(&'p str),
}

/// The name that a value is stored under, and the path within that value.
fn split(path: &str) -> (&str, Option<&str>) {
    let start = if path.starts_with(USER) {
        USER.len()
    } else {
        0
    };
    match path[start..].find('.') {
        Some(dot) => (&path[..start + dot], Some(&path[start + dot + 1..])),
        None => (path, None),
    }
}

/// The name that the value at `path` is stored under, as a whole or as a part.
pub(crate) fn stored_name(path: &str) -> &str {
    split(path).0
}

pub(crate) fn set_param(params: &mut Map, path: &str, value: Value) -> maquette::Result<()> {
    let (name, within) = split(path);
    let Some(within) = within else {
        params.insert(name, value);
        return Ok(());
    };
    match params.get_mut(name) {
        Some(stored) => stored.set_at(within, value),
        None => bail!("`{name}` has no value yet"),
    }
}

impl<'a> NodeRef<'a> {
    /// The stored value of a parameter, a part of one such as `size.y`, or a property.
    pub fn get<T: FromValue>(&self, path: &str) -> Result<T> {
        self.get_in(&self.stored_pose(), path)
    }

    /// Its values without its tracks.
    pub(crate) fn stored_pose(&self) -> Pose {
        Pose {
            params: self.params().clone(),
            transform: self.transform(),
        }
    }

    pub(crate) fn get_in<T: FromValue>(&self, pose: &Pose, path: &str) -> Result<T> {
        let value = match self.target(path)? {
            Target::Property(path) => Properties::of(*self, pose.transform).to_value().at(path),
            Target::Param => {
                let (name, within) = split(path);
                let params = self.doc.without_stale_links(&pose.params);
                let stored = params.get(name).cloned().unwrap_or_default();
                match within {
                    Some(within) => stored.at(within),
                    None => Ok(stored),
                }
            }
        };
        value
            .and_then(|value| value.to())
            .map_err(|cause| self.bad_value(path, cause))
    }

    /// The properties that it has whatever its plugin, such as its name.
    pub fn properties(&self) -> &'static Description {
        Properties::of_branch(self.branch())
    }

    /// The parameters that a user added. Their paths start with `user.`.
    pub fn user_params(&self) -> &'a Description {
        &self.traits().rare().user
    }

    /// The type, range and label of the parameter or property at `path`, whatever the values.
    ///
    /// A parameter hides a property of the same name; `node.scale` is always the property.
    pub fn describe(&self, path: &str) -> Result<ParamInfo> {
        let info = match (self.target(path)?, path.strip_prefix(USER)) {
            (Target::Property(path), _) => self.properties().at(path),
            (Target::Param, Some(path)) => self.user_params().at(path),
            (Target::Param, None) => self
                .require_plugin()
                .and_then(|plugin| plugin.info().params.at(path)),
        };
        info.map_err(|cause| self.bad_value(path, cause))
    }

    /// Whether `path` leads to a parameter or to a property.
    pub(crate) fn target<'p>(&self, path: &'p str) -> Result<Target<'p>> {
        let (first, rest) = path.split_once('.').unwrap_or((path, ""));
        let described = self
            .plugin()
            .map_or(&[][..], |plugin| plugin.info().params.params());
        let params = || described.iter().map(|param| param.name.as_str());
        let properties = || {
            self.properties()
                .params()
                .iter()
                .map(|param| param.name.as_str())
        };
        let missing = |cause| {
            Error::new(
                ErrorKind::NotFound,
                format_args!("{:?}: {cause}", self.name()),
            )
        };
        match first {
            "node" if !rest.is_empty() => self
                .properties()
                .at(rest)
                .map(|_| Target::Property(rest))
                .map_err(missing),
            "user" if !rest.is_empty() => self
                .user_params()
                .at(rest)
                .map(|_| Target::Param)
                .map_err(missing),
            _ if params().any(|name| name == first) => Ok(Target::Param),
            _ if properties().any(|name| name == first) => Ok(Target::Property(path)),
            _ if self.params().get(first).is_some() => Ok(Target::Param),
            _ => Err(missing(unknown(
                "parameter",
                first,
                params().chain(properties()),
            ))),
        }
    }

    /// `path` with the names that its plugin's parameters have now.
    pub(crate) fn present_path(&self, path: &str) -> String {
        match self.plugin() {
            Some(plugin) if !path.starts_with("node.") && !path.starts_with(USER) => {
                plugin.info().params.renamed_path(path)
            }
            _ => path.into(),
        }
    }
}

impl Document {
    /// `params` with links to removed nodes empty. They stay stored, for the sake of undo.
    pub(crate) fn without_stale_links(&self, params: &Map) -> Map {
        let empty = &mut |value: &Value| {
            matches!(value, Value::Link(id) if self.get(*id).is_none()).then_some(Value::None)
        };
        rewritten(params, empty).unwrap_or_else(|| params.clone())
    }

    /// `value` as it is stored, if it suits `param` in every way.
    pub(crate) fn check_new_value(
        &self,
        param: &ParamInfo,
        value: &Value,
    ) -> maquette::Result<Value> {
        let value = param.check(value)?;
        if let Some(unknown) = param.unknown_in(&value).into_iter().next() {
            return Err(unknown);
        }
        self.check_links(param, &value)?;
        Ok(value)
    }

    /// Fails if a link in `value` points into another branch than `param` accepts.
    pub(crate) fn check_links(&self, param: &ParamInfo, value: &Value) -> maquette::Result<()> {
        let mut open = vec![(&param.kind, param.accepts, value)];
        while let Some((kind, accepts, value)) = open.pop() {
            let accepts = if *kind == ParamType::Shader {
                Some(Branch::Shaders)
            } else {
                accepts
            };
            match (kind, value) {
                (ParamType::List(kind), Value::List(items)) => {
                    open.extend(items.iter().map(|item| (&**kind, accepts, item)));
                }
                (ParamType::Group(group), Value::Map(map)) => {
                    for param in group.params() {
                        if let Some(value) = map.get(&param.name) {
                            open.push((&param.kind, param.accepts, value));
                        }
                    }
                }
                (_, Value::Link(id)) => {
                    let target = self.node(*id)?;
                    if let Some(branch) = accepts.filter(|&branch| branch != target.branch()) {
                        bail!("{:?} is not one of the {}s", target.name(), branch.noun());
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// `params` with each value that `replace` answers for replaced; `None` if there is none.
pub(crate) fn rewritten(
    params: &Map,
    replace: &mut dyn FnMut(&Value) -> Option<Value>,
) -> Option<Map> {
    let mut values = params.iter().flat_map(|(_, value)| value.walk());
    if !values.any(|value| replace(value).is_some()) {
        return None;
    }
    Some(
        params
            .iter()
            .map(|(name, value)| (name, value.rewrite(replace)))
            .collect(),
    )
}

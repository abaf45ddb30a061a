//! Finding and checking a node's values. A path names one of its plugin's parameters, one that a
//! user added, or a property.

use maquette::{
    __private::unknown, Branch, Description, FromValue, Map, ParamInfo, ParamType, ToValue, Value,
    bail, graph::Side, protocol::call,
};

use super::Properties;
use crate::{
    Document, Error, ErrorKind, NodeRef, Result, animation::Pose, graph::wires,
    registry::Capabilities,
};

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
    path[start..].find('.').map_or((path, None), |dot| {
        (&path[..start + dot], Some(&path[start + dot + 1..]))
    })
}

pub(crate) fn stored_name(path: &str) -> &str {
    split(path).0
}

pub(crate) fn set_param(params: &mut Map, path: &str, value: Value) -> maquette::Result<()> {
    match (split(path), params.get_mut(split(path).0)) {
        ((_, Some(rest)), Some(stored)) => return stored.set_at(rest, value),
        ((name, Some(_)), None) => bail!("`{name}` has no value yet"),
        ((name, None), _) => params.insert(name, value),
    }
    Ok(())
}

impl<'a> NodeRef<'a> {
    /// The stored value of a parameter, a part of one such as `size.y`, or a property.
    pub fn get<T: FromValue>(&self, path: &str) -> Result<T> {
        self.get_in(
            &Pose {
                params: self.params().clone(),
                transform: self.transform(),
            },
            path,
        )
    }

    pub(crate) fn get_in<T: FromValue>(&self, pose: &Pose, path: &str) -> Result<T> {
        let value = match (self.target(path)?, split(path)) {
            (Target::Property(path), _) => {
                Properties::of(*self, pose.transform).to_value().at(path)
            }
            (Target::Param, (name, rest)) => {
                let params = self.doc.without_stale_links(&pose.params);
                let stored = params.get(name).cloned().unwrap_or_default();
                rest.map_or(Ok(stored.clone()), |rest| stored.at(rest))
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
        &self.node.traits.rare().user
    }

    /// Its plugin's parameters as a UI should show them now: in `language`, such as `de`, and
    /// hidden, disabled or narrowed as the present values ask.
    pub fn description(&self, language: &str) -> Result<Description> {
        let described = self.require_plugin().and_then(|plugin| {
            let mut plain = plugin.info_in(language).params.clone();
            // A node with a bad value must still be shown, so that the value can be mended.
            match self.valid_params(&self.pose(self.doc.time()).params) {
                Ok(params) => {
                    super::unused::hide_unused(self.type_id(), &params, &mut plain)?;
                    Ok(self.redescribe(&params, &plain)?.unwrap_or(plain))
                }
                Err(_) => Ok(plain),
            }
        });
        described.map_err(|cause| {
            Error::new(
                ErrorKind::Plugin,
                format_args!("{:?}: {cause}", self.name()),
            )
        })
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

    /// `params` as its plugin is given them: checked, clamped, and with stale links empty.
    pub(crate) fn checked_params(&self, params: &Map) -> maquette::Result<Map> {
        let params = self.valid_params(params)?;
        let narrowed = self.redescribe(&params, &self.require_plugin()?.info().params)?;
        Ok(narrowed.map_or(params.clone(), |narrowed| narrowed.clamp(&params)))
    }

    fn valid_params(&self, params: &Map) -> maquette::Result<Map> {
        let plugin = self.require_plugin()?;
        plugin.check_version(&self.node.content)?;
        let mut params = params.clone();
        for side in [Side::Input, Side::Output] {
            params.remove(wires::key(side));
        }
        let mut params = plugin
            .info()
            .params
            .check(&self.doc.without_stale_links(&params))?;
        self.user_params()
            .params()
            .iter()
            .for_each(|user| _ = params.remove(&format!("{USER}{}", user.name)));
        for param @ ParamInfo { name, .. } in plugin.info().params.params() {
            if let Some(value) = params.get(name) {
                self.doc
                    .check_links(param, value)
                    .map_err(|e| e.context(format_args!("`{name}`")))?;
            }
        }
        Ok(params)
    }

    /// What its plugin makes of `description` for these values; `None` if it never changes it.
    fn redescribe(
        &self,
        params: &Map,
        description: &Description,
    ) -> maquette::Result<Option<Description>> {
        let Some(plugin) = self.plugin().filter(|plugin| plugin.has_hook("describe")) else {
            return Ok(None);
        };
        let describe = call::Describe {
            params: params.clone(),
            description: description.clone(),
        };
        plugin.call(&describe, &Capabilities::none())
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
                (ParamType::Group(group), Value::Map(map)) => open.extend(
                    (group.params().iter())
                        .filter_map(|p| Some((&p.kind, p.accepts, map.get(&p.name)?))),
                ),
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
    params
        .iter()
        .flat_map(|(_, value)| value.walk())
        .find_map(&mut *replace)?;
    Some(
        params
            .iter()
            .map(|(name, value)| (name, value.rewrite(replace)))
            .collect(),
    )
}

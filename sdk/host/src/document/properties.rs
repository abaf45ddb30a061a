//! What a path names on a node: one of its plugin's parameters, or a property that all nodes have.

use std::sync::LazyLock;

use maquette::{
    __private::unknown, Branch, Description, Map, Param, ParamInfo, ParamType, Params, Value, bail,
    glam::DVec3, math::Transform,
};

use crate::{Document, Error, ErrorKind, NodeRef, PluginType, Result};

/// What a node has whatever its plugin.
#[derive(Param)]
pub(crate) struct Properties {
    /// What the node is called.
    pub name: String,
    /// The origin, in the parent's space.
    #[param(unit = Length)]
    position: DVec3,
    /// The angles about X, Y and Z. That about Z applies first, and that about Y last.
    #[param(unit = Angle)]
    rotation: DVec3,
    /// The factor along each axis.
    #[param(default = DVec3::ONE)]
    scale: DVec3,
    /// How far Y leans along X, Z along X, and Z along Y.
    shear: DVec3,
}

const SPATIAL: [&str; 4] = ["position", "rotation", "scale", "shear"];

impl Properties {
    pub(crate) fn of(node: NodeRef) -> Self {
        let Transform { position, rotation, scale, shear, .. } = *node.transform();
        Self { name: node.name().into(), position, rotation, scale, shear }
    }

    pub(crate) fn transform(&self) -> Transform {
        let mut transform =
            Transform::at(self.position).with_rotation(self.rotation).with_scale(self.scale);
        transform.shear = self.shear;
        transform
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Target<'p> {
    Param,
    /// With the path among the properties.
    Property(&'p str),
}

impl NodeRef<'_> {
    /// The properties that it has whatever its plugin: its name and, for an object, its transform.
    pub fn properties(&self) -> &'static Description {
        static ALL: LazyLock<Description> = LazyLock::new(Properties::description);
        static PLACELESS: LazyLock<Description> = LazyLock::new(|| {
            let kept = ALL.params().iter().filter(|param| !SPATIAL.contains(&param.name.as_str()));
            Description::new(kept.cloned().collect())
        });
        if self.branch() == Branch::Objects { &ALL } else { &PLACELESS }
    }

    /// The type, range and label of the parameter or property at `path`.
    ///
    /// A parameter hides a property of the same name; `node.scale` is always the property.
    pub fn describe(&self, path: &str) -> Result<ParamInfo> {
        let info = match self.target(path)? {
            Target::Property(path) => self.properties().at(path),
            Target::Param => self.require_plugin().and_then(|plugin| plugin.info().params.at(path)),
        };
        info.map_err(|cause| self.bad_value(path, cause))
    }

    pub(crate) fn target<'p>(&self, path: &'p str) -> Result<Target<'p>> {
        let (first, rest) = path.split_once('.').unwrap_or((path, ""));
        let described = self.plugin().map_or(&[][..], |plugin| plugin.info().params.params());
        let params = || described.iter().map(|param| param.name.as_str());
        let properties = || self.properties().params().iter().map(|param| param.name.as_str());
        match first {
            "node" if !rest.is_empty() => Ok(Target::Property(rest)),
            _ if params().any(|name| name == first) => Ok(Target::Param),
            _ if properties().any(|name| name == first) => Ok(Target::Property(path)),
            _ if self.params().get(first).is_some() => Ok(Target::Param),
            _ => {
                let cause = unknown("parameter", first, params().chain(properties()));
                Err(Error::new(ErrorKind::NotFound, format_args!("{:?}: {cause}", self.name())))
            }
        }
    }
}

impl Document {
    /// `params` as `plugin` is given them: checked, and with links to removed nodes empty.
    pub(crate) fn check_params(&self, plugin: &PluginType, params: &Map) -> maquette::Result<Map> {
        let params = plugin.info().params.check(&self.without_stale_links(params))?;
        for param in plugin.info().params.params() {
            if let Some(value) = params.get(&param.name) {
                let name = &param.name;
                self.check_links(param, value).map_err(|e| e.context(format_args!("`{name}`")))?;
            }
        }
        Ok(params)
    }

    /// `params` with links to removed nodes empty. They stay stored, for the sake of undo.
    pub(crate) fn without_stale_links(&self, params: &Map) -> Map {
        let is_stale = |value: &Value| matches!(value, Value::Link(id) if self.get(*id).is_none());
        if !params.iter().any(|(_, value)| value.walk().any(is_stale)) {
            return params.clone();
        }
        let empty =
            |value: &Value| value.rewrite(&mut |value| is_stale(value).then_some(Value::None));
        params.iter().map(|(name, value)| (name, empty(value))).collect()
    }

    /// Fails if a link in `value` points into another branch than `param` accepts.
    pub(crate) fn check_links(&self, param: &ParamInfo, value: &Value) -> maquette::Result<()> {
        let mut open = vec![(&param.kind, param.accepts, value)];
        while let Some((kind, accepts, value)) = open.pop() {
            let accepts = if *kind == ParamType::Shader { Some(Branch::Shaders) } else { accepts };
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

//! Fitting the parameters that a scene file has to a node's plugin. What the plugin would not take is
//! kept as it is, with a warning, so that nothing that a user saved is lost.

use maquette::{Error, Map, ParamInfo, Value};

use crate::{
    model::{Content, NodeRef, USER},
    registry::PluginType,
};

/// A warning about the parameter `name`, or with an empty one about the whole node.
pub(super) struct Misfit {
    pub name: String,
    pub cause: Error,
}

/// Migrates `content`, which is to be that of `node`, and gives it the defaults that it lacks.
pub(super) fn fit(node: NodeRef, content: &mut Content) -> Vec<Misfit> {
    let of_node = |cause| Misfit {
        name: String::new(),
        cause,
    };
    let plugin = match node.require_plugin() {
        Ok(plugin) => plugin,
        Err(cause) => return vec![of_node(cause)],
    };
    if let Err(cause) = plugin.migrate(content) {
        return vec![of_node(cause)];
    }
    let mut misfits = Vec::new();
    let saved = content.version;
    let installed = plugin.info().version;
    if saved > installed {
        let cause =
            format!("its values are for version {saved} of the plugin, which has {installed}");
        misfits.push(of_node(Error::new(cause)));
    }
    content.params = over_defaults(node, plugin, &content.params, &mut misfits);
    misfits
}

/// The plugin's defaults with `written` on top.
fn over_defaults(
    node: NodeRef,
    plugin: &PluginType,
    written: &Map,
    misfits: &mut Vec<Misfit>,
) -> Map {
    let mut params = plugin.defaults.clone();
    for ParamInfo { name, default, .. } in node.user_params().params() {
        params.insert(&format!("{USER}{name}"), default.clone());
    }
    for (name, value) in written.iter() {
        let param = match name.strip_prefix(USER) {
            Some(own) => node.user_params().get(own),
            None => plugin.info().params.get(name),
        };
        let mut value = value.clone();
        match param {
            Ok(param) => {
                for cause in check(node, param, &mut value) {
                    misfits.push(Misfit {
                        name: name.into(),
                        cause: cause.context(format_args!("`{name}`")),
                    });
                }
            }
            Err(cause) => misfits.push(Misfit {
                name: name.into(),
                cause,
            }),
        }
        // A node that has only its defaults goes on sharing them with all others.
        if params.get(name) != Some(&value) {
            params.insert(name, value);
        }
    }
    params
}

/// Puts `value` in the form that is stored if it suits `param`, and returns all that is wrong with it.
fn check(node: NodeRef, param: &ParamInfo, value: &mut Value) -> Vec<Error> {
    let mut causes = param.unknown_in(value);
    match param.check_typed(value) {
        Ok(checked) => {
            *value = checked;
            causes.extend(node.doc.check_links(param, value).err());
        }
        Err(cause) => causes.push(cause),
    }
    causes
}

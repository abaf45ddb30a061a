//! The names by which each side asks what the other has.
//!
//! A feature is `kind.`, `call.`, `request.` or `geometry.`, and then the name of one of those:
//! `kind.deformer`, `call.migrate`, `request.measure`, `geometry.parts.render`. A parameter that a basic
//! node type has gained since ABI 1.0 is one too: `param.org.maquette.material.thin_walled`.

use super::{Signature, geometry, request::CAPABILITIES};
use crate::{PluginKind, basic::later_params, glue::hooks};

/// The feature of answering the call `name`.
pub fn of_call(name: &str) -> String {
    format!("call.{name}")
}

/// The feature of answering the request `name`.
pub fn of_request(name: &str) -> String {
    format!("request.{name}")
}

/// The feature of understanding the key at `path` in geometry.
pub fn of_geometry(path: &str) -> String {
    format!("geometry.{path}")
}

/// The calls that a plugin of any kind may answer, if it lists them in its `hooks`.
pub const HOOKS: &[Signature] = hooks::SIGNATURES;

/// The revision that brought a feature; `None` if this SDK does not have it.
pub fn since(feature: &str) -> Option<u32> {
    let (family, name) = feature.split_once('.')?;
    match family {
        "kind" => PluginKind::from_name(name).map(PluginKind::since),
        "call" => {
            let of_kinds = PluginKind::ALL.iter().flat_map(|kind| kind.calls());
            since_of(of_kinds.chain(HOOKS), name)
        }
        "request" => since_of(CAPABILITIES.iter().flat_map(|group| group.requests), name),
        "geometry" => geometry::since(name),
        "param" => later_params::since(name),
        _ => None,
    }
}

/// Whether the first release had a feature. Such a feature needs no mention.
pub fn is_original(feature: &str) -> bool {
    since(feature) == Some(0)
}

/// The revision that brought the method called `name`, if it is among `methods`.
fn since_of<'a>(mut methods: impl Iterator<Item = &'a Signature>, name: &str) -> Option<u32> {
    methods
        .find(|method| method.name == name)
        .map(|method| method.since)
}

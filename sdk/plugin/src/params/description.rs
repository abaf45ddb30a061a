//! [`Description`]: the parameters of a plugin, found by name, by path or by an earlier name.

use super::{ParamInfo, ParamType};
use crate::{Data, Map, Result, Value, bail, glue::spelling::unknown};

/// The parameters of a plugin or of a group, in the order that a UI shows them.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Description(Vec<ParamInfo>);

impl Description {
    /// A description of `params`.
    pub fn new(params: Vec<ParamInfo>) -> Self {
        Self(params)
    }

    /// The parameters at the top level.
    pub fn params(&self) -> &[ParamInfo] {
        &self.0
    }

    /// The parameter called `name`. The error suggests the nearest name.
    pub fn get(&self, name: &str) -> Result<&ParamInfo> {
        Ok(&self.0[self.position(name)?])
    }

    /// The parameter at a path of names, such as `wall` or `rails.height`, for changing.
    pub fn get_mut(&mut self, path: &str) -> Result<&mut ParamInfo> {
        let Some((name, rest)) = path.split_once('.') else {
            let index = self.position(path)?;
            return Ok(&mut self.0[index]);
        };
        let param = self.get_mut(name)?;
        match param.kind.item_mut() {
            ParamType::Group(group) => group.get_mut(rest),
            _ => bail!("`{name}` is not a group, and has no parameter `{rest}`"),
        }
    }

    /// `path` with each earlier name of a parameter replaced by its present one.
    pub fn renamed_path(&self, path: &str) -> String {
        let mut group = Some(self);
        let mut steps = Vec::new();
        for step in path.split('.') {
            let Some(param) = group.and_then(|group| group.find_by_any_name(step)) else {
                // This is an index into a list or a part of a vector, and the group stays the same.
                steps.push(step);
                continue;
            };
            steps.push(&param.name);
            group = match param.kind.item() {
                ParamType::Group(inner) => Some(inner),
                _ => None,
            };
        }
        steps.join(".")
    }

    /// The parameter, or the part of one, at a path such as `size.x`. See [`Value::at`].
    pub fn at(&self, path: &str) -> Result<ParamInfo> {
        let mut steps = path.split('.');
        let mut param = self.get(steps.next().unwrap_or(path))?.clone();
        for step in steps {
            param = param.part(step)?;
        }
        Ok(param)
    }

    /// The default of every parameter that has a value.
    pub fn defaults(&self) -> Map {
        let default =
            |param: &ParamInfo| param.check(&param.default).unwrap_or(param.default.clone());
        self.stored()
            .map(|param| (&param.name, default(param)))
            .collect()
    }

    /// `values` with each entry that has an earlier name of a parameter moved to its present one.
    pub fn renamed(&self, values: &Map) -> Map {
        let mut renamed = values.clone();
        for param in &self.0 {
            let present = values.get(&param.name);
            let value = match present {
                Some(value) => Some(value.clone()),
                None => self.take_by_earlier_name(param, &mut renamed),
            };
            let Some(value) = value else { continue };
            let value = renamed_within(&param.kind, &value);
            // A map that needs no change goes on sharing its entries.
            if present != Some(&value) {
                renamed.insert(&param.name, value);
            }
        }
        renamed
    }

    /// The parameters that have a value, which leaves out buttons and popups.
    pub(super) fn stored(&self) -> impl Iterator<Item = &ParamInfo> {
        self.0.iter().filter(|param| param.kind.has_value())
    }

    /// Like [`get`](Self::get), without the cost of making an error.
    pub(super) fn find(&self, name: &str) -> Option<&ParamInfo> {
        self.0.iter().find(|param| param.name == name)
    }

    fn position(&self, name: &str) -> Result<usize> {
        let names = || self.0.iter().map(|param| param.name.as_str());
        names()
            .position(|known| known == name)
            .ok_or_else(|| unknown("parameter", name, names()))
    }

    /// The parameter that is called `name`, or else the first that once was.
    fn find_by_any_name(&self, name: &str) -> Option<&ParamInfo> {
        let had_name = |param: &&ParamInfo| param.was.iter().any(|old| old == name);
        self.find(name).or_else(|| self.0.iter().find(had_name))
    }

    /// Takes out of `values` what it has under an earlier name of `param`, unless a parameter has that name.
    fn take_by_earlier_name(&self, param: &ParamInfo, values: &mut Map) -> Option<Value> {
        for old in &param.was {
            if self.find(old).is_none()
                && let Some(value) = values.remove(old)
            {
                return Some(value);
            }
        }
        None
    }
}

/// `value` with the entries of each group in it [renamed](Description::renamed).
fn renamed_within(kind: &ParamType, value: &Value) -> Value {
    match (kind, value) {
        (ParamType::Group(group), Value::Map(map)) => Value::Map(group.renamed(map)),
        (ParamType::List(kind), Value::List(items)) => Value::List(
            items
                .iter()
                .map(|item| renamed_within(kind, item))
                .collect(),
        ),
        _ => value.clone(),
    }
}

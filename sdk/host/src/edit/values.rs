//! Edits of one node's values.

use maquette::{Branch, NodeId, ParamInfo, ToValue, Value, math::Transform};

use crate::{
    Document, Error, ErrorKind, Result, Transaction,
    document::{Content, Op, Properties, Target},
};

impl Transaction<'_> {
    /// Sets a parameter, a part of one such as `size.y`, or a property such as `position`.
    ///
    /// A value of the wrong type or out of range is refused. Angles are radians.
    #[doc(alias = "SetParameter")]
    pub fn set(&mut self, node: NodeId, path: &str, value: impl ToValue) -> Result<()> {
        let old = self.node(node)?;
        let bad = |cause| old.bad_value(path, cause);
        let value = self.check_new_value(&old.describe(path)?, &value.to_value()).map_err(bad)?;
        match old.target(path)? {
            Target::Param => {
                let mut params = old.params().to_value();
                params.set_at(path, value).map_err(bad)?;
                let content =
                    Content { params: params.to().map_err(bad)?, ..old.node.content.clone() };
                self.set_content(node, content);
                Ok(())
            }
            Target::Property(path) => {
                let mut values = Properties::of(old).to_value();
                values.set_at(path, value).map_err(bad)?;
                let properties: Properties = values.to().map_err(bad)?;
                self.set_transform(node, properties.transform())?;
                self.rename(node, &properties.name)
            }
        }
    }

    /// Gives a node another name.
    pub fn rename(&mut self, node: NodeId, name: &str) -> Result<()> {
        if self.node(node)?.name() != name {
            self.apply(Op::Name(node, name.into()));
        }
        Ok(())
    }

    /// Places an object in its parent's space.
    #[doc(alias = "SetMl")]
    pub fn set_transform(&mut self, node: NodeId, transform: Transform) -> Result<()> {
        let old = self.node(node)?;
        let refuse =
            |cause| Err(Error::new(ErrorKind::Value, format!("{:?}: {cause}", old.name())));
        if *old.transform() == transform {
            return Ok(());
        } else if old.branch() != Branch::Objects {
            return refuse("only an object has a transform");
        } else if !transform.is_finite() {
            return refuse("a transform must be finite");
        }
        self.apply(Op::Transform(node, Box::new(transform)));
        Ok(())
    }

    pub(super) fn set_content(&mut self, node: NodeId, content: Content) {
        if self.tree[node].content != content {
            self.apply(Op::Content(node, content));
            self.note_update(node);
        }
    }
}

impl Document {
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
}

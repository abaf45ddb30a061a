//! The parameters that the host gives every deformer, so that they work alike in every language.

use maquette::{AttributeLink, Description, Param, Params, PluginInfo, Result, bail};

/// The parameters that every deformer has besides its own.
#[derive(Param)]
pub(crate) struct Restriction {
    /// How much of the way each point moves.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    pub influence: f32,
    /// Scales that for each point.
    pub vertex_map: AttributeLink,
}

impl Restriction {
    /// Gives a deformer these parameters.
    pub(super) fn add_to(deformer: &mut PluginInfo) -> Result<()> {
        let added = Self::description();
        for param in added.params() {
            if deformer.params.get(&param.name).is_ok() {
                bail!(
                    "`{}` has a parameter `{}`, but the host gives every deformer one",
                    deformer.id,
                    param.name
                );
            }
        }
        deformer.params = Description::new([deformer.params.params(), added.params()].concat());
        Ok(())
    }
}

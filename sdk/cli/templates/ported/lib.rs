//! A plugin that is ported from Cinema 4D.
//!
//! Its parameters are in `params`, made from its description resource. What it does goes here.

pub mod params;

use maquette::prelude::*;
pub use params::__Type__;

__body__

maquette::export!(__list__: [__Type__]__strings__);

#[cfg(test)]
mod tests {
    #[test]
    fn a_host_accepts_its_parameters_and_translations() {
        maquette_host::Harness::new(&[&super::MODULE]).unwrap();
    }
}

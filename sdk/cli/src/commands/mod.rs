//! One file for each command.

pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod farm;
pub(crate) mod info;
pub(crate) mod new;
pub(crate) mod pack;
pub(crate) mod plugins;
pub(crate) mod render;
pub(crate) mod run;
pub(crate) mod subdivide;

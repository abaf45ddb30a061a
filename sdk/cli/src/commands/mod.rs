//! One module for each command. Its `Args` are the command's flags, whose doc comments are the `--help` text,
//! and its `execute` does the work.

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

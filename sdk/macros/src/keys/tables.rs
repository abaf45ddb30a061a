//! The keys of each macro, as data. `tests/api` records them, so that no released key is lost by accident.

/// The keys of one attribute or macro.
pub(crate) struct Keys {
    /// Those that authors write, which an error message lists.
    pub listed: &'static [&'static str],
    /// Those that are for another macro of this crate to write.
    pub internal: &'static [&'static str],
}

/// `#[plugin(…)]`.
pub(crate) const PLUGIN: Keys = Keys {
    listed: &["id", "label", "version", "needs"],
    internal: &[],
};

/// `#[param(…)]` on a field, or on an argument of a node.
pub(crate) const PARAM: Keys = Keys {
    listed: &[
        "default",
        "min",
        "max",
        "unit",
        "accepts",
        "label",
        "was",
        "gui",
        "gui_set",
        "gui_bind",
        "step",
        "slider_min",
        "slider_max",
        "from",
    ],
    internal: &["varies"],
};

/// `#[param(…)]` on a variant.
pub(crate) const CHOICE: Keys = Keys {
    listed: &["label"],
    internal: &[],
};

/// `#[param(unit = …)]`.
pub(crate) const UNIT: Keys = Keys {
    listed: &["Length", "Angle", "Percent"],
    internal: &[],
};

/// `#[param(gui = "…")]`, besides the id of a plugin.
pub(crate) const GUI: Keys = Keys {
    listed: &["slider", "radio", "lines"],
    internal: &[],
};

/// `#[data(…)]`.
pub(crate) const DATA: Keys = Keys {
    listed: &["default"],
    internal: &[],
};

/// `#[node(…)]`.
pub(crate) const NODE: Keys = Keys {
    listed: &["id", "outputs", "label", "version", "needs"],
    internal: &[],
};

/// `#[interface(…)]`.
pub(crate) const INTERFACE: Keys = Keys {
    listed: &["id", "version"],
    internal: &[],
};

/// `export!`. Any other key names a kind of plugin, and the SDK's table of kinds has those.
pub(crate) const EXPORT: Keys = Keys {
    listed: &[
        "implementations",
        "id",
        "version",
        "requires",
        "abi",
        "strings",
    ],
    internal: &[],
};

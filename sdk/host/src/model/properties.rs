//! What a node has whatever its plugin: a name, a transform, visibility and the like.

use std::sync::{Arc, LazyLock};

use maquette::{
    Branch, Description, Link, NodeId, Param, Params, Visibility, glam::DVec3, image::Color,
    math::Transform,
};

use super::NodeRef;

/// The properties as they are read and set by path.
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
    /// Whether it does its work.
    #[param(default = true)]
    pub enabled: bool,
    /// Whether a viewport shows it.
    pub editor_visibility: Visibility,
    /// Whether a render shows it.
    pub render_visibility: Visibility,
    /// The layer that it is on.
    #[param(accepts = Layers)]
    pub layer: Link,
    /// How its icon is tinted: `default`, `custom`, `layer`, or a mode that its plugin offers.
    #[param(default = "default")]
    pub icon_color_mode: String,
    /// The tint of the mode `custom`.
    #[param(default = Color::WHITE)]
    pub icon_color: Color,
    /// Where a graph's editor shows it.
    pub canvas: Canvas,
}

#[derive(Clone, Copy, Debug, PartialEq, Param)]
pub(crate) struct Canvas {
    /// To the right.
    pub x: f64,
    /// Down.
    pub y: f64,
}

/// The properties that make up the transform.
pub(crate) const SPATIAL: [&str; 4] = ["position", "rotation", "scale", "shear"];

/// The properties beside the name and the transform, as they are stored.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Traits {
    pub enabled: bool,
    pub editor: Visibility,
    pub render: Visibility,
    rare: Option<Arc<Rare>>,
}

/// What most nodes leave at its default.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rare {
    pub layer: Option<NodeId>,
    pub icon_color_mode: String,
    pub icon_color: Color,
    pub canvas: Canvas,
    /// The parameters that a user added. Their values are among the plugin's, after `user.`.
    pub user: Description,
}

static USUAL: LazyLock<Rare> = LazyLock::new(|| {
    let Properties {
        icon_color_mode,
        icon_color,
        canvas,
        ..
    } = Properties::default();
    Rare {
        layer: None,
        icon_color_mode,
        icon_color,
        canvas,
        user: Description::default(),
    }
});

impl Traits {
    pub(crate) const DEFAULT: Self = Self {
        enabled: true,
        editor: Visibility::Inherit,
        render: Visibility::Inherit,
        rare: None,
    };

    pub(crate) fn rare(&self) -> &Rare {
        self.rare.as_deref().unwrap_or(&USUAL)
    }

    /// About how many bytes it has outside itself.
    pub(super) fn rare_size(&self) -> usize {
        self.rare.as_deref().map_or(0, |rare| {
            size_of::<Rare>() + size_of_val(rare.user.params())
        })
    }

    pub(crate) fn with_rare(&self, change: impl FnOnce(&mut Rare)) -> Self {
        let mut rare = self.rare().clone();
        change(&mut rare);
        Self {
            rare: (rare != *USUAL).then(|| Arc::new(rare)),
            ..*self
        }
    }
}

impl Properties {
    pub(crate) fn of(node: NodeRef, transform: Transform) -> Self {
        let Transform {
            position,
            rotation,
            scale,
            shear,
            ..
        } = transform;
        let traits = node.traits();
        Self {
            name: node.name().into(),
            position,
            rotation,
            scale,
            shear,
            enabled: traits.enabled,
            editor_visibility: traits.editor,
            render_visibility: traits.render,
            layer: Link(node.layer().map(|layer| layer.id)),
            icon_color_mode: traits.rare().icon_color_mode.clone(),
            icon_color: traits.rare().icon_color,
            canvas: traits.rare().canvas,
        }
    }

    pub(crate) fn transform(&self) -> Transform {
        let mut transform = Transform::at(self.position)
            .with_rotation(self.rotation)
            .with_scale(self.scale);
        transform.shear = self.shear;
        transform
    }

    /// `old` with these properties.
    pub(crate) fn traits(&self, old: &Traits) -> Traits {
        let mut traits = old.with_rare(|rare| {
            rare.layer = self.layer.0;
            rare.icon_color = self.icon_color;
            rare.canvas = self.canvas;
            rare.icon_color_mode.clone_from(&self.icon_color_mode);
        });
        traits.enabled = self.enabled;
        traits.editor = self.editor_visibility;
        traits.render = self.render_visibility;
        traits
    }

    /// Those that mean something in `branch`.
    pub(crate) fn of_branch(branch: Branch) -> &'static Description {
        static ALL: LazyLock<Vec<Description>> = LazyLock::new(|| {
            let all = Properties::description();
            let kept = |branch| {
                all.params()
                    .iter()
                    .filter(|param| applies(&param.name, branch))
                    .cloned()
                    .collect()
            };
            Branch::ALL
                .iter()
                .map(|&branch| Description::new(kept(branch)))
                .collect()
        });
        &ALL[branch as usize]
    }
}

/// Whether the property `name` means something in `branch`.
fn applies(name: &str, branch: Branch) -> bool {
    match name {
        "enabled" => matches!(branch, Branch::Objects | Branch::Tags | Branch::Tracks),
        "editor_visibility" | "render_visibility" => {
            matches!(branch, Branch::Objects | Branch::Layers)
        }
        "canvas" => branch == Branch::Shaders,
        "layer" => branch != Branch::Layers,
        _ => branch == Branch::Objects || !SPATIAL.contains(&name),
    }
}

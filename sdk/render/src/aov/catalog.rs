//! What the AOVs that a user names stand for: the built-in ones, light path expressions, and those
//! that shaders write.

use maquette::{
    __private::nearest,
    Result, bail,
    basic::{Aov, AovType, Filter},
};

use super::expression::translate;

pub(crate) const MOTION_VECTOR: &str = "motionvector";
pub(super) const BEAUTY: &str = "RGBA";

/// The first events of the paths that each family of AOVs holds.
const LOBES: [(&str, &str); 7] = [
    ("diffuse", "<RD>"),
    ("specular", "'specular'"),
    ("coat", "'coat'"),
    ("sheen", "'sheen'"),
    ("transmission", "<TS>"),
    ("sss", "<TD>"),
    ("volume", "V"),
];

/// The suffix of each member of a family, and the rest of its expression.
const FAMILY_MEMBERS: [(&str, &str); 4] = [
    ("", ".*"),
    ("_direct", "[LO]"),
    ("_indirect", "[DSV].*"),
    ("_albedo", "A"),
];

/// The names and the expressions of the AOVs that belong to no family.
const WHOLES: [(&str, &str); 6] = [
    (BEAUTY, "C.*"),
    ("direct", "C[DSV][LO]"),
    ("indirect", "C[DSV][DSV].*"),
    ("emission", "C[LO]"),
    ("background", "CB"),
    ("albedo", "C[DSV]A"),
];

/// What is known of a sample besides its light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fact {
    Alpha,
    Depth,
    Position,
    RestPosition,
    Normal,
    Id,
    Motion,
    Opacity,
    VolumeDepth,
    VolumeOpacity,
    Seconds,
    Rays,
    /// The direct light that a white matte surface would get without shadows, and what those take
    /// of it.
    Unshadowed,
    Shadow,
    /// The same on the surface's own diffuse colour.
    DiffuseShadow,
}

impl Fact {
    pub(super) const COUNT: usize = Self::DiffuseShadow as usize + 1;
}

/// What a layer shows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// The light of all paths.
    Beauty,
    /// That of the paths that a pattern matches, from one light group or from all.
    Paths {
        pattern: String,
        group: Option<u32>,
    },
    Fact(Fact),
    /// Not the mean over a pixel's samples, but the sum.
    Total(Fact),
    /// One over the number of its samples.
    InverseSampleCount,
    /// The share of direct light that shadows take.
    ShadowShare,
    /// What shaders write under this name.
    Written(String),
}

impl Content {
    /// Whether it is a measurement, such as a depth or a count, that means nothing as a colour.
    pub(super) fn is_data(&self) -> bool {
        matches!(self, Self::Total(_) | Self::InverseSampleCount)
            || DATA
                .iter()
                .any(|data| data.content == *self && data.filter == Filter::Center)
    }
}

/// A built-in AOV that is no light path expression, with its usual type and filter.
struct Data {
    name: &'static str,
    content: Content,
    kind: AovType,
    filter: Filter,
}

impl Data {
    /// One that is filtered as the beauty is.
    const fn filtered(name: &'static str, content: Content, kind: AovType) -> Self {
        Self {
            name,
            content,
            kind,
            filter: Filter::Auto,
        }
    }

    /// One that takes the sample nearest to the middle of each pixel, since a mean of it means
    /// nothing.
    const fn unfiltered(name: &'static str, fact: Fact, kind: AovType) -> Self {
        Self {
            name,
            content: Content::Fact(fact),
            kind,
            filter: Filter::Center,
        }
    }
}

static DATA: [Data; 17] = {
    use AovType::{Float, Integer, Rgb, Vector};
    [
        Data::filtered("A", Content::Fact(Fact::Alpha), Float),
        Data::filtered("AA_inv_density", Content::InverseSampleCount, Float),
        Data::unfiltered("ID", Fact::Id, Integer),
        Data::unfiltered("N", Fact::Normal, Vector),
        Data::unfiltered("P", Fact::Position, Vector),
        Data::unfiltered("Pref", Fact::RestPosition, Vector),
        Data::unfiltered("Z", Fact::Depth, Float),
        Data::filtered("cputime", Content::Total(Fact::Seconds), Float),
        Data::unfiltered(MOTION_VECTOR, Fact::Motion, Rgb),
        Data::filtered("opacity", Content::Fact(Fact::Opacity), Rgb),
        Data::filtered("raycount", Content::Total(Fact::Rays), Float),
        Data::filtered("shadow", Content::Fact(Fact::Shadow), Rgb),
        Data::filtered("shadow_diff", Content::Fact(Fact::DiffuseShadow), Rgb),
        Data::filtered("shadow_mask", Content::ShadowShare, Float),
        Data::filtered("shadow_matte", Content::ShadowShare, Rgb),
        Data::filtered("volume_opacity", Content::Fact(Fact::VolumeOpacity), Rgb),
        Data::unfiltered("volume_z", Fact::VolumeDepth, Float),
    ]
};

/// A built-in AOV that is a light path expression.
struct LightAov {
    name: String,
    expression: String,
}

fn light_aovs() -> Vec<LightAov> {
    let mut all = Vec::new();
    for (name, expression) in WHOLES {
        all.push(LightAov {
            name: name.into(),
            expression: expression.into(),
        });
    }
    for (family, first) in LOBES {
        for (suffix, rest) in FAMILY_MEMBERS {
            all.push(LightAov {
                name: format!("{family}{suffix}"),
                expression: format!("C{first}{rest}"),
            });
        }
    }
    all
}

/// One layer that an AOV stands for, with the type and the filter that it has unless the AOV says
/// otherwise.
pub(super) struct Entry {
    pub name: String,
    pub content: Content,
    pub kind: AovType,
    pub filter: Filter,
}

impl Entry {
    fn new(name: impl Into<String>, content: Content, kind: AovType) -> Self {
        Self {
            name: name.into(),
            content,
            kind,
            filter: Filter::Auto,
        }
    }
}

/// The layers that an AOV stands for. `groups` are the light groups, and `written` the AOVs of
/// shaders.
pub(super) fn look_up(aov: &Aov, groups: &[&str], written: &[&str]) -> Result<Vec<Entry>> {
    let name = aov.name.trim();
    let layer = match aov.layer.trim() {
        "" => name.strip_suffix("_*").unwrap_or(name),
        given => given,
    };
    let kind = if name.starts_with(BEAUTY) {
        AovType::Rgba
    } else {
        AovType::Rgb
    };
    if !aov.expression.trim().is_empty() {
        let group = name.ends_with("_*").then_some("*");
        return path_entries(layer, kind, &aov.expression, group, groups);
    }
    if name == BEAUTY {
        return Ok(vec![Entry::new(layer, Content::Beauty, AovType::Rgba)]);
    }
    if let Some(data) = DATA.iter().find(|data| data.name == name) {
        return Ok(vec![Entry {
            filter: data.filter,
            ..Entry::new(layer, data.content.clone(), data.kind)
        }]);
    }
    let lights = light_aovs();
    if let Some(light) = lights.iter().find(|light| light.name == name) {
        return path_entries(layer, kind, &light.expression, None, groups);
    }
    if written.contains(&name) {
        let content = Content::Written(name.into());
        return Ok(vec![Entry::new(layer, content, AovType::Rgb)]);
    }
    // Backwards, so that `diffuse_direct` is tried before `diffuse`. An albedo has no light groups.
    for light in lights.iter().rev() {
        if !light.name.ends_with("albedo")
            && let Some(rest) = name.strip_prefix(light.name.as_str())
            && let Some(group) = rest.strip_prefix('_')
            && (group == "*" || groups.contains(&group))
        {
            return path_entries(layer, kind, &light.expression, Some(group), groups);
        }
    }
    let mut known: Vec<&str> = lights.iter().map(|light| light.name.as_str()).collect();
    known.extend(DATA.iter().map(|data| data.name));
    known.extend(written);
    known.sort_unstable();
    let hint = nearest(name, known.iter().copied())
        .map_or(".".into(), |nearest| format!("; did you mean `{nearest}`?"));
    bail!(
        "unknown AOV `{name}`{hint} There are: {}. \
         Those of light take `_*` or a light group after them: {}",
        known.join(", "),
        groups.join(", ")
    )
}

/// The layers of a light path expression: one for all lights, one for a `group`, or with `*` one
/// for each.
fn path_entries(
    layer: &str,
    kind: AovType,
    expression: &str,
    group: Option<&str>,
    groups: &[&str],
) -> Result<Vec<Entry>> {
    let pattern = translate(expression, groups)
        .map_err(|cause| cause.context(format_args!("the light path expression `{expression}`")))?;
    let content = |group| Content::Paths {
        pattern: pattern.clone(),
        group,
    };
    let Some(wanted) = group else {
        return Ok(vec![Entry::new(layer, content(None), kind)]);
    };
    let mut entries = Vec::new();
    for (&group, number) in groups.iter().zip(0..) {
        if wanted == "*" {
            let name = format!("{layer}_{group}");
            entries.push(Entry::new(name, content(Some(number)), kind));
        } else if wanted == group {
            entries.push(Entry::new(layer, content(Some(number)), kind));
        }
    }
    Ok(entries)
}

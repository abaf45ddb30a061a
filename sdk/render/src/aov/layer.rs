//! What the AOVs that a user names stand for.

use maquette::{
    __private::nearest,
    bail,
    basic::{Aov, AovType, Compression, Filter, Precision, RenderSettings},
};
use maquette_host::{Error, ErrorKind, Result};

use super::expression::translate;
use crate::film::Kernel;

pub(crate) const MOTION_VECTOR: &str = "motionvector";
const BEAUTY: &str = "RGBA";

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
    /// The direct light that a white matte surface would get without shadows, and what those take of it.
    Unshadowed,
    Shadow,
    /// The same on the surface's own diffuse colour.
    DiffuseShadow,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// The light of all paths.
    Beauty,
    /// That of the paths that a pattern matches, from one light group or from all.
    Paths(String, Option<u32>),
    Fact(Fact),
    /// Not the mean over a pixel's samples, but the sum.
    Total(Fact),
    /// One over the number of its samples.
    Sparseness,
    /// The share of direct light that shadows take.
    ShadowShare,
    Written(String),
}

const DATA: [(&str, Content, AovType, Filter); 17] = {
    use {self::Fact::*, AovType::*, Content::*};
    [
        ("A", Fact(Alpha), Float, Filter::Auto),
        ("AA_inv_density", Sparseness, Float, Filter::Auto),
        ("ID", Fact(Id), Integer, Filter::Center),
        ("N", Fact(Normal), Vector, Filter::Center),
        ("P", Fact(Position), Vector, Filter::Center),
        ("Pref", Fact(RestPosition), Vector, Filter::Center),
        ("Z", Fact(Depth), Float, Filter::Center),
        ("cputime", Total(Seconds), Float, Filter::Auto),
        (MOTION_VECTOR, Fact(Motion), Rgb, Filter::Center),
        ("opacity", Fact(Opacity), Rgb, Filter::Auto),
        ("raycount", Total(Rays), Float, Filter::Auto),
        ("shadow", Fact(Shadow), Rgb, Filter::Auto),
        ("shadow_diff", Fact(DiffuseShadow), Rgb, Filter::Auto),
        ("shadow_mask", ShadowShare, Float, Filter::Auto),
        ("shadow_matte", ShadowShare, Rgb, Filter::Auto),
        ("volume_opacity", Fact(VolumeOpacity), Rgb, Filter::Auto),
        ("volume_z", Fact(VolumeDepth), Float, Filter::Center),
    ]
};

/// One picture of a render, with nothing left to choose.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layer {
    pub name: String,
    pub content: Content,
    pub kind: AovType,
    /// How its samples are spread, and how they are then put together.
    pub kernel: Kernel,
    pub filter: Filter,
    pub is_half: bool,
    pub compression: Compression,
    pub is_separate: bool,
    /// Whether it is a colour, which a PNG file can show.
    pub is_color: bool,
}

fn light_expressions() -> Vec<(String, String)> {
    let families = LOBES.iter().flat_map(|(name, first)| {
        [
            ("", ".*"),
            ("_direct", "[LO]"),
            ("_indirect", "[DSV].*"),
            ("_albedo", "A"),
        ]
        .map(|(suffix, rest)| (format!("{name}{suffix}"), format!("C{first}{rest}")))
    });
    WHOLES
        .map(|(name, expression)| (name.into(), expression.into()))
        .into_iter()
        .chain(families)
        .collect()
}

/// A character as the names of channels and of files can hold it.
fn spelt(c: char) -> String {
    match c {
        _ if c.is_ascii_alphanumeric() || c == '-' => c.into(),
        _ if c.is_ascii() => "_".into(),
        _ => format!("u{:04X}", u32::from(c)),
    }
}

fn or<T: Default + PartialEq>(chosen: T, otherwise: T) -> T {
    if chosen == T::default() {
        otherwise
    } else {
        chosen
    }
}

impl Layer {
    /// The beauty, and then what the settings ask for. `written` are the AOVs of shaders.
    pub(crate) fn all(
        settings: &RenderSettings,
        groups: &[&str],
        written: &[&str],
    ) -> Result<Vec<Self>> {
        let filter = or(settings.filter, Filter::Gaussian);
        let mut layers = vec![Self {
            name: BEAUTY.into(),
            content: Content::Beauty,
            kind: AovType::Rgba,
            kernel: Kernel::new(filter, settings.filter_width)
                .unwrap_or(Kernel::Box(or(settings.filter_width, 1.0))),
            filter,
            is_half: settings.precision == Precision::Half,
            compression: or(settings.compression, Compression::Zip),
            is_separate: false,
            is_color: true,
        }];
        for aov in &settings.aovs {
            let failed = |cause| Error::new(ErrorKind::Value, cause);
            for (name, content, kind, filter) in contents(aov, groups, written).map_err(failed)? {
                let layer = layers[0]
                    .further(aov, &name, content, kind, filter)
                    .map_err(failed)?;
                // Each may be a file, and some file systems ignore case.
                match layers
                    .iter()
                    .find(|known| known.name.eq_ignore_ascii_case(&layer.name))
                {
                    None => layers.push(layer),
                    Some(known) if *known == layer => {}
                    Some(known) => {
                        return Err(failed(maquette::Error::new(format_args!(
                            "two AOVs would be the layer `{}`; give one another layer name",
                            known.name
                        ))));
                    }
                }
            }
        }
        Ok(layers)
    }

    /// A layer beside this one, which is the beauty.
    fn further(
        &self,
        aov: &Aov,
        name: &str,
        content: Content,
        kind: AovType,
        filter: Filter,
    ) -> maquette::Result<Self> {
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || name.len() > 200 {
            bail!(
                "the layer name `{name}` must start with a letter from A to Z, and have at most 200"
            );
        }
        let (kind, filter) = (or(aov.kind, kind), or(aov.filter, or(filter, self.filter)));
        let is_light = matches!(
            content,
            Content::Beauty | Content::Paths(..) | Content::Written(_)
        );
        let is_data = matches!(content, Content::Total(_) | Content::Sparseness)
            || DATA
                .iter()
                .any(|data| data.1 == content && data.3 == Filter::Center);
        let is_own = aov.filter != Filter::Auto || aov.filter_width > 0.0;
        let wide_box = (aov.filter_width > 0.0).then_some(Kernel::Box(aov.filter_width));
        Ok(Self {
            name: name.chars().map(spelt).collect(),
            content,
            kind,
            kernel: Kernel::new(filter, aov.filter_width)
                .filter(|_| is_own)
                .or(wide_box)
                .unwrap_or(self.kernel),
            filter,
            is_half: aov.precision == Precision::Half
                || (aov.precision == Precision::Auto && is_light && self.is_half),
            compression: or(aov.compression, self.compression),
            is_separate: aov.separate_file,
            is_color: !is_data && !matches!(kind, AovType::Vector | AovType::Integer),
        })
    }
}

/// The name, the content, and the usual type and filter of each layer that an AOV stands for.
fn contents(
    aov: &Aov,
    groups: &[&str],
    written: &[&str],
) -> maquette::Result<Vec<(String, Content, AovType, Filter)>> {
    let (name, lights) = (aov.name.trim(), light_expressions());
    let layer = or(aov.layer.trim(), name.strip_suffix("_*").unwrap_or(name));
    let of_paths = |expression: &str, group: Option<&str>| {
        let pattern = translate(expression, groups).map_err(|cause| {
            cause.context(format_args!("the light path expression `{expression}`"))
        })?;
        let kind = if name.starts_with(BEAUTY) {
            AovType::Rgba
        } else {
            AovType::Rgb
        };
        let one = |name: String, group| {
            (
                name,
                Content::Paths(pattern.clone(), group),
                kind,
                Filter::Auto,
            )
        };
        let numbered = groups.iter().zip(0..);
        Ok(match group {
            None => vec![one(layer.into(), None)],
            Some("*") => numbered
                .map(|(group, number)| one(format!("{layer}_{group}"), Some(number)))
                .collect(),
            Some(group) => numbered
                .filter(|&(&known, _)| known == group)
                .map(|(_, number)| one(layer.into(), Some(number)))
                .collect(),
        })
    };
    if !aov.expression.trim().is_empty() {
        return of_paths(&aov.expression, name.ends_with("_*").then_some("*"));
    } else if name == BEAUTY {
        return Ok(vec![(
            layer.into(),
            Content::Beauty,
            AovType::Rgba,
            Filter::Auto,
        )]);
    } else if let Some((_, content, kind, filter)) = DATA.into_iter().find(|data| data.0 == name) {
        return Ok(vec![(layer.into(), content, kind, filter)]);
    } else if let Some((_, expression)) = lights.iter().find(|light| light.0 == name) {
        return of_paths(expression, None);
    } else if written.contains(&name) {
        return Ok(vec![(
            layer.into(),
            Content::Written(name.into()),
            AovType::Rgb,
            Filter::Auto,
        )]);
    }
    for (light, expression) in lights
        .iter()
        .rev()
        .filter(|light| !light.0.ends_with("albedo"))
    {
        let group = name
            .strip_prefix(light.as_str())
            .and_then(|rest| rest.strip_prefix('_'));
        if group.is_some_and(|group| group == "*" || groups.contains(&group)) {
            return of_paths(expression, group);
        }
    }
    let mut known = Vec::from_iter(
        lights
            .iter()
            .map(|light| &*light.0)
            .chain(DATA.map(|data| data.0))
            .chain(written.iter().copied()),
    );
    known.sort_unstable();
    let hint = nearest(name, known.iter().copied())
        .map_or(".".into(), |nearest| format!("; did you mean `{nearest}`?"));
    bail!(
        "unknown AOV `{name}`{hint} There are: {}. Those of light take `_*` or a light group after them: {}",
        known.join(", "),
        groups.join(", ")
    )
}

//! Plugins that let tests see what the host does.
#![allow(unreachable_pub)]

use std::sync::Mutex;

use maquette::prelude::*;

static CALLS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// The keys of the calls since the last look, for the test whose keys start with `test.`.
pub fn calls_in_order(test: &str) -> Vec<String> {
    let prefix = format!("{test}.");
    let mut all = CALLS.lock().unwrap();
    let mine = all.extract_if(.., |key| key.starts_with(&prefix));
    mine.map(|key| key[prefix.len()..].to_owned()).collect()
}

/// As [`calls_in_order`], but sorted, for calls that happen in parallel.
pub fn calls(test: &str) -> Vec<String> {
    let mut keys = calls_in_order(test);
    keys.sort();
    keys
}

/// Records a call. A plugin whose key is empty is not recorded.
pub fn log(key: &str) {
    if !key.is_empty() {
        CALLS.lock().unwrap().push(key.into());
    }
}

#[derive(Clone, Copy, Default, PartialEq, Param)]
pub enum Reads {
    #[default]
    Nothing,
    Geometry,
    World,
    Time,
    Error,
    Panic,
    Children,
    Values,
}

/// A triangle, and whatever it is told to read.
#[derive(Plugin)]
#[plugin(id = "test.probe")]
pub struct Probe {
    pub key: String,
    #[param(default = 1.0)]
    pub size: f32,
    pub ignored: f32,
    pub reads: Reads,
    pub link: Link,
}

impl Generator for Probe {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        log(&self.key);
        let own = Geometry::from(PolyMesh::new(
            [Vec3::ZERO, Vec3::X * self.size, Vec3::Y],
            [[0, 1, 2]],
        )?);
        Ok(match (self.reads, self.link.0) {
            (Reads::Geometry, _) => Geometry::from_iter([own, cx.geometry(self.link)?]),
            (Reads::World, Some(link)) => own.transformed(&cx.world(link)?),
            (Reads::Time, _) => {
                own.transformed(&DAffine3::from_translation(DVec3::Y * cx.time()?.seconds()))
            }
            (Reads::Values, Some(link)) => {
                let node = cx.node(link)?;
                let tags = cx.list(ListHead::of(link, Branch::Tags))?;
                cx.warn(format_args!("{node:?} {tags:?}"));
                own
            }
            (Reads::Error, _) => bail!("told to fail"),
            (Reads::Panic, _) => panic!("told to panic"),
            (Reads::Children, _) => cx.children()?,
            _ => own,
        })
    }
}

/// Its children, as they are.
#[derive(Plugin)]
#[plugin(id = "test.group")]
pub struct Group {
    pub key: String,
}

impl Generator for Group {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        log(&self.key);
        cx.children()
    }
}

/// Moves its object's geometry up.
#[derive(Plugin)]
#[plugin(id = "test.lift")]
pub struct Lift {
    pub key: String,
    pub height: f64,
}

impl Tag for Lift {
    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        log(&self.key);
        Ok(geometry.transformed(&DAffine3::from_translation(DVec3::Y * self.height)))
    }
}

#[derive(Plugin)]
#[plugin(id = "test.broken-shader")]
pub struct BrokenShader;

impl Shader for BrokenShader {
    fn shade(&self, _: &ShadeContext, _: &mut [Color]) -> Result<()> {
        panic!("cannot shade")
    }
}

maquette::export!(
    id: "test.probes",
    generators: [
        Probe,
        Group,
        crate::params::Everything,
        crate::moments::Flipbook,
        crate::snapshots::Slow,
    ],
    tags: [Lift, crate::messages::Counter],
    shaders: [Density, Infinite, BrokenShader],
    importers: [crate::side_files::Includer],
    commands: [crate::side_files::NameFromFile],
);

/// Twelve times the square of the position along an axis.
#[derive(Plugin)]
#[plugin(id = "test.density")]
struct Density {
    #[param(default = Vec3::Y)]
    axis: Vec3,
}

impl Shader for Density {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for (color, at) in colors.iter_mut().zip(cx.positions()) {
            *color = Color::gray(12.0 * at.dot(self.axis).powi(2));
        }
        Ok(())
    }
}

/// Stripes of 2 and of infinity, an eighth of a metre wide.
#[derive(Plugin)]
#[plugin(id = "test.infinite")]
struct Infinite;

impl Shader for Infinite {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for (color, at) in colors.iter_mut().zip(cx.positions()) {
            *color = Color::gray(2.0 / (at.x * 8.0).floor().rem_euclid(2.0));
        }
        Ok(())
    }
}

//! Generators, a deformer and tags.

use maquette::{Icon, IconSource, MenuItem, RenderTag};
use maquette::prelude::*;

use crate::base::Scale;

#[derive(Clone, Copy, Default, PartialEq, Param)]
pub enum Finish {
    /// Without a pattern.
    #[default]
    Plain,
    #[param(label = "With lines")]
    Ruled,
}

#[derive(Param)]
pub struct Margin {
    #[param(default = 0.25, unit = Length)]
    left: f32,
    is_folded: bool,
}

/// Two instances of a quad, and a line.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.sheet", label = "Sheet of paper", version = 2)]
pub struct Sheet {
    /// From the left edge to the right.
    #[param(default = 2.0, min = 0.0, max = 100.0, slider_min = 0.5, slider_max = 4.0, step = 0.5)]
    #[param(unit = Length, gui = "slider")]
    width: f32,
    #[param(default = 1.0, was = "tallness", label = "How high")]
    height: f32,
    #[param(unit = Angle)]
    turn: f64,
    #[param(unit = Angle)]
    tilt: DVec3,
    #[param(default = 0.5, unit = Percent)]
    share: f32,
    #[param(gui = "radio")]
    finish: Finish,
    #[param(default = "Dear reader", gui = "lines")]
    note: String,
    #[param(gui = "org.example.v1.pad", gui_set(size = 20.0), gui_bind(hint = note))]
    ink: Color,
    #[param(accepts = Materials)]
    material: Link,
    margin: Margin,
    #[param(default = [0.0, 0.0, 1.0])]
    offset: Vec3,
    folds: Vec<i32>,
    weights: Buffer<f32>,
    due: BaseTime,
    scan: FilePath,
    stamp: PolyMesh,
    anything: Value,
    widen: Button,
    presets: Popup,
    #[scratch]
    quad: Scratch<PolyMesh>,
}

impl Sheet {
    fn make_quad(&self) -> Result<PolyMesh> {
        let (x, y) = (self.width, self.height);
        let points = [Vec3::ZERO, vec3(x, 0.0, 0.0), vec3(x, y, 0.0), vec3(0.0, y, 0.0)];
        let weights = Attribute::new(Domain::Point, vec![0.0f32, 0.25, 0.5, 1.0]);
        let grain = Attribute::indexed(Domain::Corner, vec![7i32, 9], vec![0u32, 1, 1, 0]);
        let mesh = PolyMesh::new(points, [[0, 1, 2, 3]])?.with_uvs([Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y])?;
        Ok(mesh.with_attribute("weight", weights)?.with_attribute("grain", grain)?)
    }
}

impl Generator for Sheet {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let corner = vec3(self.width, self.height, 0.0);
        let quad = self.quad.get(|quad| quad.points()[2] == corner, || self.make_quad())?;
        let mut part = Part::from(PolyMesh::clone(&quad));
        part.materials = vec![self.material];
        let offset = self.offset.as_dvec3();
        let instances = Instances::from_fn(2, |index| DAffine3::from_translation(offset * index as f64))?;
        let mut geometry = Geometry::from(part).instanced(&instances, cx.limits()?)?;
        geometry.splines_mut().push(Spline::new([Vec3::ZERO, corner], false));
        Ok(geometry)
    }
}

impl Migrate for Sheet {
    fn migrate(from: u32, params: &mut Map) -> Result<()> {
        if let (1, Some(half)) = (from, params.remove("half_width")) {
            params.insert("width", Value::Float(half.to::<f64>()? * 2.0));
        }
        Ok(())
    }
}

impl Describe for Sheet {
    fn describe(&self, params: &mut Description) -> Result<()> {
        params.get_mut("note")?.disabled = self.finish == Finish::Plain;
        params.get_mut("height")?.max = Some(self.width.into());
        Ok(())
    }
}

impl OnMessage for Sheet {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        Ok(match message {
            Message::Button(name) if name == "widen" => {
                self.width += 1.0;
                Reply::Handled
            }
            Message::PopupMenu(_) => {
                Reply::Menu(vec![MenuItem::submenu("Sizes", vec![MenuItem::new("a4", "A4")])])
            }
            Message::Icon => {
                let icon = Icon::new(IconSource::Id("sheet".into()));
                Reply::Icon(icon.tint(Color::WHITE).color_mode("dark", Color::BLACK))
            }
            Message::PrivateData => Reply::Value(cx.node(cx.this()?)?.name.to_value()),
            Message::CollectAssets => Reply::Assets(vec!["notes.txt".into()]),
            Message::MarkMaterials => Reply::Materials(self.material.0.into_iter().collect()),
            Message::Edit => Reply::Refuse,
            _ => Reply::Unhandled,
        })
    }
}

/// Asks for all that a generator can, and passes its children on.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.survey")]
pub struct Survey {
    subject: Link,
    shader: SubShader,
}

impl Generator for Survey {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let Some(subject) = self.subject.0 else { bail!("there is nothing to survey") };
        cx.progress(0.5)?;
        cx.warn(format!("time {} at {} until {}", cx.time()?, cx.frame_rate()?, cx.range()?.end()));
        cx.warn(format!("at most {} faces", cx.limits()?.faces));
        let node = cx.node(subject)?;
        cx.warn(format!("{} is a {:?} `{}`", node.name, node.kind, node.type_id));
        cx.warn(format!("width {}", cx.get::<f32>(subject, "width")?));
        cx.warn(format!("{} tags", cx.list(ListHead::of(subject, Branch::Tags))?.len()));
        cx.warn(format!("it is at {}", cx.world(subject)?.translation));
        cx.warn(format!("geometry to {}", cx.geometry(subject)?.bounds().max));
        cx.warn(format!("generated to {}", cx.generated(subject)?.bounds().max));
        cx.warn(format!("evaluated to {}", cx.evaluated(subject)?.bounds().max));
        cx.warn(format!("{} inputs of {}", cx.each_child()?.len(), cx.node(cx.this()?)?.name));
        for scale in cx.implementations::<dyn Scale>()? {
            cx.warn(format!("{} makes {} of 21", scale.label(), scale.scale(21.0)?));
        }
        survey_files(cx)?;
        let children = cx.children()?;
        for part in children.parts() {
            cx.warn(format!("shaded {:?}", cx.sample_points(self.shader, &part.mesh)?.last()));
        }
        Ok(children)
    }
}

fn survey_files(cx: &Context) -> Result<()> {
    cx.warn(format!("the notes have {} bytes", cx.file(&"notes.txt".into())?.len()));
    cx.warn(format!("imported {} faces", cx.import(&"model.v1".into())?.face_count()));
    let image = cx.image(&"pixel.png".into())?;
    cx.warn(format!("pixel {:?}", image.pixel(0, 0)));
    cx.warn(format!("raw pixel {:?}", cx.raw_image(&"pixel.png".into())?.pixel(0, 0)));
    let again = cx.decode_image(cx.encode_png(&image)?, false)?;
    cx.warn(format!("pixel again {:?}", again.pixel(0, 0)));
    Ok(())
}

/// Raises each point by its weight.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.lift")]
pub struct Lift {
    #[param(default = 4.0)]
    by: f32,
}

impl Deformer for Lift {
    fn deform(&self, points: &mut [Vec3], cx: &DeformContext) -> Result<()> {
        let Some(weights) = cx.mesh().weights("weight") else { return Ok(()) };
        for (point, weight) in points.iter_mut().zip(weights.iter()) {
            point.y += self.by * weight;
        }
        Ok(())
    }
}

/// Gives each part a render tag.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.dress")]
pub struct Dress {
    light: Link,
}

impl Tag for Dress {
    fn apply(&self, mut geometry: Geometry, _: &Context) -> Result<Geometry> {
        let mut render = RenderTag::default();
        render.id = 5;
        render.trace_sets = vec!["paper".into()];
        render.lights.list = vec![self.light];
        for part in geometry.parts_mut() {
            part.render = Some(render.clone().into());
        }
        Ok(geometry)
    }
}

/// Moves its object along X with time.
#[derive(Plugin)]
#[plugin(id = "org.example.v1.follow")]
pub struct Follow;

impl Tag for Follow {
    const NEEDS_GEOMETRY: bool = false;

    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

impl Drive for Follow {
    fn drive(&self, world: DAffine3, cx: &Context) -> Result<DAffine3> {
        Ok(DAffine3::from_translation(DVec3::X * (1.0 + cx.time()?.seconds())) * world)
    }
}

//! A format of text: an importer that makes a triangle of each line, and an exporter that lists the scene.

use std::fmt::Write;

use maquette::basic;
use maquette::prelude::*;

#[derive(Plugin)]
#[plugin(id = "org.example.v1.reader")]
pub struct Reader {
    #[param(default = 1.0)]
    size: f32,
}

impl Importer for Reader {
    const EXTENSIONS: &'static [&'static str] = &["v1"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        for name in std::str::from_utf8(bytes)?.lines() {
            let points = [Vec3::ZERO, Vec3::X * self.size, Vec3::Y * self.size];
            let mesh = basic::Mesh::new(PolyMesh::new(points, [[0, 1, 2]])?, Vec::new());
            cx.insert(NodeSpec::from(mesh).name(name), Place::Last)?;
        }
        Ok(())
    }
}

#[derive(Plugin)]
#[plugin(id = "org.example.v1.writer")]
pub struct Writer;

impl Exporter for Writer {
    const EXTENSIONS: &'static [&'static str] = &["v1"];

    fn export(&self, cx: &ExportContext) -> Result<Vec<u8>> {
        let mut text = String::new();
        for object in cx.objects()? {
            writeln!(text, "{} with {} faces", object.name, object.geometry.face_count())?;
            for transform in cx.transforms_at(object.id, &[BaseTime::from_seconds(2)])? {
                writeln!(text, "  later at {}", transform.position)?;
            }
            writeln!(text, "  camera {}, light {}", object.camera.is_some(), object.light.is_some())?;
            for part in object.geometry.parts().iter().take(1) {
                for material in part.materials.iter().filter_map(|link| link.0) {
                    write_material(material, cx, &mut text)?;
                }
            }
        }
        writeln!(text, "see {}", cx.side_file("-more.txt", b"more".to_vec())?)?;
        Ok(text.into_bytes())
    }
}

fn write_material(id: NodeId, cx: &ExportContext, text: &mut String) -> Result<()> {
    let material = cx.material(id)?;
    writeln!(text, "  {} reads {:?}", material.name, material.attributes)?;
    let samples = Samples::new(&[Vec3::ZERO], &[Vec3::Z], &[Vec2::ONE])?;
    writeln!(text, "  {:?}", cx.sample_material(id, &samples)?)?;
    Ok(())
}

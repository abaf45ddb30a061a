use std::io::Write;

use maquette::prelude::*;

/// Writes `.xyz` files, in which each line is a point of the scene.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The digits after the decimal point.
    #[param(default = 4, max = 9)]
    pub digits: u32,
}

impl Exporter for __Type__ {
    const EXTENSIONS: &[&str] = &["xyz"];

    fn export(&self, cx: &ExportContext) -> Result<Vec<u8>> {
        let (mut file, digits) = (Vec::new(), self.digits as usize);
        for object in cx.objects()? {
            let mesh = object
                .geometry
                .transformed(&object.world)
                .merged(cx.limits()?)?
                .mesh;
            for p in mesh.points().iter() {
                writeln!(file, "{:.digits$} {:.digits$} {:.digits$}", p.x, p.y, p.z)?;
            }
        }
        Ok(file)
    }
}

maquette::export!(exporters: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette::basic;
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn points_are_written_in_world_space() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let triangle = PolyMesh::new([Vec3::X, Vec3::Y, Vec3::Z], [[0, 1, 2]])?;
        harness.add(NodeSpec::from(basic::Mesh::new(triangle, Vec::new())).set("position.x", 2))?;
        assert_eq!(
            *harness.export(__Type__ { digits: 0 })?,
            *b"3 0 0\n2 1 0\n2 0 1\n"
        );
        Ok(())
    }
}

//! An exporter: it turns the evaluated scene into the bytes of a file.
//!
//! The fields of the struct are its options. The host chooses it by the extension of the file, and
//! writes the bytes that it returns.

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
        let digits = self.digits as usize;
        let mut file = Vec::new();
        for object in cx.objects()? {
            // Geometry is in the space of its object, and may hold many meshes and instances.
            // This format knows none of that, so it gets one mesh in world space.
            let in_world = object.geometry.transformed(&object.world);
            let mesh = in_world.merged(cx.limits()?)?.mesh;
            for Vec3 { x, y, z } in mesh.points().iter() {
                writeln!(file, "{x:.digits$} {y:.digits$} {z:.digits$}")?;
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
        let object = NodeSpec::from(basic::Mesh::new(triangle, Vec::new()));
        harness.add(object.set("position.x", 2))?;

        let file = harness.export(__Type__ { digits: 0 })?;

        assert_eq!(*file, *b"3 0 0\n2 1 0\n2 0 1\n");
        Ok(())
    }
}

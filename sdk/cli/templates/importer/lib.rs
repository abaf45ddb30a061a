//! An importer: it turns the bytes of a file into nodes of the document.
//!
//! The fields of the struct are its options. The host chooses it by the extension of the file, and
//! takes back all that it inserted if it returns an error.

use maquette::{basic, decode_text, prelude::*};

/// Reads `.tri` files, in which each line is a triangle as nine numbers.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The length of the file's unit.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub unit: f32,
}

impl Importer for __Type__ {
    const EXTENSIONS: &[&str] = &["tri"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let mut points = Vec::new();
        for (index, line) in decode_text(bytes)?.lines().enumerate() {
            if line.trim().is_empty() {
                continue;
            }
            let Some(triangle) = parse_triangle(line) else {
                bail!("line {}: expected nine numbers", index + 1);
            };
            points.extend(triangle.map(|point| point * self.unit));
        }

        // The triangles share no points, so each face is the next three.
        let triangle_count = points.len() as u32 / 3;
        let faces = (0..triangle_count).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]);
        let mesh = PolyMesh::new(points, faces)?;

        // An editable mesh is the object that holds a mesh, and any splines, in the document.
        cx.insert(basic::Mesh::new(mesh, Vec::new()), Place::Last)?;
        Ok(())
    }
}

/// The three points of a line, or `None` if it is anything but nine numbers.
fn parse_triangle(line: &str) -> Option<[Vec3; 3]> {
    let mut numbers: Vec<f32> = Vec::new();
    for word in line.split_whitespace() {
        numbers.push(word.parse().ok()?);
    }
    if numbers.len() != 9 {
        return None;
    }
    Some([0, 3, 6].map(|start| Vec3::from_slice(&numbers[start..])))
}

maquette::export!(importers: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn a_line_is_a_triangle() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let mesh = harness.import(__Type__ { unit: 2.0 }, b"0 0 0  1 0 0  0 1 0")?;
        assert_eq!(mesh.area(), 2.0);
        Ok(())
    }
}

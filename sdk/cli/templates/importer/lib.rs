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
        for (line, number) in decode_text(bytes)?.lines().zip(1..) {
            match line
                .split_whitespace()
                .map(str::parse)
                .collect::<Result<Vec<f32>, _>>()
            {
                Ok(numbers) if numbers.is_empty() || numbers.len() == 9 => {
                    points.extend(
                        numbers
                            .chunks(3)
                            .map(|xyz| Vec3::from_slice(xyz) * self.unit),
                    );
                }
                _ => bail!("line {number}: expected nine numbers"),
            }
        }
        let faces = (0..points.len() as u32)
            .step_by(3)
            .map(|i| [i, i + 1, i + 2]);
        cx.insert(
            basic::Mesh::new(PolyMesh::new(points, faces)?, Vec::new()),
            Place::Last,
        )?;
        Ok(())
    }
}

maquette::export!(importers: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn a_line_is_a_triangle() -> Result<()> {
        let mesh =
            Harness::new(&[&MODULE])?.import(__Type__ { unit: 2.0 }, b"0 0 0  1 0 0  0 1 0")?;
        assert_eq!(mesh.area(), 2.0);
        Ok(())
    }
}

use std::io::Write;

use maquette::prelude::*;

/// Writes the evaluated scene as Wavefront OBJ, in the world's space, with UVs, normals and subdivision tags.
#[derive(Plugin)]
#[plugin(id = "org.maquette.obj-export", label = "OBJ")]
#[non_exhaustive]
pub struct ObjExporter {}

impl Exporter for ObjExporter {
    const EXTENSIONS: &[&str] = &["obj"];

    fn export(&self, cx: &ExportContext) -> Result<Vec<u8>> {
        let (mut file, mut next, mut has_materials) = (Vec::new(), [1; 4], false);
        let (mut rules, mut has_splines) = (Vec::new(), false);
        writeln!(file, "# Written by Maquette")?;
        for object in cx.objects()?.iter().filter(|object| !object.geometry.is_empty()) {
            // A line break would start a statement, and a backslash at the end would swallow one.
            let name = object.name.replace(char::is_control, " ");
            writeln!(
                file,
                "o {}",
                name.trim_end_matches(|c: char| c == '\\' || c.is_whitespace())
            )?;
            has_splines |= !object.geometry.splines().is_empty();
            for part in
                object.geometry.clone().transformed(&object.world).flattened(cx.limits()?)?.parts()
            {
                let mesh = part.mesh.without_inner_contours();
                write_mesh(&mut file, &mesh, &mut next)?;
                rules.push(mesh.subdivision_rules());
                has_materials |= part.materials.iter().any(|material| material.0.is_some());
            }
        }
        if rules.windows(2).any(|pair| pair[0] != pair[1]) {
            cx.warn(
                "the meshes have different rules of subdivision, and OBJ holds one set for all",
            );
        }
        if has_splines {
            cx.warn("splines are left out");
        }
        if has_materials {
            cx.warn("materials are left out");
        }
        Ok(file)
    }
}

/// `next` holds the numbers that the next point, UV, normal and face will have.
fn write_mesh(file: &mut Vec<u8>, mesh: &PolyMesh, next: &mut [usize; 4]) -> Result<()> {
    let (uvs, normals) = (mesh.uvs(), mesh.normals());
    let uv_values = uvs.map_or(&[][..], |uvs| uvs.values());
    let normal_values = normals.map_or(&[][..], |normals| normals.values());
    // Floats are written with the fewest digits that read back exactly.
    mesh.points().iter().try_for_each(|p| writeln!(file, "v {} {} {}", p.x, p.y, p.z))?;
    uv_values.iter().try_for_each(|uv| writeln!(file, "vt {} {}", uv.x, uv.y))?;
    normal_values.iter().try_for_each(|n| writeln!(file, "vn {} {} {}", n.x, n.y, n.z))?;
    for (face, points) in mesh.faces().enumerate() {
        file.push(b'f');
        for (&point, corner) in points.iter().zip(mesh.face_corners(face)) {
            write!(file, " {}", next[0] + point as usize)?;
            let uv = uvs.map(|uvs| next[1] + uvs.index(face, corner));
            match (uv, normals.map(|normals| next[2] + normals.index(face, corner))) {
                (Some(uv), Some(normal)) => write!(file, "/{uv}/{normal}")?,
                (Some(uv), None) => write!(file, "/{uv}")?,
                (None, Some(normal)) => write!(file, "//{normal}")?,
                (None, None) => {}
            }
        }
        file.push(b'\n');
    }
    super::tags::write(file, mesh, next[0] - 1, next[3] - 1)?;
    let counts = [mesh.points().len(), uv_values.len(), normal_values.len(), mesh.face_count()];
    next.iter_mut().zip(counts).for_each(|(next, count)| *next += count);
    Ok(())
}

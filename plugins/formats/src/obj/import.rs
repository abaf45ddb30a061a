use maquette::{Element, basic, decode_text, mesh::names, prelude::*};

use super::parse::{Corner, Obj, Object};

/// Reads the polygons of a Wavefront OBJ file, with their UVs, normals and subdivision tags: one mesh for each `o`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.obj-import", label = "OBJ")]
#[non_exhaustive]
pub struct ObjImporter {}

impl Importer for ObjImporter {
    const EXTENSIONS: &[&str] = &["obj"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let obj = Obj::parse(&decode_text(bytes)?)?;
        if bytes.is_empty() {
            bail!("the file is empty");
        } else if obj.points.is_empty() {
            cx.warn("the file has no points");
        }
        for (what, line) in &obj.left_out {
            cx.warn(format_args!("line {line}: {what} are left out"));
        }
        let mut used = vec![false; obj.points.len()];
        for object in &obj.objects {
            check_points(object, obj.points.len())?;
            object.corners.iter().for_each(|corner| used[corner.point as usize] = true);
        }
        obj.tags.warn_of_strays(&obj, cx);
        let ends = obj.objects[1..].iter().map(|next| next.first_point).chain([obj.points.len()]);
        for (object, end) in obj.objects.iter().zip(ends) {
            // A point that no face uses stays with the object that it was written in.
            let unused = (object.first_point..end).filter(|&point| !used[point]).map(|p| p as u32);
            let mesh = mesh(&obj, object, unused.collect(), cx)?;
            if !mesh.points().is_empty() {
                let name = object.name.as_deref().unwrap_or("Mesh");
                cx.insert(
                    NodeSpec::from(basic::Mesh::new(mesh, Vec::new())).name(name),
                    Place::Last,
                )?;
            }
        }
        Ok(())
    }
}

fn check_points(object: &Object, count: usize) -> Result<()> {
    let Some(at) = object.corners.iter().position(|c| c.point as usize >= count) else {
        return Ok(());
    };
    let (_, line) = object.faces[object.faces.partition_point(|&(end, _)| end as usize <= at)];
    let point = u64::from(object.corners[at].point) + 1;
    bail!("line {line}: a face uses point {point}, but the file has {count}")
}

fn mesh(obj: &Obj, object: &Object, unused: Vec<u32>, cx: &Context) -> Result<PolyMesh> {
    cx.check_faces(object.faces.len() as u64)?;
    let (kept, corners) =
        renumber(object.corners.iter().map(|corner| corner.point).collect(), unused);
    let points = Vec::from_iter(kept.iter().map(|&point| obj.points[point as usize]));
    let offsets = Vec::from_iter([0].into_iter().chain(object.faces.iter().map(|&(end, _)| end)));
    let mut mesh =
        obj.tags.apply(PolyMesh::from_offsets(points, offsets, corners)?, obj, object, &kept)?;
    if let Some(uvs) = attribute(&obj.uvs, object, |corner| corner.uv, "UVs", cx) {
        mesh.set_attribute(names::UV, uvs)?;
    }
    if let Some(normals) = attribute(&obj.normals, object, |corner| corner.normal, "normals", cx) {
        mesh.set_attribute(names::NORMAL, normals)?;
    }
    Ok(mesh)
}

/// The values that the corners use; zero where one names none. `None` if no corner names any.
fn attribute<T: Element>(
    values: &[T],
    object: &Object,
    index: fn(&Corner) -> Option<u32>,
    what: &str,
    cx: &Context,
) -> Option<Attribute> {
    let valid = |corner: &Corner| index(corner).filter(|&index| (index as usize) < values.len());
    if object.corners.iter().any(|corner| index(corner) != valid(corner)) {
        cx.warn(format_args!("some faces use {what} that the file does not have"));
    }
    object.corners.iter().find_map(valid)?;
    let indices = object.corners.iter().map(|corner| valid(corner).unwrap_or(values.len() as u32));
    let (kept, indices) = renumber(indices.collect(), Vec::new());
    let value = |&index: &u32| values.get(index as usize).copied().unwrap_or(T::zeroed());
    Some(Attribute::indexed(Domain::Corner, Vec::from_iter(kept.iter().map(value)), indices))
}

/// The distinct numbers among `indices` and `more`, in order, and `indices` as positions in those.
fn renumber(mut indices: Vec<u32>, mut more: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
    more.extend_from_slice(&indices);
    more.sort_unstable();
    more.dedup();
    for index in &mut indices {
        *index = more.partition_point(|kept| kept < index) as u32;
    }
    (more, indices)
}

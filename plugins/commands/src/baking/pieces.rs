//! Storing geometry in editable meshes. A mesh has one render tag, so each other tag takes a mesh more.

use std::{collections::HashMap, sync::Arc};

use maquette::{RenderTag, basic, prelude::*};

use super::Node;

/// A geometry as meshes, one for each render tag. The first has the splines.
pub(crate) struct Pieces {
    first: Piece,
    others: Vec<Piece>,
}

struct Piece {
    mesh: basic::Mesh,
    render: Option<Arc<RenderTag>>,
}

impl Pieces {
    pub(crate) fn new(cx: &Context, mut geometry: Geometry) -> Result<Self> {
        cx.check_faces(geometry.face_count())?;
        let parts = std::mem::take(geometry.parts_mut());
        let mut groups = vec![geometry];
        let mut group_of_tag = HashMap::new();
        for part in parts {
            // A tag has numbers that cannot be hashed, but its text can.
            let tag = format!("{:?}", part.render);
            let next = group_of_tag.len();
            let group = *group_of_tag.entry(tag).or_insert(next);
            if group == groups.len() {
                groups.push(Geometry::default());
            }
            groups[group].parts_mut().push(part);
        }

        let mut pieces = Vec::new();
        for group in &groups {
            pieces.push(Piece {
                mesh: basic::Mesh::from_geometry(group, cx.limits()?)?,
                render: group.parts().first().and_then(|part| part.render.clone()),
            });
        }
        Ok(Self {
            first: pieces.remove(0),
            others: pieces,
        })
    }

    /// Whether it takes more than one mesh.
    pub(crate) fn is_split(&self) -> bool {
        !self.others.is_empty()
    }

    /// Replaces each mesh with what `change` makes of it.
    pub(crate) fn change(&mut self, change: impl Fn(&PolyMesh) -> Result<PolyMesh>) -> Result<()> {
        for piece in std::iter::once(&mut self.first).chain(&mut self.others) {
            piece.mesh.mesh = change(&piece.mesh.mesh)?;
        }
        Ok(())
    }

    /// Takes the colours of the splines from the objects that the geometry came from, in order. Each
    /// has the number of spline points that it gave. Those without colours count as white.
    pub(crate) fn color_splines(&mut self, sources: &[(&Node, usize)]) {
        let mut colors = Vec::new();
        let mut has_colors = false;
        for &(source, count) in sources {
            let stored = source.info.params.get("spline_colors");
            match stored.and_then(|stored| stored.to::<Buffer<Vec4>>().ok()) {
                Some(own) if count > 0 && own.len() == count => {
                    colors.extend_from_slice(&own);
                    has_colors = true;
                }
                _ => colors.resize(colors.len() + count, Vec4::ONE),
            }
        }
        if has_colors {
            self.first.mesh.spline_colors = colors.into();
        }
    }

    /// Turns `object` into the first mesh, and puts the others under it. Returns those others.
    ///
    /// With `has_render_tag`, the object keeps a tag that stands for that of the first mesh.
    pub(crate) fn store(
        self,
        cx: &mut EditContext,
        object: &Node,
        has_render_tag: bool,
    ) -> Result<Vec<NodeId>> {
        convert(cx, object, self.first.mesh)?;
        if let Some(tag) = self.first.render.filter(|_| !has_render_tag) {
            cx.insert(RenderTag::clone(&tag), Place::Under(object.id))?;
        }
        let mut others = Vec::new();
        for (piece, number) in self.others.into_iter().zip(2..) {
            let spec = NodeSpec::from(piece.mesh).name(format!("{} {number}", object.info.name));
            let mesh = cx.insert(spec, Place::UnderLast(object.id))?;
            let layer: Link = cx.get(object.id, "node.layer")?;
            cx.set(mesh, "node.layer", layer)?;
            if let Some(tag) = piece.render {
                cx.insert(RenderTag::clone(&tag), Place::Under(mesh))?;
            }
            others.push(mesh);
        }
        Ok(others)
    }

    /// The number of points in the splines of `geometry`.
    pub(crate) fn spline_points(geometry: &Geometry) -> usize {
        let splines = geometry.splines().iter();
        splines.map(|spline| spline.points.len()).sum()
    }
}

/// Gives an object another type. The tracks of its parameters go first, since one of a parameter that
/// is called `scale` would otherwise come to animate the property.
pub(super) fn convert(
    cx: &mut EditContext,
    object: &Node,
    spec: impl Into<NodeSpec>,
) -> Result<()> {
    for &track in &object.param_tracks {
        cx.remove(track)?;
    }
    cx.convert(object.id, spec)
}

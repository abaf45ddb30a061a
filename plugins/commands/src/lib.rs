//! Commands: actions on the selected nodes.

#![forbid(unsafe_code)]

mod bake_vertex_map;
mod baking;
mod center_axis;
mod connect;
mod convert_to_network;
mod group;
mod make_editable;
mod reverse_normals;
mod selection;
mod subdivide;
mod subdivide_all;
mod triangulate;
mod weld;

pub use bake_vertex_map::BakeVertexMap;
pub use center_axis::CenterAxis;
pub use connect::ConnectObjects;
pub use convert_to_network::ConvertToNetwork;
pub use group::Group;
pub use make_editable::MakeEditable;
pub use reverse_normals::ReverseNormals;
pub use subdivide::Subdivide;
pub use subdivide_all::SubdivideAll;
pub use triangulate::Triangulate;
pub use weld::Weld;

maquette::export!(
    id: "org.maquette.commands",
    commands: [
        BakeVertexMap, CenterAxis, ConnectObjects, ConvertToNetwork, Group, MakeEditable,
        ReverseNormals, Subdivide, SubdivideAll, Triangulate, Weld,
    ],
);

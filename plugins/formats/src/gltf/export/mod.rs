//! The glTF and GLB exporters. `nodes` walks the scene, and everything is added to one [`Writer`].

mod animation;
mod curve;
mod lines;
mod material;
mod mesh;
mod nodes;
mod optics;
mod shear;
mod texture;
mod vertices;
mod writer;

use maquette::prelude::*;

use self::writer::{Packaging, Writer};

/// Declares an exporter with the options that both formats share, and then any of its own.
macro_rules! exporter {
    ($(#[$meta:meta])* $name:ident, $extension:literal, |$this:ident| $packaging:expr, $($more:tt)*) => {
        #[derive(Plugin)]
        $(#[$meta])*
        #[non_exhaustive]
        pub struct $name {
            /// The pixels on a side of the pictures that shaders are baked to.
            #[param(default = 1024, min = 4, max = 4096)]
            pub texture_size: u32,
            /// Up to this many instances of a mesh are nodes, which every reader knows. More use `EXT_mesh_gpu_instancing`.
            #[param(default = 1000)]
            pub most_nodes: u32,
            /// Writes the animation of transforms. Without it, objects stand as they do now.
            #[param(default = true)]
            pub animation: bool,
            $($more)*
        }

        impl Exporter for $name {
            const EXTENSIONS: &[&str] = &[$extension];

            fn export(&self, cx: &ExportContext) -> Result<Vec<u8>> {
                let $this = self;
                let mut writer = Writer::new(cx, $packaging);
                nodes::write(&mut writer, $this.texture_size, $this.most_nodes.into(), $this.animation)?;
                writer.finish()
            }
        }
    };
}

exporter!(
    /// Writes the evaluated scene as glTF, with its buffer and pictures beside it.
    #[plugin(id = "org.maquette.gltf-export", label = "glTF")]
    GltfExporter, "gltf", |this| if this.embed { Packaging::Embedded } else { Packaging::Apart },
    /// Puts the buffer and the pictures in the file itself.
    pub embed: bool,
);

exporter!(
    /// Writes the evaluated scene as one binary glTF file.
    #[plugin(id = "org.maquette.glb-export", label = "GLB")]
    GlbExporter, "glb", |this| Packaging::Binary,
);

//! Shows a generator that reads a picture, and that accepts a dropped file.
//!
//! The host lists, packs and watches every `FilePath` parameter, so storing the file in one is all
//! that it takes to report it as an asset.

use maquette::{
    Dragged,
    image::{Texture, Wrap},
    prelude::*,
};

/// A square plate that rises where a picture is bright. Drop a picture on it.
#[derive(Plugin)]
#[plugin(id = "org.example.relief")]
pub struct Relief {
    /// The picture.
    pub picture: FilePath,
    /// How far white rises.
    #[param(default = 0.05, unit = Length)]
    pub height: f32,
    /// The number of faces along each side.
    #[param(default = 128, min = 1, max = 10_000)]
    pub segments: u32,
}

impl Generator for Relief {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let segments = self.segments;
        // Asking before allocating turns a huge number into an error, and not a lack of memory.
        cx.check_faces(u64::from(segments).pow(2))?;

        let texture = self.height_map(cx)?;
        let uv_at = |x: u32, y: u32| vec2(x as f32, y as f32) / segments as f32;
        // Filtering over the width of one face keeps finer detail from aliasing.
        let footprint = 1.0 / segments as f32;

        let mut builder = MeshBuilder::new();
        for y in 0..=segments {
            for x in 0..=segments {
                let uv = uv_at(x, y);
                let height = texture.sample(uv, footprint).luminance() * self.height;
                builder.point(vec3(uv.x - 0.5, height, 0.5 - uv.y));
            }
        }

        // The points were added row by row, which gives the number of each.
        builder.grid(segments, segments, |x, y| {
            Corner::new(y * (segments + 1) + x, uv_at(x, y))
        });
        Ok(builder.build()?.with_smooth_normals().into())
    }
}

impl Relief {
    /// The picture, ready to be sampled. It is black while no file is chosen.
    fn height_map(&self, cx: &Context) -> Result<Texture> {
        let picture = if self.picture.is_empty() {
            Image::from_colors(1, 1, &[Color::BLACK])?
        } else {
            // Heights are not colours, so they are read raw. Reading through the context makes
            // the host run the generator again when the file changes.
            cx.raw_image(&self.picture)?
        };
        Ok(Texture::new(&picture)?.with_wrap(Wrap::Clamp, Wrap::Clamp))
    }
}

impl OnMessage for Relief {
    fn on_message(&mut self, message: &Message, _: &mut EditContext) -> Result<Reply> {
        // The message comes as a question while the user hovers, and again when they let go.
        // `Handled` tells the host that the drop is welcome.
        if let Message::DragAndDrop(drag) = message
            && let Dragged::Files(files) = &drag.dragged
            && let Some(file) = files.iter().find(|file| is_picture(file))
        {
            if drag.drop {
                // The host stores a changed field in the document, as an edit that can be undone.
                self.picture = file.clone();
            }
            return Ok(Reply::Handled);
        }
        Ok(Reply::Unhandled)
    }
}

fn is_picture(file: &FilePath) -> bool {
    let name = file.as_str().to_lowercase();
    name.rsplit_once('.')
        .is_some_and(|(_, extension)| Image::EXTENSIONS.contains(&extension))
}

maquette::export!(generators: [Relief]);

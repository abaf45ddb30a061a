//! An object that accepts a dropped file. The host lists, packs and watches every `FilePath`
//! parameter, so storing the file in one is all that it takes to report it as an asset.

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
        let n = self.segments;
        cx.check_faces(u64::from(n).pow(2))?;
        let picture = match self.picture.is_empty() {
            true => Image::from_colors(1, 1, &[Color::BLACK])?,
            false => cx.raw_image(&self.picture)?,
        };
        let texture = Texture::new(&picture)?.with_wrap(Wrap::Clamp, Wrap::Clamp);
        let uv = |x: u32, y: u32| vec2(x as f32, y as f32) / n as f32;
        let point = |uv: Vec2| {
            vec3(
                uv.x - 0.5,
                texture.sample(uv, 1.0 / n as f32).luminance() * self.height,
                0.5 - uv.y,
            )
        };
        let mut builder = MeshBuilder::new();
        builder.points(
            (0..=n)
                .flat_map(|y| (0..=n).map(move |x| uv(x, y)))
                .map(point),
        );
        builder.grid(n, n, |x, y| Corner::new(y * (n + 1) + x, uv(x, y)));
        Ok(builder.build()?.with_smooth_normals().into())
    }
}

impl OnMessage for Relief {
    fn on_message(&mut self, message: &Message, _: &mut EditContext) -> Result<Reply> {
        // It comes as a question while the user hovers, and again when they let go.
        if let Message::DragAndDrop(drag) = message
            && let Dragged::Files(files) = &drag.dragged
            && let Some(file) = files.iter().find(|file| is_picture(file))
        {
            if drag.drop {
                self.picture = file.clone();
            }
            return Ok(Reply::Handled);
        }
        Ok(Reply::Unhandled)
    }
}

fn is_picture(file: &FilePath) -> bool {
    let name = file.as_str().to_lowercase();
    [".png", ".jpg", ".jpeg", ".tif", ".tiff", ".hdr", ".exr"]
        .iter()
        .any(|end| name.ends_with(end))
}

maquette::export!(generators: [Relief]);

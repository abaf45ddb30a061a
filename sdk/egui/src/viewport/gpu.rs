//! Drawing with OpenGL 3.3. Every call of `glow` is unsafe, and all of them are here.
#![allow(unsafe_code)]

use egui_glow::glow::{self, HasContext};
use maquette::glam::{Mat4, Vec3};
use rustc_hash::FxHashMap;

use super::{
    shape::{Shape, TILE, Vertex},
    stage::{Instance, Upload},
};

/// The number of the batch that holds the grid.
pub(super) const GRID: u64 = 0;

#[derive(Default)]
pub(super) struct Gpu {
    /// What the next frame is to take in.
    pub uploads: Vec<Upload>,
    pub program: Option<Result<glow::Program, String>>,
    batches: FxHashMap<u64, Batch>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub world_to_clip: Mat4,
    pub camera: Mat4,
    /// The middle of the grid, and how far from that it fades.
    pub fade: (Vec3, f32),
    pub faces: bool,
    pub edges: bool,
}

struct Batch {
    array: glow::VertexArray,
    /// For vertices, indices and instances.
    buffers: [glow::Buffer; 3],
    /// The indices of each coat, its finish and its tile.
    coats: Vec<(i32, Vec3, Option<glow::Texture>)>,
    edges: i32,
    instances: usize,
    capacity: usize,
}

fn compile(gl: &glow::Context) -> Result<glow::Program, String> {
    // SAFETY: the context is current, and the objects are those just made in it.
    unsafe {
        let program = gl.create_program()?;
        for (kind, source) in [
            (glow::VERTEX_SHADER, include_str!("surface.vert")),
            (glow::FRAGMENT_SHADER, include_str!("surface.frag")),
        ] {
            let shader = gl.create_shader(kind)?;
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            if !gl.get_shader_compile_status(shader) {
                return Err(gl.get_shader_info_log(shader));
            }
            gl.attach_shader(program, shader);
            gl.delete_shader(shader);
        }
        gl.link_program(program);
        if gl.get_program_link_status(program) {
            Ok(program)
        } else {
            Err(gl.get_program_info_log(program))
        }
    }
}

impl Batch {
    fn new(gl: &glow::Context) -> Result<Self, String> {
        // SAFETY: the context is current, and the offsets are those of `Vertex` and `Instance`.
        unsafe {
            let (array, buffers) = (
                gl.create_vertex_array()?,
                [
                    gl.create_buffer()?,
                    gl.create_buffer()?,
                    gl.create_buffer()?,
                ],
            );
            gl.bind_vertex_array(Some(array));
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(buffers[1]));
            let mut location = 0;
            for (buffer, stride, widths, divisor) in [
                (buffers[0], size_of::<Vertex>(), &[3, 3, 3, 2][..], 0),
                (buffers[2], size_of::<Instance>(), &[3, 3, 3, 3, 1], 1),
            ] {
                gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
                for (index, &width) in widths.iter().enumerate() {
                    gl.enable_vertex_attrib_array(location);
                    gl.vertex_attrib_pointer_f32(
                        location,
                        width,
                        glow::FLOAT,
                        false,
                        stride as i32,
                        12 * index as i32,
                    );
                    gl.vertex_attrib_divisor(location, divisor);
                    location += 1;
                }
            }
            Ok(Self {
                array,
                buffers,
                coats: Vec::new(),
                edges: 0,
                instances: 0,
                capacity: 0,
            })
        }
    }

    fn set_shape(&mut self, gl: &glow::Context, shape: &Shape) {
        // SAFETY: the context is current, the objects are this batch's, and a tile has `TILE` by `TILE` pixels.
        unsafe {
            self.coats
                .drain(..)
                .filter_map(|coat| coat.2)
                .for_each(|texture| gl.delete_texture(texture));
            gl.bind_vertex_array(Some(self.array));
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.buffers[0]));
            gl.buffer_data_u8_slice(
                glow::ARRAY_BUFFER,
                bytemuck::cast_slice(&shape.vertices),
                glow::STATIC_DRAW,
            );
            let indices = [shape.triangles.as_flattened(), shape.edges.as_flattened()].concat();
            gl.buffer_data_u8_slice(
                glow::ELEMENT_ARRAY_BUFFER,
                bytemuck::cast_slice(&indices),
                glow::STATIC_DRAW,
            );
            for coat in &shape.coats {
                let texture = coat
                    .tile
                    .as_ref()
                    .filter(|pixels| pixels.len() == TILE * TILE)
                    .and_then(|pixels| {
                        let (texture, side) = (gl.create_texture().ok()?, TILE as i32);
                        gl.bind_texture(glow::TEXTURE_2D, Some(texture));
                        let pixels = glow::PixelUnpackData::Slice(Some(pixels.as_flattened()));
                        gl.tex_image_2d(
                            glow::TEXTURE_2D,
                            0,
                            glow::SRGB8_ALPHA8 as i32,
                            side,
                            side,
                            0,
                            glow::RGBA,
                            glow::UNSIGNED_BYTE,
                            pixels,
                        );
                        gl.generate_mipmap(glow::TEXTURE_2D);
                        gl.tex_parameter_i32(
                            glow::TEXTURE_2D,
                            glow::TEXTURE_MIN_FILTER,
                            glow::LINEAR_MIPMAP_LINEAR as i32,
                        );
                        Some(texture)
                    });
                self.coats
                    .push((3 * coat.triangles as i32, coat.finish, texture));
            }
        }
        self.edges = 2 * shape.edges.len() as i32;
    }

    fn set_instances(
        &mut self,
        gl: &glow::Context,
        total: usize,
        start: usize,
        instances: &[Instance],
    ) {
        // SAFETY: the context is current, and the buffer is made to hold `total`, which the range is within.
        unsafe {
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.buffers[2]));
            if total > self.capacity {
                gl.buffer_data_u8_slice(
                    glow::ARRAY_BUFFER,
                    bytemuck::cast_slice(instances),
                    glow::DYNAMIC_DRAW,
                );
                self.capacity = instances.len();
            } else {
                gl.buffer_sub_data_u8_slice(
                    glow::ARRAY_BUFFER,
                    (start * size_of::<Instance>()) as i32,
                    bytemuck::cast_slice(instances),
                );
            }
        }
        self.instances = total.min(self.capacity);
    }

    fn delete(mut self, gl: &glow::Context) {
        self.set_shape(gl, &Shape::default());
        // SAFETY: the context is current, and the objects are this batch's.
        unsafe {
            gl.delete_vertex_array(self.array);
            self.buffers
                .into_iter()
                .for_each(|buffer| gl.delete_buffer(buffer));
        }
    }
}

impl Gpu {
    fn take_in(&mut self, gl: &glow::Context, upload: Upload) -> Result<(), String> {
        let (Upload::Shape(number, _)
        | Upload::Instances { batch: number, .. }
        | Upload::Remove(number)) = upload;
        let mut batch = self
            .batches
            .remove(&number)
            .map_or_else(|| Batch::new(gl), Ok)?;
        match upload {
            Upload::Shape(_, shape) => batch.set_shape(gl, &shape),
            Upload::Instances {
                total,
                start,
                instances,
                ..
            } => batch.set_instances(gl, total, start, &instances),
            Upload::Remove(_) => {
                batch.delete(gl);
                return Ok(());
            }
        }
        self.batches.insert(number, batch);
        Ok(())
    }

    /// Draws within the viewport and the scissor that egui has set.
    pub(super) fn draw(&mut self, gl: &glow::Context, frame: Frame) {
        if let Err(cause) = std::mem::take(&mut self.uploads)
            .into_iter()
            .try_for_each(|upload| self.take_in(gl, upload))
        {
            self.program = Some(Err(cause));
        }
        let &mut Ok(program) = self.program.get_or_insert_with(|| compile(gl)) else {
            return;
        };
        // SAFETY: the context is current, and each count of indices or instances is what was uploaded.
        unsafe {
            let [clip, camera, fade, finish, mode] =
                ["world_to_clip", "camera", "fade", "finish", "mode"]
                    .map(|name| gl.get_uniform_location(program, name));
            gl.use_program(Some(program));
            gl.uniform_matrix_4_f32_slice(clip.as_ref(), false, frame.world_to_clip.as_ref());
            gl.uniform_matrix_4_f32_slice(camera.as_ref(), false, frame.camera.as_ref());
            gl.uniform_4_f32_slice(fade.as_ref(), frame.fade.0.extend(frame.fade.1).as_ref());
            gl.depth_mask(true);
            gl.clear(glow::DEPTH_BUFFER_BIT);
            gl.depth_func(glow::LEQUAL);
            gl.polygon_offset(1.0, 1.0);
            [glow::DEPTH_TEST, glow::POLYGON_OFFSET_FILL]
                .into_iter()
                .for_each(|switch| gl.enable(switch));
            let objects = self.batches.iter().filter(|(number, _)| **number != GRID);
            for (&number, batch) in objects.chain(self.batches.get_key_value(&GRID)) {
                let mut offset = 0;
                gl.bind_vertex_array(Some(batch.array));
                for &(count, coat, tile) in &batch.coats {
                    if frame.faces {
                        gl.bind_texture(glow::TEXTURE_2D, tile);
                        gl.uniform_1_i32(mode.as_ref(), tile.is_some().into());
                        gl.uniform_3_f32_slice(finish.as_ref(), coat.as_ref());
                        gl.draw_elements_instanced(
                            glow::TRIANGLES,
                            count,
                            glow::UNSIGNED_INT,
                            offset,
                            batch.instances as i32,
                        );
                    }
                    offset += 4 * count;
                }
                if frame.edges || batch.coats.is_empty() {
                    gl.uniform_1_i32(
                        mode.as_ref(),
                        if number == GRID {
                            4
                        } else if frame.faces && !batch.coats.is_empty() {
                            2
                        } else {
                            3
                        },
                    );
                    gl.draw_elements_instanced(
                        glow::LINES,
                        batch.edges,
                        glow::UNSIGNED_INT,
                        offset,
                        batch.instances as i32,
                    );
                }
            }
            [glow::DEPTH_TEST, glow::POLYGON_OFFSET_FILL]
                .into_iter()
                .for_each(|switch| gl.disable(switch));
        }
    }
}

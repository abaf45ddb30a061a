//! Drawing with OpenGL 3.3. Every call of `glow` is unsafe, and all of them are here.
#![allow(unsafe_code)]

use egui_glow::glow::{self, HasContext};
use maquette::glam::{Mat4, Vec3};
use rustc_hash::FxHashMap;

use super::{
    shape::{Shape, TEXTURE_SIDE, Vertex},
    stage::{Instance, Upload},
};

/// The number of the batch that holds the grid.
pub(super) const GRID: u64 = 0;

/// The capabilities that are enabled only while the scene is drawn.
const CAPABILITIES: [u32; 2] = [glow::DEPTH_TEST, glow::POLYGON_OFFSET_FILL];

/// The values of the `mode` uniform in `surface.frag`.
enum Mode {
    Faces = 0,
    TexturedFaces = 1,
    EdgesOverFaces = 2,
    EdgesAlone = 3,
    Grid = 4,
}

/// The shader program and the buffers of the scene. Only egui's paint callback may draw with it.
#[derive(Default)]
pub(super) struct Gpu {
    /// What the next frame is to take in.
    pub uploads: Vec<Upload>,
    pub program: Option<Result<glow::Program, String>>,
    batches: FxHashMap<u64, Batch>,
}

/// The camera and the display options of one frame.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub world_to_clip: Mat4,
    pub camera: Mat4,
    pub grid_center: Vec3,
    /// The distance from its center at which the grid has faded out.
    pub grid_radius: f32,
    pub faces: bool,
    pub edges: bool,
}

/// The buffers of one shape, which is drawn instanced.
struct Batch {
    array: glow::VertexArray,
    vertex_buffer: glow::Buffer,
    /// The triangles of each submesh in turn, and then the edges.
    index_buffer: glow::Buffer,
    instance_buffer: glow::Buffer,
    submeshes: Vec<DrawCall>,
    edge_indices: i32,
    instances: usize,
    /// How many instances `instance_buffer` has room for.
    capacity: usize,
}

/// What it takes to draw one submesh.
struct DrawCall {
    indices: i32,
    /// Roughness, metallic and specular.
    finish: Vec3,
    texture: Option<glow::Texture>,
}

/// The locations of the uniforms that change from one draw call to the next.
struct DrawUniforms {
    finish: Option<glow::UniformLocation>,
    mode: Option<glow::UniformLocation>,
}

/// A mipmapped texture, or `None` unless there are `TEXTURE_SIDE` by `TEXTURE_SIDE` pixels.
fn create_texture(gl: &glow::Context, pixels: &[[u8; 4]]) -> Option<glow::Texture> {
    if pixels.len() != TEXTURE_SIDE * TEXTURE_SIDE {
        return None;
    }
    // SAFETY: the context is current, and the number of pixels was just checked.
    unsafe {
        let texture = gl.create_texture().ok()?;
        let side = TEXTURE_SIDE as i32;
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
    }
}

/// Lays out the bound vertex array's attributes, from location `first` on, as the fields of a `T` in
/// `buffer`. `widths` counts the floats of each field, and all but the last must be 3.
fn bind_attributes<T>(
    gl: &glow::Context,
    buffer: glow::Buffer,
    first: u32,
    widths: &[i32],
    divisor: u32,
) {
    let stride = size_of::<T>() as i32;
    // SAFETY: the context is current, and the offsets are those of the fields of `T`.
    unsafe {
        gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
        for (index, &width) in widths.iter().enumerate() {
            let location = first + index as u32;
            let offset = (index * size_of::<Vec3>()) as i32;
            gl.enable_vertex_attrib_array(location);
            gl.vertex_attrib_pointer_f32(location, width, glow::FLOAT, false, stride, offset);
            gl.vertex_attrib_divisor(location, divisor);
        }
    }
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
        // SAFETY: the context is current, and the objects are those just made in it.
        unsafe {
            let array = gl.create_vertex_array()?;
            let vertex_buffer = gl.create_buffer()?;
            let index_buffer = gl.create_buffer()?;
            let instance_buffer = gl.create_buffer()?;
            gl.bind_vertex_array(Some(array));
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(index_buffer));
            // The locations are those in `surface.vert`.
            bind_attributes::<Vertex>(gl, vertex_buffer, 0, &[3, 3, 3, 2], 0);
            bind_attributes::<Instance>(gl, instance_buffer, 4, &[3, 3, 3, 3, 1], 1);
            Ok(Self {
                array,
                vertex_buffer,
                index_buffer,
                instance_buffer,
                submeshes: Vec::new(),
                edge_indices: 0,
                instances: 0,
                capacity: 0,
            })
        }
    }

    fn set_shape(&mut self, gl: &glow::Context, shape: &Shape) {
        // SAFETY: the context is current, and the objects are this batch's.
        unsafe {
            for texture in self.submeshes.drain(..).filter_map(|call| call.texture) {
                gl.delete_texture(texture);
            }
            gl.bind_vertex_array(Some(self.array));
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.vertex_buffer));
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
        }
        for submesh in &shape.submeshes {
            self.submeshes.push(DrawCall {
                indices: 3 * submesh.triangles as i32,
                finish: submesh.finish,
                texture: submesh
                    .texture
                    .as_ref()
                    .and_then(|pixels| create_texture(gl, pixels)),
            });
        }
        self.edge_indices = 2 * shape.edges.len() as i32;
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
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.instance_buffer));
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

    fn draw(&self, gl: &glow::Context, uniforms: &DrawUniforms, frame: &Frame, is_grid: bool) {
        let instances = self.instances as i32;
        let mut offset = 0;
        // SAFETY: the context is current, and each count of indices or instances is what was uploaded.
        unsafe {
            gl.bind_vertex_array(Some(self.array));
            for call in &self.submeshes {
                if frame.faces {
                    let mode = if call.texture.is_some() {
                        Mode::TexturedFaces
                    } else {
                        Mode::Faces
                    };
                    gl.bind_texture(glow::TEXTURE_2D, call.texture);
                    gl.uniform_1_i32(uniforms.mode.as_ref(), mode as i32);
                    gl.uniform_3_f32_slice(uniforms.finish.as_ref(), call.finish.as_ref());
                    gl.draw_elements_instanced(
                        glow::TRIANGLES,
                        call.indices,
                        glow::UNSIGNED_INT,
                        offset,
                        instances,
                    );
                }
                offset += size_of::<u32>() as i32 * call.indices;
            }
            if frame.edges || self.submeshes.is_empty() {
                let mode = if is_grid {
                    Mode::Grid
                } else if frame.faces && !self.submeshes.is_empty() {
                    Mode::EdgesOverFaces
                } else {
                    Mode::EdgesAlone
                };
                gl.uniform_1_i32(uniforms.mode.as_ref(), mode as i32);
                gl.draw_elements_instanced(
                    glow::LINES,
                    self.edge_indices,
                    glow::UNSIGNED_INT,
                    offset,
                    instances,
                );
            }
        }
    }

    fn delete(mut self, gl: &glow::Context) {
        self.set_shape(gl, &Shape::default());
        // SAFETY: the context is current, and the objects are this batch's.
        unsafe {
            gl.delete_vertex_array(self.array);
            gl.delete_buffer(self.vertex_buffer);
            gl.delete_buffer(self.index_buffer);
            gl.delete_buffer(self.instance_buffer);
        }
    }
}

impl Gpu {
    fn take_in(&mut self, gl: &glow::Context, upload: Upload) -> Result<(), String> {
        let (Upload::Shape(number, _)
        | Upload::Instances { batch: number, .. }
        | Upload::Remove(number)) = upload;
        let mut batch = match self.batches.remove(&number) {
            Some(batch) => batch,
            None => Batch::new(gl)?,
        };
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
        for upload in std::mem::take(&mut self.uploads) {
            if let Err(cause) = self.take_in(gl, upload) {
                self.program = Some(Err(cause));
                break;
            }
        }
        let &mut Ok(program) = self.program.get_or_insert_with(|| compile(gl)) else {
            return;
        };
        // SAFETY: the context is current, and the locations are those of the program in use.
        unsafe {
            let clip = gl.get_uniform_location(program, "world_to_clip");
            let camera = gl.get_uniform_location(program, "camera");
            let fade = gl.get_uniform_location(program, "fade");
            let uniforms = DrawUniforms {
                finish: gl.get_uniform_location(program, "finish"),
                mode: gl.get_uniform_location(program, "mode"),
            };
            gl.use_program(Some(program));
            gl.uniform_matrix_4_f32_slice(clip.as_ref(), false, frame.world_to_clip.as_ref());
            gl.uniform_matrix_4_f32_slice(camera.as_ref(), false, frame.camera.as_ref());
            gl.uniform_4_f32_slice(
                fade.as_ref(),
                frame.grid_center.extend(frame.grid_radius).as_ref(),
            );
            gl.depth_mask(true);
            gl.clear(glow::DEPTH_BUFFER_BIT);
            gl.depth_func(glow::LEQUAL);
            gl.polygon_offset(1.0, 1.0);
            for capability in CAPABILITIES {
                gl.enable(capability);
            }
            // The grid is translucent, so it is drawn last.
            let objects = self.batches.iter().filter(|(number, _)| **number != GRID);
            for (&number, batch) in objects.chain(self.batches.get_key_value(&GRID)) {
                batch.draw(gl, &uniforms, &frame, number == GRID);
            }
            for capability in CAPABILITIES {
                gl.disable(capability);
            }
        }
    }
}

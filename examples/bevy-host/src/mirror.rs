//! Keeping Bevy's entities and assets like the newest snapshot, by uploading only what has changed.
//!
//! A Bevy mesh has one material, so each range of a Maquette mesh becomes a mesh of its own, and each
//! instance of that an entity. Bevy batches the entities that share their assets.

use std::collections::{HashMap, HashSet};

use bevy::{
    asset::RenderAssetUsages,
    ecs::system::SystemParam,
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use maquette_host::{
    DrawCache, DrawChange, ItemId, MaterialRange, MeshBuffers, MeshId, Preview, prelude::Link,
};

use crate::{Session, view::transform_of};

#[derive(Default, Resource)]
pub struct Mirror {
    cache: DrawCache,
    materials: HashMap<Link, Look>,
    meshes: HashMap<MeshId, HashMap<Piece, Handle<Mesh>>>,
    /// For each instance of an item, an entity for each range of its mesh.
    entities: HashMap<ItemId, Vec<Vec<Entity>>>,
}

struct Look {
    preview: Preview,
    handle: Handle<StandardMaterial>,
}

/// One range of a mesh, with the material that colours its vertices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Piece {
    range: usize,
    material: Link,
}

/// The parts of Bevy that a [`Mirror`] writes to.
#[derive(SystemParam)]
pub struct Engine<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    images: ResMut<'w, Assets<Image>>,
}

pub fn update(session: Res<Session>, mut mirror: ResMut<Mirror>, mut engine: Engine) {
    let mut respawned = HashSet::new();
    for change in mirror.cache.update(session.background.snapshot()) {
        debug!("{change:?}");
        match change {
            DrawChange::Material(id) => mirror.upload_material(id.into(), &mut engine),
            DrawChange::Points(mesh) => mirror.upload_pieces(mesh, |_| true, &mut engine),
            DrawChange::Topology(mesh) => {
                // It may have other ranges now, so its items start again.
                mirror.meshes.remove(&mesh);
                respawned.extend(mirror.cache.users_of(mesh));
            }
            DrawChange::MeshRemoved(mesh) => {
                mirror.meshes.remove(&mesh);
            }
            DrawChange::Transform(item) if mirror.has_all_instances(item) => {
                mirror.move_item(item, &mut engine)
            }
            DrawChange::Transform(item)
            | DrawChange::ItemAdded(item)
            | DrawChange::Assignment(item)
            | DrawChange::ItemRemoved(item) => {
                respawned.insert(item);
            }
            // A new mesh is uploaded with the first item that has it.
            _ => {}
        }
    }
    for item in respawned {
        mirror.respawn(item, &mut engine);
    }
}

impl Mirror {
    fn has_all_instances(&self, id: ItemId) -> bool {
        let spawned = self
            .entities
            .get(&id)
            .map(|instances| instances.len() as u64);
        spawned == self.cache.item(id).map(|item| item.instance_count())
    }

    fn move_item(&self, id: ItemId, engine: &mut Engine) {
        let Some(item) = self.cache.item(id) else {
            return;
        };
        for (entities, matrix) in self.entities[&id].iter().zip(item.matrices()) {
            for &entity in entities {
                engine.commands.entity(entity).insert(transform_of(matrix));
            }
        }
    }

    fn respawn(&mut self, id: ItemId, engine: &mut Engine) {
        for entity in self.entities.remove(&id).into_iter().flatten().flatten() {
            engine.commands.entity(entity).despawn();
        }
        let Some(item) = self.cache.item(id) else {
            return;
        };
        let Some(buffers) = self.cache.mesh(item.mesh()) else {
            return;
        };
        let mut pieces = Vec::new();
        for (index, range) in buffers.ranges().iter().enumerate() {
            let material = item.material(range.slot);
            let look = self.materials.entry(material).or_insert_with(|| {
                let preview = Preview::new(self.cache.snapshot(), material);
                let handle = engine
                    .materials
                    .add(material_of(&preview, &mut engine.images));
                Look { preview, handle }
            });
            let known = self.meshes.entry(item.mesh()).or_default().entry(Piece {
                range: index,
                material,
            });
            let mesh =
                known.or_insert_with(|| engine.meshes.add(mesh_of(buffers, range, &look.preview)));
            pieces.push((Mesh3d(mesh.clone()), MeshMaterial3d(look.handle.clone())));
        }
        let mut instances = Vec::new();
        for matrix in item.matrices() {
            let spawn = |piece| engine.commands.spawn((piece, transform_of(matrix))).id();
            instances.push(pieces.iter().cloned().map(spawn).collect());
        }
        self.entities.insert(id, instances);
    }

    /// Replaces the chosen pieces of a mesh under their handles, so that no entity has to change.
    fn upload_pieces(&self, mesh: MeshId, is_chosen: impl Fn(&Piece) -> bool, engine: &mut Engine) {
        let Some(buffers) = self.cache.mesh(mesh) else {
            return;
        };
        for (piece, handle) in self
            .meshes
            .get(&mesh)
            .into_iter()
            .flatten()
            .filter(|(piece, _)| is_chosen(piece))
        {
            if let Some(range) = buffers.ranges().get(piece.range)
                && let Some(mut asset) = engine.meshes.get_mut(handle)
            {
                *asset = mesh_of(buffers, range, &self.materials[&piece.material].preview);
            }
        }
    }

    fn upload_material(&mut self, material: Link, engine: &mut Engine) {
        let Some(look) = self.materials.get_mut(&material) else {
            return;
        };
        let old = std::mem::replace(
            &mut look.preview,
            Preview::new(self.cache.snapshot(), material),
        );
        if let Some(mut asset) = engine.materials.get_mut(&look.handle) {
            *asset = material_of(&look.preview, &mut engine.images);
        }
        if !look.preview.colors_vertices_like(&old) {
            for &mesh in self.meshes.keys() {
                self.upload_pieces(mesh, |piece| piece.material == material, engine);
            }
        }
    }
}

fn mesh_of(buffers: &MeshBuffers, range: &MaterialRange, preview: &Preview) -> Mesh {
    let vertices = || range.vertices.clone();
    let triangles = buffers.triangles()[range.triangles.clone()].as_flattened();
    let indices = triangles
        .iter()
        .map(|vertex| vertex - range.vertices.start as u32);
    let mut mesh = Mesh::new(
        PrimitiveTopology::TriangleList,
        RenderAssetUsages::default(),
    )
    .with_inserted_attribute(
        Mesh::ATTRIBUTE_POSITION,
        buffers.positions()[vertices()].to_vec(),
    )
    .with_inserted_attribute(
        Mesh::ATTRIBUTE_NORMAL,
        buffers.normals()[vertices()].to_vec(),
    )
    .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, buffers.uvs()[vertices()].to_vec())
    .with_inserted_indices(Indices::U32(indices.collect()));
    if let Some(colors) = preview.vertex_colors(buffers, range) {
        let opaque: Vec<[f32; 4]> = colors.into_iter().map(|[r, g, b]| [r, g, b, 1.0]).collect();
        mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, opaque);
    }
    mesh
}

fn material_of(preview: &Preview, images: &mut Assets<Image>) -> StandardMaterial {
    let linear = |color: maquette_host::prelude::Color| {
        LinearRgba::from_f32_array_no_alpha(color.to_vec3().to_array())
    };
    StandardMaterial {
        base_color: linear(preview.color()).into(),
        base_color_texture: preview.texture().map(|pixels| images.add(image_of(pixels))),
        emissive: linear(preview.emission()),
        perceptual_roughness: preview.material().roughness,
        metallic: preview.material().metallic,
        double_sided: true,
        cull_mode: None,
        ..default()
    }
}

/// The first row of the pixels is at V = 0, which is where Bevy has it too.
fn image_of(pixels: &[[u8; 4]]) -> Image {
    let side = Preview::TEXTURE_SIDE as u32;
    let size = Extent3d {
        width: side,
        height: side,
        depth_or_array_layers: 1,
    };
    let bytes = pixels.as_flattened().to_vec();
    let mut image = Image::new(
        size,
        TextureDimension::D2,
        bytes,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    image.sampler = ImageSampler::Descriptor(sampler);
    image
}

//! What nearly every plugin needs: `use maquette::prelude::*;`.

pub use crate::{
    AttributeLink, Branch, Buffer, Button, Command, CommandState, Context, Data, DeformContext,
    Deformer, Describe, Description, DocumentContext, Drive, EditContext, Error, ExportContext,
    Exporter, FilePath, FromValue, GenerateContext, Generator, Geometry, Importer, Instances, Key,
    Link, ListHead, Map, Message, Migrate, NodeId, NodeSpec, OnMessage, Param, Part, Place, Plugin,
    Popup, PrepareContext, Query, Reply, Result, Samples, Scratch, Service, ServiceContext,
    ShadeContext, Shader, Spline, SubShader, Tag, ToValue, Value, Varying, bail,
    glam::{DAffine3, DQuat, DVec3, Quat, Vec2, Vec3, Vec4, vec2, vec3},
    image::{Color, Image},
    math::{BaseTime, FrameRate, Transform},
    mesh::{Attribute, Corner, Domain, MeshBuilder, PolyMesh},
};

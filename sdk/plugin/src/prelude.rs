//! What nearly every plugin needs: `use maquette::prelude::*;`.

pub use crate::{
    AttributeLink, Branch, Buffer, Button, CommandState, Context, Data, DeformContext, Describe,
    Description, DocumentContext, Drive, EditContext, Error, ExportContext, FilePath, FromValue,
    GenerateContext, Geometry, Instances, Key, Link, ListHead, Map, Message, Migrate, NodeId,
    NodeSpec, OnMessage, Param, Part, Place, Plugin, Popup, PrepareContext, Query, Reply, Result,
    Samples, Scratch, ServiceContext, ShadeContext, Spline, SubShader, ToValue, Value, Varying,
    bail,
    glam::{DAffine3, DQuat, DVec3, Quat, Vec2, Vec3, Vec4, vec2, vec3},
    image::{Color, Image},
    kinds::traits::*,
    math::{BaseTime, FrameRate, Transform},
    mesh::{Attribute, Corner, Domain, MeshBuilder, PolyMesh},
};

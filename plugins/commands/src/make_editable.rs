//! The Make Editable command, which bakes a generator into a mesh in its place.

use std::rc::Rc;

use maquette::{PluginKind, prelude::*};

use crate::{
    baking::{Aspect, Changes, Node, Originals, Pieces, SolidTextures, Spent, Survey, children},
    selection,
};

/// Turns each selected generator into an editable mesh. Its tags and deformers, and links to it, stay.
#[derive(Plugin)]
#[plugin(id = "org.maquette.make-editable")]
#[non_exhaustive]
pub struct MakeEditable {
    /// Keeps the children that a generator took as input, which then show again.
    pub keep_inputs: bool,
}

fn selected_generators(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| node.kind == Some(PluginKind::Generator))
}

/// A generator, and the meshes that it is to become.
struct Conversion {
    object: Rc<Node>,
    pieces: Pieces,
    moves_textures: bool,
}

impl Command for MakeEditable {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let survey = Survey::default();
        let mut spent = Spent::default();
        let conversions = self.plan(cx, &survey, &mut spent)?;
        if conversions.is_empty() {
            bail!("select a generator that has geometry");
        }
        warn_of_losses(cx, &survey, &conversions)?;

        let mut originals = Originals {
            replaced: spent.nodes().collect(),
            reshaped: spent.emptied(cx, &survey)?,
            ..Originals::default()
        };
        for Conversion { object, pieces, .. } in &conversions {
            originals.replaced.insert(object.id);
            if pieces.is_split() {
                originals.reshaped.insert(object.id);
                originals.same_as_a_whole.insert(object.id);
            }
        }
        originals.keep(cx, &survey)?;

        let mut split = Vec::new();
        for Conversion { object, pieces, .. } in conversions {
            let others = pieces.store(cx, &object, object.has_render_tag())?;
            if !others.is_empty() {
                split.push((object, others));
            }
        }
        spent.remove(cx, &survey)?;
        for (object, others) in split {
            share_modifiers(cx, &survey, &object, &others)?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_generators = !selected_generators(cx)?.is_empty();
        Ok(CommandState::enabled_if(
            has_generators,
            "select a generator",
        ))
    }
}

impl MakeEditable {
    /// Reads what the selected generators make, and adds their inputs to `spent`.
    fn plan(
        &self,
        cx: &DocumentContext,
        survey: &Survey,
        spent: &mut Spent,
    ) -> Result<Vec<Conversion>> {
        let mut textures = SolidTextures::default();
        let mut conversions = Vec::new();
        let mut empty = Vec::new();
        // Parents come first, so a generator that is the input of another is spent by its turn.
        for id in survey.in_tree_order(cx, &selected_generators(cx)?)? {
            if spent.has(id) {
                continue;
            }
            let object = survey.node(cx, id)?;
            let mut geometry = cx.generated(id)?;
            if geometry.is_empty() {
                empty.push(id);
                continue;
            }
            if object.has_render_tag() {
                // Its own tag covers those of its inputs.
                for part in geometry.parts_mut() {
                    part.render = None;
                }
            }
            if object.info.takes_children && !self.keep_inputs {
                spent.add_inputs(cx, survey, &inputs(cx, survey, id)?, id)?;
            }
            conversions.push(Conversion {
                object,
                moves_textures: textures.slide(cx, survey, &geometry)?,
                pieces: Pieces::new(cx, geometry)?,
            });
        }
        survey.warn(cx, &empty, "these have no geometry of their own")?;
        Ok(conversions)
    }
}

/// The objects below a generator that go into its mesh. Its deformers still act on that mesh.
fn inputs(cx: &Context, survey: &Survey, generator: NodeId) -> Result<Vec<NodeId>> {
    let mut inputs = Vec::new();
    for child in children(cx, generator)? {
        if survey.node(cx, child)?.deforms() {
            inputs.extend(children(cx, child)?);
        } else {
            inputs.push(child);
        }
    }
    Ok(inputs)
}

fn warn_of_losses(cx: &DocumentContext, survey: &Survey, conversions: &[Conversion]) -> Result<()> {
    let mut objects = Vec::new();
    let mut textured = Vec::new();
    let mut painted = Vec::new();
    for conversion in conversions {
        let object = &conversion.object;
        objects.push(object.id);
        if conversion.moves_textures {
            textured.push(object.id);
        }
        if conversion.pieces.is_split() {
            let tags = object.tags.iter().filter(|tag| is_painted(tag));
            painted.extend(tags.map(|tag| tag.id));
        }
    }
    let animated = Changes::among(cx, survey, &objects, Aspect::Generated)?.list(&objects);
    let message = "the shape of these was animated or driven, and stays as it is at this frame";
    survey.warn(cx, &animated, message)?;
    survey.warn(cx, &textured, SolidTextures::WARNING)?;
    let message = "render tags split the mesh, so these maps and selections may lie differently";
    survey.warn(cx, &painted, message)
}

/// Whether a tag keeps the surface that its values were painted on.
fn is_painted(tag: &Node) -> bool {
    let surface = tag.info.params.get("surface");
    let surface = surface.and_then(|surface| surface.to::<PolyMesh>().ok());
    surface.is_some_and(|surface| !surface.points().is_empty())
}

/// Gives each of the `others` of an object's meshes copies of its tags and deformers.
fn share_modifiers(
    cx: &mut EditContext,
    survey: &Survey,
    object: &Node,
    others: &[NodeId],
) -> Result<()> {
    let tags = object.tags.iter().filter(|tag| tag.shapes_geometry());
    let mut modifiers: Vec<NodeId> = tags.map(|tag| tag.id).collect();
    for child in children(cx, object.id)? {
        if survey.node(cx, child)?.deforms() {
            modifiers.push(child);
        }
    }
    for &mesh in others {
        for copy in cx.duplicate(&modifiers)? {
            for below in children(cx, copy)? {
                cx.remove(below)?;
            }
            cx.move_to(copy, Place::UnderLast(mesh))?;
        }
    }
    Ok(())
}

//! A command that makes every kind of edit.

use maquette::{basic, graph::{Graph, Port}, math::TimeRange};
use maquette::prelude::*;

use crate::{shaders, ui::Form};

#[derive(Plugin)]
#[plugin(id = "org.example.v1.rearrange")]
pub struct Rearrange;

impl Command for Rearrange {
    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(!cx.selection()?.is_empty(), "select an object").checked(true))
    }

    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let Some(&sheet) = cx.selection()?.first() else { bail!("nothing is selected") };
        let up = Transform::at(DVec3::Y * 8.0);
        let group = cx.insert(NodeSpec::from(basic::Null).name("Group").transform(up), Place::First)?;
        let spare = cx.insert(basic::Null, Place::Last)?;
        cx.move_to(spare, Place::Before(group))?;
        cx.move_to(spare, Place::Under(group))?;
        cx.remove(spare)?;

        let Some(&copy) = cx.duplicate(&[sheet])?.first() else { bail!("there is no copy") };
        cx.set(copy, "node.name", "Copy")?;
        cx.reparent(copy, Place::UnderLast(group))?;
        cx.warn(format!("{} nodes use the sheet", cx.users(&[sheet])?.len()));
        cx.transfer_links(sheet, copy)?;
        cx.set_key(copy, "width", Key::new(BaseTime::ZERO, 6.0))?;
        cx.post(sheet, Message::Button("widen".into()))?;

        let lamp = cx.insert(NodeSpec::from(basic::Null).name("Lamp"), Place::After(group))?;
        cx.convert(lamp, basic::Light::default())?;
        cx.select([group, lamp])?;
        cx.set_range(TimeRange::new(BaseTime::ZERO, BaseTime::from_seconds(7))?)?;
        rewire(cx)?;
        cx.open_dialog(NodeSpec::new(Form::ID).set("title", "From a command"))
    }
}

fn rewire(cx: &mut EditContext) -> Result<()> {
    let graph = cx.insert(NodeSpec::from(Graph::default()).name("Wiring"), Place::Last)?;
    let clock = cx.insert(shaders::clock::default(), Place::UnderLast(graph))?;
    let blend = cx.insert(shaders::blend::default(), Place::UnderLast(graph))?;
    let gain = Port::input(blend, "levels.gain");
    cx.connect(&Port::output(clock, "result"), &gain)?;
    cx.warn(format!("{} wires", cx.node(blend)?.wires.len()));
    let was_wired = cx.disconnect(&gain)?;
    cx.warn(format!("it was wired: {was_wired}"));
    Ok(())
}

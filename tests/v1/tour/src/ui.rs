//! Every event, sent to the dialog and to the GUI.

use maquette_host::{
    OpenArea, OpenDialog,
    maquette::{Dragged, Map, ToValue, glam::Vec2, ui::*},
    prelude::*,
};

use crate::{Notes, Result, Scene};

fn heard(values: &Map) -> Value {
    values.get("heard").cloned().unwrap_or_default()
}

fn name_of(variant: &impl ToValue) -> Result<String> {
    Ok(variant.to_value().as_variant()?.0.into())
}

pub(crate) fn dialog(doc: &mut Document, notes: &mut Notes) -> Result {
    let spec = doc.take_dialogs().pop().ok_or("no dialog was asked for")?;
    let mut dialog = OpenDialog::new(doc, spec)?;
    for gadget in dialog.layout(doc)?.gadgets {
        notes.add(name_of(&gadget)?);
    }
    notes.add(format_args!("{:?} {:?}", dialog.children("rows", None)?, dialog.children("rows", Some(2))?));
    notes.add(dialog.row("rows", 20)?.name);
    dialog.set(doc, "title", "Renamed")?;

    let in_tree = |event| DialogEvent::Tree { name: "rows".into(), event };
    let moved = |landing| in_tree(TreeEvent::Move { rows: vec![1], landing, target: 2 });
    let events = [
        DialogEvent::Pressed("go".into()),
        DialogEvent::Action { name: "pad".into(), data: Value::Int(1) },
        in_tree(TreeEvent::Select(vec![1])),
        in_tree(TreeEvent::Rename { row: 1, name: "One".into() }),
        in_tree(TreeEvent::Delete(vec![1])),
        in_tree(TreeEvent::Toggle { row: 1, cell: 0 }),
        moved(Landing::Before),
        moved(Landing::After),
        moved(Landing::Into),
        DialogEvent::Accept,
        DialogEvent::Cancel,
    ];
    for event in events {
        dialog.send(doc, event)?;
        notes.add(format_args!("{}, open: {}", heard(dialog.values()), dialog.is_open()));
    }
    Ok(())
}

fn measure(text: &str, font: Font) -> TextMetrics {
    let mut metrics = TextMetrics::default();
    metrics.size = Vec2::new(text.len() as f32 * 8.0, 16.0) * font.scale;
    metrics
}

pub(crate) fn area(scene: &Scene, notes: &mut Notes) -> Result {
    let mut area = OpenArea::new(scene.doc.registry(), "org.example.v1.pad")?;
    let mut state = GuiState::default();
    state.size = Vec2::new(64.0, 32.0);
    state.value = Value::Color(Color::WHITE);
    let drawing = area.draw(&scene.doc, &state, &measure)?;
    notes.add(format_args!("at least {}", drawing.min_size));
    for shape in &drawing.shapes {
        notes.add(name_of(shape)?);
    }

    let position = Vec2::new(3.0, 4.0);
    let with = |button| {
        let mut pointer = Pointer::at(position);
        pointer.button = button;
        pointer
    };
    let events = [
        Event::Resize(state.size),
        Event::Press(with(MouseButton::Primary)),
        Event::Drag(with(MouseButton::Secondary)),
        Event::Release(with(MouseButton::Middle)),
        Event::DoubleClick(with(MouseButton::Primary)),
        Event::Hover(position),
        Event::Leave,
        Event::Scroll(position),
        Event::Focus(true),
        Event::Key { name: "Enter".into(), modifiers: Modifiers::default() },
        Event::Text("A".into()),
        Event::Fade(0.5),
        Event::Timer,
        Event::DragOver { dragged: Dragged::Nodes(vec![scene.paint]), position },
        Event::Drop { dragged: Dragged::Color(Color::WHITE), position },
        Event::Chosen("clear".into()),
    ];
    for event in events {
        let effects = area.send(&scene.doc, &state, &measure, event)?;
        let effects = effects.iter().map(name_of).collect::<Result<Vec<_>>>()?;
        notes.add(format_args!("{}: {effects:?}", heard(area.values())));
    }
    Ok(())
}

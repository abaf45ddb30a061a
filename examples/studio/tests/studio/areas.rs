//! A user area that tells its dialog of every event, which writes it in the name of a node.

use egui::{Modifiers, PointerButton};
use maquette::{Dragged, MenuItem, prelude::*, ui::*};

use crate::{TWO_CUBES, User};

#[derive(Plugin)]
#[plugin(id = "test.ear")]
struct Ear;

impl Gui for Ear {
    fn min_size(&self, cx: &GuiContext) -> Result<Vec2> {
        let one = cx.measure("m", Font::MONOSPACED).unwrap();
        let five = cx.measure("mmmmm", Font::MONOSPACED).unwrap();
        let ratio = five.size.x / one.size.x;
        assert!((ratio - 5.0).abs() < 0.2, "five letters are {ratio} wide");
        assert!((1.0..one.size.y).contains(&one.baseline), "{one:?}");
        Ok(vec2(100.0, 80.0))
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        // Numbers that are tiny or not finite, and an empty polygon, must not upset the host.
        let dashed = Style::stroke(cx.theme().text, 1.0).dashed(1e-9);
        canvas.bitmap(
            Vec2::ZERO,
            Vec2::ONE * 8.0,
            &Image::from_colors(1, 1, &[Color::WHITE])?,
        );
        canvas.bezier([Vec2::ZERO, Vec2::NAN, Vec2::INFINITY, cx.size()], dashed);
        canvas.text(
            Vec2::ZERO,
            Vec2::ZERO,
            "Heard",
            Font::BODY.scaled(f32::NAN),
            Color::WHITE,
        );
        canvas.polygon([], dashed);
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        match event {
            Event::Focus(has_it) => cx.set_timer(has_it.then_some(0.1)),
            Event::Leave => cx.fade(0.2),
            Event::Release(pointer) if pointer.button == MouseButton::Secondary => {
                cx.popup(vec![MenuItem::new("id", "An item")]);
            }
            Event::DragOver { .. } => cx.accept_drop(),
            Event::Drag(pointer) if pointer.position.x > cx.size().x => {
                cx.start_drag(Dragged::Color(Color::rgb(0.0, 0.0, 1.0)));
            }
            Event::Key { name, .. } if name == "P" => panic!("as asked"),
            _ => {}
        }
        cx.notify(format!("{event:?}"));
        Ok(())
    }
}

#[derive(Plugin)]
#[plugin(id = "test.listen")]
struct Listen;

impl Dialog for Listen {
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        Ok(Layout::new([Gadget::area("ear", Ear::ID, [])]))
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        if let DialogEvent::Action { data, .. } = event {
            cx.insert(
                NodeSpec::from(maquette::basic::Layer::default()).name(data.to::<String>()?),
                Place::Last,
            )?;
        }
        Ok(Next::Auto)
    }
}

#[derive(Plugin)]
#[plugin(id = "test.open")]
struct Eavesdrop;

impl Command for Eavesdrop {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        cx.open_dialog(Listen)
    }
}

maquette::export!(id: "test.areas", guis: [Ear], dialogs: [Listen], commands: [Eavesdrop]);

#[test]
fn an_area_hears_every_kind_of_event_and_fails_alone() {
    let mut user = User::new(TWO_CUBES);
    user.menu(&["Commands", "Eavesdrop"]);
    let at = user.rect("ear").min + egui::vec2(30.0, 20.0);
    user.click_at(at, PointerButton::Primary, 2);
    user.harness.event(egui::Event::Text("é".into()));
    user.harness.event(egui::Event::MouseWheel {
        unit: egui::MouseWheelUnit::Point,
        delta: egui::vec2(0.0, 3.0),
        modifiers: Modifiers::NONE,
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
    });
    user.press(Modifiers::SHIFT, egui::Key::ArrowLeft);
    user.press(Modifiers::NONE, egui::Key::P);
    user.click_at(at, PointerButton::Secondary, 1);
    user.click("An item");
    user.drag(user.middle("Ann"), at);
    user.drag(at, user.middle("Bob"));
    user.click("Ann");

    let heard: Vec<_> = user
        .doc()
        .list(ListHead::root(Branch::Layers))
        .map(|layer| layer.name())
        .collect();
    let expected = [
        "Resize",
        "Hover(Vec2(30.0, 20.0))",
        "Focus(true)",
        "Press(Pointer { position: Vec2(30.0, 20.0)",
        "Release",
        "DoubleClick",
        "Timer",
        "Text(\"é\")",
        "Scroll",
        "Key { name: \"Left\", modifiers: Modifiers { shift: true",
        "Chosen(\"id\")",
        "DragOver",
        "Drop { dragged: Nodes",
        "Drag(",
        "Leave",
        "Fade(1.0)",
        "Focus(false)",
    ];
    for event in expected {
        assert!(
            heard.iter().any(|name| name.starts_with(event)),
            "{event} is not among {heard:?}"
        );
    }
    let material = user.doc().first(ListHead::root(Branch::Materials)).unwrap();
    assert_eq!(material.get::<Color>("color").unwrap().b, 1.0);
    let log = user.editor().log();
    assert!(
        log.iter().any(|line| line.message.contains("as asked")),
        "{log:?}"
    );
}

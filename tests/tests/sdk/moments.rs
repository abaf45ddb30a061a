//! Each message reaches a real plugin, at its moment, and its reply is acted on.
#![allow(unreachable_pub)]

use maquette::{Dragged, Icon, IconSource, MenuItem, ToValue, prelude::*};
use maquette_host::Document;

use crate::{
    add, assert_fails, document, null,
    probes::{calls_in_order, log},
    registry, set,
};

/// A sequence of pictures on a card. It has a use for every message, and logs those that edit.
#[derive(Plugin)]
#[plugin(id = "test.flipbook")]
pub struct Flipbook {
    key: String,
    /// Files separated by `;`, which the host cannot know are files.
    pages: String,
    cover: FilePath,
    /// The name of a material, which the host cannot know is one.
    paper: String,
    ink: Color,
    page: i32,
    sealed: bool,
    presets: Popup,
    rewind: Button,
    shader: SubShader,
}

impl Generator for Flipbook {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        Ok(Geometry::default())
    }
}

impl Describe for Flipbook {
    fn describe(&self, params: &mut Description) -> Result<()> {
        params.get_mut("rewind")?.disabled = self.page == 0;
        params.get_mut("ink")?.hidden = self.sealed;
        params.get_mut("page")?.max = Some(if self.sealed { 2.0 } else { 100.0 });
        Ok(())
    }
}

impl Flipbook {
    fn change_pages(&mut self, change: impl Fn(&str) -> &str) {
        self.pages = self
            .pages
            .split(';')
            .map(change)
            .collect::<Vec<_>>()
            .join(";");
    }

    /// The reply to a message that only asks something. It is `None` for those that edit.
    fn answer(&self, message: &Message, cx: &Context) -> Result<Option<Reply>> {
        Ok(Some(match message {
            Message::Filter(_) if self.sealed => Reply::Refuse,
            Message::Filter(_) => Reply::Handled,
            Message::PrivateData => Reply::Value(self.page.to_value()),
            Message::CollectAssets => {
                Reply::Assets(self.pages.split(';').map(Into::into).collect())
            }
            Message::MarkMaterials => {
                let mut all = cx.list(ListHead::root(Branch::Materials))?;
                all.retain(|&id| cx.node(id).is_ok_and(|node| node.name == self.paper));
                Reply::Materials(all)
            }
            Message::Icon => {
                let image = Image::from_colors(1, 1, &[Color::WHITE])?;
                let source = if self.sealed {
                    IconSource::Image(image)
                } else {
                    IconSource::Id("org.maquette.plane".into())
                };
                Reply::Icon(
                    Icon::new(source)
                        .tint(Color::gray(0.25))
                        .color_mode("ink", self.ink),
                )
            }
            Message::PopupMenu(_) => Reply::Menu(vec![MenuItem::submenu(
                "Go to",
                vec![MenuItem::new("last", "Last page")],
            )]),
            Message::Validate { path, value } if path == "page" => match value.to::<i32>()? {
                13 => bail!("that page is torn out"),
                page => Reply::Value(page.abs().to_value()),
            },
            Message::Validate { .. } => Reply::Unhandled,
            Message::DragAndDrop(drag) if !drag.drop => match (drag.is_source, self.sealed) {
                (true, true) => Reply::Refuse,
                (false, false) => Reply::Handled,
                _ => Reply::Unhandled,
            },
            _ => return Ok(None),
        }))
    }
}

impl OnMessage for Flipbook {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        if let Some(reply) = self.answer(message, cx)? {
            return Ok(reply);
        }
        let detail = self.edit(message, cx)?;
        let value = message.to_value();
        let (name, _) = value.as_variant()?;
        log(&format!("{}{name}{detail}", self.key));
        Ok(Reply::Handled)
    }
}

impl Flipbook {
    /// Acts on a message, and returns what to log after its name.
    fn edit(&mut self, message: &Message, cx: &mut EditContext) -> Result<String> {
        let this = cx.this()?;
        let mut detail = String::new();
        match message {
            Message::StripFolders => self.change_pages(|page| page.rsplit('/').next().unwrap()),
            Message::RenameAsset { from, to } => {
                let renamed = self.pages.split(';').map(|page| {
                    if page == from.as_str() {
                        to.as_str()
                    } else {
                        page
                    }
                });
                self.pages = renamed.collect::<Vec<_>>().join(";");
            }
            Message::ReplaceMaterial { from, to } if cx.node(*from)?.name == self.paper => {
                self.paper = cx.node(*to)?.name;
            }
            Message::DragAndDrop(drag) => match &drag.dragged {
                _ if drag.is_source => detail = " as source".into(),
                Dragged::Files(files) => self.cover = files[0].clone(),
                Dragged::Color(color) => self.ink = *color,
                Dragged::Nodes(nodes) => cx.move_to(nodes[0], Place::Under(this))?,
                _ => {}
            },
            Message::Edit => self.page += 1,
            Message::Button(_) => self.page = 0,
            Message::PopupChoice { .. } => self.page = 99,
            Message::CustomGui { data, .. } => self.ink = data.to()?,
            Message::MenuPrepare => {
                cx.insert("test.lift", Place::Under(this))?;
                assert_eq!(
                    cx.world(this)?.translation,
                    cx.node(this)?.transform.position
                );
                detail = format!(
                    " listed={}",
                    cx.list(ListHead::root(Branch::Objects))?.contains(&this)
                );
            }
            Message::Saving => self.paper = "saved".into(),
            Message::Saved(path) => {
                detail = format!(" exists={}", std::path::Path::new(path.as_str()).exists());
            }
            Message::Loaded => self.page += 1,
            Message::Animated => detail = format!(" page={}", self.page),
            _ => {}
        }
        Ok(detail)
    }
}

fn book(key: &str) -> NodeSpec {
    NodeSpec::new("test.flipbook").set("key", key)
}

fn read<T: FromValue>(doc: &Document, node: NodeId, path: &str) -> T {
    doc.node(node).unwrap().get(path).unwrap()
}

#[test]
fn update_is_for_parameters_and_change_for_the_rest() {
    let mut doc = document();
    let node = add(&mut doc, book("change."), Place::Last);
    let parent = add(&mut doc, null("parent"), Place::Last);
    set(&mut doc, node, "page", 1);
    doc.transact("Both", |tx| {
        tx.set(node, "position.x", 1)?;
        tx.rename(node, "x")
    })
    .unwrap();
    doc.transact("Move", |tx| tx.move_to(node, Place::Under(parent)))
        .unwrap();
    set(&mut doc, node, "render_visibility", "off");
    assert_eq!(
        calls_in_order("change"),
        ["inserted", "update", "change", "change", "change"]
    );
}

#[test]
fn a_broadcast_covers_every_branch_until_a_filter_blocks_it() {
    let mut doc = document();
    let top = add(&mut doc, book(""), Place::Last);
    let tag = add(&mut doc, "test.counter", Place::Under(top));
    let group = add(&mut doc, null("group"), Place::Under(top));
    let sealed = add(&mut doc, book("").set("sealed", true), Place::Under(group));
    let hidden = add(&mut doc, null("hidden"), Place::Under(sealed));
    add(&mut doc, book(""), Place::Under(hidden));
    let after = add(&mut doc, book(""), Place::After(sealed));
    let outside = add(&mut doc, book(""), Place::Last);
    let mut heard = |root| {
        doc.transact("All", |tx| tx.broadcast(root, &Message::Update))
            .unwrap()
            .iter()
            .map(|(node, _)| *node)
            .collect::<Vec<_>>()
    };
    assert_eq!(heard(Some(top)), [top, tag, sealed, after]);
    assert_eq!(heard(None), [top, tag, sealed, after, outside]);
}

#[test]
fn assets_are_collected_renamed_and_stripped_in_sub_shaders_too() -> maquette_host::Result<()> {
    let mut doc = document();
    let node = add(
        &mut doc,
        book("")
            .set("pages", "a/1.png;a/2.png")
            .set("cover", "a/1.png")
            .set("sealed", true),
        Place::Last,
    );
    let checker = add(&mut doc, "org.maquette.checker", Place::Under(node));
    let image = add(
        &mut doc,
        NodeSpec::new("org.maquette.image").set("file", "b\\deep.png"),
        Place::Under(checker),
    );
    let assets = |doc: &Document| {
        doc.assets()
            .unwrap()
            .iter()
            .map(|(_, file)| file.to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(assets(&doc), "a/1.png a/2.png b\\deep.png");
    assert_eq!(doc.assets()?[2].0, image);
    doc.transact("Rename", |tx| {
        tx.rename_asset(&"a/1.png".into(), &"c/one.png".into())
    })?;
    assert_eq!(assets(&doc), "a/2.png c/one.png b\\deep.png");
    doc.transact("Strip", |tx| tx.strip_folders())?;
    assert_eq!(assets(&doc), "2.png one.png deep.png");
    Ok(())
}

#[test]
fn materials_are_marked_and_replaced() -> maquette_host::Result<()> {
    let mut doc = document();
    let [named, linked, spare] = ["named", "linked", "spare"].map(|name| {
        add(
            &mut doc,
            NodeSpec::new("org.maquette.material").name(name),
            Place::Last,
        )
    });
    let node = add(&mut doc, book("").set("paper", "named"), Place::Last);
    add(
        &mut doc,
        NodeSpec::new("org.maquette.material-tag").set("material", linked),
        Place::Under(node),
    );
    let used = |doc: &Document| {
        doc.used_materials()
            .unwrap()
            .iter()
            .map(|node| node.id())
            .collect::<Vec<_>>()
    };
    assert_eq!(used(&doc), [named, linked]);
    doc.transact("Replace", |tx| {
        tx.replace_material(named, spare)?;
        tx.replace_material(linked, spare)
    })?;
    assert_eq!(used(&doc), [spare]);
    Ok(())
}

#[test]
fn an_icon_comes_by_id_or_image_in_the_chosen_colour_mode() {
    let mut doc = document();
    let [red, green, blue] = [Vec3::X, Vec3::Y, Vec3::Z].map(Color::from);
    let layer = add(
        &mut doc,
        NodeSpec::new("org.maquette.layer").set("color", blue),
        Place::Last,
    );
    let node = add(
        &mut doc,
        book("")
            .set("ink", red)
            .set("icon_color", green)
            .set("layer", layer),
        Place::Last,
    );
    for (mode, tint) in [
        ("default", Color::gray(0.25)),
        ("ink", red),
        ("custom", green),
        ("layer", blue),
    ] {
        set(&mut doc, node, "icon_color_mode", mode);
        assert_eq!(doc.node(node).unwrap().icon().tint, Some(tint));
    }
    let source = |doc: &Document, id| doc.node(id).unwrap().icon().source;
    assert_eq!(
        source(&doc, node),
        IconSource::Id("org.maquette.plane".into())
    );
    assert_eq!(
        source(&doc, layer),
        IconSource::Id("org.maquette.layer".into())
    );
    set(&mut doc, node, "sealed", true);
    assert!(matches!(source(&doc, node), IconSource::Image(_)));
}

#[test]
fn a_drop_happens_only_after_both_sides_agreed() -> maquette_host::Result<()> {
    let mut doc = document();
    let [target, open] =
        ["drop.target ", "drop.source "].map(|key| add(&mut doc, book(key), Place::Last));
    let sealed = add(&mut doc, book("").set("sealed", true), Place::Last);
    assert_eq!(
        calls_in_order("drop"),
        ["target inserted", "source inserted"]
    );
    let mut drop = |dragged, on| doc.transact("Drop", |tx| tx.drop_on(&dragged, on)).unwrap();
    assert!(!drop(Dragged::Nodes(vec![open, sealed]), target));
    assert!(!drop(Dragged::Color(Color::WHITE), sealed));
    assert_eq!(calls_in_order("drop"), [""; 0]);
    assert!(drop(Dragged::Nodes(vec![open]), target));
    assert_eq!(
        calls_in_order("drop"),
        [
            "target drag_and_drop",
            "source drag_and_drop as source",
            "source change"
        ]
    );
    assert!(drop(Dragged::Files(vec!["a.png".into()]), target));
    assert!(drop(Dragged::Color(Color::WHITE), target));
    assert_eq!(
        read::<FilePath>(&doc, target, "cover"),
        FilePath::from("a.png")
    );
    assert_eq!(read::<Color>(&doc, target, "ink"), Color::WHITE);
    assert_eq!(doc.node(open)?.up(), Some(doc.node(target)?));
    Ok(())
}

#[test]
fn the_attribute_panel_reaches_the_plugin() -> maquette_host::Result<()> {
    let mut doc = document();
    let node = add(&mut doc, book(""), Place::Last);
    let page = |doc: &Document| doc.node(node).unwrap().ask(Message::PrivateData).unwrap();
    assert_fails(
        doc.transact("Press", |tx| tx.press(node, "rewind")),
        "this is disabled",
    );
    doc.send(node, Message::Edit)?;
    assert_eq!(page(&doc), Reply::Value(Value::Int(1)));
    assert_eq!(
        doc.node(node)?.popup_menu("presets")?[0].items[0].label,
        "Last page"
    );
    assert_fails(
        doc.transact("Choose", |tx| tx.choose(node, "presets", "lats")),
        "did you mean `last`?",
    );
    doc.transact("Choose", |tx| tx.choose(node, "presets", "last"))?;
    assert_eq!(page(&doc), Reply::Value(Value::Int(99)));
    doc.transact("Press", |tx| tx.press(node, "rewind"))?;
    assert_eq!(page(&doc), Reply::Value(Value::Int(0)));
    doc.transact("Paint", |tx| {
        tx.notify_from_gui(node, "ink", "test.swatch", Color::WHITE.to_value())
    })?;
    assert_eq!(read::<Color>(&doc, node, "ink"), Color::WHITE);

    set(&mut doc, node, "page", -7);
    assert_eq!(read::<i32>(&doc, node, "page"), 7);
    assert_fails(
        doc.transact("Set", |tx| tx.set(node, "page", 13)),
        "`page`: that page is torn out",
    );
    Ok(())
}

#[test]
fn a_description_follows_the_values() -> maquette_host::Result<()> {
    let mut doc = document();
    let node = add(&mut doc, book("").set("page", 50), Place::Last);
    let params = doc.node(node)?.description("en")?;
    assert!(!params.get("ink").unwrap().hidden);
    assert_eq!(params.get("page").unwrap().max, Some(100.0));
    set(&mut doc, node, "sealed", true);
    let params = doc.node(node)?.description("en")?;
    assert!(params.get("ink").unwrap().hidden);
    assert_eq!(params.get("page").unwrap().max, Some(2.0));
    assert_fails(
        doc.transact("Set", |tx| tx.set(node, "page", 3)),
        "3 is above the maximum, 2",
    );
    assert_eq!(read::<i32>(&doc, node, "page"), 50);
    assert_eq!(
        doc.node(node)?.ask(Message::PrivateData)?,
        Reply::Value(Value::Int(2))
    );
    Ok(())
}

#[test]
fn menu_prepare_comes_before_insertion_and_only_from_a_menu() -> maquette_host::Result<()> {
    let mut doc = document();
    let first = add(&mut doc, book("menu."), Place::Last);
    let before = doc.to_ron();
    let made = doc.transact("Create", |tx| {
        tx.create(book("menu.").set("position.x", 3), Place::Before(first))
    })?;
    assert_eq!(
        calls_in_order("menu"),
        ["inserted", "menu_prepare listed=false", "inserted"]
    );
    let order: Vec<_> = doc.evaluate().objects().map(|object| object.id()).collect();
    assert_eq!(order, [made, first]);
    assert_eq!(doc.node(made)?.list(Branch::Tags).count(), 1);
    let after = doc.to_ron();
    assert!(doc.undo());
    assert_eq!(doc.to_ron(), before);
    assert!(doc.redo());
    assert_eq!(doc.to_ron(), after);
    Ok(())
}

#[test]
fn nodes_hear_of_saving_loading_merging_and_animation() -> maquette_host::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let mut doc = document();
    let node = add(&mut doc, book("life."), Place::Last);
    add(&mut doc, book("life.still "), Place::Last);
    doc.transact("Key", |tx| {
        tx.set_key(node, "page", Key::new(BaseTime::ZERO, 0))?;
        tx.set_key(node, "page", Key::new(BaseTime::from_seconds(2), 10))?;
        tx.set_time(BaseTime::from_seconds(1));
        tx.remove(tx.node(node)?.next().unwrap().id())
    })?;
    doc.save(folder.path().join("book.ron"))?;
    assert_eq!(
        calls_in_order("life"),
        [
            "inserted",
            "still inserted",
            "animated page=5",
            "saving",
            "update",
            "saved exists=true"
        ]
    );
    assert!(!doc.is_modified());

    let loaded = Document::open(doc.path().unwrap(), registry())?;
    assert_eq!(
        loaded.find("Flipbook")?.get("paper"),
        Ok("saved".to_owned())
    );
    assert_eq!(loaded.undo_name(), None);
    doc.transact("Merge", |tx| tx.merge(&loaded))?;
    assert_eq!(calls_in_order("life"), ["loaded", "update", "merged"]);
    Ok(())
}

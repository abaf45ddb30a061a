//! Drag and drop. Nodes, colours and the system's files all travel as [`Dragged`].
//!
//! A drag within the window is egui's payload. Files from outside are kept as a [`Held`] in egui's
//! memory for one frame, so that a widget treats both alike.

use std::sync::Arc;

use egui::{DragAndDrop, Id, Response};
use maquette::{Dragged, image::Image};
use maquette_host::prelude::*;

/// Something that is being dragged.
#[derive(Clone)]
pub(crate) struct Held {
    pub dragged: Arc<Dragged>,
    /// Whether it was let go in this frame.
    pub is_dropped: bool,
}

const MATERIAL_TAG: &str = "org.maquette.material-tag";
const IMAGE: &str = "org.maquette.image";

/// Notes the files that the system holds over the window or drops on it. Call it once in each frame.
pub(crate) fn notice_files(context: &egui::Context) {
    let held = context.input(|input| held_files(&input.raw));
    context.data_mut(|data| match held {
        Some(held) => {
            data.insert_temp(Id::NULL, held);
        }
        None => data.remove::<Held>(Id::NULL),
    });
}

fn held_files(input: &egui::RawInput) -> Option<Held> {
    let is_dropped = !input.dropped_files.is_empty();
    let files: Vec<_> = if is_dropped {
        input
            .dropped_files
            .iter()
            .map(|file| file.path().into())
            .collect()
    } else {
        input
            .hovered_files
            .iter()
            .filter_map(|file| Some(file.path.as_deref()?.into()))
            .collect()
    };
    if files.is_empty() {
        return None;
    }
    Some(Held {
        dragged: Arc::new(Dragged::Files(files)),
        is_dropped,
    })
}

/// The files that were dropped in this frame, if no widget has taken them.
pub(crate) fn unclaimed_files(context: &egui::Context) -> Option<Arc<Dragged>> {
    let held: Held = context.data(|data| data.get_temp(Id::NULL))?;
    held.is_dropped.then_some(held.dragged)
}

/// What is held over a widget.
pub(crate) fn over(response: &Response) -> Option<Held> {
    if !response.contains_pointer() {
        return None;
    }
    let context = &response.ctx;
    match DragAndDrop::payload(context) {
        Some(dragged) => Some(Held {
            dragged,
            is_dropped: context.input(|input| input.pointer.any_released()),
        }),
        None => context.data(|data| data.get_temp(Id::NULL)),
    }
}

/// Keeps what was dropped from any other widget.
pub(crate) fn claim(context: &egui::Context) {
    DragAndDrop::clear_payload(context);
    context.data_mut(|data| data.remove::<Held>(Id::NULL));
}

/// What `read` makes of a drop on a widget. While it is only held there, the widget is outlined.
pub(crate) fn take<T>(
    ui: &egui::Ui,
    response: &Response,
    read: impl FnOnce(&Dragged) -> Option<T>,
) -> Option<T> {
    let Held {
        dragged,
        is_dropped,
    } = over(response)?;
    let value = read(&dragged)?;
    ui.painter().rect_stroke(
        response.rect,
        3.0,
        (1.5, crate::theme::ACCENT),
        egui::StrokeKind::Inside,
    );
    if !is_dropped {
        return None;
    }
    claim(ui.ctx());
    Some(value)
}

/// Paints what is being dragged beside the pointer.
pub(crate) fn show_dragged(context: &egui::Context, doc: &Document) {
    let Some((dragged, pointer)) =
        DragAndDrop::payload::<Dragged>(context).zip(context.pointer_latest_pos())
    else {
        return;
    };
    let painter = context.layer_painter(egui::LayerId::new(
        egui::Order::Tooltip,
        Id::unique("dragged"),
    ));
    let text = match &*dragged {
        Dragged::Nodes(nodes) if nodes.len() == 1 => {
            doc.node(nodes[0]).map_or("", |node| node.name()).into()
        }
        Dragged::Nodes(nodes) => format!("{} nodes", nodes.len()),
        Dragged::Files(files) => files
            .iter()
            .map(|file| file.as_str())
            .collect::<Vec<_>>()
            .join(", "),
        Dragged::Color(color) => {
            painter.circle(
                pointer + egui::vec2(14.0, 14.0),
                8.0,
                crate::theme::to_egui(*color),
                (1.0, egui::Color32::WHITE),
            );
            return;
        }
        _ => return,
    };
    painter.text(
        pointer + egui::vec2(14.0, 10.0),
        egui::Align2::LEFT_TOP,
        text,
        egui::FontId::proportional(13.0),
        crate::theme::ACCENT,
    );
}

/// What a drop on a node does when the node's plugin does not take it.
enum Fallback {
    Material(NodeId),
    Layer(NodeId),
    Tags(Vec<NodeId>),
    /// A new material, with this in its `color` or as its picture.
    Paint(Value),
}

fn fallback(doc: &Document, dragged: &Dragged, target: NodeId) -> Option<Fallback> {
    let target = doc
        .node(target)
        .ok()
        .filter(|_| doc.allows_drag(dragged, target).unwrap_or(false))?;
    let has = |id| target.branch() == Branch::Objects && doc.registry().plugin(id).is_ok();
    Some(match dragged {
        Dragged::Nodes(nodes) => match doc.node(*nodes.first()?).ok()?.branch() {
            Branch::Materials if has(MATERIAL_TAG) => Fallback::Material(nodes[0]),
            Branch::Layers if target.branch() != Branch::Layers => Fallback::Layer(nodes[0]),
            Branch::Tags if target.branch() == Branch::Objects => Fallback::Tags(nodes.clone()),
            _ => return None,
        },
        Dragged::Color(color) if has(MATERIAL_TAG) => Fallback::Paint(Value::Color(*color)),
        Dragged::Files(files) if has(MATERIAL_TAG) && has(IMAGE) => {
            let file = files.iter().find(|file| is_picture(file.as_str()))?;
            Fallback::Paint(Value::File(file.to_string()))
        }
        _ => return None,
    })
}

fn is_picture(path: &str) -> bool {
    let path = path.to_lowercase();
    path.rsplit_once('.')
        .is_some_and(|(_, extension)| Image::EXTENSIONS.contains(&extension))
}

/// Whether dropping on a node would do anything.
pub(crate) fn node_accepts(doc: &Document, dragged: &Dragged, target: NodeId) -> bool {
    doc.accepts_drop(dragged, target).unwrap_or(false) || fallback(doc, dragged, target).is_some()
}

/// Carries out a drop on a node. The node's plugin has the first say.
pub(crate) fn drop_on_node(tx: &mut Transaction, dragged: &Dragged, target: NodeId) -> Result<()> {
    if tx.drop_on(dragged, target)? {
        return Ok(());
    }
    let material = match fallback(tx, dragged, target) {
        Some(Fallback::Material(material)) => material,
        Some(Fallback::Layer(layer)) => return tx.set(target, "node.layer", layer),
        Some(Fallback::Tags(tags)) => {
            for tag in tags {
                tx.move_to(tag, Place::UnderLast(target))?;
            }
            return Ok(());
        }
        Some(Fallback::Paint(paint)) => new_material(tx, target, paint)?,
        None => return Ok(()),
    };
    tx.insert(
        NodeSpec::new(MATERIAL_TAG).set("material", material),
        Place::UnderLast(target),
    )?;
    Ok(())
}

/// A material that is named after `target`, with `paint` as its colour or its picture.
fn new_material(tx: &mut Transaction, target: NodeId, paint: Value) -> Result<NodeId> {
    let name = tx.node(target)?.name().to_owned();
    let material = tx.insert(
        NodeSpec::from(basic::Material::default()).name(name),
        Place::Last,
    )?;
    if let Value::File(_) = paint {
        let image = tx.insert(
            NodeSpec::new(IMAGE).set("file", paint),
            Place::Under(material),
        )?;
        tx.set(material, "color_shader", image)?;
    } else {
        tx.set(material, "color", paint)?;
    }
    Ok(material)
}

//! Drag and drop. Nodes, colours and the system's files all travel as [`Dragged`].

use std::sync::Arc;

use egui::{DragAndDrop, Id, Response};
use maquette::Dragged;
use maquette_host::prelude::*;

/// Files from outside, and whether they were let go.
type Outside = (Arc<Dragged>, bool);

const PICTURES: [&str; 7] = [".png", ".jpg", ".jpeg", ".tif", ".tiff", ".hdr", ".exr"];

pub(crate) fn notice_files(context: &egui::Context) {
    let (hovered, dropped): (Vec<_>, Vec<_>) = context.input(|input| {
        let hovered = input
            .raw
            .hovered_files
            .iter()
            .filter_map(|file| Some(file.path.as_deref()?.into()));
        (
            hovered.collect(),
            input
                .raw
                .dropped_files
                .iter()
                .map(|file| file.path().into())
                .collect(),
        )
    });
    let files = [(dropped, true), (hovered, false)]
        .into_iter()
        .find(|(files, _)| !files.is_empty());
    context.data_mut(|data| match files {
        Some((files, is_dropped)) => {
            _ = data.insert_temp::<Outside>(Id::NULL, (Arc::new(Dragged::Files(files)), is_dropped))
        }
        None => data.remove::<Outside>(Id::NULL),
    });
}

pub(crate) fn unclaimed_files(context: &egui::Context) -> Option<Arc<Dragged>> {
    context
        .data(|data| data.get_temp::<Outside>(Id::NULL))
        .filter(|files| files.1)
        .map(|files| files.0)
}

/// What is held over a widget, and whether it was just let go.
pub(crate) fn over(response: &Response) -> Option<(Arc<Dragged>, bool)> {
    let context = Some(&response.ctx).filter(|_| response.contains_pointer())?;
    let inside = DragAndDrop::payload(context)
        .map(|dragged| (dragged, context.input(|input| input.pointer.any_released())));
    inside.or_else(|| context.data(|data| data.get_temp::<Outside>(Id::NULL)))
}

/// Keeps what was dropped from any other widget.
pub(crate) fn claim(context: &egui::Context) {
    DragAndDrop::clear_payload(context);
    context.data_mut(|data| data.remove::<Outside>(Id::NULL));
}

/// What `read` makes of a drop on a widget. While it is only held there, the widget is outlined.
pub(crate) fn take<T>(
    ui: &egui::Ui,
    response: &Response,
    read: impl FnOnce(&Dragged) -> Option<T>,
) -> Option<T> {
    let (dragged, is_dropped) = over(response)?;
    let value = read(&dragged)?;
    ui.painter().rect_stroke(
        response.rect,
        3.0,
        (1.5, crate::theme::ACCENT),
        egui::StrokeKind::Inside,
    );
    is_dropped.then(|| claim(ui.ctx())).map(|()| value)
}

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
        Dragged::Files(files) => Vec::from_iter(files.iter().map(|file| file.as_str())).join(", "),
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

/// What a drop does that no plugin takes.
enum Usual {
    Material(NodeId),
    Layer(NodeId),
    Tags(Vec<NodeId>),
    /// A new material, with this in its `color` or as its picture.
    Paint(Value),
}

fn usual(doc: &Document, dragged: &Dragged, target: NodeId) -> Option<Usual> {
    let target = doc
        .node(target)
        .ok()
        .filter(|_| doc.allows_drag(dragged, target).unwrap_or(false))?;
    let has = |id| target.branch() == Branch::Objects && doc.registry().plugin(id).is_ok();
    Some(match dragged {
        Dragged::Nodes(nodes) => match doc.node(*nodes.first()?).ok()?.branch() {
            Branch::Materials if has(MATERIAL_TAG) => Usual::Material(nodes[0]),
            Branch::Layers if target.branch() != Branch::Layers => Usual::Layer(nodes[0]),
            Branch::Tags if target.branch() == Branch::Objects => Usual::Tags(nodes.clone()),
            _ => return None,
        },
        Dragged::Color(color) if has(MATERIAL_TAG) => Usual::Paint(Value::Color(*color)),
        Dragged::Files(files) if has(MATERIAL_TAG) && has(IMAGE) => {
            let file = files.iter().find(|file| {
                PICTURES
                    .iter()
                    .any(|end| file.as_str().to_lowercase().ends_with(end))
            })?;
            Usual::Paint(Value::File(file.to_string()))
        }
        _ => return None,
    })
}

const MATERIAL_TAG: &str = "org.maquette.material-tag";
const IMAGE: &str = "org.maquette.image";

/// Whether dropping on a node would do anything.
pub(crate) fn node_accepts(doc: &Document, dragged: &Dragged, target: NodeId) -> bool {
    doc.accepts_drop(dragged, target).unwrap_or(false) || usual(doc, dragged, target).is_some()
}

/// The node's plugin has the first say.
pub(crate) fn drop_on_node(tx: &mut Transaction, dragged: &Dragged, target: NodeId) -> Result<()> {
    if tx.drop_on(dragged, target)? {
        return Ok(());
    }
    let material = match usual(tx, dragged, target) {
        Some(Usual::Material(material)) => material,
        Some(Usual::Layer(layer)) => return tx.set(target, "node.layer", layer),
        Some(Usual::Tags(tags)) => {
            return tags
                .into_iter()
                .try_for_each(|tag| tx.move_to(tag, Place::UnderLast(target)));
        }
        Some(Usual::Paint(paint)) => {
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
            material
        }
        None => return Ok(()),
    };
    tx.insert(
        NodeSpec::new(MATERIAL_TAG).set("material", material),
        Place::UnderLast(target),
    )
    .map(drop)
}

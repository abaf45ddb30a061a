//! Picking, editing a parameter, undo, and playback.

use bevy::prelude::*;
use maquette_host::{
    Document,
    maquette::{NodeId, ParamType, glam::DVec3},
};

use crate::Session;

/// How much a held key changes a value in a second.
const SPEED: f64 = 0.5;

#[derive(Default, Resource)]
pub struct Editing {
    /// How often Tab was pressed.
    choice: usize,
    /// Each press of Up or Down is a gesture of its own, and so one step to undo.
    gesture: u64,
    is_cancelled: bool,
}

impl Editing {
    /// The selected object, and the chosen one of its parameters that are numbers.
    fn target(&self, doc: &Document) -> Option<(NodeId, String)> {
        let node = doc.selection().next()?;
        let description = node.description("en").ok()?;
        let numbers = description
            .params()
            .iter()
            .filter(|param| param.kind == ParamType::Float);
        let mut paths: Vec<String> = numbers.map(|param| param.name.clone()).collect();
        paths.push("position.y".into());
        Some((node.id(), paths.swap_remove(self.choice % paths.len())))
    }
}

/// Selects the object under a click, in the snapshot that is on the screen.
pub fn pick(
    mut session: ResMut<Session>,
    buttons: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
) {
    let (camera, place) = *camera;
    if buttons.just_pressed(MouseButton::Left)
        && let Some(cursor) = window.cursor_position()
        && let Ok(ray) = camera.viewport_to_world(place, cursor)
    {
        let convert = |vector: Vec3| DVec3::from_array(vector.as_dvec3().to_array());
        let picked = session
            .background
            .snapshot()
            .pick(convert(ray.origin), convert(*ray.direction));
        // This fails if the object has been removed since that snapshot.
        if let Err(error) = session
            .doc
            .transact("Select", |tx| tx.select(picked.map(|pick| pick.object)))
        {
            warn!("{error}");
        }
    }
}

pub fn read_keys(
    mut session: ResMut<Session>,
    mut editing: ResMut<Editing>,
    keys: Res<ButtonInput<KeyCode>>,
    clock: Res<Time>,
) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::Space if session.playing_since.is_some() => session.playing_since = None,
            KeyCode::Space => session.playing_since = Some(clock.elapsed_secs_f64()),
            KeyCode::Tab => editing.choice += 1,
            KeyCode::ArrowUp | KeyCode::ArrowDown => {
                editing.gesture += 1;
                editing.is_cancelled = false;
            }
            KeyCode::Escape => editing.is_cancelled = session.doc.cancel_gesture(editing.gesture),
            KeyCode::KeyZ => {
                session.doc.undo();
            }
            KeyCode::KeyY => {
                session.doc.redo();
            }
            _ => {}
        }
    }

    let direction =
        f64::from(keys.pressed(KeyCode::ArrowUp)) - f64::from(keys.pressed(KeyCode::ArrowDown));
    if direction != 0.0
        && !editing.is_cancelled
        && let Some((node, path)) = editing.target(&session.doc)
    {
        let result = session
            .doc
            .transact_gesture("Change", editing.gesture, |tx| {
                let old: f64 = tx.node(node)?.get(&path)?;
                tx.set(
                    node,
                    &path,
                    old + direction * SPEED * clock.delta_secs_f64(),
                )
            });
        // A value past its limit is refused, and the document stays as it was.
        if let Err(error) = result {
            warn!("{error}");
        }
    }
}

/// The title shows the frame, the chosen value as it is playing, and the first problem.
pub fn show_title(session: Res<Session>, editing: Res<Editing>, mut window: Single<&mut Window>) {
    let scene = session.background.snapshot();
    let mut title = format!("Frame {}", scene.time().frame(session.doc.frame_rate()));
    if let Some((node, path)) = editing.target(&session.doc)
        && let Some(name) = scene.name(node)
        && let Ok(value) = scene.get::<f64>(node, &path)
    {
        title += &format!(" | {name}: {path} = {value:.2}");
    }
    if let Some(problem) = session.background.diagnostics().first() {
        title += &format!(" | {problem}");
    }
    if window.title != title {
        window.title = title;
    }
}

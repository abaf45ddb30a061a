//! A tree view over a plugin's own data, in a dialog that stays open. The data is kept in the scene, by a tag.

use maquette::{prelude::*, ui::*};

/// One row.
#[derive(Clone, Debug, PartialEq, Param)]
pub struct Shot {
    /// Its number in the tree, from 1.
    pub id: u32,
    /// That of the shot that it is part of; zero at the top.
    pub parent: u32,
    /// What it is called.
    pub name: String,
    /// Whether it is finished.
    pub done: bool,
}

/// Keeps a list of shots in the scene.
#[derive(Plugin)]
#[plugin(id = "org.example.shots")]
pub struct Shots {
    /// Opens the list in a window.
    pub edit: Button,
    /// The shots.
    pub shots: Vec<Shot>,
}

impl Tag for Shots {
    const NEEDS_GEOMETRY: bool = false;

    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

impl OnMessage for Shots {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        let (Message::Edit | Message::Button(_)) = message else {
            return Ok(Reply::Unhandled);
        };
        let (tag, shots) = (cx.this()?.into(), self.shots.clone());
        cx.open_dialog(ShotList {
            tag,
            shots,
            ..Default::default()
        })
        .map(|()| Reply::Handled)
    }
}

/// The window of that tag.
#[derive(Plugin)]
#[plugin(id = "org.example.shot-list")]
pub struct ShotList {
    /// Where the shots are kept.
    pub tag: Link,
    /// The shots.
    pub shots: Vec<Shot>,
    /// Adds one at the end.
    pub add_shot: Button,
}

impl ShotList {
    fn place(&self, id: u32) -> Result<usize> {
        self.shots
            .iter()
            .position(|shot| shot.id == id)
            .ok_or_else(|| Error::new(format_args!("there is no shot {id}")))
    }

    fn change(&mut self, event: &TreeEvent) -> Result<()> {
        match event {
            TreeEvent::Rename { row, name } => self
                .place(*row)
                .map(|at| self.shots[at].name = name.clone())?,
            TreeEvent::Toggle { row, .. } => {
                self.place(*row).map(|at| self.shots[at].done ^= true)?
            }
            TreeEvent::Delete(rows) => {
                let mut going = rows.clone();
                while let Some(id) = going.pop() {
                    going.extend(self.children("", Some(id))?);
                    self.shots.retain(|shot| shot.id != id);
                }
            }
            TreeEvent::Move {
                rows,
                landing,
                target,
            } => {
                let moved =
                    Vec::from_iter(self.shots.extract_if(.., |shot| rows.contains(&shot.id)));
                let at = self.place(*target)?;
                let (parent, at) = match landing {
                    Landing::Before => (self.shots[at].parent, at),
                    Landing::After => (self.shots[at].parent, at + 1),
                    Landing::Into => (*target, self.shots.len()),
                };
                self.shots.splice(
                    at..at,
                    moved.into_iter().map(|shot| Shot { parent, ..shot }),
                );
            }
            _ => {}
        }
        Ok(())
    }
}

impl Dialog for ShotList {
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        Ok(Layout::new([
            Gadget::tree("shots", ["Shot", "Done"]),
            Gadget::field("add_shot"),
        ]))
    }

    fn children(&self, _: &str, parent: Option<u32>) -> Result<Vec<u32>> {
        Ok(self
            .shots
            .iter()
            .filter(|shot| shot.parent == parent.unwrap_or(0))
            .map(|shot| shot.id)
            .collect())
    }

    fn row(&self, _: &str, id: u32) -> Result<Row> {
        let shot = &self.shots[self.place(id)?];
        Ok(Row::new(&shot.name).cell(shot.done))
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        let Some(tag) = self.tag.0.filter(|&tag| cx.node(tag).is_ok()) else {
            return Ok(Next::Close);
        };
        // Undo may have changed them.
        self.shots = cx.get(tag, "shots")?;
        match event {
            DialogEvent::Tree { event, .. } => self.change(event)?,
            DialogEvent::Pressed(_) => {
                let id = self.shots.iter().map(|shot| shot.id).max().unwrap_or(0) + 1;
                self.shots.push(Shot {
                    id,
                    name: format!("Shot {id}"),
                    ..Shot::default()
                });
            }
            _ => {}
        }
        cx.set(tag, "shots", &self.shots).map(|()| Next::Auto)
    }
}

maquette::export!(tags: [Shots], dialogs: [ShotList]);

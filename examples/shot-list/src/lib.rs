//! Shows a tree view over a plugin's own data, in a dialog that stays open.
//!
//! The `Shots` tag keeps the data in the scene, so that it is saved and can be undone. The
//! `ShotList` dialog tells the host which rows there are, and turns what the user does to them into
//! edits of that tag.

use maquette::{prelude::*, ui::*};

/// The `parent` of a shot that is part of no other.
const NO_PARENT: u32 = 0;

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
    // The tag only holds data, and leaves the geometry of its object alone.
    const NEEDS_GEOMETRY: bool = false;

    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

impl OnMessage for Shots {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        // Both editing the tag and pressing its button open the window.
        let (Message::Edit | Message::Button(_)) = message else {
            return Ok(Reply::Unhandled);
        };
        cx.open_dialog(ShotList {
            tag: cx.this()?.into(),
            shots: self.shots.clone(),
            ..Default::default()
        })?;
        Ok(Reply::Handled)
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

impl Dialog for ShotList {
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        let tree = Gadget::tree("shots", ["Shot", "Done"]);
        Ok(Layout::new([tree, Gadget::field("add_shot")]))
    }

    // The host walks the tree by asking for the ids below each row, or at the top for `None`.
    fn children(&self, _tree: &str, parent: Option<u32>) -> Result<Vec<u32>> {
        Ok(self.ids_below(parent.unwrap_or(NO_PARENT)))
    }

    // It then asks what each row shows. A cell that holds a `bool` is a check box.
    fn row(&self, _tree: &str, id: u32) -> Result<Row> {
        let shot = &self.shots[self.index_of(id)?];
        Ok(Row::new(&shot.name).cell(shot.done))
    }

    fn event(&mut self, event: &DialogEvent, cx: &mut EditContext) -> Result<Next> {
        // The user works on while the dialog is open, and may have deleted the tag.
        let Some(tag) = self.tag.0.filter(|&tag| cx.node(tag).is_ok()) else {
            return Ok(Next::Close);
        };

        // The tag has the true list, which an undo may have changed since the last event.
        self.shots = cx.get(tag, "shots")?;
        match event {
            DialogEvent::Tree { event, .. } => self.edit_tree(event)?,
            DialogEvent::Pressed(_) => self.append_shot(),
            _ => {}
        }
        cx.set(tag, "shots", &self.shots)?;
        Ok(Next::Auto)
    }
}

impl ShotList {
    /// Does what the user asked for in the tree. The view changes no data by itself.
    fn edit_tree(&mut self, event: &TreeEvent) -> Result<()> {
        match event {
            TreeEvent::Rename { row, name } => {
                let index = self.index_of(*row)?;
                self.shots[index].name = name.clone();
            }
            TreeEvent::Toggle { row, .. } => {
                let index = self.index_of(*row)?;
                self.shots[index].done = !self.shots[index].done;
            }
            TreeEvent::Delete(rows) => self.delete_shots(rows),
            TreeEvent::Move {
                rows,
                landing,
                target,
            } => self.move_shots(rows, *landing, *target)?,
            _ => {}
        }
        Ok(())
    }

    fn append_shot(&mut self) {
        let highest_id = self.shots.iter().map(|shot| shot.id).max().unwrap_or(0);
        let id = highest_id + 1;
        self.shots.push(Shot {
            id,
            name: format!("Shot {id}"),
            ..Shot::default()
        });
    }

    /// Deletes the shots with these ids, and all that are below them.
    fn delete_shots(&mut self, ids: &[u32]) {
        let mut pending = ids.to_vec();
        while let Some(id) = pending.pop() {
            pending.extend(self.ids_below(id));
            self.shots.retain(|shot| shot.id != id);
        }
    }

    /// Moves the shots with these ids before, after or into `target`.
    fn move_shots(&mut self, ids: &[u32], landing: Landing, target: u32) -> Result<()> {
        // They are taken out first, because that changes the index of the target.
        let mut moved: Vec<Shot> = self
            .shots
            .extract_if(.., |shot| ids.contains(&shot.id))
            .collect();
        let target_index = self.index_of(target)?;

        let (parent, index) = match landing {
            Landing::Before => (self.shots[target_index].parent, target_index),
            Landing::After => (self.shots[target_index].parent, target_index + 1),
            Landing::Into => (target, self.shots.len()),
        };
        for shot in &mut moved {
            shot.parent = parent;
        }
        self.shots.splice(index..index, moved);
        Ok(())
    }

    /// The ids of the shots that are directly below `parent`, in order.
    fn ids_below(&self, parent: u32) -> Vec<u32> {
        let children = self.shots.iter().filter(|shot| shot.parent == parent);
        children.map(|shot| shot.id).collect()
    }

    fn index_of(&self, id: u32) -> Result<usize> {
        match self.shots.iter().position(|shot| shot.id == id) {
            Some(index) => Ok(index),
            None => bail!("there is no shot {id}"),
        }
    }
}

maquette::export!(tags: [Shots], dialogs: [ShotList]);

//! Tree views. The host keeps what is folded and what is selected; the data stays the plugin's.

use crate::{Data, ToValue, Value};

/// What a row of a tree shows.
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct Row {
    /// Its name.
    pub name: String,
    /// For each further column: a switch as a check box, a colour as a patch, and all else as text.
    #[data(default)]
    pub cells: Vec<Value>,
}

/// What the user asks of a tree. Nothing changes in the data unless the dialog changes it.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum TreeEvent {
    /// These rows are now selected.
    Select(Vec<u32>),
    /// A row is to have another name.
    Rename {
        /// The row.
        row: u32,
        /// The new name.
        name: String,
    },
    /// These rows are to go.
    Delete(Vec<u32>),
    /// Rows were dragged to another.
    Move {
        /// The rows, from the top down. None is below another.
        rows: Vec<u32>,
        /// Where they are to lie.
        landing: Landing,
        /// The other row, which is never one of them or below one.
        target: u32,
    },
    /// A check box was clicked.
    Toggle {
        /// Its row.
        row: u32,
        /// The number of its cell.
        cell: u32,
    },
}

/// Where dragged rows come to lie, from the row that they are dropped on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
pub enum Landing {
    /// Just before it.
    Before,
    /// Just after it.
    After,
    /// As its last children.
    Into,
}

impl Row {
    /// A row with only a name.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            cells: Vec::new(),
        }
    }

    /// The same with one more cell.
    #[must_use]
    pub fn cell(mut self, value: impl ToValue) -> Self {
        self.cells.push(value.to_value());
        self
    }
}

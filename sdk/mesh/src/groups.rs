//! [`Groups`]: many short lists of numbers in one array, as in a compressed sparse row matrix.

/// A list of numbers for each key.
#[derive(Clone, Debug)]
pub(crate) struct Groups {
    /// Where each key's list starts in `members`, and where the last one ends.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Groups {
    /// Groups pairs of a key and a member with a counting sort. Each list keeps the order of `pairs`.
    pub(crate) fn new(keys: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // Counting two places ahead leaves the start of each list one place ahead. There it serves as
        // the cursor that fills the list, and so ends up as the start of the next.
        let mut starts = vec![0u32; keys + 2];
        for (key, _) in pairs.clone() {
            starts[key as usize + 2] += 1;
        }
        for key in 1..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut members = vec![0; starts[keys + 1] as usize];
        for (key, member) in pairs {
            let cursor = &mut starts[key as usize + 1];
            members[*cursor as usize] = member;
            *cursor += 1;
        }
        starts.pop();
        Self { starts, members }
    }

    /// The list of a key; empty if there is no such key.
    pub(crate) fn of(&self, key: usize) -> &[u32] {
        match self.starts.get(key..) {
            Some([start, end, ..]) => &self.members[*start as usize..*end as usize],
            _ => &[],
        }
    }
}

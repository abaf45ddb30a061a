//! [`Trie`]: a persistent array, as a radix tree whose blocks are shared until they are written to.

use std::sync::Arc;

/// Narrow blocks keep a change cheap: copying one touches the count of each block below it.
const BITS: u32 = 4;
pub(super) const WIDTH: usize = 1 << BITS;

type Block<T> = Arc<[T; WIDTH]>;
type Top<T> = Block<Block<Block<Block<T>>>>;

/// An endless array that clones in constant time. Changing an element of a clone copies only the
/// few small blocks on the way to it.
#[derive(Clone)]
pub(super) struct Trie<T> {
    tops: Arc<Vec<Top<T>>>,
    /// What every block starts as.
    blank: Top<T>,
}

fn block<T: Clone>(element: T) -> Block<T> {
    Arc::new(std::array::from_fn(|_| element.clone()))
}

/// A block of blocks for changing.
fn own<T>(block: &mut Block<Block<T>>) -> &mut [Block<T>; WIDTH] {
    if Arc::strong_count(block) > 1 {
        // The copy raises the counts one at a time. Reading them first lets the cache misses overlap.
        std::hint::black_box(block.iter().map(Arc::strong_count).sum::<usize>());
    }
    Arc::make_mut(block)
}

/// The index within a block at each level, from the top down.
#[inline]
fn path(index: u32) -> [usize; 5] {
    let digit = |level: u32| (index >> (BITS * level)) as usize;
    [
        digit(4),
        digit(3) % WIDTH,
        digit(2) % WIDTH,
        digit(1) % WIDTH,
        digit(0) % WIDTH,
    ]
}

/// What two tries have at one place. `index` counts through the whole level.
struct Twins<'a, T> {
    index: usize,
    own: &'a T,
    other: &'a T,
}

impl<'a, T> Twins<'a, Block<T>> {
    /// What the two blocks hold; nothing if they are one and the same.
    fn inner(self) -> impl Iterator<Item = Twins<'a, T>> {
        let count = if Arc::ptr_eq(self.own, self.other) {
            0
        } else {
            WIDTH
        };
        (0..count).map(move |digit| Twins {
            index: self.index * WIDTH + digit,
            own: &self.own[digit],
            other: &self.other[digit],
        })
    }
}

impl<T: Clone + Default> Default for Trie<T> {
    fn default() -> Self {
        Self {
            tops: Arc::default(),
            blank: block(block(block(block(T::default())))),
        }
    }
}

impl<T: Clone> Trie<T> {
    #[inline]
    pub(super) fn get(&self, index: u32) -> &T {
        let [a, b, c, d, e] = path(index);
        &self.tops.get(a).unwrap_or(&self.blank)[b][c][d][e]
    }

    pub(super) fn get_mut(&mut self, index: u32) -> &mut T {
        &mut self.leaf_mut(index)[index as usize % WIDTH]
    }

    /// The run of elements that `index` is in.
    pub(super) fn leaf_mut(&mut self, index: u32) -> &mut [T; WIDTH] {
        let [a, b, c, d, _] = path(index);
        let tops = Arc::make_mut(&mut self.tops);
        if tops.len() <= a {
            tops.resize(a + 1, self.blank.clone());
        }
        Arc::make_mut(&mut own(&mut own(&mut own(&mut tops[a])[b])[c])[d])
    }

    /// The indices of the blocks that the two do not share. All other elements are equal.
    pub(super) fn unshared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = u32> + 'a {
        let top = |trie: &'a Self, index: usize| trie.tops.get(index).unwrap_or(&trie.blank);
        let count = self.tops.len().max(other.tops.len());
        let tops = (0..count).map(move |index| Twins {
            index,
            own: top(self, index),
            other: top(other, index),
        });
        let leaves = tops
            .flat_map(Twins::inner)
            .flat_map(Twins::inner)
            .flat_map(Twins::inner);
        leaves
            .flat_map(Twins::inner)
            .map(|elements| elements.index as u32)
    }

    /// Every element of the blocks that were ever written to.
    pub(super) fn written(&self) -> impl Iterator<Item = &T> {
        let leaves = self
            .tops
            .iter()
            .flat_map(|block| &**block)
            .flat_map(|block| &**block)
            .flat_map(|block| &**block);
        leaves
            .filter(|leaf| !Arc::ptr_eq(leaf, &self.blank[0][0][0]))
            .flat_map(|leaf| &**leaf)
    }
}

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
        fn differing<'a, B>(
            (index, a, b): (usize, &'a Block<B>, &'a Block<B>),
        ) -> impl Iterator<Item = (usize, &'a B, &'a B)> {
            let count = if Arc::ptr_eq(a, b) { 0 } else { WIDTH };
            (0..count).map(move |digit| (index * WIDTH + digit, &a[digit], &b[digit]))
        }
        let top = |trie: &'a Self, index: usize| trie.tops.get(index).unwrap_or(&trie.blank);
        let tops = (0..self.tops.len().max(other.tops.len()))
            .map(move |index| (index, top(self, index), top(other, index)));
        tops.flat_map(differing)
            .flat_map(differing)
            .flat_map(differing)
            .flat_map(differing)
            .map(|(index, ..)| index as u32)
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

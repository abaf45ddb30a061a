use std::sync::Arc;

const BITS: u32 = 5;
const WIDTH: usize = 1 << BITS;

type Block<T> = Arc<[T; WIDTH]>;

/// An endless array that clones in constant time. Changing an element of a clone copies only the
/// few small blocks on the way to it.
#[derive(Clone)]
pub(super) struct Trie<T> {
    tops: Arc<Vec<Block<Block<Block<T>>>>>,
    /// What every block starts as.
    blank: Block<Block<Block<T>>>,
}

fn block<T: Clone>(element: T) -> Block<T> {
    Arc::new(std::array::from_fn(|_| element.clone()))
}

#[inline]
fn path(index: u32) -> [usize; 4] {
    let digit = |level: u32| (index >> (BITS * level)) as usize;
    [digit(3), digit(2) % WIDTH, digit(1) % WIDTH, digit(0) % WIDTH]
}

impl<T: Clone + Default> Default for Trie<T> {
    fn default() -> Self {
        Self { tops: Arc::default(), blank: block(block(block(T::default()))) }
    }
}

impl<T: Clone> Trie<T> {
    #[inline]
    pub(super) fn get(&self, index: u32) -> &T {
        let [a, b, c, d] = path(index);
        &self.tops.get(a).unwrap_or(&self.blank)[b][c][d]
    }

    #[inline]
    pub(super) fn get_mut(&mut self, index: u32) -> &mut T {
        let [a, b, c, d] = path(index);
        let tops = Arc::make_mut(&mut self.tops);
        if tops.len() <= a {
            tops.resize(a + 1, self.blank.clone());
        }
        &mut Arc::make_mut(&mut Arc::make_mut(&mut Arc::make_mut(&mut tops[a])[b])[c])[d]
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
            .map(|(index, ..)| index as u32)
    }

    /// Every element of the blocks that were ever written to.
    pub(super) fn written(&self) -> impl Iterator<Item = &T> {
        let leaves = self.tops.iter().flat_map(|top| top.iter()).flat_map(|middle| middle.iter());
        leaves.filter(|leaf| !Arc::ptr_eq(leaf, &self.blank[0][0])).flat_map(|leaf| leaf.iter())
    }
}

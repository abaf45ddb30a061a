//! A bounding volume hierarchy (BVH) over boxes of any dimension, from which items can be taken.
//!
//! Each node splits its items along the axis on which they are most spread. So an axis on which all
//! agree, as Z does for a drawing in the XY plane, costs nothing.

use std::array;

/// A box with `N` axes.
#[derive(Clone, Copy)]
pub(super) struct Extent<const N: usize> {
    pub min: [f64; N],
    pub max: [f64; N],
}

impl<const N: usize> Extent<N> {
    /// The smallest box around two points.
    pub(super) fn between(a: impl Into<[f64; N]>, b: impl Into<[f64; N]>) -> Self {
        let a = a.into();
        let b = b.into();
        Self { min: a, max: a }.union(Self { min: b, max: b })
    }

    /// The box with every side moved outwards.
    pub(super) fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min.map(|low| low - margin),
            max: self.max.map(|high| high + margin),
        }
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        (0..N).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    fn union(self, other: Self) -> Self {
        Self {
            min: array::from_fn(|axis| self.min[axis].min(other.min[axis])),
            max: array::from_fn(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    fn center(&self, axis: usize) -> f64 {
        self.min[axis].midpoint(self.max[axis])
    }
}

/// Items, which are known by their index, each with a box. The root is the last node.
pub(super) struct BoxTree<const N: usize> {
    nodes: Vec<Node<N>>,
}

struct Node<const N: usize> {
    extent: Extent<N>,
    content: Content,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Item(usize),
    Children([usize; 2]),
    Taken,
}

impl<const N: usize> BoxTree<N> {
    pub(super) fn new(extents: impl IntoIterator<Item = Extent<N>>) -> Self {
        let leaf = |(item, extent)| Node {
            extent,
            content: Content::Item(item),
        };
        let mut tree = Self {
            nodes: extents.into_iter().enumerate().map(leaf).collect(),
        };
        let mut leaves: Vec<usize> = (0..tree.nodes.len()).collect();
        if !leaves.is_empty() {
            tree.join(&mut leaves);
        }
        tree
    }

    /// Adds the nodes above some leaves, and returns the highest.
    fn join(&mut self, leaves: &mut [usize]) -> usize {
        if let [only] = *leaves {
            return only;
        }
        let axis = self.widest_axis(leaves);
        let center = |&leaf: &usize| self.nodes[leaf].extent.center(axis);
        let middle = leaves.len() / 2;
        leaves.select_nth_unstable_by(middle, |a, b| center(a).total_cmp(&center(b)));
        let low = self.join(&mut leaves[..middle]);
        let high = self.join(&mut leaves[middle..]);
        self.nodes.push(Node {
            extent: self.nodes[low].extent.union(self.nodes[high].extent),
            content: Content::Children([low, high]),
        });
        self.nodes.len() - 1
    }

    fn widest_axis(&self, leaves: &[usize]) -> usize {
        let spreads: [f64; N] = array::from_fn(|axis| {
            let mut low = f64::INFINITY;
            let mut high = f64::NEG_INFINITY;
            for &leaf in leaves {
                let center = self.nodes[leaf].extent.center(axis);
                low = low.min(center);
                high = high.max(center);
            }
            high - low
        });
        (0..N)
            .max_by(|&a, &b| spreads[a].total_cmp(&spreads[b]))
            .unwrap_or(0)
    }

    /// The items whose box `reaches` holds for. It must then hold for any box around that one too.
    pub(super) fn find(&self, reaches: impl Fn(&Extent<N>) -> bool) -> Vec<usize> {
        let mut found = Vec::new();
        let mut waiting: Vec<&Node<N>> = self.nodes.last().into_iter().collect();
        while let Some(node) = waiting.pop() {
            if !reaches(&node.extent) {
                continue;
            }
            match node.content {
                Content::Item(item) => found.push(item),
                Content::Children(pair) => waiting.extend(pair.map(|child| &self.nodes[child])),
                Content::Taken => {}
            }
        }
        found
    }

    /// Removes and returns the items whose box meets `query`, and that `wants` holds for.
    pub(super) fn take(&mut self, query: &Extent<N>, wants: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut taken = Vec::new();
        if let Some(root) = self.nodes.len().checked_sub(1) {
            self.take_below(root, query, &wants, &mut taken);
        }
        taken
    }

    fn take_below(
        &mut self,
        node: usize,
        query: &Extent<N>,
        wants: &impl Fn(usize) -> bool,
        taken: &mut Vec<usize>,
    ) {
        if !self.nodes[node].extent.meets(query) {
            return;
        }
        match self.nodes[node].content {
            Content::Item(item) if wants(item) => {
                taken.push(item);
                self.nodes[node].content = Content::Taken;
            }
            Content::Children(pair) => {
                for child in pair {
                    self.take_below(child, query, wants, taken);
                }
                if pair.map(|child| self.nodes[child].content) == [Content::Taken; 2] {
                    self.nodes[node].content = Content::Taken;
                }
            }
            _ => {}
        }
    }
}

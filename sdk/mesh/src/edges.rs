/// The edges of a set of faces.
pub(crate) struct Edges {
    /// The two points of each edge.
    pub ends: Vec<[u32; 2]>,
    /// For each corner, the edge that leads to the next corner.
    pub of_corner: Vec<u32>,
    /// How many faces run along each edge from its lower point, and how many towards it.
    pub uses: Vec<[u32; 2]>,
}

impl Edges {
    pub(crate) fn of(offsets: &[u32], corners: &[u32], points: usize) -> Self {
        // Sort the sides of all faces by their lower point, with a counting sort.
        let sides = || {
            offsets.windows(2).flat_map(|ends| {
                let (first, end) = (ends[0] as usize, ends[1] as usize);
                let next = move |corner| if corner + 1 == end { first } else { corner + 1 };
                (first..end).map(move |corner| (corner, corners[corner], corners[next(corner)]))
            })
        };
        let mut starts = vec![0u32; points + 2];
        sides().for_each(|(_, from, to)| starts[from.min(to) as usize + 2] += 1);
        (1..starts.len()).for_each(|point| starts[point] += starts[point - 1]);
        let mut sorted = vec![(0, 0); corners.len()];
        for (corner, from, to) in sides() {
            let slot = &mut starts[from.min(to) as usize + 1];
            sorted[*slot as usize] = (from.max(to), corner as u32);
            *slot += 1;
        }

        let mut edges =
            Self { ends: Vec::new(), of_corner: vec![0; corners.len()], uses: Vec::new() };
        for low in 0..points {
            let around = &mut sorted[starts[low] as usize..starts[low + 1] as usize];
            around.sort_unstable();
            for sides in around.chunk_by(|a, b| a.0 == b.0) {
                let mut uses = [0; 2];
                for &(_, corner) in sides {
                    edges.of_corner[corner as usize] = edges.ends.len() as u32;
                    uses[usize::from(corners[corner as usize] as usize != low)] += 1;
                }
                edges.ends.push([low as u32, sides[0].0]);
                edges.uses.push(uses);
            }
        }
        edges
    }

    /// Whether `edge` joins exactly two faces that wind the same way.
    pub(crate) fn is_smooth(&self, edge: usize) -> bool {
        self.uses[edge] == [1, 1]
    }

    pub(crate) fn all_smooth(&self) -> bool {
        (0..self.ends.len()).all(|edge| self.is_smooth(edge))
    }
}

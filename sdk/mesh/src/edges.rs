use crate::{PolyMesh, adjacency::Groups};

/// The edges of a set of faces.
#[derive(Clone, Debug)]
pub(crate) struct Edges {
    /// The two points of each edge, the lower first, in order.
    pub ends: Vec<[u32; 2]>,
    /// For each corner, the edge that leads to the next corner.
    pub of_corner: Vec<u32>,
    /// How many faces run along each edge from its lower point, and how many towards it.
    pub uses: Vec<[u32; 2]>,
}

/// For each corner, the next one around its face.
pub(crate) fn next_corners(offsets: &[u32]) -> Vec<u32> {
    let mut next = Vec::from_iter(1..=offsets[offsets.len() - 1]);
    offsets
        .windows(2)
        .for_each(|ends| next[ends[1] as usize - 1] = ends[0]);
    next
}

impl Edges {
    pub(crate) fn of(mesh: &PolyMesh) -> Self {
        Self::new(
            &mesh.corners,
            &next_corners(&mesh.offsets),
            mesh.points.len(),
        )
    }

    pub(crate) fn new(corners: &[u32], next: &[u32], points: usize) -> Self {
        let ends = |corner: u32| {
            (
                corners[corner as usize],
                corners[next[corner as usize] as usize],
            )
        };
        let by_low = Groups::new(
            points,
            (0..corners.len() as u32).map(|corner| (ends(corner).0.min(ends(corner).1), corner)),
        );
        let mut edges = Self {
            ends: Vec::new(),
            of_corner: vec![0; corners.len()],
            uses: Vec::new(),
        };
        let mut around = Vec::new();
        for low in 0..points {
            around.clear();
            around.extend(
                by_low
                    .of(low)
                    .iter()
                    .map(|&corner| (ends(corner).0.max(ends(corner).1), corner)),
            );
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

    pub(crate) fn between(&self, a: u32, b: u32) -> Option<usize> {
        self.ends.binary_search(&[a.min(b), a.max(b)]).ok()
    }

    /// Whether `edge` joins exactly two faces that wind the same way.
    pub(crate) fn is_smooth(&self, edge: usize) -> bool {
        self.uses[edge] == [1, 1]
    }

    pub(crate) fn is_border(&self, edge: usize) -> bool {
        self.uses[edge][0] + self.uses[edge][1] == 1
    }

    /// For each corner, the lowest corner of its fan: those at its point that can be reached across
    /// smooth edges for which `joins` holds, given the corners that lead along the edge.
    pub(crate) fn fans(&self, next: &[u32], joins: impl Fn(usize, usize) -> bool) -> Vec<u32> {
        fn root(parents: &mut [u32], mut corner: u32) -> u32 {
            while parents[corner as usize] != corner {
                parents[corner as usize] = parents[parents[corner as usize] as usize];
                corner = parents[corner as usize];
            }
            corner
        }
        let (mut parents, mut first) = (
            Vec::from_iter(0..next.len() as u32),
            vec![None; self.ends.len()],
        );
        for (corner, &edge) in self.of_corner.iter().enumerate() {
            let Some(other) = first[edge as usize].replace(corner as u32) else {
                continue;
            };
            if self.is_smooth(edge as usize) && joins(other as usize, corner) {
                for pair in [[corner as u32, next[other as usize]], [other, next[corner]]] {
                    let [a, b] = pair.map(|corner| root(&mut parents, corner));
                    parents[a.max(b) as usize] = a.min(b);
                }
            }
        }
        (0..next.len() as u32)
            .map(|corner| root(&mut parents, corner))
            .collect()
    }
}

/// Numbers the distinct keys in the order in which they first come. Returns each key's number, and
/// where each number first stands.
pub(crate) fn number<K: std::hash::Hash + Eq>(
    keys: impl Iterator<Item = K>,
) -> (Vec<u32>, Vec<u32>) {
    let (mut known, mut firsts) = (rustc_hash::FxHashMap::default(), Vec::new());
    let numbers = keys.zip(0..).map(|(key, place)| {
        *known.entry(key).or_insert_with(|| {
            firsts.push(place);
            firsts.len() as u32 - 1
        })
    });
    (numbers.collect(), firsts)
}

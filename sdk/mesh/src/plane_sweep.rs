//! Triangulation by a plane sweep (Hertel and Mehlhorn, 1983), for faces with very many corners.
//!
//! Ear clipping takes quadratic time on those, and this takes O(n log n). A line sweeps from left to
//! right, and crosses the face in spans. Behind each span is a chain of corners, to the left of which all
//! is cut already. Each new corner cuts off the triangles that it makes with the chain.

use std::{cmp::Ordering, collections::BTreeMap};

use glam::DVec2;

/// The share by which rounding may make the area of the triangles differ from that of the face.
const AREA_TOLERANCE: f64 = 1e-9;

/// Cuts a polygon into counter-clockwise triangles, leaving out corners that repeat the one before.
///
/// `starts` has the first corner of the outline and of each opening, and then the number of corners.
/// Contours may share corners. The result is `None` if they meet in another way that spoils the cut.
pub(crate) fn cut(flat: &[[f64; 2]], starts: &[u32]) -> Option<Vec<[u32; 3]>> {
    // Adding zero turns −0 into 0, so that they sort as equals.
    let points: Vec<DVec2> = flat.iter().map(|&at| DVec2::from(at) + 0.0).collect();
    let mut events = Vec::with_capacity(points.len());
    for (index, ends) in starts.windows(2).enumerate() {
        let contour = (ends[0] as usize..ends[1] as usize).collect();
        add_events(&mut events, &points, contour, index > 0)?;
    }
    events.sort_by(|a, b| sweep_order(points[a.corner], points[b.corner]));

    let mut sweep = Sweep {
        points: &points,
        links: Vec::new(),
        spans: Vec::new(),
        span_of_side: vec![None; points.len()],
        by_floor: BTreeMap::new(),
        triangles: Vec::with_capacity(points.len()),
    };
    let has_openings = starts.len() > 2;
    let area = enclosed_area(&events, &points);
    for at_one_point in events.chunk_by_mut(|a, b| points[a.corner] == points[b.corner]) {
        if has_openings && at_one_point.len() > 1 {
            pair_sides(at_one_point, &points);
        }
        sweep.pass_all(at_one_point)?;
    }
    let corners = |triangle: &[u32; 3]| triangle.map(|corner| corner as usize);
    let covered: f64 = sweep
        .triangles
        .iter()
        .map(|triangle| sweep.turn(corners(triangle)))
        .sum();
    let is_covered_once = (covered - area).abs() <= AREA_TOLERANCE * area;
    let has_all_triangles = has_openings || sweep.triangles.len() + 2 == events.len();
    (is_covered_once && has_all_triangles).then_some(sweep.triangles)
}

/// Twice the area that the sides of `events` enclose, by the shoelace formula.
fn enclosed_area(events: &[Event], points: &[DVec2]) -> f64 {
    let triangle = |event: &Event| turn(points[0], points[event.corner], points[event.next]);
    events.iter().map(triangle).sum()
}

/// Where contours share a point, gives each side that leaves it the next side around that arrives.
/// Each event is then one wedge of the face, and the wedges do not overlap.
fn pair_sides(events: &mut [Event], points: &[DVec2]) {
    let center = points[events[0].corner];
    let angle = |corner: usize| (points[corner] - center).to_angle();
    let mut arrivals: Vec<usize> = events.iter().map(|event| event.previous).collect();
    arrivals.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
    events.sort_by(|a, b| angle(a.next).total_cmp(&angle(b.next)));
    if angle(arrivals[0]) < angle(events[0].next) {
        arrivals.rotate_left(1);
    }
    for (event, previous) in events.iter_mut().zip(arrivals) {
        event.previous = previous;
    }
}

/// A corner with its neighbours, in the direction that has the face on the left.
#[derive(Clone, Copy)]
struct Event {
    previous: usize,
    corner: usize,
    next: usize,
}

fn add_events(
    events: &mut Vec<Event>,
    points: &[DVec2],
    mut contour: Vec<usize>,
    is_opening: bool,
) -> Option<()> {
    contour.dedup_by_key(|corner| points[*corner]);
    let first = points[*contour.first()?];
    contour.pop_if(|last| points[*last] == first);
    let count = contour.len();
    if count < 3 {
        return None;
    }
    let area: f64 = contour
        .windows(2)
        .map(|side| turn(first, points[side[0]], points[side[1]]))
        .sum();
    if (area > 0.0) == is_opening {
        contour.reverse();
    }
    events.extend((0..count).map(|index| Event {
        previous: contour[(index + count - 1) % count],
        corner: contour[index],
        next: contour[(index + 1) % count],
    }));
    Some(())
}

/// From left to right, and upwards where that leaves a tie.
fn sweep_order(a: DVec2, b: DVec2) -> Ordering {
    a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y))
}

/// Twice the area of a triangle; below zero if it winds clockwise.
fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// The side below a span, from left to right. Those that the line crosses are ordered upwards.
#[derive(Clone, Copy)]
struct Floor {
    from: DVec2,
    to: DVec2,
}

impl Ord for Floor {
    fn cmp(&self, other: &Self) -> Ordering {
        // The one that starts later is above the other if its start is.
        let height = match sweep_order(self.from, other.from) {
            Ordering::Greater => turn(other.from, other.to, self.from),
            Ordering::Less => -turn(self.from, self.to, other.from),
            Ordering::Equal => turn(other.from, other.to, self.to),
        };
        height.partial_cmp(&0.0).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Floor {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Floor {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Floor {}

/// A corner in a chain, with the links next to it.
#[derive(Clone, Copy)]
struct Link {
    corner: usize,
    below: Option<usize>,
    above: Option<usize>,
}

/// A stretch of the sweep line that is inside the face.
#[derive(Clone, Copy)]
struct Span {
    /// The links at the ends of its chain.
    bottom: usize,
    top: usize,
    /// The link that was added last, which is visible from anywhere on the span.
    newest: usize,
    /// The side above it.
    ceiling: usize,
}

/// The state of the sweep. A side has the number of the corner that it starts at.
struct Sweep<'a> {
    points: &'a [DVec2],
    links: Vec<Link>,
    spans: Vec<Span>,
    span_of_side: Vec<Option<usize>>,
    by_floor: BTreeMap<Floor, usize>,
    triangles: Vec<[u32; 3]>,
}

impl Sweep<'_> {
    /// Moves the line past all the corners at one point.
    fn pass_all(&mut self, events: &[Event]) -> Option<()> {
        // A floor that ends here has no order with one that starts here, so it goes first.
        for event in events {
            if self.span_of_side[event.previous].is_some() {
                self.by_floor
                    .remove(&self.floor(event.previous, event.corner))?;
            }
        }
        for &event in events {
            self.pass(event)?;
        }
        Some(())
    }

    fn pass(&mut self, event: Event) -> Option<()> {
        let Event {
            previous,
            corner,
            next,
        } = event;
        // The spans whose floor and whose ceiling end here.
        let above = self.span_of_side[previous].take();
        let below = self.span_of_side[corner].take();
        if let Some(span) = above {
            self.extend_bottom(span, corner);
        }
        match (below, above) {
            (None, None) => self.open(event)?,
            (None, Some(span)) => self.set_floor(span, corner, next),
            (Some(span), None) => {
                self.extend_top(span, corner);
                self.set_ceiling(span, previous);
            }
            (Some(below), Some(above)) if below != above => {
                self.extend_top(below, corner);
                self.merge(below, above)?;
            }
            // The span ends here, and its last triangles are cut.
            (Some(_), Some(_)) => {}
        }
        Some(())
    }

    /// Passes a corner whose sides both lie ahead. It starts a span, or splits the one that it is in.
    fn open(&mut self, event: Event) -> Option<()> {
        let Event {
            previous,
            corner,
            next,
        } = event;
        let new = self.spans.len();
        if self.turn([previous, corner, next]) > 0.0 {
            let link = self.link(corner, None, None);
            self.spans.push(Span {
                bottom: link,
                top: link,
                newest: link,
                ceiling: previous,
            });
        } else {
            let here = self.floor(corner, corner);
            let (_, &old) = self.by_floor.range(..here).next_back()?;
            self.split(old);
            self.extend_top(old, corner);
            self.set_ceiling(old, previous);
            self.extend_bottom(new, corner);
        }
        self.set_ceiling(new, self.spans[new].ceiling);
        self.set_floor(new, corner, next);
        Some(())
    }

    /// Adds a span that takes over the chain from its newest link upwards. Both keep that corner.
    fn split(&mut self, span: usize) {
        let Span {
            top,
            newest,
            ceiling,
            ..
        } = self.spans[span];
        let above = self.links[newest].above.take();
        let copy = self.link(self.links[newest].corner, None, above);
        self.spans[span].top = newest;
        self.spans.push(Span {
            bottom: copy,
            top: if above.is_some() { top } else { copy },
            newest: copy,
            ceiling,
        });
    }

    /// Joins two spans whose chains end at one corner. The lower one goes on.
    fn merge(&mut self, below: usize, above: usize) -> Option<()> {
        let upper = self.spans[above];
        let joint = self.spans[below].top;
        let following = self.links[upper.bottom].above?;
        self.links[joint].above = Some(following);
        self.links[following].below = Some(joint);
        self.spans[below].top = upper.top;
        self.set_ceiling(below, upper.ceiling);
        Some(())
    }

    fn extend_bottom(&mut self, span: usize, corner: usize) {
        let mut end = self.spans[span].bottom;
        while let Some(inner) = self.links[end].above
            && self.cut_off([corner, self.links[inner].corner, self.links[end].corner])
        {
            end = inner;
        }
        let link = self.link(corner, None, Some(end));
        self.spans[span].bottom = link;
        self.spans[span].newest = link;
    }

    fn extend_top(&mut self, span: usize, corner: usize) {
        let mut end = self.spans[span].top;
        while let Some(inner) = self.links[end].below
            && self.cut_off([corner, self.links[end].corner, self.links[inner].corner])
        {
            end = inner;
        }
        let link = self.link(corner, Some(end), None);
        self.spans[span].top = link;
        self.spans[span].newest = link;
    }

    /// Adds a triangle if it winds counter-clockwise, and returns whether it does.
    fn cut_off(&mut self, corners: [usize; 3]) -> bool {
        let is_inside = self.turn(corners) > 0.0;
        if is_inside {
            self.triangles.push(corners.map(|corner| corner as u32));
        }
        is_inside
    }

    /// Adds a link, and points its neighbours to it.
    fn link(&mut self, corner: usize, below: Option<usize>, above: Option<usize>) -> usize {
        let link = self.links.len();
        self.links.push(Link {
            corner,
            below,
            above,
        });
        if let Some(below) = below {
            self.links[below].above = Some(link);
        }
        if let Some(above) = above {
            self.links[above].below = Some(link);
        }
        link
    }

    fn set_floor(&mut self, span: usize, from: usize, to: usize) {
        self.span_of_side[from] = Some(span);
        self.by_floor.insert(self.floor(from, to), span);
    }

    fn set_ceiling(&mut self, span: usize, side: usize) {
        self.span_of_side[side] = Some(span);
        self.spans[span].ceiling = side;
    }

    fn floor(&self, from: usize, to: usize) -> Floor {
        Floor {
            from: self.points[from],
            to: self.points[to],
        }
    }

    fn turn(&self, corners: [usize; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| self.points[corner]);
        turn(a, b, c)
    }
}

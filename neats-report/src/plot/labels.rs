//! Places labels so that none covers another label or a marker.

use super::geometry::{Point, Rect, distance};
use super::style::MARKER_RADIUS;

pub const FONT_SIZE: i32 = 25;
pub const LINE_HEIGHT: i32 = 30;
const PADDING: i32 = 3;
/// A label further than this from its marker gets a leader line.
const ADJACENT: i32 = MARKER_RADIUS + 8;

/// Which part of a text is put at its position.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Label {
    area: Rect,
    pub at: Point,
    pub anchor: Anchor,
    /// From the marker to the label, where they are not plainly a pair.
    pub leader: Option<[Point; 2]>,
}

impl Label {
    /// Text is narrower than its area, so it is set against the side that faces its marker.
    fn new(area: Rect, marker: Point) -> Self {
        let (middle, y) = area.centre();
        let (x, anchor) = match middle - marker.0 {
            0 => (middle, Anchor::Middle),
            1.. => (area.left + PADDING, Anchor::Start),
            _ => (area.right - PADDING, Anchor::End),
        };
        let nearest = area.nearest_to(marker);
        let leader = (distance(marker, nearest) > ADJACENT).then_some([marker, nearest]);
        Self {
            area,
            at: (x, y),
            anchor,
            leader,
        }
    }
}

/// The width of `text` in Helvetica and its metric twins, rounded up. SVG leaves fonts to the
/// viewer, so there is nothing exact to measure. Signs are as wide as in DejaVu Sans, which a Linux
/// without those fonts shows.
pub fn text_width(text: &str) -> i32 {
    let hundredths = |c| match c {
        'i' | 'j' | 'l' | 'f' | 't' | ' ' | '.' | ',' | ':' | '/' | '|' => 30,
        'r' | '-' | '(' | ')' => 36,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 98,
        '<' | '>' | '=' | '+' | '#' | '^' | '~' => 84,
        'A'..='Z' | '&' => 78,
        ' '..='~' => 59,
        _ => 110,
    };
    text.chars().map(hundredths).sum::<i32>() * FONT_SIZE / 100 + 2 * PADDING
}

/// One label for each marker and width, inside `bounds` and off `lines` where it can be. `None`
/// only where the plot has no free room at all.
pub fn place(markers: &[(Point, i32)], lines: &[[Point; 2]], bounds: Rect) -> Vec<Option<Label>> {
    let crowding = |&index: &usize| {
        let near = markers
            .iter()
            .filter(|other| distance(other.0, markers[index].0) < 120);
        std::cmp::Reverse(near.count())
    };
    let mut order: Vec<usize> = (0..markers.len()).collect();
    order.sort_by_key(crowding);
    let mut board = Board {
        markers,
        lines,
        bounds,
        labels: vec![None; markers.len()],
    };
    // Later rounds let early labels move out of the way of leaders that came after them.
    for _ in 0..3 {
        for &index in &order {
            let current = board.labels[index].take();
            board.labels[index] = board.best_label(index).or(current);
        }
    }
    board.labels
}

struct Board<'a> {
    markers: &'a [(Point, i32)],
    lines: &'a [[Point; 2]],
    bounds: Rect,
    labels: Vec<Option<Label>>,
}

impl Board<'_> {
    fn best_label(&self, index: usize) -> Option<Label> {
        let (marker, width) = self.markers[index];
        let mut best: Option<(i32, Label)> = None;
        for gap in (MARKER_RADIUS + 1..self.bounds.right.max(self.bounds.bottom)).step_by(14) {
            if best.is_some_and(|(cost, _)| cost <= gap) {
                break;
            }
            for area in ring(marker, width, gap).filter(|&area| self.is_free(area)) {
                let (cost, label) = self.judge(index, area);
                if best.is_none_or(|(lowest, _)| cost < lowest) {
                    best = Some((cost, label));
                }
            }
        }
        best.map(|(_, label)| label)
    }

    fn is_free(&self, area: Rect) -> bool {
        let labels = self.labels.iter().flatten().map(|label| label.area);
        let mut taken = labels.chain(self.markers.iter().map(|marker| marker_area(marker.0)));
        self.bounds.contains(area) && !taken.any(|other| other.overlaps(area))
    }

    /// The cost is the distance to the marker, plus penalties for whatever could mislead.
    fn judge(&self, index: usize, area: Rect) -> (i32, Label) {
        let marker = self.markers[index].0;
        let gap_to = |point| distance(area.nearest_to(point), point);
        let gap = gap_to(marker);
        let markers = self.markers.iter().map(|other| other.0);
        let others = markers.filter(|&other| other != marker);
        let rivals = others
            .clone()
            .filter(|&at| gap_to(at) < ADJACENT + 6)
            .count();
        let label = Label::new(area, marker);
        let placed = self.labels.iter().flatten();
        let crosses = |line: &&[Point; 2]| area.is_crossed_by(**line);
        let leaders = placed.clone().filter_map(|label| label.leader.as_ref());
        let mut crossings = leaders.filter(crosses).count();
        if let Some(line) = label.leader {
            let dots = others.map(|at| Rect::around(at, 8, 8));
            let obstacles = placed.map(|label| label.area).chain(dots);
            crossings += obstacles.filter(|area| area.is_crossed_by(line)).count();
        }
        let covered = self.lines.iter().filter(crosses).count();
        let off_centre = (area.centre().1 - marker.1).abs().min(LINE_HEIGHT) / 6;
        let penalty = 400 * crossings + 60 * covered + 45 * rivals;
        (gap + off_centre + penalty as i32, label)
    }
}

/// Areas whose edge is about `gap` from `marker`, starting on its right.
fn ring((x, y): Point, width: i32, gap: i32) -> impl Iterator<Item = Rect> {
    const DIRECTIONS: i32 = 24;
    let half_width = width / 2;
    let half_height = LINE_HEIGHT / 2;
    (0..DIRECTIONS).map(move |step| {
        let (sin, cos) =
            libm::sincos(std::f64::consts::TAU * f64::from(step) / f64::from(DIRECTIONS));
        let reach = |along: f64, half: i32| {
            let to_edge = (along * 1.5).clamp(-1.0, 1.0);
            (along * f64::from(gap) + to_edge * f64::from(half)).round() as i32
        };
        Rect::around(
            (x + reach(cos, half_width), y + reach(sin, half_height)),
            half_width,
            half_height,
        )
    })
}

fn marker_area(centre: Point) -> Rect {
    Rect::around(centre, MARKER_RADIUS - 2, MARKER_RADIUS - 2)
}

/// Heights for a column of labels, a line apart and as near to the ascending `wanted` as they
/// can be between `top` and `bottom`.
pub fn stack(wanted: &[i32], top: i32, bottom: i32) -> Vec<i32> {
    // Labels that collide are pooled into runs, each centred on what its members want.
    let mut runs: Vec<(i32, i32)> = Vec::new();
    let first = |(sum, count): (i32, i32)| {
        let extent = (count - 1) * LINE_HEIGHT;
        (sum / count - extent / 2).min(bottom - extent).max(top)
    };
    for &height in wanted {
        let mut run = (height, 1);
        while let Some(above) =
            runs.pop_if(|above| first(*above) + above.1 * LINE_HEIGHT > first(run))
        {
            run = (run.0 + above.0, run.1 + above.1);
        }
        runs.push(run);
    }
    runs.into_iter()
        .flat_map(|run| (0..run.1).map(move |i| first(run) + i * LINE_HEIGHT))
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    const BOUNDS: Rect = Rect {
        left: 0,
        top: 0,
        right: 1700,
        bottom: 900,
    };

    #[test]
    fn labels_never_overlap_however_close_the_markers() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for spread in [1, 40, 200, 880] {
            let markers: Vec<(Point, i32)> = (0..40)
                .map(|_| {
                    let at = (rng.random_range(0..spread), rng.random_range(0..spread));
                    (at, rng.random_range(30..420))
                })
                .collect();
            let areas: Vec<Rect> = place(&markers, &[], BOUNDS)
                .iter()
                .map(|label| label.unwrap().area)
                .collect();
            for (index, &area) in areas.iter().enumerate() {
                assert!(BOUNDS.contains(area));
                assert!(areas[..index].iter().all(|other| !other.overlaps(area)));
                assert!(
                    markers
                        .iter()
                        .all(|marker| !marker_area(marker.0).overlaps(area))
                );
            }
        }
    }

    #[test]
    fn a_stack_moves_only_the_labels_that_collide() {
        assert_eq!(
            stack(&[0, 1, 300, 500, 500, 900, 900], 0, 900),
            [0, 30, 300, 485, 515, 870, 900]
        );
    }
}

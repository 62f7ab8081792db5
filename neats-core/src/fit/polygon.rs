//! O'Rourke's algorithm: the longest run of vertical gates that one line passes through.
//!
//! The feasible pairs of slope and intercept form a convex polygon. It is kept here in its dual
//! form: its two extreme vertices are the steepest and the flattest feasible line, and its edges
//! are the convex hulls of the gates' ends. A point enters and leaves a hull once, so each gate
//! takes amortised constant time.

use std::ops::Range;

/// The constraint `low ≤ slope × t + intercept ≤ high`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    pub t: f64,
    pub low: f64,
    pub high: f64,
}

/// `[t, y]`
type Point = [f64; 2];

/// The storage of both hulls, reused from one fit to the next.
#[derive(Default)]
pub(crate) struct Polygon {
    hulls: [Vec<Point>; 2],
}

impl Polygon {
    /// Makes room for fits of up to `len` gates.
    pub fn reserve(&mut self, len: usize) {
        if self.hulls[0].len() < len {
            self.hulls = [vec![[0.0; 2]; len], vec![[0.0; 2]; len]];
        }
    }

    /// The end of the longest prefix of `range` whose gates admit a line, and a slope from the
    /// middle of the polygon. `t` must increase from gate to gate.
    #[inline(always)]
    pub fn longest(&mut self, range: Range<usize>, gate: impl Fn(usize) -> Gate) -> (usize, f64) {
        if range.len() < 2 {
            return (range.end, 0.0);
        }
        let a = gate(range.start);
        let b = gate(range.start + 1);
        let [lows, highs] = &mut self.hulls;
        let mut steep = Extreme::new(lows, a, b);
        // The flattest line is the steepest one of the gates turned upside down.
        let mut flat = Extreme::new(highs, a.mirrored(), b.mirrored());

        let mut end = range.start + 2;
        while end < range.end {
            let Gate { t, low, high } = gate(end);
            if steep.clearance([t, low]) > 0.0 || flat.clearance([t, -high]) > 0.0 {
                break;
            }
            if steep.clearance([t, high]) < 0.0 {
                steep.lower_to([t, high]);
                flat.push([t, -high]);
            }
            if flat.clearance([t, -low]) < 0.0 {
                flat.lower_to([t, -low]);
                steep.push([t, low]);
            }
            end += 1;
        }
        (end, (steep.slope() - flat.slope()) / 2.0)
    }
}

impl Gate {
    fn mirrored(self) -> Self {
        Self {
            t: self.t,
            low: -self.high,
            high: -self.low,
        }
    }
}

/// The steepest feasible line, and the upper hull of the low ends that it may come to rest on.
struct Extreme<'a> {
    hull: &'a mut [Point],
    /// The live part of `hull`. The line rests on its first point.
    first: usize,
    last: usize,
    pivot: Point,
    direction: Point,
}

impl<'a> Extreme<'a> {
    #[inline(always)]
    fn new(hull: &'a mut [Point], a: Gate, b: Gate) -> Self {
        let pivot = [a.t, a.low];
        hull[..2].copy_from_slice(&[pivot, [b.t, b.low]]);
        Self {
            hull,
            first: 0,
            last: 1,
            pivot,
            direction: towards(pivot, [b.t, b.high]),
        }
    }

    fn slope(&self) -> f64 {
        self.direction[1] / self.direction[0]
    }

    /// Positive above the line and negative below it.
    #[inline(always)]
    fn clearance(&self, point: Point) -> f64 {
        cross(self.direction, towards(self.pivot, point))
    }

    /// Makes the line the tangent from `point` to the hull.
    #[inline(always)]
    fn lower_to(&mut self, point: Point) {
        self.direction = towards(self.pivot, point);
        while self.first < self.last && self.clearance(self.hull[self.first + 1]) > 0.0 {
            self.first += 1;
            self.pivot = self.hull[self.first];
            self.direction = towards(self.pivot, point);
        }
    }

    #[inline(always)]
    fn push(&mut self, point: Point) {
        while self.last > self.first {
            let before = self.hull[self.last - 1];
            let last = self.hull[self.last];
            if cross(towards(before, last), towards(before, point)) < 0.0 {
                break;
            }
            self.last -= 1;
        }
        self.last += 1;
        self.hull[self.last] = point;
    }
}

#[inline(always)]
fn towards(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1]]
}

#[inline(always)]
fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

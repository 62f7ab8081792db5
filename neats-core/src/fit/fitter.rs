//! The changes of variables that make each kind a line (Table I), and the way back.

use std::ops::Range;

use super::polygon::{Gate, Polygon};
use super::runs::Runs;
use super::{Function, Kind, log2};

/// Curves are rounded through an `f64`, which holds integers exactly up to a little above this.
pub(super) const MAX_HEIGHT: f64 = (1u64 << 50) as f64;
/// How many bands an `f32` parameter can climb and still land in the right one.
const SLOPE_REACH: f64 = (1u64 << 23) as f64;
/// The same for the decoder's exponential.
const EXP2_REACH: f64 = (1u64 << 31) as f64;
/// Any function passes through a few points, so only fragments this short are checked for reach.
const SHORT: usize = 16;
/// The share of a wide band that is left free for rounding a slope.
const ROUNDING_ROOM: f64 = 1.0 / 65536.0;

/// A kind, and the height `2ε` of the band that it must keep the values in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub kind: Kind,
    pub band: f64,
}

/// How far a function follows the values.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The number of values that it covers.
    pub len: usize,
    /// The factor of its highest power of `x`; in base-2 logarithms for an exponential.
    pub slope: f64,
}

/// What fitting reuses from one page to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    polygon: Polygon,
    runs: Runs,
}

/// Fits functions to stretches of one page.
pub(crate) struct Fitter<'a> {
    values: &'a [i64],
    polygon: &'a mut Polygon,
    runs: &'a mut Runs,
    /// One below the least value, so that heights above it have logarithms.
    floor: i64,
    /// The greatest value less the least.
    spread: u64,
    /// The logarithms of each value's band, filled where an exponential kind is being fitted.
    logs: Vec<[f64; 2]>,
}

/// Evaluates `$body` with `$gate` bound to a shape's change of variables, compiled once for each
/// kind so that the fitting loop holds no dispatch.
macro_rules! with_gates {
    ($fitter:ident, $shape:ident, $origin:ident, |$gate:ident| $body:expr) => {
        with_gates!(@ $fitter, $shape, $origin, $gate, $body, Linear Quadratic Radical Exponential
            Power Logarithmic Square SquareLinear CubeLinear CubeSquare Gaussian)
    };
    (@ $fitter:ident, $shape:ident, $origin:ident, $gate:ident, $body:expr, $($kind:ident)*) => {
        match $shape.kind {$(
            Kind::$kind => {
                let values = $fitter.values;
                let logs = &$fitter.logs[..];
                let floor = $fitter.floor;
                let frame = Frame::new(Kind::$kind, $shape.band, $origin, values, logs, floor);
                let $gate = |position| frame.gate(Kind::$kind, position);
                $body
            }
        )*}
    };
}

impl<'a> Fitter<'a> {
    pub fn new(values: &'a [i64], scratch: &'a mut Scratch) -> Self {
        let Scratch { polygon, runs } = scratch;
        polygon.reserve(values.len());
        let least = values.iter().copied().min().unwrap_or(0);
        let greatest = values.iter().copied().max().unwrap_or(0);
        let floor = least.wrapping_sub(1);
        let spread = greatest.abs_diff(least);
        runs.load(
            values.iter().map(|&value| height(value, floor)),
            spread as f64,
        );
        Self {
            values,
            polygon,
            runs,
            floor,
            spread,
            logs: Vec::new(),
        }
    }

    pub fn values(&self) -> &'a [i64] {
        self.values
    }

    pub fn floor(&self) -> i64 {
        self.floor
    }

    pub fn spread(&self) -> u64 {
        self.spread
    }

    /// Whether the decoder's arithmetic is precise enough for this shape anywhere in the page.
    pub fn supports(&self, Shape { kind, band }: Shape) -> bool {
        let spread = self.spread as f64;
        let precise = !kind.is_exponential() || spread < (band + 1.0) * EXP2_REACH;
        kind.is_anchored() || (precise && spread + band < MAX_HEIGHT)
    }

    /// Cuts `range` into longest fragments (Corollary 1) and reports each.
    pub fn cover(
        &mut self,
        shape: Shape,
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>),
    ) {
        let is_quick = self.runs.prepare(shape, range.clone());
        let mut has_logs = false;
        let mut start = range.start;
        while start < range.end {
            let rest = start..range.end;
            let quick = is_quick.then(|| self.runs.longest(shape, rest.clone()));
            let len = match quick.flatten() {
                Some(fit) => self.within_reach(shape.band, start..start + fit.len),
                None => {
                    if !std::mem::replace(&mut has_logs, true) {
                        self.take_logs(shape, rest.clone());
                    }
                    self.fit(shape, start, rest).len
                }
            };
            let end = start + len;
            report(start..end);
            start = end;
        }
    }

    /// The longest prefix of `range` that a function with its origin at `origin` can follow.
    pub fn longest(&mut self, shape: Shape, origin: usize, range: Range<usize>) -> Fit {
        self.take_logs(shape, range.clone());
        self.fit(shape, origin, range)
    }

    /// Like [`Fitter::longest`] from the start of `range`, but sooner, and with a slope that is less
    /// sure to survive rounding.
    pub fn roughly_longest(&mut self, shape: Shape, range: Range<usize>) -> Option<Fit> {
        let band = (shape.band * (1.0 - ROUNDING_ROOM)).ceil();
        let shape = Shape { band, ..shape };
        let is_quick = self.runs.prepare(shape, range.clone());
        is_quick.then(|| self.runs.longest(shape, range))?
    }

    /// The function of that slope which runs most nearly through the middle of the band on
    /// `range`, with `x` counted from `range.start`. An anchored kind's intercept is left at 0.
    pub fn function(
        &mut self,
        shape: Shape,
        origin: usize,
        range: Range<usize>,
        slope: f64,
    ) -> Function {
        let kind = shape.kind;
        let stored = slope as f32;
        let a = f64::from(stored);
        let shift = (range.start - origin) as f64;
        let b = if kind.is_anchored() && !kind.is_pinned() {
            0.0
        } else {
            self.intercept(shape, origin, range, a)
        };
        let (slope, at_start, third) = if kind.is_pinned() {
            let pin = log2(height(self.values[origin], self.floor) + shape.band / 2.0);
            let at_start = pin + shift * (a * shift + b);
            ((b + 2.0 * a * shift) as f32, at_start, stored)
        } else if kind.keeps_origin() {
            (stored, b, shift as f32)
        } else {
            (stored, b + a * shift, 0.0)
        };
        let intercept = if kind.is_anchored() { 0.0 } else { at_start };
        Function {
            kind,
            slope,
            intercept: intercept.to_bits() as i64,
            third,
        }
    }

    #[inline(always)]
    fn fit(&mut self, shape: Shape, origin: usize, range: Range<usize>) -> Fit {
        let free = free_points(shape.kind, origin, range.clone());
        let (end, slope) =
            with_gates!(self, shape, origin, |gate| self.polygon.longest(free, gate));
        let len = self.within_reach(shape.band, range.start..end);
        Fit { len, slope }
    }

    /// The length of `range`, less a tail that jumps too far for the stored parameters to follow.
    #[inline(always)]
    fn within_reach(&self, band: f64, range: Range<usize>) -> usize {
        let reach = ((band + 1.0) * SLOPE_REACH).min(MAX_HEIGHT).max(band);
        if self.spread as f64 <= reach || range.len() > SHORT {
            return range.len();
        }
        let values = &self.values[range];
        let near = |&&value: &&i64| height(value, values[0]).abs() <= reach;
        values.iter().take_while(near).count()
    }

    /// The middle of the intercepts that are feasible with `slope`.
    fn intercept(&mut self, shape: Shape, origin: usize, range: Range<usize>, slope: f64) -> f64 {
        self.take_logs(shape, range.clone());
        let free = free_points(shape.kind, origin, range);
        let limits = with_gates!(self, shape, origin, |gate| free
            .map(gate)
            .map(|Gate { t, low, high }| (low - slope * t, high - slope * t))
            .reduce(|a, b| (a.0.max(b.0), a.1.min(b.1))));
        limits.map_or(0.0, |(low, high)| (low + high) / 2.0)
    }

    fn take_logs(&mut self, shape: Shape, range: Range<usize>) {
        if shape.kind.is_exponential() {
            self.logs.resize(self.values.len(), [0.0; 2]);
            for (logs, &value) in self.logs[range.clone()].iter_mut().zip(&self.values[range]) {
                let low = height(value, self.floor);
                *logs = [log2(low), log2(low + shape.band)];
            }
        }
    }
}

/// `range` without the point that a pinned kind passes through by construction.
#[inline(always)]
fn free_points(kind: Kind, origin: usize, range: Range<usize>) -> Range<usize> {
    range.start.max(origin + usize::from(kind.is_pinned()))..range.end
}

/// Differences are taken between integers, so values beyond 2^53 lose nothing. They wrap, as the
/// decoder's sums do.
#[inline(always)]
fn height(value: i64, reference: i64) -> f64 {
    value.wrapping_sub(reference) as f64
}

/// What the gates of one fragment have in common.
///
/// The fitted curve is the top of the band: it lies between each value and that value plus `band`.
struct Frame<'a> {
    values: &'a [i64],
    logs: &'a [[f64; 2]],
    origin: usize,
    band: f64,
    /// Heights are measured from here.
    reference: i64,
    /// Where a pinned kind starts, after the change of variables.
    pin: f64,
}

impl<'a> Frame<'a> {
    #[inline(always)]
    fn new(
        kind: Kind,
        band: f64,
        origin: usize,
        values: &'a [i64],
        logs: &'a [[f64; 2]],
        floor: i64,
    ) -> Self {
        let first = values[origin];
        let pin = match kind {
            Kind::Gaussian => log2(height(first, floor) + band / 2.0),
            _ => band / 2.0,
        };
        Self {
            values,
            logs,
            origin,
            band,
            reference: if kind.is_anchored() { first } else { floor },
            pin,
        }
    }

    #[inline(always)]
    fn gate(&self, kind: Kind, position: usize) -> Gate {
        let x = f64::from((position - self.origin) as i32);
        let u = x + 1.0;
        let [low, high] = if kind.is_exponential() {
            self.logs[position]
        } else {
            let low = height(self.values[position], self.reference);
            [low, low + self.band]
        };
        let (t, offset, divisor) = match kind {
            Kind::Linear | Kind::Exponential => (x, 0.0, 1.0),
            Kind::Quadratic | Kind::Gaussian => (x, self.pin, x),
            Kind::Radical => (x.sqrt(), 0.0, 1.0),
            Kind::Power | Kind::Logarithmic => (log2(u), 0.0, 1.0),
            Kind::Square => (u * u, 0.0, 1.0),
            Kind::SquareLinear => (u, 0.0, u),
            Kind::CubeLinear => (u * u, 0.0, u),
            Kind::CubeSquare => (u, 0.0, u * u),
        };
        Gate {
            t,
            low: (low - offset) / divisor,
            high: (high - offset) / divisor,
        }
    }
}

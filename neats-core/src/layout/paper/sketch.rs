//! From fitted curves to stored functions that are known to hold.
//!
//! Rounding a parameter can push a value out of its band, so each function is evaluated as the
//! decoder will evaluate it. One that misses is widened or halved, whichever costs less.

use std::ops::Range;

use super::bits::bit_length;
use super::pair::{Bound, Pair, THIRD_BITS};
use crate::bits::extremes;
use crate::fit::{Fit, Fitter, Function, Kind, log2};
use crate::partition::Edge;

/// A fragment, ready to be written.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub range: Range<usize>,
    pub function: Function,
    pub width: u32,
}

/// The fragments of one page, built from left to right.
pub struct Sketch<'a> {
    values: &'a [i64],
    /// The bound of a lossy page.
    max_error: Option<u64>,
    pub(super) fitter: Fitter<'a>,
    pub(super) pieces: Vec<Piece>,
    gaps: Vec<i64>,
}

impl<'a> Sketch<'a> {
    pub(super) fn new(values: &'a [i64], fitter: Fitter<'a>, max_error: Option<u64>) -> Self {
        Self {
            values,
            max_error,
            fitter,
            pieces: Vec::new(),
            gaps: Vec::new(),
        }
    }

    /// The values that no fragment covers yet.
    pub fn rest(&self) -> &'a [i64] {
        &self.values[self.covered()..]
    }

    /// The bound on each value's error.
    pub fn max_error(&self) -> u64 {
        self.max_error.unwrap_or(0)
    }

    /// What exponentials rise from: more than the bound below every value.
    pub fn base(&self) -> i64 {
        self.fitter.floor().wrapping_sub_unsigned(self.max_error())
    }

    /// Whether the page's range allows functions of this kind.
    pub fn supports(&self, kind: Kind) -> bool {
        self.fitter.supports(self.lossy(kind).shape())
    }

    /// About how many bits a fragment of this kind takes.
    pub fn bits(&self, kind: Kind) -> u32 {
        self.lossy(kind).cost().per_edge
    }

    /// The longest prefix of [`Sketch::rest`] that a linear or quadratic function can follow.
    pub fn longest(&mut self, kind: Kind) -> Fit {
        let shape = self.lossy(kind).shape();
        let start = self.covered();
        self.fitter.longest(shape, start, start..self.values.len())
    }

    /// Appends a fragment, with the intercept that makes its largest error least.
    pub fn push(&mut self, kind: Kind, fit: Fit) {
        let start = self.covered();
        self.place(self.lossy(kind), start, start..start + fit.len, fit.slope);
    }

    /// Appends a linear, quadratic or exponential fragment that passes through its first value.
    pub fn push_through_first(&mut self, kind: Kind, fit: Fit) {
        let shape = self.lossy(kind).shape();
        let start = self.covered();
        let range = start..start + fit.len;
        let first = self.values[start];
        let mut function = self.fitter.function(shape, start, range.clone(), fit.slope);
        function.intercept = match kind.is_anchored() {
            true => first,
            false => log2(first.wrapping_sub(self.base()) as f64).to_bits() as i64,
        };
        match self.measure(function, range) {
            Some(piece) => self.pieces.push(piece),
            None => self.push(kind, fit),
        }
    }

    /// Covers `range`, which lies in a fragment of `pair` that starts at `origin`.
    pub(super) fn refit(&mut self, pair: Pair, origin: usize, range: Range<usize>) {
        // Any part of a line is a line of its own, with more room than the whole.
        let has_origin = pair.kind.is_pinned() || pair.kind.keeps_origin();
        let origin = if has_origin { origin } else { range.start };
        let fit = self.fitter.longest(pair.shape(), origin, range.clone());
        self.place(pair, origin, range, fit.slope);
    }

    /// Covers what is left of `edge`, and as much more up to `limit` as its pair can follow. The end
    /// of a fragment often has room that the whole lacked.
    pub(super) fn extend(&mut self, pair: Pair, edge: &Edge, limit: usize) {
        let start = self.covered();
        if start >= edge.range.end {
            return;
        }
        let shape = pair.shape();
        let fit = self.fitter.roughly_longest(shape, start..limit);
        let piece = fit
            .filter(|fit| start + fit.len >= edge.range.end)
            .and_then(|fit| {
                let range = start..start + fit.len;
                let function = self.fitter.function(shape, start, range.clone(), fit.slope);
                self.anchored(function, range)
            });
        match piece.filter(|piece| piece.width <= pair.bound.width) {
            Some(piece) => self.pieces.push(piece),
            None => self.refit(pair, edge.origin, start..edge.range.end),
        }
    }

    fn place(&mut self, pair: Pair, origin: usize, range: Range<usize>, slope: f64) {
        let shape = pair.shape();
        let fitted = self.fitter.function(shape, origin, range.clone(), slope);
        // A slope such as 1/2 puts values on ties, which round both ways until it is nudged.
        let nudged = [fitted.slope.next_up(), fitted.slope.next_down()]
            .map(|slope| Function { slope, ..fitted });
        let mut widened: Option<Piece> = None;
        for function in [fitted, nudged[0], nudged[1], Function::constant(0)] {
            match self.anchored(function, range.clone()) {
                Some(piece) if piece.width <= pair.bound.width => return self.pieces.push(piece),
                piece => widened = widened.into_iter().chain(piece).min_by_key(piece_bits),
            }
        }

        // One value always fits a constant, so there are at least two here.
        let mark = self.pieces.len();
        let middle = range.start.midpoint(range.end);
        self.refit(pair, origin, range.start..middle);
        self.refit(pair, origin, middle..range.end);
        let halved: usize = self.pieces[mark..].iter().map(piece_bits).sum();
        if let Some(piece) = widened.filter(|piece| piece_bits(piece) <= halved) {
            self.pieces.truncate(mark);
            self.pieces.push(piece);
        }
    }

    /// Like [`Sketch::measure`], after lifting an anchored function, whose intercept is 0, to the top
    /// of the values in a lossless page and to their middle in a lossy one.
    fn anchored(&mut self, mut function: Function, range: Range<usize>) -> Option<Piece> {
        if function.kind.is_anchored() {
            function.gaps(0, &self.values[range.clone()], &mut self.gaps);
            let (least, greatest) = extremes(self.gaps.iter().map(|gap| gap.wrapping_neg()));
            function.intercept = match self.max_error {
                Some(_) => least.midpoint(greatest),
                None => greatest,
            };
        }
        self.measure(function, range)
    }

    /// The piece with the width that it needs, unless it breaks a lossy bound.
    fn measure(&mut self, function: Function, range: Range<usize>) -> Option<Piece> {
        let values = &self.values[range.clone()];
        function.gaps(self.base(), values, &mut self.gaps);
        let width = match self.max_error {
            Some(bound) => {
                let error = |(&value, &gap): (&i64, &i64)| value.wrapping_add(gap).abs_diff(value);
                (values
                    .iter()
                    .zip(&self.gaps)
                    .all(|pair| error(pair) <= bound))
                .then_some(0)?
            }
            None => bit_length(self.gaps.iter().fold(0, |all, gap| all | gap) as u64),
        };
        Some(Piece {
            range,
            function,
            width,
        })
    }

    fn covered(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.range.end)
    }

    fn lossy(&self, kind: Kind) -> Pair {
        let bound = Bound::lossy(self.max_error());
        Pair { kind, bound }
    }
}

fn piece_bits(piece: &Piece) -> usize {
    let fixed = Bound::lossless(piece.width).fragment_bits
        + THIRD_BITS * u32::from(piece.function.has_third());
    fixed as usize + piece.range.len() * piece.width as usize
}

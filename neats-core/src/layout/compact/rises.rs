//! A stream of the rises from each integer to the next, for clocks and counters that advance by one
//! of a few amounts. Blocks would pay for the size of those amounts, and a dictionary only for their number.

use std::ops::Range;

use crate::kernels::simd::{Finish, Prefetch, Simd};
use crate::layout::stream::{BoxedStream, Breakdown, CHUNK, Scan, Stream, aligned_chunks};
use crate::malformed::Malformed;

/// The integers that share a post.
const LEG: usize = 128;
/// Rises that are looked at to foresee their cost.
const SAMPLE: usize = 256;
/// A sample shows the spread of the rises only if it has at most this many distinct ones.
const MOST_DISTINCT: usize = SAMPLE / 4;

/// The position of the post that serves `index` among `len` integers: the middle of its leg.
fn post_of(index: usize, len: usize) -> usize {
    (index / LEG * LEG + LEG / 2).min(len - 1)
}

/// The rises of at least two integers, and their posts. The first rise is never used, so it repeats the second.
pub(super) fn split(integers: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let rise = |&[from, to]: &[i64; 2]| i64::wrapping_sub(to, from);
    let pairs = integers.array_windows();
    let rises = pairs.clone().take(1).chain(pairs).map(rise);
    let legs = (0..integers.len()).step_by(LEG);
    let posts = legs.map(|first| integers[post_of(first, integers.len())]);
    (rises.collect(), posts.collect())
}

/// About the fewest bytes that at least two integers could take as rises, if a sample can tell.
pub(super) fn least_bytes(integers: &[i64]) -> Option<usize> {
    /// What a post adds to its leg.
    const POST_BITS: usize = 16;
    // An odd stride does not fall in step with periods of a power of two.
    let pairs = integers
        .array_windows()
        .step_by((integers.len() / SAMPLE) | 1);
    let mut sample: Vec<_> = pairs.map(|&[from, to]| to.wrapping_sub(from)).collect();
    sample.sort_unstable();
    let counts = sample.chunk_by(i64::eq).map(<[_]>::len);
    (counts.clone().count() <= MOST_DISTINCT).then(|| {
        // `libm` gives the same logarithm on every CPU, and so the same choice.
        let shares = counts.map(|count| count as f64 / sample.len() as f64);
        let entropy: f64 = shares.map(|share| -share * libm::log2(share)).sum();
        ((entropy * integers.len() as f64) as usize + integers.len() / LEG * POST_BITS) / 8
    })
}

/// The number of posts among `len` integers.
pub(crate) fn posts_among(len: usize) -> usize {
    len.div_ceil(LEG)
}

pub(crate) struct Rises<'a, S> {
    pub rises: BoxedStream<'a>,
    pub posts: BoxedStream<'a>,
    pub len: usize,
    pub simd: S,
}

impl<S: Simd> Rises<'_, S> {
    /// The sum of the rises in `range`, which lies on one side of a post.
    #[inline(always)]
    fn sum(&self, range: Range<usize>) -> Result<i64, Malformed> {
        let mut rises = [0; LEG / 2];
        let mut scan = Scan::of(range.len());
        if !range.is_empty() {
            let wanted = &mut rises[..range.len()];
            self.rises
                .decode(range.start, wanted, Finish::Integers, &mut scan)?;
        }
        Ok(total(&rises))
    }

    /// The integer at an `index` below the length.
    fn at(&self, index: usize) -> Result<i64, Malformed> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                let at = post_of(index, self.len);
                let post = self.posts.get(index / LEG).ok_or(Malformed::Position)?;
                let between = self.sum(at.min(index) + 1..at.max(index) + 1)?;
                Ok(post.wrapping_add(if index < at {
                    between.wrapping_neg()
                } else {
                    between
                }))
            },
        )
    }

    #[inline(always)]
    fn decode_chunk(
        &self,
        start: usize,
        chunk: &mut [i64],
        scan: &mut Scan,
    ) -> Result<(), Malformed> {
        let mut posts = [0; CHUNK / LEG];
        let legs = start / LEG..(start + chunk.len()).div_ceil(LEG);
        let posts = &mut posts[..legs.len()];
        self.posts.decode(
            legs.start,
            posts,
            Finish::Integers,
            &mut Scan::of(legs.len()),
        )?;
        self.rises.decode(start, chunk, Finish::Integers, scan)?;
        for ((first, leg), &post) in aligned_chunks(start, chunk, LEG).zip(&*posts) {
            let to_post = post_of(first, self.len).checked_sub(first);
            let mut integer = match to_post.and_then(|to_post| leg.get(1..=to_post)) {
                Some(rises) => post.wrapping_sub(total(rises)),
                None => self.at(first)?,
            };
            leg[0] = 0;
            for slot in leg {
                integer = integer.wrapping_add(*slot);
                *slot = integer;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn total(rises: &[i64]) -> i64 {
    rises.iter().fold(0, |sum, &rise| sum.wrapping_add(rise))
}

impl<S: Simd> Stream for Rises<'_, S> {
    fn get(&self, index: usize) -> Option<i64> {
        (index < self.len).then(|| self.at(index).ok())?
    }

    fn decode(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
        scan: &mut Scan,
    ) -> Result<(), Malformed> {
        if start + out.len() > self.len {
            return Err(Malformed::Position);
        }
        self.simd.vectorise(
            #[inline(always)]
            || {
                for (start, chunk) in aligned_chunks(start, out, CHUNK) {
                    self.decode_chunk(start, chunk, scan)?;
                    finish.apply(self.simd, chunk);
                }
                Ok(())
            },
        )
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        self.rises.prefetch(index, lines);
        self.posts.prefetch(index / LEG, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Result<(), Malformed> {
        let mut of_posts = Breakdown::new();
        self.posts.account(&mut of_posts)?;
        self.rises.account(breakdown)?;
        breakdown.push(("posts", of_posts.iter().map(|(_, size)| size).sum()));
        Ok(())
    }
}

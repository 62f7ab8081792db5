//! The paper's headline claims, from its Section IV, and how each is tested on a run.

use crate::figures::Mean;
use crate::results::Metric;
use crate::run::{Contest, Run};
use crate::sections::ranges::Coverage;
use crate::table::Shade;
use crate::text;
use Test::{Cost, Crossover, Margin, Wins};

const SPECIAL_PURPOSE: &[&str] = &[
    "chimp128", "chimp", "tsxor", "dac", "gorilla", "leco", "alp",
];
const ALL_RIVALS: &[&str] = &[
    "xz", "brotli", "zstd", "lz4", "snappy", "chimp128", "chimp", "tsxor", "dac", "gorilla",
    "leco", "alp",
];
const PAPER_DATASETS: usize = 16;

pub const RULES: &str = "Each claim counts only the paper's codecs, whatever else was run. \
    Margins are computed as the paper does: the arithmetic mean of the \
    ratios on each dataset. A margin holds if at least three quarters of it is found here, and is \
    weaker if less of it is. A cost holds if it is at most 2 percentage points above the published \
    one. A count of wins holds if it is the same share of our datasets, to the nearest dataset. \
    The range claim is weaker if it is true of only some lengths.";

#[derive(Clone, Copy)]
pub enum Test {
    /// The codec beats all of the rivals on this many of the paper's datasets.
    Wins(&'static str, &'static [&'static str], Metric, usize),
    /// The first codec's figure is this multiple of the second's, which is to its advantage.
    Margin(&'static str, &'static str, Metric, f64),
    /// The first codec's size is no more than this multiple of the second's.
    Cost(&'static str, &'static str, f64),
    /// NeaTS answers ranges faster than all of the rivals from this length up.
    Crossover(&'static [&'static str], u64),
}

pub const CLAIMS: &[(&str, Test)] = &[
    (
        "NeaTS is the smallest special-purpose codec",
        Wins("neats", SPECIAL_PURPOSE, Metric::SIZE, 14),
    ),
    (
        "NeaTS is the smallest of all the paper's codecs",
        Wins("neats", ALL_RIVALS, Metric::SIZE, 4),
    ),
    (
        "NeaTS decompresses fastest",
        Wins("neats", ALL_RIVALS, Metric::DECOMPRESSION, 10),
    ),
    (
        "NeaTS is smaller than ALP",
        Margin("neats", "alp", Metric::SIZE, 1.0 - 0.1636),
    ),
    (
        "NeaTS decompresses faster than ALP",
        Margin("neats", "alp", Metric::DECOMPRESSION, 1.2708),
    ),
    (
        "NeaTS accesses at least ten times as fast as ALP",
        Margin("neats", "alp", Metric::ACCESS_SPEED, 10.0),
    ),
    (
        "NeaTS is smaller than LeCo",
        Margin("neats", "leco", Metric::SIZE, 1.0 - 0.1823),
    ),
    (
        "NeaTS decompresses faster than LeCo",
        Margin("neats", "leco", Metric::DECOMPRESSION, 3.0111),
    ),
    (
        "NeaTS accesses faster than LeCo",
        Margin("neats", "leco", Metric::ACCESS_SPEED, 2.1855),
    ),
    (
        "NeaTS is smaller than DAC",
        Margin("neats", "dac", Metric::SIZE, 1.0 - 0.3725),
    ),
    (
        "NeaTS decompresses faster than DAC",
        Margin("neats", "dac", Metric::DECOMPRESSION, 3.3489),
    ),
    (
        "NeaTS is smaller than Zstd",
        Margin("neats", "zstd", Metric::SIZE, 1.0 - 0.2849),
    ),
    (
        "NeaTS is little larger than Brotli",
        Cost("neats", "brotli", 1.0409),
    ),
    (
        "NeaTS compresses faster than Brotli",
        Margin("neats", "brotli", Metric::COMPRESSION, 2.6414),
    ),
    (
        "NeaTS decompresses faster than Xz",
        Margin("neats", "xz", Metric::DECOMPRESSION, 44.92),
    ),
    (
        "NeaTS accesses faster than Xz",
        Margin("neats", "xz", Metric::ACCESS_SPEED, 1657.1),
    ),
    (
        "LeaTS compresses faster than NeaTS",
        Margin("leats", "neats", Metric::COMPRESSION, 5.22),
    ),
    (
        "LeaTS is little larger than NeaTS",
        Cost("leats", "neats", 1.0089),
    ),
    (
        "SNeaTS compresses faster than NeaTS",
        Margin("sneats", "neats", Metric::COMPRESSION, 12.86),
    ),
    (
        "SNeaTS is little larger than NeaTS",
        Cost("sneats", "neats", 1.0818),
    ),
    (
        "NeaTS answers ranges faster than ALP, DAC and Lz4",
        Crossover(&["alp", "dac", "lz4"], 40),
    ),
    (
        "NeaTS-L is smaller than both PLA and AA",
        Wins("neats-l", &["pla", "aa"], Metric::SIZE, 16),
    ),
    (
        "NeaTS-L is smaller than PLA",
        Margin("neats-l", "pla", Metric::SIZE, 1.0 - 0.0702),
    ),
    (
        "NeaTS-L is smaller than AA",
        Margin("neats-l", "aa", Metric::SIZE, 1.0 - 0.1177),
    ),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Weaker,
    Fails,
}

impl Verdict {
    fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }

    pub fn shade(self) -> Shade {
        Shade(match self {
            Self::Holds => 0,
            Self::Weaker => 3,
            Self::Fails => 5,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "Holds",
            Self::Weaker => "Weaker here",
            Self::Fails => "Does not hold",
        }
    }
}

impl Test {
    pub fn published(self) -> String {
        match self {
            Wins(.., won) => wins(won, PAPER_DATASETS),
            Margin(.., metric, ratio) => multiple(metric, ratio),
            Cost(.., ratio) => multiple(Metric::SIZE, ratio),
            Crossover(_, length) => format!("from {length} values up"),
        }
    }

    /// What the run found. `None` if it lacks a figure that the claim rests on.
    pub fn measure(self, run: &Run) -> Option<(String, Verdict)> {
        match self {
            Wins(codec, rivals, metric, published) => {
                let contest = run.contest_of(codec);
                let won = count_wins(contest, codec, rivals, metric)?;
                let all = contest.averaged.len();
                let needed = (published * all + PAPER_DATASETS / 2) / PAPER_DATASETS;
                Some((wins(won, all), Verdict::of(won >= needed.max(1))))
            }
            Margin(codec, rival, metric, published) => {
                let ratio = mean_ratio(run.contest_of(codec), codec, rival, metric)?;
                let verdict = match (ratio - 1.0) / (published - 1.0) {
                    0.75.. => Verdict::Holds,
                    share if share > 0.0 => Verdict::Weaker,
                    _ => Verdict::Fails,
                };
                Some((multiple(metric, ratio), verdict))
            }
            Cost(codec, rival, published) => {
                let ratio = mean_ratio(&run.lossless, codec, rival, Metric::SIZE)?;
                Some((
                    multiple(Metric::SIZE, ratio),
                    Verdict::of(ratio <= published + 0.02),
                ))
            }
            Crossover(rivals, published) => crossover(&run.lossless, rivals, published),
        }
    }
}

fn wins(won: usize, all: usize) -> String {
    format!("on {won} of {all} datasets")
}

pub fn multiple(metric: Metric, ratio: f64) -> String {
    match metric == Metric::SIZE {
        true if ratio < 1.0 => format!("{:.2} % smaller", 100.0 * (1.0 - ratio)),
        true => format!("{:.2} % larger", 100.0 * (ratio - 1.0)),
        false => format!("{} the speed", text::factor(ratio)),
    }
}

fn count_wins(contest: &Contest, codec: &str, rivals: &[&str], metric: Metric) -> Option<usize> {
    let mut won = 0;
    for dataset in &contest.averaged {
        let value = |codec| contest.value(codec, dataset, metric);
        let theirs: Vec<f64> = rivals
            .iter()
            .map(|rival| value(rival))
            .collect::<Option<_>>()?;
        let ours = value(codec)?;
        won += usize::from(
            theirs
                .iter()
                .all(|&theirs| metric.rank(ours, theirs).is_lt()),
        );
    }
    (!contest.averaged.is_empty()).then_some(won)
}

fn mean_ratio(contest: &Contest, codec: &str, rival: &str, metric: Metric) -> Option<f64> {
    Mean::Arithmetic.of(contest.averaged.iter().map(|dataset| {
        Some(contest.value(codec, dataset, metric)? / contest.value(rival, dataset, metric)?)
    }))
}

fn crossover(contest: &Contest, rivals: &[&str], published: u64) -> Option<(String, Verdict)> {
    let Coverage { lengths, datasets } = Coverage::of(contest);
    let mut winners = Vec::new();
    for length in lengths {
        let mean = |codec| {
            Mean::Arithmetic.of(datasets
                .iter()
                .map(|at| contest.value(codec, at, Metric::RANGES.at(length))))
        };
        let entrants = ["neats"]
            .iter()
            .chain(rivals)
            .map(|&codec| Some((codec, mean(codec)?)));
        let entrants: Vec<_> = entrants.collect::<Option<_>>()?;
        winners.push((
            length,
            entrants.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0,
        ));
    }
    let claimed = winners.iter().filter(|(length, _)| *length >= published);
    let won = claimed
        .clone()
        .filter(|(_, winner)| *winner == "neats")
        .count();
    let verdict = match (won, claimed.count()) {
        (_, 0) => return None,
        (0, _) => Verdict::Fails,
        (won, all) if won < all => Verdict::Weaker,
        _ => Verdict::Holds,
    };
    let spans = winners.chunk_by(|a, b| a.1 == b.1).map(|span| {
        let [from, to] = [0, span.len() - 1].map(|end| text::count(span[end].0));
        let lengths = if from == to {
            from
        } else {
            format!("{from} to {to}")
        };
        format!("{} at {lengths}", span[0].1)
    });
    Some((
        format!("fastest: {}", spans.collect::<Vec<_>>().join("; ")),
        verdict,
    ))
}

//! The codecs that a README's table and plot have room for. The page has all.

use super::plot::pareto;
use super::run::Contest;
use crate::results::{Metric, plain_name};

const OURS: [&str; 5] = [
    "neats-compact",
    "neats-compact-small",
    "neats-compact-fast",
    "neats-compact-f64",
    "neats",
];
/// Shown whether or not they win anything, since readers look for them.
const WELL_KNOWN: [&str; 12] = [
    "pco-whole",
    "pco-paged",
    "pco-f64",
    "parquet",
    "vortex-compact",
    "openzl",
    "xz",
    "zstd",
    "alp",
    "alp-direct",
    "dac",
    "gef",
];

/// Ours, then by size the others that are well known, on a Pareto front, or the best rival in a
/// column.
pub fn codecs<'a>(contest: &'a Contest) -> Vec<&'a str> {
    let datasets = &contest.averaged;
    let size = |codec: &str| contest.mean(codec, datasets, Metric::SIZE);
    let with_access = contest.rivals().filter(|rival| contest.has_access(rival));
    let winners = Metric::HEADLINE.map(|metric| contest.best(contest.rivals(), datasets, metric));
    let winners = winners
        .into_iter()
        .chain([contest.best(with_access, datasets, Metric::SIZE)]);
    let mut wanted: Vec<&str> = winners.flatten().map(|best| best.0).collect();
    wanted.extend(WELL_KNOWN);
    for &speed in &Metric::HEADLINE[1..] {
        wanted.extend(front(contest, speed));
    }
    let mut others: Vec<&str> = (contest.codecs.iter().map(|codec| codec.name.as_str()))
        .filter(|codec| wanted.contains(codec) && !OURS.contains(codec))
        .collect();
    let key = |codec| size(codec).unwrap_or(f64::MAX);
    others.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let all = OURS.into_iter().chain(others);
    all.filter(|codec| size(codec).is_some()).collect()
}

/// The codecs that no other beats on both size and `speed`. Ours with options are left out, so that
/// an ablation pushes no rival off the front.
fn front<'a>(contest: &'a Contest, speed: Metric) -> Vec<&'a str> {
    let contenders = (contest.codecs.iter())
        .filter(|codec| codec.is_rival() || plain_name(&codec.name) == codec.name);
    let points = Vec::from_iter(contenders.filter_map(|codec| {
        let mean = |metric| contest.mean(&codec.name, &contest.averaged, metric);
        let size = mean(Metric::SIZE)?;
        let figure = mean(speed)?;
        let rising = if speed.lower_is_better() {
            figure.recip()
        } else {
            figure
        };
        Some((codec.name.as_str(), (size, rising)))
    }));
    let front = pareto::front(points.iter().map(|point| point.1).collect());
    let on_front = points.iter().filter(|point| front.contains(&point.1));
    on_front.map(|point| point.0).collect()
}

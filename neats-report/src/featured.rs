//! The codecs that a README's table and plot have room for. The page has all.

use super::plot::pareto;
use super::run::Contest;
use crate::results::{Metric, plain_name};

const OURS: [&str; 3] = ["neats-compact", "neats-compact-small", "neats"];
/// In a plot these would sit on top of `neats-compact`.
const TWINS: [&str; 2] = ["neats-compact-fast", "neats-compact-f64"];
/// Shown whether or not they win anything, since readers look for them; the likeliest first.
const WELL_KNOWN: [&str; 12] = [
    "zstd",
    "alp",
    "dac",
    "xz",
    "parquet",
    "vortex-compact",
    "gef",
    "pco-paged",
    "pco-whole",
    "pco-f64",
    "openzl",
    "alp-direct",
];
const BRIEF_ROWS: usize = 8;
const PLOTTED: usize = 12;

/// Ours, then by size the others that are well known, on a Pareto front, or the best rival in a
/// column.
pub fn for_table<'a>(contest: &'a Contest) -> Vec<&'a str> {
    let mut wanted = winners(contest);
    wanted.extend(WELL_KNOWN);
    for &speed in &Metric::HEADLINE[1..] {
        wanted.extend(front(contest, speed));
    }
    let [flagship, smallest, paper] = OURS;
    let ours = [flagship, smallest, TWINS[0], TWINS[1], paper];
    arranged(contest, &ours, &wanted)
}

/// Ours, the best rival in each column, and well-known ones while there is room.
pub fn for_brief_table<'a>(contest: &'a Contest) -> Vec<&'a str> {
    filled(contest, winners(contest), Metric::SIZE, BRIEF_ROWS)
}

/// For size against access time: ours, the rivals on that front, the smallest rival, and well-known
/// ones while there is room. The baseline would stretch both axes.
pub fn for_plot<'a>(contest: &'a Contest) -> Vec<&'a str> {
    let mut wanted = front(contest, Metric::ACCESS);
    wanted.retain(|&codec| contest.rivals().any(|rival| rival == codec));
    wanted.extend(smallest_with_access(contest));
    filled(contest, wanted, Metric::ACCESS, PLOTTED)
}

/// Ours and `wanted`, with well-known codecs that have `metric` until there are `room` in all.
fn filled<'a>(
    contest: &'a Contest,
    mut wanted: Vec<&'a str>,
    metric: Metric,
    room: usize,
) -> Vec<&'a str> {
    for codec in WELL_KNOWN {
        let has_room = arranged(contest, &OURS, &wanted).len() < room;
        if has_room && contest.mean(codec, &contest.averaged, metric).is_some() {
            wanted.push(codec);
        }
    }
    arranged(contest, &OURS, &wanted)
}

/// `ours`, then the others of `wanted` by size. Those without a mean size are left out.
fn arranged<'a>(contest: &'a Contest, ours: &[&'a str], wanted: &[&str]) -> Vec<&'a str> {
    let size = |codec: &str| contest.mean(codec, &contest.averaged, Metric::SIZE);
    let mut others: Vec<&str> = contest
        .names()
        .filter(|codec| wanted.contains(codec) && !ours.contains(codec))
        .collect();
    let key = |codec| size(codec).unwrap_or(f64::MAX);
    others.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let all = ours.iter().copied().chain(others);
    all.filter(|codec| size(codec).is_some()).collect()
}

/// The best rival in each column, and the smallest that reads single values.
fn winners<'a>(contest: &'a Contest) -> Vec<&'a str> {
    let best = |metric| Some(contest.best(contest.rivals(), &contest.averaged, metric)?.0);
    let winners = Metric::HEADLINE.into_iter().filter_map(best);
    winners.chain(smallest_with_access(contest)).collect()
}

fn smallest_with_access<'a>(contest: &'a Contest) -> Option<&'a str> {
    let with_access = contest.rivals().filter(|rival| contest.has_access(rival));
    Some(
        contest
            .best(with_access, &contest.averaged, Metric::SIZE)?
            .0,
    )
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

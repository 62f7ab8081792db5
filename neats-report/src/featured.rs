//! The codecs that a short table or an uncrowded plot has room for. The page has all.

use super::plot::pareto;
use super::run::Contest;
use crate::results::{CodecInfo, Family, Metric, Source};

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
/// The rivals of the paper's range plot, and the strongest that are newer.
const RANGE_RIVALS: [[&str; 3]; 2] = [["alp", "dac", "lz4"], ["fastlanes", "pco-paged", "gef"]];
const BRIEF_ROWS: usize = 8;
const PLOTTED: usize = 12;
/// More lines than this cannot be told apart.
const CURVES: usize = 8;

/// The subject, its own twins if they are wanted, and its other forms, the closest first. Ours with
/// options are ablations, and stay out.
pub fn leads<'a>(contest: &'a Contest, with_twins: bool) -> Vec<&'a CodecInfo> {
    let Some(subject) = &contest.subject else {
        return Vec::new();
    };
    let mut leads = Vec::from_iter(contest.kin().filter(|codec| {
        let is_wanted_twin = with_twins && codec.twin_of.as_ref() == Some(&subject.name);
        codec.look.is_subject
            || (!is_ablation(codec) && (is_wanted_twin || !contest.is_twin(codec)))
    }));
    leads.sort_by_key(|codec| (codec.family != subject.family, contest.is_twin(codec)));
    leads
}

fn is_ablation(codec: &CodecInfo) -> bool {
    codec.is_ours() && codec.is_variant()
}

/// The leads, then by size the others that are well known, on a Pareto front, or the best rival in
/// a column.
pub fn for_table<'a>(contest: &'a Contest) -> Vec<&'a str> {
    let mut wanted = winners(contest);
    wanted.extend(WELL_KNOWN);
    for &speed in &Metric::HEADLINE[1..] {
        wanted.extend(front(contest, contest.codecs.iter(), speed));
    }
    arranged(contest, true, &wanted)
}

/// The leads, the best rival in each column, and well-known ones while there is room.
pub fn for_brief_table<'a>(contest: &'a Contest) -> Vec<&'a str> {
    filled(contest, winners(contest), Metric::SIZE, BRIEF_ROWS)
}

/// For size against `speed`: the leads, the rivals on that front, the smallest rival, and well-known
/// ones while there is room. The baseline would stretch both axes.
pub fn for_plot<'a>(contest: &'a Contest, speed: Metric) -> Vec<&'a str> {
    let mut wanted = front(contest, contest.plotted(), speed);
    wanted.retain(|&codec| contest.rivals().any(|rival| rival == codec));
    wanted.extend(smallest_with(contest, speed));
    filled(contest, wanted, speed, PLOTTED)
}

/// Those of `codecs` that get a line in the range plots: all of a few, or else the leads, each of our
/// layouts, the leading rivals and what the user brought along.
pub fn for_lines<'a>(contest: &Contest, mut codecs: Vec<&'a CodecInfo>) -> Vec<&'a str> {
    const LEAST_CURVES: usize = 4;
    let leads = leads(contest, false);
    let first_of = |family| contest.codecs.iter().find(|codec| codec.family == family);
    let layouts = [Family::Compact, Family::Paper].map(first_of);
    let priority = |codec: &CodecInfo| {
        let reasons = [
            codec.look.is_subject,
            leads.contains(&codec) || layouts.contains(&Some(codec)),
            RANGE_RIVALS[0].contains(&&*codec.name),
            codec.source == Some(Source::Plugin),
            RANGE_RIVALS[1].contains(&&*codec.name),
        ];
        reasons.iter().position(|&applies| applies)
    };
    if codecs.len() > CURVES {
        codecs.sort_by_key(|codec| priority(codec).unwrap_or(usize::MAX));
        let placed = codecs.iter().filter_map(|codec| priority(codec)).count();
        codecs.truncate(placed.clamp(LEAST_CURVES, CURVES));
    }
    codecs.iter().map(|codec| &*codec.name).collect()
}

/// The leads and `wanted`, with well-known codecs that have `metric` until there are `room` in all.
fn filled<'a>(
    contest: &'a Contest,
    mut wanted: Vec<&'a str>,
    metric: Metric,
    room: usize,
) -> Vec<&'a str> {
    for codec in WELL_KNOWN {
        let has_room = arranged(contest, false, &wanted).len() < room;
        if has_room && contest.mean(codec, &contest.averaged, metric).is_some() {
            wanted.push(codec);
        }
    }
    arranged(contest, false, &wanted)
}

/// The leads, then the others of `wanted` by size. Those without a mean size are left out.
fn arranged<'a>(contest: &'a Contest, with_twins: bool, wanted: &[&str]) -> Vec<&'a str> {
    let leads = Vec::from_iter(leads(contest, with_twins).iter().map(|codec| &*codec.name));
    let others = (contest.names()).filter(|codec| wanted.contains(codec) && !leads.contains(codec));
    let others = contest.by_size(others);
    let has_size = |codec: &&str| {
        contest
            .mean(codec, &contest.averaged, Metric::SIZE)
            .is_some()
    };
    leads.into_iter().chain(others).filter(has_size).collect()
}

/// The best rival in each column, and the smallest that reads single values.
fn winners<'a>(contest: &'a Contest) -> Vec<&'a str> {
    let best = |metric| Some(contest.best(contest.rivals(), &contest.averaged, metric)?.0);
    let winners = Metric::HEADLINE.into_iter().filter_map(best);
    winners
        .chain(smallest_with(contest, Metric::ACCESS))
        .collect()
}

fn smallest_with<'a>(contest: &'a Contest, speed: Metric) -> Option<&'a str> {
    let able =
        (contest.rivals()).filter(|rival| speed != Metric::ACCESS || contest.has_access(rival));
    Some(contest.best(able, &contest.averaged, Metric::SIZE)?.0)
}

/// Those of `codecs` that no other beats on both size and `speed`. An ablation pushes none off.
fn front<'a>(
    contest: &Contest,
    codecs: impl Iterator<Item = &'a CodecInfo>,
    speed: Metric,
) -> Vec<&'a str> {
    let points = Vec::from_iter(
        codecs
            .filter(|codec| !is_ablation(codec))
            .filter_map(|codec| {
                let mean = |metric| contest.mean(&codec.name, &contest.averaged, metric);
                let figure = mean(speed)?;
                let rising = if speed.lower_is_better() {
                    figure.recip()
                } else {
                    figure
                };
                Some((codec.name.as_str(), (mean(Metric::SIZE)?, rising)))
            }),
    );
    let front = pareto::front(points.iter().map(|point| point.1).collect());
    let on_front = points.iter().filter(|point| front.contains(&point.1));
    on_front.map(|point| point.0).collect()
}

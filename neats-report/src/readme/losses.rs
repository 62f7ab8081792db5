//! Where some rival is ahead. Every rival of the run counts, with every option that it was run with.

use std::collections::BTreeSet;

use crate::figures::Mean;
use crate::results::{DatasetInfo, Family, Metric, plain_name};
use crate::run::{Contest, Run};
use crate::text;

pub const FLAGSHIP: &str = "neats-compact";
const SMALLEST: &str = "neats-compact-small";
const ON_DOUBLES: &str = "neats-compact-f64";
/// Beside the floating-point family.
const RIVALS_ON_DOUBLES: [&str; 2] = ["alp-direct", "pco-f64"];
const LOSSY: &str = "neats-compact-l";
const SMALLEST_LOSSY: &str = "neats-compact-small-l";

const SPEEDS: [(Metric, &str); 4] = [
    (Metric::COMPRESSION, "compression"),
    (Metric::DECOMPRESSION, "decompression"),
    (Metric::ACCESS, "access"),
    (Metric::LATENCY, "dependent lookups"),
];

/// A few sentences for each way of losing.
pub fn all(run: &Run) -> Vec<String> {
    let [flagship, smallest] = [FLAGSHIP, SMALLEST].map(|ours| Match::new(&run.lossless, ours));
    let [lossy, smallest_lossy] = [LOSSY, SMALLEST_LOSSY].map(|ours| Match::new(&run.lossy, ours));
    let doubles = Match::on_doubles(&run.lossless);
    let lines = [
        ("Mean size".into(), vec![flagship.sizes()]),
        (
            "Size by dataset".into(),
            vec![flagship.datasets(), flagship.with_hindsight()],
        ),
        (
            "Speed".into(),
            vec![flagship.speeds(), flagship.faster_rivals()],
        ),
        (
            format!("Against {SMALLEST}"),
            vec![smallest.sizes(), smallest.datasets()],
        ),
        (
            format!("On doubles, against {ON_DOUBLES}"),
            vec![doubles.sizes(), doubles.speeds()],
        ),
        (
            format!("Lossy, at the same bound, against {LOSSY}"),
            vec![lossy.sizes(), lossy.speeds()],
        ),
        (
            format!("Lossy, against {SMALLEST_LOSSY}"),
            vec![smallest_lossy.sizes()],
        ),
    ];
    lines.into_iter().filter_map(line).collect()
}

/// The flagship's losses in one sentence.
pub fn brief(run: &Run) -> Option<String> {
    let flagship = Match::new(&run.lossless, FLAGSHIP);
    let clauses = vec![flagship.sizes(), flagship.datasets(), flagship.speeds()];
    line((format!("Where {FLAGSHIP} loses"), clauses))
}

fn line((label, clauses): (String, Vec<Option<String>>)) -> Option<String> {
    let clauses = Vec::from_iter(clauses.into_iter().flatten());
    (!clauses.is_empty()).then(|| format!("{label}: {}.", clauses.join("; ")))
}

/// One of our codecs against some rivals. Each clause is none where we do not lose.
struct Match<'a> {
    contest: &'a Contest<'a>,
    ours: &'static str,
    rivals: Vec<&'a str>,
}

impl<'a> Match<'a> {
    fn new(contest: &'a Contest, ours: &'static str) -> Self {
        Self {
            contest,
            ours,
            rivals: contest.rivals().collect(),
        }
    }

    fn on_doubles(contest: &'a Contest) -> Self {
        let given_doubles = contest.codecs.iter().filter(|codec| {
            codec.family == Family::FloatingPoint
                || RIVALS_ON_DOUBLES.contains(&plain_name(&codec.name))
        });
        Self {
            contest,
            ours: ON_DOUBLES,
            rivals: given_doubles.map(|codec| &*codec.name).collect(),
        }
    }

    /// The rivals that beat ours over `datasets`, the best first, each with its mean over ours.
    fn ahead(&self, datasets: &[DatasetInfo], metric: Metric) -> Vec<(&'a str, f64)> {
        let mean = |codec| self.contest.mean(codec, datasets, metric);
        let lead = |&rival: &&'a str| {
            let theirs = mean(rival)?;
            let ours = mean(self.ours)?;
            metric
                .rank(theirs, ours)
                .is_lt()
                .then_some((rival, theirs / ours))
        };
        let mut ahead = Vec::from_iter(self.rivals.iter().filter_map(lead));
        ahead.sort_by(|a, b| metric.rank(a.1, b.1));
        ahead
    }

    /// Names every rival that is smaller on the mean.
    fn sizes(&self) -> Option<String> {
        let ahead = self.ahead(&self.contest.averaged, Metric::SIZE);
        let (&(first, ratio), others) = ahead.split_first()?;
        let first = format!("{first} is {} smaller", saving(ratio));
        let others = others
            .iter()
            .map(|&(rival, ratio)| format!("{rival} {}", saving(ratio)));
        Some(text::joined([first].into_iter().chain(others)))
    }

    /// Means hide the datasets on which a rival is smaller.
    fn datasets(&self) -> Option<String> {
        let singles = self.contest.averaged.chunks(1);
        let smaller = Vec::from_iter(singles.map(|one| self.ahead(one, Metric::SIZE)));
        let lost_to = |counts: &dyn Fn(&str) -> bool| {
            smaller
                .iter()
                .filter(|rivals| rivals.iter().any(|rival| counts(rival.0)))
                .count()
        };
        let lost = lost_to(&|_| true);
        let all = smaller.len();
        let with_access = match lost_to(&|rival| self.contest.has_access(rival)) {
            0 => String::new(),
            count => format!(" (one with random access on {count})"),
        };
        (lost > 0)
            .then(|| format!("some rival is smaller on {lost} of {all} datasets{with_access}"))
    }

    /// A user can try every rival on their data and keep the best, which no single mean shows.
    fn with_hindsight(&self) -> Option<String> {
        let contest = self.contest;
        let rivals = self.rivals.iter().copied();
        let best_on = |datasets| Some(contest.best(rivals.clone(), datasets, Metric::SIZE)?.1);
        let chosen = Mean::Geometric.of(contest.averaged.chunks(1).map(best_on))?;
        let ours = contest.mean(self.ours, &contest.averaged, Metric::SIZE)?;
        (chosen < ours.min(best_on(&contest.averaged)?)).then(|| {
            format!(
                "picking the smallest for each saves {}",
                saving(chosen / ours)
            )
        })
    }

    /// Names the fastest rival in each speed.
    fn speeds(&self) -> Option<String> {
        let leads = Vec::from_iter(SPEEDS.into_iter().filter_map(|(metric, speed)| {
            let &(rival, ratio) = self.ahead(&self.contest.averaged, metric).first()?;
            Some((rival, text::factor(ratio.max(ratio.recip())), speed))
        }));
        let of_one_rival = leads.chunk_by(|a, b| a.0 == b.0).map(|leads| {
            let parts =
                leads
                    .iter()
                    .enumerate()
                    .map(|(place, (rival, factor, speed))| match place {
                        0 => format!("{rival} is {factor} as fast in {speed}"),
                        _ => format!("{factor} in {speed}"),
                    });
            text::joined(parts)
        });
        (!leads.is_empty()).then(|| Vec::from_iter(of_one_rival).join("; "))
    }

    /// Counts the rivals, if there are more than [`Self::speeds`] names.
    fn faster_rivals(&self) -> Option<String> {
        let ahead = SPEEDS.map(|(metric, _)| self.ahead(&self.contest.averaged, metric));
        let named = BTreeSet::from_iter(ahead.iter().filter_map(|rivals| Some(rivals.first()?.0)));
        let all = BTreeSet::from_iter(ahead.iter().flatten().map(|rival| rival.0));
        (all != named).then(|| format!("{} rivals in all are faster at something", all.len()))
    }
}

/// How much smaller a size is that is `ratio` times ours.
fn saving(ratio: f64) -> String {
    format!("{:.1} %", 100.0 * (1.0 - ratio))
}

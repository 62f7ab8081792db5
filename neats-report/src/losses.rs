//! Where some rival is ahead of the focus. Every rival counts, with every option that it was run with.

use std::collections::BTreeSet;

use crate::featured;
use crate::figures::Mean;
use crate::results::{CodecInfo, DatasetInfo, Metric};
use crate::run::{Contest, Run};
use crate::text;

const SPEEDS: [(Metric, &str); 4] = [
    (Metric::COMPRESSION, "compression"),
    (Metric::DECOMPRESSION, "decompression"),
    (Metric::ACCESS, "access"),
    (Metric::LATENCY, "dependent lookups"),
];

/// A few sentences for each way of losing: first the focus's, then those of its other forms.
pub fn all(run: &Run) -> Vec<String> {
    let Some(focus) = Match::of_subject(run.main()) else {
        return Vec::new();
    };
    let mut lines = vec![
        ("Mean size".into(), vec![focus.sizes()]),
        (
            "Size by dataset".into(),
            vec![focus.datasets(), focus.with_hindsight()],
        ),
        ("Speed".into(), vec![focus.speeds(), focus.faster_rivals()]),
    ];
    lines.extend(Match::of_smallest_form(run.main()).map(|form| {
        (
            format!("Against {}", form.name()),
            vec![form.sizes(), form.datasets()],
        )
    }));
    lines.extend(Match::on_doubles(run.main()).map(|form| {
        (
            format!("On doubles, against {}", form.name()),
            vec![form.sizes(), form.speeds()],
        )
    }));
    if !run.lossy.has(&focus.codec.name) {
        lines.extend(Match::of_subject(&run.lossy).map(|form| {
            let label = format!("Lossy, at the same bound, against {}", form.name());
            (label, vec![form.sizes(), form.speeds()])
        }));
        lines.extend(Match::of_smallest_form(&run.lossy).map(|form| {
            (
                format!("Lossy, against {}", form.name()),
                vec![form.sizes()],
            )
        }));
    }
    lines.into_iter().filter_map(line).collect()
}

/// The focus's losses in one sentence.
pub fn brief(run: &Run) -> Option<String> {
    let focus = Match::of_subject(run.main())?;
    let clauses = vec![focus.sizes(), focus.datasets(), focus.speeds()];
    line((format!("Where {} loses", focus.name()), clauses))
}

fn line((label, clauses): (String, Vec<Option<String>>)) -> Option<String> {
    let clauses = Vec::from_iter(clauses.into_iter().flatten());
    (!clauses.is_empty()).then(|| format!("{label}: {}.", clauses.join("; ")))
}

/// One codec against some rivals. Each clause is none where it does not lose.
struct Match<'a> {
    contest: &'a Contest<'a>,
    codec: &'a CodecInfo,
    rivals: Vec<&'a str>,
}

impl<'a> Match<'a> {
    fn new(contest: &'a Contest, codec: &'a CodecInfo) -> Self {
        Self {
            contest,
            codec,
            rivals: contest.rivals().collect(),
        }
    }

    fn of_subject(contest: &'a Contest) -> Option<Self> {
        Some(Self::new(contest, contest.subject.as_ref()?))
    }

    /// None if that is the subject itself.
    fn of_smallest_form(contest: &'a Contest) -> Option<Self> {
        let forms = featured::leads(contest, false)
            .into_iter()
            .map(|codec| &*codec.name);
        let smallest = contest.codec(contest.best(forms, &contest.averaged, Metric::SIZE)?.0)?;
        (!smallest.look.is_subject).then(|| Self::new(contest, smallest))
    }

    /// Another form of the subject that takes doubles, against the rivals that do.
    fn on_doubles(contest: &'a Contest) -> Option<Self> {
        let form = contest.kin().find(|codec| codec.takes_doubles)?;
        let mut on_doubles = Self::new(contest, form);
        (on_doubles.rivals).retain(|rival| contest.codec(rival).is_some_and(|at| at.takes_doubles));
        (!form.look.is_subject).then_some(on_doubles)
    }

    fn name(&self) -> &str {
        self.codec.shown()
    }

    /// The rivals that beat it over `datasets`, the best first, each with its mean over the codec's.
    fn ahead(&self, datasets: &[DatasetInfo], metric: Metric) -> Vec<(&'a str, f64)> {
        let mean = |codec| self.contest.mean(codec, datasets, metric);
        let lead = |&rival: &&'a str| {
            let theirs = mean(rival)?;
            let ours = mean(&self.codec.name)?;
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
        let first = format!("{} is {} smaller", self.contest.shown(first), saving(ratio));
        let others = others
            .iter()
            .map(|&(rival, ratio)| format!("{} {}", self.contest.shown(rival), saving(ratio)));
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
        let ours = contest.mean(&self.codec.name, &contest.averaged, Metric::SIZE)?;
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
            Some((
                self.contest.shown(rival),
                text::factor(ratio.max(ratio.recip())),
                speed,
            ))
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

/// How much smaller a size is that is `ratio` times the codec's.
fn saving(ratio: f64) -> String {
    format!("{:.1} %", 100.0 * (1.0 - ratio))
}

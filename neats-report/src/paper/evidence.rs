//! What a run itself shows about a claim that falls short, when set against the paper's tables.
//!
//! Each sentence holds something fixed: the program, the data or the machine.

use super::claims::{Test, multiple};
use super::{among, published};
use crate::figures::Mean;
use crate::results::{DatasetInfo, Metric, Origin};
use crate::run::{Contest, Run};
use crate::text;

/// The paper and we call the same library for this one, so it shows what the machine changes.
const YARDSTICK: &str = "zstd";

/// Empty where the paper prints no figures to compare with.
pub fn of(test: Test, run: &Run) -> String {
    let (codec, rival, metric) = match test {
        Test::Margin(codec, rival, metric, _) => (codec, rival, metric),
        Test::Cost(codec, rival, _) => (codec, rival, Metric::SIZE),
        Test::Wins(codec, rivals, metric, _) => {
            let contest = run.contest_of(codec);
            match contest.best(rivals.iter().copied(), &contest.averaged, metric) {
                Some((strongest, _)) => (codec, strongest, metric),
                None => return String::new(),
            }
        }
        Test::Crossover(..) => return String::new(),
    };
    let contest = run.contest_of(codec);
    let pair = Pair {
        contest,
        codec,
        rival,
        metric,
        datasets: among(&contest.averaged),
    };
    let sentences = match metric == Metric::SIZE {
        true => [pair.on_whole_datasets(), pair.against_published()],
        false => [pair.published_on_short_datasets(), pair.against_published()],
    };
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

struct Pair<'a> {
    contest: &'a Contest<'a>,
    codec: &'a str,
    rival: &'a str,
    metric: Metric,
    datasets: Vec<DatasetInfo>,
}

impl Pair<'_> {
    fn published_ratio<'n>(&self, datasets: impl Iterator<Item = &'n str>) -> Option<f64> {
        let figure = |codec, dataset| published::figure(codec, dataset, self.metric);
        Mean::Arithmetic
            .of(datasets.map(|at| Some(figure(self.codec, at)? / figure(self.rival, at)?)))
    }

    /// The same data, so a difference is between the programs.
    fn on_whole_datasets(&self) -> Option<String> {
        let whole = self.datasets.iter().filter(|at| at.origin == Origin::Whole);
        let figure = |codec, at| self.contest.value(codec, at, self.metric);
        let ours = Mean::Arithmetic.of(whole
            .clone()
            .map(|at| Some(figure(self.codec, at)? / figure(self.rival, at)?)))?;
        let names = whole.map(|at| at.name.as_str());
        Some(format!(
            "On whole datasets ({}): {} here, and {} in the paper.",
            text::list(names.clone()),
            multiple(self.metric, ours),
            multiple(self.metric, self.published_ratio(names)?),
        ))
    }

    /// The same programs and machine, so a difference from the claim is the series' length.
    fn published_on_short_datasets(&self) -> Option<String> {
        let ratio = self.published_ratio(published::SHORT_DATASETS.iter().copied())?;
        let has_excerpts = self.datasets.iter().any(|at| at.origin != Origin::Whole);
        has_excerpts.then(|| {
            format!(
                "On its five datasets that are as short as excerpts, the paper has {}.",
                multiple(self.metric, ratio)
            )
        })
    }

    /// Which side has moved.
    fn against_published(&self) -> Option<String> {
        let factor = |codec: &str| {
            let factors = self.datasets.iter().map(|at| {
                Some(
                    self.contest.value(codec, at, self.metric)?
                        / published::figure(codec, &at.name, self.metric)?,
                )
            });
            Some(format!(
                "{} {}",
                published::name_of(codec)?,
                text::factor(Mean::Geometric.of(factors)?)
            ))
        };
        let mut factors = vec![factor(self.codec)?, factor(self.rival)?];
        let is_size = self.metric == Metric::SIZE;
        if !is_size && self.rival != YARDSTICK {
            factors
                .extend(factor(YARDSTICK).map(|factor| factor + ", whose library is the paper's"));
        }
        let what = if is_size { "Sizes" } else { "Speeds" };
        Some(format!(
            "{what} over the published ones: {}.",
            text::joined(factors)
        ))
    }
}

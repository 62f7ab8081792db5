//! Results arranged for reporting: who competes with whom, and over which datasets.

use std::collections::{BTreeSet, HashMap};

use super::names::{names, over};
use super::table::Cell;
use crate::figures::Mean;
use crate::results::{
    CodecInfo, DatasetInfo, Family, MOSTLY_CALLS_PERCENT, Metric, Origin, Results, Row, SUMMARISED,
    UNSUMMARISED, plain_name,
};
use crate::text;

pub struct Run<'a> {
    pub results: &'a Results,
    pub lossless: Contest<'a>,
    pub lossy: Contest<'a>,
    /// The lossless codecs, always with the one that stores summaries. That one is ranked with the
    /// others only if the run lacks the codec that it extends.
    pub with_summaries: Contest<'a>,
}

/// Codecs that compete with each other.
pub struct Contest<'a> {
    /// By family, each variant after its plain codec.
    pub codecs: Vec<CodecInfo>,
    /// In the order of the run, but with those of one kind together.
    pub datasets: Vec<DatasetInfo>,
    /// The datasets that every mean covers.
    pub averaged: Vec<DatasetInfo>,
    rows: HashMap<(&'a str, &'a str), &'a Row>,
}

impl<'a> Run<'a> {
    pub fn new(results: &'a Results) -> Self {
        let is_lossy = |row: &Row| match results.codec(&row.codec) {
            Some(codec) => codec.family == Family::Lossy,
            None => row.stated_bound().is_some(),
        };
        let (lossy, with_summaries): (_, Vec<_>) =
            results.rows.iter().partition(|row| is_lossy(row));
        let mut lossless = with_summaries.clone();
        if lossless.iter().any(|row| row.codec == UNSUMMARISED) {
            lossless.retain(|row| row.codec != SUMMARISED);
        }
        Self {
            results,
            lossless: Contest::new(results, lossless),
            lossy: Contest::new(results, lossy),
            with_summaries: Contest::new(results, with_summaries),
        }
    }

    pub fn contests(&self) -> [&Contest<'a>; 2] {
        [&self.lossless, &self.lossy]
    }

    pub fn is_on_users_data(&self) -> bool {
        let mut datasets = self
            .contests()
            .into_iter()
            .flat_map(|contest| &contest.datasets);
        datasets.any(|dataset| dataset.origin == Origin::User)
    }

    pub fn contest_of(&self, codec: &str) -> &Contest<'a> {
        if self.lossy.has(codec) {
            &self.lossy
        } else {
            &self.lossless
        }
    }
}

impl<'a> Contest<'a> {
    fn new(results: &Results, rows: Vec<&'a Row>) -> Self {
        let mut codecs = Vec::<CodecInfo>::new();
        let mut datasets = Vec::<DatasetInfo>::new();
        // A file need not describe the subjects of its rows.
        for row in &rows {
            if codecs.iter().all(|codec| codec.name != row.codec) {
                let bare = || CodecInfo {
                    name: row.codec.clone(),
                    style: codecs.len(),
                    ..CodecInfo::default()
                };
                codecs.push(results.codec(&row.codec).cloned().unwrap_or_else(bare));
            }
            if datasets.iter().all(|dataset| dataset.name != row.dataset) {
                let name = row.dataset.clone();
                let values = row.values;
                let bare = || DatasetInfo {
                    name,
                    values,
                    ..DatasetInfo::default()
                };
                datasets.push(results.dataset(&row.dataset).cloned().unwrap_or_else(bare));
            }
        }
        codecs.sort_by_cached_key(|codec| {
            let plain = plain_name(&codec.name);
            let first = results
                .codecs
                .iter()
                .position(|other| plain_name(&other.name) == plain);
            (codec.family, first, plain != codec.name)
        });
        let kinds: Vec<_> = datasets
            .iter()
            .map(|dataset| dataset.kind.clone())
            .collect();
        datasets.sort_by_key(|dataset| kinds.iter().position(|kind| *kind == dataset.kind));
        let rows = rows.into_iter().map(|row| (row.key(), row)).collect();
        let mut contest = Self {
            codecs,
            datasets,
            averaged: Vec::new(),
            rows,
        };
        contest.averaged = contest.choose_averaged();
        contest
    }

    /// Where codecs were run on different datasets, as in part of a sharded run, this takes the
    /// set that puts the most rows into means. A failed row counts as run, so that a failure
    /// costs its codec the mean and never shrinks the set.
    fn choose_averaged(&self) -> Vec<DatasetInfo> {
        let mut usable: Vec<&DatasetInfo> = self.datasets.iter().collect();
        // Leaving out a dataset on which all of several codecs failed favours none of them.
        let succeeded = |dataset| {
            self.rows_on(dataset)
                .flatten()
                .any(|row| row.error.is_none())
        };
        usable.retain(|&dataset| self.codecs.len() == 1 || succeeded(dataset));
        if usable.iter().any(|dataset| !dataset.is_short()) {
            usable.retain(|dataset| !dataset.is_short());
        }
        let was_run = |codec: &CodecInfo, dataset| self.row(&codec.name, dataset).is_some();
        let sets = self.codecs.iter().map(|codec| -> Vec<&DatasetInfo> {
            usable
                .iter()
                .copied()
                .filter(|&dataset| was_run(codec, dataset))
                .collect()
        });
        let best = sets.max_by_key(|set| {
            let covers = |codec: &&CodecInfo| set.iter().all(|&dataset| was_run(codec, dataset));
            (
                self.codecs.iter().filter(covers).count() * set.len(),
                set.len(),
            )
        });
        best.into_iter().flatten().cloned().collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.codecs.iter().map(|codec| codec.name.as_str())
    }

    /// Each codec's row on `dataset`, if it has one.
    pub fn rows_on<'s>(
        &'s self,
        dataset: &'s DatasetInfo,
    ) -> impl Iterator<Item = Option<&'s Row>> + Clone {
        self.names().map(|codec| self.row(codec, dataset))
    }

    /// The rows that `codec` has on `datasets`.
    pub fn rows_of<'s>(
        &'s self,
        codec: &'s str,
        datasets: &'s [DatasetInfo],
    ) -> impl Iterator<Item = &'s Row> {
        datasets
            .iter()
            .filter_map(|dataset| self.row(codec, dataset))
    }

    pub fn has(&self, codec: &str) -> bool {
        self.codecs.iter().any(|known| known.name == codec)
    }

    /// The averaged datasets of each kind. Empty unless some have a kind.
    pub fn kinds(&self) -> Vec<&[DatasetInfo]> {
        if self.averaged.iter().all(|dataset| dataset.kind.is_none()) {
            return Vec::new();
        }
        self.averaged.chunk_by(|a, b| a.kind == b.kind).collect()
    }

    pub fn rivals(&self) -> impl Iterator<Item = &str> + Clone {
        let rivals = self.codecs.iter().filter(|codec| codec.is_rival());
        rivals.map(|codec| codec.name.as_str())
    }

    /// Whether the codec is known to read single values. A variant that was only measured for size
    /// can if its plain codec can.
    pub fn has_access(&self, codec: &str) -> bool {
        let is_timed = |codec| {
            self.datasets
                .iter()
                .any(|at| self.value(codec, at, Metric::ACCESS).is_some())
        };
        is_timed(codec) || is_timed(plain_name(codec))
    }

    pub fn row<'s>(&'s self, codec: &'s str, dataset: &'s DatasetInfo) -> Option<&'s Row> {
        self.rows.get(&(dataset.name.as_str(), codec)).copied()
    }

    /// The lengths at which some codec has `metric` on one of `datasets`.
    pub fn lengths(&self, datasets: &[DatasetInfo], metric: Metric) -> BTreeSet<u64> {
        let rows = datasets
            .iter()
            .flat_map(|dataset| self.rows_on(dataset).flatten());
        rows.flat_map(|row| row.timings.of(metric))
            .map(|(at, _)| at.length)
            .collect()
    }

    /// Those of `datasets` on which some codec has `metric` at `length`.
    pub fn those_with(
        &self,
        datasets: &[DatasetInfo],
        length: u64,
        metric: Metric,
    ) -> Vec<DatasetInfo> {
        let singles = datasets.chunks(1);
        let fitting = singles.filter(|one| self.lengths(one, metric).contains(&length));
        fitting.flatten().cloned().collect()
    }

    pub fn value(&self, codec: &str, dataset: &DatasetInfo, metric: Metric) -> Option<f64> {
        metric.of(self.row(codec, dataset)?)
    }

    /// The geometric mean, if the codec has the figure on each of `datasets`.
    pub fn mean(&self, codec: &str, datasets: &[DatasetInfo], metric: Metric) -> Option<f64> {
        Mean::Geometric.of(datasets
            .iter()
            .map(|dataset| self.value(codec, dataset, metric)))
    }

    /// Whether the cost of calling the codec is most of this figure, on average over `datasets`.
    pub fn is_mostly_calls(&self, codec: &str, datasets: &[DatasetInfo], metric: Metric) -> bool {
        let share = |dataset| metric.call_percent(self.row(codec, dataset)?);
        let mean = Mean::Arithmetic.of(datasets.iter().map(share));
        mean.is_some_and(|percent| percent >= MOSTLY_CALLS_PERCENT)
    }

    /// [`Contest::mean`] for a table.
    pub fn cell(&self, codec: &str, datasets: &[DatasetInfo], metric: Metric) -> Cell {
        let cell = metric.cell(self.mean(codec, datasets, metric));
        cell.with_call_mark(self.is_mostly_calls(codec, datasets, metric))
    }

    /// The codec that is best on `metric` over `datasets`, with its mean.
    pub fn best<'c>(
        &self,
        codecs: impl IntoIterator<Item = &'c str>,
        datasets: &[DatasetInfo],
        metric: Metric,
    ) -> Option<(&'c str, f64)> {
        let with_mean = |codec| Some((codec, self.mean(codec, datasets, metric)?));
        codecs
            .into_iter()
            .filter_map(with_mean)
            .min_by(|a, b| metric.rank(a.1, b.1))
    }

    /// Says what the means cover, and which datasets and codecs they leave out.
    pub fn mean_notes(&self, means: &str) -> Vec<String> {
        if self.averaged.is_empty() {
            return Vec::new();
        }
        let mut notes = vec![over(means, &self.averaged)];
        let limit = text::count(DatasetInfo::MIN_AVERAGED_VALUES);
        let left_out = self
            .datasets
            .iter()
            .filter(|dataset| !self.averaged.contains(dataset));
        let (short, partial): (Vec<_>, Vec<_>) = left_out.partition(|dataset| dataset.is_short());
        if self.averaged.iter().all(DatasetInfo::is_short) {
            notes.push(format!(
                "† Under {limit} values, where fixed overheads weigh heavily; used because \
                 there is no longer series."
            ));
        } else if !short.is_empty() {
            notes.push(format!(
                "Left out of means, as under {limit} values: {}.",
                names(short)
            ));
        }
        if !partial.is_empty() {
            notes.push(format!(
                "Left out of means, for lack of figures: {}.",
                names(partial)
            ));
        }
        let incomplete = self
            .names()
            .filter(|c| self.mean(c, &self.averaged, Metric::SIZE).is_none());
        let incomplete = text::list(incomplete);
        if !incomplete.is_empty() {
            notes.push(format!(
                "No mean, having failed or not run on some: {incomplete}."
            ));
        }
        notes
    }
}

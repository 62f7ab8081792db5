//! Codecs that compete with each other, and the datasets that their means cover.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::figures::Mean;
use crate::names::{is_same_kind, names, over};
use crate::results::{
    CodecInfo, DatasetInfo, Family, MOSTLY_CALLS_PERCENT, Metric, Origin, Row, plain_name,
};
use crate::table::Cell;
use crate::text;

pub struct Contest<'a> {
    /// By family, each variant after its plain codec.
    pub codecs: Vec<CodecInfo>,
    /// In the order of the run, but with those of one kind together.
    pub datasets: Vec<DatasetInfo>,
    /// The datasets that every mean covers.
    pub averaged: Vec<DatasetInfo>,
    /// Those that the means of kinds cover: also a user's folder that has only short series.
    pub(super) grouped: Vec<DatasetInfo>,
    /// The focus, or the form of it that competes here.
    pub subject: Option<CodecInfo>,
    with_access: HashSet<&'a str>,
    rows: HashMap<(&'a str, &'a str), &'a Row>,
}

impl<'a> Contest<'a> {
    /// Those of `rows` that are of `codecs`.
    pub(super) fn new(
        mut codecs: Vec<CodecInfo>,
        datasets: &[DatasetInfo],
        rows: &'a [Row],
        focus: Option<&CodecInfo>,
    ) -> Self {
        let subject = focus.and_then(|focus| super::focus::form_among(focus, &codecs));
        if let Some(place) = subject {
            codecs[place].look.is_subject = true;
        }
        let is_entered = |row: &&Row| codecs.iter().any(|codec| codec.name == row.codec);
        let rows = Vec::from_iter(rows.iter().filter(is_entered));
        let measured: HashSet<&str> = rows.iter().map(|row| &*row.dataset).collect();
        let datasets = datasets.iter().filter(|at| measured.contains(&*at.name));
        let with_access = rows.iter().filter(|row| Metric::ACCESS.of(row).is_some());
        let mut contest = Self {
            subject: subject.map(|place| codecs[place].clone()),
            codecs,
            datasets: datasets.cloned().collect(),
            averaged: Vec::new(),
            grouped: Vec::new(),
            with_access: with_access.map(|row| &*row.codec).collect(),
            rows: rows.into_iter().map(|row| (row.key(), row)).collect(),
        };
        contest.averaged = contest.choose_averaged();
        contest.grouped = contest.choose_grouped();
        contest
    }

    fn choose_grouped(&self) -> Vec<DatasetInfo> {
        let averaged = self.averaged_names();
        let is_averaged = |dataset: &DatasetInfo| averaged.contains(&*dataset.name);
        let kinds = self.datasets.chunk_by(is_same_kind);
        let members = kinds.flat_map(|kind| {
            let takes_all = kind[0].origin == Origin::User && !kind.iter().any(is_averaged);
            kind.iter().filter(move |at| takes_all || is_averaged(at))
        });
        members.cloned().collect()
    }

    fn averaged_names(&self) -> HashSet<&str> {
        self.averaged.iter().map(|at| &*at.name).collect()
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
                .any(|row| row.error.is_none() && row.not_applicable.is_none())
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

    pub fn codec(&self, name: &str) -> Option<&CodecInfo> {
        self.codecs.iter().find(|codec| codec.name == name)
    }

    pub fn has(&self, codec: &str) -> bool {
        self.codec(codec).is_some()
    }

    /// What the report calls a codec.
    pub fn shown<'s>(&'s self, codec: &'s str) -> &'s str {
        self.codec(codec).map_or(codec, CodecInfo::shown)
    }

    /// The subject in all its forms, itself first.
    pub fn kin(&self) -> impl Iterator<Item = &CodecInfo> + Clone {
        let others = self.codecs.iter().filter(|codec| !codec.look.is_subject);
        (self.subject.iter()).chain(others.filter(|codec| self.is_kin(codec)))
    }

    pub fn is_kin(&self, codec: &CodecInfo) -> bool {
        (self.subject.as_ref()).is_some_and(|subject| subject.is_kin_of(codec))
    }

    /// Every codec but the subject's kin and the baseline.
    pub fn rivals(&self) -> impl Iterator<Item = &str> + Clone {
        let is_rival = |codec: &&CodecInfo| !self.is_kin(codec) && codec.family != Family::Baseline;
        self.codecs
            .iter()
            .filter(is_rival)
            .map(|codec| &*codec.name)
    }

    /// Whether plots leave it out, as it would sit on top of another that they show.
    pub fn is_twin(&self, codec: &CodecInfo) -> bool {
        !codec.look.is_subject && codec.twin_of.as_ref().is_some_and(|other| self.has(other))
    }

    pub fn plotted(&self) -> impl Iterator<Item = &CodecInfo> + Clone {
        self.codecs.iter().filter(|codec| !self.is_twin(codec))
    }

    /// Names the codecs that are not [`Contest::plotted`].
    pub fn twins_note(&self) -> Option<String> {
        let twins = self.codecs.iter().filter(|codec| self.is_twin(codec));
        let twins = text::list(twins.map(CodecInfo::shown));
        (!twins.is_empty()).then(|| format!("Left out, as near twins of others: {twins}."))
    }

    /// Whether the codec is known to read single values. A variant that was only measured for size
    /// can if its plain codec can.
    pub fn has_access(&self, codec: &str) -> bool {
        self.with_access.contains(codec) || self.with_access.contains(plain_name(codec))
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

    /// The smallest first, and those without a mean size last.
    pub fn by_size<'c>(&self, codecs: impl IntoIterator<Item = &'c str>) -> Vec<&'c str> {
        let size = |codec| self.mean(codec, &self.averaged, Metric::SIZE);
        let mut codecs = Vec::from_iter(codecs);
        // Positive floats sort as their bits do.
        codecs.sort_by_cached_key(|codec| size(codec).unwrap_or(f64::MAX).to_bits());
        codecs
    }

    /// Lists the codecs that have such a row, if any has.
    pub fn having(&self, is_such: impl Fn(&Row) -> bool) -> Option<String> {
        let codecs = self
            .names()
            .filter(|codec| self.rows_of(codec, &self.datasets).any(&is_such));
        Some(text::list(codecs.map(|codec| self.shown(codec)))).filter(|list| !list.is_empty())
    }

    /// Says what the means cover, and which datasets and codecs they leave out.
    pub fn mean_notes(&self, means: &str) -> Vec<String> {
        if self.averaged.is_empty() {
            return Vec::new();
        }
        let mut notes = vec![over(means, &self.averaged)];
        let limit = text::count(DatasetInfo::MIN_AVERAGED_VALUES);
        let averaged = self.averaged_names();
        let left_out = (self.datasets.iter()).filter(|at| !averaged.contains(&*at.name));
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
        if let Some(codecs) = self.having(|row| row.not_applicable.is_some()) {
            notes.push(format!(
                "Some series are too wide for {codecs}, which is not applicable (n/a) there."
            ));
        }
        let is_excused = |codec| {
            self.rows_of(codec, &self.averaged)
                .any(|row| row.not_applicable.is_some())
        };
        let incomplete = self
            .names()
            .filter(|c| self.mean(c, &self.averaged, Metric::SIZE).is_none() && !is_excused(c));
        let incomplete = text::list(incomplete.map(|codec| self.shown(codec)));
        if !incomplete.is_empty() {
            notes.push(format!(
                "No mean, having failed or not run on some: {incomplete}."
            ));
        }
        notes
    }
}

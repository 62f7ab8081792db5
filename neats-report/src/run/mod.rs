//! Results arranged for reporting: who competes with whom, and over which datasets.

mod contest;
mod focus;
mod parts;

use std::collections::{BTreeSet, HashMap, HashSet};

pub use contest::Contest;
pub use focus::find_codec;
pub use parts::Part;

use crate::names::kind_name;
use crate::results::{CodecInfo, DatasetInfo, Family, Metric, Origin, Results, plain_name};

pub struct Run<'a> {
    pub results: &'a Results,
    pub lossless: Contest<'a>,
    pub lossy: Contest<'a>,
    /// The lossless codecs, always with any that stores summaries. That one is ranked with the
    /// others only if the run lacks the codec that it extends.
    pub with_summaries: Contest<'a>,
    /// The codec that the report is about.
    pub focus: Option<CodecInfo>,
}

impl<'a> Run<'a> {
    pub fn new(results: &'a Results) -> Self {
        let codecs = codecs_of(results);
        let datasets = datasets_of(results);
        let focus = focus::choose(results, &codecs).cloned();
        let only_summarises = |codec: &CodecInfo| {
            let mut names = codecs.iter().map(|other| &other.name);
            Some(codec) != focus.as_ref()
                && names.any(|name| codec.summarises.as_ref() == Some(name))
        };
        let contest = |enters: &dyn Fn(&CodecInfo) -> bool| {
            let entered = codecs.iter().filter(|codec| enters(codec)).cloned();
            Contest::new(entered.collect(), &datasets, &results.rows, focus.as_ref())
        };
        let is_lossy = |codec: &CodecInfo| codec.family == Family::Lossy;
        Self {
            results,
            lossless: contest(&|codec| !is_lossy(codec) && !only_summarises(codec)),
            lossy: contest(&is_lossy),
            with_summaries: contest(&|codec| !is_lossy(codec)),
            focus,
        }
    }

    pub fn contests(&self) -> [&Contest<'a>; 2] {
        [&self.lossless, &self.lossy]
    }

    /// The contest of the focus, or else the lossless one.
    pub fn main(&self) -> &Contest<'a> {
        self.contest_of(self.focus.as_ref().map_or("", |focus| &focus.name))
    }

    pub fn contest_of(&self, codec: &str) -> &Contest<'a> {
        if self.lossy.has(codec) {
            &self.lossy
        } else {
            &self.lossless
        }
    }

    /// What the report calls a codec.
    pub fn shown<'s>(&'s self, codec: &'s str) -> &'s str {
        self.results.codec(codec).map_or(codec, CodecInfo::shown)
    }

    /// `metric` at each length that some row has, or as it is if it has no lengths.
    pub fn at_each_length(&self, metric: Metric) -> Vec<Metric> {
        if !metric.is_by_length() {
            return vec![metric];
        }
        let timed = self
            .results
            .rows
            .iter()
            .flat_map(|row| row.timings.of(metric));
        let lengths = BTreeSet::from_iter(timed.map(|(at, _)| at.length));
        lengths
            .into_iter()
            .map(|length| metric.at(length))
            .collect()
    }

    pub fn is_on_users_data(&self) -> bool {
        let mut datasets = self.contests().into_iter().flat_map(|at| &at.datasets);
        datasets.any(|dataset| dataset.origin == Origin::User)
    }
}

/// The codecs that have rows, by family, and each variant after its plain codec. A file need not
/// describe them.
pub fn codecs_of(results: &Results) -> Vec<CodecInfo> {
    let mut codecs = Vec::<CodecInfo>::new();
    for row in &results.rows {
        if codecs.iter().all(|codec| codec.name != row.codec) {
            let mut codec = results.codec(&row.codec).cloned().unwrap_or(CodecInfo {
                name: row.codec.clone(),
                style: codecs.len(),
                family: row.stated_bound().map_or(Family::Other, |_| Family::Lossy),
                ..CodecInfo::default()
            });
            codec.upgrade();
            codecs.push(codec);
        }
    }
    let is_relative = |a: &CodecInfo, b: &CodecInfo| plain_name(&a.name) == plain_name(&b.name);
    codecs.sort_by_cached_key(|codec| {
        let first = (results.codecs.iter()).position(|other| is_relative(codec, other));
        (codec.family, first, codec.is_variant())
    });
    for relatives in codecs.chunk_by_mut(is_relative) {
        let colour = relatives[0].style;
        relatives
            .iter_mut()
            .for_each(|codec| codec.look.colour = colour);
    }
    codecs
}

/// The datasets that have rows, with those of one kind together. A file need not describe them.
pub fn datasets_of(results: &Results) -> Vec<DatasetInfo> {
    let index = results.index();
    let mut seen = HashSet::new();
    let firsts = results.rows.iter().filter(|row| seen.insert(&row.dataset));
    let mut datasets = Vec::from_iter(firsts.map(|row| {
        index.dataset(&row.dataset).cloned().unwrap_or(DatasetInfo {
            name: row.dataset.clone(),
            values: row.values,
            ..DatasetInfo::default()
        })
    }));
    let mut places = HashMap::new();
    for (place, dataset) in datasets.iter().enumerate() {
        places.entry(kind_name(dataset).to_owned()).or_insert(place);
    }
    datasets.sort_by_cached_key(|dataset| places[kind_name(dataset)]);
    datasets
}

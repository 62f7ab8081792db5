//! One codec on one dataset, as its rounds come in.

use std::collections::BTreeMap;

use super::budget::Budget;
use super::distance::Distance;
use super::queries::round_seed;
use super::timing::Samples;
use super::visit::{Findings, Visit};
use crate::results::{CompressTiming, DatasetInfo, EpsilonSource, Measure, Row, ratio_percent};

pub struct Cell {
    pub codec: String,
    pub epsilon: Option<(Distance, EpsilonSource)>,
    /// Nothing yet, the rounds so far, or the first failure.
    state: Result<Option<Findings>, String>,
}

impl Cell {
    pub fn new(codec: String, epsilon: Option<(Distance, EpsilonSource)>) -> Self {
        Self {
            codec,
            epsilon,
            state: Ok(None),
        }
    }

    pub fn bytes(&self) -> Option<u64> {
        Some(self.state.as_ref().ok()?.as_ref()?.bytes)
    }

    /// The work of `round`, or none for a cell that has failed.
    pub fn visit(
        &self,
        round: u32,
        seed: u64,
        budget: Budget,
        measures: &[Measure],
    ) -> Option<Visit> {
        let so_far = self.state.as_ref().ok()?.as_ref();
        let mut measures = measures.to_vec();
        if so_far.is_some_and(|found| found.compress.spent() >= budget.compress_limit) {
            measures.retain(|&measure| measure != Measure::Compress);
        }
        Some(Visit {
            codec: self.codec.clone(),
            epsilon: self.epsilon.map(|(epsilon, _)| epsilon),
            round,
            seed: round_seed(seed, round),
            budget,
            measures,
            compress_timing: so_far.and_then(|found| found.compress_timing),
        })
    }

    pub fn record(&mut self, outcome: Result<Findings, String>) {
        match (&mut self.state, outcome) {
            (Ok(Some(so_far)), Ok(found)) if so_far.bytes != found.bytes => {
                let before = so_far.bytes;
                let now = found.bytes;
                self.state = Err(format!(
                    "the same values took {before} and then {now} bytes"
                ));
            }
            // A run resumed on another CPU must not mix the two in one median.
            (Ok(Some(so_far)), Ok(found)) if so_far.cpu != found.cpu => {}
            (Ok(Some(so_far)), Ok(found)) => {
                so_far.running += found.running;
                so_far.waiting += found.waiting;
                so_far.compress.extend(&found.compress);
                so_far.decompress.extend(&found.decompress);
                so_far.access.extend(&found.access);
                so_far.batch.extend(&found.batch);
                so_far.latency.extend(&found.latency);
                for (ours, theirs) in [
                    (&mut so_far.ranges, found.ranges),
                    (&mut so_far.aggregates, found.aggregates),
                ] {
                    for (length, samples) in theirs {
                        ours.entry(length).or_default().extend(&samples);
                    }
                }
            }
            (_, outcome) => self.state = outcome.map(Some),
        }
    }

    pub fn into_row(self, dataset: &DatasetInfo) -> Row {
        let mut row = Row {
            dataset: dataset.name.clone(),
            codec: self.codec,
            values: dataset.values,
            epsilon: self.epsilon.and_then(|(epsilon, _)| epsilon.integer()),
            float_epsilon: self.epsilon.and_then(|(epsilon, _)| epsilon.float()),
            epsilon_source: self.epsilon.map(|(_, source)| source),
            ..Row::default()
        };
        match self.state {
            Ok(found) => found
                .into_iter()
                .for_each(|found| fill(&mut row, found, dataset)),
            Err(reason) => row.error = Some(reason),
        }
        row
    }
}

fn fill(row: &mut Row, found: Findings, dataset: &DatasetInfo) {
    let mbps = |samples: &Samples, values: u64| Some(8e-6 * values as f64 / samples.median()?);
    let nanoseconds = |samples: &Samples| Some(1e9 * samples.median()?);
    let compressed_values = match found.compress_timing {
        Some(CompressTiming::Blocks { values }) => values,
        _ => row.values,
    };
    row.bytes = Some(found.bytes);
    row.ratio_percent = Some(ratio_percent(found.bytes, row.values));
    row.compress_mbps = mbps(&found.compress, compressed_values);
    row.compress_spread = found.compress.spread();
    row.compress_timing = found.compress_timing;
    row.decompress_mbps = mbps(&found.decompress, row.values);
    row.decompress_spread = found.decompress.spread();
    row.access_ns = nanoseconds(&found.access);
    row.access_spread = found.access.spread();
    row.batch_ns = nanoseconds(&found.batch);
    row.batch_spread = found.batch.spread();
    row.latency_ns = nanoseconds(&found.latency);
    row.latency_spread = found.latency.spread();
    row.range_qps = by_length(&found.ranges, |samples| Some(samples.median()?.recip()));
    row.range_spread = by_length(&found.ranges, Samples::spread);
    row.aggregate_qps = by_length(&found.aggregates, |samples| Some(samples.median()?.recip()));
    row.aggregate_spread = by_length(&found.aggregates, Samples::spread);
    if let Some(empty) = found.empty_calls {
        fill_call_costs(row, *empty, dataset);
    }
    let max_error = found.deviation.map(|deviation| deviation.max_error);
    row.max_error = max_error.and_then(Distance::integer);
    row.float_max_error = max_error.and_then(Distance::float);
    row.mape_percent = found.deviation.and_then(|deviation| deviation.mape_percent);
    row.rmse_percent = found
        .deviation
        .and_then(|deviation| deviation.rmse_percent(Distance::range_of(dataset)));
    row.cpu = found.cpu;
    let running = found.running as f64;
    let waiting = found.waiting as f64;
    row.waiting_percent = (running > 0.0).then(|| 100.0 * waiting / (running + waiting));
}

fn fill_call_costs(row: &mut Row, empty: Findings, dataset: &DatasetInfo) {
    // A codec without lookups has no blocks either, so each of its passes is one call.
    let call = empty.access.median().or(empty.compress.median());
    row.empty_call_ns = call.map(|seconds| 1e9 * seconds);
    let mut emptied = Row {
        values: row.values,
        ..Row::default()
    };
    fill(&mut emptied, empty, dataset);
    let floors = emptied.times();
    let shares = row.times().into_iter().filter_map(|(field, time)| {
        let percent = 100.0 * floors.get(&field)? / time;
        Some((field, percent.min(100.0)))
    });
    row.call_percent = Some(shares.collect());
}

fn by_length<T>(
    ranges: &BTreeMap<u64, Samples>,
    figure: impl Fn(&Samples) -> Option<T>,
) -> Option<BTreeMap<u64, T>> {
    let figures = ranges
        .iter()
        .map(|(&length, samples)| Some((length, figure(samples)?)));
    figures
        .collect::<Option<_>>()
        .filter(|_| !ranges.is_empty())
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    /// A round in which every operation took a millisecond.
    fn round(cpu: &str, bytes: u64) -> Result<Findings, String> {
        let samples: Samples = from_value(json!({"seconds": [0.001], "operations": 1})).unwrap();
        Ok(Findings {
            bytes,
            cpu: Some(cpu.into()),
            running: 3,
            waiting: 1,
            compress_timing: Some(CompressTiming::Blocks { values: 500 }),
            compress: samples.clone(),
            decompress: samples.clone(),
            access: samples.clone(),
            ranges: [(10, samples)].into(),
            ..Findings::default()
        })
    }

    fn row(rounds: impl IntoIterator<Item = Result<Findings, String>>) -> Row {
        let mut cell = Cell::new("codec".into(), None);
        rounds.into_iter().for_each(|found| cell.record(found));
        cell.into_row(&DatasetInfo {
            values: 1_000,
            ..DatasetInfo::default()
        })
    }

    #[test]
    fn figures_have_their_units() {
        let row = row([round("a", 2_000), round("a", 2_000)]);
        let figures = [
            row.ratio_percent,
            row.compress_mbps,
            row.decompress_mbps,
            row.access_ns,
        ];
        assert_eq!(
            figures.map(|figure| figure.unwrap().round()),
            [25.0, 4.0, 8.0, 1e6]
        );
        assert_eq!(row.waiting_percent, Some(25.0));
        assert_eq!(row.range_qps.unwrap()[&10], 1_000.0);
        assert_eq!(
            (row.access_spread.unwrap().samples, row.batch_ns),
            (2, None)
        );
    }

    #[test]
    fn samples_of_another_cpu_are_left_out() {
        let row = row([round("a", 9), round("b", 9)]);
        assert_eq!(
            (row.cpu.unwrap(), row.access_spread.unwrap().samples),
            ("a".into(), 1)
        );
    }

    #[test]
    fn a_late_failure_or_an_unsteady_size_takes_all_figures() {
        for second in [Err("crashed".into()), round("a", 10)] {
            let row = row([round("a", 9), second]);
            assert!(row.error.is_some() && row.bytes.is_none() && row.access_ns.is_none());
        }
    }
}

//! The timer of each measure that reads. Compression's is in `compression`, as it comes first.

use std::collections::BTreeMap;

use anyhow::Result;
use clap::ValueEnum;
use competitors::{Access, Aggregator, Entry};
use neats_report::results::Measure;

use super::budget::Budget;
use super::files::Files;
use super::isolation::Step;
use super::queries::{Lookup, aggregate_lengths, range_lengths};
use super::query_timer::QueryTimer;
use super::timing::{Samples, sample_repeats};
use super::verify;
use super::visit::Findings;

/// The samples of one measure by the length of a query, which is 0 for a measure without lengths.
pub type ByLength = BTreeMap<u64, Samples>;

/// An opened series, and what timing it takes.
pub struct Timers<'a> {
    pub entry: &'a Entry,
    pub budget: &'a Budget,
    pub queries: QueryTimer<'a>,
    pub aggregator: Aggregator,
    pub files: &'a Files<'a>,
    /// As long as the series.
    pub out: &'a mut [i64],
}

impl Timers<'_> {
    pub fn time_all(&mut self, measures: &[Measure], found: &mut Findings) -> Result<()> {
        for measure in Measure::value_variants() {
            if measures.contains(measure) {
                found.add(*measure, self.time(*measure)?);
            }
        }
        Ok(())
    }

    /// Nothing, if the codec lacks what `measure` times.
    fn time(&mut self, measure: Measure) -> Result<ByLength> {
        let len = self.out.len();
        let pace = self.budget.range;
        match measure {
            Measure::Decompress => self.decompression(),
            Measure::Open => self.opening(),
            _ if self.entry.access() == Access::None => Ok(ByLength::new()),
            Measure::Access => self.lookups(Lookup::OneAtATime),
            Measure::Batch if !self.entry.has_batch() => Ok(ByLength::new()),
            Measure::Batch => self.lookups(Lookup::Batch),
            Measure::Latency => self.lookups(Lookup::Chained),
            Measure::Ranges => by_length(Step::Ranges, range_lengths(len), |length| {
                self.queries.ranges(&mut self.out[..length], pace)
            }),
            Measure::Aggregates => by_length(Step::Aggregates, aggregate_lengths(len), |length| {
                self.queries.aggregates(&mut self.aggregator, length, pace)
            }),
            Measure::Size
            | Measure::Compress
            | Measure::Memory
            | Measure::Sweep
            | Measure::Fragments
            | Measure::Other => Ok(ByLength::new()),
        }
    }

    fn decompression(&mut self) -> Result<ByLength> {
        Step::Decoding.begin();
        let decode = |times| self.queries.reader.decompress_repeatedly(self.out, times);
        let samples = sample_repeats(self.budget.pass, decode)?;
        if self.queries.is_checked {
            verify::answers("decoding", 0.., self.out, self.queries.expected)?;
        }
        Ok([(0, samples)].into())
    }

    /// From the bytes of each file to its first value.
    fn opening(&mut self) -> Result<ByLength> {
        Step::Decoding.begin();
        let Files { codec, files, .. } = self.files;
        let firsts = &mut self.out[..files.len()];
        let samples = sample_repeats(self.budget.range, |times| {
            for (first, &(bytes, len)) in firsts.iter_mut().zip(files) {
                *first = codec.first_value(bytes, len, self.entry.access(), times)?;
            }
            Ok(())
        })?;
        if self.queries.is_checked {
            let starts = (0..).step_by(files[0].1);
            verify::answers("opening", starts, firsts, self.queries.expected)?;
        }
        Ok([(0, samples)].into())
    }

    fn lookups(&mut self, lookup: Lookup) -> Result<ByLength> {
        let pace = match self.entry.access() {
            Access::Native if !self.entry.in_python() => self.budget.native_access,
            _ => self.budget.access,
        };
        Step::Lookups.begin();
        Ok([(0, self.queries.lookups(lookup, pace)?)].into())
    }
}

fn by_length(
    step: Step,
    lengths: impl Iterator<Item = usize>,
    mut time: impl FnMut(usize) -> Result<Samples>,
) -> Result<ByLength> {
    let timed = lengths.map(|length| {
        step.begin();
        Ok((length as u64, time(length)?))
    });
    timed.collect()
}

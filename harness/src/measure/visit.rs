//! One round of one cell, inside a worker: compress, verify, time.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use competitors::{Access, Codec, Domain, Reader, Spec};
use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::buffer::Aligned;
use super::distance::{self, Distance};
use super::isolation::Step;
use super::queries::{Lookup, range_lengths};
use super::query_timer::QueryTimer;
use super::timing::{Samples, sample_repeats};
use super::verify::{self, Deviation};
use super::{compression, environment};
use crate::results::{CompressTiming, Measure};

/// What a round is to do.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Visit {
    pub codec: String,
    pub epsilon: Option<Distance>,
    /// The first round also verifies the queries.
    pub round: u32,
    pub seed: u64,
    pub budget: Budget,
    pub measures: Vec<Measure>,
    /// How earlier rounds timed compression.
    pub compress_timing: Option<CompressTiming>,
}

/// What one round found, or several together.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    pub bytes: u64,
    pub deviation: Option<Deviation>,
    /// None if nothing was timed.
    pub cpu: Option<String>,
    /// Nanoseconds that the worker ran, and that other work kept it from running.
    pub running: u64,
    pub waiting: u64,
    pub compress_timing: Option<CompressTiming>,
    pub compress: Samples,
    pub decompress: Samples,
    pub access: Samples,
    pub batch: Samples,
    pub latency: Samples,
    pub ranges: BTreeMap<u64, Samples>,
}

impl Visit {
    /// `kept` is a file for the compressed bytes, which spares later rounds a slow encoder.
    pub fn run(
        &self,
        spec: &Spec,
        domain: Domain,
        mut values: Aligned<i64>,
        kept: Option<&Path>,
    ) -> Result<Findings> {
        let is_timed = self.measures.iter().any(|measure| measure.is_timed());
        let mut found = Findings {
            cpu: is_timed.then(environment::cpu),
            ..Findings::default()
        };
        let build = || distance::build(spec, domain, self.epsilon);
        Step::Compressing.begin();
        let bytes = self.compress(&mut *build()?, &values, kept, &mut found)?;

        Step::Decoding.begin();
        // A codec that never saw the values can only answer from the bytes.
        let codec = build()?;
        let mut reader = codec.open(&bytes, values.len())?;
        found.bytes = (bytes.len() + reader.index_bytes()) as u64;
        let mut out = Aligned::zeroed(values.len());
        found.deviation = verify::decoding(&mut *reader, &values, self.epsilon, &mut out)?;
        // From here on a lossy codec must agree with its own decoding.
        values.copy_from_slice(&out);
        if self.wants(Measure::Decompress) {
            found.decompress = sample_repeats(self.budget.pass, || reader.decompress(&mut out))?;
            verify::answers("decoding", 0.., &out, &values)?;
        }

        let entry = spec.entry();
        if entry.access() != Access::None {
            let mut lookups = vec![(Lookup::OneAtATime, Measure::Access, &mut found.access)];
            if entry.has_batch() {
                lookups.push((Lookup::Batch, Measure::Batch, &mut found.batch));
            }
            if self.wants(Measure::Latency) {
                lookups.push((Lookup::Chained, Measure::Latency, &mut found.latency));
            }
            let checks = lookups_to_check(entry.access(), codec.block_len());
            let pace = match entry.access() {
                Access::Native => self.budget.native_access,
                _ => self.budget.access,
            };
            for (lookup, measure, samples) in lookups {
                Step::Lookups.begin();
                if self.round == 0 {
                    verify::lookups(lookup, &mut *reader, &values, self.seed, checks)?;
                }
                if self.wants(measure) {
                    let mut timer = self.timer(&mut *reader, &values);
                    *samples = timer.lookups(lookup, pace)?;
                }
            }
            found.ranges = self.ranges(&mut *reader, &values, &mut out)?;
        }
        if is_timed {
            (found.running, found.waiting) = environment::running_and_waiting().unwrap_or_default();
        }
        Ok(found)
    }

    fn wants(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    fn timer<'a>(&self, reader: &'a mut dyn Reader, expected: &'a [i64]) -> QueryTimer<'a> {
        QueryTimer {
            reader,
            expected,
            seed: self.seed,
        }
    }

    fn compress(
        &self,
        codec: &mut dyn Codec,
        values: &[i64],
        kept: Option<&Path>,
        found: &mut Findings,
    ) -> Result<Aligned<u8>> {
        let mut bytes = Vec::new();
        if self.wants(Measure::Compress) {
            let (timing, samples) = compression::time(
                codec,
                values,
                &self.budget,
                self.compress_timing,
                &mut bytes,
            )?;
            (found.compress_timing, found.compress) = (Some(timing), samples);
        }
        if found.compress_timing != Some(CompressTiming::Whole) {
            if let Some(path) = kept.filter(|path| path.exists()) {
                return Aligned::read(path);
            }
            Step::Compressing.begin();
            codec.compress_parallel(values, &mut bytes)?;
        }
        if let Some(path) = kept.filter(|path| !path.exists()) {
            fs::write(path, &bytes).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(Aligned::copy_of(&bytes))
    }

    fn ranges(
        &self,
        reader: &mut dyn Reader,
        expected: &[i64],
        out: &mut [i64],
    ) -> Result<BTreeMap<u64, Samples>> {
        Step::Ranges.begin();
        if self.round == 0 {
            verify::ranges(reader, expected, self.seed, out)?;
        }
        let mut timer = self.timer(reader, expected);
        range_lengths(expected.len())
            .filter(|_| self.wants(Measure::Ranges))
            .map(|length| {
                Step::Ranges.begin();
                let samples = timer.ranges(&mut out[..length], self.budget.range)?;
                Ok((length as u64, samples))
            })
            .collect()
    }
}

/// Native lookups are cheap. Each lookup of a block codec decodes a block, so it gets fewer.
fn lookups_to_check(access: Access, block_len: Option<usize>) -> usize {
    match access {
        Access::Native => 1 << 20,
        _ => (500_000 / block_len.unwrap_or(1)).clamp(8, 500),
    }
}

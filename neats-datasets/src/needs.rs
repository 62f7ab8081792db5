//! What a tier of long series asks of a machine, and whether the machine has it.

use std::path::Path;

use anyhow::{Result, bail};
use indicatif::DecimalBytes;

use super::tier::{Purpose, Tier};
use crate::machine::{free_disk, free_memory};
use neats_files::input::note;

/// A measurement holds the series, its decoded copy and the compressed bytes, which for an
/// incompressible series are a little larger than either.
const MEMORY_PER_VALUE: u64 = 25;

/// Amounts in bytes.
#[derive(Default, PartialEq, Eq)]
pub struct Needs {
    download: u64,
    disk: u64,
    memory: u64,
}

impl Needs {
    pub fn add_download(&mut self, bytes: u64) {
        self.download = self.download.saturating_add(bytes);
        self.disk = self.disk.saturating_add(bytes);
    }

    pub fn add_series(&mut self, values: usize) {
        self.disk = self.disk.saturating_add((values as u64).saturating_mul(8));
    }

    /// Series are measured one at a time, so only the longest counts.
    pub fn add_measurement(&mut self, values: usize) {
        let bytes = (values as u64).saturating_mul(MEMORY_PER_VALUE);
        self.memory = self.memory.max(bytes);
    }

    pub fn state(&self, title: &str, cache: &Path) {
        let free = |bytes: Option<u64>| match bytes {
            Some(bytes) => format!("{} free", DecimalBytes(bytes)),
            None => "free amount unknown".to_owned(),
        };
        let [download, disk_needed, memory_needed] =
            [self.download, self.disk, self.memory].map(DecimalBytes);
        note!(
            "{title}:\n  download  {download}\n  disk      {disk_needed} in {} ({})\n  \
             memory    {memory_needed} to measure ({})",
            cache.display(),
            free(free_disk(cache)),
            free(free_memory()),
        );
    }

    /// States the needs, and refuses if the machine is known to fall short.
    pub fn check(&self, tier: Tier, cache: &Path, purpose: Purpose) -> Result<()> {
        self.state(&format!("The {tier} tier needs"), cache);
        if free_disk(cache).is_some_and(|free| free < self.disk) {
            bail!(
                "not enough disk space for the {tier} tier: \
                 choose a --cache on a larger disk, or fewer --datasets"
            );
        }
        self.check_memory(tier, purpose)
    }

    pub fn check_memory(&self, tier: Tier, purpose: Purpose) -> Result<()> {
        if purpose == Purpose::Measure && free_memory().is_some_and(|free| free < self.memory) {
            let option = match tier {
                Tier::Large => "--length",
                _ => "--datasets",
            };
            bail!(
                "not enough memory for the {tier} tier, which needs {}: \
                 choose shorter series with {option}",
                DecimalBytes(self.memory)
            );
        }
        Ok(())
    }
}

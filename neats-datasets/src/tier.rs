//! The sets of series.

use std::fmt;

use clap::ValueEnum;

/// A set of series to benchmark on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Tier {
    /// Real excerpts of the paper's 16 series, 2.2 million values
    #[default]
    Sample,
    /// The paper's own files, 1.48 billion values
    Full,
    /// Generated series, the same on every machine; needs no download
    Synthetic,
    /// 19 real series of kinds that the paper lacks, 1.7 million values
    Diverse,
    /// Two series of 100 million values, a repeated and a generated one, for speed out of cache
    Large,
}

impl Tier {
    /// What `--help` says of it.
    pub fn description(self) -> String {
        let help = self
            .to_possible_value()
            .and_then(|value| value.get_help().cloned());
        help.unwrap_or_default().to_string()
    }

    /// The codecs to measure when none is named, where all of them would take too long.
    pub fn usual_codecs(self) -> Option<&'static [&'static str]> {
        const WITH_QUICK_ACCESS: &[&str] = &[
            "raw",
            "dac",
            "fastlanes",
            "alp-direct",
            "pco-paged",
            "neats-compact",
            "neats-compact-small",
            "neats-table",
        ];
        (self == Self::Large).then_some(WITH_QUICK_ACCESS)
    }
}

impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// What the datasets are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be measured now, so they must fit in memory.
    Measure,
    /// To be kept for later, even if they come from a mirror folder.
    Keep,
}

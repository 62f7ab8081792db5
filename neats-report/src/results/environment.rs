//! Where and how a run was made.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Measure;

/// The machine, the build and the settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Environment {
    pub cpu: String,
    pub cores: usize,
    pub memory_bytes: Option<u64>,
    /// Operating system and architecture.
    pub system: String,
    /// What the compiler was allowed to use.
    pub target_features: Vec<String>,
    /// Whether the build uses the vector instructions that the CPU has.
    pub native_build: bool,
    pub optimised_build: bool,
    /// The path that NeaTS chooses on this CPU, unless a codec option forces another.
    pub kernel: String,
    pub compiler: String,
    /// The version of `neats`.
    pub version: String,
    pub commit: Option<String>,
    /// Whether the source that was built differed from that commit.
    pub uncommitted_changes: Option<bool>,
    /// The words after `neats`, but for the options that only say where data is kept.
    pub command: Option<Vec<String>>,
    pub codec_versions: BTreeMap<String, String>,
    /// When the run began, in UTC: `2026-01-31T09:30:00Z`.
    pub started: String,
    /// Seeds the queries.
    pub seed: u64,
    pub settings: Settings,
}

impl Environment {
    /// The commit, and whether the build had more than that.
    pub fn revision(&self) -> Option<String> {
        let commit = self.commit.as_ref()?;
        Some(match self.uncommitted_changes {
            Some(true) => format!("{commit} with uncommitted changes"),
            _ => commit.clone(),
        })
    }

    /// Why timings from this build mislead, if they do.
    pub fn build_warnings(&self) -> Vec<&'static str> {
        let mut warnings = Vec::new();
        if !self.optimised_build {
            warnings.push(
                "This is a debug build, which handicaps every codec, and pco and fastlanes most: \
                 build with --release before comparing speeds.",
            );
        }
        if !self.native_build {
            warnings.push(
                "This build lacks the CPU's vector features, which handicaps pco, fastlanes and \
                 other rivals that cannot choose them at run time: build with \
                 RUSTFLAGS=\"-C target-cpu=native\".",
            );
        }
        warnings
    }
}

/// What the command line asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The tier's name, such as `sample`; none for a user's own files.
    pub tier: Option<String>,
    /// Every dataset of the run in order, including those that only other shards load.
    pub datasets: Vec<String>,
    pub quick: bool,
    pub measures: Vec<Measure>,
    /// `--epsilon` as it was typed.
    pub epsilon: Option<String>,
    pub shard: Option<Shard>,
    /// The codec that `--focus` named.
    pub focus: Option<String>,
}

impl Settings {
    pub fn is_of_large_tier(&self) -> bool {
        self.tier.as_deref() == Some("large")
    }
}

/// One of `count` parts of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1 to `count`.
    pub index: u16,
    pub count: u16,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            let index = index.parse().ok()?;
            let count = count.parse().ok()?;
            (1..=count)
                .contains(&index)
                .then_some(Self { index, count })
        };
        parse().ok_or("expected I/N with I from 1 to N and N up to 65535, such as 2/8")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

//! Which datasets `neats check` measures.

use std::collections::BTreeSet;

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use neats_datasets::{Tier, TierArgs};

/// The usual data options, and whether `--tier` was among those given.
pub struct Scope {
    pub data: TierArgs,
    names_tier: bool,
}

impl Scope {
    pub fn names_datasets(&self) -> bool {
        !self.data.datasets.is_empty()
    }

    /// The names of all tiers' datasets.
    pub fn known_datasets(&self) -> Result<BTreeSet<String>> {
        let mut names = BTreeSet::new();
        for &tier in Tier::value_variants() {
            names.extend(self.names_in(tier)?);
        }
        Ok(names)
    }

    /// The synthetic tier and the chosen one, with `--datasets` divided between them.
    ///
    /// Without `--tier` those are the sample tier and, if any of its series `is_tracked` or is named,
    /// the diverse one. A baseline that lacks it thus causes no download.
    pub fn parts(&self, is_tracked: impl Fn(&str) -> bool) -> Result<Vec<TierArgs>> {
        let diverse = self.names_in(Tier::Diverse)?;
        let adds_diverse = !self.names_tier
            && (self.names_datasets() || diverse.iter().any(|name| is_tracked(name)));
        let mut chosen = self.data.clone();
        let mut parts = Vec::new();
        for tier in [Tier::Synthetic]
            .into_iter()
            .chain(adds_diverse.then_some(Tier::Diverse))
        {
            if tier != chosen.tier {
                let own = self.names_in(tier)?;
                let is_own =
                    |name: &mut String| own.iter().any(|o| o.eq_ignore_ascii_case(name.trim()));
                parts.push(TierArgs {
                    datasets: chosen.datasets.extract_if(.., is_own).collect(),
                    ..self.data.whole(tier)
                });
            }
        }
        parts.push(chosen);
        parts.retain(|part| !self.names_datasets() || !part.datasets.is_empty());
        Ok(parts)
    }

    fn names_in(&self, tier: Tier) -> Result<Vec<String>> {
        let infos = self.data.whole(tier).describe()?;
        Ok(infos.into_iter().map(|info| info.name).collect())
    }
}

// By hand, since a derived parser cannot tell a default from the same value typed out.
impl FromArgMatches for Scope {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self {
            data: TierArgs::from_arg_matches(matches)?,
            names_tier: matches.value_source("tier") == Some(ValueSource::CommandLine),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl Args for Scope {
    fn augment_args(command: Command) -> Command {
        TierArgs::augment_args(command).mut_arg("tier", |tier| {
            tier.help("The set of series. Without this option, also the diverse tier if the baseline has it")
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_diverse_tier_joins_in_unless_a_tier_is_named_or_it_is_not_tracked() {
        for (line, tracked, expected) in [
            ("", true, "synthetic diverse sample"),
            ("", false, "synthetic sample"),
            ("--tier sample", true, "synthetic sample"),
            ("--tier diverse", false, "synthetic diverse"),
            ("--tier synthetic", true, "synthetic"),
            (
                "--datasets NYC-rain,BM",
                false,
                "diverse:NYC-rain sample:BM",
            ),
            ("--datasets syn-walk", true, "synthetic:syn-walk"),
        ] {
            let command = Scope::augment_args(Command::new("check").no_binary_name(true));
            let matches = command.get_matches_from(line.split_whitespace());
            let parts = Scope::from_arg_matches(&matches)
                .unwrap()
                .parts(|_| tracked);
            let shown = |part: TierArgs| {
                [vec![part.tier.to_string()], part.datasets]
                    .concat()
                    .join(":")
            };
            let parts = Vec::from_iter(parts.unwrap().into_iter().map(shown));
            assert_eq!(parts.join(" "), expected, "{line}");
        }
    }
}

//! Which datasets `neats check` measures.

use std::collections::BTreeSet;

use anyhow::Result;
use clap::ValueEnum;

use neats_datasets::{Resolved, Selection, Tier, TierArgs};

pub const TIER_HELP: &str = "The set of series, beside the synthetic tier or --input [default: sample, \
    and diverse if the baseline has it]";

/// The names of all tiers' datasets.
pub fn known_datasets(from: &TierArgs) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for &tier in Tier::value_variants() {
        names.extend(
            from.whole(tier)
                .describe()?
                .into_iter()
                .map(|info| info.name),
        );
    }
    Ok(names)
}

/// A user's own files as `run` takes them, or else the [`tiers`].
pub fn resolve(data: &Selection, is_tracked: impl Fn(&str) -> bool) -> Result<Vec<Resolved>> {
    if !data.input.is_empty() {
        return Ok(vec![data.resolve()?]);
    }
    tiers(&data.from, is_tracked)?
        .iter()
        .map(TierArgs::resolve)
        .collect()
}

/// The synthetic tier and the chosen one, with `--datasets` divided between them.
///
/// Without `--tier` those are the sample tier and, if any of its series `is_tracked` or is named,
/// the diverse one. A baseline that lacks it thus causes no download.
fn tiers(from: &TierArgs, is_tracked: impl Fn(&str) -> bool) -> Result<Vec<TierArgs>> {
    let names_datasets = !from.datasets.is_empty();
    let diverse = from.whole(Tier::Diverse).describe()?;
    let adds_diverse =
        from.tier.is_none() && (names_datasets || diverse.iter().any(|at| is_tracked(&at.name)));
    let mut chosen = from.clone();
    let mut parts = Vec::new();
    for tier in [Tier::Synthetic]
        .into_iter()
        .chain(adds_diverse.then_some(Tier::Diverse))
    {
        if tier != chosen.tier() {
            let datasets = chosen.take_datasets_of(tier)?;
            parts.push(TierArgs {
                datasets,
                ..from.whole(tier)
            });
        }
    }
    parts.push(chosen);
    parts.retain(|part| !names_datasets || !part.datasets.is_empty());
    Ok(parts)
}

#[cfg(test)]
mod tests {
    use clap::{Args, Command, FromArgMatches};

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
            let command = TierArgs::augment_args(Command::new("check").no_binary_name(true));
            let matches = command.get_matches_from(line.split_whitespace());
            let parts = tiers(&TierArgs::from_arg_matches(&matches).unwrap(), |_| tracked);
            let shown = |part: TierArgs| {
                [vec![part.tier().to_string()], part.datasets]
                    .concat()
                    .join(":")
            };
            let parts = Vec::from_iter(parts.unwrap().into_iter().map(shown));
            assert_eq!(parts.join(" "), expected, "{line}");
        }
    }
}
